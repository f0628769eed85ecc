//! The connected pieces of a body. Each is damped towards a rigid motion of its own, or a piece that
//! has come off would be held back by the rest.

use super::rigid::{Moments, Rigid, add_moments};
use super::{Nodes, Units};
use crate::number::{Math, RATIO, Real, Scalar, Vector};

/// Each piece as a list of its nodes, rising.
pub(crate) struct Pieces<'a> {
    /// The lowest node of each node's piece.
    pub(crate) first: &'a mut [u32],
    /// The next node of the same piece; zero after the last.
    pub(crate) next: &'a mut [u32],
}

/// Sets each node's entry of `first` to the lowest node that `links` join it to. Returns the number of pieces.
pub(crate) fn label(first: &mut [u32], links: impl Iterator<Item = [u32; 2]>) -> u32 {
    first.iter_mut().zip(0..).for_each(|(first, node)| *first = node);
    for ends in links {
        let [a, b] = ends.map(|mut node| {
            while first[node as usize] != node {
                first[node as usize] = first[first[node as usize] as usize];
                node = first[node as usize];
            }
            node
        });
        first[a.max(b) as usize] = a.min(b);
    }
    let mut pieces = 0;
    for node in 0..first.len() {
        pieces += u32::from(first[node] as usize == node);
        first[node] = first[first[node] as usize];
    }
    pieces
}

impl Pieces<'_> {
    /// Finds the pieces that `links` make, and returns their number.
    pub(crate) fn rebuild(&mut self, links: impl Iterator<Item = [u32; 2]>) -> u32 {
        let count = label(self.first, links);
        self.next.fill(0);
        for (node, &first) in self.first.iter().enumerate().rev() {
            if first as usize != node {
                self.next[node] = core::mem::replace(&mut self.next[first as usize], node as u32);
            }
        }
        count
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
                Rigid::<_, D>::from_moments(&sums, units, |sum| sum * scale).field::<N>(loss, units);
            let uniform = Vector::from_real(uniform, units.speed);
            for node in self.members(first) {
                let (x, v) = local(nodes, node);
                (uniform + x.turned_by(spin, Math::scaled) - v.scaled(loss))
                    .add_to(&mut nodes.velocity[node]);
            }
        }
    }
}
