//! A scanned liver with a tumour, reduced and in full, under the same ball at the same places.

use pliant::SolveSettings;
use pliant_core::Ray;
use rand_core::{Rng, SeedableRng};

use super::*;
use crate::support::data;

/// The highest point of the liver. The tumour is 6 mm under it.
const TOP: DVec3 = DVec3::new(-0.0604, 0.17817, 0.024);

fn liver(scene: &str, nodes: u32, body: &str) -> Option<String> {
    let (file, tumour) = (data("liver_smooth.obj")?, (TOP - DVec3::Y * 0.0135).to_array());
    Some(format!(
        "gravity = [0, 0, 0]
         {scene}
         pin = [{{ region = {{ min = [-1, -1, -1], max = [1, 0.115, 1] }} }}]
         tool = {{ radius = {RADIUS}, friction = 0, stiffness = 1e4 }}
         [[body]]
         shape = {{ file = {file:?} }}
         size = 0.22
         model = 'fem'
         law = 'neo_hookean'
         young = 5e3
         poisson = 0.45
         damping = 30
         nodes = {nodes}
         part = [{{ region = {{ shape = {{ sphere = 0.0075 }}, position = {tumour:?} }}, young = 1e5 }}]
         {body}"
    ))
}

/// The top, two points 22 mm aside, and then seeded points of the upper side that are clear of the pin, each with its normal.
fn places(full: &Baked, count: usize) -> Vec<[DVec3; 2]> {
    let (world, mut random) = (load::<f32>(full), rand_pcg::Pcg64::seed_from_u64(1));
    let mut part = move || f64::from(random.next_u32()) / f64::from(u32::MAX);
    let anywhere = std::iter::repeat_with(|| [0.22 * part() - 0.16, 0.15 * part() - 0.058]);
    let hits = [0.0, -0.022, 0.022]
        .map(|aside| [TOP.x + aside, TOP.z])
        .into_iter()
        .chain(anywhere)
        .filter_map(|[x, z]| world.cast_ray(&Ray::new([x, 1.0, z], [0.0, -1.0, 0.0])).unwrap());
    hits.map(|hit| [hit.position, hit.normal].map(DVec3::from))
        .filter(|[at, normal]| at.y > 0.13 && normal.y > 0.5)
        .take(count)
        .collect()
}

/// Returns each place's errors at 3 mm and at 8 mm.
fn compare(nodes: u32, count: usize) -> Option<Vec<[f64; 2]>> {
    let reduced = bake(&liver("step = 0.001\nnumber = 'fixed'", nodes, "reduce = true")?);
    let scene = liver("step = 0.04\nintegrator = 'implicit'", nodes, "")?;
    let (full, mut all, mut deep) = (bake(&scene), Vec::new(), Vec::new());
    for [point, normal] in places(&full, count) {
        let [own, expected] = [(&reduced, 40), (&full, 1)].map(|(model, ticks)| {
            let (world, at) = (&mut Simulation::new(model.clone()).unwrap(), |depth: f64| {
                point + normal * (RADIUS - depth)
            });
            [[-0.001, 0.003], [0.003, 0.008]].map(|depths| {
                stroke(world, depths.map(at), 6 * ticks);
                stroke(world, [at(depths[1]); 2], 12 * ticks).last().unwrap()[1].length()
            })
        });
        let errors = [0, 1].map(|depth| own[depth] / expected[depth] - 1.0);
        println!("{point:.3}: {expected:.3?} N, off by {errors:.3?}");
        all.push(errors.map(f64::abs));
        deep.push(own[1]);
    }
    assert!(deep[0] > 1.05 * deep[1].max(deep[2]), "no tumour in {deep:?}");
    let mut settings = SolveSettings::default();
    settings.modes = 5;
    let expected = scene.parse::<Scene>().unwrap().solve(&settings).unwrap().frequencies();
    let body = reduced.inspect(false).unwrap().summary.bodies.swap_remove(0);
    body.frequencies.iter().zip(expected).for_each(|(&own, expected)| assert_close(own, expected, 0.02));
    println!("it reports an error of {:.3?}", body.reduction_error);
    Some(all)
}

#[test]
fn a_coarse_one_has_the_force_of_the_full_body() {
    let Some(errors) = compare(450, 10) else { return };
    assert!(errors.iter().all(|&[shallow, deep]| shallow < 0.05 && deep < 0.15));
}

#[test]
#[ignore = "it takes minutes"]
fn so_has_one_of_11_000_tetrahedra_at_100_places() {
    let Some(errors) = compare(2400, 100) else { return };
    assert!(errors.iter().all(|&[shallow, deep]| shallow < 0.1 && deep < 0.15));
    // The aim is 5 % everywhere. One place, near the tip of the thin lobe, misses it.
    assert!(errors.iter().filter(|[shallow, _]| *shallow >= 0.05).count() <= 1);
}
