//! Reading a body: where its nodes and its surface are, and its energy, momentum and volume.

use super::body_state::{BodyState, CONTAINED, View};
use super::{Body, World};
use crate::cutting::Fabric;
use crate::define::SurfaceDef;
use crate::elements::springs::is_torn;
use crate::error::Result;
use crate::geometry::volume;
use crate::model::BodyModel;
use crate::number::{Node, Number, Place, RATIO, Real, Vector};
use crate::storage::Handle;

/// A body as a whole, in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Measures<const D: usize> {
    /// The centre of mass.
    pub centroid: [f64; D],
    /// Of the centre of mass.
    pub velocity: [f64; D],
    /// Mass times `velocity`.
    pub momentum: [f64; D],
    /// About the centre of mass; along z in 2-D.
    pub angular_momentum: [f64; 3],
    /// Of all motion.
    pub kinetic_energy: f64,
    /// In the springs and elements.
    pub elastic_energy: f64,
    /// The rest volume, times the factor by which the hull has grown.
    pub volume: f64,
    /// The low corner of the nodes' bounds.
    pub min: [f64; D],
    /// The high corner.
    pub max: [f64; D],
    /// The springs that have not torn.
    pub springs: u32,
    /// The parts that no spring or element joins.
    pub pieces: u32,
    /// Whether it went non-finite, and was stopped.
    pub contained: bool,
}

/// A body, to read.
pub(super) struct Instance<'w, N> {
    pub(super) body: &'w BodyState,
    pub(super) model: BodyModel<'w>,
    pub(super) view: View<'w, N>,
}

impl<'w, N: Number> Instance<'w, N> {
    pub(super) fn fabric(&self) -> Option<Fabric<'w, N>> {
        Fabric::of(self.view.fabric, &self.model.pattern::<N>()?)
    }

    pub(super) fn seen(&self) -> SurfaceDef<'w> {
        let baked = (self.model.seen_vertices(), self.model.seen_facets());
        let (vertices, facets) = self.fabric().map_or(baked, |fabric| fabric.seen());
        SurfaceDef::new(vertices, facets)
    }

    pub(super) fn place<const D: usize>(&self, local: Vector<N, D>) -> Place {
        self.body.frame.plus(local.to_real(self.model.record.units.length))
    }

    pub(super) fn position<const D: usize>(&self, local: Vector<N, D>) -> [f64; D] {
        self.place(local).values::<N::Real, D>()
    }

    pub(super) fn velocity<const D: usize>(&self, local: Vector<N, D>) -> [f64; D] {
        self.body.frame_velocity.plus(local.to_real(self.model.record.units.speed)).values::<N::Real, D>()
    }

    pub(super) fn metres<const D: usize>(&self, local: Vector<N, D>) -> Vector<f64, D> {
        local.map(|x| x.to_f64(self.model.record.units.length))
    }

    /// Each node's mass, and its position and velocity in the frame.
    fn nodes<const D: usize>(&self) -> impl Iterator<Item = (f64, Vector<f64, D>, Vector<f64, D>)> {
        let nodes = self.view.share.iter().zip(self.view.position).zip(self.view.velocity);
        nodes.map(|((share, position), velocity)| {
            let velocity = Vector::head(velocity).map(|v| v.to_f64(self.model.record.units.speed));
            (self.body.timing.mass * share.to_f64(RATIO), self.metres(Vector::head(position)), velocity)
        })
    }

    fn holds(&self, spring: usize) -> bool {
        !self.view.plastic_length.get(spring).is_some_and(|&length| is_torn(length))
    }

    fn elastic_energy<const D: usize>(&self) -> f64 {
        let (springs, units) = (self.model.spring_data::<N>(), self.model.record.units);
        let node = |node: u32| Vector::<N, D>::head(&self.view.position[node as usize]);
        let energies = (0..springs.rest.len()).filter(|&at| self.holds(at)).map(|at| {
            let rest = *self.view.plastic_length.get(at).unwrap_or(&springs.rest[at]);
            let stretch =
                (N::polar(node(springs.to[at]) - node(springs.from[at])).0 - rest).to_f64(units.length);
            0.5 * N::factor(springs.stiffness[at], units.force, units.length).value() * stretch * stretch
        });
        energies.fold(0.0, |sum, energy| sum + energy)
    }

    fn volume<const D: usize>(&self) -> f64 {
        let (hull, points) = (self.view.surface.facets::<D>(), self.view.surface.points);
        let within = |nodes: &[Node<N>]| {
            let corner =
                |column: &[u32], facet: usize| self.metres(points.sample(nodes, column[facet] as usize));
            volume((0..hull.len()).map(|facet| hull.corners.map(|column| corner(column, facet))))
        };
        let at_rest = within(self.view.rest);
        self.model.rest_volume() * if at_rest > 0.0 { within(self.view.position) / at_rest } else { 1.0 }
    }

    fn measure<const D: usize>(&self) -> Measures<D> {
        let (mass, zero) = (self.body.timing.mass, Vector::<f64, D>::ZERO);
        let (centre, mean) =
            self.nodes().fold((zero, zero), |(c, p), (m, x, v)| (c + x * (m / mass), p + v * (m / mass)));
        let frame = Vector(self.body.frame.values::<N::Real, D>());
        let velocity = Vector(self.body.frame_velocity.values::<N::Real, D>()) + mean;
        let (mut angular, mut twice_kinetic) = (Vector::ZERO, mass * velocity.inner(velocity));
        let (mut min, mut max) = (centre, centre);
        for (m, x, v) in self.nodes::<D>() {
            angular = angular + (x - centre).outer(v - mean) * m;
            twice_kinetic += m * (v - mean).inner(v - mean);
            (min, max) = (min.zip(x, f64::min), max.zip(x, f64::max));
        }
        Measures {
            centroid: (frame + centre).0,
            velocity: velocity.0,
            momentum: (velocity * mass).0,
            angular_momentum: angular.0,
            kinetic_energy: 0.5 * twice_kinetic,
            elastic_energy: self.body.material.stiffness * self.elastic_energy::<D>()
                + self.fem_energy::<D>(),
            volume: self.volume::<D>(),
            min: (frame + min).0,
            max: (frame + max).0,
            springs: (0..self.model.springs()).filter(|&spring| self.holds(spring)).count() as u32,
            pieces: self.body.pieces,
            contained: self.body.is(CONTAINED),
        }
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    pub(super) fn instance(&self, body: Handle<Body>) -> Result<Instance<'_, N>> {
        let body = self.bodies.get(body)?;
        let model = self.model_of(body)?;
        Ok(Instance { body, model, view: View::of(self.pool.get(body.block), &model) })
    }

    /// Adds a body up, in `f64` whatever the number type. It costs about as much as ten substeps.
    pub fn measure(&self, body: Handle<Body>) -> Result<Measures<D>> {
        Ok(self.instance(body)?.measure())
    }

    /// Where each node of a body is.
    pub fn positions(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = [f64; D]>> {
        let body = self.instance(body)?;
        Ok(body.view.position.iter().map(move |node| body.position(Vector::head(node))))
    }

    /// Where each node of a body is at rest, in the scene that it was baked from. Cutting adds nodes.
    pub fn rest_positions(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = [f64; D]>> {
        let body = self.instance(body)?;
        let centre = Vector::head(&body.model.record.centre);
        Ok(body.view.rest.iter().map(move |node| (centre + body.metres(Vector::head(node))).0))
    }

    /// The mass of each node of a body, in kilograms.
    pub fn masses(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = f64>> {
        let body = self.instance(body)?;
        Ok(body.view.share.iter().map(move |share| body.body.timing.mass * share.to_f64(RATIO)))
    }

    /// The velocity of each node of a body.
    pub fn velocities(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = [f64; D]>> {
        let body = self.instance(body)?;
        Ok(body.view.velocity.iter().map(move |node| body.velocity(Vector::head(node))))
    }

    /// Where each vertex of a body's seen surface is. [`World::seen`] joins them.
    pub fn surface(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = [f64; D]>> {
        let body = self.instance(body)?;
        Ok(body.seen().vertices.iter().map(move |anchor| body.position(anchor.sample(body.view.position))))
    }

    /// Whether each spring of a body still holds.
    pub fn intact_springs(&self, body: Handle<Body>) -> Result<impl ExactSizeIterator<Item = bool>> {
        let body = self.instance(body)?;
        Ok((0..body.model.springs()).map(move |spring| body.holds(spring)))
    }

    /// The number of the node of a body that is nearest to `point`.
    pub fn nearest_node(&self, body: Handle<Body>, point: [f64; D]) -> Result<u32> {
        crate::error::require(crate::number::range::finite(&point), "the point")?;
        let squares =
            self.positions(body)?.map(|node| Vector(node) - Vector(point)).map(|way| way.inner(way));
        Ok(squares.zip(0..).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, node)| node))
    }
}
