//! A tool as a snapshot stores it.
//!
//! Where the device, the hand and the proxy are, and what the tool holds, is its state. Its other contacts and its
//! local model of them are caches: without them it gives no force until the next step has found them again.

use zerocopy::{FromBytes, IntoBytes};

use super::contacts::{ContactKey, contact_sizes};
use super::definition::baked_tools;
use super::hand::TickCount;
use super::state::{OpenTool, RECORD_LENGTHS, ToolState};
use crate::format::{File, Tag, is_optional, word};
use crate::number::{NumberKind, Scalar, range};

const STATE: Tag = *b"TOOL";
const TICKS: Tag = *b"TICK";
/// The key and the contact of the point that it holds.
const HELD_TAGS: [Tag; 2] = [*b"HKEY", *b"HELD"];
/// The keys and the contacts of all its points.
const CONTACT_TAGS: [Tag; 2] = [*b"keys", *b"cont"];
/// The records at the front of a block, after the tuning, which follows from the state.
const RECORD_TAGS: [Tag; RECORD_LENGTHS.len() - 1] =
    [*b"INPT", *b"HAND", *b"PRXY", *b"sums", *b"lern", *b"ptch"];

/// The most sections of one tool.
pub(crate) const TOOL_SECTIONS: usize = 2 + HELD_TAGS.len() + CONTACT_TAGS.len() + RECORD_TAGS.len();

/// Visits the sections of a tool that has this `state`, and this `block` with room for so many `contacts`. Neither
/// need be aligned.
pub(crate) fn store_tool<'s>(
    state: &'s [u8],
    mut block: &'s [u8],
    (contacts, number): (usize, NumberKind),
    visit: &mut dyn FnMut(Tag, &'s [u8]),
) {
    let real = number.sizes().1;
    let mut next = |length: usize| block.split_off(..length).unwrap_or_default();
    visit(STATE, state);
    let [_tuning, records @ ..] = RECORD_LENGTHS.map(|length| next(length * real));
    RECORD_TAGS.into_iter().zip(records).for_each(|(tag, record)| visit(tag, record));
    visit(TICKS, next(size_of::<TickCount>()));
    let count = contacts.min(word(next(size_of::<[u32; 2]>()), 0) as usize);
    let sizes = contact_sizes(real);
    let lists = sizes.map(|size| next(contacts * size).get(..count * size).unwrap_or_default());
    let is_held = |key: &[u8]| ContactKey::read_from_bytes(key).is_ok_and(|key| key.is_held());
    let held = lists[0].chunks(sizes[0]).position(is_held);
    for kind in 0..2 {
        visit(CONTACT_TAGS[kind], lists[kind]);
        visit(
            HELD_TAGS[kind],
            held.and_then(|at| lists[kind].chunks(sizes[kind]).nth(at)).unwrap_or_default(),
        );
    }
}

pub(crate) fn is_tool_section(tag: Tag) -> bool {
    [STATE, TICKS].iter().chain(&HELD_TAGS).chain(&RECORD_TAGS).any(|&known| known == tag)
}

/// The state of the tool at `index`, if its sections are whole. `section` finds one by its tag.
pub(crate) fn stored_tool_state<'s>(
    index: u32,
    section: &dyn Fn(Tag) -> &'s [u8],
    scene: Option<&File>,
    number: NumberKind,
) -> Option<ToolState> {
    let real = number.sizes().1;
    let is_whole = |(tag, length): (Tag, &usize)| is_optional(tag) || section(tag).len() == length * real;
    let held = HELD_TAGS.map(|tag| section(tag).len());
    let are_whole = RECORD_TAGS.into_iter().zip(&RECORD_LENGTHS[1..]).all(is_whole)
        && section(TICKS).len() == size_of::<TickCount>()
        && (held == [0; 2] || held == contact_sizes(real));
    let has_nan =
        RECORD_TAGS.iter().chain([&HELD_TAGS[1], &CONTACT_TAGS[1]]).any(|&tag| number.has_nan(section(tag)));
    let mut state = ToolState::read_from_bytes(section(STATE)).ok().filter(|_| are_whole && !has_nan)?;
    if !range::positive(&[state.step])
        || [state.origin.as_bytes(), state.age.as_bytes()].iter().any(|wide| number.has_wide_nan(wide))
    {
        return None;
    }
    // Only a tool of the scene follows a path, and where that lies is the business of the model's format.
    if state.scripted != 0 {
        let baked = baked_tools(scene?).get(index as usize)?;
        state.record.name = baked.name;
        state.record.path = baked.path;
    }
    Some(state)
}

impl<N: Scalar> OpenTool<'_, N> {
    /// Fills a block of zeros from sections that [are whole](stored_tool_state).
    pub(crate) fn restore<'s>(&mut self, section: &dyn Fn(Tag) -> &'s [u8]) {
        self.tune(self.state.step);
        let Self { input, hand, proxy, sums, learned, patch, ticks, contacts, .. } = self;
        let records = [
            input.as_mut_bytes(),
            hand.as_mut_bytes(),
            proxy.as_mut_bytes(),
            sums.as_mut_bytes(),
            learned.as_mut_bytes(),
            patch.as_mut_bytes(),
        ];
        for (record, tag) in records.into_iter().zip(RECORD_TAGS).chain([(ticks.as_mut_bytes(), TICKS)]) {
            if section(tag).len() == record.len() {
                record.copy_from_slice(section(tag));
            }
        }
        let sizes = contact_sizes(size_of::<N::Real>());
        for [keys, rows] in [CONTACT_TAGS, HELD_TAGS].map(|tags| tags.map(section)) {
            let count = keys.len() / sizes[0];
            if (1..=contacts.keys.len()).contains(&count)
                && [keys.len(), rows.len()] == sizes.map(|size| count * size)
            {
                contacts.keys[..count].as_mut_bytes().copy_from_slice(keys);
                contacts.rows[..count].as_mut_bytes().copy_from_slice(rows);
                *contacts.count = count as u32;
                return;
            }
        }
    }
}
