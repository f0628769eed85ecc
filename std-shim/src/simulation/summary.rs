//! Reads a running world into a [`Summary`].

use glam::DVec3;
use pliant_core::{ActuatorReading, Body, Handle, Result};

use super::LoadedWorld;
use crate::meshing::voxel_cubes;
use crate::{
    BodyArrays, BodySummary, CableSummary, CavitySummary, ColliderSummary, JointSummary, PinSummary,
    ProbeSummary, Summary,
};

impl LoadedWorld<'_> {
    /// Fills in all that the engine knows, but for the hash. With `arrays`, that includes each node and
    /// element.
    pub(super) fn summary(&self, arrays: bool) -> Result<Summary> {
        let engine = &self.engine;
        let mut summary = Summary {
            dimension: self.dimension,
            steps: engine.steps(),
            time: engine.time(),
            lanes: engine.lanes(),
            probes: self.model.probe_names().filter_map(|name| self.probe(name)).collect(),
            tool: self.first_tool().map(|tool| tool.summary),
            tools: self.tools().collect(),
            ..Summary::default()
        };
        for &body in &self.handles.bodies {
            self.add_body(&mut summary, body, arrays)?;
        }
        for (&collider, name) in self.handles.colliders.iter().zip(self.model.collider_names()) {
            let state = engine.collider(collider)?;
            summary.colliders.push(ColliderSummary {
                name: name.into(),
                position: state.position.into(),
                velocity: state.velocity.into(),
                force: engine.collider_force(collider)?,
            });
        }
        for (&pin, name) in self.handles.pins.iter().zip(self.model.pin_names()) {
            summary.pins.push(PinSummary {
                name: name.into(),
                force: engine.pin_force(pin)?,
                torque: engine.pin_torque(pin)?,
            });
        }
        for (&joint, name) in self.handles.joints.iter().zip(self.model.joint_names()) {
            summary.joints.push(JointSummary { name: name.into(), ..engine.read_joint(joint)? });
        }
        for (&actuator, name) in
            self.handles.actuators.iter().zip(self.model.actuator_names().map(String::from))
        {
            match engine.read_actuator(actuator)? {
                ActuatorReading::Cavity { pressure, volume } => {
                    summary.cavities.push(CavitySummary { name, pressure, volume })
                }
                ActuatorReading::Cable { tension, length } => {
                    summary.cables.push(CableSummary { name, tension, length })
                }
                _ => {}
            }
        }
        Ok(summary)
    }

    pub(super) fn probe(&self, name: &str) -> Option<ProbeSummary> {
        let [position, displacement] = self.engine.read_probe(name).ok()?;
        Some(ProbeSummary { name: name.into(), position, displacement })
    }

    fn add_body(&self, summary: &mut Summary, body: Handle<Body>, arrays: bool) -> Result<()> {
        let model = self.engine.body_model(body)?;
        let measures = self.engine.measure(body)?;
        let substeps = self.engine.substeps(body)?.max(self.most_substeps[summary.bodies.len()]) as usize;
        let (nodes, elements) = self.engine.counts(body)?;
        summary.substeps = summary.substeps.max(substeps);
        summary.kinetic_energy += measures.kinetic_energy;
        summary.elastic_energy += measures.elastic_energy;
        summary.bodies.push(BodySummary {
            name: model.name().into(),
            nodes,
            elements,
            twist: model.rod_def().map(|_| self.engine.twist(body)).transpose()?,
            mass: model.mass(),
            frequencies: model.frequencies().collect(),
            reduction_error: self.reduction_errors.get(summary.bodies.len()).copied().flatten(),
            rest_volume: model.rest_volume(),
            integrator: if model.frequencies().len() > 0 {
                "reduced"
            } else if model.is_implicit() {
                "implicit"
            } else {
                "explicit"
            },
            substeps,
            arrays: arrays.then(|| self.arrays(body)).transpose()?,
            ..measures.summary
        });
        Ok(())
    }

    fn arrays(&self, body: Handle<Body>) -> Result<BodyArrays> {
        let engine = &self.engine;
        let model = engine.body_model(body)?;
        let torn = engine.torn_springs(body)?;
        let intact = (0..model.springs()).filter(|&spring| torn.binary_search(&(spring as u32)).is_err());
        Ok(BodyArrays {
            positions: engine.positions(body)?.iter().map(DVec3::to_array).collect(),
            masses: engine.masses(body)?,
            links: intact.filter_map(|spring| model.spring(spring)).map(|([a, b], k, _)| (a, b, k)).collect(),
            simplices: model.simplices().chunks(self.dimension + 1).map(Vec::from).collect(),
            cells: match model.voxel_grid() {
                Some(grid) => voxel_cubes(
                    engine.voxels(body)?.into_iter().map(|(voxel, _)| voxel),
                    (grid.origin.into(), grid.cell.into()),
                    self.dimension,
                ),
                None => Vec::new(),
            },
            elements: engine.elements(body)?,
        })
    }
}
