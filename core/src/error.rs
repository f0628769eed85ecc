//! What a call can refuse, and why. A refused call changes nothing.

use core::fmt;

use crate::number::NumberKind;

/// The version of the models and the snapshots that this release writes.
pub(crate) const FORMAT_VERSION: u32 = 2;

/// The result of a call that can be refused.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// The most substeps that a body may take in one step.
pub const MAX_SUBSTEPS: u32 = 10_000;

/// Why a call was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not start as a model or a snapshot does.
    WrongFormat,
    /// The bytes end before their header says they do.
    Truncated,
    /// The checksum does not match.
    Corrupt,
    /// A model or an arena does not start on a multiple of 8 bytes.
    Misaligned,
    /// The bytes are of this format version, which is later than the engine's.
    LaterVersion(u32),
    /// The model is baked for this number type, and the world has another.
    WrongNumber(NumberKind),
    /// The model has this dimension, and the world has the other.
    WrongDimension(u8),
    /// The call, the model or the snapshot needs one of the [kinds](crate::kinds) that this world does not link.
    KindNotLinked,
    /// The snapshot was taken with other models.
    OtherModel,
    /// The arena or buffer must hold this many bytes.
    TooSmall(usize),
    /// This limit of the world's capacity is used up.
    Full(Limit),
    /// The handle's item has been removed.
    StaleHandle,
    /// Nothing of that kind has the name.
    NoSuchName,
    /// A body would need more than [`MAX_SUBSTEPS`] in one step.
    TooStiff,
    /// A value is outside its range. The sentence names both.
    Invalid(&'static str),
    /// The body does not fit 32-bit fixed point, for the reason given.
    DoesNotFit(&'static str),
}

/// A limit of a world's [`Capacity`](crate::Capacity).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[expect(missing_docs, reason = "each names the field of `Capacity` that it stands for")]
pub enum Limit {
    Bodies,
    Nodes,
    Colliders,
    Pins,
    Loads,
    Probes,
    Grabs,
    Contacts,
    HullPoints,
    HullFacets,
    Extra,
    Tools,
    /// The room for cutting that a body was baked with.
    Cuts,
    /// The springs of a [`Network`](crate::define::Network).
    Springs,
    /// [`MAX_MODELS`](crate::MAX_MODELS).
    Models,
    /// The seen vertices of one body, for a [`Drawing`](crate::Drawing).
    Vertices,
    Joints,
    Actuators,
    ToolContacts,
}

impl Limit {
    fn name(self) -> &'static str {
        match self {
            Self::Bodies => "bodies",
            Self::Nodes => "nodes",
            Self::Colliders => "colliders",
            Self::Pins => "pins",
            Self::Loads => "loads",
            Self::Probes => "probes",
            Self::Grabs => "grabs",
            Self::Contacts => "contacts",
            Self::HullPoints => "hull_points",
            Self::HullFacets => "hull_facets",
            Self::Extra => "extra",
            Self::Tools => "tools",
            Self::ToolContacts => "tool_contacts",
            Self::Cuts => "cut_reserve",
            Self::Springs => "springs",
            Self::Models => "models",
            Self::Vertices => "vertices",
            Self::Joints => "joints",
            Self::Actuators => "actuators",
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::WrongFormat => f.write_str("it is not a Pliant model where a model is wanted, or not a snapshot where that is: its first bytes are wrong"),
            Self::Truncated => f.write_str("it is truncated: it is shorter than its header says; copy it again"),
            Self::Corrupt => f.write_str("it is corrupt: its checksum does not match; copy or bake it again"),
            Self::Misaligned => f.write_str("the bytes are misaligned: they must start on a multiple of 8"),
            Self::LaterVersion(version) => {
                write!(f, "it is of format version {version}, later than this engine's {FORMAT_VERSION}; update Pliant")
            }
            Self::WrongNumber(kind) => {
                write!(f, "the model is baked for the number type {kind}; run it as that, or bake it again")
            }
            Self::WrongDimension(dimension) => write!(f, "the model is baked for dimension {dimension}, which is not this world's"),
            Self::KindNotLinked => f.write_str("it needs a feature that this world does not link; widen the world's `kinds`, or update Pliant"),
            Self::OtherModel => f.write_str("the snapshot is of another model; load the models that it was taken with, in the same order"),
            Self::TooSmall(needed) => write!(f, "the arena or buffer is too small: it needs {needed} bytes"),
            Self::Full(limit) => write!(f, "no room is left: raise the capacity for `{}`", limit.name()),
            Self::StaleHandle => f.write_str("the handle's item has been removed"),
            Self::NoSuchName => f.write_str("nothing of that kind has that name"),
            Self::TooStiff => write!(
                f,
                "the body is too stiff: it needs more than {} substeps a step; shorten the step, or use fewer nodes, \
                 a softer material or less damping",
                MAX_SUBSTEPS
),
            Self::Invalid(sentence) => f.write_str(sentence),
            Self::DoesNotFit(why) => write!(f, "the body does not fit 32-bit fixed point: {why}"),
        }
    }
}

impl core::error::Error for Error {}

/// Refuses a value unless `condition` holds. `sentence` names the value and its limit.
pub(crate) fn require(condition: bool, sentence: &'static str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Invalid(sentence)) }
}
