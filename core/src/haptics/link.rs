//! The haptic loop for a thread or an interrupt, and the link that joins it to a world.

use zerocopy::{FromZeros, IntoBytes};

use super::Space;
use super::hand::{FastSide, Hand, REACH, TickCount, Wrench, checked, checked_pose};
use super::mailbox::Mailbox;
use super::patch::Patch;
use super::state::Tool;
use super::tuning::{Switches, ToolTuning};
use super::twist::Pose;
use crate::geometry::{Quaternion, Rotation};
use crate::number::{Number, Real, Vector};
use crate::rows::law::spatial;
use crate::storage::{Handle, cast, cast_mut};

/// The power of two that a servo's own calls count in, in fixed point.
const UNIT: i32 = -20;

/// The memory through which a [`Servo`] and its [`Relay`] exchange positions and local
/// models. Neither ever waits for the other. It can be a `static`.
pub struct Link {
    poses: Mailbox<{ (size_of::<TickCount>() + size_of::<[f64; 7]>()) / 4 }>,
    patches: Mailbox<{ 1 + (size_of::<TickCount>() + size_of::<Patch<f32>>() + size_of::<[f64; 7]>()) / 4 }>,
}

impl Link {
    /// All zeros, so that a `static` takes no flash.
    pub const fn new() -> Self {
        Self { poses: Mailbox::new(), patches: Mailbox::new() }
    }

    pub(crate) fn clear(&mut self) {
        self.poses.clear();
        self.patches.clear();
    }

    pub(crate) fn pose<R: Real>(&self) -> (TickCount, [R; 7]) {
        let (mut words, mut ticks, mut pose) = (self.poses.read(), TickCount::default(), [R::ZERO; 7]);
        words.take(&mut ticks);
        words.take(&mut pose);
        (ticks, pose)
    }

    /// Sends a patch to the servo. `serial` must differ from that of the patch before.
    pub(crate) fn publish<R: Real>(&self, serial: u32, source: &TickCount, patch: &Patch<R>) {
        self.patches.write(|words| {
            words.put(&serial);
            words.put(source);
            // A chip has little RAM for these four slots, and only the pose needs all its digits.
            words.put_narrowed::<R>(cast(patch.as_bytes()));
            words.put(&patch.pose);
        });
    }
}

impl Default for Link {
    fn default() -> Self {
        Self::new()
    }
}

impl core::fmt::Debug for Link {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Link").finish_non_exhaustive()
    }
}

/// Carries a [`Servo`]'s positions into the world, and the world's local models back.
#[derive(Debug)]
pub struct Relay<'l> {
    pub(crate) link: &'l Link,
    pub(crate) tool: Handle<Tool>,
    pub(crate) serial: u32,
}

/// The haptic loop of a tool, for an interrupt or a thread. [`World::split_tool`](crate::World::split_tool)
/// makes it.
pub struct Servo<'l, N: Number, const D: usize> {
    link: &'l Link,
    serial: u32,
    tuning: ToolTuning<N::Real>,
    switches: Switches,
    patch: Patch<N::Real>,
    hand: Hand<N::Real>,
    ticks: TickCount,
}

impl<'l, N: Number, const D: usize> Servo<'l, N, D> {
    #[inline(always)]
    pub(crate) fn new(link: &'l Link, tuning: ToolTuning<N::Real>, switches: Switches) -> Self {
        let (patch, hand) = (Patch::new_zeroed(), Hand::new_zeroed());
        Self { link, serial: 0, tuning, switches, patch, hand, ticks: TickCount::default() }
    }

    /// One tick, as [`World::touch`](crate::World::touch). Its time has a bound that no scene changes.
    pub fn touch(&mut self, position: [f64; D]) -> [f64; D] {
        Vector::head(&self.exchange(|side| side.tick_unturned(checked(&position), true)).0).values()
    }

    /// One tick, as [`World::touch_pose`](crate::World::touch_pose).
    pub fn touch_pose(&mut self, position: [f64; D], rotation: Rotation) -> Wrench<f64, D> {
        Wrench::of(self.exchange(|side| side.tick(checked_pose(&position, &rotation))), Real::value)
    }

    /// [`Servo::touch`] in the world's own number type, with no `f64`. A [`Fixed`](crate::Fixed) counts 2⁻²⁰ of a metre or
    /// a newton.
    pub fn tick(&mut self, position: [N; D]) -> [N; D] {
        let force = self.exchange(|side| side.tick_unturned(Self::position(position), true));
        Vector::from_real(Vector::head(&force.0), UNIT).0
    }

    /// The same for [`Servo::touch_pose`]. The `quaternion` is `[x, y, z, w]`, of any length but zero.
    pub fn tick_pose(&mut self, position: [N; D], quaternion: [N; 4]) -> Wrench<N, D> {
        let parts = quaternion.map(|part| part.to_real(UNIT));
        let is_sound =
            quaternion.iter().all(|part| part.is_sound()) && (D == 3 || parts[..2] == [Real::ZERO; 2]);
        let pose = Self::position(position).zip(Quaternion::if_any(parts).filter(|_| is_sound));
        let pose = pose.map(|(position, rotation)| Pose { position, rotation: rotation.normalised() });
        Wrench::of(self.exchange(|side| side.tick(pose)), |part| N::from_real(part, UNIT))
    }

    fn position(position: [N; D]) -> Option<Space<N::Real>> {
        let metres = spatial(Vector(position).to_real(UNIT));
        (position.iter().all(|part| part.is_sound()) && metres.extent() < Real::of(REACH)).then_some(metres)
    }

    /// Takes up any new patch, runs a `tick`, and posts the pose.
    #[inline(always)]
    fn exchange<T>(&mut self, tick: impl FnOnce(&mut FastSide<N>) -> T) -> T {
        let Self { link, serial, tuning, switches, patch, hand, ticks } = self;
        let mut side = FastSide::<N> { tuning, switches, patch, hand, ticks };
        let (mut words, known) = (link.patches.read(), *serial);
        words.take(serial);
        if *serial != known {
            let mut source = TickCount::default();
            words.take(&mut source);
            words.take_narrowed::<N::Real>(cast_mut(side.patch.as_mut_bytes()));
            words.take(&mut side.patch.pose);
            side.adopt(source);
        }
        let result = tick(&mut side);
        link.poses.write(|words| {
            words.put(ticks);
            words.put(&hand.pose);
        });
        result
    }

    /// The ticks so far whose position was not finite or had jumped.
    pub fn faults(&self) -> u32 {
        self.ticks.faults
    }
}

impl<N: Number, const D: usize> core::fmt::Debug for Servo<'_, N, D> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Servo").field("faults", &self.faults()).finish_non_exhaustive()
    }
}
