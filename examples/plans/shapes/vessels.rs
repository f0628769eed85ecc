//! Arteries that open just before the origin, where the catheter ends. They lie in the plane z = 0.

use glam::{DVec2, DVec3};

use super::mesh::{Mesh, circle};

/// Between the rings of an artery, and of its wall.
const RING: f64 = 0.0035;
const WALL: f64 = 0.0008;
/// Radians between a branch and its parent.
const FORK: f64 = 0.9;

/// A vessel of rings with eight corners. Its end is closed.
pub struct Vessel {
    pub rings: usize,
    /// Of the bore in millimetres, evenly spaced from its start to its end.
    pub diameters: &'static [f64],
    /// The degrees by which it has turned left, likewise.
    pub headings: &'static [f64],
    /// The ring that each leaves from, and 1 for the left or −1 for the right.
    pub branches: &'static [(usize, isize, Vessel)],
}

const fn twig(rings: usize, diameters: &'static [f64], headings: &'static [f64]) -> Vessel {
    Vessel { rings, diameters, headings, branches: &[] }
}

/// Up the leg and the aorta, past the other leg and the kidneys, to the liver's artery and its fork.
pub const LEG_TO_LIVER: &Vessel = &Vessel {
    rings: 262,
    diameters: &[4.0, 4.5, 5.5, 6.0, 6.0, 6.0],
    headings: &[0.0, 2.0, 14.0, 24.0, 10.0, -4.0, 2.0, -6.0, -12.0],
    branches: &[
        (40, -1, twig(34, &[3.0, 2.5], &[0.0, -30.0, -70.0])),
        (112, 1, twig(62, &[4.0, 3.5], &[0.0, 75.0, 105.0, 110.0, 115.0])),
        (160, -1, twig(30, &[3.5, 2.5], &[0.0, -35.0, -25.0])),
        (168, 1, twig(30, &[3.5, 2.5], &[0.0, 35.0, 25.0])),
        (
            205,
            -1,
            Vessel {
                rings: 60,
                diameters: &[4.5, 4.0, 3.5, 2.5],
                headings: &[0.0, -15.0, 5.0, 25.0],
                branches: &[(26, -1, twig(28, &[3.0, 2.5], &[0.0, 10.0, -20.0]))],
            },
        ),
    ],
};

pub const ONE_FORK: &Vessel = &Vessel {
    rings: 17,
    diameters: &[4.0, 6.0, 5.0],
    headings: &[0.0, 0.0, 15.0],
    branches: &[(9, -1, twig(10, &[4.0, 2.5], &[0.0, 15.0]))],
};

/// The middle of their wall.
pub fn arteries(trunk: &Vessel) -> Mesh<3> {
    let mut bore = Mesh::default();
    add_vessel(&mut bore, trunk, (DVec2::new(-RING, 0.0), 0.0), Vec::new());
    let mut normals = vec![DVec3::ZERO; bore.points.len()];
    for cell in &bore.cells {
        let [a, b, c] = cell.map(|corner| bore.points[corner]);
        cell.iter().for_each(|&corner| normals[corner] += (b - a).cross(c - a).normalize());
    }
    bore.points
        .iter_mut()
        .zip(normals)
        .for_each(|(point, normal)| *point += normal.normalize_or_zero() * 0.5 * WALL);
    bore
}

/// Interpolates values that are evenly spaced from 0 to 1.
fn at(values: &[f64], way: f64) -> f64 {
    let place = way * (values.len() - 1) as f64;
    let low = (place as usize).min(values.len() - 2);
    values[low] + (values[low + 1] - values[low]) * (place - low as f64)
}

/// `mouth` is the rim of the hole in its parent, if it has one.
fn add_vessel(bore: &mut Mesh<3>, vessel: &Vessel, (mut centre, start): (DVec2, f64), mouth: Vec<usize>) {
    let (mut rings, mut frames) = (Vec::new(), Vec::new());
    for way in (0..=vessel.rings).map(|ring| ring as f64 / vessel.rings as f64) {
        let (heading, radius) =
            (start + at(vessel.headings, way).to_radians(), at(vessel.diameters, way) / 2000.0);
        let left = DVec2::from_angle(heading).perp();
        rings.push(bore.add(circle(8).map(|(cos, sin)| (centre + left * radius * cos).extend(radius * sin))));
        frames.push((centre, heading, radius));
        centre += DVec2::from_angle(heading) * RING;
    }
    let tip = bore.add([centre.extend(0.0)]);
    rings.windows(2).for_each(|pair| bore.join(&pair[0], &pair[1]));
    bore.join(&rings[vessel.rings], &tip);
    if !mouth.is_empty() {
        bore.join(&mouth, &rings[0]);
    }
    for &(ring, side, ref branch) in vessel.branches {
        let corner = |along: isize, around: isize| {
            rings[ring.strict_add_signed(-side * along)]
                [(2 - 2 * side + side * around).rem_euclid(8) as usize]
        };
        let rim =
            [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)].map(|(a, b)| corner(a, b));
        let middle = corner(0, 0);
        bore.cells.retain(|cell| !cell.iter().all(|own| *own == middle || rim.contains(own)));
        let (centre, heading, radius) = frames[ring];
        let out = side as f64 * (radius + 2.0 * WALL + branch.diameters[0] / 2000.0 * FORK.cos());
        let first = centre + DVec2::from_angle(heading).rotate(DVec2::new(0.8 * RING, out));
        add_vessel(bore, branch, (first, heading + side as f64 * FORK), rim.to_vec());
    }
}
