// The simulated handle through the C interface, against Newton's second law.
#include "expect.h"

static PliantSimulatedHandle handle_at(const PliantDevice *device, PliantVec3 position) {
    PliantSimulatedHandle handle;
    OK(pliant_simulated_handle_create(device, position, &handle));
    return handle;
}

static PliantSimulatedHandleReading push(PliantSimulatedHandle *handle, PliantVec3 motor, PliantVec3 hand, int ticks) {
    for (int tick = 0; tick < ticks; tick++) {
        OK(pliant_simulated_handle_tick(handle, motor, hand));
    }
    PliantSimulatedHandleReading reading;
    OK(pliant_simulated_handle_read(handle, &reading));
    return reading;
}

// v = (F - c) / b * (1 - exp(-t b / m)), and a push below the dry friction c moves nothing.
static void a_handle_approaches_its_terminal_velocity(void) {
    const PliantDevice device = {.mass = 0.2, .damping = 4, .friction = 0.25, .rate = 2000};
    PliantSimulatedHandle handle = handle_at(&device, ZERO);
    const PliantVec3 motor = {1, 0, 0.2};
    const PliantVec3 hand = {0, -2, 0};
    CLOSE(push(&handle, motor, hand, 100).velocity.x, 0.75 / 4 * (1 - exp(-1)), 1e-4);
    const PliantSimulatedHandleReading late = push(&handle, motor, hand, 1900);
    CLOSE(late.velocity.y, -1.75 / 4, 1e-6);
    CLOSE(late.position.y, -1.75 / 4 * (1 - 0.2 / 4), 1e-4);
    EXPECT(late.position.z == 0);
}

static void the_motor_is_late_and_the_encoders_round_down(void) {
    PliantDevice device = pliant_default_device();
    device.delay = 3;
    device.encoder_step = 0.001;
    PliantSimulatedHandle handle = handle_at(&device, (PliantVec3){0.0027, -0.0021, 0});
    const PliantVec3 motor = {1, 0, 0};
    const PliantSimulatedHandleReading early = push(&handle, motor, ZERO, 3);
    EXPECT(early.velocity.x == 0 && early.position.x == 0.0027);
    CLOSE(early.encoders.x, 0.002, 1e-12);
    CLOSE(early.encoders.y, -0.003, 1e-12);
    CLOSE(push(&handle, motor, ZERO, 1).velocity.x, motor.x / (device.mass * device.rate), 0.01);
}

// K = (b - B) / (T / 2 + delay), and no more than 2 c / step.
static void the_stiffest_coupling_is_the_lower_of_two_bounds(void) {
    PliantDevice device = {.mass = 0.1, .damping = 2, .rate = 1000, .delay = 1};
    double stiffness = 0;
    OK(pliant_stiffest_coupling(&device, 0.5, &stiffness));
    CLOSE(stiffness, 1.5 / 0.0015, 1e-12);
    device.friction = 0.01;
    device.encoder_step = 1e-4;
    OK(pliant_stiffest_coupling(&device, 0.5, &stiffness));
    CLOSE(stiffness, 2 * 0.01 / 1e-4, 1e-12);
    GIVES(PLIANT_INVALID, pliant_stiffest_coupling(&device, -1, &stiffness));
    GIVES(PLIANT_NULL_POINTER, pliant_stiffest_coupling(NULL, 0, &stiffness));
}

static void bad_input_is_refused(void) {
    PliantDevice device = pliant_default_device();
    PliantSimulatedHandle handle = {{0}};
    PliantSimulatedHandleReading reading;
    GIVES(PLIANT_NOT_CREATED, pliant_simulated_handle_tick(&handle, ZERO, ZERO));
    GIVES(PLIANT_NOT_CREATED, pliant_simulated_handle_read(&handle, &reading));
    GIVES(PLIANT_NULL_POINTER, pliant_simulated_handle_tick(NULL, ZERO, ZERO));
    GIVES(PLIANT_NULL_POINTER, pliant_simulated_handle_create(&device, ZERO, NULL));
    handle = handle_at(&device, ZERO);
    GIVES(PLIANT_INVALID, pliant_simulated_handle_tick(&handle, (PliantVec3){INFINITY, 0, 0}, ZERO));
    device.delay = 17;
    GIVES(PLIANT_INVALID, pliant_simulated_handle_create(&device, ZERO, &handle));
    EXPECT(push(&handle, ZERO, ZERO, 1).position.x == 0);
}

int main(void) {
    a_handle_approaches_its_terminal_velocity();
    the_motor_is_late_and_the_encoders_round_down();
    the_stiffest_coupling_is_the_lower_of_two_bounds();
    bad_input_is_refused();
    return 0;
}
