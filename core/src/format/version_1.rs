//! Models of format 1. Nothing here may change.
//!
//! Their sections are those of format 2, known by their places in a directory and not by tags. Their capacity is
//! in the header, and its `extra` includes the memory that the first release needed for the scene.

use super::{BODIES, File, Layout, RawBody, Span, word};
use crate::storage::{Bits, Capacity, room};

/// The bytes of a body's entry, and the offsets in it of its scratch memory's size and its topology's.
const BODY_SIZE: usize = 272;
const SCRATCH_AT: usize = 216;
const TOPOLOGY_AT: usize = 232;

const CAPACITY_AT: usize = 28;
const CAPACITY_COUNTS: usize = 13;
const EXTRA: usize = 7;

/// The most by which a body takes more memory now, so that the spare room of an old model still serves.
const GROWTH_PER_BODY: u64 = 32;

pub(super) const LAYOUT: Layout = Layout {
    version: 1,
    directory_at: 80,
    kinds_at: 24,
    body_size: BODY_SIZE,
    switches_at: 224,
    reserve_at: 240,
    scene_tags: b"STEPBODYCOLLPINSLOADPROBnoteTOOLGUID".as_chunks().0,
    body_tags: b"RESTSTRTMASSCNODCVTXCFACRVTXRFACmesh\
        SENDSLENSSTFSDMPSLIMGAS_FEM_FNODFRSTFPATIMPLrankpanl\
        VOX_VELEVSUBVSNPVRVXVRFCVCAPVCPLVCUTRMIX"
        .as_chunks()
        .0,
};

/// What the section [`CAPACITY`](super::CAPACITY) would hold.
pub(crate) const fn stored_capacity(file: &File) -> Capacity {
    let mut counts = [0; Capacity::COUNTS];
    let mut at = 0;
    while at < CAPACITY_COUNTS {
        counts[at] = word(file.bytes, CAPACITY_AT + 4 * at);
        at += 1;
    }
    let capacity = Capacity::from_counts(counts);
    let spare = (counts[EXTRA] as u64).saturating_sub(extra_of_scene(file));
    let spare_bodies = capacity.bodies.saturating_sub(file.scene().count(BODIES, BODY_SIZE));
    capacity.with_extra(spare + spare_bodies as u64 * GROWTH_PER_BODY)
}

/// The `extra` bytes that the first release counted for a scene's bodies, pins, loads and guides.
const fn extra_of_scene(file: &File) -> u64 {
    let (scalar, real) = file.number().sizes();
    let mut total = 0;
    let mut index = 0;
    while let Some(body) = file.raw_body(index) {
        total += block_size(&body) - body.most_nodes() as u64 * (12 * scalar + real) as u64;
        index += 1;
    }
    let mut pins = file.scene().bytes(*b"PINS").as_chunks::<64>().0;
    while let [pin, rest @ ..] = pins {
        let nodes = Span::read(pin, 8).length / 4;
        total += room(nodes, 4 * scalar) + room(nodes, 4);
        pins = rest;
    }
    let mut loads = file.scene().bytes(*b"LOAD").as_chunks::<72>().0;
    while let [load, rest @ ..] = loads {
        let nodes = Span::read(load, 8).length / 4;
        total += room(nodes, 8) + room(nodes, 4);
        loads = rest;
    }
    let mut guides = file.scene().bytes(*b"GUID").as_chunks::<72>().0;
    while let [guide, rest @ ..] = guides {
        let nodes = match file.raw_body(word(guide, 24)) {
            Some(body) if Span::read(guide, 8).length == 0 => body.nodes(),
            _ => Span::read(guide, 8).length / 4,
        };
        let points = Span::read(guide, 16).length / (8 * file.dimension() as u32);
        total += 96 + room(nodes, 16) + room(points.saturating_sub(1), 72);
        guides = rest;
    }
    total
}

/// The bytes that the first release kept for an instance of a body whose model is of format 1.
pub(crate) const fn block_size(body: &RawBody) -> u64 {
    word(body.entry, TOPOLOGY_AT) as u64 + word(body.entry, SCRATCH_AT) as u64 + arrays_size(body)
}

/// The springs of a body that have a plastic length.
pub(crate) const fn plastic_springs(body: &RawBody) -> u32 {
    if body.sections.has(*b"SLIM") { body.sections.count(*b"SEND", 8) } else { 0 }
}

/// The bytes that the first release kept for an instance, between its topology and its scratch memory.
pub(crate) const fn arrays_size(body: &RawBody) -> u64 {
    let (scalar, real) = body.number().sizes();
    let (nodes, between) = (body.most_nodes(), body.most_between());
    let can_split = plastic_springs(body) > 0 || body.pieces() > 1 || body.can_be_cut();
    3 * room(nodes, 4 * scalar)
        + room(nodes, real)
        + room(plastic_springs(body), scalar)
        + room(Bits::words(nodes.saturating_add(between)), 4)
        + room(between, 4 * scalar)
        + 2 * room(Bits::words(between), 4)
        + 2 * room(if can_split { nodes } else { 0 }, 4)
}
