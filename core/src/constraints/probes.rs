//! Probes: material points with a name.

use zerocopy::IntoBytes;

use super::constraint::{Attach, Constraint, baked_nodes, body_number};
use crate::dynamics::arrays::BodyView;
use crate::error::{Limit, Result};
use crate::format::{File, SectionWriter, Span, Tag};
use crate::geometry::Anchor;
use crate::number::{Node, Number, NumberKind, Place, Real, Scalar};
use crate::storage::{Capacity, record};

const PROBES: Tag = *b"PROB";

/// What a probe's [`Handle`](crate::Handle) names.
#[derive(Debug)]
pub enum Probe {}

/// A material point to watch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ProbeDef<'a> {
    /// To find it by.
    pub name: &'a str,
    /// The point.
    pub anchor: Anchor,
}

impl<'a> ProbeDef<'a> {
    /// A probe of that name at that point.
    pub const fn new(name: &'a str, anchor: Anchor) -> Self {
        Self { name, anchor }
    }
}

/// Where a probe is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Reading<const D: usize> {
    /// Metres.
    pub position: [f64; D],
    /// From its place at rest, or from where it was when a program added it.
    pub displacement: [f64; D],
    /// m/s.
    pub velocity: [f64; D],
}

record! {

    pub(crate) struct ProbeRecord {
        pub(crate) name: Span,
        pub(crate) body: u32,
        pub(crate) anchor: Anchor,
    }

    pub(crate) struct ProbeState {
        pub(crate) body: u32,
        anchor: Anchor,
        /// Where its displacement is measured from.
home: Place,
    }

}

pub(crate) fn baked_probes<'a>(file: &File<'a>) -> &'a [ProbeRecord] {
    file.scene().get(PROBES)
}

pub(crate) fn write_probes(probes: &[(usize, ProbeDef)], sections: &mut SectionWriter) -> Result<()> {
    sections.table(PROBES, probes, |out, index| {
        let (body, probe) = &probes[index];
        Ok(ProbeRecord { name: out.list(probe.name.bytes()), body: body_number(*body), anchor: probe.anchor })
    })
}

impl ProbeState {
    pub(crate) const fn scene_needs<const KINDS: u32>(file: &File) -> Capacity {
        Capacity { probes: file.scene().count(PROBES, size_of::<ProbeRecord>()), ..Capacity::NONE }
    }

    /// For the body at the place `index`. Its displacement is from where it would be if the nodes were at `home`.
    pub(crate) fn new<N: Scalar, const D: usize>(
        (index, body): (u32, &BodyView<N>),
        anchor: Anchor,
        home: &[Node<N>],
    ) -> Self {
        Self { body: index, anchor, home: body.place::<D>(anchor.sample(home)) }
    }

    pub(crate) fn read<N: Scalar, const D: usize>(&self, body: &BodyView<N>) -> Reading<D> {
        let place = body.place::<D>(self.anchor.sample(body.position));
        Reading {
            position: place.values::<N::Real, D>(),
            displacement: place.minus::<N::Real, D>(&self.home).values(),
            velocity: body.velocity(self.anchor.sample(body.velocity)),
        }
    }
}

impl Constraint for ProbeState {
    type Item = Probe;

    const TAG: Tag = PROBES;
    const SECTIONS: &[Tag] = &[PROBES];
    const LIMIT: Limit = Limit::Probes;
    const ACTS: bool = false;

    fn body(&self) -> u32 {
        self.body
    }

    fn anchor(&mut self) -> Option<&mut Anchor> {
        Some(&mut self.anchor)
    }

    fn has_nan(&self, _lists: &[u8], number: NumberKind) -> bool {
        number.has_wide_nan(self.home.as_bytes())
    }

    fn is_steady<R: Real>(&self) -> bool {
        true
    }

    fn check_scene<const KINDS: u32>(file: &File) -> Result<u32> {
        baked_probes(file).iter().try_for_each(|probe| probe.anchor.check(baked_nodes(file, probe.body)))?;
        Ok(0)
    }

    fn add_scene<N: Number, const D: usize, const KINDS: u32>(file: &File, to: Attach<Self>) -> Result<()> {
        for probe in baked_probes(file) {
            let body = to.bodies.view::<N>(to.bodies.table.at(probe.body)?)?;
            to.table.insert(
                file.bytes_at(probe.name),
                &Self::new::<N, D>((probe.body, &body), probe.anchor, body.rest),
            )?;
        }
        Ok(())
    }
}
