//! Adding, finding and removing bodies.

use super::World;
use crate::constraints::joints::definition::JointSide;
use crate::dynamics::bodies::check_nodes;
use crate::dynamics::placement::Placement;
use crate::dynamics::state::{ASLEEP, Body};
use crate::elements::body_model::BodyModel;
use crate::error::{Result, require};
use crate::kinds;
use crate::number::Number;
use crate::step::state::State;
use crate::storage::Handle;

const PALPATED: &str = "a reduced body that was baked for its scene's ball can meet nothing else; bake it with `palpated = false`";

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    /// Adds an instance of a body, which shares its rest data with every other.
    pub fn add_body(
        &mut self,
        model: BodyModel<'a>,
        name: &str,
        placement: &Placement<D>,
    ) -> Result<Handle<Body>> {
        let place = self.place_of(model.file())?;
        require(!model.is_palpated(), PALPATED)?;
        self.check_open()?;
        placement.check()?;
        check_nodes::<N>(&model)?;
        let body = self.spawn((&model, place), name.as_bytes(), placement)?;
        self.state.bodies.add_model(model.file(), place);
        Ok(body)
    }

    /// Refuses to add anything that acts to a world whose body only its ball can touch.
    pub(super) fn check_open(&self) -> Result<()> {
        require(!self.state.bodies.is_palpated::<KINDS>(), PALPATED)
    }

    /// Refuses to change what holds the body at `index`, if it is reduced. Its modes are those of its supports.
    pub(super) fn check_supports(&self, index: u32) -> Result<()> {
        let is_reduced = const { kinds::has(KINDS, kinds::REDUCED) }
            && self
                .state
                .bodies
                .table
                .record_at(index)
                .is_some_and(|body| kinds::has(body.kinds, kinds::REDUCED));
        require(
            !is_reduced,
            "the pins of a reduced body are baked into its modes; hold it by a joint or a grab, or do not reduce it",
        )
    }

    pub(super) fn spawn(
        &mut self,
        model: (&BodyModel<'a>, u32),
        name: &[u8],
        placement: &Placement<D>,
    ) -> Result<Handle<Body>> {
        let State { bodies, capacity, clock, simd, .. } = &mut self.state;
        bodies.spawn::<N, D, KINDS>(model, name, placement, (capacity, clock.step, *simd))
    }

    /// Removes a body, with all that is attached to it.
    pub fn remove_body(&mut self, body: Handle<Body>) -> Result<()> {
        self.state.bodies.table.get(body)?;
        self.disturb_body(body.index());
        self.remove_joints_of(JointSide::Body(body.index()));
        self.state.remove_body::<KINDS>(body)?;
        if const { kinds::has(KINDS, kinds::TOOL) } {
            self.state.surroundings.tools.forget::<N>(body.index() as u32);
        }
        Ok(())
    }

    /// The first body of that name.
    pub fn body(&self, name: &str) -> Result<Handle<Body>> {
        self.state.bodies.table.find(name)
    }

    /// Every body.
    pub fn bodies(&self) -> impl Iterator<Item = Handle<Body>> {
        self.state.bodies.table.handles()
    }

    /// The rest data that a body is an instance of.
    pub fn body_model(&self, body: Handle<Body>) -> Result<BodyModel<'a>> {
        self.state.bodies.model(body)
    }

    /// The substeps that a body took in its last step, and before its first the least that it will take. One that
    /// touches others takes as many as they need.
    pub fn substeps(&self, body: Handle<Body>) -> Result<u32> {
        let body = self.state.bodies.table.get(body)?;
        Ok(body.substeps_taken.max(body.timing.substeps as u32))
    }

    /// Whether a body [sleeps](BodyModel::sleeps) now. Whatever touches or changes it wakes it.
    pub fn is_asleep(&self, body: Handle<Body>) -> Result<bool> {
        Ok(self.state.bodies.table.get(body)?.is(ASLEEP))
    }

    /// How often an [implicit](crate::BodyModel::is_implicit) body solved with its factor in the last step,
    /// which is most of its cost. Zero for another.
    pub fn iterations(&self, body: Handle<Body>) -> Result<u32> {
        self.state.bodies.solves::<N::Real, D>(body)
    }
}
