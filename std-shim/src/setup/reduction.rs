//! What is left of a body that has been reduced.

use glam::DVec3;
use pliant_core::define::{ComplianceDef, ModeDef, TouchVertexDef};

/// As [`ReducedDef`](pliant_core::define::ReducedDef), in lists of its own.
#[derive(Debug)]
pub(crate) struct Reduction {
    pub(crate) modes: Vec<ModeDef>,
    /// Mode by mode, each node's displacement.
    pub(crate) shapes: Vec<Vec<DVec3>>,
    pub(crate) is_held: bool,
    pub(crate) relaxation: Vec<[f64; 2]>,
    /// These three are the full body's.
    pub(crate) spacing: f64,
    pub(crate) damping: f64,
    pub(crate) grain: [f64; 2],
    pub(crate) compliances: Vec<ComplianceDef>,
    pub(crate) surface: Option<TouchSurface>,
    /// The worst error in a ball's force against the full body, as a part of that, and the depth that it was found at.
    pub(crate) error: f64,
    pub(crate) depth: f64,
}

/// As [`TouchSurfaceDef`](pliant_core::define::TouchSurfaceDef).
#[derive(Debug)]
pub(crate) struct TouchSurface {
    pub(crate) vertices: Vec<TouchVertexDef>,
    pub(crate) shapes: Vec<[f64; 3]>,
    pub(crate) facets: Vec<[u16; 6]>,
    pub(crate) grid: SeedGrid,
    /// Whether the body keeps its nodes, to be drawn and probed.
    pub(crate) is_drawn: bool,
}

/// The facet that is nearest to each cell of a grid.
#[derive(Debug)]
pub(crate) struct SeedGrid {
    pub(crate) origin: DVec3,
    pub(crate) cell: f64,
    pub(crate) counts: [u32; 3],
    pub(crate) seeds: Vec<u16>,
}
