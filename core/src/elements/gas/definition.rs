//! A gas in SI units.

/// Gas in the body's collision mesh, whose facets must then have only nodes as vertices. The skin feels
/// `(pressure + ambient) × rest volume / volume − ambient`, until a spring tears and lets the gas out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct GasDef {
    /// The pressure above the ambient at the rest volume, in pascals.
    pub pressure: f64,
    /// The ambient pressure, in pascals. Default 0.
    pub ambient: f64,
    /// The seconds over which `pressure` rises from zero. Default 0.
    pub inflate: f64,
    /// Whether gravity waits until the body is inflated. Default no.
    pub hold: bool,
}

impl GasDef {
    /// Makes a gas that has this pressure from the start.
    pub const fn new(pressure: f64) -> Self {
        Self { pressure, ambient: 0.0, inflate: 0.0, hold: false }
    }
}
