//! Grabs: a spring from a material point to a target, integrated by implicit Euler.

use super::substep::Substep;
use super::{Body, World};
use crate::define::GrabDef;
use crate::error::{Result, require};
use crate::geometry::Anchor;
use crate::model::format::within_world;
use crate::number::{Number, Place, Real, Vector, range};
use crate::storage::{Handle, record};

/// What a grab's [`Handle`] names.
#[derive(Debug)]
pub enum Grab {}

record! {
    pub(super) struct GrabState {
        pub(super) body: u32,
        pub(super) anchor: Anchor,
        target: Place,
        stiffness: f64,
        damping: f64,
        max_force: f64,
        /// Its force in the last substep of an implicit body, from which the next solve starts.
        pub(super) pull: [f64; 3],
        /// The mean over the last step.
        pub(super) force: [f64; 3],
    }
}

impl GrabState {
    /// The force at the end of a substep of `time`, on a point that would otherwise have that velocity.
    #[inline(always)]
    pub(super) fn force_on<R: Real, const D: usize>(
        &self,
        frame: &Place,
        (place, velocity): (Vector<R, D>, Vector<R, D>),
        mobility: R,
        time: R,
    ) -> Vector<R, D> {
        let (gap, stiffness) = (self.target.minus(frame) - place, R::of(self.stiffness));
        let resistance = stiffness * time + R::of(self.damping);
        let force = (gap * stiffness - velocity * resistance) * (R::ONE / (R::ONE + resistance * mobility));
        let limit = R::of(self.max_force);
        if force.extent() > limit { force * (limit / force.length()).at_most(R::ONE) } else { force }
    }
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    /// Applies the force that the spring will have at the substep's end.
    #[inline(never)]
    pub(super) fn pull(&mut self, grab: &mut GrabState) {
        let (nodes, units) = (&mut self.arrays.nodes, self.units);
        let place = grab.anchor.sample::<N, D>(nodes.position).to_real(units.length);
        let velocity = grab.anchor.sample::<N, D>(nodes.velocity).to_real(units.speed) + self.frame_velocity;
        let mobility = N::factor(grab.anchor.mobility(nodes), units.speed, units.force);
        let force = grab.force_on(&self.body.frame, (place, velocity), mobility, self.time);
        let total = grab.anchor.kick(nodes, Vector::from_real(force * mobility, units.speed));
        self.mean_force(total).accumulate(&mut grab.force);
        self.pushed = true;
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Takes hold of a body. [`World::nearest_node`] finds a point for a mouse.
    pub fn add_grab(&mut self, body: Handle<Body>, grab: &GrabDef<D>) -> Result<Handle<Grab>> {
        let GrabDef { anchor, target, stiffness, damping, max_force } = *grab;
        require(anchor.fits(self.node_count(body)?), "a grab's anchor")?;
        require(within_world(&target), "a grab's target")?;
        require(
            range::not_negative(&[stiffness, damping]) && range::time_or_never(max_force),
            "a grab's strength",
        )?;
        let (body, target) = (body.index() as u32, Place::of::<N::Real>(&target));
        self.outside.grabs.insert(
            &[],
            &GrabState {
                body,
                anchor,
                target,
                stiffness,
                damping,
                max_force,
                pull: [0.0; 3],
                force: [0.0; 3],
            },
        )
    }

    /// Moves a grab's target.
    pub fn move_grab(&mut self, grab: Handle<Grab>, target: [f64; D]) -> Result<()> {
        require(within_world(&target), "a grab's target")?;
        self.outside.grabs.get_mut(grab)?.target = Place::of::<N::Real>(&target);
        Ok(())
    }

    /// The force of a grab on its body, in newtons: the mean over the last step.
    pub fn grab_force(&self, grab: Handle<Grab>) -> Result<[f64; D]> {
        Ok(Vector::head(&self.outside.grabs.get(grab)?.force).0)
    }

    /// Lets go.
    pub fn remove_grab(&mut self, grab: Handle<Grab>) -> Result<()> {
        self.outside.grabs.remove(grab).map(drop)
    }
}
