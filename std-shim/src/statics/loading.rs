//! What a scene's pins, loads and gravity do to one body in equilibrium. Those that have an end time are left out.

use glam::{BVec3, DVec3};

use super::field::{Field, plus};
use super::pressure::Pressure;
use super::space::Space;
use crate::geometry::Simplex;
use crate::meshing::{Anchor, BodyMesh};
use crate::setup::{Load, Pin, Setup};

pub(crate) struct Supports {
    /// The axes along which each node is pinned.
    pub(crate) held: Vec<BVec3>,
    /// How far the pins move the nodes along those axes.
    pub(crate) prescribed: Field,
    /// The pin that holds each node along each axis. Where pins overlap it is the last.
    owners: Vec<[Option<u32>; 3]>,
}

impl Supports {
    pub(crate) fn new(setup: &Setup, body: usize, space: &Space) -> Self {
        let mut owners = vec![[None; 3]; space.nodes.len()];
        let mut prescribed = space.zeros();
        for (index, pin) in (0..).zip(&setup.pins).filter(|(_, pin)| pin.body == body && pin.until.is_none())
        {
            for node in space.span(&pin.nodes) {
                for axis in (0..space.dimension).filter(|&axis| pin.axes[axis]) {
                    owners[node as usize][axis] = Some(index);
                    prescribed[node as usize][axis] = pin.shift[axis];
                }
            }
        }
        let held =
            owners.iter().map(|owners| BVec3::from_array(owners.map(|owner| owner.is_some()))).collect();
        Self { held, prescribed, owners }
    }

    /// The force of each pin, and its torque about the middle of its nodes, from the force that is `missing`
    /// from the balance at each node.
    pub(crate) fn reactions(
        &self,
        pins: &[Pin],
        body: usize,
        positions: &[DVec3],
        missing: &[DVec3],
    ) -> Vec<[DVec3; 2]> {
        let middle = |pin: &Pin| match pin.body == body {
            true => {
                pin.nodes.iter().map(|&node| positions[node as usize]).sum::<DVec3>() / pin.nodes.len() as f64
            }
            false => DVec3::ZERO,
        };
        let middles: Vec<DVec3> = pins.iter().map(middle).collect();
        let mut totals = vec![[DVec3::ZERO; 2]; pins.len()];
        for ((owners, force), position) in self.owners.iter().zip(missing).zip(positions) {
            for (axis, pin) in
                owners.iter().enumerate().filter_map(|(axis, pin)| Some((axis, (*pin)? as usize)))
            {
                let along = DVec3::AXES[axis] * force[axis];
                totals[pin][0] += along;
                totals[pin][1] += (position - middles[pin]).cross(along);
            }
        }
        totals
    }
}

/// The loads on a body that never end. With a `case`, those that belong to other cases are left out.
pub(crate) fn lasting_loads<'a>(
    setup: &'a Setup,
    body: usize,
    case: Option<&'a str>,
) -> impl Iterator<Item = &'a Load> {
    let in_case = move |load: &Load| case.is_none() || load.case.is_none() || load.case.as_deref() == case;
    setup.loads.iter().filter(move |load| load.body == body && load.until.is_none() && in_case(load))
}

/// Gravity and the [lasting loads](lasting_loads) on a body in its rest shape.
pub(crate) fn applied_forces(setup: &Setup, body: usize, space: &Space, case: Option<&str>) -> Field {
    let pressure = Pressure::new(&setup.bodies[body].mesh, space, lasting_loads(setup, body, case));
    plus(&dead_forces(setup, body, space, case), 1.0, &pressure.force(&space.zeros()))
}

/// The same without the pressures, which depend on the shape.
pub(super) fn dead_forces(setup: &Setup, body: usize, space: &Space, case: Option<&str>) -> Field {
    let mut forces = space.weight(setup.gravity);
    for load in lasting_loads(setup, body, case).filter(|load| load.pressure.is_none()) {
        let shares = match space.is_quadratic() && !load.facets.is_empty() {
            true => traction_shares(&setup.bodies[body].mesh, space, &load.facets),
            false => load.shares.clone(),
        };
        shares.into_iter().for_each(|(node, share)| forces[node as usize] += load.force * share);
    }
    forces
}

/// Each node's share of a uniform traction on facets of the hull, by rules that are exact for quadratics:
/// Simpson's on a segment, and the middles of a triangle's edges.
pub(crate) fn traction_shares(mesh: &BodyMesh, space: &Space, facets: &[u32]) -> Vec<(u32, f64)> {
    let mut shares = Vec::new();
    let mut total = 0.0;
    for &facet in facets {
        let corners: Vec<Anchor> = mesh.hull.facets[facet as usize]
            .iter()
            .map(|&vertex| mesh.hull.vertices[vertex as usize])
            .collect();
        let area =
            Simplex::of(corners.iter().map(|corner| corner.sample(&mesh.nodes))).area_vector().length();
        let rule = match corners.len() {
            2 => [(0, 0, 1.0 / 6.0), (0, 1, 2.0 / 3.0), (1, 1, 1.0 / 6.0)],
            _ => [(0, 1, 1.0 / 3.0), (1, 2, 1.0 / 3.0), (2, 0, 1.0 / 3.0)],
        };
        for (i, j, part) in rule {
            let weights = space.weights(&[corners[i], corners[j]]);
            shares.extend(weights.into_iter().map(|(node, weight)| (node, weight * part * area)));
        }
        total += area;
    }
    shares.into_iter().map(|(node, share)| (node, share / total)).collect()
}
