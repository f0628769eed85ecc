//! Markers tied to a body's nodes and to a scene's load cases.

use glam::DVec3;

use super::outliers::{MarkerGroups, median};
use super::specimen::{Specimen, listed};
use crate::measurements::quoted;
use crate::meshing::Anchor;
use crate::numerals::{counted, vector};
use crate::setup::Setup;
use crate::statics::Space;
use crate::statics::field::Field;
use crate::{Marker, Measurements, Result};

/// How far outside the true shape a marker may be, as a fraction of its longest side.
const MARGIN: f64 = 0.005;
/// The weight from which a marker counts as being at a node.
const AT_NODE: f64 = 0.995;

pub(super) struct MarkerSet {
    /// The case of the loads in each state that was measured.
    pub(super) cases: Vec<Option<String>>,
    pub(super) sites: Vec<Site>,
    /// Marker by marker, and axis by axis.
    pub(super) measured: Vec<f64>,
    pub(super) groups: MarkerGroups,
}

pub(super) struct Site {
    /// The marker's row in the measurements.
    pub(super) row: usize,
    /// The index of the marker's load case.
    pub(super) case: usize,
    /// Markers with the same label were measured together.
    pub(super) label: Option<String>,
    pub(super) node: Option<u32>,
    pub(super) axes: Vec<usize>,
    weights: Vec<(u32, f64)>,
}

/// The cases of a body's lasting loads, in the scene's order.
pub(super) fn cases_of(setup: &Setup, body: usize) -> Vec<&str> {
    let mut cases = Vec::new();
    for load in setup.loads.iter().filter(|load| load.body == body && load.until.is_none()) {
        cases.extend(load.case.as_deref().filter(|case| !cases.contains(case)));
    }
    cases
}

impl MarkerSet {
    pub(super) fn new(
        specimen: &Specimen,
        space: &Space,
        table: &Measurements,
        markers: &[Marker],
    ) -> Result<Self> {
        if table.planar && space.dimension == 3 {
            return Err(table.error("the scene is 3-D, but the markers have no column `z`; add it"));
        }
        let anchors = locate(specimen, table, markers)?;
        let known = cases_of(&specimen.setup, specimen.index);
        let mut cases = Vec::new();
        let mut sites = Vec::new();
        let mut measured = Vec::new();
        let mut ranges = Vec::new();
        for (row, (marker, anchor)) in markers.iter().zip(anchors).enumerate() {
            let name = case_of(marker, &known).map_err(|message| table.error_at(row, message))?;
            let case = cases.iter().position(|known| *known == name).unwrap_or(cases.len());
            cases.extend((case == cases.len()).then_some(name));
            let axes: Vec<usize> =
                (0..space.dimension).filter(|&axis| marker.displacement[axis].is_some()).collect();
            if axes.is_empty() {
                return Err(table.error_at(row, "the scene is 2-D, but this marker has only a `uz`"));
            }
            ranges.push(measured.len()..measured.len() + axes.len());
            measured.extend(marker.displacement[..space.dimension].iter().flatten());
            let node = (anchor.weights[0] > AT_NODE && anchor.weights.iter().all(|&w| w > AT_NODE - 1.0))
                .then_some(anchor.nodes[0]);
            sites.push(Site {
                row,
                case,
                label: marker.case.clone(),
                node,
                axes,
                weights: space.weights(&[anchor]),
            });
        }
        let moved: Vec<f64> =
            measured.iter().map(|value: &f64| value.abs()).filter(|&size| size > 1e-100).collect();
        if moved.is_empty() {
            return Err(table.error("no marker has moved, which says nothing of the material"));
        }
        let groups = MarkerGroups { ranges, negligible: 1e-4 * median(moved) };
        let cases = cases.into_iter().map(|case: Option<&str>| case.map(str::to_owned)).collect();
        Ok(Self { cases, sites, measured, groups })
    }

    /// What the markers would read, given the displacement of each case.
    pub(super) fn read(&self, fields: &[Field]) -> Vec<f64> {
        let mut readings = Vec::with_capacity(self.measured.len());
        for site in &self.sites {
            let moved: DVec3 =
                site.weights.iter().map(|&(node, w)| fields[site.case][node as usize] * w).sum();
            readings.extend(site.axes.iter().map(|&axis| moved[axis]));
        }
        readings
    }
}

/// Where the loads have no cases, a table's own labels only tell repeats of one experiment apart.
fn case_of<'a>(marker: &Marker, known: &[&'a str]) -> Result<Option<&'a str>, String> {
    let cure = || format!("the scene's loads have the cases {}", listed(known.iter()));
    match (&marker.case, known) {
        (_, []) => Ok(None),
        (None, [only]) => Ok(Some(only)),
        (None, _) => Err(format!("this marker has no `case`; {}", cure())),
        (Some(name), _) => {
            let alike = |case: &&&str| {
                let same_number = name.replace(',', ".").parse::<f64>().is_ok_and(|n| case.parse() == Ok(n));
                case.to_lowercase() == name.to_lowercase() || same_number
            };
            let mut candidates = known.iter().filter(alike);
            let only = candidates.next().filter(|_| candidates.next().is_none());
            let found = known.iter().find(|case| *case == name).or(only);
            found
                .map(|case| Some(*case))
                .ok_or_else(|| format!("there is no case {}; {}", quoted(name), cure()))
        }
    }
}

/// A lattice's nodes count as in the body, though some lie beyond the true shape.
fn locate(specimen: &Specimen, table: &Measurements, markers: &[Marker]) -> Result<Vec<Anchor>> {
    let body = specimen.body();
    let bounds = body.bounds();
    let dimension = body.mesh.dimension;
    let locator = body.mesh.locator();
    let margin = MARGIN * bounds.size().max_element();
    let anchor = |marker: &Marker| {
        let at = DVec3::from(marker.at);
        let at = if dimension == 2 && at.z.abs() <= body.mesh.thickness { at.with_z(0.0) } else { at };
        let anchor = locator.locate(at).filter(|_| dimension == 3 || at.z == 0.0)?;
        let is_node = body.mesh.nodes[anchor.nodes[0] as usize].distance(at) < 0.1 * margin;
        (is_node || body.solid.as_ref().is_none_or(|solid| solid.contains(at, margin))).then_some(anchor)
    };
    let anchors: Vec<Option<Anchor>> = markers.iter().map(anchor).collect();
    let outside: Vec<usize> = (0..markers.len()).filter(|&row| anchors[row].is_none()).collect();
    let Some(&first) = outside.first() else { return Ok(anchors.into_iter().flatten().collect()) };
    let [at, min, max] =
        [markers[first].at, bounds.min.into(), bounds.max.into()].map(|p| vector(&p[..dimension]));
    let cure = match outside.len() {
        1 => "correct it or remove it".to_owned(),
        count => format!(
            "with it, {} outside: check the origin, and name the unit in the header, as in `x (mm)`",
            counted(count, "marker") + " are"
        ),
    };
    let fault = format!("the marker at {at} m is outside body `{}`, which spans {min} to {max}", body.name);
    Err(table.error_at(first, format!("{fault}; {cure}")))
}
