//! What `run`, `inspect` and `bake` take: a scene, a bare mesh or a baked model.

use std::path::{Path, PathBuf};

use pliant::{Baked, Error, NumberType, Result, Scene};

pub enum Input {
    Scene(Box<Scene>),
    Baked(Baked),
}

impl Input {
    /// `read_scene` reads whatever is not a baked model.
    pub fn read(
        path: &Path,
        read_scene: fn(PathBuf) -> Result<Scene>,
        number: Option<NumberType>,
    ) -> Result<Self> {
        if !Baked::is_model_file(path) {
            return Ok(Self::of_scene(read_scene(path.to_owned())?, number));
        }
        let baked = Baked::from_file(path)?;
        match number {
            Some(asked) if asked != baked.number() => Err(Error::bad_input(format!(
                "{}: baked for the number type {}, so it cannot be used as {asked}; leave out --number, or \
                 bake its scene again with --number {asked}",
                path.display(),
                baked.number()
            ))),
            _ => Ok(Self::Baked(baked)),
        }
    }

    pub fn of_scene(mut scene: Scene, number: Option<NumberType>) -> Self {
        scene.set_number(number.unwrap_or(scene.number()));
        Self::Scene(Box::new(scene))
    }
}

/// Refuses to write a result over the file that it comes from.
pub fn check_apart(input: &Path, output: &Path) -> Result<()> {
    match (input.canonicalize(), output.canonicalize()) {
        (Ok(first), Ok(second)) if first == second => {
            Err(Error::bad_input(format!("{}: this is the input; give --out another name", output.display())))
        }
        _ => Ok(()),
    }
}
