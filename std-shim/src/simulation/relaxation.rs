//! Running a scene to rest against a drag, which is dynamic relaxation.
//!
//! A drag stops best the motions whose frequency is about half of it, so it starts high, and is halved whenever the motion
//! has stopped dying away.

use glam::DVec3;

use super::Simulation;
use crate::scene::ModelKind;
use crate::setup::Setup;
use crate::{BakeSettings, Baked, Error, NumberType, Progress, Result, Summary};

/// A scene is at rest once it sleeps, or once its kinetic energy stays below this part of the highest.
const SETTLED: f64 = 1e-14;
/// Motion has died down once its kinetic energy is below this part of the highest.
const DIED_DOWN: f64 = 1e-6;
/// The same in a scene that may have slender or hinged parts, whose last creep is slow and far.
const DIED_DOWN_IF_SLENDER: f64 = 1e-11;
/// The seconds of a stage, times its drag. The drag takes all but e⁻⁶ of the energy of a vibration in that.
const STAGE: f64 = 6.0;
/// The motion is dying away if a stage leaves less than this part of the kinetic energy.
const DYING: f64 = 0.05;
/// What moves by more than its size in a second keeps its drag for so many stages, so that it lands gently.
const STAGES_OF_A_FALL: u32 = 8;
/// The least drag in 1/s, and the most seconds that are run. Bodies larger than a metre are given more time.
const LEAST_DRAG: f64 = 1.0;
const LONGEST: f64 = 40.0;
/// Free colliders have no drag. Beside bodies they are slowed for at most so many seconds of a stage, since
/// that keeps them awake.
const SLOWING: f64 = 1.0;
/// The most viscosity over stiffness, in seconds. More would only delay rest. With none, a body would take other
/// substeps than its model does, and those decide how far its contacts give.
const LONGEST_RETARDATION: f64 = 0.1;

/// The scene in `f64`, with nothing that has a velocity, and without what only delays rest.
pub(crate) fn stilled(setup: &Setup) -> Setup {
    let mut still = Setup { number: NumberType::F64, tools: Vec::new(), guides: Vec::new(), ..setup.clone() };
    for collider in &mut still.colliders {
        collider.velocity = DVec3::ZERO;
        collider.spin = DVec3::ZERO;
        collider.restitution = 0.0;
    }
    for joint in &mut still.joints {
        joint.spec.motor.speed = 0.0;
        joint.spec.break_force = None;
    }
    for body in &mut still.bodies {
        body.sleep = true;
        body.cuts.clear();
        body.velocity = DVec3::ZERO;
        body.spin = DVec3::ZERO;
        body.damping = body.damping.filter(|&rate| rate > 0.0);
        body.restitution = 0.0;
        if let Some(material) = body.material {
            body.meshing.viscosity = body.meshing.viscosity.min(LONGEST_RETARDATION * material.young);
        }
        for spring in &mut body.mesh.springs {
            spring.damping = spring.damping.min(LONGEST_RETARDATION * spring.stiffness.abs());
        }
    }
    still
}

impl Simulation {
    /// A [`stilled`] scene before its first step. Only a rod needs its render mesh, to tell how it has turned.
    pub(crate) fn of_still(still: &Setup) -> Result<Self> {
        let skin = still.bodies.iter().any(|body| body.model == ModelKind::Rod);
        Self::new(Baked::of(still, &BakeSettings { skin, ..Default::default() }, Default::default())?)
    }

    /// Runs a [`stilled`] scene until it rests, and puts its free colliders where they do. Motion of
    /// under `noise` times a body's size in a second counts as rest, once it has died down to that. `threads` are as in
    /// [`Simulation::set_threads`].
    pub(crate) fn at_rest(
        still: &mut Setup,
        noise: f64,
        threads: usize,
        progress: &mut dyn Progress,
    ) -> Result<Self> {
        let mut simulation = Self::of_still(still)?;
        simulation.set_threads(threads);
        Relaxation::new(still, &mut simulation).run(noise, progress)?;
        let colliders = still.colliders.iter_mut().zip(simulation.pose().obstacles);
        for (free, now) in colliders.filter(|(own, _)| own.mass.is_some()) {
            free.position = now.position;
            free.rotation = now.rotation;
        }
        Ok(simulation)
    }
}

/// A stilled scene on its way to rest.
struct Relaxation<'s> {
    still: &'s Setup,
    simulation: &'s mut Simulation,
    /// The indices of the free colliders.
    free: Vec<usize>,
    /// The diagonal of each body's bounds, in metres.
    sizes: Vec<f64>,
    /// How many times longer than small bodies its largest one takes to fall by its size.
    slowness: f64,
}

impl<'s> Relaxation<'s> {
    fn new(still: &'s Setup, simulation: &'s mut Simulation) -> Self {
        let free = (0..still.colliders.len()).filter(|&at| still.colliders[at].mass.is_some()).collect();
        let bodies = simulation.brief_summary().bodies;
        let sizes: Vec<_> =
            bodies.iter().map(|body| DVec3::from(body.max).distance(body.min.into())).collect();
        let slowness = sizes.iter().copied().fold(1.0, f64::max).sqrt();
        Self { still, simulation, free, sizes, slowness }
    }

    fn run(mut self, noise: f64, progress: &mut dyn Progress) -> Result<()> {
        let mut drag = STAGE * self.simulation.brief_summary().substeps.max(1) as f64 / self.still.step;
        self.simulation.set_drag(drag);
        let (mut before, mut highest, mut stages_at_this_drag) = (0.0, self.move_pins(drag, progress)?, 0);
        loop {
            let done = share_done(before, highest);
            self.take_stage(drag, &mut || progress.proceed("settling", done))?;
            let now = self.simulation.brief_summary();
            let energy = self.kinetic_energy(&now);
            if now.bodies.iter().any(|body| body.non_finite) {
                return Err(self.failure(&now));
            }
            let of_noise = self.energy_at(noise, &now);
            let died_down =
                if self.still.engine_feature().is_some() { DIED_DOWN_IF_SLENDER } else { DIED_DOWN };
            let settled = (SETTLED * highest).max(of_noise.min(died_down * highest));
            if self.is_asleep() || stages_at_this_drag > 0 && energy.max(before) <= settled {
                return Ok(());
            }
            if now.time > LONGEST * self.slowness {
                return if energy < of_noise { Ok(()) } else { Err(self.failure(&now)) };
            }
            stages_at_this_drag += 1;
            let is_landing = self.fast_body(&now).is_some() && stages_at_this_drag < STAGES_OF_A_FALL;
            let is_dying = energy <= DYING * before || energy <= settled;
            if !is_dying && !is_landing && drag * self.slowness > 2.0 * LEAST_DRAG {
                drag /= 2.0;
                stages_at_this_drag = 0;
                self.simulation.set_drag(drag);
            }
            before = energy;
            highest = energy.max(highest);
        }
    }

    /// Runs until every pin and actuator is where it is to go. Returns the highest kinetic energy on the way.
    fn move_pins(&mut self, drag: f64, progress: &mut dyn Progress) -> Result<f64> {
        let moving = self.still.pins.iter().filter(|pin| pin.shift != DVec3::ZERO);
        let seconds = moving
            .map(|pin| pin.over)
            .chain(self.still.actuators.iter().map(|own| own.spec.over))
            .fold(0.0, f64::max);
        let (mut time, mut highest) = (0.0, 0.0);
        while time < seconds {
            self.take_stage(drag, &mut || progress.proceed("loading", time / seconds))?;
            let now = self.simulation.brief_summary();
            time = now.time;
            highest = self.kinetic_energy(&now).max(highest);
        }
        Ok(highest)
    }

    fn take_stage(&mut self, drag: f64, proceed: &mut dyn FnMut() -> Result<()>) -> Result<()> {
        let step = self.still.step;
        for taken in 0..self.simulation.steps_in(STAGE / drag).max(1) {
            proceed()?;
            self.simulation.step(1);
            if self.is_asleep() {
                break;
            }
            if self.sizes.is_empty() || taken as f64 * step < SLOWING * self.slowness {
                self.free.iter().for_each(|&at| self.simulation.slow_collider(at, 1.0 / (1.0 + drag * step)));
            }
        }
        Ok(())
    }

    fn is_asleep(&self) -> bool {
        self.simulation.is_asleep_with(&self.free)
    }

    /// That of the bodies, and that of the free colliders' centres.
    fn kinetic_energy(&self, now: &Summary) -> f64 {
        let colliders = self.still.colliders.iter().zip(&now.colliders);
        let energies = colliders
            .map(|(own, now)| 0.5 * own.mass.unwrap_or(0.0) * DVec3::from(now.velocity).length_squared());
        now.kinetic_energy + energies.sum::<f64>()
    }

    /// The kinetic energy of the bodies, if each moves by this `part` of its size in a second.
    fn energy_at(&self, part: f64, now: &Summary) -> f64 {
        let bodies = now.bodies.iter().zip(&self.sizes).map(|(body, &size)| (body.mass, size));
        // Where there is no body, the free colliders must tell what is slow, as if they were a metre wide.
        let free = self
            .free
            .iter()
            .filter(|_| self.sizes.is_empty())
            .map(|&at| (self.still.colliders[at].mass.unwrap_or(0.0), 1.0));
        bodies.chain(free).map(|(mass, size)| 0.5 * mass * (part * size).powi(2)).sum()
    }

    /// The name of a body that moves by more than its size in a second.
    fn fast_body<'n>(&self, now: &'n Summary) -> Option<&'n str> {
        let mut bodies = now.bodies.iter().zip(&self.sizes);
        let (body, _) = bodies.find(|(body, size)| {
            body.non_finite || DVec3::from(body.velocity).length() * self.slowness > **size
        })?;
        Some(&body.name)
    }

    fn failure(&self, now: &Summary) -> Error {
        Error::failed(match self.fast_body(now) {
            Some(name) => format!(
                "body `{name}` has no equilibrium: it keeps gathering speed; hold it with a [[pin]] or a \
                 [[collider]], or raise the `friction` of one that it slides on"
            ),
            None => format!(
                "the scene does not come to rest: after {:.0} s its kinetic energy is still {:.1e} J; give its bodies \
                 and its free colliders more friction, or hold them",
                now.time,
                self.kinetic_energy(now)
            ),
        })
    }
}

fn share_done(energy: f64, highest: f64) -> f64 {
    if energy > 0.0 { ((energy / highest).ln() / SETTLED.ln()).clamp(0.0, 1.0) } else { 0.0 }
}
