//! A running world that owns its model and its arena, whatever its dimension and number type.

mod engine;
mod fair_stretches;
mod planning;
mod pose;
mod relaxation;
mod settling;
mod strain_watch;
mod summary;
mod threads;
mod tool;
mod topology;

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Instant;

use pliant_core::{Model, Report};
use self_cell::{MutBorrow, self_cell};

pub(crate) use self::engine::Guidance;
use self::engine::{AnyEngine, Engine, Handles};
pub(crate) use self::planning::Snapshot;
pub(crate) use self::pose::{BodyPose, Pose};
pub(crate) use self::relaxation::stilled;
pub(crate) use self::strain_watch::StrainWatch;
pub(crate) use self::topology::VoxelTopology;
use crate::baked::AlignedBytes;
use crate::geometry::Surface;
use crate::{Baked, ElementSummary, Error, ProbeSummary, Result, Summary};

const OWN_HANDLES: &str = "the handles come from this world";

/// A world, and what is read from it once.
struct LoadedWorld<'a> {
    engine: AnyEngine<'a>,
    model: Model<'a>,
    dimension: usize,
    /// A simulation adds and removes nothing, so these stay valid.
    handles: Handles,
    /// The most substeps that each body has taken in a step.
    most_substeps: Vec<u32>,
    /// What the baker measured of each reduced body.
    reduction_errors: Vec<Option<f64>>,
    /// Each collider's mesh, which all poses share. It is empty for a primitive.
    collider_meshes: Vec<Arc<Surface>>,
    /// The topology that was last read of each body of voxels.
    topologies: RefCell<Vec<Option<Arc<VoxelTopology>>>>,
}

impl<'a> LoadedWorld<'a> {
    fn step(&mut self) -> Report {
        let report = self.engine.step();
        for (most, &body) in self.most_substeps.iter_mut().zip(&self.handles.bodies) {
            *most = self.engine.substeps(body).unwrap_or(0).max(*most);
        }
        report
    }

    fn new(baked: &'a Baked, memory: &'a mut [u8]) -> pliant_core::Result<Self> {
        let model = baked.model();
        let dimension = model.header().dimension();
        let engine = engine::load(model, baked.number(), memory)?;
        let handles = engine.handles();
        let mut collider_meshes = Vec::new();
        for &collider in &handles.colliders {
            collider_meshes.push(Arc::new(pose::surface_of(engine.collider_mesh(collider)?, dimension)));
        }
        let topologies = RefCell::new(vec![None; handles.bodies.len()]);
        let most_substeps = vec![0; handles.bodies.len()];
        let reduction_errors =
            serde_json::from_value(baked.notes()["reduction_errors"].take()).unwrap_or_default();
        Ok(Self {
            engine,
            model,
            dimension,
            handles,
            most_substeps,
            reduction_errors,
            collider_meshes,
            topologies,
        })
    }
}

self_cell!(
    struct Owned {
        owner: (Baked, MutBorrow<AlignedBytes>),
        #[covariant]
        dependent: LoadedWorld,
    }
);

/// A scene or a baked model, running in the same core that a chip runs.
///
/// To push, grab or add things while it runs, load [`Baked::bytes`] into a [`World`](pliant_core::World).
///
/// ```
/// let scene: pliant::Scene = r#"
///     gravity = [0, 0, 0]
///     body = [{ shape = { box = ["40 cm", "4 cm", "4 cm"] }, cell = "2 cm", young = "1 MPa", damping = 200 }]
///     pin = [{ region = { min = [-1, -1, -1], max = [-0.199, 1, 1] } }]
///     load = [{ region = { min = [0.199, -1, -1], max = [1, 1, 1] }, force = [16, 0, 0] }]
///     probe = [{ name = "tip", at = [0.2, 0, 0] }]
/// "#
/// .parse()?;
/// let mut bar = scene.build()?;
/// bar.run(0.5);
/// let hookes_law = 16.0 * 0.4 / (1e6 * 0.04 * 0.04);
/// assert!((bar.probe("tip")?.displacement[0] / hookes_law - 1.0).abs() < 0.03);
/// # Ok::<(), pliant::Error>(())
/// ```
pub struct Simulation {
    world: Owned,
    pool: Option<rayon_core::ThreadPool>,
    report: Report,
    step_seconds: f64,
    warnings: Vec<String>,
}

impl Simulation {
    /// Loads a model, at the start of its scene.
    pub fn new(model: Baked) -> Result<Self> {
        let size = model.header().arena_size().saturating_add(model.header().capacity().jobs_size());
        let arena = MutBorrow::new(AlignedBytes::zeroed(size)?);
        let world =
            Owned::try_new((model, arena), |(model, arena)| LoadedWorld::new(model, arena.borrow_mut()));
        let world = world.map_err(|error| Error::bad_input(error.to_string()))?;
        Ok(Self { world, pool: None, report: Report::default(), step_seconds: 0.0, warnings: Vec::new() })
    }

    fn loaded(&self) -> &LoadedWorld<'_> {
        self.world.borrow_dependent()
    }

    fn handles(&self) -> &Handles {
        &self.loaded().handles
    }

    fn engine(&self) -> &dyn Engine {
        self.loaded().engine.as_ref()
    }

    fn with_engine<T>(&mut self, work: impl FnOnce(&mut dyn Engine) -> T) -> T {
        self.world.with_dependent_mut(|_, world| work(world.engine.as_mut()))
    }

    /// The model that it runs.
    pub fn baked(&self) -> &Baked {
        &self.world.borrow_owner().0
    }

    /// What [`Simulation::record`] has had to say: which bodies it strained beyond the range of their material,
    /// and what a section could not show.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Adds those of `warnings` that it has not given yet.
    pub(crate) fn warn(&mut self, mut warnings: Vec<String>) {
        warnings.retain(|warning| !self.warnings.contains(warning));
        self.warnings.extend(warnings);
    }

    /// Turns vector instructions off, or on again. No result changes.
    pub fn set_simd(&mut self, on: bool) {
        self.with_engine(|engine| engine.set_simd(on));
    }

    /// Spreads the bodies over at most so many threads; zero is one for each core. The default is one. No
    /// result changes.
    pub fn set_threads(&mut self, most: usize) {
        let bodies = self.baked().header().capacity().bodies as usize;
        self.pool = threads::pool(crate::parallel::thread_count(most).min(bodies));
        if self.pool.is_some() {
            self.with_engine(|engine| engine.use_thread_pools());
        }
    }

    /// The seconds of one step.
    pub fn step_size(&self) -> f64 {
        self.engine().step_size()
    }

    /// Takes `count` steps, and adds up their reports.
    pub fn step(&mut self, count: u64) -> Report {
        let start = Instant::now();
        let mut report = Report::default();
        self.world.with_dependent_mut(|_, world| {
            let mut steps = || (0..count).for_each(|_| report += world.step());
            if let Some(pool) = &self.pool { pool.install(steps) } else { steps() }
        });
        self.step_seconds += start.elapsed().as_secs_f64();
        self.report += report;
        report
    }

    /// Takes the whole number of steps that is nearest to `seconds`.
    pub fn run(&mut self, seconds: f64) -> Report {
        self.step(self.steps_in(seconds))
    }

    /// The whole number of steps that is nearest to `seconds`.
    pub fn steps_in(&self, seconds: f64) -> u64 {
        (seconds / self.step_size()).round() as u64
    }

    /// The digest of the state's bits.
    pub fn hash(&self) -> u64 {
        self.engine().hash()
    }

    /// Where the probe of that name is.
    pub fn probe(&self, name: &str) -> Result<ProbeSummary> {
        self.loaded().probe(name).ok_or_else(|| Error::bad_input(format!("no probe is called \"{name}\"")))
    }

    /// The stress and strain of each finite element or voxel of the body with this index. Springs have none.
    pub fn elements(&self, body: usize) -> Vec<ElementSummary> {
        let elements = self.handles().bodies.get(body).and_then(|&body| self.engine().elements(body).ok());
        elements.unwrap_or_default()
    }

    /// Describes the world as it is now.
    pub fn summary(&self) -> Summary {
        self.summarise(false)
    }

    /// As [`Simulation::summary`], with each body's arrays.
    pub fn full_summary(&self) -> Summary {
        self.summarise(true)
    }

    /// A summary without the hash, which costs as much as several steps.
    pub(crate) fn brief_summary(&self) -> Summary {
        self.loaded().summary(false).expect(OWN_HANDLES)
    }

    pub(crate) fn pose(&self) -> Pose {
        self.loaded().pose().expect(OWN_HANDLES)
    }

    fn summarise(&self, arrays: bool) -> Summary {
        Summary {
            report: self.report.counts().map(|(name, count)| (name, count.into())).collect(),
            step_seconds: self.step_seconds,
            hash: Some(format!("{:016x}", self.hash())),
            memory: Some(self.baked().header().arena_size()),
            ..self.loaded().summary(arrays).expect(OWN_HANDLES)
        }
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Simulation").field(self.baked()).finish()
    }
}
