// Times one scene in Jolt: SCENE MODEL ITERATIONS [BEND [SHEAR]].
// MODEL of a solid or the ball: rigid (default compliance 0, edges + volumes), edges (no volumes),
// elastic (compliances derived from E and nu; Jolt has no such setting itself).
// MODEL of the cloth: edges (those of CreateConstraints). Of the rope: rods (Cosserat's), or edges alone.
// Of either: tethers (edges, and long-range attachments that cap each node's distance from the pins).
// BEND and SHEAR are compliances of the cloth, and BEND of the rods too. That of stretching is 0.
#include <Jolt/Jolt.h>

#include <Jolt/Core/Factory.h>
#include <Jolt/Core/JobSystemSingleThreaded.h>
#include <Jolt/Core/TempAllocator.h>
#include <Jolt/Physics/Body/BodyCreationSettings.h>
#include <Jolt/Physics/Collision/Shape/BoxShape.h>
#include <Jolt/Physics/PhysicsSystem.h>
#include <Jolt/Physics/SoftBody/SoftBodyCreationSettings.h>
#include <Jolt/Physics/SoftBody/SoftBodyMotionProperties.h>
#include <Jolt/RegisterTypes.h>

#include "scenes.h"
using namespace JPH;

struct OneLayer : BroadPhaseLayerInterface {
  uint GetNumBroadPhaseLayers() const override { return 1; }
  BroadPhaseLayer GetBroadPhaseLayer(ObjectLayer) const override { return BroadPhaseLayer(0); }
};

struct World {
  OneLayer layers;
  ObjectVsBroadPhaseLayerFilter broad;
  ObjectLayerPairFilter pairs;
  TempAllocatorImpl temp{16 << 20};
  JobSystemSingleThreaded jobs{cMaxPhysicsJobs};
  PhysicsSystem system;

  World() { system.Init(16, 0, 1024, 1024, layers, broad, pairs); }
  void step() { system.Update(1.f / 60, 1, &temp, &jobs); }
};

using Settings = SoftBodySharedSettings;

static Ref<Settings> nodes_and_faces(const Mesh &m) {
  Ref<Settings> s = new Settings;
  for (size_t i = 0; i < m.x.size(); i++)
    s->mVertices.emplace_back(Float3(m.x[i][0], m.x[i][1], m.x[i][2]), Float3(0, 0, 0), m.mass[i] ? 1 / m.mass[i] : 0);
  for (auto t : m.tris) s->AddFace(Settings::Face(t[0], t[1], t[2]));
  return s;
}

static Sample once(const std::string &scene, const std::string &model, const Mesh &m, int iterations) {
  World world;
  BodyInterface &bodies = world.system.GetBodyInterface();
  if (scene != "beam")
    bodies.CreateAndAddBody(BodyCreationSettings(new BoxShape(Vec3(50, 0.5f, 50)), RVec3(0, -0.5f, 0),
                                                 Quat::sIdentity(), EMotionType::Static, 0),
                            EActivation::DontActivate);

  const float E = scene == "beam" ? 5e6f : 1e6f, nu = 0.3f;
  const float mu = E / (2 * (1 + nu)), lambda = 2 * mu * nu / (1 - 2 * nu);
  const bool elastic = model == "elastic";
  Ref<Settings> s = nodes_and_faces(m);
  for (auto [e, k] : m.edges) s->mEdgeConstraints.emplace_back(e.first, e.second, elastic ? 1 / (k * mu) : 0);
  if (model != "edges")  // the constraint is on six times the volume
    for (auto t : m.tets)
      s->mVolumeConstraints.emplace_back(t[0], t[1], t[2], t[3], elastic ? 36 * volume(m, t) / (lambda - mu) : 0);
  s->CalculateEdgeLengths();
  s->CalculateVolumeConstraintVolumes();
  s->Optimize();

  SoftBodyCreationSettings c(s, RVec3::sZero(), Quat::sIdentity(), 0);
  c.mNumIterations = iterations;
  c.mAllowSleeping = false;
  if (scene == "ball") c.mPressure = 250;  // nRT: about 480 Pa
  if (scene == "beam") c.mLinearDamping = 5, c.mUpdatePosition = false;
  Body *body = bodies.CreateSoftBody(c);
  bodies.AddBody(body->GetID(), EActivation::Activate);
  auto *soft = static_cast<SoftBodyMotionProperties *>(body->GetMotionProperties());
  return measure(scene, m.x.size(), [&] { world.step(); },
                 [&](int i) { return soft->GetVertex(i).mPosition.GetY() + body->GetCenterOfMassPosition().GetY(); });
}

static Ref<Settings> cloth_settings(const std::string &model, const Mesh &m, float bend, float shear) {
  Ref<Settings> s = nodes_and_faces(m);
  const auto tethers = model == "tethers" ? Settings::ELRAType::GeodesicDistance : Settings::ELRAType::None;
  const Settings::VertexAttributes attributes(0, shear, bend, tethers);
  s->CreateConstraints(&attributes, 1, Settings::EBendType::Distance);
  return s;
}

static Ref<Settings> rope_settings(const std::string &model, const Mesh &m, float bend) {
  Ref<Settings> s = nodes_and_faces(m);
  const uint32 segments = m.x.size() - 1;
  if (model != "rods") {
    for (uint32 i = 0; i < segments; i++) s->mEdgeConstraints.emplace_back(i, i + 1);
    if (model == "tethers")
      for (uint32 i = 1; i <= segments; i++) s->mLRAConstraints.emplace_back(0, i, m.x[i][0]);
    s->CalculateEdgeLengths();
    return s;
  }
  for (uint32 i = 0; i < segments; i++) s->mRodStretchShearConstraints.emplace_back(i, i + 1);
  for (uint32 i = 1; i < segments; i++) s->mRodBendTwistConstraints.emplace_back(i - 1, i, bend);
  s->CalculateRodProperties();
  // By default the rod at a pin cannot turn, which makes a clamp, and the others turn so slowly that the rope
  // never hangs straight. A hundredth of that inertia swings like a chain; less of it needs more iterations.
  for (auto &rod : s->mRodStretchShearConstraints) rod.mInvMass = 100 / m.mass[1];
  return s;
}

// Times 5 s of the swing, then raises the drag for 5 s more. The probe is how much more than a metre lies between
// the nodes `held` and `end`. It is not a number unless the nodes' RMS speed is below 1 cm/s by then.
static Sample hang(const Settings *s, int iterations, int held, int end) {
  World world;
  SoftBodyCreationSettings c(s, RVec3::sZero(), Quat::sIdentity(), 0);
  c.mNumIterations = iterations;
  c.mAllowSleeping = false;
  c.mLinearDamping = 1;
  BodyInterface &bodies = world.system.GetBodyInterface();
  Body *body = bodies.CreateSoftBody(c);
  bodies.AddBody(body->GetID(), EActivation::Activate);
  auto *soft = static_cast<SoftBodyMotionProperties *>(body->GetMotionProperties());

  const int seconds = 5;
  const double start = std::clock();
  for (int i = 0; i < 60 * seconds; i++) world.step();
  const double cost = (std::clock() - start) / CLOCKS_PER_SEC / seconds;

  soft->SetLinearDamping(5);
  for (int i = 0; i < 60 * seconds; i++) world.step();
  // Speeds are taken over a whole step, so that a tremor between iterations, which no one sees, does not count.
  const auto before = soft->GetVertices();
  world.step();
  const auto &now = soft->GetVertices();
  const Vec3 shift = now[held].mPosition - before[held].mPosition;
  double squares = 0;
  for (size_t i = 0; i < now.size(); i++) squares += (now[i].mPosition - before[i].mPosition - shift).LengthSq();
  const bool still = 60 * std::sqrt(squares / now.size()) < 0.01;
  return {cost, still ? 1e3 * ((now[end].mPosition - now[held].mPosition).Length() - 1.0) : NAN};
}

int main(int argc, char **argv) {
  if (argc < 4 || argc > 6) return 2;
  RegisterDefaultAllocator();
  Factory::sInstance = new Factory;
  RegisterTypes();
  const std::string scene = argv[1], model = argv[2];
  const Mesh mesh = scene_mesh(scene);
  const int iterations = std::stoi(argv[3]);
  if (scene != "cloth" && scene != "rope") {
    report(once(scene, model, mesh, iterations), iterations, mesh.edges.size());
    return 0;
  }
  const float bend = argc > 4 ? std::stof(argv[4]) : 0, shear = argc > 5 ? std::stof(argv[5]) : 0;
  Ref<Settings> s = scene == "cloth" ? cloth_settings(model, mesh, bend, shear) : rope_settings(model, mesh, bend);
  s->Optimize();
  const int half_width = scene == "cloth" ? CLOTH_SIDE / 2 : 0;
  const int far_edge = mesh.x.size() - (scene == "cloth" ? CLOTH_SIDE : 1);
  report(hang(s, iterations, half_width, far_edge + half_width), iterations,
         s->mEdgeConstraints.size() + s->mRodStretchShearConstraints.size());
}
