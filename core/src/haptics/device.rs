//! What is known of a device: how stiff it can be made, and how it moves.

use crate::error::{Result, require};
use crate::number::range;

/// The most ticks by which a simulated handle's force can be late.
const LONGEST_DELAY: usize = 16;
/// The parts of a tick in which its motion is integrated.
const SUBSTEPS: u32 = 4;

/// The mechanics and the timing of a haptic device, the same along each axis, as felt at the handle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Device {
    /// The moving mass, in kilograms.
    pub mass: f64,
    /// Its own viscous damping, in N·s/m.
    pub damping: f64,
    /// Its own dry friction, in newtons. Default 0.
    pub friction: f64,
    /// The encoder's resolution, in metres for each count. Default 0, which is exact.
    pub encoder_step: f64,
    /// Ticks in a second. Default 1000.
    pub rate: f64,
    /// Whole ticks from a reading until its force acts, at most 16. Default 0.
    pub delay: u32,
}

impl Device {
    /// A device of that mass and damping, and otherwise ideal.
    pub const fn new(mass: f64, damping: f64) -> Self {
        Self { mass, damping, friction: 0.0, encoder_step: 0.0, rate: 1000.0, delay: 0 }
    }

    fn check(&self) -> Result<()> {
        require(range::positive(&[self.mass]), "a device's mass must be from 1e-30 to 1e18 kg")?;
        require(range::positive(&[self.rate]), "a device's rate must be from 1e-30 to 1e18 Hz")?;
        require(range::not_negative(&[self.damping]), "a device's damping must be from 0 to 1e18 N·s/m")?;
        require(range::not_negative(&[self.friction]), "a device's friction must be from 0 to 1e18 N")?;
        require(
            range::not_negative(&[self.encoder_step]),
            "a device's encoder step must be from 0 to 1e18 m",
        )?;
        require(self.delay as usize <= LONGEST_DELAY, "a device's delay must be at most 16 ticks")
    }

    /// The stiffest coupling, in N/m, that is passive on this device with no help from the passivity
    /// controller, when the coupling has `damping` N·s/m of its own.
    ///
    /// The device's damping b must absorb what sampling leaks: b ≥ K·(T/2 + delay) + `damping` (Colgate
    /// and Schenkel, "Passivity of a class of sampled-data systems"). Its dry friction c must absorb what
    /// the encoder's step Δ leaks: K ≤ 2c/Δ (Abbott and Okamura, "Effects of position quantization and
    /// sampling rate on virtual-wall passivity"). So a device with steps and no friction has no such stiffness.
    ///
    /// ```
    /// let mut device = pliant_core::haptics::Device::new(0.1, 0.5);
    /// (device.friction, device.encoder_step) = (0.05, 20e-6);
    /// assert_eq!(device.stiffest_coupling(0.0), Ok(1000.0));
    /// ```
    pub fn stiffest_coupling(&self, damping: f64) -> Result<f64> {
        self.check()?;
        require(range::not_negative(&[damping]), "the coupling's damping must be from 0 to 1e18 N·s/m")?;
        let sampled = (self.damping - damping).max(0.0) * self.rate / (0.5 + f64::from(self.delay));
        Ok(if self.encoder_step > 0.0 {
            sampled.min(2.0 * self.friction / self.encoder_step)
        } else {
            sampled
        })
    }
}

/// A [`Device`] that moves, to close the loop in a test. Its time is its own, and it needs no heap.
///
/// ```
/// use pliant_core::haptics::{Device, SimulatedHandle};
///
/// // A newton against 2 N·s/m settles at half a metre a second.
/// let mut handle = SimulatedHandle::new(Device::new(0.1, 2.0), [0.0, 0.0])?;
/// for _ in 0..1000 {
///     handle.tick([0.0, 0.0], [1.0, 0.0]);
/// }
/// assert!((handle.velocity()[0] - 0.5).abs() < 1e-6);
/// # Ok::<(), pliant_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SimulatedHandle<const D: usize> {
    device: Device,
    position: [f64; D],
    velocity: [f64; D],
    /// The motor's commands that are on their way, in a ring.
    commands: [[f64; D]; LONGEST_DELAY + 1],
    next: usize,
}

impl<const D: usize> SimulatedHandle<D> {
    /// Makes a handle that is at rest at `position`, in metres.
    pub fn new(device: Device, position: [f64; D]) -> Result<Self> {
        device.check()?;
        require(range::finite(&position), "a handle's position must be within ±1e18 m")?;
        Ok(Self { device, position, velocity: [0.0; D], commands: [[0.0; D]; _], next: 0 })
    }

    /// What the encoders say: the position, rounded down to a whole step.
    pub fn read(&self) -> [f64; D] {
        let step = self.device.encoder_step;
        self.position.map(|exact| if step > 0.0 { libm::floor(exact / step) * step } else { exact })
    }

    /// The exact position, in metres.
    pub fn position(&self) -> [f64; D] {
        self.position
    }

    /// The velocity, in m/s.
    pub fn velocity(&self) -> [f64; D] {
        self.velocity
    }

    /// Moves on by one tick. `motor` acts after the device's delay, and `hand` at once; both are in newtons.
    pub fn tick(&mut self, motor: [f64; D], hand: [f64; D]) {
        let Device { mass, damping, friction, rate, delay, .. } = self.device;
        self.commands[self.next] = motor;
        self.next = (self.next + 1) % (delay as usize + 1);
        let time = 1.0 / (rate * f64::from(SUBSTEPS));
        // The trapezoidal rule: the work of the forces is exactly the change in energy plus the losses.
        let (gain, half_loss) = (time / mass, 0.5 * damping * time / mass);
        let kept = 1.0 / (1.0 + half_loss);
        for (axis, (position, velocity)) in self.position.iter_mut().zip(&mut self.velocity).enumerate() {
            let push = gain * (self.commands[self.next][axis] + hand[axis]);
            for _ in 0..SUBSTEPS {
                let free = *velocity * (1.0 - half_loss) + push;
                let new = (free.abs() - gain * friction).max(0.0).copysign(free) * kept;
                *position += 0.5 * time * (*velocity + new);
                *velocity = new;
            }
        }
    }
}
