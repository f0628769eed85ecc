//! Cavities and cables. Each has a [gauge](Gauge), its *extent*, and an *effort* whose forces are the gradient of that:
//! a volume and a pressure, or minus a length and a tension. So the work that it does is the effort times the change in
//! the extent, whatever the step.
//!
//! Told its effort, it is a load. Told its extent, it is one row, whose force is the effort.

pub(crate) mod definition;
mod forces;

use core::mem::offset_of;

use zerocopy::{FromZeros, IntoBytes};

use self::definition::{
    ACTUATORS, ActuatorRecord, ActuatorSettings, BY_EXTENT, CABLE, Drive, HAS_START, baked_actuators,
    block_size,
};
use super::constraint::{Attach, Constraint, baked_nodes, smooth_progress};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::arrays::BodyView;
use crate::error::{Limit, Result, require};
use crate::format::{File, Span, Tag};
use crate::geometry::Anchor;
use crate::geometry::gauge::Gauge;
use crate::kinds;
use crate::number::{Node, Number, NumberKind, Place, Real, Scalar, Vector, Wide, range};
use crate::storage::{Block, Capacity, Carver, Handle, cast, cast_mut, record};

/// What the [`Handle`] of a cavity or a cable names.
#[derive(Debug)]
pub enum Actuator {}

/// A cavity or a cable now.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ActuatorReading {
    /// A cavity.
    Cavity {
        /// In pascals: the mean over the last step.
        pressure: f64,
        /// In cubic metres.
        volume: f64,
    },
    /// A cable.
    Cable {
        /// In newtons: the mean over the last step.
        tension: f64,
        /// That of its path, in metres.
        length: f64,
    },
}

record! {
    pub(crate) struct ActuatorState {
        /// Its points.
        pub(crate) block: Block,
        count: u64,
        pub(crate) settings: ActuatorSettings,
        /// Its extent at rest.
        rest: f64,
        /// The extent or the effort from which it set out for its goal, and the seconds since.
        start: f64,
        age: Wide,
        /// The sum over the nodes of the squares of the gradient, and of those over the nodes' shares of the mass.
        squares: [f64; 2],
        /// Its effort in the last substep.
        last_effort: f64,
        /// The first is its mean effort over the last step.
        effort: [f64; 3],
    }
}

impl ActuatorState {
    pub(crate) const fn scene_needs<const KINDS: u32>(file: &File) -> Capacity {
        let mut records = file.scene().bytes(ACTUATORS).as_chunks::<{ size_of::<ActuatorRecord>() }>().0;
        let (actuators, mut extra) = (records.len() as u32, 0);
        while const { kinds::has(KINDS, kinds::ACTUATORS) }
            && let [record, rest @ ..] = records
        {
            extra += block_size(
                Span::read(record, offset_of!(ActuatorRecord, points)).length / size_of::<Anchor>() as u32,
            );
            records = rest;
        }
        Capacity { actuators, ..Capacity::NONE }.with_extra(extra)
    }

    /// Adds one that has been [checked](ActuatorSettings::check_with). One that `is_baked` is relaxed in its body's
    /// rest shape.
    pub(crate) fn add<N: Number, const D: usize>(
        to: &mut Attach<Self>,
        name: &[u8],
        (settings, points): (ActuatorSettings, &[Anchor]),
        is_baked: bool,
    ) -> Result<Handle<Actuator>> {
        let body = to.bodies.view::<N>(to.bodies.table.at(settings.body)?)?;
        let mut state = Self { count: points.len() as u64, settings, ..Self::new_zeroed() };
        let now = state.extent::<N, D>(points, &body, body.position);
        // A cable that a program adds has the length that it finds.
        state.rest = if is_baked || !settings.is(CABLE) {
            state.extent::<N, D>(points, &body, body.rest)
        } else {
            now
        };
        require(
            settings.is(CABLE) || state.rest > 0.0,
            "a cavity's facets must be closed and face the hollow, with a volume above 0",
        )?;
        state.start = if settings.is(BY_EXTENT) { now } else { 0.0 };
        state.block = to.claim(block_size(points.len() as u32))?;
        Carver(to.bodies.pool.get_mut(state.block)).take(points.len() as u32).copy_from_slice(points);
        to.table.insert(name, &state)
    }

    fn gauge<'p>(&self, points: &'p [Anchor]) -> Gauge<'p> {
        if self.settings.is(CABLE) { Gauge::Cable(points) } else { Gauge::Cavity(points) }
    }

    /// Its points, unless they do not fit a body of so many `nodes`, as in a damaged snapshot.
    fn points<'p>(&self, block: &'p [u8], nodes: usize) -> &'p [Anchor] {
        let points = cast::<Anchor>(block).get(..self.count as usize);
        points.filter(|points| points.iter().all(|point| point.fits(nodes as u32))).unwrap_or_default()
    }

    /// What turns its gauge into its extent: in 2-D a cavity has the body's `thickness`.
    fn depth<R: Real, const D: usize>(&self, thickness: f64) -> R {
        if D == 2 && !self.settings.is(CABLE) { R::of(thickness) } else { R::ONE }
    }

    /// For a cable with a start: the way there from its first point, which is at `first` in that `frame`.
    fn lead<R: Real, const D: usize>(&self, first: Vector<R, D>, frame: &Place) -> Option<Vector<R, D>> {
        self.settings.is(HAS_START).then(|| Place::of::<R>(&self.settings.from).minus(frame) - first)
    }

    /// Its extent if the nodes of its `body` have that `position`.
    fn extent<N: Scalar, const D: usize>(
        &self,
        points: &[Anchor],
        body: &BodyView<N>,
        position: &[Node<N>],
    ) -> f64 {
        let place = |point: &Anchor| point.sample::<N, D>(position).to_real(body.model.record.units.length);
        let inner = self.gauge(points).measure(&place, &mut |_, _| {})
            * self.depth::<_, D>(body.model.record.thickness);
        let lead = points.first().and_then(|first| self.lead(place(first), &body.state.frame));
        (inner - lead.map_or(Real::ZERO, Vector::length)).value()
    }

    /// The extent or the effort that it is to have once it has got there.
    fn goal<R: Real>(&self) -> R {
        let (goal, rest) = (R::of(self.settings.goal), R::of(self.rest));
        match (self.settings.is(BY_EXTENT), self.settings.is(CABLE)) {
            (false, _) => goal,
            (true, false) => rest * goal,
            (true, true) => rest + goal,
        }
    }

    /// That which it is to have in so many seconds.
    fn wanted<R: Real>(&self, ahead: R) -> R {
        let (start, part) =
            (R::of(self.start), smooth_progress(R::narrow(self.age) + ahead, R::of(self.settings.over)));
        if part == R::ONE { self.goal() } else { start + (self.goal::<R>() - start) * part }
    }

    /// As [`World::drive`](crate::World::drive). `block` is its own.
    pub(crate) fn drive<N: Scalar, const D: usize>(
        &mut self,
        (drive, over): (Drive, f64),
        block: &[u8],
        body: &BodyView<N>,
    ) -> Result<()> {
        let settings = self.settings.driven(drive, over)?;
        self.start = match (self.settings.is(BY_EXTENT), settings.is(BY_EXTENT)) {
            (old, new) if old == new => self.wanted(N::Real::ZERO).value(),
            (_, true) => self.extent::<N, D>(self.points(block, body.position.len()), body, body.position),
            (_, false) => self.last_effort,
        };
        self.settings = settings;
        self.age = Wide::default();
        Ok(())
    }

    pub(crate) fn read<N: Scalar, const D: usize>(
        &self,
        block: &[u8],
        body: &BodyView<N>,
    ) -> ActuatorReading {
        let (extent, effort) = (
            self.extent::<N, D>(self.points(block, body.position.len()), body, body.position),
            self.effort[0],
        );
        if self.settings.is(CABLE) {
            ActuatorReading::Cable { tension: effort, length: -extent }
        } else {
            ActuatorReading::Cavity { pressure: effort, volume: extent }
        }
    }

    /// Where the line of a cable runs, from its start.
    pub(crate) fn path<'w, N: Scalar, const D: usize>(
        &self,
        block: &'w [u8],
        body: BodyView<'w, N>,
    ) -> impl Iterator<Item = [f64; D]> + use<'w, N, D> {
        let points = if self.settings.is(CABLE) { self.points(block, body.position.len()) } else { &[] };
        let start = self.settings.is(HAS_START).then(|| Vector::head(&self.settings.from).0);
        start.into_iter().chain(points.iter().map(move |point| body.position(point.sample(body.position))))
    }
}

impl Constraint for ActuatorState {
    type Item = Actuator;
    const TAG: Tag = ACTUATORS;
    const SECTIONS: &[Tag] = &[ACTUATORS];
    const LIMIT: Limit = Limit::Actuators;
    const KIND: u32 = kinds::ACTUATORS;

    fn body(&self) -> u32 {
        self.settings.body
    }

    fn block(&mut self) -> Option<&mut Block> {
        Some(&mut self.block)
    }

    fn block_size(&self, _number: NumberKind) -> u64 {
        block_size(self.count.try_into().unwrap_or(u32::MAX))
    }

    fn each_listed_anchor(&mut self, lists: &mut [u8], _body: u32, visit: &mut dyn FnMut(&mut Anchor)) {
        cast_mut(lists).iter_mut().take(self.count as usize).for_each(visit);
    }

    fn mean_force(&mut self) -> Option<&mut [f64; 3]> {
        Some(&mut self.effort)
    }

    fn has_nan(&self, _lists: &[u8], number: NumberKind) -> bool {
        self.settings.check().is_err() || number.has_wide_nan(&self.as_bytes()[offset_of!(Self, rest)..])
    }

    fn is_steady<R: Real>(&self) -> bool {
        self.age.since::<R>(self.settings.over) > R::ZERO
    }

    fn check_scene<const KINDS: u32>(file: &File) -> Result<u32> {
        for own in baked_actuators(file) {
            own.settings.check_with(
                file.slice(own.points),
                baked_nodes(file, own.settings.body),
                file.dimension(),
            )?;
        }
        Ok(kinds::when(file.scene().has(ACTUATORS), kinds::ACTUATORS))
    }

    fn add_scene<N: Number, const D: usize, const KINDS: u32>(
        file: &File,
        mut to: Attach<Self>,
    ) -> Result<()> {
        for own in baked_actuators(file) {
            Self::add::<N, D>(
                &mut to,
                file.bytes_at(own.name),
                (own.settings, file.slice(own.points)),
                true,
            )?;
        }
        Ok(())
    }

    fn before_forces<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        if self.settings.is(BY_EXTENT) && (body.elapsed == Real::ZERO || range::is_zero(&self.squares)) {
            self.weigh(body);
        }
    }

    fn add_forces<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        self.age.add(body.time);
        if !self.settings.is(BY_EXTENT) {
            self.load(body);
        }
    }
}
