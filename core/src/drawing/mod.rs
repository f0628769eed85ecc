//! Drawing a world at any frame rate. Nothing here is state: it changes no hash, and is in no snapshot.

mod skin;

pub use self::skin::VertexLayout;
use self::skin::{Skin, shifted};
use crate::dynamics::state::Body;
use crate::error::{Error, Limit, Result};
use crate::geometry::Anchor;
use crate::number::{Node, Number, Scalar, Vector};
use crate::report::Report;
use crate::storage::{Capacity, Carver, Handle, aligned_front, record, room};
use crate::world::World;
use crate::world::stepping::Advance;

record! {
    /// Where a body was before the last step, for interpolation.
    struct PreviousBody {
        frame: [f64; 3],
        /// The bits of the body's handle.
        body: u64,
        /// The world's step count for which this record is valid.
        steps: u64,
        /// The index of the body's first node among the saved nodes.
        first: u32,
        count: u32,
    }
}

/// Draws bodies between the last two steps, so that they move evenly at any frame rate.
///
/// It keeps the nodes as they were before the last step, and room to skin one body at a time, in memory
/// that you lend it.
///
/// ```
/// use pliant_core::define::{SimpleBody, SimpleShape};
/// use pliant_core::{Arena, Drawing, VertexLayout, World};
///
/// let (mut model, mut arena) = (Arena::<131072>::new(), Arena::<262144>::new());
/// let jelly = SimpleBody::new(SimpleShape::Box { size: [0.1; 3] }).bake::<f32>(&mut model)?;
/// let mut world = World::<f32, 3>::load(jelly.bytes(), &mut arena)?;
/// let body = world.bodies().next().unwrap();
///
/// let count = world.seen(body)?.vertices.len();
/// let mut memory = vec![0; Drawing::size(world.capacity(), count as u32)];
/// let mut drawing = Drawing::new(world.capacity(), count as u32, &mut memory)?;
/// let mut vertices = vec![0; 24 * count];
/// for _frame in 0..10 {
///     drawing.advance(&mut world, 1.0 / 144.0, 4, |_| {})?;
///     drawing.skin(&world, body, &VertexLayout::default(), &mut vertices)?;
/// }
/// # Ok::<(), pliant_core::Error>(())
/// ```
pub struct Drawing<'a> {
    bodies: &'a mut [PreviousBody],
    previous: &'a mut [Node<f32>],
    /// One body's nodes as they are drawn, in its frame.
    nodes: &'a mut [Node<f32>],
    points: &'a mut [Node<f32>],
    normals: &'a mut [Node<f32>],
    fraction: f64,
}

impl<'a> Drawing<'a> {
    /// The bytes needed for a world of this capacity, whose largest render mesh has this many `vertices`.
    pub const fn size(capacity: Capacity, vertices: u32) -> usize {
        let nodes = room(capacity.nodes, size_of::<Node<f32>>()) + room(vertices, size_of::<Node<f32>>());
        let size = room(capacity.bodies, size_of::<PreviousBody>()) + 2 * nodes;
        if size < u32::MAX as u64 { size as usize } else { usize::MAX }
    }

    /// `memory` starts on a multiple of 8, and has [`Drawing::size`] bytes.
    pub fn new(capacity: Capacity, vertices: u32, memory: &'a mut [u8]) -> Result<Self> {
        let memory = aligned_front(memory, Self::size(capacity, vertices))?;
        memory.fill(0);
        let mut from = Carver(memory);
        Ok(Self {
            bodies: from.take(capacity.bodies),
            previous: from.take(capacity.nodes),
            nodes: from.take(capacity.nodes),
            points: from.take(vertices),
            normals: from.take(vertices),
            fraction: 1.0,
        })
    }

    /// As [`World::advance`]. It calls `after_step` after each step, to read that step's events and forces.
    pub fn advance<'w, N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        world: &mut World<'w, N, D, KINDS>,
        seconds: f64,
        max_steps: u32,
        mut after_step: impl FnMut(&World<'w, N, D, KINDS>),
    ) -> Result<Advance> {
        let advance = world.advance_by(seconds, max_steps, |world, is_last| -> Report {
            if is_last {
                self.save_previous(world);
            }
            let report = world.step();
            after_step(world);
            report
        })?;
        self.fraction = advance.fraction;
        Ok(advance)
    }

    /// Drops the saved positions, so that the world is drawn as it is until the next step. Call it after
    /// [`World::restore`].
    pub fn forget(&mut self) {
        self.bodies.iter_mut().for_each(|previous| previous.body = 0);
    }

    fn save_previous<N: Number, const D: usize, const KINDS: u32>(&mut self, world: &World<N, D, KINDS>) {
        self.forget();
        let (mut first, steps) = (0, world.steps().wrapping_add(1));
        for body in world.bodies() {
            let Some(previous) = self.bodies.get_mut(body.index()) else { continue };
            let Ok((frame, count)) = world.copy_nodes(body, &mut self.previous[first..]) else { continue };
            *previous =
                PreviousBody { frame, body: body.to_bits(), steps, first: first as u32, count: count as u32 };
            first += count;
        }
    }

    /// Interpolates a body's nodes into `self.nodes`. Returns their count, and the offset from `origin` to
    /// their frame.
    fn interpolate<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        world: &World<N, D, KINDS>,
        body: Handle<Body>,
        origin: [f64; 3],
    ) -> Result<(usize, Node<f32>)> {
        let (frame, count) = world.copy_nodes(body, self.nodes)?;
        let mut frame = Vector(frame);
        let is_kept = |previous: &&PreviousBody| {
            (previous.body, previous.steps, previous.count as usize) == (body.to_bits(), world.steps(), count)
        };
        if let Some(previous) = self.bodies.get(body.index()).filter(is_kept) {
            let back = 1.0 - self.fraction;
            frame = frame + (Vector(previous.frame) - frame) * back;
            let old = self.previous[previous.first as usize..].as_flattened();
            for (now, old) in self.nodes[..count].as_flattened_mut().iter_mut().zip(old) {
                *now += (old - *now) * back as f32;
            }
        }
        let mut shift = [0.0; 4];
        (frame - Vector(origin)).map(|part| part as f32).put(&mut shift);
        Ok((count, shift))
    }

    /// Writes the vertices of a body's [render mesh](World::seen) into `buffer`, and returns their number.
    pub fn skin<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        world: &World<N, D, KINDS>,
        body: Handle<Body>,
        layout: &VertexLayout,
        buffer: &mut [u8],
    ) -> Result<usize> {
        let seen = world.seen(body)?;
        let count = seen.vertices.len();
        layout.check(count, buffer)?;
        let (nodes, shift) = self.interpolate(world, body, layout.origin)?;
        let offset = world.seen_offsets(body)?.map(|own| {
            move |anchor: &Anchor| {
                let [x, y, z] = own(anchor).map(|part| part as f32).padded(0.0);
                [x, y, z, 0.0]
            }
        });
        let skin = Skin::<D> {
            nodes: &self.nodes[..nodes],
            shift,
            anchors: seen.vertices,
            offset: offset.as_ref().map(|own| own as _),
            facets: seen.facets.as_chunks().0,
            points: self.points.get_mut(..count).ok_or(Error::Full(Limit::Vertices))?,
            normals: &mut self.normals[..count],
            layout: *layout,
            buffer,
        };
        f32::run(world.simd(), skin);
        Ok(count)
    }

    /// Writes the positions of a body's nodes into `buffer`, for a debug view or to skin on a GPU, and
    /// returns their number. It writes no normals.
    pub fn nodes<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        world: &World<N, D, KINDS>,
        body: Handle<Body>,
        layout: &VertexLayout,
        buffer: &mut [u8],
    ) -> Result<usize> {
        let layout = VertexLayout { normal: None, ..*layout };
        let (count, shift) = self.interpolate(world, body, layout.origin)?;
        layout.check(count, buffer)?;
        for (vertex, node) in self.nodes[..count].iter().enumerate() {
            layout.put(buffer, vertex, layout.position, &shifted(node, &shift));
        }
        Ok(count)
    }
}

impl core::fmt::Debug for Drawing<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Drawing").field("fraction", &self.fraction).finish_non_exhaustive()
    }
}
