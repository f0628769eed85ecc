//! What a program can read from a world, as lines of `key: value`.
//!
//! A key that ends in `[m]` or `[N]` has a vector that is compared within a tolerance. Every other value must
//! be the same text, and a number's text gives all of its bits. Contacts and iterations are left out, because
//! a restore may drop the solver's caches.

use std::collections::BTreeSet;
use std::fmt::{self, Debug, Write};

use pliant_core::{Body, Error, Handle, Model, Number, World};

/// A force at rest may be off by this part of its size, plus what [`COUPLING`] adds.
const FORCE_TOLERANCE: f64 = 0.02;
/// The stiffness of the stiffest tool, in N/m. It turns the tolerance of a position into that of a force.
const COUPLING: f64 = 150.0;
/// The names that are looked up beside those that a model lists: of loads, tools and what the scripts add.
const NAMES: [&str; 7] = ["weight", "stylus", "tool", "guide", "early", "middle", "late"];

/// Keys and their values, in the order in which they were read.
#[derive(Default)]
pub struct Record(Vec<(String, String)>);

/// The handles that `call` accepts among the first four generations of the first eight slots. All the others
/// are stale, so this records the stale handles too.
fn accepted<T>(call: &dyn Fn(Handle<T>) -> Option<Error>) -> Vec<Handle<T>> {
    let all = (0..32).map(|at| Handle::from_bits(((at % 4 * 2 + 1) << 32) | (at / 4)));
    all.filter(|&handle| !matches!(call(handle), Some(Error::StaleHandle))).collect()
}

fn bits<T>(handles: impl IntoIterator<Item = Handle<T>>) -> Vec<u64> {
    handles.into_iter().map(Handle::to_bits).collect()
}

/// Every name that a world of these models may know, each once.
fn names<'m>(models: &[Model<'m>]) -> BTreeSet<&'m str> {
    let mut names = BTreeSet::from(NAMES);
    for model in models {
        names.extend(model.bodies().map(|body| body.name()));
        names.extend(model.collider_names().chain(model.pin_names()).chain(model.probe_names()));
    }
    names.remove("");
    names
}

fn vector(text: &str) -> Vec<f64> {
    text.trim_matches(['[', ']']).split(", ").map(|number| number.parse().unwrap()).collect()
}

fn length(vector: impl IntoIterator<Item = f64>) -> f64 {
    vector.into_iter().map(|part| part * part).sum::<f64>().sqrt()
}

fn agrees(key: &str, stored: &str, read: &str, tolerance: f64) -> bool {
    let gap = || length(vector(stored).into_iter().zip(vector(read)).map(|(stored, read)| stored - read));
    if key.ends_with("[m]") {
        gap() <= tolerance
    } else if key.ends_with("[N]") {
        gap() <= FORCE_TOLERANCE * length(vector(stored)) + COUPLING * tolerance
    } else {
        stored == read
    }
}

impl Record {
    /// Everything that a restore must bring back exactly.
    pub fn of_state<N: Number, const D: usize>(world: &mut World<N, D>, models: &[Model]) -> Self {
        let mut record = Self::default();
        record.put("world", "steps", &world.steps());
        record.put("world", "time", &world.time());
        record.put("world", "step", &world.step_size());
        record.put("world", "gravity", &world.gravity());
        record.put("world", "hash", &format_args!("{:016x}", world.hash()));
        record.put_handles(world, models);
        for body in world.bodies() {
            record.put_nodes(world, body);
            record.put_topology(world, body);
        }
        record.put_colliders(world);
        record.put_attachments(world);
        record.put("world", "part of a step owed", &world.advance(0.0, 1).unwrap().fraction);
        record
    }

    /// Where everything lies and what it bears, which any sound solver must find again.
    pub fn of_rest<N: Number, const D: usize>(world: &World<N, D>, models: &[Model]) -> Self {
        let mut record = Self::default();
        record.put_handles(world, models);
        for body in world.bodies() {
            let (item, measures) = (&format!("body {}", body.index()), world.measure(body).unwrap());
            record.put(item, "centroid [m]", &measures.centroid);
            record.put(item, "min [m]", &measures.min);
            record.put(item, "max [m]", &measures.max);
            record.put(item, "pieces", &measures.pieces);
            record.put(item, "springs", &measures.springs);
            let cutting = world.cutting(body).unwrap();
            record.put(item, "faces pending and severed", &[cutting.pending, cutting.severed]);
        }
        for collider in world.colliders() {
            let item = &format!("collider {}", collider.index());
            record.put(item, "position [m]", &world.collider_def(collider).unwrap().position);
            record.put(item, "force [N]", &world.collider_force(collider).unwrap());
        }
        for pin in world.pins() {
            record.put(&format!("pin {}", pin.index()), "force [N]", &world.pin_force(pin).unwrap());
        }
        for grab in accepted(&|grab| world.grab_force(grab).err()) {
            record.put(&format!("grab {}", grab.index()), "force [N]", &world.grab_force(grab).unwrap());
        }
        for probe in world.probes() {
            record.put(
                &format!("probe {}", probe.index()),
                "position [m]",
                &world.read(probe).unwrap().position,
            );
        }
        for guide in world.guides() {
            record.put(
                &format!("guide {}", guide.index()),
                "arrived",
                &world.guidance(guide).unwrap().arrived,
            );
        }
        for tool in world.tools() {
            let (item, reading) = (&format!("tool {}", tool.index()), world.read_tool(tool).unwrap());
            record.put(item, "position [m]", &reading.position);
            record.put(item, "force [N]", &reading.force);
            record.put(item, "present and holding", &[reading.present, reading.holding]);
        }
        record
    }

    /// A line for each stored value that this record does not have. `tolerance` is for positions, in metres.
    pub fn differences(&self, stored: &str, tolerance: f64) -> Vec<String> {
        let difference = |line: &str| {
            let (key, stored) = line.split_once(": ").unwrap();
            match self.0.iter().find(|(own, _)| own == key) {
                Some((_, read)) if agrees(key, stored, read, tolerance) => None,
                Some((_, read)) => Some(format!("{key} is {read}, and was {stored}")),
                None => Some(format!("{key} is missing, and was {stored}")),
            }
        };
        stored.lines().filter_map(difference).collect()
    }

    fn put(&mut self, item: &str, key: &str, value: &dyn Debug) {
        self.0.push((format!("{item} {key}"), format!("{value:?}")));
    }

    /// Records a long list by its length and the CRC-32 of its text.
    fn put_list(&mut self, item: &str, key: &str, list: impl Iterator<Item: Debug>) {
        let mut text = String::new();
        for entry in list {
            writeln!(text, "{entry:?}").unwrap();
        }
        self.put_checksum(item, key, &text);
    }

    fn put_checksum(&mut self, item: &str, key: &str, text: &str) {
        let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(text.as_bytes());
        self.put(item, key, &format_args!("{} with checksum {checksum:08x}", text.lines().count()));
    }

    fn put_handles<N: Number, const D: usize>(&mut self, world: &World<N, D>, models: &[Model]) {
        let kinds = [
            ("bodies", bits(accepted(&|body| world.is_asleep(body).err())), Some(bits(world.bodies()))),
            (
                "colliders",
                bits(accepted(&|one| world.collider_force(one).err())),
                Some(bits(world.colliders())),
            ),
            ("pins", bits(accepted(&|pin| world.pin_force(pin).err())), Some(bits(world.pins()))),
            ("loads", bits(accepted(&|load| world.guidance(load).err())), None),
            ("probes", bits(accepted(&|probe| world.read(probe).err())), Some(bits(world.probes()))),
            ("grabs", bits(accepted(&|grab| world.grab_force(grab).err())), None),
            ("tools", bits(accepted(&|tool| world.read_tool(tool).err())), Some(bits(world.tools()))),
        ];
        for (kind, live, listed) in kinds {
            assert!(
                listed.is_none_or(|listed| listed == live),
                "the world lists other {kind} than it accepts"
            );
            self.put("handles of", kind, &format_args!("{live:x?}"));
        }
        self.put("handles of", "guides", &format_args!("{:x?}", bits(world.guides())));

        for name in names(models) {
            let found = [
                ("body", world.body(name).map(Handle::to_bits)),
                ("collider", world.collider(name).map(Handle::to_bits)),
                ("pin", world.pin(name).map(Handle::to_bits)),
                ("load", world.find_load(name).map(Handle::to_bits)),
                ("probe", world.probe(name).map(Handle::to_bits)),
                ("tool", world.tool(name).map(Handle::to_bits)),
            ];
            for (kind, handle) in found {
                if let Ok(handle) = handle {
                    self.put(kind, &format!("named {name}"), &format_args!("{handle:x}"));
                }
            }
        }
    }

    fn put_nodes<N: Number, const D: usize>(&mut self, world: &World<N, D>, body: Handle<Body>) {
        let item = &format!("body {}", body.index());
        self.put(item, "model", &world.body_model(body).unwrap().name());
        self.put(item, "first position", &world.positions(body).unwrap().next().unwrap());
        self.put(item, "first velocity", &world.velocities(body).unwrap().next().unwrap());
        self.put_list(item, "positions", world.positions(body).unwrap());
        self.put_list(item, "velocities", world.velocities(body).unwrap());
        self.put_list(item, "rest positions", world.rest_positions(body).unwrap());
        self.put_list(item, "masses", world.masses(body).unwrap());
        let material = world.material(body).unwrap();
        self.put(item, "stiffness and mass", &[material.stiffness, material.mass]);
        self.put(item, "damping and drag", &[material.damping, material.drag]);
        self.put(item, "friction and restitution", &[material.friction, material.restitution]);
        self.put(item, "pressure", &world.pressure(body).unwrap());
        self.put(item, "asleep", &world.is_asleep(body).unwrap());
    }

    fn put_topology<N: Number, const D: usize>(&mut self, world: &World<N, D>, body: Handle<Body>) {
        let item = &format!("body {}", body.index());
        self.put(item, "pieces", &world.measure(body).unwrap().pieces);
        self.put(item, "torn springs", &world.intact_springs(body).unwrap().filter(|intact| !intact).count());
        self.put_list(item, "intact springs", world.intact_springs(body).unwrap());
        let cutting = world.cutting(body).unwrap();
        self.put(item, "faces pending and severed", &[cutting.pending, cutting.severed]);
        self.put(item, "cutting room and revision", &[cutting.room, cutting.revision]);
        let voxels = world.voxels(body).into_iter().flatten();
        let voxels = voxels.map(|(voxel, nodes)| {
            (voxel.level(), voxel.cubes(D).collect::<Vec<_>>(), nodes.collect::<Vec<_>>())
        });
        self.put_list(item, "voxels", voxels);
        let seen = world.seen(body).unwrap();
        self.put_list(item, "seen vertices", seen.vertices.iter().map(|vertex| vertex.parts()));
        self.put_list(item, "seen facet corners", seen.facets.iter());
        self.put_list(item, "seen origins", world.seen_origins(body).unwrap().map(|origin| origin.parts()));
        self.put_list(item, "seen surface", world.surface(body).unwrap());
    }

    fn put_colliders<N: Number, const D: usize>(&mut self, world: &World<N, D>) {
        for collider in world.colliders() {
            let (item, def) =
                (&format!("collider {}", collider.index()), world.collider_def(collider).unwrap());
            self.put(item, "shape", &def.shape);
            self.put(item, "position", &def.position);
            self.put(item, "rotation", &def.rotation.axes());
            self.put(item, "velocity and spin", &(def.velocity, def.spin));
            self.put(item, "mass, friction and restitution", &[def.mass, def.friction, def.restitution]);
            self.put(item, "force", &world.collider_force(collider).unwrap());
            self.put(item, "torque", &world.collider_torque(collider).unwrap());
        }
    }

    fn put_attachments<N: Number, const D: usize>(&mut self, world: &World<N, D>) {
        for pin in world.pins() {
            self.put(&format!("pin {}", pin.index()), "force", &world.pin_force(pin).unwrap());
        }
        for grab in accepted(&|grab| world.grab_force(grab).err()) {
            self.put(&format!("grab {}", grab.index()), "force", &world.grab_force(grab).unwrap());
        }
        for probe in world.probes() {
            let (item, reading) = (&format!("probe {}", probe.index()), world.read(probe).unwrap());
            self.put(item, "position", &reading.position);
            self.put(item, "displacement", &reading.displacement);
            self.put(item, "velocity", &reading.velocity);
        }
        for guide in world.guides() {
            let (item, guidance) = (&format!("guide {}", guide.index()), world.guidance(guide).unwrap());
            self.put(item, "position", &guidance.position);
            self.put(item, "travelled and remaining", &[guidance.travelled, guidance.remaining]);
            self.put(item, "force and arrival", &(guidance.force, guidance.arrived));
            self.put(item, "path", &world.guide_path(guide).unwrap().collect::<Vec<_>>());
        }
        for tool in world.tools() {
            let (item, reading) = (&format!("tool {}", tool.index()), world.read_tool(tool).unwrap());
            self.put(item, "position", &reading.position);
            self.put(item, "device", &reading.device);
            self.put(item, "force", &reading.force);
            self.put(item, "force on bodies", &reading.body_force);
            self.put(item, "present and holding", &[reading.present, reading.holding]);
            let def = world.tool_def(tool).unwrap();
            self.put(item, "radius, stiffness and damping", &[def.radius, def.stiffness, def.damping]);
            self.put(item, "friction, rate and delay", &[def.friction, def.rate, def.delay]);
        }
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(key, value)| writeln!(f, "{key}: {value}"))
    }
}
