//! The force of the dent that the modes leave out, at each vertex of a touch mesh.
//!
//! Each vertex takes one solve, for a force on its mask. Where the force between two vertices is not the mean of theirs,
//! their edge is halved, as far as there is room.

use glam::DVec3;
use pliant_core::define::{TOUCH_KNOTS, TouchVertexDef};

use super::Linearised;
use super::curve::{Curve, Give};
use super::form::Form;
use super::survey::{Survey, Surveyor};
use super::touch_mesh::{TouchMesh, Vertex};
use crate::setup::TouchSurface;
use crate::sorting::SortByNumber;
use crate::{Error, Progress, Result};

/// An edge is looked at if the force changes by this part along it, or if a part of the body is near. It is halved if its
/// middle is then off by the second.
const UNEVEN: [f64; 2] = [0.08, 0.015];
/// That is at the table's depth, or at this part of it.
const SHALLOW: f64 = 1.0 / 3.0;
const ROUNDS: usize = 3;
/// Halving stops at a model of so many bytes, whatever the room.
const LARGEST: usize = 384_000;
/// The part of the table's depth at which a tilt is measured, and the longest that it may be at the whole.
const TILTED_AT: f64 = 0.6;
const STEEPEST: f64 = 0.5;

/// What is known at a vertex.
#[derive(Clone)]
pub(super) struct Table {
    /// Each mode's displacement.
    pub(super) shapes: Vec<DVec3>,
    pub(super) firmness: [f64; TOUCH_KNOTS],
    pub(super) normal: DVec3,
    /// As in [`Give`].
    stiffening: f64,
}

/// The root of the part of the table's depth that a knot is at.
fn root_at(knot: f64) -> f64 {
    knot / 3.0
}

impl Table {
    fn new(body: &Linearised, survey: &Survey, give: Give, depth: f64) -> Self {
        let shapes = body.shapes_of(&survey.mask);
        let local = Curve::new(survey, give, body.modal_compliance(&shapes, survey.normal));
        let firmness = |knot: f64| local.force(depth * root_at(knot).powi(2)).cbrt() / root_at(knot);
        // The first knot has no force to go by, so the line to the second is fitted halfway.
        let first = (2.0 * firmness(0.5) - firmness(1.0)).max(firmness(0.5) / 2.0);
        let firmness = std::array::from_fn(|knot| if knot == 0 { first } else { firmness(knot as f64) });
        Self { shapes, firmness, normal: survey.normal, stiffening: give.stiffening }
    }

    /// As the engine has it in the middle of some vertices.
    pub(super) fn mean(tables: &[&Self]) -> Self {
        let count = tables.len() as f64;
        let shape = |mode: usize| tables.iter().map(|own| own.shapes[mode]).sum::<DVec3>() / count;
        Self {
            shapes: (0..tables[0].shapes.len()).map(shape).collect(),
            firmness: std::array::from_fn(|knot| {
                tables.iter().map(|own| own.firmness[knot]).sum::<f64>() / count
            }),
            normal: tables.iter().map(|own| own.normal).sum::<DVec3>().normalize_or(DVec3::Y),
            stiffening: tables.iter().map(|own| own.stiffening).sum::<f64>() / count,
        }
    }

    /// The whole curve, with the modes, of a table for that `depth`.
    pub(super) fn curve(&self, body: &Linearised, depth: f64) -> Curve {
        let of_modes = body.modal_compliance(&self.shapes, self.normal);
        let point = |quarters: usize| {
            let (knot, part) = ((quarters / 4).min(TOUCH_KNOTS - 2), quarters as f64 / 4.0);
            let firmness =
                self.firmness[knot] + (self.firmness[knot + 1] - self.firmness[knot]) * (part - knot as f64);
            let force = (root_at(part) * firmness).powi(3);
            [depth * root_at(part).powi(2) + of_modes * force, force]
        };
        Curve((1..=4 * (TOUCH_KNOTS - 1)).map(point).collect())
    }
}

/// The table of each of these `vertices`, which are moved onto the full body's smooth surface. Their `stiffenings`
/// take longer to find than all else, so any that are given are used.
fn measure(
    body: &Linearised,
    (vertices, stiffenings): (&mut [Vertex], &[f64]),
    surveyor: &Surveyor,
    progress: &mut dyn Progress,
) -> Result<Vec<Option<Table>>> {
    let surveys = surveyor.survey(&vertices.iter().map(|own| own.spot).collect::<Vec<_>>())?;
    for (vertex, survey) in vertices.iter_mut().zip(&surveys).filter(|own| !own.0.is_bridged) {
        vertex.seat -= vertex.normal
            * survey
                .as_ref()
                .map_or(0.0, |own| own.gap.clamp(-0.05 * surveyor.radius, 0.05 * surveyor.radius));
    }
    let nodes = body.positions.len();
    let surveys: Vec<_> = surveys.into_iter().enumerate().collect();
    let load = |(_, own): &(usize, Option<Survey>)| {
        own.as_ref().map_or(vec![DVec3::ZERO; nodes], |own| own.mask.spread(-own.normal, nodes))
    };
    let read = |(at, own): &(usize, Option<Survey>), moved: &[DVec3]| {
        let survey = own.as_ref()?;
        let compliance = -survey.mask.sample(moved).dot(survey.normal);
        let stiffening =
            stiffenings.get(*at).copied().unwrap_or_else(|| body.tangent.stiffening(moved, compliance));
        let give = Give { compliance, stiffening };
        Some(Table::new(body, survey, give, surveyor.depth))
            .filter(|own| own.firmness.iter().all(|value| value.is_normal()))
    };
    body.answer(&surveys, load, read, progress)
}

/// Gives each vertex at which the engine found no contact the table of a neighbour.
fn completed(mut tables: Vec<Option<Table>>, mesh: &TouchMesh) -> Result<Vec<Table>> {
    let lacking = |tables: &[Option<Table>]| {
        mesh.edges()
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .find(|&[a, b]| tables[a].is_none() && tables[b].is_some())
    };
    while let Some([own, other]) = lacking(&tables) {
        tables[own] = tables[other].clone();
    }
    tables
        .into_iter()
        .collect::<Option<_>>()
        .ok_or_else(|| Error::bad_input("a ball makes no dent in it; give it a `young`"))
}

/// Halves the edges whose middles are furthest off, up to `most` of them. The vertices from `first_new` on are new.
fn refine(
    body: &Linearised,
    (mesh, tables): (&mut TouchMesh, &mut Vec<Table>),
    [first_new, most]: [usize; 2],
    surveyor: &Surveyor,
    progress: &mut dyn Progress,
) -> Result<()> {
    let force = |table: &Table| table.curve(body, surveyor.depth).force(surveyor.depth);
    let forces: Vec<_> = tables.iter().map(force).collect();
    let is_near_a_part = |ends: &[usize; 2]| {
        let [first, second] = ends.map(|end| mesh.vertices[end].spot.rest[0]);
        let length = first.distance(second);
        length > surveyor.radius / 2.0
            && body.body.parts.iter().any(|part| {
                part.region.is_near(first.midpoint(second), length) && !part.region.holds(first, length)
            })
    };
    let unevenness =
        |ends @ &[a, b]: &[usize; 2]| (forces[a] / forces[b]).ln().abs() + f64::from(is_near_a_part(ends));
    // Any other edge has been looked at in an earlier round.
    let is_open =
        |ends: &[usize; 2]| ends[1] >= first_new && ends.iter().all(|&end| !mesh.vertices[end].is_bridged);
    let mut edges: Vec<_> =
        mesh.edges().filter(|ends| is_open(ends) && unevenness(ends) > UNEVEN[0]).collect();
    edges.sort_by_number(|ends| -unevenness(ends));
    edges.truncate(most + most / 2);
    let mut middles: Vec<_> = edges.iter().map(|ends| mesh.between(ends)).collect();
    let stiffenings: Vec<_> =
        edges.iter().map(|[a, b]| tables[*a].stiffening.midpoint(tables[*b].stiffening)).collect();
    let measured = measure(body, (&mut middles, &stiffenings), surveyor, progress)?;
    let off = |((ends, middle), table): (([usize; 2], Vertex), Option<Table>)| {
        let sunk = (mesh.between(&ends).seat - middle.seat).dot(middle.normal);
        let curves = [&Table::mean(&ends.map(|end| &tables[end])), table.as_ref()?]
            .map(|own| own.curve(body, surveyor.depth));
        let [shallow, deep] = [SHALLOW * surveyor.depth, surveyor.depth]
            .map(|depth| curves[0].force(depth + sunk.max(-depth / 2.0)) / curves[1].force(depth) - 1.0);
        let error = shallow.abs().max(deep.abs());
        Some((error, ends, middle, table?)).filter(|own| own.0 > UNEVEN[1])
    };
    let mut worst: Vec<_> = edges.into_iter().zip(middles).zip(measured).filter_map(off).collect();
    worst.sort_by_number(|own| -own.0);
    for (_, ends, middle, table) in worst.into_iter().take(most) {
        tables.extend(mesh.split(ends, middle).then_some(table));
    }
    Ok(())
}

/// How far the force leans at each vertex, at the table's `depth`. At a given force, a ball is drawn towards where the
/// integral of its depth over that force is larger.
fn tilts(body: &Linearised, mesh: &TouchMesh, tables: &[Table], depth: f64) -> Vec<DVec3> {
    let curves: Vec<_> = tables.iter().map(|own| own.curve(body, depth)).collect();
    let force = |own: &Table| {
        let place = 3.0 * TILTED_AT.sqrt();
        let knot = place as usize;
        (root_at(place)
            * (own.firmness[knot] + (own.firmness[knot + 1] - own.firmness[knot]) * place.fract()))
        .powi(3)
    };
    let mut sums = vec![(DVec3::ZERO, f64::MIN_POSITIVE); tables.len()];
    for facet in &mesh.facets {
        let (triangle, area) = (mesh.triangle(facet), mesh.triangle(facet).area_vector());
        for &vertex in facet {
            let force = force(&tables[vertex]);
            let rise = |at: usize| {
                let across = area.normalize_or_zero().cross(triangle[(at + 2) % 3] - triangle[(at + 1) % 3]);
                across * (curves[facet[at]].complementary_energy(force) / (2.0 * force))
            };
            sums[vertex] = (sums[vertex].0 + (0..3).map(rise).sum::<DVec3>(), sums[vertex].1 + area.length());
        }
    }
    let tilt = |((sum, area), vertex): ((DVec3, f64), &Vertex)| {
        (sum / (area * TILTED_AT)).reject_from_normalized(vertex.normal).clamp_length_max(STEEPEST)
    };
    sums.into_iter().zip(&mesh.vertices).map(tilt).collect()
}

/// The whole touch surface, and its tables.
pub(super) fn surface(
    body: &Linearised,
    mesh: &mut TouchMesh,
    surveyor: &Surveyor,
    form: &Form,
    progress: &mut dyn Progress,
) -> Result<(TouchSurface, Vec<Table>)> {
    let mut tables = completed(measure(body, (&mut mesh.vertices, &[]), surveyor, progress)?, mesh)?;
    let mut first_new = 0;
    for round in 0..ROUNDS {
        let spare = mesh.spare_vertices(form.palpated.unwrap_or_default().min(LARGEST), body.modes.len());
        let first_new = std::mem::replace(&mut first_new, tables.len());
        refine(
            body,
            (mesh, &mut tables),
            [first_new, if round + 1 < ROUNDS { spare / 2 } else { spare }],
            surveyor,
            progress,
        )?;
    }
    let all = mesh.vertices.iter().zip(&tables).zip(tilts(body, mesh, &tables, form.depth));
    let vertices = all.map(|((vertex, table), tilt)| TouchVertexDef {
        seat: vertex.seat.into(),
        normal: vertex.normal.into(),
        tilt: tilt.into(),
        firmness: table.firmness,
    });
    let surface = TouchSurface {
        vertices: vertices.collect(),
        shapes: tables.iter().flat_map(|own| &own.shapes).map(DVec3::to_array).collect(),
        facets: mesh.joined(),
        grid: mesh.seeds(),
        is_drawn: form.is_drawn,
    };
    Ok((surface, tables))
}
