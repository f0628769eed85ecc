//! Bodies that differ only in their name, place and starting motion. The first is meshed, and the others are its
//! copies, which share its part of the model.

use std::collections::HashMap;

use glam::{DQuat, DVec3};

use super::{Body, BodyPart, Setup};
use crate::geometry::Solid;
use crate::meshing::BodyMesh;
use crate::scene::{BodySpec, Extent, Shape};

/// For each body, the earlier one that it is a copy of.
pub(super) fn originals<'a>(specs: impl ExactSizeIterator<Item = &'a BodySpec>) -> Vec<Option<usize>> {
    let mut firsts = HashMap::new();
    let mut somewhere = None;
    let is_alone = specs.len() == 1;
    let original = |(index, spec): (usize, &'a BodySpec)| {
        // A region of the world meets a body at another place in another part.
        let regions = spec.parts.iter().map(|part| &part.region);
        let mut regions = regions.chain(spec.refinements.iter().map(|refinement| &refinement.region));
        let moves_whole = regions.all(|region| matches!(region.extent, Extent::Set(_)));
        if is_alone || !moves_whole || spec.thin.is_straight || matches!(spec.shape.shape, Shape::Baked(_)) {
            return None;
        }
        let place = *somewhere.get_or_insert(&spec.place);
        let mut shared =
            BodySpec { name: String::new(), velocity: DVec3::ZERO, spin: DVec3::ZERO, ..spec.clone() };
        shared.shape.position = DVec3::ZERO;
        let of_parts = shared.parts.iter_mut().map(|part| &mut part.region.place);
        let of_refinements = shared.refinements.iter_mut().map(|refinement| &mut refinement.region.place);
        of_parts
            .chain(of_refinements)
            .chain([&mut shared.place, &mut shared.shape.place])
            .for_each(|own| own.clone_from(place));
        // The printed form has every key, and every number to its last bit.
        Some(*firsts.entry(format!("{shared:?}")).or_insert(index)).filter(|&first| first != index)
    };
    specs.enumerate().map(original).collect()
}

impl Setup {
    /// For each body, the earlier one whose baked data it can share: neither has been changed or cut since.
    pub(crate) fn originals(&self) -> Vec<Option<usize>> {
        let is_plain = |index: usize| {
            let body = &self.bodies[index];
            body.start.is_empty()
                && body.cuts.is_empty()
                && self.guides.iter().all(|guide| guide.body != index)
        };
        let mut originals = originals(self.bodies.iter().map(|body| &body.spec));
        for (index, original) in originals.iter_mut().enumerate() {
            let body = &self.bodies[index];
            *original = original.filter(|&first| {
                is_plain(first)
                    && is_plain(index)
                    && self.bodies[first].mesh_at(body.shape.position) == body.mesh
            });
        }
        originals
    }
}

impl Body {
    /// The body that `spec` describes, which is a copy of this one.
    pub(super) fn copied(&self, spec: &BodySpec) -> Self {
        let shift = spec.shape.position - self.shape.position;
        let moved = |solid: &Solid| solid.clone().placed(DVec3::ONE, DQuat::IDENTITY, shift);
        let part = |part: &BodyPart| BodyPart { region: moved(&part.region), ..part.clone() };
        Self {
            spec: spec.clone(),
            mesh: self.mesh_at(spec.shape.position),
            solid: self.solid.as_ref().map(moved),
            material: self.material,
            laws: self.laws.clone(),
            parts: self.parts.iter().map(part).collect(),
            cuts: Vec::new(),
            start: Vec::new(),
            as_baked: None,
            reduction: None,
        }
    }

    fn mesh_at(&self, position: DVec3) -> BodyMesh {
        let shift = position - self.shape.position;
        let mut mesh = self.mesh.clone();
        let of_voxels = mesh.voxels.iter_mut().flat_map(|own| {
            let of_caps = own.caps.iter_mut().flat_map(|(_, outline)| outline);
            of_caps.chain(&mut own.hull_points).chain([&mut own.origin])
        });
        mesh.nodes.iter_mut().chain(of_voxels).for_each(|point| *point += shift);
        mesh
    }
}
