// Joints through the C interface, against statics and Newton's laws.
#include "stage.h"
#include <string.h>

static const double MASS = 2;
static const PliantRoom ROOM = {.joints = 2, .glued_nodes = 2 * FACE_NODES};

// A joint of a new crate at the origin to the world.
static PliantJointDef crate_joint(Stage *stage, uint32_t kind) {
    PliantJointDef def = pliant_default_joint_def();
    def.kind = kind;
    def.first.collider = add_crate(stage, ZERO, MASS);
    return def;
}

static PliantJoint add(Stage *stage, const PliantJointDef *def) {
    PliantJoint joint = {0};
    OK(pliant_add_joint(stage->world, def, &joint));
    return joint;
}

static PliantJointReading reading_of(Stage *stage, PliantJoint joint) {
    PliantJointReading reading;
    OK(pliant_read_joint(stage->world, joint, &reading));
    return reading;
}

static void each_kind_bears_a_hanging_weight(Types types) {
    for (uint32_t kind = PLIANT_GLUE_JOINT; kind <= PLIANT_TETHER_JOINT; kind++) {
        Stage stage;
        start(&stage, types, ROOM);
        PliantJointDef def = crate_joint(&stage, kind);
        def.first.point.y = 0.1;
        def.second.point.y = 1;
        const PliantJoint joint = add(&stage, &def);
        run(stage.world, 30);
        CLOSE(reading_of(&stage, joint).force.y, MASS * GRAVITY, 0.01);
        EXPECT(!reading_of(&stage, joint).broken);
        EXPECT(fabs(state_of(&stage, def.first.collider).position.y) < 1e-3);
        finish(&stage);
    }
}

// It falls through 5 cm of slack, and then stretches the tether by m g / k.
static void an_elastic_tether_stretches_beyond_its_length(Types types) {
    Stage stage;
    start(&stage, types, ROOM);
    PliantJointDef def = crate_joint(&stage, PLIANT_TETHER_JOINT);
    def.second.point.y = 1;
    def.length = 1.05;
    def.stiffness = 200;
    def.damping = 30;
    add(&stage, &def);
    run(stage.world, 180);
    CLOSE(state_of(&stage, def.first.collider).position.y, -0.05 - MASS * GRAVITY / 200, 0.01);
    finish(&stage);
}

// A torque T spins a box up at T / I, where I = m s² / 6.
static void a_motor_reaches_its_speed_as_fast_as_its_torque_allows(Types types) {
    Stage stage;
    start(&stage, types, ROOM);
    PliantJointDef def = crate_joint(&stage, PLIANT_HINGE_JOINT);
    def.motor = (PliantMotor){.speed = 3, .max_torque = 0.04};
    const PliantJoint joint = add(&stage, &def);
    run(stage.world, 30);
    CLOSE(state_of(&stage, def.first.collider).spin.z, 0.04 / (MASS * SIDE * SIDE / 6) * 0.5, 0.01);
    CLOSE(reading_of(&stage, joint).torque.z, 0.04, 0.01);
    run(stage.world, 90);
    CLOSE(state_of(&stage, def.first.collider).spin.z, 3, 0.01);
    OK(pliant_set_motor(stage.world, joint, (PliantMotor){.speed = -2, .max_torque = 10}));
    run(stage.world, 30);
    CLOSE(state_of(&stage, def.first.collider).spin.z, -2, 0.01);
    finish(&stage);
}

static void a_brake_bears_the_moment_of_a_weight(Types types) {
    Stage stage;
    start(&stage, types, ROOM);
    PliantJointDef def = crate_joint(&stage, PLIANT_HINGE_JOINT);
    def.first.point.x = -0.1;
    def.motor.max_torque = 100;
    const PliantJoint joint = add(&stage, &def);
    run(stage.world, 60);
    CLOSE(reading_of(&stage, joint).torque.z, 0.1 * MASS * GRAVITY, 0.01);
    finish(&stage);
}

static void a_joint_breaks_only_above_its_force(Types types) {
    for (int weak = 0; weak < 2; weak++) {
        Stage stage;
        start(&stage, types, ROOM);
        PliantJointDef def = crate_joint(&stage, PLIANT_BALL_JOINT);
        def.break_force = (weak ? 0.9 : 1.1) * MASS * GRAVITY;
        const PliantJoint joint = add(&stage, &def);
        run(stage.world, 60);
        EXPECT(reading_of(&stage, joint).broken == weak);
        if (weak) {
            EXPECT(reading_of(&stage, joint).force.y == 0);
            CLOSE(state_of(&stage, def.first.collider).velocity.y, -GRAVITY, 0.04);
        }
        OK(pliant_remove_joint(stage.world, joint));
        finish(&stage);
    }
}

// One cube is glued to the world by its top, and another hangs from it by nodes of its own.
static void glue_bears_all_that_hangs_below_it(Types types) {
    Stage stage;
    start(&stage, types, ROOM);
    uint32_t nodes[FACE_NODES];
    PliantJointDef def = pliant_default_joint_def();
    def.kind = PLIANT_GLUE_JOINT;
    def.first.body = add_cube(&stage, 0);
    def.first.nodes = nodes;
    def.first.node_count = nodes_at(&stage, def.first.body, SIDE / 2, nodes);
    const PliantJoint upper = add(&stage, &def);
    def.first.node_count = 0;
    def.second.body = add_cube(&stage, -SIDE);
    def.second.nodes = nodes;
    def.second.node_count = nodes_at(&stage, def.second.body, -SIDE / 2, nodes);
    const PliantJoint lower = add(&stage, &def);
    run(stage.world, 180);
    CLOSE(reading_of(&stage, upper).force.y, 2 * cube_weight(&stage), 0.02);
    CLOSE(reading_of(&stage, lower).force.y, -cube_weight(&stage), 0.02);
    finish(&stage);
}

static void a_body_hangs_from_a_collider(Types types) {
    Stage stage;
    start(&stage, types, ROOM);
    const PliantJointDef weld = crate_joint(&stage, PLIANT_GLUE_JOINT);
    const PliantJoint upper = add(&stage, &weld);
    PliantJointDef def = pliant_default_joint_def();
    def.kind = PLIANT_TETHER_JOINT;
    def.first.body = add_cube(&stage, -1);
    def.first.point.y = -1;
    def.second.collider = weld.first.collider;
    const PliantJoint lower = add(&stage, &def);
    run(stage.world, 180);
    CLOSE(reading_of(&stage, lower).force.y, cube_weight(&stage), 0.02);
    CLOSE(reading_of(&stage, upper).force.y, cube_weight(&stage) + MASS * GRAVITY, 0.02);
    finish(&stage);
}

// Drag puts no force on a body at rest.
static void drag_does_not_change_what_a_joint_bears_at_rest(void) {
    Stage stage;
    start(&stage, (Types){PLIANT_F64, 3}, ROOM);
    uint32_t top[FACE_NODES];
    PliantJointDef def = pliant_default_joint_def();
    def.kind = PLIANT_GLUE_JOINT;
    def.first.body = add_cube(&stage, 0);
    def.first.nodes = top;
    def.first.node_count = nodes_at(&stage, def.first.body, SIDE / 2, top);
    const PliantJoint joint = add(&stage, &def);
    run(stage.world, 300);
    CLOSE(reading_of(&stage, joint).force.y, cube_weight(&stage), 0.002);
    finish(&stage);
}

static void a_joint_is_found_until_its_side_goes(void) {
    Stage stage;
    start(&stage, ALL_FLOATS[0], ROOM);
    PliantJointDef def = crate_joint(&stage, PLIANT_HINGE_JOINT);
    def.name = "axle";
    const PliantJoint joint = add(&stage, &def);
    PliantJoint found = {0};
    PliantJoint listed = {0};
    size_t count = 0;
    OK(pliant_find_joint(stage.world, "axle", &found));
    OK(pliant_joints(stage.world, &listed, 1, &count));
    EXPECT(found.id == joint.id && listed.id == joint.id && count == 1);

    OK(pliant_remove_collider(stage.world, def.first.collider));
    PliantJointReading reading;
    const PliantJoint stale[] = {joint, {0}, {UINT64_MAX}};
    for (size_t i = 0; i < sizeof stale / sizeof *stale; i++) {
        GIVES(PLIANT_STALE_HANDLE, pliant_read_joint(stage.world, stale[i], &reading));
        GIVES(PLIANT_STALE_HANDLE, pliant_set_motor(stage.world, stale[i], def.motor));
        GIVES(PLIANT_STALE_HANDLE, pliant_remove_joint(stage.world, stale[i]));
    }
    GIVES(PLIANT_NOT_FOUND, pliant_find_joint(stage.world, "axle", &found));
    GIVES(PLIANT_STALE_HANDLE, pliant_add_joint(stage.world, &def, NULL));
    finish(&stage);
}

static void a_refused_joint_changes_nothing(void) {
    Stage stage;
    start(&stage, ALL_FLOATS[0], ROOM);
    const PliantJointDef good = crate_joint(&stage, PLIANT_BALL_JOINT);
    const PliantJoint ball = add(&stage, &good);
    const PliantBody cube = add_cube(&stage, 1);
    const PliantCollider fixed = add_crate(&stage, (PliantVec3){1, 0, 0}, 0);
    const uint64_t before = hash_of(stage.world);

    const uint32_t missing = 1000;
    PliantJointDef bad[10];
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        bad[i] = good;
    }
    bad[0].kind = 4;
    bad[1].first = good.second;
    bad[2].first.body = cube;
    bad[3].second = good.first;
    bad[4].second.collider = fixed;
    bad[5].first.point.x = NAN;
    bad[6].kind = PLIANT_HINGE_JOINT;
    bad[6].axis = ZERO;
    bad[7].kind = PLIANT_TETHER_JOINT;
    bad[7].length = NAN;
    bad[8].motor.max_torque = 1;
    bad[9].kind = PLIANT_GLUE_JOINT;
    bad[9].second = (PliantJointSide){.body = cube, .nodes = &missing, .node_count = 1};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        GIVES(PLIANT_INVALID, pliant_add_joint(stage.world, &bad[i], NULL));
    }
    bad[9].second.nodes = NULL;
    GIVES(PLIANT_NULL_POINTER, pliant_add_joint(stage.world, &bad[9], NULL));
    GIVES(PLIANT_NULL_POINTER, pliant_add_joint(stage.world, NULL, NULL));
    GIVES(PLIANT_NULL_POINTER, pliant_read_joint(stage.world, ball, NULL));
    GIVES(PLIANT_INVALID, pliant_set_motor(stage.world, ball, (PliantMotor){1, 1}));
    EXPECT(hash_of(stage.world) == before);

    add(&stage, &good);
    GIVES(PLIANT_FULL, pliant_add_joint(stage.world, &good, NULL));
    EXPECT(strstr(pliant_last_error(stage.world), "joints") != NULL);
    finish(&stage);
}

// With no body in it, the world has no `extra` but what its room counts.
static void the_room_is_enough_for_a_chain(Types types) {
    enum { LINKS = 6 };
    PliantWorldDef world = pliant_default_world_def();
    world.number = types.number;
    world.dimension = types.dimension;
    world.spare.extra = 0;
    world.spare.contacts = 16;
    PliantRoom room = pliant_default_room();
    room.joints = LINKS;
    Stage stage = {0};
    size_t size = 0;
    OK(pliant_world_size_with(&world, &room, &size));
    OK(pliant_world_create_with(&world, &room, malloc(size), size, &stage.world));
    PliantJoint joints[LINKS];
    PliantJointDef def = pliant_default_joint_def();
    for (int link = 0; link < LINKS; link++) {
        def.second.collider = def.first.collider;
        def.first.collider = add_crate(&stage, (PliantVec3){0, -0.3 * link, 0}, MASS);
        def.first.point.y = 0.15 - 0.3 * link;
        joints[link] = add(&stage, &def);
    }
    run(stage.world, 60);
    for (int link = 0; link < LINKS; link++) {
        CLOSE(reading_of(&stage, joints[link]).force.y, (LINKS - link) * MASS * GRAVITY, 0.01);
    }
    finish(&stage);
}

static void bad_room_is_refused(void) {
    const PliantWorldDef def = pliant_default_world_def();
    const PliantRoom huge[] = {{.joints = UINT32_MAX}, {.actuators = UINT32_MAX}, {.glued_nodes = UINT32_MAX}};
    size_t size = 0;
    GIVES(PLIANT_NULL_POINTER, pliant_world_size_with(&def, NULL, &size));
    for (size_t i = 0; i < sizeof huge / sizeof *huge; i++) {
        GIVES(PLIANT_INVALID, pliant_world_size_with(&def, &huge[i], &size));
    }
    OK(pliant_world_size(&def, &size));
    void *memory = malloc(size);
    PliantWorld *world = NULL;
    GIVES(PLIANT_TOO_SMALL, pliant_world_create_with(&def, &ROOM, memory, size, &world));
    free(memory);
}

int main(void) {
    a_joint_is_found_until_its_side_goes();
    a_refused_joint_changes_nothing();
    bad_room_is_refused();
    for (int i = 0; i < FLOAT_TYPES; i++) {
        each_kind_bears_a_hanging_weight(ALL_FLOATS[i]);
        an_elastic_tether_stretches_beyond_its_length(ALL_FLOATS[i]);
        a_motor_reaches_its_speed_as_fast_as_its_torque_allows(ALL_FLOATS[i]);
        a_brake_bears_the_moment_of_a_weight(ALL_FLOATS[i]);
        a_joint_breaks_only_above_its_force(ALL_FLOATS[i]);
        glue_bears_all_that_hangs_below_it(ALL_FLOATS[i]);
        a_body_hangs_from_a_collider(ALL_FLOATS[i]);
        the_room_is_enough_for_a_chain(ALL_FLOATS[i]);
    }
    drag_does_not_change_what_a_joint_bears_at_rest();
    return 0;
}
