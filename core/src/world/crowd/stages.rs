//! One body's work in a group. Without a heap a group cannot hold all its bodies open at once, so each
//! is opened for a stage, and parks what the next one needs.

use zerocopy::{FromBytes, IntoBytes};

use super::super::body_state::{Arrays, Timing};
use super::super::substep::Substep;
use super::super::task::Task;
use super::super::{Outside, Report};
use super::{narrow, top_speed, widen};
use crate::contact::crowd::HullArrays;
use crate::geometry::V3;
use crate::number::{Number, RATIO, Real, Vector};

#[derive(Clone, Copy)]
pub(in crate::world) enum Stage {
    /// Starts a step of that many substeps, and takes the first up to its contacts.
    Begin {
        substeps: u32,
    },
    /// Offers the points that a search has just listed.
    Weigh,
    /// Takes the impulses so far, and offers the velocities that they really gave.
    Again,
    /// Ends a substep, and takes this one up to its contacts.
    Next {
        substep: u32,
    },
    End,
}

/// What the kick of this substep returned.
#[derive(Clone, Copy)]
struct Pushed<N: Number, const D: usize> {
    fastest: N,
    uniform: Vector<N::Real, D>,
}

/// Where a body parks its flags and its own count of substeps, after its numbers.
const FLAGS: usize = 9;
const OWN_SUBSTEPS: usize = 10;

impl<N: Number, const D: usize, const KINDS: u32> Task<'_, '_, N, D, KINDS> {
    /// The last stage has a report.
    #[inline(never)]
    pub(in crate::world) fn take_stage(
        self,
        stage: Stage,
        hull: &mut HullArrays,
        outside: &mut Outside,
    ) -> Option<Report> {
        let Self { index, body, model, block, others, clock, simd, .. } = self;
        let mut arrays = Arrays::carve(block, &model);
        let retimed = |timing: &Timing, substeps| {
            Timing::new::<N::Real>(clock.step, substeps, &body.handling, timing.mass)
        };
        let mut own_timing = None;
        match stage {
            Stage::Begin { substeps } => {
                hull.member.parked[OWN_SUBSTEPS] = body.timing.substeps;
                if body.timing.substeps != u64::from(substeps) {
                    body.timing = retimed(&body.timing, substeps);
                    arrays.set_mobility(&model, &body.timing);
                }
            }
            Stage::End if hull.member.parked[OWN_SUBSTEPS] != body.timing.substeps => {
                own_timing = Some(retimed(&body.timing, hull.member.parked[OWN_SUBSTEPS] as u32));
            }
            _ => {}
        }
        let mut open = Substep::<N, D, KINDS>::new((index, body), (model, arrays), others, clock, simd);
        if open.take_stage(stage, hull, outside) {
            return None;
        }
        let report = open.end();
        if let Some(timing) = own_timing {
            body.timing = timing;
            Arrays::<N>::carve(block, &model).set_mobility(&model, &timing);
        }
        Some(report)
    }
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    /// Returns whether the step goes on.
    #[inline(always)]
    fn take_stage(&mut self, stage: Stage, hull: &mut HullArrays, outside: &mut Outside) -> bool {
        let mut pushed = self.resume(&hull.member.parked, matches!(stage, Stage::Begin { .. }));
        match stage {
            Stage::Begin { .. } => self.begin(outside),
            Stage::Weigh => {}
            _ => {
                self.shift_target(-N::Real::ONE);
                pushed.fastest = self.take_impulses(hull).greater(pushed.fastest);
                self.shift_target(Real::ONE);
            }
        }
        if let Stage::Next { .. } | Stage::End = stage {
            self.collide(&mut outside.colliders, pushed.fastest, pushed.uniform);
            self.travel(outside);
            hull.member.last_speed = self.speed();
            self.each_velocity(hull, |point, velocity| point.moved = velocity);
        }
        if let Stage::Begin { .. } | Stage::Weigh = stage {
            self.weigh(hull);
        }
        let substep = match stage {
            Stage::End => return false,
            Stage::Begin { .. } => Some(0),
            Stage::Next { substep } => Some(substep),
            Stage::Weigh | Stage::Again => None,
        };
        if let Some(substep) = substep {
            (pushed.fastest, pushed.uniform) = self.push(outside, &self.elements(), substep);
            hull.member.speed = self.speed();
        }
        self.each_velocity(hull, |point, velocity| point.velocity = velocity);
        self.park(&mut hull.member.parked, pushed);
        true
    }

    fn park(&self, parked: &mut [u64; 11], pushed: Pushed<N, D>) {
        let reals = [self.frame_velocity, pushed.uniform].map(|vector| vector.padded(Real::ZERO));
        let (numbers, rest) = parked.split_at_mut(7);
        let _ = reals.write_to_prefix(numbers.as_mut_bytes());
        let _ = self.elapsed.write_to_prefix(numbers[6..].as_mut_bytes());
        let _ = [self.watch, pushed.fastest].write_to_prefix(rest.as_mut_bytes());
        parked[FLAGS] = u64::from(self.flying) | u64::from(self.supported) << 1 | u64::from(self.pushed) << 2;
    }

    fn resume(&mut self, parked: &[u64; 11], is_new: bool) -> Pushed<N, D> {
        fn read<T: FromBytes>(words: &[u64]) -> T {
            T::read_from_prefix(words.as_bytes()).map_or(T::new_zeroed(), |(value, _)| value)
        }
        let [frame_velocity, uniform] = read::<[[N::Real; 3]; 2]>(parked).map(|all| Vector::head(&all));
        let [watch, fastest] = read::<[N; 2]>(&parked[7..]);
        if !is_new {
            (self.frame_velocity, self.watch, self.elapsed) = (frame_velocity, watch, read(&parked[6..]));
            [self.flying, self.supported, self.pushed] = [1, 2, 4].map(|bit| parked[FLAGS] & bit != 0);
        }
        Pushed { fastest, uniform }
    }

    fn speed(&self) -> f32 {
        top_speed::<N, D>(self.arrays.nodes.velocity, self.units.speed, narrow(self.frame_velocity))
    }

    /// Visits the nodes of a point, each with its weight.
    #[inline(always)]
    fn each_part(&self, point: u32, mut visit: impl FnMut(usize, f32)) {
        match (point as usize).checked_sub(self.arrays.nodes.position.len()) {
            None => visit(point as usize, 1.0),
            Some(index) => {
                let parts = self.arrays.surface.points.between[index].weighted::<f32>();
                parts.into_iter().for_each(|(node, weight)| visit(node, weight));
            }
        }
    }

    #[inline(always)]
    fn each_velocity(&self, hull: &mut HullArrays, give: impl Fn(&mut crate::contact::crowd::Point, V3)) {
        let (frame, points) = (narrow(self.frame_velocity), self.arrays.surface.points);
        for &point in hull.active {
            let own = points.sample::<N, D>(self.arrays.nodes.velocity, point as usize);
            give(&mut hull.points[point as usize], frame + narrow(own.to_real(self.units.speed)));
        }
    }

    /// Gives each point the mobility that it has when all those in pairs are pushed alike. That is an upper
    /// bound by Gershgorin's theorem, so points that share nodes cannot overshoot together.
    #[inline(never)]
    fn weigh(&self, hull: &mut HullArrays) {
        let (mass, sites) = (self.body.timing.mass as f32, &mut *hull.sites);
        for &point in hull.active {
            self.each_part(point, |node, weight| {
                sites[node].load += weight.abs();
                sites[node].inverse_mass =
                    1.0 / (mass * self.arrays.nodes.share[node].to_real(RATIO).value() as f32);
            });
        }
        for &point in hull.active {
            let mut mobility = 0.0;
            self.each_part(point, |node, weight| {
                mobility += weight.abs() * sites[node].load * sites[node].inverse_mass
            });
            hull.points[point as usize].mobility = mobility;
        }
    }

    /// Returns a bound on the speed of the nodes that they change.
    #[inline(never)]
    fn take_impulses(&mut self, hull: &mut HullArrays) -> N {
        let (velocity, mut fastest) = (core::mem::take(&mut self.arrays.nodes.velocity), N::zeroed());
        for &point in hull.active {
            let impulse = core::mem::replace(&mut hull.points[point as usize].impulse, V3::ZERO);
            if impulse == V3::ZERO {
                continue;
            }
            self.supported = true;
            self.each_part(point, |node, weight| {
                let change = widen(impulse * (weight * hull.sites[node].inverse_mass));
                let new = (Vector::head(&velocity[node])
                    + Vector::<N, D>::from_real(change, self.units.speed))
                .map(N::flushed);
                new.put(&mut velocity[node]);
                fastest = fastest.greater(new.taxicab());
            });
        }
        (self.arrays.nodes.velocity, self.watch) = (velocity, self.watch.watching(Vector([fastest; 2])));
        fastest
    }
}
