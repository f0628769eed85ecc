//! Forceps: two jaws that close until they press with their grip, and then hold by friction.
//!
//! Jaws that shut on a surface pinch a fold that is finer than the mesh. So once they bite, the points that they touch
//! are held with the friction of the whole grip, and slide along the jaws until they leave them.

use crate::format::File;
use crate::haptics::balls::part_of;
use crate::haptics::contacts::{BITTEN, ContactKey, RIGID, SURFACE};
use crate::haptics::shape::Part;
use crate::haptics::state::OpenTool;
use crate::haptics::{Space, dot};
use crate::kinds;
use crate::number::{Real, Scalar, Vector};

/// The fastest that they open or close, in rad/s.
const TOP_SPEED: f64 = 8.0;
/// The radians by which they must be asked to open, to let go.
const RELEASE: f64 = 0.02;
/// They close towards this multiple of their grip, so that they reach it.
const OVERSHOOT: f64 = 1.1;

/// The way in which what is between the jaws pushes one of them.
fn outward<R: Real>(jaw: &Part<R>, index: usize) -> Space<R> {
    if index == 0 { -jaw.pose.rotation.axis(0) } else { jaw.pose.rotation.axis(0) }
}

impl<N: Scalar> OpenTool<'_, N> {
    /// Moves the jaws towards the angle that is asked for. Returns how far their tips have come.
    pub(in crate::haptics) fn update_jaws(&mut self, models: &[File]) -> N::Real {
        let ([length, width, grip, ..], wanted) =
            (self.state.instrument.numbers::<N::Real>(), N::Real::of(self.state.opening));
        let (old, most) = (self.proxy.opening, self.tuning.step * Real::of(TOP_SPEED));
        let [Some(first), Some(second)] = [0, 1].map(|jaw| self.part::<{ kinds::ALL }>(models, jaw)) else {
            return Real::ZERO;
        };
        let jaws = [first, second];
        if self.contacts.has(|key| key.kind == BITTEN) {
            self.keep_bite(&jaws, wanted > old + Real::of(RELEASE));
            return Real::ZERO;
        }
        let mut change = (wanted - old).at_most(most).at_least(-most);
        if change < Real::ZERO {
            let [(one, first), (other, second)] = [0, 1].map(|jaw| self.squeeze(&jaws[jaw], jaw));
            let squeeze = one.at_most(other);
            if first > Real::ZERO && second > Real::ZERO {
                let give = (N::Real::ONE / first + N::Real::ONE / second) / length;
                change = change.at_least((squeeze - grip * Real::of(OVERSHOOT)) * give).at_most(most);
            }
            let is_shut = old + change <= wanted + Real::of(1e-6) && wanted * length <= width;
            if (squeeze >= grip || is_shut) && self.bite(&jaws) {
                return Real::ZERO;
            }
        }
        self.proxy.opening =
            if (wanted - old - change).magnitude() < Real::of(1e-6) { wanted } else { old + change };
        change.magnitude() * length
    }

    /// The force with which a jaw is pushed open, and the stiffness of its contacts.
    fn squeeze(&self, jaw: &Part<N::Real>, index: usize) -> (N::Real, N::Real) {
        let own = self
            .contacts
            .iter()
            .filter(|(key, row, _)| key.kind <= RIGID && part_of(key.ball) == index && row.is_loaded());
        own.fold((Real::ZERO, Real::ZERO), |(force, stiffness), (_, row, _)| {
            (force + dot(Vector(row.force), outward(jaw, index)), stiffness + N::Real::ONE / row.compliance)
        })
    }

    /// Takes hold of a body that both jaws touch, and returns whether there is one.
    fn bite(&mut self, jaws: &[Part<N::Real>; 2]) -> bool {
        let is_on = |key: &ContactKey, jaw: usize| key.kind == SURFACE && part_of(key.ball) == jaw;
        let touched = |jaw: usize| {
            self.contacts
                .iter()
                .filter(move |(key, row, _)| is_on(key, jaw) && row.is_loaded())
                .map(|(key, ..)| key.owner)
        };
        let Some(body) = touched(0).find(|&body| touched(1).any(|other| other == body)) else { return false };
        for mut own in self.contacts.iter_mut().filter(|own| own.key.is_of_body(body)) {
            if let Some(jaw) = (0..2).find(|&jaw| is_on(own.key, jaw)) {
                let friction = own.row.friction;
                own.key.is_lost = u32::from(!own.touches());
                own.take_hold(BITTEN, outward(&jaws[jaw], jaw), Real::ZERO);
                own.site.ratio = friction;
            }
        }
        self.keep_bite(jaws, false);
        true
    }

    /// Shares each jaw's friction among the points that are still on it. All let go if either has none, or if the jaws
    /// are `opening`.
    fn keep_bite(&mut self, jaws: &[Part<N::Real>; 2], opening: bool) {
        let (origin, grip, mut counts) =
            (self.proxy.pose().position, self.state.instrument.numbers::<N::Real>()[2], [0; 2]);
        for mut own in self.contacts.iter_mut().filter(|own| own.key.kind == BITTEN && own.key.is_lost == 0) {
            let (index, jaw) = (part_of(own.key.ball) % 2, &jaws[part_of(own.key.ball) % 2]);
            let local = jaw.pose.rotation.inverse().turn(origin + Vector(own.row.arm) - jaw.pose.position);
            let beyond = (local[1].magnitude() - jaw.half_sides[1]).at_least(local[2].magnitude());
            if beyond > jaw.radius * Real::of_count(3) {
                own.let_go();
            } else {
                counts[index] += 1;
            }
        }
        for mut own in self.contacts.iter_mut().filter(|own| own.key.kind == BITTEN && own.key.is_lost == 0) {
            if opening || counts.contains(&0) {
                own.let_go();
            } else {
                own.row.strength = own.site.ratio * grip / Real::of_count(counts[part_of(own.key.ball) % 2]);
            }
        }
    }
}
