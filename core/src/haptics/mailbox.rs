//! The latest value from one writer to one reader, by Simpson's "Four-slot fully asynchronous
//! communication mechanism". Neither ever waits, and it needs only loads and stores, which a Cortex-M0 has.

use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::{Relaxed, SeqCst};

use crate::number::{Plain, Real};

pub(super) struct Mailbox<const WORDS: usize> {
    slots: [[[AtomicU32; WORDS]; 2]; 2],
    /// The slot of each pair that was written last.
    newest: [AtomicU32; 2],
    /// The pair that was written last; `reading` is the pair that is being read.
    latest: AtomicU32,
    reading: AtomicU32,
}

/// The words of one slot that have not been read or written yet.
pub(super) struct Words<'m>(core::slice::Iter<'m, AtomicU32>);

impl Words<'_> {
    pub(super) fn put(&mut self, value: &impl Plain) {
        for (bytes, word) in value.as_bytes().as_chunks().0.iter().zip(&mut self.0) {
            word.store(u32::from_ne_bytes(*bytes), Relaxed);
        }
    }

    /// One word for each number, whatever its type.
    pub(super) fn put_narrowed<R: Real>(&mut self, numbers: &[R]) {
        numbers
            .iter()
            .zip(&mut self.0)
            .for_each(|(number, word)| word.store(number.to_f32().to_bits(), Relaxed));
    }

    pub(super) fn take_narrowed<R: Real>(&mut self, numbers: &mut [R]) {
        numbers
            .iter_mut()
            .zip(&mut self.0)
            .for_each(|(number, word)| *number = R::of_f32(f32::from_bits(word.load(Relaxed))));
    }

    pub(super) fn take(&mut self, value: &mut impl Plain) {
        for (bytes, word) in value.as_mut_bytes().as_chunks_mut().0.iter_mut().zip(&mut self.0) {
            *bytes = word.load(Relaxed).to_ne_bytes();
        }
    }
}

fn side(flag: &AtomicU32) -> usize {
    flag.load(SeqCst) as usize & 1
}

impl<const WORDS: usize> Mailbox<WORDS> {
    /// It reads as zeros until it is written.
    pub(super) const fn new() -> Self {
        Self {
            slots: [const { [const { [const { AtomicU32::new(0) }; WORDS] }; 2] }; 2],
            newest: [const { AtomicU32::new(0) }; 2],
            latest: AtomicU32::new(0),
            reading: AtomicU32::new(0),
        }
    }

    /// Makes it read as zeros again, with no copy of it on the stack.
    pub(super) fn clear(&mut self) {
        self.slots.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|word| *word.get_mut() = 0);
    }

    pub(super) fn write(&self, fill: impl FnOnce(&mut Words)) {
        let pair = 1 - side(&self.reading);
        let slot = 1 - side(&self.newest[pair]);
        fill(&mut Words(self.slots[pair][slot].iter()));
        self.newest[pair].store(slot as u32, SeqCst);
        self.latest.store(pair as u32, SeqCst);
    }

    /// The words stay as they are until the next call.
    pub(super) fn read(&self) -> Words<'_> {
        let pair = side(&self.latest);
        self.reading.store(pair as u32, SeqCst);
        Words(self.slots[pair][side(&self.newest[pair])].iter())
    }
}

#[cfg(test)]
mod tests {
    use super::Mailbox;

    #[test]
    fn a_value_is_never_torn_and_never_older_than_the_last() {
        const LAST: u32 = 200_000;
        let mailbox = Mailbox::<32>::new();
        std::thread::scope(|scope| {
            scope.spawn(|| (1..=LAST).for_each(|count| mailbox.write(|words| words.put(&[count; 32]))));
            let mut seen = 0;
            while seen < LAST {
                let mut value = [0u32; 32];
                mailbox.read().take(&mut value);
                assert!(value[0] >= seen && value == [value[0]; 32], "{value:?} after {seen}");
                seen = value[0];
            }
        });
    }
}
