//! What a model's first bytes say, readable at compile time.

use core::mem::offset_of;

use super::Capacity;
use super::format::{FileHeader, MAGIC, VERSION};
use crate::error::{Error, Result};
use crate::number::NumberKind;

/// The header of a baked model. Every method is `const`, so that types and arenas can follow from it.
///
/// ```ignore
/// const LIVER: &[u8] = include_model!("liver.pliant");
/// let mut arena = Arena::<{ Header::of(LIVER).arena_size() }>::new();
/// let mut world = World::<f32, 3>::load(LIVER, &mut arena)?;
/// ```
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Header {
    pub(super) length: u32,
    pub(crate) checksum: u32,
    number: Option<NumberKind>,
    dimension: u16,
    kinds: u32,
    capacity: Capacity,
}

const fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

impl Header {
    /// For constants: the build fails where `bytes` are no model. At run time use [`Model::new`](super::Model::new).
    ///
    /// # Panics
    /// If `bytes` do not start with the header of a model of this format version.
    pub const fn of(bytes: &[u8]) -> Self {
        match Self::read(bytes) {
            Ok(header) if header.number.is_some() => header,
            Err(Error::LaterVersion(_)) => panic!("the model is of a later format version: update Pliant"),
            _ => panic!("these bytes are not a baked model: make one with `pliant bake`"),
        }
    }

    pub(super) const fn read(bytes: &[u8]) -> Result<Self> {
        let mut at = 0;
        while at < MAGIC.len() && at < bytes.len() {
            if bytes[at] != MAGIC[at] {
                return Err(Error::WrongFormat);
            }
            at += 1;
        }
        if bytes.len() < size_of::<FileHeader>() {
            return Err(Error::Truncated);
        }
        match word(bytes, offset_of!(FileHeader, version)) {
            0 => return Err(Error::Corrupt),
            1..=VERSION => {}
            later => return Err(Error::LaterVersion(later)),
        }
        let (mut counts, mut at) = ([0; Capacity::COUNTS], 0);
        while at < counts.len() {
            counts[at] = word(bytes, offset_of!(FileHeader, capacity) + 4 * at);
            at += 1;
        }
        let types = word(bytes, offset_of!(FileHeader, number));
        Ok(Self {
            length: word(bytes, offset_of!(FileHeader, length)),
            checksum: word(bytes, offset_of!(FileHeader, checksum)),
            number: NumberKind::from_code(types as u16),
            dimension: (types >> 16) as u16,
            kinds: word(bytes, offset_of!(FileHeader, kinds)),
            capacity: Capacity::from_counts(counts),
        })
    }

    pub(super) fn is_known(&self) -> bool {
        self.number.is_some() && matches!(self.dimension, 2 | 3)
    }

    /// The number type that it is baked for.
    pub const fn number(&self) -> NumberKind {
        match self.number {
            Some(number) => number,
            None => NumberKind::F32,
        }
    }

    /// 2 or 3.
    pub const fn dimension(&self) -> usize {
        self.dimension as usize
    }

    /// The [kinds](crate::kinds) that a world must link to run it.
    pub const fn kinds(&self) -> u32 {
        self.kinds
    }

    /// Room for its scene, and for what the scene asks to keep spare.
    pub const fn capacity(&self) -> Capacity {
        self.capacity
    }

    /// The bytes of the whole model.
    pub const fn model_size(&self) -> usize {
        self.length as usize
    }
}

/// Puts a baked model into the program's read-only memory, aligned, as a constant `&[u8]`.
///
/// The path is relative to the source file, as for `include_bytes!`. See [`Header`] for an example.
#[macro_export]
macro_rules! include_model {
    ($path:expr) => {{
        const ALIGNED: &$crate::Aligned<[u8]> = &$crate::Aligned(*::core::include_bytes!($path));
        &ALIGNED.0
    }};
}
