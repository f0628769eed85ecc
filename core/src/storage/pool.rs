//! Blocks of any size, packed at the front of the arena's last part. Removal closes the gap, so the
//! pool never fragments, and a snapshot copies only what is in use.

use super::record;

record! {
    /// A part of the pool, by offset.
    pub(crate) struct Block {
        offset: u32,
        length: u32,
    }
}

impl Block {
    /// Follows the gap that `released` left.
    pub(crate) fn close_up(&mut self, released: Self) {
        if self.offset > released.offset {
            self.offset -= released.length;
        }
    }

    pub(crate) fn length(self) -> u64 {
        self.length.into()
    }

    pub(crate) fn range(self) -> core::ops::Range<usize> {
        self.offset as usize..self.offset as usize + self.length as usize
    }

    /// Whether it has `length` bytes, all of them among the first `used`.
    pub(crate) fn is(self, length: u64, used: usize) -> bool {
        self.length() == length
            && self.offset.is_multiple_of(16)
            && u64::from(self.offset) + length <= used as u64
    }
}

pub(crate) struct Pool<'a> {
    pub(crate) bytes: &'a mut [u8],
    pub(crate) used: usize,
}

impl Pool<'_> {
    /// A block of zeros, if there is room.
    pub(crate) fn claim(&mut self, length: u64) -> Option<Block> {
        let end = self.used.checked_add(length.try_into().ok()?)?;
        self.bytes.get_mut(self.used..end)?.fill(0);
        let block = Block { offset: self.used as u32, length: length as u32 };
        self.used = end;
        Some(block)
    }

    /// Every other block must then [close up](Block::close_up).
    pub(crate) fn release(&mut self, block: Block) {
        self.bytes.copy_within(block.range().end..self.used, block.range().start);
        self.used -= block.range().len();
    }

    pub(crate) fn get(&self, block: Block) -> &[u8] {
        &self.bytes[block.range()]
    }

    pub(crate) fn get_mut(&mut self, block: Block) -> &mut [u8] {
        &mut self.bytes[block.range()]
    }

    /// One block to write, beside all the others to read.
    pub(crate) fn split(&mut self, block: Block) -> (&mut [u8], Others<'_>) {
        let (before, rest) = self.bytes.split_at_mut(block.range().start);
        let (own, after) = rest.split_at_mut(block.range().len());
        (own, Others { before, after: Gap { start: block.range().end, bytes: after }, between: &[] })
    }

    /// Up to `MOST` blocks to write, and the gaps around them to read. None if two overlap.
    pub(crate) fn split_many<const MOST: usize>(
        &mut self,
        blocks: impl Iterator<Item = Block>,
    ) -> Option<([&mut [u8]; MOST], Gaps<'_, MOST>)> {
        let mut order: heapless::Vec<_, MOST> = blocks.enumerate().take(MOST).collect();
        order.sort_unstable_by_key(|(_, block)| block.offset);
        let (mut own, mut before) = (core::array::from_fn(|_| &mut [][..]), [Gap::default(); MOST]);
        let (mut rest, mut start) = (&mut *self.bytes, 0);
        for (place, block) in order {
            before[place] =
                Gap { start, bytes: rest.split_off_mut(..block.range().start.checked_sub(start)?)? };
            (own[place], start) = (rest.split_off_mut(..block.range().len())?, block.range().end);
        }
        Some((own, Gaps { before, last: Gap { start, bytes: rest } }))
    }
}

/// A part of the pool that nothing writes.
#[derive(Clone, Copy, Default)]
struct Gap<'a> {
    start: usize,
    bytes: &'a [u8],
}

impl<'a> Gap<'a> {
    fn get(&self, block: Block) -> Option<&'a [u8]> {
        self.bytes.get(block.range().start.checked_sub(self.start)?..)?.get(..block.range().len())
    }
}

pub(crate) struct Gaps<'a, const MOST: usize> {
    before: [Gap<'a>; MOST],
    last: Gap<'a>,
}

/// The pool without the blocks that are being written.
#[derive(Clone, Copy)]
pub(crate) struct Others<'a> {
    before: &'a [u8],
    between: &'a [Gap<'a>],
    after: Gap<'a>,
}

impl<'a> Others<'a> {
    pub(crate) fn among<const MOST: usize>(gaps: &'a Gaps<'a, MOST>) -> Self {
        Self { before: &[], between: &gaps.before, after: gaps.last }
    }

    pub(crate) fn get(&self, block: Block) -> &'a [u8] {
        let elsewhere = || self.between.iter().chain([&self.after]).find_map(|gap| gap.get(block));
        self.before.get(block.range()).or_else(elsewhere).unwrap_or_default()
    }
}
