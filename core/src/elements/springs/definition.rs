//! A spring in SI units.

/// A connector between two nodes, relaxed at their distance at rest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[derive(zerocopy::FromBytes, zerocopy::IntoBytes, zerocopy::KnownLayout, zerocopy::Immutable)]
#[repr(C)]
#[non_exhaustive]
pub struct SpringDef {
    /// Its nodes.
    pub ends: [u32; 2],
    /// The stiffness, in N/m. The substeps grow as its square root.
    pub stiffness: f64,
    /// The damping, in N·s/m. Default 0.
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
