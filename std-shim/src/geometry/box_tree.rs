//! A tree of bounding boxes, split at the median, for finding cells near a point or along a ray.

use glam::DVec3;

use super::{Bounds, Cells};

const LEAF: usize = 4;

/// The root is box 1, and box i has the children 2i and 2i + 1, each with half of its items.
#[derive(Clone, Debug)]
pub(crate) struct BoxTree {
    boxes: Vec<Bounds>,
    items: Vec<u32>,
}

impl BoxTree {
    pub(crate) fn new(bounds: &[Bounds]) -> Self {
        let mut items: Vec<u32> = (0..bounds.len() as u32).collect();
        let mut boxes = vec![Bounds::of([]); 2 * bounds.len().div_ceil(LEAF).next_power_of_two()];
        split(&mut boxes, 1, &mut items, bounds);
        Self { boxes, items }
    }

    pub(crate) fn of_cells(points: &[DVec3], cells: &Cells) -> Self {
        let bounds = |cell: &[u32]| Bounds::of(cell.iter().map(|&corner| points[corner as usize]));
        Self::new(&cells.iter().map(bounds).collect::<Vec<_>>())
    }

    pub(crate) fn of_points(points: &[DVec3]) -> Self {
        Self::new(&points.iter().map(|&point| Bounds::of([point])).collect::<Vec<_>>())
    }

    /// The items, in an order that keeps neighbours together.
    pub(crate) fn order(&self) -> &[u32] {
        &self.items
    }

    /// Visits at least every item whose box is `wanted`.
    pub(crate) fn visit(&self, wanted: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(usize)) {
        self.visit_below(1, &self.items, &wanted, &mut visit);
    }

    fn visit_below(
        &self,
        node: usize,
        items: &[u32],
        wanted: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(usize),
    ) {
        if !wanted(&self.boxes[node]) {
            return;
        }
        if items.len() <= LEAF {
            return items.iter().for_each(|&item| visit(item as usize));
        }
        let (low, high) = items.split_at(items.len() / 2);
        self.visit_below(2 * node, low, wanted, visit);
        self.visit_below(2 * node + 1, high, wanted, visit);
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
        let mut best = (reach * reach, None);
        self.nearest_below(1, &self.items, point, &distance_squared, &mut best);
        best.1
    }

    fn nearest_below(
        &self,
        node: usize,
        items: &[u32],
        point: DVec3,
        distance_squared: &impl Fn(usize) -> f64,
        best: &mut (f64, Option<usize>),
    ) {
        if items.len() <= LEAF {
            for &item in items {
                let distance = distance_squared(item as usize);
                if distance < best.0 {
                    *best = (distance, Some(item as usize));
                }
            }
            return;
        }
        let (low, high) = items.split_at(items.len() / 2);
        let child = |node: usize, items| (self.boxes[node].distance_squared(point), node, items);
        let (low, high) = (child(2 * node, low), child(2 * node + 1, high));
        for (distance, node, items) in if low.0 <= high.0 { [low, high] } else { [high, low] } {
            if distance < best.0 {
                self.nearest_below(node, items, point, distance_squared, best);
            }
        }
    }
}

fn split(boxes: &mut [Bounds], node: usize, items: &mut [u32], bounds: &[Bounds]) {
    if items.len() <= LEAF {
        boxes[node] = items.iter().fold(Bounds::of([]), |all, &item| all.union(bounds[item as usize]));
        return;
    }
    let centre = |item: u32| bounds[item as usize].centre();
    let axis = Bounds::of(items.iter().map(|&item| centre(item))).size().max_position();
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |&a, &b| centre(a)[axis].total_cmp(&centre(b)[axis]));
    let (low, high) = items.split_at_mut(middle);
    split(boxes, 2 * node, low, bounds);
    split(boxes, 2 * node + 1, high, bounds);
    boxes[node] = boxes[2 * node].union(boxes[2 * node + 1]);
}
