//! From where a picture looks at the bodies, and where it cuts them open.

use std::str::FromStr;

use glam::DVec3;

use crate::{Error, Result, quantity};

/// A section that faces the camera by less than this cosine, about 1°, is seen edge on.
const MIN_FACING: f64 = 0.017;

/// How the pictures of a 3-D scene look at it. The default shows whole bodies from above and aside.
///
/// ```
/// let mut view = pliant::View::default();
/// view.camera = Some(pliant::Camera::new(-30.0, 15.0)?);
/// view.section = Some("z=5 mm".parse()?);
/// view.check(3)?;
/// # Ok::<(), pliant::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Where to look from. By default the camera faces the section, or else favours the bodies' longer side.
    pub camera: Option<Camera>,
    /// Where to cut the bodies open. Default nowhere.
    pub section: Option<Section>,
}

/// The direction from which a picture is taken, in parallel projection. As text it is `AZIMUTH,ELEVATION`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    azimuth: f64,
    elevation: f64,
}

/// A plane across an axis. What the bodies have on the camera's side of it is left out, and tools and
/// colliders stay whole. As text it is `x`, `y` or `z`, and then perhaps `=` and a length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    pub(super) axis: usize,
    pub(super) at: Option<f64>,
}

impl View {
    /// Fails if a scene of this `dimension` cannot be seen so, so that a long job can ask before it starts.
    pub fn check(&self, dimension: usize) -> Result<()> {
        if dimension == 2 && *self != Self::default() {
            return Err(Error::bad_input(
                "a 2-D scene is always drawn whole and face on; leave out the camera and the section",
            ));
        }
        let (Some(camera), Some(section)) = (self.camera, self.section) else { return Ok(()) };
        if camera.toward()[section.axis].abs() >= MIN_FACING {
            return Ok(());
        }
        let Camera { azimuth, elevation } = section.camera();
        Err(Error::bad_input(format!(
            "the camera sees the section across {} edge on; turn it, as to {azimuth},{elevation}, or leave it out",
            section.axis_name()
        )))
    }

    /// The camera that was given, or else the one that faces the section.
    pub(crate) fn chosen_camera(&self) -> Option<Camera> {
        self.camera.or(self.section.map(Section::camera))
    }
}

impl Camera {
    /// Both angles are in degrees. The azimuth turns about y: 0 looks from +z, and 90 from +x. The elevation
    /// is from −90, below, to 90, above.
    pub fn new(azimuth: f64, elevation: f64) -> Result<Self> {
        if !azimuth.is_finite() {
            return Err(Error::bad_input("the azimuth must be a finite number of degrees"));
        }
        if !(-90.0..=90.0).contains(&elevation) {
            return Err(Error::bad_input(
                "the elevation, which comes second, must be from -90 to 90 degrees",
            ));
        }
        Ok(Self { azimuth, elevation })
    }

    /// The unit vector from the scene to the camera.
    pub(super) fn toward(self) -> DVec3 {
        let (rise, level) = self.elevation.to_radians().sin_cos();
        level * self.right().cross(DVec3::Y) + rise * DVec3::Y
    }

    /// The unit vector that points right in the picture.
    pub(super) fn right(self) -> DVec3 {
        let (sine, cosine) = self.azimuth.to_radians().sin_cos();
        DVec3::new(cosine, 0.0, -sine)
    }
}

impl FromStr for Camera {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let degrees = |word: &str| word.trim().replace('−', "-").parse().ok();
        let angles = text.split_once(',').and_then(|(first, second)| degrees(first).zip(degrees(second)));
        let unfit = || Error::bad_input("write the azimuth and the elevation in degrees, such as -30,20");
        let (azimuth, elevation) = angles.ok_or_else(unfit)?;
        Self::new(azimuth, elevation)
    }
}

impl Section {
    /// Across x, through the middle of the bodies as the first picture of a file shows them.
    pub const X: Self = Self { axis: 0, at: None };
    /// The same across y.
    pub const Y: Self = Self { axis: 1, at: None };
    /// The same across z.
    pub const Z: Self = Self { axis: 2, at: None };

    /// Moves it to this coordinate of the world, in metres.
    pub fn at(self, coordinate: f64) -> Result<Self> {
        if !coordinate.is_finite() {
            return Err(Error::bad_input("the place of a section must be a finite length"));
        }
        Ok(Self { at: Some(coordinate), ..self })
    }

    pub(super) fn axis_name(self) -> char {
        ['x', 'y', 'z'][self.axis]
    }

    /// Looks from the positive side, and a little aside so that depth shows.
    fn camera(self) -> Camera {
        let (azimuth, elevation) = [(105.0, 12.0), (0.0, 70.0), (15.0, 12.0)][self.axis];
        Camera { azimuth, elevation }
    }
}

impl FromStr for Section {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (axis, at) = text.split_once('=').map_or((text, None), |(axis, at)| (axis, Some(at)));
        let section = match axis.trim() {
            "x" | "X" => Self::X,
            "y" | "Y" => Self::Y,
            "z" | "Z" => Self::Z,
            _ => return Err(Error::bad_input("write x, y or z, and perhaps a place, such as z=5mm")),
        };
        at.map_or(Ok(section), |at| section.at(quantity::length(at)?))
    }
}
