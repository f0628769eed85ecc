//! The lent arena, and the tables and blocks that are carved out of it.

mod bits;
mod bytes;
mod capacity;
mod lists;
mod pool;
mod table;

pub(crate) use bits::Bits;
pub use bytes::{Aligned, Arena};
pub(crate) use bytes::{Carver, aligned_front, cast, cast_mut, checksum, digest, is_aligned, room};
pub use capacity::Capacity;
pub(crate) use lists::{lists, take, take_bytes};
pub(crate) use pool::{Block, Others, Pool};
pub use table::Handle;
pub(crate) use table::{Slot, Table};

/// Declares a struct with no padding that is valid as any bytes, for a model or an arena.
macro_rules! record {
    ($($item:item)*) => {$(
        #[derive(Clone, Copy, Debug)]
        #[derive(zerocopy::FromBytes, zerocopy::IntoBytes, zerocopy::KnownLayout, zerocopy::Immutable)]
        #[repr(C)]
        $item
    )*};
}
pub(crate) use record;
