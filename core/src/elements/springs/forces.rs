//! The springs' forces.

use super::Springs;
use crate::elements::nodes::Nodes;
use crate::laws::spring;
use crate::number::{Kernel, Lanes, Node, Scalar, Sign, Vector};

/// Adds the springs' forces to the nodes.
pub(crate) struct SpringForces<'k, 'a, N: Scalar, const D: usize, const DAMPED: bool, const PLASTIC: bool> {
    pub(crate) springs: &'k Springs<'k, N>,
    pub(crate) plastic_length: &'k mut [N],
    pub(crate) nodes: &'k mut Nodes<'a, N>,
}

/// What a pass over the springs came across.
#[derive(Clone, Copy)]
pub(crate) struct SpringOutcome<L> {
    /// Positive if a spring tore.
    pub(crate) overstretch: L,
    /// The [overflow flag](crate::number::Math::flagging) of the tensions.
    pub(crate) overflow: L,
}

/// Adds the `pull` of each group of springs, given its place and its span, to the nodes at `ends`. Every way
/// through adds in the order of the springs, so all give the same bits.
#[inline(always)]
fn exchange<N: Scalar, L: Lanes<N>, const D: usize>(
    (position, force): (&[Node<N>], &mut [Node<N>]),
    [from, to]: [&[u32]; 2],
    mut at: usize,
    mut pull: impl FnMut(usize, Vector<L, D>) -> Vector<L, D>,
) {
    let end = from.len();
    if const { L::WIDTH == 1 && cfg!(target_os = "none") } {
        // A chip keeps a node in registers for as long as the springs start from it.
        while let Some(&node) = from.get(at) {
            let (origin, mut total) = (L::read(position, node as usize), L::read(force, node as usize));
            while from.get(at) == Some(&node) {
                let own = pull(at, L::gather(position, to, at) - origin);
                L::scatter(force, at, [(to, Sign::Minus, own)]);
                (total, at) = (total + own, at + 1);
            }
            L::write(force, node as usize, total);
        }
        return;
    }
    // With several groups found before any is added, a processor overlaps the waits for roots and quotients.
    let mut pulls = [Vector::zero(); 16];
    while at < end {
        let pulls = &mut pulls[..if L::WIDTH == 1 { 1 } else { ((end - at) / L::WIDTH).clamp(1, 16) }];
        for (group, own) in pulls.iter_mut().enumerate() {
            let at = at + group * L::WIDTH;
            *own = pull(at, L::between(position, from, to, at));
        }
        for &own in &*pulls {
            L::scatter(force, at, [(from, Sign::Plus, own), (to, Sign::Minus, own)]);
            at += L::WIDTH;
        }
    }
}

impl<N: Scalar, const D: usize, const DAMPED: bool, const PLASTIC: bool>
    SpringForces<'_, '_, N, D, DAMPED, PLASTIC>
{
    #[inline(always)]
    fn range<L: Lanes<N>>(&mut self, at: usize, end: usize, seen: SpringOutcome<N>) -> SpringOutcome<N> {
        // Slices of one known length spare the loop its bounds checks.
        let (all, count) = (self.springs, self.nodes.position.len());
        let (from, to, rests, stiffness) =
            (&all.from[..end], &all.to[..end], &all.rest[..end], &all.stiffness[..end]);
        let damping = &all.damping[..if DAMPED { end } else { 0 }];
        let (position, velocity) = (&*self.nodes.position, &self.nodes.velocity[..count]);
        let (force, plastic_length) = (&mut self.nodes.force[..count], &mut *self.plastic_length);
        let (mut overstretch, mut overflow) = (L::zeroed(), L::zeroed());
        exchange::<N, L, D>(
            (position, force),
            [from, to],
            at,
            #[inline(always)]
            |at, span| {
                L::resized(
                    span,
                    #[inline(always)]
                    |length, direction| {
                        let mut rest = L::load(rests, at);
                        if PLASTIC {
                            let (old, range) = (L::load(plastic_length, at), L::load(all.elastic_range, at));
                            let excess =
                                old.if_less(L::zeroed(), L::zeroed(), length - L::load(all.breaking, at));
                            let intact = old.greater(length - range).lesser(length + range);
                            rest = old.if_less(L::zeroed(), old, L::zeroed().if_less(excess, -rest, intact));
                            rest.store(plastic_length, at);
                            overstretch = overstretch.greater(excess);
                        }
                        let elastic = spring::tension(L::load_factor(stiffness, at), length - rest);
                        let mut tension = elastic;
                        if DAMPED {
                            let rate = L::between::<D>(velocity, from, to, at).dot(direction);
                            tension = tension + rate.scaled(L::load_factor(damping, at));
                        }
                        if PLASTIC {
                            tension = rest.if_less(L::zeroed(), L::zeroed(), tension);
                        }
                        overflow = overflow
                            .flagging(Vector([tension, if DAMPED && !PLASTIC { elastic } else { tension }]));
                        tension
                    },
                )
            },
        );
        SpringOutcome {
            overstretch: overstretch.fold(seen.overstretch, N::greater),
            overflow: overflow.fold(seen.overflow, N::greater),
        }
    }
}

impl<N: Scalar, const D: usize, const DAMPED: bool, const PLASTIC: bool> Kernel<N>
    for SpringForces<'_, '_, N, D, DAMPED, PLASTIC>
{
    type Output = SpringOutcome<N>;

    #[inline(always)]
    fn run<L: Lanes<N>>(mut self) -> SpringOutcome<N> {
        let count = self.springs.rest.len();
        let seen = self.range::<L>(
            0,
            L::whole(count),
            SpringOutcome { overstretch: N::zeroed(), overflow: N::zeroed() },
        );
        if const { L::WIDTH > 1 } { self.range::<N>(L::whole(count), count, seen) } else { seen }
    }
}
