//! Material points that lie between the nodes.

use crate::error::{Result, require};
use crate::number::{Node, Real, Scalar, Vector};
use crate::storage::{Bits, record};

record! {
    /// An embedded point, which moves with a body: a weighted sum of up to four of its nodes.
    #[derive(PartialEq)]
    #[cfg_attr(feature = "defmt", derive(defmt::Format))]
    pub struct Anchor {
        nodes: [u32; 4],
        /// Of the last three nodes. The first has what is left of one, so a shift of the body is exact.
        weights: [f32; 3],
    }
}

impl Anchor {
    /// The node itself.
    pub const fn node(node: u32) -> Self {
        Self { nodes: [node; 4], weights: [0.0; 3] }
    }

    /// `nodes[0]`, plus each weight times the way from there to the next of the other three.
    pub const fn new(nodes: [u32; 4], weights: [f32; 3]) -> Self {
        Self { nodes, weights }
    }

    /// For the render mesh of a [rod](crate::define::RodDef): a `part` of the way from the node `edge` to the next, and
    /// then so many metres `across`, along the two axes of the section there. They turn with the rod. Anywhere but in
    /// a render mesh, it is the point on the centre line.
    pub const fn on_rod(edge: u32, part: f32, across: [f32; 2]) -> Self {
        Self { nodes: [edge, edge.saturating_add(1), edge, edge], weights: [part, across[0], across[1]] }
    }

    /// The arguments of [`Anchor::new`].
    pub(crate) fn raw(&self) -> ([u32; 4], [f32; 3]) {
        (self.nodes, self.weights)
    }

    /// Each node with its weight. The weights add up to one.
    pub fn parts(&self) -> [(u32, f64); 4] {
        self.weighted::<f64>().map(|(node, weight)| (node as u32, weight))
    }

    /// The first of its nodes.
    pub(crate) fn first(&self) -> usize {
        self.nodes[0] as usize
    }

    /// Whether it names nodes below `count`, with weights of at most 1024.
    pub(crate) fn fits(&self, count: u32) -> bool {
        self.nodes.iter().all(|&node| node < count)
            && self.weights.iter().all(|weight| weight.to_bits() << 1 <= 1024f32.to_bits() << 1)
    }

    /// Refuses it unless it [fits](Anchor::fits).
    pub(crate) fn check(&self, count: u32) -> Result<()> {
        require(
            self.fits(count),
            "an embedded point must name nodes that its body has, with weights within ±1024",
        )
    }

    /// Whether it is the mean of four nodes that are all in the set `among`.
    #[inline(always)]
    pub(crate) fn is_middle(&self, among: &[u32]) -> bool {
        self.weights.iter().all(|weight| weight.to_bits() == 0.25f32.to_bits())
            && self.nodes.iter().all(|&node| Bits::contains(among, node as usize))
    }

    pub(crate) fn weighted<R: Real>(&self) -> [(usize, R); 4] {
        let [b, c, d] = self.weights.map(R::of_f32);
        let weights = [R::ONE - b - c - d, b, c, d];
        core::array::from_fn(|corner| (self.nodes[corner] as usize, weights[corner]))
    }

    /// The value here of a field that is given at the nodes.
    #[inline]
    pub(crate) fn sample<N: Scalar, const D: usize>(&self, field: &[Node<N>]) -> Vector<N, D> {
        self.blend(|node| Vector::head(&field[node]))
    }

    /// As [`Anchor::sample`], with each node as one vector register.
    #[inline(always)]
    pub(crate) fn sample_whole(&self, field: &[Node<f32>]) -> Node<f32> {
        let node = |corner: usize| field[self.nodes[corner] as usize];
        let ([a, b, c, d], [u, v, w]) = ([node(0), node(1), node(2), node(3)], self.weights);
        core::array::from_fn(|at| a[at] + ((b[at] - a[at]) * u + (c[at] - a[at]) * v + (d[at] - a[at]) * w))
    }

    /// As [`Anchor::sample`], for a field that is computed.
    #[inline(always)]
    pub(crate) fn blend<N: Scalar, const D: usize>(
        &self,
        field: impl Fn(usize) -> Vector<N, D>,
    ) -> Vector<N, D> {
        let first = field(self.nodes[0] as usize);
        let towards = |corner: usize| {
            (field(self.nodes[corner] as usize) - first).scaled(Real::of_f32(self.weights[corner - 1]))
        };
        first + (towards(1) + towards(2) + towards(3))
    }
}
