//! A joint in SI units, and as a model stores it.

use crate::collision::definition::ColliderDef;
use crate::error::{Result, require};
use crate::format::{File, SectionWriter, Span, Tag};
use crate::geometry::Rotation;
use crate::kinds;
use crate::number::NumberKind;
use crate::number::range::within_world;
use crate::number::{Vector, range};
use crate::storage::{Capacity, record};

pub(super) const JOINTS: Tag = *b"JONT";

/// What a joint holds together. Its points are in the world, where the two sides are when it is added.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum JointKind<'a, const D: usize> {
    /// Each of these nodes of the first side is tied to the second, and each of those of the second to the first. With no
    /// nodes at all, a free collider is welded to the other side.
    Glue {
        /// Of each side.
        nodes: [&'a [u32]; 2],
    },
    /// The sides share a point, and turn freely about it.
    Ball {
        /// The point.
        at: [f64; D],
    },
    /// They share a point, and turn only about an axis through it. A rod cannot have one.
    Hinge {
        /// The point.
        at: [f64; D],
        /// Of any length but zero. In 2-D it is along z.
        axis: [f64; 3],
    },
    /// A string from a point of the first side to one of the second. It pulls, and never pushes.
    Tether {
        /// The two points.
        ends: [[f64; D]; 2],
        /// In metres. `None` is their distance, and only an elastic tether may be shorter than that.
        length: Option<f64>,
    },
}

/// What turns a hinge.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Motor {
    /// The spin of the first side about the axis, less that of the second, in rad/s. With zero it is a brake.
    pub speed: f64,
    /// N·m. With zero the hinge turns freely.
    pub max_torque: f64,
}

impl Motor {
    /// It keeps that `speed`, as far as that torque allows.
    pub const fn new(speed: f64, max_torque: f64) -> Self {
        Self { speed, max_torque }
    }

    pub(crate) fn check(&self) -> Result<()> {
        require(within_world(&[self.speed]), "a motor's speed must be within ±8e6 rad/s")?;
        require(range::time_or_never(self.max_torque), "a motor's `max_torque` must be 0 N·m or more")
    }
}

/// Joins two of bodies, free colliders and the world.
///
/// A point in a body's material moves with that. One that is not, such as the axle of a tyre, moves with the mean of the
/// nodes around it, and so does a hinge's axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct JointDef<'a, const D: usize> {
    /// The name to find it by. Default none.
    pub name: &'a str,
    /// What it holds.
    pub kind: JointKind<'a, D>,
    /// Against the parting of its points, in N/m for the whole joint. Default infinity, which is rigid.
    pub stiffness: f64,
    /// N·s/m, beside a finite `stiffness`. Default 0.
    pub damping: f64,
    /// It breaks once its mean force over a step is more than so many newtons. Default infinity.
    pub break_force: f64,
    /// For a hinge. Default none.
    pub motor: Motor,
    /// Whether its two sides touch each other while it holds. Default no.
    pub collide: bool,
    /// In a scene whose free colliders have been settled: where each side was when the joint was made.
    #[doc(hidden)]
    pub made_at: [Option<([f64; D], Rotation)>; 2],
}

/// One side of a joint in a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum JointSide {
    /// What does not move.
    World,
    /// The body at this index.
    Body(usize),
    /// The free collider at this index.
    Collider(usize),
}

impl JointSide {
    /// As records store it.
    pub(crate) fn number(self) -> u32 {
        let index = |index: usize| index.min(1 << 30) as u32;
        match self {
            Self::World => 0,
            Self::Body(own) => 2 * index(own) + 1,
            Self::Collider(own) => 2 * index(own) + 2,
        }
    }

    pub(crate) const fn of(number: u32) -> Self {
        match number {
            0 => Self::World,
            _ if number % 2 == 1 => Self::Body(number as usize / 2),
            _ => Self::Collider(number as usize / 2 - 1),
        }
    }
}

// Models and snapshots store these.
pub(super) const GLUE: u32 = 0;
pub(super) const BALL: u32 = 1;
pub(crate) const HINGE: u32 = 2;
pub(crate) const TETHER: u32 = 3;

record! {
    /// What a joint keeps as it was defined.
    pub(crate) struct JointSettings {
        /// The [numbers](JointSide::number) of its sides.
        pub(crate) sides: [u32; 2],
        pub(crate) kind: u32,
        pub(crate) collides: u32,
        /// Of a tether; below zero until it is known.
        pub(crate) length: f64,
        pub(crate) stiffness: f64,
        pub(crate) damping: f64,
        pub(crate) break_force: f64,
        pub(crate) motor_speed: f64,
        pub(crate) max_torque: f64,
    }

    pub(crate) struct JointRecord {
        pub(crate) name: Span,
        pub(crate) nodes: [Span; 2],
        pub(crate) settings: JointSettings,
        pub(crate) points: [[f64; 3]; 2],
        pub(crate) axis: [f64; 3],
        /// Of a side that is a collider: its position and its rotation when the joint was made.
        pub(crate) positions: [[f64; 3]; 2],
        pub(crate) rotations: [Rotation; 2],
    }
}

impl<'a, const D: usize> JointDef<'a, D> {
    /// A rigid joint that never breaks.
    pub const fn new(kind: JointKind<'a, D>) -> Self {
        Self {
            name: "",
            kind,
            stiffness: f64::INFINITY,
            damping: 0.0,
            break_force: f64::INFINITY,
            motor: Motor::new(0.0, 0.0),
            collide: false,
            made_at: [None; 2],
        }
    }

    /// The most capacity that it takes. A world also needs some [`contacts`](Capacity::contacts) to have joints.
    pub fn footprint(&self) -> Capacity {
        let nodes = self.nodes().iter().map(|nodes| nodes.len()).sum::<usize>();
        super::footprint(nodes.try_into().unwrap_or(u32::MAX), [None; 2])
    }

    pub(crate) fn nodes(&self) -> [&'a [u32]; 2] {
        if let JointKind::Glue { nodes } = self.kind { nodes } else { [&[]; 2] }
    }

    pub(crate) fn record(&self, sides: [JointSide; 2]) -> JointRecord {
        let (kind, points, axis, length) = match self.kind {
            JointKind::Glue { .. } => (GLUE, [[0.0; D]; 2], [0.0, 0.0, 1.0], None),
            JointKind::Ball { at } => (BALL, [at; 2], [0.0, 0.0, 1.0], None),
            JointKind::Hinge { at, axis } => (HINGE, [at; 2], axis, None),
            JointKind::Tether { ends, length } => (TETHER, ends, [0.0, 0.0, 1.0], length),
        };
        let settings = JointSettings {
            sides: sides.map(JointSide::number),
            kind,
            collides: self.collide.into(),
            length: length.map_or(-1.0, |length| if length < 0.0 { f64::NAN } else { length }),
            stiffness: self.stiffness,
            damping: self.damping,
            break_force: self.break_force,
            motor_speed: self.motor.speed,
            max_torque: self.motor.max_torque,
        };
        JointRecord {
            name: Span::default(),
            nodes: [Span::default(); 2],
            settings,
            points: points.map(|point| Vector(point).padded(0.0)),
            axis,
            positions: [[0.0; 3]; 2],
            rotations: [Rotation::IDENTITY; 2],
        }
    }
}

impl JointSettings {
    pub(crate) fn sides(&self) -> [JointSide; 2] {
        self.sides.map(JointSide::of)
    }

    pub(crate) fn is_rigid(&self) -> bool {
        !range::finite(&[self.stiffness])
    }

    /// Whether neither side is a body. No elements then share the work of its rows, so it is solved implicitly if it can be.
    pub(crate) fn is_between_rigid_sides(&self) -> bool {
        !self.sides().iter().any(|side| matches!(side, JointSide::Body(_)))
    }

    /// The [kinds] that a world of that `number` type must link for it.
    pub(crate) fn kinds(&self, number: NumberKind) -> u32 {
        kinds::JOINTS
            | kinds::SURFACE_CONTACT
            | kinds::when(self.is_between_rigid_sides() && number != NumberKind::Fixed, kinds::IMPLICIT)
    }

    pub(crate) fn check(&self) -> Result<()> {
        require(
            self.sides[0] != self.sides[1] && self.kind <= TETHER,
            "a joint must have two different sides",
        )?;
        require(range::within(self.length, -1.0, 8e6), "a tether's length must be from 0 to 8e6 m")?;
        require(range::within(self.stiffness, 1e-30, f64::INFINITY), "a joint's stiffness must be above 0")?;
        require(range::not_negative(&[self.damping]), "a joint's damping must be from 0 to 1e18 N·s/m")?;
        require(range::time_or_never(self.break_force), "a joint's `break_force` must be 0 N or more")?;
        require(self.kind == HINGE || range::is_zero(&[self.max_torque]), "only a hinge can have a motor")?;
        Motor::new(self.motor_speed, self.max_torque).check()
    }
}

impl JointRecord {
    pub(crate) fn check(&self, dimension: usize) -> Result<()> {
        self.settings.check()?;
        let is_placed =
            within_world(self.points.as_flattened()) && within_world(self.positions.as_flattened());
        require(is_placed, "a joint's points must be within ±8e6 m")?;
        require(
            range::is_spin(&self.axis, dimension) && Vector(self.axis).length() > 1e-30,
            "a hinge's axis must not be zero, and in 2-D must be along z",
        )?;
        self.rotations.iter().try_for_each(|rotation| rotation.check(dimension))
    }
}

pub(crate) fn baked_joints<'a>(file: &File<'a>) -> &'a [JointRecord] {
    file.scene().get(JOINTS)
}

pub(crate) fn write_joints<const D: usize>(
    joints: &[([JointSide; 2], JointDef<D>)],
    colliders: &[ColliderDef<D>],
    sections: &mut SectionWriter,
) -> Result<()> {
    sections.table(JOINTS, joints, |out, index| {
        let (sides, joint) = &joints[index];
        let mut record = JointRecord { name: out.list(joint.name.bytes()), ..joint.record(*sides) };
        for (side, nodes) in joint.nodes().into_iter().enumerate() {
            record.nodes[side] = out.list(nodes.iter().copied());
            if let JointSide::Collider(index) = sides[side]
                && let Some(own) = colliders.get(index)
            {
                let (position, rotation) = joint.made_at[side].unwrap_or((own.position, own.rotation));
                record.positions[side] = Vector(position).padded(0.0);
                record.rotations[side] = rotation;
            }
        }
        Ok(record)
    })
}
