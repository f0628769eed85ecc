// Steps the baked model 1,000 times and prints its hash, which is that of `pliant run MODEL.pliant --steps 1000`.
#include <Arduino.h>

#define PLIANT_IN_FLASH PROGMEM
#include <pliant.h>
#include <pliant_baked.h>

static const int STEPS = 1000;

static uint64_t memory[PLIANT_WORLD_WORDS(PLIANT_BAKED_ARENA)];

void setup() {
    Serial.begin(115200);
}

void loop() {
    PliantWorld *world = nullptr;
    const PliantStatus status =
        pliant_world_load(PLIANT_BAKED_BYTES, sizeof PLIANT_BAKED_BYTES, memory, sizeof memory, &world);
    if (status == PLIANT_OK) {
        for (int step = 0; step < STEPS; step++) {
            pliant_step(world, nullptr);
        }
        uint64_t hash = 0;
        pliant_hash(world, &hash);
        for (int shift = 60; shift >= 0; shift -= 4) {
            Serial.print("0123456789abcdef"[(hash >> shift) & 15]);
        }
        Serial.println("");
    } else {
        Serial.println(pliant_status_message(status));
    }
    delay(1000);
}
