// A haptic thread at 1 kHz beside a world that steps at its own rate, as in a CHAI3D program. A simulated hand
// and handle stand for the device.
//
//   pliant bake examples/c/servo.toml --out pad.pliant && servo pad.pliant
#define _POSIX_C_SOURCE 200112L // NOLINT(bugprone-reserved-identifier): it is how POSIX is asked for.
#include <pliant.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const double SECONDS = 2;
// The hand leans on the handle with this force, in newtons.
static const double PUSH = 0.5;

static uint64_t model_memory[32 << 10];
static uint64_t world_memory[256 << 10];
static uint64_t split_memory[2 << 10];

typedef struct {
    PliantServo *servo;
    PliantDevice device;
    PliantVec3 force;
} Haptics;

// Both threads call it, so it must not ask the world for `pliant_last_error`.
static void check(PliantStatus status) {
    if (status != PLIANT_OK) {
        fprintf(stderr, "error: %s\n", pliant_status_message(status));
        exit(1);
    }
}

static void wait_for_next(struct timespec *due, double period) {
    const long long nanoseconds = due->tv_nsec + (long long)(period * 1e9);
    due->tv_sec += (time_t)(nanoseconds / 1000000000);
    due->tv_nsec = (long)(nanoseconds % 1000000000);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, due, NULL);
}

// With CHAI3D, the handle's two calls are the device's getPosition and setForce.
static void *update_haptics(void *argument) {
    Haptics *haptics = argument;
    PliantSimulatedHandle handle;
    check(pliant_simulated_handle_create(&haptics->device, (PliantVec3){0, 0.015, 0}, &handle));
    struct timespec due;
    clock_gettime(CLOCK_MONOTONIC, &due);
    for (int tick = 0; tick < SECONDS * haptics->device.rate; tick++) {
        PliantSimulatedHandleReading reading;
        check(pliant_simulated_handle_read(&handle, &reading));
        check(pliant_servo_touch(haptics->servo, reading.encoders, &haptics->force));
        check(pliant_simulated_handle_tick(&handle, haptics->force, (PliantVec3){0, -PUSH, 0}));
        wait_for_next(&due, 1 / haptics->device.rate);
    }
    return NULL;
}

static void update_world(PliantWorld *world, PliantRelay *relay) {
    PliantWorldInfo info;
    check(pliant_world_info(world, &info));
    struct timespec due;
    clock_gettime(CLOCK_MONOTONIC, &due);
    for (int step = 0; step < SECONDS / info.step; step++) {
        check(pliant_relay_step(world, relay, NULL));
        // A program draws here, with pliant_skin and pliant_tool_parts.
        wait_for_next(&due, info.step);
    }
}

static PliantWorld *set_up(const PliantModel *model, const PliantDevice *device, PliantTool *tool) {
    PliantInstrumentDef ball = pliant_default_instrument_def();
    ball.tool.rate = device->rate;
    check(pliant_stiffest_coupling(device, ball.tool.damping, &ball.tool.stiffness));
    ball.tool.stiffness /= 2;

    PliantWorldDef def = pliant_default_world_def();
    def.scene = model;
    PliantWorld *world = NULL;
    check(pliant_reserve_instrument(&def, &ball, NULL, 0));
    check(pliant_world_create(&def, world_memory, sizeof world_memory, &world));
    check(pliant_add_instrument(world, &ball, tool));
    return world;
}

int main(int argc, char **argv) {
    FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
    if (file == NULL) {
        fprintf(stderr, "usage: servo MODEL.pliant, with a file that can be read\n");
        return 2;
    }
    PliantModel model;
    check(pliant_model_open(model_memory, fread(model_memory, 1, sizeof model_memory, file), &model));
    fclose(file);

    Haptics haptics = {.device = {.mass = 0.1, .damping = 4, .friction = 0.02, .encoder_step = 2e-5, .rate = 1000}};
    PliantTool tool;
    PliantRelay *relay = NULL;
    PliantWorld *world = set_up(&model, &haptics.device, &tool);
    check(pliant_split_tool(world, tool, split_memory, sizeof split_memory, &haptics.servo, &relay));

    pthread_t thread;
    if (pthread_create(&thread, NULL, update_haptics, &haptics) != 0) {
        fprintf(stderr, "error: cannot start the haptic thread\n");
        return 1;
    }
    update_world(world, relay);
    pthread_join(thread, NULL);

    PliantToolReading reading;
    check(pliant_read_tool(world, tool, &reading));
    printf("the hand pushes with %.2f N and feels %.2f N; the ball's centre is %.1f mm above the pad's top\n", PUSH,
           haptics.force.y, 1000 * reading.position.y);
    return 0;
}
