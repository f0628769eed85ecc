// Cables and cavities through the C interface, against statics and Hooke's law.
#include "stage.h"
#include <string.h>

enum { MOST_POINTS = 1024 };
static const PliantRoom ROOM = {.actuators = 1, .actuator_points = MOST_POINTS};

static PliantActuatorReading reading_of(Stage *stage, PliantActuator actuator) {
    PliantActuatorReading reading;
    OK(pliant_read_actuator(stage->world, actuator, &reading));
    return reading;
}

// A cable from 1 m up to the middle of a new cube at the origin. It neither gives nor takes.
static PliantActuatorDef hoist(Stage *stage, PliantAnchor *middle) {
    PliantActuatorDef def = pliant_default_actuator_def();
    def.body = add_cube(stage, 0);
    OK(pliant_nearest_node(stage->world, def.body, ZERO, middle));
    def.points = middle;
    def.point_count = 1;
    def.has_from = true;
    def.from.y = 1;
    def.drive = PLIANT_DRIVE_PULL;
    return def;
}

static void a_cable_lifts_a_weight_by_its_pull(Types types) {
    Stage stage;
    start(&stage, types, ROOM);
    PliantAnchor middle;
    const PliantActuatorDef def = hoist(&stage, &middle);
    PliantActuator cable = {0};
    OK(pliant_add_actuator(stage.world, &def, &cable));
    OK(pliant_drive(stage.world, cable, PLIANT_DRIVE_PULL, 0.25, 0.5));
    run(stage.world, 120);
    const PliantActuatorReading reading = reading_of(&stage, cable);
    EXPECT(reading.kind == PLIANT_CABLE && reading.volume == 0);
    CLOSE(reading.tension, cube_weight(&stage), 0.01);
    CLOSE(reading.length, 0.75, 0.001);
    PliantVec3 path[2];
    size_t count = 0;
    GIVES(PLIANT_TOO_SMALL, pliant_cable_path(stage.world, cable, path, 1, &count));
    OK(pliant_cable_path(stage.world, cable, path, 2, &count));
    EXPECT(count == 2 && path[0].y == 1);
    CLOSE(path[1].y, 0.25, 0.004);

    // Half of the weight is left, and the drag of 10/s balances it.
    OK(pliant_drive(stage.world, cable, PLIANT_DRIVE_TENSION, cube_weight(&stage) / 2, 0));
    run(stage.world, 60);
    CLOSE(reading_of(&stage, cable).tension, cube_weight(&stage) / 2, 0.001);
    CLOSE(info_of(&stage, def.body).velocity.y, -GRAVITY / 2 / 10, 0.02);
    finish(&stage);
}

// Lists the corners of the facets of a cube at the origin as the wall of a cavity, and returns their count.
static size_t wall_of(Stage *stage, PliantBody body, uint32_t dimension, PliantAnchor wall[MOST_POINTS]) {
    static float drawn[MOST_POINTS][6];
    PliantVertices vertices = pliant_default_vertices();
    vertices.data = drawn;
    vertices.size = sizeof drawn;
    PliantSurface surface;
    OK(pliant_skin(stage->world, body, &vertices, NULL));
    OK(pliant_surface(stage->world, body, &surface));
    EXPECT(surface.index_count <= MOST_POINTS && surface.index_count % dimension == 0);
    for (uint32_t i = 0; i < surface.index_count; i++) {
        // The hollow is the cube itself, so each facet is turned over.
        const float *at = drawn[surface.indices[surface.index_count - 1 - i]];
        OK(pliant_nearest_node(stage->world, body, (PliantVec3){at[0], at[1], at[2]}, &wall[i]));
    }
    return surface.index_count;
}

// With a Poisson's ratio of zero, a pressure p strains each axis by p / E.
static void a_cavity_swells_by_its_pressure_over_the_bulk_modulus(Types types) {
    Stage stage;
    start(&stage, types, ROOM);
    OK(pliant_set_gravity(stage.world, ZERO));
    static PliantAnchor wall[MOST_POINTS];
    PliantActuatorDef def = pliant_default_actuator_def();
    def.body = add_cube(&stage, 0);
    def.kind = PLIANT_CAVITY;
    def.points = wall;
    def.point_count = wall_of(&stage, def.body, types.dimension, wall);
    def.drive = PLIANT_DRIVE_PRESSURE;
    def.value = 100;
    def.over = 0.2;
    PliantActuator cavity = {0};
    OK(pliant_add_actuator(stage.world, &def, &cavity));
    run(stage.world, 90);
    const double swelling = types.dimension * def.value / pliant_default_simple_def().young;
    EXPECT(reading_of(&stage, cavity).kind == PLIANT_CAVITY);
    CLOSE(reading_of(&stage, cavity).volume / (SIDE * SIDE * stage.depth) - 1, swelling, 0.02);

    OK(pliant_drive(stage.world, cavity, PLIANT_DRIVE_VOLUME, 1 - swelling, 0.2));
    run(stage.world, 90);
    CLOSE(reading_of(&stage, cavity).pressure, -def.value, 0.02);
    size_t count = 1;
    OK(pliant_cable_path(stage.world, cavity, NULL, 0, &count));
    EXPECT(count == 0);
    finish(&stage);
}

static void a_refused_actuator_changes_nothing(void) {
    Stage stage;
    start(&stage, ALL_FLOATS[0], ROOM);
    PliantAnchor middle;
    const PliantActuatorDef good = hoist(&stage, &middle);
    const uint64_t before = hash_of(stage.world);
    const PliantAnchor missing = {{1000}, {0}};
    PliantActuatorDef bad[7];
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        bad[i] = good;
    }
    bad[0].kind = 2;
    bad[1].drive = 4;
    bad[2].drive = PLIANT_DRIVE_PRESSURE;
    bad[3].value = NAN;
    bad[4].has_from = false;
    bad[5].points = &missing;
    bad[6].kind = PLIANT_CAVITY;
    bad[6].drive = PLIANT_DRIVE_PRESSURE;
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        GIVES(PLIANT_INVALID, pliant_add_actuator(stage.world, &bad[i], NULL));
    }
    bad[5].points = NULL;
    GIVES(PLIANT_NULL_POINTER, pliant_add_actuator(stage.world, &bad[5], NULL));
    GIVES(PLIANT_NULL_POINTER, pliant_add_actuator(stage.world, NULL, NULL));
    EXPECT(hash_of(stage.world) == before);
    OK(pliant_add_actuator(stage.world, &good, NULL));
    GIVES(PLIANT_FULL, pliant_add_actuator(stage.world, &good, NULL));
    EXPECT(strstr(pliant_last_error(stage.world), "actuators") != NULL);
    finish(&stage);
}

static void an_actuator_is_found_until_it_or_its_body_goes(void) {
    Stage stage;
    start(&stage, ALL_FLOATS[0], ROOM);
    PliantAnchor middle;
    PliantActuatorDef def = hoist(&stage, &middle);
    def.name = "hoist";
    for (int with_body = 0; with_body < 2; with_body++) {
        PliantActuator cable = {0};
        PliantActuator found = {0};
        PliantActuator listed = {0};
        PliantActuatorReading reading;
        size_t count = 0;
        OK(pliant_add_actuator(stage.world, &def, &cable));
        OK(pliant_find_actuator(stage.world, "hoist", &found));
        OK(pliant_actuators(stage.world, &listed, 1, &count));
        EXPECT(found.id == cable.id && listed.id == cable.id && count == 1);
        GIVES(PLIANT_INVALID, pliant_drive(stage.world, cable, PLIANT_DRIVE_VOLUME, 1, 0));
        OK(with_body ? pliant_remove_body(stage.world, def.body) : pliant_remove_actuator(stage.world, cable));
        GIVES(PLIANT_STALE_HANDLE, pliant_read_actuator(stage.world, cable, &reading));
        GIVES(PLIANT_STALE_HANDLE, pliant_drive(stage.world, cable, PLIANT_DRIVE_PULL, 0, 0));
        GIVES(PLIANT_STALE_HANDLE, pliant_cable_path(stage.world, cable, NULL, 0, &count));
        GIVES(PLIANT_NOT_FOUND, pliant_find_actuator(stage.world, "hoist", &found));
    }
    finish(&stage);
}

int main(void) {
    a_refused_actuator_changes_nothing();
    an_actuator_is_found_until_it_or_its_body_goes();
    for (int i = 0; i < FLOAT_TYPES; i++) {
        a_cable_lifts_a_weight_by_its_pull(ALL_FLOATS[i]);
        a_cavity_swells_by_its_pressure_over_the_bulk_modulus(ALL_FLOATS[i]);
    }
    return 0;
}
