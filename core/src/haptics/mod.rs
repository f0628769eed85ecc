//! Haptic tools: rigid shapes that a hand moves, and the force and the torque that the hand feels.
//!
//! What touches things is a proxy, which stays outside them and is joined to the device by a spring and a damper
//! (Ruspini, Kolarov and Khatib, "The haptic display of complex graphical environments"). Each step finds its contacts
//! once, moves it with the bodies, and leaves a small local model of the contact.
//! [`World::touch`](crate::World::touch) evaluates that model in bounded time, and so does a [`Servo`], which can run
//! in an interrupt or on a thread of its own.
//!
//! ```
//! use pliant_core::define::{ColliderDef, ToolDef};
//! use pliant_core::{Arena, Capacity, Shape, World};
//!
//! let mut room = Capacity::NONE;
//! (room.colliders, room.tools) = (1, 1);
//! let mut arena = Arena::<4096>::new();
//! let mut world = World::<f32, 2>::new(room, &mut arena)?;
//! world.set_step(0.001)?;
//! world.add_collider(&ColliderDef::new(Shape::Plane))?;
//! let tool = world.add_tool(&ToolDef::new(0.005))?;
//!
//! // Down from 6 mm above the floor to 3 mm, and hold: 2 mm deep, at 1000 N/m.
//! let mut force = [0.0; 2];
//! for tick in 0..200 {
//!     force = world.touch(tool, [0.0, 0.006 - 3e-5 * f64::from(tick.min(100))]);
//!     world.step();
//! }
//! assert!((force[1] - 2.0).abs() < 1e-3);
//! # Ok::<(), pliant_core::Error>(())
//! ```

mod balls;
mod colliders;
pub(crate) mod contacts;
pub(crate) mod definition;
mod dent;
mod device;
pub(crate) mod drawn;
pub(crate) mod explicit;
mod footprint;
pub(crate) mod hand;
mod holds;
pub(crate) mod implicit;
pub(crate) mod instruments;
pub(crate) mod layers;
pub(crate) mod link;
mod mailbox;
mod mask;
pub(crate) mod mesh;
mod newton;
mod passivity;
pub(crate) mod patch;
mod patch_builder;
mod path;
mod place;
mod pressing;
mod proxy;
pub(crate) mod reading;
mod row;
mod search;
pub(crate) mod shape;
mod smooth_surface;
pub(crate) mod state;
pub(crate) mod step;
pub(crate) mod stored;
pub(crate) mod stylus;
pub(crate) mod survey;
pub(crate) mod tissue;
mod touched;
pub(crate) mod tuning;
pub(crate) mod twist;
pub(crate) mod version_1;

pub use self::device::{Device, SimulatedHandle};
pub use self::hand::Wrench;
pub use self::link::{Link, Relay, Servo};
use crate::number::{RATIO, Real, Scalar, Vector};
pub(crate) use crate::rows::law::Space;

/// A force that no device reaches, in newtons.
const UNLIMITED: f64 = 1e12;

/// The unit vector along one of x, y and z.
fn along_axis<R: Real>(axis: usize) -> Space<R> {
    Vector::from_fn(|other| R::of_count((other == axis).into()))
}

/// The direction of a vector, unless it has none.
fn direction<R: Real>(vector: Space<R>) -> Option<Space<R>> {
    let length = vector.length();
    (length > R::of(1e-18)).then(|| vector * (R::ONE / length))
}

fn clamped<R: Real>(value: R, least: f64, most: f64) -> R {
    value.at_least(R::of(least)).at_most(R::of(most))
}

/// The square of a vector's length.
fn square<R: Real>(vector: Space<R>) -> R {
    dot(vector, vector)
}

#[inline]
fn dot<R: Real>(a: Space<R>, b: Space<R>) -> R {
    a.inner(b)
}

/// What is left of `vector` without its part along the unit vector `normal`.
fn across<R: Real>(vector: Space<R>, normal: Space<R>) -> Space<R> {
    vector - normal * dot(vector, normal)
}

/// Returns `vector` clamped to just under the length `limit`, or `None` if it is no longer than that.
fn shortened<N: Scalar>(vector: Space<N::Real>, limit: N::Real) -> Option<Space<N::Real>> {
    let (own, allowed) = (square(vector), limit * limit * Real::of(1.0 - 1e-6));
    if own <= allowed {
        return None;
    }
    let ratio = allowed / own;
    // In fixed point this root is several times cheaper than the other, and needs a ratio that is not tiny.
    let root =
        if ratio > Real::of(1e-3) { ratio * N::from_real(ratio, RATIO).inverse_root() } else { ratio.root() };
    Some(vector * root)
}

/// Rounds what is dying away to zero before it turns denormal, where targets differ.
fn flushed<R: Real>(vector: Space<R>) -> Space<R> {
    let least = R::of(1e-11);
    vector.map(|part| if part.magnitude() < least { R::ZERO } else { part })
}
