//! Laying a scene out as a model's bytes.

use super::Model;
use super::scene::SceneDef;
use super::units::check_gravity;
use crate::collision::definition::{baked_colliders, write_colliders};
use crate::collision::surfaces::frame::fits_between;
use crate::constraints::Constraints;
use crate::constraints::actuators::definition::write_actuators;
use crate::constraints::guides::definition::write_guides;
use crate::constraints::joints::definition::write_joints;
use crate::constraints::loads::write_loads;
use crate::constraints::pins::definition::write_pins;
use crate::constraints::pressures::write_pressures;
use crate::constraints::probes::write_probes;
use crate::dynamics::bodies::check_nodes;
use crate::dynamics::state::Factors;
use crate::dynamics::timing::Timing;
use crate::elements::body_model::BodyModel;
use crate::error::{Error, Limit, Result, require};
use crate::format::{
    BODIES, CAPACITY, File, FileHeader, MODEL_MAGIC, NOTES, Preamble, SETTINGS, SectionWriter, Settings,
    Span, Writer,
};
use crate::haptics::definition::write_tools;
use crate::kinds;
use crate::number::{Number, Vector};
use crate::storage::{Capacity, is_aligned};

impl<const D: usize> SceneDef<'_, D> {
    /// The bytes that [`SceneDef::bake`] writes.
    pub fn baked_size<N: Number>(&self) -> Result<usize> {
        self.write::<N>(&mut []).map(|written| written.length)
    }

    /// Writes the model for the number type `N` into `buffer`, which starts on a multiple of 8.
    pub fn bake<'b, N: Number>(&self, buffer: &'b mut [u8]) -> Result<Model<'b>> {
        if !is_aligned(buffer) {
            return Err(Error::Misaligned);
        }
        let Written { length, directory, capacity_at } = self.write::<N>(buffer)?;
        let bytes = buffer.get_mut(..length).ok_or(Error::TooSmall(length))?;
        let mut header =
            FileHeader { preamble: Preamble::new(MODEL_MAGIC, N::KIND, D), directory, kinds: 0, unused: 0 };
        // What the model needs is found from the model itself, once that has been checked.
        seal(bytes, &header);
        let model = Model::new(bytes)?;
        model.bodies().try_for_each(|body| self.check_timing::<N>(&body).and(check_nodes::<N>(&body)))?;
        let capacity = self.capacity(&model)?;
        header.kinds =
            model.check::<{ kinds::ALL }>()? | kinds::when(capacity.contacts > 0, kinds::SURFACE_CONTACT);
        Writer::new(bytes).put(capacity_at, &capacity.counts());
        seal(bytes, &header);
        Ok(Model { file: File::open::<{ kinds::FORMAT_2 }>(bytes)? })
    }

    fn write<N: Number>(&self, buffer: &mut [u8]) -> Result<Written> {
        let settings = Settings { gravity: Vector(self.gravity).padded(0.0), step: self.step };
        settings.check()?;
        let mut out = Writer::new(buffer);
        let mut sections = SectionWriter::new(&mut out);
        // Each step looks the bodies up, so they come first.
        sections.table(BODIES, self.bodies, |out, index| self.write_body::<N>(out, index))?;
        sections.list(SETTINGS, [settings]);
        let capacity_at = sections.out.length();
        sections.list(CAPACITY, Capacity::NONE.counts());
        self.write_attachments(&mut sections)?;
        let directory = sections.finish()?;
        require(u32::try_from(out.length()).is_ok(), "a model may take at most 4 GiB")?;
        Ok(Written { length: out.length(), directory, capacity_at })
    }

    fn write_attachments(&self, sections: &mut SectionWriter) -> Result<()> {
        fn bodies<T>(list: &[(usize, T)]) -> impl Iterator<Item = usize> {
            list.iter().map(|(body, _)| *body)
        }
        let mut all = bodies(self.pins)
            .chain(bodies(self.loads))
            .chain(bodies(self.pressures))
            .chain(bodies(self.guides))
            .chain(bodies(self.actuators))
            .chain(bodies(self.probes));
        require(
            all.all(|body| body < self.bodies.len()),
            "the index of an attachment's body must be less than the scene's count of bodies",
        )?;
        write_colliders(self.colliders, sections)?;
        write_pins(self.pins, sections)?;
        write_loads(self.loads, sections)?;
        write_pressures(self.pressures, sections)?;
        write_guides(self.guides, sections)?;
        write_probes(self.probes, sections)?;
        write_joints(self.joints, self.colliders, sections)?;
        write_actuators(self.actuators, sections)?;
        self.fluids.record()?.write(sections);
        write_tools(self.tools, sections)?;
        self.work_limit.write(sections)?;
        sections.list(NOTES, self.notes.bytes());
        Ok(())
    }

    /// Refuses a body that could not run at this step.
    fn check_timing<N: Number>(&self, body: &BodyModel) -> Result<()> {
        // `f64` stands for both floating-point types, and every kind of body can be timed in it.
        let timing = Timing::of::<f64, { kinds::ALL }>(
            body,
            self.step,
            (&body.record.handling, Factors::ONE),
            &|_| &[],
        )?;
        if N::IS_FIXED {
            check_gravity(Vector(self.gravity).length(), timing.time, body.record.units)
        } else {
            Ok(())
        }
    }

    /// What the section [`CAPACITY`] holds.
    fn capacity(&self, model: &Model) -> Result<Capacity> {
        let colliders = Capacity { colliders: self.colliders.len() as u32, ..Capacity::NONE };
        // Tools share their room equally, so each counts as the one that needs the most.
        let largest =
            self.tools.iter().map(|tool| tool.footprint(model.bodies())).max_by_key(|own| own.tool_contacts);
        let tools = largest.map(|own| Capacity::NONE.plus_many(own, self.tools.len() as u32));
        let footprints = model.bodies().map(|body| body.footprint()).chain(tools);
        let own = footprints
            .fold(Constraints::scene_needs::<{ kinds::ALL }>(&model.file).plus(colliders), Capacity::plus);
        if self.bodies.iter().any(|body| body.reduced.is_some_and(|own| own.surface.is_some())) {
            // Nothing can be added to it, and its ball keeps no contacts.
            return Ok(Capacity { contacts: 0, tool_contacts: 0, ..own.with_extra(0) });
        }
        let asked = self.spare.plus(own.with_extra(0));
        Ok(Capacity { contacts: self.contacts(model, asked)?, ..asked })
    }

    /// The room for contacts, if the bodies and the spare room have `asked` for so much.
    fn contacts(&self, model: &Model, asked: Capacity) -> Result<u32> {
        const PER_COLLIDER: u32 = 128;
        let colliders = baked_colliders(&model.file)
            .iter()
            .filter(|collider| collider.kinds() & kinds::SURFACE_CONTACT != 0);
        let of_colliders = PER_COLLIDER.saturating_mul(colliders.count() as u32);
        let is_needed = asked.bodies > 1
            || self.spare.contacts > 0
            || asked.joints > 0
            || of_colliders > 0
            || model
                .bodies()
                .any(|body| body.touches_itself() || body.record.pieces > 1 || body.can_be_cut());
        let contacts = self.contacts.unwrap_or(if is_needed || has_sharp_solid(model) {
            asked.contacts.saturating_add(of_colliders).saturating_add(room_to_be_crushed(model))
        } else {
            0
        });
        if contacts == 0 && (of_colliders > 0 || asked.joints > 0) {
            Err(Error::Full(Limit::Contacts))
        } else {
            Ok(contacts)
        }
    }
}

/// Whether a solid collider has corners or edges that fit between the nodes of a body.
fn has_sharp_solid(model: &Model) -> bool {
    let hulls = || model.bodies().filter(|body| body.footprint().hull_facets > 0);
    baked_colliders(&model.file).iter().filter(|collider| collider.geometry.primitive().is_rounded_box()).any(
        |solid| {
            hulls()
                .any(|body| fits_between(solid.geometry.size::<f32, 3>().radius, body.record.spacing as f32))
        },
    )
}

/// The further room for contacts that a few small bodies need. All of a small hull may be near another at once, and
/// old pairs stay until the new ones are found. In a large scene that never happens everywhere at the same time.
fn room_to_be_crushed(model: &Model) -> u32 {
    const MOST: u32 = 2048;
    let facets = model.bodies().fold(0u32, |sum, body| sum.saturating_add(body.footprint().hull_facets));
    facets
        .saturating_mul(
            if model.bodies().nth(1).is_some() || model.bodies().any(|body| body.touches_itself()) {
                2
            } else {
                0
            },
        )
        .min(MOST)
}

/// Where the parts of a model are that its header needs.
struct Written {
    length: usize,
    directory: Span,
    capacity_at: usize,
}

fn seal(bytes: &mut [u8], header: &FileHeader) {
    Writer::new(bytes).put(0, header);
    Preamble::seal(bytes);
}
