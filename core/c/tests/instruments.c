// Tools with six degrees of freedom through the C interface, against statics: instruments TISSUE.pliant
#include "bench.h"

static const double STEP = 0.001;

typedef struct {
    PliantVec3 force;
    PliantVec3 torque;
} Wrench;

// One tick and one step, in which the tool must find room for its contacts.
static Wrench move(Bench bench, PliantVec3 position, PliantQuat rotation) {
    Wrench felt;
    PliantReport report;
    OK(pliant_touch_pose(bench.world, bench.tool, position, rotation, &felt.force, &felt.torque));
    OK(pliant_step(bench.world, &report));
    EXPECT(report.tool_faults == 0 && report.tool_overflow == 0);
    return felt;
}

static Wrench press(Bench bench, PliantQuat rotation) {
    Wrench felt;
    for (int tick = 0; tick < 400; tick++) {
        felt = move(bench, descent(tick), rotation);
    }
    return felt;
}

static PliantInstrumentReading reading_of(Bench bench) {
    PliantInstrumentReading reading;
    OK(pliant_read_instrument(bench.world, bench.tool, &reading));
    return reading;
}

static double angle_about_z(PliantQuat rotation) {
    return 2 * atan(rotation.z / rotation.w);
}

static void an_offset_ball_gives_the_moment_of_its_force(Types types) {
    PliantToolPart part;
    const PliantInstrumentDef def = offset_ball(&part);
    const Bench bench = floor_and_tool(types, &def, STEP);
    const Wrench felt = press(bench, QUARTER_TURN);
    CLOSE(felt.force.y, offset_force(), GIVE);
    CLOSE(felt.torque.z, ARM * offset_force(), GIVE);

    const PliantInstrumentReading read = reading_of(bench);
    CLOSE(read.tool.force.y, offset_force(), GIVE);
    CLOSE(read.torque.z, ARM * offset_force(), GIVE);
    const double lag = angle_about_z(read.rotation) - angle_about_z(QUARTER_TURN);
    CLOSE(lag, ARM * offset_force() / TURN_STIFFNESS, GIVE);

    size_t count = 0;
    OK(pliant_tool_parts(bench.world, bench.tool, &part, 1, &count));
    EXPECT(count == 1 && part.shape == PLIANT_SPHERE);
    CLOSE(part.radius, RADIUS, 1e-4);
    CLOSE(part.position.x, ARM, 0.01);
    CLOSE(part.position.y, RADIUS, 0.01);
    free(bench.world);
}

static void the_torque_keeps_to_its_limit(Types types) {
    PliantToolPart part;
    PliantInstrumentDef def = offset_ball(&part);
    def.max_torque = ARM * offset_force() / 2;
    const Bench bench = floor_and_tool(types, &def, STEP);
    CLOSE(press(bench, QUARTER_TURN).torque.z, def.max_torque, 0.01);
    free(bench.world);
}

static void a_part_that_lies_flat_gives_no_torque(Types types, uint32_t shape) {
    PliantToolPart part = pliant_default_tool_part();
    part.shape = shape;
    part.length = 2 * ARM;
    part.size = (PliantVec3){2 * RADIUS, 2 * ARM, 2 * RADIUS};
    part.rotation = QUARTER_TURN;
    PliantInstrumentDef def = smooth_ball();
    def.parts = &part;
    def.part_count = 1;
    const Bench bench = floor_and_tool(types, &def, STEP);
    const Wrench felt = press(bench, UNTURNED);
    CLOSE(felt.force.y, STIFFNESS * DEPTH, GIVE);
    EXPECT(fabs(felt.torque.z) < 0.01 * ARM * STIFFNESS * DEPTH);

    size_t count = 0;
    OK(pliant_tool_parts(bench.world, bench.tool, &part, 1, &count));
    EXPECT(count == 1 && part.shape == shape);
    CLOSE(shape == PLIANT_BOX ? part.size.y : part.length, 2 * ARM, 1e-4);
    CLOSE(angle_about_z(part.rotation), angle_about_z(QUARTER_TURN), 0.001);
    free(bench.world);
}

static void free_jaws_take_the_angle_that_is_asked(Types types) {
    PliantInstrumentDef def = smooth_ball();
    def.kind = PLIANT_JAWS;
    def.jaws = (PliantJawsDef){.length = 0.02, .width = 0.004, .grip_force = 2, .open = 0.8};
    const Bench bench = floor_and_tool(types, &def, STEP);
    const PliantVec3 aloft = {0, 1, 0};
    CLOSE(reading_of(bench).opening, def.jaws.open, 1e-4);
    OK(pliant_set_opening(bench.world, bench.tool, 0.3));
    GIVES(PLIANT_INVALID, pliant_set_opening(bench.world, bench.tool, 2));
    for (int tick = 0; tick < 200; tick++) {
        move(bench, aloft, UNTURNED);
    }
    CLOSE(reading_of(bench).opening, 0.3, 1e-4);

    // The third part is the ball at their hinge.
    PliantToolPart jaws[3];
    size_t count = 0;
    GIVES(PLIANT_TOO_SMALL, pliant_tool_parts(bench.world, bench.tool, jaws, 2, &count));
    OK(pliant_tool_parts(bench.world, bench.tool, jaws, 3, &count));
    EXPECT(count == 3 && jaws[0].shape == PLIANT_CAPSULE && jaws[2].shape == PLIANT_SPHERE);
    CLOSE(fabs(jaws[0].position.x - jaws[1].position.x), def.jaws.width + def.jaws.length * sin(0.3 / 2), 0.001);
    CLOSE(aloft.y - jaws[0].position.y, def.jaws.length / 2 * cos(0.3 / 2), 0.001);
    free(bench.world);
}

static Bench tissue_and_tool(const PliantModel *tissue, const PliantInstrumentDef *instrument) {
    PliantWorldDef def = pliant_default_world_def();
    def.scene = tissue;
    OK(pliant_reserve_instrument(&def, instrument, NULL, 0));
    Bench bench = {create(&def), {0}};
    OK(pliant_add_instrument(bench.world, instrument, &bench.tool));
    return bench;
}

// The tip lags the device by the stretch of the coupling.
static void a_needle_feels_its_tip_and_the_friction_of_its_depth(const PliantModel *tissue) {
    PliantInstrumentDef def = smooth_ball();
    def.tool.radius = 0.0005;
    def.kind = PLIANT_NEEDLE;
    def.needle.puncture_force = 0.5;
    def.needle.cutting_force = 0.3;
    def.needle.friction = 20;
    const Bench bench = tissue_and_tool(tissue, &def);
    const double travel = 0.02;
    Wrench felt;
    for (int tick = 0; tick <= 1100; tick++) {
        felt = move(bench, (PliantVec3){0, 0.002 - 2e-5 * tick, 0}, UNTURNED);
    }
    const double force =
        (def.needle.cutting_force + def.needle.friction * travel) / (1 + def.needle.friction / STIFFNESS);
    CLOSE(felt.force.y, force, 0.05);
    CLOSE(reading_of(bench).depth, travel - force / STIFFNESS, 0.05);
    free(bench.world);
}

// The work of a cut is the toughness times its area, so the force is the toughness times the tissue's thickness.
static void a_blade_does_the_work_of_its_cut(const PliantModel *tissue) {
    PliantInstrumentDef def = smooth_ball();
    def.tool.radius = 0.03;
    def.kind = PLIANT_BLADE;
    def.blade.toughness = 50;
    const Bench bench = tissue_and_tool(tissue, &def);
    const PliantQuat across_x = {0, 1, 0, 1};
    const double thickness = 0.02;
    double sum = 0;
    for (int tick = 0; tick < 1100; tick++) {
        const Wrench felt = move(bench, (PliantVec3){0, def.tool.radius + 0.002 - 2e-5 * tick, 0}, across_x);
        sum += tick >= 600 ? felt.force.y : 0;
    }
    CLOSE(sum / 500, def.blade.toughness * thickness, 0.1);
    free(bench.world);
}

static void each_tool_gets_the_room_of_the_one_that_needs_most(const PliantModel *tissue) {
    const PliantInstrumentDef ball = smooth_ball();
    PliantWorldDef small = pliant_default_world_def();
    PliantWorldDef large = small;
    PliantWorldDef scene = small;
    scene.scene = tissue;
    OK(pliant_reserve_instrument(&small, &ball, NULL, 0));
    OK(pliant_reserve_instrument(&large, &ball, tissue, 1));
    OK(pliant_reserve_instrument(&scene, &ball, NULL, 0));
    const uint32_t most = large.spare.tool_contacts;
    EXPECT(large.spare.tools == 1 && most > small.spare.tool_contacts && most == scene.spare.tool_contacts);
    OK(pliant_reserve_instrument(&small, &ball, tissue, 1));
    OK(pliant_reserve_instrument(&large, &ball, NULL, 0));
    EXPECT(small.spare.tools == 2 && small.spare.tool_contacts == 2 * most);
    EXPECT(large.spare.tools == 2 && large.spare.tool_contacts == 2 * most);

    const PliantModel unopened = {{0}};
    GIVES(PLIANT_NOT_CREATED, pliant_reserve_instrument(&small, &ball, &unopened, 1));
    GIVES(PLIANT_NULL_POINTER, pliant_reserve_instrument(&small, &ball, NULL, 1));
    GIVES(PLIANT_NULL_POINTER, pliant_reserve_instrument(NULL, &ball, NULL, 0));
    small.dimension = 2;
    GIVES(PLIANT_MISMATCH, pliant_reserve_instrument(&small, &ball, tissue, 1));
}

static void is_refused(Bench bench, const PliantInstrumentDef *instrument, PliantStatus status) {
    PliantWorldDef def = pliant_default_world_def();
    GIVES(status, pliant_reserve_instrument(&def, instrument, NULL, 0));
    EXPECT(def.spare.tools == 0);
    GIVES(status, pliant_add_instrument(bench.world, instrument, &bench.tool));
}

static void bad_definitions_are_refused(void) {
    PliantToolPart part;
    const PliantInstrumentDef good = offset_ball(&part);
    const Bench bench = floor_and_tool(ALL_TYPES[0], &good, STEP);
    is_refused(bench, NULL, PLIANT_NULL_POINTER);
    PliantInstrumentDef def = good;
    // The three instruments each have a field with no default, and 4 is no kind.
    for (def.kind = PLIANT_NEEDLE; def.kind <= 4; def.kind++) {
        is_refused(bench, &def, PLIANT_INVALID);
    }
    def = good;
    def.part_count = 7;
    is_refused(bench, &def, PLIANT_INVALID);
    def = good;
    def.parts = NULL;
    is_refused(bench, &def, PLIANT_NULL_POINTER);
    def = good;
    def.turn_stiffness = NAN;
    is_refused(bench, &def, PLIANT_INVALID);
    const uint32_t shapes[] = {PLIANT_PLANE, PLIANT_MESH, PLIANT_BOX, 99};
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        part.shape = shapes[i];
        is_refused(bench, &good, PLIANT_INVALID);
    }
    free(bench.world);
}

static void bad_calls_change_nothing(void) {
    const PliantInstrumentDef ball = smooth_ball();
    Bench bench = floor_and_tool(ALL_TYPES[0], &ball, STEP);
    Wrench felt;
    PliantInstrumentReading reading;
    size_t count = 0;
    GIVES(PLIANT_FULL, pliant_add_instrument(bench.world, &ball, &bench.tool));
    GIVES(PLIANT_INVALID, pliant_set_opening(bench.world, bench.tool, 0.1));
    GIVES(PLIANT_NULL_POINTER, pliant_touch_pose(bench.world, bench.tool, ZERO, UNTURNED, &felt.force, NULL));
    GIVES(PLIANT_NULL_POINTER, pliant_touch_pose(bench.world, bench.tool, ZERO, UNTURNED, NULL, &felt.torque));
    EXPECT(!reading_of(bench).tool.present);
    OK(pliant_remove_tool(bench.world, bench.tool));
    GIVES(PLIANT_STALE_HANDLE, pliant_touch_pose(bench.world, bench.tool, ZERO, UNTURNED, &felt.force, &felt.torque));
    GIVES(PLIANT_STALE_HANDLE, pliant_read_instrument(bench.world, bench.tool, &reading));
    GIVES(PLIANT_STALE_HANDLE, pliant_tool_parts(bench.world, bench.tool, NULL, 0, &count));
    free(bench.world);
}

static PliantModel read_model(const char *path) {
    static uint64_t bytes[128 << 10];
    FILE *file = fopen(path, "rb");
    EXPECT(file != NULL);
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    PliantModel model;
    OK(pliant_model_open(bytes, size, &model));
    return model;
}

int main(int argc, char **argv) {
    EXPECT(argc == 2);
    for (int i = 0; i < TYPES; i++) {
        an_offset_ball_gives_the_moment_of_its_force(ALL_TYPES[i]);
        the_torque_keeps_to_its_limit(ALL_TYPES[i]);
        a_part_that_lies_flat_gives_no_torque(ALL_TYPES[i], PLIANT_CAPSULE);
        a_part_that_lies_flat_gives_no_torque(ALL_TYPES[i], PLIANT_BOX);
        free_jaws_take_the_angle_that_is_asked(ALL_TYPES[i]);
    }
    bad_definitions_are_refused();
    bad_calls_change_nothing();
    const PliantModel tissue = read_model(argv[1]);
    each_tool_gets_the_room_of_the_one_that_needs_most(&tissue);
    a_needle_feels_its_tip_and_the_friction_of_its_depth(&tissue);
    a_blade_does_the_work_of_its_cut(&tissue);
    return 0;
}
