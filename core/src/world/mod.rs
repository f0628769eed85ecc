//! The world as a program sees it: handles and public calls, in SI units. The layers below do the work.

mod actuators;
mod bodies;
mod colliders;
mod constraints;
pub(crate) mod cuts;
mod guides;
mod impulses;
mod joints;
mod loading;
pub(crate) mod material;
mod queries;
mod readings;
mod snapshots;
pub(crate) mod stepping;
mod tools;

use core::marker::PhantomData;

use crate::dynamics::arrays::BodyView;
use crate::dynamics::state::Body;
use crate::error::Result;
use crate::format::Settings;
use crate::kinds;
use crate::number::{Number, Vector};
use crate::step::members::Member;
use crate::step::state::State;
use crate::storage::{Capacity, Handle};

/// A simulation in the number type `N` and `D` dimensions, which links the [kinds] `KINDS`.
///
/// It borrows its arena and its models. Whatever `N` is, values go in and come out as `f64` in SI units;
/// for [`Fixed`](crate::Fixed), loading, stepping and moving things convert them with integers alone.
pub struct World<'a, N: Number, const D: usize, const KINDS: u32 = { kinds::ALL }> {
    state: State<'a>,
    number: PhantomData<N>,
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Its limits.
    pub fn capacity(&self) -> Capacity {
        self.state.capacity
    }

    /// m/s².
    pub fn gravity(&self) -> [f64; D] {
        Vector::head(&self.state.clock.gravity).0
    }

    /// Changes gravity from the next step on.
    pub fn set_gravity(&mut self, gravity: [f64; D]) -> Result<()> {
        Settings { gravity: Vector(gravity).padded(0.0), step: self.state.clock.step }.check()?;
        if self.gravity().map(f64::to_bits) != gravity.map(f64::to_bits) {
            self.state.disturb_all::<KINDS>();
        }
        Vector(gravity).put(&mut self.state.clock.gravity);
        Ok(())
    }

    fn view(&self, body: Handle<Body>) -> Result<BodyView<'_, N>> {
        self.state.bodies.view(body)
    }

    /// Wakes the body at `index`, which a program changes, with all that it may touch.
    fn disturb_body(&mut self, index: usize) {
        self.state.disturb::<N, D, KINDS>(Member::Body(index as u32));
    }

    /// How many nodes a body has now.
    fn node_count(&self, body: Handle<Body>) -> Result<u32> {
        Ok(self.view(body)?.position.len() as u32)
    }
}

impl<N: Number, const D: usize, const KINDS: u32> core::fmt::Debug for World<'_, N, D, KINDS> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("World")
            .field("steps", &self.state.clock.steps)
            .field("capacity", &self.state.capacity)
            .finish_non_exhaustive()
    }
}
