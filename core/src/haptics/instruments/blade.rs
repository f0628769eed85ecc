//! A scalpel: a thin plate whose rim severs the faces between voxels, for the work that their toughness asks.
//!
//! Each face that the plate's plane crosses resists over the last cell of the rim's way to it, which is a cohesive zone
//! (Dugdale, "Yielding of steel sheets containing slits"). So the work is the toughness times the area, at any speed.

use core::cell::RefCell;

use zerocopy::FromZeros;

use crate::format::File;
use crate::geometry::{Size, distance_to_rounded_box};
use crate::haptics::contacts::{ContactKey, EDGE, FLANK, MASKED, Site};
use crate::haptics::row::ToolRow;
use crate::haptics::shape::Part;
use crate::haptics::state::OpenTool;
use crate::haptics::twist::Twist;
use crate::haptics::{Space, direction, dot};
use crate::kinds;
use crate::number::{Place, Real, Scalar, Vector};
use crate::rows::law::spatial;
use crate::topology::Cutter;
use crate::topology::plane::{Crossing, CuttingPlane};

/// A surface meets the blade's flat if the cosine between their normals is above this, and else its edge.
pub(super) const FLAT: f64 = 0.7;
/// A face resists from this many cells before the rim, and is severed one cell further on.
const AHEAD: f64 = 0.75;
/// Each side of the rim has up to so many contacts, of at least so many cells.
const STRETCHES: usize = 6;
const LEAST_STRETCH: f64 = 3.0;
pub(crate) const MOST_CONTACTS: usize = 2 * 4 * STRETCHES;
/// The tissue at the edge holds it sideways with this multiple of the force that cuts.
pub(super) const SIDEWAYS: f64 = 32.0;
/// The part of that force with which tissue presses on the rim, and the sine at which the rim runs into it.
const PRESSED: f64 = 0.25;
const GLANCING: f64 = 0.1;
/// The cells of travel over which the force follows the count of faces ahead.
const EASING: f64 = 0.25;

/// A part without its thinnest side. In 2-D that leaves a segment, and the second axis is z.
pub(super) struct Plate<R> {
    pub(super) normal: Space<R>,
    axes: [Space<R>; 2],
    half_sides: Vector<R, 2>,
}

impl<R: Real> Plate<R> {
    pub(super) fn of<const D: usize>(part: &Part<R>) -> Self {
        let sides = part.half_sides.map(|half| half + part.radius);
        let order: &[usize] = if D == 2 { &[0, 1] } else { &[2, 0, 1] };
        let thin =
            order.iter().fold(order[0], |best, &axis| if sides[axis] < sides[best] { axis } else { best });
        let others = if D == 2 { [1 - thin, 2] } else { [(thin + 1) % 3, (thin + 2) % 3] };
        Self {
            normal: part.pose.rotation.axis(thin),
            axes: others.map(|axis| part.pose.rotation.axis(axis)),
            half_sides: Vector(others.map(|axis| if axis < D { sides[axis] } else { R::of(1e6) })),
        }
    }

    /// For a point of its plane: the distance from the rim, the way out, and the stretch of the rim that is nearest.
    fn locate(&self, offset: Space<R>, cell: R) -> (R, Space<R>, usize) {
        let point = Vector(self.axes.map(|axis| dot(axis, offset)));
        let (distance, out) =
            distance_to_rounded_box(Size { half_sides: self.half_sides, radius: R::ZERO }, point);
        let side = usize::from(out[1].magnitude() > out[0].magnitude());
        let half = self.half_sides[1 - side];
        let pitch = (cell * R::of(LEAST_STRETCH)).at_least((half + half) / R::of_count(STRETCHES as u32));
        let along = ((point[1 - side] + half) / pitch).truncated().clamp(0, STRETCHES as i32 - 1) as usize;
        let stretch = (2 * side + usize::from(out[side] > R::ZERO)) * STRETCHES + along;
        (distance, self.axes[0] * out[0] + self.axes[1] * out[1], stretch)
    }
}

/// The faces before one stretch of the rim. Both vectors are sums, weighted by area.
#[derive(Clone, Copy)]
struct Ahead<R> {
    area: R,
    offset: Space<R>,
    outward: Space<R>,
}

impl<N: Scalar> OpenTool<'_, N> {
    /// Marks the faces that a blade has reached, and sets its contacts with those that come next. The body is at that
    /// `index`, and has that `frame` and `thickness`.
    #[inline(never)]
    pub(crate) fn cut<const D: usize>(
        &mut self,
        cutter: &mut Cutter<N, D>,
        (index, frame, thickness): (u32, &Place, N::Real),
        models: &[File],
    ) {
        let is_blade = self.state.instrument.kind == super::BLADE && self.is_placed();
        let Some(part) = self.part::<{ kinds::ALL }>(models, 0).filter(|_| is_blade) else { return };
        let (plate, cell) = (Plate::of::<D>(&part), cutter.cell());
        let (lead, arm) =
            (Twist::<N::Real>::of(&self.proxy.lead), part.pose.position - self.proxy.pose().position);
        let travel = lead.0[0].length() + lead.0[1].length() * self.tuning.extent;
        // A stretch of the rim cuts if tissue presses on it, or it runs into tissue. The back of the blade does neither.
        let pressed = self.contacts.iter().filter(|(key, row, _)| {
            key.kind == EDGE && key.owner == index && row.load() > row.most * Real::of(PRESSED)
        });
        let pressed = pressed.fold(0u32, |bits, (key, ..)| bits | 1 << (key.ball % u32::BITS));
        let bites = |stretch: usize, offset: Space<N::Real>, outward: Space<N::Real>| {
            let motion = lead.at(arm + offset);
            pressed >> stretch & 1 != 0 || dot(motion, outward) > motion.length() * Real::of(GLANCING)
        };
        let none = Ahead { area: N::Real::ZERO, offset: Vector::ZERO, outward: Vector::ZERO };
        let stretches = RefCell::new([none; 4 * STRETCHES]);
        let cuts = |Crossing { offset, area, .. }: Crossing<N::Real, D>| {
            let (distance, outward, stretch) = plate.locate(spatial(offset), cell);
            let left = distance + cell * Real::of(1.0 - AHEAD);
            if left > Real::ZERO && left <= cell {
                let sum = &mut stretches.borrow_mut()[stretch];
                *sum = Ahead {
                    area: sum.area + area,
                    offset: sum.offset + spatial(offset) * area,
                    outward: sum.outward + outward * area,
                };
            }
            left <= Real::ZERO && -left < cell + travel + travel && bites(stretch, spatial(offset), outward)
        };
        let point = self.state.origin.minus::<N::Real, D>(frame) + Vector::head(&part.pose.position.0);
        cutter.cut(&CuttingPlane {
            point,
            normal: Vector::head(&plate.normal.0),
            reach: part.size() + part.radius + cell,
            lingers: true,
            cuts: &cuts,
        });
        let per_area = self.state.instrument.numbers::<N::Real>()[0] * thickness / cell;
        for (stretch, ahead) in (0..).zip(stretches.into_inner()) {
            let key = |kind| ContactKey::new(kind, index, stretch, MASKED);
            let Some(outward) = direction(ahead.outward) else {
                self.contacts
                    .iter_mut()
                    .filter(|own| {
                        own.key.kind >= EDGE && own.key.is_of_body(index) && own.key.ball == stretch
                    })
                    .for_each(|own| own.key.is_lost = 1);
                continue;
            };
            let (arm, most) = (arm + ahead.offset * (N::Real::ONE / ahead.area), ahead.area * per_area);
            let old =
                self.contacts.find(|own| own.is(&key(EDGE))).map_or(most, |at| self.contacts.rows[at].most);
            let most = old + (most - old) * (travel / (cell * Real::of(EASING))).at_most(Real::ONE);
            self.bound(key(EDGE), [-outward, arm], [Real::ZERO, most]);
            self.bound(key(FLANK), [plate.normal, arm], [-most, most].map(|own| own * Real::of(SIDEWAYS)));
        }
    }

    /// Gives a contact, which may be new, a normal, an arm and bounds.
    fn bound(&mut self, key: ContactKey, [normal, arm]: [Space<N::Real>; 2], [least, most]: [N::Real; 2]) {
        let is_it = |own: &ContactKey| own.is(&key);
        if !self.contacts.has(is_it) {
            self.insert(key, &ToolRow::contact(normal, Real::ZERO), &Site::new_zeroed());
        }
        if let Some(row) = self.contacts.find(is_it).map(|at| &mut self.contacts.rows[at]) {
            *row = ToolRow { normal: normal.0, arm: arm.0, least, most, ..*row };
        }
    }
}
