//! Needles, blades and jaws in SI units, and all that a model stores of a tool beyond a ball.

use zerocopy::FromZeros;

use crate::error::{Result, require};
use crate::format::{Span, Tag};
use crate::geometry::Quaternion;
use crate::haptics::along_axis;
use crate::haptics::balls::MOST_PARTS;
use crate::haptics::shape::{Part, PartRecord};
use crate::haptics::twist::Pose;
use crate::number::{Real, Vector, range};
use crate::storage::record;

/// A record for each tool of the scene, unless all are balls that do not turn.
pub(crate) const INSTRUMENTS: Tag = *b"INST";

// Models and snapshots store these codes.
pub(crate) const NEEDLE: u32 = 1;
pub(crate) const BLADE: u32 = 2;
pub(crate) const JAWS: u32 = 3;

/// The arcs of a flexible needle.
pub(crate) const SEGMENTS: usize = 8;
/// The widest that jaws open, in radians.
pub(crate) const WIDEST: f64 = core::f64::consts::FRAC_PI_2;
/// The thickness of a blade that has no shape, over its width.
const BLADE_THICKNESS: f64 = 0.04;

/// What a [tool](crate::define::ToolDef) does beyond pressing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Instrument<'a> {
    /// Nothing.
    #[default]
    Probe,
    /// It punctures, and is held to its track.
    Needle(NeedleDef),
    /// It cuts voxels. The blade is the tool's first part, without its thinnest side; or a square in the plane of x and
    /// y that reaches the tool's `radius` from its origin.
    Blade(BladeDef),
    /// It takes hold by friction.
    Jaws(JawsDef<'a>),
}

/// A needle of the tool's `radius`. Its tip is the tool's origin, and its shaft runs from there along y.
///
/// The two forces within tissue are those of a body's own material. In a part of it they go as the square root of the
/// modulus.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct NeedleDef {
    /// The force along the needle at which its tip breaks a surface, in newtons.
    pub puncture_force: f64,
    /// The force on its tip as that goes on, in newtons.
    pub cutting_force: f64,
    /// The force along the shaft, in newtons for each metre that is inside.
    pub friction: f64,
    /// Metres. Default 0.15.
    pub length: f64,
    /// E·I of the shaft, in N·m², which then bends as a rod that the tool holds by its far end. Default 0, for a rigid one.
    pub bending_stiffness: f64,
}

impl NeedleDef {
    /// A needle with those forces.
    pub const fn new(puncture_force: f64, cutting_force: f64, friction: f64) -> Self {
        Self { puncture_force, cutting_force, friction, length: 0.15, bending_stiffness: 0.0 }
    }
}

/// A scalpel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct BladeDef {
    /// The work of a cut, in J/m².
    pub toughness: f64,
}

impl BladeDef {
    /// A blade against tissue of that toughness.
    pub const fn new(toughness: f64) -> Self {
        Self { toughness }
    }
}

/// Forceps: two round jaws that hang from the tool's origin along −y, and open along x.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct JawsDef<'a> {
    /// Of each jaw, in metres.
    pub length: f64,
    /// The diameter of each, in metres.
    pub width: f64,
    /// The most that each presses with, in newtons. Together they hold twice that, times the friction.
    pub grip_force: f64,
    /// The angle between them at the start and while the [grip](crate::World::set_grip) is open, in radians up to π/2.
    /// Default 0.5.
    pub open: f64,
    /// Rising times, each with an angle. The jaws follow them while the tool follows its path. Default none.
    pub opening: &'a [[f64; 2]],
}

impl JawsDef<'_> {
    /// Jaws of that size and grip.
    pub const fn new(length: f64, width: f64, grip_force: f64) -> Self {
        Self { length, width, grip_force, open: 0.5, opening: &[] }
    }
}

record! {
    /// All zeros for a ball that does not turn.
    pub(crate) struct InstrumentRecord {
        pub(crate) kind: u32,
        /// How many parts the tool keeps itself, if it is in no model.
        pub(crate) own_parts: u32,
        /// In a model: its parts, a quaternion for each point of its path, and the times and angles of its jaws.
        pub(crate) parts: Span,
        pub(crate) turns: Span,
        pub(crate) openings: Span,
        /// Zero for the default.
        pub(crate) turn_stiffness: f64,
        pub(crate) max_torque: f64,
        /// The radius of its thinnest part, and how far any part reaches from its origin.
        pub(crate) sizes: [f64; 2],
        /// The numbers of its kind's definition, in their order.
        numbers: [f64; 5],
    }
}

impl InstrumentRecord {
    pub(crate) fn new(instrument: &Instrument) -> Self {
        let (kind, numbers) = match *instrument {
            Instrument::Probe => (0, [0.0; 5]),
            Instrument::Needle(own) => (
                NEEDLE,
                [own.puncture_force, own.cutting_force, own.friction, own.length, own.bending_stiffness],
            ),
            Instrument::Blade(own) => (BLADE, [own.toughness, 0.0, 0.0, 0.0, 0.0]),
            Instrument::Jaws(own) => (JAWS, [own.length, own.width, own.grip_force, own.open, 0.0]),
        };
        Self { kind, numbers, ..Self::new_zeroed() }
    }

    pub(crate) fn instrument(&self) -> Instrument<'static> {
        let [first, second, third, last, bending_stiffness] = self.numbers;
        match self.kind {
            NEEDLE => Instrument::Needle(NeedleDef {
                length: last,
                bending_stiffness,
                ..NeedleDef::new(first, second, third)
            }),
            BLADE => Instrument::Blade(BladeDef::new(first)),
            JAWS => Instrument::Jaws(JawsDef { open: last, ..JawsDef::new(first, second, third) }),
            _ => Instrument::Probe,
        }
    }

    pub(crate) fn numbers<R: Real>(&self) -> [R; 5] {
        self.numbers.map(R::of)
    }

    /// The angle between its jaws while the grip is open.
    pub(crate) fn open(&self) -> f64 {
        if self.kind == JAWS { self.numbers[3] } else { 0.0 }
    }

    pub(crate) fn is_flexible(&self) -> bool {
        self.kind == NEEDLE && !range::is_zero(&self.numbers[4..])
    }

    /// How many parts a needle or jaws are.
    pub(crate) fn implied_parts(&self) -> usize {
        match self.kind {
            NEEDLE if self.is_flexible() => SEGMENTS,
            NEEDLE => 1,
            JAWS => 2,
            _ => 0,
        }
    }

    pub(crate) fn is_ball(&self) -> bool {
        self.kind == 0 && self.own_parts == 0 && self.parts.length == 0
    }

    /// A part in the tool's own frame. A needle and the two jaws come before those that were `given`.
    pub(crate) fn part<R: Real>(
        &self,
        given: &[PartRecord],
        index: usize,
        [radius, opening]: [R; 2],
    ) -> Option<Part<R>> {
        let (numbers, implied) = (self.numbers::<R>(), self.implied_parts());
        let rest = match (self.kind, index.checked_sub(implied)) {
            (NEEDLE, None) => {
                // Each arc reaches into the next, so that the shaft has no waist there.
                let pitch = numbers[3] / R::of_count(implied as u32);
                let base = Pose {
                    position: along_axis(1) * (pitch * R::of_count(index as u32)),
                    rotation: Quaternion::IDENTITY,
                };
                return Some(Part::shaft(
                    base,
                    radius,
                    if index + 1 < implied { pitch + radius + radius } else { pitch },
                ));
            }
            (NEEDLE, Some(rest)) => return given.get(rest).map(PartRecord::part),
            (_, None) => {
                let side = if index == 0 { R::HALF } else { -R::HALF };
                let down = Quaternion::new([R::ZERO, R::ZERO, R::ONE, R::ZERO]);
                let rotation = Quaternion::from_angles(along_axis(2) * (opening * side)).after(down);
                let hinge = Pose { position: along_axis(0) * (numbers[1] * side), rotation };
                return Some(Part::shaft(hinge, numbers[1] * R::HALF, numbers[0]));
            }
            (_, Some(rest)) => rest,
        };
        let square = Part {
            half_sides: Vector([radius, radius, radius * R::of(BLADE_THICKNESS)]),
            ..Part::ball(R::ZERO)
        };
        let plain = (given.is_empty() && rest == 0).then_some(if self.kind == BLADE {
            square
        } else {
            Part::ball(radius)
        });
        given.get(rest).map(PartRecord::part).or(plain)
    }

    /// Finds its `sizes`, from all of its `parts`.
    pub(crate) fn measure(&mut self, parts: impl Iterator<Item = Part<f64>>, dimension: usize) {
        self.sizes = parts.fold([f64::MAX, 0.0], |[thinnest, extent], part| {
            let half = part.half_sides.0[..dimension].iter().copied().fold(f64::MAX, f64::min);
            [thinnest.min(part.radius + half), extent.max(part.extent())]
        });
    }

    pub(crate) fn check(&self, parts: &[PartRecord], dimension: usize) -> Result<()> {
        let within = |at: usize, least: f64, most: f64| range::within(self.numbers[at], least, most);
        match self.kind {
            NEEDLE => {
                require(within(0, 1e-6, 1e9), "a needle's `puncture_force` must be from 1e-6 to 1e9 N")?;
                require(
                    within(1, -0.0, 1e9) && within(2, -0.0, 1e9),
                    "a needle's `cutting_force` and `friction` must be from 0 to 1e9",
                )?;
                require(within(3, 1e-6, 1e3), "a needle's length must be from 1e-6 to 1000 m")?;
                require(
                    !self.is_flexible() || within(4, 1e-12, 1e12),
                    "a needle's `bending_stiffness` must be 0, or from 1e-12 to 1e12 N·m²",
                )?;
            }
            BLADE => require(within(0, 1e-6, 1e9), "a blade's `toughness` must be from 1e-6 to 1e9 J/m²")?,
            JAWS => {
                require(
                    within(0, 1e-6, 1e3) && within(1, 1e-6, 1e3),
                    "the length and the width of jaws must be from 1e-6 to 1000 m",
                )?;
                require(within(2, 1e-6, 1e9), "the `grip_force` of jaws must be from 1e-6 to 1e9 N")?;
                check_opening(self.numbers[3])?;
            }
            kind => crate::kinds::check(kind, 0)?,
        }
        let is_given = |value: f64| range::is_zero(&[value]) || range::within(value, 1e-12, 1e12);
        require(
            is_given(self.turn_stiffness) && is_given(self.max_torque),
            "a tool's `turn_stiffness` and `max_torque` must be from 1e-12 to 1e12",
        )?;
        require(parts.len() + SEGMENTS <= MOST_PARTS, "a tool may have at most 2040 parts")?;
        parts.iter().try_for_each(|part| part.check(dimension))?;
        require(self.is_ball() || range::positive(&self.sizes), "a tool must have a size")
    }
}

pub(crate) fn check_opening(angle: f64) -> Result<()> {
    require(
        range::within(angle, -0.0, WIDEST + 1e-9),
        "the angle between jaws must be from 0 to 90°, which is π/2",
    )
}
