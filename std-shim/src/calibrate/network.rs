//! The springs that are fitted, and the unknowns: for each group of them, the logarithm of a factor on k.

use std::collections::BTreeMap;

use glam::DVec3;

use super::CalibrateSettings;
use super::braces::with_braces;
use super::budget::Budget;
use crate::geometry::Solid;
use crate::meshing::{BodyMesh, Spring};
use crate::sorting::SortByNumber;

/// The bound on the logarithm of a factor: no spring changes more than 100 times.
pub(super) const MAX_LOG_FACTOR: f64 = 4.605;

/// Braces are dropped if their factor has fallen below e to this power, or beyond this many for each old
/// spring.
const MIN_BRACE_LOG: f64 = -2.0;
const MAX_BRACES: f64 = 1.25;

pub(super) struct Network {
    /// The first guess: the mesh's own springs, then the new ones.
    pub(super) start: Vec<Spring>,
    /// How many of the springs in `start` are the mesh's own.
    own: usize,
    /// Each spring's direction, from its first end to its second.
    pub(super) directions: Vec<DVec3>,
    /// Each spring's group. The springs of a group share one factor.
    pub(super) groups: Vec<usize>,
    pub(super) group_count: usize,
    pub(super) budget: Budget,
}

impl Network {
    /// Builds the first guess, with a budget that keeps each node's rate under `ceiling`.
    pub(super) fn new(mesh: &BodyMesh, solid: &Solid, settings: &CalibrateSettings, ceiling: f64) -> Self {
        let start = if settings.new_springs { with_braces(mesh, solid) } else { mesh.springs.clone() };
        let directions: Vec<DVec3> = start.iter().map(|spring| span(mesh, spring.ends).normalize()).collect();
        let mut classes = BTreeMap::new();
        let group = |(index, direction): (usize, &DVec3)| {
            let next = classes.len();
            let class = (heading(*direction), index < mesh.springs.len());
            if settings.tied { *classes.entry(class).or_insert(next) } else { index }
        };
        let groups: Vec<usize> = directions.iter().enumerate().map(group).collect();
        let group_count = groups.iter().max().map_or(0, |last| last + 1);
        Self {
            budget: Budget::new(mesh, &start, ceiling),
            own: mesh.springs.len(),
            start,
            directions,
            groups,
            group_count,
        }
    }

    /// Whether there are braces that a fit can tell apart.
    pub(super) fn can_be_thinned(&self) -> bool {
        self.start.len() > self.own && self.group_count == self.start.len()
    }

    /// Drops the braces that the fit `logs` has least use for. Returns the new network and the rest of the
    /// fit.
    pub(super) fn thinned(&self, logs: &[f64]) -> (Self, Vec<f64>) {
        let mut braces: Vec<usize> = (self.own..logs.len()).filter(|&at| logs[at] > MIN_BRACE_LOG).collect();
        braces.sort_by_number(|&brace| -logs[brace]);
        braces.truncate((MAX_BRACES * self.own as f64) as usize);
        braces.sort_unstable();
        let kept: Vec<usize> = (0..self.own).chain(braces).collect();
        let network = Self {
            start: picked(&self.start, &kept),
            own: self.own,
            directions: picked(&self.directions, &kept),
            groups: (0..kept.len()).collect(),
            group_count: kept.len(),
            budget: Budget { prices: picked(&self.budget.prices, &kept), ..self.budget },
        };
        (network, picked(logs, &kept))
    }

    pub(super) fn springs(&self, logs: &[f64]) -> Vec<Spring> {
        let factors: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
        let scaled = |(spring, &group): (&Spring, &usize)| Spring {
            stiffness: spring.stiffness * factors[group],
            ..*spring
        };
        self.start.iter().zip(&self.groups).map(scaled).collect()
    }

    /// How much longer a small displacement makes a spring.
    pub(super) fn extension(&self, spring: usize, displacement: &[DVec3]) -> f64 {
        let [a, b] = self.start[spring].ends;
        self.directions[spring].dot(displacement[b as usize] - displacement[a as usize])
    }

    /// Brings the factors within their reach, and weakens the springs of any node that is over the budget.
    pub(super) fn bounded(&self, mut logs: Vec<f64>) -> Vec<f64> {
        logs.iter_mut().for_each(|log| *log = log.clamp(-MAX_LOG_FACTOR, MAX_LOG_FACTOR));
        let spent = self.budget.spent(&self.springs(&logs));
        let mut excess = vec![1.0f64; logs.len()];
        for (spring, &group) in self.start.iter().zip(&self.groups) {
            excess[group] = spring.ends.iter().map(|&end| spent[end as usize]).fold(excess[group], f64::max);
        }
        logs.iter().zip(excess).map(|(log, excess)| log - excess.ln()).collect()
    }
}

fn picked<T: Copy>(items: &[T], places: &[usize]) -> Vec<T> {
    places.iter().map(|&place| items[place]).collect()
}

pub(super) fn span(mesh: &BodyMesh, [a, b]: [u32; 2]) -> DVec3 {
    mesh.nodes[b as usize] - mesh.nodes[a as usize]
}

/// The axes that a direction has a good part of: one for an edge of a lattice, two for a face's diagonal.
fn heading(direction: DVec3) -> u32 {
    direction.abs().cmpgt(DVec3::splat(0.38)).bitmask()
}
