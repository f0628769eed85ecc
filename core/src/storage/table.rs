//! Fixed tables of records, reached through handles that know when they are stale.

use core::fmt;
use core::marker::PhantomData;

use zerocopy::FromZeros;

use super::{Carver, digest, record, room};
use crate::error::{Error, Limit, Result};
use crate::number::Plain;

/// Names one body, collider, pin, load, probe or grab of a world. After that is removed, every call
/// refuses the handle, even where another item has taken its place.
pub struct Handle<T> {
    index: u32,
    generation: u32,
    item: PhantomData<fn() -> T>,
}

impl<T> Handle<T> {
    /// The index in its table. A model's items have the indices that they have in the model.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// One number to keep in a save game or hand to another language. It is never zero.
    pub fn to_bits(self) -> u64 {
        u64::from(self.generation) << 32 | u64::from(self.index)
    }

    /// Undoes [`Handle::to_bits`]. Any other number gives a handle that is stale.
    pub fn from_bits(bits: u64) -> Self {
        let generation = (bits >> 32) as u32;
        // An even generation would match a vacant slot.
        let index = if generation % 2 == 1 { bits as u32 } else { u32::MAX };
        Self { index, generation, item: PhantomData }
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        (self.index, self.generation) == (other.index, other.generation)
    }
}

impl<T> Eq for Handle<T> {}

impl<T> core::hash::Hash for Handle<T> {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        (self.index, self.generation).hash(state);
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Handle({}.{})", self.index, self.generation)
    }
}

#[cfg(feature = "defmt")]
impl<T> defmt::Format for Handle<T> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Handle({}.{})", self.index, self.generation);
    }
}

record! {
    /// The name and the generation of one entry of a table.
pub(crate) struct Slot {
        /// A hash of the name, so that a name of any length takes the same room.
        pub(crate) name: u64,
        /// Odd while the slot is in use, and zero until it first is.
pub(crate) generation: u32,
        unused: u32,
    }
}

impl Slot {
    pub(crate) fn new(name: u64, generation: u32) -> Self {
        Self { name, generation, unused: 0 }
    }

    pub(crate) fn is_live(&self) -> bool {
        self.generation % 2 == 1
    }
}

/// Records of type `R`, whose handles are `Handle<T>`.
pub(crate) struct Table<'a, T, R> {
    slots: &'a mut [Slot],
    records: &'a mut [R],
    limit: Limit,
    item: PhantomData<fn() -> T>,
}

impl<'a, T, R: Plain> Table<'a, T, R> {
    pub(crate) const fn room(capacity: u32) -> u64 {
        room(capacity, size_of::<Slot>()) + room(capacity, size_of::<R>())
    }

    pub(crate) const fn empty(limit: Limit) -> Self {
        Self { slots: &mut [], records: &mut [], limit, item: PhantomData }
    }

    pub(crate) fn carve(carver: &mut Carver<'a>, capacity: u32, limit: Limit) -> Self {
        Self { slots: carver.take(capacity), records: carver.take(capacity), limit, item: PhantomData }
    }

    pub(crate) fn copy<'k>(&self, to: &mut Carver<'k>) -> Table<'k, T, R> {
        let copy = Table::carve(to, self.slots.len() as u32, self.limit);
        copy.slots.copy_from_slice(self.slots);
        copy.records.copy_from_slice(self.records);
        copy
    }

    /// Takes the `chosen` records of a [copy](Table::copy).
    pub(crate) fn take_from(&mut self, copy: &Table<T, R>, chosen: impl Fn(&R) -> bool) {
        let pairs = self.iter_mut().zip(copy.iter());
        pairs.filter(|(_, theirs)| chosen(theirs)).for_each(|((_, own), theirs)| *own = *theirs);
    }

    /// The place that the next [`Table::insert`] takes.
    pub(crate) fn vacancy(&self) -> Result<usize> {
        self.slots.iter().position(|slot| !slot.is_live()).ok_or(Error::Full(self.limit))
    }

    pub(crate) fn insert(&mut self, name: &[u8], record: &R) -> Result<Handle<T>> {
        let index = self.vacancy()?;
        self.slots[index].name = digest(None, name);
        self.slots[index].generation += 1;
        self.records[index] = *record;
        Ok(self.handle(index))
    }

    pub(crate) fn remove(&mut self, handle: Handle<T>) -> Result<R> {
        let record = *self.get(handle)?;
        self.slots[handle.index()].generation = handle.generation.wrapping_add(1);
        Ok(record)
    }

    /// Removes the first record that is `chosen`.
    pub(crate) fn remove_first(&mut self, chosen: impl Fn(&R) -> bool) -> Option<R> {
        let handle = self.handles().find(|handle| chosen(&self.records[handle.index()]))?;
        self.remove(handle).ok()
    }

    fn handle(&self, index: usize) -> Handle<T> {
        Handle { index: index as u32, generation: self.slots[index].generation, item: PhantomData }
    }

    fn check(&self, handle: Handle<T>) -> Result<usize> {
        match self.slots.get(handle.index()) {
            Some(slot) if slot.generation == handle.generation => Ok(handle.index()),
            _ => Err(Error::StaleHandle),
        }
    }

    pub(crate) fn get(&self, handle: Handle<T>) -> Result<&R> {
        Ok(&self.records[self.check(handle)?])
    }

    pub(crate) fn get_mut(&mut self, handle: Handle<T>) -> Result<&mut R> {
        Ok(&mut self.records[self.check(handle)?])
    }

    /// The record that is at `index` now.
    #[inline]
    pub(crate) fn record_at(&self, index: u32) -> Option<&R> {
        self.records.get(index as usize).filter(|_| self.at(index).is_ok())
    }

    /// The same, to change.
    #[inline]
    pub(crate) fn record_at_mut(&mut self, index: u32) -> Option<&mut R> {
        self.at(index).ok().and_then(|handle| self.records.get_mut(handle.index()))
    }

    /// The handle of what is at `index` now.
    pub(crate) fn at(&self, index: u32) -> Result<Handle<T>> {
        let live = self.slots.get(index as usize).is_some_and(Slot::is_live);
        if live { Ok(self.handle(index as usize)) } else { Err(Error::StaleHandle) }
    }

    pub(crate) fn find(&self, name: &str) -> Result<Handle<T>> {
        let name = digest(None, name.as_bytes());
        self.handles().find(|handle| self.slots[handle.index()].name == name).ok_or(Error::NoSuchName)
    }

    pub(crate) fn handles(&self) -> impl Iterator<Item = Handle<T>> {
        (0..self.slots.len() as u32).filter_map(|index| self.at(index).ok())
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &R> {
        self.slots.iter().zip(&*self.records).filter(|(slot, _)| slot.is_live()).map(|(_, record)| record)
    }

    /// Each place that has ever been used, with its slot and its last record.
    pub(crate) fn history(&self) -> impl Iterator<Item = (u32, &Slot, &R)> {
        let all = (0..).zip(self.slots.iter().zip(&*self.records));
        all.filter(|(_, (slot, _))| slot.generation != 0).map(|(index, (slot, record))| (index, slot, record))
    }

    /// How many records it has room for.
    pub(crate) fn places(&self) -> usize {
        self.slots.len()
    }

    /// Fails with [`Error::Full`] if `index` is beyond the capacity.
    pub(crate) fn check_place(&self, index: u32) -> Result<()> {
        if (index as usize) < self.slots.len() { Ok(()) } else { Err(Error::Full(self.limit)) }
    }

    /// Makes every place as if it had never been used.
    pub(crate) fn clear(&mut self) {
        self.slots.zero();
    }

    /// Gives a [checked](Table::check_place) place the slot that it had, and its `record` if it is in use.
    pub(crate) fn put_back(
        &mut self,
        index: u32,
        slot: Slot,
        record: impl FnOnce() -> Result<R>,
    ) -> Result<()> {
        if slot.is_live() {
            self.records[index as usize] = record()?;
        }
        self.slots[index as usize] = slot;
        Ok(())
    }

    /// Each record in use, with its place.
    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = (u32, &mut R)> {
        let all = self.slots.iter().zip((0..).zip(&mut *self.records));
        all.filter(|(slot, _)| slot.is_live()).map(|(_, entry)| entry)
    }
}
