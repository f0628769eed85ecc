//! Bodies and free colliders under one name, as the members of islands.

use super::state::State;
use crate::collision::surfaces::ContactWorld;
use crate::constraints::joints::definition::JointSide;

/// A body or a collider. Unlike the number of its proxy, this does not depend on the world's capacity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Member {
    Body(u32),
    Collider(u32),
}

impl Member {
    /// `None` for the world.
    pub(crate) fn of_side(side: JointSide) -> Option<Self> {
        match side {
            JointSide::Body(index) => Some(Self::Body(index as u32)),
            JointSide::Collider(index) => Some(Self::Collider(index as u32)),
            JointSide::World => None,
        }
    }

    pub(super) fn side(self) -> JointSide {
        JointSide::of(self.number())
    }

    pub(super) fn of_proxy(proxy: usize, contacts: &ContactWorld) -> Self {
        Self::at(proxy, contacts.first_collider())
    }

    /// The same, where the colliders' proxies begin at `first_collider`.
    pub(super) fn at(proxy: usize, first_collider: usize) -> Self {
        proxy.checked_sub(first_collider).map_or(Self::Body(proxy as u32), |at| Self::Collider(at as u32))
    }

    /// The number that records name it by. It is never zero.
    pub(super) fn number(self) -> u32 {
        match self {
            Self::Body(index) => 2 * index + 1,
            Self::Collider(index) => 2 * index + 2,
        }
    }
}

impl State<'_> {
    /// Every place of a body or a collider, whether or not it is in use.
    pub(super) fn all_members(&self) -> impl Iterator<Item = Member> + Clone + use<> {
        (0..self.capacity.bodies).map(Member::Body).chain((0..self.capacity.colliders).map(Member::Collider))
    }

    /// Whether a proxy is the first of an island.
    pub(super) fn leads_island(&self, proxy: u32) -> bool {
        self.contacts.proxies[proxy as usize].island == proxy
    }

    pub(super) fn members_of(&self, island: u32) -> impl Iterator<Item = Member> {
        self.contacts.island(island).map(|proxy| Member::of_proxy(proxy, &self.contacts))
    }

    /// Visits the members of an island, and may change anything but the islands.
    pub(super) fn each_member(&mut self, island: u32, mut visit: impl FnMut(&mut Self, Member)) {
        let mut proxy = island as usize;
        while let Some(next) = self.contacts.proxies.get(proxy).map(|own| own.next as usize) {
            visit(self, Member::of_proxy(proxy, &self.contacts));
            proxy = next;
        }
    }
}
