//! What an experiment on a scene would read, for trying it before it is built.

use glam::DVec3;
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::EstimateSettings;
use super::indentation::{Indenter, Press};
use super::marker_set::cases_of;
use super::specimen::Specimen;
use crate::geometry::Simplex;
use crate::meshing::Anchor;
use crate::setup::Setup;
use crate::statics::{explain, solve_body};
use crate::{Error, Marker, Measurements, Order, Progress, Readings, Result, Scene, SolveSettings};

const MAX_MARKERS: usize = 100_000;
const CURVE_ROWS: u32 = 50;

/// What takes the readings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Instrument {
    /// A marker at every node, as the linear method needs.
    #[default]
    Nodes,
    /// A marker at each of the body's probes.
    Probes,
    /// This many markers at seeded places on the surface, away from faces that are pinned.
    Scattered(usize),
    /// The scene's `[tool]`, pressed in to this depth in m.
    Indenter(f64),
}

/// The settings of [`Scene::measure`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeasureSettings {
    /// Default [`Instrument::Nodes`].
    pub instrument: Instrument,
    /// The noise, as a fraction of the readings: see [`Measurements::with_noise`]. Default 0.
    pub noise: f64,
    /// The seed of the noise and of scattered markers. Default `None`, which is the scene's.
    pub seed: Option<u64>,
    /// Whether displacements may be large, as in [`SolveSettings`]. Default false.
    pub large: bool,
    /// The order of the elements, as in [`SolveSettings`]. Default [`Order::Linear`].
    pub order: Order,
    /// The body that is measured. Default `None`, for a scene with only one.
    pub body: Option<String>,
    /// The most threads to use; no result changes. Default 0, which is one for each core.
    pub threads: usize,
}

impl Scene {
    /// The measurements that this scene would give. Markers are read once for each `case` of its loads.
    pub fn measure(&self, settings: &MeasureSettings, progress: &mut dyn Progress) -> Result<Measurements> {
        let seed = settings.seed.unwrap_or(self.seed);
        let readings = match settings.instrument {
            Instrument::Indenter(depth) => self.indent(depth, settings, progress)?,
            _ => self.read_markers(settings, seed, progress)?,
        };
        let mut measurements = Measurements::new(readings)?;
        measurements.planar = self.dimension == 2;
        measurements.with_noise(settings.noise, seed)
    }

    fn indent(
        &self,
        depth: f64,
        settings: &MeasureSettings,
        progress: &mut dyn Progress,
    ) -> Result<Readings> {
        if !depth.is_normal() || depth < 0.0 {
            return Err(Error::bad_input(format!("an indentation needs a depth above zero, not {depth} m")));
        }
        let as_written =
            EstimateSettings { body: settings.body.clone(), threads: settings.threads, ..Default::default() };
        let specimen = Specimen::new(self, &as_written, progress)?;
        let values: Vec<f64> = specimen.unknowns(&as_written).iter().map(|unknown| unknown.value).collect();
        let is_large = settings.large || specimen.body().laws.are_hyperelastic();
        let indenter = Indenter::new(specimen, depth, settings.order, 1.0)?;
        let hookean = indenter.forces(&values)?;
        let depths = (1..=CURVE_ROWS).map(|row| depth * f64::from(row) / f64::from(CURVE_ROWS));
        if !is_large {
            return Ok(Readings::Indentation(depths.map(|depth| [depth, hookean.at(depth)]).collect()));
        }
        indenter.check_equator("--indent").map_err(Error::bad_input)?;
        let solid = indenter.specimen.elements(&indenter.space, &values);
        let steps = Press::new(&indenter, &solid, hookean.at(depth))?.steps(&solid, &[])?;
        Ok(Readings::Indentation(depths.map(|depth| [depth, hookean.through(&steps[0], depth)]).collect()))
    }

    fn read_markers(
        &self,
        settings: &MeasureSettings,
        seed: u64,
        progress: &mut dyn Progress,
    ) -> Result<Readings> {
        let index = self.chosen_body(settings.body.as_deref())?;
        let setup = self.set_up_with(progress)?;
        setup.check_plain("measure")?;
        let places = places(&setup, index, settings.instrument, seed)?;
        let mut cases: Vec<_> = cases_of(&setup, index).into_iter().map(Some).collect();
        cases.resize(cases.len().max(1), None);
        let MeasureSettings { large, order, threads, .. } = *settings;
        let statics = SolveSettings { large, order, threads, ..Default::default() };
        let mut markers = Vec::new();
        for case in cases {
            let solved =
                solve_body(&setup, index, &statics, case, progress).map_err(|e| explain(e, &setup, index))?;
            markers.extend(places.iter().map(|(at, anchor)| {
                let mut marker =
                    Marker::new((*at).into(), solved.space.sample(anchor, &solved.displacement).into());
                marker.displacement[setup.dimension..].fill(None);
                Marker { case: case.map(str::to_owned), ..marker }
            }));
        }
        Ok(Readings::Markers(markers))
    }
}

fn places(setup: &Setup, index: usize, instrument: Instrument, seed: u64) -> Result<Vec<(DVec3, Anchor)>> {
    let (places, fault): (Vec<_>, _) = match instrument {
        Instrument::Scattered(count) if count > MAX_MARKERS => {
            return Err(Error::bad_input(format!(
                "{count} markers are more than the limit of {MAX_MARKERS}"
            )));
        }
        Instrument::Scattered(0) => {
            (Vec::new(), "no marker can be placed: 0 are asked for, and the least is 1")
        }
        Instrument::Scattered(count) => (
            scattered(setup, index, count, seed),
            "no marker can be placed: the body has no surface that is free of pins",
        ),
        Instrument::Probes => {
            let probes = setup.probes.iter().filter(|probe| probe.body == index);
            (probes.map(|probe| (probe.at, probe.anchor)).collect(), "the body has no [[probe]]; add some")
        }
        _ => {
            return Ok(setup.bodies[index].mesh.nodes.iter().copied().zip((0..).map(Anchor::node)).collect());
        }
    };
    if places.is_empty() { Err(Error::bad_input(fault)) } else { Ok(places) }
}

/// Scatters markers on the facets of the hull that no pin covers, one at random in each equal part of their
/// area.
fn scattered(setup: &Setup, index: usize, count: usize, seed: u64) -> Vec<(DVec3, Anchor)> {
    let body = &setup.bodies[index];
    let vertices = body.mesh.hull.points(&body.mesh.nodes);
    let pins = || setup.pins.iter().filter(|pin| pin.body == index && pin.until.is_none());
    let facets = body.mesh.hull.facets.iter().map(|facet| Simplex::new(&vertices, facet));
    let open =
        facets.enumerate().filter(|&(at, _)| !pins().any(|pin| pin.covered[at])).map(|(_, facet)| facet);
    let mut total = 0.0;
    let up_to = |facet: Simplex| {
        total += facet.area_vector().length();
        (total, facet)
    };
    let facets: Vec<_> = open.map(up_to).collect();
    if facets.is_empty() {
        return Vec::new();
    }
    // Another stream than that of the noise.
    let mut generator = Pcg64::seed_from_u64(!seed);
    let locator = body.mesh.locator();
    let mut uniform = || f64::from(generator.next_u32()) / 2f64.powi(32);
    let place = |marker: usize| {
        let area = total * (marker as f64 + uniform()) / count as f64;
        let facet = &facets[facets.partition_point(|facet| facet.0 < area)].1;
        let mut at = facet[0].lerp(facet[1], uniform());
        if facet.len() == 3 {
            at = facet[2].lerp(at, uniform().sqrt());
        }
        // A hull cuts across hollows of the true shape.
        let outside = body.solid.as_ref().filter(|solid| !solid.contains(at, 0.0));
        let at = outside.map_or(at, |solid| solid.closest_point(at));
        Some((at, locator.locate(at)?))
    };
    (0..100 * count).filter_map(place).take(count).collect()
}
