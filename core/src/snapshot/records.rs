//! The tags and the records of a snapshot that are not those of a constraint, a tool or a topology. An item's own
//! record is in the section with the item's tag.

use crate::collision::collider::ColliderState;
use crate::dynamics::state::{Factors, SleepTimer};
use crate::format::{Handling, Tag};
use crate::geometry::Geometry;
use crate::number::{Place, Wide};
use crate::storage::record;

/// The item of the world, whose record is its [`Clock`](crate::dynamics::clock::Clock).
pub(super) const WORLD: Tag = *b"WRLD";
/// The checksums of its models.
pub(super) const MODELS: Tag = *b"MODL";
/// The [caches](crate::collision::surfaces::ContactWorld::caches) of contact, and the place of the first collider among their proxies.
pub(super) const CONTACT_CACHES: [Tag; 4] = [*b"bprx", *b"cprx", *b"pair", *b"mnfd"];
pub(super) const FIRST_COLLIDER: Tag = *b"frst";
/// The [caches](crate::step::sleep::Sleepers::caches) of sleep.
pub(super) const SLEEP_CACHES: [Tag; 3] = [*b"bgrp", *b"cslp", *b"rstf"];

pub(super) const BODY: Tag = *b"BODY";
pub(super) const POSITIONS: Tag = *b"POSN";
pub(super) const VELOCITIES: Tag = *b"VELO";
/// A body's [`Clearances`], the points that are near colliders or stuck to them, and its implicit solver's memory.
pub(super) const CLEARANCES: Tag = *b"clrc";
pub(super) const NEAR_POINTS: Tag = *b"near";
pub(super) const SOLVER_MEMORY: Tag = *b"slvr";
/// Its [`EnergyAccount`](crate::dynamics::state::EnergyAccount).
pub(super) const ACCOUNT: Tag = *b"enrg";

pub(super) const COLLIDER: Tag = *b"COLL";
/// A constraint's block.
pub(super) const LISTS: Tag = *b"LIST";

record! {
    /// Each field is that of a [`BodyState`](crate::dynamics::state::BodyState).
    pub(super) struct StoredBody {
        pub(super) model: u32,
        pub(super) index: u32,
        pub(super) frame: Place,
        pub(super) frame_velocity: Place,
        pub(super) age: Wide,
        pub(super) handling: Handling,
        pub(super) material: Factors,
        pub(super) flags: u64,
        pub(super) sleep_timer: SleepTimer,
    }

    /// Each field is that of a [`BodyState`](crate::dynamics::state::BodyState).
    pub(super) struct Clearances {
        pub(super) clearance: f64,

        pub(super) near_colliders: u64,
    }

    /// Each field is that of a [`ColliderState`].
    pub(super) struct StoredCollider {
        pub(super) geometry: Geometry,
        pub(super) position: Place,
        pub(super) velocity: Place,
        pub(super) spin: [f64; 3],
        pub(super) mass: f64,
        pub(super) source: [u32; 2],
        pub(super) friction: f64,
        pub(super) restitution: f64,
        pub(super) force: [f64; 3],
        pub(super) torque: [f64; 3],
        pub(super) resting: [[f64; 3]; 2],
    }
}

/// Makes a record of the type `$To`, with the fields that a [`StoredBody`] shares with `$from`, and the `$others`.
macro_rules! with_body_fields {
    ($To:ident, $from:expr, $($others:tt)*) => {
        $To {
            model: $from.model,
            index: $from.index,
            frame: $from.frame,
            frame_velocity: $from.frame_velocity,
            age: $from.age,
            handling: $from.handling,
            material: $from.material,
            $($others)*
        }
    };
}
pub(super) use with_body_fields;

/// The same for the fields of a [`StoredCollider`].
macro_rules! with_collider_fields {
    ($To:ident, $from:expr $(, $($others:tt)*)?) => {
        $To {
            geometry: $from.geometry,
            position: $from.position,
            velocity: $from.velocity,
            spin: $from.spin,
            mass: $from.mass,
            source: $from.source,
            friction: $from.friction,
            restitution: $from.restitution,
            force: $from.force,
            torque: $from.torque,
            resting: $from.resting,
            $($($others)*)?
        }
    };
}
pub(super) use with_collider_fields;

impl StoredCollider {
    pub(super) fn of(collider: &ColliderState) -> Self {
        with_collider_fields!(Self, collider)
    }

    pub(super) fn to_state(self, root_friction: f64) -> ColliderState {
        with_collider_fields!(ColliderState, self, root_friction, aside: [[0.0; 3]; 2])
    }
}
