//! A body as its plan sees it: how wide it is, which point leads it, and how hard it may be pushed.

use glam::{DMat3, DVec3};

use super::obstacle::outline;
use crate::Result;
use crate::meshing::BodyMesh;
use crate::scene::PlanSpec;
use crate::setup::{Body, Guide, Selection};
use crate::sorting::SortByNumber;
use crate::statics::dense::eigenpairs;

/// The default threshold, as a part of the body's width.
const THRESHOLD: f64 = 0.1;
/// By default a guide pushes at most as hard as would shorten the body by this part.
const STRONGEST_STRAIN: f64 = 0.3;
/// The frequency of the pull on each node, as a part of the speed of sound over the half width. It is far
/// stiffer than the body is in bending, and far softer than it is across.
const NODE_PULL: f64 = 0.2;

pub(super) struct Agent {
    /// The body's longest side. The next two fields are half of its middle and shortest sides, which are the
    /// same in 2-D.
    pub(super) length: f64,
    pub(super) half_width: f64,
    pub(super) half_depth: f64,
    /// Where the path starts, and how far that is above the body's lowest point.
    pub(super) start: DVec3,
    pub(super) height: f64,
    /// The other end of a body whose nodes follow one another.
    pub(super) tail: Option<DVec3>,
    /// The guide's settings. Its path is filled in later.
    pub(super) guide: Guide,
}

impl Agent {
    pub(super) fn new(
        spec: &PlanSpec,
        body: &Body,
        gravity: DVec3,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mesh = &body.mesh;
        let points = outline(&body.mesh, &body.mesh.nodes);
        let sides = sides(&points, mesh.dimension);
        let length = sides[0].1;
        if length <= 0.0 {
            return Err(spec
                .place
                .error(format!("body `{}` has no size to plan by", body.name), "give it a shape"));
        }
        let [half_width, half_depth] = [1, mesh.dimension - 1]
            .map(|side| (sides[side].1 / 2.0 + body.half_thickness()).max(1e-4 * length));
        let nodes = match &spec.control {
            Some(control) => Selection::new(control, body, warnings)?.nodes(control, body)?,
            None => (0..mesh.nodes.len() as u32).collect(),
        };
        let ends =
            spec.per_node.then(|| ends(mesh, sides[0].0, spec.goal_node.unwrap_or(spec.waypoints[0].0)));
        let goal_node = ends.map(|[_, head]| head).or(spec.goal_node).map(|point| nearest_node(mesh, point));
        let leader = goal_node.map_or_else(|| centre(mesh, &nodes), |node| mesh.nodes[node as usize]);
        let start = ends.map_or(leader, |[_, head]| head);

        let speed = spec.speed.unwrap_or(length);
        let threshold = spec.threshold.unwrap_or(2.0 * THRESHOLD * half_width);
        let (mass, modulus_times_volume): (f64, f64) = (mesh.masses.iter().sum(), modulus_times_volume(body));
        let together = 2.0 * speed / threshold;
        let own_force = STRONGEST_STRAIN * modulus_times_volume / length;
        let other_forces = 2.0 * mass * (gravity.length() + speed * (body.drag + together / 4.0));
        let guide = Guide {
            body: spec.body,
            path: Vec::new(),
            reserve: 0,
            nodes,
            goal_node,
            per_node: spec.per_node,
            on_ground: spec.on_ground,
            speed,
            threshold,
            frequency: if spec.per_node {
                NODE_PULL * (modulus_times_volume / mass).sqrt() / half_width
            } else {
                together
            },
            max_force: spec.max_force.unwrap_or(own_force + other_forces),
        };
        let up = super::up(gravity);
        let height = points.iter().map(|&point| (start - point).dot(up)).fold(0.01 * half_depth, f64::max);
        Ok(Self { length, half_width, half_depth, start, height, tail: ends.map(|[tail, _]| tail), guide })
    }
}

/// The direction and the length of each side of a box around the points, the longest first. Its axes are the
/// world's or the principal ones, whichever fit more tightly: a cube's principal axes are any.
fn sides(points: &[DVec3], dimension: usize) -> Vec<(DVec3, f64)> {
    let mean = points.iter().sum::<DVec3>() / points.len() as f64;
    let spread = |row, column| points.iter().map(|&point| (point - mean)[row] * (point - mean)[column]).sum();
    let principal = eigenpairs(dimension, &spread);
    let padded = |axis: &[f64]| DVec3::from_array([0, 1, 2].map(|at| axis.get(at).copied().unwrap_or(0.0)));
    let measured = |axis: DVec3| {
        let [low, high] = span(points, axis);
        (axis, high - low)
    };
    let turned: Vec<_> = principal.iter().map(|(_, axis)| measured(padded(axis))).collect();
    let upright: Vec<_> = (0..dimension).map(|axis| measured(DMat3::IDENTITY.col(axis))).collect();
    let perimeter = |sides: &[(DVec3, f64)]| sides.iter().map(|side| side.1).sum::<f64>();
    let mut sides = if perimeter(&turned) < 0.99 * perimeter(&upright) { turned } else { upright };
    sides.sort_by_number(|&(_, length)| -length);
    sides
}

fn span(points: &[DVec3], axis: DVec3) -> [f64; 2] {
    points
        .iter()
        .map(|point| point.dot(axis))
        .fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)])
}

/// The tail and the head on the body's axis. The head is the nearer to `toward`.
fn ends(mesh: &BodyMesh, axis: DVec3, toward: DVec3) -> [DVec3; 2] {
    let centre = centre(mesh, &(0..mesh.nodes.len() as u32).collect::<Vec<_>>());
    let [low, high] = span(&mesh.nodes, axis).map(|at| centre + axis * (at - centre.dot(axis)));
    if low.distance(toward) < high.distance(toward) { [high, low] } else { [low, high] }
}

fn centre(mesh: &BodyMesh, nodes: &[u32]) -> DVec3 {
    let weighted =
        nodes.iter().map(|&node| mesh.nodes[node as usize].extend(1.0) * mesh.masses[node as usize]);
    weighted.sum::<glam::DVec4>().project()
}

fn nearest_node(mesh: &BodyMesh, point: DVec3) -> u32 {
    let gaps = (0..).zip(&mesh.nodes).map(|(index, node)| (node.distance(point), index));
    gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, index)| index)
}

/// Young's modulus times volume, in joules, or what springs or a gas give in its place.
fn modulus_times_volume(body: &Body) -> f64 {
    let mesh = &body.mesh;
    let stretch = |spring: &crate::meshing::Spring| {
        spring.stiffness
            * mesh.nodes[spring.ends[0] as usize].distance_squared(mesh.nodes[spring.ends[1] as usize])
    };
    match (body.gas, body.material) {
        (Some(gas), _) => (gas.pressure + gas.ambient).abs() * mesh.volume,
        (None, Some(material)) if mesh.volume > 0.0 => material.young * mesh.volume,
        _ => mesh.springs.iter().map(stretch).sum::<f64>() / (3 * mesh.dimension - 3) as f64,
    }
}
