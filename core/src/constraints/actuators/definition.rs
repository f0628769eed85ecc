//! Cavities and cables in SI units, and as a model stores them.

use crate::constraints::constraint::body_number;
use crate::error::{Result, require};
use crate::format::{File, SectionWriter, Span, Tag};
use crate::geometry::Anchor;
use crate::number::range::within_world;
use crate::number::{Vector, range};
use crate::storage::{Capacity, record, room};

pub(super) const ACTUATORS: Tag = *b"ACTU";

/// What an actuator is told to have. It reports the other quantity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Drive {
    /// Of a cavity, in pascals above that outside.
    Pressure(f64),
    /// Of a cavity, as a factor on its volume at rest.
    Volume(f64),
    /// Of a cable, in newtons.
    Tension(f64),
    /// The metres by which a cable is shorter than at rest. It is slack where the body asks for less.
    Pull(f64),
}

/// Where an actuator lies in its body.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ActuatorKind<'a, const D: usize> {
    /// A hollow that holds a fluid. It leaks once the body has torn or been cut.
    Cavity {
        /// Its closed wall: the corners of triangles that are anticlockwise from within the hollow, or in 2-D of segments
        /// with the hollow on their right.
        facets: &'a [[Anchor; D]],
    },
    /// A string with no mass that does not stretch. It slides through its points with no friction, and is tied to the last.
    Cable {
        /// Its points.
        path: &'a [Anchor],
        /// The fixed place in the world that it is pulled from. With none it is wound in at its first point.
        from: Option<[f64; D]>,
    },
}

/// A cavity or a cable, which drives a soft body.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ActuatorDef<'a, const D: usize> {
    /// The name to find it by. Default none.
    pub name: &'a str,
    /// Where it lies.
    pub kind: ActuatorKind<'a, D>,
    /// What it is to have.
    pub drive: Drive,
    /// The seconds in which it gets there, with a smooth start and end. Default 0.
    pub over: f64,
}

record! {
    /// What an actuator keeps as it was defined.
    pub(crate) struct ActuatorSettings {
        pub(crate) body: u32,
        /// A set of the flags below.
        pub(crate) flags: u32,
        pub(crate) from: [f64; 3],
        /// The number of its [`Drive`].
        pub(crate) goal: f64,
        pub(crate) over: f64,
    }

    pub(crate) struct ActuatorRecord {
        pub(crate) name: Span,
        pub(crate) points: Span,
        pub(crate) settings: ActuatorSettings,
    }
}

// Models and snapshots store these bits.
pub(super) const CABLE: u32 = 1;
/// The cable starts at `from`.
pub(super) const HAS_START: u32 = 1 << 1;
/// It is told its volume or its length, and not its pressure or its tension.
pub(super) const BY_EXTENT: u32 = 1 << 2;

impl Drive {
    /// Its flags, and its number.
    pub(super) fn parts(self) -> (u32, f64) {
        match self {
            Self::Pressure(pressure) => (0, pressure),
            Self::Volume(factor) => (BY_EXTENT, factor),
            Self::Tension(tension) => (CABLE, tension),
            Self::Pull(pull) => (CABLE | BY_EXTENT, pull),
        }
    }
}

impl<'a, const D: usize> ActuatorDef<'a, D> {
    /// It has its `drive` from the start.
    pub const fn new(kind: ActuatorKind<'a, D>, drive: Drive) -> Self {
        Self { name: "", kind, drive, over: 0.0 }
    }

    /// The capacity that it takes.
    pub fn footprint(&self) -> Capacity {
        let points = self.points().len().try_into().unwrap_or(u32::MAX);
        Capacity { actuators: 1, ..Capacity::NONE }.with_extra(block_size(points))
    }

    pub(crate) fn points(&self) -> &'a [Anchor] {
        match self.kind {
            ActuatorKind::Cavity { facets } => facets.as_flattened(),
            ActuatorKind::Cable { path, .. } => path,
        }
    }

    pub(crate) fn settings(&self, body: u32) -> Result<ActuatorSettings> {
        let (kind, from) = match self.kind {
            ActuatorKind::Cavity { .. } => (0, [0.0; D]),
            ActuatorKind::Cable { from, .. } => {
                (CABLE | from.map_or(0, |_| HAS_START), from.unwrap_or([0.0; D]))
            }
        };
        let settings =
            ActuatorSettings { body, flags: kind, from: Vector(from).padded(0.0), goal: 0.0, over: 0.0 };
        settings.driven(self.drive, self.over)
    }
}

pub(super) const fn block_size(points: u32) -> u64 {
    room(points, size_of::<Anchor>())
}

impl ActuatorSettings {
    pub(crate) fn is(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    /// The same with another `drive`.
    pub(super) fn driven(self, drive: Drive, over: f64) -> Result<Self> {
        let (flags, goal) = drive.parts();
        require(
            (flags ^ self.flags) & CABLE == 0,
            "a cavity is driven by a pressure or a volume, and a cable by a tension or a pull",
        )?;
        let driven = Self { flags: self.flags & !BY_EXTENT | flags, goal, over, ..self };
        driven.check().map(|()| driven)
    }

    pub(super) fn check(&self) -> Result<()> {
        require(within_world(&self.from), "a cable's `from` must be within ±8e6 m")?;
        require(range::not_negative(&[self.over]), "an actuator's `over` must be from 0 to 1e18 s")?;
        match (self.is(CABLE), self.is(BY_EXTENT)) {
            (false, false) => {
                require(range::finite(&[self.goal]), "a cavity's pressure must be within ±1e18 Pa")
            }
            (false, true) => require(
                range::within(self.goal, 1e-3, 1e6),
                "a cavity's volume must be from 0.001 to 1e6 times that at rest",
            ),
            (true, false) => {
                require(range::not_negative(&[self.goal]), "a cable's tension must be from 0 to 1e18 N")
            }
            (true, true) => require(within_world(&[self.goal]), "a cable's pull must be within ±8e6 m"),
        }
    }

    /// Checks it with its `points`, in a body of so many `nodes`.
    pub(crate) fn check_with(&self, points: &[Anchor], nodes: u32, dimension: usize) -> Result<()> {
        self.check()?;
        if self.is(CABLE) {
            require(
                points.len() + usize::from(self.is(HAS_START)) > 1,
                "a cable must have at least 2 points, with `from`",
            )?;
        } else {
            require(
                !points.is_empty() && points.len().is_multiple_of(dimension),
                "a cavity must have at least 1 facet",
            )?;
        }
        points.iter().try_for_each(|point| point.check(nodes))
    }
}

pub(crate) fn baked_actuators<'a>(file: &File<'a>) -> &'a [ActuatorRecord] {
    file.scene().get(ACTUATORS)
}

pub(crate) fn write_actuators<const D: usize>(
    actuators: &[(usize, ActuatorDef<D>)],
    sections: &mut SectionWriter,
) -> Result<()> {
    sections.table(ACTUATORS, actuators, |out, index| {
        let (body, own) = &actuators[index];
        let (name, points) = (out.list(own.name.bytes()), out.list(own.points().iter().copied()));
        Ok(ActuatorRecord { name, points, settings: own.settings(body_number(*body))? })
    })
}
