//! Directories of tagged sections.
//!
//! Lookups are `const` and never fail, so that an arena can be sized from a model at compile time. A section
//! that is absent, or that lies outside the file, is empty.

use super::File;
use crate::error::{Error, Result, require};
use crate::number::Plain;
use crate::storage::{cast, record};

/// The name of a section. If it starts with a lower-case letter, a reader that does not know it skips it.
pub(crate) type Tag = [u8; 4];

/// Whether a reader may skip the section.
pub(crate) const fn is_optional(tag: Tag) -> bool {
    tag[0].is_ascii_lowercase()
}

/// No baker writes such a model, so one sentence serves for every section.
pub(crate) const WRONG_LENGTH: &str = "a section of the model has the wrong length; bake it again";

record! {
    /// Bytes of the file, from a multiple of 8.
    #[derive(Default)]
    pub(crate) struct Span {
        pub(crate) offset: u32,
        pub(crate) length: u32,
    }
}

impl Span {
    /// The span that is stored at `at`.
    pub(crate) const fn read(bytes: &[u8], at: usize) -> Self {
        Self { offset: word(bytes, at), length: word(bytes, at + 4) }
    }
}

/// The `u32` at `at`, or zero beyond the end.
#[cfg_attr(target_os = "none", inline(never))]
pub(crate) const fn word(bytes: &[u8], at: usize) -> u32 {
    let Some((_, rest)) = bytes.split_at_checked(at) else { return 0 };
    match rest.first_chunk() {
        Some(word) => u32::from_le_bytes(*word),
        None => 0,
    }
}

/// The sections of a scene or of a body.
#[derive(Clone, Copy)]
pub(crate) struct Sections<'a> {
    pub(crate) file: File<'a>,
    tags: &'a [Tag],
    spans: &'a [[u8; size_of::<Span>()]],
}

impl<'a> Sections<'a> {
    /// A directory is its spans and then their tags, unless the format has `implied_tags`.
    #[inline(never)]
    pub(super) const fn new(file: File<'a>, directory: Span, implied_tags: &'a [Tag]) -> Self {
        let bytes = file.bytes_at(directory);
        if !implied_tags.is_empty() {
            return Self { file, tags: implied_tags, spans: bytes.as_chunks().0 };
        }
        let count = bytes.len() / (size_of::<Span>() + size_of::<Tag>());
        let (spans, tags) = bytes.split_at(count * size_of::<Span>());
        Self { file, tags: tags.as_chunks().0, spans: spans.as_chunks().0 }
    }

    #[inline(never)]
    pub(crate) const fn bytes(&self, tag: Tag) -> &'a [u8] {
        let mut rest = self.tags;
        while let [own, later @ ..] = rest {
            // Each step looks sections up. A small chip loads a byte at a time here, and one byte tells most tags apart.
            if own[2] == tag[2] && u32::from_le_bytes(*own) == u32::from_le_bytes(tag) {
                let at = self.tags.len() - rest.len();
                return if at < self.spans.len() {
                    self.file.bytes_at(zerocopy::transmute!(self.spans[at]))
                } else {
                    &[]
                };
            }
            rest = later;
        }
        &[]
    }

    pub(crate) const fn has(&self, tag: Tag) -> bool {
        !self.bytes(tag).is_empty()
    }

    /// How many items of `size` bytes a section holds.
    #[inline(always)]
    pub(crate) const fn count(&self, tag: Tag, size: usize) -> u32 {
        (self.bytes(tag).len() / size) as u32
    }

    #[inline]
    pub(crate) fn get<T: Plain>(&self, tag: Tag) -> &'a [T] {
        cast(self.bytes(tag))
    }

    /// Refuses a span that leaves the file, and a section that is neither known nor optional.
    pub(crate) fn check(&self, is_known: &dyn Fn(Tag) -> bool) -> Result<()> {
        for (at, span) in self.spans.iter().enumerate() {
            let span = Span::read(span, 0);
            require(self.file.bytes_at(span).len() == span.length as usize, WRONG_LENGTH)?;
            if span.length > 0 && !self.tags.get(at).is_some_and(|&tag| is_optional(tag) || is_known(tag)) {
                return Err(Error::KindNotLinked);
            }
        }
        Ok(())
    }

    /// Refuses a section that does not hold `count` items of `size` bytes.
    pub(crate) fn check_length(&self, tag: Tag, count: usize, size: usize) -> Result<()> {
        require(count.checked_mul(size) == Some(self.bytes(tag).len()), WRONG_LENGTH)
    }

    /// As [`Sections::check_length`], for a section that may also be empty.
    pub(crate) fn check_length_if_any(&self, tag: Tag, count: usize, size: usize) -> Result<()> {
        if self.has(tag) { self.check_length(tag, count, size) } else { Ok(()) }
    }

    /// Whether every `u32` of a section is less than `bound`.
    pub(crate) fn all_below(&self, tag: Tag, bound: usize) -> bool {
        self.get::<u32>(tag).iter().all(|&index| (index as usize) < bound)
    }
}

/// Whether no tag is in these lists twice. It is for assertions at compile time.
pub(crate) const fn are_distinct(lists: &[&[Tag]]) -> bool {
    let mut seen = [0; 256];
    let mut count = 0;
    let mut list = 0;
    while list < lists.len() {
        let mut rest = lists[list];
        while let [tag, later @ ..] = rest {
            seen[count] = u32::from_le_bytes(*tag);
            let mut first = 0;
            while seen[first] != seen[count] {
                first += 1;
            }
            if first < count {
                return false;
            }
            count += 1;
            rest = later;
        }
        list += 1;
    }
    true
}
