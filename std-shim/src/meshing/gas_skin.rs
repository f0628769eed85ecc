//! A closed skin around a gas: a node at each vertex, and a spring along each edge.

use super::materials::MaterialMixer;
use super::springs::Network;
use super::{BodyMesh, MeshSpec, Resolution, Skin, remesh, skins};
use crate::geometry::{Solid, Surface};
use crate::{Error, Result};

/// Nodes by default, in 2-D and in 3-D.
const OUTLINE_NODES: usize = 64;
const SURFACE_NODES: usize = 642;
/// The default wall, as a share of the radius of the ball of the same volume.
const WALL: f64 = 0.02;
/// The user is told if the skin holds less than this share of the shape's volume.
const COARSE: f64 = 0.8;

pub(super) fn mesh(
    solid: &Solid,
    spec: &MeshSpec,
    wall: Option<f64>,
    warnings: &mut Vec<String>,
) -> Result<BodyMesh> {
    let surface = surface(solid, spec.resolution);
    let held = surface.volume() / solid.volume();
    if held < 0.01 {
        return Err(Error::bad_input(format!(
            "the skin is too coarse to hold any gas: it encloses {:.2} % of the shape's volume, and the least \
             is 1 %; raise `nodes`",
            100.0 * held
        )));
    }
    if held < COARSE {
        warnings
            .push(format!("the skin holds only {:.0} % of the shape's volume: raise `nodes`", 100.0 * held));
    }
    let mut mesh = BodyMesh::of_nodes(surface.vertices.clone(), solid, spec);
    mesh.volume = surface.volume() * mesh.thickness;
    let wall = wall.unwrap_or_else(|| WALL * ball_radius(solid));
    let mixer = MaterialMixer::new(solid, spec);
    let mut network = Network::default();
    for (index, nodes) in surface.facets.iter().enumerate() {
        let facet = surface.facet(index);
        if facet.area_vector().length() == 0.0 {
            let place = facet[0];
            return Err(Error::bad_input(format!(
                "the skin has a facet with no area at {place}: set `nodes` to remesh it"
            )));
        }
        let material = mixer.in_simplex(&facet, None);
        let volume = surface.facet_area(index) * wall * mesh.thickness;
        network.add_simplex(nodes, &facet, volume, material.young);
        nodes
            .iter()
            .for_each(|&node| mesh.masses[node as usize] += material.density * volume / nodes.len() as f64);
    }
    mesh.springs = network.into_springs(spec);
    mesh.hull = Skin::of_nodes(surface.facets);
    mesh.seen = solid.seen().map_or_else(|| mesh.hull.clone(), |seen| mesh.locator().skin(seen));
    Ok(mesh)
}

pub(super) fn surface(solid: &Solid, resolution: Resolution) -> Surface {
    match resolution {
        Resolution::Nodes { count, .. } => remesh::with_vertices(solid, count),
        Resolution::Cell(spacing) => skins::hull(solid, spacing),
        Resolution::Default if solid.seen().is_some() => {
            Surface::of_used(&solid.surface().vertices, solid.surface().facets.clone())
        }
        Resolution::Default if solid.dimension() == 2 => remesh::with_vertices(solid, OUTLINE_NODES),
        Resolution::Default => remesh::with_vertices(solid, SURFACE_NODES),
    }
}

fn ball_radius(solid: &Solid) -> f64 {
    let ratio = solid.volume() / std::f64::consts::PI;
    if solid.dimension() == 2 { ratio.sqrt() } else { (0.75 * ratio).cbrt() }
}
