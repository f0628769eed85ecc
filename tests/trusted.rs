//! A trusted model in a bare world gives the bits of a checked one, and what is left out is refused.

use pliant_core::define::{GrabDef, LoadDef, PinDef, ProbeDef};
use pliant_core::{Anchor, Capacity, Error, Fixed, NumberKind, TrustedModel, World, kinds};

use crate::support::bake;

const RING: &str = concat!("number = 'fixed'\n", include_str!("../benches/scenes/chip_ring.toml"));
const PIN: &str = "[[pin]]\nregion = { min = [-1, 0.24], max = [1, 1] }";

const OWN: u32 = kinds::SPRINGS | kinds::GAS | kinds::SLEEP | kinds::FORMAT_2;
type Whole<'a> = World<'a, Fixed, 2, OWN>;
type Bare<'a> = World<'a, Fixed, 2, { OWN | kinds::BARE }>;

#[test]
fn a_trusted_model_gives_the_same_bits() {
    let baked = bake(RING);
    let model = TrustedModel::of(baked.bytes());
    assert_eq!(model.least_kinds(), OWN | kinds::BARE);
    let [first, second] = &mut [(); 2].map(|()| vec![0; model.header().arena_size()]);
    let mut whole = Whole::load(baked.bytes(), first).unwrap();
    let mut bare = Bare::load_trusted(model, second).unwrap();
    for _ in 0..500 {
        assert_eq!(bare.step(), whole.step());
    }
    assert_eq!(bare.hash(), whole.hash());

    let mut snapshot = vec![0; bare.snapshot_size()];
    let snapshot = bare.snapshot(&mut snapshot).unwrap();
    whole.step();
    whole.restore(snapshot).unwrap();
    assert_eq!(bare.hash(), whole.hash());
}

#[test]
fn a_trusted_model_must_be_undamaged_and_fit_its_world() {
    let baked = bake(RING);
    let (model, size) = (TrustedModel::of(baked.bytes()), baked.header().arena_size());
    let arena = &mut vec![0; size][..];
    let least = model.least_arena_size();
    assert!(least < size && Bare::load_trusted(model, &mut arena[..least]).is_ok());
    let wrong_number = Error::WrongNumber(NumberKind::Fixed);
    assert_eq!(World::<f32, 2, OWN>::load_trusted(model, arena).unwrap_err(), wrong_number);
    assert_eq!(
        World::<Fixed, 2, { kinds::SPRINGS }>::load_trusted(model, arena).unwrap_err(),
        Error::KindNotLinked
    );
    assert_eq!(Bare::load_trusted(model, &mut arena[..least - 1]).unwrap_err(), Error::TooSmall(least));
    let mut damaged = baked.bytes().to_vec();
    damaged[baked.bytes().len() / 2] ^= 1;
    assert_eq!(Bare::load_trusted(TrustedModel::of(&damaged), arena).unwrap_err(), Error::Corrupt);
}

#[test]
fn a_bare_world_refuses_a_scene_with_a_pin() {
    let baked = bake(&format!("{RING}{PIN}"));
    let model = TrustedModel::of(baked.bytes());
    assert_eq!(model.least_kinds(), model.header().kinds());
    let arena = &mut vec![0; model.header().arena_size()][..];
    assert_eq!(Bare::load_trusted(model, arena).unwrap_err(), Error::KindNotLinked);
    assert_eq!(Bare::load(baked.bytes(), arena).unwrap_err(), Error::KindNotLinked);
    assert_eq!(Bare::load_with(baked.model(), Capacity::NONE, arena).unwrap_err(), Error::KindNotLinked);
    assert_eq!(Whole::load_trusted(model, arena).unwrap().pins().count(), 1);
}

#[test]
fn a_bare_world_refuses_constraints_from_calls_and_snapshots() {
    let baked = bake(RING);
    let [first, second] = &mut [(); 2].map(|()| vec![0; baked.header().arena_size()]);
    let mut bare = Bare::load(baked.bytes(), first).unwrap();
    let (body, grab) = (bare.bodies().next().unwrap(), GrabDef::new(Anchor::node(0), [0.0, 0.3], 10.0));
    assert_eq!(bare.add_pin(body, &PinDef::new(&[0])), Err(Error::KindNotLinked));
    assert_eq!(bare.add_load(body, &LoadDef::new(&[0], [1.0, 0.0])), Err(Error::KindNotLinked));
    assert_eq!(bare.add_probe(body, &ProbeDef::new("tip", Anchor::node(0))), Err(Error::KindNotLinked));
    assert_eq!(bare.add_grab(body, &grab), Err(Error::KindNotLinked));

    let mut whole = Whole::load(baked.bytes(), second).unwrap();
    whole.add_grab(body, &grab).unwrap();
    let mut snapshot = vec![0; whole.snapshot_size()];
    let snapshot = whole.snapshot(&mut snapshot).unwrap();
    assert_eq!(bare.restore(snapshot), Err(Error::KindNotLinked));
}
