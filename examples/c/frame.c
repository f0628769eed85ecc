// A game's frame: ten jellies that share one model fall on a floor, are drawn at 144 Hz into the game's
// own vertex format, and one is shot. It needs no file, and no heap.
#include <math.h>
#include <pliant.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

enum { JELLIES = 10, MOST_VERTICES = 256, FRAMES = 288, SHOT_FRAME = 144 };

typedef struct {
    float position[3];
    float uv[2];
    float normal[3];
} Vertex;

static uint64_t model_memory[16 << 10];
static uint64_t world_memory[512 << 10];
static Vertex meshes[JELLIES][MOST_VERTICES];
static PliantWorld *world;

static void check(PliantStatus status) {
    if (status != PLIANT_OK) {
        fprintf(stderr, "error: %s\n", world ? pliant_last_error(world) : pliant_status_message(status));
        exit(1);
    }
}

static void set_up(PliantBody jellies[JELLIES]) {
    PliantModel model;
    const PliantSimpleDef cube = pliant_default_simple_def();
    check(pliant_simple_make(&cube, model_memory, sizeof model_memory, &model));

    PliantWorldDef def = pliant_default_world_def();
    check(pliant_reserve(&def, &model, 0, JELLIES));
    check(pliant_world_create(&def, world_memory, sizeof world_memory, &world));

    const PliantColliderDef floor = pliant_default_collider_def();
    check(pliant_add_collider(world, &floor, NULL));
    for (int i = 0; i < JELLIES; i++) {
        PliantBodyDef jelly = pliant_default_body_def();
        jelly.model = &model;
        jelly.position = (PliantVec3){0.5 * i, 0.2 + 0.02 * i, 0};
        check(pliant_add_body(world, &jelly, &jellies[i]));
    }
}

static void shoot(PliantVec3 from, PliantVec3 direction) {
    PliantHit hit;
    check(pliant_cast_ray(world, from, direction, INFINITY, &hit));
    if (hit.body.id != 0) {
        check(pliant_apply_impulse(world, hit.body, hit.anchor, direction));
        printf("hit a jelly %.2f m away\n", hit.distance);
    }
}

static void draw(PliantBody body, Vertex mesh[MOST_VERTICES]) {
    PliantVertices vertices = pliant_default_vertices();
    vertices.data = mesh;
    vertices.size = MOST_VERTICES * sizeof(Vertex);
    vertices.stride = sizeof(Vertex);
    vertices.position_offset = offsetof(Vertex, position);
    vertices.normal_offset = offsetof(Vertex, normal);
    check(pliant_skin(world, body, &vertices, NULL));
}

int main(void) {
    PliantBody jellies[JELLIES];
    set_up(jellies);
    for (int frame = 0; frame < FRAMES; frame++) {
        if (frame == SHOT_FRAME) {
            shoot((PliantVec3){1, 0.1, 2}, (PliantVec3){0, 0, -0.5});
        }
        check(pliant_advance(world, 1.0 / 144, 4, NULL));
        for (int i = 0; i < JELLIES; i++) {
            draw(jellies[i], meshes[i]);
        }
    }
    PliantSurface surface;
    check(pliant_surface(world, jellies[0], &surface));
    printf("drew %d jellies of %u triangles\n", JELLIES, (unsigned)surface.index_count / 3);
    return 0;
}
