//! What every version of a snapshot is read as.

use crate::error::{Error, Result};
use crate::format::{Tag, is_optional};
use crate::number::Plain;
use crate::storage::Slot;

pub(super) const SNAPSHOT_MAGIC: [u8; 8] = *b"\x89PLSNAP\n";

/// No world writes such a snapshot, so one sentence serves for every section.
pub(super) const DAMAGED: Error =
    Error::Invalid("a section of the snapshot does not fit its model; take the snapshot again");

/// The most sections of one item that are kept. Caches beyond that are dropped.
pub(super) const MOST_SECTIONS: usize = 40;

/// The world itself, or one place of a table. A place that is vacant now has only its slot.
pub(super) struct Item<'s> {
    pub(super) tag: Tag,
    pub(super) index: u32,
    pub(super) slot: Slot,
    /// Their bytes need not be aligned.
    pub(super) sections: heapless::Vec<(Tag, &'s [u8]), MOST_SECTIONS>,
}

pub(super) type Visit<'v> = &'v mut dyn FnMut(&Item) -> Result<()>;

/// A list of items: the world first, and then the places of each table in rising order.
pub(super) trait Source {
    /// Visits all the items, or `only` the one with that tag and that place.
    fn each_item(&self, only: Option<(Tag, u32)>, visit: Visit) -> Result<()>;
}

impl<'s> Item<'s> {
    pub(super) fn new(tag: Tag, index: u32, slot: Slot) -> Self {
        Self { tag, index, slot, sections: heapless::Vec::new() }
    }

    /// Adds a section, unless it is empty.
    pub(super) fn add(&mut self, tag: Tag, bytes: &'s [u8]) -> Result<()> {
        let is_kept = bytes.is_empty() || self.sections.push((tag, bytes)).is_ok();
        if is_kept || is_optional(tag) { Ok(()) } else { Err(Error::KindNotLinked) }
    }

    /// Adds a cache, without the zeros at its end.
    pub(super) fn add_cache(&mut self, tag: Tag, bytes: &'s [u8]) -> Result<()> {
        self.add(tag, &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)])
    }

    /// Empty if it is absent.
    pub(super) fn section(&self, tag: Tag) -> &'s [u8] {
        self.sections.iter().find(|(own, _)| *own == tag).map_or(&[], |(_, bytes)| bytes)
    }

    pub(super) fn record<T: Plain>(&self, tag: Tag) -> Result<T> {
        T::read_from_bytes(self.section(tag)).map_err(|_| DAMAGED)
    }

    /// Refuses a section that is neither known nor a cache.
    pub(super) fn check_tags(&self, is_known: &dyn Fn(Tag) -> bool) -> Result<()> {
        let are_known = self.sections.iter().all(|&(tag, _)| is_optional(tag) || is_known(tag));
        if are_known { Ok(()) } else { Err(Error::KindNotLinked) }
    }
}
