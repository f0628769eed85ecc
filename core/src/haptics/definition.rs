//! A haptic tool in SI units, and as a model stores it with the path that it follows.

use super::instruments::definition::{INSTRUMENTS, Instrument, InstrumentRecord, check_opening};
use super::shape::{Part, ToolPart};
use crate::error::{Result, require};
use crate::format::{File, SectionWriter, Span, Tag};
use crate::geometry::Rotation;
use crate::kinds;
use crate::number::range::within_world;
use crate::number::{Vector, range};
use crate::storage::record;
use zerocopy::FromZeros;

pub(crate) const TOOLS: Tag = *b"TOOL";

/// A rigid shape that a hand moves. See [`haptics`](crate::haptics).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ToolDef<'a, const D: usize> {
    /// The name to find it by. Default none.
    pub name: &'a str,
    /// The radius of its ball, or of its needle, in metres.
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
    /// The device's rotation at each point of that path. Default none.
    pub turns: &'a [Rotation],
    /// Its shape, in place of the ball. A tool that is in no model may have up to 6 parts. Default none.
    pub parts: &'a [ToolPart<D>],
    /// Default a probe. Any other, like `parts` and `turns`, needs [`kinds::INSTRUMENTS`](crate::kinds::INSTRUMENTS).
    pub instrument: Instrument<'a>,
    /// The stiffness of the coupling against turning, in N·m/rad. Default 0: `stiffness` times the square of how far the
    /// tool reaches from its origin. A plain ball always turns with the device.
    pub turn_stiffness: f64,
    /// The largest torque on the hand, in N·m. Default 0: `max_force` times that reach.
    pub max_torque: f64,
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
            turns: &[],
            parts: &[],
            instrument: Instrument::Probe,
            turn_stiffness: 0.0,
            max_torque: 0.0,
        }
    }

    /// Whether it is a ball that follows no turns, and has the default torque.
    pub(crate) fn is_plain(&self) -> bool {
        self.parts.is_empty()
            && self.turns.is_empty()
            && self.instrument == Instrument::Probe
            && range::is_zero(&[self.max_torque])
    }

    /// Its parts in its own frame, those of its instrument first.
    pub(crate) fn all_parts(&self) -> impl Iterator<Item = Part<f64>> {
        let record = InstrumentRecord::new(&self.instrument);
        let implied = (0..).map_while(move |index| record.part(&[], index, [self.radius, record.open()]));
        let count = if self.parts.is_empty() { usize::MAX } else { record.implied_parts() };
        implied.take(count).chain(self.parts.iter().filter_map(|part| Some(part.record().ok()?.part())))
    }

    /// Its record of that kind, with no lists yet.
    pub(crate) fn instrument_record(&self) -> InstrumentRecord {
        let mut record = InstrumentRecord::new(&self.instrument);
        (record.turn_stiffness, record.max_torque) = (self.turn_stiffness, self.max_torque);
        record.measure(self.all_parts(), D);
        record
    }

    pub(crate) fn openings(&self) -> &[[f64; 2]] {
        if let Instrument::Jaws(jaws) = self.instrument { jaws.opening } else { &[] }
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

    pub(crate) fn of(record: &ToolRecord, instrument: &InstrumentRecord) -> Self {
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
            instrument: instrument.instrument(),
            turn_stiffness: instrument.turn_stiffness,
            max_torque: instrument.max_torque,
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

/// What the tool at `index` has beyond a ball.
pub(crate) fn baked_instrument<const KINDS: u32>(file: &File, index: usize) -> InstrumentRecord {
    let all =
        if const { kinds::has(KINDS, kinds::INSTRUMENTS) } { file.scene().get(INSTRUMENTS) } else { &[] };
    all.get(index).copied().unwrap_or_else(InstrumentRecord::new_zeroed)
}

pub(crate) fn check_tools<const KINDS: u32>(file: &File) -> Result<()> {
    for (index, tool) in baked_tools(file).iter().enumerate() {
        let path = file.slice(tool.path);
        tool.check(path, file.dimension())?;
        if const { kinds::has(KINDS, kinds::INSTRUMENTS) } {
            let own = baked_instrument::<KINDS>(file, index);
            own.check(file.slice(own.parts), file.dimension())?;
            let (turns, openings) = (file.slice::<[f64; 4]>(own.turns), file.slice::<[f64; 2]>(own.openings));
            let are_turns = [0, path.len()].contains(&turns.len())
                && turns.as_flattened().iter().all(|&part| range::within(part, -1.001, 1.001));
            require(are_turns, "a tool's `turns` must be none, or a rotation for each point of its path")?;
            let are_rising = openings.iter().all(|own| range::within(own[0], -0.0, 8e6))
                && openings.is_sorted_by(|a, b| a[0].total_cmp(&b[0]).is_lt());
            require(are_rising, "the times of the opening of jaws must rise, from 0 to 8e6 s")?;
            openings.iter().try_for_each(|own| check_opening(own[1]))?;
        }
    }
    Ok(())
}

pub(crate) fn write_tools<const D: usize>(tools: &[ToolDef<D>], sections: &mut SectionWriter) -> Result<()> {
    sections.table(TOOLS, tools, |out, index| {
        let tool = &tools[index];
        let points = tool.path.iter().map(|&(time, at)| Waypoint { time, position: Vector(at).padded(0.0) });
        let name = out.list(tool.name.bytes());
        Ok(ToolRecord { name, path: out.list(points), ..tool.record() })
    })?;
    let shaped = if tools.iter().all(ToolDef::is_plain) { &[] } else { tools };
    sections.table(INSTRUMENTS, shaped, |out, index| {
        let tool = &tools[index];
        tool.parts.iter().try_for_each(|part| part.record().map(drop))?;
        tool.turns.iter().try_for_each(|turn| turn.check(D))?;
        let mut record = tool.instrument_record();
        record.parts = out.list(tool.parts.iter().filter_map(|part| part.record().ok()));
        record.turns = out.list(tool.turns.iter().map(Rotation::quaternion));
        record.openings = out.list(tool.openings().iter().copied());
        Ok(record)
    })
}
