//! A body as nodes and elements in SI units.

use super::{FemDef, ImplicitDef, VoxelDef};
use crate::error::{Result, require};
use crate::geometry::Anchor;
use crate::number::{Vector, range};

/// A connector between two nodes, relaxed at their distance at rest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[derive(zerocopy::FromBytes, zerocopy::IntoBytes, zerocopy::KnownLayout, zerocopy::Immutable)]
#[repr(C)]
#[non_exhaustive]
pub struct SpringDef {
    /// Its nodes.
    pub ends: [u32; 2],
    /// N/m. The substeps grow as its root.
    pub stiffness: f64,
    /// N·s/m. Default 0.
    pub damping: f64,
    /// The elastic strain beyond which it flows. Default infinity.
    pub yield_strain: f64,
    /// The stretch, over its first length, at which it tears. Default infinity.
    pub tear_strain: f64,
}

impl SpringDef {
    /// An elastic spring.
    pub const fn new(ends: [u32; 2], stiffness: f64) -> Self {
        Self { ends, stiffness, damping: 0.0, yield_strain: f64::INFINITY, tear_strain: f64::INFINITY }
    }

    pub(super) fn can_break(&self) -> bool {
        self.yield_strain.is_finite() || self.tear_strain.is_finite()
    }
}

/// Changes each spring's `tear_strain` by up to the fraction `spread`, up or down, so that a body tears
/// raggedly, as real ones do.
pub fn scatter_tear_strain(springs: &mut [SpringDef], spread: f64, generator: &mut impl rand_core::Rng) {
    for spring in springs {
        let draw = f64::from(generator.next_u32() as i32) / f64::from(1u32 << 31);
        spring.tear_strain *= 1.0 + spread * draw;
    }
}

/// Gas in the body's hull, whose facets must then have only nodes as vertices. The skin feels
/// `(pressure + ambient) × rest volume / volume − ambient`, until a spring tears and lets the gas out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct GasDef {
    /// Pascals above the ambient, at the rest volume.
    pub pressure: f64,
    /// Pascals. Default 0.
    pub ambient: f64,
    /// The seconds over which `pressure` rises from zero. Default 0.
    pub inflate: f64,
    /// Whether gravity waits until then. Default no.
    pub hold: bool,
}

impl GasDef {
    /// That pressure from the start.
    pub const fn new(pressure: f64) -> Self {
        Self { pressure, ambient: 0.0, inflate: 0.0, hold: false }
    }
}

/// A surface that rides on the nodes.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SurfaceDef<'a> {
    /// Its vertices.
    pub vertices: &'a [Anchor],
    /// Its facets' vertices, end to end: triangles that are anticlockwise from outside, or in 2-D
    /// segments with the inside on their left.
    pub facets: &'a [u32],
}

impl<'a> SurfaceDef<'a> {
    /// From those two lists.
    pub const fn new(vertices: &'a [Anchor], facets: &'a [u32]) -> Self {
        Self { vertices, facets }
    }
}

/// One body.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BodyDef<'a, const D: usize> {
    /// To find it by. Default none.
    pub name: &'a str,
    /// Where the nodes are at rest.
    pub positions: &'a [[f64; D]],
    /// Of each node, in kilograms.
    pub masses: &'a [f64],
    /// The springs.
    pub springs: &'a [SpringDef],
    /// Default none.
    pub fem: FemDef<'a>,
    /// Default none.
    pub voxels: Option<VoxelDef<'a, D>>,
    /// Default none, which is explicit steps.
    pub implicit: Option<ImplicitDef<'a>>,
    /// Where the nodes start. Default none, which is at rest.
    pub start: &'a [[f64; D]],
    /// Whether each node touches colliders. Default none, which is all.
    pub touching: &'a [bool],
    /// The closed surface that has the volume. Its facets number the nodes first, then its own vertices,
    /// which touch colliders as well.
    pub hull: SurfaceDef<'a>,
    /// The surface to draw. Its facets number its own vertices.
    pub seen: SurfaceDef<'a>,
    /// The last vertices of `seen`, where its source's facets were divided, each as a weighted sum of the
    /// source's vertices. Default none.
    pub seen_blends: &'a [Anchor],
    /// For tools: the nodes of the tetrahedra or triangles that it was meshed from.
    pub simplices: &'a [u32],
    /// Default none.
    pub gas: Option<GasDef>,
    /// Cubic metres at rest. Default that of the hull.
    pub volume: Option<f64>,
    /// Of a 2-D sheet. Default 1 m.
    pub thickness: f64,
    /// 1/s: how fast motion within the body dies away. Default a tenth of the frequency, in rad/s, at
    /// which it swells and shrinks, and at least 5.
    pub damping: Option<f64>,
    /// 1/s: a force of −drag × mass × velocity. Default 0.
    pub drag: f64,
    /// Default 0.5.
    pub friction: f64,
    /// Default 0.
    pub restitution: f64,
    /// Whether one part of its surface stops another. Default no.
    pub self_collision: bool,
    /// Whether it may sleep at rest. Default no.
    pub sleep: bool,
    /// At the start. Default still.
    pub velocity: [f64; D],
    /// rad/s about the centre of mass at the start; about z in 2-D. Default none.
    pub spin: [f64; 3],
    /// m/s: the hardest impact that fixed point must hold. Default 4 times the speed of its start and a
    /// fall from twice its size, and at least 8.
    pub top_speed: Option<f64>,
    /// Metres from its centre within which fixed point must hold its nodes. Default 4 radii; 32 if it can
    /// come apart, and more for a gas that stretches it.
    pub reach: Option<f64>,
}

impl<'a, const D: usize> BodyDef<'a, D> {
    /// A network of masses and springs with no surface.
    pub const fn new(positions: &'a [[f64; D]], masses: &'a [f64], springs: &'a [SpringDef]) -> Self {
        Self {
            name: "",
            positions,
            masses,
            springs,
            fem: FemDef::new(&[], &[]),
            voxels: None,
            seen_blends: &[],
            implicit: None,
            start: &[],
            touching: &[],
            hull: SurfaceDef::new(&[], &[]),
            seen: SurfaceDef::new(&[], &[]),
            simplices: &[],
            gas: None,
            volume: None,
            thickness: 1.0,
            damping: None,
            drag: 0.0,
            friction: 0.5,
            restitution: 0.0,
            self_collision: false,
            sleep: false,
            velocity: [0.0; D],
            spin: [0.0; 3],
            top_speed: None,
            reach: None,
        }
    }

    /// What baking relies on. The model's own check covers the rest.
    pub(super) fn check(&self) -> Result<()> {
        let nodes = self.positions.len();
        require(
            (1..1 << 26).contains(&nodes) && self.masses.len() == nodes,
            "the number of nodes or masses",
        )?;
        require(
            [self.start.len(), self.touching.len()].iter().all(|&n| n == 0 || n == nodes),
            "a list of nodes",
        )?;
        require(
            range::finite(self.positions.as_flattened()) && range::finite(self.start.as_flattened()),
            "a position",
        )?;
        require(range::positive(self.masses), "a mass")?;
        for spring in self.springs {
            require(spring.ends.iter().all(|&end| (end as usize) < nodes), "a spring's node")?;
            require(
                range::not_negative(&[spring.stiffness, spring.damping]),
                "a spring's stiffness or damping",
            )?;
            require(
                spring.yield_strain >= 0.0 && spring.tear_strain > 0.0,
                "a spring's yield or tear strain",
            )?;
        }
        self.check_fem()?;
        self.voxels.map_or(Ok(()), |voxels| voxels.check(nodes))?;
        self.check_cutting()?;
        self.check_implicit()?;
        let points = nodes + self.hull.vertices.len();
        let facets = self.hull.facets.len().is_multiple_of(D)
            && self.hull.facets.iter().all(|&at| (at as usize) < points);
        require(facets && self.hull.vertices.iter().all(|anchor| anchor.fits(nodes as u32)), "the hull")?;
        let holds_gas = self.hull.vertices.is_empty() && self.hull_volume() > 0.0;
        require(self.gas.is_none() || holds_gas, "the volume of a gas-filled hull")
    }

    pub(super) fn position(&self, node: u32) -> Vector<f64, D> {
        Vector(self.positions[node as usize])
    }

    /// The pairs of nodes that a spring or an element joins.
    pub(super) fn links(&self) -> impl Iterator<Item = [u32; 2]> + use<'a, D> {
        let voxels = self.voxels.into_iter().flat_map(VoxelDef::elements);
        let spokes = voxels.flat_map(|(_, nodes, _)| nodes.iter().skip(1).map(|&node| [nodes[0], node]));
        self.springs.iter().map(|spring| spring.ends).chain(self.element_edges()).chain(spokes)
    }

    pub(super) fn length(&self, spring: &SpringDef) -> f64 {
        (self.position(spring.ends[1]) - self.position(spring.ends[0])).length()
    }

    pub(super) fn facets(&self) -> &'a [[u32; D]] {
        self.hull.facets.as_chunks().0
    }

    pub(super) fn hull_point(&self, point: u32) -> Vector<f64, D> {
        match (point as usize).checked_sub(self.positions.len()) {
            None => self.position(point),
            Some(index) => self.hull.vertices[index].blend(|node| self.position(node as u32)),
        }
    }

    pub(super) fn hull_volume(&self) -> f64 {
        crate::geometry::volume(self.facets().iter().map(|facet| facet.map(|point| self.hull_point(point))))
            * self.thickness
    }
}
