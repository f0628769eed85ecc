//! The end of an instance's block, in which finite elements, voxels and implicit steps work.

use super::BodyModel;
use crate::error::{Result, require};
use crate::kinds;
use crate::number::Scalar;

impl BodyModel<'_> {
    /// After this, none can index out of range. A world makes this check only if it links them, so that
    /// other firmware does not carry it.
    pub(crate) fn check_workspace<N: Scalar, const KINDS: u32>(&self) -> Result<()> {
        kinds::check(self.kinds() & kinds::VOXELS, KINDS)?;
        if const { KINDS & kinds::VOXELS != 0 } {
            self.check_voxels::<N>()?;
        }
        self.check_fem()?;
        self.check_implicit()?;
        let needed = self.strain_counts().bytes(size_of::<N>()) + self.voxel_bytes::<N>();
        require(self.record.workspace == needed + self.implicit_bytes(), "a body's workspace")
    }
}
