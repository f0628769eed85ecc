//! `pliant calibrate`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::{Args, ValueEnum};
use pliant::{CalibrateSettings, Error, FitMethod, Progress, Result, check_writable};

use crate::bake::BakeFlags;
use crate::console::Console;
use crate::view::ViewFlags;

/// The shell's status for a command that an interrupt ended.
const INTERRUPTED: i32 = 130;

/// Fit masses and springs to the material, and bake the result
#[derive(Args)]
pub struct Calibrate {
    /// A scene (.toml), or a mesh file
    scene: PathBuf,
    /// The model to write
    #[arg(long, value_name = "FILE.pliant")]
    out: Option<PathBuf>,
    /// Draw the material beside the springs, before and after
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
    #[command(flatten)]
    view: ViewFlags,
    /// How to search
    #[arg(long, value_enum, default_value_t = Method::Gradient)]
    method: Method,
    /// The most steps of descent in each round, or the number of temperatures
    #[arg(long, value_name = "N", default_value_t = CalibrateSettings::default().iterations)]
    iterations: usize,
    /// Change all springs that point the same way by one factor
    #[arg(long)]
    tied: bool,
    /// Add no springs across neighbouring elements: cheaper to run, less accurate
    #[arg(long)]
    no_new_springs: bool,
    /// Fit stretching and shear only
    #[arg(long)]
    no_bending: bool,
    /// Fit the scene's own pins, loads and gravity too
    #[arg(long)]
    scene_loads: bool,
    /// Fit this many of the lowest natural frequencies too
    #[arg(long, value_name = "N", default_value_t = 0)]
    modes: usize,
    /// How much inner, border and corner nodes count
    #[arg(long, value_name = "A:B:C", default_value = "1:1:1", value_parser = weights)]
    weights: [f64; 3],
    /// The most threads to use; no result changes [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    #[command(flatten)]
    flags: BakeFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    /// Quasi-Newton descent, for up to thousands of nodes
    Gradient,
    /// Simulated annealing from the scene's seed, for up to a few hundred
    Anneal,
}

fn weights(text: &str) -> Result<[f64; 3], &'static str> {
    let numbers: Option<Vec<f64>> = text.split(':').map(|number| number.trim().parse().ok()).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("write three numbers, such as 1:3:15")
}

impl Calibrate {
    pub fn execute(self, console: &mut Console) -> Result<()> {
        self.picture.as_deref().map(check_picture).transpose()?;
        let view = self.view.view(&self.picture, "--picture FILE.png")?;
        let scene = self.flags.read_scene(&self.scene, self.out.as_deref())?;
        view.check(scene.dimension())?;
        let calibration = scene.calibrate(&self.settings(), &mut until_interrupted(console))?;
        let model = calibration.bake(&self.flags.settings(), console)?;
        console.warn(model.warnings());
        match &self.out {
            Some(path) => model.write(path)?,
            None if console.json => {}
            None => console.note("no model is written without --out FILE.pliant"),
        }
        self.picture.iter().try_for_each(|path| calibration.write_picture_with_view(path, &view))?;
        if console.json {
            return console.print(calibration.to_json());
        }
        console.print(calibration)?;
        self.out
            .iter()
            .chain(&self.picture)
            .try_for_each(|path| console.print(format_args!("wrote {}", path.display())))
    }

    fn settings(&self) -> CalibrateSettings {
        let mut settings = CalibrateSettings::default();
        settings.method = match self.method {
            Method::Gradient => FitMethod::Gradient,
            Method::Anneal => FitMethod::Anneal,
        };
        settings.iterations = self.iterations;
        settings.weights = self.weights;
        settings.modes = self.modes;
        settings.tied = self.tied;
        settings.new_springs = !self.no_new_springs;
        settings.bending = !self.no_bending;
        settings.scene_loads = self.scene_loads;
        settings.threads = self.threads.map_or(0, usize::from);
        settings
    }
}

/// Shows progress, and asks for a stop after one interrupt. A second ends the command at once.
fn until_interrupted(console: &mut Console) -> impl Progress {
    static STOP: AtomicBool = AtomicBool::new(false);
    let handler = ctrlc::set_handler(|| {
        if STOP.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED);
        }
    });
    if let Err(error) = handler {
        console.warn(&[format!("an interrupt will lose the fit: {error}")]);
    }
    |stage: &str, fraction: f64| {
        console.report(stage, fraction)?;
        if STOP.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

fn check_picture(path: &Path) -> Result<()> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        pliant::check_drawable(path)?;
        return check_writable(path);
    }
    Err(Error::bad_input(format!("{}: the name of the picture must end in .png", path.display())))
}
