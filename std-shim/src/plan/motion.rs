//! What planning gives: the world at its last accepted step, and how each plan went.

use std::fmt;

use serde_json::{Value, json};

use crate::numerals::{counted, significant};
use crate::setup::Setup;
use crate::{BakeSettings, Baked, Error, Result, Summary};

/// How one `[[plan]]` went, in SI units. The largest values are those of the accepted steps.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlanSummary {
    /// The body's name.
    pub body: String,
    /// Whether it is at its goal.
    pub reached: bool,
    /// The path from where the goal node started. It is empty if none was found.
    pub path: Vec<[f64; 3]>,
    /// The times that it was rolled back and given another path.
    pub replans: usize,
    /// The largest relative change of volume: of one element, or of the mean over them if the plan limits
    /// that.
    pub max_volume_change: f64,
    /// Von Mises' stress, likewise. It is read only where the plan limits it.
    pub max_stress: Option<f64>,
    /// The body's elastic energy. It is read only where the plan limits it.
    pub max_energy: Option<f64>,
    /// The depth of a vertex of its hull in a collider or in another body.
    pub max_penetration: f64,
}

/// The outcome of [`Scene::plan`](crate::Scene::plan).
#[derive(Clone, Debug)]
pub struct Motion {
    pub(super) summary: Summary,
    pub(super) plans: Vec<PlanSummary>,
    pub(super) planning_seconds: f64,
    pub(super) failure: Option<Error>,
    /// The scene's set-up, with the guides as they ended.
    pub(super) setup: Setup,
}

impl Motion {
    /// The world at the last accepted step. Its `step_seconds` counts the rejected steps too.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// How each plan went, in the scene's order.
    pub fn plans(&self) -> &[PlanSummary] {
        &self.plans
    }

    /// The wall time spent finding paths.
    pub fn planning_seconds(&self) -> f64 {
        self.planning_seconds
    }

    /// Why and where a body did not reach its goal, as an error of kind [`Failed`](crate::ErrorKind::Failed).
    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
    }

    /// What set-up had to say.
    pub fn warnings(&self) -> &[String] {
        &self.setup.warnings
    }

    /// The scene with a guide for each path. Loaded into the core and stepped, it moves as it did here.
    pub fn bake(&self) -> Result<Baked> {
        Baked::of(&self.setup, &BakeSettings::default(), Value::Null)
    }

    /// The summary's fields, with `planning_seconds` and `plans`.
    pub fn to_json(&self) -> String {
        let plan = |plan: &PlanSummary| {
            let path: Vec<_> = plan.path.iter().map(|point| &point[..self.summary.dimension]).collect();
            let mut object = json!({
                "body": plan.body,
                "reached": plan.reached,
                "path": path,
                "replans": plan.replans,
                "max_volume_change": plan.max_volume_change,
                "max_penetration": plan.max_penetration,
            });
            for (key, value) in [("max_stress", plan.max_stress), ("max_energy", plan.max_energy)] {
                value.into_iter().for_each(|value| object[key] = value.into());
            }
            object
        };
        let mut object = self.summary.json();
        object["planning_seconds"] = self.planning_seconds.into();
        object["plans"] = self.plans.iter().map(plan).collect();
        object.to_string()
    }
}

/// The summary, and a line for each plan.
impl fmt::Display for Motion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nplanning took {} s", self.summary, significant(self.planning_seconds, 2))?;
        for plan in &self.plans {
            let points: Vec<_> = plan.path.iter().map(|&point| point.into()).collect();
            let length = super::polyline::arc_lengths(&points).pop().unwrap_or_default();
            let [length, change, depth] = [length, 100.0 * plan.max_volume_change, plan.max_penetration]
                .map(|value| significant(value, 3));
            write!(
                f,
                "\nplan of `{}`: goal {}; a path of {length} m, {}; volume change up to {change} %, penetration up to {depth} m",
                plan.body,
                if plan.reached { "reached" } else { "not reached" },
                counted(plan.replans, "replan"),
            )?;
        }
        Ok(())
    }
}
