//! The sections of a body that only its scene's ball can touch.

use super::definition::{TOUCH_KNOTS, TouchSurfaceDef};
use crate::elements::body_model::BodyModel;
use crate::elements::set::BakedFrame;
use crate::error::{Error, Result, require};
use crate::format::{SectionWriter, Tag, WRONG_LENGTH};
use crate::number::{Scalar, Vector};
use crate::storage::record;

pub(super) const TOUCH: Tag = *b"TCH_";
pub(super) const SEATS: Tag = *b"TSEA";
pub(super) const TOUCH_VERTICES: Tag = *b"TVTX";
pub(super) const TOUCH_SHAPES: Tag = *b"TSHP";
pub(super) const TOUCH_FACETS: Tag = *b"TFAC";
pub(super) const SEEDS: Tag = *b"TGRD";

record! {
    /// As in [`TouchSurfaceDef`], from the body's centre.
    pub(crate) struct TouchRecord {
        pub(crate) inverse_depth: f32,
        pub(crate) origin: [f32; 3],
        pub(crate) inverse_cell: f32,
        pub(crate) counts: [u32; 3],
    }

    pub(crate) struct TouchVertex {
        pub(crate) firmness: [f32; TOUCH_KNOTS],
        /// In 2⁻¹⁵.
        pub(crate) normal: [i16; 3],
        pub(crate) tilt: [i16; 3],
    }

    pub(crate) struct TouchFacet {
        pub(crate) corners: [u16; 3],
        /// The facet across from each corner.
        pub(crate) neighbours: [u16; 3],
    }
}

#[derive(Clone, Copy)]
pub(crate) struct TouchSurface<'a, N> {
    pub(crate) record: &'a TouchRecord,
    pub(crate) seats: &'a [[N; 3]],
    pub(crate) vertices: &'a [TouchVertex],
    /// In 2⁻¹⁵.
    pub(crate) shapes: &'a [[i16; 3]],
    pub(crate) facets: &'a [TouchFacet],
    pub(crate) seeds: &'a [u16],
}

impl<'a, N: Scalar> TouchSurface<'a, N> {
    pub(crate) fn record_of(body: &BodyModel<'a>) -> Option<&'a TouchRecord> {
        body.raw.sections.get(TOUCH).first()
    }

    pub(crate) fn of(body: &BodyModel<'a>) -> Option<Self> {
        let sections = &body.raw.sections;
        Some(Self {
            record: Self::record_of(body)?,
            seats: sections.get(SEATS),
            vertices: sections.get(TOUCH_VERTICES),
            shapes: sections.get(TOUCH_SHAPES),
            facets: sections.get(TOUCH_FACETS),
            seeds: sections.get(SEEDS),
        })
    }
}

fn short(vector: [f64; 3]) -> [i16; 3] {
    vector.map(|part| libm::round(part * 32768.0).clamp(-32767.0, 32767.0) as i16)
}

pub(super) fn write<N: Scalar, const D: usize>(
    surface: &TouchSurfaceDef,
    frame: &BakedFrame<D>,
    sections: &mut SectionWriter,
) {
    let centre = Vector(frame.centre.padded(0.0));
    let record = TouchRecord {
        inverse_depth: (1.0 / surface.depth) as f32,
        origin: (Vector(surface.origin) - centre).0.map(|part| part as f32),
        inverse_cell: (1.0 / surface.cell) as f32,
        counts: surface.counts,
    };
    sections.list(TOUCH, [record]);
    let seats = surface.vertices.iter().map(|own| Vector(own.seat) - centre);
    sections.list(SEATS, seats.map(|seat| seat.0.map(|part| N::from_f64(part, frame.units.length))));
    let vertices = surface.vertices.iter().map(|own| TouchVertex {
        firmness: own.firmness.map(|value| value as f32),
        normal: short(own.normal),
        tilt: short(own.tilt),
    });
    sections.list(TOUCH_VERTICES, vertices);
    sections.list(TOUCH_SHAPES, surface.shapes.iter().copied().map(short));
    sections.list(TOUCH_FACETS, surface.facets.iter().copied());
    sections.list(SEEDS, surface.seeds.iter().copied());
}

/// For a body that has so many `modes`.
pub(super) fn check(body: &BodyModel, modes: usize) -> Result<()> {
    let sections = &body.raw.sections;
    let TouchSurface::<f32> { record, vertices, facets, seeds, .. } =
        TouchSurface::of(body).filter(|_| body.raw.dimension() == 3).ok_or(Error::Invalid(WRONG_LENGTH))?;
    sections.check_length(SEATS, vertices.len(), 3 * body.raw.number().sizes().0)?;
    sections.check_length(TOUCH_SHAPES, vertices.len(), 6 * modes)?;
    let cells = record.counts.iter().try_fold(1u32, |product, &count| product.checked_mul(count));
    let are_below = |list: &[u16], bound: usize| list.iter().all(|&index| usize::from(index) < bound);
    let is_joined = |own: &TouchFacet| {
        are_below(&own.corners, vertices.len()) && are_below(&own.neighbours, facets.len())
    };
    require(
        cells == Some(seeds.len() as u32)
            && are_below(seeds, facets.len())
            && facets.iter().all(is_joined)
            && super::are_positive(&[record.inverse_depth, record.inverse_cell])
            && vertices.iter().all(|own| super::are_positive(&own.firmness)),
        "the surface that a tool touches is damaged; bake the model again",
    )
}
