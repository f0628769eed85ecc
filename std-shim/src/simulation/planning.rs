//! What planning needs of a running world: its guides, its bodies' energy, and rollback.
//!
//! Guides and bodies are named by their indices in the model.

use glam::{DAffine3, DMat3, DVec3};
use pliant_core::Report;

use super::{Guidance, Simulation};
use crate::{Error, Result};

pub(crate) struct Snapshot {
    bytes: Vec<u8>,
    report: Report,
}

impl Simulation {
    pub(crate) fn guidance(&self, guide: usize) -> Option<Guidance> {
        self.engine().guidance(*self.handles().guides.get(guide)?).ok()
    }

    pub(crate) fn guide_paths(&self) -> Vec<Vec<DVec3>> {
        self.handles().guides.iter().filter_map(|&guide| self.engine().guide_path(guide).ok()).collect()
    }

    /// Each collider's transform from its own frame to the world's.
    pub(crate) fn collider_transforms(&self) -> Vec<DAffine3> {
        let colliders =
            self.handles().colliders.iter().filter_map(|&collider| self.engine().collider(collider).ok());
        colliders
            .map(|state| {
                DAffine3::from_mat3_translation(DMat3::from_cols_array_2d(&state.axes), state.position)
            })
            .collect()
    }

    pub(crate) fn redirect(&mut self, guide: usize, path: &[DVec3]) -> Result<()> {
        let guide = self.handles().guides.get(guide).copied().ok_or(pliant_core::Error::StaleHandle);
        guide
            .and_then(|guide| self.with_engine(|engine| engine.redirect(guide, path)))
            .map_err(|error| Error::failed(format!("the guide cannot take its new path: {error}")))
    }

    pub(crate) fn elastic_energy(&self, body: usize) -> f64 {
        let measures = self.handles().bodies.get(body).and_then(|&body| self.engine().measure(body).ok());
        measures.map_or(0.0, |measures| measures.elastic_energy)
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let mut bytes = vec![0; self.engine().snapshot_size()];
        let length =
            self.engine().snapshot(&mut bytes).expect("the buffer has the size that the world asks for");
        bytes.truncate(length);
        bytes.shrink_to_fit();
        Snapshot { bytes, report: self.report }
    }

    pub(crate) fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        self.with_engine(|engine| engine.restore(&snapshot.bytes))
            .map_err(|error| Error::failed(format!("the world cannot be rolled back: {error}")))?;
        self.report = snapshot.report;
        Ok(())
    }
}
