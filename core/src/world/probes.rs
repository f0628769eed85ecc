//! Probes: material points with a name.

use super::{Body, World};
use crate::define::ProbeDef;
use crate::error::{Result, require};
use crate::geometry::Anchor;
use crate::number::{Number, Place, Vector};
use crate::storage::{Handle, record};

/// What a probe's [`Handle`] names.
#[derive(Debug)]
pub enum Probe {}

/// Where a probe is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Reading<const D: usize> {
    /// Metres.
    pub position: [f64; D],
    /// From its place at rest, or from where it was when a program added it.
    pub displacement: [f64; D],
    /// m/s.
    pub velocity: [f64; D],
}

record! {
    pub(super) struct ProbeState {
        pub(super) body: u32,
        pub(super) anchor: Anchor,
        home: Place,
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Starts to watch a point of a body.
    pub fn add_probe(&mut self, body: Handle<Body>, probe: &ProbeDef) -> Result<Handle<Probe>> {
        require(probe.anchor.fits(self.node_count(body)?), "a probe's anchor")?;
        self.insert_probe(body, probe.name.as_bytes(), probe.anchor, false)
    }

    pub(super) fn insert_probe(
        &mut self,
        body: Handle<Body>,
        name: &[u8],
        anchor: Anchor,
        from_rest: bool,
    ) -> Result<Handle<Probe>> {
        let seen = self.instance(body)?;
        let home =
            seen.place::<D>(anchor.sample(if from_rest { seen.view.rest } else { seen.view.position }));
        self.probes.insert(name, &ProbeState { body: body.index() as u32, anchor, home })
    }

    /// Stops watching.
    pub fn remove_probe(&mut self, probe: Handle<Probe>) -> Result<()> {
        self.probes.remove(probe).map(drop)
    }

    /// The first probe of that name.
    pub fn probe(&self, name: &str) -> Result<Handle<Probe>> {
        self.probes.find(name)
    }

    /// Every probe.
    pub fn probes(&self) -> impl Iterator<Item = Handle<Probe>> {
        self.probes.handles()
    }

    /// Where a probe is now.
    pub fn read(&self, probe: Handle<Probe>) -> Result<Reading<D>> {
        let probe = self.probes.get(probe)?;
        let seen = self.instance(self.bodies.at(probe.body)?)?;
        let place = seen.place::<D>(probe.anchor.sample(seen.view.position));
        let displacement: Vector<N::Real, D> = place.minus(&probe.home);
        Ok(Reading {
            position: place.values::<N::Real, D>(),
            displacement: displacement.values(),
            velocity: seen.velocity(probe.anchor.sample(seen.view.velocity)),
        })
    }
}
