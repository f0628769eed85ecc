//! What planning needs of a running world: its guides, what its bodies bear, and a way back.

use glam::{DAffine3, DMat3, DVec3};
use pliant_core::{Number, Report};

use super::Simulation;
use super::engine::{Loaded, padded};
use crate::{Error, Result};

/// As [`pliant_core::Guidance`].
pub(crate) struct Guidance {
    pub(crate) position: DVec3,
    pub(crate) travelled: f64,
    pub(crate) force: f64,
    pub(crate) arrived: bool,
}

pub(crate) struct Snapshot {
    bytes: Vec<u8>,
    report: Report,
}

/// Guides and bodies go by their places in the model.
pub(super) trait Steering {
    fn guidance(&self, guide: usize) -> Option<Guidance>;

    fn paths(&self) -> Vec<Vec<DVec3>>;

    fn placements(&self) -> Vec<DAffine3>;

    fn redirect(&mut self, guide: usize, path: &[DVec3]) -> pliant_core::Result<()>;

    fn elastic_energy(&self, body: usize) -> Option<f64>;

    fn snapshot(&self) -> Vec<u8>;

    fn restore(&mut self, snapshot: &[u8]) -> pliant_core::Result<()>;
}

impl<N: Number, const D: usize> Steering for Loaded<'_, N, D> {
    fn guidance(&self, guide: usize) -> Option<Guidance> {
        let own = self.world.guidance(self.world.guides().nth(guide)?).ok()?;
        let position = padded(own.position).into();
        Some(Guidance { position, travelled: own.travelled, force: own.force, arrived: own.arrived })
    }

    fn paths(&self) -> Vec<Vec<DVec3>> {
        let paths = self.world.guides().filter_map(|guide| self.world.guide_path(guide).ok());
        paths.map(|path| path.map(|point| padded(point).into()).collect()).collect()
    }

    fn placements(&self) -> Vec<DAffine3> {
        let colliders = self.world.colliders().filter_map(|collider| self.world.collider_def(collider).ok());
        let turn = |axes| DMat3::from_cols_array_2d(&axes);
        colliders
            .map(|own| {
                DAffine3::from_mat3_translation(turn(own.rotation.axes()), padded(own.position).into())
            })
            .collect()
    }

    fn redirect(&mut self, guide: usize, path: &[DVec3]) -> pliant_core::Result<()> {
        let guide = self.world.guides().nth(guide).ok_or(pliant_core::Error::StaleHandle)?;
        let path: Vec<[f64; D]> = path.iter().map(|point| std::array::from_fn(|axis| point[axis])).collect();
        self.world.redirect(guide, &path)
    }

    fn elastic_energy(&self, body: usize) -> Option<f64> {
        Some(self.world.measure(self.world.bodies().nth(body)?).ok()?.elastic_energy)
    }

    fn snapshot(&self) -> Vec<u8> {
        let mut buffer = vec![0; self.world.snapshot_size()];
        self.world.snapshot(&mut buffer).expect("the buffer has the size that the world asks for").to_vec()
    }

    fn restore(&mut self, snapshot: &[u8]) -> pliant_core::Result<()> {
        self.world.restore(snapshot)
    }
}

fn refused(error: pliant_core::Error) -> Error {
    Error::failed(format!("the world cannot be rolled back: {error}"))
}

impl Simulation {
    pub(crate) fn guidance(&self, guide: usize) -> Option<Guidance> {
        self.engine().guidance(guide)
    }

    /// Of its guides.
    pub(crate) fn paths(&self) -> Vec<Vec<DVec3>> {
        self.engine().paths()
    }

    /// Of its colliders.
    pub(crate) fn placements(&self) -> Vec<DAffine3> {
        self.engine().placements()
    }

    pub(crate) fn redirect(&mut self, guide: usize, path: &[DVec3]) -> Result<()> {
        self.world.with_dependent_mut(|_, world| world.redirect(guide, path)).map_err(refused)
    }

    pub(crate) fn elastic_energy(&self, body: usize) -> f64 {
        self.engine().elastic_energy(body).unwrap_or_default()
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot { bytes: self.engine().snapshot(), report: self.report }
    }

    pub(crate) fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        self.world.with_dependent_mut(|_, world| world.restore(&snapshot.bytes)).map_err(refused)?;
        self.report = snapshot.report;
        Ok(())
    }
}
