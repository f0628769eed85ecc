//! Rays, and the grabs that hold what they find.

use pliant_core::define::GrabDef;
use pliant_core::{Hit, Ray};

use crate::pointers::input;
use crate::status::PliantStatus;
use crate::values::{PliantAnchor, PliantBody, PliantGrab, PliantVec3};
use crate::world::{PliantWorld, act, answer};

/// Where a ray enters a body.
#[repr(C)]
#[derive(Default)]
pub struct PliantHit {
    /// Zero if the ray hit nothing.
    pub body: PliantBody,
    /// Metres from the ray's origin.
    pub distance: f64,
    pub position: PliantVec3,
    /// Outward, of unit length.
    pub normal: PliantVec3,
    /// The material point there, to grab or to strike.
    pub anchor: PliantAnchor,
}

impl<const D: usize> From<Hit<D>> for PliantHit {
    fn from(hit: Hit<D>) -> Self {
        let (position, normal) = (hit.position.into(), hit.normal.into());
        Self { body: hit.body.into(), distance: hit.distance, position, normal, anchor: hit.anchor.into() }
    }
}

/// A spring from a material point to a target, such as a mouse. Any stiffness is stable. Start from
/// `pliant_default_grab_def`.
#[repr(C)]
pub struct PliantGrabDef {
    pub body: PliantBody,
    pub anchor: PliantAnchor,
    pub target: PliantVec3,
    /// N/m. Default 1000.
    pub stiffness: f64,
    /// N s/m, against the point's velocity. Default 0.
    pub damping: f64,
    /// Newtons. Default infinity.
    pub max_force: f64,
}

/// Where a ray first enters a body from outside, within `reach` metres, which may be infinite. `direction`
/// has any length but zero. Colliders do not stop it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_cast_ray(
    world: *mut PliantWorld,
    origin: PliantVec3,
    direction: PliantVec3,
    reach: f64,
    hit: *mut PliantHit,
) -> PliantStatus {
    answer!(world, give(hit), world => {
        let mut ray = Ray::new(origin.head(), direction.head());
        ray.reach = reach;
        world.cast_ray(&ray)?.map(Into::into).unwrap_or_default()
    })
}

/// The node of a body that is nearest to a point, which is how a mouse picks in 2-D.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_nearest_node(
    world: *mut PliantWorld,
    body: PliantBody,
    point: PliantVec3,
    anchor: *mut PliantAnchor,
) -> PliantStatus {
    answer!(world, give(anchor), world => {
        pliant_core::Anchor::node(world.nearest_node(body.into(), point.head())?).into()
    })
}

/// A grab that lacks its body, its anchor and its target.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_grab_def() -> PliantGrabDef {
    let (body, anchor, target) = Default::default();
    PliantGrabDef { body, anchor, target, stiffness: 1000.0, damping: 0.0, max_force: f64::INFINITY }
}

/// Takes hold of a body.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_grab(
    world: *mut PliantWorld,
    def: *const PliantGrabDef,
    grab: *mut PliantGrab,
) -> PliantStatus {
    answer!(world, give(grab), world => {
        let given = input(def)?;
        let mut def = GrabDef::new(given.anchor.into(), given.target.head(), given.stiffness);
        def.damping = given.damping;
        def.max_force = given.max_force;
        world.add_grab(given.body.into(), &def)?.into()
    })
}

/// Moves a grab's target.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_move_grab(
    world: *mut PliantWorld,
    grab: PliantGrab,
    target: PliantVec3,
) -> PliantStatus {
    act!(world, world => world.move_grab(grab.into(), target.head()))
}

/// The force of a grab on its body, in newtons: the mean over the last step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_grab_force(
    world: *mut PliantWorld,
    grab: PliantGrab,
    force: *mut PliantVec3,
) -> PliantStatus {
    answer!(world, give(force), world => world.grab_force(grab.into())?.into())
}

/// Lets go.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_remove_grab(world: *mut PliantWorld, grab: PliantGrab) -> PliantStatus {
    act!(world, world => world.remove_grab(grab.into()))
}
