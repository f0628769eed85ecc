//! An hour of random pokes and cuts, which a body must come through finite and with its mass.

use std::error::Error;

use pliant::core::{Anchor, Fixed, Number, Report, World};
use pliant::{BakeSettings, Scene, Silent};
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;

const SECONDS: u32 = 3600;
const SECONDS_BETWEEN_CUTS: u32 = 120;
const RADIUS: f64 = 0.1;
/// Metres per second, along each axis, that a poke may give to one node.
const POKE: f64 = 1.0;

fn main() -> Result<(), Box<dyn Error>> {
    endure::<f32, 2>("f32", 16)?;
    endure::<Fixed, 2>("fixed", 8)?;
    endure::<f32, 3>("f32", 4)
}

fn endure<N: Number, const D: usize>(number: &str, cells: u32) -> Result<(), Box<dyn Error>> {
    // A floor and walls, each this far from the middle.
    let wall = |(axis, side): (usize, f64)| {
        let along =
            |length: f64| std::array::from_fn::<_, D, _>(|own| if own == axis { length } else { 0.0 });
        format!(
            "[[collider]]\nshape = {{ plane = {:?} }}\nposition = {:?}\n",
            along(side),
            along(-1.5 * RADIUS * side)
        )
    };
    let walls: String = (0..D).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]).map(wall).collect();
    let cell = 2.0 * RADIUS / f64::from(cells);
    let scene: Scene = format!(
        "dimension = {D}\nnumber = '{number}'\n{walls}
         [[body]]\nmodel = 'voxels'\nshape = {{ sphere = {RADIUS} }}\ncell = {cell}\nyoung = 2e4\ncut_reserve = 10"
    )
    .parse()?;
    let model = scene.bake(&BakeSettings::default(), &mut Silent)?;
    let mut arena = vec![0; model.header().arena_size()];
    let mut world = World::<N, D>::load(model.bytes(), &mut arena)?;
    let (body, mut report) = (world.bodies().next().ok_or("no body")?, Report::default());
    let mut generator = Pcg64::seed_from_u64(12);
    let mut random = || f64::from(generator.next_u32()) / 2f64.powi(31) - 1.0;
    for second in 1..=SECONDS {
        let masses: Vec<_> = world.masses(body)?.collect();
        let node = (random().abs() * masses.len() as f64) as usize % masses.len();
        world.apply_impulse(
            body,
            Anchor::node(node as u32),
            [(); D].map(|()| POKE * masses[node] * random()),
        )?;
        if second % SECONDS_BETWEEN_CUTS == 0 {
            let point = world.positions(body)?.nth(node).ok_or("no node")?;
            world.cut(body, point, [(); D].map(|()| random()), RADIUS * random().abs())?;
        }
        report += world.advance(1.0, u32::MAX)?.report;
    }
    let (measures, mass) =
        (world.measure(body)?, world.masses(body)?.sum::<f64>() / world.body_model(body)?.mass());
    println!("{D}-D, {number}: {} pieces, mass off by {:.0e}, {report:?}", measures.pieces, mass - 1.0);
    // The walls stop the hull, and a node may stand out beyond that by a cell's diagonal.
    let furthest = 1.5 * RADIUS + cell * (D as f64).sqrt();
    let stayed = measures.min.iter().chain(&measures.max).all(|place| place.abs() < furthest);
    if report.non_finite == 0 && stayed && (mass - 1.0).abs() < 1e-5 {
        Ok(())
    } else {
        Err("it did not last".into())
    }
}
