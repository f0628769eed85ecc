//! The records of a guide, which leads a body along a path.

use super::format::{Span, within_world};
use super::{Capacity, Model};
use crate::error::{Result, require};
use crate::geometry::path::Leg;
use crate::number::range;
use crate::storage::{record, room};

pub(crate) const PER_NODE: u32 = 1;
pub(crate) const ON_GROUND: u32 = 1 << 1;
/// In place of a goal node: the centre of mass of the nodes that are led.
pub(crate) const CENTRE: u32 = u32::MAX;
/// The bytes of what a running guide keeps for itself, and for each node.
pub(crate) const LEAD_SIZE: usize = 88;
pub(crate) const FOLLOWER_SIZE: usize = 16;

record! {
    pub(crate) struct GuideRecord {
        pub(crate) name: Span,
        /// None stands for all.
        pub(crate) nodes: Span,
        /// One `f64` for each axis of each point.
        pub(crate) path: Span,
        pub(crate) body: u32,
        pub(crate) unused: u32,
        pub(crate) tuning: Tuning,
    }

    pub(crate) struct Tuning {
        pub(crate) speed: f64,
        pub(crate) threshold: f64,
        pub(crate) frequency: f64,
        pub(crate) max_force: f64,
        pub(crate) goal_node: u32,
        pub(crate) flags: u32,
    }
}

impl Tuning {
    pub(crate) fn is(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    /// For a body of `count` nodes.
    pub(crate) fn check(&self, nodes: &[u32], count: u32) -> Result<()> {
        require(range::positive(&[self.speed]) && within_world(&[self.speed]), "a guide's speed")?;
        require(range::positive(&[self.threshold]), "a guide's threshold")?;
        require(range::positive(&[self.frequency]), "a guide's frequency")?;
        require(range::time_or_never(self.max_force), "a guide's force")?;
        require(self.flags & !(PER_NODE | ON_GROUND) == 0, "a guide's mode")?;
        require(self.goal_node < count || self.goal_node == CENTRE, "a guide's goal node")?;
        let rising = nodes.windows(2).all(|pair| pair[0] < pair[1]);
        require(rising && nodes.last().copied().unwrap_or(0) < count, "a guide's list of nodes")
    }
}

pub(crate) fn check_path(path: &[f64], dimension: usize) -> Result<()> {
    let points = path.chunks_exact(dimension);
    let apart = |(a, b): (&[f64], &[f64])| a.iter().zip(b).any(|(a, b)| a.to_bits() != b.to_bits());
    let whole = points.remainder().is_empty() && (2..1 << 24).contains(&points.len());
    require(whole && within_world(path) && points.clone().zip(points.skip(1)).all(apart), "a guide's path")
}

impl Capacity {
    /// Room for one [guide](crate::define::GuideDef) that leads this many nodes along a path of this many
    /// points. A guide counts among the `loads`.
    #[must_use]
    pub const fn guide(nodes: u32, points: u32) -> Self {
        let size = Self::guide_size(nodes, points.saturating_sub(1));
        Self { loads: 1, extra: if size < u32::MAX as u64 { size as u32 } else { u32::MAX }, ..Self::NONE }
    }

    pub(crate) const fn guide_size(nodes: u32, legs: u32) -> u64 {
        room(1, LEAD_SIZE) + room(nodes, FOLLOWER_SIZE) + room(legs, size_of::<Leg>())
    }
}

impl<'a> Model<'a> {
    pub(crate) fn guides(&self) -> &'a [GuideRecord] {
        self.directory().get(super::format::scene::GUIDES)
    }
}
