//! A run that leaves files: it keeps what they need while it steps, and writes them at its end.

mod appearance;
mod colouring;
mod force_plot;
mod frames;
mod meshes;
mod outputs;
mod pictures;
mod table;
#[cfg(test)]
mod tests;

use pliant_core::Report;

pub use self::colouring::Colouring;
use self::force_plot::ForcePlot;
use self::frames::Frames;
use self::outputs::Kind;
pub use self::outputs::Outputs;
use self::pictures::Painter;
use self::table::Table;
use crate::numerals::significant;
use crate::simulation::StrainWatch;
use crate::{Error, Progress, Result, Simulation};

/// The most updates of a node or an element in one run: about a day on a desktop core.
const MAX_WORK: f64 = 1e14;
/// The work between two reports of progress.
const WORK_PER_REPORT: f64 = 1e7;

/// What the files of a run need of its steps so far.
pub(crate) struct Recording {
    table: Option<Table>,
    plot: Option<ForcePlot>,
    frames: Frames,
}

impl Recording {
    /// Starts recording a run of about `steps` steps.
    pub(crate) fn new(simulation: &Simulation, steps: u64, outputs: &Outputs) -> Result<Self> {
        outputs.view.check(simulation.baked().header().dimension())?;
        let moves = outputs.has(Kind::Gif) || outputs.has(Kind::Pvd);
        let plot = || simulation.tool().map(|_| ForcePlot::default());
        Ok(Self {
            table: outputs.has(Kind::Csv).then(|| Table::new(simulation, steps)).transpose()?,
            plot: outputs.has(Kind::ForcePlot).then(plot).transpose()?,
            frames: Frames::new(simulation, steps, moves, outputs.colouring),
        })
    }

    /// Notes the moment that is `ahead` seconds into the coming step.
    fn note(&mut self, simulation: &Simulation, ahead: f64) {
        self.table.iter_mut().for_each(|table| table.add_row(simulation, ahead));
        self.plot.iter_mut().for_each(|plot| plot.add(simulation.tool().unwrap_or_default()));
    }

    /// Notes the present moment, which is after `steps`.
    pub(crate) fn add(&mut self, simulation: &Simulation, steps: u64) {
        self.note(simulation, 0.0);
        self.frames.add(simulation, steps);
    }

    /// Forgets everything after `steps`. Each step must have been added exactly once.
    pub(crate) fn rewind(&mut self, steps: u64) {
        self.table.iter_mut().for_each(|table| table.truncate(steps));
        self.frames.rewind(steps);
    }

    /// Writes the files, and returns what there is to warn of.
    pub(crate) fn write(
        &mut self,
        simulation: &Simulation,
        outputs: &Outputs,
        progress: &mut dyn Progress,
    ) -> Result<Vec<String>> {
        self.frames.finish(simulation);
        let painter = || Painter::new(simulation, outputs);
        outputs.files.iter().try_for_each(|(path, kind)| match kind {
            Kind::Gif => painter().write_animation(path, (&self.frames, simulation.step_size()), progress),
            Kind::Png => painter().write_still(path, simulation),
            Kind::Obj => meshes::write_surfaces(path, simulation),
            Kind::Pvd => meshes::write_series(path, simulation, &self.frames, progress),
            Kind::Csv => self.table.iter().try_for_each(|table| table.write(path)),
            Kind::ForcePlot => self.plot.iter().try_for_each(|plot| plot.write(path)),
        })?;
        Ok(outputs.view.section.map_or(Vec::new(), |_| painter().warnings(simulation, &self.frames)))
    }
}

impl Simulation {
    /// Takes `steps` steps and writes `outputs`. A body that goes non-finite ends the run there, with the
    /// files written; the report tells of it. A run of more than 10¹⁴ updates of a node or an element, or a
    /// table of more than 5·10⁷ numbers, is refused before it starts.
    pub fn record(&mut self, steps: u64, outputs: &Outputs, progress: &mut dyn Progress) -> Result<Report> {
        let work = self.work_per_step();
        check_length(steps, work)?;
        let mut recording = Recording::new(self, steps, outputs)?;
        let watched = recording.table.is_some() || recording.plot.is_some();
        let batch = if watched { 1 } else { ((WORK_PER_REPORT / work) as u64).max(1) };
        let mut strains = StrainWatch::new(self);
        let mut done = 0;
        let mut report = Report::default();
        while done < steps && report.non_finite == 0 {
            progress.proceed("simulating", done as f64 / steps as f64)?;
            let stride = recording.frames.stride;
            let count = batch.min(steps - done).min(stride - done % stride);
            let count = count.min(strains.interval - done % strains.interval);
            for _ in 1..if watched { self.ticks_per_step() } else { 1 } {
                let Some(ahead) = self.tick_path() else { break };
                recording.note(self, ahead);
            }
            report += self.step(count);
            done += count;
            recording.add(self, done);
            strains.look(self, done, done == steps);
        }
        let warnings = recording.write(self, outputs, progress)?;
        self.warn(warnings);
        Ok(report)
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
    if steps as f64 * work_per_step <= MAX_WORK {
        return Ok(());
    }
    let [asked, most] = [steps as f64, (MAX_WORK / work_per_step).floor()].map(|count| significant(count, 3));
    Err(Error::bad_input(format!(
        "a run of {asked} steps would take days; the limit for this world is {most}; shorten the run, or use \
         fewer nodes or a softer material"
    )))
}
