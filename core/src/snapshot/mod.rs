//! Snapshots: all that bears on later steps, as a list of [items](item::Item) with tagged sections.
//! `docs/model-format.md` specifies them.
//!
//! An item is the world itself, or one place of a table. It holds what exists, and nothing that follows from that or
//! from the models. Sections with a lower-case tag are caches. With them a world repeats every bit; without them it
//! goes on from the same state.
//!
//! Each version is a [`Source`](item::Source) of such items, and one restorer takes them. All of it is compiled once.

mod body;
mod chunks;
pub(crate) mod hash;
mod item;
pub(crate) mod kernels;
mod records;
mod restore;
mod save;
mod version_1;
