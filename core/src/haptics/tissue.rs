//! What a tool needs to know of a body beyond its elements: how stiff its material is, and how fine its mesh.

use super::layers::LayerRecord;
use crate::elements::body_def::BodyDef;
use crate::elements::body_model::BodyModel;
use crate::elements::materials::definition::MaterialDef;
use crate::error::{Result, require};
use crate::format::{SectionWriter, Tag};
use crate::geometry::Triangle;
use crate::laws::Relaxation;
use crate::number::{Real, Vector, range};
use crate::rows::law::spatial;

/// A modulus and a spacing for the body's own material, and then for each node if they differ.
const TISSUE: Tag = *b"tiss";
/// Each term of its relaxation: what it adds to the modulus at first, as a factor, and its seconds.
const RELAXATION: Tag = *b"rlax";
/// Its [layers](super::layers).
const LAYERED: Tag = *b"layr";
/// The deepest that a dent can be.
const DEEPEST: Tag = *b"deep";

/// Σ k·l² of a solid of springs, over its volume and its indentation modulus; in 2-D, and in 3-D.
const SPRING_MODULUS: [f64; 2] = [3.0, 5.625];

/// The material and the mesh at a place.
#[derive(Clone, Copy)]
pub(crate) struct Grain<R> {
    /// The indentation modulus E/(1 − ν²), in pascals. Zero for a skin or a shell, which takes no dent.
    pub(crate) modulus: R,
    /// The mean length of an edge, in metres.
    pub(crate) spacing: R,
}

#[derive(Clone, Copy)]
pub(crate) struct Tissue<'a> {
    samples: &'a [[f32; 2]],
    pub(crate) relaxation: &'a [[f32; 2]],
    pub(super) layers: &'a [LayerRecord],
    /// Twice its volume over its area, which for a slab is the thickness.
    pub(super) deepest: f32,
}

impl<'a> Tissue<'a> {
    /// `None` for a rod, for a body with no surface, and in format 1.
    pub(crate) fn of(model: &BodyModel<'a>) -> Option<Self> {
        let (sections, samples) = (&model.raw.sections, model.raw.sections.get(TISSUE));
        let &deepest = sections.get(DEEPEST).first().filter(|_| !samples.is_empty())?;
        Some(Self { samples, relaxation: sections.get(RELAXATION), layers: sections.get(LAYERED), deepest })
    }

    /// The same for a tool with that `cut_force`. A ball that cuts wedges the facets apart, so it makes no dent.
    pub(super) fn under(model: &BodyModel<'a>, cut_force: f64) -> Option<Self> {
        Self::of(model).filter(|_| !(range::finite(&[cut_force]) && model.can_be_cut()))
    }

    pub(crate) fn check(model: &BodyModel) -> Result<()> {
        let Some(Tissue { samples, relaxation, layers, deepest }) = Tissue::of(model) else { return Ok(()) };
        let is_sound = |pair: &[f32; 2]| {
            pair[0].to_bits() <= 1e18f32.to_bits()
                && (1e-12f32.to_bits()..=1e18f32.to_bits()).contains(&pair[1].to_bits())
        };
        require(
            samples.iter().chain(relaxation).chain([&[0.0, deepest]]).all(is_sound)
                && layers.iter().all(LayerRecord::is_sound)
                && relaxation.len() <= Relaxation::MOST_TERMS,
            "a body's moduli and spacings are out of range; bake it again",
        )
    }

    /// That of the body's own material.
    pub(crate) fn whole<R: Real>(&self) -> Grain<R> {
        Self::grain(self.samples[0])
    }

    pub(crate) fn at<R: Real>(&self, node: usize) -> Grain<R> {
        Self::grain(*self.samples.get(node + 1).unwrap_or(&self.samples[0]))
    }

    fn grain<R: Real>([modulus, spacing]: [f32; 2]) -> Grain<R> {
        Grain { modulus: R::of_f32(modulus), spacing: R::of_f32(spacing) }
    }

    /// The least and the greatest spacing.
    pub(crate) fn spacings(&self) -> [f64; 2] {
        let spacings = self.samples.iter().map(|sample| f64::from(sample[1]));
        [spacings.clone().fold(f64::MAX, f64::min), spacings.fold(0.0, f64::max)]
    }
}

/// The modulus with which a half-space or a half-plane resists an indenter.
pub fn indentation_modulus(young: f64, poisson: f64, is_plane_stress: bool) -> f64 {
    if is_plane_stress { young } else { young / (1.0 - poisson * poisson) }
}

impl<const D: usize> BodyDef<'_, D> {
    fn materials(&self) -> impl Iterator<Item = &MaterialDef> + Clone {
        let substances = self.voxels.iter().flat_map(|voxels| voxels.substances);
        self.fem.materials.iter().chain(substances.map(|own| &own.material))
    }

    fn modulus_of(&self, material: &MaterialDef) -> f64 {
        indentation_modulus(material.young, material.poisson, D == 2 && !self.plane_strain)
    }

    /// One modulus for all of it.
    fn mean_modulus(&self) -> f64 {
        let compliances = self.materials().map(|own| 1.0 / self.modulus_of(own));
        if compliances.clone().next().is_some() {
            return compliances.clone().count() as f64 / compliances.sum::<f64>();
        }
        let work = self.springs.iter().map(|spring| {
            let way = self.position(spring.ends[1]) - self.position(spring.ends[0]);
            spring.stiffness * way.inner(way)
        });
        let is_solid = !self.cells.is_empty() && self.rest_volume() > 0.0;
        if is_solid { work.sum::<f64>() / (SPRING_MODULUS[D - 2] * self.rest_volume()) } else { 0.0 }
    }

    /// `spacing` is the mean length of its edges.
    pub(crate) fn write_tissue(
        &self,
        (centre, spacing): (Vector<f64, D>, f64),
        sections: &mut SectionWriter,
    ) {
        if self.hull.facets.is_empty() {
            return;
        }
        let mean = [[self.mean_modulus(), spacing]];
        let samples = if self.tissue.is_empty() { &mean } else { self.tissue };
        let narrow = |[first, second]: [f64; 2]| {
            [if range::positive(&[first]) { first as f32 } else { 0.0 }, second.clamp(2e-12, 9e17) as f32]
        };
        sections.list(TISSUE, samples.iter().copied().map(narrow));
        sections.list(
            LAYERED,
            self.layers.iter().map(|own| LayerRecord::new(own, spatial(centre), samples[0][1])),
        );
        let areas = self.facets().iter().map(|facet| {
            Triangle([0, 1, D - 1].map(|corner| spatial(self.hull_point(facet[corner])))).outward(D).length()
        });
        let area = areas.sum::<f64>() / (D - 1) as f64 * self.thickness;
        sections.list(DEEPEST, [narrow([0.0, (2.0 * self.rest_volume() / area).max(0.0)])[1]]);
        let misfit = |own: &&MaterialDef| (self.modulus_of(own) - samples[0][0]).abs();
        let own = self.materials().min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        let terms = own.map(|own| own.relaxation.used()).or(self.reduced.map(|own| own.relaxation));
        sections
            .list(RELAXATION, terms.into_iter().flatten().take(Relaxation::MOST_TERMS).copied().map(narrow));
    }
}

impl BodyModel<'_> {
    /// The indentation modulus of its own material, and the mean length of its edges. `None` if it has no surface.
    #[doc(hidden)]
    pub fn grain(&self) -> Option<[f64; 2]> {
        Tissue::of(self).map(|tissue| tissue.samples[0].map(f64::from))
    }
}
