// Rods, shells, clamps and loads through the C interface, against beam theory and statics. The model is that of
// thin_bodies.rs.
#include "expect.h"

// Of the rod, which is 1 m long: its last node, and E I in N m².
enum { TIP = 40 };
static const double BENDING_STIFFNESS = 1e9 * 3.14159265358979 * 1e-8 / 4;

static PliantWorld *create(const PliantModel *model) {
    PliantWorldDef def = pliant_default_world_def();
    def.scene = model;
    size_t size = 0;
    PliantWorld *world = NULL;
    OK(pliant_world_size(&def, &size));
    OK(pliant_world_create(&def, malloc(size), size, &world));
    return world;
}

static PliantBody body_named(PliantWorld *world, const char *name) {
    PliantBody body = {0};
    OK(pliant_find_body(world, name, &body));
    return body;
}

static PliantLoad load_named(PliantWorld *world, const char *name) {
    PliantLoad load = {0};
    OK(pliant_find_load(world, name, &load));
    return load;
}

static PliantPin clamp(PliantWorld *world, PliantBody body, uint32_t node) {
    PliantPin pin = {0};
    OK(pliant_add_clamp(world, body, &node, 1, &pin));
    return pin;
}

// Its tip sinks by F L³ / 3 E I, and the clamp bears F L.
static void a_clamped_rod_is_a_cantilever(const PliantModel *model) {
    PliantWorld *world = create(model);
    const PliantBody rod = body_named(world, "rod");
    const PliantPin root = clamp(world, rod, 0);
    const double force = 0.2;
    OK(pliant_set_load(world, load_named(world, "tip"), (PliantVec3){0, -force, 0}));
    run(world, 180);
    PliantBodyInfo info;
    PliantVec3 torque = ZERO;
    OK(pliant_body_info(world, rod, &info));
    OK(pliant_pin_torque(world, root, &torque));
    CLOSE(info.min.y, -force / (3 * BENDING_STIFFNESS), 0.01);
    CLOSE(torque.z, force, 0.01);
    free(world);
}

// The torque is G J / L times the angle, where G J = E I / (1 + Poisson's ratio).
static void a_rod_twists_as_its_clamp_turns(const PliantModel *model) {
    PliantWorld *world = create(model);
    const PliantBody rod = body_named(world, "rod");
    clamp(world, rod, 0);
    const PliantPin end = clamp(world, rod, TIP);
    const double angle = 0.5;
    OK(pliant_pose_pin(world, end, ZERO, (PliantQuat){sin(angle / 2), 0, 0, cos(angle / 2)}, 0.5));
    run(world, 90);
    double twist = 0;
    PliantVec3 torque = ZERO;
    OK(pliant_twist(world, rod, &twist));
    OK(pliant_pin_torque(world, end, &torque));
    CLOSE(twist, angle, 0.03);
    CLOSE(torque.x, BENDING_STIFFNESS / 1.3 * angle, 0.03);
    OK(pliant_twist(world, body_named(world, "sheet"), &twist));
    EXPECT(twist == 0);
    free(world);
}

static void a_pin_bears_a_pressure_times_its_area(const PliantModel *model) {
    PliantWorld *world = create(model);
    const uint32_t corners[] = {0, 1, 2, 3};
    PliantPin pin = {0};
    PliantVec3 force = ZERO;
    OK(pliant_add_pin(world, body_named(world, "sheet"), corners, 4, &pin));
    OK(pliant_set_load_pressure(world, load_named(world, "blast"), 300));
    run(world, 5);
    OK(pliant_pin_force(world, pin, &force));
    CLOSE(force.y, 300 * 0.01, 0.001);
    free(world);
}

// Node 3 is a corner of the second triangle alone.
static void only_the_overstretched_facet_tears(const PliantModel *model) {
    PliantWorld *world = create(model);
    const PliantBody sheet = body_named(world, "sheet");
    const uint32_t corners[] = {0, 1, 2, 3};
    PliantPin pulled = {0};
    OK(pliant_add_pin(world, sheet, corners, 3, NULL));
    OK(pliant_add_pin(world, sheet, corners + 3, 1, &pulled));
    PliantShellFacet facets[2];
    size_t count = 0;
    GIVES(PLIANT_TOO_SMALL, pliant_shell_facets(world, sheet, facets, 1, &count));
    OK(pliant_shell_facets(world, sheet, facets, 2, &count));
    EXPECT(count == 2 && facets[0].intact && facets[1].intact);
    EXPECT(facets[1].nodes[0] == 0 && facets[1].nodes[1] == 2 && facets[1].nodes[2] == 3);
    OK(pliant_pose_pin(world, pulled, (PliantVec3){0.05, 0, -0.05}, (PliantQuat){0, 0, 0, 1}, 0.5));
    run(world, 40);
    OK(pliant_shell_facets(world, sheet, facets, 2, &count));
    EXPECT(count == 2 && facets[0].intact && !facets[1].intact);
    OK(pliant_shell_facets(world, body_named(world, "rod"), NULL, 0, &count));
    EXPECT(count == 0);
    free(world);
}

static void a_refused_call_changes_nothing(const PliantModel *model) {
    PliantWorld *world = create(model);
    const PliantBody rod = body_named(world, "rod");
    const uint64_t before = hash_of(world);
    const uint32_t missing = TIP + 1;
    PliantLoad load = {0};
    PliantVec3 torque = ZERO;
    size_t count = 0;
    GIVES(PLIANT_NOT_FOUND, pliant_find_load(world, "no such load", &load));
    GIVES(PLIANT_NULL_POINTER, pliant_find_load(world, NULL, &load));
    GIVES(PLIANT_STALE_HANDLE, pliant_set_load(world, load, ZERO));
    GIVES(PLIANT_INVALID, pliant_set_load(world, load_named(world, "blast"), ZERO));
    GIVES(PLIANT_INVALID, pliant_set_load_pressure(world, load_named(world, "tip"), 1));
    GIVES(PLIANT_INVALID, pliant_set_load_pressure(world, load_named(world, "blast"), NAN));
    GIVES(PLIANT_INVALID, pliant_add_clamp(world, rod, &missing, 1, NULL));
    GIVES(PLIANT_NULL_POINTER, pliant_add_clamp(world, rod, NULL, 1, NULL));
    GIVES(PLIANT_STALE_HANDLE, pliant_pin_torque(world, (PliantPin){0}, &torque));
    GIVES(PLIANT_NULL_POINTER, pliant_twist(world, rod, NULL));
    GIVES(PLIANT_STALE_HANDLE, pliant_shell_facets(world, (PliantBody){0}, NULL, 0, &count));
    EXPECT(hash_of(world) == before);
    free(world);
}

int main(int argc, char **argv) {
    static uint64_t bytes[1 << 13];
    EXPECT(argc == 2);
    FILE *file = fopen(argv[1], "rb");
    EXPECT(file != NULL);
    PliantModel model;
    OK(pliant_model_open(bytes, fread(bytes, 1, sizeof bytes, file), &model));
    EXPECT(fclose(file) == 0);
    a_refused_call_changes_nothing(&model);
    a_pin_bears_a_pressure_times_its_area(&model);
    only_the_overstretched_facet_tears(&model);
    a_clamped_rod_is_a_cantilever(&model);
    a_rod_twists_as_its_clamp_turns(&model);
    return 0;
}
