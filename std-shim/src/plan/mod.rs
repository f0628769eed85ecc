//! Goal-directed motion, after Moss, Lin and Manocha, "Constraint-based Motion Synthesis for Deformable
//! Models". `docs/planning.md` is the manual.
//!
//! A `route` treats its body (the `agent`) as a point in the free `space` between `obstacle`s. It finds a way
//! on a `roadmap`, which `smoothing` and `wiggle` turn into a path. The core's guides then lead the body
//! along it, while the `executor` checks each step against the `limits`.

mod agent;
mod executor;
mod limits;
mod motion;
mod obstacle;
mod polyline;
mod roadmap;
mod route;
mod sampling;
mod smoothing;
mod space;
mod threads;
mod wiggle;

use std::time::Instant;

use glam::DVec3;
use serde_json::Value;

use self::executor::{Executor, duration};
use self::limits::LimitMonitor;
pub use self::motion::{Motion, PlanSummary};
use self::obstacle::Obstacle;
use self::route::{MAX_POINTS, Route};
use self::threads::Threads;
use crate::recording::Recording;
use crate::setup::{Guide, Setup};
use crate::{BakeSettings, Baked, Error, Outputs, Progress, Result, Scene, Silent, Simulation};

/// The settings of [`Scene::plan_with`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlanSettings {
    /// The files to write the accepted steps to. Default none.
    pub outputs: Outputs,
    /// The most threads that look for paths and step the bodies, which changes no result. Default 0, one for
    /// each core.
    pub threads: usize,
    /// Whether the summary has each body's arrays. Default no.
    pub arrays: bool,
}

impl Scene {
    /// Finds a path for each `[[plan]]`, and moves its body along it. A goal that is not reached is no error:
    /// see [`Motion::failure`].
    ///
    /// ```
    /// let scene: pliant::Scene = r#"
    ///     dimension = 2
    ///     body = [{ shape = { sphere = 0.1 }, model = "fem", nodes = 30, young = "50 kPa" }]
    ///     collider = [{ shape = { box = [0.2, 0.6] }, position = [0.6, 0] }]
    ///     plan = [{ waypoints = [[1.2, 0]], speed = 1 }]
    /// "#
    /// .parse()?;
    /// let motion = scene.plan()?;
    /// assert!(motion.plans()[0].reached);
    /// assert!((motion.summary().bodies[0].centroid[0] - 1.2).abs() < 0.02);
    /// # Ok::<(), pliant::Error>(())
    /// ```
    pub fn plan(&self) -> Result<Motion> {
        self.plan_with(&PlanSettings::default(), &mut Silent)
    }

    /// Does what [`Self::plan`] does with these settings, and reports its progress.
    pub fn plan_with(&self, settings: &PlanSettings, progress: &mut dyn Progress) -> Result<Motion> {
        if self.plans.is_empty() {
            return Err(Error::bad_input("the scene has no [[plan]]; add one with `waypoints`"));
        }
        settings.outputs.view.check(self.dimension)?;
        let mut setup = self.set_up_with(progress)?;
        let start = Instant::now();
        let threads = Threads::new(settings.threads);
        let colliders = Obstacle::colliders(self, &setup)?;
        let mut routes = self.routes(&mut setup, &colliders)?;
        self.plans.iter().try_for_each(|plan| LimitMonitor::new(plan, &setup, &colliders).map(drop))?;
        let mut failure = find_paths(&mut routes, threads, progress)?;
        let planning_seconds = start.elapsed().as_secs_f64();

        setup.guides = guides(&routes, MAX_POINTS);
        let mut simulation = Simulation::new(Baked::of(&setup, &BakeSettings::default(), Value::Null)?)?;
        simulation.set_threads(settings.threads);
        let steps = simulation.steps_in(routes.iter().map(duration).fold(0.0, f64::max));
        let recording = Recording::new(&simulation, steps, &settings.outputs)?;
        let monitors = self
            .plans
            .iter()
            .map(|plan| LimitMonitor::new(plan, &setup, &colliders))
            .collect::<Result<_>>()?;
        let mut executor = Executor::new((simulation, recording), (&mut routes, monitors), steps, threads);
        if failure.is_none() {
            failure = executor.run(progress)?.map(|(plan, what)| (plan, format!("it {what}")));
        }
        let warnings = executor.recording.write(&executor.simulation, &settings.outputs, progress)?;

        let summary =
            if settings.arrays { executor.simulation.full_summary() } else { executor.simulation.summary() };
        let plans: Vec<_> = (0..self.plans.len()).map(|plan| summarise(&executor, plan, &setup)).collect();
        let failure = failure.map(|(plan, why)| {
            Error::failed(
                self.plans[plan]
                    .place
                    .warning(format!("body `{}` cannot reach its goal: {why}", plans[plan].body)),
            )
        });
        let planning_seconds = planning_seconds + executor.planning_seconds;
        setup.guides = guides(&routes, 0);
        setup.seconds = summary.time;
        setup.warnings.extend(warnings);
        Ok(Motion { summary, plans, planning_seconds, failure, setup })
    }

    /// Makes a route for each plan. Bodies that have plans move, so they do not count as obstacles.
    fn routes(&self, setup: &mut Setup, colliders: &[Obstacle]) -> Result<Vec<Route<'_>>> {
        let still = setup
            .bodies
            .iter()
            .enumerate()
            .filter(|(index, _)| self.plans.iter().all(|plan| plan.body != *index));
        let bodies = still.filter_map(|(_, body)| Obstacle::body(body, &body.mesh.nodes));
        let obstacles: Vec<_> = colliders.iter().cloned().chain(bodies).collect();
        self.plans.iter().map(|plan| Route::new(plan, setup, obstacles.clone())).collect()
    }
}

/// Returns the first plan that has no path, and why.
fn find_paths(
    routes: &mut [Route],
    threads: Threads,
    progress: &mut dyn Progress,
) -> Result<Option<(usize, String)>> {
    for (plan, route) in routes.iter_mut().enumerate() {
        match route.find(threads, progress)? {
            Ok(path) => route.adopt(path),
            Err(reason) => return Ok(Some((plan, reason))),
        };
    }
    Ok(None)
}

/// The guide of each route that has a path, with room for another path of `reserve` points.
fn guides(routes: &[Route], reserve: usize) -> Vec<Guide> {
    let found = routes.iter().filter(|route| !route.path.is_empty());
    found.map(|route| Guide { path: route.path.clone(), reserve, ..route.agent.guide.clone() }).collect()
}

fn summarise(executor: &Executor, plan: usize, setup: &Setup) -> PlanSummary {
    let route = &executor.routes[plan];
    let state = executor.states[plan];
    PlanSummary {
        body: setup.bodies[route.spec.body].name.clone(),
        reached: state.arrived,
        path: route.ahead().iter().map(DVec3::to_array).collect(),
        replans: executor.replans[plan],
        max_volume_change: state.worst.volume_change,
        max_stress: route.spec.limits.stress.map(|_| state.worst.stress),
        max_energy: route.spec.limits.energy.map(|_| state.worst.energy),
        max_penetration: state.worst.penetration,
    }
}

/// The direction against gravity, or +y if there is none.
fn up(gravity: DVec3) -> DVec3 {
    (-gravity).normalize_or(DVec3::Y)
}
