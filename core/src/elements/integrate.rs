//! Symplectic Euler, node by node: a kick from the forces, then a drift. Pins and contacts correct the
//! velocities in between.

use super::Nodes;
use crate::number::{Kernel, Lanes, Scalar, Vector};

/// `velocity += force × mobility + uniform`, and with `DAMPED` also `spin × position − loss × velocity`.
pub(crate) struct Kick<'k, 'a, N: Scalar, const D: usize, const DAMPED: bool> {
    pub(crate) nodes: &'k mut Nodes<'a, N>,
    pub(crate) uniform: Vector<N, D>,
    pub(crate) spin: [N::Real; 3],
    pub(crate) loss: N,
}

#[derive(Clone, Copy)]
pub(crate) struct Kicked<N> {
    /// No node is faster.
    pub(crate) fastest: N,
    /// [Watches](crate::number::Math::watching) the forces and velocities.
    pub(crate) watch: N,
}

impl<N: Scalar, const D: usize, const DAMPED: bool> Kick<'_, '_, N, D, DAMPED> {
    #[inline(always)]
    fn range<L: Lanes<N>>(&mut self, mut at: usize, end: usize, seen: Kicked<N>) -> Kicked<N> {
        let (position, force) = (&self.nodes.position[..end], &self.nodes.force[..end]);
        let (velocity, mobility) = (&mut self.nodes.velocity[..end], &self.nodes.mobility[..end]);
        let (uniform, loss) = (L::splat_vector(self.uniform), L::splat(self.loss));
        let spin = Vector(self.spin).map(L::splat_factor).0;
        let (mut fastest, mut watch) = (L::zeroed(), L::zeroed());
        while at < end {
            let (old, force) = (L::read::<D>(velocity, at), L::read::<D>(force, at));
            let push = force.scaled(L::load_factor(mobility, at));
            let mut change = push + uniform;
            if DAMPED {
                change = change + (L::read::<D>(position, at).turned_by(spin, L::scaled) - old.times(loss));
            }
            let new = (old + change).map(L::flushed);
            L::write(velocity, at, new);
            fastest = fastest.greater(new.taxicab());
            watch = watch.watching(force).watching(push);
            at += L::WIDTH;
        }
        Kicked { fastest: fastest.fold(seen.fastest, N::greater), watch: watch.fold(seen.watch, N::greater) }
    }
}

impl<N: Scalar, const D: usize, const DAMPED: bool> Kernel<N> for Kick<'_, '_, N, D, DAMPED> {
    type Output = Kicked<N>;

    #[inline(always)]
    fn run<L: Lanes<N>>(mut self) -> Kicked<N> {
        let count = self.nodes.share.len();
        let seen = self.range::<L>(0, L::whole(count), Kicked { fastest: N::zeroed(), watch: N::zeroed() });
        if L::WIDTH > 1 { self.range::<N>(L::whole(count), count, seen) } else { seen }
    }
}

/// Moves every node for `time`, and clears the forces.
#[inline(never)]
pub(crate) fn drift<N: Scalar, const D: usize>(nodes: &mut Nodes<N>, time: N::Real) {
    for ((position, velocity), force) in
        nodes.position.iter_mut().zip(&*nodes.velocity).zip(&mut *nodes.force)
    {
        N::drift::<D>(position, velocity, time);
        *force = [N::zeroed(); 4];
    }
}
