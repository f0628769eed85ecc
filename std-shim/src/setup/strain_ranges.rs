//! Which range of strain each material of a scene has.

use pliant_core::define::Law;

use super::{Body, BodyPart};
use crate::baked::{BodyRanges, StrainRange};
use crate::meshing::Material;
use crate::scene::{Element, MaterialSpec, ModelKind};

/// Whoever gives a Poisson's ratio from here on means a material that keeps its volume.
const RUBBERY: f64 = 0.48;

impl Body {
    pub(crate) fn strain_ranges(&self) -> BodyRanges {
        let Some(material) = self.material.filter(|_| self.model.is_continuum()) else {
            let parts = self.parts.iter().map(|part| (part.region.clone(), None)).collect();
            return BodyRanges { own: None, parts };
        };
        let of_part = |(part, written): (&BodyPart, &MaterialSpec)| {
            let source = if written.law.is_some() { written } else { &self.spec.material };
            (part.region.clone(), range(self, source, &part.material))
        };
        BodyRanges {
            own: range(self, &self.spec.material, &material),
            parts: self
                .parts
                .iter()
                .zip(self.spec.parts.iter().map(|part| &part.material))
                .map(of_part)
                .collect(),
        }
    }
}

/// `written` is where the material's law comes from.
fn range(body: &Body, written: &MaterialSpec, material: &Material) -> Option<StrainRange> {
    let def = body.laws.define(material, 1.0);
    match written.named {
        // Most of a large strain is then plastic.
        _ if def.yield_strain.is_finite() => None,
        Some(named) => Some(StrainRange::Named { name: named.name, stretches: named.stretches }),
        None if def.law != Law::DEFAULT && def.poisson >= RUBBERY => Some(StrainRange::KeepsVolume),
        None => (def.law == Law::DEFAULT).then(|| StrainRange::Corotated {
            poisson: def.poisson,
            is_linear: body.model == ModelKind::Fem(Element::Linear) && body.laws.are_plain(),
        }),
    }
}
