//! Blocks of any size, packed at the front of the arena's last part. Removal closes the gap, so the
//! pool never fragments.

use super::record;

record! {
    /// A part of the pool, by offset.
    #[derive(Default)]
    pub(crate) struct Block {
        offset: u32,
        pub(crate) length: u32,
    }
}

impl Block {
    /// Updates the offset after `released` was removed and the blocks behind it moved down.
    pub(crate) fn close_up(&mut self, released: Self) {
        if self.offset > released.offset {
            self.offset -= released.length;
        }
    }

    /// So many of its bytes, from `offset` on.
    pub(crate) fn part(self, offset: usize, length: usize) -> Self {
        Self { offset: self.offset + offset as u32, length: length as u32 }
    }

    /// Its bytes in a pool, unless it reaches beyond that.
    pub(crate) fn within(self, pool: &[u8]) -> Option<&[u8]> {
        pool.get(self.offset as usize..)?.get(..self.length as usize)
    }

    pub(crate) fn range(self) -> core::ops::Range<usize> {
        self.offset as usize..self.offset as usize + self.length as usize
    }
}

pub(crate) struct Pool<'a> {
    pub(crate) bytes: &'a mut [u8],
    pub(crate) used: usize,
    /// The bytes at the end that no block may take. They hold nothing from one step to the next.
    pub(crate) workspace: usize,
}

impl Pool<'_> {
    /// The pool without the last `size` bytes, and those, as far as no block has them.
    #[inline(always)]
    pub(crate) fn lend(&mut self, size: usize) -> (Pool<'_>, &mut [u8]) {
        let size = size.min((self.bytes.len() - self.used) & !15);
        let (bytes, workspace) = self.bytes.split_at_mut(self.bytes.len() - size);
        (Pool { bytes, used: self.used, workspace: 0 }, workspace)
    }

    /// As [`Pool::claim`], for something that also adds so many bytes to the workspace.
    #[inline(always)]
    pub(crate) fn claim_with(&mut self, length: u64, workspace: usize) -> Option<Block> {
        self.workspace = self.workspace.checked_add(workspace)?;
        let block = self.claim(length);
        self.workspace -= if block.is_none() { workspace } else { 0 };
        block
    }

    /// Allocates a zeroed block of `length` bytes, if there is room.
    pub(crate) fn claim(&mut self, length: u64) -> Option<Block> {
        let end = self.used.checked_add(length.try_into().ok()?)?;
        let room = self.bytes.len().checked_sub(self.workspace)?;
        self.bytes[..room].get_mut(self.used..end)?.fill(0);
        let block = Block { offset: self.used as u32, length: length as u32 };
        self.used = end;
        Some(block)
    }

    /// Frees a block. Every other block must then [close up](Block::close_up).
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

    /// All of it, to read.
    pub(crate) fn whole(&self) -> Others<'_> {
        Others { before: self.bytes, between: &[], after: Gap::default() }
    }

    /// Splits the pool into one block to write and all the others to read.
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
        let mut own = core::array::from_fn(|_| &mut [][..]);
        let mut before = [Gap::default(); MOST];
        let mut rest = &mut *self.bytes;
        let mut start = 0;
        for (place, block) in order {
            before[place] =
                Gap { start, bytes: rest.split_off_mut(..block.range().start.checked_sub(start)?)? };
            own[place] = rest.split_off_mut(..block.range().len())?;
            start = block.range().end;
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
