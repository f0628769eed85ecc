//! Where on an implicit body a row acts: between the points of its collision mesh, on a group or a mask of its nodes, on a
//! [cluster](Cluster) of them, or on a [gauge](Gauge).
//!
//! Each is stored as an [`Anchor`]. All but the first name a point that no mesh has.

use super::{add_vector, vector_at};
use crate::geometry::cluster::{Cluster, Grip};
use crate::geometry::gauge::Gauge;
use crate::geometry::{Anchor, NodeWeight, Points, V3};
use crate::number::{Node, Real, Scalar, Vector};
use crate::rows::law::{Space, spatial};
use crate::storage::{Block, Others, cast};

/// The most groups that a body's nodes can be in at once.
pub(crate) const MOST_GROUPS: u32 = u32::BITS;
/// The numbers of the points that stand for the first group, and for each kind of place whose lists are in the pool.
const FIRST_GROUP: u32 = MOST_GROUPS.wrapping_neg();
const MASK: u32 = FIRST_GROUP - 1;
const CLUSTER_POINT: u32 = MASK - 1;
const CLUSTER_TURN: u32 = MASK - 2;
const CAVITY: u32 = MASK - 3;
const CABLE: u32 = MASK - 4;
const FIRST_LISTED: u32 = CABLE;

/// The centre of mass of the nodes that have this `bit`. A force there gives them all the same acceleration.
pub(crate) const fn group(bit: u32) -> Anchor {
    Anchor::node(FIRST_GROUP + bit)
}

fn listed(kind: u32, block: Block, numbers: [f32; 3]) -> Anchor {
    let [offset, length]: [u32; 2] = zerocopy::transmute!(block);
    Anchor::new([kind, offset, length, 0], numbers)
}

/// The weighted sum of nodes that is that `block`.
pub(crate) fn on_mask(block: Block) -> Anchor {
    listed(MASK, block, [0.0; 3])
}

/// A grip on the cluster whose head and nodes are that `block`.
pub(crate) fn on_cluster(block: Block, grip: Grip) -> Anchor {
    match grip {
        Grip::Point(arm) => listed(CLUSTER_POINT, block, arm.0),
        Grip::Turn(lever) => listed(CLUSTER_TURN, block, [lever; 3]),
    }
}

/// A gauge whose points are that `block`. The row has the velocity of its first point, and along the normal also its
/// rate times `scale`.
pub(crate) fn on_gauge(block: Block, gauge: Gauge, scale: f32) -> Anchor {
    listed(if matches!(gauge, Gauge::Cavity(_)) { CAVITY } else { CABLE }, block, [scale; 3])
}

/// A place whose lists are in the pool.
enum Listed<'k> {
    Cluster(Cluster<'k>, Grip),
    Gauge(Gauge<'k>, f32),
}

/// What it takes to find a place's nodes.
#[derive(Clone, Copy)]
pub(super) struct Places<'k, N> {
    pub(super) points: Points<'k>,
    pub(super) share: &'k [N],
    pub(super) groups: &'k [u32],
    pub(super) position: &'k [Node<N>],
    /// `None` in a world that links nothing which has lists there.
    pub(super) pool: Option<&'k Others<'k>>,
}

impl<'k, N: Scalar> Places<'k, N> {
    /// Visits each node that a place between points, a group or a mask depends on, with its weight.
    #[inline(always)]
    pub(super) fn each_node(&self, place: &Anchor, mut visit: impl FnMut(usize, N::Real)) {
        let parts = place.weighted::<N::Real>();
        if parts[0].0 as u32 >= MASK {
            return match (parts[0].0 as u32).checked_sub(FIRST_GROUP) {
                Some(bit) => self.each_in_group(bit, &mut visit),
                None => cast::<NodeWeight>(self.lists(place).unwrap_or_default())
                    .iter()
                    .for_each(|own| visit(own.node(), own.weight())),
            };
        }
        for (point, weight) in parts.into_iter().filter(|(_, weight)| *weight != N::Real::ZERO) {
            self.points.each_node((self.share.len(), point), |node, own: N::Real| visit(node, weight * own));
        }
    }

    #[inline(always)]
    fn each_in_group(&self, bit: u32, visit: &mut impl FnMut(usize, N::Real)) {
        let shares = self.share.iter().map(|share| share.to_real(0)).enumerate();
        let members = shares.filter(|&(node, _)| self.groups[node] >> bit & 1 != 0);
        let inverse = N::Real::ONE / members.clone().fold(N::Real::ZERO, |sum, (_, share)| sum + share);
        members.for_each(|(node, share)| visit(node, share * inverse));
    }

    #[inline(always)]
    pub(super) fn is_listed(place: &Anchor) -> bool {
        (FIRST_LISTED..MASK).contains(&(place.first() as u32))
    }

    fn lists(&self, place: &Anchor) -> Option<&'k [u8]> {
        let ([_, offset, length, _], _) = place.raw();
        Some(self.pool?.get(zerocopy::transmute!([offset, length])))
    }

    fn listed(&self, place: &Anchor) -> Option<Listed<'k>> {
        let (([kind, ..], numbers), bytes) = (place.raw(), self.lists(place)?);
        Some(match kind {
            CLUSTER_POINT => {
                Listed::Cluster(Cluster::of(bytes, self.share.len())?, Grip::Point(Vector(numbers)))
            }
            CLUSTER_TURN => Listed::Cluster(Cluster::of(bytes, self.share.len())?, Grip::Turn(numbers[0])),
            CAVITY => Listed::Gauge(Gauge::Cavity(cast(bytes)), numbers[0]),
            _ => Listed::Gauge(Gauge::Cable(cast(bytes)), numbers[0]),
        })
    }

    #[inline(always)]
    fn blend<const D: usize>(&self, field: &[Node<N>], place: &Anchor) -> Vector<N::Real, D> {
        let mut sum = Vector::ZERO;
        self.each_node(place, |node, weight| sum = sum + vector_at(field, node) * weight);
        sum
    }

    /// Where it is, in the body's frame. A turn has no place.
    #[inline]
    pub(super) fn position<const D: usize>(&self, place: &Anchor) -> Option<Vector<N::Real, D>> {
        if !Self::is_listed(place) {
            return Some(self.blend(self.position, place));
        }
        match self.listed(place)? {
            Listed::Cluster(cluster, Grip::Point(arm)) => {
                Some(Vector::head(&(cluster.head.centre + arm).0).map(Real::of_f32))
            }
            Listed::Cluster(..) => None,
            Listed::Gauge(gauge, _) => Some(self.blend(self.position, gauge.points().first()?)),
        }
    }

    /// What a field of velocities gives a row that has that `normal`.
    #[inline]
    pub(super) fn velocity<const D: usize>(
        &self,
        field: &[Node<N>],
        place: &Anchor,
        normal: &[N::Real; 3],
    ) -> Space<N::Real> {
        if Self::is_listed(place) {
            return self.listed_velocity::<D>(field, place, Vector(*normal)).unwrap_or(Vector::ZERO);
        }
        spatial(self.blend::<D>(field, place))
    }

    #[inline(never)]
    fn listed_velocity<const D: usize>(
        &self,
        field: &[Node<N>],
        place: &Anchor,
        normal: Space<N::Real>,
    ) -> Option<Space<N::Real>> {
        Some(match self.listed(place)? {
            Listed::Cluster(cluster, grip) => {
                cluster.velocity(grip, &|node| spatial(vector_at::<N, D>(field, node)))
            }
            Listed::Gauge(gauge, scale) => {
                let mut rate = N::Real::ZERO;
                gauge.measure(
                    &|point| point.sample::<N, D>(self.position).to_real(0),
                    &mut |point, gradient| {
                        rate = rate + point.sample::<N, D>(field).to_real(0).inner(gradient);
                    },
                );
                spatial(self.blend::<D>(field, gauge.points().first()?))
                    + normal * (rate * Real::of_f32(scale))
            }
        })
    }

    /// Adds the `force` of a row that has that `normal` to a field.
    #[inline(always)]
    pub(super) fn add_force<const D: usize>(
        &self,
        field: &mut [Node<N>],
        place: &Anchor,
        normal: &[N::Real; 3],
        force: Space<N::Real>,
    ) {
        if Self::is_listed(place) {
            return self.add_listed_force::<D>(field, place, Vector(*normal), force);
        }
        self.each_node(place, |node, weight| {
            add_vector::<N, D>(field, node, Vector::head(&force.0) * weight)
        });
    }

    #[inline(never)]
    fn add_listed_force<const D: usize>(
        &self,
        field: &mut [Node<N>],
        place: &Anchor,
        normal: Space<N::Real>,
        force: Space<N::Real>,
    ) {
        let mut add_at = |point: &Anchor, force: Vector<N::Real, D>| {
            self.each_node(point, |node, weight| add_vector(field, node, force * weight));
        };
        match self.listed(place) {
            Some(Listed::Cluster(cluster, grip)) => {
                cluster.share_out(grip, force.map(|part| part.value() as f32), &mut |node, own| {
                    add_at(&Anchor::node(node as u32), Vector::head(&own.0).map(Real::of_f32));
                })
            }
            Some(Listed::Gauge(gauge, scale)) => {
                let effort = force.inner(normal) * Real::of_f32(scale);
                gauge.points().iter().take(1).for_each(|first| add_at(first, Vector::head(&force.0)));
                gauge.measure(
                    &|point| point.sample::<N, D>(self.position).to_real(0),
                    &mut |point, gradient| {
                        add_at(point, gradient * effort);
                    },
                );
            }
            None => {}
        }
    }

    /// Visits each node that a place depends on, with about the square of its weight. A gauge's first point stands for it.
    #[inline(always)]
    pub(super) fn each_square(&self, place: &Anchor, mut visit: impl FnMut(usize, N::Real)) {
        let point = match Self::is_listed(place).then(|| self.listed(place)) {
            None => place,
            Some(Some(Listed::Gauge(gauge, _))) if !gauge.points().is_empty() => &gauge.points()[0],
            Some(Some(Listed::Cluster(cluster, grip))) => {
                let diagonal = V3::from_fn(|_| 1.0 / 3f32.root());
                return cluster
                    .share_out(grip, diagonal, &mut |node, own| visit(node, Real::of_f32(own.inner(own))));
            }
            Some(_) => return,
        };
        self.each_node(point, |node, weight| visit(node, weight * weight));
    }
}
