//! Cutting bodies of voxels by planes and blades.

use super::World;
use crate::dynamics::state::Body;
use crate::elements::voxels::topology::Topology;
use crate::error::{Error, Limit, Result, require};
use crate::kinds;
use crate::number::range::within_world;
use crate::number::{Number, Place, Real, Vector, range};
use crate::step::cutting::{CutBody, ENDLESS};
use crate::storage::Handle;
use crate::topology::Cutter;

/// How far a body has been cut, in faces between its finest cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Cutting {
    /// Those that the coming steps have yet to sever.
    pub pending: u32,
    /// Those that are open.
    pub severed: u32,
    /// The most that can be.
    pub room: u32,
    /// Changes whenever nodes, elements or the [seen surface](World::seen) do. Zero before the first cut.
    pub revision: u32,
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Cuts a body of voxels by the plane through `point`, as far as `reach` metres from there, which may be
    /// infinity. Returns the number of faces that it passes; the coming steps sever them.
    pub fn cut(&mut self, body: Handle<Body>, point: [f64; D], normal: [f64; D], reach: f64) -> Result<u32> {
        require(within_world(&point), "a cut's point must be within ±8e6 m")?;
        require(
            within_world(&normal) && !range::is_zero(&normal),
            "a cut's normal must be within ±8e6, and not zero",
        )?;
        require(range::time_or_never(reach), "a cut's reach must be 0 m or more")?;
        let reach = Real::of(if range::finite(&[reach]) { reach } else { ENDLESS });
        Ok(self.cut_body(body)?.cut((&Place::of::<N::Real>(&point), Vector::of(&normal)), reach, &|_| true))
    }

    /// As [`World::cut`], by the surface that a blade's edge sweeps as its two ends go `from` one place `to`
    /// another. In 2-D the edge itself cuts, and so does the path of each end.
    ///
    /// A blade that stands still cuts what moves past it if `from` is its spine and `to` its edge.
    pub fn sweep_blade(&mut self, body: Handle<Body>, from: [[f64; D]; 2], to: [[f64; D]; 2]) -> Result<u32> {
        require(
            within_world(from.as_flattened()) && within_world(to.as_flattened()),
            "a blade's ends must be within ±8e6 m",
        )?;
        let mut cut_body = self.cut_body(body)?;
        let ([a, b], [c, d]) = (&from, &to);
        let facets: &[_] = if D == 2 { &[[a, c, c], [b, d, d], [c, d, d]] } else { &[[a, b, d], [a, d, c]] };
        Ok(facets.iter().map(|&facet| cut_body.cut_by_facet(facet)).sum())
    }

    /// How far a body has been cut; all zero for one that cannot be.
    pub fn cutting(&self, body: Handle<Body>) -> Result<Cutting> {
        let body = self.view(body)?;
        Ok(body.topology().map_or(Cutting::default(), |Topology { head, .. }| Cutting {
            pending: head.pending,
            severed: head.counts.faces,
            room: body.model.raw.reserve().faces,
            revision: head.revision,
        }))
    }

    /// Lets a body of the scene make the scene's cuts, which other instances of its model do not.
    pub(super) fn schedule_cuts(&mut self, body: Handle<Body>) -> Result<()> {
        let (_, model, block) = self.state.bodies.parts(body)?;
        if let Some(mut cutter) = Cutter::<N, D>::open(block, &model) {
            cutter.head().cuts_left = model.cuts().len() as u32;
        }
        Ok(())
    }

    fn cut_body(&mut self, body: Handle<Body>) -> Result<CutBody<'_, N, D>> {
        kinds::check(kinds::CUTS, KINDS)?;
        let (state, model, block) = self.state.bodies.parts(body)?;
        require(model.voxels().is_some(), "only a body of voxels can be cut")?;
        CutBody::new(block, state, &model).ok_or(Error::Full(Limit::Cuts))
    }
}
