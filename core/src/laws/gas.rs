//! Boyle's law for a gas in a closed skin.

use crate::number::Real;

/// Below this part of its rest volume the gas stiffens no further, which bounds the substep.
pub(crate) const DEEPEST_SQUEEZE: u32 = 3;

/// What the skin feels: `(pressure + ambient) × rest volume / volume − ambient`.
pub(crate) fn gauge_pressure<R: Real>(pressure: R, ambient: R, rest_content: R, content: R) -> R {
    let deepest = R::of_count(DEEPEST_SQUEEZE);
    let compression = if content * deepest > rest_content {
        rest_content / content
    } else {
        // The tangent of 1/V, as far as zero volume.
        deepest * (R::of_count(2) - deepest * (content / rest_content).at_least(R::ZERO))
    };
    (pressure + ambient) * compression - ambient
}
