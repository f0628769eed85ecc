//! A baked model whose checksum has been repaired: it is refused, or it steps without a panic.
#![no_main]

use pliant_core::{Fixed, Model, Number, NumberKind, World};

const CHECKSUM: std::ops::Range<usize> = 16..20;
/// More than these would only make the search slow.
const MOST_BYTES: usize = 1 << 22;
const MOST_SUBSTEPS: u32 = 50;

fn step<N: Number, const D: usize>(model: Model) {
    let mut arena = vec![0; model.header().arena_size()];
    let Ok(mut world) = World::<N, D>::load(model.bytes(), &mut arena) else { return };
    if world.bodies().all(|body| world.substeps(body).is_ok_and(|count| count <= MOST_SUBSTEPS)) {
        for _ in 0..3 {
            world.step();
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    if let Some(after) = bytes.get(CHECKSUM.end..) {
        let others = [&bytes[..CHECKSUM.start], after].concat();
        let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&others);
        bytes[CHECKSUM].copy_from_slice(&checksum.to_le_bytes());
    }
    if let Ok(model) = Model::new(&bytes)
        && model.header().arena_size() <= MOST_BYTES
    {
        match (model.header().number(), model.header().dimension()) {
            (NumberKind::Fixed, 2) => step::<Fixed, 2>(model),
            (NumberKind::Fixed, _) => step::<Fixed, 3>(model),
            (NumberKind::F64, 2) => step::<f64, 2>(model),
            (NumberKind::F64, _) => step::<f64, 3>(model),
            (_, 2) => step::<f32, 2>(model),
            _ => step::<f32, 3>(model),
        }
    }
});
