//! Normals for smooth shading that keep creases sharp and pass over seams.

use glam::{DVec3, Vec3};

use crate::geometry::{Surface, first_at_same_position};

/// Facets that meet at a larger angle than that of this cosine, 55°, are not blended.
const CREASE_COSINE: f64 = 0.574;
/// Around a vertex with more facets than this, blending costs too much and is left out.
const MAX_FACETS: usize = 256;

/// For each corner of each triangle: the mean by area of the facets there that face nearly its own way.
pub(super) fn at_corners(surface: &Surface) -> Vec<Vec3> {
    let areas: Vec<_> = (0..surface.facets.len()).map(|facet| surface.facet(facet).area_vector()).collect();
    let units: Vec<_> = areas.iter().map(|area| area.normalize_or_zero()).collect();
    let weld = first_at_same_position(&surface.vertices);
    let welded = surface.facets.indices().iter().map(|&vertex| weld[vertex as usize]);
    let mut corners: Vec<(u32, u32)> = welded.zip(0..).collect();
    corners.sort_unstable();
    let mut normals = vec![Vec3::ZERO; corners.len()];
    for around in corners.chunk_by(|a, b| a.0 == b.0) {
        let blended = if around.len() <= MAX_FACETS { around } else { &[] };
        for &(_, corner) in around {
            let own = units[corner as usize / 3];
            let facets = blended.iter().map(|&(_, other)| other as usize / 3);
            let sum: DVec3 = facets.filter(|&f| units[f].dot(own) > CREASE_COSINE).map(|f| areas[f]).sum();
            normals[corner as usize] = sum.normalize_or(own).as_vec3();
        }
    }
    normals
}
