//! What contact between surfaces needs of bodies and colliders in their own number type and dimension.

use super::JOINED;
use super::hulls::{ProxyArrays, Site};
use super::rigid_body::RigidBody;
use super::{BroadProxy, FOLDS, SOFT_BODY, SPANS_TEARS, THIN, WIRE};
use crate::collision::collider::{ColliderState, Colliders};
use crate::dynamics::active::Typed;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::state::{BodyState, PARTED};
use crate::elements::set::element_flags;
use crate::geometry::{Bounds, Facet, Pose, Rotation, Surface, V3};
use crate::kinds;
use crate::number::{Node, Number, Place, Real, Vector};
use crate::storage::Bits;

/// The part of the spacing by which a hull may stand out beyond its nodes.
const OVERHANG: f32 = 0.25;

#[inline(always)]
pub(crate) fn narrow<R: Real, const D: usize>(vector: Vector<R, D>) -> V3 {
    Vector(vector.map(|part| part.value() as f32).padded(0.0))
}

#[inline(always)]
pub(crate) fn widen<R: Real, const D: usize>(vector: V3) -> Vector<R, D> {
    Vector::head(&vector.0).map(R::of_f32)
}

/// The speed of the fastest node, in a frame that has that velocity.
pub(crate) fn top_speed<N: Number, const D: usize>(velocities: &[Node<N>], unit: i32, frame: V3) -> f32 {
    let own = velocities.iter().map(|node| frame + narrow(Vector::<N, D>::head(node).to_real(unit)));
    own.fold(0.0, |square, velocity| velocity.inner(velocity).at_least(square)).root()
}

/// The box that holds the positions or the velocities of the nodes.
#[inline(never)]
pub(super) fn node_bounds<N: Number, const D: usize>(nodes: &[Node<N>], unit: i32) -> Bounds {
    let Some(&first) = nodes.first() else { return Bounds::at(V3::ZERO) };
    let (mut low, mut high) = (first, first);
    for node in nodes {
        for axis in 0..4 {
            low[axis] = low[axis].lesser(node[axis]);
            high[axis] = node[axis].greater(high[axis]);
        }
    }
    // With their fourth places in use, each corner stays in one vector register.
    let (low, high) = core::hint::black_box((low, high));
    let [low, high] = [low, high].map(|corner| narrow(Vector::<N, D>::head(&corner).to_real(unit)));
    Bounds { low, high }
}

/// The counts of a body's collision mesh as it is now.
pub(crate) struct MeshCounts {
    pub(crate) points: usize,
    pub(crate) facets: usize,
    pub(crate) revision: u32,
}

pub(crate) trait SurfaceKernels {
    /// The way from `origin` to `place`.
    fn offset(&self, place: &Place, origin: &Place) -> V3;

    /// Where the points of a body are now, from `origin`.
    fn locate(&self, bodies: &Bodies, body: &BodyState, origin: &Place, positions: &mut [V3]);

    /// Tells a body's proxy its bounds, its speed and its surface.
    fn describe_body(&self, bodies: &Bodies, body: &BodyState, proxy: &mut BroadProxy) -> Option<MeshCounts>;

    /// Gives the contact world a body's points at rest, and its facets.
    fn describe_mesh(&self, bodies: &Bodies, body: &BodyState, arrays: ProxyArrays);

    /// A collider, as an island with that origin sees it.
    fn rigid_body(&self, collider: &ColliderState, origin: &Place) -> RigidBody;

    /// Gives a collider the forces of an island's step of `1 / rate` seconds, and its motion too if it is free.
    fn absorb(&self, collider: &mut ColliderState, rigid_body: &RigidBody, rate: f32, is_free: bool);
}

impl<N: Number, const D: usize, const KINDS: u32> SurfaceKernels for Typed<N, D, KINDS> {
    fn offset(&self, place: &Place, origin: &Place) -> V3 {
        narrow(place.minus::<N::Real, D>(origin))
    }

    fn locate(&self, bodies: &Bodies, body: &BodyState, origin: &Place, positions: &mut [V3]) {
        let Some(view) = bodies.view_of::<N>(body) else { return };
        let offset = self.offset(&body.frame, origin);
        let place = |local: Vector<N, D>| offset + narrow(local.to_real(view.model.record.units.length));
        let Some((nodes, between)) = positions.split_at_mut_checked(view.position.len()) else { return };
        nodes
            .iter_mut()
            .zip(view.position)
            .for_each(|(position, node)| *position = place(Vector::head(node)));
        for (position, anchor) in between.iter_mut().zip(view.surface.points.between) {
            *position = place(anchor.sample(view.position));
        }
    }

    fn describe_body(&self, bodies: &Bodies, body: &BodyState, proxy: &mut BroadProxy) -> Option<MeshCounts> {
        let view = bodies.view_of::<N>(body)?;
        let record = view.model.record;
        let folds = view.model.touches_itself() || body.is(PARTED) || record.pieces > 1;
        let is = |kind: u32| const { kinds::has(KINDS, kinds::THIN) } && kinds::has(body.kinds, kind);
        let skin = if is(kinds::THIN) { view.model.half_thickness() as f32 } else { 0.0 };
        *proxy = BroadProxy {
            flags: if folds { FOLDS } else { 0 }
                | if body.is(element_flags::TORN) { SPANS_TEARS } else { 0 }
                | if is(kinds::THIN) { THIN } else { 0 }
                | if is(kinds::RODS) { WIRE } else { 0 },
            skin,
            role: SOFT_BODY,
            place: body.frame,
            spacing: record.spacing as f32,
            root_friction: body.root_friction::<N::Real>().value() as f32,
            restitution: body.handling.restitution as f32,
            escape: record.radius as f32,
            own_bounds: node_bounds::<N, D>(view.position, record.units.length)
                .grown(OVERHANG * record.spacing as f32 + skin),
            speed: top_speed::<N, D>(
                view.velocity,
                record.units.speed,
                narrow(body.frame_velocity.narrow::<N::Real, D>()),
            ),
            ..*proxy
        };
        let points = view.position.len() + view.surface.points.between.len();
        Some(MeshCounts { points, facets: view.surface.facets::<D>().len(), revision: view.surface.revision })
    }

    fn describe_mesh(&self, bodies: &Bodies, body: &BodyState, arrays: ProxyArrays) {
        let Some(view) = bodies.view_of::<N>(body) else { return };
        let (points, columns) = (view.surface.points, view.surface.facets::<D>().corners);
        for (point, site) in arrays.sites.iter_mut().enumerate() {
            let between = point.checked_sub(view.position.len()).map(|at| &points.between[at]);
            let touches = between.is_some() || Bits::contains(points.nodes, point);
            *site = Site::new(
                narrow(points.sample::<N, D>(view.rest, point).to_real(view.model.record.units.length)),
                touches,
            );
            site.flags |=
                if between.is_some_and(|own| own.is_middle(points.nodes)) { Site::MIDDLE } else { 0 };
        }
        for (at, facet) in arrays.facets.iter_mut().enumerate() {
            *facet = Facet::new(columns.map(|column| column[at]));
        }
    }

    fn rigid_body(&self, collider: &ColliderState, origin: &Place) -> RigidBody {
        collider.rigid_body::<N::Real, D>(origin)
    }

    fn absorb(&self, collider: &mut ColliderState, rigid_body: &RigidBody, rate: f32, is_free: bool) {
        widen::<N::Real, D>(rigid_body.impulse * rate).accumulate(&mut collider.force);
        widen::<N::Real, 3>(rigid_body.angular_impulse * rate).accumulate(&mut collider.torque);
        if is_free {
            collider.position.add(widen::<N::Real, D>(rigid_body.travelled));
            collider.velocity = Place::of::<N::Real>(&rigid_body.velocity.values());
            collider.spin = rigid_body.spin.values();
            collider.geometry.rotation = Rotation::of(&rigid_body.pose.axes);
        }
    }
}

impl ColliderState {
    /// As an island with that origin sees it.
    pub(crate) fn rigid_body<R: Real, const D: usize>(&self, origin: &Place) -> RigidBody {
        let motion = [narrow(self.velocity.narrow::<R, D>()), V3::of(&self.spin)];
        RigidBody::new(
            &self.geometry,
            narrow(self.position.minus::<R, D>(origin)),
            motion,
            self.mass as f32,
            D == 2,
        )
    }
}

/// What joins proxies. The colliders' proxies begin at `first_collider`.
pub(crate) trait Links {
    /// Visits the two sides of each, of which the world is `None`.
    fn each_link(&self, first_collider: usize, visit: &mut dyn FnMut([Option<usize>; 2]));

    /// Whether two proxies are to pass through each other.
    fn forbids_contact(&self, first_collider: usize, proxies: [usize; 2]) -> bool;
}

/// The parts of a world that a search reads.
#[derive(Clone, Copy)]
pub(crate) struct WorldScenery<'w, 'a> {
    pub(crate) bodies: &'w Bodies<'a>,
    pub(crate) colliders: &'w Colliders<'a>,
    pub(crate) kernels: &'w dyn SurfaceKernels,
    /// `None` in a world that links no joints.
    pub(crate) links: Option<&'w dyn Links>,
}

impl WorldScenery<'_, '_> {
    /// The way from `origin` to `place`.
    pub(super) fn offset(&self, place: &Place, origin: &Place) -> V3 {
        self.kernels.offset(place, origin)
    }

    /// Where the points of a body are now, from `origin`.
    pub(super) fn locate(&self, body: usize, origin: &Place, positions: &mut [V3]) {
        if let Some(body) = self.bodies.table.record_at(body as u32) {
            self.kernels.locate(self.bodies, body, origin, positions);
        }
    }

    /// Whether a joint lets two of the `proxies` pass through each other.
    pub(super) fn forbids_contact(&self, proxies: &[BroadProxy], pair: [usize; 2]) -> bool {
        let is_joined = |&index: &usize| proxies.get(index).is_some_and(|proxy| proxy.is(JOINED));
        pair.iter().all(is_joined)
            && self.links.is_some_and(|links| links.forbids_contact(self.bodies.table.places(), pair))
    }

    /// The mesh of a collider that has one.
    pub(super) fn mesh(&self, collider: usize, pose: Pose) -> Surface<'_> {
        let collider = self.colliders.record_at(collider as u32);
        collider
            .map(|collider| collider.mesh(&self.bodies.models).unwrap_or_default())
            .unwrap_or_default()
            .placed(pose)
    }
}
