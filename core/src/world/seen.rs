//! What drawing reads of a body.

use super::{Body, World};
use crate::define::SurfaceDef;
use crate::error::{Error, Limit, Result};
use crate::number::{Node, Number, Simd, Vector};
use crate::storage::Handle;

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// The surface to draw a body with. Its vertices begin with those of the source mesh, in their order.
    pub fn seen(&self, body: Handle<Body>) -> Result<SurfaceDef<'_>> {
        let model = self.body_model(body)?;
        Ok(SurfaceDef::new(model.seen_vertices(), model.seen_facets()))
    }

    /// Copies a body's nodes, in metres from its frame. Returns that frame, and their number.
    pub(crate) fn copy_nodes(&self, body: Handle<Body>, to: &mut [Node<f32>]) -> Result<([f64; 3], usize)> {
        let body = self.instance(body)?;
        let to = to.get_mut(..body.view.position.len()).ok_or(Error::Full(Limit::Nodes))?;
        for (to, node) in to.iter_mut().zip(body.view.position) {
            body.metres::<D>(Vector::head(node)).map(|part| part as f32).put(to);
        }
        Ok((Vector(body.position::<D>(Vector::zero())).padded(0.0), to.len()))
    }

    pub(crate) fn simd(&self) -> Simd {
        self.simd
    }
}
