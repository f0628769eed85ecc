//! What a world has room for.

use pliant_core::{BodyModel, Capacity, Model, NumberKind};

use crate::model::{PliantModel, PliantNumber, types};
use crate::pointers::{give, input};
use crate::room::PliantRoom;
use crate::status::{Outcome, PliantStatus};

/// Room for what the program adds, beyond the scene's own. `pliant_reserve` counts it for bodies. Joints and
/// actuators are in `PliantRoom`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PliantCapacity {
    /// Bodies, each instance counted. Default 0.
    pub bodies: u32,
    /// Nodes of all bodies together. Default 0.
    pub nodes: u32,
    /// Default 8.
    pub colliders: u32,
    /// Default 8.
    pub pins: u32,
    /// Default 4.
    pub grabs: u32,
    /// Pairs of features that touch or are about to, at 160 bytes each. Default 0. Set it back to 0 after
    /// `pliant_reserve` for a smaller world whose bodies pass through each other, with no contact events.
    pub contacts: u32,
    /// The points and facets of all bodies' contact surfaces. Default 0.
    pub hull_points: u32,
    pub hull_facets: u32,
    /// Haptic tools. `pliant_reserve_instrument` counts this and the next. Default 0.
    pub tools: u32,
    /// More room for the facets and the nodes that tools touch, shared equally among them. Default 0.
    pub tool_contacts: u32,
    /// Bytes for what differs between bodies, and 20 for each pinned node (36 in `double`). Default 4096.
    pub extra: u32,
}

/// Converts between the two, field by field.
macro_rules! mirror {
    ($($field:ident),*) => {
        impl From<PliantCapacity> for Capacity {
            fn from(own: PliantCapacity) -> Self {
                let mut capacity = Self::NONE;
                $(capacity.$field = own.$field;)*
                capacity
            }
        }

        impl From<Capacity> for PliantCapacity {
            fn from(capacity: Capacity) -> Self {
                Self { $($field: capacity.$field),* }
            }
        }
    };
}

mirror!(
    bodies,
    nodes,
    colliders,
    pins,
    grabs,
    contacts,
    hull_points,
    hull_facets,
    tools,
    tool_contacts,
    extra
);

/// What a world is made from. Start from `pliant_default_world_def`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PliantWorldDef {
    /// A model whose whole scene is set up: bodies, colliders, pins, gravity and step. Default null, for an
    /// empty world with the Earth's gravity and a step of 1/60 s.
    pub scene: *const PliantModel,
    /// A `PliantNumber`, for a world without a scene. Default `PLIANT_F32`.
    pub number: u32,
    /// Likewise. Default 3.
    pub dimension: u32,
    /// The most vertices of one body that `pliant_skin` can take, at 32 bytes each. The scene's bodies are
    /// counted in any case. Default 0.
    pub vertices: u32,
    /// The most events of each kind that one call of `pliant_step` or `pliant_advance` keeps. Default 64.
    pub events: u32,
    pub spare: PliantCapacity,
}

/// A definition, with its scene counted in.
pub(crate) struct Plan {
    pub(crate) scene: Option<Model<'static>>,
    pub(crate) types: (NumberKind, usize),
    pub(crate) spare: Capacity,
    pub(crate) capacity: Capacity,
    pub(crate) vertices: u32,
    pub(crate) events: usize,
}

fn vertices_of(body: BodyModel) -> u32 {
    body.most_seen_vertices() as u32
}

impl Plan {
    pub(crate) unsafe fn of(def: *const PliantWorldDef, room: *const PliantRoom) -> Outcome<Self> {
        let def = input(def)?;
        let scene = (!def.scene.is_null()).then(|| PliantModel::open(def.scene)).transpose()?;
        let header = scene.map(|scene| scene.header());
        let spare = Capacity::from(def.spare).plus(Capacity::from(*input(room)?));
        Ok(Self {
            scene,
            types: match header {
                Some(header) => (header.number(), header.dimension()),
                None => types(def.number, def.dimension)?,
            },
            spare,
            capacity: header.map_or(spare, |header| header.capacity().plus(spare)),
            vertices: scene.iter().flat_map(Model::bodies).map(vertices_of).fold(def.vertices, u32::max),
            events: def.events as usize,
        })
    }
}

/// An empty 3-D world in `float`, with room for a few colliders, pins and grabs.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_world_def() -> PliantWorldDef {
    PliantWorldDef {
        scene: core::ptr::null(),
        number: PliantNumber::PliantF32 as u32,
        dimension: 3,
        vertices: 0,
        events: 64,
        spare: PliantCapacity { colliders: 8, pins: 8, grabs: 4, extra: 4096, ..Capacity::NONE.into() },
    }
}

/// Makes room in `def` for `count` more instances of a model's body, and gives it the model's number type
/// and dimension.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_reserve(
    def: *mut PliantWorldDef,
    model: *const PliantModel,
    index: u32,
    count: u32,
) -> PliantStatus {
    let reserved = input(def).copied().and_then(|old| {
        let (header, body) = (PliantModel::open(model)?.header(), PliantModel::body(model, index)?);
        Ok(PliantWorldDef {
            number: header.number() as u32,
            dimension: header.dimension() as u32,
            vertices: old.vertices.max(vertices_of(body)),
            spare: Capacity::from(old.spare).plus_many(body.footprint(), count).into(),
            ..old
        })
    });
    give(def, || reserved).into()
}
