//! The record that one instance of a body keeps in the arena. Its arrays are in a [block](BlockLayout).

use super::layout::{BlockLayout, Part};
use super::timing::Timing;
use crate::elements::body_model::BodyModel;
use crate::error::{Result, require};
use crate::format::{File, Handling};
use crate::kinds;
use crate::number::{Place, Real, Wide, range};
use crate::storage::{Block, record};

/// What a body's [`Handle`](crate::Handle) names.
#[derive(Debug)]
pub enum Body {}

record! {
    pub(crate) struct BodyState {
        pub(crate) block: Block,
        /// Its model among the world's, and its place in that model.
        pub(crate) model: u32,
        pub(crate) index: u32,
        /// The nodes are relative to this place, which moves at this velocity.
        pub(crate) frame: Place,
        pub(crate) frame_velocity: Place,
        /// The seconds for which it has waited for the cuts of its scene.
        pub(crate) age: Wide,
        pub(crate) handling: Handling,
        pub(crate) material: Factors,
        pub(crate) timing: Timing,
        /// Metres that its points can travel before the list of those near a collider is out of date.
        pub(crate) clearance: f64,

        pub(crate) sleep_timer: SleepTimer,
        pub(crate) account: EnergyAccount,
        /// Bit i says that a collider whose place is i modulo 32 has near points.
        pub(crate) near_colliders: u32,
        pub(crate) pieces: u32,
        /// Those below, and its [elements' flags](crate::elements::set::element_flags).
        pub(crate) flags: u32,
        /// The [kinds](crate::kinds) that its model needs.
        pub(crate) kinds: u32,
        pub(crate) layout: BlockLayout,
        /// The substeps of its last step, if those were not the ones of its timing; else zero.
        pub(crate) substeps_taken: u32,
    }

    /// An instance's stiffness and mass, over those of its model. Viscosity goes with the stiffness.
    pub(crate) struct Factors {
        pub(crate) stiffness: f64,
        pub(crate) mass: f64,
    }

    /// What the audit of energy keeps of a body or a free collider. `step/audit/mod.rs` explains its terms.
    #[derive(Default)]
    pub(crate) struct EnergyAccount {
        /// The most energy that it may have, in joules.
        pub(crate) limit: f64,
        pub(crate) flags: u32,
        pub(crate) pool: u32,
    }

    /// How near a body or a free collider is to sleep. `step/sleep/timer.rs` explains its terms.
    #[derive(Default)]
    pub(crate) struct SleepTimer {
        /// Its signature when this window of calm began.
        pub(crate) start: i64,
        /// Its signature in the last step.
        pub(crate) last: i64,
        /// How far its signature has strayed while it was quiet.
        pub(crate) drift: i64,
        pub(crate) calm_steps: u32,
        pub(crate) quiet_steps: u32,
        /// It rises each time that the signature turns back, and falls by one in each step.
        pub(crate) swings: u32,
        pub(crate) flags: u32,
    }
}

// Snapshots store these bits.

/// It touched a collider or a pin in the last step.
pub(crate) const SUPPORTED: u32 = 1;
/// In the last step its frame followed it, and nothing acted on it but gravity.
pub(crate) const ISOLATED: u32 = 1 << 1;
/// It went non-finite, and is stepped no more.
pub(crate) const CONTAINED: u32 = 1 << 2;
/// A cut has been finished, and its faces may touch.
pub(crate) const PARTED: u32 = 1 << 4;

/// A cut has changed its nodes, so no factor fits them.
pub(crate) const WAS_CUT: u32 = 1 << 18;

/// It will sleep once all of its island may.
pub(crate) const SLEEPY: u32 = 1 << 6;
pub(crate) const ASLEEP: u32 = 1 << 7;
/// An island takes it through this step.
pub(crate) const IN_ISLAND: u32 = 1 << 16;
/// Within a step: it could be stepped implicitly, and is not.
pub(crate) const STEPS_EXPLICITLY: u32 = 1 << 17;

/// Within a step: no row can act on it.
pub(crate) const CLEAR: u32 = 1 << 19;

/// It is being [led out of a knot](super::recovery), in explicit substeps in which its elements rest.
pub(crate) const UNTANGLING: u32 = 1 << 29;

impl Factors {
    pub(crate) const ONE: Self = Self { stiffness: 1.0, mass: 1.0 };

    pub(crate) fn check(&self) -> Result<()> {
        require(
            range::within(self.stiffness, 1e-6, 1e6),
            "the factor of stiffness must be from 1e-6 to 1e6",
        )?;
        require(range::within(self.mass, 1e-6, 1e6), "the mass must be from 1e-6 to 1e6 times the model's")
    }
}

impl SleepTimer {
    pub(crate) fn reset(&mut self) {
        *self = Self::default();
    }
}

/// The root of a friction, in the world's number type.
pub(crate) fn root_friction<R: Real>(friction: f64) -> f64 {
    R::of(friction.abs()).root().value()
}

impl BodyState {
    /// The root of its friction, so that a contact's is a product.
    #[inline(always)]
    pub(crate) fn root_friction<R: Real>(&self) -> R {
        R::of(root_friction::<R>(self.handling.friction))
    }

    pub(crate) fn model<'a>(&self, models: &[File<'a>]) -> Option<BodyModel<'a>> {
        BodyModel::at(models.get(self.model as usize)?, self.index)
    }

    pub(crate) fn is(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    pub(crate) fn steps_implicitly(&self) -> bool {
        kinds::has(self.kinds, kinds::IMPLICIT) && !self.is(STEPS_EXPLICITLY)
    }

    pub(crate) fn is_untangling(&self) -> bool {
        self.is(UNTANGLING) && kinds::has(self.kinds, kinds::GUARD)
    }

    pub(crate) fn steps_alone(&self) -> bool {
        !self.is(CONTAINED | IN_ISLAND | ASLEEP)
    }

    pub(crate) fn set(&mut self, flag: u32, on: bool) {
        self.flags = if on { self.flags | flag } else { self.flags & !flag };
    }

    /// A sleeper wakes at the start of the next step.
    pub(crate) fn reset_sleep_timer(&mut self) {
        self.sleep_timer.reset();
        self.set(SLEEPY, false);
    }

    /// Stops the body, whose arrays are in `block`, until it is woken.
    pub(crate) fn put_to_sleep(&mut self, block: &mut [u8]) {
        block[self.layout.range(Part::Velocity)].fill(0);
        self.frame_velocity = Place::default();
        self.set(ASLEEP, true);
    }

    /// Makes the next substep look for near points again.
    pub(crate) fn forget_nearby(&mut self) {
        self.clearance = -1.0;
    }
}
