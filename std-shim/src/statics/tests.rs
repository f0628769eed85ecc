//! Each element against the calculus, and the solver against chains of springs.

use std::f64::consts::{PI, TAU};

use glam::{BVec3, DMat3, DVec3};

use super::elements::Inflated;
use super::field::{Field, dot, largest, plus, scaled};
use super::*;
use crate::geometry::{Cells, Simplex};
use crate::meshing::{Anchor, BodyMesh, Material, Skin, Spring};
use crate::scene::{Element, Gas};

fn bare_mesh(dimension: usize, nodes: Field, simplices: Cells) -> BodyMesh {
    let hull =
        Skin { vertices: (0..nodes.len() as u32).map(Anchor::node).collect(), facets: simplices.boundary() };
    let material =
        |k| Material { young: 1.0 + k as f64, poisson: 0.48 - 0.1 * k as f64, density: 1.0, law: 0 };
    let ends =
        |cell: &[u32]| -> Vec<_> { Simplex::edges(cell.len()).iter().map(|e| e.map(|i| cell[i])).collect() };
    BodyMesh {
        voxels: None,
        dimension,
        thickness: if dimension == 2 { 0.5 } else { 1.0 },
        masses: vec![1.0; nodes.len()],
        springs: simplices
            .iter()
            .flat_map(ends)
            .map(|ends| Spring { ends, stiffness: 2.0, damping: 0.0 })
            .collect(),
        materials: (0..simplices.len()).map(material).collect(),
        ownership: Vec::new(),
        fill: vec![0.8; simplices.len()],
        volume: 1.0,
        seen: hull.clone(),
        hull,
        nodes,
        simplices,
    }
}

/// Two simplices of different materials that share a face.
fn pair(dimension: usize) -> BodyMesh {
    let mut nodes = [&[DVec3::ZERO], &DVec3::AXES[..dimension]].concat();
    nodes.push(nodes.iter().sum::<DVec3>() * 0.9);
    let mut simplices = Cells::new(dimension + 1);
    simplices.push(&[0, 1, 2, 3][..=dimension]);
    simplices.push(if dimension == 2 { &[1, 3, 2] } else { &[1, 2, 3, 4] });
    bare_mesh(dimension, nodes, simplices)
}

fn wobble(space: &Space, seed: f64) -> Field {
    let value = |node: usize, axis: usize| {
        if axis < space.dimension { (seed * (3 * node + axis + 1).pow(2) as f64).sin() } else { 0.0 }
    };
    (0..space.nodes.len()).map(|node| DVec3::from_array([0, 1, 2].map(|axis| value(node, axis)))).collect()
}

fn for_every_element(check: impl Fn(&Space, &dyn Elements)) {
    for mesh in [pair(2), pair(3)] {
        let (linear, quadratic) = (Space::linear(&mesh), Space::quadratic(&mesh));
        let gas = Gas { pressure: 0.7, ambient: 0.4, inflate: 0.0, hold: false };
        check(&linear, &Truss::new(&linear, &mesh.springs));
        check(&linear, &Inflated::new(Box::new(Truss::new(&linear, &mesh.springs)), &mesh, gas));
        check(&linear, &Solid::new(&linear, &mesh.materials, None, Element::Linear));
        check(&linear, &Solid::new(&linear, &mesh.materials, None, Element::Mixed));
        check(&quadratic, &Solid::new(&quadratic, &mesh.materials, None, Element::Mixed));
    }
}

fn energy(elements: &dyn Elements, displacement: &[DVec3]) -> f64 {
    elements.energy(displacement, Kinematics::Large, &mut displacement.to_vec())
}

fn turned(space: &Space, displacement: &[DVec3]) -> Field {
    let axis = if space.dimension == 2 { DVec3::Z } else { DVec3::new(0.6, 0.0, 0.8) };
    let rotation = DMat3::from_axis_angle(axis, 2.5);
    space.nodes.iter().zip(displacement).map(|(x, u)| rotation * (*x + *u) - *x).collect()
}

#[test]
fn force_and_stiffness_are_the_derivatives_of_the_energy() {
    for_every_element(|space, elements| {
        let (at, along) = (turned(space, &scaled(&wobble(space, 1.0), 0.08)), wobble(space, 2.0));
        let [before, after] = [-1e-6, 1e-6].map(|step| plus(&at, step, &along));
        let slope = (energy(elements, &after) - energy(elements, &before)) / 2e-6;
        let force = |displacement: &[DVec3]| elements.holding_force(displacement, Kinematics::Large);
        assert!((dot(&force(&at), &along) - slope).abs() < 1e-7);

        let mut product =
            elements.dense_stiffness(&at).map_or(space.zeros(), |g| scaled(&g, dot(&g, &along)));
        elements.add_stiffness_times(&at, &along, &mut product);
        let change = plus(&force(&after), -1.0, &force(&before));
        assert!(largest(&plus(&product, -1.0 / 2e-6, &change)) < 1e-6);
    });
}

#[test]
fn turning_a_strained_body_stores_no_energy() {
    for_every_element(|space, elements| {
        let strained = scaled(&wobble(space, 1.0), 0.08);
        assert!((energy(elements, &strained) - energy(elements, &turned(space, &strained))).abs() < 1e-12);
    });
}

#[test]
fn a_mirrored_solid_stores_the_energy_of_a_stretch_of_minus_one_half() {
    let mesh = pair(3);
    let space = Space::linear(&mesh);
    let solid = Solid::with_lame(&space, [(3.0, 2.0); 2].into_iter(), Element::Mixed);
    let mirrored = turned(&space, &space.nodes.iter().map(|x| DVec3::X * (-1.5 * x.x)).collect::<Field>());
    // μ‖E‖² + λθ²/2, where θ² = (J − 1)²/(1 + 1.5‖E‖²), and both ‖E‖ and 1 − J are 1.5.
    let density = 2.0 * 2.25 + 3.0 / 2.0 * 2.25 / (1.0 + 1.5 * 2.25);
    let (found, expected) = (energy(&solid, &mirrored), density * space.volumes.iter().sum::<f64>());
    assert!((found - expected).abs() < 1e-12, "{found} {expected}");
}

/// Unit masses a unit apart along x, joined by unit springs.
fn chain(count: u32) -> BodyMesh {
    let nodes = (0..count).map(|i| DVec3::X * f64::from(i)).collect();
    let springs = (1..count).map(|i| Spring { ends: [i - 1, i], stiffness: 1.0, damping: 0.0 }).collect();
    BodyMesh { springs, ..bare_mesh(3, nodes, Cells::new(4)) }
}

#[test]
fn a_free_chain_rings_at_its_known_frequencies_and_its_mechanisms_are_left_out() {
    let mesh = chain(40);
    let space = Space::linear(&mesh);
    let truss = Truss::new(&space, &mesh.springs);
    let mut solver = Solver::new(&space, &truss, &[]).unwrap();
    solver.factor(&truss).unwrap();
    assert_eq!(solver.freedoms(), 39);
    for (k, mode) in (1..).zip(lowest_modes(&solver, 5, &mut crate::Silent).unwrap()) {
        let expected = 2.0 * (f64::from(k) * PI / 80.0).sin() / TAU;
        assert!((mode.frequency / expected - 1.0).abs() < 1e-8);
    }
}

#[test]
fn a_chain_carries_a_pull_but_is_a_mechanism_across_it() {
    let mesh = chain(5);
    let space = Space::linear(&mesh);
    let truss = Truss::new(&space, &mesh.springs);
    let held = [BVec3::TRUE, BVec3::FALSE, BVec3::FALSE, BVec3::FALSE, BVec3::TRUE];
    let mut solver = Solver::new(&space, &truss, &held).unwrap();
    solver.factor(&truss).unwrap();
    let at_middle = |force| vec![DVec3::ZERO, DVec3::ZERO, force, DVec3::ZERO, DVec3::ZERO];
    let pulled = solver.equilibrium(&truss, &at_middle(DVec3::X), &space.zeros()).unwrap();
    assert!(pulled[2].distance(DVec3::X) < 1e-12);
    let error = solver.equilibrium(&truss, &at_middle(DVec3::Y), &space.zeros()).unwrap_err();
    assert!(error.to_string().contains("near (2, 0, 0) it can move along the y axis"), "{error}");

    // Sagging by 1.5 stretches each half from 2 to 2.5, for a tension of 1/4.
    let load = at_middle(DVec3::Y * (2.0 * 0.25 * 1.5 / 2.5));
    let sagged =
        Newton::new(&mut solver, &truss).equilibrium(&load, &space.zeros(), &mut crate::Silent).unwrap();
    assert!(sagged[2].distance(DVec3::Y * 1.5) < 1e-8, "{sagged:?}");
}
