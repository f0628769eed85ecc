//! The air and the water around all bodies: drag in both, and buoyancy in the water.
//!
//! Neither is moved by what moves in it, so there is no wake, no shelter and no added mass.

pub(crate) mod bodies;
pub(crate) mod colliders;

use crate::error::{Result, require};
use crate::format::{File, SectionWriter, Tag};
use crate::geometry::gauge::direction_of;
use crate::number::range::within_world;
use crate::number::{Place, Real, Vector, range};
use crate::storage::record;

/// In a model's scene and in a snapshot. One without fluids leaves it out.
pub(crate) const FLUIDS: Tag = *b"FLUD";

/// The coefficient of drag of a flat plate or a cylinder across a flow, and that of friction along it.
const ACROSS: f64 = 1.2;
const ALONG: f64 = 0.02;
/// What floats loses energy to the waves that it makes. Its drag is as if it were faster by this part of √(g·r), where r
/// is its radius.
const WAVES: f64 = 0.5;

/// The air and the water. By default there is neither.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Fluids<const D: usize> {
    /// The velocity of the air, in m/s.
    pub wind: [f64; D],
    /// In kg/m³. It is about 1.2 at sea level.
    pub air_density: f64,
    /// The height of the still water's surface, in metres against gravity.
    pub water_level: f64,
    /// In kg/m³. With zero there is no water.
    pub water_density: f64,
}

impl<const D: usize> Fluids<D> {
    /// A vacuum.
    pub const NONE: Self = Self { wind: [0.0; D], air_density: 0.0, water_level: 0.0, water_density: 0.0 };

    pub(crate) fn record(&self) -> Result<FluidRecord> {
        let Self { air_density, water_level, water_density, .. } = *self;
        let record =
            FluidRecord { wind: Vector(self.wind).padded(0.0), air_density, water_level, water_density };
        record.check().map(|()| record)
    }
}

impl<const D: usize> Default for Fluids<D> {
    fn default() -> Self {
        Self::NONE
    }
}

record! {
    /// Each field is that of [`Fluids`].
    #[derive(Default)]
    pub(crate) struct FluidRecord {
        wind: [f64; 3],
        air_density: f64,
        water_level: f64,
        water_density: f64,
    }
}

impl FluidRecord {
    pub(crate) fn check(&self) -> Result<()> {
        require(within_world(&self.wind), "the wind must be within ±8e6 m/s")?;
        require(within_world(&[self.water_level]), "the water's level must be within ±8e6 m")?;
        require(
            range::not_negative(&[self.air_density, self.water_density]),
            "the density of the air or of the water must be from 0 to 1e18 kg/m³",
        )
    }

    /// Whether either can put a force on anything.
    pub(crate) fn act(&self) -> bool {
        !range::is_zero(&[self.air_density, self.water_density])
    }

    pub(crate) fn settings<const D: usize>(&self) -> Fluids<D> {
        let Self { air_density, water_level, water_density, .. } = *self;
        Fluids { wind: Vector::head(&self.wind).0, air_density, water_level, water_density }
    }

    pub(crate) fn write(&self, sections: &mut SectionWriter) {
        sections.list(FLUIDS, self.act().then_some(*self));
    }

    /// Those of a model's scene.
    pub(crate) fn of(file: &File) -> Result<Self> {
        let record = file.scene().get::<Self>(FLUIDS).first().copied().unwrap_or_default();
        record.check().map(|()| record)
    }

    /// As they are seen from `origin`, under that `gravity`.
    fn seen_from<R: Real, const D: usize>(&self, origin: &Place, gravity: &[f64; 3]) -> Around<R, D> {
        let (weight, down) = direction_of(Vector::<R, D>::of(gravity));
        // Without gravity, y is up.
        let up = if down == Vector::ZERO {
            Vector::from_fn(|axis| R::of_count((axis == 1).into()))
        } else {
            -down
        };
        let surface = Place::of::<R>(&up.values().map(|part| part * self.water_level));
        Around {
            wind: Vector::of(&self.wind),
            air: R::of(self.air_density),
            water: R::of(self.water_density),
            up,
            level: surface.minus::<R, D>(origin).inner(up),
            gravity: weight,
        }
    }
}

/// The fluids around one thing, in its frame.
#[derive(Clone, Copy)]
struct Around<R, const D: usize> {
    wind: Vector<R, D>,
    /// The densities.
    air: R,
    water: R,
    up: Vector<R, D>,
    level: R,
    gravity: R,
}

/// One fluid as it passes something.
#[derive(Clone, Copy)]
struct Flow<R, const D: usize> {
    /// The velocity of the fluid less that of the thing.
    velocity: Vector<R, D>,
    /// Half of its density, times the part of the thing that is in it.
    half_density: R,
    /// What is added to any speed, for the waves.
    waves: R,
}

impl<R: Real, const D: usize> Around<R, D> {
    fn depth(&self, point: Vector<R, D>) -> R {
        if self.water > R::ZERO { self.level - point.inner(self.up) } else { R::of(-1e15) }
    }

    /// The part of something that is under water, where its middle has that `depth` and it is twice `half` high.
    fn wetness(depth: R, half: R) -> R {
        (R::HALF + depth / (half + half)).at_most(R::ONE).at_least(R::ZERO)
    }

    /// The speed for [`WAVES`], for something of that radius that floats.
    fn waves(&self, radius: R) -> R {
        (self.gravity * radius).root() * R::of(WAVES)
    }

    /// The fluids that pass something of that `velocity` and that [wetness](Around::wetness).
    #[inline(always)]
    fn flows(&self, velocity: Vector<R, D>, wetness: R, waves: R) -> impl Iterator<Item = Flow<R, D>> {
        let air = Flow {
            velocity: self.wind - velocity,
            half_density: self.air * (R::ONE - wetness) * R::HALF,
            waves: R::ZERO,
        };
        let water = Flow { velocity: -velocity, half_density: self.water * wetness * R::HALF, waves };
        [air, water].into_iter().filter(|flow| flow.half_density > R::ZERO)
    }
}
