//! Instances of bodies, and how their nodes move: explicitly, or [implicitly](implicit).
//!
//! Nothing here knows what acts on a body from outside. The layers above take an [`ActiveBody`](active::ActiveBody) and change its
//! forces or its velocities.

pub(crate) mod active;
pub(crate) mod arrays;
pub(crate) mod bodies;
pub(crate) mod clock;
mod explicit;
mod frame;
pub(crate) mod implicit;
pub(crate) mod layout;
pub(crate) mod limit;
pub(crate) mod pieces;
pub(crate) mod placement;
mod recovery;
pub(crate) mod reduced;
pub(crate) mod rigid;
pub(crate) mod state;
mod stiffening;
pub(crate) mod timing;
