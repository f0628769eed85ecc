//! Turning one body's SI values into its number type and units.

use super::rates::{Bulk, gas_record};
use super::units::Ranges;
use super::write::Writer;
use super::{BodyDef, SceneDef, SpringDef};
use crate::cutting::Fabric;
use crate::elements::simplices::StrainCounts;
use crate::elements::{Units, pieces};
use crate::error::{Error, Result};
use crate::model::format::{BodyRecord, Handling, NEVER, Span, body as section};
use crate::number::{Node, Number, RATIO, Real, Vector};
use crate::storage::room;

type Spans = [Span; section::SECTIONS];

impl<const D: usize> SceneDef<'_, D> {
    pub(super) fn write_body<N: Number>(&self, out: &mut Writer, index: usize) -> Result<BodyRecord> {
        let body = &self.bodies[index];
        body.check()?;
        let (bulk, nodes) = (Bulk::of(body), body.positions.len());
        // Without room for scratch the buffer is too small anyway, and only the length counts.
        let pieces = out.scratch(nodes).map_or(1, |scratch| pieces::label(scratch, body.links()));
        let mut rates = out.scratch(nodes).map(|scratch| bulk.rates(body, scratch)).unwrap_or_default();
        if body.element_count() > 0 {
            if N::IS_FIXED {
                return Err(Error::DoesNotFit(
                    "finite elements need floating point; use f32, or springs or voxels",
                ));
            }
            if let Some(scratch) = out.scratch(2 * nodes) {
                body.add_fem_rates(&mut rates, bulk.inertia, scratch);
            }
        }
        let gas = out.scratch(nodes).and_then(|scratch| gas_record(body, scratch));
        let ranges = Ranges::of(self, index, (&bulk, &rates), pieces);
        if N::IS_FIXED {
            ranges.check(body, &bulk)?;
        }
        let units = if N::IS_FIXED { ranges.units() } else { Units { length: 0, speed: 0, force: 0 } };

        let mut spans = [Span::default(); section::SECTIONS];
        let node = |position: &[f64; D]| local::<N, D>(Vector(*position) - bulk.centre, units);
        spans[section::REST] = out.section(body.positions.iter().map(node));
        spans[section::START] = out.section(body.start.iter().map(node));
        spans[section::SHARES] =
            out.section(body.masses.iter().map(|mass| N::from_f64(mass / bulk.mass, RATIO)));
        spans[section::GAS] = out.section(body.gas.map(|_| gas.unwrap_or(zerocopy::FromZeros::new_zeroed())));
        write_surfaces(out, &mut spans, body);
        write_springs::<N, D>(out, &mut spans, body, units, |at| {
            Vector::head(&node(&body.positions[at as usize]))
        });
        if const { !N::IS_FIXED } {
            body.write_fem::<N>(out, &mut spans);
        }
        let voxels = body.write_voxels::<N>((out, &mut spans), (bulk.centre, bulk.mass), units);
        body.write_cutting(out, &mut spans)?;
        let scratch = voxels.map_or(0, |voxels| room(voxels.scratch(D), size_of::<Node<N>>()));
        let (elements, room) =
            (voxels.map_or(body.element_count(), |own| own.places()), body.room_for_cutting()?);
        let strains = StrainCounts::new([elements, nodes, D], body.is_mixed(), body.implicit.is_some());
        let implicit = match body.implicit {
            Some(_) if N::IS_FIXED => {
                return Err(Error::DoesNotFit(
                    "implicit steps need floating point; use f32, or step it explicitly",
                ));
            }
            _ if N::IS_FIXED => 0,
            _ => body.write_implicit(out, &mut spans, size_of::<N>())?,
        };
        Ok(BodyRecord {
            workspace: strains.bytes(size_of::<N>()) + scratch + implicit,
            fabric: body.cutting().map_or(0, |(voxels, _)| Fabric::<N>::size(room, &voxels.grid(), D as u32)),
            room,
            touches_itself: body.self_collision.into(),
            sleeps: body.sleep.into(),
            name: out.section(body.name.bytes()),
            directory: out.section(spans),
            units,
            pieces,
            centre: bulk.centre.padded(0.0),
            velocity: Vector(body.velocity).padded(0.0),
            spin: body.spin,
            mass: bulk.mass,
            volume: body.volume.unwrap_or_else(|| body.hull_volume()),
            thickness: body.thickness,
            radius: bulk.radius,
            spacing: bulk.spacing,
            top_speed: ranges.top_speed,
            rates,
            handling: Handling {
                damping: body.damping.unwrap_or_else(|| bulk.calm_damping(body, &rates)),
                drag: body.drag,
                friction: body.friction,
                restitution: body.restitution,
            },
        })
    }
}

fn local<N: Number, const D: usize>(offset: Vector<f64, D>, units: Units) -> Node<N> {
    let mut node = [N::zeroed(); 4];
    offset.map(|x| N::from_f64(x, units.length)).put(&mut node);
    node
}

fn write_surfaces<const D: usize>(out: &mut Writer, spans: &mut Spans, body: &BodyDef<D>) {
    let nodes = body.positions.len();
    let touches = |node: &usize| body.touching.get(*node).is_none_or(|&touches| touches);
    let word = |first: usize| {
        (first..nodes.min(first + 32)).filter(touches).fold(0u32, |word, node| word | 1 << (node % 32))
    };
    spans[section::TOUCHING] = out.section((0..nodes).step_by(32).map(word));
    spans[section::HULL_POINTS] = out.section(body.hull.vertices.iter().copied());
    let columns = (0..D).flat_map(|corner| body.facets().iter().map(move |facet| facet[corner]));
    spans[section::HULL_FACETS] = out.section(columns);
    spans[section::SEEN_POINTS] = out.section(body.seen.vertices.iter().copied());
    spans[section::SEEN_FACETS] = out.section(body.seen.facets.iter().copied());
    spans[section::SEEN_BLENDS] = out.section(body.seen_blends.iter().copied());
    spans[section::SIMPLICES] = out.section(body.simplices.iter().copied());
}

/// Lengths come from the nodes as they are stored, by the kernel's own arithmetic, so that a body at
/// rest feels no force at all.
fn write_springs<N: Number, const D: usize>(
    out: &mut Writer,
    spans: &mut Spans,
    body: &BodyDef<D>,
    units: Units,
    node: impl Fn(u32) -> Vector<N, D>,
) {
    let all = || body.springs.iter();
    let length = |spring: &SpringDef| N::polar(node(spring.ends[1]) - node(spring.ends[0])).0;
    let factor = |si: f64, unit: i32| N::factor(Real::of(si), unit, units.force);
    spans[section::SPRING_ENDS] =
        out.section((0..2).flat_map(|end| all().map(move |spring| spring.ends[end])));
    spans[section::SPRING_RESTS] = out.section(all().map(length));
    spans[section::SPRING_STIFFNESS] =
        out.section(all().map(|spring| factor(spring.stiffness, units.length)));
    if all().any(|spring| spring.damping > 0.0) {
        spans[section::SPRING_DAMPING] = out.section(all().map(|spring| factor(spring.damping, units.speed)));
    }
    if all().any(SpringDef::can_break) {
        let part = |spring, strain: f64| length(spring).scaled(Real::of(strain.min(NEVER)));
        let elastic_range = all().map(|spring| part(spring, spring.yield_strain));
        spans[section::SPRING_LIMITS] =
            out.section(elastic_range.chain(all().map(|spring| part(spring, 1.0 + spring.tear_strain))));
    }
}
