//! The core's worlds of every number type and dimension, behind one trait.

use std::sync::Arc;

use pliant_core::{Body, Fixed, Handle, Model, Number, Report, Result, World};

use super::fabric::Fabrics;
use super::steering::Steering;
use super::threads::CurrentPool;
use super::tool::Tooled;
use super::{AnyWorld, Pose};
use crate::geometry::Surface;
use crate::meshing::voxel_cubes;
use crate::{
    Baked, BodyArrays, BodySummary, ColliderSummary, ElementSummary, NumberType, PinSummary, ProbeSummary,
    Summary,
};

pub(super) trait Engine: Steering {
    fn step(&mut self) -> Report;

    fn step_size(&self) -> f64;

    fn set_simd(&mut self, on: bool);

    /// From now on a step shares its bodies out, whenever it is taken in a pool.
    fn use_pools(&mut self);

    fn hash(&self) -> u64;

    fn probe(&self, name: &str) -> Option<ProbeSummary>;

    fn pose(&self) -> Pose;
    fn elements(&self, body: usize) -> Option<Vec<ElementSummary>>;

    fn tooled(&self) -> &dyn Tooled;

    fn tooled_mut(&mut self) -> &mut dyn Tooled;

    /// All that the world itself knows.
    fn summary(&self, arrays: bool) -> Summary;
}

pub(super) struct Loaded<'a, N: Number, const D: usize> {
    pub(super) world: World<'a, N, D>,
    model: Model<'a>,
    meshes: Vec<Arc<Surface>>,
    fabrics: Fabrics,
    /// Until the world is first threaded.
    jobs_memory: Option<&'a mut [u8]>,
}

pub(super) fn load<'a>(baked: &'a Baked, arena: &'a mut [u8]) -> Result<AnyWorld<'a>> {
    fn load_as<'a, N: Number + Send, const D: usize>(
        model: Model<'a>,
        arena: &'a mut [u8],
    ) -> Result<AnyWorld<'a>> {
        let (arena, jobs_memory) = arena.split_at_mut(model.header().arena_size());
        let world = World::load(model.bytes(), arena)?;
        let mesh = |collider| Ok(super::pose::shared(world.collider_mesh(collider)?, D));
        let meshes = world.colliders().map(mesh).collect::<Result<_>>()?;
        Ok(Box::new(Loaded::<N, D> {
            world,
            model,
            meshes,
            fabrics: Fabrics::default(),
            jobs_memory: Some(jobs_memory),
        }))
    }
    let load = match (baked.number(), baked.header().dimension()) {
        (NumberType::F32, 2) => load_as::<f32, 2>,
        (NumberType::F32, _) => load_as::<f32, 3>,
        (NumberType::F64, 2) => load_as::<f64, 2>,
        (NumberType::F64, _) => load_as::<f64, 3>,
        (NumberType::Fixed, 2) => load_as::<Fixed, 2>,
        (NumberType::Fixed, _) => load_as::<Fixed, 3>,
    };
    load(baked.model(), arena)
}

pub(super) fn padded<const D: usize>(vector: [f64; D]) -> [f64; 3] {
    std::array::from_fn(|axis| vector.get(axis).copied().unwrap_or(0.0))
}

impl<N: Number, const D: usize> Engine for Loaded<'_, N, D> {
    fn step(&mut self) -> Report {
        self.world.step()
    }

    fn step_size(&self) -> f64 {
        self.world.step_size()
    }

    fn set_simd(&mut self, on: bool) {
        self.world.set_simd(on);
    }

    fn use_pools(&mut self) {
        if let Some(memory) = self.jobs_memory.take() {
            self.world.set_workers(&CurrentPool, memory).expect("the memory was sized for this world");
        }
    }

    fn hash(&self) -> u64 {
        self.world.hash()
    }

    fn probe(&self, name: &str) -> Option<ProbeSummary> {
        let reading = self.world.probe(name).and_then(|probe| self.world.read(probe)).ok()?;
        let (position, displacement) = (padded(reading.position), padded(reading.displacement));
        Some(ProbeSummary { name: name.into(), position, displacement })
    }

    fn pose(&self) -> Pose {
        Pose::of(&self.world, &self.meshes, &self.fabrics).expect("the handles come from this world")
    }

    fn elements(&self, body: usize) -> Option<Vec<ElementSummary>> {
        Some(self.world.elements(self.world.bodies().nth(body)?).ok()?.map(Into::into).collect())
    }

    fn tooled(&self) -> &dyn Tooled {
        &self.world
    }

    fn tooled_mut(&mut self) -> &mut dyn Tooled {
        &mut self.world
    }

    fn summary(&self, arrays: bool) -> Summary {
        self.try_summary(arrays).expect("the handles come from this world")
    }
}

impl<N: Number, const D: usize> Loaded<'_, N, D> {
    fn try_summary(&self, arrays: bool) -> Result<Summary> {
        let world = &self.world;
        let mut summary = Summary {
            dimension: D,
            steps: world.steps(),
            time: world.time(),
            lanes: world.lanes(),
            probes: self.model.probe_names().filter_map(|name| self.probe(name)).collect(),
            tool: self.tooled().read(),
            ..Summary::default()
        };
        for body in world.bodies() {
            self.add_body(&mut summary, body, arrays)?;
        }
        for (collider, name) in world.colliders().zip(self.model.collider_names()) {
            let (def, force) = (world.collider_def(collider)?, padded(world.collider_force(collider)?));
            let (position, velocity) = (padded(def.position), padded(def.velocity));
            summary.colliders.push(ColliderSummary { name: name.into(), position, velocity, force });
        }
        for (pin, name) in world.pins().zip(self.model.pin_names()) {
            summary.pins.push(PinSummary { name: name.into(), force: padded(world.pin_force(pin)?) });
        }
        Ok(summary)
    }

    fn add_body(&self, summary: &mut Summary, body: Handle<Body>, arrays: bool) -> Result<()> {
        let (model, measures) = (self.world.body_model(body)?, self.world.measure(body)?);
        let substeps = self.world.substeps(body)? as usize;
        summary.substeps = summary.substeps.max(substeps);
        summary.kinetic_energy += measures.kinetic_energy;
        summary.elastic_energy += measures.elastic_energy;
        summary.bodies.push(BodySummary {
            name: model.name().into(),
            nodes: self.world.positions(body)?.len(),
            springs: measures.springs as usize,
            elements: self.world.elements(body)?.len(),
            mass: model.mass(),
            volume: measures.volume,
            rest_volume: model.rest_volume(),
            centroid: padded(measures.centroid),
            velocity: padded(measures.velocity),
            angular_momentum: measures.angular_momentum,
            min: padded(measures.min),
            max: padded(measures.max),
            pieces: measures.pieces as usize,
            non_finite: measures.contained,
            integrator: if model.is_implicit() { "implicit" } else { "explicit" },
            substeps,
            arrays: arrays.then(|| self.arrays(body)).transpose()?,
        });
        Ok(())
    }

    fn arrays(&self, body: Handle<Body>) -> Result<BodyArrays> {
        let model = self.world.body_model(body)?;
        let intact = self.world.intact_springs(body)?.enumerate().filter(|&(_, holds)| holds);
        Ok(BodyArrays {
            positions: self.world.positions(body)?.map(padded).collect(),
            masses: self.world.masses(body)?.collect(),
            links: intact
                .filter_map(|(spring, _)| model.spring(spring))
                .map(|([a, b], k, _)| (a, b, k))
                .collect(),
            simplices: model.simplices().chunks(D + 1).map(Vec::from).collect(),
            cells: match model.voxel_grid() {
                Some(grid) => voxel_cubes(
                    self.world.voxels(body)?.map(|own| own.0),
                    (grid.origin.into(), grid.cell.into()),
                    D,
                ),
                None => Vec::new(),
            },
            elements: self.world.elements(body)?.map(Into::into).collect(),
        })
    }
}
