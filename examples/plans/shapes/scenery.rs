//! What stands in the animals' way. Rocks and plants stand on the plane y = 0.

use std::f64::consts::PI;

use glam::dvec3;

use super::mesh::{Mesh, circle};

/// Along x from −2 to 2. Its bore narrows from 1.8 m to 1.1 m in the middle.
pub fn tube() -> Mesh<3> {
    let bore = |x: f64| 0.55 + 0.35 * (PI * x / 4.0).sin().powi(2);
    let inner = (0..=24).map(|ring| 2.0 - f64::from(ring) / 6.0).map(|x| (x, bore(x)));
    let outer = (0..=12).map(|ring| f64::from(ring) / 3.0 - 2.0).map(|x| (x, bore(x) + 0.15));
    let mut mesh = Mesh::default();
    let ring =
        |(x, radius): (f64, f64)| mesh.add(circle(28).map(|(cos, sin)| dvec3(x, radius * cos, radius * sin)));
    let rings: Vec<_> = outer.chain(inner).map(ring).collect();
    (0..rings.len()).for_each(|at| mesh.join(&rings[at], &rings[(at + 1) % rings.len()]));
    mesh
}

/// A lumpy ball, partly buried. Its place chooses its lumps.
fn add_rock(mesh: &mut Mesh<3>, [x, z, radius]: [f64; 3], tallness: f64, counts: [usize; 2]) {
    mesh.add_loft(counts, |way, cos, sin| {
        let out = dvec3((PI * way).sin() * sin, -(PI * way).cos(), (PI * way).sin() * cos);
        let lumps = (3.0 * out.x + 7.0 * x).sin() * (4.0 * out.z + 5.0 * z).sin()
            + 0.6 * (5.0 * out.y + 3.0 * out.x + 9.0 * z).sin();
        dvec3(x, 0.3 * radius, z) + out * dvec3(1.0, tallness, 1.0) * radius * (1.0 + 0.09 * lumps)
    });
}

/// A field from x = 2.5 to 8, and z = −2.5 to 2.5.
pub fn rocks() -> Mesh<3> {
    let places = [
        [3.2, -0.1, 0.42],
        [3.0, 1.7, 0.4],
        [3.3, -1.8, 0.45],
        [4.5, 1.9, 0.35],
        [4.7, -0.9, 0.5],
        [4.9, -2.2, 0.3],
        [5.9, 1.1, 0.45],
        [6.2, 2.2, 0.3],
        [6.3, -1.7, 0.42],
        [7.3, -0.9, 0.36],
        [7.5, 1.6, 0.4],
        [7.6, -2.2, 0.33],
    ];
    let mut mesh = Mesh::default();
    places.into_iter().for_each(|place| add_rock(&mut mesh, place, 0.8, [18, 26]));
    mesh
}

/// Tall rocks and weeds from x = 2 to 7, and z = −4 to 4.
pub fn reef() -> Mesh<3> {
    let mut mesh = Mesh::default();
    for place in [[3.4, -2.6, 0.7], [3.6, 0.9, 0.75], [5.6, -0.7, 0.7], [5.8, 2.7, 0.8], [6.3, -3.6, 0.5]] {
        add_rock(&mut mesh, place, 1.9, [20, 26]);
    }
    for [x, z] in [[2.4, -0.5], [2.6, 3.6], [4.4, -3.9], [4.6, 4.2], [6.9, 0.6], [7.1, -2.1], [7.2, 4.0]] {
        mesh.add_loft([26, 12], |way, cos, sin| {
            let (radius, sway) =
                (0.09 * (PI * way).sin().max(0.0).powf(0.3), 0.12 * way * (7.0 * way + x).sin());
            dvec3(x + sway + radius * sin, 2.6 * way - 0.1, z + radius * cos)
        });
    }
    mesh
}
