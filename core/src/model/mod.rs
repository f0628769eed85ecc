//! Baked models: rest data that is checked once, then read where it lies and shared by every instance.

mod bake;
mod bake_body;
pub mod define;
pub(crate) mod header;
mod impacts;
mod network;
mod scene;
mod simple;
pub(crate) mod trusted;
mod units;

use self::header::Header;
use self::trusted::TrustedModel;
use crate::collision::definition::{COLLIDER_SECTIONS, baked_colliders};
use crate::collision::mesh::Mesh;
use crate::constraints::Constraints;
use crate::constraints::actuators::definition::baked_actuators;
use crate::constraints::fluids::FLUIDS;
use crate::constraints::joints::definition::baked_joints;
use crate::constraints::pins::definition::baked_pins;
use crate::constraints::probes::baked_probes;
use crate::elements::body_model::BodyModel;
use crate::elements::each_set;
use crate::elements::set::ElementSet;
use crate::error::{Error, Result, require};
use crate::format::{BODIES, CAPACITY, File, NOTES, Preamble, SETTINGS, Settings, WRONG_LENGTH};
use crate::haptics::definition::{TOOLS, baked_tools, check_tools};
use crate::haptics::instruments::definition::INSTRUMENTS;
use crate::haptics::tissue::Tissue;
use crate::kinds;
use crate::storage::is_aligned;

/// A checked view of a baked model's bytes.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub(crate) file: File<'a>,
}

impl<'a> Model<'a> {
    /// Checks the header, the checksum and every index. Bytes after the model's end are ignored.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        Self::open::<{ kinds::ALL }>(bytes)
    }

    /// As [`Model::new`], without the code for what `KINDS` does not link. A model that has any of that is refused.
    #[inline(never)]
    pub(crate) fn open<const KINDS: u32>(bytes: &'a [u8]) -> Result<Self> {
        let file = File::open::<KINDS>(bytes)?;
        Self::check_bytes(file.bytes)?;
        require(
            file.has_known_types(),
            "a model's dimension must be 2 or 3, and its number type f32, f64 or fixed",
        )?;
        kinds::check(file.kinds(), KNOWN_KINDS)?;
        let model = Self { file };
        kinds::check(model.check::<KINDS>()?, KINDS)?;
        Ok(model)
    }

    /// For a model whose contents the baker has checked: only that it is undamaged, and that `KINDS` can run it.
    #[inline(always)]
    pub(crate) fn trust<const KINDS: u32>(trusted: &TrustedModel<'a>) -> Result<Self> {
        Self::check_bytes(trusted.file.bytes)?;
        kinds::check(trusted.file.kinds(), KNOWN_KINDS & KINDS)?;
        Ok(Self { file: trusted.file })
    }

    fn check_bytes(bytes: &[u8]) -> Result<()> {
        Preamble::verify(bytes)?;
        if is_aligned(bytes) { Ok(()) } else { Err(Error::Misaligned) }
    }

    /// Returns the kinds that its scene needs.
    fn check<const KINDS: u32>(&self) -> Result<u32> {
        let (file, scene) = (&self.file, self.file.scene());
        scene.check(&|tag| {
            [SETTINGS, CAPACITY, BODIES, TOOLS, INSTRUMENTS, FLUIDS].contains(&tag)
                || COLLIDER_SECTIONS.contains(&tag)
                || Constraints::has_section(tag)
        })?;
        scene.get::<Settings>(SETTINGS).first().ok_or(Error::Invalid(WRONG_LENGTH))?.check()?;
        let mut needed = kinds::when(scene.has(TOOLS), kinds::TOOL)
            | kinds::when(scene.has(INSTRUMENTS), kinds::INSTRUMENTS)
            | kinds::when(scene.has(FLUIDS), kinds::FLUIDS);
        for body in self.bodies() {
            body.check::<KINDS>()?;
            if const { kinds::has(KINDS, kinds::IMPLICIT) } {
                body.check_implicit()?;
            }
            needed |= body.kinds::<KINDS>();
        }
        for collider in baked_colliders(file) {
            collider.check(file.dimension())?;
            if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } && collider.geometry.is_mesh() {
                require(
                    Mesh::of(file, collider).is_some_and(|mesh| mesh.is_sound()),
                    "a collider's mesh is damaged; bake the model again",
                )?;
            }
            needed |= collider.kinds();
        }
        if const { kinds::has(KINDS, kinds::TOOL) } {
            check_tools::<KINDS>(file)?;
            self.bodies().try_for_each(|body| Tissue::check(&body))?;
        }
        Ok(needed | Constraints::check_scene::<KINDS>(file)?)
    }

    /// Its number type, dimension, capacity and size.
    #[inline(never)]
    pub fn header(&self) -> Header {
        Header::read(&self.file)
    }

    /// The model's own bytes.
    pub fn bytes(&self) -> &'a [u8] {
        self.file.bytes
    }

    /// Its bodies, in the scene's order.
    pub fn bodies(&self) -> impl Iterator<Item = BodyModel<'a>> + use<'a> {
        let file = self.file;
        (0..).map_while(move |index| BodyModel::at(&file, index))
    }

    /// The body of that name.
    pub fn body(&self, name: &str) -> Result<BodyModel<'a>> {
        self.bodies().find(|body| body.name() == name).ok_or(Error::NoSuchName)
    }

    /// The names of its colliders, in the scene's order.
    pub fn collider_names(&self) -> impl Iterator<Item = &'a str> {
        baked_colliders(&self.file).iter().map(|collider| self.file.text(collider.name))
    }

    /// The names of its pins, in the scene's order.
    pub fn pin_names(&self) -> impl Iterator<Item = &'a str> {
        baked_pins(&self.file).iter().map(|pin| self.file.text(pin.name))
    }

    /// The names of its probes, in the scene's order.
    pub fn probe_names(&self) -> impl Iterator<Item = &'a str> {
        baked_probes(&self.file).iter().map(|probe| self.file.text(probe.name))
    }

    /// The names of its joints, in the scene's order.
    pub fn joint_names(&self) -> impl Iterator<Item = &'a str> {
        baked_joints(&self.file).iter().map(|joint| self.file.text(joint.name))
    }

    /// The names of its cavities and cables, in the scene's order.
    pub fn actuator_names(&self) -> impl Iterator<Item = &'a str> {
        baked_actuators(&self.file).iter().map(|actuator| self.file.text(actuator.name))
    }

    /// The names of its tools, in the scene's order.
    pub fn tool_names(&self) -> impl Iterator<Item = &'a str> {
        baked_tools(&self.file).iter().map(|tool| self.file.text(tool.name))
    }

    /// The mesh of the collider at that place in the scene's order, if it has one.
    pub fn collider_mesh(&self, collider: usize) -> Option<Mesh<'a>> {
        Mesh::of(&self.file, baked_colliders(&self.file).get(collider)?)
    }

    /// What the baker left for tools to read. The engine ignores it.
    pub fn notes(&self) -> &'a str {
        core::str::from_utf8(self.file.scene().bytes(NOTES)).unwrap_or_default()
    }

    pub(crate) fn settings(&self) -> &'a Settings {
        &self.file.scene().get(SETTINGS)[0]
    }
}

/// The kinds that a model of this release may need.
const KNOWN_KINDS: u32 = {
    let mut known = kinds::GENERAL;
    each_set!(S, _ => known |= S::KIND | S::OPTIONAL_KINDS);
    known
};

impl core::fmt::Debug for Model<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("Model").field(&self.header()).finish()
    }
}
