//! Adding, redirecting and reading guides.

use super::World;
use crate::constraints::constraint::Attach;
use crate::constraints::guides::definition::{GuideDef, check_path};
use crate::constraints::guides::{Guidance, GuideView, add_guide, read_guidance, redirect_guide};
use crate::constraints::loads::{Load, LoadState};
use crate::dynamics::state::Body;
use crate::error::Result;
use crate::kinds;
use crate::number::Number;
use crate::step::state::State;
use crate::storage::Handle;

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Starts to lead a body along a path. It takes the room of [`Capacity::guide`](crate::Capacity::guide), and
    /// [`World::remove_load`] lets the body go.
    pub fn add_guide(&mut self, body: Handle<Body>, guide: &GuideDef<D>) -> Result<Handle<Load>> {
        self.check_open()?;
        kinds::check(kinds::GUIDES, KINDS)?;
        let (tuning, path) = (guide.tuning(), guide.path.as_flattened());
        tuning.check(guide.nodes, self.node_count(body)?)?;
        check_path(path, D)?;
        let State { clock, bodies, surroundings, .. } = &mut self.state;
        let to = &mut Attach { table: &mut surroundings.constraints.loads, bodies, clock };
        add_guide::<N, D>(to, body, guide.name.as_bytes(), &tuning, (guide.nodes, path))
    }

    /// Gives a guide another path, which is the same as the old one as far as the body has come. It needs
    /// room for both for a moment. To change the part behind the body too, add a new guide.
    pub fn redirect(&mut self, guide: Handle<Load>, path: &[[f64; D]]) -> Result<()> {
        let load = self.state.surroundings.constraints.loads.get_mut(guide)?;
        let old_block = redirect_guide::<N::Real, D>(load, &mut self.state.bodies.pool, path)?;
        self.state.release(old_block);
        Ok(())
    }

    /// Every guide; those of a model come in its order.
    pub fn guides(&self) -> impl Iterator<Item = Handle<Load>> {
        let loads = &self.state.surroundings.constraints.loads;
        loads.handles().filter(|&load| loads.get(load).is_ok_and(LoadState::is_guide))
    }

    /// How far a guide has led its body.
    pub fn guidance(&self, guide: Handle<Load>) -> Result<Guidance<D>> {
        read_guidance::<N, D>(
            self.state.surroundings.constraints.loads.get(guide)?,
            &self.state.bodies,
            self.state.clock,
        )
    }

    /// The points of a guide's path.
    pub fn guide_path(&self, guide: Handle<Load>) -> Result<impl Iterator<Item = [f64; D]>> {
        let load = self.state.surroundings.constraints.loads.get(guide)?;
        Ok(GuideView::open(&self.state.bodies, load)?.path::<N::Real, D>())
    }
}
