//! The container of a baked model: a header, and directories of tagged sections that are read in place.
//! `docs/model-format.md` specifies it. What a section holds is the business of the layer that owns its tag.

mod body;
mod file;
mod sections;
pub(crate) mod version_1;
mod writer;

pub(crate) use self::body::*;
pub(crate) use self::file::*;
pub(crate) use self::sections::*;
pub(crate) use self::writer::{SectionWriter, Writer};
