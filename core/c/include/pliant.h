// Pliant: soft bodies with no heap and no global state. SI units; y is up; in 2-D, z is ignored.
//
// Every call that can fail returns a PliantStatus, and changes nothing unless that is PLIANT_OK. A null
// or misaligned pointer, a short buffer and a stale handle are such failures. What cannot be checked is
// yours to keep: a pointer reaches as much memory as its type or its size says, buffers do not overlap,
// and one world is used by one thread at a time, as is one servo. Different worlds share nothing but
// their models.
//
// Generated from core/c/src by `core/c/header`; do not edit.

#ifndef PLIANT_H
#define PLIANT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The length of the `uint64_t` array that `pliant_world_load` needs for a model with that arena.
#define PLIANT_WORLD_WORDS(arena_size) ((PLIANT_RECORD_POINTERS * sizeof(void *) + (arena_size) + 7) / 8)

// What a world takes beside its arena, in pointers. `PLIANT_WORLD_WORDS` counts it.
#define PLIANT_RECORD_POINTERS 320

// What a call returns. `pliant_status_message` describes it, and `pliant_last_error` says more.
enum PliantStatus
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Done.
  PLIANT_OK = 0,
  // A pointer that is needed is null.
  PLIANT_NULL_POINTER = 1,
  // A pointer is not aligned for its type; memory for a world, a model or a servo needs a multiple of 8.
  PLIANT_MISALIGNED = 2,
  // A buffer is too short.
  PLIANT_TOO_SMALL = 3,
  // The handle's item has been removed, or never was.
  PLIANT_STALE_HANDLE = 4,
  // A world, a model, a servo, a relay or a simulated handle did not come from its own function, or its
  // memory has moved.
  PLIANT_NOT_CREATED = 5,
  // A value is not finite, or is out of range.
  PLIANT_INVALID = 6,
  // A limit of the world's capacity is used up.
  PLIANT_FULL = 7,
  // Nothing has that name or index.
  PLIANT_NOT_FOUND = 8,
  // The bytes are not a model or a snapshot.
  PLIANT_WRONG_FORMAT = 9,
  // The bytes are cut short, or fail their checksum.
  PLIANT_DAMAGED = 10,
  // A later format, or a number type, dimension or element that this build leaves out.
  PLIANT_UNSUPPORTED = 11,
  // A model or a servo of another number type or dimension, or a snapshot or a relay of another world.
  PLIANT_MISMATCH = 12,
  // A body would need more than 10,000 substeps in a step.
  PLIANT_TOO_STIFF = 13,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PliantStatus PliantStatus;
#else
typedef int32_t PliantStatus;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The number types. A model is baked for one, and runs in a world of that type.
enum PliantNumber
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // `float`.
  PLIANT_F32 = 1,
  // `double`.
  PLIANT_F64 = 2,
  // 32-bit fixed point.
  PLIANT_FIXED = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PliantNumber PliantNumber;
#else
typedef uint32_t PliantNumber;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The shapes of a collider or of a tool's part, each centred on its position.
enum PliantShapeKind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Solid below y = 0.
  PLIANT_PLANE = 0,
  // Of `radius`.
  PLIANT_SPHERE = 1,
  // Of `size`.
  PLIANT_BOX = 2,
  // Of `radius` along y, with a straight part of `length`.
  PLIANT_CAPSULE = 3,
  // A mesh, which is baked: see `pliant_add_mesh_collider`.
  PLIANT_MESH = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PliantShapeKind PliantShapeKind;
#else
typedef uint32_t PliantShapeKind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The shapes of a simple body.
enum PliantSimpleShape
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // A solid box of `size`. Solids are finite elements, which fixed point does not have.
  PLIANT_SIMPLE_BOX = 0,
  // A solid ball of `radius`.
  PLIANT_SIMPLE_BALL = 1,
  // A skin of `radius`, `wall` thick, around a gas at `pressure`.
  PLIANT_SIMPLE_BALLOON = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PliantSimpleShape PliantSimpleShape;
#else
typedef uint32_t PliantSimpleShape;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a joint holds together.
enum PliantJointKind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // The `nodes` of each side are tied to the other side. With no nodes at all, a free collider is welded
  // to the other side.
  PLIANT_GLUE_JOINT = 0,
  // The sides share the first side's `point`, and turn freely about it.
  PLIANT_BALL_JOINT = 1,
  // They share that point, and turn only about `axis` through it. A rod cannot have one.
  PLIANT_HINGE_JOINT = 2,
  // A string of `length` between the `point` of each side. It pulls, and never pushes.
  PLIANT_TETHER_JOINT = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PliantJointKind PliantJointKind;
#else
typedef uint32_t PliantJointKind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The kinds of actuator.
enum PliantActuatorKind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // A string with no mass that does not stretch. It slides through its `points` with no friction, and is
  // tied to the last.
  PLIANT_CABLE = 0,
  // A hollow that holds a fluid. Its `points` are its closed wall: the corners of triangles that are
  // anticlockwise from within, or in 2-D the ends of segments with the hollow on their right. It leaks
  // once the body has torn or been cut.
  PLIANT_CAVITY = 1,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PliantActuatorKind PliantActuatorKind;
#else
typedef uint32_t PliantActuatorKind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What an actuator is told to have. It reports the other quantity.
enum PliantDrive
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Of a cable, in newtons.
  PLIANT_DRIVE_TENSION = 0,
  // The metres by which a cable is shorter than when it was added. It is slack where the body asks for less.
  PLIANT_DRIVE_PULL = 1,
  // Of a cavity, in pascals above that outside.
  PLIANT_DRIVE_PRESSURE = 2,
  // Of a cavity, as a factor on its volume at rest.
  PLIANT_DRIVE_VOLUME = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PliantDrive PliantDrive;
#else
typedef uint32_t PliantDrive;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a tool does beyond pressing.
enum PliantInstrumentKind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Nothing.
  PLIANT_PROBE = 0,
  // It punctures, and is held to its track.
  PLIANT_NEEDLE = 1,
  // It cuts voxels.
  PLIANT_BLADE = 2,
  // It takes hold by friction.
  PLIANT_JAWS = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum PliantInstrumentKind PliantInstrumentKind;
#else
typedef uint32_t PliantInstrumentKind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Carries a servo's poses into its world, and the world's local model of the contact back. Use it on the
// world's thread.
typedef struct PliantRelay PliantRelay;

// The haptic loop of a tool, from `pliant_split_tool`. One thread or interrupt may call it while another steps
// the world. Its calls take a bounded time and no lock, and touch neither the world nor `pliant_last_error`.
// Unlike other calls, a tick that fails still writes its force and torque, as zeros.
typedef struct PliantServo PliantServo;

// A simulation. It lives in the memory that was given to `pliant_world_create` or `pliant_world_load`, which must
// not move, and owns nothing else: to destroy it, free that memory.
typedef struct PliantWorld PliantWorld;

// Names a body of one world. Zero names none, and a handle goes stale when its item is removed.
typedef struct PliantBody {
  uint64_t id;
} PliantBody;

// A material point: `nodes[0]`, plus each weight times the way from there to the next of the other three.
typedef struct PliantAnchor {
  uint32_t nodes[4];
  float weights[3];
} PliantAnchor;

// A position, a velocity or a force. In 2-D z is ignored going in, and zero coming out.
typedef struct PliantVec3 {
  double x;
  double y;
  double z;
} PliantVec3;

// A cable or a cavity. Start from `pliant_default_actuator_def`.
typedef struct PliantActuatorDef {
  // To find it by. It is not kept. Default null.
  const char *name;
  // Needed.
  struct PliantBody body;
  // Needed: material points of the body. The list is copied.
  const struct PliantAnchor *points;
  size_t point_count;
  // A `PliantActuatorKind`. Default a cable.
  uint32_t kind;
  // A `PliantDrive` that suits the kind. Default a tension.
  uint32_t drive;
  // In the unit of `drive`. Default 0.
  double value;
  // The seconds in which it gets there, with a smooth start and end. Default 0.
  double over;
  // The fixed place in the world that a cable is pulled from, if `has_from`.
  struct PliantVec3 from;
  // Default false, for a cable that is wound in at its first point.
  bool has_from;
} PliantActuatorDef;

// Names a cable or a cavity.
typedef struct PliantActuator {
  uint64_t id;
} PliantActuator;

// An actuator as it is now. The quantities of the other kind are zero.
typedef struct PliantActuatorReading {
  // Of a cable, in newtons: the mean over the last step.
  double tension;
  // Of a cable's path, in metres.
  double length;
  // Of a cavity, in pascals: the mean over the last step.
  double pressure;
  // Of a cavity, in cubic metres.
  double volume;
  // A `PliantActuatorKind`.
  uint32_t kind;
} PliantActuatorReading;

// A checked view of a model's bytes, which any number of bodies and worlds can share. Copy it freely.
// The bytes must stay where they are, unchanged, while a world that has met them is in use.
typedef struct PliantModel {
  // Not for reading or writing.
  uint64_t opaque[4];
} PliantModel;

// A rotation, of any length but zero; {0, 0, 0, 1} is none. In 2-D it must be about z.
typedef struct PliantQuat {
  double x;
  double y;
  double z;
  double w;
} PliantQuat;

// An instance of a model's body. Start from `pliant_default_body_def`.
typedef struct PliantBodyDef {
  // Needed.
  const struct PliantModel *model;
  // To find it by. It is not kept. Default null.
  const char *name;
  // Which of the model's bodies. Default 0.
  uint32_t index;
  // Of its centre of mass. Default the origin.
  struct PliantVec3 position;
  // About its centre of mass, from the way that it lies in its model. Default none.
  struct PliantQuat rotation;
  // m/s. Default still.
  struct PliantVec3 velocity;
  // rad/s; about z in 2-D. Default none.
  struct PliantVec3 spin;
} PliantBodyDef;

// A body as a whole.
typedef struct PliantBodyInfo {
  // The centre of mass, and its velocity.
  struct PliantVec3 centroid;
  struct PliantVec3 velocity;
  // About the centre of mass; along z in 2-D.
  struct PliantVec3 angular_momentum;
  // The corners of the nodes' bounds.
  struct PliantVec3 min;
  struct PliantVec3 max;
  // Cubic metres, now and at rest.
  double volume;
  double rest_volume;
  // Joules.
  double kinetic_energy;
  double elastic_energy;
  // Of its gas, as `pliant_set_pressure` takes it.
  double pressure;
  uint32_t nodes;
  // The parts that nothing joins.
  uint32_t pieces;
  // In the last step.
  uint32_t substeps;
  bool has_gas;
  // Whether it went non-finite, and was stopped.
  bool contained;
} PliantBodyInfo;

// What one instance is made of. Start from `pliant_get_material`.
typedef struct PliantMaterial {
  // The factor on the model's Young's modulus and viscosity. The cost grows as its root.
  double stiffness;
  // Kilograms.
  double mass;
  // 1/s: how fast motion within the body dies away.
  double damping;
  // 1/s: a force of -drag * mass * velocity.
  double drag;
  // Coulomb's coefficient.
  double friction;
  // From 0 to 1.
  double restitution;
} PliantMaterial;

// A collider. Start from `pliant_default_collider_def`.
typedef struct PliantColliderDef {
  // To find it by. It is not kept. Default null.
  const char *name;
  // A `PliantShapeKind`. Default a plane.
  uint32_t shape;
  double radius;
  double length;
  // The whole length of each side.
  struct PliantVec3 size;
  // Default the origin.
  struct PliantVec3 position;
  // Default none.
  struct PliantQuat rotation;
  // m/s, kept until it is changed. Default still.
  struct PliantVec3 velocity;
  // rad/s about its position, likewise; about z in 2-D. Default none.
  struct PliantVec3 spin;
  // Kilograms, of a sphere, box or capsule that Pliant itself lets fall and be pushed. Default 0, for
  // one that only you move.
  double mass;
  // Coulomb's coefficient; a contact takes the geometric mean of its two sides. Default 0.5.
  double friction;
  // From 0 to 1; a contact takes the larger of its two sides. Default 0.
  double restitution;
} PliantColliderDef;

// Names a collider, as `PliantBody` does a body.
typedef struct PliantCollider {
  uint64_t id;
} PliantCollider;

// A blade's edge.
typedef struct PliantEdge {
  struct PliantVec3 heel;
  struct PliantVec3 tip;
} PliantEdge;

// How far a body has been cut, in faces between its finest cells.
typedef struct PliantCutting {
  // Those that the coming steps have yet to sever.
  uint32_t pending;
  // Those that are open.
  uint32_t severed;
  // The most that can be; zero for a body that cannot be cut.
  uint32_t room;
} PliantCutting;

// One element: a cell, or some of the quarters (eighths in 3-D) of a block of cells.
typedef struct PliantVoxel {
  // Its block is 2 to this power cells wide.
  uint32_t level;
  // A bit for each quarter that it has. A quarter's number has bit 0 set at the far end of x, and so on.
  uint32_t quarters;
  // Entry x + 3y + 9z is the node that lies so many halves of the block from its low corner, or
  // `UINT32_MAX` where it has none.
  uint32_t nodes[27];
} PliantVoxel;

// The mechanics and the timing of a haptic device, the same along each axis, as felt at the handle. Start from
// `pliant_default_device`.
typedef struct PliantDevice {
  // The moving mass, in kilograms. Default 0.1.
  double mass;
  // Its own viscous damping, in N s/m. Default 1.
  double damping;
  // Its own dry friction, in newtons. Default 0.
  double friction;
  // The encoders' resolution, in metres for each count. Default 0, which is exact.
  double encoder_step;
  // Ticks in a second. Default 1000.
  double rate;
  // Whole ticks from a reading until its force acts, at most 16. Default 0.
  uint32_t delay;
} PliantDevice;

// A device that moves, to close a haptic loop with no hardware. It does not turn, and belongs to no world. Copy
// it freely.
typedef struct PliantSimulatedHandle {
  // Not for reading or writing.
  uint64_t opaque[80];
} PliantSimulatedHandle;

// Where a simulated handle is.
typedef struct PliantSimulatedHandleReading {
  // What the encoders say: the position, rounded down to a whole step.
  struct PliantVec3 encoders;
  // The exact position, in metres.
  struct PliantVec3 position;
  // m/s.
  struct PliantVec3 velocity;
} PliantSimulatedHandleReading;

// Your vertex buffer. A position and a normal are three `float`s each, at any alignment. The other bytes
// are left alone and none is read, so it may be mapped memory of a GPU. Start from `pliant_default_vertices`.
typedef struct PliantVertices {
  // Needed, with its size in bytes.
  void *data;
  size_t size;
  // Bytes from one vertex to the next. Default 24.
  uint32_t stride;
  // Default 0.
  uint32_t position_offset;
  // Negative for no normals. Default 12.
  int32_t normal_offset;
  // Is taken from every position, so that `float` stays precise far out. Default zero.
  struct PliantVec3 origin;
} PliantVertices;

// The surface that a body is drawn with. Its first vertices are the source mesh's, in their order.
typedef struct PliantSurface {
  // Triangles, anticlockwise from outside; in 2-D, segments with the inside on their left. The list
  // lasts until the world next changes.
  const uint32_t *indices;
  uint32_t index_count;
  uint32_t vertex_count;
  // The most that there can be of each, however the body is cut.
  uint32_t most_indices;
  uint32_t most_vertices;
  // The indices from this one on are those of cut faces.
  uint32_t first_cut_index;
  // Changes whenever the indices do. After `pliant_restore`, read them again in any case.
  uint32_t revision;
} PliantSurface;

// A spring that tore.
typedef struct PliantTear {
  struct PliantBody body;
  // Midway between its ends.
  struct PliantVec3 position;
  // Its number in that body.
  uint32_t spring;
} PliantTear;

// Two things that pushed each other, with all their points of contact added up. One side is `body`, or
// `collider` for a free collider; the other is `other_body` or `other_collider`. The rest are zero.
typedef struct PliantContact {
  struct PliantBody body;
  struct PliantCollider collider;
  struct PliantBody other_body;
  struct PliantCollider other_collider;
  // On the first side, friction included, in N s.
  struct PliantVec3 impulse;
  // Where they pushed hardest, and the normal there, into the first side.
  struct PliantVec3 position;
  struct PliantVec3 normal;
  // Newtons along the normal at that point.
  double peak_force;
} PliantContact;

// What all bodies and free colliders move in: both fluids drag, and the water buoys. Start from
// `pliant_get_fluids`. By default there is neither.
typedef struct PliantFluids {
  // The velocity of the air, in m/s.
  struct PliantVec3 wind;
  // kg/m³. It is about 1.2 at sea level.
  double air_density;
  // The height of the still water's surface, in metres against gravity.
  double water_level;
  // kg/m³. With zero there is no water.
  double water_density;
} PliantFluids;

// One rigid part of a tool. Start from `pliant_default_tool_part`.
typedef struct PliantToolPart {
  // `PLIANT_SPHERE`, `PLIANT_BOX` or `PLIANT_CAPSULE`. Default a sphere.
  uint32_t shape;
  // Metres. Default 0.01.
  double radius;
  // Of a capsule's straight part, in metres. Default 0.
  double length;
  // The whole length of each side of a box, in metres. Default 0.
  struct PliantVec3 size;
  // Of its centre. Default the tool's origin.
  struct PliantVec3 position;
  // Default none.
  struct PliantQuat rotation;
} PliantToolPart;

// A ball that a hand moves. It takes one of the capacity's `tools`. Start from `pliant_default_tool_def`.
typedef struct PliantToolDef {
  // Metres. Default 0.01.
  double radius;
  // Of the spring from the device to the ball, in N/m. Default 1000.
  double stiffness;
  // N s/m, beside that spring. Default 0.
  double damping;
  // Newtons. Default 10.
  double max_force;
  // m/s. A position further from the last than this allows is a fault. Default 10.
  double max_speed;
  // Default 0.5.
  double friction;
  // Calls of `pliant_touch` in a second. Default 0, which is one a step.
  double rate;
  // Newtons. Pressed harder than this, voxels part under the ball. Default infinity.
  double cut_force;
  // Of the device's frame. Default the world's.
  struct PliantVec3 position;
  struct PliantQuat rotation;
  // Default null, for none.
  const char *name;
  // Whether the passivity controller acts. Default true.
  bool passivity;
} PliantToolDef;

// A needle of the tool's `radius`. Its tip is the tool's origin, and its shaft runs from there along y.
typedef struct PliantNeedleDef {
  // The force along the needle at which its tip breaks a surface, in newtons. Needed.
  double puncture_force;
  // The force on its tip as that goes on, in newtons. Default 0.
  double cutting_force;
  // The force along the shaft, in newtons for each metre that is inside. Default 0.
  double friction;
  // Metres. Default 0.15.
  double length;
  // E times I of the shaft, in N m^2, which then bends as a rod. Default 0, for a rigid one.
  double bending_stiffness;
} PliantNeedleDef;

// A scalpel. Its blade is the tool's first part, without its thinnest side; or a square in the plane of x and y
// that reaches the tool's `radius` from its origin.
typedef struct PliantBladeDef {
  // The work of a cut, in J/m². Needed.
  double toughness;
} PliantBladeDef;

// Forceps: two round jaws that hang from the tool's origin along -y, and open along x. Unless the tool
// has parts, its ball stays at their hinge.
typedef struct PliantJawsDef {
  // Of each jaw, in metres. Needed.
  double length;
  // The diameter of each, in metres. Needed.
  double width;
  // The most that each presses with, in newtons. Together they hold twice that, times the friction. Needed.
  double grip_force;
  // The angle between them at the start and while the grip is open, in radians up to pi/2. Default 0.5.
  double open;
} PliantJawsDef;

// A tool that has a shape and feels torque. Start from `pliant_default_instrument_def`.
typedef struct PliantInstrumentDef {
  // What it has in common with a ball.
  struct PliantToolDef tool;
  // Up to 6 parts, in place of the ball or beside a needle or jaws. They are copied. Default none.
  const struct PliantToolPart *parts;
  size_t part_count;
  // Of the spring against turning, in N m/rad. Default 0: `stiffness` times the square of how far the tool
  // reaches from its origin. A probe with no parts always turns with the device.
  double turn_stiffness;
  // The largest torque on the hand, in N m. Default 0: `max_force` times that reach.
  double max_torque;
  // Seconds from a reading until its force acts, for the passivity observer; up to 4 ticks count. Default 0.
  double delay;
  // A `PliantInstrumentKind`, which says which of the next three is read. Default a probe.
  uint32_t kind;
  struct PliantNeedleDef needle;
  struct PliantBladeDef blade;
  struct PliantJawsDef jaws;
} PliantInstrumentDef;

// Room for what the program adds, beyond the scene's own. `pliant_reserve` counts it for bodies. Joints and
// actuators are in `PliantRoom`.
typedef struct PliantCapacity {
  // Bodies, each instance counted. Default 0.
  uint32_t bodies;
  // Nodes of all bodies together. Default 0.
  uint32_t nodes;
  // Default 8.
  uint32_t colliders;
  // Default 8.
  uint32_t pins;
  // Default 4.
  uint32_t grabs;
  // Pairs of features that touch or are about to, at 160 bytes each. Default 0. Set it back to 0 after
  // `pliant_reserve` for a smaller world whose bodies pass through each other, with no contact events.
  uint32_t contacts;
  // The points and facets of all bodies' contact surfaces. Default 0.
  uint32_t hull_points;
  uint32_t hull_facets;
  // Haptic tools. `pliant_reserve_instrument` counts this and the next. Default 0.
  uint32_t tools;
  // More room for the facets and the nodes that tools touch, shared equally among them. Default 0.
  uint32_t tool_contacts;
  // Bytes for what differs between bodies, and 20 for each pinned node (36 in `double`). Default 4096.
  uint32_t extra;
} PliantCapacity;

// What a world is made from. Start from `pliant_default_world_def`.
typedef struct PliantWorldDef {
  // A model whose whole scene is set up: bodies, colliders, pins, gravity and step. Default null, for an
  // empty world with the Earth's gravity and a step of 1/60 s.
  const struct PliantModel *scene;
  // A `PliantNumber`, for a world without a scene. Default `PLIANT_F32`.
  uint32_t number;
  // Likewise. Default 3.
  uint32_t dimension;
  // The most vertices of one body that `pliant_skin` can take, at 32 bytes each. The scene's bodies are
  // counted in any case. Default 0.
  uint32_t vertices;
  // The most events of each kind that one call of `pliant_step` or `pliant_advance` keeps. Default 64.
  uint32_t events;
  struct PliantCapacity spare;
} PliantWorldDef;

// Names a haptic tool.
typedef struct PliantTool {
  uint64_t id;
} PliantTool;

// Where a tool is and what it feels, along the world's axes.
typedef struct PliantToolReading {
  // The centre of the ball to draw, which stays outside the bodies.
  struct PliantVec3 position;
  // On the hand at the last touch, in newtons.
  struct PliantVec3 force;
  // On the bodies: the mean over the last step.
  struct PliantVec3 body_force;
  // Whether it is in the world at all.
  bool present;
  // Whether it holds a point of a body.
  bool holding;
} PliantToolReading;

// All that is known of a tool, along the world's axes.
typedef struct PliantInstrumentReading {
  // What `pliant_read_tool` gives. Its `position` is the tool's origin.
  struct PliantToolReading tool;
  // Of the tool to draw, which may differ from the device's.
  struct PliantQuat rotation;
  // On the hand at the last touch, in N m about the device's position; along z in 2-D.
  struct PliantVec3 torque;
  // The metres from a needle's tip to where it went into a body.
  double depth;
  // The angle between its jaws, in radians.
  double opening;
} PliantInstrumentReading;

// Does the job at `index` of `jobs`.
typedef void (*PliantRunJob)(void *jobs, uint32_t index);

// Calls `run(jobs, index)` once for each index below `count`, in any order and on any threads, and returns
// when all have ended. It must not call the world.
typedef void (*PliantParallelFor)(void *user, PliantRunJob run, void *jobs, uint32_t count);

// One side of a joint: a body, a collider that has a mass, or with both handles zero the world.
typedef struct PliantJointSide {
  struct PliantBody body;
  struct PliantCollider collider;
  // Where it is joined, in the world's coordinates now. Glue has no point, and only a tether uses that of
  // the second side. Default the origin.
  struct PliantVec3 point;
  // For glue: nodes of `body`. The list is copied. Default none.
  const uint32_t *nodes;
  size_t node_count;
} PliantJointSide;

// What turns a hinge.
typedef struct PliantMotor {
  // The spin of the first side about the axis, less that of the second, in rad/s. With zero it is a brake.
  double speed;
  // N m. With zero the hinge turns freely.
  double max_torque;
} PliantMotor;

// A joint. Start from `pliant_default_joint_def`.
typedef struct PliantJointDef {
  // To find it by. It is not kept. Default null.
  const char *name;
  // A `PliantJointKind`. Default a ball joint.
  uint32_t kind;
  // Needed: a body or a free collider.
  struct PliantJointSide first;
  // Default the world.
  struct PliantJointSide second;
  // Of a hinge, of any length but zero; along z in 2-D. Default z.
  struct PliantVec3 axis;
  // Of a tether, in metres. Only an elastic one may be shorter than the distance of its points. Default
  // -1: any negative length stands for that distance.
  double length;
  // Against the parting of its points, in N/m for the whole joint. Default infinity, which is rigid.
  double stiffness;
  // N s/m, beside a finite `stiffness`. Default 0.
  double damping;
  // It breaks once its mean force over a step is more than so many newtons. Default infinity.
  double break_force;
  // Of a hinge. Default none.
  struct PliantMotor motor;
  // Whether its two sides touch each other while it holds. Default false.
  bool collide;
} PliantJointDef;

// Names a joint.
typedef struct PliantJoint {
  uint64_t id;
} PliantJoint;

// What a joint bore in the last step.
typedef struct PliantJointReading {
  // Its mean force on its first side, in newtons.
  struct PliantVec3 force;
  // Its mean torque on that side, in N m about its point there, or about the middle of what is glued;
  // along z in 2-D.
  struct PliantVec3 torque;
  // Whether it has broken. It then holds nothing, and stays until it is removed.
  bool broken;
} PliantJointReading;

// Names a load or a pressure.
typedef struct PliantLoad {
  uint64_t id;
} PliantLoad;

// What a model holds.
typedef struct PliantModelInfo {
  // A `PliantNumber`.
  uint32_t number;
  // 2 or 3.
  uint32_t dimension;
  // How many bodies it has. They are numbered from 0, in the scene's order.
  uint32_t bodies;
  // Its length in bytes.
  size_t size;
  // JSON that the baker left for tools, with no terminating zero.
  const char *notes;
  size_t notes_length;
} PliantModelInfo;

// Where a ray enters a body.
typedef struct PliantHit {
  // Zero if the ray hit nothing.
  struct PliantBody body;
  // Metres from the ray's origin.
  double distance;
  struct PliantVec3 position;
  // Outward, of unit length.
  struct PliantVec3 normal;
  // The material point there, to grab or to strike.
  struct PliantAnchor anchor;
} PliantHit;

// A spring from a material point to a target, such as a mouse. Any stiffness is stable. Start from
// `pliant_default_grab_def`.
typedef struct PliantGrabDef {
  struct PliantBody body;
  struct PliantAnchor anchor;
  struct PliantVec3 target;
  // N/m. Default 1000.
  double stiffness;
  // N s/m, against the point's velocity. Default 0.
  double damping;
  // Newtons. Default infinity.
  double max_force;
} PliantGrabDef;

// Names a grab.
typedef struct PliantGrab {
  uint64_t id;
} PliantGrab;

// Names a pin.
typedef struct PliantPin {
  uint64_t id;
} PliantPin;

// What a call of `pliant_step` or `pliant_advance` did. The world stays valid whatever it says.
typedef struct PliantReport {
  // The part of a step that is left over, from 0 up to 1.
  double fraction;
  // Seconds that were given up, because they needed more steps than allowed.
  double dropped_seconds;
  // The steps that it took.
  uint32_t steps;
  // Events that found no room.
  uint32_t dropped_events;
  // Bodies that went non-finite. Each is put back to its rest shape, and moves no more.
  uint32_t non_finite;
  // Bodies in fixed point in which a value left its range.
  uint32_t range_exceeded;
  // Times that the solver fell short: implicit solves that gave up short of their tolerance, and the counts
  // `deep_contacts`, `inside_out`, `slowed`, `energy_gained` and `overstretched`. `pliant_report_count` gives each.
  uint32_t not_converged;
  // Pairs that found no room among the capacity's `contacts`, and may pass through each other.
  uint32_t contacts_dropped;
  // Touches of a tool whose position was not finite or had jumped.
  uint32_t tool_faults;
  // Tools that touched more facets than the capacity's `tool_contacts` has room for.
  uint32_t tool_overflow;
  // Cuts that ended short because their body's room for cutting was used up.
  uint32_t cuts_stopped;
} PliantReport;

// Room for the joints and actuators that the program adds, beyond the scene's own. It counts their share of
// `extra` by itself. Start from `pliant_default_room`, and give it to `pliant_world_size_with` and
// `pliant_world_create_with`.
typedef struct PliantRoom {
  // Joints also need some `contacts` in the capacity, as free colliders do. Default 0.
  uint32_t joints;
  // The glued nodes of all joints together. Default 0.
  uint32_t glued_nodes;
  // Cables and cavities. Default 0.
  uint32_t actuators;
  // The points of all of those together. Default 0.
  uint32_t actuator_points;
} PliantRoom;

// A body that is made while the program runs. Start from `pliant_default_simple_def`.
typedef struct PliantSimpleDef {
  // A `PliantNumber`. Default `PLIANT_F32`.
  uint32_t number;
  // Default 3. A 2-D body is a sheet 1 m thick.
  uint32_t dimension;
  // A `PliantSimpleShape`. Default a box.
  uint32_t shape;
  // Along its longest side, from 2 to 32. Default 4. A solid costs as its fourth power.
  uint32_t cells;
  // The whole length of each side. Default 0.2 m.
  struct PliantVec3 size;
  // Default 0.1 m.
  double radius;
  // Default 2 mm.
  double wall;
  // Above the ambient. Default 200 Pa.
  double pressure;
  // Young's modulus. Default 50,000 Pa. The cost grows as its root.
  double young;
  // Poisson's ratio of a solid. Default 0.3.
  double poisson;
  // Default 1000 kg/m³.
  double density;
} PliantSimpleDef;

// A triangle of a shell or a cloth.
typedef struct PliantShellFacet {
  // Its corners, among the positions that `pliant_nodes` writes.
  uint32_t nodes[3];
  // False once it has torn away.
  bool intact;
} PliantShellFacet;

// A world as a whole.
typedef struct PliantWorldInfo {
  // The steps taken so far.
  uint64_t steps;
  // The seconds simulated so far.
  double time;
  // The seconds of one step.
  double step;
  struct PliantVec3 gravity;
  // How many numbers the kernels handle at once; 1 is scalar.
  uint32_t lanes;
} PliantWorldInfo;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// A cable with no tension. It lacks its body and its points.
struct PliantActuatorDef pliant_default_actuator_def(void);

// Gives a body a cable or a cavity, which goes when the body is removed. The world needs room for it: see
// `PliantRoom`. `actuator` may be null.
PliantStatus pliant_add_actuator(struct PliantWorld *world,
                                 const struct PliantActuatorDef *def,
                                 struct PliantActuator *actuator);

// Takes a cable or a cavity away.
PliantStatus pliant_remove_actuator(struct PliantWorld *world, struct PliantActuator actuator);

// The first cable or cavity of that name.
PliantStatus pliant_find_actuator(struct PliantWorld *world,
                                  const char *name,
                                  struct PliantActuator *actuator);

// Counts and lists the cables and cavities, as `pliant_bodies` does the bodies.
PliantStatus pliant_actuators(struct PliantWorld *world,
                              struct PliantActuator *actuators,
                              size_t capacity,
                              size_t *count);

// Leads an actuator to `value` of a `PliantDrive`, smoothly in `over` seconds from now. To change a volume
// or a pull in each step, give the step's own length, so that it does not jump.
PliantStatus pliant_drive(struct PliantWorld *world,
                          struct PliantActuator actuator,
                          uint32_t drive,
                          double value,
                          double over);

// A cable's tension and length, or a cavity's pressure and volume.
PliantStatus pliant_read_actuator(struct PliantWorld *world,
                                  struct PliantActuator actuator,
                                  struct PliantActuatorReading *reading);

// Counts and lists the places that a cable runs through now, as `pliant_bodies` does the bodies. Its `from`
// comes first, if it has one. A cavity has none.
PliantStatus pliant_cable_path(struct PliantWorld *world,
                               struct PliantActuator actuator,
                               struct PliantVec3 *points,
                               size_t capacity,
                               size_t *count);

// A model's first body, still at the origin. It lacks only its model.
struct PliantBodyDef pliant_default_body_def(void);

// Adds an instance, which shares its rest data with every other. `body` may be null.
PliantStatus pliant_add_body(struct PliantWorld *world,
                             const struct PliantBodyDef *def,
                             struct PliantBody *body);

// Removes a body, with its pins, grabs, joints and actuators.
PliantStatus pliant_remove_body(struct PliantWorld *world, struct PliantBody body);

// The first body of that name.
PliantStatus pliant_find_body(struct PliantWorld *world, const char *name, struct PliantBody *body);

// Counts the bodies, and lists them unless `bodies` is null. `count` is set even if they do not fit.
PliantStatus pliant_bodies(struct PliantWorld *world,
                           struct PliantBody *bodies,
                           size_t capacity,
                           size_t *count);

// Whether a body sleeps now. Whatever touches or changes it wakes it.
PliantStatus pliant_is_asleep(struct PliantWorld *world, struct PliantBody body, bool *asleep);

// Adds a body up. It costs about as much as ten substeps.
PliantStatus pliant_body_info(struct PliantWorld *world, struct PliantBody body, struct PliantBodyInfo *info);

// What a body is made of now.
PliantStatus pliant_get_material(struct PliantWorld *world,
                                 struct PliantBody body,
                                 struct PliantMaterial *material);

// Changes what a body is made of. Other instances of its model keep theirs.
PliantStatus pliant_set_material(struct PliantWorld *world,
                                 struct PliantBody body,
                                 const struct PliantMaterial *material);

// Changes the pressure of a body's gas, in pascals above the ambient at the rest volume.
PliantStatus pliant_set_pressure(struct PliantWorld *world, struct PliantBody body, double pressure);

// Strikes a material point with an impulse, in N s. The nodes around it take all of it at first.
PliantStatus pliant_apply_impulse(struct PliantWorld *world,
                                  struct PliantBody body,
                                  struct PliantAnchor point,
                                  struct PliantVec3 impulse);

// Adds a velocity in m/s to a whole body, and a spin in rad/s about its centre of mass.
PliantStatus pliant_add_velocity(struct PliantWorld *world,
                                 struct PliantBody body,
                                 struct PliantVec3 velocity,
                                 struct PliantVec3 spin);

// A floor.
struct PliantColliderDef pliant_default_collider_def(void);

// Adds a collider. `collider` may be null.
PliantStatus pliant_add_collider(struct PliantWorld *world,
                                 const struct PliantColliderDef *def,
                                 struct PliantCollider *collider);

// Adds a collider that shares the mesh of the one called `name` in a model. `def` gives all but the shape.
// `collider` may be null.
PliantStatus pliant_add_mesh_collider(struct PliantWorld *world,
                                      const struct PliantModel *model,
                                      const char *name,
                                      const struct PliantColliderDef *def,
                                      struct PliantCollider *collider);

// Removes a collider, with its joints.
PliantStatus pliant_remove_collider(struct PliantWorld *world, struct PliantCollider collider);

// The first collider of that name.
PliantStatus pliant_find_collider(struct PliantWorld *world,
                                  const char *name,
                                  struct PliantCollider *collider);

// Counts and lists the colliders, as `pliant_bodies` does the bodies.
PliantStatus pliant_colliders(struct PliantWorld *world,
                              struct PliantCollider *colliders,
                              size_t capacity,
                              size_t *count);

// A collider as it is now, without its name.
PliantStatus pliant_get_collider(struct PliantWorld *world,
                                 struct PliantCollider collider,
                                 struct PliantColliderDef *def);

// Puts a collider somewhere else at once. To push bodies on its way, give it a velocity too.
PliantStatus pliant_place_collider(struct PliantWorld *world,
                                   struct PliantCollider collider,
                                   struct PliantVec3 position,
                                   struct PliantQuat rotation);

// Sets a collider moving in m/s, and turning about its position in rad/s.
PliantStatus pliant_set_collider_velocity(struct PliantWorld *world,
                                          struct PliantCollider collider,
                                          struct PliantVec3 velocity,
                                          struct PliantVec3 spin);

// The force of the bodies on a collider, in newtons: the mean over the last step.
PliantStatus pliant_collider_force(struct PliantWorld *world,
                                   struct PliantCollider collider,
                                   struct PliantVec3 *force);

// The torque that goes with that force, in N m about the collider's position; along z in 2-D.
PliantStatus pliant_collider_torque(struct PliantWorld *world,
                                    struct PliantCollider collider,
                                    struct PliantVec3 *torque);

// Cuts a body of voxels by the plane through `point`, as far as `reach` metres from there, which may be
// infinite. The coming steps open the cut. `faces`, which may be null, takes the number that it passes.
PliantStatus pliant_cut(struct PliantWorld *world,
                        struct PliantBody body,
                        struct PliantVec3 point,
                        struct PliantVec3 normal,
                        double reach,
                        uint32_t *faces);

// As `pliant_cut`, by the surface that an edge sweeps. In 2-D the edge itself cuts, and so does the path of
// each end.
PliantStatus pliant_sweep_blade(struct PliantWorld *world,
                                struct PliantBody body,
                                struct PliantEdge from,
                                struct PliantEdge to,
                                uint32_t *faces);

// How far a body has been cut.
PliantStatus pliant_cutting(struct PliantWorld *world, struct PliantBody body, struct PliantCutting *cutting);

// Lists a body's voxels, as `pliant_bodies` does the bodies. The list holds until the surface's `revision`
// changes.
PliantStatus pliant_voxels(struct PliantWorld *world,
                           struct PliantBody body,
                           struct PliantVoxel *voxels,
                           size_t capacity,
                           size_t *count);

// Lists each vertex of a body's surface as a weighted sum of the source mesh's vertices, to give those that
// a cut has added their texture coordinates. An anchor's `nodes` are vertices here.
PliantStatus pliant_vertex_origins(struct PliantWorld *world,
                                   struct PliantBody body,
                                   struct PliantAnchor *origins,
                                   size_t capacity,
                                   size_t *count);

// A device with mass and damping, and otherwise ideal.
struct PliantDevice pliant_default_device(void);

// The highest `stiffness` of a tool with that `damping`, in N/m, that is passive on a device with no help from
// the passivity controller. It is 0 for a device that has encoder steps and no friction.
PliantStatus pliant_stiffest_coupling(const struct PliantDevice *device,
                                      double damping,
                                      double *stiffness);

// Makes a handle that is at rest at `position`.
PliantStatus pliant_simulated_handle_create(const struct PliantDevice *device,
                                            struct PliantVec3 position,
                                            struct PliantSimulatedHandle *handle);

// Moves a handle on by one tick. `motor` acts after the device's delay, and `hand` at once; both are in newtons.
PliantStatus pliant_simulated_handle_tick(struct PliantSimulatedHandle *handle,
                                          struct PliantVec3 motor,
                                          struct PliantVec3 hand);

// A handle's encoders, and its true motion.
PliantStatus pliant_simulated_handle_read(const struct PliantSimulatedHandle *handle,
                                          struct PliantSimulatedHandleReading *reading);

// Each position followed by its normal. It lacks only its memory.
struct PliantVertices pliant_default_vertices(void);

// A body's indices, and how many vertices `pliant_skin` writes.
PliantStatus pliant_surface(struct PliantWorld *world, struct PliantBody body, struct PliantSurface *surface);

// Writes the vertices of a body's surface. `count` may be null.
PliantStatus pliant_skin(struct PliantWorld *world,
                         struct PliantBody body,
                         const struct PliantVertices *vertices,
                         size_t *count);

// Writes the positions of a body's nodes, and no normals. `count` may be null.
PliantStatus pliant_nodes(struct PliantWorld *world,
                          struct PliantBody body,
                          const struct PliantVertices *vertices,
                          size_t *count);

// The springs that tore in the last call of `pliant_step` or `pliant_advance`. The list is the world's,
// and lasts until the next such call.
PliantStatus pliant_tears(struct PliantWorld *world, const struct PliantTear **tears, size_t *count);

// The pairs that touched in the last call of `pliant_step` or `pliant_advance`, each once. The list lasts
// as that of `pliant_tears` does. Planes, and the faces of solids that are not free, give only
// `pliant_collider_force`.
PliantStatus pliant_contacts(struct PliantWorld *world, const struct PliantContact **contacts, size_t *count);

// For firmware: checks a model's bytes, and sets its scene up in `memory`. Both start on a multiple of 8, and stay
// where they are. With the header that `pliant bake --out ring.h` writes:
//
//     static uint64_t memory[PLIANT_WORLD_WORDS(RING_ARENA_SIZE)];
//     pliant_world_load(ring_model, sizeof ring_model, memory, sizeof memory, &world);
//
// The world has no room for events, `pliant_skin` or `pliant_nodes`, and only the spare capacity that its scene asks
// for. `pliant_world_create` gives those, for more memory and code. A world that was in `memory` is gone, even if
// this call fails.
PliantStatus pliant_world_load(const void *model,
                               size_t model_size,
                               void *memory,
                               size_t size,
                               struct PliantWorld **world);

// The air and the water as they are now.
PliantStatus pliant_get_fluids(struct PliantWorld *world, struct PliantFluids *fluids);

// Changes the air and the water, from the next step on.
PliantStatus pliant_set_fluids(struct PliantWorld *world, const struct PliantFluids *fluids);

// A sphere of 1 cm radius about the tool's origin.
struct PliantToolPart pliant_default_tool_part(void);

// The ball of `pliant_default_tool_def`.
struct PliantInstrumentDef pliant_default_instrument_def(void);

// Makes room in `def` for one more tool, pressed halfway into a collider, a body of the scene or a body of one
// of `models`, which may be null if there are none. Call it once `def` has its dimension. Tools share
// `tool_contacts` equally, so each gets as much as the one that needs most.
PliantStatus pliant_reserve_instrument(struct PliantWorldDef *def,
                                       const struct PliantInstrumentDef *instrument,
                                       const struct PliantModel *models,
                                       size_t model_count);

// Adds a tool, which touches nothing until `pliant_touch_pose` or `pliant_touch` gives it a position. Every
// call for a tool takes it.
PliantStatus pliant_add_instrument(struct PliantWorld *world,
                                   const struct PliantInstrumentDef *def,
                                   struct PliantTool *tool);

// Asks a tool's jaws for an angle between them, in radians from 0 to pi/2. They close until they press with
// their `grip_force`.
PliantStatus pliant_set_opening(struct PliantWorld *world, struct PliantTool tool, double angle);

// As `pliant_read_tool`, with the rotation, the torque, a needle's depth and the opening of jaws.
PliantStatus pliant_read_instrument(struct PliantWorld *world,
                                    struct PliantTool tool,
                                    struct PliantInstrumentReading *reading);

// Counts and lists the shapes to draw a tool with, as `pliant_bodies` does the bodies. They are placed in the
// world, and include its ball, needle, blade or jaws.
PliantStatus pliant_tool_parts(struct PliantWorld *world,
                               struct PliantTool tool,
                               struct PliantToolPart *parts,
                               size_t capacity,
                               size_t *count);

// The bytes of memory that `pliant_set_jobs` needs.
PliantStatus pliant_jobs_size(struct PliantWorld *world, size_t *size);

// Lets every later step share its bodies out through `parallel_for`, which is given `user`. No result
// changes. `memory` starts on a multiple of 8, and is the world's until a call with a null `parallel_for`.
PliantStatus pliant_set_jobs(struct PliantWorld *world,
                             PliantParallelFor parallel_for,
                             void *user,
                             void *memory,
                             size_t size);

// A rigid ball joint to the world, which never breaks. It lacks its first side.
struct PliantJointDef pliant_default_joint_def(void);

// Joins two sides as they are now. The joint goes when either is removed. The world needs room for it: see
// `PliantRoom`. `joint` may be null.
PliantStatus pliant_add_joint(struct PliantWorld *world,
                              const struct PliantJointDef *def,
                              struct PliantJoint *joint);

// Removes a joint, whether or not it has broken.
PliantStatus pliant_remove_joint(struct PliantWorld *world, struct PliantJoint joint);

// The first joint of that name.
PliantStatus pliant_find_joint(struct PliantWorld *world, const char *name, struct PliantJoint *joint);

// Counts and lists the joints, as `pliant_bodies` does the bodies.
PliantStatus pliant_joints(struct PliantWorld *world,
                           struct PliantJoint *joints,
                           size_t capacity,
                           size_t *count);

// What a joint bore in the last step, and whether it has broken.
PliantStatus pliant_read_joint(struct PliantWorld *world,
                               struct PliantJoint joint,
                               struct PliantJointReading *reading);

// Gives a hinge another motor, from the next step on.
PliantStatus pliant_set_motor(struct PliantWorld *world, struct PliantJoint joint, struct PliantMotor motor);

// The scene's load or pressure of that name.
PliantStatus pliant_find_load(struct PliantWorld *world, const char *name, struct PliantLoad *load);

// Changes a load's total force, in newtons. A pressure, a torque and a guide have none to set.
PliantStatus pliant_set_load(struct PliantWorld *world, struct PliantLoad load, struct PliantVec3 force);

// Changes a load that is a pressure, in pascals. Above zero it pushes on the surface, and below zero it sucks.
PliantStatus pliant_set_load_pressure(struct PliantWorld *world,
                                      struct PliantLoad load,
                                      double pressure);

// Checks the contents of a `.pliant` file, which start on a multiple of 8. It copies nothing.
PliantStatus pliant_model_open(const void *bytes, size_t size, struct PliantModel *model);

// Describes a model.
PliantStatus pliant_model_info(const struct PliantModel *model, struct PliantModelInfo *info);

// The index of a model's body of that name.
PliantStatus pliant_model_find_body(const struct PliantModel *model, const char *name, uint32_t *index);

// Where a ray first enters a body from outside, within `reach` metres, which may be infinite. `direction`
// has any length but zero. Colliders do not stop it.
PliantStatus pliant_cast_ray(struct PliantWorld *world,
                             struct PliantVec3 origin,
                             struct PliantVec3 direction,
                             double reach,
                             struct PliantHit *hit);

// The node of a body that is nearest to a point, which is how a mouse picks in 2-D.
PliantStatus pliant_nearest_node(struct PliantWorld *world,
                                 struct PliantBody body,
                                 struct PliantVec3 point,
                                 struct PliantAnchor *anchor);

// A grab that lacks its body, its anchor and its target.
struct PliantGrabDef pliant_default_grab_def(void);

// Takes hold of a body.
PliantStatus pliant_add_grab(struct PliantWorld *world,
                             const struct PliantGrabDef *def,
                             struct PliantGrab *grab);

// Moves a grab's target.
PliantStatus pliant_move_grab(struct PliantWorld *world, struct PliantGrab grab, struct PliantVec3 target);

// The force of a grab on its body, in newtons: the mean over the last step.
PliantStatus pliant_grab_force(struct PliantWorld *world, struct PliantGrab grab, struct PliantVec3 *force);

// Lets go.
PliantStatus pliant_remove_grab(struct PliantWorld *world, struct PliantGrab grab);

// Counts and lists the nodes of a body that are in a box now, as `pliant_bodies` does the bodies.
PliantStatus pliant_select_nodes(struct PliantWorld *world,
                                 struct PliantBody body,
                                 struct PliantVec3 min,
                                 struct PliantVec3 max,
                                 uint32_t *nodes,
                                 size_t capacity,
                                 size_t *count);

// Holds nodes of a body where they are now. The list is copied. `pin` may be null.
PliantStatus pliant_add_pin(struct PliantWorld *world,
                            struct PliantBody body,
                            const uint32_t *nodes,
                            size_t count,
                            struct PliantPin *pin);

// As `pliant_add_pin`, but it also holds the slope of a shell, or the slope and the twist of a rod.
PliantStatus pliant_add_clamp(struct PliantWorld *world,
                              struct PliantBody body,
                              const uint32_t *nodes,
                              size_t count,
                              struct PliantPin *pin);

// Lets a pin's nodes go.
PliantStatus pliant_remove_pin(struct PliantWorld *world, struct PliantPin pin);

// The scene's pin of that name.
PliantStatus pliant_find_pin(struct PliantWorld *world, const char *name, struct PliantPin *pin);

// Leads each node of a pin to `rotation * p + translation`, where p is where it was pinned, at an even
// pace in `over` seconds from now. That is a bone's skinning matrix: give it once a frame, with the
// frame's time.
PliantStatus pliant_pose_pin(struct PliantWorld *world,
                             struct PliantPin pin,
                             struct PliantVec3 translation,
                             struct PliantQuat rotation,
                             double over);

// The force of a pin on its body, in newtons: the mean over the last step.
PliantStatus pliant_pin_force(struct PliantWorld *world, struct PliantPin pin, struct PliantVec3 *force);

// The torque that goes with that force, in N m about the middle of the pin's nodes; along z in 2-D.
PliantStatus pliant_pin_torque(struct PliantWorld *world, struct PliantPin pin, struct PliantVec3 *torque);

// The bytes of memory that `pliant_split_tool` needs, for any tool of any world.
size_t pliant_split_size(void);

// Splits a tool in two: a servo that ticks at the tool's `rate` on a thread or in an interrupt, and a relay that
// stays with the world. Neither ever waits for the other. The tool is lifted until the servo's first tick.
//
// Both live in `memory`, which starts on a multiple of 8 and must not move. Stop the servo's thread before you
// free that memory or split into it again. Split again after `pliant_set_step`.
PliantStatus pliant_split_tool(struct PliantWorld *world,
                               struct PliantTool tool,
                               void *memory,
                               size_t size,
                               struct PliantServo **servo,
                               struct PliantRelay **relay);

// `pliant_relay_receive`, `pliant_step`, then `pliant_relay_send`. `report` may be null.
PliantStatus pliant_relay_step(struct PliantWorld *world,
                               struct PliantRelay *relay,
                               struct PliantReport *report);

// Before a step: gives the tool the servo's latest pose. With several tools, call it for each.
PliantStatus pliant_relay_receive(struct PliantWorld *world, struct PliantRelay *relay);

// After a step: gives the servo the new local model, which is free space if the tool has been removed.
PliantStatus pliant_relay_send(struct PliantWorld *world, struct PliantRelay *relay);

// No room for either.
struct PliantRoom pliant_default_room(void);

// One tick, as `pliant_touch`, for a world of any number type.
PliantStatus pliant_servo_touch(struct PliantServo *servo,
                                struct PliantVec3 position,
                                struct PliantVec3 *force);

// One tick, as `pliant_touch_pose`, for a world of any number type.
PliantStatus pliant_servo_touch_pose(struct PliantServo *servo,
                                     struct PliantVec3 position,
                                     struct PliantQuat rotation,
                                     struct PliantVec3 *force,
                                     struct PliantVec3 *torque);

// The ticks so far whose pose was not finite or had jumped. Those give `PLIANT_OK` and no force. Call it where
// the servo ticks; the world's thread has `tool_faults` in its reports.
PliantStatus pliant_servo_faults(struct PliantServo *servo,
                                 uint32_t *faults);

// `pliant_servo_touch` with no arithmetic in `double`, for a `PLIANT_F32` world; any other is a `PLIANT_MISMATCH`.
// `position` and `force` are three numbers each, in 2-D too.
PliantStatus pliant_servo_tick_f32(struct PliantServo *servo,
                                   const float *position,
                                   float *force);

// The same for a `PLIANT_F64` world, in `double`.
PliantStatus pliant_servo_tick_f64(struct PliantServo *servo, const double *position, double *force);

// The same for a `PLIANT_FIXED` world, in counts of 2^-20 of a metre and of a newton.
PliantStatus pliant_servo_tick_fixed(struct PliantServo *servo, const int32_t *position, int32_t *force);

// As `pliant_servo_tick_f32`, for a device that also turns. `quaternion` is x, y, z and w, of any length but zero,
// and `torque` is three numbers.
PliantStatus pliant_servo_tick_pose_f32(struct PliantServo *servo,
                                        const float *position,
                                        const float *quaternion,
                                        float *force,
                                        float *torque);

// The same for a `PLIANT_F64` world, in `double`.
PliantStatus pliant_servo_tick_pose_f64(struct PliantServo *servo,
                                        const double *position,
                                        const double *quaternion,
                                        double *force,
                                        double *torque);

// The same for a `PLIANT_FIXED` world, in counts of 2^-20 of a metre, of a newton and of a newton metre.
PliantStatus pliant_servo_tick_pose_fixed(struct PliantServo *servo,
                                          const int32_t *position,
                                          const int32_t *quaternion,
                                          int32_t *force,
                                          int32_t *torque);

// A cube of jelly.
struct PliantSimpleDef pliant_default_simple_def(void);

// The bytes that `pliant_simple_make` needs.
PliantStatus pliant_simple_size(const struct PliantSimpleDef *def, size_t *size);

// Writes a model of one body at the start of `memory`, which starts on a multiple of 8. What lies past
// the model's own size is free again afterwards.
PliantStatus pliant_simple_make(const struct PliantSimpleDef *def,
                                void *memory,
                                size_t size,
                                struct PliantModel *model);

// A digest of the state's bits. For the same models and calls it is the same on every target.
PliantStatus pliant_hash(struct PliantWorld *world, uint64_t *hash);

// The most bytes that a snapshot of this world can take, whatever is added to it.
PliantStatus pliant_snapshot_size(struct PliantWorld *world, size_t *size);

// Copies all that bears on later steps into `buffer`, which needs no alignment. `used` may be null.
PliantStatus pliant_snapshot(struct PliantWorld *world, void *buffer, size_t size, size_t *used);

// Returns to a snapshot. Handles are as they were then, and replaying the same calls gives the same
// handles, and the same bits in a world of the same capacity and release as the one that was saved.
PliantStatus pliant_restore(struct PliantWorld *world, const void *snapshot, size_t size);

// A sentence for a status. It is never null, and lives for ever.
const char *pliant_status_message(int32_t status);

// The library's version, such as "0.1.0".
const char *pliant_version(void);

// Counts and lists the triangles of a shell, as `pliant_bodies` does the bodies. Torn ones keep their place
// in the list. Any other body has none.
PliantStatus pliant_shell_facets(struct PliantWorld *world,
                                 struct PliantBody body,
                                 struct PliantShellFacet *facets,
                                 size_t capacity,
                                 size_t *count);

// The radians by which the last section of a rod is twisted against its first, beyond what it is at rest.
// Zero for any other body.
PliantStatus pliant_twist(struct PliantWorld *world, struct PliantBody body, double *angle);

// Takes one step. Bodies are then drawn as they are. `report` may be null.
PliantStatus pliant_step(struct PliantWorld *world, struct PliantReport *report);

// Takes the steps that `seconds` more of a frame's time pay for, but at most `max_steps`, so that one
// slow frame does not make the next slower. Bodies are then drawn between the last two steps.
// `report` may be null.
PliantStatus pliant_advance(struct PliantWorld *world,
                            double seconds,
                            uint32_t max_steps,
                            struct PliantReport *report);

// One count of the last `pliant_step` or `pliant_advance`, by the name that it has in `PliantReport`, or by one of
// these. `"not_converged"` is here the implicit solves alone.
//
// - `"deep_contacts"`: contacts that went deep or stay deep.
// - `"inside_out"`: bodies of which a part stays inside out.
// - `"slowed"`: bodies that were slowed because a step reached its bound on work.
// - `"energy_gained"`: times that a body or an island gained energy that nothing gave it.
// - `"overstretched"`: bodies of which a part is strained beyond the range of its law.
PliantStatus pliant_report_count(struct PliantWorld *world,
                                 const char *name,
                                 uint32_t *count);

// Changes the length of a step, in seconds. No stiffness and no velocity changes with it.
PliantStatus pliant_set_step(struct PliantWorld *world, double seconds);

// Bounds the work that contact may add to a step: its substeps, and the iterations of an implicit solve, each from 1
// to 10,000. The defaults are 10,000 and 200. A step that reaches a bound says so in its report.
PliantStatus pliant_set_work_limit(struct PliantWorld *world,
                                   uint32_t substeps,
                                   uint32_t iterations);

// A ball of 1 cm radius.
struct PliantToolDef pliant_default_tool_def(void);

// Adds a tool, which touches nothing until `pliant_touch` gives it a position.
PliantStatus pliant_add_tool(struct PliantWorld *world,
                             const struct PliantToolDef *def,
                             struct PliantTool *tool);

// Removes a tool.
PliantStatus pliant_remove_tool(struct PliantWorld *world, struct PliantTool tool);

// The first tool of that name. A scene's is called "tool" by default.
PliantStatus pliant_find_tool(struct PliantWorld *world, const char *name, struct PliantTool *tool);

// One tick of the device: takes its position and gives the force on the hand, both in its own frame. A
// position that is not finite or has jumped gives no force, and the next step reports it.
PliantStatus pliant_touch(struct PliantWorld *world,
                          struct PliantTool tool,
                          struct PliantVec3 position,
                          struct PliantVec3 *force);

// As `pliant_touch`, for a device that also turns. The torque is in N m about the device's position; along z
// in 2-D. A turn that would take a point 5 cm from that position faster than `max_speed` is a jump.
PliantStatus pliant_touch_pose(struct PliantWorld *world,
                               struct PliantTool tool,
                               struct PliantVec3 position,
                               struct PliantQuat rotation,
                               struct PliantVec3 *force,
                               struct PliantVec3 *torque);

// Takes a tool out of the world. The next `pliant_touch` may put it anywhere.
PliantStatus pliant_lift_tool(struct PliantWorld *world, struct PliantTool tool);

// While `closed`, a tool takes hold of the first point of a body that it touches. Jaws shut, or
// open to their first angle.
PliantStatus pliant_set_grip(struct PliantWorld *world, struct PliantTool tool, bool closed);

// Where a tool is, and its forces.
PliantStatus pliant_read_tool(struct PliantWorld *world,
                              struct PliantTool tool,
                              struct PliantToolReading *reading);

// The bytes of memory that `pliant_world_create` needs.
PliantStatus pliant_world_size(const struct PliantWorldDef *def, size_t *size);

// The bytes of memory that `pliant_world_create_with` needs.
PliantStatus pliant_world_size_with(const struct PliantWorldDef *def,
                                    const struct PliantRoom *room,
                                    size_t *size);

// Makes a world in `memory`, which starts on a multiple of 8; one of 16, as from `malloc`, is faster.
PliantStatus pliant_world_create(const struct PliantWorldDef *def,
                                 void *memory,
                                 size_t size,
                                 struct PliantWorld **world);

// As `pliant_world_create`, with room for joints and actuators.
PliantStatus pliant_world_create_with(const struct PliantWorldDef *def,
                                      const struct PliantRoom *room,
                                      void *memory,
                                      size_t size,
                                      struct PliantWorld **world);

// Why the last call on this world that failed did so, with the value or the limit by name. It is never
// null, and lasts until this function is called again.
const char *pliant_last_error(struct PliantWorld *world);

// Describes a world.
PliantStatus pliant_world_info(struct PliantWorld *world, struct PliantWorldInfo *info);

// Makes a model known, as adding one of its bodies does. A world holds up to 16. To restore another
// world's snapshot, it must have met the same models in the same order.
PliantStatus pliant_add_model(struct PliantWorld *world, const struct PliantModel *model);

// Changes gravity, in m/s².
PliantStatus pliant_set_gravity(struct PliantWorld *world, struct PliantVec3 gravity);

// Turns vector instructions off, or on again where the processor has them. No result changes.
PliantStatus pliant_set_simd(struct PliantWorld *world, bool on);

// An empty 3-D world in `float`, with room for a few colliders, pins and grabs.
struct PliantWorldDef pliant_default_world_def(void);

// Makes room in `def` for `count` more instances of a model's body, and gives it the model's number type
// and dimension.
PliantStatus pliant_reserve(struct PliantWorldDef *def,
                            const struct PliantModel *model,
                            uint32_t index,
                            uint32_t count);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PLIANT_H */
