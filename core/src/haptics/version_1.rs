//! A tool in a snapshot of format 1, which was a ball that did not turn.
//!
//! Its block had a fixed list of numbers, a count of ticks, and then its contacts. Of those only the one that it holds
//! is kept; the next step finds the others again.

use zerocopy::{FromBytes, FromZeros, IntoBytes};

use super::contacts::{ContactKey, HELD, Site};
use super::hand::TickCount;
use super::row::ToolRow;
use super::state::{OpenTool, ToolState};
use super::stored::{STATE, Sections, TICKS};
use super::twist::Pose;
use super::{Space, UNLIMITED};
use crate::format::{Tag, word};
use crate::number::{NumberKind, Real, Scalar, Vector};
use crate::storage::room;

/// The numbers at the front of the block, and the key and the numbers of the contact that it holds.
pub(super) const TAGS: [Tag; 3] = [*b"NUM1", *b"KEY1", *b"HLD1"];

/// The part of a [`ToolState`] that it had.
pub(crate) type State1 = [u8; core::mem::offset_of!(ToolState, instrument)];

const NUMBERS: usize = 143;
/// Where among those it had the device's input, the hand's position, stretch, forces and work, the proxy's position, the
/// device's in the last step, the factor of fading in, the offset from a held point, and the bodies' impulse.
const INPUT: usize = 18;
const HAND: usize = 21;
const STRETCH: usize = 24;
const FORCES: usize = 27;
const WORK: usize = 52;
const PROXY: usize = 53;
const DEVICE: usize = 65;
const RAMP: usize = 70;
const HOLD: usize = 71;
const IMPULSE: usize = 82;

/// A key is a kind, a body, a facet and a revision. These kinds held a point.
const KEY_SIZE: usize = 16;
const HOLDING: [u32; 2] = [1, 2];
/// The numbers of a contact, and where its force and its barycentric weights are among them.
const CONTACT_NUMBERS: usize = 17;
const FORCE: usize = 3;
const WEIGHTS: usize = 6;

/// The contacts that each of so many `tools` had room for, with so many more `contacts` among them.
pub(crate) fn contacts_each(tools: u32, contacts: u32) -> u32 {
    contacts.checked_div(tools).map_or(0, |share| share.saturating_add(16))
}

pub(crate) fn block_size(contacts: u32, number: NumberKind) -> u64 {
    let real = number.sizes().1;
    room(1, NUMBERS * real + size_of::<TickCount>() + size_of::<[u32; 2]>())
        + room(contacts, KEY_SIZE + CONTACT_NUMBERS * real)
}

/// As [`store_tool`](super::stored::store_tool).
pub(crate) fn store_tool<'s>(
    state: &'s [u8],
    mut block: &'s [u8],
    (contacts, number): (usize, NumberKind),
    visit: &mut dyn FnMut(Tag, &'s [u8]),
) {
    let real = number.sizes().1;
    let mut next = |length: usize| block.split_off(..length).unwrap_or_default();
    visit(STATE, state);
    visit(TAGS[0], next(NUMBERS * real));
    visit(TICKS, next(size_of::<TickCount>()));
    let count = word(next(size_of::<[u32; 2]>()), 0) as usize;
    let [keys, numbers] =
        [KEY_SIZE, CONTACT_NUMBERS * real].map(|size| next(contacts * size).chunks_exact(size));
    if let Some((key, numbers)) =
        keys.zip(numbers).take(count).find(|(key, _)| HOLDING.contains(&word(key, 0)))
    {
        visit(TAGS[1], key);
        visit(TAGS[2], numbers);
    }
}

/// The state of a tool whose sections are of this format, and whole.
pub(super) fn state(section: Sections, number: NumberKind) -> Option<ToolState> {
    let mut state = ToolState::new_zeroed();
    state.as_mut_bytes()[..size_of::<State1>()]
        .copy_from_slice(&State1::read_from_bytes(section(STATE)).ok()?);
    let is_whole = section(TAGS[0]).len() == NUMBERS * number.sizes().1;
    (is_whole && !number.has_nan(section(TAGS[0])) && !number.has_nan(section(TAGS[2]))).then_some(state)
}

impl<N: Scalar> OpenTool<'_, N> {
    /// Does nothing unless the sections are of this format.
    pub(super) fn restore_version_1(&mut self, section: Sections) -> Option<()> {
        let numbers = <[N::Real; NUMBERS]>::read_from_bytes(section(TAGS[0])).ok()?;
        let vector = |at: usize| Space::<N::Real>::from_fn(|axis| numbers[at + axis]);
        let pose = |at: usize| Pose { position: vector(at), ..Pose::of([Real::ZERO; 7]) };
        self.hand.pose = pose(HAND).numbers();
        vector(STRETCH).put(&mut self.hand.stretch);
        vector(FORCES).put(&mut self.hand.smooth);
        for (ago, wrench) in self.hand.wrenches.as_chunks_mut::<6>().0.iter_mut().enumerate() {
            vector(FORCES + 3 * ago).put(wrench);
        }
        self.hand.work = numbers[WORK];
        let unturned = self.tuning.pose_in_world(pose(HAND));
        [self.input.0, self.proxy.pose, self.proxy.device] =
            [INPUT, PROXY, DEVICE].map(|at| Pose { position: vector(at), ..unturned }.numbers());
        (self.proxy.ramp, self.proxy.impulse) = (numbers[RAMP], vector(IMPULSE).0);

        let [_, body, facet, revision] = <[u32; 4]>::read_from_bytes(section(TAGS[1])).ok()?;
        let held = <[N::Real; CONTACT_NUMBERS]>::read_from_bytes(section(TAGS[2])).ok()?;
        let [force, rest] = [FORCE, WEIGHTS].map(|at| Space::<N::Real>::from_fn(|axis| held[at + axis]).0);
        let mut row = ToolRow {
            force,
            arm: (-vector(HOLD)).0,
            strength: Real::of(UNLIMITED),
            ..ToolRow::contact(Vector::ZERO, Real::ZERO)
        };
        row.set_compliance(self.tuning.least_compliance());
        let site = Site { rest, start: (vector(PROXY) - vector(HOLD)).0, ..Site::new_zeroed() };
        self.insert(ContactKey { revision, ..ContactKey::new(HELD, body, 0, facet) }, &row, &site);
        Some(())
    }
}
