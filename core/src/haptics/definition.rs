//! A haptic tool in SI units, and as a model stores it with the path that it follows.

use crate::elements::body_model::BodyModel;
use crate::error::{Result, require};
use crate::format::{File, SectionWriter, Span, Tag};
use crate::geometry::Rotation;
use crate::number::range::within_world;
use crate::number::{Vector, range};
use crate::storage::{Capacity, record};

pub(crate) const TOOLS: Tag = *b"TOOL";

/// A ball that a hand moves. See [`haptics`](crate::haptics).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ToolDef<'a, const D: usize> {
    /// The name to find it by. Default none.
    pub name: &'a str,
    /// The radius, in metres. A larger ball touches more facets, and costs more.
    pub radius: f64,
    /// The stiffness of the spring from the device to the proxy, in N/m. Default 1000. Nothing feels stiffer than this;
    /// [`Device::stiffest_coupling`](crate::haptics::Device::stiffest_coupling) tells what a device can bear.
    pub stiffness: f64,
    /// The damping beside that spring, in N·s/m. Default 0. It magnifies an encoder's steps.
    pub damping: f64,
    /// The largest force on the hand and on the bodies, in newtons. Default 10.
    pub max_force: f64,
    /// The device's top speed, in m/s. A position further from the last than this allows is a fault. Default
    /// 10.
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
    /// The force, in newtons, above which the ball cuts voxels. Default infinity.
    pub cut_force: f64,
    /// The origin of the device's frame. Default the world's.
    pub position: [f64; D],
    /// The rotation of the device's frame. Default none.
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
}

/// The most ticks of a device in one step.
pub(crate) const MOST_TICKS: u32 = 4096;
/// The most ticks of delay that the passivity observer allows for.
pub(crate) const MOST_DELAY: u32 = 4;

record! {
    pub(crate) struct ToolRecord {
        pub(crate) name: Span,
        pub(crate) path: Span,
        pub(crate) position: [f64; 3],
        pub(crate) rotation: Rotation,
        pub(crate) radius: f64,
        pub(crate) stiffness: f64,
        pub(crate) damping: f64,
        pub(crate) max_force: f64,
        pub(crate) max_speed: f64,
        pub(crate) friction: f64,
        pub(crate) rate: f64,
        pub(crate) delay: f64,
        pub(crate) cut_force: f64,
        /// The axes along which the device can push: bit 0 for x, and so on.
        pub(crate) axes: u32,
        pub(crate) passivity: u32,
    }

    /// Where the device is at a time.
    pub(crate) struct Waypoint {
        pub(crate) time: f64,
        pub(crate) position: [f64; 3],
    }
}

impl ToolRecord {
    pub(crate) fn check(&self, path: &[Waypoint], dimension: usize) -> Result<()> {
        require(range::within(self.radius, 1e-6, 1e3), "a tool's radius must be from 1e-6 to 1000 m")?;
        require(range::within(self.stiffness, 1e-3, 1e9), "a tool's stiffness must be from 1e-3 to 1e9 N/m")?;
        require(range::within(self.damping, -0.0, 1e6), "a tool's damping must be from 0 to 1e6 N·s/m")?;
        require(range::within(self.max_force, 1e-6, 1e9), "a tool's `max_force` must be from 1e-6 to 1e9 N")?;
        require(
            range::within(self.max_speed, 1e-6, 1e6),
            "a tool's `max_speed` must be from 1e-6 to 1e6 m/s",
        )?;
        require(range::within(self.friction, -0.0, 1e3), "a tool's friction must be from 0 to 1000")?;
        require(
            range::not_negative(&[self.rate, self.delay]),
            "a tool's rate and delay must be from 0 to 1e18",
        )?;
        require(range::time_or_never(self.cut_force), "a tool's `cut_force` must be 0 N or more")?;
        require(within_world(&self.position), "a tool's position must be within ±8e6 m")?;
        let sound = |point: &Waypoint| {
            range::within(point.time, -0.0, 8e6)
                && within_world(&point.position)
                && range::is_zero(&point.position[dimension.min(3)..])
        };
        let rising = path.is_sorted_by(|first, second| first.time.total_cmp(&second.time).is_lt());
        require(rising, "the times of a tool's path must rise")?;
        require(
            path.iter().all(sound),
            "a tool's path must have times from 0 to 8e6 s, and positions within ±8e6 m",
        )?;
        self.rotation.check(dimension)
    }
}

pub(crate) fn baked_tools<'a>(file: &File<'a>) -> &'a [ToolRecord] {
    file.scene().get(TOOLS)
}

pub(crate) fn write_tools<const D: usize>(tools: &[ToolDef<D>], sections: &mut SectionWriter) -> Result<()> {
    sections.table(TOOLS, tools, |out, index| {
        let tool = &tools[index];
        let points = tool.path.iter().map(|&(time, at)| Waypoint { time, position: Vector(at).padded(0.0) });
        let name = out.list(tool.name.bytes());
        Ok(ToolRecord { name, path: out.list(points), ..tool.record() })
    })
}
