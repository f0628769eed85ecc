//! A model's bytes, their header, and the sections that every scene has.

use core::mem::offset_of;

use zerocopy::IntoBytes;

use super::{BodyEntry, Sections, Span, Tag, version_1, word};
use crate::error::{Error, FORMAT_VERSION, Result, require};
use crate::kinds;
use crate::number::range::within_world;
use crate::number::{NumberKind, Plain, range};
use crate::storage::{cast, checksum, record};

pub(crate) const MODEL_MAGIC: [u8; 8] = *b"\x89PLIANT\n";

pub(crate) const BODIES: Tag = *b"BODY";
pub(crate) const SETTINGS: Tag = *b"STEP";
/// The counts of a [`Capacity`](crate::Capacity), without the `extra` bytes that the scene's own items take.
pub(crate) const CAPACITY: Tag = *b"ROOM";
pub(crate) const NOTES: Tag = *b"note";

record! {
    /// How a model or a snapshot of any version starts.
    pub(crate) struct Preamble {
        pub(crate) magic: [u8; 8],
        pub(crate) version: u32,
        pub(crate) length: u32,
        pub(crate) checksum: u32,
        pub(crate) number: u16,
        pub(crate) dimension: u16,
    }

    pub(crate) struct FileHeader {
        pub(crate) preamble: Preamble,
        pub(crate) directory: Span,
        pub(crate) kinds: u32,
        pub(crate) unused: u32,
    }

    pub(crate) struct Settings {
        pub(crate) gravity: [f64; 3],
        pub(crate) step: f64,
    }
}

impl Settings {
    /// The Earth's gravity, and a step of 1/60 s.
    pub(crate) const DEFAULT: Self = Self { gravity: [0.0, -9.81, 0.0], step: 1.0 / 60.0 };

    pub(crate) fn check(&self) -> Result<()> {
        require(within_world(&self.gravity), "gravity must be within ±8e6 m/s²")?;
        require(range::within(self.step, 1e-9, 1e3), "the step must be from 1e-9 to 1000 s")
    }
}

impl Preamble {
    const CHECKSUM_AT: usize = offset_of!(Self, checksum);

    /// For this release's version. [`Preamble::seal`] adds the length and the checksum.
    pub(crate) fn new(magic: [u8; 8], number: NumberKind, dimension: usize) -> Self {
        Self {
            magic,
            version: FORMAT_VERSION,
            length: 0,
            checksum: 0,
            number: number as u16,
            dimension: dimension as u16,
        }
    }

    /// Checks the magic, the version and the length. Returns the version, and the bytes that are within the length.
    pub(crate) const fn open(bytes: &[u8], magic: [u8; 8]) -> Result<(u32, &[u8])> {
        let mut at = 0;
        while at < magic.len() && at < bytes.len() {
            if bytes[at] != magic[at] {
                return Err(Error::WrongFormat);
            }
            at += 1;
        }
        let version = word(bytes, offset_of!(Self, version));
        match bytes.split_at_checked(word(bytes, offset_of!(Self, length)) as usize) {
            _ if bytes.len() < size_of::<Self>() => Err(Error::Truncated),
            _ if version > FORMAT_VERSION => Err(Error::LaterVersion(version)),
            None => Err(Error::Truncated),
            Some((own, _)) if version == 0 || own.len() < size_of::<Self>() => Err(Error::Corrupt),
            Some((own, _)) => Ok((version, own)),
        }
    }

    /// Checks the checksum of what [`Preamble::open`] returned.
    pub(crate) fn verify(bytes: &[u8]) -> Result<()> {
        if checksum(bytes, Self::CHECKSUM_AT) == word(bytes, Self::CHECKSUM_AT) {
            Ok(())
        } else {
            Err(Error::Corrupt)
        }
    }

    /// Sets the length and the checksum of bytes that start with a preamble.
    pub(crate) fn seal(bytes: &mut [u8]) {
        let length = bytes.len() as u32;
        bytes[offset_of!(Self, length)..][..4].copy_from_slice(length.as_bytes());
        let checksum = checksum(bytes, Self::CHECKSUM_AT);
        bytes[Self::CHECKSUM_AT..][..4].copy_from_slice(checksum.as_bytes());
    }
}

/// Where one version of the format keeps things. Views read every version through this, with no branch on it.
pub(crate) struct Layout {
    pub(super) version: u32,
    /// Offsets in the header.
    pub(super) directory_at: usize,
    pub(super) kinds_at: usize,
    /// The bytes of a body's entry, which starts with its [`BodyRecord`](super::BodyRecord), and offsets in it.
    pub(super) body_size: usize,
    pub(super) switches_at: usize,
    pub(super) reserve_at: usize,
    /// The tag of each place in a directory, where the file stores none.
    pub(super) scene_tags: &'static [Tag],
    pub(super) body_tags: &'static [Tag],
}

const VERSION_2: Layout = Layout {
    version: 2,
    directory_at: offset_of!(FileHeader, directory),
    kinds_at: offset_of!(FileHeader, kinds),
    body_size: size_of::<BodyEntry>(),
    switches_at: offset_of!(BodyEntry, switches),
    reserve_at: offset_of!(BodyEntry, reserve),
    scene_tags: &[],
    body_tags: &[],
};

/// The bytes of a model, which may not have been checked yet.
#[derive(Clone, Copy)]
pub(crate) struct File<'a> {
    pub(crate) bytes: &'a [u8],
    pub(super) layout: &'static Layout,
}

impl<'a> File<'a> {
    /// As [`Preamble::open`], for a world that links `KINDS`.
    pub(crate) const fn open<const KINDS: u32>(bytes: &'a [u8]) -> Result<Self> {
        match Preamble::open(bytes, MODEL_MAGIC) {
            Ok((2, bytes)) => Ok(Self { bytes, layout: &VERSION_2 }),
            Ok((_, bytes)) if const { kinds::reads_format_1(KINDS) } => {
                Ok(Self { bytes, layout: &version_1::LAYOUT })
            }
            Ok(_) => Err(Error::KindNotLinked),
            Err(error) => Err(error),
        }
    }

    pub(crate) const fn version(&self) -> u32 {
        self.layout.version
    }

    pub(crate) const fn checksum(&self) -> u32 {
        word(self.bytes, Preamble::CHECKSUM_AT)
    }

    pub(crate) const fn kinds(&self) -> u32 {
        word(self.bytes, self.layout.kinds_at)
    }

    /// The code of its number type, and its dimension.
    const fn types(&self) -> (u16, u16) {
        let both = word(self.bytes, offset_of!(Preamble, number));
        (both as u16, (both >> 16) as u16)
    }

    /// Whether [`File::number`] and [`File::dimension`] are what the header says.
    pub(crate) const fn has_known_types(&self) -> bool {
        self.types().0 == self.number() as u16 && self.types().1 == self.dimension() as u16
    }

    pub(crate) const fn number(&self) -> NumberKind {
        match NumberKind::from_code(self.types().0) {
            Some(number) => number,
            None => NumberKind::F32,
        }
    }

    pub(crate) const fn dimension(&self) -> usize {
        if self.types().1 == 2 { 2 } else { 3 }
    }

    pub(crate) const fn scene(&self) -> Sections<'a> {
        Sections::new(*self, Span::read(self.bytes, self.layout.directory_at), self.layout.scene_tags)
    }

    pub(crate) const fn bytes_at(&self, span: Span) -> &'a [u8] {
        let Some((_, rest)) = self.bytes.split_at_checked(span.offset as usize) else { return &[] };
        match rest.split_at_checked(span.length as usize) {
            Some((own, _)) if span.offset.is_multiple_of(8) => own,
            _ => &[],
        }
    }

    pub(crate) fn slice<T: Plain>(&self, span: Span) -> &'a [T] {
        cast(self.bytes_at(span))
    }

    pub(crate) fn text(&self, span: Span) -> &'a str {
        core::str::from_utf8(self.bytes_at(span)).unwrap_or_default()
    }
}
