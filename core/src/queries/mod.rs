//! Questions to a world between its steps: measures, rays, nearest points and contacts.

pub(crate) mod contacts;
pub(crate) mod measures;
pub(crate) mod nearest;
pub(crate) mod rays;
mod render_mesh;
