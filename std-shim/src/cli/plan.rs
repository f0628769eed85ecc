//! `pliant plan`.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use pliant::{Baked, Error, NumberType, Outputs, PlanSettings, Result, Scene, check_writable};

use crate::console::Console;
use crate::view::{OUT_PICTURE, ViewFlags};

/// Find a path through a scene's waypoints, and drive a body along it
#[derive(Args)]
pub struct Plan {
    /// A scene (.toml) with a [[plan]]
    scene: PathBuf,
    /// The number type [default: as the scene says]
    #[arg(long, value_name = "f32|f64|fixed")]
    number: Option<NumberType>,
    /// The most threads that look for paths and step the bodies; no result changes [default: one for each
    /// core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Add each body's arrays to the JSON
    #[arg(long)]
    full: bool,
    /// Write a file, by its extension: .gif .png .obj .pvd .csv, or .pliant for a model that follows the
    /// path; may be repeated
    #[arg(long, value_name = "FILE")]
    out: Vec<PathBuf>,
    #[command(flatten)]
    view: ViewFlags,
}

impl Plan {
    pub fn execute(self, console: &mut Console) -> Result<()> {
        if !self.scene.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            let file = self.scene.display();
            return Err(Error::bad_input(format!("{file}: `plan` needs a scene (.toml) with a [[plan]]")));
        }
        let (models, others): (Vec<_>, Vec<_>) = self.out.iter().partition(|path| Baked::is_model_file(path));
        models.iter().try_for_each(|path| check_writable(path))?;
        let mut settings = PlanSettings::default();
        settings.outputs = Outputs::new(&others)?.with_view(self.view.view(&others, OUT_PICTURE)?)?;
        settings.threads = self.threads.map_or(0, NonZero::get);
        settings.arrays = self.full;
        let mut scene = Scene::from_file(&self.scene)?;
        scene.set_number(self.number.unwrap_or(scene.number()));

        let motion = scene.plan_with(&settings, console)?;
        console.warn(motion.warnings());
        // A model that cannot reach its goal is of no use to a game; the pictures show where it ended.
        let models = if motion.failure().is_none() { models } else { Vec::new() };
        models.iter().try_for_each(|path| motion.bake()?.write(path))?;
        if console.json {
            console.print(motion.to_json())?;
        } else {
            console.print(&motion)?;
            others
                .iter()
                .chain(&models)
                .try_for_each(|path| console.print(format_args!("wrote {}", path.display())))?;
        }
        motion.failure().cloned().map_or(Ok(()), Err)
    }
}
