//! The haptic loop for a thread or an interrupt, and the link that joins it to a world.

use zerocopy::FromZeros;

use super::hand::{FastSide, Hand, TickCount, checked};
use super::mailbox::Mailbox;
use super::patch::Patch;
use super::state::Tool;
use super::tuning::{Switches, ToolTuning};
use crate::number::{Number, Real, Vector};
use crate::storage::Handle;

/// The memory through which a [`Servo`] and its [`Relay`] exchange positions and local
/// models. Neither ever waits for the other. It can be a `static`.
pub struct Link {
    positions: Mailbox<{ (size_of::<TickCount>() + size_of::<[f64; 3]>()) / 4 }>,
    patches: Mailbox<{ 1 + (size_of::<TickCount>() + size_of::<Patch<f64>>()) / 4 }>,
}

impl Link {
    /// All zeros, so that a `static` takes no flash.
    pub const fn new() -> Self {
        Self { positions: Mailbox::new(), patches: Mailbox::new() }
    }

    pub(crate) fn position<R: Real>(&self) -> (TickCount, [R; 3]) {
        let (mut words, mut ticks, mut position) =
            (self.positions.read(), TickCount::default(), [R::ZERO; 3]);
        words.take(&mut ticks);
        words.take(&mut position);
        (ticks, position)
    }

    /// Sends a patch to the servo. `serial` must differ from that of the patch before.
    pub(crate) fn publish<R: Real>(&self, serial: u32, source: &TickCount, patch: &Patch<R>) {
        self.patches.write(|words| {
            words.put(&serial);
            words.put(source);
            words.put(patch);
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
    pub(crate) fn new(link: &'l Link, tuning: ToolTuning<N::Real>, switches: Switches) -> Self {
        let (patch, hand) = (Patch::new_zeroed(), Hand::new_zeroed());
        Self { link, serial: 0, tuning, switches, patch, hand, ticks: TickCount::default() }
    }

    /// One tick, as [`World::touch`](crate::World::touch). Its time has a bound that no scene changes.
    pub fn touch(&mut self, position: [f64; D]) -> [f64; D] {
        let Self { link, serial, tuning, switches, patch, hand, ticks } = self;
        let mut side = FastSide::<N> { tuning, switches, patch, hand, ticks };
        let (mut words, known) = (link.patches.read(), *serial);
        words.take(serial);
        if *serial != known {
            let mut source = TickCount::default();
            words.take(&mut source);
            words.take(side.patch);
            side.adopt(source);
        }
        let force = side.tick(checked(&position));
        link.positions.write(|words| {
            words.put(ticks);
            words.put(&hand.position);
        });
        Vector::head(&force.0).values()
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
