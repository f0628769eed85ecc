//! The seam between a kind of constraint and the rest of the engine.

use crate::dynamics::active::ActiveBody;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::clock::Clock;
use crate::elements::body_model::NO_SUCH_NODE;
use crate::error::{Error, Limit, Result, require};
use crate::format::{File, Tag};
use crate::geometry::Anchor;
use crate::geometry::V3;
use crate::kinds;
use crate::number::{Number, NumberKind, Place, Plain, Real, Scalar, Vector};
use crate::storage::{Block, Others, Table};

/// The body of a constraint that is not of one body.
pub(crate) const NO_BODY: u32 = u32::MAX;

/// One kind of constraint, as the record that each takes in the arena. Snapshots store that record as it is, so a
/// change to it needs a new [tag](Constraint::TAG).
///
/// It acts on one body, with any integrator, in up to three ways: it [adds forces](Constraint::add_forces) to nodes,
/// it is a compliant [row](Constraint::row) at an embedded point, or it [prescribes](Constraint::prescribe) the
/// velocity of nodes.
///
/// A trait cannot have a `const fn`, so each kind also has one of its own,
/// `scene_needs<const KINDS: u32>(&File) -> Capacity`. That gives the room for those in a model's scene, and must not
/// panic whatever the bytes are. A call that changes what a constraint does must `disturb` its body, to wake it.
pub(crate) trait Constraint: Plain {
    /// What its [`Handle`](crate::Handle) names.
    type Item;

    /// Its tag in a snapshot.
    const TAG: Tag;
    /// The tags of its sections in a model.
    const SECTIONS: &[Tag] = &[];
    /// The limit that is named when its table is full.
    const LIMIT: Limit;
    /// The bit of [`kinds`] that links it, or zero if every world has it that is not [bare](kinds::BARE).
    const KIND: u32 = 0;
    /// Whether it has any effect on its body.
    const ACTS: bool = true;

    /// The place of its body in the bodies' table.
    fn body(&self) -> u32;

    /// Whether it is attached to the body at that place.
    fn is_on(&self, body: u32) -> bool {
        self.body() == body
    }

    /// Its block in the pool, if it keeps lists there. A snapshot may hold any bytes in that, so no method may take
    /// an index in it on trust.
    fn block(&mut self) -> Option<&mut Block> {
        None
    }

    /// The bytes of that block.
    fn block_size(&self, _number: NumberKind) -> u64 {
        0
    }

    /// Its embedded point, which then follows a cut and is checked in a snapshot.
    fn anchor(&mut self) -> Option<&mut Anchor> {
        None
    }

    /// Visits the embedded points on a `body` that are in its `lists`, so that they follow a cut.
    fn each_listed_anchor(&mut self, _lists: &mut [u8], _body: u32, _visit: &mut dyn FnMut(&mut Anchor)) {}

    /// Its mean force on its body over the last step, which then starts each step from zero.
    fn mean_force(&mut self) -> Option<&mut [f64; 3]> {
        None
    }

    /// The same for its torque.
    fn mean_torque(&mut self) -> Option<&mut V3> {
        None
    }

    /// The [kinds](crate::kinds) that a world must link to run it.
    fn kinds(&self) -> u32 {
        Self::KIND
    }

    /// Whether it or its `lists` hold a NaN, as they may in a damaged snapshot.
    fn has_nan(&self, lists: &[u8], number: NumberKind) -> bool;

    /// Whether it will do what it does now for ever, so that its body may sleep.
    fn is_steady<R: Real>(&self) -> bool;

    /// Checks its sections of a model whose bodies have been checked. Returns the [kinds](crate::kinds) that they need.
    fn check_scene<const KINDS: u32>(_file: &File) -> Result<u32> {
        Ok(0)
    }

    /// Adds those of a checked model's scene, whose bodies have the places that they have in the model.
    fn add_scene<N: Number, const D: usize, const KINDS: u32>(_file: &File, _to: Attach<Self>) -> Result<()> {
        Ok(())
    }

    /// Before any body moves in a step.
    fn begin_step<N: Number, const D: usize, const KINDS: u32>(&self, _bodies: &mut Bodies, _clock: &Clock) {}

    /// Starts a substep, while the nodes' forces are still zero.
    fn before_forces<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        _body: &mut ActiveBody<N, D, KINDS>,
    ) {
    }

    /// Adds its forces to the nodes, once in each substep.
    fn add_forces<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        _body: &mut ActiveBody<N, D, KINDS>,
    ) {
    }

    /// The point at which its [spring](Constraint::spring) acts, if it is such a row.
    fn row(&mut self) -> Option<Row<'_>> {
        None
    }

    /// How the force on that point depends on its velocity in this substep.
    fn spring<R: Real, const D: usize>(&self, _point: &RowPoint<R, D>) -> Spring<R, D> {
        Spring { pull: Vector::ZERO, resistance: R::ZERO, limit: R::ZERO }
    }

    /// Whether it prescribes velocities at `ahead` seconds from now.
    fn holds<R: Real>(&self, _ahead: R) -> bool {
        false
    }

    /// Calls `visit` with each node below `count` and each axis whose velocity it prescribes.
    fn each_held<N: Scalar, const D: usize>(
        &self,
        _others: &Others,
        _count: usize,
        _visit: impl FnMut(usize, usize),
    ) {
    }

    /// Sets the velocities that it prescribes, once in each substep and after all else.
    fn prescribe<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        _body: &mut ActiveBody<N, D, KINDS>,
    ) {
    }
}

/// A compliant row at an embedded point.
pub(crate) struct Row<'c> {
    pub(crate) anchor: Anchor,
    /// Its force in the last substep of an implicit body, from which the next solve starts.
    pub(crate) last_force: &'c mut [f64; 3],
    /// Its mean force over the step.
    pub(crate) mean_force: &'c mut [f64; 3],
}

/// A row's point in one substep, in SI units.
pub(crate) struct RowPoint<'f, R, const D: usize> {
    /// Its position is relative to this place.
    pub(crate) frame: &'f Place,
    pub(crate) position: Vector<R, D>,
    /// The substep.
    pub(crate) time: R,
}

/// A row's force at the end of a substep: `pull` − `resistance` × its point's velocity, and at most `limit`.
pub(crate) struct Spring<R, const D: usize> {
    pub(crate) pull: Vector<R, D>,
    pub(crate) resistance: R,
    pub(crate) limit: R,
}

/// What adding a constraint of the kind `C` takes.
pub(crate) struct Attach<'w, 'a, C: Constraint> {
    pub(crate) table: &'w mut Table<'a, C::Item, C>,
    pub(crate) bodies: &'w mut Bodies<'a>,
    pub(crate) clock: &'w Clock,
}

impl<C: Constraint> Attach<'_, '_, C> {
    /// A block of zeros, if there is room for it and for one more record.
    pub(crate) fn claim(&mut self, size: u64) -> Result<Block> {
        self.table.vacancy()?;
        self.bodies.pool.claim(size).ok_or(Error::Full(Limit::Extra))
    }
}

/// How many nodes the body at `index` of a model has; none if there is no such body.
pub(crate) const fn baked_nodes(file: &File, index: u32) -> u32 {
    match file.raw_body(index) {
        Some(body) => body.nodes(),
        None => 0,
    }
}

/// Checks a list of the nodes of a body that has `count`.
pub(crate) fn check_node_list(nodes: &[u32], count: u32) -> Result<()> {
    require(!nodes.is_empty(), "a pin or a load must have at least 1 node")?;
    require(nodes.iter().all(|&node| node < count), NO_SUCH_NODE)
}

/// The place of a body in a scene, as records store it.
pub(crate) fn body_number(body: usize) -> u32 {
    body.try_into().unwrap_or(u32::MAX)
}

/// Whether a world that links these kinds has the constraint `C`.
pub(crate) const fn is_linked<C: Constraint>(linked: u32) -> bool {
    if C::KIND == 0 { kinds::has_constraints(linked) } else { kinds::has(linked, C::KIND) }
}

/// The part of a way of `over` seconds that is gone after `elapsed`, with a smooth start and end.
pub(crate) fn smooth_progress<R: Real>(elapsed: R, over: R) -> R {
    if elapsed >= over {
        return R::ONE;
    }
    let part = elapsed.at_least(R::ZERO) / over.at_least(R::of(1e-30));
    part * part * (R::of_count(3) - part - part)
}

/// Forces at some nodes, added up to their torque about the middle of those nodes.
pub(crate) struct Torque<R, const D: usize> {
    count: u32,
    positions: Vector<R, D>,
    force: Vector<R, D>,
    moment: Vector<R, 3>,
}

impl<R: Real, const D: usize> Torque<R, D> {
    pub(crate) const NONE: Self =
        Self { count: 0, positions: Vector::ZERO, force: Vector::ZERO, moment: Vector::ZERO };

    pub(crate) fn add(&mut self, position: Vector<R, D>, force: Vector<R, D>) {
        self.count += 1;
        self.positions = self.positions + position;
        self.force = self.force + force;
        self.moment = self.moment + position.outer(force);
    }

    pub(crate) fn add_to(&self, mean: &mut V3, factor: R) {
        *mean = *mean + (self.total() * factor).map(|part| part.value() as f32);
    }

    fn total(&self) -> Vector<R, 3> {
        self.moment - (self.positions * (R::ONE / R::of_count(self.count.max(1)))).outer(self.force)
    }
}
