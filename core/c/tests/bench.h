// A world with a floor and one tool, and how the haptic tests press the one on the other.
#ifndef BENCH_H
#define BENCH_H

#include "stage.h"

static const Types ALL_TYPES[] = {{PLIANT_F32, 3}, {PLIANT_F64, 3}, {PLIANT_FIXED, 3},
                                  {PLIANT_F32, 2}, {PLIANT_F64, 2}, {PLIANT_FIXED, 2}};
enum { TYPES = sizeof ALL_TYPES / sizeof *ALL_TYPES };

static const PliantQuat UNTURNED = {0, 0, 0, 1};
// The defaults of a tool: its ball's radius in metres, and its stiffness in N/m.
static const double RADIUS = 0.01;
static const double STIFFNESS = 1000;
// How far the tests push into the floor, and how far from the tool's origin its offset ball lies, in metres.
static const double DEPTH = 0.002;
static const double ARM = 0.05;
// The offset ball's, in N m/rad.
static const double TURN_STIFFNESS = 10;
// The closed forms are for a rigid floor. Each contact of a tool that turns gives by this part of its spring's stretch.
static const double GIVE = 0.02;

typedef struct {
    PliantWorld *world;
    PliantTool tool;
} Bench;

static inline PliantWorld *create(const PliantWorldDef *def) {
    size_t size = 0;
    PliantWorld *world = NULL;
    OK(pliant_world_size(def, &size));
    OK(pliant_world_create(def, malloc(size), size, &world));
    return world;
}

static inline Bench floor_and_tool(Types types, const PliantInstrumentDef *instrument, double step) {
    PliantWorldDef def = pliant_default_world_def();
    def.number = types.number;
    def.dimension = types.dimension;
    OK(pliant_reserve_instrument(&def, instrument, NULL, 0));
    Bench bench = {create(&def), {0}};
    const PliantColliderDef floor = pliant_default_collider_def();
    OK(pliant_set_step(bench.world, step));
    OK(pliant_add_collider(bench.world, &floor, NULL));
    OK(pliant_add_instrument(bench.world, instrument, &bench.tool));
    return bench;
}

// With no friction and no passivity controller, the hand feels the spring alone.
static inline PliantInstrumentDef smooth_ball(void) {
    PliantInstrumentDef def = pliant_default_instrument_def();
    def.tool.friction = 0;
    def.tool.passivity = false;
    return def;
}

// A ball at `ARM` along the tool's -y. Turned by `QUARTER_TURN`, it lies at `ARM` along the world's x.
static inline PliantInstrumentDef offset_ball(PliantToolPart *part) {
    *part = pliant_default_tool_part();
    part->position.y = -ARM;
    PliantInstrumentDef def = smooth_ball();
    def.parts = part;
    def.part_count = 1;
    def.turn_stiffness = TURN_STIFFNESS;
    return def;
}

static const PliantQuat QUARTER_TURN = {0, 0, 1, 1};

// The two springs are in series: DEPTH = F / k + ARM * (ARM * F) / k_turn, for a small angle.
static inline double offset_force(void) {
    return DEPTH / (1 / STIFFNESS + ARM * ARM / TURN_STIFFNESS);
}

// A ball's centre, which comes down at 2 cm/s from 1 mm clear of the floor, and stays at `DEPTH`.
static inline PliantVec3 descent(int millisecond) {
    return (PliantVec3){0, RADIUS + fmax(0.001 - 2e-5 * millisecond, -DEPTH), 0};
}

#endif
