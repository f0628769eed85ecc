//! One term of a weighted sum of any number of nodes.

use zerocopy::IntoBytes;

use crate::number::Real;
use crate::storage::record;

record! {
    pub(crate) struct NodeWeight {
        node: u32,
        /// The bytes of a number of the world's type, from the front.
        weight: [u32; 2],
    }
}

impl NodeWeight {
    #[inline(always)]
    pub(crate) fn new<R: Real>(node: usize, weight: R) -> Self {
        let mut entry = Self { node: node as u32, weight: [0; 2] };
        let _ = weight.write_to_prefix(entry.weight.as_mut_bytes());
        entry
    }

    #[inline(always)]
    pub(crate) fn add<R: Real>(&mut self, weight: R) {
        let _ = (self.weight::<R>() + weight).write_to_prefix(self.weight.as_mut_bytes());
    }

    #[inline(always)]
    pub(crate) fn node(&self) -> usize {
        self.node as usize
    }

    #[inline(always)]
    pub(crate) fn weight<R: Real>(&self) -> R {
        R::read_from_prefix(self.weight.as_bytes()).map_or(R::ZERO, |(weight, _)| weight)
    }
}
