//! The static compliance that the modes leave out, between nodes of the surface that are near each other.

use std::collections::BTreeSet;

use glam::{DMat3, DVec3};
use pliant_core::define::ComplianceDef;

use super::{Linearised, stiffness};
use crate::sorting::SortByNumber;
use crate::statics::dense::outer;
use crate::statics::field::{Field, dot, norm, plus, scaled};
use crate::{Progress, Result};

/// Nodes within so many spacings are neighbours. Each has from the first to the second count of them.
const REACH: f64 = 2.6;
const COUNTS: [usize; 2] = [18, 64];
/// The steps of the power method, and the margin on the shift that it finds.
const ITERATIONS: usize = 300;
const MARGIN: f64 = 1.25;
/// The least shift, as a part of a node's own compliance.
const LEAST_SHIFT: f64 = 0.01;

/// Each node's own block first, and then those towards its neighbours.
type Rows = Vec<Vec<(usize, DMat3)>>;

pub(super) fn compliances(
    body: &Linearised,
    spacing: f64,
    progress: &mut dyn Progress,
) -> Result<Vec<ComplianceDef>> {
    let (mesh, dimension) = (&body.body.mesh, body.body.mesh.dimension);
    let on_surface =
        mesh.hull.vertices.iter().flat_map(|vertex| vertex.nodes).filter(|&node| !body.is_held(node));
    let nodes: Vec<usize> =
        on_surface.map(|node| node as usize).collect::<BTreeSet<_>>().into_iter().collect();
    let near =
        neighbourhoods(&nodes.iter().map(|&node| mesh.nodes[node]).collect::<Vec<_>>(), REACH * spacing);
    let pushes: Vec<_> = (0..nodes.len()).flat_map(|at| (0..dimension).map(move |axis| (at, axis))).collect();
    let load = |&(at, axis): &(usize, usize)| {
        let mut field = vec![DVec3::ZERO; mesh.nodes.len()];
        field[nodes[at]][axis] = 1.0;
        field
    };
    let read = |&(at, _): &(usize, usize), moved: &[DVec3]| {
        near[at].iter().map(|&other| moved[nodes[other]]).collect::<Field>()
    };
    let columns = body.answer(&pushes, load, read, progress)?;
    let row = |(at, columns): (usize, &[Field])| {
        let block = |(place, &other): (usize, &usize)| {
            let whole = DMat3::from_cols_array_2d(
                &[0, 1, 2].map(|axis| columns.get(axis).map_or([0.0; 3], |own| own[place].into())),
            );
            let of_modes = body.shapes.iter().zip(&body.modes);
            (
                other,
                of_modes.fold(whole, |left, (shape, mode)| {
                    left - outer(shape[nodes[other]], shape[nodes[at]] / stiffness(mode))
                }),
            )
        };
        near[at].iter().enumerate().map(block).collect()
    };
    let mut rows: Rows = columns.chunks(dimension).enumerate().map(row).collect();
    make_definite(&mut rows, dimension);
    let entries =
        rows.iter().zip(&nodes).flat_map(|(row, &loaded)| row.iter().map(move |entry| (loaded, entry)));
    let def = |(loaded, (moved, block)): (usize, &(usize, DMat3))| ComplianceDef {
        loaded: loaded as u32,
        moved: nodes[*moved] as u32,
        block: block.to_cols_array_2d(),
    };
    Ok(entries.map(def).collect())
}

/// Each point, and then its neighbours. Any two are each other's.
fn neighbourhoods(points: &[DVec3], reach: f64) -> Vec<Vec<usize>> {
    let mut sets = vec![BTreeSet::new(); points.len()];
    for (at, point) in points.iter().enumerate() {
        let mut others: Vec<_> =
            points.iter().map(|other| other.distance(*point)).zip(0..).filter(|own| own.1 != at).collect();
        if others.len() > COUNTS[1] {
            others.select_nth_unstable_by(COUNTS[1], |a, b| a.0.total_cmp(&b.0));
            others.truncate(COUNTS[1]);
        }
        others.sort_by_number(|own| own.0);
        let count = others.partition_point(|own| own.0 < reach).max(COUNTS[0]);
        for &(_, other) in others.iter().take(count) {
            sets[at].insert(other);
            sets[other].insert(at);
        }
    }
    sets.into_iter().enumerate().map(|(at, set)| std::iter::once(at).chain(set).collect()).collect()
}

/// A compliance that is cut off may let some pattern of forces gain energy. Each node's own is raised until none does.
fn make_definite(rows: &mut Rows, dimension: usize) {
    let sizes: Vec<f64> = rows
        .iter()
        .map(|row| (crate::statics::dense::trace(row[0].1) / dimension as f64).max(1e-30))
        .collect();
    let times = |forces: &[DVec3]| {
        let mut moved = vec![DVec3::ZERO; rows.len()];
        for (at, row) in rows.iter().enumerate() {
            row.iter().for_each(|&(other, block)| {
                moved[other] += block * forces[at] / (sizes[at] * sizes[other]).sqrt()
            });
        }
        moved
    };
    // The largest eigenvalue of `top` less that matrix, by the power method from an uneven start.
    let largest = |top: f64| {
        let uneven =
            |at: usize| DVec3::from_array([1.0, 2.0, 3.0].map(|axis| ((at * at) as f64 * 0.7 + axis).sin()));
        let step = |(vector, _): (Field, f64), _| {
            let image = plus(&scaled(&vector, top), -1.0, &times(&vector));
            (scaled(&image, 1.0 / norm(&image)), dot(&image, &vector))
        };
        (0..ITERATIONS).fold(((0..rows.len()).map(uneven).collect(), 0.0), step).1
    };
    let top = largest(0.0).abs();
    let shift = MARGIN * (largest(top) - top).max(0.0) + LEAST_SHIFT;
    let identity = DMat3::from_diagonal(DVec3::new(1.0, 1.0, dimension as f64 - 2.0));
    rows.iter_mut().zip(sizes).for_each(|(row, size)| row[0].1 += identity * (shift * size));
}
