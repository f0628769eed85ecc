//! What acts on bodies from outside. The same definitions go into a model, or into a running world.

use super::MeshDef;
use crate::geometry::Anchor;
use crate::geometry::{Geometry, Rotation, Shape};
use crate::model::format::{ColliderRecord, LoadRecord, PinRecord, Span};
use crate::number::Vector;

/// A rigid shape that pushes bodies. With a `mass` it is pushed too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ColliderDef<'a, const D: usize> {
    /// To find it by. Default none.
    pub name: &'a str,
    /// Its shape.
    pub shape: Shape<D>,
    /// For [`Shape::Mesh`], which only a model can hold. Default none.
    pub mesh: MeshDef<'a, D>,
    /// Of its centre. Default the origin.
    pub position: [f64; D],
    /// Default none.
    pub rotation: Rotation,
    /// m/s, kept until it is changed. Default still.
    pub velocity: [f64; D],
    /// rad/s about its position; about z in 2-D. Default none.
    pub spin: [f64; 3],
    /// Kilograms, spread evenly, of a sphere, box or capsule that is free to fall and to be pushed. Default
    /// zero, which is not free.
    pub mass: f64,
    /// Coulomb's coefficient; a contact takes the geometric mean of its two sides. Default 0.5.
    pub friction: f64,
    /// From 0 to 1; a contact takes the larger of its two sides. Default 0.
    pub restitution: f64,
}

impl<const D: usize> ColliderDef<'_, D> {
    /// That shape, still, at the origin. [`Shape::Plane`] is a floor.
    pub const fn new(shape: Shape<D>) -> Self {
        let (position, velocity) = ([0.0; D], [0.0; D]);
        Self {
            name: "",
            shape,
            position,
            rotation: Rotation::IDENTITY,
            velocity,
            mesh: MeshDef::new(&[], &[]),
            spin: [0.0; 3],
            mass: 0.0,
            friction: 0.5,
            restitution: 0.0,
        }
    }

    pub(crate) fn record(&self) -> ColliderRecord {
        ColliderRecord {
            name: Span::default(),
            geometry: Geometry::new(self.shape, self.rotation),
            position: Vector(self.position).padded(0.0),
            velocity: Vector(self.velocity).padded(0.0),
            spin: self.spin,
            mass: self.mass,
            mesh: Default::default(),
            friction: self.friction,
            restitution: self.restitution,
        }
    }
}

/// Holds nodes where they are when it is added, or leads them away from there. Times count from then.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct PinDef<'a, const D: usize> {
    /// To find it by. Default none.
    pub name: &'a str,
    /// The nodes that it holds.
    pub nodes: &'a [u32],
    /// The axes along which it holds them. Default all.
    pub axes: [bool; D],
    /// Where it takes them, in metres from where they were. Default nowhere.
    pub shift: [f64; D],
    /// The seconds that this takes, with a smooth start and end. Default 0.
    pub over: f64,
    /// When it lets go. Default infinity.
    pub until: f64,
}

impl<'a, const D: usize> PinDef<'a, D> {
    /// Holds these nodes still for ever.
    pub const fn new(nodes: &'a [u32]) -> Self {
        Self { name: "", nodes, axes: [true; D], shift: [0.0; D], over: 0.0, until: f64::INFINITY }
    }

    pub(crate) fn record(&self) -> PinRecord {
        PinRecord {
            name: Span::default(),
            nodes: Span::default(),
            body: 0,
            axes: (0..D).map(|axis| u32::from(self.axes[axis]) << axis).sum(),
            shift: Vector(self.shift).padded(0.0),
            over: self.over,
            until: self.until,
        }
    }
}

/// A force that is shared among nodes. Times count from when it is added.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct LoadDef<'a, const D: usize> {
    /// To find it by. Default none.
    pub name: &'a str,
    /// The nodes that carry it.
    pub nodes: &'a [u32],
    /// Each node's fraction of the force. Default none, which shares it equally.
    pub shares: &'a [f64],
    /// The total, in newtons.
    pub force: [f64; D],
    /// When it starts. Default 0.
    pub from: f64,
    /// When it ends. Default infinity.
    pub until: f64,
}

impl<'a, const D: usize> LoadDef<'a, D> {
    /// `force` on these nodes for ever.
    pub const fn new(nodes: &'a [u32], force: [f64; D]) -> Self {
        Self { name: "", nodes, shares: &[], force, from: 0.0, until: f64::INFINITY }
    }

    pub(crate) fn record(&self) -> LoadRecord {
        let (none, force) = (Span::default(), Vector(self.force).padded(0.0));
        LoadRecord {
            name: none,
            nodes: none,
            shares: none,
            body: 0,
            unused: 0,
            force,
            from: self.from,
            until: self.until,
        }
    }
}

/// A material point to watch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ProbeDef<'a> {
    /// To find it by.
    pub name: &'a str,
    /// The point.
    pub anchor: Anchor,
}

impl<'a> ProbeDef<'a> {
    /// A probe of that name at that point.
    pub const fn new(name: &'a str, anchor: Anchor) -> Self {
        Self { name, anchor }
    }
}

/// A spring of no length from a material point to a target, such as a mouse. It is integrated
/// implicitly, so any stiffness is stable.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct GrabDef<const D: usize> {
    /// The point.
    pub anchor: Anchor,
    /// Where it is pulled to.
    pub target: [f64; D],
    /// N/m.
    pub stiffness: f64,
    /// N·s/m, against the point's velocity. Default 0.
    pub damping: f64,
    /// Newtons. Default infinity.
    pub max_force: f64,
}

impl<const D: usize> GrabDef<D> {
    /// Pulls `anchor` towards `target`.
    pub const fn new(anchor: Anchor, target: [f64; D], stiffness: f64) -> Self {
        Self { anchor, target, stiffness, damping: 0.0, max_force: f64::INFINITY }
    }
}
