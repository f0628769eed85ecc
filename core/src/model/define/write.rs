//! Laying a scene out as a model's bytes.

use zerocopy::FromZeros;

use super::SceneDef;
use super::units::check_gravity;
use crate::error::{Error, Limit, Result};
use crate::kinds;
use crate::model::format::{
    BodyRecord, CHECKSUM_AT, FileHeader, LoadRecord, MAGIC, PinRecord, ProbeRecord, Settings, Span, VERSION,
    scene,
};
use crate::model::{Capacity, Factors, Model};
use crate::number::{Number, Plain, Vector};
use crate::storage::{checksum, is_aligned};

/// Appends sections to a buffer. What does not fit is only counted.
pub(super) struct Writer<'a> {
    bytes: &'a mut [u8],
    length: usize,
}

impl Writer<'_> {
    fn put<T: Plain>(&mut self, at: usize, item: &T) {
        if let Some(place) = self.bytes.get_mut(at..at.saturating_add(size_of::<T>())) {
            place.copy_from_slice(item.as_bytes());
        }
    }

    pub(super) fn section<T: Plain>(&mut self, items: impl IntoIterator<Item = T>) -> Span {
        let offset = self.length;
        for item in items {
            self.put(self.length, &item);
            self.length += size_of::<T>();
        }
        let span = Span { offset: offset as u32, length: (self.length - offset) as u32 };
        while !self.length.is_multiple_of(8) {
            self.put(self.length, &0u8);
            self.length += 1;
        }
        span
    }

    /// A section of `count` zeros, which `fill` then changes if they fit.
    pub(super) fn filled<T: Plain>(&mut self, count: usize, fill: impl FnOnce(&mut [T])) -> Span {
        let span = self.section((0..count).map(|_| T::new_zeroed()));
        let bytes =
            self.bytes.get_mut(span.offset as usize..).and_then(|rest| rest.get_mut(..span.length as usize));
        bytes.and_then(|bytes| <[T] as zerocopy::FromBytes>::mut_from_bytes(bytes).ok()).map(fill);
        span
    }

    /// A section of records that refer to sections of their own, which `record` writes.
    pub(super) fn table<I, T: Plain>(
        &mut self,
        items: &[I],
        mut record: impl FnMut(&mut Self, usize) -> Result<T>,
    ) -> Result<Span> {
        let span = self.section(items.iter().map(|_| T::new_zeroed()));
        for index in 0..items.len() {
            let record = record(self, index)?;
            self.put(span.offset as usize + index * size_of::<T>(), &record);
        }
        Ok(span)
    }

    /// The bytes that are still to be written, to work in until then.
    pub(super) fn scratch<T: Plain>(&mut self, count: usize) -> Option<&mut [T]> {
        let spare = self.bytes.get_mut(self.length..)?;
        <[T] as zerocopy::FromBytes>::mut_from_prefix_with_elems(spare, count)
            .ok()
            .map(|(scratch, _)| scratch)
    }
}

impl<const D: usize> SceneDef<'_, D> {
    /// The bytes that [`SceneDef::bake`] writes.
    pub fn baked_size<N: Number>(&self) -> Result<usize> {
        self.write::<N>(&mut []).map(|(length, _)| length)
    }

    /// Writes the model for the number type `N` into `buffer`, which starts on a multiple of 8.
    pub fn bake<'b, N: Number>(&self, buffer: &'b mut [u8]) -> Result<Model<'b>> {
        if !is_aligned(buffer) {
            return Err(Error::Misaligned);
        }
        let (length, mut header) = self.write::<N>(buffer)?;
        let bytes = buffer.get_mut(..length).ok_or(Error::TooSmall(length))?;
        seal(bytes, &header);
        let (capacity, kinds) = self.needs::<N>(Model::new(bytes)?)?;
        (header.capacity, header.kinds) = (capacity.counts(), kinds);
        seal(bytes, &header);
        Ok(Model { bytes })
    }

    fn write<N: Number>(&self, buffer: &mut [u8]) -> Result<(usize, FileHeader)> {
        let mut out = Writer { bytes: buffer, length: size_of::<FileHeader>() };
        let settings = Settings { gravity: Vector(self.gravity).padded(0.0), step: self.step };
        settings.check()?;
        let mut spans = [Span::default(); scene::SECTIONS];
        spans[scene::SETTINGS] = out.section([settings]);
        spans[scene::BODIES] =
            out.table::<_, BodyRecord>(self.bodies, |out, index| self.write_body::<N>(out, index))?;
        self.write_attachments(&mut out, &mut spans)?;
        spans[scene::GUIDES] = self.write_guides(&mut out)?;
        spans[scene::NOTES] = out.section(self.notes.bytes());
        let directory = out.section(spans);
        let header = FileHeader {
            magic: MAGIC,
            version: VERSION,
            length: out.length.try_into().map_err(|_| Error::Invalid("the model's size"))?,
            number: N::KIND as u16,
            dimension: D as u16,
            directory,
            ..FileHeader::new_zeroed()
        };
        Ok((out.length, header))
    }

    fn write_attachments(&self, out: &mut Writer, spans: &mut [Span]) -> Result<()> {
        let owner = |body: usize| body.try_into().unwrap_or(u32::MAX);
        spans[scene::COLLIDERS] = out.table(self.colliders, |out, index| {
            let mut record = self.colliders[index].record();
            record.name = out.section(self.colliders[index].name.bytes());
            if record.geometry.is_mesh() {
                record.mesh = self.colliders[index].mesh.write(out)?;
            }
            Ok(record)
        })?;
        spans[scene::PINS] = out.table(self.pins, |out, index| {
            let (body, pin) = &self.pins[index];
            let (name, nodes) = (out.section(pin.name.bytes()), out.section(pin.nodes.iter().copied()));
            Ok(PinRecord { name, nodes, body: owner(*body), ..pin.record() })
        })?;
        spans[scene::LOADS] = out.table(self.loads, |out, index| {
            let (body, load) = &self.loads[index];
            let (name, nodes) = (out.section(load.name.bytes()), out.section(load.nodes.iter().copied()));
            let shares = out.section(load.shares.iter().copied());
            Ok(LoadRecord { name, nodes, shares, body: owner(*body), ..load.record() })
        })?;
        spans[scene::PROBES] = out.table(self.probes, |out, index| {
            let (body, probe) = &self.probes[index];
            Ok(ProbeRecord {
                name: out.section(probe.name.bytes()),
                body: owner(*body),
                anchor: probe.anchor,
            })
        })?;
        spans[scene::TOOLS] = out.table(self.tools, |out, index| Ok(self.tools[index].write(out)))?;
        Ok(())
    }

    /// The capacity and the kinds that a world needs for `model`, once each body is found to run at this step.
    fn needs<N: Number>(&self, model: Model) -> Result<(Capacity, u32)> {
        let pinned = self.pins.iter().map(|(_, pin)| Capacity::pin_size(pin.nodes.len() as u32, N::KIND));
        let loaded = self.loads.iter().map(|(_, load)| Capacity::load_size(load.nodes.len() as u32));
        let [colliders, pins, loads, probes] =
            [self.colliders.len(), self.pins.len(), self.loads.len(), self.probes.len()]
                .map(|count| count as u32);
        let attachments = Capacity { colliders, pins, loads, probes, ..Capacity::NONE };
        let mut capacity = self.spare.plus(attachments.with_extra(pinned.chain(loaded).sum()));
        let mut kinds = model.colliders().iter().fold(0, |kinds, collider| kinds | collider.kinds());
        capacity = capacity.plus(self.room_for_guides());
        kinds |= crate::kinds::when(!self.guides.is_empty(), crate::kinds::GUIDES);
        for body in model.bodies() {
            let pressure = body.gas().map_or(0.0, |gas| gas.pressure);
            let substeps = if !N::IS_FIXED && body.is_implicit() {
                body.implicit_substeps(self.step, pressure, Factors::ONE)?
            } else {
                body.substeps(self.step, body.record.handling.damping, pressure, Factors::ONE)?
            };
            if N::IS_FIXED {
                check_gravity(
                    Vector(self.gravity).length(),
                    self.step / f64::from(substeps),
                    body.record.units,
                )?;
            }
            (capacity, kinds) = (capacity.plus(body.footprint()), kinds | body.kinds());
        }
        for (tool, record) in self.tools.iter().zip(model.tools()) {
            record.check(model.slice(record.path), D)?;
            (capacity, kinds) = (capacity.plus(tool.footprint(model.bodies())), kinds | kinds::TOOL);
        }
        capacity.contacts = self.contacts(model, capacity)?;
        Ok((capacity, kinds | kinds::when(capacity.contacts > 0, kinds::SURFACE_CONTACT)))
    }

    /// The room for contacts, if the bodies and the spare room have `asked` for so much.
    fn contacts(&self, model: Model, asked: Capacity) -> Result<u32> {
        const PER_COLLIDER: u32 = 128;
        let colliders =
            model.colliders().iter().filter(|collider| collider.kinds() & kinds::SURFACE_CONTACT != 0);
        let of_colliders = PER_COLLIDER.saturating_mul(colliders.count() as u32);
        let is_needed = asked.bodies > 1
            || self.spare.contacts > 0
            || of_colliders > 0
            || model
                .bodies()
                .any(|body| body.touches_itself() || body.record.pieces > 1 || body.can_be_cut());
        let contacts =
            self.contacts.unwrap_or(if is_needed { asked.contacts.saturating_add(of_colliders) } else { 0 });
        if contacts == 0 && of_colliders > 0 { Err(Error::Full(Limit::Contacts)) } else { Ok(contacts) }
    }
}

fn seal(bytes: &mut [u8], header: &FileHeader) {
    let mut out = Writer { bytes, length: 0 };
    out.put(0, header);
    let checksum = checksum(out.bytes, CHECKSUM_AT);
    out.put(CHECKSUM_AT, &checksum);
}
