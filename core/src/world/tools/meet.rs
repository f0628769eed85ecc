//! A body and the tools, through one substep.
//!
//! The last substep's forces act as loads, so that pins and colliders answer them. The contacts are then
//! solved for the change. The facets that are near a tool are listed at the start of a step, and again
//! whenever it and the surface may have used up their margin.

use zerocopy::FromZeros;

use super::Tools;
use super::skin::{Flesh, Skin, distance_to_nodes, spatial};
use super::state::Open;
use crate::geometry::Triangle;
use crate::haptics::Space;
use crate::haptics::contacts::{Contact, HELD, SEIZED, SOFT, Tag};
use crate::haptics::proxy::{RECOVERY, Surface};
use crate::kinds;
use crate::number::{Number, Real, Vector};
use crate::world::Outside;
use crate::world::substep::Substep;

/// A point of a body is about this part as stiff as its highest frequency and a node's mass suggest.
const POINT_STIFFNESS: f64 = 0.125;

impl<R: Real> Contact<R> {
    /// Puts it on the point that is `way` from the centre of a ball. Returns the gap between them.
    pub(super) fn aim(&mut self, way: Space<R>, centre: Space<R>, radius: R) -> R {
        let distance = way.length();
        if distance > radius * R::of(1e-4) {
            self.normal = (way * (-R::ONE / distance)).0;
        }
        self.level = Vector(self.normal).inner(centre) + radius - distance;
        distance - radius
    }
}

impl<'a, N: Number, const D: usize, const KINDS: u32> Substep<'_, 'a, N, D, KINDS> {
    pub(in crate::world) const TOOLS: bool = KINDS & kinds::TOOL != 0;

    /// Before the kick.
    #[inline(never)]
    pub(in crate::world) fn bear_tools(&mut self, tools: &mut Tools) {
        let (index, revision) = (self.index, self.arrays.surface.revision);
        tools.each::<N>(|tool| {
            if self.elapsed == Real::ZERO {
                tool.contacts.retain(|tag, _| !tag.is_of_body(index) || tag.revision == revision);
            }
            let (centre, offset) = self.locate(tool);
            for (tag, contact) in
                tool.contacts.iter_mut().filter(|(tag, own)| tag.is_of_body(index) && own.is_loaded())
            {
                let watch = self.with_flesh(|flesh| {
                    // The ball rolls far over a facet that tilts a little. A force that came late would rock it.
                    let skin = Skin::<N, D>::new(
                        flesh.hull,
                        flesh.nodes.position,
                        flesh.units.length,
                        centre + offset,
                    );
                    if let Some(facet) = skin.facet(tag.facet).filter(|_| tag.kind != HELD) {
                        contact.weights = facet.nearest();
                    }
                    flesh.load(tag, contact)
                });
                (self.watch, self.pushed) = (self.watch.greater(watch), true);
            }
        });
    }

    #[inline(always)]
    fn with_flesh<T>(&mut self, work: impl FnOnce(&mut Flesh<N, D>) -> T) -> T {
        let crate::elements::Nodes { position, velocity, force, mobility, share } = &mut self.arrays.nodes;
        let nodes = &mut crate::elements::Nodes { position, velocity, force, mobility, share };
        let (hull, units, time, frame_velocity) =
            (self.arrays.surface, self.units, self.time, self.frame_velocity);
        work(&mut Flesh { hull, nodes, units, time, frame_velocity })
    }

    /// After the kick, which left no node faster than `fastest`.
    #[inline(never)]
    pub(in crate::world) fn look_for_tools(&mut self, tools: &mut Tools, fastest: N) {
        if tools.is_empty() {
            return;
        }
        let travel = (fastest.to_real(self.units.speed) + self.frame_velocity.extent()) * self.time;
        let mut clearance = N::Real::of(self.body.tool_clearance) - travel;
        if self.elapsed == Real::ZERO || clearance < Real::ZERO {
            clearance = Real::of(1e9);
            tools.each::<N>(|tool| {
                if tool.is_placed() {
                    clearance = clearance.at_most(self.list_facets(tool, travel));
                }
            });
        }
        self.body.tool_clearance = clearance.value();
    }

    /// Where a tool's proxy is in this substep, and the way to that frame from the body's.
    fn locate(&self, tool: &mut Open<N>) -> (Space<N::Real>, Space<N::Real>) {
        // Each body takes the proxy through the whole step.
        if self.elapsed == Real::ZERO {
            tool.proxy.position = tool.proxy.start;
        }
        (Vector(tool.proxy.position), spatial(tool.state.origin.minus::<N::Real, D>(&self.body.frame)))
    }

    /// Returns how far the surface can go after this substep's `travel` before the list is out of date.
    fn list_facets(&mut self, tool: &mut Open<N>, travel: N::Real) -> N::Real {
        let (index, unit, radius) = (self.index, self.units.length, tool.tuning.radius);
        let (centre, offset) = self.locate(tool);
        let (hull, position) = (self.arrays.surface, &*self.arrays.nodes.position);
        tool.contacts.retain(|tag, own| !tag.is_of_body(index) || tag.is_held() || own.is_loaded());
        let (kept, pressed) =
            (tool.contacts.len(), tool.contacts.iter().any(|(tag, _)| tag.is_of_body(index)));
        let slack =
            if self.body.timing.substeps > 1 { radius * Real::of(1.0 / 16.0) + travel } else { Real::ZERO };
        let reach = radius + tool.proxy.margin + travel + slack;
        // The fast side must know of the nearest facet before it can get there.
        let sees_ahead = !pressed && tool.state.switches.ticks_per_step > 1 && self.elapsed == Real::ZERO;
        let mut sight = if sees_ahead { reach + tool.sight() } else { reach };
        if !pressed {
            let overhang = if hull.points.between.is_empty() { 0.0 } else { self.model.record.spacing };
            let distance = distance_to_nodes::<N, D>(position, unit, centre + offset) - Real::of(overhang);
            if distance > sight {
                return distance - reach + slack;
            }
        }
        let (mut nearest, friction) = (None, tool.tuning.grip * Real::of(self.body.grip));
        Skin::<N, D>::new(hull, position, unit, centre + offset).around(sight, &mut |facet,
                                                                                     corners: Triangle<
            _,
        >| {
            let tag = Tag { kind: SOFT, owner: index, facet, revision: hull.revision };
            if tool.contacts.tags[..kept].iter().any(|known| known.facet == facet && known.is_of_body(index))
            {
                return sight;
            }
            let mut contact = Contact { weights: corners.nearest(), friction, ..Contact::new_zeroed() };
            let distance = contact.aim(corners.at(contact.weights), centre, radius) + radius;
            if distance <= reach {
                (nearest, sight) = (None, reach);
                tool.insert(tag, &contact);
            } else if distance < sight {
                (nearest, sight) = (Some((tag, contact)), distance);
            }
            sight
        });
        if let Some((tag, contact)) = nearest {
            tool.insert(tag, &contact);
        }
        slack
    }

    /// After contact with colliders, and before the pins have their last word.
    #[inline(never)]
    pub(in crate::world) fn meet_tools(&mut self, outside: &mut Outside) {
        let (index, Outside { tools, pins, .. }, mut held) = (self.index, outside, false);
        tools.each_near::<N>(index, |tool| {
            // A pinned node must not seem to give way.
            if !core::mem::replace(&mut held, true) {
                for (_, pin) in pins.iter_mut().filter(|(_, pin)| pin.body == index) {
                    self.hold_early(pin);
                }
            }
            self.refresh(tool);
            let (elapsed, time) = (self.elapsed, self.time);
            self.with_flesh(|flesh| tool.advance(elapsed, time, Some((index, flesh))));
            self.count(tool);
        });
    }

    /// Ends the proxy's substep.
    pub(super) fn count(&mut self, tool: &mut Open<N>) {
        let index = self.index;
        tool.tally.add(tool.proxy, &tool.contacts, Some(index), self.time);
        if self.body.timing.substeps > 1 {
            let moved =
                (Vector(tool.proxy.position) - Vector(tool.proxy.before)).extent().at_most(tool.proxy.margin);
            self.body.tool_clearance = (N::Real::of(self.body.tool_clearance) - moved).value();
        }
        self.pushed |= tool.contacts.iter().any(|(tag, own)| tag.is_of_body(index) && own.is_loaded());
    }

    /// Brings this body's contacts up to date, and starts the proxy's substep.
    pub(super) fn refresh(&mut self, tool: &mut Open<N>) {
        let ((centre, offset), index, radius) = (self.locate(tool), self.index, tool.tuning.radius);
        let frequency = N::Real::of(self.model.record.rates.stiffness) * self.time * self.time;
        tool.proxy.before = centre.0;
        let listed_now = self.elapsed == Real::ZERO;
        self.with_flesh(|flesh| {
            let skin =
                Skin::<N, D>::new(flesh.hull, flesh.nodes.position, flesh.units.length, centre + offset);
            for (tag, contact) in tool.contacts.iter_mut().filter(|(tag, _)| tag.is_of_body(index)) {
                if !listed_now || contact.is_loaded() || tag.is_held() {
                    let Some(facet) = skin.facet(tag.facet) else { continue };
                    if tag.kind != HELD && !contact.is_loaded() {
                        contact.weights = facet.nearest();
                    }
                    let way = facet.at(contact.weights);
                    contact.aim(way, centre, radius);
                    if tag.kind == SEIZED {
                        (tag.kind, tool.proxy.hold) = (HELD, (-way).0);
                    }
                    if tag.kind == HELD {
                        tool.proxy.hold_error = (-way - Vector(tool.proxy.hold)).0;
                    }
                }
                let (compliance, of_node) = flesh.compliance(tag, contact);
                contact.compliance = compliance;
                contact.stiffness = frequency.at_least(Real::of(0.01)) * Real::of(POINT_STIFFNESS) / of_node;
                let rise = Vector(contact.normal).inner(flesh.travel(tag, contact));
                contact.floor = contact.level + rise - radius * Real::HALF;
                // A loaded contact also closes a gap gently: its force lags, and all at once would ring.
                let gap = contact.gap(centre);
                let eased = if contact.is_loaded() { gap } else { gap.at_most(Real::ZERO) };
                contact.level = contact.level + eased * Real::of(1.0 - RECOVERY);
            }
        });
    }
}
