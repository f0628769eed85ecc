//! The borders between a body's materials: which materials meet at a point, and where a line crosses from one
//! to another. A part's surface is no border where a later part covers it, or where it is the body's own.

use glam::DVec3;

use super::Part;
use crate::geometry::Solid;

/// A point this near to a border lies on it, as a share of the body's size. Mesh files hold `f32`.
const ON_BORDER: f64 = 2e-6;
/// Half of the directions in which the materials around a point are looked for. None lies in a plane of the axes.
const PROBES: [[f64; 3]; 7] = [
    [0.6, 0.5, 0.7],
    [-0.7, 0.6, 0.5],
    [0.5, -0.7, 0.6],
    [0.7, 0.5, -0.6],
    [1.0, 0.2, -0.25],
    [-0.25, 1.0, 0.2],
    [0.2, -0.25, 1.0],
];
const BISECTIONS: usize = 40;

/// The part that a point belongs to, if any. Of two owners, the greater one's surface is their border.
pub(super) type Owner = Option<usize>;

/// The owners that meet at a point, in order: one, or several on a border.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Sides(Vec<Owner>);

impl Sides {
    pub(super) fn is_border(&self) -> bool {
        self.0.len() > 1
    }

    /// The part on whose surface the point lies, if exactly two materials meet there.
    pub(super) fn border_of(&self) -> Option<usize> {
        if let [_, part] = self.0[..] { part } else { None }
    }

    /// Whether a line between the two points need not cross a border.
    pub(super) fn meets(&self, other: &Self) -> bool {
        self.0.iter().any(|owner| other.0.contains(owner))
    }

    /// The owners that all these nodes touch. An element with none straddles a border.
    pub(super) fn shared<'a>(sides: &'a [Self], nodes: &'a [u32]) -> impl Iterator<Item = Owner> + 'a {
        let at_all = |owner: &Owner| nodes[1..].iter().all(|&node| sides[node as usize].0.contains(owner));
        sides[nodes[0] as usize].0.iter().copied().filter(at_all)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Borders<'a> {
    pub(super) solid: &'a Solid,
    pub(super) parts: &'a [Part],
    tolerance: f64,
}

impl<'a> Borders<'a> {
    pub(super) fn new(solid: &'a Solid, parts: &'a [Part]) -> Self {
        Self { solid, parts, tolerance: ON_BORDER * solid.bounds().size().max_element() }
    }

    pub(super) fn owner(&self, point: DVec3) -> Owner {
        self.parts.iter().rposition(|part| part.region.contains(point, 0.0))
    }

    pub(super) fn sides(&self, point: DVec3) -> Sides {
        let mut owners = Vec::new();
        if self.parts.iter().any(|part| part.region.is_near(point, self.tolerance)) {
            let is_deep = self.solid.holds(point, 2.0 * self.tolerance);
            let scale = DVec3::new(1.0, 1.0, f64::from(self.solid.dimension() == 3)) * self.tolerance;
            let steps = PROBES.into_iter().map(|probe| DVec3::from(probe) * scale);
            let probes = steps.flat_map(|step| [point + step, point - step]);
            let within = probes.filter(|&probe| is_deep || self.solid.contains(probe, 0.0));
            owners.extend(within.map(|probe| self.owner(probe)));
            owners.sort_unstable();
            owners.dedup();
        }
        if owners.is_empty() {
            owners.push(self.owner(point));
        }
        Sides(owners)
    }

    /// Whether a border runs between the points, and through neither.
    pub(super) fn separates(&self, a: DVec3, b: DVec3) -> bool {
        !self.parts.is_empty() && !self.sides(a).meets(&self.sides(b))
    }

    /// Where a border crosses the line between two points, as `project` lays that line on the body's surface.
    pub(super) fn crossing(&self, ends: [DVec3; 2], project: &dyn Fn(DVec3) -> DVec3) -> Option<DVec3> {
        let [mut from, mut to] = ends;
        let start = self.sides(project(from));
        if start.meets(&self.sides(project(to))) {
            return None;
        }
        for _ in 0..BISECTIONS {
            let middle = from.midpoint(to);
            let point = project(middle);
            let sides = self.sides(point);
            if !sides.meets(&start) {
                to = middle;
            } else if sides.is_border() && sides != start {
                return Some(point);
            } else {
                from = middle;
            }
        }
        None
    }
}
