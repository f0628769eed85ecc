//! Keeping the constraints of every kind in step with their bodies.

use super::constraint::{Attach, Constraint, is_linked};
use super::{Constraints, each_kind, each_table};
use crate::dynamics::bodies::Bodies;
use crate::dynamics::clock::Clock;
use crate::error::Result;
use crate::format::{File, Tag};
use crate::geometry::Anchor;
use crate::kinds;
use crate::number::Vector;
use crate::number::{Number, Real};
use crate::storage::{Block, Capacity, Others, Pool, Table};

impl<'a> Constraints<'a> {
    /// The room that those in a model's scene take.
    pub(crate) const fn scene_needs<const KINDS: u32>(file: &File) -> Capacity {
        let mut needs = Capacity::NONE;
        each_kind!(C => needs = needs.plus(C::scene_needs::<KINDS>(file)));
        needs
    }

    /// Whether a model's scene has any.
    pub(crate) const fn are_in(file: &File) -> bool {
        each_kind!(C => {
            let mut tags = C::SECTIONS;
            while let [tag, rest @ ..] = tags {
                if file.scene().has(*tag) {
                    return true;
                }
                tags = rest;
            }
        });
        false
    }

    /// Whether a section of a scene belongs to a kind of constraint.
    pub(crate) fn has_section(tag: Tag) -> bool {
        let mut is_known = false;
        each_kind!(C => is_known |= C::SECTIONS.contains(&tag));
        is_known
    }

    /// As [`Constraint::check_scene`].
    pub(crate) fn check_scene<const KINDS: u32>(file: &File) -> Result<u32> {
        let mut needed = 0;
        each_kind!(C => needed |= if const { is_linked::<C>(KINDS) } {
            C::check_scene::<KINDS>(file)?
        } else {
            kinds::when(file.scene().has(C::TAG), C::KIND)
        });
        Ok(needed)
    }

    /// As [`Constraint::add_scene`].
    pub(crate) fn add_scene<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        file: &File,
        bodies: &mut Bodies<'a>,
        clock: &Clock,
    ) -> Result<()> {
        each_table!(C, table = &mut self => if const { is_linked::<C>(KINDS) } {
            C::add_scene::<N, D, KINDS>(file, Attach { table, bodies, clock })?;
        });
        Ok(())
    }

    /// Removes one that is attached to a body. Returns its block, if it has one, or `None` if none is left.
    pub(crate) fn remove_one_of(&mut self, body: u32) -> Option<Option<Block>> {
        each_table!(C, table = &mut self => if let Some(mut own) = table.remove_first(|own| own.is_on(body)) {
            return Some(own.block().copied());
        });
        None
    }

    /// Follows the gap that a block has left in the pool.
    pub(crate) fn close_up(&mut self, released: Block) {
        each_table!(C, table = &mut self => table.iter_mut().filter_map(|(_, own)| own.block()).for_each(|block| block.close_up(released)));
    }

    /// Visits the embedded points that are attached to a body, each with the rest of the `pool`.
    pub(crate) fn each_anchor(
        &mut self,
        body: u32,
        pool: &mut Pool,
        visit: &mut dyn FnMut(&mut Anchor, Others),
    ) {
        each_table!(C, table = &mut self => for (_, own) in table.iter_mut().filter(|(_, own)| own.is_on(body)) {
            own.anchor().into_iter().for_each(|anchor| visit(anchor, pool.whole()));
            if let Some((lists, others)) = own.block().map(|block| pool.split(*block)) {
                own.each_listed_anchor(lists, body, &mut |anchor| visit(anchor, others));
            }
        });
    }

    /// Visits each mean force and torque, with the place of its body.
    #[inline(always)]
    pub(crate) fn each_mean_force<const KINDS: u32>(&mut self, mut visit: impl FnMut(u32, &mut [f64; 3])) {
        each_table!(C, table = &mut self => for (_, own) in table.iter_mut().filter(|_| const { is_linked::<C>(KINDS) }) {
            let body = own.body();
            own.mean_force().into_iter().for_each(|force| visit(body, force));
            if const { kinds::has(KINDS, kinds::JOINTS) } && let Some(torque) = own.mean_torque() {
                let mut wide = torque.values();
                visit(body, &mut wide);
                *torque = Vector::of(&wide);
            }
        });
    }

    /// Whether all that are attached to a body [are steady](Constraint::is_steady).
    pub(crate) fn are_steady<R: Real, const KINDS: u32>(&self, body: u32) -> bool {
        let mut all = true;
        each_table!(C, table = &self => if const { C::ACTS && is_linked::<C>(KINDS) } {
            all = all && table.iter().all(|own| !own.is_on(body) || own.is_steady::<R>());
        });
        all
    }

    /// Takes what a body has done to a [copy](Constraints::copy).
    pub(crate) fn take_back(&mut self, copy: &Constraints, body: u32) {
        each_table!(C, own = &mut self, theirs = &copy => own.take_from(theirs, |record| record.body() == body));
    }
}

/// Those in a table that are attached to a body.
#[inline(always)]
pub(super) fn of_body<'t, C: Constraint>(
    table: &'t mut Table<C::Item, C>,
    body: u32,
) -> impl Iterator<Item = &'t mut C> {
    table.iter_mut().map(|(_, own)| own).filter(move |own| own.body() == body)
}
