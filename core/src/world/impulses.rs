//! Sudden changes of velocity: a hit, a throw.

use super::body_state::{Arrays, ISOLATED};
use super::{Body, World};
use crate::elements::rigid::Rigid;
use crate::error::{Result, require};
use crate::geometry::Anchor;
use crate::model::format::within_world;
use crate::number::{Math, Number, Real, Vector};
use crate::storage::Handle;

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Strikes a material point, such as that of a [`Hit`](crate::Hit), with an impulse in N·s. The
    /// nodes around the point take all of it at first; [`World::add_velocity`] moves a body as a whole.
    pub fn apply_impulse(&mut self, body: Handle<Body>, point: Anchor, impulse: [f64; D]) -> Result<()> {
        require(point.fits(self.node_count(body)?), "an impulse's anchor")?;
        let (state, model) = (self.bodies.get(body)?, self.body_model(body)?);
        let (nodes, units) =
            (&mut Arrays::<N>::carve(self.pool.get_mut(state.block), &model).nodes, model.record.units);
        let per_impulse =
            N::factor(point.mobility(nodes), units.speed, units.force).value() / state.timing.impulse_time;
        let change = (Vector(impulse) * per_impulse).0;
        require(within_world(&change), "an impulse")?;
        point.kick::<N, D>(nodes, Vector::from_real(Vector::of(&change), units.speed));
        self.disturb(body)
    }

    /// Adds a velocity in m/s to a whole body, and a spin in rad/s about its centre of mass; in 2-D, about z.
    pub fn add_velocity(&mut self, body: Handle<Body>, velocity: [f64; D], spin: [f64; 3]) -> Result<()> {
        require(within_world(&velocity) && within_world(&spin), "a velocity or a spin")?;
        let model = self.body_model(body)?;
        let (state, units) = (self.bodies.get_mut(body)?, model.record.units);
        let nodes = Arrays::<N>::carve(self.pool.get_mut(state.block), &model).nodes;
        let centre = Vector::<N, D>::from_real(Rigid::of(self.simd, &nodes, units).centre, units.length);
        let spin = spin.map(|rate| N::factor(Real::of(rate), units.length, units.speed));
        for (position, velocity) in nodes.position.iter().zip(nodes.velocity) {
            (Vector::head(position) - centre).turned_by(spin, Math::scaled).map(N::flushed).add_to(velocity);
        }
        state.frame_velocity.add(Vector::<N::Real, D>::of(&velocity));
        self.disturb(body)
    }

    /// An isolated body would take its nodes' new momentum for rounding, and drop it.
    fn disturb(&mut self, body: Handle<Body>) -> Result<()> {
        self.bodies.get_mut(body)?.set(ISOLATED, false);
        self.rouse();
        Ok(())
    }
}
