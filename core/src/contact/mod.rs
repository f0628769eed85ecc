//! Contact between a body's points and colliders of plain shapes. The [`crowd`] has all other contact.
//!
//! A point is a node, or a vertex of the hull that lies between nodes. Contact is speculative: a point
//! may close its gap to a convex collider within a substep and no more, so it never passes through,
//! however thin the collider and however fast the point.

pub(crate) mod crowd;
mod nearby;
mod obstacle;
mod response;

pub(crate) use nearby::Nearby;
pub(crate) use obstacle::Obstacle;
pub(crate) use response::{Grips, Pace, Recoil};
