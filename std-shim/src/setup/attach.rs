//! Ties pins, loads and probes to the nodes of meshed bodies.

use glam::DVec3;

use super::baked_body::among_nearest_nodes;
use super::region::{rounding, selects_nothing, span};
use super::{Body, Load, Pin, Probe, Selection};
use crate::geometry::{Bounds, Simplex};
use crate::meshing::{Anchor, BodyMesh};
use crate::scene::{LoadSpec, ModelKind, PinSpec, ProbeSpec};
use crate::{Error, Result};

/// How far outside a body a probe may be, as a fraction of its longest side: typed digits are few.
const PROBE_MARGIN: f64 = 0.005;
/// The margin is this many times wider for a baked body, whose shape is known only from its collision mesh.
const HULL_MARGINS: f64 = 4.0;

pub(super) fn pin(spec: &PinSpec, body: &Body, warnings: &mut Vec<String>) -> Result<Pin> {
    let selection = Selection::new(&spec.region, body, warnings)?;
    Ok(Pin {
        name: spec.name.clone(),
        body: spec.body,
        nodes: selection.nodes(&spec.region, body)?,
        covered: selection.covered,
        axes: spec.axes,
        clamp: spec.clamp,
        shift: spec.shift,
        over: spec.over,
        until: spec.until,
    })
}

pub(super) fn load(spec: &LoadSpec, body: &Body, warnings: &mut Vec<String>) -> Result<Load> {
    let selection = Selection::new(&spec.region, body, warnings)?;
    let (facets, mut shares) =
        if spec.per_node { Default::default() } else { traction(&selection.facets, &body.mesh) };
    if spec.pressure.is_some() {
        shares.clear();
        if facets.is_empty() {
            return Err(no_surface(spec, body));
        }
    } else if facets.is_empty() {
        let nodes = selection.nodes(&spec.region, body)?;
        // Along the rim of a shell or the length of a rod, each node takes what goes with its own part.
        let weight = |node: u32| {
            if body.model.is_thin() && !spec.per_node { body.mesh.masses[node as usize] } else { 1.0 }
        };
        let total: f64 = nodes.iter().map(|&node| weight(node)).sum();
        shares = nodes.iter().map(|&node| (node, weight(node) / total)).collect();
    }
    Ok(Load {
        name: spec.name.clone(),
        body: spec.body,
        force: spec.force,
        pressure: spec.pressure,
        torque: spec.torque,
        shares,
        facets,
        from: spec.from,
        until: spec.until,
        case: spec.case.clone(),
    })
}

fn no_surface(spec: &LoadSpec, body: &Body) -> Error {
    if body.mesh.hull.facets.is_empty() {
        let fault = format!("body `{}` has no surface for a pressure to push on", body.name);
        return spec.region.place.error(fault, "give this load a `force`");
    }
    selects_nothing(&spec.region, "whole facet", &body.name, body.bounds(), body.mesh.dimension)
}

pub(super) fn probe(spec: &ProbeSpec, body: &Body) -> Result<Probe> {
    let anchor = body.material_point(spec.at).ok_or_else(|| {
        let place = match (&body.solid, body.gas) {
            _ if body.model.is_thin() => "not on",
            (None, _) => "on no point or link of",
            (_, Some(_)) => "not on the skin of",
            (_, None) => "outside",
        };
        let cure = format!("the body spans {}", span(body.bounds(), body.mesh.dimension));
        spec.place.error(format!("probe `{}` is {place} body `{}`", spec.name, body.name), cure)
    })?;
    Ok(Probe { name: spec.name.clone(), body: spec.body, at: spec.at, anchor })
}

impl Body {
    /// The bounds of the true shape at rest. A lattice may reach beyond them.
    pub(crate) fn bounds(&self) -> Bounds {
        self.solid
            .as_ref()
            .map_or_else(|| Bounds::of(self.laid_out().iter().copied()), |solid| solid.bounds())
    }

    /// Where its nodes are as the scene describes it. That is at rest, but for a straight rod that is laid along a curve.
    pub(crate) fn laid_out(&self) -> &[DVec3] {
        if self.thin.is_straight { &self.start } else { &self.mesh.nodes }
    }

    pub(super) fn material_point(&self, at: DVec3) -> Option<Anchor> {
        self.point_finder()(at)
    }

    /// Finds the material point at any place, if there is one.
    pub(super) fn point_finder(&self) -> impl Fn(DVec3) -> Option<Anchor> {
        let margin = PROBE_MARGIN * self.bounds().size().max_element() + rounding(self.bounds());
        let (mesh, locator) = (&self.mesh, std::cell::OnceCell::new());
        move |at| {
            let locate = || locator.get_or_init(|| mesh.locator()).locate(at);
            match &self.solid {
                // A hull cuts the true shape's corners.
                Some(_) if self.as_baked.is_some() && !mesh.simplices.is_empty() => locate(),
                Some(solid) if self.as_baked.is_some() && self.gas.is_none() => {
                    solid.contains(at, HULL_MARGINS * margin).then(|| among_nearest_nodes(mesh, at))?
                }
                Some(solid) => solid.contains(at, margin).then(locate)?,
                None if self.model == ModelKind::Shell => locate(),
                None if self.model == ModelKind::Rod => {
                    let edges = (1..mesh.nodes.len() as u32).map(|end| [end - 1, end]);
                    on_links(self.laid_out(), edges, at, margin + self.half_thickness())
                }
                None => {
                    let nodes = (0..mesh.nodes.len() as u32).map(|node| [node; 2]);
                    let springs = mesh.springs.iter().map(|spring| spring.ends);
                    on_links(&mesh.nodes, nodes, at, margin)
                        .or_else(|| on_links(&mesh.nodes, springs, at, margin))
                }
            }
        }
    }
}

/// Those of the hull's `facets` that have an area, and each node's share of a uniform traction on them.
fn traction(facets: &[u32], mesh: &BodyMesh) -> (Vec<u32>, Vec<(u32, f64)>) {
    let vertices = mesh.hull.points(&mesh.nodes);
    let mut loaded = Vec::new();
    let mut areas = vec![0.0; mesh.nodes.len()];
    for &index in facets {
        let facet = &mesh.hull.facets[index as usize];
        let area = Simplex::new(&vertices, facet).area_vector().length();
        if area > 0.0 {
            loaded.push(index);
            for anchor in facet.iter().map(|&vertex| mesh.hull.vertices[vertex as usize]) {
                for (node, weight) in anchor.nodes.into_iter().zip(anchor.weights) {
                    areas[node as usize] += area * weight;
                }
            }
        }
    }
    let total: f64 = areas.iter().sum();
    (
        loaded,
        (0..).zip(areas).filter(|&(_, area)| area != 0.0).map(|(node, area)| (node, area / total)).collect(),
    )
}

/// The nearest point within `margin` on any of the `links` between nodes. A link may have the same node at both ends.
fn on_links(
    nodes: &[DVec3],
    links: impl Iterator<Item = [u32; 2]>,
    at: DVec3,
    margin: f64,
) -> Option<Anchor> {
    let gap = |anchor: &Anchor| anchor.sample(nodes).distance(at);
    let nearest = links.map(|ends| {
        let link = Simplex::new(nodes, &ends);
        if ends[0] == ends[1] {
            Anchor::node(ends[0])
        } else {
            Anchor::weighted(&ends, link.weights(link.closest_point(at)))
        }
    });
    nearest.filter(|anchor| gap(anchor) <= margin).min_by(|a, b| gap(a).total_cmp(&gap(b)))
}
