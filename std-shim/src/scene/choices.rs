//! What a scene says that set-up passes on unchanged.

use super::place::Place;
use super::shape::PlacedShape;
use glam::{DQuat, DVec3};
use pliant_core::define::{Refresh, ToolDef};

/// How a body is stepped. What is `None` was left out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stepping {
    pub(crate) integrator: Option<Integrator>,
    pub(crate) refresh: Option<Refresh>,
}

impl Stepping {
    pub(crate) fn or(self, other: Self) -> Self {
        Self { integrator: self.integrator.or(other.integrator), refresh: self.refresh.or(other.refresh) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Integrator {
    Auto,
    Explicit,
    Implicit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelKind {
    Springs,
    Pressure,
    Voxels,
    Fem(Element),
    Shell,
    Rod,
}

impl ModelKind {
    /// Its value of the key `model`.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Springs => "springs",
            Self::Pressure => "pressure",
            Self::Voxels => "voxels",
            Self::Fem(_) => "fem",
            Self::Shell => "shell",
            Self::Rod => "rod",
        }
    }

    /// Whether it has no inside.
    pub(crate) fn is_thin(self) -> bool {
        matches!(self, Self::Shell | Self::Rod)
    }

    /// Whether its elements fill a volume, and so take any Poisson's ratio.
    pub(crate) fn is_continuum(self) -> bool {
        matches!(self, Self::Voxels | Self::Fem(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    Mixed,
    Linear,
}

/// The gas in a body. Its net pressure on the skin is (pressure + ambient) × V₀/V − ambient.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gas {
    pub(crate) pressure: f64,
    pub(crate) ambient: f64,
    /// Seconds over which `pressure` rises from zero.
    pub(crate) inflate: f64,
    /// Whether gravity waits for the end of that ramp.
    pub(crate) hold: bool,
}

/// How a body of voxels may be cut. What is `None` was left out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cutting {
    /// The area of cuts that there is room for, in m².
    pub(crate) reserve: Option<f64>,
    pub(crate) force: Option<f64>,
    /// The key `cut_budget`. Zero leaves the choice to the engine.
    pub(crate) budget: u32,
}

/// Room for what a program adds while it runs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SpareCapacity {
    pub(crate) bodies: usize,
    pub(crate) nodes: usize,
    pub(crate) colliders: usize,
    pub(crate) contacts: usize,
    /// The total room for contacts, which replaces what the bodies ask for.
    pub(crate) max_contacts: Option<u32>,
    pub(crate) pins: usize,
    pub(crate) joints: usize,
    pub(crate) actuators: usize,
    pub(crate) work_limit: pliant_core::WorkLimit,
}

/// A haptic tool. The first is also the indenter of `estimate`.
#[derive(Clone, Debug)]
pub(crate) struct Tool {
    pub(crate) name: String,
    /// Where it is written.
    pub(crate) place: Place,
    pub(crate) radius: f64,
    /// Its shapes, in place of a ball.
    pub(crate) shapes: Vec<PlacedShape>,
    /// The origin of the device's frame.
    pub(crate) position: Option<DVec3>,
    pub(crate) rotation: DQuat,
    pub(crate) path: Vec<(f64, DVec3)>,
    /// The device's rotation at each point of the path, unless it has none.
    pub(crate) turns: Vec<DQuat>,
    /// The times and the angles of its jaws.
    pub(crate) opening: Vec<[f64; 2]>,
    /// The settings that go to the core as they are.
    pub(crate) settings: ToolDef<'static, 3>,
}
