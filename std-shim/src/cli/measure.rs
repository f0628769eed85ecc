//! The flags with which `pliant solve` writes measurements.

use std::path::{Path, PathBuf};

use clap::Args;
use pliant::{Error, Instrument, MeasureSettings, Result, Scene, quantity};

use crate::console::Console;
use crate::solve::ModelFlags;

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Measurements, with --out FILE.csv")]
pub struct MeasureFlags {
    /// Where the markers are: at every node (the default), at the probes, or N scattered on the surface
    #[arg(long, value_name = "nodes|probes|N", value_parser = markers)]
    markers: Option<Instrument>,
    /// In place of markers, press the scene's tool in to this depth, such as 2mm
    #[arg(long, value_name = "DEPTH", value_parser = quantity::length, conflicts_with = "markers")]
    indent: Option<f64>,
    /// Add noise of this part of the readings' size, such as 0.1 or 10%
    #[arg(long, value_name = "PART", value_parser = quantity::ratio)]
    noise: Option<f64>,
    /// Of the noise and of scattered markers; by default the scene's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The body to measure, where there are several
    #[arg(long, value_name = "NAME")]
    body: Option<String>,
}

fn markers(text: &str) -> Result<Instrument, &'static str> {
    match text {
        "nodes" => Ok(Instrument::Nodes),
        "probes" => Ok(Instrument::Probes),
        _ => text.parse().map(Instrument::Scattered).map_err(|_| "write nodes, probes or a number"),
    }
}

pub fn is_table(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))
}

impl MeasureFlags {
    pub fn check(&self, tables: &[&PathBuf]) -> Result<()> {
        if tables.is_empty() && *self != Self::default() {
            return Err(Error::bad_input(
                "these flags describe measurements; add --out FILE.csv to write them",
            ));
        }
        Ok(())
    }

    pub fn write(
        &self,
        scene: &Scene,
        model: &ModelFlags,
        tables: &[&PathBuf],
        console: &mut Console,
    ) -> Result<()> {
        if tables.is_empty() {
            return Ok(());
        }
        let mut settings = MeasureSettings::default();
        settings.instrument = self.indent.map(Instrument::Indenter).or(self.markers).unwrap_or_default();
        settings.noise = self.noise.unwrap_or(0.0);
        settings.seed = self.seed;
        settings.body = self.body.clone();
        settings.large = model.large;
        settings.order = model.order();
        settings.threads = model.threads();
        let measurements = scene.measure(&settings, console)?;
        tables.iter().try_for_each(|path| measurements.write(path))
    }
}
