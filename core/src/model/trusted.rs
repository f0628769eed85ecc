//! A model that is part of the program, and so needs no checks at run time.

use super::header::Header;
use crate::constraints::Constraints;
use crate::format::File;
use crate::kinds;

/// A model that is compiled into the program, for [`World::load_trusted`](crate::World::load_trusted).
///
/// The baker has checked every value and index before it set the checksum. So firmware can leave those checks and
/// their sentences out, and size its world at compile time. Bytes that another program has changed and sealed again
/// can cause a panic or a wrong result, but never undefined behaviour: open those with [`Model::new`](crate::Model::new).
///
/// ```ignore
/// const RING: TrustedModel = TrustedModel::of(include_model!("ring.pliant"));
/// let mut arena = Arena::<{ RING.least_arena_size() }>::new();
/// let mut world = World::<Fixed, 2, { RING.least_kinds() }>::load_trusted(RING, &mut arena)?;
/// ```
#[derive(Clone, Copy)]
pub struct TrustedModel<'a> {
    pub(crate) file: File<'a>,
    header: Header,
    pub(super) has_constraints: bool,
}

impl<'a> TrustedModel<'a> {
    /// For constants, as [`Header::of`].
    ///
    /// # Panics
    /// If `bytes` do not start with a whole model of this format version or an earlier one.
    pub const fn of(bytes: &'a [u8]) -> Self {
        let file = Header::file_of(bytes);
        Self { file, header: Header::read(&file), has_constraints: Constraints::are_in(&file) }
    }

    /// Its number type, dimension, capacity and size.
    pub const fn header(&self) -> Header {
        self.header
    }

    /// [`Header::kinds`], with [`kinds::BARE`] unless its scene has a pin, a load or a probe.
    pub const fn least_kinds(&self) -> u32 {
        self.header.kinds() | kinds::when(!self.has_constraints, kinds::BARE)
    }
}

impl core::fmt::Debug for TrustedModel<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("TrustedModel").field(&self.header).finish()
    }
}
