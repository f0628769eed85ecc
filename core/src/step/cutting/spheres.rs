//! Voxels part under a rigid ball that is pushed too hard: a spherical collider, or a tool.
//!
//! The cut follows the ball's motion, or its push while it stands still, as deep as the ball reaches.

use super::CutBody;
use crate::geometry::Shape;
use crate::haptics::Space;
use crate::kinds;
use crate::number::{Number, Place, Real, Vector, range};
use crate::step::state::Surroundings;

/// A ball cuts so many cells beyond its surface.
const CUT_DEPTH: f64 = 1.5;

/// A ball, and the mean force on it in the last step.
struct CuttingSphere<R> {
    centre: Place,
    radius: R,
    force: Space<R>,
    velocity: Space<R>,
    /// The force beyond which it cuts.
    threshold: f64,
}

impl<R: Real> CuttingSphere<R> {
    /// The normal of a plane that holds its motion and its push, or else its motion and the axis that is furthest from that.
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

impl<N: Number, const D: usize> CutBody<'_, N, D> {
    /// Cuts under each sphere that is pushed hard enough. `cut_force` is the body's threshold for colliders,
    /// in newtons; a tool has its own.
    pub(crate) fn cut_under_spheres<const KINDS: u32>(
        &mut self,
        surroundings: &mut Surroundings,
        cut_force: f64,
    ) {
        if const { kinds::has(KINDS, kinds::SOLID_COLLIDERS) } && range::finite(&[cut_force]) {
            for collider in surroundings.colliders.iter() {
                if let Shape::Sphere { radius } = collider.geometry.shape::<D>() {
                    self.cut_under(&CuttingSphere {
                        centre: collider.position,
                        radius: Real::of(radius),
                        force: Vector::of(&collider.force),
                        velocity: collider.velocity.narrow(),
                        threshold: cut_force,
                    });
                }
            }
        }
        if const { kinds::has(KINDS, kinds::TOOL) } {
            surroundings.tools.each::<N>(|tool| {
                if tool.is_placed() && tool.state.instrument.is_ball() {
                    self.cut_under(&CuttingSphere {
                        centre: tool.state.origin.plus(tool.proxy.pose().position),
                        radius: tool.tuning.radius,
                        force: tool.mean_force(),
                        velocity: Vector::head(&tool.proxy.lead),
                        threshold: tool.state.record.cut_force,
                    });
                }
            });
        }
    }

    fn cut_under(&mut self, ball: &CuttingSphere<N::Real>) {
        if range::finite(&[ball.threshold]) && ball.force.length() > Real::of(ball.threshold) {
            let normal = Vector::head(&ball.normal(D).0);
            let reach = ball.radius + self.cell * Real::of(CUT_DEPTH);
            self.cut((&ball.centre, normal), reach, &|_| true);
        }
    }
}
