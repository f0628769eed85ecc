//! Pressures: [loads](super::loads) that push on facets, along their normals and over their areas as those are now.
//!
//! Each corner of a facet takes an equal part of its force. The block of such a load holds the corners of its facets.

use core::mem::offset_of;

use zerocopy::{FromBytes, FromZeros};

use super::constraint::{Attach, baked_nodes, body_number};
use super::loads::{LoadState, PRESSURE, check_times};
use crate::dynamics::active::ActiveBody;
use crate::elements::gas::forces::pressure_factor;

use crate::error::{Result, require};
use crate::format::{File, SectionWriter, Span, Tag};
use crate::geometry::{Anchor, factorial, normal};
use crate::number::{Number, Real, Vector, range};
use crate::storage::{Capacity, Carver, record, room};

pub(super) const PRESSURES: Tag = *b"PRES";

/// A pressure on part of a body's surface, which turns and grows with it. It leaks away once the body has torn or been
/// cut.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct PressureDef<'a, const D: usize> {
    /// The name to find it by, among the loads. Default none.
    pub name: &'a str,
    /// The corners of each triangle, anticlockwise from outside; in 2-D, of each segment, with the inside on its left.
    pub facets: &'a [[Anchor; D]],
    /// In pascals. Above zero it pushes on the surface, and below zero it sucks.
    pub pressure: f64,
    /// When it starts, in seconds. Default 0.
    pub from: f64,
    /// When it ends. Default infinity.
    pub until: f64,
}

impl<'a, const D: usize> PressureDef<'a, D> {
    /// `pressure` on these facets for ever.
    pub const fn new(facets: &'a [[Anchor; D]], pressure: f64) -> Self {
        Self { name: "", facets, pressure, from: 0.0, until: f64::INFINITY }
    }

    /// The newtons on each facet, where a body of that `thickness` has its nodes at these `positions`.
    pub(crate) fn forces(&self, positions: &'a [[f64; D]], thickness: f64) -> impl Iterator<Item = f64> {
        let place = |corner: Anchor| {
            let at = |node: u32| positions.get(node as usize).map_or(Vector::ZERO, |&own| Vector(own));
            corner.parts().into_iter().fold(Vector::ZERO, |sum, (node, weight)| sum + at(node) * weight)
        };
        let depth = if D == 2 { thickness } else { 1.0 };
        let scale = self.pressure.abs() * depth * D as f64 / f64::from(factorial(D));
        self.facets.iter().map(move |facet| {
            let corners = facet.map(place);
            scale * normal(|corner| corners[corner] - corners[0]).length()
        })
    }
}

record! {
    struct PressureRecord {
        name: Span,
        /// One anchor for each corner of each facet.
        corners: Span,
        body: u32,
        unused: u32,
        pressure: f64,
        from: f64,
        until: f64,
    }
}

pub(super) fn check_pressure(pressure: f64) -> Result<()> {
    require(range::finite(&[pressure]), "a pressure must be within ±1e18 Pa")
}

fn baked_pressures<'a>(file: &File<'a>) -> &'a [PressureRecord] {
    file.scene().get(PRESSURES)
}

pub(super) fn check_pressures(file: &File) -> Result<()> {
    baked_pressures(file).iter().try_for_each(|own| {
        let (corners, nodes) = (file.slice::<Anchor>(own.corners), baked_nodes(file, own.body));
        require(
            !corners.is_empty() && corners.len().is_multiple_of(file.dimension()),
            "a pressure must have at least 1 facet, and all the corners of each",
        )?;
        check_pressure(own.pressure)?;
        check_times(own.from, own.until)?;
        corners.iter().try_for_each(|corner| corner.check(nodes))
    })
}

pub(crate) fn write_pressures<const D: usize>(
    pressures: &[(usize, PressureDef<D>)],
    sections: &mut SectionWriter,
) -> Result<()> {
    sections.table(PRESSURES, pressures, |out, index| {
        let (body, PressureDef { name, facets, pressure, from, until }) = pressures[index];
        let name = out.list(name.bytes());
        let corners = out.list(facets.as_flattened().iter().copied());
        Ok(PressureRecord { name, corners, body: body_number(body), unused: 0, pressure, from, until })
    })
}

/// The bytes of the block of a pressure with so many corners.
pub(super) const fn pressure_size(corners: u32) -> u64 {
    room(corners, size_of::<Anchor>())
}

/// The room that the pressures of a model's scene take.
pub(super) const fn pressure_needs(file: &File) -> Capacity {
    let mut records = file.scene().bytes(PRESSURES).as_chunks::<{ size_of::<PressureRecord>() }>().0;
    let loads = records.len() as u32;
    let mut extra = 0;
    while let [record, rest @ ..] = records {
        let bytes = Span::read(record, offset_of!(PressureRecord, corners)).length;
        extra += pressure_size(bytes / size_of::<Anchor>() as u32);
        records = rest;
    }
    Capacity { loads, ..Capacity::NONE }.with_extra(extra)
}

pub(super) fn add_baked_pressures(file: &File, to: &mut Attach<LoadState>) -> Result<()> {
    for &PressureRecord { name, corners, body, pressure, from, until, .. } in baked_pressures(file) {
        let corners: &[Anchor] = file.slice(corners);
        let count = corners.len() as u32;
        let block = to.claim(pressure_size(count))?;
        Carver(to.bodies.pool.get_mut(block)).take(count).copy_from_slice(corners);
        let force = [pressure, 0.0, 0.0];
        let load =
            LoadState { block, body, count, kind: PRESSURE, force, from, until, ..LoadState::new_zeroed() };
        to.table.insert(file.bytes_at(name), &load)?;
    }
    Ok(())
}

/// Adds the forces of a pressure to the nodes' forces.
#[inline(never)]
pub(super) fn press<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    load: &LoadState,
) {
    // A facet across a cut or a tear would grow without bound as the pieces part.
    if body.leaks() {
        return;
    }
    let nodes = &mut body.arrays.nodes;
    let depth = if D == 2 { N::Real::of(body.model.record.thickness) } else { N::Real::ONE };
    let factor = pressure_factor::<N, D>(-N::Real::of(load.force[0]) * depth, body.units);
    let corners = <[Anchor]>::ref_from_prefix_with_elems(body.others.get(load.block), load.count as usize);
    for facet in corners.unwrap_or_default().0.as_chunks::<D>().0 {
        if !facet.iter().all(|corner| corner.fits(nodes.position.len() as u32)) {
            continue;
        }
        let places = facet.map(|corner| corner.sample::<N, D>(nodes.position));
        let push = normal(|corner| places[corner] - places[0]).scaled(factor);
        body.overflow = body.overflow.flagging(push);
        for (node, weight) in facet.iter().flat_map(Anchor::weighted::<N::Real>) {
            if weight != N::Real::ZERO {
                push.scaled(weight).add_to(&mut nodes.force[node]);
            }
        }
    }
}
