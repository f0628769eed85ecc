//! The probabilistic roadmap of Kavraki, Švestka, Latombe and Overmars, grown until it joins the stops.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec3;

use super::sampling::{Sample, Sampler};
use super::space::FreeSpace;
use super::threads::Threads;
use crate::geometry::BoxTree;
use crate::sorting::SortByNumber;
use crate::{Progress, Result};

/// The samples drawn first. Each further round doubles their number, up to the most.
const FIRST_SAMPLES: usize = 1200;
const MAX_SAMPLES: usize = FIRST_SAMPLES << 5;
/// The neighbours that each milestone tries to reach; a stop tries four times as many.
const NEIGHBOURS: usize = 12;
/// A sample is left out where a milestone lies within this part of its clearance.
const THINNING: f64 = 0.6;

#[derive(Default)]
pub(super) struct Roadmap {
    samples: Vec<Sample>,
    drawn: usize,
}

/// Where the search ended.
pub(super) struct DeadEnd {
    /// The place among the stops of the one that is out of reach.
    pub(super) stop: usize,
    /// The milestone nearest to it that can be reached.
    pub(super) nearest: DVec3,
}

/// The milestones, of which the stops come first, and what it costs to go between them.
struct Graph {
    points: Vec<DVec3>,
    edges: Vec<Vec<(usize, f64)>>,
}

impl Roadmap {
    /// The cheapest way from each stop to the next, with both its ends.
    pub(super) fn search(
        &mut self,
        (space, sampler): (&FreeSpace, &Sampler),
        threads: Threads,
        progress: &mut dyn Progress,
    ) -> Result<Result<Vec<Vec<DVec3>>, DeadEnd>> {
        let mut wanted = self.drawn.max(FIRST_SAMPLES);
        loop {
            progress.proceed("planning", self.drawn as f64 / MAX_SAMPLES as f64)?;
            let drawn = threads.map(wanted - self.drawn, |number| sampler.sample(self.drawn + number));
            self.samples.extend(drawn.into_iter().flatten());
            self.drawn = wanted;
            let graph = Graph::new(space, self.milestones(space), threads);
            let ways: Result<Vec<_>, _> = (1..space.stops.len()).map(|stop| graph.way_to(stop)).collect();
            if ways.is_ok() || wanted >= MAX_SAMPLES {
                return Ok(ways.map(|ways| threads.map(ways.len(), |way| shortened(space, &ways[way]))));
            }
            wanted *= 2;
        }
    }

    /// The stops, followed by the free samples. Of samples that lie close together, the one with most
    /// clearance is kept.
    fn milestones(&self, space: &FreeSpace) -> Vec<DVec3> {
        let mut open: Vec<Sample> =
            self.samples.iter().copied().filter(|own| own.clearance >= space.need(own.point)).collect();
        open.sort_by_number(|sample| -sample.clearance);
        let points: Vec<DVec3> = open.iter().map(|sample| sample.point).collect();
        let tree = BoxTree::of_points(&points);
        let mut crowded = vec![false; open.len()];
        let mut kept: Vec<DVec3> = space.stops.iter().map(|&(stop, _)| stop).collect();
        for (index, Sample { point, clearance }) in open.into_iter().enumerate() {
            if !crowded[index] && space.obstacle_at(point).is_none() {
                let square = (THINNING * clearance.min(space.bounds.size().length() / 8.0)).powi(2);
                tree.visit(
                    |bounds| bounds.distance_squared(point) < square,
                    |other| crowded[other] |= points[other].distance_squared(point) < square,
                );
                kept.push(point);
            }
        }
        kept
    }
}

impl Graph {
    fn new(space: &FreeSpace, points: Vec<DVec3>, threads: Threads) -> Self {
        let tree = BoxTree::of_points(&points);
        let stops = space.stops.len();
        let near = threads.map(points.len(), |from| {
            neighbours(
                &tree,
                &points,
                from,
                if from < stops { 4 * NEIGHBOURS } else { NEIGHBOURS },
                space.least,
            )
        });
        let near = near
            .into_iter()
            .enumerate()
            .flat_map(|(a, all)| all.into_iter().map(move |b| (a.min(b), a.max(b))));
        let mut pairs: Vec<_> = near.chain((1..stops).map(|stop| (stop - 1, stop))).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let costs =
            threads.map(pairs.len(), |pair| space.cost(points[pairs[pair].0], points[pairs[pair].1], 1.0));
        let mut edges = vec![Vec::new(); points.len()];
        for ((a, b), cost) in pairs.into_iter().zip(costs).filter_map(|(pair, cost)| Some((pair, cost?))) {
            edges[a].push((b, cost));
            edges[b].push((a, cost));
        }
        Self { points, edges }
    }

    /// The cheapest way from the previous stop, by Dijkstra's method. Costs are not negative, so their bits
    /// sort as they do.
    fn way_to(&self, stop: usize) -> Result<Vec<DVec3>, DeadEnd> {
        let mut before = vec![None; self.points.len()];
        let mut queue = BinaryHeap::from([Reverse((0, stop - 1, stop - 1))]);
        while let Some(Reverse((bits, at, from))) = queue.pop().filter(|_| before[stop].is_none()) {
            if before[at].is_none() {
                before[at] = Some(from);
                let onward = self.edges[at].iter().filter(|(next, _)| before[*next].is_none());
                queue.extend(
                    onward.map(|&(next, cost)| Reverse(((f64::from_bits(bits) + cost).to_bits(), next, at))),
                );
            }
        }
        if before[stop].is_none() {
            let reached =
                self.points.iter().zip(&before).filter_map(|(&point, before)| before.map(|_| point));
            let gap = |point: &DVec3| point.distance(self.points[stop]);
            return Err(DeadEnd {
                stop,
                nearest: reached.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or_default(),
            });
        }
        let back = std::iter::successors(Some(stop), |&at| before[at].filter(|&from| from != at));
        let mut way: Vec<_> = back.map(|at| self.points[at]).collect();
        way.reverse();
        Ok(way)
    }
}

/// The `count` points that are nearest to one of them. The search starts at `radius` and widens.
fn neighbours(tree: &BoxTree, points: &[DVec3], of: usize, count: usize, mut radius: f64) -> Vec<usize> {
    let mut found = Vec::new();
    let square = |other: usize| points[other].distance_squared(points[of]);
    while found.len() < count.min(points.len() - 1) {
        radius *= 2.0;
        found.clear();
        tree.visit(
            |bounds| bounds.distance_squared(points[of]) <= radius * radius,
            |other| {
                found.extend(Some(other).filter(|&other| other != of && square(other) <= radius * radius))
            },
        );
    }
    found.sort_by_number(|&other| square(other));
    found.truncate(count);
    found
}

/// Drops the milestones that a straight way passes by at no more cost.
fn shortened(space: &FreeSpace, way: &[DVec3]) -> Vec<DVec3> {
    const LOOK_AHEAD: usize = 24;
    let mut spent = vec![0.0];
    for pair in way.windows(2) {
        spent.push(spent[spent.len() - 1] + space.cost(pair[0], pair[1], 0.0).unwrap_or_default());
    }
    let onward = |&from: &usize| {
        let is_short = |&to: &usize| {
            space.cost(way[from], way[to], 1.0).is_some_and(|cost| cost <= spent[to] - spent[from])
        };
        let furthest = (from + 2..way.len().min(from + LOOK_AHEAD)).rev().find(is_short);
        Some(furthest.unwrap_or(from + 1)).filter(|&next| next < way.len())
    };
    std::iter::successors(Some(0), onward).map(|at| way[at]).collect()
}
