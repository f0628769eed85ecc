//! A body and the tools, through one substep.
//!
//! The last substep's forces act as loads, so that pins and colliders answer them. The contacts are then
//! solved for the change. The facets that are near a tool are listed at the start of a step, and again
//! whenever it and the surface may have used up their margin.

use zerocopy::FromZeros;

use super::Space;
use super::contacts::{ContactKey, GRABBING, HELD, SOFT, ToolContact};
use super::mesh::{ExplicitSurface, LocalMesh, distance_to_nodes};
use super::proxy::{RECOVERY, TouchedSurface};
use super::state::{OpenTool, Tools};
use crate::constraints::Constraints;
use crate::dynamics::active::ActiveBody;
use crate::elements::nodes::Nodes;
use crate::geometry::Triangle;
use crate::number::{Number, Real, Vector};
use crate::rows::law::spatial;

/// A point of a body is about this part as stiff as its highest frequency and a node's mass suggest.
const POINT_STIFFNESS: f64 = 0.125;

impl<R: Real> ToolContact<R> {
    /// Sets the contact plane from the point at offset `to_point` from a sphere's centre. Returns the gap between
    /// them, in metres.
    pub(crate) fn set_plane(&mut self, to_point: Space<R>, centre: Space<R>, radius: R) -> R {
        let distance = to_point.length();
        if distance > radius * R::of(1e-4) {
            self.normal = (to_point * (-R::ONE / distance)).0;
        }
        self.level = Vector(self.normal).inner(centre) + radius - distance;
        distance - radius
    }
}

/// Adds the last substep's contact forces to the nodes, before the velocities are integrated. For an implicit
/// body they are only where its solve starts from.
#[inline(never)]
pub(crate) fn add_tool_forces<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
) {
    let (index, revision, is_implicit) = (body.index, body.arrays.surface.revision, body.is_implicit());
    tools.each::<N>(|tool| {
        if body.elapsed == Real::ZERO {
            tool.contacts.retain(|key, _| !key.is_of_body(index) || key.revision == revision);
        }
        let (centre, offset) = locate_proxy(body, tool);
        for (key, contact) in
            tool.contacts.iter_mut().filter(|(key, own)| key.is_of_body(index) && own.is_loaded())
        {
            let overflow = with_surface(body, |surface| {
                // The ball rolls far over a facet that tilts a little. A force that came late would rock it.
                let mesh = LocalMesh::<N, D>::new(
                    surface.hull,
                    surface.nodes.position,
                    surface.units.length,
                    centre + offset,
                );
                if let Some(facet) = mesh.facet(key.facet).filter(|_| key.kind != HELD) {
                    contact.weights = facet.nearest();
                }
                if is_implicit { N::zeroed() } else { surface.load(key, contact) }
            });
            body.overflow = body.overflow.greater(overflow);
            body.pushed = true;
        }
    });
}

#[inline(always)]
fn with_surface<N: Number, const D: usize, const KINDS: u32, T>(
    body: &mut ActiveBody<N, D, KINDS>,
    work: impl FnOnce(&mut ExplicitSurface<N, D>) -> T,
) -> T {
    let Nodes { position, velocity, force, mobility, share } = &mut body.arrays.nodes;
    let nodes = &mut Nodes { position, velocity, force, mobility, share };
    let hull = body.arrays.surface;
    let units = body.units;
    let time = body.time;
    let frame_velocity = body.frame_velocity;
    work(&mut ExplicitSurface { hull, nodes, units, time, frame_velocity })
}

/// Lists the facets near each tool again if the margin is used up. It runs after the velocities are
/// integrated; `fastest` bounds the nodes' speeds.
#[inline(never)]
pub(crate) fn look_for_tools<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
    fastest: N,
) {
    if tools.is_empty() {
        return;
    }
    let travel = (fastest.to_real(body.units.speed) + body.frame_velocity.extent()) * body.time;
    let mut clearance = N::Real::of(body.state.tool_clearance) - travel;
    if body.elapsed == Real::ZERO || clearance < Real::ZERO {
        clearance = Real::of(1e9);
        tools.each::<N>(|tool| {
            if tool.is_placed() {
                clearance = clearance.at_most(list_facets(body, tool, travel));
            }
        });
    }
    body.state.tool_clearance = clearance.value();
}

/// Returns the proxy's position in this substep, and the offset from the body's frame to the device's.
fn locate_proxy<N: Number, const D: usize, const KINDS: u32>(
    body: &ActiveBody<N, D, KINDS>,
    tool: &mut OpenTool<N>,
) -> (Space<N::Real>, Space<N::Real>) {
    // Each body takes the proxy through the whole step.
    if body.elapsed == Real::ZERO {
        tool.proxy.position = tool.proxy.start;
    }
    (Vector(tool.proxy.position), spatial(tool.state.origin.minus::<N::Real, D>(&body.state.frame)))
}

/// Lists the facets near the proxy as contacts. Returns how far the surface can go after this substep's
/// `travel` before the list is out of date.
fn list_facets<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tool: &mut OpenTool<N>,
    travel: N::Real,
) -> N::Real {
    let index = body.index;
    let unit = body.units.length;
    let radius = tool.tuning.radius;
    let (centre, offset) = locate_proxy(body, tool);
    let (hull, position) = (body.arrays.surface, &*body.arrays.nodes.position);
    tool.contacts.retain(|key, own| !key.is_of_body(index) || key.is_held() || own.is_loaded());
    let kept = tool.contacts.len();
    let pressed = tool.contacts.iter().any(|(key, _)| key.is_of_body(index));
    let slack =
        if body.state.timing.substeps > 1 { radius * Real::of(1.0 / 16.0) + travel } else { Real::ZERO };
    let reach = radius + tool.proxy.margin + travel + slack;
    // The haptic loop must know of the nearest facet before the device can get there.
    let sees_ahead = !pressed && tool.state.switches.ticks_per_step > 1 && body.elapsed == Real::ZERO;
    let mut sight = if sees_ahead { reach + tool.sight() } else { reach };
    if !pressed {
        let overhang = if hull.points.between.is_empty() { 0.0 } else { body.model.record.spacing };
        let distance = distance_to_nodes::<N, D>(position, unit, centre + offset) - Real::of(overhang);
        if distance > sight {
            return distance - reach + slack;
        }
    }
    let mut nearest = None;
    let friction = tool.tuning.root_friction * body.state.root_friction();
    LocalMesh::<N, D>::new(hull, position, unit, centre + offset).around(sight, &mut |facet,
                                                                                      corners: Triangle<
        _,
    >| {
        let key = ContactKey { kind: SOFT, owner: index, facet, revision: hull.revision };
        if tool.contacts.keys[..kept].iter().any(|known| known.facet == facet && known.is_of_body(index)) {
            return sight;
        }
        let mut contact = ToolContact { weights: corners.nearest(), friction, ..ToolContact::new_zeroed() };
        let distance = contact.set_plane(corners.at(contact.weights), centre, radius) + radius;
        if distance <= reach {
            nearest = None;
            sight = reach;
            tool.insert(key, &contact);
        } else if distance < sight {
            nearest = Some((key, contact));
            sight = distance;
        }
        sight
    });
    if let Some((key, contact)) = nearest {
        tool.insert(key, &contact);
    }
    slack
}

/// Solves the tools' contacts with a body, after contact with colliders and before the pins are enforced.
#[inline(never)]
pub(crate) fn meet_tools<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
    constraints: &mut Constraints,
) {
    let index = body.index;
    let mut held = false;
    tools.each_near::<N>(index, |_, tool| {
        // A pinned node must not seem to give way.
        if !core::mem::replace(&mut held, true) {
            constraints.prescribe_early(body);
        }
        refresh_contacts(body, tool);
        let (elapsed, time) = (body.elapsed, body.time);
        with_surface(body, |surface| tool.advance(elapsed, time, Some((index, surface))));
        end_proxy_substep(body, tool);
    });
}

/// Ends the proxy's substep.
pub(crate) fn end_proxy_substep<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tool: &mut OpenTool<N>,
) {
    let index = body.index;
    tool.sums.add(tool.proxy, &tool.contacts, Some(index), body.time);
    if body.state.timing.substeps > 1 {
        let moved =
            (Vector(tool.proxy.position) - Vector(tool.proxy.before)).extent().at_most(tool.proxy.margin);
        body.state.tool_clearance = (N::Real::of(body.state.tool_clearance) - moved).value();
    }
    body.pushed |= tool.contacts.iter().any(|(key, own)| key.is_of_body(index) && own.is_loaded());
}

/// Brings this body's contacts up to date, and starts the proxy's substep.
pub(crate) fn refresh_contacts<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tool: &mut OpenTool<N>,
) {
    let (centre, offset) = locate_proxy(body, tool);
    let index = body.index;
    let radius = tool.tuning.radius;
    let frequency = N::Real::of(body.model.record.rates.stiffness) * body.time * body.time;
    tool.proxy.before = centre.0;
    let listed_now = body.elapsed == Real::ZERO;
    with_surface(body, |surface| {
        let mesh = LocalMesh::<N, D>::new(
            surface.hull,
            surface.nodes.position,
            surface.units.length,
            centre + offset,
        );
        for (key, contact) in tool.contacts.iter_mut().filter(|(key, _)| key.is_of_body(index)) {
            if !listed_now || contact.is_loaded() || key.is_held() {
                let Some(facet) = mesh.facet(key.facet) else { continue };
                if key.kind != HELD && !contact.is_loaded() {
                    contact.weights = facet.nearest();
                }
                let to_point = facet.at(contact.weights);
                contact.set_plane(to_point, centre, radius);
                if key.kind == GRABBING {
                    key.kind = HELD;
                    tool.proxy.hold = (-to_point).0;
                }
                if key.kind == HELD {
                    tool.proxy.hold_error = (-to_point - Vector(tool.proxy.hold)).0;
                }
            }
            let (compliance, of_node) = surface.compliance(key, contact);
            contact.compliance = compliance;
            contact.stiffness = frequency.at_least(Real::of(0.01)) * Real::of(POINT_STIFFNESS) / of_node;
            let rise = Vector(contact.normal).inner(surface.travel(key, contact));
            contact.floor = contact.level + rise - radius * Real::HALF;
            // A loaded contact also closes a gap gently: its force lags, and all at once would ring.
            let gap = contact.gap(centre);
            let eased = if contact.is_loaded() { gap } else { gap.at_most(Real::ZERO) };
            contact.level = contact.level + eased * Real::of(1.0 - RECOVERY);
        }
    });
}
