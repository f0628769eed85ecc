//! A baked body's finite elements.

use super::BodyModel;
use super::format::{FemRecord, body as section};
use crate::elements::simplices::{GROUP, Simplices, StrainCounts, row};
use crate::error::{Result, require};
use crate::number::{NumberKind, Scalar, range};

impl<'a> BodyModel<'a> {
    /// How many tetrahedra, or triangles in 2-D, act in it.
    pub fn finite_elements(&self) -> usize {
        let places = self.sections.bytes(section::FEM_CORNERS).len() / (4 * (self.model().dimension() + 1));
        self.fem().map_or(0, |fem| fem.count.min((places - places % GROUP) as u64) as usize)
    }

    /// The nodes of one of those; none for an index beyond them.
    pub fn element_nodes(&self, element: usize) -> impl Iterator<Item = u32> + use<'a> {
        let corners = if element < self.finite_elements() { self.model().dimension() + 1 } else { 0 };
        let all = self.sections.get::<u32>(section::FEM_CORNERS);
        (0..corners).map(move |corner| all[(element / GROUP * corners + corner) * GROUP + element % GROUP])
    }

    pub(crate) fn fem(&self) -> Option<&'a FemRecord> {
        self.sections.get(section::FEM).first()
    }

    pub(crate) fn fem_data<N: Scalar, const D: usize>(&self) -> Simplices<'a, N, D> {
        Simplices {
            law: crate::laws::Law::DEFAULT,
            corners: self.sections.get(section::FEM_CORNERS),
            rest: self.sections.get(section::FEM_REST),
            compliance: self.sections.get(section::FEM_PATCHES),
            retardation: N::from_f64(self.fem().map_or(0.0, |fem| fem.retardation), 0),
        }
    }

    /// Pairs of nodes, enough to join all those of each element.
    pub(crate) fn fem_links(&self) -> impl Iterator<Item = [u32; 2]> + use<'a> {
        let groups =
            self.sections.get::<u32>(section::FEM_CORNERS).chunks((self.model().dimension() + 1) * GROUP);
        groups.flat_map(|rows| rows.iter().zip(rows.iter().skip(GROUP)).map(|(&a, &b)| [a, b]))
    }

    pub(crate) fn strain_counts(&self) -> StrainCounts {
        let elements = self.voxels().map_or(self.finite_elements(), |voxels| voxels.places());
        let sizes = [elements, self.nodes(), self.model().dimension()];
        StrainCounts::new(sizes, self.has(section::FEM_PATCHES), self.is_implicit())
    }

    pub(crate) fn check_fem(&self) -> Result<()> {
        let (number, dimension) = (self.model().number(), self.model().dimension());
        let (places, scalar) =
            (self.finite_elements().next_multiple_of(GROUP) as u64, number.sizes().0 as u64);
        let length = |section| self.sections.bytes(section).len() as u64;
        let sized = length(section::FEM_CORNERS) == places * 4 * (dimension as u64 + 1)
            && length(section::FEM_REST) == places * scalar * row::count(dimension) as u64
            && [0, self.nodes() as u64 * scalar].contains(&length(section::FEM_PATCHES));
        require(sized, "the length of a body's section")?;
        let nodes = self.nodes();
        let named =
            self.sections.get::<u32>(section::FEM_CORNERS).iter().all(|&node| (node as usize) < nodes);
        require(named, "the number of a node")?;
        let is_sound =
            |fem: &FemRecord| number != NumberKind::Fixed && range::not_negative(&[fem.retardation]);
        require(self.fem().is_none_or(is_sound), "a body's finite elements")
    }
}
