//! Where and how an instance of a body starts.

use crate::elements::body_model::BodyModel;
use crate::elements::nodes::Nodes;
use crate::error::Result;
use crate::format::check_motion;
use crate::geometry::Rotation;
use crate::number::{Math, Real, Scalar, Vector};

/// Where and how an instance of a body starts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Placement<const D: usize> {
    /// Where its centre of mass is.
    pub position: [f64; D],
    /// A turn about its centre of mass, from the way that it lies in its model.
    pub rotation: Rotation,
    /// m/s.
    pub velocity: [f64; D],
    /// rad/s; about z in 2-D.
    pub spin: [f64; 3],
}

impl<const D: usize> Placement<D> {
    /// Still, with its centre of mass at `position`.
    pub const fn at(position: [f64; D]) -> Self {
        Self { position, rotation: Rotation::IDENTITY, velocity: [0.0; D], spin: [0.0; 3] }
    }

    /// As in the scene that `body` was baked from.
    pub fn of(body: &BodyModel) -> Self {
        let [position, velocity] =
            [body.record.centre, body.record.velocity].map(|vector| Vector::head(&vector).0);
        Self { velocity, spin: body.record.spin, ..Self::at(position) }
    }

    pub(crate) fn check(&self) -> Result<()> {
        check_motion(&self.position, &self.velocity, &self.spin)?;
        self.rotation.check(D)
    }

    /// Gives a new instance's nodes their positions and velocities, relative to its frame.
    pub(crate) fn apply<N: Scalar>(&self, nodes: &mut Nodes<N>, model: &BodyModel) {
        let units = model.record.units;
        let axes = self.rotation.to_real::<N::Real, D>();
        let spin = self.spin.map(|rate| N::factor(Real::of(rate), units.length, units.speed));
        for ((position, velocity), start) in
            nodes.position.iter_mut().zip(&mut *nodes.velocity).zip(model.start::<N>())
        {
            // Adding zero turns a negative zero into a positive one.
            let turned = Rotation::turn_node(&axes, Vector::head(start)).map(|x| x + N::zeroed());
            turned.put(position);
            turned.turned_by(spin, Math::scaled).map(N::flushed).put(velocity);
        }
    }
}
