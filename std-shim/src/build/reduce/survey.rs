//! What a ball meets at any place of the full body. The engine itself is asked, so that a reduced body has the masks and
//! the dents of the full one.

use glam::DVec3;
use pliant_core::define::{SurveyPlace, ToolDef};
use pliant_core::{Capacity, World};

use super::form::Form;
use crate::baked::AlignedBytes;
use crate::scene::Integrator;
use crate::setup::Setup;
use crate::statics::field::Field;
use crate::{BakeSettings, Baked, Error, NumberType, Result};

/// The dents that are asked for: so many, each this much deeper than the last, from this part of the depth.
const DENTS: i32 = 44;
const DEEPER: f64 = 1.25;
const SHALLOWEST: f64 = 1.0 / 400.0;
/// A step so short that any body can take it.
const INSTANT: f64 = 1e-7;

/// A point of the surface: where it is at rest and once settled, each with its normal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub(super) rest: [DVec3; 2],
    pub(super) settled: [DVec3; 2],
}

/// The nodes that a ball's force is spread over, with their weights.
#[derive(Default)]
pub(super) struct Mask(pub(super) Vec<(usize, f64)>);

impl Mask {
    pub(super) fn sample(&self, field: &[DVec3]) -> DVec3 {
        self.0.iter().map(|&(node, weight)| field[node] * weight).sum()
    }

    /// That `force`, spread over a body of so many `nodes`.
    pub(super) fn spread(&self, force: DVec3, nodes: usize) -> Field {
        let mut field = vec![DVec3::ZERO; nodes];
        self.0.iter().for_each(|&(node, weight)| field[node] += force * weight);
        field
    }
}

/// One state of the dent that the mesh cannot make.
#[derive(Clone, Copy)]
pub(super) struct Dent {
    pub(super) depth: f64,
    pub(super) force: f64,
    /// What the width of its own mask adds to the compliance under the one that was surveyed.
    pub(super) widening: f64,
}

pub(super) struct Survey {
    pub(super) normal: DVec3,
    /// How far a ball that touches the spot is from the smooth surface.
    pub(super) gap: f64,
    pub(super) mask: Mask,
    pub(super) dents: Vec<Dent>,
}

/// The full body, baked as it has settled.
pub(super) struct Surveyor {
    baked: Baked,
    pub(super) radius: f64,
    pub(super) depth: f64,
    /// As in [`Reduction`](crate::setup::Reduction).
    pub(super) spacing: f64,
    pub(super) damping: f64,
    pub(super) grain: [f64; 2],
}

impl Surveyor {
    pub(super) fn new(setup: &Setup, index: usize, positions: &[DVec3], form: &Form) -> Result<Self> {
        let mut alone = Setup { number: NumberType::F64, step: INSTANT, ..setup.with_only(index) };
        alone.bodies[0].start = positions.to_vec();
        alone.bodies[0].stepping.integrator = Some(Integrator::Explicit);
        let baked =
            Baked::of(&alone, &BakeSettings { skin: false, ..Default::default() }, Default::default())?;
        let model = baked
            .model()
            .bodies()
            .next()
            .and_then(|body| Some((body.spacing(), body.damping(), body.grain()?)));
        let (spacing, damping, grain) =
            model.ok_or_else(|| Error::bad_input("it has no surface; give it a solid shape"))?;
        Ok(Self { baked, radius: form.radius, depth: form.depth, spacing, damping, grain })
    }

    /// `None` for a spot where the engine finds no contact.
    pub(super) fn survey(&self, spots: &[Spot]) -> Result<Vec<Option<Survey>>> {
        if self.baked.header().dimension() == 2 {
            self.survey_in::<2>(spots)
        } else {
            self.survey_in::<3>(spots)
        }
    }

    fn survey_in<const D: usize>(&self, spots: &[Spot]) -> Result<Vec<Option<Survey>>> {
        let (model, mut spare) = (self.baked.model(), Capacity::NONE);
        spare.tools = 1;
        let capacity = model.header().capacity().plus(spare);
        let mut arena = AlignedBytes::zeroed(capacity.arena_size(model.header().number()))?;
        // A mask and its facets take 8 bytes each.
        let mut memory = AlignedBytes::zeroed(8 * (capacity.nodes + capacity.hull_facets) as usize + 64)?;
        let failed = |error: pliant_core::Error| Error::failed(error.to_string());
        let mut world = World::<f64, D>::load_with(model, spare, &mut arena).map_err(failed)?;
        let tool = world.add_tool(&ToolDef::new(self.radius)).map_err(failed)?;
        let body = world.bodies().next().ok_or_else(|| failed(pliant_core::Error::NoSuchName))?;
        let survey = |&Spot { rest: [rest, facing], settled: [foot, normal] }: &Spot| {
            let centre = (foot + normal * self.radius).into();
            let place = SurveyPlace { rest: rest.into(), facing: facing.into(), centre, depth: self.depth };
            let mut dents: Vec<_> =
                (0..DENTS).map(|at| [self.depth * SHALLOWEST * DEEPER.powi(at), 0.0, 0.0]).collect();
            let mut mask = Mask::default();
            let gap = world.survey(
                (tool, body),
                (&place, &mut memory),
                &mut |node, own| mask.0.push((node, own)),
                &mut dents,
            )?;
            let dents =
                dents.into_iter().map(|[depth, force, widening]| Dent { depth, force, widening }).collect();
            Some(Survey { normal, gap, mask, dents })
        };
        Ok(spots.iter().map(survey).collect())
    }
}
