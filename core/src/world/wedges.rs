//! Voxels part under a rigid ball that is pushed too hard: a spherical collider, or a tool.
//!
//! The cut follows the ball's motion, or its push while it stands still, as deep as the ball reaches.

use super::Outside;
use super::cuts::Patient;
use crate::haptics::Space;
use crate::number::{Number, Place, Real, Vector, range};
use crate::{Shape, kinds};

/// A ball cuts so many cells beyond its surface.
const BITE: f64 = 1.5;

/// A ball, and the mean force on it in the last step.
pub(super) struct Wedge<R> {
    pub(super) centre: Place,
    pub(super) radius: R,
    pub(super) force: Space<R>,
    pub(super) velocity: Space<R>,
    /// The force beyond which it cuts.
    pub(super) threshold: f64,
}

impl<R: Real> Wedge<R> {
    /// Of a plane that holds its motion and its push, or else its motion and the axis that is furthest from that.
    fn normal(&self, dimension: usize) -> Space<R> {
        let lead = if self.velocity == Vector::ZERO { self.force } else { self.velocity };
        let aside = lead.outer(self.force);
        if dimension == 3 && aside.length() * R::of_count(2) > lead.length() * self.force.length() {
            return aside;
        }
        let is_further =
            |axis: usize, other: usize| lead[axis].magnitude() * R::of_count(2) < lead[other].magnitude();
        let axis = (0..dimension - 1)
            .fold(2, |best, axis| if dimension == 3 && is_further(axis, best) { axis } else { best });
        lead.outer(Vector::from_fn(|other| R::of_count((other == axis).into())))
    }
}

impl<N: Number, const D: usize> Patient<'_, N, D> {
    /// `cut_force` is the body's own, for colliders.
    pub(super) fn meet_balls<const KINDS: u32>(&mut self, outside: &mut Outside, cut_force: f64) {
        if const { KINDS & kinds::SOLID_COLLIDERS != 0 } && range::finite(&[cut_force]) {
            for collider in outside.colliders.iter() {
                if let Shape::Sphere { radius } = collider.geometry.shape::<D>() {
                    self.wedge(&Wedge {
                        centre: collider.position,
                        radius: Real::of(radius),
                        force: Vector::of(&collider.force),
                        velocity: collider.velocity.narrow(),
                        threshold: cut_force,
                    });
                }
            }
        }
        if const { KINDS & kinds::TOOL != 0 } {
            outside.tools.each_wedge::<N>(|wedge| self.wedge(wedge));
        }
    }

    fn wedge(&mut self, ball: &Wedge<N::Real>) {
        if range::finite(&[ball.threshold]) && ball.force.length() > Real::of(ball.threshold) {
            let (normal, reach) = (Vector::head(&ball.normal(D).0), ball.radius + self.cell * Real::of(BITE));
            self.cut((&ball.centre, normal), reach, &|_, _| true);
        }
    }
}
