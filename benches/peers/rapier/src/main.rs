//! Times one scene in rapier: `SCENE MODEL SUBSTEPS EXTRA_SWEEPS CG_ITERATIONS`.
//! SCENE is block, ball, beam or pile; MODEL is volume, corotational or fem.

use cpu_time::ProcessTime;
use rapier3d::prelude::*;

const FRAMES: usize = 180;

/// Lumps a density of 1000 onto the nodes, a quarter of each tetrahedron to each corner.
fn cuboid(centre: Vector, half_size: Vector, [x, y, z]: [usize; 3], young: f32) -> SoftBodyBuilder {
    let mut body = SoftBodyBuilder::cuboid(centre, half_size, x, y, z);
    let mut masses = vec![0.0; body.positions.len()];
    for cell in &body.cells {
        let [p, q, r, s] = cell.map(|node| body.positions[node as usize]);
        let volume = (q - p).cross(r - p).dot(s - p).abs() / 6.0;
        cell.iter().for_each(|&node| masses[node as usize] += 250.0 * volume);
    }
    body.material.young_modulus = young;
    body.masses(masses)
}

fn bodies(scene: &str) -> Vec<SoftBodyBuilder> {
    match scene {
        // The default contact skin is half a cell.
        "block" => vec![cuboid(Vector::Y * 0.55, Vector::splat(0.5), [11; 3], 1e6)],
        "ball" => vec![SoftBodyBuilder::sphere(Vector::Y, 0.5, 3).mass(10.0).volume_factor(1.05)],
        "beam" => {
            let beam = cuboid(Vector::ZERO, Vector::new(0.2, 0.02, 0.02), [41, 5, 5], 5e6);
            vec![beam.pinned_particles(0..25).linear_damping(5.0).no_surface_collider()]
        }
        _ => (0..20u8)
            .map(|index| {
                let (layer, part) = (index / 4, |count: u8, size: f32| f32::from(count) * size);
                let x = part(index % 2, 0.25) + part(layer % 2, 0.06);
                let z = part(index / 2 % 2, 0.25) + part(layer % 3, 0.04);
                cuboid(Vector::new(x, 0.15 + part(layer, 0.25), z), Vector::splat(0.1), [5; 3], 1e5)
            })
            .collect(),
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (scene, model) = (arguments[0].as_str(), arguments[1].as_str());
    let [substeps, sweeps, iterations] = [2, 3, 4].map(|at| arguments[at].parse().expect("a count"));

    let mut world = PhysicsWorld::new();
    world.integration_parameters.num_solver_iterations = substeps;
    world.integration_parameters.soft_bodies.fem.max_linear_iterations = iterations;
    if scene != "beam" {
        let floor = ColliderBuilder::cuboid(50.0, 0.5, 50.0).translation(Vector::Y * -0.5);
        world.insert(RigidBodyBuilder::fixed(), floor);
    }
    let mut handles = Vec::new();
    for mut body in bodies(scene) {
        if model != "volume" {
            body = body.cell_model(SoftBodyCellModel::Corotational);
        }
        if model == "fem" {
            body = body.solver(SoftBodySolver::Fem);
        }
        handles.push(world.insert_soft_body(body.can_sleep(false).additional_pgs_iterations(sweeps)));
    }
    if scene == "block" {
        (0..30).for_each(|_| world.step());
    }

    let (start, mut probe) = (ProcessTime::now(), 0.0);
    for frame in 0..FRAMES {
        world.step();
        if frame + 30 >= FRAMES {
            let heights =
                || handles.iter().flat_map(|&body| world.soft_bodies[body].particle_positions()).map(|p| p.y);
            probe += match scene {
                "beam" => -heights().skip(1000).sum::<f32>() / 25.0,
                _ => heights().fold(f32::MIN, f32::max) - heights().fold(f32::MAX, f32::min),
            } / 30.0;
        }
    }
    let cost = start.elapsed().as_secs_f64() * 60.0 / FRAMES as f64;
    let count =
        |body: &SoftBody| if body.edges().is_empty() { body.cells().len() } else { body.edges().len() };
    let elements: usize = handles.iter().map(|&body| count(&world.soft_bodies[body])).sum();
    let probe = if probe.is_finite() { (probe * 1e3).to_string() } else { "null".into() };
    println!(r#"{{"substeps":{substeps},"elements":{elements},"probe_mm":{probe},"cost":{cost}}}"#);
}
