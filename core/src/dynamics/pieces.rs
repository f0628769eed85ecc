//! The connected pieces of a body. Each is damped towards a rigid motion of its own, or a piece that
//! has come off would be held back by the rest.

use super::rigid::{Moments, RigidMotion, add_moments};
use crate::elements::nodes::Nodes;
use crate::format::Units;
use crate::number::{Math, RATIO, Real, Scalar, Vector};

/// Each piece as a list of its nodes, rising.
pub(crate) struct Pieces<'a> {
    /// The lowest node of each node's piece.
    pub(crate) first: &'a mut [u32],
    /// The next node of the same piece; zero after the last.
    pub(crate) next: &'a mut [u32],
}

/// Finds connected components by union and find. Each node's entry ends as the lowest node of its component.
pub(crate) struct Components<'a>(&'a mut [u32]);

impl<'a> Components<'a> {
    pub(crate) fn new(first: &'a mut [u32]) -> Self {
        first.iter_mut().zip(0..).for_each(|(first, node)| *first = node);
        Self(first)
    }

    #[inline(always)]
    pub(crate) fn join(&mut self, ends: [u32; 2]) {
        let first = &mut *self.0;
        let [a, b] = ends.map(|mut node| {
            while first[node as usize] != node {
                first[node as usize] = first[first[node as usize] as usize];
                node = first[node as usize];
            }
            node
        });
        first[a.max(b) as usize] = a.min(b);
    }

    /// Returns the number of components.
    pub(crate) fn finish(self) -> u32 {
        let mut count = 0;
        for node in 0..self.0.len() {
            count += u32::from(self.0[node] as usize == node);
            self.0[node] = self.0[self.0[node] as usize];
        }
        count
    }
}

impl Pieces<'_> {
    /// Makes the lists, once each node knows the first of its piece.
    pub(crate) fn link(&mut self) {
        self.next.fill(0);
        for (node, &first) in self.first.iter().enumerate().rev() {
            if first as usize != node {
                self.next[node] = core::mem::replace(&mut self.next[first as usize], node as u32);
            }
        }
    }

    fn members(&self, first: usize) -> impl Iterator<Item = usize> {
        core::iter::successors(Some(first), |&node| {
            Some(self.next[node] as usize).filter(|&next| next > node)
        })
    }

    /// Takes the part `loss` of each node's motion within its piece away.
    #[inline(never)]
    pub(crate) fn damp<N: Scalar, const D: usize>(&self, nodes: &mut Nodes<N>, loss: N::Real, units: Units) {
        for first in
            (0..self.first.len()).filter(|&node| self.first[node] as usize == node && self.next[node] != 0)
        {
            // Relative to one of its own nodes, a small piece far from the frame keeps its precision.
            let origin = [&nodes.position, &nodes.velocity].map(|field| Vector::<N, D>::head(&field[first]));
            let local = |nodes: &Nodes<N>, node: usize| {
                (
                    Vector::head(&nodes.position[node]) - origin[0],
                    Vector::head(&nodes.velocity[node]) - origin[1],
                )
            };
            let (mut sums, mut share): (Moments<N>, N) = ([N::zeroed(); _], N::zeroed());
            for node in self.members(first) {
                let (x, v) = local(nodes, node);
                add_moments(&mut sums, nodes.share[node], x, v);
                share = share + nodes.share[node];
            }
            let scale = N::Real::ONE / share.to_real(RATIO);
            let (uniform, spin) =
                RigidMotion::<_, D>::from_moments(&sums, units, |sum| sum * scale).field::<N>(loss, units);
            let uniform = Vector::from_real(uniform, units.speed);
            for node in self.members(first) {
                let (x, v) = local(nodes, node);
                (uniform + x.turned_by(spin, Math::scaled) - v.scaled(loss))
                    .add_to(&mut nodes.velocity[node]);
            }
        }
    }
}
