// A world with room for two cubes of jelly, and what the C tests put in it.
#ifndef STAGE_H
#define STAGE_H

#include "expect.h"

// Of a cube: its side in metres, and its nodes along one edge.
static const double SIDE = 0.2;
enum { EDGE_NODES = 5, FACE_NODES = EDGE_NODES * EDGE_NODES };

typedef struct {
    uint32_t number;
    uint32_t dimension;
} Types;

static const Types ALL_FLOATS[] = {{PLIANT_F32, 3}, {PLIANT_F64, 3}, {PLIANT_F32, 2}, {PLIANT_F64, 2}};
enum { FLOAT_TYPES = sizeof ALL_FLOATS / sizeof *ALL_FLOATS };

typedef struct {
    void *model_memory;
    PliantModel model;
    PliantWorld *world;
    // Of a cube or a crate, in metres along z. A 2-D body is a sheet 1 m thick.
    double depth;
} Stage;

// The world has no `extra` to spare, so whatever is added must fit in `room`.
static inline void start(Stage *stage, Types types, PliantRoom room) {
    PliantSimpleDef cube = pliant_default_simple_def();
    cube.number = types.number;
    cube.dimension = types.dimension;
    cube.poisson = 0;
    size_t size = 0;
    OK(pliant_simple_size(&cube, &size));
    stage->model_memory = malloc(size);
    stage->depth = types.dimension == 3 ? SIDE : 1;
    OK(pliant_simple_make(&cube, stage->model_memory, size, &stage->model));
    PliantWorldDef def = pliant_default_world_def();
    def.spare.extra = 0;
    OK(pliant_reserve(&def, &stage->model, 0, 2));
    OK(pliant_world_size_with(&def, &room, &size));
    OK(pliant_world_create_with(&def, &room, malloc(size), size, &stage->world));
}

static inline void finish(Stage *stage) {
    free(stage->world);
    free(stage->model_memory);
}

static inline double cube_weight(const Stage *stage) {
    return 1000 * SIDE * SIDE * stage->depth * GRAVITY;
}

// A cube on the y axis, with a drag that brings it to rest.
static inline PliantBody add_cube(Stage *stage, double y) {
    PliantBodyDef def = pliant_default_body_def();
    def.model = &stage->model;
    def.position.y = y;
    PliantBody body = {0};
    PliantMaterial material;
    OK(pliant_add_body(stage->world, &def, &body));
    OK(pliant_get_material(stage->world, body, &material));
    material.drag = 10;
    OK(pliant_set_material(stage->world, body, &material));
    return body;
}

// A free box of a cube's size.
static inline PliantCollider add_crate(Stage *stage, PliantVec3 position, double mass) {
    PliantColliderDef def = pliant_default_collider_def();
    def.shape = PLIANT_BOX;
    def.size = (PliantVec3){SIDE, SIDE, SIDE};
    def.position = position;
    def.mass = mass;
    PliantCollider crate = {0};
    OK(pliant_add_collider(stage->world, &def, &crate));
    return crate;
}

static inline PliantColliderDef state_of(Stage *stage, PliantCollider collider) {
    PliantColliderDef def;
    OK(pliant_get_collider(stage->world, collider, &def));
    return def;
}

static inline PliantBodyInfo info_of(Stage *stage, PliantBody body) {
    PliantBodyInfo info;
    OK(pliant_body_info(stage->world, body, &info));
    return info;
}

// Lists the nodes of a cube at the height `y`, and returns their count.
static inline size_t nodes_at(Stage *stage, PliantBody body, double y, uint32_t nodes[FACE_NODES]) {
    const PliantVec3 low = {-1, y - 0.001, -1};
    const PliantVec3 high = {1, y + 0.001, 1};
    size_t count = 0;
    OK(pliant_select_nodes(stage->world, body, low, high, nodes, FACE_NODES, &count));
    EXPECT(count >= EDGE_NODES);
    return count;
}

#endif
