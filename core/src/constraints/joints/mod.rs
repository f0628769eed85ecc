//! Joints between bodies, free colliders and the world.
//!
//! A joint is some *ties*, each of which holds a point of one side to a point of the other, and a hinge also has a
//! row on the sides' spins. Its sides are always in one island, where those rows are [solved](rows) with the contacts.
//!
//! Its block holds the ties, and then a [cluster](crate::geometry::cluster) for each body that needs one.

pub(crate) mod attach;
pub(crate) mod definition;
mod embed;
pub(crate) mod locate;
pub(crate) mod rows;

use core::mem::offset_of;

use zerocopy::IntoBytes;

use self::definition::{GLUE, HINGE, JOINTS, JointRecord, JointSettings, JointSide, baked_joints};
use super::constraint::{Constraint, NO_BODY, baked_nodes};
use crate::collision::definition::baked_colliders;
use crate::collision::surfaces::kernels::Links;
use crate::elements::body_model::NO_SUCH_NODE;
use crate::error::{Limit, Result, require};
use crate::format::{File, Span, Tag, word};
use crate::geometry::cluster::{ClusterHead, ClusterNode};
use crate::geometry::{Anchor, V3};
use crate::kinds;
use crate::number::{NumberKind, Real, Vector, range};
use crate::rows::{member_size, problem_size};
use crate::storage::{Block, Capacity, Table, cast_mut, record, room};

/// What a joint's [`Handle`](crate::Handle) names.
#[derive(Debug)]
pub enum Joint {}

pub(crate) type Joints<'a> = Table<'a, Joint, JointState>;

/// What a joint bore in the last step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct JointReading<const D: usize> {
    /// Its mean force on its first side, in newtons.
    pub force: [f64; D],
    /// Its mean torque on that side, in N·m about its point there, or about the middle of what is glued. In 2-D it is
    /// along z.
    pub torque: [f64; 3],
    /// Where it holds each side, or the middle of what is glued, as the last substep began.
    pub points: [[f64; D]; 2],
    /// Whether it has broken. It then holds nothing, and stays until it is removed.
    pub broken: bool,
}

/// The most nodes in a cluster.
const MOST_IN_CLUSTER: u32 = 256;
/// The rows of contact that a free collider is given room for in a solve.
pub(crate) const ROWS_OF_A_COLLIDER: u32 = 8;

record! {
    pub(crate) struct JointState {
        pub(crate) block: Block,
        pub(crate) settings: JointSettings,
        ties: u32,
        /// The nodes in each side's cluster.
        clusters: [u32; 2],
        pub(crate) is_broken: u32,
        /// Of a hinge, in each side's own axes: its axis, and a direction across that.
        directions: [[[f64; 3]; 2]; 2],
        /// The angle by which the first side is turned about that, and by how much it is behind its motor.
        angle: f64,
        lag: f64,
        /// The length by which its errors are judged, and by which a spin is made a velocity.
        size: f64,
        /// The means over the last step.
        pub(crate) force: [f64; 3],
        pub(crate) torque: [f64; 3],
        /// As in [`JointReading`].
        points: [[f64; 3]; 2],
        turn: RowState,
    }

    /// One row in one substep. Its vectors are of the first side, relative to the second.
    pub(crate) struct RowState {
        /// A tether's direction, or a hinge's axis. Else zero.
        normal: V3,
        /// The velocity that it asks for, and by how much that gives way for each newton.
        target: V3,
        compliance: f32,
        /// The force so far, or that of the last substep.
        force: V3,
        /// What the sides that are no members of a solve have been given of that, as an impulse.
        given: V3,
        /// Not zero if this substep's implicit solve has it.
        is_implicit: u32,
    }

    struct TieEnd {
        /// Where it is in its side's own axes: from a collider's centre, from a body's at rest, or in the world.
        local: [f64; 3],
        /// Where it is in this substep, from the island's origin.
        position: [f64; 3],
        /// The material point, if it `is_embedded`. Otherwise it rides on its side's frame, at the end of that `arm`.
        anchor: Anchor,
        is_embedded: u32,
        arm: V3,
        unused: u32,
    }

    struct Tie {
        ends: [TieEnd; 2],
        row: RowState,
    }
}

const fn cluster_size(nodes: u32) -> u64 {
    if nodes == 0 { 0 } else { room(1, size_of::<ClusterHead>()) + room(nodes, size_of::<ClusterNode>()) }
}

const fn block_size(ties: u32, clusters: [u32; 2]) -> u64 {
    room(ties, size_of::<Tie>()) + cluster_size(clusters[0]) + cluster_size(clusters[1])
}

/// What a joint adds to the memory of its island's solve, for so many `ties` and free `colliders`.
const fn workspace_size(ties: u32, colliders: u32) -> u64 {
    let of_a_collider = 2 * (member_size(8) + problem_size(0, ROWS_OF_A_COLLIDER, 8));
    problem_size(0, ties.saturating_add(1), 8) + colliders as u64 * of_a_collider
}

/// The capacity for a joint that glues so many `nodes`, and has these `sides`, as far as they are known. A side is its
/// number and its count of nodes.
const fn footprint(nodes: u32, sides: [Option<(u32, u32)>; 2]) -> Capacity {
    let (ties, mut clusters, mut colliders, mut at) =
        (if nodes > 0 { nodes } else { 1 }, [MOST_IN_CLUSTER; 2], 2, 0);
    while at < 2 {
        if let Some((number, nodes)) = sides[at] {
            clusters[at] = if nodes < MOST_IN_CLUSTER { nodes } else { MOST_IN_CLUSTER };
            colliders -= !matches!(JointSide::of(number), JointSide::Collider(_)) as u32;
        }
        at += 1;
    }
    Capacity { joints: 1, ..Capacity::NONE }
        .with_extra(block_size(ties, clusters) + workspace_size(ties, colliders))
}

/// A joint with its block.
pub(crate) struct OpenJoint<'k> {
    pub(crate) state: &'k mut JointState,
    ties: &'k mut [Tie],
    /// The head and the nodes of each side's cluster, or nothing.
    clusters: [&'k mut [u8]; 2],
}

impl JointState {
    pub(crate) const fn scene_needs<const KINDS: u32>(file: &File) -> Capacity {
        let mut records = file.scene().bytes(JOINTS).as_chunks::<{ size_of::<JointRecord>() }>().0;
        let mut needs = Capacity::NONE;
        while const { kinds::has(KINDS, kinds::JOINTS) }
            && let [record, rest @ ..] = records
        {
            let (mut nodes, mut sides, mut side) = (0u32, [None; 2], 0);
            while side < 2 {
                let number = word(record, offset_of!(JointRecord, settings) + 4 * side);
                let count = if number % 2 == 1 { baked_nodes(file, number / 2) } else { 0 };
                nodes = nodes
                    .saturating_add(Span::read(record, offset_of!(JointRecord, nodes) + 8 * side).length / 4);
                sides[side] = Some((number, count));
                side += 1;
            }
            needs = needs.plus(footprint(nodes, sides));
            records = rest;
        }
        needs
    }

    /// `block` is its own.
    pub(crate) fn open<'k>(&'k mut self, block: &'k mut [u8]) -> OpenJoint<'k> {
        let (ties, rest) = block.split_at_mut(room(self.ties, size_of::<Tie>()) as usize);
        let (first, second) = rest.split_at_mut(cluster_size(self.clusters[0]) as usize);
        let [first, second] =
            [(first, self.clusters[0]), (second, self.clusters[1])].map(|(bytes, nodes)| {
                let length =
                    bytes.len().min(size_of::<ClusterHead>() + nodes as usize * size_of::<ClusterNode>());
                &mut bytes[..length]
            });
        OpenJoint { ties: &mut cast_mut(ties)[..self.ties as usize], clusters: [first, second], state: self }
    }

    /// Whether it has not broken.
    pub(crate) fn holds_now(&self) -> bool {
        self.is_broken == 0
    }

    /// Whether it holds, and has that side.
    pub(crate) fn joins(&self, side: JointSide) -> bool {
        self.holds_now() && self.settings.sides.contains(&side.number())
    }

    /// Whether it has a row on its sides' spins. In 2-D only a motor needs one.
    fn turns(&self, is_flat: bool) -> bool {
        self.settings.kind == HINGE && !(is_flat && range::is_zero(&[self.settings.max_torque]))
    }

    /// Whether it can give its sides energy: by a motor, or by what it has stored.
    pub(crate) fn may_do_work(&self) -> bool {
        !self.is_steady::<f32>() || !self.settings.is_rigid()
    }

    /// The bytes that it adds to the memory of its island's solve.
    pub(crate) fn workspace_size(&self) -> u64 {
        let colliders =
            self.settings.sides().into_iter().filter(|side| matches!(side, JointSide::Collider(_)));
        workspace_size(self.ties, colliders.count() as u32)
    }

    /// The proxies of its sides, in a contact world whose colliders begin at `first_collider`.
    pub(crate) fn proxies(&self, first_collider: usize) -> [Option<usize>; 2] {
        self.settings.sides().map(|side| match side {
            JointSide::Body(index) => Some(index).filter(|&index| index < first_collider),
            JointSide::Collider(index) => Some(first_collider + index),
            JointSide::World => None,
        })
    }

    pub(crate) fn read<const D: usize>(&self) -> JointReading<D> {
        JointReading {
            force: Vector::head(&self.force).0,
            torque: self.torque,
            points: self.points.map(|point| Vector::head(&point).0),
            broken: !self.holds_now(),
        }
    }
}

impl Joints<'_> {
    /// Those that hold a body or a collider.
    pub(crate) fn of(&self, side: JointSide) -> impl Iterator<Item = &JointState> {
        self.iter().filter(move |joint| joint.joins(side))
    }
}

impl Links for Joints<'_> {
    fn each_link(&self, first_collider: usize, visit: &mut dyn FnMut([Option<usize>; 2])) {
        self.iter().filter(|joint| joint.holds_now()).for_each(|joint| visit(joint.proxies(first_collider)));
    }

    fn forbids_contact(&self, first_collider: usize, [a, b]: [usize; 2]) -> bool {
        let is_between = |joint: &JointState| {
            [[Some(a), Some(b)], [Some(b), Some(a)]].contains(&joint.proxies(first_collider))
        };
        self.iter().any(|joint| joint.holds_now() && joint.settings.collides == 0 && is_between(joint))
    }
}

impl Constraint for JointState {
    type Item = Joint;
    const TAG: Tag = JOINTS;
    const SECTIONS: &[Tag] = &[JOINTS];
    const LIMIT: Limit = Limit::Joints;
    const KIND: u32 = kinds::JOINTS;

    fn body(&self) -> u32 {
        NO_BODY
    }

    fn is_on(&self, body: u32) -> bool {
        self.settings.sides.contains(&JointSide::Body(body as usize).number())
    }

    fn block(&mut self) -> Option<&mut Block> {
        Some(&mut self.block)
    }

    fn block_size(&self, _number: NumberKind) -> u64 {
        block_size(self.ties, self.clusters)
    }

    fn each_listed_anchor(&mut self, lists: &mut [u8], body: u32, visit: &mut dyn FnMut(&mut Anchor)) {
        let sides = self.settings.sides().map(|side| side == JointSide::Body(body as usize));
        let ends = self.open(lists).ties.iter_mut().flat_map(|tie| tie.ends.iter_mut().zip(sides));
        ends.filter(|(end, is_on_it)| *is_on_it && end.is_embedded != 0)
            .for_each(|(end, _)| visit(&mut end.anchor));
    }

    fn kinds(&self) -> u32 {
        kinds::JOINTS | kinds::SURFACE_CONTACT
    }

    fn has_nan(&self, _lists: &[u8], _number: NumberKind) -> bool {
        let numbers = &self.as_bytes()[offset_of!(Self, directions)..offset_of!(Self, turn)];
        self.settings.check().is_err() || self.ties == 0 || NumberKind::F64.has_nan(numbers)
    }

    fn is_steady<R: Real>(&self) -> bool {
        !self.holds_now()
            || range::is_zero(&[self.settings.motor_speed])
            || range::is_zero(&[self.settings.max_torque])
    }

    fn check_scene<const KINDS: u32>(file: &File) -> Result<u32> {
        for joint in baked_joints(file) {
            joint.check(file.dimension())?;
            for (side, nodes) in joint.settings.sides().into_iter().zip(joint.nodes) {
                let (exists, count) = match side {
                    JointSide::Body(index) => {
                        (file.raw_body(index as u32).is_some(), baked_nodes(file, index as u32))
                    }
                    JointSide::Collider(index) => {
                        (baked_colliders(file).get(index).is_some_and(|own| !range::is_zero(&[own.mass])), 0)
                    }
                    JointSide::World => (true, 0),
                };
                require(exists, NOT_FREE)?;
                let nodes = file.slice::<u32>(nodes);
                require(nodes.iter().all(|&node| node < count && joint.settings.kind == GLUE), NO_SUCH_NODE)?;
            }
        }
        Ok(baked_joints(file).iter().fold(0, |all, joint| all | joint.settings.kinds(file.number())))
    }
}

pub(crate) const NOT_FREE: &str = "each side of a joint must be a body, a collider with a mass, or the world";
