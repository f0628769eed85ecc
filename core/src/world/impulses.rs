//! Sudden changes of velocity: a hit, a throw.

use super::World;
use crate::dynamics::arrays::BodyArrays;
use crate::dynamics::rigid::RigidMotion;
use crate::dynamics::state::{Body, ISOLATED};
use crate::error::{Result, require};
use crate::format::check_motion;
use crate::geometry::Anchor;
use crate::number::range::within_world;
use crate::number::{Math, Number, Real, Vector};
use crate::storage::Handle;

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Strikes a material point, such as that of a [`Hit`](crate::Hit), with an impulse in N·s. The
    /// nodes around the point take all of it at first; [`World::add_velocity`] moves a body as a whole.
    pub fn apply_impulse(&mut self, body: Handle<Body>, point: Anchor, impulse: [f64; D]) -> Result<()> {
        self.check_open()?;
        point.check(self.node_count(body)?)?;
        let (state, model, block) = self.state.bodies.parts(body)?;
        let nodes = &mut BodyArrays::<N>::carve(block, &state.layout, &model).nodes;
        let units = model.record.units;
        let per_impulse =
            N::factor(point.mobility(nodes), units.speed, units.force).value() / state.timing.impulse_time;
        let change = (Vector(impulse) * per_impulse).0;
        require(within_world(&change), "an impulse must change its point's velocity by at most 8e6 m/s")?;
        point.kick::<N, D>(nodes, Vector::from_real(Vector::of(&change), units.speed));
        self.note_push(body)
    }

    /// Adds a velocity in m/s to a whole body, and a spin in rad/s about its centre of mass; in 2-D, about z.
    pub fn add_velocity(&mut self, body: Handle<Body>, velocity: [f64; D], spin: [f64; 3]) -> Result<()> {
        self.check_open()?;
        check_motion(&[], &velocity, &spin)?;
        let (state, model, block) = self.state.bodies.parts(body)?;
        let nodes = BodyArrays::<N>::carve(block, &state.layout, &model).nodes;
        let units = model.record.units;
        let centre =
            Vector::<N, D>::from_real(RigidMotion::of(self.state.simd, &nodes, units).centre, units.length);
        let spin = spin.map(|rate| N::factor(Real::of(rate), units.length, units.speed));
        for (position, velocity) in nodes.position.iter().zip(nodes.velocity) {
            (Vector::head(position) - centre).turned_by(spin, Math::scaled).map(N::flushed).add_to(velocity);
        }
        state.frame_velocity.add(Vector::<N::Real, D>::of(&velocity));
        self.note_push(body)
    }

    /// An isolated body would take its nodes' new momentum for rounding, and drop it.
    fn note_push(&mut self, body: Handle<Body>) -> Result<()> {
        self.state.bodies.table.get_mut(body)?.set(ISOLATED, false);
        self.disturb_body(body.index());
        Ok(())
    }
}
