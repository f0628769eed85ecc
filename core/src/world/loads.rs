//! Loads: a given force, shared among nodes.

use zerocopy::{FromBytes, FromZeros};

use super::substep::Substep;
use super::{Body, World};
use crate::define::LoadDef;
use crate::error::{Error, Limit, Result, require};
use crate::model::Capacity;
use crate::model::format::LoadRecord;
use crate::number::{Number, Real, Vector, Wide, range};
use crate::storage::{Block, Carver, Handle, record, room};

/// What the [`Handle`] of a load or of a guide names.
#[derive(Debug)]
pub enum Load {}

record! {
    pub(super) struct LoadState {
        /// Each node's share, then its number; or a guide's course.
        pub(super) block: Block,
        pub(super) body: u32,
        pub(super) count: u32,
        /// Of a guide's path; zero for a plain load.
        pub(super) legs: u32,
        unused: u32,
        /// For a guide: its lasting acceleration, and its last force.
        pub(super) force: [f64; 3],
        pub(super) age: Wide,
        from: f64,
        until: f64,
    }
}

impl LoadState {
    pub(super) fn block_size(&self) -> u64 {
        if self.legs == 0 {
            Capacity::load_size(self.count)
        } else {
            Capacity::guide_size(self.count, self.legs)
        }
    }

    /// Whether it will do what it does now for ever.
    pub(super) fn is_steady<R: Real>(&self) -> bool {
        let is_past = |moment| !range::finite(&[moment]) || self.age.since::<R>(moment) > R::ZERO;
        self.legs == 0 && is_past(self.from) && is_past(self.until)
    }

    fn lists<'b>(&self, block: &'b [u8]) -> (&'b [f64], &'b [u32]) {
        let (shares, nodes) = block.split_at_checked(room(self.count, 8) as usize).unwrap_or_default();
        let count = self.count as usize;
        let shares = <[f64]>::ref_from_prefix_with_elems(shares, count).unwrap_or_default().0;
        (shares, <[u32]>::ref_from_prefix_with_elems(nodes, count).unwrap_or_default().0)
    }
}

impl<N: Number, const D: usize, const KINDS: u32> Substep<'_, '_, N, D, KINDS> {
    /// Adds a load to its nodes' forces, if it acts in the middle of this substep.
    #[inline(never)]
    pub(super) fn bear(&mut self, load: &mut LoadState) {
        let since = |moment| load.age.since::<N::Real>(moment) + self.time * Real::HALF;
        if const { KINDS & crate::kinds::GUIDES != 0 } && load.legs > 0 {
            self.steer(load);
        } else if since(load.from) >= Real::ZERO && since(load.until) < Real::ZERO {
            let (force, (shares, nodes)) =
                (Vector::<N::Real, D>::of(&load.force), load.lists(self.others.get(load.block)));
            for (&share, &node) in shares.iter().zip(nodes) {
                let own = Vector::<N, D>::from_real(force * Real::of(share), self.units.force);
                self.watch = self.watch.watching(own);
                if let Some(force) = self.arrays.nodes.force.get_mut(node as usize) {
                    own.add_to(force);
                }
            }
            self.pushed = true;
        }
        load.age.add(self.time);
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Puts a load on a body.
    pub fn add_load(&mut self, body: Handle<Body>, load: &LoadDef<D>) -> Result<Handle<Load>> {
        let record = load.record();
        record.check(load.nodes, load.shares, self.node_count(body)?)?;
        self.insert_load(body, load.name.as_bytes(), &record, (load.nodes, load.shares))
    }

    pub(super) fn insert_load(
        &mut self,
        body: Handle<Body>,
        name: &[u8],
        record: &LoadRecord,
        (nodes, shares): (&[u32], &[f64]),
    ) -> Result<Handle<Load>> {
        self.outside.loads.vacancy()?;
        let count = nodes.len() as u32;
        let block = self.pool.claim(Capacity::load_size(count)).ok_or(Error::Full(Limit::Extra))?;
        let (equal, mut carver) =
            ((N::Real::ONE / Real::of_count(count)).value(), Carver(self.pool.get_mut(block)));
        carver
            .take(count)
            .iter_mut()
            .enumerate()
            .for_each(|(at, own)| *own = *shares.get(at).unwrap_or(&equal));
        carver.take(count).copy_from_slice(nodes);
        let LoadRecord { force, from, until, .. } = *record;
        let load = LoadState {
            block,
            body: body.index() as u32,
            count,
            force,
            from,
            until,
            ..LoadState::new_zeroed()
        };
        self.outside.loads.insert(name, &load)
    }

    /// Takes a load off.
    pub fn remove_load(&mut self, load: Handle<Load>) -> Result<()> {
        let block = self.outside.loads.remove(load)?.block;
        self.release(block);
        Ok(())
    }

    /// The first load of that name.
    pub fn find_load(&self, name: &str) -> Result<Handle<Load>> {
        self.outside.loads.find(name)
    }

    /// Changes a load's total force, in newtons.
    pub fn set_load(&mut self, load: Handle<Load>, force: [f64; D]) -> Result<()> {
        require(range::finite(&force), "a load's force")?;
        require(self.outside.loads.get(load)?.legs == 0, "a force for a guide")?;
        Vector(force).put(&mut self.outside.loads.get_mut(load)?.force);
        self.rouse();
        Ok(())
    }
}
