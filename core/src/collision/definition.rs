//! A collider in SI units, and as a model stores it.

use super::mesh::{MeshDef, MeshRecord};
use crate::error::{Result, require};
use crate::format::{File, SectionWriter, Span, Tag, check_motion, check_surface};
use crate::geometry::{Geometry, Rotation, Shape};
use crate::kinds;
use crate::number::range::is_spin;
use crate::number::{Vector, range};
use crate::storage::record;

const COLLIDERS: Tag = *b"COLL";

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
    /// Where its centre is. Default the origin.
    pub position: [f64; D],
    /// A turn about its centre. Default none.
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

record! {
    pub(crate) struct ColliderRecord {
        pub(crate) name: Span,
        pub(crate) geometry: Geometry,
        pub(crate) position: [f64; 3],
        pub(crate) velocity: [f64; 3],
        pub(crate) spin: [f64; 3],
        pub(crate) friction: f64,
        pub(crate) restitution: f64,
        /// Zero unless it is free.
        pub(crate) mass: f64,
        pub(crate) mesh: MeshRecord,
    }
}

impl ColliderRecord {
    pub(crate) fn kinds(&self) -> u32 {
        collider_kinds(&self.geometry, &self.spin, self.mass)
    }

    pub(crate) fn check(&self, dimension: usize) -> Result<()> {
        check_motion(&self.position, &self.velocity, &self.spin)?;
        require(is_spin(&self.spin, dimension), WRONG_SPIN)?;
        check_shape_and_mass(&self.geometry, self.mass, dimension)?;
        check_surface(self.friction, self.restitution)
    }
}

pub(crate) fn check_shape_and_mass(geometry: &Geometry, mass: f64, dimension: usize) -> Result<()> {
    geometry.check(dimension)?;
    let can_be_free = range::positive(&[mass]) && geometry.can_be_free(dimension);
    require(
        can_be_free || range::is_zero(&[mass]),
        "a collider's mass must be 0, or up to 1e18 kg for a sphere, box or capsule with a volume",
    )
}

/// The [kinds] that a world must link to run such a collider.
pub(crate) fn collider_kinds(geometry: &Geometry, spin: &[f64; 3], mass: f64) -> u32 {
    geometry.kinds()
        | kinds::when(!range::is_zero(spin), kinds::SOLID_COLLIDERS)
        | kinds::when(!range::is_zero(&[mass]), kinds::SURFACE_CONTACT)
}

pub(crate) const WRONG_SPIN: &str = "a spin must be within ±8e6 rad/s, and in 2-D about z";

/// The sections of a scene that colliders take.
pub(crate) const COLLIDER_SECTIONS: &[Tag] = &[COLLIDERS];

pub(crate) fn baked_colliders<'a>(file: &File<'a>) -> &'a [ColliderRecord] {
    file.scene().get(COLLIDERS)
}

pub(crate) fn write_colliders<const D: usize>(
    colliders: &[ColliderDef<D>],
    sections: &mut SectionWriter,
) -> Result<()> {
    sections.table(COLLIDERS, colliders, |out, index| {
        let mut record = colliders[index].record();
        record.name = out.list(colliders[index].name.bytes());
        if record.geometry.is_mesh() {
            record.mesh = colliders[index].mesh.write(out)?;
        }
        Ok(record)
    })
}
