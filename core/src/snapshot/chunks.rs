//! The bytes of format 2: a preamble, and then chunks. A chunk is a tag, a length and so many bytes. Each item is a
//! chunk that holds its place, its slot, and a chunk for each section.

use zerocopy::{FromBytes, IntoBytes};

use super::item::{DAMAGED, Item, Source, Visit};
use crate::error::{Error, Result, require};
use crate::format::{Preamble, Tag, is_optional, word};
use crate::storage::{Slot, record};

record! {
    struct ChunkHead {
        tag: Tag,
        length: u32,
    }

    struct ItemHead {
        index: u32,
        generation: u32,
        name: u64,
    }
}

/// The bytes that an item with so many sections takes beside their contents.
pub(super) const fn item_overhead(sections: usize) -> usize {
    size_of::<ItemHead>() + (1 + sections) * size_of::<ChunkHead>()
}

/// Writes items after the preamble. What does not fit is only counted.
pub(super) struct ChunkWriter<'b> {
    bytes: &'b mut [u8],
    length: usize,
}

impl<'b> ChunkWriter<'b> {
    pub(super) fn new(bytes: &'b mut [u8], preamble: &Preamble) -> Self {
        let mut writer = Self { bytes, length: 0 };
        writer.append(preamble.as_bytes());
        writer
    }

    fn append(&mut self, bytes: &[u8]) {
        let end = self.length.saturating_add(bytes.len());
        if let Some(place) = self.bytes.get_mut(self.length..end) {
            place.copy_from_slice(bytes);
        }
        self.length = end;
    }

    pub(super) fn write(&mut self, item: &Item) {
        let contents: usize = item.sections.iter().map(|(_, bytes)| bytes.len()).sum();
        let length = item_overhead(item.sections.len()) + contents - size_of::<ChunkHead>();
        self.append(ChunkHead { tag: item.tag, length: length as u32 }.as_bytes());
        self.append(
            ItemHead { index: item.index, generation: item.slot.generation, name: item.slot.name }.as_bytes(),
        );
        for &(tag, bytes) in &item.sections {
            self.append(ChunkHead { tag, length: bytes.len() as u32 }.as_bytes());
            self.append(bytes);
        }
    }

    /// The whole snapshot, if it fits.
    pub(super) fn finish(self) -> Result<&'b [u8]> {
        require(u32::try_from(self.length).is_ok(), "a snapshot may take at most 4 GiB")?;
        let bytes = self.bytes.get_mut(..self.length).ok_or(Error::TooSmall(self.length))?;
        Preamble::seal(bytes);
        Ok(bytes)
    }
}

/// Takes the next chunk off the front of `bytes`.
fn next_chunk<'s>(bytes: &mut &'s [u8]) -> Result<(Tag, &'s [u8])> {
    let (head, mut rest) = ChunkHead::read_from_prefix(bytes).map_err(|_| DAMAGED)?;
    let contents = rest.split_off(..head.length as usize).ok_or(DAMAGED)?;
    *bytes = rest;
    Ok((head.tag, contents))
}

/// What follows the preamble.
pub(super) struct Chunks<'s>(pub(super) &'s [u8]);

impl Source for Chunks<'_> {
    fn each_item(&self, only: Option<(Tag, u32)>, visit: Visit) -> Result<()> {
        let mut items = self.0;
        while !items.is_empty() {
            let (tag, contents) = next_chunk(&mut items)?;
            if is_optional(tag) || only.is_some_and(|only| only != (tag, word(contents, 0))) {
                continue;
            }
            let (head, mut sections) = ItemHead::read_from_prefix(contents).map_err(|_| DAMAGED)?;
            let mut item = Item::new(tag, head.index, Slot::new(head.name, head.generation));
            while !sections.is_empty() {
                let (tag, bytes) = next_chunk(&mut sections)?;
                item.add(tag, bytes)?;
            }
            visit(&item)?;
        }
        Ok(())
    }
}
