//! Describing a haptic tool.

use super::write::Writer;
use crate::geometry::Rotation;
use crate::model::format::Span;
use crate::model::tool::{ToolRecord, Waypoint};
use crate::model::{BodyModel, Capacity};
use crate::number::Vector;

/// A ball that a hand moves. See [`haptics`](crate::haptics).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ToolDef<'a, const D: usize> {
    /// To find it by. Default none.
    pub name: &'a str,
    /// Metres. A larger ball touches more facets, and costs more.
    pub radius: f64,
    /// Of the spring from the device to the proxy, in N/m. Default 1000. Nothing feels stiffer than this;
    /// [`Device::stiffest_coupling`](crate::haptics::Device::stiffest_coupling) tells what a device can bear.
    pub stiffness: f64,
    /// Of the damper beside that spring, in N·s/m. Default 0. It magnifies an encoder's steps.
    pub damping: f64,
    /// Newtons, on the hand and on the bodies. Default 10.
    pub max_force: f64,
    /// m/s. A position further from the last than this allows is a fault. Default 10.
    pub max_speed: f64,
    /// Coulomb's coefficient; a contact takes the geometric mean of its two sides. Default 0.5.
    pub friction: f64,
    /// The axes of its own along which the device can push. Default all.
    pub axes: [bool; D],
    /// Whether the passivity controller acts. Default true.
    pub passivity: bool,
    /// The device's ticks in a second, rounded to a whole number in a step, from 1 to 4096. Default 0: one a step.
    pub rate: f64,
    /// Seconds from a reading until its force acts, for the passivity observer; up to 4 ticks count. Default 0.
    pub delay: f64,
    /// Newtons. Pressed harder than this, voxels part under the ball. Default infinity.
    pub cut_force: f64,
    /// The origin of the device's frame. Default the world's.
    pub position: [f64; D],
    /// Of the device's frame. Default none.
    pub rotation: Rotation,
    /// Rising times, each with the device's position in its frame. The tool follows them, straight from each
    /// to the next, until a program moves it. Only a tool in a model can have any. Default none.
    pub path: &'a [(f64, [f64; D])],
}

impl<const D: usize> ToolDef<'_, D> {
    /// A ball of that radius.
    pub const fn new(radius: f64) -> Self {
        Self {
            name: "",
            radius,
            stiffness: 1000.0,
            damping: 0.0,
            max_force: 10.0,
            max_speed: 10.0,
            friction: 0.5,
            axes: [true; D],
            passivity: true,
            rate: 0.0,
            delay: 0.0,
            cut_force: f64::INFINITY,
            position: [0.0; D],
            rotation: Rotation::IDENTITY,
            path: &[],
        }
    }

    /// The capacity that it takes to press half of the ball into the finest of `bodies`.
    pub fn footprint<'b>(&self, bodies: impl IntoIterator<Item = BodyModel<'b>>) -> Capacity {
        let covered = bodies.into_iter().map(|body| {
            let across = self.radius / body.record.spacing + 1.0;
            let facets = body.hull_facets().count() / D + body.nodes();
            (if D == 2 { 8.0 * across } else { 24.0 * across * across } as u32).min(facets as u32)
        });
        Capacity { tools: 1, tool_contacts: covered.max().unwrap_or(0), ..Capacity::NONE }
    }

    pub(crate) fn record(&self) -> ToolRecord {
        ToolRecord {
            name: Span::default(),
            path: Span::default(),
            position: Vector(self.position).padded(0.0),
            rotation: self.rotation,
            radius: self.radius,
            stiffness: self.stiffness,
            damping: self.damping,
            max_force: self.max_force,
            max_speed: self.max_speed,
            friction: self.friction,
            rate: self.rate,
            delay: self.delay,
            cut_force: self.cut_force,
            axes: (0..D).map(|axis| u32::from(self.axes[axis]) << axis).sum(),
            passivity: self.passivity.into(),
        }
    }

    pub(crate) fn of(record: &ToolRecord) -> Self {
        let ToolRecord { radius, stiffness, damping, max_force, max_speed, friction, .. } = *record;
        let ToolRecord { rate, delay, cut_force, rotation, .. } = *record;
        Self {
            stiffness,
            damping,
            max_force,
            max_speed,
            friction,
            axes: core::array::from_fn(|axis| record.axes >> axis & 1 != 0),
            passivity: record.passivity != 0,
            rate,
            delay,
            cut_force,
            position: Vector::head(&record.position).0,
            rotation,
            ..Self::new(radius)
        }
    }

    pub(super) fn write(&self, out: &mut Writer) -> ToolRecord {
        let points = self.path.iter().map(|&(time, at)| Waypoint { time, position: Vector(at).padded(0.0) });
        ToolRecord { name: out.section(self.name.bytes()), path: out.section(points), ..self.record() }
    }
}
