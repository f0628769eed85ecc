//! Pins: nodes that are held, along some axes or all, or led somewhere.

pub(crate) mod definition;
mod turn;

use core::mem::offset_of;

use zerocopy::{FromBytes, FromZeros, IntoBytes};

use self::definition::{CLAMP, PINS, PinRecord, baked_pins, check_move};
use self::turn::Turn;
use super::constraint::{Attach, Constraint, Torque, baked_nodes, smooth_progress};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::arrays::{BodyView, node_arrays};
use crate::dynamics::state::Body;
use crate::elements::turns::NodeTurn;
use crate::error::{Limit, Result};
use crate::format::{File, Span, Tag};
use crate::geometry::Rotation;
use crate::geometry::V3;
use crate::kinds;
use crate::number::{Node, Number, NumberKind, Place, Real, Scalar, Vector, Wide, range};
use crate::storage::{Block, Capacity, Carver, Handle, Others, record, room};

/// What a pin's [`Handle`] names.
#[derive(Debug)]
pub enum Pin {}

record! {
    pub(crate) struct PinState {
        /// The block that holds each node's position when it was pinned, then the nodes' indices.
        pub(crate) block: Block,
        body: u32,
        count: u32,
        axes: u32,
        /// Whether it moves at an even pace, and not with a smooth start and end.
        even: u32,
        /// The position of the body's frame when the pin was added.
        origin: Place,
        /// The body's node count when the pin was added. The pin also holds copies of its nodes that cuts
        /// make later.
        known: u64,
        age: Wide,
        until: f64,
        /// It goes from one shift to another, in the `over` seconds after it was `started`.
        from: [f64; 3],
        to: [f64; 3],
        started: Wide,
        over: f64,
        turn: Turn,
        /// The mean force over the last step.
        pub(crate) force: [f64; 3],
        /// The mean torque, about the middle of its nodes. Snapshots of format 1 end before it.
        pub(crate) torque: V3,
        unused: u32,
    }
}

/// The bytes of the block of a pin with so many nodes.
const fn block_size(nodes: u32, number: NumberKind) -> u64 {
    room(nodes, 4 * number.sizes().0) + room(nodes, 4)
}

impl PinState {
    pub(crate) const fn scene_needs<const KINDS: u32>(file: &File) -> Capacity {
        let mut records = file.scene().bytes(PINS).as_chunks::<{ size_of::<PinRecord>() }>().0;
        let pins = records.len() as u32;
        let mut extra = 0;
        while let [record, rest @ ..] = records {
            extra += block_size(Span::read(record, offset_of!(PinRecord, nodes)).length / 4, file.number());
            records = rest;
        }
        Capacity { pins, ..Capacity::NONE }.with_extra(extra)
    }

    /// Pins `nodes` where they are now. They have been [checked](PinRecord::check).
    pub(crate) fn add<N: Number>(
        to: &mut Attach<Self>,
        body: Handle<Body>,
        name: &[u8],
        record: &PinRecord,
        nodes: &[u32],
    ) -> Result<Handle<Pin>> {
        let (model, count) = (to.bodies.model(body)?, nodes.len() as u32);
        let block = to.claim(block_size(count, N::KIND))?;
        let state = to.bodies.table.get(body)?;
        let (own, others) = to.bodies.pool.split(block);
        let position = BodyView::<N>::new(state, model, others.get(state.block)).position;
        let mut carver = Carver(own);
        carver.take(count).iter_mut().zip(nodes).for_each(|(home, &node)| *home = position[node as usize]);
        carver.take(count).copy_from_slice(nodes);
        let pin = Self {
            block,
            body: body.index() as u32,
            count,
            axes: record.axes,
            origin: state.frame,
            known: position.len() as u64,
            until: record.until,
            to: record.shift,
            over: record.over,
            ..Self::new_zeroed()
        };
        to.table.insert(name, &pin)
    }

    /// As [`World::move_pin`](crate::World::move_pin).
    pub(crate) fn move_to<R: Real, const D: usize, const KINDS: u32>(
        &mut self,
        shift: [f64; D],
        over: f64,
    ) -> Result<()> {
        check_move(&shift, over)?;
        if const { kinds::has(KINDS, kinds::BONES) } {
            self.turn.stop(self.progress::<R>().value());
        }
        self.head_for::<R, D>(shift, over, false);
        Ok(())
    }

    /// As [`World::pose_pin`](crate::World::pose_pin).
    pub(crate) fn pose<R: Real, const D: usize>(
        &mut self,
        translation: [f64; D],
        rotation: Rotation,
        over: f64,
    ) -> Result<()> {
        rotation.check(D)?;
        let origin = Vector(self.origin.values::<R, D>());
        let shift = (Rotation::turn(&rotation.to_real(), origin) - origin + Vector(translation)).0;
        check_move(&shift, over)?;
        self.turn.head_for(self.progress::<R>().value(), rotation);
        self.head_for::<R, D>(shift, over, true);
        Ok(())
    }

    /// The part of its way that it has gone.
    fn progress<R: Real>(&self) -> R {
        let (elapsed, over) = (R::narrow(R::wide_sub(self.age, self.started)), R::of(self.over));
        if self.even != 0 && elapsed < over { elapsed / over } else { smooth_progress(elapsed, over) }
    }

    fn shift<R: Real, const D: usize>(&self) -> Vector<R, D> {
        let from = Vector::of(&self.from);
        let to = Vector::of(&self.to);
        let part = self.progress::<R>();
        if part == R::ONE { to } else { from + (to - from) * part }
    }

    fn head_for<R: Real, const D: usize>(&mut self, shift: [f64; D], over: f64, even: bool) {
        self.from = Vector(self.shift::<R, D>().values()).padded(0.0);
        self.to = Vector(shift).padded(0.0);
        self.started = self.age;
        self.over = over;
        self.even = even.into();
    }

    fn lists<'b, N: Scalar>(&self, block: &'b [u8]) -> (&'b [Node<N>], &'b [u32]) {
        let (homes, rest) =
            <[Node<N>]>::ref_from_prefix_with_elems(block, self.count as usize).unwrap_or_default();
        (homes, <[u32]>::ref_from_prefix_with_elems(rest, self.count as usize).unwrap_or_default().0)
    }

    /// The mean of the places at which its nodes were pinned, in metres from their frame. `block` is its own.
    pub(crate) fn middle<N: Scalar>(&self, block: &[u8], unit: i32) -> Vector<N::Real, 3> {
        let homes = self.lists::<N>(block).0.iter().map(|home| Vector::head(home).to_real(unit));
        homes.fold(Vector::ZERO, |sum, home| sum + home) * (N::Real::ONE / Real::of_count(self.count.max(1)))
    }

    /// Visits each node of a rod or a shell that it clamps in this substep.
    #[inline(always)]
    fn each_clamped<N: Number, const D: usize, const KINDS: u32>(
        &self,
        body: &mut ActiveBody<N, D, KINDS>,
        visit: &mut dyn FnMut(&mut NodeTurn),
    ) {
        if body.is_thin() && self.axes & CLAMP != 0 && self.holds(body.time * Real::HALF) {
            let (nodes, turns) = (self.lists::<N>(body.others.get(self.block)).1, body.node_turns());
            nodes.iter().for_each(|&node| turns.get_mut(node as usize).into_iter().for_each(&mut *visit));
        }
    }
}

impl Constraint for PinState {
    type Item = Pin;

    const TAG: Tag = PINS;
    const SECTIONS: &[Tag] = &[PINS];
    const LIMIT: Limit = Limit::Pins;

    fn body(&self) -> u32 {
        self.body
    }

    fn block(&mut self) -> Option<&mut Block> {
        Some(&mut self.block)
    }

    fn block_size(&self, number: NumberKind) -> u64 {
        block_size(self.count, number)
    }

    fn mean_force(&mut self) -> Option<&mut [f64; 3]> {
        Some(&mut self.force)
    }

    fn mean_torque(&mut self) -> Option<&mut V3> {
        Some(&mut self.torque)
    }

    #[inline(always)]
    fn before_forces<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        if body.is_thin() {
            let turned = (const { kinds::has(KINDS, kinds::BONES) } && !self.turn.is_none())
                .then(|| self.turn.rotation(self.progress::<N::Real>().value()).quaternion());
            let clamp = turned.map_or([0.0, 0.0, 0.0, 1.0], |own| own.map(|part| part as f32));
            self.each_clamped(body, &mut |node| node.clamp = clamp);
        }
    }

    /// It has none to add, but takes the torques of its clamps.
    #[inline(always)]
    fn add_forces<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        if const { kinds::has(KINDS, kinds::JOINTS) } && body.is_thin() {
            let mut sum = Vector::<f32, 3>::ZERO;
            self.each_clamped(body, &mut |node| {
                sum = sum + core::mem::replace(&mut node.reaction, Vector::ZERO)
            });
            self.torque =
                self.torque + sum * (body.part_of_step().value() * body.state.material.stiffness) as f32;
        }
    }

    fn kinds(&self) -> u32 {
        kinds::when(!self.turn.is_none(), kinds::BONES)
    }

    fn check_scene<const KINDS: u32>(file: &File) -> Result<u32> {
        baked_pins(file)
            .iter()
            .try_for_each(|pin| pin.check(file.slice(pin.nodes), baked_nodes(file, pin.body)))?;
        Ok(0)
    }

    fn add_scene<N: Number, const D: usize, const KINDS: u32>(
        file: &File,
        mut to: Attach<Self>,
    ) -> Result<()> {
        for pin in baked_pins(file) {
            let body = to.bodies.table.at(pin.body)?;
            Self::add::<N>(&mut to, body, file.bytes_at(pin.name), pin, file.slice(pin.nodes))?;
        }
        Ok(())
    }

    fn has_nan(&self, lists: &[u8], number: NumberKind) -> bool {
        let homes = lists.get(..room(self.count, 4 * number.sizes().0) as usize).unwrap_or_default();
        number.has_wide_nan(self.as_bytes()) || number.has_nan(homes)
    }

    fn is_steady<R: Real>(&self) -> bool {
        !self.holds(R::ZERO)
            || !range::finite(&[self.until]) && self.progress::<R>() == R::ONE && self.age != self.started
    }

    fn holds<R: Real>(&self, ahead: R) -> bool {
        self.age.since::<R>(self.until) + ahead < R::ZERO
    }

    fn each_held<N: Scalar, const D: usize>(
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

    /// Gives the pinned nodes the velocity that takes them to their places by the substep's end.
    #[inline(never)]
    fn prescribe<N: Number, const D: usize, const KINDS: u32>(&mut self, body: &mut ActiveBody<N, D, KINDS>) {
        let holds = self.holds(body.time * Real::HALF);
        self.age.add(body.time);
        if !holds {
            return;
        }
        let offset = self.origin.minus(&body.state.frame) - body.frame_velocity * body.time + self.shift();
        let offset = Vector::<N, D>::from_real(offset, body.units.length);
        let (nodes, mut total) = (&mut body.arrays.nodes, Vector::<N, D>::zero());
        let (homes, pinned) = self.lists::<N>(body.others.get(self.block));
        let (count, mut torque) = (nodes.share.len(), Torque::<N::Real, D>::NONE);
        let has_copies = const { kinds::has(KINDS, kinds::CUTS) } && body.arrays.surface.revision != 0;
        let twins = if has_copies { node_arrays::<N>(body.arrays.topology, body.model).twins } else { &[] };
        let turn = (const { kinds::has(KINDS, kinds::BONES) } && !self.turn.is_none())
            .then(|| self.turn.rotation(self.progress::<N::Real>().value()).to_real::<N::Real, D>());
        for (home, node) in
            homes.iter().zip(pinned.iter().map(|&node| node as usize)).filter(|(_, node)| *node < count)
        {
            let home = Vector::<N, D>::head(home);
            let home = turn.map_or(home, |axes| Rotation::turn_node(&axes, home));
            let is_later = |copy: &usize| *copy as u64 >= self.known.max(1);
            let mut next = Some(node);
            for _ in 0..if const { kinds::has(KINDS, kinds::CUTS) } { 1 << D } else { 1 } {
                let Some(node) = next else { break };
                next = twins.get(node).map(|&at| at as usize).filter(is_later);
                let (position, velocity) =
                    (Vector::<N, D>::head(&nodes.position[node]), &mut nodes.velocity[node]);
                let (old, needed) =
                    (Vector::head(velocity), (home + offset - position).scaled(body.to_speed));
                let new = Vector::<N, D>::from_fn(|axis| {
                    if self.axes >> axis & 1 != 0 { needed[axis].flushed() } else { old[axis] }
                });
                new.put(velocity);
                let change = (new - old).times(nodes.share[node]);
                total = total + change;
                if const { kinds::has(KINDS, kinds::JOINTS) } {
                    torque.add(position.to_real(body.units.length), change.to_real(body.units.speed));
                }
            }
        }
        body.mean_force(total).accumulate(&mut self.force);
        if const { kinds::has(KINDS, kinds::JOINTS) } {
            torque.add_to(&mut self.torque, Real::of(body.state.timing.to_force));
        }
        body.supported = true;
    }
}
