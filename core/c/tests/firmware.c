// `pliant_world_load`, beside `pliant_world_create`: firmware MODEL.pliant
#include "expect.h"

enum { STEPS = 20, ROOM = 1 << 22 };

static uint64_t bytes[ROOM / 8];
static size_t length;

static uint64_t hash_when_created(void) {
    PliantModel model;
    OK(pliant_model_open(bytes, length, &model));
    PliantWorldDef def = pliant_default_world_def();
    def.scene = &model;
    size_t size = 0;
    PliantWorld *world = NULL;
    OK(pliant_world_size(&def, &size));
    OK(pliant_world_create(&def, malloc(size), size, &world));
    run(world, STEPS);
    const uint64_t hash = hash_of(world);
    free(world);
    return hash;
}

static void a_loaded_world_steps_as_a_created_one(void *memory) {
    PliantWorld *world = NULL;
    OK(pliant_world_load(bytes, length, memory, ROOM, &world));
    run(world, STEPS);
    EXPECT(hash_of(world) == hash_when_created());
}

static void a_loaded_world_advances_but_does_not_draw(void *memory) {
    PliantWorld *world = NULL;
    PliantReport report;
    PliantBody body = {0};
    OK(pliant_world_load(bytes, length, memory, ROOM, &world));
    OK(pliant_advance(world, 1, 2, &report));
    EXPECT(report.steps == 2);
    OK(pliant_find_body(world, "body0", &body));
    PliantVertices vertices = pliant_default_vertices();
    vertices.data = malloc(ROOM);
    vertices.size = ROOM;
    EXPECT(pliant_skin(world, body, &vertices, NULL) != PLIANT_OK);
    EXPECT(pliant_nodes(world, body, &vertices, NULL) != PLIANT_OK);
    free(vertices.data);
}

static void bad_memory_and_bad_bytes_are_refused(char *memory) {
    PliantWorld *world = NULL;
    GIVES(PLIANT_TOO_SMALL, pliant_world_load(bytes, length, memory, 8, &world));
    GIVES(PLIANT_TOO_SMALL, pliant_world_load(bytes, length, memory, 8 * PLIANT_WORLD_WORDS(64), &world));
    GIVES(PLIANT_MISALIGNED, pliant_world_load(bytes, length, memory + 4, ROOM - 4, &world));
    GIVES(PLIANT_NULL_POINTER, pliant_world_load(NULL, length, memory, ROOM, &world));
    GIVES(PLIANT_NULL_POINTER, pliant_world_load(bytes, length, NULL, ROOM, &world));
    GIVES(PLIANT_NULL_POINTER, pliant_world_load(bytes, length, memory, ROOM, NULL));
    GIVES(PLIANT_DAMAGED, pliant_world_load(bytes, length / 2, memory, ROOM, &world));
    GIVES(PLIANT_WRONG_FORMAT, pliant_world_load(bytes + 1, length, memory, ROOM, &world));
    EXPECT(world == NULL);
}

int main(int argc, char **argv) {
    EXPECT(argc == 2);
    FILE *file = fopen(argv[1], "rb");
    EXPECT(file != NULL);
    length = fread(bytes, 1, sizeof bytes, file);
    EXPECT(fclose(file) == 0);
    void *memory = malloc(ROOM);
    a_loaded_world_steps_as_a_created_one(memory);
    a_loaded_world_advances_but_does_not_draw(memory);
    bad_memory_and_bad_bytes_are_refused(memory);
    free(memory);
    return 0;
}
