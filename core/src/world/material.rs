//! Changing what one instance of a body is made of while it runs.

use super::substep::Substep;
use super::{Body, World};
use crate::error::{Result, require};
use crate::kinds;
use crate::model::Factors;
use crate::model::format::Handling;
use crate::number::{Number, Real, Vector, range};
use crate::storage::Handle;

/// What one instance of a body is made of. Read it with [`World::material`], and change what you need.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Material {
    /// The factor on the model's Young's modulus and viscosity, from 10⁻⁶ to 10⁶. The substeps grow as
    /// its root.
    pub stiffness: f64,
    /// Kilograms, within a factor of 10⁶ of the model's. No velocity changes with it.
    pub mass: f64,
    /// 1/s: how fast motion within the body dies away.
    pub damping: f64,
    /// 1/s: a force of −drag × mass × velocity.
    pub drag: f64,
    /// Coulomb's coefficient.
    pub friction: f64,
    /// From 0 to 1.
    pub restitution: f64,
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    /// Turns the forces of the model's material, the only ones so far, into those of the instance's.
    #[inline(always)]
    pub(super) fn stiffen(&mut self) {
        if KINDS & kinds::MATERIALS != 0 && self.body.material.stiffness.to_bits() != 1f64.to_bits() {
            let factor = N::Real::of(self.body.material.stiffness);
            for force in &mut *self.arrays.nodes.force {
                Vector::<N, D>::head(force).scaled(factor).put(force);
            }
        }
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// What a body is made of now.
    pub fn material(&self, body: Handle<Body>) -> Result<Material> {
        let body = self.bodies.get(body)?;
        let Handling { damping, drag, friction, restitution, .. } = body.handling;
        let (stiffness, mass) = (body.material.stiffness, body.timing.mass);
        Ok(Material { stiffness, mass, damping, drag, friction, restitution })
    }

    /// Changes what a body is made of. Other instances of its model keep theirs.
    pub fn set_material(&mut self, body: Handle<Body>, material: &Material) -> Result<()> {
        kinds::check(kinds::MATERIALS, KINDS)?;
        let Material { stiffness, mass, damping, drag, friction, restitution } = *material;
        let mass = mass / self.body_model(body)?.mass();
        require(range::within(stiffness, 1e-6, 1e6), "the factor of stiffness")?;
        require(range::within(mass, 1e-6, 1e6), "the mass")?;
        self.change(body, |body| {
            body.material = Factors { stiffness, mass };
            (body.handling.damping, body.handling.drag) = (damping, drag);
            (body.handling.friction, body.handling.restitution) = (friction, restitution);
            body.grip = N::Real::of(friction.abs()).root().value();
        })
    }

    /// The pressure of a body's gas, as [`World::set_pressure`] takes it; zero without one.
    pub fn pressure(&self, body: Handle<Body>) -> Result<f64> {
        Ok(self.bodies.get(body)?.pressure)
    }
}
