//! How a body with parts gives under a haptic tool, as the host tells the baker.

/// How many radii of contact a model tells the compliance for. Each is twice the one before.
pub const LAYERS: usize = 8;

/// A point of the surface, and how the body gives under it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LayerDef {
    /// Where it is at rest, in metres.
    pub position: [f64; 3],
    /// How far around it counts, which is well past its neighbours.
    pub radius: f64,
    /// Under each radius of contact, over that of the body's own material.
    pub compliances: [f64; LAYERS],
}
