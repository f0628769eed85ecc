//! Elastic, viscous and plastic connectors, after Deussen, Kobbelt and Tücke, "Using Simulated
//! Annealing to Obtain Good Nodal Approximations of Deformable Bodies".
//!
//! Tension is `k·(length − rest) + c·(rate of length)`. A plastic spring moves its rest length to keep
//! `|length − rest|` within its elastic range, which does not depend on the step. Past its breaking
//! length it tears for good.

use super::Nodes;
use crate::number::{Kernel, Lanes, Node, Scalar, Sign, Vector};

/// The rest data of a body's springs. A slice has an item for each spring, or none where it says so.
#[derive(Clone, Copy)]
pub(crate) struct Springs<'a, N: Scalar> {
    pub(crate) from: &'a [u32],
    pub(crate) to: &'a [u32],
    pub(crate) rest: &'a [N],
    pub(crate) stiffness: &'a [N::Real],
    /// None in a body without dampers.
    pub(crate) damping: &'a [N::Real],
    /// None in a body that neither yields nor tears, and likewise `breaking`.
    pub(crate) elastic_range: &'a [N],
    pub(crate) breaking: &'a [N],
}

/// A torn spring's plastic length is negative.
pub(crate) fn is_torn<N: Scalar>(plastic_length: N) -> bool {
    plastic_length < N::zeroed()
}

/// Adds the springs' forces to the nodes.
pub(crate) struct Pull<'k, 'a, N: Scalar, const D: usize, const DAMPED: bool, const PLASTIC: bool> {
    pub(crate) springs: &'k Springs<'k, N>,
    pub(crate) plastic_length: &'k mut [N],
    pub(crate) nodes: &'k mut Nodes<'a, N>,
}

/// What a pass over the springs came across.
#[derive(Clone, Copy)]
pub(crate) struct Strain<L> {
    /// Positive if a spring tore.
    pub(crate) overstretch: L,
    /// [Watches](crate::number::Math::watching) the tensions.
    pub(crate) watch: L,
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
    if L::WIDTH == 1 && cfg!(target_os = "none") {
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

impl<N: Scalar, const D: usize, const DAMPED: bool, const PLASTIC: bool> Pull<'_, '_, N, D, DAMPED, PLASTIC> {
    #[inline(always)]
    fn range<L: Lanes<N>>(&mut self, at: usize, end: usize, seen: Strain<N>) -> Strain<N> {
        // Slices of one known length spare the loop its bounds checks.
        let (all, count) = (self.springs, self.nodes.position.len());
        let (from, to, rests, stiffness) =
            (&all.from[..end], &all.to[..end], &all.rest[..end], &all.stiffness[..end]);
        let damping = &all.damping[..if DAMPED { end } else { 0 }];
        let (position, velocity) = (&*self.nodes.position, &self.nodes.velocity[..count]);
        let (force, plastic_length) = (&mut self.nodes.force[..count], &mut *self.plastic_length);
        let (mut overstretch, mut watch) = (L::zeroed(), L::zeroed());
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
                        let elastic = (length - rest).scaled(L::load_factor(stiffness, at));
                        let mut tension = elastic;
                        if DAMPED {
                            let rate = L::between::<D>(velocity, from, to, at).dot(direction);
                            tension = tension + rate.scaled(L::load_factor(damping, at));
                        }
                        if PLASTIC {
                            tension = rest.if_less(L::zeroed(), L::zeroed(), tension);
                        }
                        watch = watch
                            .watching(Vector([tension, if DAMPED && !PLASTIC { elastic } else { tension }]));
                        tension
                    },
                )
            },
        );
        Strain {
            overstretch: overstretch.fold(seen.overstretch, N::greater),
            watch: watch.fold(seen.watch, N::greater),
        }
    }
}

impl<N: Scalar, const D: usize, const DAMPED: bool, const PLASTIC: bool> Kernel<N>
    for Pull<'_, '_, N, D, DAMPED, PLASTIC>
{
    type Output = Strain<N>;

    #[inline(always)]
    fn run<L: Lanes<N>>(mut self) -> Strain<N> {
        let count = self.springs.rest.len();
        let seen =
            self.range::<L>(0, L::whole(count), Strain { overstretch: N::zeroed(), watch: N::zeroed() });
        if L::WIDTH > 1 { self.range::<N>(L::whole(count), count, seen) } else { seen }
    }
}
