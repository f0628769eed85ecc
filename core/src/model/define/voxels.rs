//! A body's voxels, and their rest data.

use super::write::Writer;
use super::{BodyDef, CuttingDef, MaterialDef};
use crate::cutting::Grid;
use crate::elements::Units;
use crate::elements::voxels::{Gauge, Layout, Substance, Voxel, Weave, WeaveMut};
use crate::error::{Result, require};
use crate::model::format::{Rates, Span, VoxelRecord, body as section};
use crate::number::{Number, Real, Vector, range};
use crate::storage::Carver;

/// What one or more voxels are made of.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct SubstanceDef {
    /// Its elasticity, and the part of each cell that it fills.
    pub material: MaterialDef,
    /// kg/m³.
    pub density: f64,
}

impl SubstanceDef {
    /// From those two.
    pub const fn new(material: MaterialDef, density: f64) -> Self {
        Self { material, density }
    }
}

/// Voxels of graded size in a grid along the axes. A body that has any has no other elements.
///
/// Each node's mass must be what [`Voxel::vertices`] gives it. Levels differ by at most one across a face,
/// and a cell with an open face is plain.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct VoxelDef<'a, const D: usize> {
    /// The grid's low corner.
    pub origin: [f64; D],
    /// The sides of a finest cell.
    pub cell: [f64; D],
    /// The elements. Coarse ones are fastest in the order of their numbers of vertices.
    pub voxels: &'a [Voxel],
    /// The node at each of their vertices, end to end.
    pub nodes: &'a [u32],
    /// What they are made of.
    pub substances: &'a [SubstanceDef],
    /// The number of each element's substance. Default none, which is the first for all.
    pub substance_of: &'a [u32],
    /// Pa·s, in parallel with Young's modulus. Default 0.
    pub viscosity: f64,
    /// Default none: it cannot be cut, and its instances share their elements.
    pub cutting: Option<CuttingDef<'a, D>>,
}

impl<'a, const D: usize> VoxelDef<'a, D> {
    /// The most cells in the grid, filled or not.
    pub const MOST_CELLS: u64 = Grid::MOST_CELLS;
    /// The most along one axis.
    pub const LONGEST: u32 = Grid::LONGEST;

    /// Voxels of the first substance.
    pub const fn new(
        origin: [f64; D],
        cell: [f64; D],
        voxels: &'a [Voxel],
        nodes: &'a [u32],
        substances: &'a [SubstanceDef],
    ) -> Self {
        Self { origin, cell, voxels, nodes, substances, substance_of: &[], viscosity: 0.0, cutting: None }
    }

    /// Each element with its nodes and the number of its substance.
    pub(super) fn elements(self) -> impl Iterator<Item = (Voxel, &'a [u32], u32)> {
        let mut nodes = self.nodes;
        self.voxels.iter().enumerate().map(move |(at, voxel)| {
            let own = nodes.split_off(..voxel.points.count_ones() as usize).unwrap_or_default();
            (*voxel, own, self.substance_of.get(at).copied().unwrap_or(0))
        })
    }

    /// Plain cells, and coarse elements.
    pub(super) fn counts(&self) -> [u32; 2] {
        let plain = self.voxels.iter().filter(|voxel| voxel.level() == 0).count();
        [plain, self.voxels.len() - plain].map(|count| count as u32)
    }

    pub(super) fn cells(&self) -> [u32; 3] {
        let cubes = self.voxels.iter().flat_map(|voxel| voxel.cubes(D));
        cubes.fold([1; 3], |most, (corner, width)| {
            core::array::from_fn(
                |axis| if axis < D { most[axis].max((corner[axis] + width) as u32) } else { 1 },
            )
        })
    }

    fn levels(&self) -> u32 {
        self.voxels.iter().map(|voxel| voxel.level() + 1).max().unwrap_or(1)
    }

    pub(super) fn grid(&self) -> Grid {
        Grid::new(self.cells(), self.levels())
    }

    pub(super) fn sides(&self) -> [f64; 3] {
        Vector(self.cell).padded(self.cell[0])
    }

    pub(super) fn check(&self, nodes: usize) -> Result<()> {
        let cells = self.cells();
        let gridded =
            Grid::fits(cells, self.levels()) && range::finite(&self.origin) && range::positive(&self.cell);
        require(gridded && (1..=Layout::MOST as usize).contains(&self.voxels.len()), "the grid of voxels")?;
        let is_sound = |(voxel, own, substance): (Voxel, &[u32], u32)| {
            voxel.is_sound(cells.map(|side| side as i32), D)
                && voxel.quarters.count_ones() > 1
                && !own.is_empty()
                && own.iter().all(|&node| (node as usize) < nodes)
                && (substance as usize) < self.substances.len()
        };
        require(self.elements().all(is_sound), "a voxel")?;
        let is_sound = |own: &SubstanceDef| {
            own.material.is_sound() && range::positive(&[own.density, own.material.fill])
        };
        require(
            self.substances.iter().all(is_sound) && range::not_negative(&[self.viscosity]),
            "a voxel's material",
        )
    }
}

impl<const D: usize> BodyDef<'_, D> {
    /// One cell of each substance, in a body of `mass`.
    fn substance(&self, voxels: &VoxelDef<D>, number: u32, mass: f64) -> Substance<f64> {
        let SubstanceDef { material, density } = voxels.substances[number as usize];
        let (content, (lambda, shear)) = (voxels.cell.iter().product::<f64>(), material.lame(D));
        let volume = content * material.fill * if D == 2 { self.thickness } else { 1.0 };
        Substance {
            shear: 2.0 * shear * volume,
            bulk: lambda * volume,
            spring: material.young * volume / libm::pow(content, 2.0 / D as f64),
            retardation: voxels.viscosity / material.young,
            share: density * volume / mass,
            volume,
        }
    }

    /// What the voxels add to the rates of a body whose Σ m·r² is `inertia`. No element is faster than a plain
    /// cell of its substance that has only its own mass, so the bound holds however the body is cut.
    pub(super) fn add_voxel_rates(&self, rates: &mut Rates, inertia: f64) {
        let Some(voxels) = &self.voxels else { return };
        let slopes = voxels.cell.map(|side| 4.0 / (side * side));
        let (steepest, all) = (slopes.iter().copied().fold(0.0, f64::max), slopes.iter().sum::<f64>());
        for number in 0..voxels.substances.len() as u32 {
            let cell = self.substance(voxels, number, 1.0);
            let bound = (cell.shear * steepest + cell.bulk.max(0.0) * all + 2.0 * cell.spring) / cell.share;
            (rates.stiffness, rates.dampers) =
                (rates.stiffness.max(bound), rates.dampers.max(bound * cell.retardation));
        }
        let mut swelling = 0.0;
        for (voxel, _, number) in voxels.elements() {
            let cell = self.substance(voxels, number, 1.0);
            let resistance =
                f64::from(voxel.cells(D)) * D as f64 * (cell.shear + D as f64 * cell.bulk) / inertia;
            swelling += resistance;
            rates.swelling_decay += resistance * cell.retardation;
        }
        rates.swelling = libm::sqrt(swelling);
    }

    /// The force on a face of the largest element at a strain of about two.
    pub(super) fn voxel_force(&self) -> f64 {
        let Some(voxels) = &self.voxels else { return 0.0 };
        let shortest = voxels.cell.iter().copied().fold(f64::MAX, f64::min);
        let forces = voxels.elements().map(|(voxel, _, number)| {
            let cell = self.substance(voxels, number, 1.0);
            let cells = f64::from(voxel.cells(D)) / f64::from(voxel.width());
            2.0 * (2.0 * cell.shear + cell.bulk.abs()) * cells / shortest
        });
        forces.fold(0.0, f64::max)
    }

    /// Returns its record, for a body of `mass` whose nodes are relative to `centre`.
    pub(super) fn write_voxels<N: Number>(
        &self,
        (out, spans): (&mut Writer, &mut [Span]),
        (centre, mass): (Vector<f64, D>, f64),
        units: Units,
    ) -> Option<VoxelRecord> {
        let voxels = self.voxels.as_ref()?;
        let (counts, cutting) = (voxels.counts(), voxels.cutting.unwrap_or(CuttingDef::new(0)));
        let substance = |number: u32| -> Substance<N::Real> {
            let Substance { shear, bulk, spring, retardation, share, volume } =
                self.substance(voxels, number, mass);
            let [shear, bulk, spring, retardation, share, volume] =
                [shear, bulk, spring, retardation, share, volume].map(Real::of);
            Substance { shear, bulk, spring, retardation, share, volume }
        };
        let (layout, gauge) = (
            Layout::new(D, counts),
            Gauge { dimension: D, cell: voxels.sides().map(Real::of), units, law: crate::laws::Law::DEFAULT },
        );
        spans[section::VOXEL_WEAVE] = out.filled(Weave::<N>::size(counts, D as u32) as usize, |bytes| {
            let (mut weave, mut next) =
                (WeaveMut::<N>::take(&mut Carver(bytes), counts, D as u32), [0, layout.coarse]);
            for (voxel, nodes, number) in voxels.elements() {
                let element = &mut next[usize::from(voxel.level() > 0)];
                weave.put((layout, *element), (voxel, nodes), (number, &substance(number)), &gauge);
                *element += 1;
            }
            weave.pad(layout, counts);
        });
        spans[section::VOXEL_SUBSTANCES] = out.section((0..voxels.substances.len() as u32).map(substance));
        let record = VoxelRecord {
            origin: (Vector(voxels.origin) - centre).padded(0.0),
            cell: voxels.sides(),
            cells: voxels.cells(),
            levels: voxels.levels(),
            elements: counts,
            budget: cutting.budget,
            viscous: (voxels.viscosity > 0.0).into(),
            tear_strain: cutting.tear_strain,
            cut_force: cutting.cut_force,
        };
        spans[section::VOXELS] = out.section([record]);
        Some(record)
    }
}
