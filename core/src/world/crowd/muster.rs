//! Telling the crowd, at the start of each step, what its members are now.

use zerocopy::IntoBytes;

use super::super::body_state::{BodyState, CONTAINED, PARTED, TORN, View};
use super::super::colliders::ColliderState;
use super::{narrow, top_speed};
use crate::contact::crowd::{
    self, BODY, Crowd, FOLDS, FREE, MESH, Member, Mover, NONE, PLANE, SOLID, Site, Stretch,
};
use crate::geometry::{Bounds, Facet, V3};
use crate::model::{BodyModel, Model};
use crate::number::{Number, Place, Real, Vector};
use crate::storage::{Bits, digest};
use crate::{Shape, World};

/// The part of the spacing by which a hull may stand out beyond its nodes.
const OVERHANG: f32 = 0.25;

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Returns the number of bodies whose hulls find no room.
    pub(super) fn muster(&mut self) -> u32 {
        self.crowd.members.iter_mut().for_each(Member::clear);
        let (mut points, mut facets, mut left_out) = (Stretch::default(), Stretch::default(), 0);
        for handle in self.bodies.handles() {
            let Ok(body) = self.bodies.get(handle) else { continue };
            let Some(model) = body.model(&self.models).filter(|_| !body.is(CONTAINED)) else { continue };
            let view = View::<N>::of(self.pool.get(body.block), &model);
            let counts =
                [view.position.len() + view.surface.points.between.len(), view.surface.facets::<D>().len()];
            let own = [points.then(counts[0]), facets.then(counts[1])];
            if !self.crowd.holds(own[0], own[1]) {
                left_out += 1;
                continue;
            }
            [points, facets] = own;
            let member = &mut self.crowd.members[handle.index()];
            let (name, revision) = (handle.to_bits(), [view.surface.revision, body.model, body.index]);
            let parts = [name.as_bytes(), revision.as_bytes(), own.as_bytes()];
            (member.points, member.facets) = (points, facets);
            member.identity = parts.iter().fold(0, |sum, part| digest(Some(sum), part)) | 1;
            describe_body::<N, D>(member, body, &model, &view);
        }
        let first = self.crowd.first_collider();
        for handle in self.outside.colliders.handles() {
            let Ok(collider) = self.outside.colliders.get(handle) else { continue };
            let (member, mover) =
                (&mut self.crowd.members[first + handle.index()], &mut self.crowd.movers[handle.index()]);
            *mover = collider.mover::<N::Real, D>(&collider.position);
            member.identity = handle.to_bits();
            describe_collider::<D>(member, collider, mover, &self.models);
        }
        left_out
    }

    /// Builds the trees that are out of date, of the bodies that are in groups.
    pub(super) fn plant_trees(&mut self) {
        for handle in self.bodies.handles() {
            let member = &self.crowd.members[handle.index()];
            if member.group != NONE
                && member.built != member.identity
                && let Ok(body) = self.bodies.get(handle)
                && let Some(model) = body.model(&self.models)
            {
                build::<N, D>(
                    &mut self.crowd,
                    handle.index(),
                    &model,
                    &View::of(self.pool.get(body.block), &model),
                );
            }
        }
    }
}

fn describe_body<N: Number, const D: usize>(
    member: &mut Member,
    body: &BodyState,
    model: &BodyModel,
    view: &View<N>,
) {
    let (record, is_torn) = (model.record, body.is(TORN));
    let has_inner_faces = body.is(PARTED) || record.pieces > 1;
    member.flags = if model.touches_itself() || has_inner_faces { FOLDS } else { 0 }
        | if is_torn { crowd::TORN } else { 0 };
    (member.role, member.place, member.spacing) = (BODY, body.frame, record.spacing as f32);
    (member.grip, member.restitution) = (body.grip as f32, body.handling.restitution as f32);
    member.escape = record.radius as f32;
    let places =
        view.position.iter().map(|node| narrow(Vector::<N, D>::head(node).to_real(record.units.length)));
    member.own_bounds = Bounds::of(places).grown(OVERHANG * member.spacing);
    let frame_velocity = narrow(body.frame_velocity.narrow::<N::Real, D>());
    member.speed = top_speed::<N, D>(view.velocity, record.units.speed, frame_velocity);
}

fn build<N: Number, const D: usize>(crowd: &mut Crowd, index: usize, model: &BodyModel, view: &View<N>) {
    let (hull, points, columns) =
        (crowd.hull(index), view.surface.points, view.surface.facets::<D>().corners);
    for (point, site) in hull.sites.iter_mut().enumerate() {
        let between = point.checked_sub(view.position.len()).map(|at| &points.between[at]);
        let touches = between.is_some() || Bits::contains(points.nodes, point);
        *site = Site::new(
            narrow(points.sample::<N, D>(view.rest, point).to_real(model.record.units.length)),
            touches,
        );
        site.flags |= if between.is_some_and(|own| own.is_middle(points.nodes)) { Site::MIDDLE } else { 0 };
    }
    for (at, facet) in hull.facets.iter_mut().enumerate() {
        *facet = Facet::new(columns.map(|column| column[at]));
    }
    crowd.build(index);
}

fn describe_collider<const D: usize>(
    member: &mut Member,
    collider: &ColliderState,
    mover: &Mover,
    models: &[Model],
) {
    let (role, reach) = match collider.geometry.shape::<D>() {
        // A plane has no size; a turning one is taken to matter within a metre of its position.
        Shape::Plane => (PLANE, 1.0),
        Shape::Mesh => (MESH, collider.mesh(models).reach()),
        _ => (if mover.is_free() { FREE } else { SOLID }, mover.reach()),
    };
    (member.role, member.place, member.own_bounds) = (role, collider.position, mover.local_bounds());
    (member.grip, member.restitution) = (collider.grip as f32, collider.restitution as f32);
    (member.spacing, member.escape) = (mover.girth(D == 2), mover.girth(D == 2));
    (member.reach, member.speed) = (reach, mover.speed(reach));
}

impl ColliderState {
    /// As a group with that origin sees it.
    pub(in crate::world) fn mover<R: Real, const D: usize>(&self, origin: &Place) -> Mover {
        let motion = [narrow(self.velocity.narrow::<R, D>()), V3::of(&self.spin)];
        Mover::new(
            &self.geometry,
            narrow(self.position.minus::<R, D>(origin)),
            motion,
            self.mass as f32,
            D == 2,
        )
    }
}
