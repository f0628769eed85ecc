//! Symplectic Euler, node by node: a kick from the forces, then a drift. Pins and contacts correct the
//! velocities in between.

use super::active::ActiveBody;
use super::rigid::RigidMotion;
use crate::elements::nodes::Nodes;
use crate::kinds;
use crate::number::{Kernel, Lanes, Number, RATIO, Real, Scalar, Vector, range};

/// `velocity += force × mobility + uniform`, and with `DAMPED` also `spin × position − loss × velocity`.
struct Kick<'k, 'a, N: Scalar, const D: usize, const DAMPED: bool> {
    nodes: &'k mut Nodes<'a, N>,
    uniform: Vector<N, D>,
    spin: [N::Real; 3],
    loss: N,
}

#[derive(Clone, Copy)]
struct Kicked<N> {
    /// No node is faster.
    fastest: N,
    /// The [overflow flag](crate::number::Math::flagging) of the forces and velocities.
    overflow: N,
}

impl<N: Scalar, const D: usize, const DAMPED: bool> Kick<'_, '_, N, D, DAMPED> {
    #[inline(always)]
    fn range<L: Lanes<N>>(&mut self, mut at: usize, end: usize, seen: Kicked<N>) -> Kicked<N> {
        let (position, force) = (&self.nodes.position[..end], &self.nodes.force[..end]);
        let (velocity, mobility) = (&mut self.nodes.velocity[..end], &self.nodes.mobility[..end]);
        let (uniform, loss) = (L::splat_vector(self.uniform), L::splat(self.loss));
        let spin = Vector(self.spin).map(L::splat_factor).0;
        let (mut fastest, mut overflow) = (L::zeroed(), L::zeroed());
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
            overflow = overflow.flagging(force).flagging(push);
            at += L::WIDTH;
        }
        Kicked {
            fastest: fastest.fold(seen.fastest, N::greater),
            overflow: overflow.fold(seen.overflow, N::greater),
        }
    }
}

impl<N: Scalar, const D: usize, const DAMPED: bool> Kernel<N> for Kick<'_, '_, N, D, DAMPED> {
    type Output = Kicked<N>;

    #[inline(always)]
    fn run<L: Lanes<N>>(mut self) -> Kicked<N> {
        let count = self.nodes.share.len();
        let seen =
            self.range::<L>(0, L::whole(count), Kicked { fastest: N::zeroed(), overflow: N::zeroed() });
        if const { L::WIDTH > 1 } { self.range::<N>(L::whole(count), count, seen) } else { seen }
    }
}

/// Moves every node for `time`, and clears the forces.
#[inline(never)]
fn drift<N: Scalar, const D: usize>(nodes: &mut Nodes<N>, time: N::Real) {
    for ((position, velocity), force) in
        nodes.position.iter_mut().zip(&*nodes.velocity).zip(&mut *nodes.force)
    {
        N::drift::<D>(position, velocity, time);
        *force = [N::zeroed(); 4];
    }
}

impl<N: Number, const D: usize, const KINDS: u32> ActiveBody<'_, N, D, KINDS> {
    fn is_in_pieces(&self) -> bool {
        (const { kinds::has(KINDS, kinds::BREAKING) }) && self.state.pieces > 1
    }

    pub(crate) fn is_damped_whole(&self) -> bool {
        !range::is_zero(&[self.state.timing.damping_loss]) && !self.is_in_pieces()
    }

    /// Adds the forces, `uniform`, drag and damping to the velocities. Returns a bound on their size.
    #[inline(never)]
    pub(crate) fn kick(&mut self, uniform: Vector<N::Real, D>, rigid: Option<RigidMotion<N::Real, D>>) -> N {
        if self.is_reduced() {
            self.kick_reduced(uniform);
            return N::zeroed();
        }
        let (drag, damping) =
            (N::Real::of(self.state.timing.drag_loss), N::Real::of(self.state.timing.damping_loss));
        if self.is_in_pieces() && damping != Real::ZERO {
            self.arrays.pieces.damp::<N, D>(&mut self.arrays.nodes, damping, self.units);
        }
        let (mut uniform, mut spin, mut loss) = (uniform, [Real::ZERO; 3], drag);
        if let Some(rigid) = rigid.filter(|_| self.is_damped_whole()) {
            let gain = damping - damping * drag;
            let (at_origin, turning) = rigid.field::<N>(gain, self.units);
            uniform = uniform + at_origin;
            spin = turning;
            loss = loss + gain;
        }
        let (nodes, uniform) = (&mut self.arrays.nodes, Vector::from_real(uniform, self.units.speed));
        let Kicked { fastest, overflow } = if loss == Real::ZERO && !N::IS_FIXED {
            N::run(self.simd, Kick::<N, D, false> { nodes, uniform, spin, loss: N::zeroed() })
        } else {
            N::run(self.simd, Kick::<N, D, true> { nodes, uniform, spin, loss: N::from_real(loss, RATIO) })
        };
        self.overflow = self.overflow.greater(overflow).flagging(Vector([fastest; 2]));
        self.guard_kick(fastest)
    }

    /// Ends a substep: the nodes and their frame move.
    #[inline(always)]
    pub(crate) fn drift(&mut self) {
        drift::<N, D>(&mut self.arrays.nodes, self.to_travel);
        self.move_frame();
        if self.is_reduced() {
            self.end_reduced();
        }
    }
}
