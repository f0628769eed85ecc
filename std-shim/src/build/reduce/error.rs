//! The error in a ball's force against the full body, at the middles of some facets. No table and no compliance was
//! made for those. The full body is solved at large strain, with its own law.

use glam::{DMat3, DVec3};
use pliant_core::define::ComplianceDef;

use super::Linearised;
use super::curve::{Curve, Give};
use super::survey::{Mask, Spot, Survey, Surveyor};
use super::tables::Table;
use super::touch_mesh::TouchMesh;
use crate::statics::field::Field;
use crate::{Progress, Result};

/// The most places that are tried.
const PLACES: usize = 40;
/// A place is left out if supports hold this part of its mask. A ball there presses on them, and not on the body.
const HELD: f64 = 0.05;

/// One press of the ball.
pub(super) struct Press {
    pub(super) place: DVec3,
    /// The error in the force, as a part of the full body's.
    pub(super) error: f64,
    /// How far it moves each node of the full body, on its supports alone.
    pub(super) moved: Field,
}

/// For a body with a touch `mesh`.
pub(super) fn of_tables(
    body: &Linearised,
    (mesh, tables): (&TouchMesh, &[Table]),
    surveyor: &Surveyor,
    progress: &mut dyn Progress,
) -> Result<Vec<Press>> {
    // Over a sharp corner the full body's own mask jumps from one side to another.
    let is_cap = |facet: &[usize; 3]| {
        let [a, b, c] = facet.map(|vertex| mesh.vertices[vertex].spot.rest[0]);
        a.distance(b) + a.distance(c) < 1e-3 * surveyor.radius
    };
    let middles = mesh.facets.iter().map(|facet| (facet, mesh.between(facet)));
    let (facets, spots): (Vec<&[usize; 3]>, Vec<Spot>) = middles
        .filter(|own| !own.1.is_bridged && !is_cap(own.0))
        .map(|(facet, own)| (facet, own.spot))
        .unzip();
    let reduced = |at: usize, _: &Survey| {
        Table::mean(&facets[at].map(|vertex| &tables[vertex])).curve(body, surveyor.depth)
    };
    presses(body, &spots, &reduced, surveyor, progress)
}

/// For a body with `compliances` between neighbours.
pub(super) fn of_neighbours(
    body: &Linearised,
    compliances: &[ComplianceDef],
    surveyor: &Surveyor,
    progress: &mut dyn Progress,
) -> Result<Vec<Press>> {
    let mesh = &body.body.mesh;
    let surfaces = [&mesh.nodes[..], body.positions].map(|nodes| mesh.hull.surface(nodes));
    let spot = |facet| {
        let [rest, settled] = [0, 1]
            .map(|state| surfaces[state].facet(facet))
            .map(|own| [own.centre(), own.area_vector().normalize_or(DVec3::Y)]);
        Spot { rest, settled }
    };
    let reduced = |_, survey: &Survey| {
        let forces = survey.mask.spread(survey.normal, mesh.nodes.len());
        let work = |own: &ComplianceDef| {
            forces[own.moved as usize]
                .dot(DMat3::from_cols_array_2d(&own.block) * forces[own.loaded as usize])
        };
        let of_modes = body.modal_compliance(&body.shapes_of(&survey.mask), survey.normal);
        Curve::new(survey, Give::linear(of_modes + compliances.iter().map(work).sum::<f64>()), 0.0)
    };
    presses(body, &(0..mesh.hull.facets.len()).map(spot).collect::<Vec<_>>(), &reduced, surveyor, progress)
}

/// `reduced` gives the curve of the reduced body at one of the `spots`.
fn presses(
    body: &Linearised,
    spots: &[Spot],
    reduced: &dyn Fn(usize, &Survey) -> Curve,
    surveyor: &Surveyor,
    progress: &mut dyn Progress,
) -> Result<Vec<Press>> {
    let held = |mask: &Mask| {
        mask.0.iter().filter(|own| body.is_held(own.0 as u32)).map(|own| own.1.abs()).sum::<f64>()
    };
    let surveys = surveyor.survey(spots)?.into_iter().enumerate().filter_map(|(at, own)| Some((at, own?)));
    let mut open: Vec<_> = surveys.collect();
    let least = open.iter().map(|own| held(&own.1.mask)).fold(f64::MAX, f64::min);
    open.retain(|own| held(&own.1.mask) <= least + HELD);
    let mut presses = Vec::new();
    for (tried, (at, survey)) in spread_out(body, open, spots).into_iter().enumerate() {
        progress.proceed("checking the reduction", tried as f64 / PLACES as f64)?;
        let force = reduced(at, &survey).force(surveyor.depth);
        let moved = body.tangent.deflect(&survey.mask.spread(survey.normal * -force, body.positions.len()));
        let secant = -survey.mask.sample(&moved).dot(survey.normal) / force;
        let full = Curve::new(&survey, Give::linear(secant), 0.0).force(surveyor.depth);
        presses.push(Press { place: spots[at].settled[0], error: (force / full - 1.0).abs(), moved });
    }
    Ok(presses)
}

/// Up to [`PLACES`] of some numbered `spots`: one over each of the body's first parts, and then each the furthest from
/// those before it.
fn spread_out(body: &Linearised, mut open: Vec<(usize, Survey)>, spots: &[Spot]) -> Vec<(usize, Survey)> {
    let mut chosen: Vec<(usize, Survey)> = Vec::new();
    for part in body.body.parts.iter().take(PLACES / 4) {
        let distance = |own: usize| spots[open[own].0].rest[0].distance(part.region.bounds().centre());
        let nearest = (0..open.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        chosen.extend(nearest.map(|own| open.swap_remove(own)));
    }
    while chosen.len() < PLACES {
        let clearance = |own: usize| {
            chosen
                .iter()
                .map(|other| spots[other.0].rest[0].distance(spots[open[own].0].rest[0]))
                .fold(f64::MAX, f64::min)
        };
        let Some(furthest) = (0..open.len()).max_by(|&a, &b| clearance(a).total_cmp(&clearance(b))) else {
            break;
        };
        chosen.push(open.swap_remove(furthest));
    }
    chosen
}
