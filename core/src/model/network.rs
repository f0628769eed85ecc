//! Building a small body node by node, with no heap.

use heapless::Vec;

use crate::elements::body_def::{BodyDef, SurfaceDef};
use crate::elements::body_model::NO_SUCH_NODE;
use crate::elements::springs::definition::SpringDef;
use crate::error::{Error, Limit, Result, require};

/// Room for `NODES` masses and `SPRINGS` springs, and for as many facets of a collision mesh as there are
/// springs.
///
/// See the [crate's example](crate).
#[derive(Clone, Debug, Default)]
pub struct Network<const D: usize, const NODES: usize, const SPRINGS: usize> {
    positions: Vec<[f64; D], NODES>,
    masses: Vec<f64, NODES>,
    springs: Vec<SpringDef, SPRINGS>,
    facets: Vec<[u32; D], SPRINGS>,
}

impl<const D: usize, const NODES: usize, const SPRINGS: usize> Network<D, NODES, SPRINGS> {
    /// Makes an empty network.
    pub const fn new() -> Self {
        Self { positions: Vec::new(), masses: Vec::new(), springs: Vec::new(), facets: Vec::new() }
    }

    /// Adds a mass, in kilograms, and returns its number.
    pub fn add_node(&mut self, position: [f64; D], mass: f64) -> Result<u32> {
        self.positions
            .push(position)
            .ok()
            .and(self.masses.push(mass).ok())
            .ok_or(Error::Full(Limit::Nodes))?;
        Ok(self.masses.len() as u32 - 1)
    }

    /// Joins two nodes that it already has.
    pub fn add_spring(&mut self, spring: SpringDef) -> Result<()> {
        self.check(&spring.ends)?;
        self.springs.push(spring).map_err(|_| Error::Full(Limit::Springs))
    }

    /// Adds a facet to the collision mesh, which a gas needs. See [`SurfaceDef::facets`] for the order of its
    /// nodes.
    pub fn add_facet(&mut self, nodes: [u32; D]) -> Result<()> {
        self.check(&nodes)?;
        self.facets.push(nodes).map_err(|_| Error::Full(Limit::Springs))
    }

    /// The body so far, to adjust and put into a [`SceneDef`](crate::define::SceneDef).
    pub fn body(&self) -> BodyDef<'_, D> {
        let hull = SurfaceDef::new(&[], self.facets.as_flattened());
        BodyDef { hull, ..BodyDef::new(&self.positions, &self.masses, &self.springs) }
    }

    fn check(&self, nodes: &[u32]) -> Result<()> {
        require(nodes.iter().all(|&node| (node as usize) < self.masses.len()), NO_SUCH_NODE)
    }
}
