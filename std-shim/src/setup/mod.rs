//! From a scene's words to numbers: meshed bodies, and the nodes that its regions select.

mod description;

pub(crate) use description::*;
