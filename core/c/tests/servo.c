// A tool at two rates through the C interface, against statics.
#define _POSIX_C_SOURCE 200112L // NOLINT(bugprone-reserved-identifier): it is how POSIX is asked for.
#include "bench.h"

#include <pthread.h>
#include <string.h>

enum { TICKS_PER_STEP = 10, STEPS = 60, THREADED_STEPS = 1000 };
// What a fixed-point servo counts for a metre or a newton.
static const double COUNTS = 1 << 20;

typedef struct {
    Bench bench;
    void *memory;
    PliantServo *servo;
    PliantRelay *relay;
} Split;

static Split split_on_a_floor(Types types, PliantInstrumentDef def) {
    def.tool.rate = 1000;
    const Bench bench = floor_and_tool(types, &def, TICKS_PER_STEP / def.tool.rate);
    Split split = {.bench = bench, .memory = malloc(pliant_split_size())};
    OK(pliant_split_tool(bench.world, bench.tool, split.memory, pliant_split_size(), &split.servo, &split.relay));
    return split;
}

static void discard(Split split) {
    free(split.bench.world);
    free(split.memory);
}

// The force along y and the torque about z, in SI units.
typedef struct {
    PliantStatus status;
    double force;
    double torque;
} Felt;

// One tick at a height, through one pair of the servo's calls. If it `turns`, the device is at `QUARTER_TURN`.
typedef Felt Tick(PliantServo *servo, double y, bool turns);

static Felt touch(PliantServo *servo, double y, bool turns) {
    const PliantVec3 position = {0, y, 0};
    PliantVec3 force = {1, 1, 1};
    PliantVec3 torque = {0, 0, turns};
    const PliantStatus status = turns ? pliant_servo_touch_pose(servo, position, QUARTER_TURN, &force, &torque)
                                      : pliant_servo_touch(servo, position, &force);
    EXPECT(fabs(force.z) < 0.001);
    return (Felt){status, force.y, torque.z};
}

#define DEFINE_TICK(number, type, unit)                                                                      \
    static Felt tick_##number(PliantServo *servo, double y, bool turns) {                                    \
        const type position[3] = {0, (type)(y * (unit)), 0};                                                 \
        const type quaternion[4] = {0, 0, (type)(unit), (type)(unit)};                                       \
        type force[3] = {(type)(unit), (type)(unit), (type)(unit)};                                          \
        type torque[3] = {0, 0, turns};                                                                      \
        const PliantStatus status = turns                                                                    \
            ? pliant_servo_tick_pose_##number(servo, position, quaternion, force, torque)                    \
            : pliant_servo_tick_##number(servo, position, force);                                            \
        EXPECT(fabs(force[2] / (unit)) < 0.001);                                                             \
        return (Felt){status, force[1] / (unit), torque[2] / (unit)};                                        \
    }

DEFINE_TICK(f32, float, 1.0)
DEFINE_TICK(f64, double, 1.0)
DEFINE_TICK(fixed, int32_t, COUNTS)

// By `PliantNumber`. The first suits every number type.
static Tick *const TICKS[] = {touch, [PLIANT_F32] = tick_f32, [PLIANT_F64] = tick_f64, [PLIANT_FIXED] = tick_fixed};
enum { TICK_KINDS = sizeof TICKS / sizeof *TICKS };

static Felt ticks_of_a_step(PliantServo *servo, Tick *tick, bool turns, int step) {
    Felt felt;
    for (int i = 0; i < TICKS_PER_STEP; i++) {
        felt = tick(servo, descent(step * TICKS_PER_STEP + i).y, turns);
        OK(felt.status);
    }
    return felt;
}

static Felt press(Split split, Tick *tick, bool turns) {
    Felt felt;
    for (int step = 0; step < STEPS; step++) {
        felt = ticks_of_a_step(split.servo, tick, turns, step);
        OK(pliant_relay_step(split.bench.world, split.relay, NULL));
    }
    return felt;
}

static void a_servo_feels_the_floor(Types types, Tick *tick) {
    Split split = split_on_a_floor(types, smooth_ball());
    CLOSE(press(split, tick, false).force, STIFFNESS * DEPTH, 0.01);
    discard(split);

    PliantToolPart part;
    split = split_on_a_floor(types, offset_ball(&part));
    const Felt felt = press(split, tick, true);
    CLOSE(felt.force, offset_force(), GIVE);
    CLOSE(felt.torque, ARM * offset_force(), GIVE);
    discard(split);
}

typedef struct {
    PliantServo *servo;
    pthread_barrier_t step_begins;
    Felt felt;
} HapticThread;

static void *run_haptics(void *argument) {
    HapticThread *own = argument;
    for (int step = 0; step < THREADED_STEPS; step++) {
        pthread_barrier_wait(&own->step_begins);
        own->felt = ticks_of_a_step(own->servo, touch, false, step);
        if (step >= STEPS) {
            CLOSE(own->felt.force, STIFFNESS * DEPTH, 0.01);
        }
    }
    return NULL;
}

// The barrier stands for a clock: each step runs beside its ticks, and neither thread can run away.
static void a_servo_ticks_on_a_thread_while_the_world_steps(Types types) {
    const Split split = split_on_a_floor(types, smooth_ball());
    HapticThread haptics = {.servo = split.servo};
    pthread_t thread;
    EXPECT(pthread_barrier_init(&haptics.step_begins, NULL, 2) == 0);
    EXPECT(pthread_create(&thread, NULL, run_haptics, &haptics) == 0);
    for (int step = 0; step < THREADED_STEPS; step++) {
        PliantReport report;
        pthread_barrier_wait(&haptics.step_begins);
        OK(pliant_relay_receive(split.bench.world, split.relay));
        OK(pliant_step(split.bench.world, &report));
        OK(pliant_relay_send(split.bench.world, split.relay));
        EXPECT(report.tool_faults == 0);
    }
    EXPECT(pthread_join(thread, NULL) == 0);
    pthread_barrier_destroy(&haptics.step_begins);
    PliantToolReading reading;
    OK(pliant_read_tool(split.bench.world, split.bench.tool, &reading));
    CLOSE(reading.position.y, RADIUS, 0.01);
    discard(split);
}

static void a_bad_position_is_a_fault_on_both_sides(void) {
    const Split split = split_on_a_floor(ALL_TYPES[0], smooth_ball());
    press(split, touch, false);
    const Felt jumped = touch(split.servo, -1, false);
    const Felt not_finite = tick_f32(split.servo, NAN, true);
    EXPECT(jumped.status == PLIANT_OK && jumped.force == 0);
    EXPECT(not_finite.status == PLIANT_OK && not_finite.force == 0);
    uint32_t faults = 0;
    PliantReport report;
    OK(pliant_servo_faults(split.servo, &faults));
    OK(pliant_relay_step(split.bench.world, split.relay, &report));
    EXPECT(faults == 2 && report.tool_faults == 2 && report.steps == 1);
    discard(split);
}

static void a_removed_tool_leaves_its_servo_in_free_space(void) {
    Split split = split_on_a_floor(ALL_TYPES[0], smooth_ball());
    press(split, touch, false);
    OK(pliant_remove_tool(split.bench.world, split.bench.tool));
    GIVES(PLIANT_STALE_HANDLE, pliant_split_tool(split.bench.world, split.bench.tool, split.memory,
                                                 pliant_split_size(), &split.servo, &split.relay));
    OK(pliant_relay_step(split.bench.world, split.relay, NULL));
    EXPECT(ticks_of_a_step(split.servo, touch, false, STEPS).force == 0);
    discard(split);
}

static void gives_no_force(PliantServo *servo, Tick *tick, PliantStatus status) {
    for (int turns = 0; turns < 2; turns++) {
        const Felt felt = tick(servo, RADIUS - DEPTH, turns);
        EXPECT(felt.status == status && felt.force == 0 && felt.torque == 0);
    }
}

static void another_number_type_gives_no_force(Types types) {
    const Split split = split_on_a_floor(types, smooth_ball());
    press(split, touch, false);
    for (uint32_t number = PLIANT_F32; number <= PLIANT_FIXED; number++) {
        if (number != types.number) {
            gives_no_force(split.servo, TICKS[number], PLIANT_MISMATCH);
        }
    }
    EXPECT(strcmp(pliant_last_error(split.bench.world), pliant_status_message(PLIANT_OK)) == 0);
    CLOSE(touch(split.servo, RADIUS - DEPTH, false).force, STIFFNESS * DEPTH, 0.01);
    discard(split);
}

static void what_is_no_servo_gives_no_force(void) {
    const Split split = split_on_a_floor(ALL_TYPES[0], smooth_ball());
    char *blank = calloc(1, pliant_split_size());
    char *copy = malloc(pliant_split_size());
    EXPECT(blank != NULL && copy != NULL);
    memcpy(copy, split.memory, pliant_split_size());
    void *const others[] = {blank, split.relay, copy + ((char *)split.servo - (char *)split.memory)};
    uint32_t faults = 0;
    for (int kind = 0; kind < TICK_KINDS; kind++) {
        gives_no_force(NULL, TICKS[kind], PLIANT_NULL_POINTER);
        gives_no_force((void *)(blank + 1), TICKS[kind], PLIANT_MISALIGNED);
        for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
            gives_no_force(others[i], TICKS[kind], PLIANT_NOT_CREATED);
            GIVES(PLIANT_NOT_CREATED, pliant_servo_faults(others[i], &faults));
        }
    }
    float force[3] = {1, 1, 1};
    const float zeros[4] = {0};
    GIVES(PLIANT_NULL_POINTER, pliant_servo_tick_pose_f32(split.servo, zeros, zeros, force, NULL));
    EXPECT(force[1] == 0);
    GIVES(PLIANT_NULL_POINTER, pliant_servo_tick_pose_f32(split.servo, zeros, NULL, force, force));
    GIVES(PLIANT_NULL_POINTER, pliant_servo_tick_f32(split.servo, NULL, force));
    GIVES(PLIANT_NULL_POINTER, pliant_servo_touch(split.servo, ZERO, NULL));
    GIVES(PLIANT_NULL_POINTER, pliant_servo_faults(split.servo, NULL));
    free(blank);
    free(copy);
    discard(split);
}

static void bad_memory_and_a_foreign_relay_are_refused(void) {
    Split split = split_on_a_floor(ALL_TYPES[0], smooth_ball());
    const Split other = split_on_a_floor(ALL_TYPES[0], smooth_ball());
    PliantWorld *world = split.bench.world;
    const PliantTool tool = split.bench.tool;
    const size_t size = pliant_split_size();
    char *memory = split.memory;
    GIVES(PLIANT_TOO_SMALL, pliant_split_tool(world, tool, memory, size - 1, &split.servo, &split.relay));
    GIVES(PLIANT_MISALIGNED, pliant_split_tool(world, tool, memory + 4, size, &split.servo, &split.relay));
    GIVES(PLIANT_NULL_POINTER, pliant_split_tool(world, tool, NULL, size, &split.servo, &split.relay));
    GIVES(PLIANT_NULL_POINTER, pliant_split_tool(world, tool, memory, size, NULL, &split.relay));
    GIVES(PLIANT_NULL_POINTER, pliant_split_tool(world, tool, memory, size, &split.servo, NULL));
    GIVES(PLIANT_MISMATCH, pliant_relay_step(world, other.relay, NULL));
    GIVES(PLIANT_NULL_POINTER, pliant_relay_receive(world, NULL));
    GIVES(PLIANT_NOT_CREATED, pliant_relay_send(world, (void *)split.servo));
    PliantWorldInfo info;
    OK(pliant_world_info(world, &info));
    EXPECT(info.steps == 0);
    CLOSE(press(split, touch, false).force, STIFFNESS * DEPTH, 0.01);
    discard(split);
    discard(other);
}

int main(void) {
    for (int i = 0; i < TYPES; i++) {
        a_servo_feels_the_floor(ALL_TYPES[i], touch);
        a_servo_feels_the_floor(ALL_TYPES[i], TICKS[ALL_TYPES[i].number]);
        another_number_type_gives_no_force(ALL_TYPES[i]);
        a_servo_ticks_on_a_thread_while_the_world_steps(ALL_TYPES[i]);
    }
    a_bad_position_is_a_fault_on_both_sides();
    a_removed_tool_leaves_its_servo_in_free_space();
    what_is_no_servo_gives_no_force();
    bad_memory_and_a_foreign_relay_are_refused();
    return 0;
}
