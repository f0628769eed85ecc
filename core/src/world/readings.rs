//! Reading a body: its nodes, its surface, its elements, and the whole.

use super::World;
use crate::dynamics::state::Body;
use crate::elements::SetPlace;
use crate::elements::body_def::SurfaceDef;
use crate::elements::reading::ElementReading;
use crate::elements::set::element_flags;
use crate::elements::shell::Shell;
use crate::elements::voxels::VoxelBody;
use crate::elements::voxels::shape::Voxel;
use crate::error::{Error, Limit, Result};
use crate::geometry::Anchor;
use crate::kinds;
use crate::number::{Node, Number, RATIO, Vector};
use crate::queries::measures::{Measures, Tear};
use crate::storage::Handle;

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Adds a body up, in `f64` whatever the number type. It costs about as much as ten substeps.
    pub fn measure(&self, body: Handle<Body>) -> Result<Measures<D>> {
        Ok(self.view(body)?.measure::<D, KINDS>())
    }

    /// Where each node of a body is.
    pub fn positions(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = [f64; D]>> {
        let body = self.view(body)?;
        Ok(body.position.iter().map(move |node| body.position(Vector::head(node))))
    }

    /// Where each node of a body is at rest, in the scene that it was baked from. Cutting adds nodes.
    pub fn rest_positions(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = [f64; D]>> {
        let body = self.view(body)?;
        let centre = Vector::head(&body.model.record.centre);
        Ok(body.rest.iter().map(move |node| (centre + body.metres(Vector::head(node))).0))
    }

    /// The mass of each node of a body, in kilograms.
    pub fn masses(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = f64>> {
        let body = self.view(body)?;
        Ok(body.share.iter().map(move |share| body.state.timing.mass * share.to_f64(RATIO)))
    }

    /// The velocity of each node of a body.
    pub fn velocities(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = [f64; D]>> {
        let body = self.view(body)?;
        Ok(body.velocity.iter().map(move |node| body.velocity(Vector::head(node))))
    }

    /// Where each vertex of a body's seen surface is. [`World::seen`] joins them.
    pub fn surface(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = [f64; D]>> {
        let (offset, body) = (self.seen_offsets(body)?, self.view(body)?);
        Ok(body.seen().vertices.iter().map(move |anchor| {
            let position = body.position(anchor.sample(body.position));
            offset.as_ref().map_or(position, |offset| (Vector(position) + offset(anchor)).0)
        }))
    }

    /// The way from each vertex's anchor to where it is drawn: out to the section of a rod, or down into a tool's dent.
    pub(crate) fn seen_offsets(
        &self,
        body: Handle<Body>,
    ) -> Result<Option<impl Fn(&Anchor) -> Vector<f64, D>>> {
        let (view, tools) = (self.view(body)?, &self.state.surroundings.tools);
        let dents = if const { kinds::has(KINDS, kinds::ANY_TOOL) } {
            tools.dents::<N, D>(body.index() as u32, &view)
        } else {
            None
        };
        let sections = view.section_offsets::<D, KINDS>();
        Ok((dents.is_some() || sections.is_some()).then_some(move |anchor: &Anchor| {
            let dent = || dents.as_ref().map_or(Vector::ZERO, |own| own(anchor));
            sections.as_ref().map_or_else(dent, |own| own(anchor))
        }))
    }

    /// The radians by which the last section of a rod is twisted against its first, beyond what it is at rest. Zero for
    /// any other body.
    pub fn twist(&self, body: Handle<Body>) -> Result<f64> {
        let body = self.view(body)?;
        Ok(body
            .open_sets::<D, KINDS>()
            .rod()
            .map_or(0.0, |rod| rod.twist(body.set_state(SetPlace::RodSet), body.position)))
    }

    /// Whether each [facet](crate::BodyModel::hull_facets) of a shell still holds. Any other body has none.
    pub fn intact_facets(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = bool>> {
        let body = self.view(body)?;
        let (shell, state) = (Shell::<N>::of(&body.model), body.set_state(SetPlace::ShellSet));
        let count = shell.map_or(0, |_| body.surface.facets::<D>().len());
        Ok((0..count).map(move |facet| shell.is_some_and(|shell| shell.holds(state, facet))))
    }

    /// The render mesh: the surface to draw a body with. Its vertices begin with those of the source mesh, in
    /// their order.
    ///
    /// Cutting appends vertices and facets, and changes which vertices the older facets have, with each new
    /// [revision](crate::Cutting::revision). The facets after the model's own are cut faces.
    pub fn seen(&self, body: Handle<Body>) -> Result<SurfaceDef<'_>> {
        Ok(self.view(body)?.seen())
    }

    /// Each vertex of a body's seen surface as a weighted sum of the first ones, those of the source mesh,
    /// to give it texture coordinates or any other attribute. On a cut face the sum is exact for what varies
    /// linearly with the position at rest.
    pub fn seen_origins(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = Anchor>> {
        Ok(self.view(body)?.seen_origins::<D>())
    }

    /// Whether each spring of a body still holds.
    pub fn intact_springs(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = bool>> {
        Ok(self.view(body)?.intact_springs())
    }

    /// The springs that tore in the last step.
    pub fn tears(&self) -> impl Iterator<Item = Tear<D>> {
        let views = self.bodies().filter_map(|body| Some((body, self.view(body).ok()?)));
        views
            .filter(|(_, view)| view.state.is(element_flags::JUST_TORN))
            .flat_map(|(body, view)| view.tears(body))
    }

    /// The stress, the change of volume and the energy of each of a body's
    /// [finite elements](crate::BodyModel::finite_elements) or [voxels](World::voxels).
    pub fn elements(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = ElementReading<D>>> {
        Ok(self.view(body)?.elements::<D, KINDS>())
    }

    /// A body's voxels as they are now, each with the nodes at its [vertices](Voxel::vertices), in the order
    /// of [`World::elements`]. They lie in its [grid](crate::BodyModel::voxel_grid).
    pub fn voxels(
        &self,
        body: Handle<Body>,
    ) -> Result<impl Iterator<Item = (Voxel, impl Iterator<Item = u32>)>> {
        let view = self.view(body)?;
        let voxels = VoxelBody::<N>::of(&view.model, view.topology).map(|body| body.elements).into_iter();
        Ok(voxels.flat_map(|voxels| voxels.all().map(move |at| (voxels.voxels[at], voxels.nodes_of(at)))))
    }

    /// Copies a body's nodes, in metres from its frame. Returns that frame, and their number.
    pub(crate) fn copy_nodes(&self, body: Handle<Body>, to: &mut [Node<f32>]) -> Result<([f64; 3], usize)> {
        let body = self.view(body)?;
        let to = to.get_mut(..body.position.len()).ok_or(Error::Full(Limit::Nodes))?;
        for (to, node) in to.iter_mut().zip(body.position) {
            body.metres::<D>(Vector::head(node)).map(|part| part as f32).put(to);
        }
        Ok((Vector(body.position::<D>(Vector::zero())).padded(0.0), to.len()))
    }
}
