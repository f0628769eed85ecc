//! A run that leaves files: it keeps what they need while it steps, and writes them at its end.

mod force_plot;
mod frames;
mod look;
mod meshes;
mod pictures;
mod table;

use std::path::{Path, PathBuf};

use pliant_core::Report;

use self::force_plot::ForcePlot;
use self::frames::Frames;
use self::table::Table;
use crate::numerals::significant;
use crate::{Error, Progress, Result, Simulation, check_writable};

/// The most updates of a node or an element in one run: about a day on a desktop core.
const MOST_WORK: f64 = 1e14;
/// The work between two reports of progress.
const WORK_PER_REPORT: f64 = 1e7;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Gif,
    Png,
    Obj,
    Pvd,
    Csv,
    ForcePlot,
}

const KINDS: &[(&str, Kind)] =
    &[("gif", Kind::Gif), ("png", Kind::Png), ("obj", Kind::Obj), ("pvd", Kind::Pvd), ("csv", Kind::Csv)];

/// The files that a run is to leave, each of the kind that its extension names.
///
/// | | |
/// |---|---|
/// | `.gif` | the motion, in at most 300 frames |
/// | `.png` | the last moment |
/// | `.obj` | the surfaces at the last moment |
/// | `.pvd` | a series for ParaView, of `.vtu` files in a folder beside it |
/// | `.csv` | a row for each step: time, energies, probes and the tool. A tool with a `rate` gives a row for each tick |
#[derive(Clone, Default)]
pub struct Outputs(Vec<(PathBuf, Kind)>);

impl Outputs {
    /// Fails if a kind is unknown or a file could not be written, so that no long run is lost to that.
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        paths.into_iter().map(|path| Self::checked(path.as_ref())).collect::<Result<_>>().map(Self)
    }

    /// Adds a `.png` of the force on the hand against the depth of the scene's tool.
    pub fn with_force_plot(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Error::bad_input("a plot is written as .png").within(path.display()));
        }
        if self.0.iter().any(|(other, _)| other == path) {
            return Err(Error::bad_input("the plot needs a file of its own").within(path.display()));
        }
        check_writable(path)?;
        self.0.push((path.to_owned(), Kind::ForcePlot));
        Ok(self)
    }

    fn checked(path: &Path) -> Result<(PathBuf, Kind)> {
        let extension = path.extension().unwrap_or_default();
        let Some(&(_, kind)) = KINDS.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)) else {
            let cure = "a run is written as .gif, .png, .obj, .pvd or .csv";
            return Err(Error::bad_input(cure).within(path.display()));
        };
        check_writable(path)?;
        if kind == Kind::Pvd {
            meshes::check_series(path)?;
        }
        Ok((path.to_owned(), kind))
    }

    fn has(&self, kind: Kind) -> bool {
        self.0.iter().any(|&(_, own)| own == kind)
    }
}

impl std::fmt::Debug for Outputs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.0.iter().map(|(path, _)| path)).finish()
    }
}

impl Simulation {
    /// Takes `steps` steps and writes `outputs`. A body that goes non-finite ends the run there, with the
    /// files written; the report tells of it. A run of more than 10¹⁴ updates of a node or an element, or a
    /// table of more than 5·10⁷ numbers, is refused before it starts.
    pub fn record(&mut self, steps: u64, outputs: &Outputs, progress: &mut dyn Progress) -> Result<Report> {
        let work = self.work_per_step();
        check_length(steps, work)?;
        let mut table = outputs.has(Kind::Csv).then(|| Table::new(self, steps)).transpose()?;
        let mut frames = Frames::new(self, steps, outputs.has(Kind::Gif) || outputs.has(Kind::Pvd));
        let mut plot = outputs.has(Kind::ForcePlot).then(|| self.tool().map(|_| ForcePlot::default())).transpose()?;
        let watched = table.is_some() || plot.is_some();
        let batch = if watched { 1 } else { ((WORK_PER_REPORT / work) as u64).max(1) };
        let (mut done, mut report) = (0, Report::default());
        while done < steps && report.non_finite == 0 {
            progress.proceed("simulating", done as f64 / steps as f64)?;
            let count = batch.min(steps - done).min(frames.stride - done % frames.stride);
            for _ in 1..if watched { self.ticks_per_step() } else { 1 } {
                let Some(ahead) = self.tick_path() else { break };
                self.note(ahead, &mut table, &mut plot);
            }
            report += self.step(count);
            done += count;
            self.note(0.0, &mut table, &mut plot);
            if done % frames.stride == 0 || done == steps || report.non_finite > 0 {
                frames.add(self);
            }
        }
        for (path, kind) in &outputs.0 {
            match kind {
                Kind::Gif => pictures::write_animation(path, self, &frames, progress),
                Kind::Png => pictures::write_still(path, self),
                Kind::Obj => meshes::write_surfaces(path, self),
                Kind::Pvd => meshes::write_series(path, self, &frames, progress),
                Kind::Csv => table.iter().try_for_each(|table| table.write(path)),
                Kind::ForcePlot => plot.iter().try_for_each(|plot| plot.write(path)),
            }?;
        }
        Ok(report)
    }

    /// Notes the moment that is `ahead` seconds into the coming step.
    fn note(&self, ahead: f64, table: &mut Option<Table>, plot: &mut Option<ForcePlot>) {
        table.iter_mut().for_each(|table| table.add_row(self, ahead));
        plot.iter_mut().for_each(|plot| plot.add(self.tool().unwrap_or_default()));
    }

    /// Updates of a node or an element, counting what a step and a substep cost by themselves.
    fn work_per_step(&self) -> f64 {
        const OVERHEAD: f64 = 100.0;
        let bodies = self.summary().bodies.into_iter();
        bodies.fold(OVERHEAD, |work, body| {
            work + body.substeps as f64 * (OVERHEAD + (body.nodes + body.springs + body.elements) as f64)
        })
    }
}

fn check_length(steps: u64, work_per_step: f64) -> Result<()> {
    if steps as f64 * work_per_step <= MOST_WORK {
        return Ok(());
    }
    let [asked, most] =
        [steps as f64, (MOST_WORK / work_per_step).floor()].map(|count| significant(count, 3));
    Err(Error::bad_input(format!(
        "a run of {asked} steps would take days; the limit for this world is {most}; shorten the run, or use \
         fewer nodes or a softer material"
    )))
}
