// The air and the water through the C interface, against Archimedes' principle.
#include "stage.h"

// A crate of an eighth of the water's density floats upright, with an eighth of its height under water.
static void a_crate_floats_at_its_draught(Types types) {
    Stage stage;
    start(&stage, types, pliant_default_room());
    const PliantFluids sea = {.water_level = 2, .water_density = 1000};
    OK(pliant_set_fluids(stage.world, &sea));
    const PliantVec3 afloat = {0, sea.water_level + SIDE / 2, 0};
    const PliantCollider crate = add_crate(&stage, afloat, 125 * SIDE * SIDE * stage.depth);
    run(stage.world, 600);
    CLOSE(afloat.y - state_of(&stage, crate).position.y, SIDE / 8, 0.02);
    finish(&stage);
}

// A pin holds it under the surface.
static void a_sunken_body_is_lighter_by_the_water_that_it_displaces(Types types) {
    Stage stage;
    start(&stage, types, pliant_default_room());
    const PliantFluids oil = {.water_level = 0.5, .water_density = 400};
    OK(pliant_set_fluids(stage.world, &oil));
    uint32_t top[FACE_NODES];
    const PliantBody cube = add_cube(&stage, 0);
    PliantPin pin = {0};
    PliantVec3 force = ZERO;
    OK(pliant_add_pin(stage.world, cube, top, nodes_at(&stage, cube, SIDE / 2, top), &pin));
    run(stage.world, 120);
    OK(pliant_pin_force(stage.world, pin, &force));
    CLOSE(force.y, cube_weight(&stage) - oil.water_density * GRAVITY * info_of(&stage, cube).volume, 0.01);
    finish(&stage);
}

static void fluids_are_kept_unless_they_are_refused(void) {
    Stage stage;
    start(&stage, ALL_FLOATS[0], pliant_default_room());
    PliantFluids fluids;
    OK(pliant_get_fluids(stage.world, &fluids));
    EXPECT(fluids.air_density == 0 && fluids.water_density == 0);
    fluids = (PliantFluids){.wind = {1, 2, 3}, .air_density = 4, .water_level = 5, .water_density = 6};
    OK(pliant_set_fluids(stage.world, &fluids));
    fluids.air_density = -1;
    GIVES(PLIANT_INVALID, pliant_set_fluids(stage.world, &fluids));
    GIVES(PLIANT_NULL_POINTER, pliant_set_fluids(stage.world, NULL));
    GIVES(PLIANT_NULL_POINTER, pliant_get_fluids(stage.world, NULL));
    OK(pliant_get_fluids(stage.world, &fluids));
    EXPECT(fluids.wind.x == 1 && fluids.wind.y == 2 && fluids.wind.z == 3);
    EXPECT(fluids.air_density == 4 && fluids.water_level == 5 && fluids.water_density == 6);
    finish(&stage);
}

int main(void) {
    fluids_are_kept_unless_they_are_refused();
    for (int i = 0; i < FLOAT_TYPES; i++) {
        a_crate_floats_at_its_draught(ALL_FLOATS[i]);
        a_sunken_body_is_lighter_by_the_water_that_it_displaces(ALL_FLOATS[i]);
    }
    return 0;
}
