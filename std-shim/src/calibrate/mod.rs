//! Masses and springs that behave like the real material, after Deussen, Kobbelt and Tücke, "Using Simulated
//! Annealing to Obtain Good Nodal Approximations of Deformable Bodies".
//!
//! Each body is put on *rigs*: ways of holding it, each with loads and with the displacements that the
//! continuum has under them. A search then changes the constants of a *network* of springs until their
//! displacements agree, within a *budget* that keeps the substep from shrinking.

mod anneal;
mod body;
mod braces;
mod budget;
mod continuum;
mod descent;
mod gradient;
mod network;
mod picture;
mod rank_one;
mod references;
mod report;
mod rig;
mod search;
mod settings;
mod stress;
#[cfg(test)]
mod tests;

use std::path::Path;

use serde_json::json;

use self::body::{Fitted, Job};
use self::picture::Comparison;
pub(crate) use self::report::describe_note;
use self::report::percent;
pub use self::report::{BodyFit, Change};
pub use self::settings::{CalibrateSettings, FitMethod};
use crate::geometry::Solid;
use crate::meshing::MAX_NODES as MAX_SCENE_NODES;
use crate::picture::{SectionPlane, write_png};
use crate::scene::ModelKind;
use crate::setup::{Body, MEAN_OF_AXES, Setup, expected_nodes, poisson_of_springs_in};
use crate::{BakeSettings, Baked, Error, Progress, Result, Scene, Simulation, View};

/// The most substeps of a fitted body, as a multiple of those before.
const MAX_SUBSTEP_GROWTH: f64 = 1.5;
/// The rises in the bound on ω² that are tried in turn, until the substeps allow one. The first is just
/// under (4/3)², which rounds up to no more than 1.5 times any count of substeps but one.
const GROWTHS: [f64; 3] = [1.75, 1.3, 0.99];
const MAX_NODES: usize = 50_000;
/// Annealing keeps the whole compliance matrix, and its time grows with the cube of this.
const MAX_ANNEALED_UNKNOWNS: usize = 1500;
/// A fit is called poor above this error; or above half of it, if Poisson's ratio is this far off.
const POOR_ERROR: f64 = 0.08;
const POISSON_MARGIN: f64 = 0.04;

/// A scene whose bodies of springs are fitted to their materials.
#[derive(Clone, Debug)]
pub struct Calibration {
    setup: Setup,
    method: FitMethod,
    fits: Vec<BodyFit>,
    /// For each of `fits`, its body's place in the scene and what its picture shows.
    shown: Vec<(usize, Vec<Comparison>)>,
    interrupted: bool,
}

impl Scene {
    /// Fits the masses and springs of every solid of springs to its material.
    ///
    /// If `progress` asks for a stop while springs are being fitted, the best so far is returned.
    ///
    /// ```
    /// let scene: pliant::Scene = "
    ///     dimension = 2
    ///     body = [{ shape = { box = [0.1, 0.1] }, nodes = 25, young = '100 kPa' }]
    /// "
    /// .parse()?;
    /// let calibration = scene.calibrate(&Default::default(), &mut pliant::Silent)?;
    /// assert!(calibration.bodies()[0].error.after < 0.03);
    /// let model = calibration.bake(&Default::default(), &mut pliant::Silent)?;
    /// # Ok::<(), pliant::Error>(())
    /// ```
    pub fn calibrate(
        &self,
        settings: &CalibrateSettings,
        progress: &mut dyn Progress,
    ) -> Result<Calibration> {
        settings.check()?;
        self.check_stiffness()?;
        self.check_asked_nodes(settings.method)?;
        let given = self.set_up_with(progress)?;
        let annotate = |index: usize, error: Error| {
            self.bodies[index]
                .place
                .annotate(error.within(format_args!("body `{}`", given.bodies[index].name)))
        };
        let jobs = jobs(&given, settings);
        if jobs.is_empty() {
            return Err(Error::bad_input(
                "nothing can be calibrated: that takes a solid body with `model = \"springs\"` and a `young`",
            ));
        }
        for job in &jobs {
            let nodes = given.bodies[job.index].mesh.nodes.len();
            check_size(nodes, self.dimension, settings.method).map_err(|error| annotate(job.index, error))?;
        }
        let before = substeps(&given)?;
        let mut calibration = Calibration::of(given.clone(), settings.method);
        for job in &jobs {
            if !calibration.interrupted {
                calibration
                    .fit(job, before[job.index], progress)
                    .map_err(|error| annotate(job.index, error))?;
            }
        }
        calibration.warn_of_unfitted_bodies();
        Ok(calibration)
    }

    /// Spares the meshing of a body that is far too fine. A mesh may come out with fewer nodes than expected.
    fn check_asked_nodes(&self, method: FitMethod) -> Result<()> {
        let springs = self.bodies.iter().filter(|spec| spec.model == ModelKind::Springs);
        for spec in springs.filter(|spec| spec.material.young.is_some()) {
            let nodes = expected_nodes(spec) as usize;
            if (2 * most_nodes(self.dimension, method)..=MAX_SCENE_NODES).contains(&nodes) {
                let within =
                    |error: Error| spec.place.annotate(error.within(format_args!("body `{}`", spec.name)));
                check_size(nodes, self.dimension, method).map_err(within)?;
            }
        }
        Ok(())
    }
}

impl Calibration {
    fn of(mut setup: Setup, method: FitMethod) -> Self {
        setup.warnings.retain(|warning| !warning.contains(MEAN_OF_AXES));
        Self { setup, method, fits: Vec::new(), shown: Vec::new(), interrupted: false }
    }

    fn fit(&mut self, job: &Job, before: usize, progress: &mut dyn Progress) -> Result<()> {
        for growth in GROWTHS {
            let Fitted { mesh, mut fit, comparisons, interrupted } = job.run(growth, progress)?;
            self.setup.bodies[job.index].mesh = mesh;
            fit.substeps = Change { before, after: substeps(&self.setup)?[job.index] };
            self.interrupted = interrupted;
            let affordable = fit.substeps.after as f64 <= MAX_SUBSTEP_GROWTH * before as f64;
            if affordable || interrupted || growth < 1.0 {
                let remarks =
                    shortfalls(&self.setup.bodies[job.index], &fit, job.settings, affordable, interrupted);
                self.setup
                    .warnings
                    .extend(remarks.iter().map(|remark| format!("body `{}`: {remark}", fit.name)));
                self.fits.push(fit);
                self.shown.push((job.index, comparisons));
                break;
            }
        }
        Ok(())
    }

    fn warn_of_unfitted_bodies(&mut self) {
        for (index, body) in self.setup.bodies.iter().enumerate() {
            if self.shown.iter().all(|shown| shown.0 != index) {
                let reason = match solid_of_springs(body) {
                    Some(_) => "the fit was interrupted before its turn",
                    None => "it is not a solid of springs with a `young`",
                };
                self.setup.warnings.push(format!("body `{}` is left as it is: {reason}", body.name));
            }
        }
    }

    /// The bodies that were fitted, in the scene's order.
    pub fn bodies(&self) -> &[BodyFit] {
        &self.fits
    }

    /// Whether the fit was stopped early.
    pub fn interrupted(&self) -> bool {
        self.interrupted
    }

    /// What the user should know: a material that springs cannot match, say.
    pub fn warnings(&self) -> &[String] {
        &self.setup.warnings
    }

    /// The fitted scene, laid out for the core. Its notes keep the errors.
    pub fn bake(&self, settings: &BakeSettings, progress: &mut dyn Progress) -> Result<Baked> {
        Baked::of_with(&self.setup, settings, json!({ "calibration": self.note() }), progress)
    }

    /// Writes a PNG of the material beside the springs before and after, for the body that fits worst.
    pub fn write_picture(&self, path: impl AsRef<Path>) -> Result<()> {
        self.write_picture_with_view(path, &View::default())
    }

    /// As [`Self::write_picture`], with a camera or a section. A section that misses the body is an error.
    pub fn write_picture_with_view(&self, path: impl AsRef<Path>, view: &View) -> Result<()> {
        view.check(self.setup.dimension)?;
        let bodies = self.fits.iter().zip(&self.shown);
        let worst = bodies.max_by(|a, b| a.0.error.after.total_cmp(&b.0.error.after));
        let mut panels = Vec::new();
        if let Some((_, (body, comparisons))) = worst {
            let body = &self.setup.bodies[*body];
            let plane = SectionPlane::through(view, || picture::at_rest(body))?;
            panels.extend(comparisons.iter().flat_map(|comparison| comparison.panels(body, plane)));
        }
        panels.iter_mut().for_each(|panel| panel.camera = view.chosen_camera());
        write_png(path.as_ref(), &panels)
    }
}

fn solid_of_springs(body: &Body) -> Option<&Solid> {
    let has_material = body.material.is_some() && !body.mesh.simplices.is_empty();
    body.solid.as_ref().filter(|_| body.model == ModelKind::Springs && has_material)
}

fn jobs<'s>(setup: &'s Setup, settings: &'s CalibrateSettings) -> Vec<Job<'s>> {
    let job = |(index, body)| Some(Job { setup, index, solid: solid_of_springs(body)?, settings });
    setup.bodies.iter().enumerate().filter_map(job).collect()
}

fn most_nodes(dimension: usize, method: FitMethod) -> usize {
    if method == FitMethod::Anneal { MAX_ANNEALED_UNKNOWNS / dimension } else { MAX_NODES }
}

fn check_size(nodes: usize, dimension: usize, method: FitMethod) -> Result<()> {
    let limit = most_nodes(dimension, method);
    let cure = match method {
        FitMethod::Anneal => "use the gradient method, or fewer nodes",
        FitMethod::Gradient => "lower `nodes`, or raise `cell`",
    };
    if nodes <= limit {
        return Ok(());
    }
    Err(Error::bad_input(format!("its {nodes} nodes are over this method's limit of {limit}; {cure}")))
}

/// Each body's substeps, as the core counts them.
fn substeps(setup: &Setup) -> Result<Vec<usize>> {
    let settings = BakeSettings { skin: false, ..BakeSettings::default() };
    let world = Simulation::new(Baked::of(setup, &settings, json!(null))?)?;
    Ok(world.summary().bodies.iter().map(|body| body.substeps).collect())
}

fn shortfalls(
    body: &Body,
    fit: &BodyFit,
    settings: &CalibrateSettings,
    affordable: bool,
    interrupted: bool,
) -> Vec<String> {
    let own = poisson_of_springs_in(body.mesh.dimension);
    let error = percent(fit.error.after);
    let foreign = body.mesh.materials.iter().any(|material| (material.poisson - own).abs() > POISSON_MARGIN);
    let mut remarks = Vec::new();
    if interrupted {
        remarks.push("the fit was interrupted; these are the best springs so far".to_owned());
    } else if foreign && fit.error.after > POOR_ERROR / 2.0 {
        remarks.push(format!(
            "springs cannot match this material, and stay {error} off: they have a Poisson's ratio of \
             their own, {own:.2}; another takes a model of volumes, `fem` or `voxels`"
        ));
    } else if fit.error.after > POOR_ERROR {
        let restricted = settings.tied || !settings.new_springs;
        let cure =
            if restricted { "let every spring vary, and allow new ones" } else { "give it more `nodes`" };
        remarks.push(format!("these springs cannot match the material, and stay {error} off; {cure}"));
    }
    if settings.scene_loads && fit.scene.is_none() {
        remarks
            .push("the scene's pins and loads do not strain it, so they add nothing to the fit".to_owned());
    }
    if !affordable {
        remarks.push(format!("it now takes {} substeps, not {}", fit.substeps.after, fit.substeps.before));
    }
    remarks
}
