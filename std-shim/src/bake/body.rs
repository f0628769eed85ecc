//! One body's mesh, in the lists that the core's definitions borrow.

use pliant_core::define::{
    BodyDef, ElementKind, FemDef, GasDef, MaterialDef, RodDef, ShellDef, SpringDef, SurfaceDef,
    find_neighbours, scatter_tear_strain,
};
use rand_core::SeedableRng;
use rand_pcg::Pcg64;

use super::BakeSettings;
use super::interleave::interleaved;
use super::layers::layers;
use super::tissue::tissue;
use crate::geometry::{to_array, to_arrays};
use crate::meshing::{Anchor, Material};
use crate::scene::{Element, ModelKind};
use crate::setup::Body;
use pliant_core::define::LayerDef;

pub(super) fn anchor(anchor: &Anchor) -> pliant_core::Anchor {
    pliant_core::Anchor::new(anchor.nodes, [1, 2, 3].map(|corner| anchor.weights[corner] as f32))
}

/// The lists that a [`BodyDef`] borrows, in the core's types.
#[derive(Clone)]
pub(super) struct BodyLists<const D: usize> {
    positions: Vec<[f64; D]>,
    start: Vec<[f64; D]>,
    springs: Vec<SpringDef>,
    materials: Vec<MaterialDef>,
    tissue: Vec<[f64; 2]>,
    layers: Vec<LayerDef>,
    hull: Hull,
    seen_vertices: Vec<pliant_core::Anchor>,
}

/// The collision mesh as the core stores it: facets number the nodes first, and then the other vertices.
#[derive(Clone)]
struct Hull {
    /// Whether each node touches colliders.
    touching: Vec<bool>,
    /// The vertices that are not nodes.
    vertices: Vec<pliant_core::Anchor>,
    facets: Vec<u32>,
    /// Of a shell: the same edge in the next triangle.
    neighbours: Vec<u32>,
}

impl Hull {
    fn new(body: &Body) -> Self {
        let mesh = &body.mesh;
        let mut touching = inside(body);
        let mut vertices = Vec::new();
        let mut number = |vertex: &Anchor| {
            if vertex.weights[1..] == [0.0; 3] {
                touching[vertex.nodes[0] as usize] = true;
                return vertex.nodes[0];
            }
            vertices.push(anchor(vertex));
            (mesh.nodes.len() + vertices.len() - 1) as u32
        };
        let numbers: Vec<u32> = mesh.hull.vertices.iter().map(&mut number).collect();
        let mut facets: Vec<_> = mesh.hull.facets.iter().collect();
        if body.model == ModelKind::Pressure && body.as_baked.is_none() {
            facets = interleaved(&facets);
        }
        let facets: Vec<u32> = facets.concat().iter().map(|&vertex| numbers[vertex as usize]).collect();
        let mut neighbours = Vec::new();
        if body.model == ModelKind::Shell {
            neighbours.resize(facets.len(), 0);
            find_neighbours(&facets, &mut neighbours, &mut vec![0; facets.len()])
                .expect("the lists are as long as each other");
        }
        Self { touching, vertices, facets, neighbours }
    }
}

impl<const D: usize> BodyLists<D> {
    pub(super) fn new(body: &Body, seed: u64) -> Self {
        let tissue = tissue(body);
        Self {
            positions: to_arrays(&body.mesh.nodes),
            start: to_arrays(&body.start),
            springs: springs(body, seed),
            materials: materials(body),
            layers: layers(body, &tissue),
            tissue,
            hull: Hull::new(body),
            seen_vertices: body.mesh.seen.vertices.iter().map(anchor).collect(),
        }
    }

    /// The lists of a `copy` of this body.
    pub(super) fn copied(&self, copy: &Body) -> Self {
        Self { positions: to_arrays(&copy.mesh.nodes), ..self.clone() }
    }

    pub(super) fn define<'a>(&'a self, body: &'a Body, settings: &BakeSettings) -> BodyDef<'a, D> {
        let mut def = BodyDef::new(&self.positions, &body.mesh.masses, &self.springs);
        def.name = &body.name;
        def.start = &self.start;
        def.tissue = &self.tissue;
        def.layers = &self.layers;
        def.top_speed = body.top_speed;
        def.reach = body.reach;
        if let ModelKind::Fem(element) = body.model {
            def.fem = FemDef::new(body.mesh.simplices.indices(), &self.materials);
            def.fem.kind = if element == Element::Linear { ElementKind::Linear } else { ElementKind::Mixed };
            def.fem.viscosity = body.meshing.viscosity;
        }
        let Material { young, poisson, .. } = body.material.unwrap_or(Material::DEFAULT);
        def.shell = (body.model == ModelKind::Shell).then(|| {
            let mut shell = ShellDef::new(&self.hull.neighbours, 2.0 * body.half_thickness(), young);
            shell.poisson = poisson;
            shell.bending = body.thin.bending;
            shell.viscosity = body.meshing.viscosity;
            shell.tear_strain = body.tear_strain.unwrap_or(shell.tear_strain);
            shell
        });
        def.rod = (body.model == ModelKind::Rod).then(|| {
            let mut rod = RodDef::new(body.thin.radius, young);
            rod.bore = body.thin.bore;
            rod.poisson = poisson;
            rod.viscosity = body.meshing.viscosity;
            rod
        });
        if !self.springs.is_empty() {
            def.cells = body.mesh.simplices.indices();
        }
        def.touching = &self.hull.touching;
        def.hull = SurfaceDef::new(&self.hull.vertices, &self.hull.facets);
        if settings.skin {
            def.seen = SurfaceDef::new(&self.seen_vertices, body.mesh.seen.facets.indices());
            def.simplices = if body.mesh.voxels.is_some() { &[] } else { body.mesh.simplices.indices() };
        }
        def.gas = body.gas.map(|gas| {
            let mut def = GasDef::new(gas.pressure);
            def.ambient = gas.ambient;
            def.inflate = gas.inflate;
            def.hold = gas.hold;
            def
        });
        def.volume = Some(body.mesh.volume);
        def.thickness = body.mesh.thickness;
        def.plane_strain = body.is_plane_strain;
        def.damping = body.damping;
        def.drag = body.drag;
        def.friction = body.friction;
        def.restitution = body.restitution;
        def.self_collision = body.self_collision;
        def.sleep = body.sleep;
        def.velocity = to_array(body.velocity);
        def.spin = body.spin.to_array();
        def
    }
}

/// Which nodes are within the true shape. A lattice's others overhang it, and must touch nothing.
fn inside(body: &Body) -> Vec<bool> {
    if let Some(baked) = &body.as_baked {
        return baked.touching.clone();
    }
    let Some(solid) = &body.solid else { return vec![true; body.mesh.nodes.len()] };
    let tolerance = 1e-9 * solid.bounds().size().length();
    body.mesh.nodes.iter().map(|&node| solid.contains(node, tolerance)).collect()
}

fn materials(body: &Body) -> Vec<MaterialDef> {
    body.mesh
        .materials
        .iter()
        .zip(&body.mesh.fill)
        .map(|(material, &fill)| body.laws.define(material, fill))
        .collect()
}

fn springs(body: &Body, seed: u64) -> Vec<SpringDef> {
    let define = |(index, spring): (usize, &crate::meshing::Spring)| {
        let baked = body.as_baked.as_ref().and_then(|baked| baked.limits.get(index).copied());
        let (yields, tears) = baked.unwrap_or((f64::INFINITY, f64::INFINITY));
        let mut def = SpringDef::new(spring.ends, spring.stiffness);
        def.damping = spring.damping;
        def.yield_strain = body.yield_strain().unwrap_or(yields);
        def.tear_strain = body.tear_strain.unwrap_or(tears);
        def
    };
    let mut springs: Vec<_> = body.mesh.springs.iter().enumerate().map(define).collect();
    scatter_tear_strain(&mut springs, body.tear_scatter, &mut Pcg64::seed_from_u64(seed));
    if body.as_baked.is_some() { springs } else { interleaved(&springs) }
}
