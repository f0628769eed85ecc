//! Shapes, checks and a small truss solver that the mesher's tests share.

mod borders;
mod delaunay;
mod gas_skin;
mod lattice;
mod published;
mod refinement;

use std::collections::BTreeMap;

use glam::{DQuat, DVec2, DVec3};

use super::*;
use crate::geometry::{Primitive, Simplex, Surface};
use crate::progress::Silent;

const RUBBER: Material = Material { young: 1e6, poisson: 0.25, density: 1000.0, law: 0 };

fn spec(kind: MeshKind, resolution: Resolution) -> MeshSpec {
    MeshSpec { resolution, ..MeshSpec::new(kind, RUBBER) }
}

fn mesh(solid: &Solid, spec: &MeshSpec) -> BodyMesh {
    mesh_body(solid, spec, &mut Vec::new(), &mut Silent).unwrap()
}

fn shape(primitive: Primitive, dimension: usize) -> Solid {
    Solid::primitive(primitive, dimension).unwrap()
}

/// With its low corner at `low`.
fn block(low: DVec3, size: DVec3, dimension: usize) -> Solid {
    shape(Primitive::Box { size }, dimension).placed(DVec3::ONE, DQuat::IDENTITY, low + size / 2.0)
}

/// An L of area 3, less a square hole of area 0.16.
fn bracket() -> Solid {
    let border = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]].map(DVec2::from);
    let hole = [[0.3, 0.3], [0.7, 0.3], [0.7, 0.7], [0.3, 0.7]].map(DVec2::from);
    Solid::polygon(&border, &[hole.to_vec()]).unwrap()
}

fn at_rest(mesh: &BodyMesh, skin: &Skin) -> Surface {
    skin.surface(&mesh.nodes)
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!((actual / expected - 1.0).abs() <= relative, "{actual} is not within {relative} of {expected}");
}

#[track_caller]
fn assert_closed(facets: &Cells) {
    let mut balance = BTreeMap::new();
    for facet in facets.iter() {
        let sides = match *facet {
            [a, b] => vec![([a, a], 1), ([b, b], -1)],
            _ => (0..3)
                .map(|i| (facet[i], facet[(i + 1) % 3]))
                .map(|(a, b)| ([a.min(b), a.max(b)], if a < b { 1 } else { -1 }))
                .collect(),
        };
        sides.into_iter().for_each(|(side, sign)| *balance.entry(side).or_insert(0) += sign);
    }
    assert!(!facets.is_empty() && balance.values().all(|&sum| sum == 0));
}

/// The number of pieces that shared faces hold together, after checking all that any solid mesh promises.
#[track_caller]
fn sound_pieces(mesh: &BodyMesh) -> usize {
    assert!(mesh.masses.iter().all(|&mass| mass > 0.0));
    assert!(mesh.springs.iter().all(|spring| spring.stiffness > 0.0));
    assert!(mesh.fill.iter().all(|&fill| fill > 0.0 && fill <= 1.0));
    assert!(mesh.simplices.iter().all(|nodes| Simplex::new(&mesh.nodes, nodes).volume() > 0.0));
    assert_closed(&mesh.hull.facets);
    let mut pieces = union_find::UnionFind::new(mesh.simplices.len());
    for (simplex, across) in mesh.simplices.neighbours().iter().enumerate() {
        across.iter().flatten().for_each(|&other| pieces.join(simplex, other as usize));
    }
    (0..mesh.simplices.len()).filter(|&simplex| pieces.of(simplex) == simplex).count()
}

/// Small displacements of the springs, by conjugate gradients. `free` is 0 along a node's held axes, else 1.
fn settle(mesh: &BodyMesh, forces: &[DVec3], free: impl Fn(DVec3) -> DVec3) -> Vec<DVec3> {
    let held = |field: &[DVec3]| -> Vec<DVec3> {
        field.iter().zip(&mesh.nodes).map(|(&v, &at)| v * free(at)).collect()
    };
    let dot = |a: &[DVec3], b: &[DVec3]| -> f64 { a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum() };
    let (mut moved, mut residual) = (vec![DVec3::ZERO; forces.len()], held(forces));
    let (mut direction, goal) = (residual.clone(), 1e-12 * dot(&residual, &residual));
    for _ in 0..5000 {
        let before = dot(&residual, &residual);
        if before < goal {
            return moved;
        }
        let mut response = vec![DVec3::ZERO; forces.len()];
        for spring in &mesh.springs {
            let [a, b] = spring.ends.map(|end| end as usize);
            let pull =
                (direction[a] - direction[b]).project_onto(mesh.nodes[a] - mesh.nodes[b]) * spring.stiffness;
            response[a] += pull;
            response[b] -= pull;
        }
        let response = held(&response);
        let step = before / dot(&direction, &response);
        for node in 0..forces.len() {
            moved[node] += direction[node] * step;
            residual[node] -= response[node] * step;
        }
        let turn = dot(&residual, &residual) / before;
        direction
            .iter_mut()
            .zip(&residual)
            .for_each(|(direction, &residual)| *direction = residual + *direction * turn);
    }
    panic!("the springs do not settle");
}

/// The displacements of the far end's hull vertices, under a traction of 1 N in all along x.
fn pull_far_end(mesh: &BodyMesh, length: f64, free: impl Fn(DVec3) -> DVec3) -> Vec<DVec3> {
    let hull = at_rest(mesh, &mesh.hull);
    let end: Vec<usize> =
        (0..hull.facets.len()).filter(|&at| hull.facet(at).iter().all(|p| p.x > length - 1e-9)).collect();
    let area: f64 = end.iter().map(|&facet| hull.facet_area(facet)).sum();
    let anchors = |facet: usize| hull.facets[facet].iter().map(|&vertex| mesh.hull.vertices[vertex as usize]);
    let mut forces = vec![DVec3::ZERO; mesh.nodes.len()];
    for &facet in &end {
        for (node, weight) in anchors(facet).flat_map(|anchor| anchor.nodes.into_iter().zip(anchor.weights)) {
            forces[node as usize].x += weight * hull.facet_area(facet) / area / mesh.dimension as f64;
        }
    }
    let moved = settle(mesh, &forces, free);
    end.iter().flat_map(|&facet| anchors(facet)).map(|anchor| anchor.sample(&moved)).collect()
}

fn clamped(node: DVec3) -> DVec3 {
    DVec3::splat(f64::from(node.x > 1e-9))
}

fn on_rollers(node: DVec3) -> DVec3 {
    clamped(node).with_y(1.0).with_z(1.0)
}
