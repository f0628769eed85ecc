//! Colliders and grabs against a body that is stepped implicitly.

use zerocopy::FromZeros;

use crate::geometry::Anchor;
use crate::geometry::Points;
use crate::implicit::press::Touch;
use crate::implicit::{System, get};
use crate::number::{Number, Real, Vector};
use crate::storage::Bits;
use crate::world::Outside;
use crate::world::grabs::GrabState;
use crate::world::substep::Substep;

const MOST_ROUNDS: u32 = 24;
const MOST_SWEEPS: u32 = 12;
/// The error that contact may leave, as a part of the first that it found.
const TOLERANCE: f64 = 1e-3;
/// A point that is wrong by more of the distance between nodes is reported.
const WORST_OVERLAP: f64 = 0.02;

fn anchor(points: Points, nodes: usize, point: usize) -> Anchor {
    point.checked_sub(nodes).map_or(Anchor::node(point as u32), |index| points.between[index])
}

/// Lets contacts and `grabs` act as they did in the last substep.
pub(super) fn preload<'g, N: Number, const D: usize>(
    system: &mut System<N, D>,
    points: Points,
    grabs: impl Iterator<Item = &'g GrabState>,
) {
    for slot in 0..if system.work.memory.touches > 0 { system.work.slots.len() } else { 0 } {
        let touch = &system.work.slots[slot];
        if touch.collider != 0 {
            system.preload(&anchor(points, system.share.len(), slot / D), Vector(touch.force));
        }
    }
    grabs.for_each(|grab| system.preload(&grab.anchor, Vector::of(&grab.pull)));
}

/// Gives a point's slot to `new`, with the force that it had, unless the point has nearer colliders.
fn offer<N: Number, const D: usize>(
    system: &mut System<N, D>,
    (point, at): (usize, &Anchor),
    mut new: Touch<N::Real, D>,
) {
    let slots = &mut system.work.slots[point * D..][..D];
    if let Some(own) = slots.iter_mut().find(|slot| slot.collider == new.collider) {
        new.force = own.force;
        *own = new;
        return;
    }
    let furthest = (1..D).fold(0, |best, at| if { slots[at].gap } > { slots[best].gap } { at } else { best });
    let place = slots.iter().position(|slot| slot.collider == 0).unwrap_or(furthest);
    if slots[place].collider == 0 || { slots[place].gap } > { new.gap } {
        let old = core::mem::replace(&mut slots[place], new);
        system.press(at, -Vector(old.force));
    }
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    /// Lists the points that could reach a collider at the velocity that they have now, or had.
    #[inline(never)]
    fn gather(&mut self, outside: &mut Outside) {
        let (points, record, far) = (self.arrays.surface.points, self.model.record, N::Real::of(1e30));
        let (time, rate) = (self.time, N::Real::of(self.body.timing.rate));
        let system = self.system();
        let (nodes, had_any) = (system.share.len(), system.work.memory.touches > 0);
        if had_any {
            system.work.slots.iter_mut().for_each(|slot| slot.gap = far);
        } else if outside.colliders.iter().next().is_none() {
            return;
        }
        let (mut fastest, mut bound, mut found) = (N::Real::ZERO, N::Real::ZERO, had_any);
        for node in 0..nodes {
            let speed = get::<N, D>(system.velocity, node)
                .extent()
                .at_least(get::<N, D>(system.work.before, node).extent());
            (fastest, bound) =
                (fastest.at_least(speed), bound.at_least(get::<N, D>(system.position, node).extent()));
        }
        for (index, collider) in outside.colliders.iter_mut() {
            let (obstacle, closing) = (self.obstacle(collider), self.closing(collider));
            let (spin, centre) = (self.spin(collider), self.centre(collider));
            let reach = (fastest + self.closing_speed(collider)) * (time + time)
                + N::Real::of(record.spacing) * Real::of(0.25);
            // A point of the hull may lie a little outside the nodes.
            if obstacle.distance(Vector::zero()).0.to_real(0) > bound + reach + reach {
                continue;
            }
            let friction = N::Real::of(self.body.grip) * Real::of(collider.grip);
            let restitution =
                N::Real::of(self.body.handling.restitution).at_least(Real::of(collider.restitution));
            let mut system = self.system();
            for point in Bits::of(points.nodes).chain(nodes..nodes + points.between.len()) {
                let place = points.sample(system.position, point);
                let (gap, normal) = obstacle.distance(place);
                let (gap, normal) = (gap.to_real(0), normal.to_real(0));
                if gap < reach {
                    let turning =
                        |spin: Vector<_, 3>| (place.to_real(0) - centre).turned_by(spin.0, |a, b| a * b);
                    let closing = spin.map_or(closing, |spin| closing + turning(spin));
                    let before = points.sample::<N, D>(system.work.before, point).to_real(0);
                    let arriving = (before - closing).inner(normal);
                    // One radius a second brings a point out: quick to the eye, and too slow to throw a body.
                    let mut leaving = (-gap * rate).at_most(Real::of(record.radius));
                    if restitution > Real::ZERO && arriving < leaving.at_most(Real::ZERO) {
                        leaving = leaving.at_least(-arriving * restitution);
                    }
                    let (normal, velocity, force) =
                        (normal.0, (closing + normal * leaving).0, [Real::ZERO; D]);
                    let touch = Touch { collider: index + 1, gap, normal, velocity, friction, force };
                    offer(&mut system, (point, &anchor(points, nodes, point)), touch);
                    found = true;
                }
            }
        }
        let (mut system, mut count) = (self.system(), 0);
        for slot in 0..if found { system.work.slots.len() } else { 0 } {
            let touch = system.work.slots[slot];
            if touch.collider != 0 && { touch.gap } < far {
                system.work.live[count] = slot as u32;
                count += 1;
            } else if touch.collider != 0 {
                system.press(&anchor(points, nodes, slot / D), -Vector(touch.force));
                system.work.slots[slot] = Touch::new_zeroed();
            }
        }
        system.work.memory.touches = count as u32;
    }

    /// Corrects the force of each contact and grab in turn. Returns the most that this changed a velocity by.
    #[inline(never)]
    pub(super) fn sweep(&mut self, outside: &mut Outside) -> N::Real {
        let (points, index, frame) = (self.arrays.surface.points, self.index, self.body.frame);
        let (frame_velocity, mut system, mut most) = (self.frame_velocity, self.system(), N::Real::ZERO);
        for at in 0..system.work.memory.touches as usize {
            let slot = system.work.live[at] as usize;
            let (touch, anchor) = (system.work.slots[slot], anchor(points, system.share.len(), slot / D));
            let (normal, old) = (Vector(touch.normal), Vector(touch.force));
            let velocity = system.velocity_at(&anchor) - Vector(touch.velocity);
            if old != Vector::ZERO || velocity.inner(normal) < Real::ZERO {
                let mobility = system.mobility_at(&anchor, normal);
                let force = mobility.stop((normal, touch.friction), old, velocity);
                system.work.slots[slot].force = force.0;
                system.press(&anchor, force - old);
                most = most.at_least((force - old).extent() * mobility.along);
            }
        }
        for (_, grab) in outside.grabs.iter_mut().filter(|(_, grab)| grab.body == index) {
            let (old, anchor) = (Vector::<N::Real, D>::of(&grab.pull), grab.anchor);
            let any =
                system.mobility_at(&anchor, Vector::from_fn(|axis| N::Real::of_count((axis == 0).into())));
            let mobility = any.along.at_least(any.across);
            let unpulled = system.velocity_at(&anchor) + frame_velocity - old * mobility;
            let place = anchor.sample::<N, D>(system.position).to_real(0);
            let force = grab.force_on(&frame, (place, unpulled), mobility, system.time);
            grab.pull = Vector(force.values()).padded(0.0);
            system.press(&anchor, force - old);
            most = most.at_least((force - old).extent() * mobility);
        }
        if const { Self::TOOLS } { most.at_least(self.sweep_tools(&mut outside.tools)) } else { most }
    }

    /// Finds the forces of colliders and grabs. Returns by how much the velocity was wrong, if any act.
    #[inline(never)]
    pub(super) fn meet(&mut self, outside: &mut Outside) -> Option<N::Real> {
        self.gather(outside);
        let stillness = self.system().stillness;
        let (mut first, mut error) = (None, N::Real::ZERO);
        for _ in 0..MOST_ROUNDS {
            let found = self.sweep(outside);
            let allowed = stillness + *first.get_or_insert(found) * Real::of(TOLERANCE);
            error = found;
            for _ in 1..MOST_SWEEPS {
                if error <= (found * Real::of(0.01)).at_least(stillness * Real::of(0.01)) {
                    break;
                }
                error = self.sweep(outside);
            }
            error = error + self.system().settle();
            if error <= allowed {
                break;
            }
        }
        if error * self.time > N::Real::of(self.model.record.spacing) * Real::of(WORST_OVERLAP) {
            self.system().work.memory.failures = 1;
        }
        first.filter(|&first| first + error > Real::ZERO).map(|first| first + error)
    }

    /// Adds this substep's forces to the colliders' and the grabs' means.
    pub(super) fn report_forces(&mut self, outside: &mut Outside) {
        let (part, index, points) = (self.part_of_step(), self.index, self.arrays.surface.points);
        for (place, collider) in outside.colliders.iter_mut() {
            let System { work, position, .. } = self.system();
            let (mut force, mut moment) = (Vector::<N::Real, D>::ZERO, Vector::ZERO);
            for slot in work.live[..work.memory.touches as usize].iter().map(|&slot| slot as usize) {
                if work.slots[slot].collider == place + 1 {
                    let own = -Vector(work.slots[slot].force);
                    (force, moment) =
                        (force + own, moment + points.sample(position, slot / D).to_real(0).outer(own));
                }
            }
            if force != Vector::ZERO {
                (force * part).accumulate(&mut collider.force);
                self.twist(collider, Vector::ZERO, force * part, moment * part);
                self.supported = true;
            }
        }
        for (_, grab) in outside.grabs.iter_mut().filter(|(_, grab)| grab.body == index) {
            (Vector::<N::Real, D>::of(&grab.pull) * part).accumulate(&mut grab.force);
            self.pushed = true;
        }
    }
}
