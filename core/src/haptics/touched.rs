//! A body as a tool sees it at the start of a step.

use super::contacts::ContactKey;
use super::mask::{Masks, taper};
use super::mesh::{LocalMesh, NodeBounds, points};
use super::state::OpenTool;
use super::tissue::{Grain, Tissue};
use super::{Space, square};
use crate::dynamics::arrays::BodyView;
use crate::kinds;
use crate::number::{Node, RATIO, Real, Scalar, Vector};
use crate::rows::law::spatial;

/// The least radius of a mask on the surface, and that of one inside, in spacings.
pub(super) const SURFACE_REACH: f64 = 1.75;
pub(super) const INNER_REACH: f64 = 1.5;
/// A point of a thin body is about this part as stiff as its highest frequency and a node's mass suggest.
pub(super) const POINT_STIFFNESS: f64 = 1.0 / 32.0;

pub(crate) struct Touched<'w, N: Scalar, const D: usize> {
    pub(super) index: u32,
    pub(super) view: BodyView<'w, N>,
    pub(super) tissue: Option<Tissue<'w>>,
    /// From the body's frame to the origin of the device's.
    offset: Space<N::Real>,
    bounds: NodeBounds<N::Real, D>,
    /// Coulomb's coefficient between it and the tool.
    pub(super) friction: N::Real,
    /// Whether it has no inside, and how far the outside of a rod or a shell is from its nodes.
    pub(super) is_open: bool,
    pub(super) half_thickness: N::Real,
}

impl<'w, N: Scalar, const D: usize> Touched<'w, N, D> {
    #[inline(never)]
    pub(super) fn new(index: u32, view: BodyView<'w, N>, tool: &OpenTool<N>) -> Self {
        let (origin, root_friction) = (&tool.state.origin, tool.tuning.root_friction);
        let is_thin = !N::IS_FIXED && kinds::has(view.state.kinds, kinds::THIN);
        Self {
            index,
            tissue: Tissue::under(&view.model, tool.state.record.cut_force),
            bounds: NodeBounds::of(view.position, view.model.record.units.length),
            offset: spatial(origin.minus::<N::Real, D>(&view.state.frame)),
            friction: root_friction * view.state.root_friction(),
            is_open: is_thin && view.model.is_open(),
            half_thickness: if is_thin { Real::of(view.model.half_thickness()) } else { Real::ZERO },
            view,
        }
    }

    pub(super) fn owns(&self, key: &ContactKey) -> bool {
        key.is_of_body(self.index)
    }

    fn unit(&self) -> i32 {
        self.view.model.record.units.length
    }

    #[inline(always)]
    fn in_metres(&self, nodes: &[Node<N>], node: usize) -> Space<N::Real> {
        spatial(Vector::<N, D>::head(&nodes[node]).to_real(self.unit()))
    }

    /// Where a node is now, from the device's origin.
    pub(super) fn position(&self, node: usize) -> Space<N::Real> {
        self.in_metres(self.view.position, node) - self.offset
    }

    /// Where it is at rest, in the body's frame.
    pub(super) fn rest(&self, node: usize) -> Space<N::Real> {
        self.in_metres(self.view.rest, node)
    }

    /// Its collision mesh as it is now, about a point from the device's origin.
    pub(super) fn mesh(&self, centre: Space<N::Real>) -> LocalMesh<'w, N, D> {
        LocalMesh::new(self.view.surface, self.view.position, self.unit(), centre + self.offset)
    }

    /// Its collision mesh at rest, about a point of its frame.
    pub(super) fn mesh_at_rest(&self, centre: Space<N::Real>) -> LocalMesh<'w, N, D> {
        LocalMesh::new(self.view.surface, self.view.rest, self.unit(), centre)
    }

    /// A bound from below on the distance from a point to its surface.
    pub(super) fn clearance(&self, point: Space<N::Real>) -> N::Real {
        let overhang =
            if self.view.surface.points.between.is_empty() { Real::ZERO } else { self.whole().spacing };
        self.bounds.distance(point + self.offset) - overhang
    }

    /// A bound on the speed of its nodes.
    pub(super) fn top_speed(&self) -> N::Real {
        let speeds = self.view.velocity.iter().map(|node| Vector::<N, D>::head(node).taxicab());
        speeds.fold(N::zeroed(), N::greater).to_real(self.view.model.record.units.speed)
            + self.view.state.frame_velocity.narrow::<N::Real, D>().extent()
    }

    /// Visits the nodes of a facet's corners, each with its part of those `weights`. A node may come more than once.
    #[inline(always)]
    pub(super) fn each_node_of(
        &self,
        facet: u32,
        weights: [N::Real; 3],
        mut visit: impl FnMut(usize, N::Real),
    ) {
        let (hull, nodes) = (&self.view.surface, self.view.position.len());
        let Some(corners) = points::<D>(hull, nodes, facet) else { return };
        for corner in 0..D {
            let weight = weights[corner];
            if weight != Real::ZERO {
                hull.points
                    .each_node((nodes, corners[corner]), |node, own: N::Real| visit(node, weight * own));
            }
        }
    }

    fn scaled(&self, grain: Grain<N::Real>) -> Grain<N::Real> {
        Grain { modulus: grain.modulus * Real::of(self.view.state.material.stiffness), ..grain }
    }

    /// The grain of its own material.
    pub(super) fn whole(&self) -> Grain<N::Real> {
        let unknown = || Grain { modulus: Real::ZERO, spacing: Real::of(self.view.model.record.spacing) };
        self.tissue.map_or_else(unknown, |tissue| self.scaled(tissue.whole()))
    }

    pub(super) fn grain(&self, node: usize) -> Grain<N::Real> {
        self.tissue.map_or_else(|| self.whole(), |tissue| self.scaled(tissue.at(node)))
    }

    /// Whether it is a solid of a known material. A ball meets any other body facet by facet.
    pub(super) fn takes_dents(&self) -> bool {
        self.whole().modulus > Real::ZERO
    }

    /// A guess at how far a newton moves the newest mask in the end, from the mass of its nodes.
    pub(super) fn give_by_mass(&self, masks: &Masks, step: N::Real) -> N::Real {
        let shares = masks
            .weights::<N::Real>()
            .map(|(node, own)| own.magnitude() * self.view.share[node].to_real(RATIO));
        let mass = shares.fold(N::Real::ZERO, |sum, own| sum + own) * Real::of(self.view.state.timing.mass);
        let rate =
            N::Real::of(self.view.model.record.rates.stiffness).at_least(N::Real::of(0.01) / (step * step));
        N::Real::ONE / (rate * mass * Real::of(POINT_STIFFNESS))
    }

    /// The radius of a mask about a point inside it, as it is now.
    pub(super) fn inner_reach(&self, point: Space<N::Real>) -> N::Real {
        let distances = (0..self.view.position.len()).map(|node| (square(self.position(node) - point), node));
        let nearest = distances.reduce(|best, other| if other.0 < best.0 { other } else { best });
        let (distance, node) = nearest.unwrap_or((Real::ZERO, 0));
        (self.grain(node).spacing * Real::of(INNER_REACH)).at_least(distance.root() * Real::of_count(2))
    }

    /// Starts a mask of the nodes within `reach`, by their `offsets` from its centre. Returns their mean modulus.
    #[inline(never)]
    pub(super) fn inner_mask(
        &self,
        masks: &mut Masks,
        offsets: &dyn Fn(usize) -> Space<N::Real>,
        reach: N::Real,
    ) -> Option<N::Real> {
        let (inverse, mut total, mut compliance) = (N::Real::ONE / reach, N::Real::ZERO, N::Real::ZERO);
        masks.begin();
        for (node, share) in self.view.share.iter().enumerate() {
            let weight = taper(square(offsets(node) * inverse));
            if weight > Real::ZERO {
                masks.push(node, weight * share.to_real(RATIO));
                // The nearest nodes tell which layer this is.
                let sharp = (weight * weight) * (weight * weight);
                total = total + sharp;
                compliance = compliance + sharp / self.grain(node).modulus.at_least(Real::of(1e-6));
            }
        }
        masks.normalise::<N::Real>()?;
        masks.centre(&|node| offsets(node) * inverse);
        Some(if self.takes_dents() && compliance > Real::ZERO { total / compliance } else { Real::ZERO })
    }
}
