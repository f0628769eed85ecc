//! A reduced body in SI units, as `pliant bake` finds it. None of it is part of the stable interface.

/// The natural modes of a solid, and the static compliance that they leave out.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct ReducedDef<'a, const D: usize> {
    pub modes: &'a [ModeDef],
    /// Node by node, its displacement in each mode. None is longer than one.
    pub shapes: &'a [[f64; D]],
    /// The gravity that it has settled under, if supports hold it. `None` for a free body.
    pub held_under: Option<[f64; 3]>,
    /// Each term of its relaxation: what it adds to the stiffness at first, as a factor, and its seconds.
    pub relaxation: &'a [[f64; 2]],
    /// The usual distance between the nodes of the full body.
    pub spacing: f64,
    /// In the order of their loaded nodes, each of which has its own entry first.
    pub compliances: &'a [ComplianceDef],
    /// Makes it a body that only its scene's ball can touch. It then has no `compliances`.
    pub surface: Option<TouchSurfaceDef<'a>>,
}

/// One natural mode.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct ModeDef {
    /// rad/s.
    pub frequency: f64,
    /// Σ m·φ² and Σ m·φ over the nodes, in kilograms.
    pub mass: f64,
    pub weight: [f64; 3],
    /// The radians by which the body turns or strains, for each metre of the mode.
    pub slope: f64,
}

/// How far a newton on one node moves another, beyond what the modes give.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct ComplianceDef {
    pub loaded: u32,
    pub moved: u32,
    /// The displacement for a force along each axis, in m/N.
    pub block: [[f64; 3]; 3],
}

/// The closed surface on which the centre of a ball lies when it just touches the body.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct TouchSurfaceDef<'a> {
    pub vertices: &'a [TouchVertexDef],
    /// Vertex by vertex, its displacement in each mode.
    pub shapes: &'a [[f64; 3]],
    /// Each facet's corners, and then the facet across from each corner.
    pub facets: &'a [[u16; 6]],
    /// The depth that the table of forces is scaled to, in metres.
    pub depth: f64,
    /// A grid around the surface: its least corner, the side of a cell, and the cells along each axis.
    pub origin: [f64; 3],
    pub cell: f64,
    pub counts: [u32; 3],
    /// The facet that is nearest to each cell. x runs fastest.
    pub seeds: &'a [u16],
}

/// The depths at which a force is stored: (k/3)² times [`TouchSurfaceDef::depth`], for k from 0.
#[doc(hidden)]
pub const TOUCH_KNOTS: usize = 7;

/// One vertex of a touch surface.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct TouchVertexDef {
    pub seat: [f64; 3],
    pub normal: [f64; 3],
    /// What is added to the normal at the table's depth, since the body is softer to one side.
    pub tilt: [f64; 3],
    /// For each knot, ∛F over the root of its part of the table's depth.
    pub firmness: [f64; TOUCH_KNOTS],
}
