//! `pliant run`.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use pliant::{
    BakeSettings, Baked, Colouring, Error, NumberType, Outputs, Result, Scene, Simulation, Summary, View,
};

use crate::console::Console;
use crate::input::{Input, check_apart};
use crate::view::{OUT_PICTURE, ViewFlags};

/// Where the built-in scene goes unless `--out` says.
const DEFAULT_OUTPUT: &str = "pliant.gif";
/// How long a model runs if it does not say.
const DEFAULT_SECONDS: f64 = 2.0;

/// Simulate a scene, a baked model or a bare mesh
#[derive(Args, Default)]
pub struct Run {
    /// A scene (.toml), a baked model (.pliant), or a mesh to drop on a floor [default: a built-in scene,
    /// written to pliant.gif]
    input: Option<PathBuf>,
    /// How long to simulate [default: as the scene says]
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// How many steps to take, in place of --seconds
    #[arg(long, value_name = "N", conflicts_with = "seconds")]
    steps: Option<u64>,
    /// The number type [default: as the scene says]
    #[arg(long, value_name = "f32|f64|fixed")]
    number: Option<NumberType>,
    /// Use no vector instructions; no result changes
    #[arg(long)]
    scalar: bool,
    /// The most threads that step the bodies; no result changes [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Fail if a step reports anything
    #[arg(long)]
    strict: bool,
    /// Add each body's arrays to the JSON
    #[arg(long)]
    full: bool,
    /// Write a file, by its extension: .gif .png .obj .pvd .csv; may be repeated
    #[arg(long, value_name = "FILE")]
    out: Vec<PathBuf>,
    /// Colour finite elements and voxels in pictures
    #[arg(long, alias = "color", value_name = "stress|volume|energy|level")]
    colour: Option<Colouring>,
    #[command(flatten)]
    view: ViewFlags,
    /// Plot the force on the hand against the depth of the scene's [tool]
    #[arg(long, value_name = "FILE.png")]
    plot: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0);
    seconds.ok_or("give a number of seconds, zero or more")
}

impl Run {
    pub fn execute(mut self, console: &mut Console) -> Result<()> {
        let can_draw = cfg!(feature = "pictures");
        if self.colour.is_some() && !can_draw {
            return Err(Error::bad_input(
                "--colour is for pictures, which this build of Pliant cannot draw; build it with the feature `pictures`",
            ));
        }
        if self.input.is_none() && self.out.is_empty() && !console.json && can_draw {
            self.out.push(DEFAULT_OUTPUT.into());
        }
        let view = self.view.view(&self.out, OUT_PICTURE)?;
        let outputs = self.plot.iter().try_fold(Outputs::new(&self.out)?, Outputs::with_force_plot)?;
        let outputs = self.colour.into_iter().fold(outputs, Outputs::coloured).with_view(view)?;
        self.out.extend(self.plot.take());
        let mut simulation = Simulation::new(self.model(&view, console)?)?;
        console.warn(simulation.baked().warnings());
        simulation.set_simd(!self.scalar);
        simulation.set_threads(self.threads.map_or(0, NonZero::get));
        let seconds = self.seconds.or(simulation.baked().seconds()).unwrap_or(DEFAULT_SECONDS);
        simulation.record(self.steps.unwrap_or(simulation.steps_in(seconds)), &outputs, console)?;
        console.warn(simulation.warnings());

        let summary = if self.full { simulation.full_summary() } else { simulation.summary() };
        if console.json {
            console.print(summary.to_json())?;
        } else {
            console.print(&summary)?;
            self.out.iter().try_for_each(|path| console.print(format_args!("wrote {}", path.display())))?;
        }
        self.judge(&summary, console)
    }

    fn model(&self, view: &View, console: &mut Console) -> Result<Baked> {
        let input = match &self.input {
            Some(path) => {
                self.out.iter().try_for_each(|output| check_apart(path, output))?;
                Input::read(path, Scene::from_file, self.number)?
            }
            None => Input::of_scene(Scene::built_in(), self.number),
        };
        match input {
            Input::Scene(scene) => {
                view.check(scene.dimension())?;
                scene.bake(&BakeSettings::default(), console)
            }
            Input::Baked(baked) => Ok(baked),
        }
    }

    fn judge(&self, summary: &Summary, console: &mut Console) -> Result<()> {
        if let Some(body) = summary.bodies.iter().find(|body| body.non_finite) {
            return Err(Error::failed(format!(
                "body `{}` went non-finite, and the run was stopped at step {}; look for a load or a speed \
                 that is far too large, or try --number f64",
                body.name, summary.steps
            )));
        }
        let remarks: Vec<_> = summary.report.iter().filter(|(_, count)| *count > 0).map(remark).collect();
        if self.strict && !remarks.is_empty() {
            return Err(Error::failed(remarks.join("\n")));
        }
        console.warn(&remarks);
        Ok(())
    }
}

fn remark(&(name, count): &(&str, u64)) -> String {
    let meaning = match name {
        "range_exceeded" => {
            ": a fixed-point value saturated; raise the body's `top_speed` or `reach`, or use f32"
        }
        "not_converged" => {
            ": an implicit solve gave up; shorten the step, use f64, or set `integrator = \"explicit\"`"
        }
        "contacts_dropped" => ": surfaces may have passed through each other; raise `contacts` in [capacity]",
        "cuts_stopped" => ": the room for cutting is used up; raise the body's `cut_reserve`",
        "tool_faults" => ": the tool's path jumped; slow it down, or raise its `max_speed`",
        "tool_overflow" => {
            ": a tool touched more than it has room for; press less deep, or use a coarser mesh or a smaller tool"
        }
        "deep_contacts" => {
            ": surfaces sank into each other or are tangled; shorten the step, use a finer mesh, or start them apart"
        }
        "inside_out" => {
            ": a part of a body stays inside out; make it stiffer or its mesh finer, or press it less"
        }
        "slowed" => {
            ": a step reached its bound on work and held bodies back; shorten the step, or raise `max_substeps` in \
             [capacity]"
        }
        "overstretched" => {
            ": a part of a body was strained beyond the range of its law, or a reduced body was bent or pressed beyond what \
             it was reduced for; load it less, or raise the `depth` of `reduce`"
        }
        "energy_gained" => {
            ": bodies gained energy that nothing gave them; shorten the step, use f64, or set \
             `integrator = \"explicit\"`"
        }
        _ => "",
    };
    format!("the steps reported `{name}` {count} time(s){meaning}")
}

#[test]
fn each_count_of_a_report_has_its_cure() {
    // A body that goes non-finite ends the run, with a message of its own.
    for (name, _) in pliant::core::Report::default().counts().filter(|&(name, _)| name != "non_finite") {
        assert!(remark(&(name, 1)).contains("; "), "{name}");
    }
}
