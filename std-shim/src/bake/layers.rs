//! How stiff a body with parts is under a small contact, all over its surface.
//!
//! The dent that a mesh cannot make is strained as deep as it is wide, so it feels a lump or a layer that the mesh may
//! be too coarse for. Each material counts by the strain energy that the dent puts into it (after Gao, Chiu and Lee,
//! "Elastic contact versus indentation modeling of multi-layered materials"), and they are mixed self-consistently
//! (Budiansky, "On the elastic moduli of some heterogeneous materials").

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use glam::DVec3;
use pliant_core::define::{LAYERS, LayerDef, layer_radii};

use super::tissue::{mean_edge, modulus};
use crate::geometry::Simplex;
use crate::meshing::BodyMesh;
use crate::setup::Body;

/// The material is sampled on hemispheres, of so many radii for each doubling. They reach from the first to the second
/// multiple of the body's spacing.
const SHELLS_IN_AN_OCTAVE: f64 = 3.0;
const REACH: [f64; 2] = [1.0 / 64.0, 32.0];
/// The fewest and the most directions. Between those, all points together take so many on each hemisphere.
const DIRECTIONS: [usize; 2] = [8, 64];
const BUDGET: usize = 60_000;
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
/// The compliance rises by at most this factor from one radius to the next, so that the force never falls with depth.
const STEEPEST: f64 = 3.0;
/// A collision mesh of up to so many vertices is sampled in the middle of each edge too.
const COARSE: usize = 2000;
/// A sample counts within this multiple of the distance between samples.
const OVERLAP: f64 = 1.75;

/// As [`BodyDef::layers`](pliant_core::define::BodyDef::layers), for a body with that
/// [`tissue`](super::tissue::tissue).
pub(super) fn layers(body: &Body, tissue: &[[f64; 2]]) -> Vec<LayerDef> {
    let (Some(solid), Some(&[own, spacing])) = (&body.solid, tissue.first()) else { return Vec::new() };
    let moduli: Vec<_> =
        std::iter::once(own).chain(body.parts.iter().map(|part| modulus(body, &part.material))).collect();
    if moduli.iter().all(|&other| other == own) {
        return Vec::new();
    }
    let (spots, pitch) = spots(&body.mesh);
    let directions = (BUDGET / spots.len().max(1)).clamp(DIRECTIONS[0], DIRECTIONS[1]);
    let probe = Probe { body, moduli, spacing, directions };
    let sample = |spot: Spot| {
        let (foot, edge) = (solid.closest_point(spot.position), spot.edges / spot.facets);
        LayerDef {
            position: spot.position.to_array(),
            radius: OVERLAP * pitch * edge,
            compliances: probe.under(foot, spot.area.normalize_or(DVec3::Y), edge),
        }
    };
    spots.into_iter().map(sample).collect()
}

/// A point of the collision mesh, with sums over the facets that it is on.
#[derive(Default)]
struct Spot {
    position: DVec3,
    facets: f64,
    area: DVec3,
    /// Of each facet's mean edge.
    edges: f64,
}

/// The points to sample, and the part of an edge that they are apart.
fn spots(mesh: &BodyMesh) -> (Vec<Spot>, f64) {
    let points: Vec<_> = mesh.hull.vertices.iter().map(|vertex| vertex.sample(&mesh.nodes)).collect();
    let (is_coarse, mut spots) = (points.len() <= COARSE, BTreeMap::<_, Spot>::new());
    for facet in mesh.hull.facets.iter() {
        let simplex = Simplex::new(&points, facet);
        let pairs = facet.iter().flat_map(|&first| facet.iter().map(move |&second| [first, second]));
        for ends in pairs.filter(|[first, second]| first == second || is_coarse && first < second) {
            let spot = spots.entry(ends).or_default();
            spot.position = points[ends[0] as usize].midpoint(points[ends[1] as usize]);
            spot.facets += 1.0;
            spot.area += simplex.area_vector();
            spot.edges += mean_edge(&simplex);
        }
    }
    (spots.into_values().collect(), if is_coarse { 0.5 } else { 1.0 })
}

struct Probe<'b> {
    body: &'b Body,
    /// The body's own, and then each part's.
    moduli: Vec<f64>,
    spacing: f64,
    directions: usize,
}

impl Probe<'_> {
    /// The compliances under a `foot` on the surface, where the edges are `edge` long.
    fn under(&self, foot: DVec3, normal: DVec3, edge: f64) -> [f64; LAYERS] {
        let dimension = self.body.mesh.dimension as i32;
        let radii =
            (0..).map(|shell| self.spacing * REACH[0] * (f64::from(shell) / SHELLS_IN_AN_OCTAVE).exp2());
        let shells: Vec<_> = radii
            .take_while(|&radius| radius < self.spacing * REACH[1])
            .enumerate()
            .map(|(shell, radius)| (radius, self.shares(foot, normal, (shell, radius))))
            .collect();
        let mut last = f64::INFINITY;
        layer_radii(self.spacing, edge).map(|[contact, mask]| {
            // In an incompressible half-space, a load of radius a stores about z² / (r² + a²/4)^D at each point.
            let energy = |radius: f64, load: f64| (radius * radius + load * load / 4.0).powi(-dimension);
            let mut weights = vec![0.0; self.moduli.len()];
            for (radius, shares) in &shells {
                let own = radius.powi(dimension + 2) * (energy(*radius, contact) - energy(*radius, mask));
                weights.iter_mut().zip(shares).for_each(|(weight, share)| *weight += own * share);
            }
            last = (self.moduli[0] / self.mixed(&weights)).min(STEEPEST * last);
            last
        })
    }

    /// Each material's share of a hemisphere under `foot`, weighted by the square of the depth.
    fn shares(&self, foot: DVec3, normal: DVec3, (shell, radius): (usize, f64)) -> Vec<f64> {
        let (parts, mut shares) = (&self.body.parts, vec![0.0; self.moduli.len()]);
        let count =
            if parts.iter().any(|part| part.region.is_near(foot, radius)) { self.directions } else { 1 };
        let (first, second) = normal.any_orthonormal_pair();
        for step in 0..count {
            let part = (step as f64 + 0.5) / count as f64;
            let (depth, aside) = if self.body.mesh.dimension == 2 {
                ((PI * part).sin(), DVec3::Z.cross(normal) * (PI * part).cos())
            } else {
                let (sin, cos) = ((step + shell) as f64 * GOLDEN_ANGLE % TAU).sin_cos();
                (part, (first * cos + second * sin) * (1.0 - part * part).sqrt())
            };
            let point = foot + (aside - normal * depth) * radius;
            let owner = parts.iter().rposition(|part| part.region.contains(point, 0.0));
            shares[owner.map_or(0, |part| part + 1)] += depth * depth;
        }
        let total: f64 = shares.iter().sum();
        shares.into_iter().map(|share| share / total).collect()
    }

    /// The modulus in which round grains of the materials, with those `weights`, disturb the strain by nothing in all.
    fn mixed(&self, weights: &[f64]) -> f64 {
        let eshelby = 2.0 / (self.body.mesh.dimension as f64 + 2.0);
        let excess = |mean: f64| -> f64 {
            let terms = self.moduli.iter().zip(weights);
            terms.map(|(own, weight)| weight * (own - mean) / (mean + eshelby * (own - mean))).sum()
        };
        let bounds =
            self.moduli.iter().fold([f64::MAX, 0.0], |[low, high], &own| [low.min(own), own.max(high)]);
        let [low, _] = (0..32).fold(bounds, |[low, high], _| {
            let middle = (low * high).sqrt();
            if excess(middle) > 0.0 { [middle, high] } else { [low, middle] }
        });
        low
    }
}
