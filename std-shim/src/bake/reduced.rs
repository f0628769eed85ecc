//! A reduced body, in the lists that the core's definitions borrow.

use glam::DVec3;
use pliant_core::define::{BodyDef, FemDef, ReducedDef, SurfaceDef, TouchSurfaceDef};

use crate::geometry::{Bounds, to_array};
use crate::setup::{Body, Reduction, Setup};

pub(super) struct ReducedLists<'a, const D: usize> {
    reduction: &'a Reduction,
    shapes: Vec<[f64; D]>,
    /// The one node, and its mass, of a body that keeps no others.
    lump: Option<([[f64; D]; 1], [f64; 1])>,
    gravity: DVec3,
}

impl<'a, const D: usize> ReducedLists<'a, D> {
    pub(super) fn new(setup: &Setup, body: &'a Body) -> Option<Self> {
        let (reduction, masses) = (body.reduction.as_deref()?, &body.mesh.masses);
        let lump = reduction.surface.as_ref().filter(|own| !own.is_drawn).map(|_| {
            let mass: f64 = masses.iter().sum();
            let moment: DVec3 = body.start.iter().zip(masses).map(|(node, mass)| *node * *mass).sum();
            ([to_array(moment / mass)], [mass])
        });
        let of_node = |node: usize| reduction.shapes.iter().map(move |shape| to_array(shape[node]));
        let shapes = match lump {
            Some(_) => vec![[0.0; D]; reduction.modes.len()],
            None => (0..masses.len()).flat_map(of_node).collect(),
        };
        Some(Self { reduction, shapes, lump, gravity: setup.gravity })
    }

    /// Puts modes in the place of the elements that `def` has for that `body`.
    pub(super) fn apply(&'a self, body: &Body, def: &mut BodyDef<'a, D>) {
        let own = self.reduction;
        let surface = own.surface.as_ref().map(|surface| TouchSurfaceDef {
            vertices: &surface.vertices,
            shapes: &surface.shapes,
            facets: &surface.facets,
            depth: own.depth,
            origin: surface.grid.origin.to_array(),
            cell: surface.grid.cell,
            counts: surface.grid.counts,
            seeds: &surface.grid.seeds,
        });
        def.reduced = Some(ReducedDef {
            modes: &own.modes,
            shapes: &self.shapes,
            held_under: own.is_held.then_some(self.gravity.to_array()),
            relaxation: &own.relaxation,
            spacing: own.spacing,
            compliances: &own.compliances,
            surface,
        });
        (def.springs, def.cells, def.fem, def.voxels) = (&[], &[], FemDef::new(&[], &[]), None);
        def.damping = Some(own.damping);
        if def.tissue.is_empty() {
            def.tissue = std::slice::from_ref(&own.grain);
        }
        let Some(surface) = &own.surface else { return };
        let around = Bounds::of(
            surface.vertices.iter().map(|vertex| vertex.seat.into()).chain(body.mesh.nodes.iter().copied()),
        );
        def.reach = def.reach.or(Some(2.0 * around.size().length()));
        (def.sleep, def.self_collision, def.layers) = (false, false, &[]);
        if let Some((position, mass)) = &self.lump {
            (def.positions, def.masses, def.start, def.touching) = (position, mass, &[], &[]);
            (def.hull, def.seen) = (SurfaceDef::default(), SurfaceDef::default());
            (def.seen_blends, def.simplices) = (&[], &[]);
        }
    }
}
