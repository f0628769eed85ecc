//! What lets format 2 outlive a solver: caches may be dropped, and unknown sections are skipped or refused.
//!
//! The bytes are taken apart here as `docs/model-format.md` says, with none of the engine's code.

use pliant_core::{Arena, Capacity, Error, Header, Model, Number, Placement, World, kinds};

use super::case::{Case, Visitor, arena};
use super::record::Record;
use super::{baked_scene, cases, fixture};
use crate::model_file::reseal;
use crate::support::{bake, cube};

const PREAMBLE: usize = 24;
const ITEM_HEAD: usize = 16;

/// A tag, and its contents.
type Chunk = ([u8; 4], Vec<u8>);

fn word(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize
}

fn split(mut bytes: &[u8]) -> Vec<Chunk> {
    let mut chunks = Vec::new();
    while !bytes.is_empty() {
        let (chunk, rest) = bytes.split_at(8 + word(bytes, 4));
        chunks.push((chunk[..4].try_into().unwrap(), chunk[8..].to_vec()));
        bytes = rest;
    }
    chunks
}

fn join(head: &[u8], chunks: &[Chunk]) -> Vec<u8> {
    let mut bytes = head.to_vec();
    for (tag, contents) in chunks {
        bytes.extend([&tag[..], &(contents.len() as u32).to_le_bytes(), contents].concat());
    }
    bytes
}

fn with_items(snapshot: &[u8], change: impl Fn(&mut Vec<Chunk>)) -> Vec<u8> {
    let mut items = split(&snapshot[PREAMBLE..]);
    change(&mut items);
    let mut bytes = join(&snapshot[..PREAMBLE], &items);
    let length = bytes.len() as u32;
    bytes[12..16].copy_from_slice(&length.to_le_bytes());
    reseal(&mut bytes);
    bytes
}

/// Changes the sections of each item.
fn with_sections(snapshot: &[u8], change: impl Fn(&mut Vec<Chunk>)) -> Vec<u8> {
    with_items(snapshot, |items| {
        for (_, item) in items {
            let mut sections = split(&item[ITEM_HEAD..]);
            change(&mut sections);
            *item = join(&item[..ITEM_HEAD], &sections);
        }
    })
}

fn snapshot<N: Number, const D: usize, const KINDS: u32>(world: &World<N, D, KINDS>) -> Vec<u8> {
    world.snapshot(&mut vec![0; world.snapshot_size()]).unwrap().to_vec()
}

#[test]
fn every_case_repeats_each_bit_with_its_caches_and_comes_to_rest_without() {
    struct Check;
    impl Visitor for Check {
        fn visit<N: Number, const D: usize>(&mut self, case: &Case<N, D>) {
            let models = case.bake(1);
            let mut first = case.in_mid_motion(&models);
            let whole = snapshot(&first);
            let bare = with_sections(&whole, |all| all.retain(|(tag, _)| tag[0].is_ascii_uppercase()));
            let [mut second, mut third] = [&whole, &bare].map(|bytes| {
                let mut world = (case.open)(&models);
                world.restore(bytes).unwrap();
                world
            });
            assert!(snapshot(&second) == whole, "{}: a restored world saves other bytes", case.name);
            let [state, with_caches, without] = [&mut first, &mut second, &mut third]
                .map(|world| Record::of_state(world, &models).to_string());
            assert_eq!(with_caches, state, "{}", case.name);
            // A tool's force on the bodies is a cache, which the next step fills again.
            for (line, expected) in without.lines().zip(state.lines()) {
                assert!(line == expected || line.contains("force on bodies"), "{}: {line}", case.name);
            }
            for world in [&mut first, &mut second] {
                case.run_to(world, &models, case.snapshot_at + 30);
            }
            assert_eq!(first.hash(), second.hash(), "{}", case.name);
            case.assert_comes_to_rest(1, third, &models);
        }
    }
    cases::visit_cases(&mut Check);
}

#[test]
fn a_snapshot_may_have_unknown_caches_but_no_unknown_state() {
    let case = cases::pile_3d();
    let models = case.bake(1);
    let source = case.in_mid_motion(&models);
    let whole = snapshot(&source);
    let with = |tag: &[u8; 4]| {
        let add = |chunks: &mut Vec<Chunk>| chunks.push((*tag, vec![1; 21]));
        [with_items(&whole, add), with_sections(&whole, add)]
    };
    for bytes in with(b"xtra") {
        let mut world = (case.open)(&models);
        world.restore(&bytes).unwrap();
        assert_eq!(world.hash(), source.hash());
    }
    let mut world = (case.open)(&models);
    let before = snapshot(&world);
    for bytes in
        [with_items(&whole, |items| items.push((*b"XTRA", vec![0; ITEM_HEAD]))), with(b"XTRA")[1].clone()]
    {
        assert_eq!(world.restore(&bytes), Err(Error::KindNotLinked));
        assert!(snapshot(&world) == before);
    }
}

#[test]
fn a_model_may_have_unknown_notes_but_no_unknown_data() {
    let model = baked_scene(1);
    let (directory, length) = (word(model.bytes(), PREAMBLE), word(model.bytes(), PREAMBLE + 4));
    let tags = directory + length / 12 * 8..directory + length;
    let notes = tags.step_by(4).find(|&at| model.bytes()[at..].starts_with(b"note")).unwrap();
    let renamed = |tag: &[u8; 4]| {
        let mut bytes = model.bytes().to_vec();
        bytes[notes..notes + 4].copy_from_slice(tag);
        reseal(&mut bytes);
        Model::new(&bytes).map(|model| model.bodies().count())
    };
    assert_eq!(renamed(b"xtra"), Ok(model.model().bodies().count()));
    assert_eq!(renamed(b"XTRA"), Err(Error::KindNotLinked));
}

#[test]
fn a_snapshot_takes_what_is_in_the_world_and_not_its_room() {
    let model = bake(&cube("", 0.0, "young = 1e5"));
    let body = model.model().bodies().next().unwrap();
    let mut room = (0..100).fold(Capacity::NONE, |room, _| room.plus(body.footprint()));
    room.contacts = 10_000;
    let mut world = World::<f32, 3>::new(room, arena::<f32>(room)).unwrap();
    assert!(snapshot(&world).len() < 200);
    world.add_body(body, "", &Placement::at([0.0; 3])).unwrap();
    world.step();
    let one = snapshot(&world);
    // A position and a velocity of four `f32` each for a node, and a few records.
    assert!(one.len() < 32 * body.nodes() + 1000, "{}", one.len());
    let mut buffer = vec![7; one.len()];
    assert_eq!(world.snapshot(&mut buffer[1..]), Err(Error::TooSmall(one.len())));
    assert!(buffer.iter().all(|&byte| byte == 7));
    assert_eq!(world.snapshot(&mut buffer), Ok(&one[..]));

    // So a world with room for that one body takes it, and one with no room says what it lacks.
    let mut small = World::<f32, 3>::new(body.footprint(), arena::<f32>(body.footprint())).unwrap();
    small.add_model(model.model()).unwrap();
    small.restore(&one).unwrap();
    assert_eq!(small.hash(), world.hash());
    let mut memory = Arena::<256>::new();
    let mut empty = World::<f32, 3>::new(Capacity::NONE, &mut memory).unwrap();
    empty.add_model(model.model()).unwrap();
    assert_eq!(empty.restore(&one), Err(Error::Full(pliant_core::Limit::Bodies)));
}

#[test]
fn the_kinds_of_a_new_model_leave_format_1_out_until_it_is_asked_for() {
    const NEW_ONLY: u32 = kinds::ALL & !kinds::FORMAT_1;
    let (old, new) = (pliant::Baked::from_file(fixture(1, "model.pliant")).unwrap(), baked_scene(1));
    let formats = |model: &[u8]| Header::of(model).kinds() & (kinds::FORMAT_1 | kinds::FORMAT_2);
    assert_eq!([formats(old.bytes()), formats(new.bytes())], [0, kinds::FORMAT_2]);

    let memory = &mut vec![0; 2 * old.header().arena_size()];
    assert_eq!(World::<f32, 3, NEW_ONLY>::load(old.bytes(), memory).unwrap_err(), Error::KindNotLinked);
    let mut world = World::<f32, 3, NEW_ONLY>::load(new.bytes(), memory).unwrap();
    let stored = std::fs::read(fixture(1, "snapshot.bin")).unwrap();
    assert_eq!(world.restore(&stored), Err(Error::KindNotLinked));
}
