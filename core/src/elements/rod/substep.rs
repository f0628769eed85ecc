//! A rod's implicit substep, solved directly (Deul, Kugelstadt, Weiler and Bender, "Direct Position-Based Solver for
//! Stiff Rods").
//!
//! The unknowns are changes from a guess, which is the last velocity, so a rod at rest is in balance whatever the
//! rounding. Tension stiffens a rod across its length. That is taken from the last solve, and not from how far the
//! edges have stretched by turning (Tournier, Nesme, Gilles and Faure, "Stable Constrained Dynamics"). A thrust counts
//! as a tension there, so that a rod buckles over several substeps, and does not leap in one.

use zerocopy::FromZeros;

use super::band::{self, Block, LEAD, ROWS, TENSION, TWIST, VALUES, VELOCITY, Window, column, unrolled};
use super::strain::{Edge, Hinge, span};
use super::{EdgeState, Memory, Rod};
use crate::elements::turns::NodeTurn;
use crate::geometry::Quaternion;
use crate::number::{Node, Real, Scalar, Vector};
use crate::storage::{cast_mut, record};

/// The stiffness from tension acts on the velocity less this part of the last. With none it would damp a swing as
/// implicit Euler does, and with all of it nothing would damp what is too fast for the substep. The rod's mean spin is carried whole.
const CARRIED: f64 = 0.9;
/// Where the stiffness is more than so many times the mass, `f32` would lose digits of that, and the matrix is in `f64`.
const MOST_RATIO_IN_F32: f64 = 2e3;
/// The mass over the substep of a node that is pinned, in kg/s. It hardly moves, and that little times this is the
/// pin's force.
const PINNED: f64 = 1e12;
/// A substep is solved again if a tension was so much higher than allowed for that a kink would grow by this factor.
const MOST_GROWTH: f64 = 2.0;

record! {
    /// What a substep has found for one node and the edge before it.
    pub(super) struct Found<R> {
        /// The solution: first without the forces of rows, and at last with them.
        solution: [R; ROWS],
        /// About what a newton across the rod adds to the velocity, and what it adds if the neighbours stay.
        mobility: R,
        local_mobility: R,
        /// The edge's new rate of twist, and the tension that its stiffness was made for.
        twist_rate: R,
        assumed_tension: R,
    }
}

/// A body at the start of a substep, in SI units. The fields are those of its implicit system.
pub(crate) struct Motion<'k, N: Scalar> {
    pub(crate) position: &'k [Node<N>],
    pub(crate) before: &'k [Node<N>],
    pub(crate) target: &'k [Node<N>],
    pub(crate) free: &'k [Node<N>],
    pub(crate) share: &'k [N],
    pub(crate) time: N::Real,
    pub(crate) inertia: N::Real,
    pub(crate) strength: N::Real,
    /// The part of a rate of twist that damping and drag take in the substep.
    pub(crate) loss: N::Real,
    pub(crate) dimension: usize,
}

#[inline(always)]
fn convert<A: Real, B: Real>(value: A) -> B {
    B::of(value.value())
}

#[inline(always)]
fn at<N: Scalar>(field: &[Node<N>], node: usize) -> Vector<N::Real, 3> {
    Vector::head(&field[node]).to_real(0)
}

impl<N: Scalar> Motion<'_, N> {
    #[inline(always)]
    fn is_free(&self, node: usize, axis: usize) -> bool {
        axis < self.dimension && self.free[node][axis] > N::zeroed()
    }

    #[inline(always)]
    fn guess(&self, node: usize) -> Vector<N::Real, 3> {
        Vector::from_fn(|axis| if self.is_free(node, axis) { self.before } else { self.target }[node][axis])
            .to_real(0)
    }

    /// A node's mass over the substep.
    #[inline(always)]
    fn mass(&self, node: usize) -> N::Real {
        self.inertia * self.share[node].to_real(0)
    }
}

/// An edge, and the guess at its motion.
#[derive(Clone, Copy)]
struct Moving<R> {
    edge: Edge<R>,
    /// The velocity of its end less that of its start.
    parting: Vector<R, 3>,
    spin: Vector<R, 3>,
}

impl<R: Real> Moving<R> {
    /// From the gradient of something by a small turn of the edge, that by its twist and by the velocity of its end.
    #[inline(always)]
    fn pull_back(&self, gradient: Vector<R, 3>) -> (R, Vector<R, 3>) {
        (gradient.inner(self.edge.tangent), gradient.outer(self.edge.tangent) * (R::ONE / self.edge.length))
    }
}

/// The unknowns of a hinge, as columns of the window that ends with its second edge.
const HINGE: [usize; 11] = {
    let [first, middle, last] = [column(2, VELOCITY), column(1, VELOCITY), column(0, VELOCITY)];
    [
        first,
        first + 1,
        first + 2,
        middle - 1,
        middle,
        middle + 1,
        middle + 2,
        last - 1,
        last,
        last + 1,
        last + 2,
    ]
};

/// Adds a hinge that ends on the edge `second`, and starts on the edge `first` or at a clamp. `lead` is the seconds
/// ahead for which its strain counts.
#[inline(never)]
fn add_hinge<R: Real, M: Real>(
    window: &mut Window<M>,
    hinge: &Hinge<R>,
    (first, second): (Option<&Moving<R>>, &Moving<R>),
    [lead, strength]: [R; 2],
) {
    let turning = first.map_or(second.spin, |first| second.spin - first.spin);
    let strain = hinge.strain + hinge.gradients.map(|gradient| gradient.inner(turning)) * lead;
    let Vector([a, b, c]) = Vector::from_fn(
        #[inline(always)]
        |spring| {
            let (own, end) = second.pull_back(hinge.gradients[spring]);
            let (other, start) =
                first.map_or((R::ZERO, Vector::ZERO), |first| first.pull_back(hinge.gradients[spring]));
            let (start, end) = (start.map(convert::<R, M>), end.map(convert::<R, M>));
            let (middle, other, own) = (-(start + end), -convert::<R, M>(other), convert::<R, M>(own));
            [
                start[0], start[1], start[2], other, middle[0], middle[1], middle[2], own, end[0], end[1],
                end[2],
            ]
        },
    );
    let rate = |row: usize| Vector([a[row], b[row], c[row]]);
    let (pull, factor) = ((strain * -strength).map(convert), convert(lead * strength));
    unrolled!(row in 0 1 2 3 4 5 6 7 8 9 10 => {
        window.add_force(HINGE[row], rate(row).inner(pull));
        let scaled = rate(row) * factor;
        unrolled!(other in 0 1 2 3 4 5 6 7 8 9 10 => if other <= row {
            window.add(HINGE[row], HINGE[other], scaled.inner(rate(other)));
        });
    });
}

/// A rod with its memory.
pub(crate) struct Solver<'k, N: Scalar> {
    pub(super) rod: Rod<'k, N>,
    pub(super) memory: Memory<'k, N::Real>,
}

impl<N: Scalar> Solver<'_, N> {
    /// Makes the factor, and finds the `velocity` that the rod would have without rows.
    #[inline(never)]
    pub(crate) fn begin(&mut self, motion: &Motion<N>, velocity: &mut [Node<N>]) {
        *self.memory.is_wide = u32::from(self.weigh(motion) > Real::of(MOST_RATIO_IN_F32));
        if *self.memory.is_wide == 0 {
            self.begin_in::<N::Real>(motion)
        } else {
            self.begin_in::<f64>(motion)
        }
        for (node, (velocity, found)) in velocity.iter_mut().zip(&*self.memory.found).enumerate() {
            let change =
                |axis| if motion.is_free(node, axis) { found.solution[VELOCITY + axis] } else { Real::ZERO };
            Vector::<N, 3>::from_real(motion.guess(node) + Vector::from_fn(change), 0).put(velocity);
        }
    }

    /// Finds each node's mobility. Returns the highest ratio of stiffness to mass.
    fn weigh(&mut self, motion: &Motion<N>) -> N::Real {
        let (rod, mut most) = (&self.rod, N::Real::ZERO);
        let bend = rod.root_bend * rod.root_bend * motion.strength * (motion.time + rod.retardation);
        for (node, found) in self.memory.found.iter_mut().enumerate() {
            let edge = node.saturating_sub(1);
            let inverse = N::Real::ONE / rod.rest[edge].length;
            found.assumed_tension = self.memory.edges[edge].tension.magnitude();
            let (mass, two) = (motion.mass(node), N::Real::of_count(2));
            let [of_bending, of_tension] =
                [bend * inverse * inverse * inverse, found.assumed_tension * motion.time * inverse];
            let stiffness = of_bending * Real::of_count(6) + of_tension * two;
            found.local_mobility = N::Real::ONE / (mass + stiffness);
            // As a beam and a string on an elastic bed, which here is its own mass.
            let bedded = ((mass * of_bending).root() * two + of_tension) * mass;
            found.mobility = N::Real::ONE / (mass + (bedded.root() * two).at_most(stiffness));
            most = most.at_least(stiffness / motion.mass(node));
        }
        most
    }

    #[inline(never)]
    fn begin_in<M: Real>(&mut self, motion: &Motion<N>) {
        let Memory { edges, turns, found, band, .. } = &mut self.memory;
        let blocks = &mut cast_mut::<Block<M>>(band)[..LEAD + found.len()];
        blocks.zero();
        let mut assembly = Assembly { rod: &self.rod, motion, turns, spin: mean_spin(motion), last: None };
        for node in 0..found.len() {
            if let Some(window) = &mut Window::of(blocks, node) {
                assembly.add_node(window, node);
                match node.checked_sub(1) {
                    Some(edge) => assembly.add_edge(window, edge, &edges[edge]),
                    None => {
                        window.add(column(0, TWIST), column(0, TWIST), M::ONE);
                        window.add(column(0, TENSION), column(0, TENSION), -M::ONE);
                    }
                }
            }
        }
        band::factor(blocks);
        band::solve(blocks);
        found
            .iter_mut()
            .zip(&blocks[LEAD..])
            .for_each(|(found, block)| found.solution = block.columns[VALUES].map(convert));
    }

    /// Solves for a `force` on each node, and hands each node's part of the solution to `take`.
    fn respond(&mut self, force: &[Node<N>], take: &mut dyn FnMut(usize, [N::Real; ROWS])) {
        fn respond_in<N: Scalar, M: Real>(
            band: &mut [u8],
            force: &[Node<N>],
            take: &mut dyn FnMut(usize, [N::Real; ROWS]),
        ) {
            let blocks = &mut cast_mut::<Block<M>>(band)[..LEAD + force.len()];
            for (node, block) in blocks[LEAD..].iter_mut().enumerate() {
                let [x, y, z] = at(force, node).map(convert).0;
                block.columns[VALUES] = [M::ZERO, x, y, z, M::ZERO];
            }
            band::solve(blocks);
            blocks[LEAD..]
                .iter()
                .enumerate()
                .for_each(|(node, block)| take(node, block.columns[VALUES].map(convert)));
        }
        let respond = if *self.memory.is_wide == 0 { respond_in::<N, N::Real> } else { respond_in::<N, f64> };
        respond(self.memory.band, force, take);
    }

    /// Sets `image` to what a `force` adds to the velocities.
    #[inline(never)]
    pub(crate) fn solve(&mut self, motion: &Motion<N>, force: &[Node<N>], image: &mut [Node<N>]) {
        self.respond(force, &mut |node, found| {
            let part = |axis| if motion.is_free(node, axis) { found[VELOCITY + axis] } else { Real::ZERO };
            Vector::<N, 3>::from_real(Vector::from_fn(part), 0).put(&mut image[node]);
        });
    }

    /// See [`Found::mobility`].
    pub(crate) fn mobility(&self, node: usize) -> N::Real {
        self.memory.found[node].mobility
    }

    /// Takes the tensions that go with the `force` of rows, if there `are_rows`, and replaces that by the opposite of what
    /// pins bear. Returns whether a tension has risen so far that the substep should be solved again.
    #[inline(never)]
    pub(crate) fn conclude(&mut self, motion: &Motion<N>, force: &mut [Node<N>], are_rows: bool) -> bool {
        let found = core::mem::take(&mut self.memory.found);
        if are_rows {
            self.respond(force, &mut |node, added| {
                found[node].solution = core::array::from_fn(|row| found[node].solution[row] + added[row]);
            });
        }
        let mut is_stale = false;
        for (node, (found, force)) in found.iter_mut().zip(force).enumerate() {
            let borne =
                |axis| if motion.is_free(node, axis) { Real::ZERO } else { found.solution[VELOCITY + axis] };
            Vector::<N, 3>::from_real(Vector::from_fn(borne) * Real::of(PINNED), 0).put(force);
            let Some(edge) = node.checked_sub(1) else { continue };
            let state = &mut self.memory.edges[edge];
            state.tension = found.solution[TENSION];
            found.twist_rate = state.twist_rate + found.solution[TWIST];
            let growth = (state.tension.magnitude() - found.assumed_tension)
                * motion.time
                * found.local_mobility
                * Real::of_count(4);
            is_stale |= growth > self.rod.rest[edge].length * Real::of(MOST_GROWTH);
        }
        self.memory.found = found;
        is_stale
    }

    /// Ends a substep of `time`: the edges twist.
    #[inline(never)]
    pub(crate) fn finish(&mut self, time: N::Real) {
        for (state, found) in self.memory.edges.iter_mut().zip(&self.memory.found[1..]) {
            state.twist_rate = N::from_real(found.twist_rate, 0).flushed().to_real(0);
            let twist = Quaternion::from_angles(Vector([state.twist_rate * time, Real::ZERO, Real::ZERO]));
            state.frame = Quaternion::new(state.frame).after(twist).parts();
        }
    }
}

/// The mean spin of a rod's edges across themselves.
fn mean_spin<N: Scalar>(motion: &Motion<N>) -> Vector<N::Real, 3> {
    let (mut sum, mut square) = (Vector::ZERO, N::Real::ZERO);
    for edge in 1..motion.position.len() {
        let way = at(motion.position, edge) - at(motion.position, edge - 1);
        sum = sum + way.outer(at(motion.before, edge) - at(motion.before, edge - 1));
        square = square + way.inner(way);
    }
    sum * (N::Real::ONE / square.at_least(Real::of(1e-30)))
}

/// Fills the matrix and its right side, from one end of the rod to the other.
struct Assembly<'k, N: Scalar> {
    rod: &'k Rod<'k, N>,
    motion: &'k Motion<'k, N>,
    turns: &'k [NodeTurn],
    /// How the whole rod turned in the last substep.
    spin: Vector<N::Real, 3>,
    /// The edge before, and twice the energy in the hinge at its start.
    last: Option<(Moving<N::Real>, N::Real)>,
}

impl<N: Scalar> Assembly<'_, N> {
    #[inline(always)]
    fn add_node<M: Real>(&self, window: &mut Window<M>, node: usize) {
        let (motion, mass) = (self.motion, self.motion.mass(node));
        let force = (at(motion.target, node) - motion.guess(node)) * mass;
        for axis in 0..3 {
            let own = column(0, VELOCITY + axis);
            window.add(own, own, if motion.is_free(node, axis) { convert(mass) } else { M::of(PINNED) });
            window.add_force(own, convert(force[axis]));
        }
    }

    /// Adds an edge, and the hinges that end on it.
    #[inline(always)]
    fn add_edge<M: Real>(&mut self, window: &mut Window<M>, index: usize, state: &EdgeState<N::Real>) {
        let (rod, motion) = (self.rod, self.motion);
        let (length, tangent) = span(motion.position, index);
        let parting = motion.guess(index + 1) - motion.guess(index);
        let spin = tangent.outer(parting) * (N::Real::ONE / length) + tangent * state.twist_rate;
        let own =
            Moving { edge: Edge { length, tangent, frame: Quaternion::new(state.frame) }, parting, spin };
        let (factors, ends) = ([motion.time + rod.retardation, motion.strength], &self.turns[index..][..2]);
        let mut square = N::Real::ZERO;
        if let Some((last, _)) = self.last.as_ref().filter(|_| !ends[0].is_clamped()) {
            let hinge = rod.inner_hinge(index, [last.edge.frame, own.edge.frame]);
            square = hinge.strain.inner(hinge.strain);
            add_hinge(window, &hinge, (Some(last), &own), factors);
        }
        for hinge in ends.iter().filter_map(|node| rod.clamped_hinge((index, state), node, own.edge.frame)) {
            add_hinge(window, &hinge, (None, &own), factors);
        }
        // A torque M stiffens a rod by no more than a tension of M²/EI would.
        let of_torque =
            (square + self.last.map_or(Real::ZERO, |last| last.1)) * motion.strength * Real::of(0.25)
                / length;
        self.add_stretch(window, index, &own, state.tension.magnitude() + of_torque);
        self.add_twist(window, index, &own, state.twist_rate);
        self.last = Some((own, square));
    }

    /// The row of an edge's tension, and the stiffness across it that goes with the tension that it is `assumed` to have.
    #[inline(always)]
    fn add_stretch<M: Real>(
        &self,
        window: &mut Window<M>,
        index: usize,
        own: &Moving<N::Real>,
        assumed: N::Real,
    ) {
        let (rod, motion, Edge { length, tangent, .. }) = (self.rod, self.motion, own.edge);
        let (rest, rate) = (rod.rest[index].length, N::Real::ONE / (motion.time + rod.retardation));
        let (tension, [start, end]) = (column(0, TENSION), [column(1, VELOCITY), column(0, VELOCITY)]);
        window.add(tension, tension, convert(-rest * rate / (rod.stretch * motion.strength)));
        window.add_force(tension, convert((rest - length) * rate - tangent.inner(own.parting)));

        let stiffness = assumed * motion.time / length.at_least(rest * Real::HALF);
        let (last, of_whole) =
            (at(motion.before, index + 1) - at(motion.before, index), self.spin.outer(tangent) * length);
        let change = own.parting - of_whole - (last - of_whole) * Real::of(CARRIED);
        let pull = ((change - tangent * tangent.inner(change)) * stiffness).map(convert::<_, M>);
        let (tangent, stiffness) = (tangent.map(convert::<_, M>), convert::<_, M>(stiffness));
        unrolled!(row in 0 1 2 => { window.add(tension, start + row, -tangent[row]);
            window.add(tension, end + row, tangent[row]);
            window.add_force(start + row, pull[row]);
            window.add_force(end + row, -pull[row]);
            unrolled!(other in 0 1 2 => { let entry = (M::of_count((row == other).into()) - tangent[row] * tangent[other]) * stiffness;
                window.add(end + row, start + other, -entry);
                if other <= row {
                    window.add(start + row, start + other, entry);
                    window.add(end + row, end + other, entry);
                }
            });
        });
    }

    /// An edge's inertia about its own line, and its share of the torques on its nodes.
    #[inline(always)]
    fn add_twist<M: Real>(&self, window: &mut Window<M>, index: usize, own: &Moving<N::Real>, rate: N::Real) {
        let (motion, twist) = (self.motion, column(0, TWIST));
        let inertia = motion.inertia * self.rod.rest[index].length * self.rod.spin_inertia;
        // Nothing else resists the spin of a straight rod, so rounding must not lose it.
        let least = *window.entry(twist, twist) * M::of(if size_of::<M>() == 8 { 1e-12 } else { 1e-5 });
        let inertia = convert::<_, M>(inertia).at_least(least);
        window.add(twist, twist, inertia);
        window.add_force(twist, -inertia * convert(rate * motion.loss));
        let share = |node: usize| {
            let is_end = node == 0 || node + 1 == self.turns.len();
            self.turns[node].torque * if is_end { 1.0 } else { 0.5 }
        };
        let torque = share(index) + share(index + 1);
        if torque != Vector::ZERO {
            let (along, force) = own.pull_back(torque.map(Real::of_f32));
            window.add_force(twist, convert(along));
            for axis in 0..3 {
                window.add_force(column(1, VELOCITY + axis), convert(-force[axis]));
                window.add_force(column(0, VELOCITY + axis), convert(force[axis]));
            }
        }
    }
}
