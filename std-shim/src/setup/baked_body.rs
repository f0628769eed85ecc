//! A baked body, turned and moved, as a mesh again.

use glam::DVec3;
use pliant_core::BodyModel;

use super::AsBaked;
use crate::baked::{hull_of, rest_positions, seen_of, simplices_of};
use crate::geometry::Simplex;
use crate::meshing::{Anchor, BodyMesh, Material, Skin, Spring};
use crate::scene::PlacedShape;
use crate::sorting::SortByNumber;

/// A further corner of a probe's simplex must stand this far from the others, over its distance from the
/// first.
const MIN_SINE: f64 = 0.3;

/// `material` stands in for the one that the model does not record.
pub(super) fn mesh(model: &BodyModel, placed: &PlacedShape, material: Material) -> BodyMesh {
    let nodes: Vec<_> =
        rest_positions(model).iter().map(|&node| placed.rotation * node + placed.position).collect();
    let simplices = simplices_of(model, placed.dimension);
    let covered: f64 = simplices.iter().map(|corners| Simplex::new(&nodes, corners).volume()).sum();
    let springs = (0..model.springs()).filter_map(|spring| model.spring(spring));
    BodyMesh {
        dimension: placed.dimension,
        thickness: model.thickness(),
        masses: (0..model.nodes()).filter_map(|node| model.node_mass(node)).collect(),
        springs: springs.map(|(ends, stiffness, damping)| Spring { ends, stiffness, damping }).collect(),
        materials: vec![
            Material { density: model.mass() / model.rest_volume(), ..material };
            simplices.len()
        ],
        ownership: Vec::new(),
        fill: vec![model.rest_volume() / (covered * model.thickness()); simplices.len()],
        voxels: None,
        volume: model.rest_volume(),
        hull: hull(model, placed.dimension),
        seen: seen_of(model, placed.dimension),
        nodes,
        simplices,
    }
}

/// The baked collision mesh. That of a solid keeps only the vertices that its facets use.
fn hull(model: &BodyModel, dimension: usize) -> Skin {
    let mut hull = hull_of(model, dimension);
    if model.gas_def().is_none() && !hull.facets.is_empty() {
        hull.vertices = hull.facets.compact().iter().map(|&vertex| hull.vertices[vertex as usize]).collect();
    }
    hull
}

pub(super) fn as_baked(model: &BodyModel) -> AsBaked {
    AsBaked {
        touching: (0..model.nodes()).map(|node| model.touches(node)).collect(),
        limits: (0..model.springs()).filter_map(|spring| model.spring_limits(spring)).collect(),
    }
}

/// Embeds a point in a simplex of its nearest nodes, for a solid that was baked without its simplices.
pub(super) fn among_nearest_nodes(mesh: &BodyMesh, at: DVec3) -> Option<Anchor> {
    let mut order: Vec<u32> = (0..mesh.nodes.len() as u32).collect();
    let place = |node: u32| mesh.nodes[node as usize];
    order.sort_by_number(|&node| place(node).distance(at));
    let mut corners = vec![order[0]];
    let mut axes = Vec::<DVec3>::new();
    for &node in &order[1..] {
        let way = place(node) - place(order[0]);
        let aside = axes.iter().fold(way, |rest, &axis| rest.reject_from_normalized(axis));
        if axes.len() < mesh.dimension && aside.length() > MIN_SINE * way.length() {
            corners.push(node);
            axes.push(aside.normalize());
        }
    }
    (axes.len() == mesh.dimension)
        .then(|| Anchor::weighted(&corners, Simplex::new(&mesh.nodes, &corners).weights(at)))
}
