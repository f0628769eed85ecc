//! A needle's shaft, which may be flexible: a rod without mass or twist, clamped to the tool at its hub.
//!
//! The rod is a chain of arcs. It keeps its shape through a step, so the solvers see a rigid tool, and takes one step
//! of Newton's method towards the balance of its moments between steps.

use super::definition::{NEEDLE, SEGMENTS};
use crate::geometry::Quaternion;
use crate::haptics::balls::part_of;
use crate::haptics::contacts::{ContactKey, RIGID, Site, TIP, TRACK};
use crate::haptics::newton::eliminate;
use crate::haptics::proxy::Proxy;
use crate::haptics::row::ToolRow;
use crate::haptics::state::OpenTool;
use crate::haptics::twist::Pose;
use crate::haptics::{Space, along_axis, dot, flushed};
use crate::number::{Real, Scalar, Vector};

/// The unknowns of a step: each arc's angle, and the proxy's shift and turn, which give way too.
const MOTIONS: usize = SEGMENTS + 2;
/// The fastest that the tip springs aside, in m/s.
const TOP_SPEED: f64 = 1.0;

/// Heights are lengths along it, from the tip. The first arc is at the tip.
#[derive(Clone, Copy)]
pub(crate) struct Shaft<R> {
    rotation: Quaternion<R>,
    /// Each arc's turn from its upper end to its lower one, in the tool's frame.
    bends: [Space<R>; SEGMENTS],
    /// The length of an arc.
    pitch: R,
}

impl<R: Real> Shaft<R> {
    pub(crate) fn new(proxy: &Proxy<R>, rotation: Quaternion<R>, length: R) -> Self {
        let bends =
            core::array::from_fn(|arc| Vector([proxy.bends[2 * arc], R::ZERO, proxy.bends[2 * arc + 1]]));
        Self { rotation, bends, pitch: length / R::of_count(SEGMENTS as u32) }
    }

    /// How much of an arc is above a `height`, and the height of that stretch's middle.
    fn above(&self, arc: usize, height: R) -> (R, R) {
        let top = self.pitch * R::of_count(arc as u32 + 1);
        let span = (top - height).at_least(R::ZERO).at_most(self.pitch);
        (span, top - span * R::HALF)
    }

    /// The frame at a `height`, whose y runs up the shaft. Its position is from the tool's origin, where the tip of a
    /// straight needle is.
    #[inline(never)]
    pub(crate) fn at(&self, height: R) -> Pose<R> {
        let (mut angles, mut position) = (Space::<R>::ZERO, along_axis(1) * height);
        for arc in (0..SEGMENTS).rev() {
            let span = self.above(arc, height).0;
            let half = self.bends[arc] * (span * R::HALF / self.pitch);
            if angles + half != Vector::ZERO {
                position = position + (along_axis(1) - Quaternion::from_angles(angles + half).axis(1)) * span;
                angles = angles + half + half;
            }
        }
        Pose {
            position: self.rotation.turn(position),
            rotation: self.rotation.after(Quaternion::from_angles(angles)),
        }
    }

    /// The frame of an arc's chord, at its lower end.
    pub(crate) fn chord(&self, arc: usize) -> Pose<R> {
        let height = self.pitch * R::of_count(arc as u32);
        Pose { rotation: self.at(height + self.pitch * R::HALF).rotation, ..self.at(height) }
    }

    /// The height at which a contact acts. `None` if it is on another part of the tool.
    fn height_of(&self, (key, row, site): (&ContactKey, &ToolRow<R>, &Site<R>)) -> Option<R> {
        if matches!(key.kind, TRACK | TIP) {
            return Some(site.height);
        }
        let arc = Some(part_of(key.ball)).filter(|&arc| arc < SEGMENTS)?;
        let chord = self.chord(arc);
        Some(
            self.pitch * R::of_count(arc as u32)
                + dot(Vector(row.arm) - chord.position, chord.rotation.axis(1)),
        )
    }
}

impl<N: Scalar> OpenTool<'_, N> {
    pub(super) fn shaft(&self) -> Shaft<N::Real> {
        Shaft::new(self.proxy, self.proxy.pose().rotation, self.state.instrument.numbers()[3])
    }

    /// Bends a flexible needle under the forces of the last step, and takes the points that it holds along. Returns
    /// how far that moves it at most.
    #[inline(never)]
    pub(in crate::haptics) fn bend(&mut self) -> N::Real {
        if self.state.instrument.kind != NEEDLE || !self.state.instrument.is_flexible() {
            return Real::ZERO;
        }
        let old = self.shaft();
        let turns = self.unbalanced_turns(&old);
        let travel = (0..SEGMENTS)
            .fold(N::Real::ZERO, |sum, arc| sum + turns[arc].length() * old.above(arc, Real::ZERO).1);
        let most = (self.tuning.step * Real::of(TOP_SPEED)).at_most(old.pitch * Real::HALF);
        let part = if travel > most { most / travel } else { Real::ONE };
        for (arc, stored) in self.proxy.bends.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let bend = flushed(old.bends[arc] + turns[arc] * part);
            *stored = [bend[0], bend[2]];
        }
        let new = self.shaft();
        for at in 0..self.contacts.len() {
            let own = self.contacts.at(at);
            if let Some(height) = old.height_of((own.key, own.row, own.site)).filter(|_| own.key.kind > RIGID)
            {
                let shift = new.at(height).position - old.at(height).position;
                own.row.arm = (Vector(own.row.arm) + shift).0;
                own.row.stretch = (Vector(own.row.stretch) + shift).0;
            }
        }
        travel.at_most(most)
    }

    /// What each arc must turn by. The contacts count as stiff in all directions and the tissue as still, so it falls
    /// short rather than beyond.
    fn unbalanced_turns(&self, shaft: &Shaft<N::Real>) -> [Space<N::Real>; SEGMENTS] {
        let flexibility = shaft.pitch / self.state.instrument.numbers::<N::Real>()[4];
        let compliance = |motion: usize| {
            motion.checked_sub(SEGMENTS).map_or(flexibility, |half| self.tuning.compliance[half])
        };
        let (mut matrix, mut turns) = ([[N::Real::ZERO; MOTIONS]; MOTIONS], shaft.bends.map(|bend| -bend));
        for (key, row, site) in self.contacts.iter().filter(|(_, row, _)| row.is_loaded() || row.holds()) {
            let Some(height) = shaft.height_of((key, row, site)) else { continue };
            let mut levers = [N::Real::ONE; MOTIONS];
            levers[SEGMENTS + 1] = height;
            for (arc, turn) in turns.iter_mut().enumerate() {
                let (span, middle) = shaft.above(arc, height);
                let moment = (Vector(row.arm) - shaft.at(middle).position).outer(Vector(row.force));
                *turn = *turn + shaft.rotation.inverse().turn(moment) * (flexibility * span / shaft.pitch);
                levers[arc] = (middle - height) * span / shaft.pitch;
            }
            let stiffness = N::Real::ONE / row.compliance.at_least(self.tuning.least_compliance());
            for (column, &lever) in matrix.iter_mut().zip(&levers) {
                *column =
                    core::array::from_fn(|at| column[at] + compliance(at) * stiffness * lever * levers[at]);
            }
        }
        let mut sides = [0, 2]
            .map(|axis| core::array::from_fn(|at| turns.get(at).map_or(N::Real::ZERO, |turn| turn[axis])));
        eliminate(matrix, &mut sides);
        core::array::from_fn(|arc| Vector([sides[0][arc], Real::ZERO, sides[1][arc]]))
    }
}
