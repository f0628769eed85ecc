//! New points around a 2-D shape: its corners, and even steps between them.

use glam::{DVec2, DVec3};

use super::Spacing;
use crate::geometry::{Surface, outline};
use crate::meshing::borders::Borders;
use crate::sorting::SortByNumber;

/// A vertex is a corner if the outline turns by more than this, in radians.
const CORNER: f64 = 0.35;
/// In steps: how near to the end of a run a border may cut it.
const SHORTEST_RUN: f64 = 0.4;

/// The outline from one corner to the next.
struct Run {
    ring: usize,
    /// Points along it, each with the number of wanted steps from its start.
    path: Vec<(DVec3, f64)>,
    steps: usize,
}

/// Resamples an outline. With a `count` it has that many points in all, but at least three in each loop.
/// It has a point wherever a border meets it.
pub(super) fn resample(borders: Borders, spacing: Spacing, count: Option<usize>) -> Surface {
    let solid = borders.solid;
    let rings = rings(solid.surface());
    let mut turns: Vec<f64> =
        rings.iter().flat_map(|ring| (0..ring.len()).map(|at| turn(ring, at))).collect();
    turns.sort_by_number(|turn| -turn);
    // Of more corners than there is room for, the sharpest stay.
    let room = count.unwrap_or_else(|| {
        let steps = |ring: &Vec<DVec3>| trace(ring, 0, ring.len(), spacing).last().map_or(0.0, |end| end.1);
        rings.iter().map(|ring| 4 + (2.0 * steps(ring)) as usize).sum()
    });
    let sharp = turns.get(room).map_or(CORNER, |&turn| CORNER.max(turn + 1e-9));
    let mut runs: Vec<Run> =
        rings.iter().enumerate().flat_map(|(ring, points)| runs(ring, points, sharp, spacing)).collect();
    if !borders.parts.is_empty() {
        runs = runs.into_iter().flat_map(|run| run.cut_at(borders)).collect();
    }
    if let Some(count) = count {
        share_out(&mut runs, count);
    }
    let ring = |runs: &[Run]| -> Vec<DVec2> {
        runs.iter().flat_map(Run::points).map(|point| solid.closest_point(point).truncate()).collect()
    };
    outline(&runs.chunk_by(|a, b| a.ring == b.ring).map(ring).collect::<Vec<_>>())
}

/// The points of an outline, each with whether it is a corner.
pub(super) fn with_corners(surface: &Surface) -> Vec<(DVec3, bool)> {
    let rings = rings(surface);
    rings.iter().flat_map(|ring| (0..ring.len()).map(|at| (ring[at], turn(ring, at) > CORNER))).collect()
}

fn rings(surface: &Surface) -> Vec<Vec<DVec3>> {
    let mut onward = vec![Vec::new(); surface.vertices.len()];
    surface.facets.iter().for_each(|ends| onward[ends[0] as usize].push(ends[1] as usize));
    let mut rings = Vec::new();
    for start in 0..onward.len() {
        let mut ring = Vec::new();
        let mut at = start;
        while let Some(next) = onward[at].pop() {
            ring.push(surface.vertices[at]);
            at = next;
        }
        rings.extend((ring.len() >= 3).then_some(ring));
    }
    rings
}

fn turn(ring: &[DVec3], at: usize) -> f64 {
    let before = ring[(at + ring.len() - 1) % ring.len()];
    let after = ring[(at + 1) % ring.len()];
    (ring[at] - before).angle_between(after - ring[at])
}

fn runs(ring: usize, points: &[DVec3], sharp: f64, spacing: Spacing) -> Vec<Run> {
    let mut corners: Vec<usize> = (0..points.len()).filter(|&at| turn(points, at) > sharp).collect();
    if corners.is_empty() {
        corners.push(0);
    }
    corners.push(corners[0] + points.len());
    let run = |ends: &[usize]| {
        let path = trace(points, ends[0], ends[1], spacing);
        // A curved run gets a step for each sixth of a turn, so that a small hole stays open.
        let bend: f64 = (ends[0] + 1..ends[1]).map(|at| turn(points, at % points.len())).sum();
        let steps = path[path.len() - 1].1.max(bend.min(6.3)).round() as usize;
        Run { ring, path, steps: steps.max(3usize.div_ceil(corners.len() - 1)) }
    };
    corners.windows(2).map(run).collect()
}

fn trace(ring: &[DVec3], from: usize, to: usize, spacing: Spacing) -> Vec<(DVec3, f64)> {
    let mut path = vec![(ring[from], 0.0)];
    for at in from..to {
        let start = ring[at % ring.len()];
        let end = ring[(at + 1) % ring.len()];
        let parts = (2.0 * start.distance(end) / spacing(start)).ceil().max(1.0);
        for part in 1..=parts as usize {
            let piece = [0.5, 0.0].map(|back| start.lerp(end, (part as f64 - back) / parts));
            extend(&mut path, piece, start.distance(end) / parts, spacing);
        }
    }
    path
}

/// Adds a piece of this `length` to a path, in halves where the spacing is finer than it.
fn extend(path: &mut Vec<(DVec3, f64)>, [middle, end]: [DVec3; 2], length: f64, spacing: Spacing) {
    let (start, before) = path[path.len() - 1];
    let steps = length / spacing(middle);
    if steps > 0.6 {
        extend(path, [start.midpoint(middle), middle], length / 2.0, spacing);
        extend(path, [middle.midpoint(end), end], length / 2.0, spacing);
    } else {
        path.push((end, before + steps));
    }
}

/// Takes steps from the runs where they are shortest, or adds them where they are longest.
fn share_out(runs: &mut [Run], count: usize) {
    let mut in_ring = vec![0; runs.last().map_or(0, |run| run.ring + 1)];
    runs.iter().for_each(|run| in_ring[run.ring] += run.steps);
    let total: usize = in_ring.iter().sum();
    for _ in count..total {
        let spare = runs.iter_mut().filter(|run| run.steps > 1 && in_ring[run.ring] > 3);
        let Some(run) = spare.min_by(|a, b| a.stride(-1.0).total_cmp(&b.stride(-1.0))) else { return };
        run.steps -= 1;
        in_ring[run.ring] -= 1;
    }
    for _ in total..count {
        if let Some(run) = runs.iter_mut().max_by(|a, b| a.stride(0.0).total_cmp(&b.stride(0.0))) {
            run.steps += 1;
        }
    }
}

impl Run {
    /// Divides it where it passes from one material to another.
    fn cut_at(self, borders: Borders) -> Vec<Self> {
        let total = self.path[self.path.len() - 1].1;
        let mut paths = Vec::new();
        let mut path = vec![self.path[0]];
        for pair in self.path.windows(2) {
            let [(from, before), (to, after)] = [pair[0], pair[1]];
            let crossing = borders.crossing([from, to], &|point| borders.solid.closest_point(point));
            let along = |point: DVec3| {
                before + (after - before) * (from.distance(point) / from.distance(to)).min(1.0)
            };
            let cut =
                crossing.or(borders.sides(to).is_border().then_some(to)).map(|point| (point, along(point)));
            if let Some(cut) = cut.filter(|cut| (cut.1 - path[0].1).min(total - cut.1) > SHORTEST_RUN) {
                path.push(cut);
                paths.push(std::mem::replace(&mut path, vec![cut]));
            }
            path.push((to, after));
        }
        paths.push(path);
        let run = |path: Vec<(DVec3, f64)>| {
            let start = path[0].1;
            let share = (path[path.len() - 1].1 - start) / total;
            let steps = ((share * self.steps as f64).round() as usize).max(1);
            Self {
                ring: self.ring,
                path: path.iter().map(|&(point, at)| (point, at - start)).collect(),
                steps,
            }
        };
        paths.into_iter().map(run).collect()
    }

    fn stride(&self, more_steps: f64) -> f64 {
        self.path[self.path.len() - 1].1 / (self.steps as f64 + more_steps)
    }

    /// The run's points, without the last, which starts the next run.
    fn points(&self) -> impl Iterator<Item = DVec3> {
        (0..self.steps).map(|step| {
            let along = self.stride(0.0) * step as f64;
            let next = self.path.partition_point(|point| point.1 <= along).min(self.path.len() - 1);
            let before = self.path[next - 1];
            let after = self.path[next];
            before.0.lerp(after.0, (along - before.1) / (after.1 - before.1))
        })
    }
}
