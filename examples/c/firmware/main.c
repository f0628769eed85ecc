// Steps a baked model on a Cortex-M, and prints its hash as JSON. The build gives STEPS.
#include <pliant.h>
#include <pliant_baked.h>

#include "board.h"

static uint64_t memory[PLIANT_WORLD_WORDS(PLIANT_BAKED_ARENA)];

static void print_hash(uint64_t hash) {
    char digits[17];
    for (int place = 15; place >= 0; place--, hash >>= 4) {
        digits[place] = "0123456789abcdef"[hash & 15];
    }
    digits[16] = '\0';
    board_print("{\"hash\":\"");
    board_print(digits);
    board_print("\"}\n");
}

int main(void) {
    PliantWorld *world = NULL;
    PliantStatus status =
        pliant_world_load(PLIANT_BAKED_BYTES, sizeof PLIANT_BAKED_BYTES, memory, sizeof memory, &world);
    for (int32_t step = 0; step < STEPS && status == PLIANT_OK; step++) {
        // A device would wait for its timer here, and call pliant_touch.
        status = pliant_step(world, NULL);
    }
    uint64_t hash = 0;
    if (status == PLIANT_OK) {
        status = pliant_hash(world, &hash);
    }
    if (status != PLIANT_OK) {
        board_print(pliant_status_message(status));
        board_print("\n");
        return 1;
    }
    print_hash(hash);
    return 0;
}
