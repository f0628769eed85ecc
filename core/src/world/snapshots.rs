//! Saving a world, returning to what was saved, and comparing two worlds.

use super::World;
use crate::dynamics::active::Typed;
use crate::error::Result;
use crate::number::Number;

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// A digest of the state's bits. For one model and number type it is the same on every target.
    pub fn hash(&self) -> u64 {
        self.state.hash::<N, KINDS>()
    }

    /// The most bytes that a snapshot of this world can take, whatever is added to it.
    pub fn snapshot_size(&self) -> usize {
        self.state.snapshot_size()
    }

    /// Copies the state into `buffer`, and returns the part that it filled. Its length follows what is in the world,
    /// and [`TooSmall`](crate::Error::TooSmall) tells it for a buffer that is shorter, such as an empty one.
    pub fn snapshot<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8]> {
        self.state.save::<KINDS>(buffer, &Typed::<N, D, KINDS>::NEW)
    }

    /// Returns to a snapshot's state, handles included. The world must have room for what it holds,
    /// and must have met the same models first and in the same order. It repeats every bit if it has the same
    /// capacity and release as the world that was saved; otherwise it goes on from the same state.
    pub fn restore(&mut self, snapshot: &[u8]) -> Result<()> {
        self.state.restore::<KINDS>(snapshot, &Typed::<N, D, KINDS>::NEW)
    }
}
