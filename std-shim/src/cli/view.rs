//! The flags of every command that draws bodies.

use std::path::Path;

use clap::Args;
use pliant::{Camera, Error, Result, Section, View};

/// How `run`, `solve` and `plan` are asked for a picture.
pub const OUT_PICTURE: &str = "--out FILE.png or --out FILE.gif";

/// How pictures look at the bodies.
#[derive(Args, Default)]
pub struct ViewFlags {
    /// Look from here in pictures, in degrees: 0,0 is from +z, 90,0 from +x, and 0,90 from above
    #[arg(long, value_name = "AZIMUTH,ELEVATION", allow_hyphen_values = true)]
    camera: Option<Camera>,
    /// Cut the bodies open in pictures, across an axis and at a length such as z=5mm [default AT: their middle]
    #[arg(long, value_name = "x|y|z[=AT]")]
    section: Option<Section>,
}

impl ViewFlags {
    /// Fails if a flag is given and none of `files` is a picture. `cure` is the flag that asks for one.
    pub fn view(&self, files: impl IntoIterator<Item = impl AsRef<Path>>, cure: &str) -> Result<View> {
        let mut view = View::default();
        view.camera = self.camera;
        view.section = self.section;
        if view == View::default() {
            return Ok(view);
        }
        let flag = if self.section.is_some() { "--section" } else { "--camera" };
        if cfg!(not(feature = "pictures")) {
            return Err(Error::bad_input(format!(
                "{flag} is for pictures, which this build of Pliant cannot draw; build it with the feature `pictures`"
            )));
        }
        if !files.into_iter().any(|file| pliant::is_picture(file.as_ref())) {
            return Err(Error::bad_input(format!(
                "{flag} has no picture of the bodies to act on; add {cure}"
            )));
        }
        Ok(view)
    }
}
