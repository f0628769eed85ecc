//! The four scenes, and a check of each step of their motion that shares no code with the engine's contact
//! or with the planner's gauges. The benchmark runs it on the full-size scenes.

use std::collections::BTreeSet;
use std::path::Path;

use glam::DVec3;
use pliant::core::BodyModel;
use pliant::{BodyArrays, Motion, Scene, Simulation};

use super::overlap::Shell;
use super::shapes::{self, mesh::Mesh, scenery};

pub struct Case {
    pub name: &'static str,
    /// Of the small scene, and of the full-size one. The catheter's is its radius.
    cells: [f64; 2],
    max_turn: f64,
    max_volume_change: f64,
    rigid: fn() -> Mesh<3>,
    has_floor: bool,
}

#[rustfmt::skip]
pub const CASES: [Case; 4] = [
    Case { name: "bear", cells: [0.125, 0.062], max_turn: 10.0, max_volume_change: 0.9, rigid: scenery::tube, has_floor: false },
    Case { name: "snake", cells: [0.1, 0.0287], max_turn: 22.5, max_volume_change: 0.3, rigid: scenery::rocks, has_floor: true },
    Case { name: "fish", cells: [0.2, 0.037], max_turn: 10.0, max_volume_change: 0.1, rigid: scenery::reef, has_floor: true },
    Case { name: "catheter", cells: [0.000675; 2], max_turn: 10.0, max_volume_change: 0.3, rigid: Mesh::default, has_floor: false },
];

/// The largest of all steps.
#[derive(Debug, Default)]
pub struct Worst {
    /// In cells: of any hull's vertex in another solid, and of the scenery's in a hull.
    pub penetration: f64,
    /// Of one element of a body that is led.
    pub volume_change: f64,
    /// Degrees between two segments of a path.
    pub turn: f64,
}

/// In degrees.
pub fn sharpest_turn(path: &[DVec3]) -> f64 {
    path.windows(3).map(|p| (p[1] - p[0]).angle_between(p[2] - p[1]).to_degrees()).fold(0.0, f64::max)
}

pub fn vectors(points: &[[f64; 3]]) -> Vec<DVec3> {
    points.iter().map(|&point| point.into()).collect()
}

impl Case {
    /// Its meshes are written to `folder`.
    pub fn scene(&self, is_small: bool, folder: &Path) -> Scene {
        shapes::write_all(&folder.join("meshes")).unwrap();
        let size = if is_small { "_small" } else { "" };
        let file = format!("{}/../examples/plans/{}{size}.toml", env!("CARGO_MANIFEST_DIR"), self.name);
        Scene::parse(&std::fs::read_to_string(file).unwrap(), folder).unwrap()
    }

    pub fn allows(&self, worst: &Worst) -> bool {
        worst.penetration <= 0.05
            && worst.volume_change <= self.max_volume_change
            && worst.turn <= self.max_turn
    }

    /// Runs the baked paths, which must give the bits that planning gave. `watch` sees each step.
    pub fn replay(
        &self,
        is_small: bool,
        motion: &Motion,
        mut watch: impl FnMut(u64, &mut Simulation),
    ) -> Worst {
        let (baked, rigid) = (motion.bake().unwrap(), (self.rigid)());
        let (models, scenery): (Vec<_>, _) =
            (baked.model().bodies().collect(), Shell::new(&rigid.points, &rigid.cells));
        let mut simulation = Simulation::new(baked.clone()).unwrap();
        let arrays = |simulation: &Simulation| {
            simulation.full_summary().bodies.into_iter().flat_map(|body| body.arrays)
        };
        let (rest, mut worst): (Vec<_>, _) =
            (arrays(&simulation).map(|body| volumes(&body)).collect(), Worst::default());
        for step in 1..=motion.summary().steps {
            assert_eq!(simulation.step(1).non_finite, 0);
            let bodies: Vec<_> = arrays(&simulation).collect();
            let hulls: Vec<_> = models.iter().zip(&bodies).map(|(model, body)| hull(model, body)).collect();
            for (index, (points, shell)) in hulls.iter().enumerate() {
                let others = hulls
                    .iter()
                    .enumerate()
                    .filter(|other| other.0 != index)
                    .map(|(_, other)| other.1.deepest(points));
                let floor = points.iter().filter(|_| self.has_floor).map(|point| -point.y);
                let depth = others
                    .chain(floor)
                    .fold(scenery.deepest(points).max(shell.deepest(&rigid.points)), f64::max);
                worst.penetration = worst.penetration.max(depth / self.cells[usize::from(!is_small)]);
                if motion.plans().iter().any(|plan| plan.body == models[index].name()) {
                    let changes = volumes(&bodies[index])
                        .into_iter()
                        .zip(&rest[index])
                        .map(|(now, rest)| (now / rest - 1.0).abs());
                    worst.volume_change = changes.fold(worst.volume_change, f64::max);
                }
            }
            watch(step, &mut simulation);
        }
        assert_eq!(simulation.summary().hash, motion.summary().hash);
        worst.turn =
            motion.plans().iter().map(|plan| sharpest_turn(&vectors(&plan.path))).fold(0.0, f64::max);
        worst
    }
}

/// Six times each.
fn volumes(body: &BodyArrays) -> Vec<f64> {
    let volume = |corners: &Vec<u32>| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|corner| DVec3::from(body.positions[corners[corner] as usize]));
        (b - a).cross(c - a).dot(d - a)
    };
    body.simplices.iter().map(volume).collect()
}

/// Its vertices, and its surface.
fn hull(model: &BodyModel, body: &BodyArrays) -> (Vec<DVec3>, Shell) {
    let mut points = vectors(&body.positions);
    if let Some(rod) = model.rod_def() {
        // It stays in the plane z = 0.
        let around = |ends: &[DVec3]| {
            let side = (ends[1] - ends[0]).cross(DVec3::Z).normalize();
            [side, -side, DVec3::Z, -DVec3::Z].map(|way| ends[1] + way * rod.radius)
        };
        return (points.windows(2).flat_map(around).collect(), Shell::new(&[], &[]));
    }
    let node = |(node, weight): (u32, f64)| DVec3::from(body.positions[node as usize]) * weight;
    points.extend(model.hull_vertices().iter().map(|anchor| anchor.parts().map(node).iter().sum::<DVec3>()));
    let corners: Vec<usize> = model.hull_facets().map(|corner| corner as usize).collect();
    if let Some(shell) = model.shell_def() {
        return (Vec::new(), wall(&points, corners.as_chunks().0, shell.wall));
    }
    let used = corners.iter().collect::<BTreeSet<_>>().into_iter().map(|&corner| points[corner]).collect();
    (used, Shell::new(&points, corners.as_chunks().0))
}

/// The solid that lies within half a `thickness` of some triangles.
fn wall(points: &[DVec3], triangles: &[[usize; 3]], thickness: f64) -> Shell {
    let mut normals = vec![DVec3::ZERO; points.len()];
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| points[corner]);
        triangle.iter().for_each(|&corner| normals[corner] += (b - a).cross(c - a).normalize());
    }
    let face = |way: f64| {
        points
            .iter()
            .zip(&normals)
            .map(move |(point, normal)| point + normal.normalize_or_zero() * way * thickness)
    };
    let (shift, mut all) = (points.len(), Vec::new());
    let edges: BTreeSet<_> = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    all.extend(triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [c + shift, b + shift, a + shift]]));
    let rim = edges.iter().filter(|&&[a, b]| !edges.contains(&[b, a]));
    all.extend(rim.flat_map(|&[a, b]| [[b, a, a + shift], [b, a + shift, b + shift]]));
    Shell::new(&face(0.5).chain(face(-0.5)).collect::<Vec<_>>(), &all)
}
