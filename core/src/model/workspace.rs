//! The end of an instance's block, in which finite elements and implicit steps work.

use super::BodyModel;
use crate::error::{Result, require};

impl BodyModel<'_> {
    /// After this, neither can index out of range. A world makes this check only if it links them, so that
    /// other firmware does not carry it.
    pub(crate) fn check_workspace(&self) -> Result<()> {
        self.check_fem()?;
        self.check_implicit()?;
        let needed = self.strain_counts().bytes(self.model().number().sizes().0);
        require(self.record.workspace == needed + self.implicit_bytes(), "a body's workspace")
    }
}
