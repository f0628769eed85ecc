// The C interface as its users meet it: what it refuses, and what it promises.
#include "expect.h"
#include <string.h>

// Each block is as long as the library asks and no longer, so that a sanitizer sees its end.
typedef struct {
    void *model_memory;
    PliantModel model;
    PliantWorldDef def;
    size_t size;
    PliantWorld *world;
    PliantCollider floor;
} Game;

static void start(Game *game, uint32_t bodies) {
    const PliantSimpleDef cube = pliant_default_simple_def();
    OK(pliant_simple_size(&cube, &game->size));
    game->model_memory = malloc(game->size);
    OK(pliant_simple_make(&cube, game->model_memory, game->size, &game->model));
    game->def = pliant_default_world_def();
    OK(pliant_reserve(&game->def, &game->model, 0, bodies));
    OK(pliant_world_size(&game->def, &game->size));
    OK(pliant_world_create(&game->def, malloc(game->size), game->size, &game->world));
    const PliantColliderDef floor = pliant_default_collider_def();
    OK(pliant_add_collider(game->world, &floor, &game->floor));
}

static void finish(Game *game) {
    free(game->world);
    free(game->model_memory);
}

static PliantBodyDef cube_at(const Game *game, double x) {
    PliantBodyDef def = pliant_default_body_def();
    def.model = &game->model;
    def.position = (PliantVec3){x, 0.11, 0};
    return def;
}

static PliantBody spawn(Game *game, double x) {
    const PliantBodyDef def = cube_at(game, x);
    PliantBody body = {0};
    OK(pliant_add_body(game->world, &def, &body));
    return body;
}

static void bad_memory_is_refused(void) {
    Game game;
    start(&game, 1);
    char *memory = calloc(game.size + 8, 1);
    PliantWorld *other = NULL;
    GIVES(PLIANT_NULL_POINTER, pliant_world_create(NULL, memory, game.size, &other));
    GIVES(PLIANT_NULL_POINTER, pliant_world_create(&game.def, NULL, game.size, &other));
    GIVES(PLIANT_NULL_POINTER, pliant_world_create(&game.def, memory, game.size, NULL));
    GIVES(PLIANT_TOO_SMALL, pliant_world_create(&game.def, memory, game.size - 1, &other));
    GIVES(PLIANT_MISALIGNED, pliant_world_create(&game.def, memory + 4, game.size, &other));
    GIVES(PLIANT_NULL_POINTER, pliant_step(NULL, NULL));
    GIVES(PLIANT_NOT_CREATED, pliant_step((void *)memory, NULL));
    memcpy(memory, game.world, game.size);
    GIVES(PLIANT_NOT_CREATED, pliant_step((void *)memory, NULL));
    game.def.spare.nodes = UINT32_MAX;
    GIVES(PLIANT_INVALID, pliant_world_size(&game.def, &game.size));
    EXPECT(other == NULL && strstr(pliant_last_error(NULL), "null") != NULL);
    EXPECT(pliant_status_message(-1) != NULL && pliant_status_message(1000) != NULL);
    free(memory);
    finish(&game);
}

static void bad_models_are_refused(void) {
    Game game;
    start(&game, 1);
    PliantModelInfo info;
    PliantModel model = {{0}};
    char *bytes = game.model_memory;
    GIVES(PLIANT_NOT_CREATED, pliant_model_info(&model, &info));
    OK(pliant_model_info(&game.model, &info));
    GIVES(PLIANT_NULL_POINTER, pliant_model_open(NULL, info.size, &model));
    GIVES(PLIANT_DAMAGED, pliant_model_open(bytes, info.size - 1, &model));
    GIVES(PLIANT_WRONG_FORMAT, pliant_model_open(bytes + 8, info.size - 8, &model));
    GIVES(PLIANT_NOT_FOUND, pliant_reserve(&game.def, &game.model, 1, 1));
    bytes[info.size / 2] ^= 1;
    GIVES(PLIANT_DAMAGED, pliant_model_open(bytes, info.size, &model));
    finish(&game);
}

static void a_refused_call_changes_nothing(void) {
    Game game;
    start(&game, 2);
    const PliantBody removed = spawn(&game, 0);
    OK(pliant_remove_body(game.world, removed));
    const PliantBody body = spawn(&game, 0);
    const uint64_t before = hash_of(game.world);

    const PliantBody stale[] = {removed, {0}, {1}, {UINT64_MAX}};
    for (size_t i = 0; i < sizeof stale / sizeof *stale; i++) {
        GIVES(PLIANT_STALE_HANDLE, pliant_remove_body(game.world, stale[i]));
    }
    GIVES(PLIANT_INVALID, pliant_add_velocity(game.world, body, (PliantVec3){NAN, 0, 0}, ZERO));
    GIVES(PLIANT_INVALID, pliant_advance(game.world, -1, 4, NULL));
    GIVES(PLIANT_INVALID, pliant_apply_impulse(game.world, body, (PliantAnchor){{1000}, {0}}, ZERO));
    GIVES(PLIANT_INVALID, pliant_place_collider(game.world, game.floor, ZERO, (PliantQuat){0, 0, 0, 0}));
    EXPECT(strstr(pliant_last_error(game.world), "rotation") != NULL);

    uint64_t spare[8] = {0};
    PliantVertices vertices = pliant_default_vertices();
    GIVES(PLIANT_NULL_POINTER, pliant_skin(game.world, body, &vertices, NULL));
    vertices.data = spare;
    vertices.size = sizeof spare;
    GIVES(PLIANT_TOO_SMALL, pliant_skin(game.world, body, &vertices, NULL));
    GIVES(PLIANT_TOO_SMALL, pliant_snapshot(game.world, spare, sizeof spare, NULL));
    GIVES(PLIANT_WRONG_FORMAT, pliant_restore(game.world, spare, sizeof spare));
    const PliantBodyDef def = cube_at(&game, 1);
    GIVES(PLIANT_MISALIGNED, pliant_add_body(game.world, &def, (void *)((char *)spare + 1)));
    EXPECT(hash_of(game.world) == before && spare[0] == 0);

    spawn(&game, 1);
    GIVES(PLIANT_FULL, pliant_add_body(game.world, &def, NULL));
    EXPECT(strstr(pliant_last_error(game.world), "bodies") != NULL);
    finish(&game);
}

static void a_floor_and_a_pin_each_bear_a_weight(void) {
    Game game;
    start(&game, 2);
    spawn(&game, 0);
    const PliantBody hung = spawn(&game, 1);
    uint32_t top[25];
    size_t count = 0;
    const PliantVec3 low = {0, 0.2, -1};
    const PliantVec3 high = {2, 1, 1};
    GIVES(PLIANT_TOO_SMALL, pliant_select_nodes(game.world, hung, low, high, top, 24, &count));
    OK(pliant_select_nodes(game.world, hung, low, high, top, count, &count));
    PliantPin pin;
    OK(pliant_add_pin(game.world, hung, top, count, &pin));
    OK(pliant_pose_pin(game.world, pin, (PliantVec3){0, 0.1, 0}, (PliantQuat){0, 0, 0, 1}, 0.2));
    run(game.world, 240);
    PliantVec3 held;
    PliantVec3 borne;
    OK(pliant_pin_force(game.world, pin, &held));
    OK(pliant_collider_force(game.world, game.floor, &borne));
    const double weight = 0.2 * 0.2 * 0.2 * 1000 * 9.81;
    EXPECT(count == 25 && fabs(held.y / weight - 1) < 0.01 && fabs(-borne.y / weight - 1) < 0.01);
    finish(&game);
}

// A free lid of 2 kg lies on a cube of 8 kg. Frames have several steps, and the events cover them all.
static void contact_events_add_up_to_the_weights(void) {
    Game game;
    start(&game, 1);
    const PliantBody cube = spawn(&game, 0);
    PliantColliderDef def = pliant_default_collider_def();
    def.shape = PLIANT_BOX;
    def.size = (PliantVec3){0.15, 0.05, 0.15};
    def.position.y = 0.24;
    def.mass = 2;
    PliantCollider lid;
    OK(pliant_add_collider(game.world, &def, &lid));
    run(game.world, 180);
    OK(pliant_advance(game.world, 0.1, 6, NULL));
    const PliantContact *contacts = NULL;
    size_t count = 0;
    OK(pliant_contacts(game.world, &contacts, &count));
    EXPECT(count == 1 && contacts->body.id == cube.id && contacts->other_collider.id == lid.id);
    EXPECT(contacts->normal.y < 0 && fabs(contacts->impulse.y / (-2 * 9.81 * 0.1) - 1) < 0.02);
    PliantVec3 borne;
    OK(pliant_collider_force(game.world, game.floor, &borne));
    EXPECT(fabs(borne.y / (-10 * 9.81) - 1) < 0.02);
    finish(&game);
}

// Eight frames of uneven length with a spawn and a removal in them. Returns the new body.
static PliantBody play(Game *game, PliantBody doomed, uint64_t hashes[8]) {
    PliantBody spawned = {0};
    for (int frame = 0; frame < 8; frame++) {
        if (frame == 2) {
            spawned = spawn(game, 2);
        }
        if (frame == 5) {
            OK(pliant_remove_body(game->world, doomed));
        }
        OK(pliant_advance(game->world, 0.011 + 0.003 * frame, 4, NULL));
        hashes[frame] = hash_of(game->world);
    }
    return spawned;
}

static void rolling_back_and_replaying_gives_the_same_bits(void) {
    Game game;
    start(&game, 3);
    const PliantBody doomed = spawn(&game, 0);
    spawn(&game, 1);
    run(game.world, 5);
    size_t size = 0;
    OK(pliant_snapshot_size(game.world, &size));
    void *snapshot = malloc(size);
    OK(pliant_snapshot(game.world, snapshot, size, &size));

    uint64_t first[8];
    uint64_t again[8];
    const PliantBody spawned = play(&game, doomed, first);
    OK(pliant_restore(game.world, snapshot, size));
    GIVES(PLIANT_STALE_HANDLE, pliant_remove_body(game.world, spawned));
    OK(pliant_set_simd(game.world, false));
    EXPECT(play(&game, doomed, again).id == spawned.id);
    EXPECT(memcmp(first, again, sizeof first) == 0 && first[6] != first[7]);
    free(snapshot);
    finish(&game);
}

static void a_tool_feels_the_floor_through_its_spring(void) {
    PliantWorldDef def = pliant_default_world_def();
    def.spare.tools = 1;
    size_t size = 0;
    PliantWorld *world = NULL;
    OK(pliant_world_size(&def, &size));
    OK(pliant_world_create(&def, malloc(size), size, &world));
    const PliantColliderDef floor = pliant_default_collider_def();
    const PliantToolDef ball = pliant_default_tool_def();
    PliantCollider collider = {0};
    PliantTool tool = {0};
    PliantVec3 force = ZERO;
    OK(pliant_add_collider(world, &floor, &collider));
    OK(pliant_add_tool(world, &ball, &tool));
    for (int tick = 0; tick < 200; tick++) {
        OK(pliant_touch(world, tool, (PliantVec3){0, fmax(0.011 - 1e-4 * tick, 0.008), 0}, &force));
        OK(pliant_step(world, NULL));
    }
    EXPECT(fabs(force.y - 2) < 0.01);
    OK(pliant_remove_tool(world, tool));
    GIVES(PLIANT_STALE_HANDLE, pliant_touch(world, tool, ZERO, &force));
    free(world);
}

// `path` is a model of one body of voxels around the origin.
static void a_cut_is_rolled_back_and_replayed(const char *path) {
    enum { MOST_BYTES = 1 << 20 };
    Game game = {.model_memory = malloc(MOST_BYTES), .def = pliant_default_world_def()};
    FILE *file = fopen(path, "rb");
    EXPECT(file != NULL);
    OK(pliant_model_open(game.model_memory, fread(game.model_memory, 1, MOST_BYTES, file), &game.model));
    EXPECT(fclose(file) == 0);
    game.def.scene = &game.model;
    OK(pliant_world_size(&game.def, &game.size));
    OK(pliant_world_create(&game.def, malloc(game.size), game.size, &game.world));
    PliantBody body = {0};
    size_t size = 0;
    OK(pliant_bodies(game.world, &body, 1, &size));
    OK(pliant_snapshot_size(game.world, &size));
    void *snapshot = malloc(size);
    OK(pliant_snapshot(game.world, snapshot, size, &size));

    uint64_t hashes[2];
    for (int round = 0; round < 2; round++) {
        PliantSurface before;
        PliantSurface after;
        PliantBodyInfo info;
        OK(pliant_restore(game.world, snapshot, size));
        OK(pliant_surface(game.world, body, &before));
        OK(pliant_cut(game.world, body, ZERO, (PliantVec3){1, 0.2, 0}, INFINITY, NULL));
        run(game.world, 8);
        OK(pliant_surface(game.world, body, &after));
        OK(pliant_body_info(game.world, body, &info));
        EXPECT(info.pieces == 2 && after.revision != before.revision);
        EXPECT(after.first_cut_index == before.index_count && after.index_count > before.index_count);
        EXPECT(after.vertex_count <= before.most_vertices && after.index_count <= before.most_indices);
        hashes[round] = hash_of(game.world);
    }
    EXPECT(hashes[0] == hashes[1]);
    free(snapshot);
    finish(&game);
}

static void run_backwards(void *calls, PliantRunJob run_job, void *jobs, uint32_t count) {
    ++*(int *)calls;
    while (count > 0) {
        run_job(jobs, --count);
    }
}

static void jobs_change_no_bit(void) {
    uint64_t hashes[2];
    int calls = 0;
    for (int shared = 0; shared < 2; shared++) {
        Game game;
        size_t size = 0;
        start(&game, 8);
        OK(pliant_jobs_size(game.world, &size));
        void *memory = malloc(size);
        GIVES(PLIANT_TOO_SMALL, pliant_set_jobs(game.world, run_backwards, &calls, memory, size - 1));
        OK(pliant_set_jobs(game.world, shared ? run_backwards : NULL, &calls, memory, size));
        for (int body = 0; body < 8; body++) {
            spawn(&game, body);
        }
        run(game.world, 20);
        hashes[shared] = hash_of(game.world);
        finish(&game);
        free(memory);
    }
    EXPECT(hashes[0] == hashes[1] && calls >= 20);
}

static void a_simple_body_falls_asleep_with_nothing_to_report(void) {
    Game game;
    start(&game, 1);
    const PliantBody body = spawn(&game, 0);
    bool asleep = true;
    run(game.world, 1);
    OK(pliant_is_asleep(game.world, body, &asleep));
    EXPECT(!asleep);
    run(game.world, 360);
    OK(pliant_is_asleep(game.world, body, &asleep));
    EXPECT(asleep);
    uint32_t count = 1;
    OK(pliant_report_count(game.world, "energy_gained", &count));
    EXPECT(count == 0);
    GIVES(PLIANT_NOT_FOUND, pliant_report_count(game.world, "no such count", &count));
    GIVES(PLIANT_NULL_POINTER, pliant_report_count(game.world, "slowed", NULL));
    finish(&game);
}

int main(int argc, char **argv) {
    EXPECT(argc == 2);
    a_cut_is_rolled_back_and_replayed(argv[1]);
    a_tool_feels_the_floor_through_its_spring();
    jobs_change_no_bit();
    a_simple_body_falls_asleep_with_nothing_to_report();
    bad_memory_is_refused();
    bad_models_are_refused();
    a_refused_call_changes_nothing();
    a_floor_and_a_pin_each_bear_a_weight();
    contact_events_add_up_to_the_weights();
    rolling_back_and_replaying_gives_the_same_bits();
    return 0;
}
