//! A scene all the way to a model, or to a running world.

mod reduce;
mod settle;

use serde_json::Value;

use crate::setup::Setup;
use crate::{BakeSettings, Baked, Progress, Result, Scene, Silent, Simulation};

impl Scene {
    /// Does all set-up, and lays the result out for the core.
    pub fn bake(&self, settings: &BakeSettings, progress: &mut dyn Progress) -> Result<Baked> {
        self.check_stiffness()?;
        let mut setup = self.set_up_with(progress)?;
        setup.warnings.extend(setup.bending_warnings());
        Baked::of_with(&setup, settings, Value::Null, progress)
    }

    /// Sets the scene up, ready to run.
    pub fn build(&self) -> Result<Simulation> {
        Simulation::new(self.bake(&BakeSettings::default(), &mut Silent)?)
    }
}

impl Baked {
    /// As [`Self::of`], after settling it if `settings` say so, and reducing the bodies that ask for it.
    pub(crate) fn of_with(
        setup: &Setup,
        settings: &BakeSettings,
        notes: Value,
        progress: &mut dyn Progress,
    ) -> Result<Self> {
        let mut ready = settings.settle.then(|| settle::settled(setup, progress)).transpose()?;
        if setup.bodies.iter().any(|body| body.reduce.is_some()) {
            reduce::reduce(ready.get_or_insert_with(|| setup.clone()), settings, progress)?;
        }
        Self::of(ready.as_ref().unwrap_or(setup), settings, notes)
    }
}
