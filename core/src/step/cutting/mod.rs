//! Cutting bodies of voxels by planes and blades, and the rebuilding that each step does.

mod spheres;

use super::state::{State, Surroundings};
use crate::dynamics::arrays::{BodyArrays, BodyView};
use crate::dynamics::bodies::Bodies;
use crate::dynamics::state::{BodyState, CONTAINED, PARTED, WAS_CUT};
use crate::dynamics::timing::{explicit_substeps, links_implicit};
use crate::elements::body_model::BodyModel;
use crate::elements::set::element_flags;
use crate::elements::voxels::grid::Grid;
use crate::elements::voxels::shape::{FRACTION, offset};
use crate::elements::voxels::topology::Topology;
use crate::geometry::{Anchor, Triangle};
use crate::kinds;
use crate::number::{Number, Place, Real, Scalar, Vector};
use crate::report::Report;
use crate::storage::Bits;
use crate::topology::plane::{Crossing, CuttingPlane};
use crate::topology::{Cutter, Progress};

/// A distance beyond any body, in metres.
pub(crate) const ENDLESS: f64 = 1e9;
/// A blade cuts this part of a cell beyond its edge, so that nothing slips between two sweeps.
const KERF: f64 = 0.25;
/// By default a step splits or severs once for this many elements times substeps.
const ELEMENTS_PER_SPLIT: u64 = 512;
/// The least default number of splits and severings in a step.
const LEAST_BUDGET: u32 = 4;

/// A body that can be cut, and where it is.
pub(crate) struct CutBody<'k, N: Scalar, const D: usize> {
    cutter: Cutter<'k, N, D>,
    frame: Place,
    /// The shortest side of a cell.
    pub(crate) cell: N::Real,
}

impl<'k, N: Scalar, const D: usize> CutBody<'k, N, D> {
    pub(crate) fn new(block: &'k mut [u8], body: &BodyState, model: &BodyModel<'k>) -> Option<Self> {
        let cutter = Cutter::open(block, model)?;
        Some(Self { cell: cutter.cell(), cutter, frame: body.frame })
    }

    /// Marks the faces that a plane crosses, and returns their number. `normal` may have any length.
    pub(crate) fn cut(
        &mut self,
        (point, normal): (&Place, Vector<N::Real, D>),
        reach: N::Real,
        cuts: &dyn Fn(Crossing<N::Real, D>) -> bool,
    ) -> u32 {
        let length = normal.length();
        if length <= Real::ZERO {
            return 0;
        }
        let normal = normal * (N::Real::ONE / length);
        self.cutter.cut(&CuttingPlane {
            point: point.minus(&self.frame),
            normal,
            reach,
            lingers: false,
            cuts,
        })
    }

    /// Cuts by a triangle, or a segment in 2-D.
    pub(crate) fn cut_by_facet(&mut self, corners: [&[f64; D]; 3]) -> u32 {
        let first = Place::of::<N::Real>(corners[0]);
        let ways = corners.map(|corner| Place::of::<N::Real>(corner).minus::<N::Real, D>(&first));
        let facet = Triangle(ways.map(|way| Vector(way.padded(Real::ZERO))));
        let kerf = self.cell * Real::of(KERF);
        let cuts = |crossing: Crossing<N::Real, D>| {
            let seen = Triangle(facet.0.map(|corner| corner - Vector(crossing.offset.padded(Real::ZERO))));
            seen.at(seen.nearest()).length() <= kerf
        };
        let reach = ways[1].length().at_least(ways[2].length()) + kerf;
        self.cut((&first, Vector::head(&facet.outward(D).0)), reach, &cuts)
    }

    /// Makes the next of its scene's cuts that are due.
    fn make_scheduled_cuts(&mut self, body: &mut BodyState, model: &BodyModel, step: N::Real) {
        let cuts = model.cuts();
        while let Some(cut) = cuts.get(cuts.len().wrapping_sub(self.cutter.head().cuts_left as usize)) {
            if body.age.since::<N::Real>(cut.time) + step * Real::HALF < Real::ZERO {
                return body.age.add(step);
            }
            let mask = model.file().slice::<u32>(cut.faces);
            let allows = |Crossing { face, .. }| {
                mask.is_empty() || face / 32 < mask.len() && Bits::contains(mask, face)
            };
            self.cut(
                (&Place::of::<N::Real>(&cut.position), Vector::of(&cut.normal)),
                Real::of(ENDLESS),
                &allows,
            );
            self.cutter.head().cuts_left -= 1;
        }
    }

    /// Marks what this step cuts or tears, and works off a part of all that is pending.
    fn advance<const KINDS: u32>(
        &mut self,
        (body, model): (&mut BodyState, &BodyModel),
        surroundings: &mut Surroundings,
        step: N::Real,
    ) -> Progress
    where
        N: Number,
    {
        let Some(record) = model.voxels() else { return Progress::default() };
        self.make_scheduled_cuts(body, model, step);
        if self.cutter.head().pending == 0 {
            self.cut_under_spheres::<KINDS>(surroundings, record.cut_force);
            if body.is(element_flags::OVERSTRAINED) {
                self.cutter.tear(Real::of(record.tear_strain));
            }
        }
        let substeps = if const { links_implicit::<N>(KINDS) } && model.is_implicit() {
            explicit_substeps(
                model,
                step,
                Real::of(body.handling.damping),
                [Real::ZERO, Real::ONE],
                body.material,
            )
            .into()
        } else {
            body.timing.substeps
        };
        let work = u64::from(record.elements[0] + record.elements[1]) * substeps;
        let automatic = (work / ELEMENTS_PER_SPLIT).try_into().unwrap_or(u32::MAX).max(LEAST_BUDGET);
        let progress = self.cutter.work(if record.budget == 0 { automatic } else { record.budget });
        let head = self.cutter.head();
        body.set(PARTED, body.is(PARTED) || head.pending == 0 && head.counts.faces > 0);
        progress
    }
}

/// Ties a material point to the element that has it now.
fn embed_again<N: Scalar, const D: usize>(
    anchor: &mut Anchor,
    topology: &Topology<N>,
    model: &BodyModel,
) -> Option<()> {
    let (baked, parts) = (model.baked_voxels::<N>()?, anchor.weighted::<N::Real>());
    let heaviest =
        parts.iter().fold(parts[0], |most, &part| if part.1 > most.1 { part } else { most }).0 as u32;
    let at_rest = anchor.sample::<N, D>(topology.node_arrays.rest).to_real(baked.metrics.units.length);
    let place = Grid::place(at_rest - Vector::of(&model.voxels()?.origin), baked.metrics.cell);
    let middle = place.map(|at| at >> FRACTION);
    let around =
        (0..3i32.pow(D as u32)).map(|at| [at % 3 - 1, at / 3 % 3 - 1, if D == 3 { at / 9 - 1 } else { 0 }]);
    let has = |element, node| topology.elements.nodes_of(element).any(|own| own == node);
    let cells = around.map(|way| offset(middle, way, 1));
    let element = topology.lookup(&baked.grid).nearest(place, cells, |element| has(element, heaviest))?;
    if !parts.iter().all(|&(node, _)| has(element, node as u32)) {
        *anchor = topology.elements.anchor(element, place);
    }
    Some(())
}

impl State<'_> {
    /// Before anything moves in a step: marks what it cuts or tears, and severs a part of all that is marked.
    pub(super) fn make_cuts<N: Number, const D: usize, const KINDS: u32>(&mut self) -> Report {
        let Bodies { table, pool, models, .. } = &mut self.bodies;
        let step = N::Real::of(self.clock.step);
        let mut report = Report::default();
        for (index, body) in
            table.iter_mut().filter(|(_, body)| kinds::has(body.kinds, kinds::CUTS) && !body.is(CONTAINED))
        {
            let Some(model) = body.model(models) else { continue };
            let block = pool.get_mut(body.block);
            let Some(mut cut_body) = CutBody::<N, D>::new(block, body, &model) else { continue };
            if const { kinds::has(KINDS, kinds::INSTRUMENTS) } {
                let thickness = if D == 2 { Real::of(model.record.thickness) } else { Real::ONE };
                self.surroundings.tools.each::<N>(|tool| {
                    tool.cut(&mut cut_body.cutter, (index, &body.frame, thickness), models)
                });
            }
            let progress = cut_body.advance::<KINDS>((body, &model), &mut self.surroundings, step);
            report.cuts_stopped += u32::from(progress.stopped);
            if !progress.changed && !progress.stopped {
                continue;
            }
            body.reset_sleep_timer();
            body.set(WAS_CUT, kinds::has(body.kinds, kinds::IMPLICIT));
            body.account.void();
            let mut arrays = BodyArrays::<N>::carve(block, &body.layout, &model);
            arrays.set_mobility(&model, &body.timing);
            arrays.sticking.held.fill(0);
            body.forget_nearby();
            if progress.severed || body.pieces > 1 {
                body.pieces = arrays.find_pieces(&body.open_sets::<N, D, KINDS>(&model, arrays.topology));
            }
            self.surroundings.constraints.each_anchor(index, pool, &mut |anchor, others| {
                if let Some(topology) = BodyView::<N>::new(body, model, others.get(body.block)).topology() {
                    embed_again::<N, D>(anchor, &topology, &model);
                }
            });
        }
        report
    }
}
