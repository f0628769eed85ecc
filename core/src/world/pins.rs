//! Pins: nodes that are held, along some axes or all, or led somewhere.

use zerocopy::FromBytes;

use super::body_state::{View, shell};
use super::bones::Turn;
use super::substep::Substep;
use super::{Body, World};
use crate::define::PinDef;
use crate::error::{Error, Limit, Result, require};
use crate::kinds;
use crate::model::Capacity;
use crate::model::format::{PinRecord, within_world};
use crate::number::{Node, Number, Place, Real, Scalar, Vector, Wide, range};
use crate::storage::{Block, Carver, Handle, Others, record};

/// What a pin's [`Handle`] names.
#[derive(Debug)]
pub enum Pin {}

record! {
    pub(super) struct PinState {
        /// Where each node was when it was pinned, then its number.
        pub(super) block: Block,
        pub(super) body: u32,
        pub(super) count: u32,
        axes: u32,
        /// Whether it moves at an even pace, and not with a smooth start and end.
        even: u32,
        /// Where the body's frame was then.
        pub(super) origin: Place,
        /// The nodes that its body had then. It also holds the later copies of its own.
        known: u64,
        age: Wide,
        until: f64,
        /// It goes from one shift to another, in the `over` seconds after it was `started`.
        from: [f64; 3],
        to: [f64; 3],
        started: Wide,
        over: f64,
        pub(super) turn: Turn,
        /// The mean over the last step.
        pub(super) force: [f64; 3],
    }
}

impl PinState {
    /// The part of its way that it has gone.
    pub(super) fn progress<R: Real>(&self) -> R {
        let (elapsed, over) = (R::narrow(R::wide_sub(self.age, self.started)), R::of(self.over));
        if elapsed >= over {
            return R::ONE;
        }
        let part = elapsed / over;
        if self.even != 0 { part } else { part * part * (R::of_count(3) - part - part) }
    }

    fn shift<R: Real, const D: usize>(&self) -> Vector<R, D> {
        let (from, to, part) = (Vector::of(&self.from), Vector::of(&self.to), self.progress::<R>());
        if part == R::ONE { to } else { from + (to - from) * part }
    }

    pub(super) fn head_for<R: Real, const D: usize>(&mut self, shift: [f64; D], over: f64, even: bool) {
        self.from = Vector(self.shift::<R, D>().values()).padded(0.0);
        (self.to, self.started) = (Vector(shift).padded(0.0), self.age);
        (self.over, self.even) = (over, even.into());
    }

    /// Whether it holds at `ahead` seconds from now.
    pub(super) fn holds<R: Real>(&self, ahead: R) -> bool {
        self.age.since::<R>(self.until) + ahead < R::ZERO
    }

    /// Whether it will do what it does now for ever.
    pub(super) fn is_steady<R: Real>(&self) -> bool {
        !self.holds(R::ZERO)
            || !range::finite(&[self.until]) && self.progress::<R>() == R::ONE && self.age != self.started
    }

    /// Calls `visit` with each of its nodes that is below `count`, and each axis that it holds.
    pub(super) fn each_held<N: Scalar, const D: usize>(
        &self,
        others: &Others,
        count: usize,
        mut visit: impl FnMut(usize, usize),
    ) {
        for &node in self.lists::<N>(others.get(self.block)).1.iter().filter(|&&node| (node as usize) < count)
        {
            (0..D).filter(|axis| self.axes >> axis & 1 != 0).for_each(|axis| visit(node as usize, axis));
        }
    }

    fn lists<'b, N: Scalar>(&self, block: &'b [u8]) -> (&'b [Node<N>], &'b [u32]) {
        let (homes, rest) =
            <[Node<N>]>::ref_from_prefix_with_elems(block, self.count as usize).unwrap_or_default();
        (homes, <[u32]>::ref_from_prefix_with_elems(rest, self.count as usize).unwrap_or_default().0)
    }
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    /// As [`Substep::hold`], which must follow in the same substep.
    pub(super) fn hold_early(&mut self, pin: &mut PinState) {
        let age = pin.age;
        self.hold(pin);
        pin.age = age;
    }

    /// Gives the pinned nodes the velocity that takes them to their places by the substep's end.
    #[inline(never)]
    pub(super) fn hold(&mut self, pin: &mut PinState) {
        let holds = pin.holds(self.time * Real::HALF);
        pin.age.add(self.time);
        if !holds {
            return;
        }
        let offset = pin.origin.minus(&self.body.frame) - self.frame_velocity * self.time + pin.shift();
        let offset = Vector::<N, D>::from_real(offset, self.units.length);
        let (nodes, mut total) = (&mut self.arrays.nodes, Vector::<N, D>::zero());
        let (homes, pinned) = pin.lists::<N>(self.others.get(pin.block));
        let count = nodes.share.len();
        let has_copies = const { KINDS & kinds::CUTS != 0 } && self.arrays.surface.revision != 0;
        let twins = if has_copies { shell::<N>(self.arrays.fabric, &self.model).twins } else { &[] };
        let turn = (KINDS & kinds::BONES != 0 && !pin.turn.is_none())
            .then(|| pin.turn.rotation(pin.progress::<N::Real>().value()).to_real::<N::Real, D>());
        for (home, node) in
            homes.iter().zip(pinned.iter().map(|&node| node as usize)).filter(|(_, node)| *node < count)
        {
            let home = Vector::<N, D>::head(home);
            let home = turn.map_or(home, |axes| {
                Vector::<_, D>::from_fn(|axis| axes[axis].map(|entry| home[axis].scaled(entry)))
                    .reduce(|a, b| a + b)
            });
            let is_later = |copy: &usize| *copy as u64 >= pin.known.max(1);
            let copies = core::iter::successors(Some(node), |&node| {
                twins.get(node).map(|&at| at as usize).filter(is_later)
            });
            for node in copies.take(if const { KINDS & kinds::CUTS != 0 } { 1 << D } else { 1 }) {
                for axis in (0..D).filter(|axis| pin.axes >> axis & 1 != 0) {
                    let needed = (home[axis] + offset[axis] - nodes.position[node][axis])
                        .scaled(self.to_speed)
                        .flushed();
                    total[axis] =
                        total[axis] + (needed - nodes.velocity[node][axis]).times(nodes.share[node]);
                    nodes.velocity[node][axis] = needed;
                }
            }
        }
        self.mean_force(total).accumulate(&mut pin.force);
        self.supported = true;
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Pins nodes of a body where they are now.
    pub fn add_pin(&mut self, body: Handle<Body>, pin: &PinDef<D>) -> Result<Handle<Pin>> {
        let record = pin.record();
        record.check(pin.nodes, self.node_count(body)?)?;
        self.insert_pin(body, pin.name.as_bytes(), &record, pin.nodes)
    }

    pub(super) fn insert_pin(
        &mut self,
        handle: Handle<Body>,
        name: &[u8],
        record: &PinRecord,
        nodes: &[u32],
    ) -> Result<Handle<Pin>> {
        let (body, count) = (self.bodies.get(handle)?, nodes.len() as u32);
        let model = self.model_of(body)?;
        self.outside.pins.vacancy()?;
        let block = self.pool.claim(Capacity::pin_size(count, N::KIND)).ok_or(Error::Full(Limit::Extra))?;
        let (own, others) = self.pool.split(block);
        let (position, mut carver) = (View::<N>::of(others.get(body.block), &model).position, Carver(own));
        carver.take(count).iter_mut().zip(nodes).for_each(|(home, &node)| *home = position[node as usize]);
        carver.take(count).copy_from_slice(nodes);
        let pin = PinState {
            block,
            body: handle.index() as u32,
            count,
            axes: record.axes,
            origin: body.frame,
            known: position.len() as u64,
            until: record.until,
            to: record.shift,
            over: record.over,
            ..zerocopy::FromZeros::new_zeroed()
        };
        self.rouse();
        self.outside.pins.insert(name, &pin)
    }

    /// Lets a pin's nodes go.
    pub fn remove_pin(&mut self, pin: Handle<Pin>) -> Result<()> {
        let block = self.outside.pins.remove(pin)?.block;
        self.release(block);
        Ok(())
    }

    /// The first pin of that name.
    pub fn pin(&self, name: &str) -> Result<Handle<Pin>> {
        self.outside.pins.find(name)
    }

    /// Every pin.
    pub fn pins(&self) -> impl Iterator<Item = Handle<Pin>> {
        self.outside.pins.handles()
    }

    /// Leads a pin's nodes to `shift` from where they were pinned, smoothly in `over` seconds from now.
    pub fn move_pin(&mut self, pin: Handle<Pin>, shift: [f64; D], over: f64) -> Result<()> {
        require(within_world(&shift) && range::not_negative(&[over]), "a pin's shift or time")?;
        let pin = self.outside.pins.get_mut(pin)?;
        if KINDS & kinds::BONES != 0 {
            pin.turn.stop(pin.progress::<N::Real>().value());
        }
        pin.head_for::<N::Real, D>(shift, over, false);
        Ok(())
    }

    /// The force of a pin on its body, in newtons: the mean over the last step.
    pub fn pin_force(&self, pin: Handle<Pin>) -> Result<[f64; D]> {
        Ok(Vector::head(&self.outside.pins.get(pin)?.force).0)
    }
}
