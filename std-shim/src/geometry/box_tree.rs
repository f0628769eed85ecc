//! The core's box tree with storage of its own, for finding cells near a point or along a ray.

use glam::DVec3;
use pliant_core::kernels::{self, Bounds3, Vector3};

use super::{Bounds, Cells};

/// A bounding volume hierarchy over items that are known by their indices.
#[derive(Clone, Debug)]
pub(crate) struct BoxTree {
    boxes: Vec<Bounds3>,
    items: Vec<u32>,
}

impl BoxTree {
    fn new(item_bounds: &[Bounds3]) -> Self {
        let mut boxes = vec![kernels::EMPTY_BOUNDS; kernels::tree_size(item_bounds.len())];
        let mut items: Vec<u32> = (0..item_bounds.len() as u32).collect();
        kernels::build_tree(item_bounds, &mut items, &mut boxes);
        Self { boxes, items }
    }

    pub(crate) fn of_cells(points: &[DVec3], cells: &Cells) -> Self {
        let bounds = |cell: &[u32]| Bounds::of(cell.iter().map(|&corner| points[corner as usize])).into();
        Self::new(&cells.iter().map(bounds).collect::<Vec<_>>())
    }

    pub(crate) fn of_points(points: &[DVec3]) -> Self {
        Self::new(&points.iter().map(|point| [point.to_array(); 2]).collect::<Vec<_>>())
    }

    /// Visits at least every item whose box is `wanted`.
    pub(crate) fn visit(&self, wanted: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(usize)) {
        kernels::visit_tree(&self.items, &self.boxes, &|&bounds| wanted(&bounds.into()), &mut visit);
    }

    /// The item with the least `distance_squared`, which must be no less than that to the item's box.
    pub(crate) fn nearest(&self, point: DVec3, distance_squared: impl Fn(usize) -> f64) -> Option<usize> {
        self.nearest_within(point, f64::INFINITY, distance_squared)
    }

    /// The same, among the items that are nearer than `reach`.
    pub(crate) fn nearest_within(
        &self,
        point: DVec3,
        reach: f64,
        distance_squared: impl Fn(usize) -> f64,
    ) -> Option<usize> {
        kernels::nearest_in_tree(&self.items, &self.boxes, point.to_array(), reach, &distance_squared)
    }
}

/// The indices of the points, in an order that keeps neighbours together.
pub(crate) fn spatial_order(points: impl Iterator<Item = DVec3>) -> Vec<u32> {
    let points: Vec<Vector3> = points.map(Into::into).collect();
    let mut order: Vec<u32> = (0..points.len() as u32).collect();
    kernels::sort_spatially(&points, &mut order);
    order
}
