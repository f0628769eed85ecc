//! What a run needs to tell whether a body is strained beyond the range of its material, and to draw its parts
//! in a section. A file does not store it.

use glam::DVec3;

use crate::geometry::Solid;

/// The part of a material's volume that counts as much of it.
pub(crate) const MUCH: f64 = 0.25;
/// The change of volume at which a material no longer passes for one that keeps it.
pub(crate) const SWELLING: f64 = 0.05;
/// A named material may pass its stretches by this factor, so that its own test can be run.
const MARGIN: f64 = 1.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StrainRange {
    /// A law of large strain, for as long as it keeps its volume.
    KeepsVolume,
    /// That of the default law at this Poisson's ratio. `element = "linear"` has its own.
    Corotated { poisson: f64, is_linear: bool },
    /// A named material's shortest and longest principal stretch.
    Named { name: &'static str, stretches: [f64; 2] },
}

/// The ranges of one body. `None` is for a material of which none is known.
#[derive(Clone, Debug)]
pub(crate) struct BodyRanges {
    pub(crate) own: Option<StrainRange>,
    /// Each part's region, in the model's rest positions. Where they overlap, the last counts.
    pub(crate) parts: Vec<(Solid, Option<StrainRange>)>,
}

impl StrainRange {
    /// Whether the shortest or the longest of the stretches that were `found` is beyond its `fair` ones.
    pub(crate) fn is_passed(self, fair: [f64; 2], found: [f64; 2]) -> bool {
        let margin = if let Self::Named { .. } = self { MARGIN } else { 1.0 };
        found[0] * margin < fair[0] || found[1] > fair[1] * margin
    }

    /// What to say after the name of a body that is beyond its `fair` stretches.
    pub(crate) fn complaint(self, fair: [f64; 2]) -> String {
        let meaning = match self {
            Self::KeepsVolume => {
                return format!(
                    "has changed its volume by over {} %, since its stress nears its bulk modulus; if it should keep \
                     its volume, raise `poisson`, as to 0.4999, and fit a law from `estimate` again with that --poisson",
                    100.0 * SWELLING
                );
            }
            Self::Named { name, .. } => {
                format!("for which `{name}` is known; load it less, or fit a law to a test that goes so far")
            }
            Self::Corotated { is_linear, .. } => format!(
                "in which {} is within 10 % of a rubber's force; use `law = \"neo_hookean\"`, or `\"yeoh\"` or \
                 `\"ogden\"` for a material that stiffens",
                if is_linear { "`element = \"linear\"`" } else { "the default law" }
            ),
        };
        let [least, most] = fair.map(|stretch| 100.0 * (stretch - 1.0));
        format!("is strained beyond the {least:.0} % to +{most:.0} % {meaning}")
    }
}

impl BodyRanges {
    /// That of the body's own material, and then each part's.
    pub(crate) fn each(&self) -> impl Iterator<Item = Option<StrainRange>> {
        [self.own].into_iter().chain(self.parts.iter().map(|part| part.1))
    }

    /// The place among [those](Self::each) of the material at a point at rest.
    pub(crate) fn owner(&self, point: DVec3) -> usize {
        self.parts.iter().rposition(|(region, _)| region.contains(point, 0.0)).map_or(0, |part| part + 1)
    }
}
