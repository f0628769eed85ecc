//! A body's voxels and how they may be cut, in the lists that the core's definitions borrow.

use pliant_core::define::{CutDef, CuttingDef, Face, SubstanceDef, VoxelDef};

use super::body::anchor;
use crate::geometry::{to_array, to_arrays};
use crate::meshing::VoxelMesh;
use crate::setup::{Body, Setup};

/// A body that may tear, or that a tool may cut, has room by default for this many cuts across it.
const CUTS_FOR_TEARING: usize = 3;

/// A face that the shape covers in part, and the outline of that part.
type Cap<'a, const D: usize> = (Face, &'a [[f64; D]]);

pub(super) struct VoxelLists<'a, const D: usize> {
    body: &'a Body,
    mesh: &'a VoxelMesh,
    substances: Vec<SubstanceDef>,
    hull_points: Vec<[f64; D]>,
    outlines: Vec<Vec<[f64; D]>>,
    cuts: Vec<CutDef<'a, D>>,
    pub(super) seen_blends: Vec<pliant_core::Anchor>,
    faces: u32,
}

/// Whether anything in the scene asks for a body to be cut.
pub(super) fn is_to_be_cut(setup: &Setup, body: &Body) -> bool {
    let reserves = body.cutting.reserve.is_some_and(|area| area > 0.0);
    body.mesh.voxels.is_some() && (reserves || !body.cuts.is_empty() || may_tear(setup, body))
}

fn may_tear(setup: &Setup, body: &Body) -> bool {
    setup.tools.iter().any(|tool| tool.cuts()) || body.tear_strain.or(body.cutting.force).is_some()
}

/// The faces that there is room to sever.
fn faces(setup: &Setup, body: &Body, mesh: &VoxelMesh) -> u32 {
    if body.laws.have_history() && !is_to_be_cut(setup, body) {
        return 0;
    }
    let dimension = setup.dimension;
    // A plane crosses each row of cells at most once, and a slanted one is a staircase of up to √D its area.
    let across = |axis: usize| {
        let layers = (body.bounds().size() / mesh.cell).ceil();
        (0..dimension).filter(|&other| other != axis).map(|other| layers[other]).product::<f64>()
    };
    let cuts = body.cuts.len() + if may_tear(setup, body) { CUTS_FOR_TEARING } else { 1 };
    let face = mesh.cell.element_product().powf(1.0 - 1.0 / dimension as f64) * body.mesh.thickness;
    let by_area = body.cutting.reserve.map(|area| (area / face * (dimension as f64).sqrt()).ceil());
    by_area.unwrap_or(cuts as f64 * (0..dimension).map(across).sum::<f64>()) as u32
}

impl<'a, const D: usize> VoxelLists<'a, D> {
    pub(super) fn new(setup: &Setup, body: &'a Body) -> Option<Self> {
        let mesh = body.mesh.voxels.as_ref()?;
        let substance = |(material, fill): &(crate::meshing::Material, f64)| {
            SubstanceDef::new(body.laws.define(material, *fill), material.density)
        };
        let cut = |cut: &'a crate::setup::Cut| {
            let mut def = CutDef::new(cut.time, to_array(cut.position), to_array(cut.normal));
            def.faces = cut.faces.as_deref();
            def
        };

        Some(Self {
            substances: mesh.substances.iter().map(substance).collect(),
            hull_points: to_arrays(&mesh.hull_points),
            outlines: mesh.caps.iter().map(|(_, outline)| to_arrays(outline)).collect(),
            cuts: body.cuts.iter().map(cut).collect(),
            seen_blends: mesh.seen_blends.iter().map(anchor).collect(),
            faces: faces(setup, body, mesh),
            body,
            mesh,
        })
    }

    pub(super) fn caps(&self) -> Vec<Cap<'_, D>> {
        self.mesh.caps.iter().zip(&self.outlines).map(|((face, _), outline)| (*face, &outline[..])).collect()
    }

    /// Defines the voxels. `caps` is `None` for a model without a render mesh.
    pub(super) fn define<'d>(&'d self, caps: Option<&'d [Cap<'d, D>]>) -> VoxelDef<'d, D> {
        let Self { body, mesh, .. } = self;
        let mut cutting = CuttingDef::new(self.faces);
        cutting.hull_points = &self.hull_points;
        cutting.cuts = &self.cuts;
        cutting.open_faces = Some(mesh.open_faces as u32);
        cutting.budget = body.cutting.budget;
        cutting.tear_strain = body.tear_strain.unwrap_or(f64::INFINITY);
        cutting.cut_force = body.cutting.force.unwrap_or(f64::INFINITY);
        if let Some(caps) = caps {
            cutting.seen_cells = &mesh.seen_cells;
            cutting.caps = caps;
        }
        let mut def = VoxelDef::new(
            to_array(mesh.origin),
            to_array(mesh.cell),
            &mesh.voxels,
            &mesh.nodes,
            &self.substances,
        );
        def.substance_of = &mesh.substance_of;
        def.viscosity = body.meshing.viscosity;
        def.cutting = (self.faces > 0).then_some(cutting);
        def
    }
}
