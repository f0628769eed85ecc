// Times one scene in Jolt: SCENE MODEL ITERATIONS.
// MODEL: rigid (default compliance 0, edges + volumes), edges (no volumes),
// elastic (compliances derived from E and nu; Jolt has no such setting itself).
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

static Sample once(const std::string &scene, const std::string &model, const Mesh &m, int iterations) {
  OneLayer layers;
  ObjectVsBroadPhaseLayerFilter broad;
  ObjectLayerPairFilter pairs;
  TempAllocatorImpl temp(16 << 20);
  JobSystemSingleThreaded jobs(cMaxPhysicsJobs);
  PhysicsSystem world;
  world.Init(16, 0, 1024, 1024, layers, broad, pairs);
  BodyInterface &bodies = world.GetBodyInterface();
  if (scene != "beam")
    bodies.CreateAndAddBody(BodyCreationSettings(new BoxShape(Vec3(50, 0.5f, 50)), RVec3(0, -0.5f, 0),
                                                 Quat::sIdentity(), EMotionType::Static, 0),
                            EActivation::DontActivate);

  const float E = scene == "beam" ? 5e6f : 1e6f, nu = 0.3f;
  const float mu = E / (2 * (1 + nu)), lambda = 2 * mu * nu / (1 - 2 * nu);
  const bool elastic = model == "elastic";
  Ref<SoftBodySharedSettings> s = new SoftBodySharedSettings;
  for (size_t i = 0; i < m.x.size(); i++)
    s->mVertices.emplace_back(Float3(m.x[i][0], m.x[i][1], m.x[i][2]), Float3(0, 0, 0), m.mass[i] ? 1 / m.mass[i] : 0);
  for (auto [e, k] : m.edges) s->mEdgeConstraints.emplace_back(e.first, e.second, elastic ? 1 / (k * mu) : 0);
  if (model != "edges")  // the constraint is on six times the volume
    for (auto t : m.tets)
      s->mVolumeConstraints.emplace_back(t[0], t[1], t[2], t[3], elastic ? 36 * volume(m, t) / (lambda - mu) : 0);
  for (auto t : m.tris) s->AddFace(SoftBodySharedSettings::Face(t[0], t[1], t[2]));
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
  return measure(scene, m.x.size(), [&] { world.Update(1.f / 60, 1, &temp, &jobs); },
                 [&](int i) { return soft->GetVertex(i).mPosition.GetY() + body->GetCenterOfMassPosition().GetY(); });
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  RegisterDefaultAllocator();
  Factory::sInstance = new Factory;
  RegisterTypes();
  const Mesh mesh = scene_mesh(argv[1]);
  const int iterations = std::stoi(argv[3]);
  report(once(argv[1], argv[2], mesh, iterations), iterations, mesh.edges.size());
}
