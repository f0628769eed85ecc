//! A path that planning has found, with all that the core needs to lead a body along it.

use glam::DVec3;

/// A guide. The fields that it shares with [`GuideDef`](pliant_core::define::GuideDef) mean the same.
#[derive(Clone, Debug)]
pub(crate) struct Guide {
    pub(crate) body: usize,
    pub(crate) path: Vec<DVec3>,
    /// The most points of another path that it may be given while it runs.
    pub(crate) reserve: usize,
    pub(crate) nodes: Vec<u32>,
    pub(crate) goal_node: Option<u32>,
    pub(crate) per_node: bool,
    pub(crate) on_ground: bool,
    pub(crate) speed: f64,
    pub(crate) threshold: f64,
    pub(crate) frequency: f64,
    pub(crate) max_force: f64,
}
