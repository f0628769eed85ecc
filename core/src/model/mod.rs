//! Baked models: rest data that is checked once, then read where it lies and shared by every instance.

mod body;
mod capacity;
pub mod define;
mod fem;
pub(crate) mod format;
pub(crate) mod guide;
mod header;
mod implicit;
mod mesh;
mod substeps;
pub(crate) mod tool;
mod voxels;
mod workspace;

use zerocopy::FromBytes;

pub use self::body::BodyModel;
pub use self::capacity::Capacity;
pub(crate) use self::capacity::StateCounts;
use self::format::{
    BodyRecord, CHECKSUM_AT, ColliderRecord, FileHeader, LoadRecord, PinRecord, ProbeRecord, Settings, Span,
    scene,
};
pub use self::header::Header;
pub use self::mesh::Mesh;
pub(crate) use self::substeps::Factors;
pub use self::substeps::MAX_SUBSTEPS;
pub use self::voxels::VoxelGrid;
use crate::error::{Error, Result, require};
use crate::kinds;
use crate::number::{NumberKind, Plain};
use crate::storage::{checksum, is_aligned};

/// A checked view of a baked model's bytes.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    bytes: &'a [u8],
}

/// The sections of a scene or of a body.
#[derive(Clone, Copy)]
struct Directory<'a> {
    model: Model<'a>,
    spans: &'a [Span],
}

impl<'a> Directory<'a> {
    #[inline(never)]
    fn bytes(&self, section: usize) -> &'a [u8] {
        self.spans.get(section).map_or(&[], |&span| self.model.span(span).unwrap_or_default())
    }

    #[inline(always)]
    fn get<T: Plain>(&self, section: usize) -> &'a [T] {
        <[T]>::ref_from_prefix(self.bytes(section)).map_or(&[], |(items, _)| items)
    }

    /// Refuses spans that leave the file, and sections after the first `known`.
    fn check(&self, known: usize) -> Result<()> {
        require(self.spans.iter().all(|&span| self.model.span(span).is_some()), "a section of the model")?;
        kinds::check(u32::from(self.spans.iter().skip(known).any(|span| span.length > 0)), 0)
    }
}

impl<'a> Model<'a> {
    /// Checks the header, the checksum and every index. Bytes after the model's end are ignored.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let header = Header::read(bytes)?;
        let bytes = bytes.get(..header.model_size()).ok_or(Error::Truncated)?;
        if bytes.len() < size_of::<FileHeader>() || checksum(bytes, CHECKSUM_AT) != header.checksum {
            return Err(Error::Corrupt);
        }
        if !is_aligned(bytes) {
            return Err(Error::Misaligned);
        }
        require(header.is_known(), "the model's number type or dimension")?;
        kinds::check(header.kinds(), kinds::ALL)?;
        let model = Self { bytes };
        model.check()?;
        Ok(model)
    }

    fn check(&self) -> Result<()> {
        self.directory().check(scene::SECTIONS)?;
        self.directory()
            .get::<Settings>(scene::SETTINGS)
            .first()
            .ok_or(Error::Invalid("the step"))?
            .check()?;
        self.bodies().try_for_each(|body| body.check())?;
        self.colliders().iter().try_for_each(|collider| collider.check(self.dimension()))?;
        let nodes = |body: u32| self.body_at(body as usize).map_or(0, |body| body.nodes() as u32);
        self.pins().iter().try_for_each(|pin| pin.check(self.slice(pin.nodes), nodes(pin.body)))?;
        for load in self.loads() {
            load.check(self.slice(load.nodes), self.slice(load.shares), nodes(load.body))?;
        }
        require(self.probes().iter().all(|probe| probe.anchor.fits(nodes(probe.body))), "a probe's anchor")
    }

    /// Its number type, dimension, capacity and size.
    #[inline(never)]
    pub fn header(&self) -> Header {
        Header::of(self.bytes)
    }

    /// The model's own bytes.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Its bodies, in the scene's order.
    pub fn bodies(&self) -> impl Iterator<Item = BodyModel<'a>> + use<'a> {
        let model = *self;
        (0..).map_while(move |index| model.body_at(index))
    }

    /// The body of that name.
    pub fn body(&self, name: &str) -> Result<BodyModel<'a>> {
        self.bodies().find(|body| body.name() == name).ok_or(Error::NoSuchName)
    }

    /// The names of its colliders, in the scene's order.
    pub fn collider_names(&self) -> impl Iterator<Item = &'a str> {
        self.colliders().iter().map(|collider| self.text(collider.name))
    }

    /// The names of its pins, in the scene's order.
    pub fn pin_names(&self) -> impl Iterator<Item = &'a str> {
        self.pins().iter().map(|pin| self.text(pin.name))
    }

    /// The names of its probes, in the scene's order.
    pub fn probe_names(&self) -> impl Iterator<Item = &'a str> {
        self.probes().iter().map(|probe| self.text(probe.name))
    }

    /// What the baker left for tools to read. The engine ignores it.
    pub fn notes(&self) -> &'a str {
        core::str::from_utf8(self.directory().bytes(scene::NOTES)).unwrap_or_default()
    }

    fn file_header(&self) -> Option<&'a FileHeader> {
        FileHeader::ref_from_prefix(self.bytes).ok().map(|(header, _)| header)
    }

    pub(crate) fn checksum(&self) -> u32 {
        self.file_header().map_or(0, |header| header.checksum)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.file_header().map_or(3, |header| header.dimension.into())
    }

    pub(crate) fn number(&self) -> NumberKind {
        self.file_header().and_then(|header| NumberKind::from_code(header.number)).unwrap_or(NumberKind::F32)
    }

    fn span(&self, span: Span) -> Option<&'a [u8]> {
        self.bytes
            .get(span.offset as usize..)?
            .get(..span.length as usize)
            .filter(|_| span.offset.is_multiple_of(8))
    }

    pub(crate) fn slice<T: Plain>(&self, span: Span) -> &'a [T] {
        self.span(span).and_then(|bytes| <[T]>::ref_from_bytes(bytes).ok()).unwrap_or_default()
    }

    fn text(&self, span: Span) -> &'a str {
        core::str::from_utf8(self.slice(span)).unwrap_or_default()
    }

    #[inline(never)]
    fn directory_at(&self, span: Span) -> Directory<'a> {
        Directory { model: *self, spans: self.slice(span) }
    }

    fn directory(&self) -> Directory<'a> {
        self.directory_at(self.file_header().map_or(Span::default(), |header| header.directory))
    }

    pub(crate) fn body_at(&self, index: usize) -> Option<BodyModel<'a>> {
        let record = self.directory().get::<BodyRecord>(scene::BODIES).get(index)?;
        Some(BodyModel { index: index as u32, record, sections: self.directory_at(record.directory) })
    }

    pub(crate) fn settings(&self) -> &'a Settings {
        &self.directory().get(scene::SETTINGS)[0]
    }

    pub(crate) fn colliders(&self) -> &'a [ColliderRecord] {
        self.directory().get(scene::COLLIDERS)
    }

    pub(crate) fn pins(&self) -> &'a [PinRecord] {
        self.directory().get(scene::PINS)
    }

    pub(crate) fn loads(&self) -> &'a [LoadRecord] {
        self.directory().get(scene::LOADS)
    }

    pub(crate) fn probes(&self) -> &'a [ProbeRecord] {
        self.directory().get(scene::PROBES)
    }
}

impl core::fmt::Debug for Model<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("Model").field(&self.header()).finish()
    }
}
