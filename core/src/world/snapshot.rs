//! The state's hash, and snapshots of all that bears on later steps.
//!
//! A snapshot is a header, the checksums of the world's models, the arena's clock and tables, and the
//! part of its pool that is in use.

use zerocopy::{FromBytes, IntoBytes};

use super::body_state::{Arrays, BodyState, View};
use super::grabs::GrabState;
use super::loads::LoadState;
use super::pins::PinState;
use super::probes::ProbeState;
use super::{Clock, MAX_MODELS, World};
use crate::cutting::{Fabric, Head};
use crate::error::{Error, Result, require};
use crate::model::format::Settings;
use crate::model::{BodyModel, Capacity, MAX_SUBSTEPS};
use crate::number::{Number, Plain};
use crate::storage::{Slot, checksum, digest, record};

const MAGIC: [u8; 8] = *b"\x89PLSNAP\n";
const VERSION: u32 = 1;
const CHECKSUM_AT: usize = core::mem::offset_of!(SnapshotHeader, checksum);

record! {
    struct SnapshotHeader {
        magic: [u8; 8],
        version: u32,
        length: u32,
        checksum: u32,
        number: u16,
        dimension: u16,
        capacity: [u32; Capacity::COUNTS],
        models: u32,
        model_checksums: [u32; MAX_MODELS],
    }
}

/// The records in use of a table that lies, aligned or not, in a snapshot.
fn live<'s, R: Plain>(table: &[&'s [u8]]) -> impl Iterator<Item = (u32, R)> + use<'s, R> {
    let all = (0..).zip(table[0].chunks_exact(size_of::<Slot>()).zip(table[1].chunks_exact(size_of::<R>())));
    all.filter(|(_, (slot, _))| Slot::read_from_bytes(slot).is_ok_and(|slot| slot.is_live()))
        .filter_map(|(index, (_, record))| Some((index, R::read_from_bytes(record).ok()?)))
}

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    /// A digest of the state's bits. For one model and number type it is the same on every target.
    pub fn hash(&self) -> u64 {
        let mut hash = digest(None, self.clock.steps.as_bytes());
        let mut add = |bytes: &[u8]| hash = digest(Some(hash), bytes);
        for body in self.bodies.iter() {
            let Ok(model) = self.model_of(body) else { continue };
            let view = View::<N>::of(self.pool.get(body.block), &model);
            [body.frame.as_bytes(), body.frame_velocity.as_bytes()].into_iter().for_each(&mut add);
            [view.position.as_bytes(), view.velocity.as_bytes(), view.plastic_length.as_bytes()]
                .into_iter()
                .for_each(&mut add);
        }
        for collider in self.outside.colliders.iter() {
            add(collider.position.as_bytes());
            if const { KINDS & crate::kinds::SOLID_COLLIDERS != 0 } && collider.spins() {
                [collider.spin.as_bytes(), collider.geometry.rotation.as_bytes()]
                    .into_iter()
                    .for_each(&mut add);
            }
        }
        if const { Self::TOOLS } {
            self.outside.tools.digest::<N::Real>(add);
        }
        hash
    }

    fn tables(&self) -> [[&[u8]; 2]; 9] {
        let outside = &self.outside;
        [
            self.bodies.bytes(),
            outside.colliders.bytes(),
            outside.pins.bytes(),
            outside.loads.bytes(),
            outside.grabs.bytes(),
            self.probes.bytes(),
            self.crowd.bytes(),
            outside.tools.table.bytes(),
            [outside.tools.blocks, &[]],
        ]
    }

    fn size_before_pool(&self) -> usize {
        size_of::<SnapshotHeader>()
            + size_of::<Clock>()
            + self.tables().as_flattened().iter().map(|part| part.len()).sum::<usize>()
    }

    /// The most bytes that a snapshot of this world can take, whatever is added to it.
    pub fn snapshot_size(&self) -> usize {
        self.size_before_pool() + self.pool.bytes.len()
    }

    fn snapshot_header(&self, length: usize, models: usize) -> SnapshotHeader {
        let known = &self.models[..models.min(self.models.len())];
        SnapshotHeader {
            magic: MAGIC,
            version: VERSION,
            length: length as u32,
            checksum: 0,
            number: N::KIND as u16,
            dimension: D as u16,
            capacity: self.capacity.counts(),
            models: known.len() as u32,
            model_checksums: core::array::from_fn(|at| known.get(at).map_or(0, |model| model.checksum())),
        }
    }

    /// Copies the state into `buffer`, and returns the part that it filled.
    pub fn snapshot<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8]> {
        let length = self.size_before_pool() + self.pool.used;
        let bytes = buffer.get_mut(..length).ok_or(Error::TooSmall(length))?;
        let (header, tables, mut at) = (self.snapshot_header(length, MAX_MODELS), self.tables(), 0);
        let front = [header.as_bytes(), self.clock.as_bytes()];
        for part in front.iter().chain(tables.as_flattened()).chain([&&self.pool.bytes[..self.pool.used]]) {
            bytes[at..at + part.len()].copy_from_slice(part);
            at += part.len();
        }
        let checksum = checksum(bytes, CHECKSUM_AT);
        bytes[CHECKSUM_AT..CHECKSUM_AT + 4].copy_from_slice(checksum.as_bytes());
        Ok(bytes)
    }

    /// Returns to a snapshot's state, handles included. The world must have the same capacity, and must
    /// have met the same models first and in the same order.
    pub fn restore(&mut self, snapshot: &[u8]) -> Result<()> {
        let (clock, mut rest) = Clock::read_from_prefix(self.open(snapshot)?).map_err(|_| Error::Corrupt)?;
        let tables =
            self.tables().map(|table| table.map(|part| rest.split_off(..part.len()).unwrap_or_default()));
        Settings { gravity: clock.gravity, step: clock.step }.check()?;
        self.check_tables(&tables, rest)?;

        *self.clock = clock;
        let outside = &mut self.outside;
        let own = [
            self.bodies.bytes_mut(),
            outside.colliders.bytes_mut(),
            outside.pins.bytes_mut(),
            outside.loads.bytes_mut(),
            outside.grabs.bytes_mut(),
            self.probes.bytes_mut(),
            self.crowd.bytes_mut(),
            outside.tools.table.bytes_mut(),
            [outside.tools.blocks, &mut []],
        ];
        own.into_iter()
            .flatten()
            .zip(tables.as_flattened())
            .for_each(|(own, saved)| own.copy_from_slice(saved));
        self.pool.bytes[..rest.len()].copy_from_slice(rest);
        self.pool.used = rest.len();

        // Lists of pieces follow from the rest, and are made again so that no index is taken on trust.
        for (_, body) in self.bodies.iter_mut() {
            if let Some(model) = body.model(&self.models) {
                body.pieces =
                    Arrays::<N>::carve(self.pool.get_mut(body.block), &model).find_pieces::<KINDS>(&model);
            }
        }
        Ok(())
    }

    /// Checks that a snapshot is whole and of this world, and returns what follows its header.
    fn open<'s>(&self, snapshot: &'s [u8]) -> Result<&'s [u8]> {
        if !snapshot.starts_with(&MAGIC[..snapshot.len().min(MAGIC.len())]) {
            return Err(Error::WrongFormat);
        }
        let (header, _) = SnapshotHeader::read_from_prefix(snapshot).map_err(|_| Error::Truncated)?;
        if header.version > VERSION {
            return Err(Error::LaterVersion(header.version));
        }
        let bytes = snapshot.get(..header.length as usize).ok_or(Error::Truncated)?;
        if bytes.len() < size_of::<SnapshotHeader>() || checksum(bytes, CHECKSUM_AT) != header.checksum {
            return Err(Error::Corrupt);
        }
        let own = SnapshotHeader {
            checksum: header.checksum,
            ..self.snapshot_header(bytes.len(), header.models as usize)
        };
        if own.as_bytes() != header.as_bytes()
            || !(self.size_before_pool()..=self.snapshot_size()).contains(&bytes.len())
        {
            return Err(Error::OtherModel);
        }
        Ok(&bytes[size_of::<SnapshotHeader>()..])
    }

    /// After this, no step can index out of range.
    fn check_tables(
        &self,
        [bodies, _, pins, loads, grabs, probes, ..]: &[[&[u8]; 2]; 9],
        pool: &[u8],
    ) -> Result<()> {
        let model = |body: &BodyState| -> Option<BodyModel> {
            let model = body.model(&self.models)?;
            let sized = body.block.is(model.state_counts().block_size(N::KIND), pool.len());
            (sized && body.timing.substeps <= u64::from(MAX_SUBSTEPS) && model.kinds() & !KINDS == 0)
                .then_some(model)
        };
        let nodes = |owner: u32| {
            let found = live::<BodyState>(bodies).find(|(index, _)| *index == owner);
            let Some((model, block)) = found.and_then(|(_, body)| Some((model(&body)?, body.block))) else {
                return 0;
            };
            let head = Head::read_from_prefix(&pool[block.range()]).ok().filter(|_| model.can_be_cut());
            head.filter(|(head, _)| head.revision != 0)
                .map_or(model.nodes() as u32, |(head, _)| head.counts.nodes)
        };
        let is_woven = |body: &BodyState, model: BodyModel| {
            let pattern =
                (const { Self::CUTS } && model.can_be_cut()).then(|| model.pattern::<N>()).flatten();
            pattern.is_none_or(|pattern| Fabric::is_sound(&pool[body.block.range()], &pattern))
        };
        let sound = live::<BodyState>(bodies)
            .all(|(_, body)| model(&body).is_some_and(|model| is_woven(&body, model)))
            && live::<PinState>(pins)
                .all(|(_, pin)| pin.block.is(Capacity::pin_size(pin.count, N::KIND), pool.len()))
            && live::<LoadState>(loads).all(|(_, load)| load.block.is(load.block_size(), pool.len()))
            && live::<GrabState>(grabs).all(|(_, grab)| grab.anchor.fits(nodes(grab.body)))
            && live::<ProbeState>(probes).all(|(_, probe)| probe.anchor.fits(nodes(probe.body)));
        require(sound, "a record of the snapshot")
    }
}
