//! A bear, a snake and a fish, each with its head toward x.

use std::f64::consts::PI;

use glam::{DVec3, IVec3, dvec3};

use super::mesh::Mesh;

/// Two metres from ears to feet, lying on its side with its face toward z.
pub fn bear() -> Mesh<3> {
    // Rounded limbs, each from one point to another with a radius, and mirrored in y.
    let limbs = [
        (dvec3(-0.22, 0.0, 0.0), dvec3(-0.02, 0.0, 0.0), 0.45),
        (dvec3(0.60, 0.0, 0.03), dvec3(0.60, 0.03, 0.03), 0.33),
        (dvec3(0.54, 0.0, 0.28), dvec3(0.54, 0.0, 0.33), 0.13),
        (dvec3(0.88, 0.25, 0.0), dvec3(0.89, 0.26, 0.0), 0.12),
        (dvec3(0.17, 0.33, 0.02), dvec3(-0.08, 0.56, 0.08), 0.14),
        (dvec3(-0.50, 0.22, 0.02), dvec3(-0.82, 0.33, 0.08), 0.18),
    ];
    let field = |point: DVec3| {
        let distance = |&(from, to, radius): &(DVec3, DVec3, f64)| {
            let (point, way) = (point.with_y(point.y.abs()) - from, to - from);
            point.distance(way * (point.dot(way) / way.length_squared()).clamp(0.0, 1.0)) - radius
        };
        // A smooth minimum, which fillets the joints.
        -limbs.iter().map(|limb| (-distance(limb) / 0.025).exp()).sum::<f64>().ln() * 0.025
    };
    Mesh::of_field(0.045, IVec3::new(26, 19, 14), field)
}

/// A body along x whose half height and half width follow the way from tail to nose, from 0 to 1.
fn along_x(length: f64, counts: [usize; 2], section: impl Fn(f64) -> [f64; 2]) -> Mesh<3> {
    let mut mesh = Mesh::default();
    mesh.add_loft(counts, |way, cos, sin| {
        // Rings crowd toward the ends, which are round.
        let way = 0.5 * way + 0.25 * (1.0 - (PI * way).cos());
        let [height, width] = section(way);
        dvec3(length * (way - 0.5), height * cos, width * sin)
    });
    mesh
}

/// From 0 at an end to 1, as a circle rises, over the way `over`.
fn rounded(way: f64, over: f64) -> f64 {
    (1.0 - (1.0 - way / over).clamp(0.0, 1.0).powi(2)).sqrt()
}

/// A python of four metres.
pub fn snake() -> Mesh<3> {
    along_x(4.0, [120, 16], |way| {
        let neck = 1.0 - 0.22 * (-((way - 0.9) / 0.035).powi(2)).exp();
        [0.1 * (0.55 + 0.45 * rounded(way, 0.3)) * rounded(way, 0.015) * neck * rounded(1.0 - way, 0.04); 2]
    })
}

/// A tuna of two metres.
pub fn fish() -> Mesh<3> {
    along_x(2.0, [60, 20], |way| {
        let trunk = (PI * ((way - 0.12) / 0.88).max(0.0).powf(1.3)).sin().max(0.0);
        let (fin, ends) = ((1.0 - way / 0.2).max(0.0), rounded(way, 0.02) * rounded(1.0 - way, 0.06));
        [(0.09 + 0.25 * trunk + 0.24 * fin) * ends, (0.055 + 0.11 * trunk) * ends]
    })
}
