//! A tool as a snapshot stores it.
//!
//! Where the device, the hand and the proxy are, and its contacts, is its state: a ball in its dent or a needle in its
//! track could not be found again. Its local model of them is a cache, without which it gives no force until the next
//! step.

use zerocopy::{FromBytes, IntoBytes};

use super::contacts::contact_sizes;
use super::definition::baked_tools;
use super::hand::TickCount;
use super::state::{OpenTool, RECORD_LENGTHS, ToolState};
use super::version_1;
use crate::format::{File, Tag, is_optional, word};
use crate::number::{NumberKind, Scalar, range};

pub(super) const STATE: Tag = *b"TOOL";
pub(super) const TICKS: Tag = *b"TICK";
/// The keys, the rows and the sites of its contacts.
const CONTACT_TAGS: [Tag; 3] = [*b"KEYS", *b"ROWS", *b"SITE"];
/// The records at the front of a block, after the tuning, which follows from the state.
const RECORD_TAGS: [Tag; RECORD_LENGTHS.len() - 1] = [*b"INPT", *b"HAND", *b"PRXY", *b"lern", *b"ptch"];

/// The most sections of one tool.
pub(crate) const TOOL_SECTIONS: usize = 2 + CONTACT_TAGS.len() + RECORD_TAGS.len();

/// Finds a section of a tool by its tag.
pub(crate) type Sections<'f, 's> = &'f dyn Fn(Tag) -> &'s [u8];

/// Visits the sections of a tool that has this `state`, and this `block` with room for so many `contacts`.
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
    for (tag, size) in CONTACT_TAGS.into_iter().zip(contact_sizes(real)) {
        visit(tag, next(contacts * size).get(..count * size).unwrap_or_default());
    }
}

pub(crate) fn is_tool_section(tag: Tag) -> bool {
    [STATE, TICKS]
        .iter()
        .chain(&CONTACT_TAGS)
        .chain(&RECORD_TAGS)
        .chain(&version_1::TAGS)
        .any(|&known| known == tag)
}

/// How many contacts a tool has stored.
pub(crate) fn stored_contacts(section: Sections) -> usize {
    section(CONTACT_TAGS[0]).len() / contact_sizes(0)[0]
}

/// The state of the tool at `index`, if its sections are whole.
pub(crate) fn stored_tool_state(
    index: u32,
    section: Sections,
    scene: Option<&File>,
    number: NumberKind,
) -> Option<ToolState> {
    let real = number.sizes().1;
    let is_whole = |(tag, length): (Tag, &usize)| is_optional(tag) || section(tag).len() == length * real;
    let are_whole = RECORD_TAGS.into_iter().zip(&RECORD_LENGTHS[1..]).all(is_whole)
        && CONTACT_TAGS.map(|tag| section(tag).len())
            == contact_sizes(real).map(|size| size * stored_contacts(section));
    let has_nan = RECORD_TAGS.iter().chain(&CONTACT_TAGS[1..]).any(|&tag| number.has_nan(section(tag)));
    let current = || ToolState::read_from_bytes(section(STATE)).ok().filter(|_| are_whole && !has_nan);
    let mut state = version_1::state(section, number).or_else(current)?;
    if section(TICKS).len() != size_of::<TickCount>()
        || !range::positive(&[state.step])
        || !range::not_negative(&[state.opening])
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
    pub(crate) fn restore(&mut self, section: Sections) {
        self.tune(self.state.step);
        let Self { input, hand, proxy, learned, patch, ticks, contacts, .. } = self;
        let records = [
            input.as_mut_bytes(),
            hand.as_mut_bytes(),
            proxy.as_mut_bytes(),
            learned.as_mut_bytes(),
            patch.as_mut_bytes(),
        ];
        for (record, tag) in records.into_iter().zip(RECORD_TAGS).chain([(ticks.as_mut_bytes(), TICKS)]) {
            if section(tag).len() == record.len() {
                record.copy_from_slice(section(tag));
            }
        }
        *contacts.count = stored_contacts(section) as u32;
        let lists =
            [contacts.keys.as_mut_bytes(), contacts.rows.as_mut_bytes(), contacts.sites.as_mut_bytes()];
        for (list, tag) in lists.into_iter().zip(CONTACT_TAGS) {
            list.iter_mut().zip(section(tag)).for_each(|(byte, stored)| *byte = *stored);
        }
        self.restore_version_1(section);
    }
}
