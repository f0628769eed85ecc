//! A scene with all set-up done, in `f64`, SI units and world coordinates. Baking, statics and
//! calibration all start from here.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use glam::{DQuat, DVec3};
use pliant_core::define::Fluids;

use super::Tool;
use super::{Actuator, Cut, Guide, Joint};
use crate::NumberType;
use crate::geometry::{Solid, Surface};
use crate::meshing::{Anchor, BodyMesh, Material};
use crate::scene::{BodySpec, SpareCapacity};

#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub(crate) dimension: usize,
    pub(crate) gravity: DVec3,
    pub(crate) step: f64,
    pub(crate) seconds: f64,
    pub(crate) number: NumberType,
    pub(crate) seed: u64,
    pub(crate) bodies: Vec<Body>,
    pub(crate) pins: Vec<Pin>,
    pub(crate) loads: Vec<Load>,
    pub(crate) colliders: Vec<Collider>,
    pub(crate) probes: Vec<Probe>,
    pub(crate) joints: Vec<Joint>,
    /// The cavities, and then the cables.
    pub(crate) actuators: Vec<Actuator>,
    pub(crate) fluids: Fluids<3>,
    /// The guides, which only planning adds.
    pub(crate) guides: Vec<Guide>,
    pub(crate) tools: Vec<Tool>,
    pub(crate) spare: SpareCapacity,
    pub(crate) warnings: Vec<String>,
}

impl Setup {
    /// A scene of the body at `index` and nothing else, under the same gravity.
    pub(crate) fn with_only(&self, index: usize) -> Self {
        Self {
            bodies: vec![self.bodies[index].clone()],
            pins: Vec::new(),
            loads: Vec::new(),
            colliders: Vec::new(),
            probes: Vec::new(),
            joints: Vec::new(),
            actuators: Vec::new(),
            fluids: Fluids::NONE,
            guides: Vec::new(),
            tools: Vec::new(),
            spare: SpareCapacity::default(),
            warnings: Vec::new(),
            ..*self
        }
    }

    pub(crate) fn has_fluids(&self) -> bool {
        self.fluids.air_density + self.fluids.water_density > 0.0
    }

    /// The first of its features that only the engine has, and the host's own statics lack.
    pub(crate) fn engine_feature(&self) -> Option<&'static str> {
        let features = [
            (self.bodies.iter().any(|body| body.model.is_thin()), "shells or rods"),
            (!self.joints.is_empty(), "joints"),
            (!self.actuators.is_empty(), "cavities or cables"),
            (self.has_fluids(), "air or water"),
        ];
        features.into_iter().find_map(|(has, name)| has.then_some(name))
    }

    /// Refuses an [`engine_feature`](Self::engine_feature) on behalf of a `command` that stands on the host's statics.
    pub(crate) fn check_plain(&self, command: &str) -> crate::Result<()> {
        let refusal = |what| {
            crate::Error::bad_input(format!("`{command}` takes no {what}; use solid bodies, held by pins"))
        };
        self.engine_feature().map(refusal).map_or(Ok(()), Err)
    }
}

/// A body's description, and what set-up has computed from it. The keys of the description read as its own
/// fields: `body.friction`.
#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub(super) spec: BodySpec,
    pub(crate) mesh: BodyMesh,
    /// The true shape; `None` for a network written by hand.
    pub(crate) solid: Option<Solid>,
    /// The material outside its parts, with defaults filled in. A `mass` has not scaled its density. `None`
    /// if the springs are given by their stiffness; the moduli in `mesh` then mean nothing.
    pub(crate) material: Option<Material>,
    pub(crate) laws: super::Laws,
    pub(crate) parts: Vec<BodyPart>,
    /// The scene's cuts of this body, in order of time.
    pub(crate) cuts: Vec<Cut>,
    /// Where the nodes start. Empty, which is at rest, unless the body has been settled or is a straight rod.
    pub(crate) start: Vec<DVec3>,
    pub(crate) as_baked: Option<AsBaked>,
    /// What stands in for its elements in a model, once it has been reduced.
    pub(crate) reduction: Option<Arc<super::Reduction>>,
}

impl Body {
    /// Whether it is a shell or a rod that holds no gas, and so has no inside.
    pub(crate) fn is_open(&self) -> bool {
        self.model.is_thin() && self.gas.is_none()
    }

    pub(crate) fn can_yield(&self) -> bool {
        self.yield_strain().is_some() || self.laws.can_yield()
    }

    /// Makes it neither yield, relax nor tear.
    pub(crate) fn make_elastic(&mut self) {
        self.laws.make_elastic();
        self.spec.material.yield_strain = None;
        self.spec.tear_strain = None;
        self.spec.cutting.force = None;
        self.as_baked.iter_mut().for_each(|baked| baked.limits.clear());
    }

    /// The body's own `yield_strain`. Its parts may have others.
    pub(crate) fn yield_strain(&self) -> Option<f64> {
        self.spec.material.yield_strain
    }

    /// Young's modulus along each of the world's axes, if the scene gives it so. `material` has their mean.
    pub(crate) fn young_per_axis(&self) -> Option<DVec3> {
        self.spec.material.young_per_axis
    }
}

impl Deref for Body {
    type Target = BodySpec;

    fn deref(&self) -> &BodySpec {
        &self.spec
    }
}

impl DerefMut for Body {
    fn deref_mut(&mut self) -> &mut BodySpec {
        &mut self.spec
    }
}

/// What a body from a baked model has, beyond its mesh.
#[derive(Clone, Debug)]
pub(crate) struct AsBaked {
    /// Whether each node touches colliders.
    pub(crate) touching: Vec<bool>,
    /// Each spring's yield strain and tear strain; empty where none has any.
    pub(crate) limits: Vec<(f64, f64)>,
}

/// A region of a body with a material of its own.
#[derive(Clone, Debug)]
pub(crate) struct BodyPart {
    pub(crate) name: String,
    pub(crate) region: Solid,
    pub(crate) material: Material,
    pub(crate) young_per_axis: Option<DVec3>,
    /// How much of each simplex is this part's. What no part has is the body's own material.
    pub(crate) fractions: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Pin {
    pub(crate) name: String,
    pub(crate) body: usize,
    /// Whether its region has the centre of each facet of the hull.
    pub(crate) covered: Vec<bool>,
    /// The nodes in its region, in rising order.
    pub(crate) nodes: Vec<u32>,
    pub(crate) axes: [bool; 3],
    pub(crate) clamp: bool,
    pub(crate) shift: DVec3,
    pub(crate) over: f64,
    pub(crate) until: Option<f64>,
}

impl Pin {
    /// One that holds these `nodes` of a `body` where they start, for good.
    pub(crate) fn still(name: String, body: usize, nodes: Vec<u32>) -> Self {
        Self {
            name,
            body,
            covered: Vec::new(),
            nodes,
            axes: [true; 3],
            clamp: false,
            shift: DVec3::ZERO,
            over: 0.0,
            until: None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Load {
    pub(crate) name: String,
    pub(crate) body: usize,
    /// The total, in newtons. Zero for a pressure.
    pub(crate) force: DVec3,
    /// The pascals that push on `facets`, if it is a pressure. It then has no `shares`.
    pub(crate) pressure: Option<f64>,
    /// On a rod, in place of the force.
    pub(crate) torque: Option<DVec3>,
    /// Each node's fraction of the force.
    pub(crate) shares: Vec<(u32, f64)>,
    /// The hull's facets that carry it as a uniform traction; empty where nodes share it.
    pub(crate) facets: Vec<u32>,
    pub(crate) from: f64,
    pub(crate) until: Option<f64>,
    pub(crate) case: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Collider {
    pub(crate) name: String,
    pub(crate) shape: ColliderShape,
    pub(crate) position: DVec3,
    pub(crate) rotation: DQuat,
    pub(crate) velocity: DVec3,
    /// rad/s about its position; along z in 2-D.
    pub(crate) spin: DVec3,
    /// The mass of a dynamic collider, which can fall and be pushed.
    pub(crate) mass: Option<f64>,
    pub(crate) friction: f64,
    pub(crate) restitution: f64,
}

/// A collider's shape in its own frame, already scaled.
#[derive(Clone, Debug)]
pub(crate) enum ColliderShape {
    /// A half-space, which is solid behind its unit normal.
    Plane {
        normal: DVec3,
    },
    Sphere {
        radius: f64,
    },
    Box {
        size: DVec3,
    },
    /// A capsule along y, whose straight part has this `length`.
    Capsule {
        radius: f64,
        length: f64,
    },
    /// Facets that keep bodies out on both sides. It may be open, and has no inside.
    Mesh(Arc<Surface>),
}

#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub(crate) name: String,
    pub(crate) body: usize,
    pub(crate) at: DVec3,
    pub(crate) anchor: Anchor,
}
