//! A body as a whole: its energy, its momentum and its volume; and what its elements bear.

use crate::dynamics::arrays::BodyView;
use crate::dynamics::state::{Body, CONTAINED};
use crate::elements::SetPlace;
use crate::elements::reading::ElementReading;
use crate::elements::springs::Springs;
use crate::geometry::Anchor;
use crate::number::{Node, Number, RATIO, Vector};
use crate::storage::Handle;

/// A body as a whole, in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Measures<const D: usize> {
    /// The centre of mass.
    pub centroid: [f64; D],
    /// The velocity of the centre of mass.
    pub velocity: [f64; D],
    /// Mass times `velocity`.
    pub momentum: [f64; D],
    /// The angular momentum about the centre of mass; along z in 2-D.
    pub angular_momentum: [f64; 3],
    /// The kinetic energy of all motion.
    pub kinetic_energy: f64,
    /// The energy in the springs and elements.
    pub elastic_energy: f64,
    /// The rest volume, times the factor by which the collision mesh has grown. A rod's, and a shell's without gas, is
    /// that of its material at rest.
    pub volume: f64,
    /// The low corner of the nodes' bounds.
    pub min: [f64; D],
    /// The high corner of the nodes' bounds.
    pub max: [f64; D],
    /// The number of springs that have not torn.
    pub springs: u32,
    /// The number of connected pieces.
    pub pieces: u32,
    /// Whether it went non-finite, and was stopped.
    pub contained: bool,
}

/// A spring that has just torn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Tear<const D: usize> {
    /// Its body.
    pub body: Handle<Body>,
    /// Its number in that body.
    pub spring: u32,
    /// The point midway between its ends, at the end of the step.
    pub position: [f64; D],
}

impl<'w, N: Number> BodyView<'w, N> {
    /// Each node's mass, and its position and velocity in the frame.
    pub(crate) fn nodes<const D: usize>(
        &self,
    ) -> impl Iterator<Item = (f64, Vector<f64, D>, Vector<f64, D>)> {
        let nodes = self.share.iter().zip(self.position).zip(self.velocity);
        nodes.map(|((share, position), velocity)| {
            let velocity = Vector::head(velocity).map(|v| v.to_f64(self.model.record.units.speed));
            (self.state.timing.mass * share.to_f64(RATIO), self.metres(Vector::head(position)), velocity)
        })
    }

    /// What its collision mesh holds when its nodes are at these places; in 2-D, an area.
    pub(crate) fn hull_volume<const D: usize>(&self, nodes: &[Node<N>]) -> f64 {
        self.surface.volume::<N, D>(nodes, self.model.record.units.length)
    }

    fn volume<const D: usize>(&self) -> f64 {
        let at_rest = if self.model.is_open() { 0.0 } else { self.hull_volume::<D>(self.rest) };
        self.model.rest_volume()
            * if at_rest > 0.0 { self.hull_volume::<D>(self.position) / at_rest } else { 1.0 }
    }

    pub(crate) fn elastic_energy<const D: usize, const KINDS: u32>(&self) -> f64 {
        self.state.material.stiffness
            * self.open_sets::<D, KINDS>().energy(self.sets, self.position, self.model.record.units)
    }

    /// The kinetic energy of a rod that its nodes do not show.
    pub(crate) fn energy_of_twisting<const D: usize, const KINDS: u32>(&self) -> f64 {
        let rod = self.open_sets::<D, KINDS>().rod();
        rod.map_or(0.0, |rod| 0.5 * self.state.timing.mass * rod.twisting(self.set_state(SetPlace::RodSet)))
    }

    pub(crate) fn measure<const D: usize, const KINDS: u32>(&self) -> Measures<D> {
        let (mass, zero) = (self.state.timing.mass, Vector::<f64, D>::ZERO);
        let (centre, mean) =
            self.nodes().fold((zero, zero), |(c, p), (m, x, v)| (c + x * (m / mass), p + v * (m / mass)));
        let frame = Vector(self.state.frame.values::<N::Real, D>());
        let velocity = Vector(self.state.frame_velocity.values::<N::Real, D>()) + mean;
        let (mut angular, mut twice_kinetic) = (Vector::ZERO, mass * velocity.inner(velocity));
        let (mut min, mut max) = (centre, centre);
        for (m, x, v) in self.nodes::<D>() {
            angular = angular + (x - centre).outer(v - mean) * m;
            twice_kinetic += m * (v - mean).inner(v - mean);
            min = min.zip(x, f64::min);
            max = max.zip(x, f64::max);
        }
        Measures {
            centroid: (frame + centre).0,
            velocity: velocity.0,
            momentum: (velocity * mass).0,
            angular_momentum: angular.0,
            kinetic_energy: 0.5 * twice_kinetic + self.energy_of_twisting::<D, KINDS>(),
            elastic_energy: self.elastic_energy::<D, KINDS>(),
            volume: self.volume::<D>(),
            min: (frame + min).0,
            max: (frame + max).0,
            springs: self.intact_springs().filter(|&holds| holds).count() as u32,
            pieces: self.state.pieces,
            contained: self.state.is(CONTAINED),
        }
    }

    /// Whether each spring still holds.
    pub(crate) fn intact_springs(&self) -> impl ExactSizeIterator<Item = bool> + use<'w, N> {
        let springs = Springs::<N>::of(&self.model);
        let state = self.set_state(SetPlace::SpringSet);
        (0..springs.rest.len()).map(move |spring| springs.holds(state, spring))
    }

    /// The springs that tore in the last step, where this is `body`.
    pub(crate) fn tears<const D: usize>(self, body: Handle<Body>) -> impl Iterator<Item = Tear<D>> {
        let springs = Springs::<N>::of(&self.model);
        springs.just_torn(self.set_state(SetPlace::SpringSet)).map(move |spring| {
            let (from, to) = (springs.from[spring], springs.to[spring]);
            let middle = Anchor::new([from, to, from, from], [0.5, 0.0, 0.0]);
            Tear { body, spring: spring as u32, position: self.position(middle.sample(self.position)) }
        })
    }

    /// What each element bears, in the instance's own material.
    pub(crate) fn elements<const D: usize, const KINDS: u32>(
        self,
    ) -> impl ExactSizeIterator<Item = ElementReading<D>> {
        let (sets, factor) = (self.open_sets::<D, KINDS>(), self.state.material.stiffness);
        (0..sets.count()).map(move |element| {
            let read = sets
                .read(element, self.sets, self.position, self.model.record.units)
                .unwrap_or(ElementReading::NONE);
            let stress = read.stress.map(|row| row.map(|entry| entry * factor));
            ElementReading { stress, energy: read.energy * factor, ..read }
        })
    }
}
