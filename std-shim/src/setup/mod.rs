//! Sets a scene up: meshes its bodies, and finds the nodes that its regions select.

mod actuator;
mod attach;
mod baked_body;
mod bending;
mod body;
mod collider;
mod copies;
mod cut;
mod description;
mod file_unit;
mod guide;
mod joint;
mod laws;
mod reduction;
mod region;
mod selection;
mod sets;
mod shapes;
mod size;
mod strain_ranges;
#[cfg(test)]
mod tests;
mod thin;
mod tool;
mod warnings;

pub(crate) use actuator::Actuator;
pub(crate) use body::poisson_of_springs_in;
pub(crate) use cut::Cut;
pub(crate) use description::*;
pub(crate) use guide::Guide;
pub(crate) use joint::Joint;
pub(crate) use laws::{Laws, POISSON_OF_COEFFICIENTS};
pub(crate) use reduction::{Reduction, SeedGrid, TouchSurface};
pub(crate) use region::Region;
pub(crate) use selection::Selection;
pub(crate) use size::expected_nodes;
pub(crate) use tool::Tool;
pub(crate) use warnings::MEAN_OF_AXES;

use pliant_core::define::{Drive, JointSide};

use crate::{Progress, Result, Scene};

impl Scene {
    #[cfg(test)]
    pub(crate) fn set_up(&self) -> Result<Setup> {
        self.set_up_with(&mut crate::Silent)
    }

    /// Reads the scene's files, meshes its bodies and ties everything else to their nodes.
    pub(crate) fn set_up_with(&self, progress: &mut dyn Progress) -> Result<Setup> {
        self.bodies.iter().try_for_each(|spec| spec.check_has_material())?;
        let originals = copies::originals(self.bodies.iter());
        self.check_nodes(&originals)?;
        let mut warnings = Vec::new();
        let mut bodies: Vec<Body> = Vec::new();
        for (index, spec) in self.bodies.iter().enumerate() {
            progress.proceed("meshing", index as f64 / self.bodies.len() as f64)?;
            let mut within_body = |stage: &str, fraction: f64| {
                progress.report(stage, (index as f64 + fraction) / self.bodies.len() as f64)
            };
            if let Some(original) = originals[index] {
                bodies.push(bodies[original].copied(spec));
                continue;
            }
            bodies.push(body::set_up(spec, self.seed, &mut warnings, &mut within_body)?);
            warnings::about_material(spec, &mut warnings);
            warnings.extend(file_unit::warning(&bodies[index]));
        }
        progress.proceed("meshing", 1.0)?;
        self.cuts.iter().try_for_each(|spec| cut::add(spec, &mut bodies[spec.body], &mut warnings))?;
        for actuator in &self.actuators {
            // The walls of a cavity that shrinks will meet.
            let shrinks = matches!(actuator.drive, Drive::Pressure(..0.0) | Drive::Volume(..1.0));
            bodies[actuator.body].self_collision |= shrinks;
        }
        let tools = each(&self.tools, |spec| Tool::new(spec, &mut warnings))?;
        for (index, body) in bodies.iter_mut().enumerate() {
            // Copies share one render mesh.
            if originals[index].is_none() && !originals.contains(&Some(index)) {
                tool::refine_for_dents(body, &tools);
            }
        }
        let colliders = each(&self.colliders, |spec| collider::set_up(spec, &mut warnings))?;
        for (index, (spec, collider)) in self.colliders.iter().zip(&colliders).enumerate() {
            let touching = (0..bodies.len())
                .filter(|&body| self.may_touch([JointSide::Body(body), JointSide::Collider(index)]));
            warnings::about_overlap(spec, collider, touching.map(|body| &bodies[body]), &mut warnings)?;
        }
        warnings.extend(joint::about_twist(self));
        warnings.extend(warnings::about_wind(self));
        warnings::about_overlapping_bodies(self, &bodies, &mut warnings);
        Ok(Setup {
            dimension: self.dimension,
            gravity: self.gravity,
            step: self.step(),
            seconds: self.seconds(),
            number: self.number(),
            seed: self.seed,
            pins: each(&self.pins, |pin| attach::pin(pin, &bodies[pin.body], &mut warnings))?,
            loads: each(&self.loads, |load| attach::load(load, &bodies[load.body], &mut warnings))?,
            joints: each(&self.joints, |joint| Joint::new(joint, &bodies, &colliders, &mut warnings))?,
            actuators: each(&self.actuators, |own| Actuator::new(own, &bodies[own.body], &mut warnings))?,
            fluids: self.fluids,
            colliders,
            probes: each(&self.probes, |probe| attach::probe(probe, &bodies[probe.body]))?,
            guides: Vec::new(),
            tools,
            spare: self.spare,
            bodies,
            warnings: without_repeats(warnings),
        })
    }
}

fn each<Spec, Item>(specs: &[Spec], set_up: impl FnMut(&Spec) -> Result<Item>) -> Result<Vec<Item>> {
    specs.iter().map(set_up).collect()
}

/// Drops repeated warnings, which a mesh file gives if it is used twice.
fn without_repeats(mut warnings: Vec<String>) -> Vec<String> {
    let mut seen = std::collections::BTreeSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    warnings
}
