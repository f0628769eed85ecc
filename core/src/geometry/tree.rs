//! A box tree over facets, and which facets are neighbours.
//!
//! The tree is complete, and is kept as a heap: box i holds boxes 2i and 2i + 1, and the leaves share
//! the facets equally, in their order. So it is built by ordering the facets, once, and a surface that
//! deforms needs only its boxes fitted again.

use core::ops::Range;

use super::bounds::{Bounds, V3};
use crate::storage::record;

const FACETS_PER_LEAF: usize = 4;
/// The wing of an edge that has no second facet.
pub(crate) const NO_WING: u32 = u32::MAX;

record! {
    pub(crate) struct Facet {
        /// The indices of its vertices. A segment repeats its second.
        pub(crate) corners: [u32; 3],
        /// The far corner of the neighbour across each edge. Edge k runs from corner k to the next.
        pub(crate) wings: [u32; 3],
        /// A set of the flags below, such as [`OWNS_EDGE`].
        pub(crate) marks: u32,
    }
}

/// Shifted left by k: among the facets that share edge k, this one is tested for it.
pub(crate) const OWNS_EDGE: u32 = 1;
/// Shifted left by k, in a mesh collider: the facet owns edge k, and that edge is sharp.
pub(crate) const SHARP_EDGE: u32 = 1 << 3;
/// Shifted left by k, in a mesh collider: the facet owns corner k, and that corner is sharp.
pub(crate) const SHARP_CORNER: u32 = 1 << 6;
/// The facet spans a tear, so it collides with nothing.
pub(crate) const GONE: u32 = 1 << 9;
/// Shifted left by k, in a mesh collider: the facet owns edge k, which bends enough to make its ends sharp.
pub(crate) const BENT_EDGE: u32 = 1 << 10;

impl Facet {
    /// A segment or a triangle, with no neighbours yet.
    pub(crate) fn new<const D: usize>(corners: [u32; D]) -> Self {
        Self { corners: [corners[0], corners[1], corners[D - 1]], wings: [NO_WING; 3], marks: 0 }
    }

    #[inline(always)]
    pub(crate) fn has(&self, mark: u32) -> bool {
        self.marks & mark != 0
    }

    #[inline(always)]
    pub(crate) fn ends(&self, edge: usize) -> [u32; 2] {
        [self.corners[edge], self.corners[(edge + 1) % 3]]
    }
}

/// The boxes of a tree over that many facets. It is at most three more.
pub(crate) fn boxes_for(facets: usize) -> usize {
    2 * facets.div_ceil(FACETS_PER_LEAF).next_power_of_two()
}

/// The facets under the `part`th of `parts` boxes of one level.
#[inline(always)]
fn share(facets: usize, part: usize, parts: usize) -> Range<usize> {
    let start = |part: usize| ((part as u64 * facets as u64) >> parts.trailing_zeros()) as usize;
    start(part)..start(part + 1)
}

/// Sorts the facets into a tree, fits its boxes, and finds each facet's neighbours.
pub(crate) fn build(vertices: &[V3], facets: &mut [Facet], boxes: &mut [Bounds]) {
    let count = facets.len();
    let centre = |facet: &Facet| {
        let [a, b, c] = facet.corners.map(|corner| vertices[corner as usize]);
        a + b + c
    };
    for parts in (0..(boxes.len() / 2).trailing_zeros()).map(|level| 1 << level) {
        for part in 0..parts {
            let range = share(count, part, parts);
            let size = Bounds::of(facets[range.clone()].iter().map(centre)).half_size();
            let axis = (1..3).fold(0, |best, axis| if size[axis] > size[best] { axis } else { best });
            let middle = share(count, 2 * part + 1, 2 * parts).start - range.start;
            facets[range].select_nth_unstable_by(middle, |a, b| {
                centre(a)[axis].total_cmp(&centre(b)[axis]).then_with(|| a.corners.cmp(&b.corners))
            });
        }
    }
    // Both orders are total, so every routine leaves the same facets in each leaf, and in the same places.
    for range in (0..boxes.len() / 2).map(|leaf| share(count, leaf, boxes.len() / 2)) {
        for end in range.start + 1..range.end {
            for at in (range.start..end).rev() {
                if facets[at + 1].corners < facets[at].corners {
                    facets.swap(at, at + 1);
                }
            }
        }
    }
    refit(vertices, facets, boxes);
    link(vertices, facets, boxes);
}

pub(crate) fn refit(vertices: &[V3], facets: &[Facet], boxes: &mut [Bounds]) {
    let leaves = boxes.len() / 2;
    for leaf in 0..leaves {
        let mut bounds = Bounds::EMPTY;
        for facet in facets[share(facets.len(), leaf, leaves)].iter().filter(|facet| !facet.has(GONE)) {
            for corner in facet.corners {
                bounds = bounds.join(Bounds::at(vertices[corner as usize]));
            }
        }
        boxes[leaves + leaf] = bounds;
    }
    for parent in (1..leaves).rev() {
        boxes[parent] = boxes[2 * parent].join(boxes[2 * parent + 1]);
    }
}

fn link(vertices: &[V3], facets: &mut [Facet], boxes: &[Bounds]) {
    for index in 0..facets.len() {
        let mut facet = facets[index];
        for edge in (0..3).filter(|_| facets[index].corners[1] != facets[index].corners[2]) {
            let ends = facet.ends(edge);
            let [a, b] = ends.map(|end| Bounds::at(vertices[end as usize]));
            let (mut walk, mut first) = (Walk::new(facets.len(), boxes), index);
            while let Some(other) = walk.next(|bounds| bounds.overlaps(&a) && bounds.overlaps(&b)) {
                let corners = facets[other].corners;
                if other != index && ends.iter().all(|end| corners.contains(end)) {
                    facet.wings[edge] = corners.into_iter().find(|at| !ends.contains(at)).unwrap_or(NO_WING);
                    first = first.min(other);
                }
            }
            facet.marks |= if first == index { OWNS_EDGE << edge } else { 0 };
        }
        facets[index] = facet;
    }
}

/// A walk through a tree, which needs no stack.
pub(crate) struct Walk<'a> {
    boxes: &'a [Bounds],
    facets: usize,
    /// The next box to try; zero after the last.
    next: usize,
    leaf: Range<usize>,
}

impl<'a> Walk<'a> {
    #[inline(always)]
    pub(crate) fn new(facets: usize, boxes: &'a [Bounds]) -> Self {
        Self { boxes, facets, next: 1, leaf: 0..0 }
    }

    /// The next facet that lies only in boxes which it `enters`.
    #[inline(always)]
    pub(crate) fn next(&mut self, enters: impl Fn(&Bounds) -> bool) -> Option<usize> {
        let leaves = self.boxes.len() / 2;
        while self.leaf.is_empty() {
            let at = self.next;
            if at == 0 {
                return None;
            }
            if enters(self.boxes.get(at)?) {
                if at < leaves {
                    self.next = 2 * at;
                    continue;
                }
                self.leaf = share(self.facets, at - leaves, leaves);
            }
            let after = (at + 1) >> (at + 1).trailing_zeros();
            self.next = if after == 1 { 0 } else { after };
        }
        self.leaf.next()
    }
}
