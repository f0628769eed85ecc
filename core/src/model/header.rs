//! What a world needs to run a model, readable at compile time.

use crate::constraints::Constraints;
use crate::dynamics::layout::BlockLayout;
use crate::error::Error;
use crate::format::{CAPACITY, File, version_1, word};
use crate::kinds;
use crate::number::NumberKind;
use crate::storage::Capacity;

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
    length: u32,

    number: NumberKind,
    dimension: usize,
    kinds: u32,
    capacity: Capacity,
}

/// The capacity that a model asks for, in a world that links `KINDS`. The model holds its counts. The bytes that its
/// scene takes are for this release to say.
#[inline(never)]
pub(crate) const fn capacity_of<const KINDS: u32>(file: &File) -> Capacity {
    let stored = if const { kinds::reads_format_1(KINDS) } && file.version() == 1 {
        version_1::stored_capacity(file)
    } else {
        let section = file.scene().bytes(CAPACITY);
        let mut counts = [0; Capacity::COUNTS];
        let mut at = 0;
        while at < counts.len() {
            counts[at] = word(section, 4 * at);
            at += 1;
        }
        Capacity::from_counts(counts)
    };
    let mut extra = stored.extra as u64 + Constraints::scene_needs::<KINDS>(file).extra as u64;
    let mut index = 0;
    while let Some(body) = file.raw_body(index) {
        extra = extra.saturating_add(BlockLayout::extra::<KINDS>(&body, stored.contacts > 0));
        index += 1;
    }
    stored.with_extra(extra)
}

impl Header {
    /// For constants: the build fails where `bytes` are no model. At run time use [`Model::new`](crate::Model::new).
    ///
    /// # Panics
    /// If `bytes` do not start with a whole model of this format version or an earlier one.
    pub const fn of(bytes: &[u8]) -> Self {
        Self::read(&Self::file_of(bytes))
    }

    pub(super) const fn file_of(bytes: &[u8]) -> File<'_> {
        match File::open::<{ kinds::ALL }>(bytes) {
            Ok(file) if file.has_known_types() => file,
            Err(Error::LaterVersion(_)) => panic!("the model is of a later format version: update Pliant"),
            _ => panic!("these bytes are not a whole baked model: make one with `pliant bake`"),
        }
    }

    pub(super) const fn read(file: &File) -> Self {
        Self {
            length: file.bytes.len() as u32,
            number: file.number(),
            dimension: file.dimension(),
            kinds: file.kinds() | kinds::when(file.version() > 1, kinds::FORMAT_2),
            capacity: capacity_of::<{ kinds::ALL }>(file),
        }
    }

    /// The number type that it is baked for.
    pub const fn number(&self) -> NumberKind {
        self.number
    }

    /// 2 or 3.
    pub const fn dimension(&self) -> usize {
        self.dimension
    }

    /// The [kinds] that a world must link to run it.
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
