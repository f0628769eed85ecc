//! A rod in SI units.

/// Makes a rod of a body's nodes, which lie along it in their order. It stretches, bends and twists, and is relaxed in
/// the shape that it has at rest. It needs floating point, is always stepped implicitly, and has no other elements.
///
/// Its collision mesh is its centre line, with its radius around that, so the body's `hull` must be empty. A
/// vertex of the render mesh may lie off that line: see [`Anchor::on_rod`](crate::Anchor::on_rod).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct RodDef {
    /// The outer radius of its round section, in metres.
    pub radius: f64,
    /// The inner radius of a tube. Default 0.
    pub bore: f64,
    /// Young's modulus, in pascals.
    pub young: f64,
    /// Poisson's ratio, which gives the shear modulus. Default 0.3.
    pub poisson: f64,
    /// The viscosity in Pa·s, in parallel with Young's modulus. Default 0.
    pub viscosity: f64,
}

impl RodDef {
    /// A solid rod.
    pub const fn new(radius: f64, young: f64) -> Self {
        Self { radius, bore: 0.0, young, poisson: 0.3, viscosity: 0.0 }
    }

    /// The area of its section, in m². Each node's mass is the density times this times its share of the length.
    pub const fn area(&self) -> f64 {
        core::f64::consts::PI * (self.radius * self.radius - self.bore * self.bore)
    }
}
