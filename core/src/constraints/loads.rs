//! Loads: a given force, shared among nodes.
//!
//! A [guide](super::guides) is a load whose block holds a path, and a [pressure](super::pressures) one whose block holds
//! facets.

use core::mem::offset_of;

use zerocopy::{FromBytes, FromZeros, IntoBytes};

use super::constraint::{Attach, Constraint, baked_nodes, body_number, check_node_list};
use super::guides::definition::{GUIDES, check_guides, guide_needs};
use super::guides::steer::steer;
use super::guides::{add_baked_guides, guide_size, locate_on_path};
use super::pressures::{
    PRESSURES, add_baked_pressures, check_pressure, check_pressures, press, pressure_needs, pressure_size,
};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::clock::Clock;
use crate::elements::rod::RodSet;
use crate::error::{Limit, Result, require};
use crate::format::RawBody;
use crate::format::{File, SectionWriter, Span, Tag};
use crate::geometry::V3;
use crate::kinds;
use crate::number::{Number, NumberKind, Real, Vector, Wide, range};
use crate::storage::{Block, Capacity, Carver, Handle, record, room};

const LOADS: Tag = *b"LOAD";

// Models and snapshots store these kinds of load.
pub(super) const PRESSURE: u32 = 1;
const TORQUE: u32 = 2;

/// What the [`Handle`] of a load, a pressure or a guide names.
#[derive(Debug)]
pub enum Load {}

/// A force that is shared among nodes. Times count from when it is added.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct LoadDef<'a, const D: usize> {
    /// To find it by. Default none.
    pub name: &'a str,
    /// The nodes that carry it.
    pub nodes: &'a [u32],
    /// Each node's fraction of the force. Default none, which shares it equally.
    pub shares: &'a [f64],
    /// The total, in newtons.
    pub force: [f64; D],
    /// For a rod, in place of the force: a total torque in N·m, about the world's axes. Default none.
    pub torque: Option<[f64; 3]>,
    /// When it starts. Default 0.
    pub from: f64,
    /// When it ends. Default infinity.
    pub until: f64,
}

impl<'a, const D: usize> LoadDef<'a, D> {
    /// `force` on these nodes for ever.
    pub const fn new(nodes: &'a [u32], force: [f64; D]) -> Self {
        Self { name: "", nodes, shares: &[], force, torque: None, from: 0.0, until: f64::INFINITY }
    }

    pub(crate) fn record(&self) -> LoadRecord {
        let (none, force) = (Span::default(), self.torque.unwrap_or(Vector(self.force).padded(0.0)));
        LoadRecord {
            name: none,
            nodes: none,
            shares: none,
            body: 0,
            kind: if self.torque.is_some() { TORQUE } else { 0 },
            force,
            from: self.from,
            until: self.until,
        }
    }
}

record! {

    pub(crate) struct LoadRecord {
        pub(crate) name: Span,
        pub(crate) nodes: Span,
        pub(crate) shares: Span,
        pub(crate) body: u32,
        /// [`TORQUE`], or else zero.
        pub(crate) kind: u32,
        pub(crate) force: [f64; 3],
        pub(crate) from: f64,
        pub(crate) until: f64,
    }

    pub(crate) struct LoadState {
        /// Each node's share, then its number; or a guide's path and nodes; or the corners of a pressure's facets.
        pub(crate) block: Block,
        pub(crate) body: u32,
        pub(crate) count: u32,
        /// The legs of a guide's path; zero for a plain load.
        pub(crate) legs: u32,
        /// [`PRESSURE`], [`TORQUE`], or else zero.
        pub(crate) kind: u32,
        /// The total force. For a guide: its lasting acceleration, and its last force. For a pressure: that, in pascals.
        pub(crate) force: [f64; 3],
        pub(crate) age: Wide,
        pub(crate) from: f64,
        pub(crate) until: f64,
    }

}

fn check_force(force: &[f64]) -> Result<()> {
    require(range::finite(force), "a load's force must be within ±1e18 N")
}

pub(super) fn check_times(from: f64, until: f64) -> Result<()> {
    require(range::time_or_never(from) && range::time_or_never(until), "a load's times must be 0 s or more")
}

impl LoadRecord {
    /// For these `nodes` and `shares` of a body that has `count` nodes, and that model.
    pub(crate) fn check(
        &self,
        nodes: &[u32],
        shares: &[f64],
        (count, body): (u32, Option<RawBody>),
    ) -> Result<()> {
        let can_turn = |body: RawBody| RodSet::is_of(&body) && range::is_spin(&self.force, body.dimension());
        require(
            self.kind == 0 || self.kind == TORQUE && body.is_some_and(can_turn),
            "only a rod can take a torque, within ±8e6 N·m, and in 2-D about z",
        )?;
        check_force(&self.force)?;
        check_times(self.from, self.until)?;
        let is_shared = (shares.is_empty() || shares.len() == nodes.len()) && range::finite(shares);
        require(is_shared, "a load must have no shares, or one within ±1e18 for each node")?;
        check_node_list(nodes, count)
    }
}

fn baked_loads<'a>(file: &File<'a>) -> &'a [LoadRecord] {
    file.scene().get(LOADS)
}

pub(crate) fn write_loads<const D: usize>(
    loads: &[(usize, LoadDef<D>)],
    sections: &mut SectionWriter,
) -> Result<()> {
    sections.table(LOADS, loads, |out, index| {
        let (body, load) = &loads[index];
        let name = out.list(load.name.bytes());
        let nodes = out.list(load.nodes.iter().copied());
        let shares = out.list(load.shares.iter().copied());
        Ok(LoadRecord { name, nodes, shares, body: body_number(*body), ..load.record() })
    })
}

/// The bytes of the block of a plain load with so many nodes.
const fn block_size(nodes: u32) -> u64 {
    room(nodes, 8) + room(nodes, 4)
}

impl LoadState {
    pub(crate) const fn scene_needs<const KINDS: u32>(file: &File) -> Capacity {
        let mut records = file.scene().bytes(LOADS).as_chunks::<{ size_of::<LoadRecord>() }>().0;
        let loads = records.len() as u32;
        let mut extra = 0;
        while let [record, rest @ ..] = records {
            extra += block_size(Span::read(record, offset_of!(LoadRecord, nodes)).length / 4);
            records = rest;
        }
        let mut needs = Capacity { loads, ..Capacity::NONE }.with_extra(extra);
        if const { kinds::has(KINDS, kinds::PRESSURES) } {
            needs = needs.plus(pressure_needs(file));
        }
        if const { kinds::has(KINDS, kinds::GUIDES) } { needs.plus(guide_needs(file)) } else { needs }
    }

    /// Puts a load that has been [checked](LoadRecord::check) on a body.
    pub(crate) fn add<R: Real>(
        to: &mut Attach<Self>,
        body: u32,
        name: &[u8],
        record: &LoadRecord,
        (nodes, shares): (&[u32], &[f64]),
    ) -> Result<Handle<Load>> {
        let count = nodes.len() as u32;
        let block = to.claim(block_size(count))?;
        let equal = (R::ONE / R::of_count(count)).value();
        let mut carver = Carver(to.bodies.pool.get_mut(block));
        carver
            .take(count)
            .iter_mut()
            .enumerate()
            .for_each(|(at, own)| *own = *shares.get(at).unwrap_or(&equal));
        carver.take(count).copy_from_slice(nodes);
        let LoadRecord { kind, force, from, until, .. } = *record;
        to.table.insert(name, &Self { block, body, count, kind, force, from, until, ..Self::new_zeroed() })
    }

    pub(crate) fn is_guide(&self) -> bool {
        self.legs > 0
    }

    fn is_pressure(&self) -> bool {
        self.kind == PRESSURE && !self.is_guide()
    }

    pub(crate) fn set_pressure(&mut self, pressure: f64) -> Result<()> {
        check_pressure(pressure)?;
        require(self.is_pressure(), "this load is not a pressure")?;
        self.force[0] = pressure;
        Ok(())
    }

    pub(crate) fn set_force<const D: usize>(&mut self, force: [f64; D]) -> Result<()> {
        check_force(&force)?;
        require(!self.is_guide(), "a guide finds its own force, so only that of a plain load can be set")?;
        require(!self.is_pressure(), "this load is a pressure, which has no force to set")?;
        require(self.kind != TORQUE, "this load is a torque, which has no force to set")?;
        Vector(force).put(&mut self.force);
        Ok(())
    }

    /// The newtons with which a plain load acts at some time in the coming `step`.
    pub(crate) fn coming_force<R: Real>(&self, step: f64) -> f32 {
        let is_past = |moment, lead: f64| {
            range::finite(&[moment]) && self.age.since::<R>(moment) + R::of(lead) > R::ZERO
        };
        let acts =
            self.kind == 0 && !self.is_guide() && is_past(self.from, step) && !is_past(self.until, 0.0);
        if acts { V3::of(&self.force).length() } else { 0.0 }
    }

    /// Adds the force of a plain load to its nodes' forces.
    #[inline(always)]
    fn share_out<N: Number, const D: usize, const KINDS: u32>(&self, body: &mut ActiveBody<N, D, KINDS>) {
        let (force, (shares, nodes)) =
            (Vector::<N::Real, D>::of(&self.force), self.lists(body.others.get(self.block)));
        for (&share, &node) in shares.iter().zip(nodes) {
            let own = Vector::<N, D>::from_real(force * Real::of(share), body.units.force);
            body.overflow = body.overflow.flagging(own);
            if let Some(force) = body.arrays.nodes.force.get_mut(node as usize) {
                own.add_to(force);
            }
        }
    }

    /// Adds a torque to those on the nodes of a rod.
    #[inline(never)]
    fn turn<N: Number, const D: usize, const KINDS: u32>(&self, body: &mut ActiveBody<N, D, KINDS>) {
        let (shares, nodes) = self.lists(body.others.get(self.block));
        for (&share, &node) in shares.iter().zip(nodes) {
            if let Some(own) = body.node_turns().get_mut(node as usize) {
                own.torque = own.torque + Vector(self.force).map(|part| (part * share) as f32);
            }
        }
    }

    fn lists<'b>(&self, block: &'b [u8]) -> (&'b [f64], &'b [u32]) {
        let (shares, nodes) = block.split_at_checked(room(self.count, 8) as usize).unwrap_or_default();
        let count = self.count as usize;
        let shares = <[f64]>::ref_from_prefix_with_elems(shares, count).unwrap_or_default().0;
        (shares, <[u32]>::ref_from_prefix_with_elems(nodes, count).unwrap_or_default().0)
    }
}

impl Constraint for LoadState {
    type Item = Load;

    const TAG: Tag = LOADS;
    const SECTIONS: &[Tag] = &[LOADS, GUIDES, PRESSURES];
    const LIMIT: Limit = Limit::Loads;

    fn body(&self) -> u32 {
        self.body
    }

    fn block(&mut self) -> Option<&mut Block> {
        Some(&mut self.block)
    }

    fn block_size(&self, _number: NumberKind) -> u64 {
        if self.is_guide() {
            guide_size(self.count, self.legs)
        } else if self.is_pressure() {
            pressure_size(self.count)
        } else {
            block_size(self.count)
        }
    }

    fn kinds(&self) -> u32 {
        kinds::when(self.is_guide(), kinds::GUIDES) | kinds::when(self.is_pressure(), kinds::PRESSURES)
    }

    fn has_nan(&self, lists: &[u8], number: NumberKind) -> bool {
        number.has_wide_nan(self.as_bytes()) || number.has_wide_nan(lists)
    }

    fn is_steady<R: Real>(&self) -> bool {
        let is_past = |moment| !range::finite(&[moment]) || self.age.since::<R>(moment) > R::ZERO;
        !self.is_guide() && is_past(self.from) && is_past(self.until)
    }

    fn check_scene<const KINDS: u32>(file: &File) -> Result<u32> {
        for load in baked_loads(file) {
            load.check(
                file.slice(load.nodes),
                file.slice(load.shares),
                (baked_nodes(file, load.body), file.raw_body(load.body)),
            )?;
        }
        if const { kinds::has(KINDS, kinds::GUIDES) } {
            check_guides(file)?;
        }
        if const { kinds::has(KINDS, kinds::PRESSURES) } {
            check_pressures(file)?;
        }
        let has = |tag| file.scene().has(tag);
        Ok(kinds::when(has(GUIDES), kinds::GUIDES) | kinds::when(has(PRESSURES), kinds::PRESSURES))
    }

    fn add_scene<N: Number, const D: usize, const KINDS: u32>(
        file: &File,
        mut to: Attach<Self>,
    ) -> Result<()> {
        for load in baked_loads(file) {
            let lists = (file.slice(load.nodes), file.slice(load.shares));
            Self::add::<N::Real>(&mut to, load.body, file.bytes_at(load.name), load, lists)?;
        }
        if const { kinds::has(KINDS, kinds::PRESSURES) } {
            add_baked_pressures(file, &mut to)?;
        }
        if const { kinds::has(KINDS, kinds::GUIDES) } {
            add_baked_guides::<N, D>(file, &mut to)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn begin_step<N: Number, const D: usize, const KINDS: u32>(&self, bodies: &mut Bodies, clock: &Clock) {
        if const { kinds::has(KINDS, kinds::GUIDES) } && self.is_guide() {
            locate_on_path::<N, D>(self, bodies, clock, false);
        }
    }

    /// Adds its force to the nodes' forces, if it acts in the middle of this substep.
    #[inline(never)]
    fn add_forces<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        let since = |moment| self.age.since::<N::Real>(moment) + body.time * Real::HALF;
        if const { kinds::has(KINDS, kinds::GUIDES) } && self.is_guide() {
            steer(body, self);
        } else if since(self.from) >= Real::ZERO && since(self.until) < Real::ZERO {
            if const { kinds::has(KINDS, kinds::PRESSURES) } && self.is_pressure() {
                press(body, self);
            } else if body.is_thin() && self.kind == TORQUE {
                self.turn(body);
            } else {
                self.share_out(body);
            }
            body.pushed = true;
        }
        self.age.add(body.time);
    }
}
