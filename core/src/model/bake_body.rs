//! Turning one body's SI values into its number type and units.

use super::scene::SceneDef;
use super::units::Ranges;
use crate::dynamics::pieces::Components;
use crate::dynamics::timing::stable_count;
use crate::elements::body_def::BodyDef;
use crate::elements::each_set;
use crate::elements::set::{BakedFrame, ElementSet, Expectations};
use crate::error::{Error, Result};
use crate::format::{
    ADAPTIVE, BodyEntry, BodyRecord, BodySwitches, FileHeader, HULL_FACETS, HULL_POINTS, Handling, REST,
    Rates, SEEN_BLENDS, SEEN_FACETS, SEEN_POINTS, SHARES, SIMPLICES, START, SectionWriter, Span, TOUCHING,
    Units, Writer,
};
use crate::number::{Number, RATIO, Vector};

/// The default damping: this part of the swelling's frequency, which is 5 % of critical, and no less than the floor.
const DEFAULT_DAMPING: f64 = 0.1;
const LEAST_DEFAULT_DAMPING: f64 = 5.0;

/// A body's size and mass, and what its elements lead one to expect of it.
pub(super) struct Proportions<const D: usize> {
    pub(super) mass: f64,
    pub(super) centre: Vector<f64, D>,
    pub(super) radius: f64,
    /// Σ m·r² about the centre.
    inertia: f64,
    pub(super) expected: Expectations,
}

impl<const D: usize> Proportions<D> {
    fn of(body: &BodyDef<D>) -> Self {
        let nodes =
            || body.positions.iter().map(|&position| Vector(position)).zip(body.masses.iter().copied());
        let (mass, first) = (body.masses.iter().sum::<f64>(), body.position(0));
        let centre = first
            + nodes().fold(Vector::ZERO, |sum, (position, own)| sum + (position - first) * (own / mass));
        let furthest = nodes().map(|(position, _)| (position - centre).length()).fold(0.0, f64::max);
        // A lone node has no size, and is given one.
        let radius = if furthest > 0.0 { furthest } else { 1.0 };
        let inertia = nodes().map(|(position, own)| own * (position - centre).inner(position - centre)).sum();
        let (mut lengths, mut edges) = (0.0, 0.0);
        body.each_edge(|[a, b]| {
            lengths += (body.position(b) - body.position(a)).length();
            edges += 1.0;
        });
        let spacing = if lengths > 0.0 { lengths / edges } else { radius };
        let mut expected =
            Expectations { spacing, stretch: 1.0, energy: 0.0, wobble: f64::INFINITY, can_come_apart: false };
        each_set!(S, _ => if S::is_in(body) { S::expect(body, inertia, &mut expected) });
        Self { mass, centre, radius, inertia, expected }
    }

    /// `scratch` has two numbers for each node.
    fn rates(&self, body: &BodyDef<D>, scratch: &mut [f64]) -> Rates {
        let mut rates = Rates::default();
        each_set!(S, _ => if S::is_in(body) { S::add_rates(body, self.inertia, &mut rates, scratch) });
        rates
    }
}

impl<const D: usize> BodyDef<'_, D> {
    /// The explicit substeps that would keep its springs and elements stable in one `step`, or one more than
    /// [`MAX_SUBSTEPS`](crate::MAX_SUBSTEPS). `scratch` has two numbers for each node.
    #[doc(hidden)]
    pub fn stable_substeps(&self, step: f64, scratch: &mut [f64]) -> Result<u32> {
        self.check()?;
        let numbers = 2 * self.positions.len();
        let scratch = scratch.get_mut(..numbers).ok_or(Error::TooSmall(numbers * size_of::<f64>()))?;
        let rates = Proportions::of(self).rates(self, scratch);
        Ok(stable_count(rates.stiffness * step * step, rates.dampers * step))
    }

    fn count_pieces(&self, scratch: &mut [u32]) -> u32 {
        let mut components = Components::new(scratch);
        self.couplings(|nodes| nodes.iter().skip(1).for_each(|&node| components.join([nodes[0], node])));
        components.finish()
    }

    fn write_meshes(&self, sections: &mut SectionWriter) {
        let nodes = self.positions.len();
        let touches = |node: &usize| self.touching.get(*node).is_none_or(|&touches| touches);
        let word = |first: usize| {
            (first..nodes.min(first + 32)).filter(touches).fold(0u32, |word, node| word | 1 << (node % 32))
        };
        sections.list(TOUCHING, (0..nodes).step_by(32).map(word));
        sections.list(HULL_POINTS, self.hull.vertices.iter().copied());
        // A rod's facets are its edges. In 3-D each repeats its second corner.
        let edges = 0..if self.rod.is_some() { nodes as u32 - 1 } else { 0 };
        let column = |corner: usize| {
            let of_rod = edges.clone().map(move |edge| edge + u32::from(corner > 0));
            self.facets().iter().map(move |facet| facet[corner]).chain(of_rod)
        };
        sections.list(HULL_FACETS, (0..D).flat_map(column));
        sections.list(SEEN_POINTS, self.seen.vertices.iter().copied());
        sections.list(SEEN_FACETS, self.seen.facets.iter().copied());
        sections.list(SEEN_BLENDS, self.seen_blends.iter().copied());
        sections.list(SIMPLICES, self.simplices.iter().copied());
    }

    /// Returns their directory.
    fn write_sections<N: Number>(
        &self,
        frame: &BakedFrame<D>,
        spacing: f64,
        out: &mut Writer,
    ) -> Result<Span> {
        let mut sections = SectionWriter::new(out);
        sections.list(SHARES, self.masses.iter().map(|mass| N::from_f64(mass / frame.mass, RATIO)));
        // The nodes come after the sets, so a buffer that is large enough has scratch memory for those.
        each_set!(S, _ => if S::is_in(self) {
            S::write::<N, D>(self, frame, &mut sections)?;
            if N::IS_FIXED && !S::HAS_FIXED_POINT {
                return Err(Error::DoesNotFit("its elements need floating point; use f32"));
            }
        });
        sections.list(REST, self.positions.iter().map(|position| frame.node::<N>(position)));
        self.write_meshes(&mut sections);
        sections.list(START, self.start.iter().map(|position| frame.node::<N>(position)));
        if N::IS_FIXED && self.implicit.is_some() {
            return Err(Error::DoesNotFit(
                "implicit steps need floating point; use f32, or step it explicitly",
            ));
        } else if !N::IS_FIXED {
            self.write_implicit(&mut sections)?;
            sections
                .list(ADAPTIVE, self.implicit.filter(|own| own.adaptive && self.rod.is_none()).map(|_| 1u32));
        }
        self.write_tissue((frame.centre, spacing), &mut sections);
        sections.finish()
    }
}

impl<const D: usize> SceneDef<'_, D> {
    pub(super) fn write_body<N: Number>(&self, out: &mut Writer, index: usize) -> Result<BodyEntry> {
        let body = &self.bodies[index];
        body.check()?;
        let (proportions, nodes) = (Proportions::of(body), body.positions.len());
        // The table of bodies follows the header.
        let entry = |first| out.get::<BodyEntry>(size_of::<FileHeader>() + first * size_of::<BodyEntry>());
        let copy_of = body.copy_of.filter(|&first| first < index);
        let original = copy_of.and_then(entry).map(|first| first.record);
        // Without room for scratch the buffer is too small anyway, and only the length counts. A copy has no such room.
        let (pieces, rates) = match original {
            Some(first) => (first.pieces, first.rates),
            None => (
                out.scratch(nodes).map_or(1, |scratch| body.count_pieces(scratch)),
                out.scratch(2 * nodes).map(|scratch| proportions.rates(body, scratch)).unwrap_or_default(),
            ),
        };
        let ranges = Ranges::of(self, index, (&proportions, &rates), pieces);
        let top_speed = ranges.top_speed;
        let default_damping =
            (DEFAULT_DAMPING * rates.swelling.min(proportions.expected.wobble)).max(LEAST_DEFAULT_DAMPING);
        let damping = body.damping.unwrap_or(default_damping);
        let units = if N::IS_FIXED {
            ranges.with_impacts((self, body), (&proportions, &rates), damping).units(body, &proportions)?
        } else {
            Units { length: 0, speed: 0, force: 0 }
        };
        let Proportions { mass, centre, radius, expected, .. } = proportions;
        let exponents = |own: Units| [own.length, own.speed, own.force];
        let directory = match original {
            Some(first) if exponents(first.units) == exponents(units) => first.directory,
            None if copy_of.is_some() && !N::IS_FIXED => Span { offset: 0, length: 0 },
            _ => body.write_sections::<N>(&BakedFrame { centre, mass, units }, expected.spacing, out)?,
        };
        let record = BodyRecord {
            directory,
            name: out.list(body.name.bytes()),
            units,
            pieces,
            centre: centre.padded(0.0),
            velocity: Vector(body.velocity).padded(0.0),
            spin: body.spin,
            mass,
            volume: body.rest_volume(),
            thickness: body.thickness,
            radius,
            spacing: expected.spacing,
            top_speed,
            rates,
            handling: Handling {
                damping,
                drag: body.drag,
                friction: body.friction,
                restitution: body.restitution,
            },
        };
        let switches = BodySwitches { touches_itself: body.self_collision.into(), sleeps: body.sleep.into() };
        Ok(BodyEntry { record, switches, reserve: body.room_for_cutting()? })
    }
}
