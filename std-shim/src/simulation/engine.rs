//! The core's worlds of every number type and dimension, behind one trait.
//!
//! The adapter here is compiled six times, so each of its methods only forwards a call and pads vectors to
//! three components. Whatever loops or decides belongs in the other files of this module, which are compiled
//! once.

use glam::DVec3;
use pliant_core::define::{ColliderDef, SurfaceDef};
use pliant_core::{
    Body, BodyModel, Collider, Cutting, ElementReading, Fixed, Handle, Load, Measures, Mesh, Model, Number,
    Pin, Report, Result, Shape, Tool, Voxel, World,
};

use super::strain_watch::ElementStrain;
use super::threads::CurrentPool;
use crate::JointSummary;
use crate::geometry::{to_array, to_arrays};
use crate::{BodySummary, ElementSummary, NumberType, ToolSummary};
use pliant_core::Rotation;
use pliant_core::define::ToolPart;
use pliant_core::haptics::Wrench;
use pliant_core::{Actuator, ActuatorReading, Joint};

/// The methods are those of [`World`] with the same names, unless they say otherwise.
pub(super) trait Engine {
    fn step(&mut self) -> Report;
    fn step_size(&self) -> f64;
    fn steps(&self) -> u64;
    fn time(&self) -> f64;
    fn lanes(&self) -> usize;
    fn hash(&self) -> u64;
    fn set_simd(&mut self, on: bool);
    /// Lets later steps share their bodies among the threads of the pool that they run in.
    fn use_thread_pools(&mut self);
    fn snapshot_size(&self) -> usize;
    /// Returns the number of bytes written.
    fn snapshot(&self, buffer: &mut [u8]) -> Result<usize>;
    fn restore(&mut self, snapshot: &[u8]) -> Result<()>;
    /// Lists everything in the world.
    fn handles(&self) -> Handles;

    fn body_model(&self, body: Handle<Body>) -> Result<BodyModel<'_>>;
    fn measure(&self, body: Handle<Body>) -> Result<BodyMeasures>;
    fn is_asleep(&self, body: Handle<Body>) -> Result<bool>;
    fn set_drag(&mut self, body: Handle<Body>, drag: f64) -> Result<()>;
    fn substeps(&self, body: Handle<Body>) -> Result<u32>;
    /// The numbers of nodes and of elements, which cutting changes.
    fn counts(&self, body: Handle<Body>) -> Result<(usize, usize)>;
    fn positions(&self, body: Handle<Body>) -> Result<Vec<DVec3>>;
    fn rest_positions(&self, body: Handle<Body>) -> Result<Vec<DVec3>>;
    fn velocities(&self, body: Handle<Body>) -> Result<Vec<DVec3>>;
    fn masses(&self, body: Handle<Body>) -> Result<Vec<f64>>;
    /// The indices of the springs that have torn, in rising order.
    fn torn_springs(&self, body: Handle<Body>) -> Result<Vec<u32>>;
    fn elements(&self, body: Handle<Body>) -> Result<Vec<ElementSummary>>;
    /// Another reading of the same [elements](Engine::elements).
    fn strains(&self, body: Handle<Body>) -> Result<Vec<ElementStrain>>;
    fn voxels(&self, body: Handle<Body>) -> Result<Vec<(Voxel, Vec<u32>)>>;
    fn cutting(&self, body: Handle<Body>) -> Result<Cutting>;
    fn seen(&self, body: Handle<Body>) -> Result<SurfaceDef<'_>>;
    fn surface(&self, body: Handle<Body>) -> Result<Vec<DVec3>>;
    fn intact_facets(&self, body: Handle<Body>) -> Result<Vec<bool>>;
    fn twist(&self, body: Handle<Body>) -> Result<f64>;

    fn collider(&self, collider: Handle<Collider>) -> Result<ColliderState>;
    fn collider_force(&self, collider: Handle<Collider>) -> Result<[f64; 3]>;
    fn collider_mesh(&self, collider: Handle<Collider>) -> Result<Mesh<'_>>;
    fn is_collider_asleep(&self, collider: Handle<Collider>) -> Result<bool>;
    /// Multiplies its velocity and its spin by a `factor`.
    fn slow_collider(&mut self, collider: Handle<Collider>, factor: f64) -> Result<()>;
    fn pin_force(&self, pin: Handle<Pin>) -> Result<[f64; 3]>;
    fn pin_torque(&self, pin: Handle<Pin>) -> Result<[f64; 3]>;
    /// Its name is left empty.
    fn read_joint(&self, joint: Handle<Joint>) -> Result<JointSummary>;
    fn read_actuator(&self, actuator: Handle<Actuator>) -> Result<ActuatorReading>;
    fn cable_path(&self, actuator: Handle<Actuator>) -> Result<Vec<DVec3>>;
    /// The position and the displacement of the probe with this name.
    fn read_probe(&self, name: &str) -> Result<[[f64; 3]; 2]>;

    fn guidance(&self, guide: Handle<Load>) -> Result<Guidance>;
    fn guide_path(&self, guide: Handle<Load>) -> Result<Vec<DVec3>>;
    fn redirect(&mut self, guide: Handle<Load>, path: &[DVec3]) -> Result<()>;

    fn tool(&self, tool: Handle<Tool>) -> Result<ToolState>;
    fn touch(&mut self, tool: Handle<Tool>, position: [f64; 3]) -> [f64; 3];
    fn touch_pose(&mut self, tool: Handle<Tool>, position: [f64; 3], rotation: Rotation) -> Wrench<f64, 3>;
    fn set_opening(&mut self, tool: Handle<Tool>, angle: f64) -> Result<()>;
    fn tool_parts(&self, tool: Handle<Tool>) -> Result<Vec<ToolPart<3>>>;
    fn set_grip(&mut self, tool: Handle<Tool>, closed: bool) -> Result<()>;
    fn tick_path(&mut self, tool: Handle<Tool>) -> Result<Option<f64>>;
}

/// The handles of a world's contents, each list in the model's order.
pub(super) struct Handles {
    pub(super) bodies: Vec<Handle<Body>>,
    pub(super) colliders: Vec<Handle<Collider>>,
    pub(super) pins: Vec<Handle<Pin>>,
    pub(super) joints: Vec<Handle<Joint>>,
    pub(super) actuators: Vec<Handle<Actuator>>,
    pub(super) guides: Vec<Handle<Load>>,
    pub(super) tools: Vec<Handle<Tool>>,
}

/// The core's [`Measures`] of a body, in any dimension.
pub(super) struct BodyMeasures {
    /// Only the measured fields are set.
    pub(super) summary: BodySummary,
    pub(super) kinetic_energy: f64,
    pub(super) elastic_energy: f64,
}

/// A collider's shape and motion at one moment.
pub(super) struct ColliderState {
    pub(super) shape: Shape<3>,
    pub(super) position: DVec3,
    pub(super) velocity: DVec3,
    /// The columns of its rotation matrix.
    pub(super) axes: [[f64; 3]; 3],
}

/// A guide's progress along its path: [`pliant_core::Guidance`] in any dimension.
pub(crate) struct Guidance {
    pub(crate) position: DVec3,
    pub(crate) travelled: f64,
    pub(crate) force: f64,
    pub(crate) arrived: bool,
}

/// A haptic tool at one moment.
pub(super) struct ToolState {
    pub(super) summary: ToolSummary,
    /// Whether it has been given a position yet.
    pub(super) is_present: bool,
    /// Its ticks in a second.
    pub(super) rate: f64,
}

pub(super) type AnyEngine<'a> = Box<dyn Engine + Send + 'a>;

/// Loads the world that `model` was baked for. `memory` holds its arena, and then the memory of its jobs.
pub(super) fn load<'a>(model: Model<'a>, number: NumberType, memory: &'a mut [u8]) -> Result<AnyEngine<'a>> {
    let load = match (number, model.header().dimension()) {
        (NumberType::F32, 2) => load_as::<f32, 2>,
        (NumberType::F32, _) => load_as::<f32, 3>,
        (NumberType::F64, 2) => load_as::<f64, 2>,
        (NumberType::F64, _) => load_as::<f64, 3>,
        (NumberType::Fixed, 2) => load_as::<Fixed, 2>,
        (NumberType::Fixed, _) => load_as::<Fixed, 3>,
    };
    let (arena, jobs_memory) = memory.split_at_mut(model.header().arena_size());
    load(model.bytes(), arena, jobs_memory)
}

fn load_as<'a, N: Number + Send, const D: usize>(
    model: &'a [u8],
    arena: &'a mut [u8],
    jobs_memory: &'a mut [u8],
) -> Result<AnyEngine<'a>> {
    Ok(Box::new(Adapter::<N, D> { world: World::load(model, arena)?, jobs_memory: Some(jobs_memory) }))
}

struct Adapter<'a, N: Number, const D: usize> {
    world: World<'a, N, D>,
    /// Kept until the world first uses threads, and then lent to it.
    jobs_memory: Option<&'a mut [u8]>,
}

impl<N: Number, const D: usize> Engine for Adapter<'_, N, D> {
    fn step(&mut self) -> Report {
        self.world.step()
    }

    fn step_size(&self) -> f64 {
        self.world.step_size()
    }

    fn steps(&self) -> u64 {
        self.world.steps()
    }

    fn time(&self) -> f64 {
        self.world.time()
    }

    fn lanes(&self) -> usize {
        self.world.lanes()
    }

    fn hash(&self) -> u64 {
        self.world.hash()
    }

    fn set_simd(&mut self, on: bool) {
        self.world.set_simd(on);
    }

    fn use_thread_pools(&mut self) {
        if let Some(memory) = self.jobs_memory.take() {
            self.world.set_workers(&CurrentPool, memory).expect("the memory was sized for this world");
        }
    }

    fn snapshot_size(&self) -> usize {
        self.world.snapshot_size()
    }

    fn snapshot(&self, buffer: &mut [u8]) -> Result<usize> {
        Ok(self.world.snapshot(buffer)?.len())
    }

    fn restore(&mut self, snapshot: &[u8]) -> Result<()> {
        self.world.restore(snapshot)
    }

    fn handles(&self) -> Handles {
        Handles {
            bodies: collect(&mut self.world.bodies()),
            colliders: collect(&mut self.world.colliders()),
            pins: collect(&mut self.world.pins()),
            joints: collect(&mut self.world.joints()),
            actuators: collect(&mut self.world.actuators()),
            guides: collect(&mut self.world.guides()),
            tools: collect(&mut self.world.tools()),
        }
    }

    fn body_model(&self, body: Handle<Body>) -> Result<BodyModel<'_>> {
        self.world.body_model(body)
    }

    fn measure(&self, body: Handle<Body>) -> Result<BodyMeasures> {
        self.world.measure(body).map(BodyMeasures::new)
    }

    fn is_asleep(&self, body: Handle<Body>) -> Result<bool> {
        self.world.is_asleep(body)
    }

    fn set_drag(&mut self, body: Handle<Body>, drag: f64) -> Result<()> {
        self.world.set_drag(body, drag)
    }

    fn substeps(&self, body: Handle<Body>) -> Result<u32> {
        self.world.substeps(body)
    }

    fn counts(&self, body: Handle<Body>) -> Result<(usize, usize)> {
        Ok((self.world.positions(body)?.len(), self.world.elements(body)?.len()))
    }

    fn positions(&self, body: Handle<Body>) -> Result<Vec<DVec3>> {
        Ok(vectors(&mut self.world.positions(body)?))
    }

    fn rest_positions(&self, body: Handle<Body>) -> Result<Vec<DVec3>> {
        Ok(vectors(&mut self.world.rest_positions(body)?))
    }

    fn velocities(&self, body: Handle<Body>) -> Result<Vec<DVec3>> {
        Ok(vectors(&mut self.world.velocities(body)?))
    }

    fn masses(&self, body: Handle<Body>) -> Result<Vec<f64>> {
        Ok(collect(&mut self.world.masses(body)?))
    }

    fn torn_springs(&self, body: Handle<Body>) -> Result<Vec<u32>> {
        let springs = (0..).zip(self.world.intact_springs(body)?);
        Ok(collect(&mut springs.filter_map(|(spring, is_intact)| (!is_intact).then_some(spring))))
    }

    fn elements(&self, body: Handle<Body>) -> Result<Vec<ElementSummary>> {
        Ok(converted(&mut self.world.elements(body)?))
    }

    fn strains(&self, body: Handle<Body>) -> Result<Vec<ElementStrain>> {
        Ok(converted(&mut self.world.elements(body)?))
    }

    fn voxels(&self, body: Handle<Body>) -> Result<Vec<(Voxel, Vec<u32>)>> {
        Ok(collect(&mut self.world.voxels(body)?.map(|(voxel, mut nodes)| (voxel, collect(&mut nodes)))))
    }

    fn cutting(&self, body: Handle<Body>) -> Result<Cutting> {
        self.world.cutting(body)
    }

    fn seen(&self, body: Handle<Body>) -> Result<SurfaceDef<'_>> {
        self.world.seen(body)
    }

    fn surface(&self, body: Handle<Body>) -> Result<Vec<DVec3>> {
        Ok(vectors(&mut self.world.surface(body)?))
    }

    fn intact_facets(&self, body: Handle<Body>) -> Result<Vec<bool>> {
        Ok(collect(&mut self.world.intact_facets(body)?))
    }

    fn twist(&self, body: Handle<Body>) -> Result<f64> {
        self.world.twist(body)
    }

    fn collider(&self, collider: Handle<Collider>) -> Result<ColliderState> {
        self.world.collider_def(collider).map(ColliderState::new)
    }

    fn collider_force(&self, collider: Handle<Collider>) -> Result<[f64; 3]> {
        self.world.collider_force(collider).map(padded)
    }

    fn collider_mesh(&self, collider: Handle<Collider>) -> Result<Mesh<'_>> {
        self.world.collider_mesh(collider)
    }

    fn is_collider_asleep(&self, collider: Handle<Collider>) -> Result<bool> {
        self.world.is_collider_asleep(collider)
    }

    fn slow_collider(&mut self, collider: Handle<Collider>, factor: f64) -> Result<()> {
        let ColliderDef { velocity, spin, .. } = self.world.collider_def(collider)?;
        self.world.set_collider_velocity(collider, velocity.map(|part| part * factor))?;
        self.world.set_collider_spin(collider, spin.map(|part| part * factor))
    }

    fn pin_force(&self, pin: Handle<Pin>) -> Result<[f64; 3]> {
        self.world.pin_force(pin).map(padded)
    }

    fn pin_torque(&self, pin: Handle<Pin>) -> Result<[f64; 3]> {
        self.world.pin_torque(pin)
    }

    fn read_joint(&self, joint: Handle<Joint>) -> Result<JointSummary> {
        let pliant_core::JointReading { force, torque, points, broken, .. } = self.world.read_joint(joint)?;
        Ok(JointSummary {
            name: String::new(),
            force: padded(force),
            torque,
            points: points.map(padded),
            broken,
        })
    }

    fn read_actuator(&self, actuator: Handle<Actuator>) -> Result<ActuatorReading> {
        self.world.read_actuator(actuator)
    }

    fn cable_path(&self, actuator: Handle<Actuator>) -> Result<Vec<DVec3>> {
        Ok(vectors(&mut self.world.cable_path(actuator)?))
    }

    fn read_probe(&self, name: &str) -> Result<[[f64; 3]; 2]> {
        let reading = self.world.read(self.world.probe(name)?)?;
        Ok([padded(reading.position), padded(reading.displacement)])
    }

    fn guidance(&self, guide: Handle<Load>) -> Result<Guidance> {
        let pliant_core::Guidance { position, travelled, force, arrived, .. } = self.world.guidance(guide)?;
        Ok(Guidance { position: padded(position).into(), travelled, force, arrived })
    }

    fn guide_path(&self, guide: Handle<Load>) -> Result<Vec<DVec3>> {
        Ok(vectors(&mut self.world.guide_path(guide)?))
    }

    fn redirect(&mut self, guide: Handle<Load>, path: &[DVec3]) -> Result<()> {
        self.world.redirect(guide, &to_arrays(path))
    }

    fn tool(&self, tool: Handle<Tool>) -> Result<ToolState> {
        let reading = self.world.read_tool(tool)?;
        let def = self.world.tool_def(tool)?;
        let summary = ToolSummary {
            position: padded(reading.position),
            device: padded(reading.device),
            force: padded(reading.force),
            rotation: reading.rotation.quaternion(),
            torque: reading.torque,
            depth: reading.depth,
            opening: reading.opening,
            holding: reading.holding,
        };
        Ok(ToolState { summary, is_present: reading.present, rate: def.rate })
    }

    fn touch(&mut self, tool: Handle<Tool>, position: [f64; 3]) -> [f64; 3] {
        padded(self.world.touch(tool, to_array(position.into())))
    }

    fn touch_pose(&mut self, tool: Handle<Tool>, position: [f64; 3], rotation: Rotation) -> Wrench<f64, 3> {
        let Wrench { force, torque } = self.world.touch_pose(tool, to_array(position.into()), rotation);
        Wrench { force: padded(force), torque }
    }

    fn set_opening(&mut self, tool: Handle<Tool>, angle: f64) -> Result<()> {
        self.world.set_opening(tool, angle)
    }

    fn tool_parts(&self, tool: Handle<Tool>) -> Result<Vec<ToolPart<3>>> {
        let in_space = |flat: ToolPart<D>| {
            let mut part = ToolPart::new(spatial_shape(flat.shape));
            (part.position, part.rotation) = (padded(flat.position), flat.rotation);
            part
        };
        Ok(self.world.tool_parts(tool)?.map(in_space).collect())
    }

    fn set_grip(&mut self, tool: Handle<Tool>, closed: bool) -> Result<()> {
        self.world.set_grip(tool, closed)
    }

    fn tick_path(&mut self, tool: Handle<Tool>) -> Result<Option<f64>> {
        self.world.tick_path(tool)
    }
}

impl BodyMeasures {
    fn new<const D: usize>(measures: Measures<D>) -> Self {
        let summary = BodySummary {
            springs: measures.springs as usize,
            volume: measures.volume,
            centroid: padded(measures.centroid),
            velocity: padded(measures.velocity),
            angular_momentum: measures.angular_momentum,
            min: padded(measures.min),
            max: padded(measures.max),
            pieces: measures.pieces as usize,
            non_finite: measures.contained,
            ..BodySummary::default()
        };
        Self { summary, kinetic_energy: measures.kinetic_energy, elastic_energy: measures.elastic_energy }
    }
}

impl ColliderState {
    fn new<const D: usize>(def: ColliderDef<D>) -> Self {
        Self {
            shape: spatial_shape(def.shape),
            position: padded(def.position).into(),
            velocity: padded(def.velocity).into(),
            axes: def.rotation.axes(),
        }
    }
}

fn spatial_shape<const D: usize>(shape: Shape<D>) -> Shape<3> {
    match shape {
        Shape::Plane => Shape::Plane,
        Shape::Sphere { radius } => Shape::Sphere { radius },
        Shape::Box { size } => Shape::Box { size: padded(size) },
        Shape::Capsule { radius, length } => Shape::Capsule { radius, length },
        _ => Shape::Mesh,
    }
}

/// Adds z = 0 to a 2-D vector.
fn padded<const D: usize>(vector: [f64; D]) -> [f64; 3] {
    std::array::from_fn(|axis| vector.get(axis).copied().unwrap_or(0.0))
}

// These take `dyn` iterators, so that `Vec`'s loops are not compiled again for each world's own iterator
// types.

#[inline(never)]
fn collect<T>(items: &mut dyn Iterator<Item = T>) -> Vec<T> {
    items.collect()
}

#[inline(never)]
fn vectors<const D: usize>(vectors: &mut dyn Iterator<Item = [f64; D]>) -> Vec<DVec3> {
    vectors.map(|vector| padded(vector).into()).collect()
}

#[inline(never)]
fn converted<T: From<ElementReading<D>>, const D: usize>(
    readings: &mut dyn Iterator<Item = ElementReading<D>>,
) -> Vec<T> {
    readings.map(Into::into).collect()
}
