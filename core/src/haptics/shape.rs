//! A tool's shape: rounded boxes that move as one. A ball and a capsule are rounded boxes too.

use super::twist::Pose;
use super::{Space, along_axis};
use crate::error::{Result, require};
use crate::geometry::{Geometry, Quaternion, Rotation, Shape, Size};
use crate::number::{Real, Vector, range};
use crate::storage::record;

/// One part of a [tool](crate::define::ToolDef).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ToolPart<const D: usize> {
    /// A sphere, a box or a capsule. Give a mesh as the spheres that line it.
    pub shape: Shape<D>,
    /// Where its centre is, in metres. Default the tool's origin.
    pub position: [f64; D],
    /// How it is turned. Default not at all.
    pub rotation: Rotation,
}

impl<const D: usize> ToolPart<D> {
    /// A shape about the tool's origin.
    pub const fn new(shape: Shape<D>) -> Self {
        Self { shape, position: [0.0; D], rotation: Rotation::IDENTITY }
    }

    pub(crate) fn record(&self) -> Result<PartRecord> {
        let geometry = Geometry::new(self.shape, self.rotation);
        require(
            geometry.can_be_free(D),
            "a part of a tool must be a sphere, a box or a capsule, with a volume",
        )?;
        self.rotation.check(D)?;
        let Size { half_sides, radius } = geometry.size::<f64, 3>();
        let pose = Pose {
            position: Vector(Vector(self.position).padded(0.0)),
            rotation: Quaternion::of(&self.rotation),
        };
        let record = PartRecord {
            half_sides: half_sides.0.map(|half| half as f32),
            radius: radius as f32,
            pose: pose.numbers().map(|number| number as f32),
            unused: 0,
        };
        record.check(D).map(|()| record)
    }
}

record! {
    pub(crate) struct PartRecord {
        half_sides: [f32; 3],
        radius: f32,
        /// A position and a quaternion.
        pose: [f32; 7],
        unused: u32,
    }
}

impl PartRecord {
    pub(crate) fn check(&self, dimension: usize) -> Result<()> {
        let within = |least: f64, most: f64| move |&own: &f32| range::within(own.into(), least, most);
        let is_sized = self.half_sides.iter().chain([&self.radius]).all(within(-0.0, 1e3))
            && (within(1e-6, 1e3)(&self.radius)
                || self.half_sides[..dimension.min(3)].iter().all(within(5e-7, 1e3)));
        require(is_sized, "the radius or the sides of a tool's part must be from 1e-6 to 1000 m")?;
        require(self.pose.iter().all(within(-1e3, 1e3)), "a tool's part must be within ±1000 m of its origin")
    }

    pub(super) fn part<R: Real>(&self) -> Part<R> {
        Part {
            half_sides: Vector(self.half_sides.map(R::of_f32)),
            radius: R::of_f32(self.radius),
            pose: Pose::of(self.pose.map(R::of_f32)),
        }
    }
}

/// The points within `radius` of a box.
#[derive(Clone, Copy)]
pub(crate) struct Part<R> {
    pub(crate) half_sides: Space<R>,
    pub(crate) radius: R,
    pub(crate) pose: Pose<R>,
}

impl<R: Real> Part<R> {
    pub(super) fn ball(radius: R) -> Self {
        Self { half_sides: Vector::ZERO, radius, pose: Pose::of([R::ZERO; 7]) }
    }

    /// A capsule that is `length` long in all, and reaches along y from the origin of `base`.
    pub(super) fn shaft(base: Pose<R>, radius: R, length: R) -> Self {
        let half = (length * R::HALF).at_least(radius);
        let middle = Pose { position: along_axis(1) * half, rotation: Quaternion::IDENTITY };
        Self { half_sides: along_axis(1) * (half - radius), radius, pose: base.place(middle) }
    }

    /// How far it reaches from its own centre.
    pub(super) fn size(&self) -> R {
        self.half_sides.length() + self.radius
    }

    /// How far it reaches from the origin.
    pub(super) fn extent(&self) -> R {
        self.pose.position.length() + self.size()
    }

    /// The part, as programs see it. `position` replaces its own.
    pub(crate) fn public<const D: usize>(&self, position: [f64; D]) -> ToolPart<D> {
        let (radius, size) =
            (self.radius.value(), Vector::<R, D>::head(&(self.half_sides + self.half_sides).0).values());
        let shape = match (self.radius == R::ZERO, self.half_sides == Vector::ZERO) {
            (true, _) => Shape::Box { size },
            (_, true) => Shape::Sphere { radius },
            _ => Shape::Capsule { radius, length: size[1] },
        };
        ToolPart { shape, position, rotation: self.pose.rotation.rotation() }
    }
}
