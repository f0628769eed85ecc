//! Guides, which lead a body along a path by forces.

use super::SceneDef;
use super::write::Writer;
use crate::error::Result;
use crate::model::Capacity;
use crate::model::format::Span;
use crate::model::guide::{CENTRE, GuideRecord, ON_GROUND, PER_NODE, Tuning, check_path};

/// Leads a body along a path, and holds it at the end. `pliant plan` finds a path and tunes the rest.
///
/// ```
/// use pliant_core::define::{GuideDef, Network, SceneDef, SpringDef};
/// use pliant_core::{Arena, World};
///
/// let mut network = Network::<2, 2, 1>::new();
/// let ends = [network.add_node([-0.1, 0.0], 1.0)?, network.add_node([0.1, 0.0], 1.0)?];
/// network.add_spring(SpringDef::new(ends, 1000.0))?;
///
/// let (bodies, path) = ([network.body()], [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]]);
/// let guides = [(0, GuideDef::new(&path, 0.5, 0.02))];
/// let mut scene = SceneDef::new(&bodies);
/// scene.guides = &guides;
///
/// let (mut flash, mut arena) = (Arena::<2048>::new(), Arena::<2048>::new());
/// let mut world = World::<f32, 2>::load(scene.bake::<f32>(&mut flash)?.bytes(), &mut arena)?;
/// let guide = world.guides().next().unwrap();
/// while !world.guidance(guide)?.arrived {
///     world.step();
/// }
/// // Two metres at half a metre a second, and a moment to start and to stop.
/// assert!((4.0..4.6).contains(&world.time()));
/// # Ok::<(), pliant_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct GuideDef<'a, const D: usize> {
    /// To find it by, as a load. Default none.
    pub name: &'a str,
    /// Two or more points, no two in a row the same. The body joins it where it is nearest.
    pub path: &'a [[f64; D]],
    /// The nodes that are pushed, in rising order. Default none, which stands for all.
    pub nodes: &'a [u32],
    /// The node that is to reach the path's end. Default the centre of mass of `nodes`.
    pub goal_node: Option<u32>,
    /// Whether each node follows the path on its own, at the distance from it that it starts with. If not,
    /// which is the default, all of `nodes` get the one acceleration that steers the goal node.
    pub per_node: bool,
    /// Whether the body rests on the ground: nothing steers it along gravity. If not, which is the default,
    /// the guide bears the body's weight.
    pub on_ground: bool,
    /// m/s.
    pub speed: f64,
    /// The metres that it may stray before it is pulled back.
    pub threshold: f64,
    /// The stiffness of that pull, as a natural frequency in rad/s; at most a quarter of a radian a substep
    /// takes effect. Default 2 × `speed` / `threshold`.
    pub frequency: f64,
    /// The most that pushes it along the path, in newtons. Default infinity.
    pub max_force: f64,
}

impl<'a, const D: usize> GuideDef<'a, D> {
    /// Leads a whole body's centre of mass along `path`.
    pub const fn new(path: &'a [[f64; D]], speed: f64, threshold: f64) -> Self {
        Self {
            name: "",
            path,
            nodes: &[],
            goal_node: None,
            per_node: false,
            on_ground: false,
            speed,
            threshold,
            frequency: 2.0 * speed / threshold,
            max_force: f64::INFINITY,
        }
    }

    pub(crate) fn tuning(&self) -> Tuning {
        let Self { speed, threshold, frequency, max_force, .. } = *self;
        let flags = u32::from(self.per_node) * PER_NODE + u32::from(self.on_ground) * ON_GROUND;
        Tuning { speed, threshold, frequency, max_force, goal_node: self.goal_node.unwrap_or(CENTRE), flags }
    }
}

impl<const D: usize> SceneDef<'_, D> {
    pub(super) fn write_guides(&self, out: &mut Writer) -> Result<Span> {
        out.table(self.guides, |out, index| {
            let (body, guide) = &self.guides[index];
            guide.tuning().check(guide.nodes, self.nodes_of(*body))?;
            check_path(guide.path.as_flattened(), D)?;
            Ok(GuideRecord {
                name: out.section(guide.name.bytes()),
                nodes: out.section(guide.nodes.iter().copied()),
                path: out.section(guide.path.as_flattened().iter().copied()),
                body: *body as u32,
                unused: 0,
                tuning: guide.tuning(),
            })
        })
    }

    fn nodes_of(&self, body: usize) -> u32 {
        self.bodies.get(body).map_or(0, |body| body.positions.len() as u32)
    }

    pub(super) fn room_for_guides(&self) -> Capacity {
        self.guides.iter().fold(Capacity::NONE, |room, (body, guide)| {
            let nodes = if guide.nodes.is_empty() { self.nodes_of(*body) } else { guide.nodes.len() as u32 };
            room.plus(Capacity::guide(nodes, guide.path.len() as u32))
        })
    }
}
