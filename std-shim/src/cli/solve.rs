//! `pliant solve`.

use std::path::PathBuf;

use clap::Args;
use pliant::{Equilibrium, Error, Order, Result, Scene, SolveSettings, check_writable};

use crate::console::Console;
use crate::measure::{MeasureFlags, is_table};
use crate::view::{OUT_PICTURE, ViewFlags};

/// Find a scene's static equilibrium, and its natural frequencies
#[derive(Args)]
pub struct Solve {
    /// A scene (.toml)
    scene: PathBuf,
    #[command(flatten)]
    model: ModelFlags,
    /// Take colliders and other bodies into the equilibrium
    #[arg(long)]
    contact: bool,
    /// Add this many of the lowest natural frequencies
    #[arg(long, value_name = "N", default_value_t = 0)]
    modes: usize,
    /// Add each body's arrays to the JSON
    #[arg(long)]
    full: bool,
    /// Write a file, by its extension: .vtu .msh .obj .png .gif, or .csv for measurements; may be repeated
    #[arg(long, value_name = "FILE")]
    out: Vec<PathBuf>,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    measure: MeasureFlags,
}

/// How bodies are modelled in statics.
#[derive(Args)]
pub struct ModelFlags {
    /// Allow large displacements and rotations
    #[arg(long)]
    pub large: bool,
    /// 1 for the scene's own model, 2 for quadratic elements
    #[arg(long, value_name = "1|2", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=2))]
    order: u8,
    /// The most threads to use; no result changes [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
}

impl ModelFlags {
    /// The number of threads; zero means one for each core.
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }

    pub fn order(&self) -> Order {
        if self.order == 2 { Order::Quadratic } else { Order::Linear }
    }
}

impl Solve {
    pub fn execute(self, console: &mut Console) -> Result<()> {
        let mut settings = SolveSettings::default();
        settings.large = self.model.large;
        settings.order = self.model.order();
        settings.contact = self.contact;
        settings.modes = self.modes;
        settings.arrays = self.full;
        settings.threads = self.model.threads();
        let (tables, others): (Vec<_>, Vec<_>) = self.out.iter().partition(|path| is_table(path));
        others.iter().try_for_each(Equilibrium::check_extension)?;
        others.iter().try_for_each(|path| pliant::check_drawable(path))?;
        self.out.iter().try_for_each(|path| check_writable(path))?;
        if self.contact && !tables.is_empty() {
            return Err(Error::bad_input(
                "measurements are made without contact; leave out --contact, or the .csv file",
            ));
        }
        self.measure.check(&tables)?;
        let view = self.view.view(&self.out, OUT_PICTURE)?;
        let scene = Scene::from_file(&self.scene)?;
        view.check(scene.dimension())?;
        let equilibrium = scene.solve_with(&settings, console)?;
        console.warn(equilibrium.warnings());
        self.measure.write(&scene, &self.model, &tables, console)?;
        others.iter().try_for_each(|path| equilibrium.write_with_view(path, &view, console))?;
        if console.json {
            return console.print(equilibrium.to_json());
        }
        console.print(equilibrium)?;
        self.out.iter().try_for_each(|path| console.print(format_args!("wrote {}", path.display())))
    }
}
