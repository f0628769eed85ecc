//! The minimisation, by the method of multipliers (Rockafellar, "Augmented Lagrangians and Applications of the
//! Proximal Point Algorithm in Convex Programming").
//!
//! Each iteration takes Newton steps in the members' rigid motions, which need the rows alone. It then takes one step
//! of conjugate gradients in the bodies' elastic parts, preconditioned by each body's own factor and with the rigid
//! motions deflated, so contact never forces a new factor. Every step ends in an exact line search. The limit of
//! friction is that of the last multiplier, which keeps each minimisation convex.

use super::law::Space;
use super::{Member, Owner, Problem, Row, RowLinks, Twist};
use crate::number::{Real, Vector};

/// A row's penalty, as a multiple of the stiffness of its points. More takes fewer updates and more iterations.
const PENALTY: f64 = 3.0;
/// The first bound on a penalty, as a multiple of all members' mass over the substep. Far stiffer rows would take
/// the Newton steps long to sort out, so it rises only where they are needed, as in a press.
const FIRST_CAP: f64 = 30.0;
const LAST_CAP: f64 = 1e9;
/// The bound for rows with no elastic end, which may be asked for the impossible.
const RIGID_CAP: f64 = 1e4;
/// The square of the error that a solve may leave, as a part of the change that it finds.
const TOLERANCE: f64 = 1e-6;
/// With rows, whose errors the next substep takes back.
const TOLERANCE_WITH_ROWS: f64 = 1e-4;
/// The rigid motions are in balance once a step in them would gain this part of what the last iteration did.
const RIGID_TOLERANCE: f64 = 0.05;
/// The square of the part of a force that is taken for rounding.
const ROUNDING: f64 = 1e-11;
/// The part of its gain that a Newton step in the rigid motions leaves to rounding.
const LEFT_BY_A_STEP: f64 = 1e-7;
/// The multipliers are updated once an iteration gains less than this part of what an update would.
const UPDATE: f64 = 0.1;
const LEAST_UPDATE: f64 = 0.02;
/// An update should leave at most this part of the square of the rows' errors.
const PROGRESS: f64 = 0.25;
/// The error is taken to be at least this part of what the factors make of it.
const LEAST_PART: f64 = 0.1;
/// A solve that runs out of iterations has failed if the square of its error is this many times too large.
const FAILURE: f64 = 1e2;
/// Contacts that face each other cannot all bounce. After so many iterations, each update that stalls gives up half of the bounces.
const BOUNCING_ITERATIONS: u32 = 40;
const MOST_RIGID_STEPS: u32 = 12;
const MOST_TRIALS: u32 = 24;

/// A step of conjugate gradients.
#[derive(Clone, Copy)]
pub(crate) struct Move<R> {
    /// The new direction is the last correction plus this part of the old direction.
    pub(crate) kept: R,
    /// How far to go along it.
    pub(crate) length: R,
}

/// Sums over the bodies' elastic parts, in watts.
#[derive(Clone, Copy)]
pub(crate) struct Descent<R> {
    /// The force that is out of balance, times the correction and times the direction of search.
    pub(crate) along: [R; 2],
    /// Twice their kinetic energy over the substep.
    pub(crate) motion: R,
}

impl<R: Real> Descent<R> {
    pub(crate) const NONE: Self = Self { along: [R::ZERO; 2], motion: R::ZERO };
}

/// The elastic parts of a problem's members, and the ends that are no members.
pub(crate) trait Bodies<R> {
    /// Takes a step, which is `None` at the start. Then finds the correction z that the factors give for what is out
    /// of balance under each row's `force`, and adds z to each row's `image`.
    fn correct(&mut self, problem: &mut Problem<R>, step: Option<Move<R>>) -> Descent<R>;

    /// With the bodies' matrix A and the direction of search d, returns z·A·z and z·A·d.
    fn multiply(&mut self, problem: &mut Problem<R>) -> [R; 2];

    /// Gives each row's `force` to its ends that are no members, and adds what that does to its `velocity`.
    fn exchange(&mut self, _problem: &mut Problem<R>) {}
}

/// How far the multipliers are from their answer.
#[derive(Clone, Copy)]
struct Violation<R> {
    /// In watts, as the other errors are, and the least that rounding lets that be.
    power: R,
    rounding: R,
    /// The power if no penalty were capped.
    uncapped: R,
    /// The sum of the squares of the errors in velocity.
    square: R,
}

impl<R: Real> Violation<R> {
    /// The power to hold against an allowance that the bodies' stiffness has `widened` by that factor. Capped rows have
    /// no claim to that: a stiff body in a press would take their small powers for an answer.
    fn weighed(&self, widened: R) -> R {
        self.uncapped.at_most(self.power * widened)
    }
}

fn work<R: Real>(effort: Twist<R>, motion: Twist<R>) -> R {
    effort[0].inner(motion[0]) + effort[1].inner(motion[1])
}

fn twist<R: Real>(stored: [[R; 3]; 2]) -> Twist<R> {
    stored.map(Vector)
}

/// `a + b × factor`.
#[inline(always)]
fn plus<R: Real>(a: [R; 3], b: [R; 3], factor: R) -> [R; 3] {
    (Vector(a) + Vector(b) * factor).0
}

fn plus_twist<R: Real>(a: [[R; 3]; 2], b: [[R; 3]; 2], factor: R) -> [[R; 3]; 2] {
    [plus(a[0], b[0], factor), plus(a[1], b[1], factor)]
}

/// Adds a row's `force` to the `image` of the members at its ends.
#[inline(always)]
fn spread<R: Real>(members: &mut [Member<R>], row: &Row<R>, links: &RowLinks, force: Space<R>) {
    for (side, end) in links.ends.iter().enumerate() {
        if let Some(member) = members.get_mut(end.member as usize) {
            member.image = plus_twist(member.image, row.wrench(side, force).map(|part| part.0), R::ONE);
        }
    }
}

impl<R: Real> Row<R> {
    /// Makes its force the multiplier.
    fn update(&mut self, cap: [R; 2]) {
        if self.needs_no_multiplier() {
            self.penalty = R::ONE / self.compliance;
            return;
        }
        let elastic = self.mobility * R::of(1.0 / PENALTY);
        let least = R::ONE / cap[usize::from(elastic > R::ZERO)];
        self.penalty = R::ONE / (elastic.at_least(least) + self.loose_mobility + self.compliance);
        self.multiplier = self.force;
        let push = Vector(self.force).inner(Vector(self.normal)).at_least(R::ZERO);
        self.limit = self.strength + self.friction * push;
    }

    fn halve_rebound(&mut self) {
        self.rebound = self.rebound * R::HALF;
        self.add_velocity(Vector(self.normal) * self.rebound);
    }

    /// One over the penalty that it would have with no cap.
    fn softness(&self) -> R {
        self.mobility * R::of(1.0 / PENALTY) + self.loose_mobility + self.compliance
    }

    fn is_capped(&self, cap: R, may_be_rigid: bool) -> bool {
        self.softness() * cap < R::ONE && (may_be_rigid || self.mobility > R::ZERO)
    }
}

/// A problem while it is solved.
struct Solve<'p, 'w, R> {
    problem: &'p mut Problem<'w, R>,
    /// The error that is always accepted, in watts.
    floor: R,
    /// All members' mass over the substep, and the multiple of it that bounds a penalty.
    mass: R,
    cap: R,
    /// A digest of the rows' states in the coarse factor.
    factored: Option<u32>,
    /// d·A·d of the bodies' direction of search.
    curvature: R,
}

impl<R: Real> Problem<'_, R> {
    /// Finds the rows' forces and the members' motions within so many `iterations`, and returns whether it did.
    /// `mass` is that of all bodies over the substep, and `floor` an error in watts that is always accepted.
    #[inline(never)]
    pub(crate) fn solve(
        &mut self,
        bodies: &mut dyn Bodies<R>,
        [mass, floor]: [R; 2],
        iterations: u32,
    ) -> bool {
        self.order_members();
        let mut mass = mass;
        for (member, links) in self.members[..self.member_count].iter_mut().zip(&*self.member_links) {
            (member.guess, member.image) = (member.change, member.motion().map(|part| part.0));
            mass = mass + if links.owner[0] == Owner::Body as u32 { R::ZERO } else { member.mass };
        }
        self.add_images(|row| &mut row.velocity);
        let mut solve =
            Solve { problem: self, floor, mass, cap: R::of(FIRST_CAP), factored: None, curvature: R::ZERO };
        let has_converged = solve.run(bodies, iterations);
        solve.balance_rigid(R::ZERO);
        bodies.exchange(self);
        has_converged
    }

    /// Adds the motion in the members' `image` to a `field` of their rows.
    fn add_images(&mut self, field: fn(&mut Row<R>) -> &mut [R; 3]) {
        for (row, links) in self.rows[..self.row_count].iter_mut().zip(&*self.row_links) {
            for (side, end) in links.ends.iter().enumerate() {
                if let Some(member) = self.members[..self.member_count].get(end.member as usize) {
                    let own = row.velocity_from(side, twist(member.image));
                    *field(row) = (Vector(*field(row)) + own).0;
                }
            }
        }
    }
}

impl<R: Real> Solve<'_, '_, R> {
    fn run(&mut self, bodies: &mut dyn Bodies<R>, iterations: u32) -> bool {
        self.update_multipliers(bodies);
        let tolerance = R::of(if self.problem.row_count == 0 { TOLERANCE } else { TOLERANCE_WITH_ROWS });
        let (mut step, mut gain) = (None::<Move<R>>, R::ZERO);
        let (mut allowed, mut last_square, mut patience) = (self.floor, None, R::of(UPDATE));
        let mut widened = R::ONE;
        for iteration in 0..=iterations {
            self.balance_rigid(gain * R::of(RIGID_TOLERANCE));
            let mut violation = self.violation();
            let mut pending = violation.weighed(widened);
            if iteration > 0 && pending > allowed && gain <= violation.power * patience {
                let is_slow = last_square.is_some_and(|last| violation.square > last * R::of(PROGRESS));
                let has_stalled = is_slow && !self.raise_cap();
                last_square = Some(violation.square);
                if has_stalled && iteration > BOUNCING_ITERATIONS {
                    self.problem.all_rows().for_each(|(row, _)| row.halve_rebound());
                }
                self.update_multipliers(bodies);
                let rigid_gain = self.balance_rigid(gain * R::of(RIGID_TOLERANCE));
                violation = self.violation();
                pending = violation.weighed(widened);
                if has_stalled {
                    // Rows that repeat each other can trade force for ever, and only what moves something counts.
                    pending = rigid_gain;
                    // Updates that come too early can also go round in a circle.
                    patience = (patience * R::HALF).at_least(R::of(LEAST_UPDATE));
                }
            }
            self.problem.all_rows().for_each(|(row, _)| row.image = [R::ZERO; 3]);
            let descent = bodies.correct(self.problem, step);
            if iteration == u32::from(self.problem.has_slender_member) {
                let found = if iteration == 0 { descent.along[0] } else { gain };
                self.problem.first_error = self.problem.first_error.at_least(found);
            }
            let first = self.problem.first_error;
            let of_motion =
                self.floor + violation.rounding + (descent.motion + self.rigid_change()) * tolerance;
            allowed = of_motion + first * tolerance;
            widened = if of_motion > R::ZERO { allowed / of_motion } else { R::ONE };
            // The factors know nothing of the rows, so they overrate the error as much as they overshoot.
            let part = step.map_or(R::ONE, |step| {
                (step.length + step.length).at_least(R::of(LEAST_PART)).at_most(R::ONE)
            });
            let error = (descent.along[0] * part).at_least(pending);
            // Rest is only reached if each substep improves on the last, however small the error.
            let enough = if iteration == 0 { self.floor * R::of(1e-6) } else { allowed };
            if error.partial_cmp(&enough).is_none_or(|order| order.is_le()) {
                break;
            }
            if iteration == iterations {
                return error <= allowed * R::of(FAILURE);
            }
            let products = bodies.multiply(self.problem);
            let taken;
            (taken, gain) = self.conjugate_gradient_step(descent, products, step.is_some());
            step = Some(taken);
        }
        true
    }

    fn update_multipliers(&mut self, bodies: &mut dyn Bodies<R>) {
        bodies.exchange(self.problem);
        let cap = [self.cap.at_most(R::of(RIGID_CAP)) * self.mass, self.cap * self.mass];
        self.problem.all_rows().for_each(|(row, _)| row.update(cap));
    }

    /// Returns whether that changes any penalty.
    fn raise_cap(&mut self) -> bool {
        let (cap, may_be_rigid) = (self.cap * self.mass, self.cap < R::of(RIGID_CAP));
        let rises = self.cap < R::of(LAST_CAP)
            && self
                .problem
                .all_rows()
                .any(|(row, _)| row.force != [R::ZERO; 3] && row.is_capped(cap, may_be_rigid));
        if rises {
            self.cap = self.cap * R::of_count(10);
            self.factored = None;
        }
        rises
    }

    fn members(&mut self) -> &mut [Member<R>] {
        &mut self.problem.members[..self.problem.member_count]
    }

    /// How far the rigid motions are from their guesses, in watts.
    fn rigid_change(&mut self) -> R {
        self.members().iter().fold(R::ZERO, |sum, member| {
            let change = twist(plus_twist(member.change, member.guess, -R::ONE));
            sum + work(member.effort(change), change)
        })
    }

    fn violation(&mut self) -> Violation<R> {
        let mut sum = Violation { power: R::ZERO, rounding: R::ZERO, uncapped: R::ZERO, square: R::ZERO };
        for (row, _) in self.problem.all_rows() {
            let (force, inverse) = (Vector(row.force), R::ONE / row.penalty);
            let error = (force - Vector(row.multiplier)) * inverse;
            let square = (error.inner(error) - row.slack * row.slack).at_least(R::ZERO);
            sum.square = sum.square + square;
            sum.power = sum.power + square * row.penalty;
            let is_elastic = row.mobility > R::ZERO && !row.needs_no_multiplier();
            sum.uncapped =
                sum.uncapped + if is_elastic { square / row.softness() } else { square * row.penalty };
            sum.rounding = sum.rounding + force.inner(force) * row.mobility * R::of(ROUNDING);
        }
        sum
    }

    /// Brings the rows' forces and what is out of balance up to date. Returns a digest of the rows' states.
    fn find_forces(&mut self) -> u32 {
        let Problem { members, rows, row_links, member_count, row_count, .. } = &mut *self.problem;
        let (members, mut states) = (&mut members[..*member_count], 0u32);
        for member in members.iter_mut() {
            member.image = member.effort(twist(member.change)).map(|part| (-part).0);
        }
        for (row, links) in rows[..*row_count].iter_mut().zip(&**row_links) {
            let response = row.respond(Vector::ZERO);
            let state = u32::from(response.pushes)
                + 2 * u32::from(response.grip > R::ZERO)
                + 4 * u32::from(response.grip == R::ONE);
            states = states.wrapping_mul(0x9e37_79b1).wrapping_add(state);
            row.force = response.force.0;
            if state != 0 || row.is_two_way() {
                spread(members, row, links, response.force);
            }
        }
        members.iter_mut().for_each(|member| member.unbalanced = member.image);
        states
    }

    /// Solves for the forces in the members' `image`, and adds the motion that they give to the rows' `image`.
    fn add_rigid_image(&mut self) {
        self.problem.solve_coarse();
        self.problem.add_images(|row| &mut row.image);
    }

    /// Newton's method on the rigid motions alone. It stops at a step that would gain less than `enough`, and leaves
    /// the rows' forces up to date. Returns the watts that it has gained.
    #[inline(never)]
    fn balance_rigid(&mut self, enough: R) -> R {
        let (mut states, mut gain) = (self.find_forces(), R::ZERO);
        for _ in 0..if self.problem.has_rigid_motions() { MOST_RIGID_STEPS } else { 0 } {
            if self.factored.replace(states) != Some(states) {
                self.problem.factor_coarse();
            }
            self.problem.all_rows().for_each(|(row, _)| row.image = [R::ZERO; 3]);
            self.add_rigid_image();
            let (descent, inertia) = self.rigid_sums(|member| member.image);
            // Without a body there is no floor to tell what is rounding.
            if descent < enough || self.floor == R::ZERO && descent <= gain * R::of(LEFT_BY_A_STEP) {
                break;
            }
            let is_small = descent.partial_cmp(&(self.floor * R::of(0.01))).is_none_or(|order| order.is_le());
            // A whole step keeps the momentum exactly, and the search would only see rounding.
            let length = if is_small { R::ONE } else { self.search(|row| row.image, descent, inertia) };
            self.advance(|member| member.image, |row| row.image, length);
            (states, gain) = (self.find_forces(), gain + descent * length);
            if is_small {
                break;
            }
            // Where rows slide, the factor also ages with no change of state.
            if (length - R::ONE).magnitude() > R::of(0.1) {
                self.factored = None;
            }
        }
        gain
    }

    /// For a direction of the members: its product with what is out of balance, and with their inertia twice.
    fn rigid_sums(&mut self, direction: fn(&Member<R>) -> [[R; 3]; 2]) -> (R, R) {
        self.members().iter().fold((R::ZERO, R::ZERO), |(descent, inertia), member| {
            let own = twist(direction(member));
            (descent + work(twist(member.unbalanced), own), inertia + work(member.effort(own), own))
        })
    }

    fn advance(
        &mut self,
        of_member: fn(&Member<R>) -> [[R; 3]; 2],
        of_row: fn(&Row<R>) -> [R; 3],
        length: R,
    ) {
        for member in self.members() {
            member.change = plus_twist(member.change, of_member(member), length);
        }
        self.problem.all_rows().for_each(|(row, _)| row.velocity = plus(row.velocity, of_row(row), length));
    }

    /// The length at which the energy is least along a direction, in which it starts to fall at the rate `descent`.
    /// `curvature` is that of all but the rows. The slope only rises, so Newton's method within a bracket finds it.
    #[inline(never)]
    fn search(&mut self, direction: fn(&Row<R>) -> [R; 3], descent: R, curvature: R) -> R {
        if !(descent > R::ZERO && curvature > R::ZERO) {
            return R::ZERO;
        }
        let (mut low, mut high, mut length) = (R::ZERO, descent / curvature, R::ZERO);
        for _ in 0..MOST_TRIALS {
            let (mut slope, mut bend) = (curvature * length - descent, curvature);
            for (row, _) in self.problem.all_rows() {
                let way = Vector(direction(row));
                let response = row.respond(way * length);
                slope = slope - (response.force - Vector(row.force)).inner(way);
                if !response.is_idle() {
                    bend = bend + response.resist(Vector(row.normal), way).inner(way) * row.penalty;
                }
            }
            if slope.magnitude() <= descent * R::of(1e-3) {
                return length;
            }
            (low, high) = if slope < R::ZERO { (length, high) } else { (low, length) };
            let next = length - slope / bend;
            length = if low < next && next <= high { next } else { (low + high) * R::HALF };
        }
        low
    }

    /// Adds to the bodies' correction the rigid motion that keeps the members in balance.
    fn deflate(&mut self) {
        let Problem { members, rows, row_links, member_count, row_count, .. } = &mut *self.problem;
        let members = &mut members[..*member_count];
        members.iter_mut().for_each(|member| member.image = [[R::ZERO; 3]; 2]);
        for (row, links) in rows[..*row_count].iter().zip(&**row_links) {
            let response = row.respond(Vector::ZERO);
            if !response.is_idle() {
                let force = response.resist(Vector(row.normal), Vector(row.image)) * -row.penalty;
                spread(members, row, links, force);
            }
        }
        self.add_rigid_image();
    }

    /// The part of the old direction that makes the new one conjugate to it (Daniel, "The Conjugate Gradient Method
    /// for Linear and Nonlinear Operator Equations"). That still holds after the multipliers or a factor have changed.
    fn part_kept(&mut self, across: R) -> R {
        let (mut across, mut along) = (across, self.curvature);
        for member in self.members().iter() {
            let effort = member.effort(twist(member.direction));
            across = across + work(effort, twist(member.image));
            along = along + work(effort, twist(member.direction));
        }
        for (row, _) in self.problem.all_rows() {
            let way = Vector(row.direction);
            let force = row.respond(Vector::ZERO).resist(Vector(row.normal), way) * row.penalty;
            across = across + force.inner(Vector(row.image));
            along = along + force.inner(way);
        }
        if along > R::ZERO { -across / along } else { R::ZERO }
    }

    /// Returns the step that the bodies are to take with it, and the watts that it gains.
    #[inline(never)]
    fn conjugate_gradient_step(
        &mut self,
        sums: Descent<R>,
        [own, across]: [R; 2],
        goes_on: bool,
    ) -> (Move<R>, R) {
        self.deflate();
        let kept = if goes_on { self.part_kept(across) } else { R::ZERO };
        let kept =
            if sums.along[0] + sums.along[1] * kept > sums.along[0] * R::of(0.1) { kept } else { R::ZERO };
        for member in self.members() {
            member.direction = plus_twist(member.image, member.direction, kept);
        }
        self.problem.all_rows().for_each(|(row, _)| row.direction = plus(row.image, row.direction, kept));
        self.curvature = own + (across + across + self.curvature * kept) * kept;
        let (rigid_descent, inertia) = self.rigid_sums(|member| member.direction);
        let descent = sums.along[0] + sums.along[1] * kept + rigid_descent;
        let length = self.search(|row| row.direction, descent, self.curvature + inertia);
        self.advance(|member| member.direction, |row| row.direction, length);
        (Move { kept, length }, descent * length)
    }
}
