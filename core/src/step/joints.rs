//! The joints of an island within its step, and adding one to a world.

use super::islands::Islands;
use super::state::{State, Surroundings};
use crate::collision::surfaces::ContactWorld;
use crate::constraints::joints::attach::Plan;
use crate::constraints::joints::definition::{JointRecord, JointSide, TETHER};
use crate::constraints::joints::locate::{Frame, PlacedBody, Side, Space};
use crate::constraints::joints::{Joint, JointState, Joints, OpenJoint};
use crate::dynamics::arrays::BodyView;
use crate::dynamics::state::{Body, BodyState, SUPPORTED};
use crate::elements::body_model::BodyModel;
use crate::error::{Error, Limit, Result};
use crate::format::File;
use crate::geometry::{Rotation, V3};
use crate::kinds;
use crate::number::{Number, Place, Real, Vector};
use crate::storage::{Handle, Others, Pool, Table};

/// The sweeps over an island's joints in each pass over its pairs.
const SWEEPS: usize = 4;
/// In a substep, a jointed collider turns by at most this angle, and a swing that its load drives by at most one radian.
const MOST_TURN: f32 = 0.1;
/// No load is worth more substeps in a step.
const MOST_SUBSTEPS: u32 = 256;

/// Whether a joint holds, and is in that island with both its sides.
pub(super) fn is_in(joint: &JointState, contacts: &ContactWorld, island: u32) -> bool {
    let proxies = joint.proxies(contacts.first_collider());
    let is_there = |&proxy: &usize| contacts.proxies.get(proxy).is_some_and(|own| own.island == island);
    joint.holds_now() && proxies != [None; 2] && proxies.iter().flatten().all(is_there)
}

/// Visits the joints of an island.
pub(super) fn each_joint<'a>(
    (joints, pool, contacts): (&mut Joints, &mut Pool, &mut ContactWorld<'a>),
    island: u32,
    visit: &mut dyn FnMut(&mut OpenJoint, &mut ContactWorld<'a>),
) {
    for (_, joint) in joints.iter_mut() {
        if is_in(joint, contacts, island) {
            let block = pool.get_mut(joint.block);
            visit(&mut joint.open(block), contacts);
        }
    }
}

/// Finds where one `side` of a joint is, which is that body, from `origin`.
pub(super) fn locate_on_body<N: Number, const D: usize>(
    joint: &mut OpenJoint,
    side: usize,
    (state, model, block): (&BodyState, BodyModel, &[u8]),
    origin: &Place,
) -> Option<Vector<Space, 3>> {
    let offset = Vector(state.frame.values::<N::Real, 3>()) - Vector(origin.values::<N::Real, 3>());
    joint.locate(side, Side::Body(&PlacedBody::<N, D> { view: BodyView::new(state, model, block), offset }))
}

impl<'a, const KINDS: u32> Islands<'_, 'a, KINDS> {
    /// The joints of an island.
    pub(super) fn joints(&self, island: u32) -> impl Iterator<Item = &JointState> {
        let all = self
            .state
            .surroundings
            .constraints
            .joints
            .iter()
            .filter(|_| const { kinds::has(KINDS, kinds::JOINTS) });
        all.filter(move |joint| is_in(joint, &self.state.contacts, island))
    }

    fn each_joint(&mut self, island: u32, visit: &mut dyn FnMut(&mut OpenJoint, &mut ContactWorld<'a>)) {
        let State { surroundings, bodies, contacts, .. } = &mut *self.state;
        if const { kinds::has(KINDS, kinds::JOINTS) } {
            each_joint((&mut surroundings.constraints.joints, &mut bodies.pool, contacts), island, visit);
        }
    }

    /// The substeps that an island's joints need. A light thing between two heavy loads swings fast about its centre, with
    /// the square of the frequency at most six times the force over its mass and its radius.
    pub(super) fn substeps_for_joints(&self, island: u32) -> u32 {
        let (state, mut rate) = (&*self.state, 0.0);
        // Last step's force says nothing of a load that is about to come on, so each joint may also bear the heaviest side.
        let sides = self.joints(island).flat_map(|joint| joint.settings.sides());
        let heaviest =
            sides.filter_map(|side| state.swinging(side)).fold(0.0, |most, own| own.0.at_least(most));
        let weight = heaviest * V3::of(&state.clock.gravity).length();
        for joint in self.joints(island) {
            let string =
                if joint.settings.kind == TETHER { 6.0 * joint.settings.length as f32 } else { f32::MAX };
            for side in joint.settings.sides() {
                let Some((mass, radius, spin)) = state.swinging(side) else { continue };
                let square =
                    6.0 * V3::of(&joint.force).length().at_least(weight) / (mass * radius.at_most(string));
                rate = square.root().at_least(spin / MOST_TURN).at_least(rate);
            }
        }
        ((rate * state.clock.step as f32) as u32).min(MOST_SUBSTEPS - 1).wrapping_add(1).next_power_of_two()
    }

    /// Starts the step of an island's joints.
    pub(super) fn begin_joints(&mut self, island: u32) {
        let State { surroundings, bodies, contacts, .. } = &mut *self.state;
        let joints =
            surroundings.constraints.joints.iter_mut().filter(|_| const { kinds::has(KINDS, kinds::JOINTS) });
        for (_, joint) in joints.filter(|(_, joint)| is_in(joint, contacts, island)) {
            [joint.force, joint.torque] = [[0.0; 3]; 2];
            // In flight, a body would have another velocity than the one that its joints must match.
            for side in joint.settings.sides() {
                if let JointSide::Body(index) = side {
                    bodies
                        .table
                        .record_at_mut(index as u32)
                        .into_iter()
                        .for_each(|body| body.set(SUPPORTED, true));
                }
            }
        }
    }

    /// Lists the points of an island that pairs or joints act on.
    pub(super) fn enlist(&mut self, island: u32) {
        self.each_joint(island, &mut |joint, contacts| joint.enlist(contacts));
        self.state.contacts.enlist(island);
    }

    /// Sets what an island's joints ask of a substep of `time`. One that makes no sense breaks.
    pub(super) fn aim_joints(&mut self, island: u32, time: f32) {
        let (State { surroundings, bodies, contacts, .. }, kernels) = (&mut *self.state, self.kernels);
        let origin = contacts.proxies[island as usize].place;
        let joints =
            surroundings.constraints.joints.iter_mut().filter(|_| const { kinds::has(KINDS, kinds::JOINTS) });
        for (_, joint) in joints.filter(|(_, joint)| is_in(joint, contacts, island)) {
            let (sides, (block, others)) = (joint.settings.sides(), bodies.pool.split(joint.block));
            let joint = &mut joint.open(block);
            let axes = [0, 1].map(|side| match sides[side] {
                JointSide::Body(index) => {
                    let body = bodies.table.record_at(index as u32)?;
                    kernels.locate_joint(
                        joint,
                        side,
                        (body, body.model(&bodies.models)?, others.get(body.block)),
                        &origin,
                    )
                }
                JointSide::Collider(index) => {
                    let pose = contacts.rigid_bodies[index].pose;
                    joint.locate(
                        side,
                        Side::Rigid(Frame::new(
                            pose.centre.map(f64::from),
                            pose.axes.map(|axis| axis.map(f64::from)),
                        )),
                    )
                }
                JointSide::World => joint.locate(
                    side,
                    Side::Rigid(Frame::new(-kernels.values(&origin), Rotation::IDENTITY.to_real())),
                ),
            });
            match axes {
                [Some(first), Some(second)] => joint.aim([first, second], time.into(), contacts.is_flat()),
                _ => joint.state.is_broken = 1,
            }
        }
    }

    /// Corrects the impulses of the joints that no implicit solve has.
    pub(super) fn sweep_joints(&mut self, island: u32, time: f32) {
        let kernels = self.kernels;
        for _ in 0..if const { kinds::has(KINDS, kinds::JOINTS) } { SWEEPS } else { 0 } {
            self.each_joint(island, &mut |joint, contacts| kernels.sweep_joint(joint, contacts, time));
        }
    }

    /// Ends a substep of `time`.
    pub(super) fn add_up_joints(&mut self, island: u32, time: f32) {
        let (State { surroundings, bodies, contacts, clock, .. }, time) = (&mut *self.state, f64::from(time));
        let joints =
            surroundings.constraints.joints.iter_mut().filter(|_| const { kinds::has(KINDS, kinds::JOINTS) });
        for (_, joint) in joints.filter(|(_, joint)| is_in(joint, contacts, island)) {
            // Under a drag, a force gives an explicit body less than its impulse over the whole substep.
            let acts_for = |side| match side {
                JointSide::Body(index) => bodies
                    .table
                    .record_at(index as u32)
                    .filter(|body| !body.steps_implicitly())
                    .map_or(time, |body| body.timing.impulse_time),
                JointSide::Collider(_) => time,
                JointSide::World => 0.0,
            };
            let [first, second] = joint.settings.sides().map(acts_for);
            let part = time * time / (first.at_least(second) * clock.step);
            let (origin, block) = (
                self.kernels.values(&contacts.proxies[island as usize].place),
                bodies.pool.get_mut(joint.block),
            );
            joint.open(block).add_up((part, origin), contacts.is_flat());
        }
    }

    /// Ends the step: breaks the joints that have borne too much, or whose force is no longer a number.
    pub(super) fn end_joints(&mut self, island: u32) {
        self.each_joint(island, &mut |OpenJoint { state, .. }, _| {
            let force = Vector(state.force).length();
            if !(force + Vector(state.torque).length()).is_finite() {
                [state.force, state.torque] = [[0.0; 3]; 2];
            }
            state.is_broken |= u32::from(force.is_nan() || force > state.settings.break_force);
        });
    }
}

impl State<'_> {
    /// The mass, the radius and the spin of a side that may swing as a whole. A body's own pace sees to its spin, and a
    /// rod or a shell has the stiffness of its tension in its elements.
    fn swinging(&self, side: JointSide) -> Option<(f32, f32, f32)> {
        match side {
            JointSide::Body(index) => {
                let body = self
                    .bodies
                    .table
                    .record_at(index as u32)
                    .filter(|body| !kinds::has(body.kinds, kinds::THIN))?;
                let is_free = !self.surroundings.constraints.hold::<f32>(index as u32)
                    || !kinds::has(body.kinds, kinds::IMPLICIT);
                let radius = body.model(&self.bodies.models).filter(|_| is_free)?.record.radius;
                Some((body.timing.mass as f32, radius as f32, 0.0))
            }
            JointSide::Collider(index) => {
                let own = self.surroundings.colliders.record_at(index as u32)?;
                Some((own.mass as f32, own.bounding_radius::<f32, 3>(), V3::of(&own.spin).length()))
            }
            JointSide::World => None,
        }
    }

    /// Adds a joint that has been checked, and that glues these `nodes`. One that `is_baked` is made between bodies as they
    /// lie at rest in their scene, and any other between its sides as they are.
    pub(crate) fn add_joint<N: Number, const D: usize>(
        &mut self,
        name: &[u8],
        (record, nodes): (&JointRecord, [&[u32]; 2]),
        is_baked: bool,
    ) -> Result<Handle<Joint>> {
        if self.contacts.is_off() {
            return Err(Error::Full(Limit::Contacts));
        }
        let Self { bodies, surroundings: Surroundings { colliders, constraints, .. }, .. } = self;
        constraints.joints.vacancy()?;
        let collider = |side: usize| match record.settings.sides()[side] {
            JointSide::Collider(index) => colliders.record_at(index as u32),
            _ => None,
        };
        let frames = [0, 1].map(|side| match collider(side).filter(|_| !is_baked) {
            Some(own) => {
                Frame::new(Vector(own.position.values::<N::Real, 3>()), own.geometry.rotation.to_real())
            }
            None => Frame::new(Vector(record.positions[side]), record.rotations[side].to_real()),
        });
        let sizes = [0, 1].map(|side| collider(side).map_or(f64::MAX, |own| own.bounding_radius::<f64, D>()));
        let request =
            Request { record, nodes, frames, is_baked, table: &bodies.table, models: &bodies.models };
        // The block is claimed between two looks at the bodies, which lie in the same pool.
        let (mut state, size) =
            request.with_plan::<N, D, _>(bodies.pool.whole(), |plan| plan.state(sizes))?;
        state.block = bodies.pool.claim(size).ok_or(Error::Full(Limit::Extra))?;
        let (block, others) = bodies.pool.split(state.block);
        request.with_plan::<N, D, _>(others, |plan| {
            plan.fill(state.open(block));
            Ok(())
        })?;
        constraints.joints.insert(name, &state)
    }
}

/// The arguments of [`State::add_joint`], with the frame of each side that is no body.
struct Request<'k, 'a> {
    record: &'k JointRecord,
    nodes: [&'k [u32]; 2],
    frames: [Frame; 2],
    is_baked: bool,
    table: &'k Table<'a, Body, BodyState>,
    models: &'k [File<'a>],
}

impl Request<'_, '_> {
    fn with_plan<N: Number, const D: usize, T>(
        &self,
        pool: Others,
        work: impl FnOnce(&Plan) -> Result<T>,
    ) -> Result<T> {
        let placed = self.record.settings.sides().map(|side| {
            let JointSide::Body(index) = side else { return None };
            let state = self.table.record_at(index as u32)?;
            let view = BodyView::<N>::new(state, state.model(self.models)?, pool.get(state.block));
            Some(if self.is_baked {
                PlacedBody::<N, D> {
                    view: BodyView { position: view.rest, ..view },
                    offset: Vector(view.model.record.centre),
                }
            } else {
                PlacedBody { view, offset: Vector(state.frame.values::<N::Real, 3>()) }
            })
        });
        let sides = [0, 1].map(|side| {
            placed[side].as_ref().map_or(Side::Rigid(self.frames[side]), |body| Side::Body(body))
        });
        work(&Plan::new(*self.record, self.nodes, sides)?)
    }
}
