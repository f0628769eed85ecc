//! Where a joint's sides are in a substep, and what its rows therefore ask for. It is in `f64` whatever the world's
//! number type, since an error is a small difference between two places.

use core::f64::consts::TAU;

use super::definition::TETHER;
use super::{OpenJoint, RowState, TieEnd};
use crate::dynamics::arrays::BodyView;
use crate::dynamics::rigid::solve_spin;
use crate::elements::body_model::BodyModel;
use crate::geometry::cluster::{ClusterHead, ClusterNode, NO_NODE};
use crate::geometry::gauge::direction_of;
use crate::geometry::{Anchor, Polar, V3};
use crate::number::{Matrix, RATIO, Real, Scalar, Vector, cofactors, outer, plus_diagonal};
use crate::rows::law::{RECOVERY, spatial, speed_to_close};
use crate::storage::cast_mut;

pub(crate) type Space = Vector<f64, 3>;

fn narrow(vector: Space) -> V3 {
    vector.map(|part| part as f32)
}

/// The mean of some points.
pub(super) fn middle(points: impl Iterator<Item = Space> + Clone) -> Space {
    points.clone().fold(Space::ZERO, |sum, point| sum + point) * (1.0 / points.count() as f64)
}

/// A body's nodes, whatever its number type and dimension.
pub(crate) trait BodyNodes {
    fn model(&self) -> &BodyModel<'_>;
    fn count(&self) -> usize;
    /// Where its frame is, from some origin.
    fn offset(&self) -> Space;
    /// Where a node is, from the same origin.
    fn position(&self, node: usize) -> Space;
    /// Where it is at rest, from the body's centre.
    fn rest(&self, node: usize) -> Space;
    /// Its part of the body's mass.
    fn share(&self, node: usize) -> f64;
    /// A number that the nodes of one piece have in common.
    fn piece(&self, node: usize) -> u32;

    /// The corners of its simplices: fewer in a rod, a shell or a skin than in a solid.
    fn corners(&self) -> usize {
        let (model, dimension) = (self.model(), self.model().raw.dimension());
        let is_hollow = model.gas_def().is_some() || model.shell_def().is_some();
        if model.rod_def().is_some() { 2 } else { dimension + usize::from(!is_hollow) }
    }
}

/// A body whose frame has that `offset` from an origin.
pub(crate) struct PlacedBody<'w, N, const D: usize> {
    pub(crate) view: BodyView<'w, N>,
    pub(crate) offset: Space,
}

impl<N: Scalar, const D: usize> BodyNodes for PlacedBody<'_, N, D> {
    fn model(&self) -> &BodyModel<'_> {
        &self.view.model
    }

    fn count(&self) -> usize {
        self.view.position.len()
    }

    fn offset(&self) -> Space {
        self.offset
    }

    fn position(&self, node: usize) -> Space {
        self.offset + spatial(self.view.metres::<D>(Vector::head(&self.view.position[node])))
    }

    fn rest(&self, node: usize) -> Space {
        spatial(self.view.metres::<D>(Vector::head(&self.view.rest[node])))
    }

    fn share(&self, node: usize) -> f64 {
        self.view.share[node].to_f64(RATIO)
    }

    fn piece(&self, node: usize) -> u32 {
        self.view.pieces.get(node).copied().unwrap_or(0)
    }
}

/// Where a side's own axes are.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// The point that its arms start from, and where that is in its own axes.
    pub(crate) centre: Space,
    pub(crate) local_centre: Space,
    pub(crate) axes: Matrix<f64, 3>,
}

impl Frame {
    /// With its own origin at `centre`.
    pub(crate) fn new(centre: Space, axes: Matrix<f64, 3>) -> Self {
        Self { centre, local_centre: Space::ZERO, axes }
    }

    pub(super) fn local(&self, point: Space) -> Space {
        self.local_centre + self.axes.unapply(point - self.centre)
    }

    /// The frame that fits the nodes of a cluster best, which also brings the cluster up to date. A node that has been
    /// parted from the first leaves it.
    pub(super) fn of_cluster(body: &dyn BodyNodes, cluster: &mut [u8]) -> Option<Self> {
        let (head, nodes) = cluster.split_at_mut_checked(size_of::<ClusterHead>())?;
        let nodes = cast_mut::<ClusterNode>(nodes);
        let piece = body.piece(Some(nodes.first()?.node as usize).filter(|&node| node < body.count())?);
        let (mut mass, mut centre, mut local_centre) = (0.0, Space::ZERO, Space::ZERO);
        for own in nodes.iter_mut() {
            let node = own.node as usize;
            if node >= body.count() || body.piece(node) != piece {
                own.node = NO_NODE;
                continue;
            }
            mass += body.share(node);
            centre = centre + body.position(node) * body.share(node);
            local_centre = local_centre + body.rest(node) * body.share(node);
        }
        let [centre, local_centre] = [centre, local_centre].map(|sum| sum * (1.0 / mass));
        let [mut spread, mut covariance] = [Vector([Space::ZERO; 3]); 2];
        for own in nodes.iter_mut().filter(|own| own.node != NO_NODE) {
            let node = own.node as usize;
            let (weight, arm) = (body.share(node) / mass, body.position(node) - centre);
            spread = spread + outer(arm * weight, arm);
            covariance = covariance + outer(arm * weight, body.rest(node) - local_centre);
            own.weight = weight as f32;
            own.arm = narrow(arm);
        }
        let inverse_inertia = inverse_inertia(spread).map(narrow);
        *cast_mut(head).first_mut()? =
            ClusterHead { centre: narrow(centre - body.offset()), inverse_inertia };
        Some(Self { centre, local_centre, axes: best_rotation(covariance) })
    }
}

/// From the weighted sum of each arm times itself.
fn inverse_inertia(spread: Matrix<f64, 3>) -> Matrix<f64, 3> {
    let trace = spread[0][0] + spread[1][1] + spread[2][2];
    let scale = if trace > 0.0 { 1.0 / trace } else { 0.0 };
    let diagonal = Vector::from_fn(|axis| (trace - spread[axis][axis]) * scale);
    let off = Vector::from_fn(|axis| -spread[(axis + 1) % 3][(axis + 2) % 3] * scale);
    Vector::from_fn(|axis| {
        solve_spin(diagonal, off, Vector::from_fn(|other| if other == axis { scale } else { 0.0 }))
    })
}

/// The rotation of a `covariance`. Its cofactors have the same one, and give nodes that lie in a plane their normal.
fn best_rotation(covariance: Matrix<f64, 3>) -> Matrix<f64, 3> {
    let size = covariance.contract(covariance).root();
    let scaled = plus_diagonal(covariance.each_times(if size > 0.0 { 1.0 / size } else { 0.0 }), 1e-9);
    Polar::<f64>::new().rotation::<f64, 3>(scaled + cofactors(scaled))
}

/// One side of a joint in a substep.
#[derive(Clone, Copy)]
pub(crate) enum Side<'k> {
    Body(&'k dyn BodyNodes),
    /// A collider, or the world.
    Rigid(Frame),
}

impl Side<'_> {
    /// A body has a frame only if it has a `cluster`.
    pub(super) fn frame(self, cluster: &mut [u8]) -> Option<Frame> {
        match self {
            Self::Body(body) => Frame::of_cluster(body, cluster),
            Self::Rigid(frame) => Some(frame),
        }
    }
}

impl TieEnd {
    /// Returns false if it names what its side does not have, as it may in a damaged snapshot.
    fn locate(&mut self, side: Side, frame: Option<&Frame>) -> bool {
        match (side, frame) {
            (Side::Body(body), _) if self.is_embedded != 0 && self.anchor.fits(body.count() as u32) => {
                let parts = self.anchor.weighted::<f64>();
                let heaviest =
                    parts.iter().fold(parts[0], |most, &part| if part.1 > most.1 { part } else { most }).0;
                if parts.iter().any(|&(node, _)| body.piece(node) != body.piece(heaviest)) {
                    self.anchor = Anchor::node(heaviest as u32);
                }
                self.position = self.anchor.blend(|node| body.position(node)).0;
            }
            (_, Some(frame)) if self.is_embedded == 0 => {
                let arm = frame.axes.apply(Vector(self.local) - frame.local_centre);
                self.position = (frame.centre + arm).0;
                self.arm = narrow(arm);
            }
            _ => return false,
        }
        true
    }
}

impl OpenJoint<'_> {
    /// Finds where one of its sides is. Returns the frame of that, or `None` if the joint makes no sense there.
    pub(crate) fn locate(&mut self, index: usize, side: Side) -> Option<Matrix<f64, 3>> {
        let frame = side.frame(self.clusters[index]);
        let is_sound = self.ties.iter_mut().all(|tie| tie.ends[index].locate(side, frame.as_ref()));
        is_sound.then(|| frame.map_or(Vector([Space::ZERO; 3]), |frame| frame.axes))
    }

    /// Once both sides have been located, and have these `axes`: sets what each row asks of a substep of `time`.
    pub(crate) fn aim(&mut self, axes: [Matrix<f64, 3>; 2], time: f64, is_flat: bool) {
        let (settings, count) = (self.state.settings, self.ties.len() as f64);
        for tie in self.ties.iter_mut() {
            let error = Vector(tie.ends[0].position) - Vector(tie.ends[1].position);
            let (distance, away) = direction_of(error);
            let (is_tether, slack) = (settings.kind == TETHER, settings.length - distance);
            let damping = if is_tether && slack > 0.0 { 0.0 } else { settings.damping };
            let resistance = (settings.stiffness * time + damping) / count;
            let rate =
                if settings.is_rigid() { RECOVERY / time } else { settings.stiffness / (count * resistance) };
            let speed = if settings.is_rigid() { speed_to_close(slack, 1.0 / time) } else { -slack * rate };
            let (normal, target) =
                if is_tether { (-away, -away * speed) } else { (Space::ZERO, error * -rate) };
            tie.row.aim(normal, target, 1.0 / resistance);
        }
        if self.state.turns(is_flat) {
            self.aim_hinge(axes, time);
        }
    }

    /// A motor makes up what it has lost by the solver's errors, but not what its torque could not give.
    fn aim_hinge(&mut self, axes: [Matrix<f64, 3>; 2], time: f64) {
        let state = &mut *self.state;
        let [first, second] =
            [0, 1].map(|side| state.directions[side].map(|own| axes[side].apply(Vector(own))));
        let axis = direction_of(first[0] + second[0]).1;
        let angle = libm::atan2(second[1].outer(first[1]).inner(axis), second[1].inner(first[1]));
        let turned = libm::remainder(angle - core::mem::replace(&mut state.angle, angle), TAU);
        let torque = f64::from(state.turn.force.inner(state.turn.normal).abs()) * state.size;
        let was_held = state.turn.normal != V3::ZERO && torque < 0.999 * state.settings.max_torque;
        state.lag = if was_held { state.lag - turned } else { 0.0 };
        let spin = axis * state.settings.motor_speed
            + (axis * state.lag - second[0].outer(first[0])) * (RECOVERY / time);
        state.lag += state.settings.motor_speed * time;
        state.turn.aim(axis, spin * state.size, 0.0);
    }

    /// Ends a substep that is this `part` of the step, in an island with that `origin`.
    pub(crate) fn add_up(&mut self, (part, origin): (f64, Space), is_flat: bool) {
        let (state, widen) = (&mut *self.state, |force: V3| force.map(f64::from) * part);
        let [centre, other] =
            [0, 1].map(|side| middle(self.ties.iter().map(|tie| Vector(tie.ends[side].position))));
        state.points = [centre, other].map(|point| (origin + point).0);
        for tie in self.ties.iter() {
            widen(tie.row.force).accumulate(&mut state.force);
            (Vector(tie.ends[0].position) - centre).outer(widen(tie.row.force)).accumulate(&mut state.torque);
        }
        if state.turns(is_flat) {
            (widen(state.turn.force) * state.size).accumulate(&mut state.torque);
        } else {
            state.turn.normal = V3::ZERO;
        }
    }
}

impl RowState {
    fn aim(&mut self, normal: Space, target: Space, compliance: f64) {
        let (normal, target, compliance) = (narrow(normal), narrow(target), compliance as f32);
        *self = Self { normal, target, compliance, given: V3::ZERO, is_implicit: 0, ..*self };
    }
}
