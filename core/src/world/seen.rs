//! What drawing reads of a body.

use super::{Body, World};
use crate::cutting::SeenPoint;
use crate::define::SurfaceDef;
use crate::error::{Error, Limit, Result};
use crate::geometry::Anchor;
use crate::number::coordinates;
use crate::number::{Node, Number, Simd, Vector};
use crate::storage::Handle;

/// The corners of a large simplex among the vertices of a surface.
#[derive(Clone, Copy)]
struct Frame<const D: usize>([u32; 4]);

impl<const D: usize> Frame<D> {
    fn way(points: &[SeenPoint], from: u32, to: u32) -> Vector<f64, D> {
        Vector::from_fn(|axis| {
            f64::from(points[to as usize].place[axis]) - f64::from(points[from as usize].place[axis])
        })
    }

    /// Each corner is the furthest from the line or the plane through those before it.
    fn spanning(points: &[SeenPoint]) -> Self {
        let (mut corners, mut axes) = ([0; 4], [Vector::<f64, D>::ZERO; D]);
        for corner in 1..=D {
            let aside = |vertex| {
                axes.iter().fold(Self::way(points, 0, vertex), |way, &axis| way - axis * way.inner(axis))
            };
            let ways = (0..points.len() as u32).map(|vertex| (vertex, aside(vertex)));
            let Some((vertex, way)) = ways.max_by(|a, b| a.1.length().total_cmp(&b.1.length())) else {
                break;
            };
            (corners[corner], axes[corner - 1]) = (vertex, way * (1.0 / way.length().max(1.0)));
        }
        Self(corners)
    }

    fn weigh(self, points: &[SeenPoint], vertex: usize) -> Anchor {
        let edges = Vector::<_, D>::from_fn(|edge| Self::way(points, 0, self.0[edge + 1]));
        let weights = coordinates(edges, Self::way(points, 0, vertex as u32));
        Anchor::new(
            self.0,
            weights.padded(0.0).map(|weight| if weight.is_finite() { weight as f32 } else { 0.0 }),
        )
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// The surface to draw a body with. Its vertices begin with those of the source mesh, in their order.
    ///
    /// Cutting appends vertices and facets, and changes which vertices the older facets have, with each new
    /// [revision](crate::Cutting::revision). The facets after the model's own are cut faces.
    pub fn seen(&self, body: Handle<Body>) -> Result<SurfaceDef<'_>> {
        Ok(self.instance(body)?.seen())
    }

    /// Each vertex of a body's seen surface as a weighted sum of the first ones, those of the source mesh,
    /// to give it texture coordinates or any other attribute. On a cut face the sum is exact for what varies
    /// linearly with the position at rest.
    pub fn seen_origins(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = Anchor>> {
        let body = self.instance(body)?;
        let (blends, points) =
            (body.model.seen_blends(), body.fabric().map_or(&[][..], |own| own.seen_points()));
        let sources = body.model.seen_vertices().len().saturating_sub(blends.len());
        let frame = Frame::<D>::spanning(&points[..sources.min(points.len())]);
        Ok((0..body.seen().vertices.len()).map(move |vertex| {
            let origin = points.get(vertex).map_or(vertex as u32, |point| point.origin);
            match (origin as usize).checked_sub(sources) {
                None => Anchor::node(origin),
                Some(blend) => blends.get(blend).copied().unwrap_or_else(|| frame.weigh(points, vertex)),
            }
        }))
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
