//! The stretching of a shell's triangles.
//!
//! The three edges of a triangle are springs that pull on each other: their tensions are a matrix times their
//! elongations. At small strain that is the constant-strain triangle in plane stress, and no turn strains it
//! (Delingette, "Triangular Springs for Modeling Nonlinear Membranes").

use crate::elements::nodes::Nodes;
use crate::elements::set::{Entries, TangentPass};
use crate::geometry::Facets;
use crate::laws::spring;
use crate::number::{Kernel, Lanes, Matrix, Node, Real, Scalar, Sign, Vector, outer};

/// The numbers of one triangle: three lengths at rest, and the six entries of its matrix.
pub(super) const NUMBERS: usize = 9;

/// Where the entry of two edges is among those six.
pub(super) const fn entry(row: usize, column: usize) -> usize {
    if row == column { row } else { 6 - row - column }
}

#[derive(Clone, Copy)]
pub(super) struct Membrane<'a, N> {
    pub(super) triangles: Facets<'a, 3>,
    /// Each of the [`NUMBERS`] for all triangles in turn.
    pub(super) numbers: &'a [N],
    /// The viscosity over Young's modulus, in seconds.
    pub(super) retardation: N,
    pub(super) tear_strain: N,
    /// How far rounding may move a node.
    pub(super) rounding: N,
}

/// Some triangles as they are now. Each vector has an item for each edge.
struct Stretched<L> {
    lengths: Vector<L, 3>,
    elongations: Vector<L, 3>,
    directions: Vector<Vector<L, 3>, 3>,
    stiffness: Matrix<L, 3>,
}

impl<N: Scalar> Membrane<'_, N> {
    #[inline(always)]
    fn number<L: Lanes<N>>(&self, number: usize, at: usize) -> L {
        L::load(self.numbers, number * self.triangles.len() + at)
    }

    /// The change in a field along each edge.
    #[inline(always)]
    fn along_edges<L: Lanes<N>>(&self, field: &[Node<N>], at: usize) -> Vector<Vector<L, 3>, 3> {
        let [a, b, c] = self.triangles.corners;
        let (a, b, c) = (L::gather(field, a, at), L::gather(field, b, at), L::gather(field, c, at));
        Vector([b - a, c - b, a - c])
    }

    /// `torn` is empty, or has a one for each triangle that has torn and else a zero.
    #[inline(always)]
    fn stretched<L: Lanes<N>>(&self, position: &[Node<N>], torn: &[N], at: usize) -> Stretched<L> {
        let edges = self.along_edges::<L>(position, at);
        let (a, b, c) = (L::polar(edges[0]), L::polar(edges[1]), L::polar(edges[2]));
        let lengths = Vector([a.0, b.0, c.0]);
        let rests = Vector([self.number::<L>(0, at), self.number(1, at), self.number(2, at)]);
        let mut stiffness = Vector::from_fn(
            #[inline(always)]
            |row| {
                Vector::from_fn(
                    #[inline(always)]
                    |column| self.number::<L>(3 + entry(row, column), at),
                )
            },
        );
        if !torn.is_empty() {
            stiffness = stiffness - stiffness.each_times(L::load(torn, at));
        }
        Stretched { lengths, elongations: lengths - rests, directions: Vector([a.1, b.1, c.1]), stiffness }
    }

    /// Adds to the corners the `pulls` of the edges on their starts.
    #[inline(always)]
    fn pull<L: Lanes<N>>(&self, force: &mut [Node<N>], at: usize, pulls: Vector<Vector<L, 3>, 3>) {
        let [a, b, c] = self.triangles.corners;
        let (first, second, third) = (pulls[0] - pulls[2], pulls[1] - pulls[0], pulls[2] - pulls[1]);
        L::scatter(force, at, [(a, Sign::Plus, first), (b, Sign::Plus, second), (c, Sign::Plus, third)]);
    }

    /// Each edge's tension over its length, where that stiffens it across itself.
    ///
    /// An implicit substep moves nodes in straight lines, so edges that have turned are too long. That much and the
    /// rounding are left out. In a stiff shell they would be a great tension, and would brake every swing.
    #[inline(always)]
    fn tautness<L: Lanes<N>>(&self, own: &Stretched<L>, pass: &TangentPass<N>, at: usize) -> Vector<L, 3> {
        let (partings, zero) = (self.along_edges::<L>(pass.before, at), L::zeroed());
        let (half_square, rounding) =
            (L::splat_factor(pass.time * pass.time * Real::HALF), L::splat(self.rounding));
        let elongations = Vector::from_fn(
            #[inline(always)]
            |edge| {
                let (parting, along) = (partings[edge], partings[edge].dot(own.directions[edge]));
                let of_turn =
                    (parting.dot(parting) - along.times(along)).scaled(half_square).over(own.lengths[edge]);
                let elongation = own.elongations[edge] - of_turn;
                elongation - elongation.lesser(rounding).greater(-rounding)
            },
        );
        own.stiffness.apply(elongations).zip(
            own.lengths,
            #[inline(always)]
            |tension, length| tension.greater(zero).over(length),
        )
    }

    pub(super) fn energy(&self, position: &[Node<N>], torn: &[N]) -> f64 {
        (0..self.triangles.len()).fold(0.0, |sum, at| {
            let own = self.stretched::<N>(position, torn, at);
            sum + 0.5 * own.stiffness.apply(own.elongations).dot(own.elongations).to_f64(0)
        })
    }

    /// Gives `add` each block of its [tangent](TangentPass).
    #[inline(never)]
    pub(super) fn assemble(&self, torn: &[N], pass: &TangentPass<N>, add: &mut dyn Entries<N, 3>) {
        let (time, lead) = (N::from_real(pass.time, 0), N::from_real(pass.time, 0) + self.retardation);
        for at in 0..self.triangles.len() {
            let own = self.stretched::<N>(pass.position, torn, at);
            let across = self.tautness(&own, pass, at).times(time);
            let of_edges = |a: usize, b: usize| match own.stiffness[a][b].times(lead) {
                along if a == b => spring::block(own.directions[a], across[a], along - across[a]),
                along => outer(own.directions[a].times(along), own.directions[b]),
            };
            // A corner is the start of its own edge, and the end of the one before.
            for (first, second) in [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0)] {
                let (a, b) = ((first + 2) % 3, (second + 2) % 3);
                let block =
                    of_edges(first, second) + of_edges(a, b) - of_edges(first, b) - of_edges(a, second);
                let [first, second] =
                    [first, second].map(|corner| self.triangles.corners[corner][at] as usize);
                add.add_block(first, second, block);
            }
        }
    }
}

#[inline(always)]
fn rates<N: Scalar, L: Lanes<N>>(own: &Stretched<L>, partings: Vector<Vector<L, 3>, 3>) -> Vector<L, 3> {
    Vector::from_fn(
        #[inline(always)]
        |edge| partings[edge].dot(own.directions[edge]),
    )
}

/// Adds the triangles' forces to the nodes. Its output says whether one has torn.
pub(super) struct MembraneForces<'k, 'a, N: Scalar> {
    pub(super) membrane: &'k Membrane<'k, N>,
    pub(super) torn: &'k mut [N],
    pub(super) nodes: &'k mut Nodes<'a, N>,
}

impl<N: Scalar> MembraneForces<'_, '_, N> {
    #[inline(always)]
    fn range<L: Lanes<N>>(&mut self, mut at: usize, end: usize) -> bool {
        let (membrane, zero, mut tore) = (self.membrane, L::zeroed(), L::zeroed());
        while at < end {
            let own = membrane.stretched::<L>(self.nodes.position, self.torn, at);
            let mut elongations = own.elongations;
            if !self.torn.is_empty() {
                let excess = (elongations
                    - (own.lengths - elongations).times(L::splat(membrane.tear_strain)))
                .reduce(L::greater);
                let old = L::load(self.torn, at);
                let new = zero.if_less(excess, L::splat(N::from_real(Real::ONE, 0)), old);
                new.store(self.torn, at);
                tore = tore.greater(new - old);
            }
            if membrane.retardation > N::zeroed() {
                let rates = rates(&own, membrane.along_edges(self.nodes.velocity, at));
                elongations = elongations + rates.times(L::splat(membrane.retardation));
            }
            let tensions = own.stiffness.apply(elongations);
            let pulls = Vector::from_fn(
                #[inline(always)]
                |edge| own.directions[edge].times(tensions[edge]),
            );
            membrane.pull(self.nodes.force, at, pulls);
            at += L::WIDTH;
        }
        tore.fold(N::zeroed(), N::greater) > N::zeroed()
    }
}

impl<N: Scalar> Kernel<N> for MembraneForces<'_, '_, N> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes<N>>(mut self) -> bool {
        let count = self.membrane.triangles.len();
        self.range::<L>(0, L::whole(count))
            | (const { L::WIDTH > 1 } && self.range::<N>(L::whole(count), count))
    }
}

/// Adds −S·`velocity` to `force`, where S is the triangles' [tangent](TangentPass).
pub(super) struct MembraneResistance<'k, N: Scalar> {
    pub(super) membrane: &'k Membrane<'k, N>,
    pub(super) torn: &'k [N],
    pub(super) pass: &'k TangentPass<'k, N>,
    pub(super) velocity: &'k [Node<N>],
    pub(super) force: &'k mut [Node<N>],
}

impl<N: Scalar> MembraneResistance<'_, N> {
    #[inline(always)]
    fn range<L: Lanes<N>>(&mut self, mut at: usize, end: usize) {
        let (membrane, time) = (self.membrane, N::from_real(self.pass.time, 0));
        while at < end {
            let own = membrane.stretched::<L>(self.pass.position, self.torn, at);
            let across = membrane.tautness(&own, self.pass, at).times(L::splat(time));
            let partings = membrane.along_edges::<L>(self.velocity, at);
            let rates = rates(&own, partings);
            let tensions = own.stiffness.apply(rates).times(L::splat(time + membrane.retardation));
            let pulls = Vector::from_fn(
                #[inline(always)]
                |edge| {
                    let along = tensions[edge] - across[edge].times(rates[edge]);
                    own.directions[edge].times(along) + partings[edge].times(across[edge])
                },
            );
            membrane.pull(self.force, at, pulls);
            at += L::WIDTH;
        }
    }
}

impl<N: Scalar> Kernel<N> for MembraneResistance<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(mut self) {
        let count = self.membrane.triangles.len();
        self.range::<L>(0, L::whole(count));
        if const { L::WIDTH > 1 } {
            self.range::<N>(L::whole(count), count);
        }
    }
}
