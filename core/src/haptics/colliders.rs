//! The colliders that a tool may meet in a step.
//!
//! A convex shape lies wholly behind the plane at its nearest point, so that plane serves for a step. A mesh
//! takes one more for each facet that stands before those it has.

use zerocopy::FromZeros;

use super::balls::{Ball, Balls};
use super::contacts::{ContactKey, FRESH, RIGID, Site};
use super::row::ToolRow;
use super::shape::Part;
use super::state::OpenTool;
use super::{Space, across};
use crate::collision::collider::{ColliderState, Colliders};
use crate::collision::obstacle::Obstacle;
use crate::collision::surfaces::kernels::narrow;
use crate::format::File;
use crate::geometry::{Surface, V3, unit};
use crate::kinds;
use crate::number::{Place, RATIO, Real, Scalar, Vector};
use crate::rows::law::spatial;

/// In fixed point, a distance from a collider is right to 4 nm and saturates at 8 m.
const LENGTH_UNIT: i32 = -28;
const PLANES_OF_A_MESH: usize = 6;
/// The most balls along a shaft and along a side of a box. Each slides so many times towards what is nearest.
const BALLS: [u32; 2] = [8, 4];
const SLIDES: usize = 3;

/// The balls with which a part meets a collider. Only its corners can touch a plane.
pub(super) fn balls_against<R: Real>(
    index: usize,
    part: &Part<R>,
    is_plane: bool,
    dimension: usize,
) -> Balls<R> {
    let most = if is_plane { 2 } else { BALLS[usize::from(part.radius == R::ZERO)] };
    Balls::new((index, part), part.half_sides.extent() * R::of(1.0 / 64.0), most, dimension)
}

/// Visits the distance and the normal of planes that keep `centre` from all of a mesh within `reach`.
fn contact_planes(mesh: &Surface, centre: V3, reach: f32, visit: &mut dyn FnMut(f32, V3)) {
    let mut planes = heapless::Vec::<(f32, V3), PLANES_OF_A_MESH>::new();
    while !planes.is_full() {
        let mut nearest = None;
        mesh.around(centre, reach, |facet, reach| {
            let corners = mesh.corners(facet);
            let hides = |&(distance, normal): &(f32, V3)| {
                corners.at.iter().all(|&corner| normal.inner(centre - corner) > 0.999 * distance)
            };
            let way = centre - corners.blend(corners.nearest(centre));
            if way.length() < reach && !planes.iter().any(hides) {
                nearest = unit(way).or(corners.normal()).map(|normal| (way.length(), normal)).or(nearest);
            }
            nearest.map_or(reach, |(distance, _)| distance)
        });
        let Some((distance, normal)) = nearest else { return };
        visit(distance, normal);
        planes.extend(nearest);
    }
}

/// One ball of a tool, against the colliders of a world that links `KINDS`.
#[derive(Clone, Copy)]
pub(crate) struct ToolSphere<N: Scalar, const D: usize, const KINDS: u32> {
    origin: Place,
    centre: Space<N::Real>,
    radius: N::Real,
}

impl<N: Scalar, const D: usize, const KINDS: u32> ToolSphere<N, D, KINDS> {
    pub(super) fn new(origin: Place, ball: &Ball<N::Real>) -> Self {
        Self { origin, centre: ball.centre, radius: ball.radius }
    }

    /// The offset from the sphere's centre to a collider's, in metres.
    fn offset_to(&self, collider: &ColliderState) -> Vector<N::Real, D> {
        collider.position.minus(&self.origin) - Vector::head(&self.centre.0)
    }

    /// Visits the gap to each plane of a collider that is within `sight`, and its normal.
    pub(crate) fn gaps(
        &self,
        (collider, models): (&ColliderState, &[File]),
        sight: N::Real,
        visit: &mut dyn FnMut(N::Real, Space<N::Real>),
    ) {
        if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } && collider.geometry.is_mesh() {
            let mesh = collider
                .mesh(models)
                .unwrap_or_default()
                .placed(collider.rigid_body::<N::Real, D>(&self.origin).pose);
            contact_planes(
                &mesh,
                narrow(self.centre),
                (self.radius + sight).value() as f32,
                &mut |distance, normal| {
                    visit(N::Real::of_f32(distance) - self.radius, normal.map(Real::of_f32));
                },
            );
            return;
        }
        let obstacle =
            Obstacle::<N, D>::new(&collider.geometry, self.offset_to(collider), LENGTH_UNIT, KINDS);
        let (distance, normal) = obstacle.distance(Vector::zero());
        let gap = distance.to_real(LENGTH_UNIT) - self.radius;
        if gap <= sight {
            visit(gap, spatial(normal.to_real(RATIO)));
        }
    }

    /// The lever arm from a collider's centre to where the ball touches it along `normal`.
    fn arm(&self, collider: &ColliderState, normal: Space<N::Real>) -> Space<N::Real> {
        -spatial(self.offset_to(collider)) - normal * self.radius
    }

    fn velocity_at(&self, collider: &ColliderState, normal: Space<N::Real>) -> Space<N::Real> {
        let velocity = spatial(collider.velocity.narrow::<N::Real, D>());
        if const { kinds::has(KINDS, kinds::SOLID_COLLIDERS) } && collider.spins() {
            return velocity + Vector::of(&collider.spin).outer(self.arm(collider, normal));
        }
        velocity
    }

    /// What a unit of impulse adds, at most, to the velocity of a collider where the ball touches it.
    fn mobility(&self, collider: &ColliderState, normal: Space<N::Real>) -> N::Real {
        if const { !kinds::has(KINDS, kinds::SURFACE_CONTACT) } || !collider.is_free() {
            return Real::ZERO;
        }
        let rigid_body = collider.rigid_body::<N::Real, D>(&self.origin);
        Real::of_f32(rigid_body.mobility(narrow(self.arm(collider, normal)), narrow(normal))[1])
    }

    /// The point of a collider that is nearest, if that is within `sight`.
    fn nearest(&self, collider: (&ColliderState, &[File]), sight: N::Real) -> Option<Space<N::Real>> {
        let mut first = None;
        self.gaps(collider, sight, &mut |gap, normal| {
            _ = first.get_or_insert(self.centre - normal * (gap + self.radius))
        });
        first
    }
}

impl<N: Scalar> OpenTool<'_, N> {
    /// Lists the contacts with colliders, to which the proxy may come `margin` nearer. A free collider takes the last
    /// step's force now, which is symplectic Euler. So that a light one is stable too, it seems to give way by what that
    /// force will move it.
    #[inline(never)]
    pub(super) fn list_colliders<const D: usize, const KINDS: u32>(
        &mut self,
        colliders: &mut Colliders,
        models: &[File],
        margin: N::Real,
    ) {
        // A contact that is not met again is of a collider that has gone.
        self.contacts.drop(&|key, row, _| key.kind == RIGID && !row.is_loaded());
        self.contacts.iter_mut().filter(|own| own.key.kind == RIGID).for_each(|own| own.key.revision = FRESH);
        for (owner, collider) in colliders.iter_mut() {
            if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } && collider.is_free() {
                self.push_free::<D>(owner, collider);
            }
            let mut index = 0;
            while let Some(part) = self.part::<KINDS>(models, index) {
                let balls = balls_against(index, &part, collider.geometry.is_plane(), D);
                balls.each(&mut |ball| {
                    self.meet_collider::<D, KINDS>((owner, collider, models), (&balls, ball), margin)
                });
                index += 1;
            }
        }
        self.contacts.drop(&|key, _, _| key.kind == RIGID && key.revision == FRESH);
    }

    /// Gives a free collider the opposite of its contacts' forces, for a step.
    fn push_free<const D: usize>(&self, owner: u32, collider: &mut ColliderState) {
        let centre = spatial(collider.position.minus::<N::Real, D>(&self.state.origin));
        for (_, row, _) in self.contacts.iter().filter(|(key, ..)| key.kind == RIGID && key.owner == owner) {
            let mut rigid_body = collider.rigid_body::<N::Real, D>(&self.state.origin);
            let arm = self.proxy.pose().position + Vector(row.arm) - centre;
            rigid_body.kick(narrow(arm), narrow(-Vector(row.force) * self.tuning.step));
            collider.velocity = Place::of::<N::Real>(&rigid_body.velocity.values());
            collider.spin = rigid_body.spin.values();
        }
    }

    fn meet_collider<const D: usize, const KINDS: u32>(
        &mut self,
        (owner, collider, models): (u32, &ColliderState, &[File]),
        (balls, mut ball): (&Balls<N::Real>, Ball<N::Real>),
        margin: N::Real,
    ) {
        let (origin, step) = (self.state.origin, self.tuning.step);
        let sphere = |ball: &Ball<N::Real>| ToolSphere::<N, D, KINDS>::new(origin, ball);
        let sight = margin + self.sight() + sphere(&ball).velocity_at(collider, Vector::ZERO).extent() * step;
        if const { kinds::has(KINDS, kinds::INSTRUMENTS) }
            && !balls.is_single()
            && !collider.geometry.is_plane()
        {
            // It goes on from where it touched in the last step.
            let old = self.contacts.find(|old| old.is(&ContactKey::new(RIGID, owner, ball.number, 0)));
            if let Some(row) = old.map(|at| &self.contacts.rows[at]) {
                ball = balls.slid(ball.number, self.proxy.pose().position + Vector(row.arm));
            }
            for _ in 0..SLIDES {
                let Some(point) = sphere(&ball).nearest((collider, models), sight + balls.pitch()) else {
                    return;
                };
                ball = balls.slid(ball.number, point);
            }
        }
        let (sphere, mut plane) = (sphere(&ball), 0);
        sphere.gaps((collider, models), sight, &mut |gap, normal| {
            let mut row =
                ToolRow::contact(normal, self.tuning.root_friction * Real::of(collider.root_friction));
            row.arm = (ball.centre - normal * ball.radius - self.proxy.pose().position).0;
            row.velocity = sphere.velocity_at(collider, normal).0;
            row.stretch = (normal * gap).0;
            row.compliance = if self.tuning.turns() { self.tuning.least_compliance() } else { Real::ZERO };
            let key = ContactKey { revision: 0, ..ContactKey::new(RIGID, owner, ball.number, plane) };
            self.warm_start(key, row, sphere.mobility(collider, normal) * step * step);
            plane += 1;
        });
    }

    /// Lists a contact with a collider, with the force that it had in the last step. The collider has that much `give`.
    fn warm_start(&mut self, key: ContactKey, mut row: ToolRow<N::Real>, give: N::Real) {
        let old = self.contacts.find(|old| old.is(&key));
        row.force = old.map_or(row.force, |at| self.contacts.rows[at].force);
        row.stretch =
            (Vector(row.stretch) - across(Vector(row.force), Vector(row.normal)) * row.compliance).0;
        row.set_compliance(row.compliance + give);
        match old {
            Some(at) => (self.contacts.keys[at], self.contacts.rows[at]) = (key, row),
            None => self.insert(key, &row, &Site::new_zeroed()),
        }
    }
}
