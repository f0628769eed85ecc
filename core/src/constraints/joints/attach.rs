//! Making a joint between two sides as they are now.

use zerocopy::FromZeros;

use super::definition::{GLUE, HINGE, JointRecord, TETHER};
use super::embed::{cluster_nodes, material_point};
use super::locate::{Frame, Side, Space, middle};
use super::{JointState, OpenJoint, TieEnd, block_size};
use crate::elements::body_model::NO_SUCH_NODE;
use crate::error::{Result, require};
use crate::geometry::cluster::{ClusterHead, ClusterNode};
use crate::geometry::{Anchor, Quaternion};
use crate::number::Vector;
use crate::storage::cast_mut;

/// A rigid tether may be shorter than the distance of its ends by this part, which is the rounding of typed digits.
const SHORTFALL: f64 = 1e-3;

/// A joint that is about to be made. The places of its sides are in the world.
pub(crate) struct Plan<'k> {
    record: JointRecord,
    nodes: [&'k [u32]; 2],
    sides: [Side<'k>; 2],
}

impl<'k> Plan<'k> {
    /// `nodes` are those that are glued.
    pub(crate) fn new(mut record: JointRecord, nodes: [&'k [u32]; 2], sides: [Side<'k>; 2]) -> Result<Self> {
        for (side, nodes) in sides.iter().zip(nodes) {
            let count = if let Side::Body(body) = side { body.count() } else { 0 };
            require(nodes.iter().all(|&node| (node as usize) < count), NO_SUCH_NODE)?;
        }
        let settings = &mut record.settings;
        if settings.kind == GLUE && nodes.iter().all(|nodes| nodes.is_empty()) {
            // A weld is a hinge whose brake never slips.
            let collider = sides.iter().zip(settings.sides).find_map(|(side, number)| match side {
                Side::Rigid(frame) if number != 0 => Some(frame.centre),
                _ => None,
            });
            require(collider.is_some(), "glue must have at least 1 node, unless it welds a free collider")?;
            record.points = [collider.unwrap_or(Space::ZERO).0; 2];
            settings.kind = HINGE;
            settings.max_torque = f64::INFINITY;
        }
        if settings.kind == TETHER {
            let distance = (Vector(record.points[0]) - Vector(record.points[1])).length();
            let is_too_short =
                settings.is_rigid() && (0.0..(1.0 - SHORTFALL) * distance).contains(&settings.length);
            require(!is_too_short, "a rigid tether must be at least as long as the distance of its ends")?;
            if settings.length < 0.0 || settings.is_rigid() {
                settings.length = settings.length.max(distance);
            }
        }
        Ok(Self { record, nodes, sides })
    }

    /// The point of each tie on one side, with its node if that is glued.
    fn points(&self, side: usize) -> impl Iterator<Item = (Space, Option<u32>)> + Clone {
        let glued = (0..2).flat_map(move |owner| {
            self.nodes[owner].iter().filter_map(move |&node| match self.sides[owner] {
                Side::Body(body) => Some((body.position(node as usize), (owner == side).then_some(node))),
                Side::Rigid(_) => None,
            })
        });
        glued.chain((self.record.settings.kind != GLUE).then_some((Vector(self.record.points[side]), None)))
    }

    fn anchor(&self, side: usize, (point, node): (Space, Option<u32>)) -> Option<Anchor> {
        let Side::Body(body) = self.sides[side] else { return None };
        node.map(Anchor::node).or_else(|| material_point(body, point))
    }

    /// The nodes of a side's cluster, if it needs one.
    fn cluster(&self, side: usize) -> Result<Option<impl Iterator<Item = u32> + Clone>> {
        let Side::Body(body) = self.sides[side] else { return Ok(None) };
        if self.record.settings.kind != HINGE
            && self.points(side).all(|point| self.anchor(side, point).is_some())
        {
            return Ok(None);
        }
        require(
            body.model().rod_def().is_none(),
            "a joint's points must lie on a rod, and a rod cannot have a hinge",
        )?;
        let points = self.points(side).map(|(point, _)| point);
        let centre = middle(points.clone());
        Ok(Some(cluster_nodes(
            body,
            centre,
            points.map(|point| (point - centre).length()).fold(0.0, f64::max),
        )))
    }

    /// Its record, which has no block yet, and the bytes that it needs for that. A free collider's side has that `size`.
    pub(crate) fn state(&self, sizes: [f64; 2]) -> Result<(JointState, u64)> {
        let count = |side| Ok(self.cluster(side)?.map_or(0, |nodes| nodes.count() as u32));
        let (ties, clusters) = (self.points(0).count() as u32, [count(0)?, count(1)?]);
        let size = |side: usize| {
            if let Side::Body(body) = self.sides[side] { body.model().record.spacing } else { sizes[side] }
        };
        let state = JointState {
            settings: self.record.settings,
            ties,
            clusters,
            size: size(0).min(size(1)),
            points: [0, 1].map(|side| middle(self.points(side).map(|(point, _)| point)).0),
            ..JointState::new_zeroed()
        };
        Ok((state, block_size(ties, clusters)))
    }

    /// Fills the block of zeros of the joint that has that [state](Plan::state).
    pub(crate) fn fill(&self, joint: OpenJoint) {
        let axis = Vector(self.record.axis) * (1.0 / Vector(self.record.axis).length());
        let across = Quaternion::between(Vector([0.0, 0.0, 1.0]), axis).axis(0);
        for (side, cluster) in joint.clusters.into_iter().enumerate() {
            let slots =
                cast_mut::<ClusterNode>(cluster.get_mut(size_of::<ClusterHead>()..).unwrap_or_default());
            let nodes = self.cluster(side).ok().flatten().into_iter().flatten();
            slots.iter_mut().zip(nodes).for_each(|(slot, node)| slot.node = node);
            let frame: Option<Frame> = self.sides[side].frame(cluster);
            for (tie, point) in joint.ties.iter_mut().zip(self.points(side)) {
                let (anchor, local) =
                    (self.anchor(side, point), frame.map_or(Space::ZERO, |frame| frame.local(point.0)));
                let (is_embedded, anchor) = (anchor.is_some().into(), anchor.unwrap_or(Anchor::node(0)));
                tie.ends[side] = TieEnd { local: local.0, anchor, is_embedded, ..TieEnd::new_zeroed() };
            }
            if let Some(frame) = frame {
                joint.state.directions[side] = [axis, across].map(|way| frame.axes.unapply(way).0);
            }
        }
    }
}
