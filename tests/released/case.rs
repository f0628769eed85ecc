//! One stored case: how its world is made and driven, and how its files are written and checked.

use std::fs;
use std::path::PathBuf;

use pliant::{BakeSettings, Baked, Scene, Silent};
use pliant_core::{Capacity, Model, Number, World};

use super::fixture;
use super::record::Record;

/// The files of a case's first and second scene.
const SCENES: [&str; 2] = ["scene.toml", "second.toml"];
/// The files of a case's first and second model.
const MODELS: [&str; 2] = ["model.pliant", "second.pliant"];
/// The tolerance under a tool of version 1, in a scene that is baked again. That release lacked the dent that is finer
/// than the mesh, which here is up to a fifth of a cell deep.
const DENTED: f64 = 0.005;

/// Something to do with each case, whatever its number type and dimension.
pub trait Visitor {
    /// [`Case::in_mid_motion`] gives the case's world as it is when its snapshot is taken.
    fn visit<N: Number, const D: usize>(&mut self, case: &Case<N, D>);
}

/// A small world that is caught in mid-motion, and then comes to a well-defined rest.
pub struct Case<N: Number, const D: usize> {
    /// The name of its folder.
    pub name: &'static str,
    /// The count of steps at which the snapshot is taken.
    pub snapshot_at: u64,
    /// The count of steps at which it is at rest.
    pub rest_at: u64,
    /// How far a position at rest may be from the recorded one, in metres.
    pub tolerance: f64,
    /// Makes its models from its scenes, of which it may have none.
    pub baker: fn(&[Scene]) -> Vec<Baked>,
    /// Makes the world before its first step, which knows every model.
    pub open: fn(&[Model<'static>]) -> World<'static, N, D>,
    /// What the program does before each step. It keeps no state but the world's.
    pub script: fn(&mut World<'static, N, D>, &[Model<'static>]),
}

/// An arena that lives as long as the test.
pub fn arena<N: Number>(capacity: Capacity) -> &'static mut [u8] {
    vec![0; capacity.arena_size(N::KIND)].leak()
}

/// Every format has its version after the 8 bytes of the magic.
fn version_of(model: Model) -> u32 {
    u32::from_le_bytes(model.bytes()[8..12].try_into().unwrap())
}

fn leak(baked: Baked) -> Model<'static> {
    Box::leak(Box::new(baked)).model()
}

fn scenes(version: u32, case: &str) -> Vec<Scene> {
    let files = SCENES.iter().map(|name| fixture(version, case).join(name)).filter(|path| path.exists());
    files.map(|path| Scene::from_file(path).unwrap()).collect()
}

fn bake_each(scenes: &[Scene]) -> Vec<Baked> {
    scenes.iter().map(|scene| scene.bake(&BakeSettings::default(), &mut Silent).unwrap()).collect()
}

impl<N: Number, const D: usize> Case<N, D> {
    /// A case that loads its scene and leaves it alone.
    pub fn new(name: &'static str, snapshot_at: u64, rest_at: u64, tolerance: f64) -> Self {
        Self {
            name,
            snapshot_at,
            rest_at,
            tolerance,
            baker: bake_each,
            open: |models| {
                World::load(models[0].bytes(), vec![0; models[0].header().arena_size()].leak()).unwrap()
            },
            script: |_, _| {},
        }
    }

    fn file(&self, version: u32, name: &str) -> PathBuf {
        fixture(version, self.name).join(name)
    }

    /// The format versions that have a folder for this case, oldest first.
    pub fn versions(&self) -> Vec<u32> {
        let all = (1..).take_while(|&version| fixture(version, "").exists());
        let versions: Vec<u32> = all.filter(|&version| fixture(version, self.name).exists()).collect();
        assert!(!versions.is_empty(), "the case {} has no folder in tests/fixtures", self.name);
        versions
    }

    /// The models that the current code bakes from the scenes of a version.
    pub fn bake(&self, version: u32) -> Vec<Model<'static>> {
        (self.baker)(&scenes(version, self.name)).into_iter().map(leak).collect()
    }

    /// The models that are stored with a version.
    pub fn stored_models(&self, version: u32) -> Vec<Model<'static>> {
        let files = MODELS.iter().map(|name| self.file(version, name)).filter(|path| path.exists());
        files.map(|path| leak(Baked::from_file(path).unwrap())).collect()
    }

    /// Follows the script until the world has taken `steps` in all. Every report must be clean.
    pub fn run_to(&self, world: &mut World<'static, N, D>, models: &[Model<'static>], steps: u64) {
        while world.steps() < steps {
            (self.script)(world, models);
            let report = world.step();
            assert!(report.is_clean(), "{}: step {} reports {report:?}", self.name, world.steps());
        }
    }

    /// A new world of these models, run to the moment of the snapshot.
    pub fn in_mid_motion(&self, models: &[Model<'static>]) -> World<'static, N, D> {
        let mut world = (self.open)(models);
        self.run_to(&mut world, models, self.snapshot_at);
        world
    }

    /// How a record differs from the one that a version stored. A tool has more state now, so its hash is another.
    fn differences(&self, record: &Record, (version, file): (u32, &str), tolerance: f64) -> Vec<String> {
        let mut lines = record.differences(&fs::read_to_string(self.file(version, file)).unwrap(), tolerance);
        lines.retain(|line| !(self.has_old_tool(version) && line.starts_with("world hash")));
        lines
    }

    fn has_old_tool(&self, version: u32) -> bool {
        version == 1 && self.name.starts_with("tool_")
    }

    fn assert_agrees(&self, record: &Record, version: u32, file: &str, tolerance: f64) {
        let differences = self.differences(record, (version, file), tolerance).join("\n");
        assert!(differences.is_empty(), "fixtures/{version}/{}/{file} differs:\n{differences}", self.name);
    }

    /// Runs a world on, and compares its rest with the one that a version recorded.
    pub fn assert_comes_to_rest(
        &self,
        version: u32,
        mut world: World<'static, N, D>,
        models: &[Model<'static>],
    ) {
        self.run_to(&mut world, models, self.rest_at);
        let is_dented = self.has_old_tool(version) && models.iter().any(|&model| version_of(model) > 1);
        let tolerance = if is_dented { DENTED } else { self.tolerance };
        self.assert_agrees(&Record::of_rest(&world, models), version, "at_rest.txt", tolerance);
    }

    /// Restores a version's snapshot in a new world of these models, and compares it with both records.
    pub fn assert_snapshot_opens(&self, version: u32, models: &[Model<'static>]) {
        let mut world = (self.open)(models);
        world.restore(&fs::read(self.file(version, "snapshot.bin")).unwrap()).unwrap();
        self.assert_agrees(&Record::of_state(&mut world, models), version, "at_snapshot.txt", self.tolerance);
        self.assert_comes_to_rest(version, world, models);
    }

    /// The same, in its scene baked again. Set-up may have chosen other diagonals for the render mesh since.
    pub fn assert_snapshot_opens_baked_again(&self, version: u32) {
        let models = &self.bake(version);
        let mut world = (self.open)(models);
        world.restore(&fs::read(self.file(version, "snapshot.bin")).unwrap()).unwrap();
        let mut differences = self.differences(
            &Record::of_state(&mut world, models),
            (version, "at_snapshot.txt"),
            self.tolerance,
        );
        differences.retain(|line| !line.contains("seen facet corners"));
        assert!(differences.is_empty(), "{differences:#?}");
        self.assert_comes_to_rest(version, world, models);
    }

    /// Writes the case under the format version that the current code bakes, from its newest scenes. A case
    /// that is stored there already is left alone.
    pub fn store(&self) {
        let newest = *self.versions().last().unwrap();
        let models = self.bake(newest);
        let version = version_of(models[0]);
        if self.file(version, "snapshot.bin").exists() {
            return;
        }

        let mut world = self.in_mid_motion(&models);
        let mut buffer = vec![0; world.snapshot_size()];
        let snapshot = world.snapshot(&mut buffer).unwrap();
        let state = Record::of_state(&mut world, &models);
        let rest = self.find_rest(world, &models);

        fs::create_dir_all(fixture(version, self.name)).unwrap();
        let write = |name, bytes: &[u8]| fs::write(self.file(version, name), bytes).unwrap();
        for name in SCENES.into_iter().filter(|name| self.file(newest, name).exists()) {
            write(name, &fs::read(self.file(newest, name)).unwrap());
        }
        MODELS.into_iter().zip(&models).for_each(|(name, model)| write(name, model.bytes()));
        write("at_snapshot.txt", state.to_string().as_bytes());
        write("at_rest.txt", rest.as_bytes());
        write("snapshot.bin", snapshot);
    }

    /// The record of the rest. A world that still creeps by a tenth of the tolerance is refused.
    fn find_rest(&self, mut world: World<'static, N, D>, models: &[Model<'static>]) -> String {
        self.run_to(&mut world, models, self.rest_at);
        let rest = Record::of_rest(&world, models).to_string();
        self.run_to(&mut world, models, 2 * self.rest_at);
        let creep = Record::of_rest(&world, models).differences(&rest, self.tolerance / 10.0).join("\n");
        assert!(creep.is_empty(), "{} is not at rest:\n{creep}", self.name);
        rest
    }
}
