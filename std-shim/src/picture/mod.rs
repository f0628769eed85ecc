//! Pictures of bodies and plots of numbers.
//!
//! A [`Frame`] or a [`Plot`] is plain data. `render` draws it, and is compiled only with the feature
//! `pictures`. Without that, `disabled` takes its place, so that callers need no `cfg` of their own.
#![cfg_attr(not(feature = "pictures"), allow(dead_code, reason = "only `render` reads frames and plots"))]

#[cfg(not(feature = "pictures"))]
mod disabled;
mod frame;
mod plot;
#[cfg(feature = "pictures")]
mod render;
mod section;
mod view;

use std::path::Path;

#[cfg(not(feature = "pictures"))]
pub(crate) use disabled::{write_gif, write_png};
pub(crate) use frame::{Figure, Frame, Mark, Obstacle, Paint};
pub(crate) use plot::{Plot, Series, Style};
#[cfg(feature = "pictures")]
pub(crate) use render::{write_gif, write_png};
pub(crate) use section::{Interior, SectionPlane};
pub use view::{Camera, Section, View};

use crate::{Error, Result};

/// Whether a file's name ends in `.png` or `.gif`.
pub fn is_picture(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["png", "gif"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// Fails if `path` names a picture and this build cannot draw, so that a long job can ask before it starts.
pub fn check_drawable(path: &Path) -> Result<()> {
    if is_picture(path) && cfg!(not(feature = "pictures")) { Err(cannot_draw(path)) } else { Ok(()) }
}

fn cannot_draw(path: &Path) -> Error {
    Error::bad_input("this build of Pliant cannot draw pictures; build it with the feature `pictures`")
        .within(path.display())
}
