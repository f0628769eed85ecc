//! All of a body's element sets as one, while it runs.

use core::ops::Range;

use super::body_model::BodyModel;
use super::guard::Guard;
use super::reading::ElementReading;
use super::rod::Rod;
use super::rod::substep::Solver;
use super::set::{
    Condition, Crush, ElementSet, Elements, Entries, ForcePass, SetMemory, SetNeeds, SetReader, TangentPass,
    is_dispensable,
};
use super::{OpenSets, SET_COUNT, SetPlace, each_open, each_set};
use crate::format::{RawBody, Units};
use crate::geometry::Rotation;
use crate::kinds;
use crate::number::{Node, Real, Scalar, Simd};
use crate::storage::record;

record! {
    /// Where each set's state, and then its scratch memory, ends among the bytes of all the sets.
    pub(crate) struct SetLayout([[u32; 2]; SET_COUNT]);
}

/// What an instance needs for all of its sets.
pub(crate) struct ElementNeeds {
    pub(crate) layout: SetLayout,
    pub(crate) bytes: u64,
    pub(crate) can_split: bool,
}

impl ElementNeeds {
    /// In a world that links `KINDS`. The layout is of use only if the bytes can be counted in 32 bits.
    pub(crate) const fn of<const KINDS: u32>(body: &RawBody) -> Self {
        let mut all = Self { layout: SetLayout([[0; 2]; SET_COUNT]), bytes: 0, can_split: false };
        each_set!(S, place => all.add(place, if const { kinds::has(KINDS, S::KIND) } { S::memory(body) } else { SetNeeds::NONE }));
        all
    }

    const fn add(&mut self, place: usize, needs: SetNeeds) {
        let state_end = self.bytes + needs.state;
        self.bytes = (state_end.next_multiple_of(16) + needs.scratch).next_multiple_of(16);
        self.layout.0[place] = [state_end as u32, self.bytes as u32];
        self.can_split |= needs.can_split;
    }
}

impl SetLayout {
    /// Where the state of the set at `place` is.
    #[inline(always)]
    pub(crate) fn state(&self, place: usize) -> Range<usize> {
        place.checked_sub(1).map_or(0, |before| self.0[before][1] as usize)..self.0[place][0] as usize
    }

    /// The same for its scratch memory.
    #[inline(always)]
    pub(crate) fn scratch(&self, place: usize) -> Range<usize> {
        let [state_end, end] = self.0[place];
        state_end.next_multiple_of(16) as usize..end as usize
    }

    /// The memory of the set at `place`, within that of `all` the sets.
    #[inline(always)]
    pub(crate) fn memory<'k>(&self, place: SetPlace, all: &'k mut [u8]) -> SetMemory<'k> {
        OpenSet::new((), self, place as usize).memory(all)
    }

    /// Visits the state of each [material](ElementSet::IS_MATERIAL) set within `memory`.
    pub(crate) fn each_deformation(&self, memory: &[u8], mut visit: impl FnMut(&[u8])) {
        let mut chosen = [false; SET_COUNT];
        each_set!(S, place => chosen[place] = const { S::IS_MATERIAL && !is_dispensable::<S>() });
        for place in (0..SET_COUNT).filter(|&place| chosen[place]) {
            visit(memory.get(self.state(place)).unwrap_or_default());
        }
    }

    /// Whether every set of a body [is steady](ElementSet::is_steady).
    pub(crate) fn are_steady<R: Real, const KINDS: u32>(
        &self,
        body: &BodyModel,
        memory: &[u8],
        step: R,
    ) -> bool {
        let mut all = true;
        each_set!(S, place => if const { kinds::has(KINDS, S::KIND) } { all &= S::is_steady(body, &memory[self.state(place)], step); });
        all && self.condition::<R, KINDS>(memory).is_none_or(|own| !own.is_relaxing)
    }

    /// The [condition](ElementSet::condition) of a body's material.
    #[inline(always)]
    pub(crate) fn condition<R: Real, const KINDS: u32>(&self, memory: &[u8]) -> Option<Condition<R>> {
        let mut found = None;
        each_set!(S, place => if const { kinds::has(KINDS, kinds::LAWS) && kinds::has(KINDS, S::KIND) } {
            found = found.or_else(|| S::condition(&memory[self.state(place)]));
        });
        found
    }
}

/// One set's rest data, and where its memory is.
#[derive(Clone, Copy)]
pub(crate) struct OpenSet<V> {
    view: V,
    state_start: usize,
    state_end: usize,
    scratch_start: usize,
    scratch_end: usize,
}

impl<V> OpenSet<V> {
    #[inline(always)]
    pub(super) fn new(view: V, layout: &SetLayout, place: usize) -> Self {
        let (state, scratch) = (layout.state(place), layout.scratch(place));
        Self {
            view,
            state_start: state.start,
            state_end: state.end,
            scratch_start: scratch.start,
            scratch_end: scratch.end,
        }
    }

    #[inline(always)]
    fn memory<'k>(&self, all: &'k mut [u8]) -> SetMemory<'k> {
        let (front, scratch) = all[..self.scratch_end].split_at_mut(self.scratch_start);
        SetMemory { state: &mut front[self.state_start..self.state_end], scratch }
    }

    fn state<'k>(&self, all: &'k [u8]) -> &'k [u8] {
        &all[self.state_start..self.state_end]
    }

    fn reader<'k, N>(&self, all: &'k [u8], position: &'k [Node<N>], units: Units) -> SetReader<'k, N> {
        SetReader {
            state: self.state(all),
            scratch: &all[self.scratch_start..self.scratch_end],
            position,
            units,
        }
    }
}

/// Each method does what that of [`Elements`] does, for every set in turn. `memory` is that of all the sets.
impl<'a, N: Scalar, const D: usize, const KINDS: u32> OpenSets<'a, N, D, KINDS> {
    #[inline(always)]
    pub(crate) fn guard(&self) -> Option<Guard<'a>> {
        self.guard.filter(|_| const { kinds::has(KINDS, kinds::GUARD) }).map(|set| set.view)
    }

    #[inline(always)]
    pub(crate) fn rod(&self) -> Option<Rod<'a, N>> {
        self.rod.filter(|_| const { kinds::has(KINDS, kinds::RODS) && !N::IS_FIXED }).map(|set| set.view)
    }

    /// A rod, with its part of the `memory` of all the sets.
    #[inline(always)]
    pub(crate) fn rod_solver(&self, memory: &'a mut [u8]) -> Option<Solver<'a, N>> {
        Some(self.rod()?.solver(self.rod.as_ref()?.memory(memory)))
    }

    #[inline(always)]
    pub(crate) fn place(&self, memory: &mut [u8], position: &[Node<N>], rotation: &Rotation) {
        each_open!(self, S, set => Elements::<N, D>::place(&set.view, set.memory(memory).state, position, rotation));
    }

    pub(crate) fn start(&self, memory: &mut [u8], simd: Simd) {
        each_open!(self, S, set => Elements::<N, D>::start(&set.view, set.memory(memory).state, simd));
    }

    /// Undoes every deformation, and clears the scratch memory.
    pub(crate) fn reset(&self, memory: &mut [u8], simd: Simd) {
        each_open!(self, S, set => {
            let SetMemory { state, scratch } = set.memory(memory);
            scratch.fill(0);
            if S::IS_MATERIAL {
                state.fill(0);
                Elements::<N, D>::start(&set.view, state, simd);
            }
        });
    }

    /// For the sets that are the body's [material](ElementSet::IS_MATERIAL), or else for the others.
    #[inline(always)]
    pub(crate) fn add_forces<const MATERIAL: bool>(&self, memory: &mut [u8], pass: &mut ForcePass<N>) {
        each_open!(self, S, set => if const { S::IS_MATERIAL == MATERIAL } {
            Elements::<N, D>::add_forces::<KINDS>(&set.view, set.memory(memory), pass);
        });
    }

    pub(crate) fn resist(
        &self,
        memory: &mut [u8],
        pass: &TangentPass<N>,
        velocity: &[Node<N>],
        force: &mut [Node<N>],
    ) {
        each_open!(self, S, set => Elements::<N, D>::resist(&set.view, set.memory(memory), pass, velocity, force));
    }

    pub(crate) fn add_entries(
        &self,
        memory: &mut [u8],
        pass: &TangentPass<N>,
        entries: &mut impl Entries<N, D>,
    ) {
        each_open!(self, S, set => Elements::<N, D>::add_entries(&set.view, set.memory(memory), pass, entries));
    }

    pub(crate) fn join(&self, memory: &[u8], join: &mut impl FnMut([u32; 2])) {
        each_open!(self, S, set => Elements::<N, D>::join(&set.view, set.state(memory), join));
    }

    #[inline(always)]
    pub(crate) fn prepare_readings(&self, memory: &mut [u8], position: &[Node<N>], simd: Simd) {
        each_open!(self, S, set => Elements::<N, D>::prepare_readings(&set.view, set.memory(memory).scratch, position, simd));
    }

    pub(crate) fn incompressibility(&self) -> f32 {
        let mut most = 0.0;
        each_open!(self, S, set => most = Elements::<N, D>::incompressibility(&set.view).at_least(most));
        most
    }

    pub(crate) fn cells(&self) -> usize {
        let mut cells = 0;
        each_open!(self, S, set => cells += Elements::<N, D>::cells(&set.view));
        cells
    }

    /// Cells are numbered on from one set to the next.
    pub(crate) fn crush(
        &self,
        mut cell: usize,
        position: &[Node<N>],
        units: Units,
    ) -> Option<Crush<N::Real>> {
        each_open!(self, S, set => match cell.checked_sub(Elements::<N, D>::cells(&set.view)) {
            None => return Some(Elements::<N, D>::crush(&set.view, cell, position, units)),
            Some(beyond) => cell = beyond,
        });
        _ = cell;
        None
    }

    pub(crate) fn count(&self) -> usize {
        let mut count = 0;
        each_open!(self, S, set => count += Elements::<N, D>::count(&set.view));
        count
    }

    /// Elements are numbered on from one set to the next.
    pub(crate) fn read(
        &self,
        element: usize,
        memory: &[u8],
        position: &[Node<N>],
        units: Units,
    ) -> Option<ElementReading<D>> {
        let mut left = Some(element);
        let mut reading = None;
        each_open!(self, S, set => {
            if let Some(own) = left.filter(|&own| own < Elements::<N, D>::count(&set.view)) {
                reading = Elements::<N, D>::read::<KINDS>(&set.view, own, &set.reader(memory, position, units));
            }
            left = left.and_then(|own| own.checked_sub(Elements::<N, D>::count(&set.view)));
        });
        reading
    }

    pub(crate) fn energy(&self, memory: &[u8], position: &[Node<N>], units: Units) -> f64 {
        let mut energy = 0.0;
        each_open!(self, S, set => energy += Elements::<N, D>::energy::<KINDS>(&set.view, &set.reader(memory, position, units)));
        energy
    }
}
