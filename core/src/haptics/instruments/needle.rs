//! A needle: it dents a surface, punctures it, and lays a track of points that hold its shaft.
//!
//! Its force is that of Okamura, Simone and O'Leary ("Force modeling for needle insertion into soft tissue"): a
//! constant force at the tip, and friction along the depth. The track is after Duriez, Guébert, Marchal, Cotin and
//! Grisoni, "Interactive Simulation of Flexible Needle Insertions Based on Constraint Models".

use zerocopy::FromZeros;

use super::shaft::Shaft;
use crate::haptics::balls::part_of;
use crate::haptics::contacts::{ContactKey, MASKED, SURFACE, Site, TIP, TRACK};
use crate::haptics::pressing::Pressing;
use crate::haptics::row::ToolRow;
use crate::haptics::state::OpenTool;
use crate::haptics::twist::Pose;
use crate::haptics::{Space, UNLIMITED, across, dot};
use crate::number::{Real, Scalar, Vector};

/// The number of the ball at the tip. The point of a track at which the needle went in keeps it.
pub(super) const POINT: u32 = 0;
const DEEPER: u32 = 1;
/// The points of a track are this many spacings apart.
pub(crate) const PITCH: f64 = 0.75;
/// The seconds in which the force of a puncture falls to a third. At once, the tissue would fly off the tip.
const RELEASE_TIME: f64 = 0.05;
/// The sine of the flattest angle at which it punctures.
const GRAZING: f64 = 0.17;
/// A bound on a force is never less than this, in newtons.
const LEAST_FORCE: f64 = 1e-9;

/// Bounds the contact of a needle's point just above where it has the `puncture` force along the needle's `axis`. So
/// the hand feels no more than that while it waits for the step that punctures.
pub(in crate::haptics) fn bound_point<R: Real>(row: &mut ToolRow<R>, axis: Space<R>, puncture: R) {
    row.most = puncture * R::of(1.01) / dot(Vector(row.normal), axis).at_least(R::of(1e-3));
}

impl<N: Scalar> OpenTool<'_, N> {
    pub(super) fn update_needle<const D: usize>(&mut self, pressing: &Pressing<N, D>) {
        let (body, shaft) = (pressing.body, self.shaft());
        let tip = shaft.at(Real::ZERO);
        let is_entry = |key: &ContactKey| key.kind == TRACK && key.ball == POINT && body.owns(key);
        let Some(entry) = self.contacts.find(is_entry).or_else(|| self.puncture(pressing, tip)) else {
            return self.contacts.drop(&|key, _, _| key.kind >= TRACK && body.owns(key));
        };
        let depth = self.contacts.sites[entry].height;
        let has_left = depth < -self.tuning.radius;
        if has_left {
            self.contacts.at(entry).let_go();
        }
        let is_passed = |key: &ContactKey, site: &Site<N::Real>| {
            has_left || key.ball == DEEPER && site.height < Real::ZERO
        };
        self.contacts.drop(&|key, _, site| key.kind >= TRACK && body.owns(key) && is_passed(key, site));
        if has_left {
            return;
        }
        let pitch = body.whole().spacing * Real::of(PITCH);
        let is_inside = || body.mesh(pressing.origin + tip.position).encloses(pitch * Real::of(1e-3));
        let cuts = body.takes_dents() && (depth < pitch || is_inside());
        self.update_tip(pressing, tip, cuts.then_some(pitch));
        self.share_friction(pressing, &shaft, cuts);
    }

    /// If the tip is pressed hard enough, makes its contact the first point of a track, and returns its place.
    fn puncture<const D: usize>(&mut self, pressing: &Pressing<N, D>, tip: Pose<N::Real>) -> Option<usize> {
        let (axis, parts) = (tip.rotation.axis(1), self.state.instrument.implied_parts());
        let (body, [puncture, cutting, ..]) = (pressing.body, self.state.instrument.numbers::<N::Real>());
        let is_on_surface =
            |key: &ContactKey| key.kind == SURFACE && body.owns(key) && part_of(key.ball) < parts;
        let at = self.contacts.find(|key| is_on_surface(key) && key.ball == POINT)?;
        let [force, slope] =
            [self.contacts.rows[at].force, self.contacts.rows[at].normal].map(|own| dot(Vector(own), axis));
        if force < puncture || slope < Real::of(GRAZING) {
            return None;
        }
        let mut entry = self.contacts.at(at);
        entry.row.force = [Real::ZERO; 3];
        entry.take_hold(TRACK, axis, Real::of(UNLIMITED));
        entry.site.height = entry.site.depth.at_least(Real::ZERO);
        entry.row.arm = (tip.position + axis * entry.site.height).0;
        (entry.site.depth, entry.site.ratio) = (entry.site.reach * Real::of(0.125), Real::ONE);
        self.contacts.drop(&|key, _, _| is_on_surface(key));
        if body.takes_dents() {
            let row = ToolRow {
                force: (axis * force).0,
                arm: tip.position.0,
                ..ToolRow::contact(axis, Real::ZERO)
            };
            let site = Site { ratio: force - cutting, depth: Real::ONE, ..Site::new_zeroed() };
            self.insert(ContactKey::new(TIP, body.index, POINT, MASKED), &row, &site);
        }
        self.contacts.find(|key| key.kind == TRACK && body.owns(key))
    }

    /// Keeps a contact at the tip while that is in tissue, and leaves a point of the track behind at each `pitch`.
    fn update_tip<const D: usize>(
        &mut self,
        pressing: &Pressing<N, D>,
        frame: Pose<N::Real>,
        pitch: Option<N::Real>,
    ) {
        let row = ToolRow { arm: frame.position.0, ..ToolRow::contact(frame.rotation.axis(1), Real::ZERO) };
        let (body, cutting) = (pressing.body, self.state.instrument.numbers::<N::Real>()[1]);
        let is_tip = |key: &ContactKey| key.kind == TIP && body.owns(key);
        let Some(pitch) = pitch else { return self.contacts.drop(&|key, _, _| is_tip(key)) };
        if !self.contacts.has(is_tip) {
            let site = Site { depth: Real::ONE, ..Site::new_zeroed() };
            self.insert(ContactKey::new(TIP, body.index, POINT, MASKED), &row, &site);
        }
        let Some(tip) = self.contacts.find(is_tip).map(|at| self.contacts.at(at)) else { return };
        let kept = N::Real::of(RELEASE_TIME) / (N::Real::of(RELEASE_TIME) + pressing.step);
        tip.site.ratio = if tip.site.ratio.magnitude() > Real::of(LEAST_FORCE) {
            tip.site.ratio * kept
        } else {
            Real::ZERO
        };
        tip.row.normal = row.normal;
        tip.row.most = (cutting * tip.site.depth + tip.site.ratio).at_least(Real::of(LEAST_FORCE));
        let site = Site { ratio: tip.site.depth, depth: Real::ZERO, ..*tip.site };
        let is_near = |(key, _, site): (&ContactKey, _, &Site<N::Real>)| {
            key.kind == TRACK && body.owns(key) && site.height < pitch
        };
        if site.reach > Real::ZERO && !self.contacts.iter().any(is_near) {
            let row = ToolRow { strength: Real::of(UNLIMITED), ..row };
            self.insert(ContactKey::new(TRACK, body.index, DEEPER, MASKED), &row, &site);
        }
    }

    /// Gives each point of a track the friction of the shaft from there to the next. Unless the tip `cuts`, the last
    /// one's stretch grows no more.
    fn share_friction<const D: usize>(
        &mut self,
        pressing: &Pressing<N, D>,
        shaft: &Shaft<N::Real>,
        cuts: bool,
    ) {
        let [_, _, friction, length, _] = self.state.instrument.numbers::<N::Real>();
        let is_track = |key: &ContactKey| key.kind == TRACK && pressing.body.owns(key);
        for at in 0..self.contacts.len() {
            if !is_track(&self.contacts.keys[at]) {
                continue;
            }
            let own = self.contacts.sites[at].height;
            let heights =
                self.contacts.iter().filter(|(key, ..)| is_track(key)).map(|(.., site)| site.height);
            let next = heights.filter(|&other| other < own).reduce(Real::at_least);
            let point = self.contacts.at(at);
            let span = (own.at_most(length) - next.unwrap_or(Real::ZERO)).at_least(Real::ZERO);
            if cuts || next.is_some() {
                point.site.depth = span;
            }
            let most = (friction * point.site.ratio * span.at_most(point.site.depth))
                .at_least(Real::of(LEAST_FORCE));
            // It has slid along a tangent, which leaves a bent shaft.
            let frame = shaft.at(own);
            let (normal, off) = (frame.rotation.axis(1), frame.position - Vector(point.row.arm));
            let stretch = Vector(point.row.stretch) + across(off, normal);
            *point.row = ToolRow {
                normal: normal.0,
                arm: frame.position.0,
                stretch: stretch.0,
                least: -most,
                most,
                ..*point.row
            };
            point.row.set_compliance(pressing.firm_compliance(point.site, most));
        }
    }
}
