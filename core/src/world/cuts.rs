//! Cutting bodies of voxels by planes and blades, and the rebuilding that each step does.

use super::body_state::{Arrays, BodyState, CONTAINED, OVERSTRAINED, PARTED};
use super::{Body, Outside, Report, World};
use crate::cutting::{Fabric, Grid, Knife, Progress, Surgeon};
use crate::elements::voxels::shape::{FRACTION, offset};
use crate::error::{Error, Limit, Result, require};
use crate::geometry::Anchor;
use crate::geometry::Triangle;
use crate::kinds;
use crate::model::BodyModel;
use crate::model::format::within_world;
use crate::number::{Number, Place, Real, Scalar, Vector, range};
use crate::storage::{Bits, Handle};

/// Metres, beyond any body.
const ENDLESS: f64 = 1e9;
/// A blade cuts this part of a cell beyond its edge, so that nothing slips between two sweeps.
const KERF: f64 = 0.25;
/// By default a step splits or severs once for so many elements and substeps, and at least so often.
const ELEMENTS_PER_SPLIT: u64 = 512;
const LEAST_BUDGET: u32 = 4;

/// How far a body has been cut, in faces between its finest cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Cutting {
    /// Those that the coming steps have yet to sever.
    pub pending: u32,
    /// Those that are open.
    pub severed: u32,
    /// The most that can be.
    pub room: u32,
    /// Changes whenever nodes, elements or the [seen surface](World::seen) do. Zero before the first cut.
    pub revision: u32,
}

/// A body that can be cut, and where it is.
pub(super) struct Patient<'k, N: Scalar, const D: usize> {
    surgeon: Surgeon<'k, N, D>,
    frame: Place,
    /// The shortest side of a cell.
    pub(super) cell: N::Real,
}

impl<'k, N: Scalar, const D: usize> Patient<'k, N, D> {
    fn new(block: &'k mut [u8], body: &BodyState, model: &BodyModel<'k>) -> Option<Self> {
        let pattern = model.pattern::<N>().filter(|_| model.can_be_cut())?;
        Some(Self {
            cell: pattern.gauge.shortest(),
            surgeon: Surgeon::open(block, pattern),
            frame: body.frame,
        })
    }

    /// `normal` has any length. Returns the number of faces that it dooms.
    pub(super) fn cut(
        &mut self,
        (point, normal): (&Place, Vector<N::Real, D>),
        reach: N::Real,
        cuts: &dyn Fn(usize, Vector<N::Real, D>) -> bool,
    ) -> u32 {
        let length = normal.length();
        if length <= Real::ZERO {
            return 0;
        }
        let normal = normal * (N::Real::ONE / length);
        self.surgeon.cut(&Knife { point: point.minus(&self.frame), normal, reach, cuts })
    }

    /// By a triangle, or a segment in 2-D.
    fn cut_by_facet(&mut self, corners: [&[f64; D]; 3]) -> u32 {
        let first = Place::of::<N::Real>(corners[0]);
        let ways = corners.map(|corner| Place::of::<N::Real>(corner).minus::<N::Real, D>(&first));
        let facet = Triangle(ways.map(|way| Vector(way.padded(Real::ZERO))));
        let kerf = self.cell * Real::of(KERF);
        let cuts = |_, crossing: Vector<N::Real, D>| {
            let seen = Triangle(facet.0.map(|corner| corner - Vector(crossing.padded(Real::ZERO))));
            seen.at(seen.nearest()).length() <= kerf
        };
        let reach = ways[1].length().at_least(ways[2].length()) + kerf;
        self.cut((&first, Vector::head(&facet.outward(D).0)), reach, &cuts)
    }

    /// Makes the next of its scene's cuts that are due.
    fn follow_script(&mut self, body: &mut BodyState, model: &BodyModel, step: N::Real) {
        let cuts = model.cuts();
        while let Some(cut) = cuts.get(cuts.len().wrapping_sub(self.surgeon.head().cuts_left as usize)) {
            if body.age.since::<N::Real>(cut.time) + step * Real::HALF < Real::ZERO {
                return body.age.add(step);
            }
            let mask = model.model().slice::<u32>(cut.faces);
            let allows =
                |face: usize, _| mask.is_empty() || face / 32 < mask.len() && Bits::contains(mask, face);
            self.cut(
                (&Place::of::<N::Real>(&cut.position), Vector::of(&cut.normal)),
                Real::of(ENDLESS),
                &allows,
            );
            self.surgeon.head().cuts_left -= 1;
        }
    }

    /// Dooms what this step cuts or tears, and works off a part of all that is doomed.
    fn operate<const KINDS: u32>(
        &mut self,
        (body, model): (&mut BodyState, &BodyModel),
        outside: &mut Outside,
        step: N::Real,
    ) -> Progress
    where
        N: Number,
    {
        let Some(record) = model.voxels() else { return Progress::default() };
        self.follow_script(body, model, step);
        if self.surgeon.head().doomed == 0 {
            self.meet_balls::<KINDS>(outside, record.cut_force);
            if body.is(OVERSTRAINED) {
                self.surgeon.tear(Real::of(record.tear_strain));
            }
        }
        let work = u64::from(record.elements[0] + record.elements[1]) * body.timing.substeps;
        let automatic = (work / ELEMENTS_PER_SPLIT).try_into().unwrap_or(u32::MAX).max(LEAST_BUDGET);
        let progress = self.surgeon.work(if record.budget == 0 { automatic } else { record.budget });
        let head = self.surgeon.head();
        body.set(PARTED, body.is(PARTED) || head.doomed == 0 && head.counts.faces > 0);
        progress
    }
}

/// Ties a material point to the element that has it now.
fn retie<N: Scalar, const D: usize>(
    anchor: &mut Anchor,
    fabric: &Fabric<N>,
    model: &BodyModel,
) -> Option<()> {
    let (pattern, parts) = (model.pattern::<N>()?, anchor.weighted::<N::Real>());
    let heaviest =
        parts.iter().fold(parts[0], |most, &part| if part.1 > most.1 { part } else { most }).0 as u32;
    let at_rest = anchor.sample::<N, D>(fabric.shell.rest).to_real(pattern.gauge.units.length);
    let place = Grid::place(at_rest - Vector::of(&model.voxels()?.origin), pattern.gauge.cell);
    let middle = place.map(|at| at >> FRACTION);
    let around =
        (0..3i32.pow(D as u32)).map(|at| [at % 3 - 1, at / 3 % 3 - 1, if D == 3 { at / 9 - 1 } else { 0 }]);
    let has = |element, node| fabric.elements.nodes_of(element).any(|own| own == node);
    let cells = around.map(|way| offset(middle, way, 1));
    let element = fabric.lookup(&pattern.grid).nearest(place, cells, |element| has(element, heaviest))?;
    if !parts.iter().all(|&(node, _)| has(element, node as u32)) {
        *anchor = fabric.elements.anchor(element, place);
    }
    Some(())
}

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    pub(super) const CUTS: bool = KINDS & kinds::CUTS != 0;

    fn patient(&mut self, body: Handle<Body>) -> Result<Patient<'_, N, D>> {
        kinds::check(kinds::CUTS, KINDS)?;
        let (model, body) = (self.body_model(body)?, self.bodies.get(body)?);
        require(model.voxels().is_some(), "a cut of a body that is not of voxels")?;
        Patient::new(self.pool.get_mut(body.block), body, &model).ok_or(Error::Full(Limit::Cuts))
    }

    /// Cuts a body of voxels by the plane through `point`, as far as `reach` metres from there, which may be
    /// infinity. Returns the number of faces that it passes; the coming steps sever them.
    pub fn cut(&mut self, body: Handle<Body>, point: [f64; D], normal: [f64; D], reach: f64) -> Result<u32> {
        let sound = within_world(&point) && within_world(&normal) && !range::is_zero(&normal);
        require(sound && range::time_or_never(reach), "a cut's point, normal or reach")?;
        let reach = Real::of(if range::finite(&[reach]) { reach } else { ENDLESS });
        Ok(self.patient(body)?.cut((&Place::of::<N::Real>(&point), Vector::of(&normal)), reach, &|_, _| true))
    }

    /// As [`World::cut`], by the surface that a blade's edge sweeps as its two ends go `from` one place `to`
    /// another. In 2-D the edge itself cuts, and so does the path of each end.
    ///
    /// A blade that stands still cuts what moves past it if `from` is its spine and `to` its edge.
    pub fn sweep_blade(&mut self, body: Handle<Body>, from: [[f64; D]; 2], to: [[f64; D]; 2]) -> Result<u32> {
        require(within_world(from.as_flattened()) && within_world(to.as_flattened()), "a blade's position")?;
        let (mut patient, [a, b], [c, d]) = (self.patient(body)?, &from, &to);
        let facets: &[_] = if D == 2 { &[[a, c, c], [b, d, d], [c, d, d]] } else { &[[a, b, d], [a, d, c]] };
        Ok(facets.iter().map(|&facet| patient.cut_by_facet(facet)).sum())
    }

    /// How far a body has been cut; all zero for one that cannot be.
    pub fn cutting(&self, body: Handle<Body>) -> Result<Cutting> {
        let body = self.instance(body)?;
        Ok(body.fabric().map_or(Cutting::default(), |Fabric { head, .. }| Cutting {
            pending: head.doomed,
            severed: head.counts.faces,
            room: body.model.record.room.faces,
            revision: head.revision,
        }))
    }

    /// Gives a new instance its fabric. Only the scene's own makes the scene's cuts.
    pub(super) fn start_fabric(&mut self, body: &BodyState, model: &BodyModel<'a>, of_scene: bool) {
        if let Some(mut patient) = Patient::<N, D>::new(self.pool.get_mut(body.block), body, model) {
            patient
                .surgeon
                .start((model.rest(), model.shares()), (model.seen_vertices(), model.seen_facets()));
            patient.surgeon.head().cuts_left = if of_scene { model.cuts().len() as u32 } else { 0 };
        }
    }

    /// Before anything moves in a step.
    pub(super) fn rebuild(&mut self) -> Report {
        let (mut report, step, mut any) = (Report::default(), N::Real::of(self.clock.step), false);
        for (index, body) in self.bodies.iter_mut().filter(|(_, body)| !body.is(CONTAINED)) {
            let Some(model) = body.model(&self.models) else { continue };
            let block = self.pool.get_mut(body.block);
            let Some(mut patient) = Patient::<N, D>::new(block, body, &model) else { continue };
            let progress = patient.operate::<KINDS>((body, &model), &mut self.outside, step);
            report.cuts_stopped += u32::from(progress.stopped);
            if !progress.changed && !progress.stopped {
                continue;
            }
            any = true;
            let mut arrays = Arrays::<N>::carve(self.pool.get_mut(body.block), &model);
            arrays.set_mobility(&model, &body.timing);
            arrays.grips.held.fill(0);
            body.forget_nearby();
            if progress.severed || body.pieces > 1 {
                body.pieces = arrays.find_pieces::<KINDS>(&model);
            }
            let Some(fabric) = model.pattern::<N>().and_then(|own| Fabric::of(arrays.fabric, &own)) else {
                continue;
            };
            let probes = self.probes.iter_mut().map(|(_, probe)| (probe.body, &mut probe.anchor));
            let grabs = self.outside.grabs.iter_mut().map(|(_, grab)| (grab.body, &mut grab.anchor));
            for (_, anchor) in probes.chain(grabs).filter(|(owner, _)| *owner == index) {
                retie::<N, D>(anchor, &fabric, &model);
            }
        }
        if any {
            self.rouse();
        }
        report
    }
}
