//! Where the vertices of a body's render mesh come from.

use crate::dynamics::arrays::BodyView;
use crate::elements::SetPlace;
use crate::elements::voxels::topology::RenderVertex;
use crate::geometry::Anchor;
use crate::number::Real;
use crate::number::{Number, Vector, coordinates};

/// The corners of a large simplex among the vertices of a surface.
#[derive(Clone, Copy)]
struct SpanningSimplex<const D: usize>([u32; 4]);

impl<const D: usize> SpanningSimplex<D> {
    fn way(points: &[RenderVertex], from: u32, to: u32) -> Vector<f64, D> {
        Vector::from_fn(|axis| {
            f64::from(points[to as usize].place[axis]) - f64::from(points[from as usize].place[axis])
        })
    }

    /// Each corner is the furthest from the line or the plane through those before it.
    fn spanning(points: &[RenderVertex]) -> Self {
        let (mut corners, mut axes) = ([0; 4], [Vector::<f64, D>::ZERO; D]);
        for corner in 1..=D {
            let aside = |vertex| {
                axes.iter().fold(Self::way(points, 0, vertex), |way, &axis| way - axis * way.inner(axis))
            };
            let ways = (0..points.len() as u32).map(|vertex| (vertex, aside(vertex)));
            let Some((vertex, way)) = ways.max_by(|a, b| a.1.length().total_cmp(&b.1.length())) else {
                break;
            };
            corners[corner] = vertex;
            axes[corner - 1] = way * (1.0 / way.length().max(1.0));
        }
        Self(corners)
    }

    fn weigh(self, points: &[RenderVertex], vertex: usize) -> Anchor {
        let edges = Vector::<_, D>::from_fn(|edge| Self::way(points, 0, self.0[edge + 1]));
        let weights = coordinates(edges, Self::way(points, 0, vertex as u32));
        Anchor::new(
            self.0,
            weights.padded(0.0).map(|weight| if weight.is_finite() { weight as f32 } else { 0.0 }),
        )
    }
}

impl<'w, N: Number> BodyView<'w, N> {
    /// For a rod: the way from its centre line to a point [on it](Anchor::on_rod).
    pub(crate) fn section_offsets<const D: usize, const KINDS: u32>(
        self,
    ) -> Option<impl Fn(&Anchor) -> Vector<f64, D> + use<'w, N, D, KINDS>> {
        let (rod, state) = (self.open_sets::<D, KINDS>().rod()?, self.set_state(SetPlace::RodSet));
        Some(move |anchor: &Anchor| match anchor.raw() {
            ([edge, ..], [part, y, z]) if *anchor == Anchor::on_rod(edge, part, [y, z]) => {
                let section = rod.section(state, self.position, edge as usize, Real::of_f32(part));
                Vector::head(&section.turn(Vector([0.0, y, z].map(Real::of_f32))).values())
            }
            _ => Vector::ZERO,
        })
    }

    /// As [`World::seen_origins`](crate::World::seen_origins).
    pub(crate) fn seen_origins<const D: usize>(
        &self,
    ) -> impl ExactSizeIterator<Item = Anchor> + use<'w, N, D> {
        let blends = self.model.seen_blends();
        let points = self.topology().map_or(&[][..], |own| own.seen_points());
        let sources = self.model.seen_vertices().len().saturating_sub(blends.len());
        let simplex = SpanningSimplex::<D>::spanning(&points[..sources.min(points.len())]);
        (0..self.seen().vertices.len()).map(move |vertex| {
            let origin = points.get(vertex).map_or(vertex as u32, |point| point.origin);
            match (origin as usize).checked_sub(sources) {
                None => Anchor::node(origin),
                Some(blend) => blends.get(blend).copied().unwrap_or_else(|| simplex.weigh(points, vertex)),
            }
        })
    }
}
