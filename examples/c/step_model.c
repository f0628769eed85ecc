// Loads a baked model, steps it, and prints its hash: step_model MODEL.pliant STEPS
#include <inttypes.h>
#include <pliant.h>
#include <stdio.h>
#include <stdlib.h>

enum { BAD_INPUT = 2 };

// Memory from malloc is aligned as a model needs. Returns NULL if the file cannot be read.
static void *read_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        return NULL;
    }
    const long length = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    *size = (size_t)length;
    const bool sized = length >= 0 && length < INT32_MAX && fseek(file, 0, SEEK_SET) == 0;
    void *bytes = sized ? malloc(*size + 1) : NULL;
    if (bytes != NULL && fread(bytes, 1, *size, file) != *size) {
        free(bytes);
        bytes = NULL;
    }
    fclose(file);
    return bytes;
}

static PliantStatus step_and_print(PliantWorld *world, uint64_t steps) {
    for (uint64_t step = 0; step < steps; step++) {
        pliant_step(world, NULL);
    }
    uint64_t hash = 0;
    PliantWorldInfo info;
    PliantStatus status = pliant_hash(world, &hash);
    if (status == PLIANT_OK) {
        status = pliant_world_info(world, &info);
    }
    if (status == PLIANT_OK) {
        printf("{\"hash\": \"%016" PRIx64 "\", \"lanes\": %" PRIu32 "}\n", hash, info.lanes);
    }
    return status;
}

static PliantStatus simulate(const PliantModel *model, uint64_t steps) {
    PliantWorldDef def = pliant_default_world_def();
    def.scene = model;
    size_t size = 0;
    PliantStatus status = pliant_world_size(&def, &size);
    if (status != PLIANT_OK) {
        return status;
    }
    void *memory = malloc(size);
    PliantWorld *world = NULL;
    status = pliant_world_create(&def, memory, size, &world);
    if (status == PLIANT_OK) {
        status = step_and_print(world, steps);
    }
    free(memory);
    return status;
}

int main(int argc, char **argv) {
    char *end = NULL;
    const long long steps = argc == 3 ? strtoll(argv[2], &end, 10) : -1;
    if (steps < 0 || steps > INT32_MAX || end == argv[2] || *end != '\0') {
        fprintf(stderr, "usage: step_model MODEL.pliant STEPS, with a whole number of steps\n");
        return BAD_INPUT;
    }
    size_t size = 0;
    void *bytes = read_file(argv[1], &size);
    if (bytes == NULL) {
        fprintf(stderr, "error: cannot read %s\n", argv[1]);
        return BAD_INPUT;
    }
    PliantModel model;
    PliantStatus status = pliant_model_open(bytes, size, &model);
    if (status == PLIANT_OK) {
        status = simulate(&model, (uint64_t)steps);
    }
    free(bytes);
    if (status != PLIANT_OK) {
        fprintf(stderr, "error: %s: %s\n", argv[1], pliant_status_message(status));
        return BAD_INPUT;
    }
    return 0;
}
