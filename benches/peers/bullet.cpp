// Times one scene in Bullet: SCENE MODEL SUBSTEPS.
// MODEL: links (classic position solver, 1 iteration), explicit | implicit (corotated FEM, beam only).
#include <BulletSoftBody/btDeformableBodySolver.h>
#include <BulletSoftBody/btDeformableMultiBodyConstraintSolver.h>
#include <BulletSoftBody/btDeformableMultiBodyDynamicsWorld.h>
#include <BulletSoftBody/btSoftBodyRigidBodyCollisionConfiguration.h>
#include <BulletSoftBody/btSoftRigidDynamicsWorld.h>
#include <btBulletDynamicsCommon.h>

#include <memory>

#include "scenes.h"

static const btVector3 gravity(0, -9.81f, 0);

struct Collision {
  btSoftBodyRigidBodyCollisionConfiguration config;
  btCollisionDispatcher dispatcher{&config};
  btDbvtBroadphase broad;
};

static std::unique_ptr<btSoftBody> make_body(btSoftBodyWorldInfo &info, const Mesh &m) {
  std::vector<btVector3> x;
  for (auto p : m.x) x.emplace_back(p[0], p[1], p[2]);
  auto b = std::make_unique<btSoftBody>(&info, x.size(), x.data(), m.mass.data());
  for (auto t : m.tets) b->appendTetra(t[0], t[1], t[2], t[3]);
  for (auto t : m.tris) b->appendFace(t[0], t[1], t[2]);
  b->getCollisionShape()->setMargin(0.01f);
  b->setActivationState(DISABLE_DEACTIVATION);
  return b;
}

static Sample time_world(const std::string &scene, btDynamicsWorld &world, btSoftBody &b, int substeps) {
  auto frame = [&] {
    for (int i = 0; i < substeps; i++) world.stepSimulation(1.f / (60 * substeps), 0);
  };
  return measure(scene, b.m_nodes.size(), frame, [&](int i) { return b.m_nodes[i].m_x.y(); });
}

static Sample links(const std::string &scene, const Mesh &m, int substeps) {
  Collision c;
  btSequentialImpulseConstraintSolver solver;
  btSoftRigidDynamicsWorld world(&c.dispatcher, &c.broad, &solver, &c.config);
  world.getWorldInfo().m_gravity = gravity;
  btBoxShape box({50, 0.5f, 50});
  btRigidBody floor(0, nullptr, &box);
  floor.setWorldTransform(btTransform(btQuaternion::getIdentity(), {0, -0.51f, 0}));
  if (scene != "beam") world.addRigidBody(&floor);
  auto b = make_body(world.getWorldInfo(), m);
  for (auto [e, k] : m.edges) b->appendLink(e.first, e.second);
  b->randomizeConstraints();
  if (scene == "ball") b->m_cfg.kPR = 250;
  if (scene == "beam") b->m_cfg.kDP = 5.f / (60 * substeps);
  world.addSoftBody(b.get());
  Sample s = time_world(scene, world, *b, substeps);
  world.removeSoftBody(b.get());
  if (scene != "beam") world.removeRigidBody(&floor);
  return s;
}

static Sample fem(const Mesh &m, bool implicit, int substeps) {
  Collision c;
  btDeformableBodySolver soft;
  btDeformableMultiBodyConstraintSolver solver;
  solver.setDeformableSolver(&soft);
  btDeformableMultiBodyDynamicsWorld world(&c.dispatcher, &c.broad, &solver, &c.config, &soft);
  world.setGravity(gravity);
  world.setImplicit(implicit);
  world.setUseProjection(true);  // without it the implicit beam does not move
  auto b = make_body(world.getWorldInfo(), m);
  b->initializeDmInverse();
  b->m_tetraScratches.resize(m.tets.size());
  b->m_tetraScratchesTn.resize(m.tets.size());
  b->m_cfg.collisions = 0;
  b->m_sleepingThreshold = 0;
  world.addSoftBody(b.get());
  const float E = 5e6f, nu = 0.3f, mu = E / (2 * (1 + nu));
  btDeformableLinearElasticityForce elastic(mu, 2 * mu * nu / (1 - 2 * nu), 5, 0);  // drag of 5/s
  btDeformableGravityForce weight(gravity);
  world.addForce(b.get(), &elastic);
  world.addForce(b.get(), &weight);
  Sample s = time_world("beam", world, *b, substeps);
  world.removeSoftBody(b.get());
  return s;
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  const std::string scene = argv[1], model = argv[2];
  const Mesh mesh = scene_mesh(scene);
  const int substeps = std::stoi(argv[3]);
  if (model == "links") report(links(scene, mesh, substeps), substeps, mesh.edges.size());
  else report(fem(mesh, model == "implicit", substeps), substeps, mesh.tets.size());
}
