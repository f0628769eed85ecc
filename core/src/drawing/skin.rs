//! From nodes to a vertex buffer, in `f32` whatever the world's number type.
//!
//! A vertex's normal is the sum of its facets', weighted by their areas.

use zerocopy::IntoBytes;

use crate::error::{Error, Result, require};
use crate::geometry::{Anchor, normal};
use crate::number::{Kernel, Lanes, Node, Sign, Vector, range};

/// The bytes of a position or of a normal.
const ATTRIBUTE_BYTES: usize = size_of::<[f32; 3]>();
/// Facets whose corners are sorted into columns at a time; a multiple of every lane count.
const BATCH: usize = 64;

/// Where a vertex buffer keeps positions and normals: three `f32` each, with z zero in 2-D. Its other
/// bytes are left as they are, and none is read, so it may be mapped memory of a GPU.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct VertexLayout {
    /// Bytes from one vertex to the next. Default 24.
    pub stride: usize,
    /// The offset of the position in a vertex. Default 0.
    pub position: usize,
    /// The offset of the normal, if one is wanted. Default 12.
    pub normal: Option<usize>,
    /// The point, in metres, that is subtracted from every position, so that `f32` stays precise far out.
    /// Default zero.
    pub origin: [f64; 3],
}

impl Default for VertexLayout {
    fn default() -> Self {
        Self { stride: 2 * ATTRIBUTE_BYTES, position: 0, normal: Some(ATTRIBUTE_BYTES), origin: [0.0; 3] }
    }
}

impl VertexLayout {
    /// Refuses attributes that overlap or leave their vertex, and a buffer too short for `count` vertices.
    pub(super) fn check(&self, count: usize, buffer: &[u8]) -> Result<()> {
        let end = self.position.max(self.normal.unwrap_or(0)).saturating_add(ATTRIBUTE_BYTES);
        let apart = self.normal.is_none_or(|normal| normal.abs_diff(self.position) >= ATTRIBUTE_BYTES);
        require(end <= self.stride, "a vertex's attributes, of 12 bytes each, must end within its stride")?;
        require(apart, "a vertex's position and normal must be at least 12 bytes apart")?;
        require(range::finite(&self.origin), "the origin of a vertex layout must be within ±1e18 m")?;
        let needed =
            count.checked_sub(1).map_or(0, |last| last.saturating_mul(self.stride).saturating_add(end));
        if buffer.len() < needed { Err(Error::TooSmall(needed)) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn put(&self, buffer: &mut [u8], vertex: usize, offset: usize, value: &Node<f32>) {
        buffer[vertex * self.stride + offset..][..ATTRIBUTE_BYTES].copy_from_slice(value[..3].as_bytes());
    }
}

/// Fills a vertex buffer. `points` and `normals` are scratch, with an item for each anchor.
pub(super) struct Skin<'k, const D: usize> {
    pub(super) nodes: &'k [Node<f32>],
    /// The offset from the layout's origin to the frame of `nodes`. It is added after the normals are found,
    /// so its rounding does not reach them.
    pub(super) shift: Node<f32>,
    pub(super) anchors: &'k [Anchor],
    /// The way from each to where it is drawn, for a rod or under a tool.
    pub(super) offset: Option<Offset<'k>>,
    pub(super) facets: &'k [[u32; D]],
    pub(super) points: &'k mut [Node<f32>],
    pub(super) normals: &'k mut [Node<f32>],
    pub(super) layout: VertexLayout,
    pub(super) buffer: &'k mut [u8],
}

#[inline(always)]
pub(super) fn shifted(point: &Node<f32>, shift: &Node<f32>) -> Node<f32> {
    core::array::from_fn(|axis| point[axis] + shift[axis])
}

impl<const D: usize> Skin<'_, D> {
    #[inline(always)]
    fn add_normals<L: Lanes<f32>>(&mut self, columns: &[[u32; BATCH]; D], mut at: usize, end: usize) {
        while at < end {
            let outward: Vector<L, D> = normal(
                #[inline(always)]
                |corner| L::between(self.points, &columns[0], &columns[corner], at),
            );
            let corners = Vector::<_, D>::from_fn(
                #[inline(always)]
                |corner| (&columns[corner][..], Sign::Plus, outward),
            );
            L::scatter(self.normals, at, corners.0);
            at += L::WIDTH;
        }
    }

    #[inline(always)]
    fn finish<L: Lanes<f32>>(&mut self, mut at: usize, end: usize, offset: usize) {
        let (layout, shift, mut units) = (self.layout, self.shift, [[0.0; 4]; 8]);
        while at < end {
            L::write(&mut units, 0, L::polar(L::read::<D>(self.normals, at)).1);
            for (lane, (point, unit)) in self.points[at..at + L::WIDTH].iter().zip(&units).enumerate() {
                layout.put(self.buffer, at + lane, layout.position, &shifted(point, &shift));
                layout.put(self.buffer, at + lane, offset, unit);
            }
            at += L::WIDTH;
        }
    }
}

impl<const D: usize> Kernel<f32> for Skin<'_, D> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<f32>>(mut self) {
        let (layout, count) = (self.layout, self.anchors.len());
        for (point, anchor) in self.points.iter_mut().zip(self.anchors) {
            *point = anchor.sample_whole(self.nodes);
        }
        if let Some(offset) = self.offset {
            self.points
                .iter_mut()
                .zip(self.anchors)
                .for_each(|(point, anchor)| *point = shifted(point, &offset(anchor)));
        }
        let Some(offset) = layout.normal else {
            for (vertex, point) in self.points.iter().enumerate() {
                layout.put(self.buffer, vertex, layout.position, &shifted(point, &self.shift));
            }
            return;
        };
        self.normals.fill([0.0; 4]);
        let mut columns = [[0; BATCH]; D];
        for batch in self.facets.chunks(BATCH) {
            for (at, facet) in batch.iter().enumerate() {
                columns.iter_mut().zip(facet).for_each(|(column, &corner)| column[at] = corner);
            }
            self.add_normals::<L>(&columns, 0, L::whole(batch.len()));
            self.add_normals::<f32>(&columns, L::whole(batch.len()), batch.len());
        }
        self.finish::<L>(0, L::whole(count), offset);
        self.finish::<f32>(L::whole(count), count, offset);
    }
}

/// How far a vertex is from the nodes of its anchor.
pub(super) type Offset<'k> = &'k dyn Fn(&Anchor) -> Node<f32>;
