//! Gives each simplex that lies on one side of every border that side's material. Flat faces between nodes on a
//! curved border cut volume off the part, so those nodes are moved out until it is made up.

use glam::DVec3;

use crate::geometry::{Simplex, SimplexMesh};
use crate::meshing::borders::{Borders, Owner, Sides};
use crate::meshing::materials::{MaterialMixer, Ownership};

/// The least share of a simplex that must truly be of the material that it is given: with a corner on a
/// border, and without.
const MAJORITY: f64 = 0.5;
const NEARLY_ALL: f64 = 0.99;
/// A part whose volume would be farther off than this is too small for the mesh, and is mixed by volume.
const VOLUME_ERROR: f64 = 0.04;
/// In spacings: the least and the greatest move of a node.
const LEAST_MOVE: f64 = 1e-3;
const GREATEST_MOVE: f64 = 0.25;
/// A move leaves the thinnest simplex at its node this share of its fatness.
const FATNESS_KEPT: f64 = 0.8;

/// The ownership of each simplex. `sides` and `spacings` are those of the nodes.
pub(super) fn assign(
    mesh: &mut SimplexMesh,
    borders: Borders,
    mixer: &MaterialMixer,
    sides: &[Sides],
    spacings: &[f64],
) -> Vec<Ownership> {
    let of_simplex = |corners: &[u32]| {
        let is_at_border = corners.iter().any(|&node| sides[node as usize].is_border());
        let least = if is_at_border { MAJORITY } else { NEARLY_ALL };
        let samples = mixer.owners_in_simplex(&Simplex::new(&mesh.nodes, corners));
        let owner = Sides::shared(sides, corners).find(|&owner| share(&samples, owner) > least);
        owner.map_or(Ownership::ByVolume, Ownership::Whole)
    };
    let mut ownership: Vec<Ownership> = mesh.simplices.iter().map(of_simplex).collect();
    restore_volumes(mesh, borders, &ownership, spacings);
    mix_small_parts(mesh, mixer, borders.parts.len(), &mut ownership);
    ownership
}

fn share(samples: &[Owner], owner: Owner) -> f64 {
    samples.iter().filter(|&&own| own == owner).count() as f64 / samples.len() as f64
}

/// Moves each inner node of a border along its normal, by its share of the volume that its faces cut off.
fn restore_volumes(mesh: &mut SimplexMesh, borders: Borders, ownership: &[Ownership], spacings: &[f64]) {
    let mut stars = vec![Vec::new(); mesh.nodes.len()];
    let mut is_outer = vec![false; mesh.nodes.len()];
    let mut losses = vec![(DVec3::ZERO, 0.0); mesh.nodes.len()];
    for (simplex, across) in mesh.simplices.neighbours().iter().enumerate() {
        let corners = &mesh.simplices[simplex];
        corners.iter().for_each(|&node| stars[node as usize].push(simplex));
        for (face, other) in Simplex::faces(corners.len()).iter().zip(across) {
            let nodes = face.iter().map(|&corner| corners[corner] as usize);
            match (ownership[simplex], other.map(|other| ownership[other as usize])) {
                (_, None) => nodes.for_each(|node| is_outer[node] = true),
                (Ownership::Whole(Some(part)), Some(Ownership::Whole(beyond))) if Some(part) > beyond => {
                    let face = Simplex::of(nodes.clone().map(|node| mesh.nodes[node]));
                    let loss = volume_cut_off(&face, borders, part);
                    for node in nodes {
                        losses[node].0 += face.area_vector();
                        losses[node].1 += loss;
                    }
                }
                _ => {}
            }
        }
    }
    for (node, &(normal, loss)) in losses.iter().enumerate().filter(|node| !is_outer[node.0]) {
        let step = normal * loss / normal.length_squared();
        if step.is_finite() && step.length() > LEAST_MOVE * spacings[node] {
            shift(mesh, node, &stars[node], step.clamp_length_max(GREATEST_MOVE * spacings[node]));
        }
    }
}

/// The volume between a face and the part's surface, if the gap between them is quadratic.
fn volume_cut_off(face: &Simplex, borders: Borders, part: usize) -> f64 {
    let middles = Simplex::edges(face.len()).iter().map(|&[a, b]| face[a].midpoint(face[b]));
    let gaps: DVec3 = middles.map(|middle| borders.parts[part].region.closest_point(middle) - middle).sum();
    gaps.dot(face.area_vector()) * if face.len() == 2 { 2.0 / 3.0 } else { 1.0 / 3.0 }
}

/// Moves a node by as much of `step` as the simplices of its `star` allow.
fn shift(mesh: &mut SimplexMesh, node: usize, star: &[usize], step: DVec3) {
    let worst = |mesh: &SimplexMesh| {
        star.iter().map(|&simplex| mesh.simplex(simplex).fatness(0.0)).fold(f64::INFINITY, f64::min)
    };
    let start = mesh.nodes[node];
    let least = FATNESS_KEPT * worst(mesh);
    for share in [1.0, 0.75, 0.5, 0.25, 0.0] {
        mesh.nodes[node] = start + step * share;
        if worst(mesh) >= least {
            return;
        }
    }
}

fn mix_small_parts(mesh: &SimplexMesh, mixer: &MaterialMixer, parts: usize, ownership: &mut [Ownership]) {
    let mut volumes = vec![0.0; parts];
    let mut errors = vec![0.0; parts];
    let mut touched = vec![Vec::new(); parts];
    for (index, &own) in ownership.iter().enumerate() {
        let simplex = mesh.simplex(index);
        let samples = mixer.owners_in_simplex(&simplex);
        let given = if let Ownership::Whole(owner) = own { &[owner][..] } else { &samples };
        let mut present: Vec<usize> = samples.iter().chain(given).flatten().copied().collect();
        present.sort_unstable();
        present.dedup();
        for part in present {
            let true_share = share(&samples, Some(part));
            volumes[part] += simplex.volume() * true_share;
            errors[part] += simplex.volume() * (share(given, Some(part)) - true_share);
            touched[part].push(index);
        }
    }
    for part in (0..parts).filter(|&part| errors[part].abs() > VOLUME_ERROR * volumes[part]) {
        touched[part].iter().for_each(|&simplex| ownership[simplex] = Ownership::ByVolume);
    }
}
