//! The bending of a shell's triangles.
//!
//! A triangle's curvature follows from how the normal is turned at the middle of each edge, and its energy is that of
//! Kirchhoff's plate (Oñate and Zárate, "Rotation-Free Triangular Plate and Shell Elements"). An inner edge has its
//! share of the angle to the neighbour, a clamped one the angle to the clamp, and a free one whatever leaves it with
//! no moment.

use super::definition::NO_NEIGHBOUR;
use super::hinges::{HingePass, Hinges, Wing, Work, angle_of, turn_between};
use super::membrane::entry;
use crate::elements::set::Entries;
use crate::elements::turns::NodeTurn;
use crate::geometry::Facets;
use crate::number::{Matrix, Node, Real, Scalar, Simd, Vector, outer};
use crate::storage::record;

record! {
    /// What lies across each edge of a triangle: a hinge and another triangle, or [`NO_NEIGHBOUR`] for both.
    pub(super) struct Links {
        pub(super) hinges: [u32; 3],
        pub(super) triangles: [u32; 3],
    }

    pub(super) struct Plate<N> {
        /// The triangle's share of the angle at each edge.
        pub(super) shares: [N; 3],
        /// The entries of the matrix from the angles at its edges to their moments, in N·m.
        pub(super) stiffness: [N; 6],
    }
}

#[derive(Clone, Copy)]
pub(super) struct Bending<'a, N> {
    pub(super) triangles: Facets<'a, 3>,
    pub(super) hinges: Hinges<'a, N>,
    pub(super) links: &'a [Links],
    pub(super) plates: &'a [Plate<N>],
}

/// What decides how the triangles are supported now.
#[derive(Clone, Copy)]
pub(super) struct Supports<'k, N> {
    pub(super) position: &'k [Node<N>],
    /// Empty, or a one for each triangle that has torn and else a zero.
    pub(super) torn: &'k [N],
    /// Empty if no node is clamped.
    pub(super) turns: &'k [NodeTurn],
    /// For each triangle with a clamped edge, the normal with which the clamp took hold.
    pub(super) held: &'k [Node<N>],
}

/// How one edge of a triangle is supported.
#[derive(Clone, Copy)]
enum Support<N> {
    Free,
    Hinge { hinge: usize, share: N },
    Clamp { angle: N, wing: Wing<N> },
}

impl<N: Scalar> Supports<'_, N> {
    #[inline(always)]
    fn is_torn(&self, triangle: usize) -> bool {
        self.torn.get(triangle).is_some_and(|&torn| torn > N::zeroed())
    }

    /// The node at the start of an edge, if both of its ends are clamped.
    #[inline(always)]
    pub(super) fn clamp_of(&self, [start, end, _]: [usize; 3]) -> Option<&NodeTurn> {
        self.turns.get(start).filter(|own| own.is_clamped() && self.turns[end].is_clamped())
    }
}

/// The change in a field from the first of three nodes to each of the others.
pub(super) fn ways<N: Scalar>(field: &[Node<N>], nodes: [usize; 3]) -> [Vector<N, 3>; 2] {
    [1, 2].map(|corner| Vector::head(&field[nodes[corner]]) - Vector::head(&field[nodes[0]]))
}

impl<N: Scalar> Bending<'_, N> {
    /// The start of an edge of a triangle, its end and the far corner.
    #[inline(always)]
    pub(super) fn corners(&self, triangle: usize, edge: usize) -> [usize; 3] {
        [0, 1, 2].map(|corner| self.triangles.corners[(edge + corner) % 3][triangle] as usize)
    }

    #[inline(always)]
    fn stiffness(&self, triangle: usize) -> Matrix<N, 3> {
        let entries = &self.plates[triangle].stiffness;
        Vector::from_fn(|row| Vector::from_fn(|column| entries[entry(row, column)]))
    }

    /// Whether it has a hinge at each edge, as most have.
    #[inline(always)]
    fn is_inner(&self, triangle: usize, now: &Supports<N>) -> bool {
        let others = self.links[triangle].triangles;
        !others.contains(&NO_NEIGHBOUR)
            && (now.torn.is_empty()
                || !now.is_torn(triangle) && !others.iter().any(|&other| now.is_torn(other as usize)))
            && (now.turns.is_empty()
                || (0..3).all(|edge| now.clamp_of(self.corners(triangle, edge)).is_none()))
    }

    fn support(&self, triangle: usize, edge: usize, now: &Supports<N>) -> Support<N> {
        let (corners, Links { hinges, triangles }) = (self.corners(triangle, edge), self.links[triangle]);
        if now.is_torn(triangle) {
            Support::Free
        } else if let Some(turn) = now.clamp_of(corners).and_then(NodeTurn::clamp) {
            let [along, way] = ways(now.position, corners);
            let (wing, normal) = Wing::new(along, way, along.cross(way));
            let held = Vector::from_real(turn.turn(Vector::head(&now.held[triangle]).to_real(0)), 0);
            let (angle, slope) = angle_of::<N, N>(turn_between([normal, held], along));
            Support::Clamp { angle, wing: Wing { gradient: wing.gradient.times(slope), ..wing } }
        } else if triangles[edge] == NO_NEIGHBOUR || now.is_torn(triangles[edge] as usize) {
            Support::Free
        } else {
            Support::Hinge { hinge: hinges[edge] as usize, share: self.plates[triangle].shares[edge] }
        }
    }

    /// The supports of any triangle, and its stiffness with the angles of its free edges eliminated.
    #[inline(never)]
    fn supported(&self, triangle: usize, now: &Supports<N>) -> ([Support<N>; 3], Matrix<N, 3>) {
        let (supports, mut stiffness) =
            ([0, 1, 2].map(|edge| self.support(triangle, edge, now)), self.stiffness(triangle));
        for (edge, support) in supports.iter().enumerate() {
            let column = stiffness[edge];
            if matches!(support, Support::Free) && column[edge] > N::zeroed() {
                stiffness = stiffness - outer(column, column.map(|entry| entry.over(column[edge])));
            }
        }
        (supports, stiffness)
    }

    /// Sets `moments` to those that go with the hinges' `angles`. A clamped edge has the angle that `of_clamp` gives for its
    /// corners, its true angle and its wing, and its moment goes to `on_clamp`.
    #[inline(never)]
    fn find_moments(
        &self,
        now: &Supports<N>,
        (angles, moments): (&[N], &mut [N]),
        of_clamp: ClampStrain<N>,
        on_clamp: ClampMoment<N>,
    ) {
        moments.fill(N::zeroed());
        for (triangle, (links, plate)) in self.links.iter().zip(self.plates).enumerate() {
            if self.is_inner(triangle, now) {
                let (hinges, shares) = (Vector(links.hinges), Vector(plate.shares));
                let own = hinges.map(|hinge| angles[hinge as usize]).zip(shares, N::times);
                let own = self.stiffness(triangle).apply(own).zip(shares, N::times);
                (0..3).for_each(|edge| {
                    moments[hinges[edge] as usize] = moments[hinges[edge] as usize] + own[edge]
                });
                continue;
            }
            let (supports, stiffness) = self.supported(triangle, now);
            let own = stiffness.apply(Vector::from_fn(|edge| match &supports[edge] {
                Support::Free => N::zeroed(),
                Support::Hinge { hinge, share } => angles[*hinge].times(*share),
                Support::Clamp { angle, wing } => of_clamp(self.corners(triangle, edge), *angle, wing),
            }));
            for (edge, support) in supports.iter().enumerate() {
                match support {
                    Support::Free => {}
                    Support::Hinge { hinge, share } => {
                        moments[*hinge] = moments[*hinge] + own[edge].times(*share)
                    }
                    Support::Clamp { wing, .. } => on_clamp(self.corners(triangle, edge), wing, own[edge]),
                }
            }
        }
    }

    pub(super) fn energy(&self, now: &Supports<N>) -> f64 {
        (0..self.links.len()).fold(0.0, |sum, triangle| {
            let (supports, stiffness) = self.supported(triangle, now);
            let angles = Vector(supports).map(|support| match support {
                Support::Free => N::zeroed(),
                Support::Hinge { hinge, share } => {
                    self.hinges.measure::<N>(now.position, hinge).0.times(share)
                }
                Support::Clamp { angle, .. } => angle,
            });
            sum + 0.5 * stiffness.apply(angles).dot(angles).to_f64(0)
        })
    }

    /// Gives `entries` the stiffness times `lead`, with the wings that are `kept`.
    #[inline(never)]
    pub(super) fn assemble(&self, now: &Supports<N>, kept: &[N], lead: N, entries: &mut dyn Entries<N, 3>) {
        for triangle in 0..self.links.len() {
            let (supports, stiffness) = self.supported(triangle, now);
            // For each node, the gradients of the three angles.
            let mut gradients = heapless::LinearMap::<usize, Matrix<N, 3>, 6>::new();
            let mut add = |edge: usize, nodes: [usize; 3], wing: &Wing<N>, share: N| {
                for (node, gradient) in nodes.into_iter().zip(wing.forces(-share)) {
                    let mut all = gradients.get(&node).copied().unwrap_or(Vector([Vector::zero(); 3]));
                    all[edge] = all[edge] + gradient;
                    _ = gradients.insert(node, all);
                }
            };
            for (edge, support) in supports.iter().enumerate() {
                match *support {
                    Support::Free => {}
                    Support::Hinge { hinge, share } => (0..2).for_each(|side| {
                        let nodes = [0, 1, 2 + side].map(|corner| self.hinges.nodes[corner][hinge] as usize);
                        add(edge, nodes, &self.hinges.wing(kept, side, hinge), share);
                    }),
                    Support::Clamp { wing, .. } => {
                        add(edge, self.corners(triangle, edge), &wing, N::from_real(Real::ONE, 0))
                    }
                }
            }
            for (at, (&first, own)) in gradients.iter().enumerate() {
                let moments = own.after(stiffness.each_times(lead));
                for (&second, other) in gradients.iter().take(at + 1) {
                    let block = Vector::<_, 3>::from_fn(|edge| outer(moments[edge], other[edge]))
                        .reduce(|a, b| a + b);
                    entries.add_block(first, second, block);
                }
            }
        }
    }
}

/// One pass from angles to forces.
pub(super) struct BendingPass<'k, N: Scalar> {
    pub(super) bending: &'k Bending<'k, N>,
    pub(super) now: Supports<'k, N>,
    /// What is kept of the hinges, and room for their moments.
    pub(super) kept: &'k mut [N],
    pub(super) moments: &'k mut [N],
    pub(super) simd: Simd,
}

impl<N: Scalar> BendingPass<'_, N> {
    #[inline(never)]
    fn over_hinges(bending: &Bending<N>, kept: &mut [N], simd: Simd, work: Work<N>) {
        N::run(simd, HingePass { hinges: &bending.hinges, kept, work });
    }

    /// Adds the forces of the angles as they will be after `lead` seconds at that `velocity`. Without `is_elastic`, only
    /// what they gain counts, and the wings are those of the last pass. `on_clamp` is told the torque that each clamped
    /// edge takes from the clamp at its start.
    pub(super) fn add_forces(
        &mut self,
        (velocity, lead): (&[Node<N>], N),
        is_elastic: bool,
        force: &mut [Node<N>],
        on_clamp: &mut dyn FnMut(usize, Vector<N, 3>),
    ) {
        let (bending, position, old) =
            (self.bending, self.now.position, N::from_real(Real::of_count(is_elastic.into()), 0));
        if is_elastic {
            Self::over_hinges(bending, self.kept, self.simd, Work::Measure(position));
        }
        if lead > N::zeroed() {
            Self::over_hinges(bending, self.kept, self.simd, Work::Advance { velocity, old, lead });
        }
        let of_clamp = |corners, angle: N, wing: &Wing<N>| {
            let [end, corner] = ways(velocity, corners);
            angle.times(old) + wing.rate(end, corner).times(lead)
        };
        let values = (&*bending.hinges.values(self.kept), &mut *self.moments);
        bending.find_moments(&self.now, values, &of_clamp, &mut |corners, wing, moment| {
            let ([edge, way], forces) = (ways(position, corners), wing.forces(moment));
            corners.into_iter().zip(forces).for_each(|(node, own)| own.add_to(&mut force[node]));
            on_clamp(corners[0], edge.cross(forces[1]) + way.cross(forces[2]));
        });
        Self::over_hinges(bending, self.kept, self.simd, Work::Push { moments: self.moments, force });
    }
}

/// From the corners of a clamped edge, its true angle and its wing, the angle that counts.
type ClampStrain<'k, N> = &'k dyn Fn([usize; 3], N, &Wing<N>) -> N;
/// Takes the moment at such an edge.
type ClampMoment<'k, N> = &'k mut dyn FnMut([usize; 3], &Wing<N>, N);
