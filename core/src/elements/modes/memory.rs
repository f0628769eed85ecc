//! What an instance of a reduced body keeps.

use super::Modes;
use super::oscillators::{self, Oscillators};
use crate::elements::set::SetMemory;
use crate::number::{Node, Scalar};
use crate::storage::{Carver, record, room};

record! {
    /// The turning frame that a body carries its modes in. Vectors are along the world's axes, in the body's frame.
    pub(crate) struct Carrier<R> {
        /// All zeros until the first substep of a free body.
        pub(crate) rotation: [R; 4],
        pub(crate) centre: [R; 3],
        pub(crate) velocity: [R; 3],
        /// The angular momentum of each kilogram.
        pub(crate) momentum: [R; 3],
        /// The joules in its local dents, for the model's material.
        pub(crate) dented: R,
        /// The even pressure on all of it in this substep, times its thickness in 2-D. Zero between substeps.
        pub(crate) pressure: R,
    }

    /// The contact of the ball with a touch surface. Vectors are along the world's axes.
    pub(crate) struct Touch<R> {
        /// The force on the body, and the surface's normal.
        pub(crate) force: [R; 3],
        pub(crate) normal: [R; 3],
        /// How far the modes have moved the point that is touched.
        pub(crate) moved: [R; 3],
        /// The depth of the dent that they leave out. It is negative before the ball touches.
        pub(crate) depth: R,
        /// The part of the hand's travel that deepens the dent.
        pub(crate) share: R,
    }

    /// Where the search of a touch surface has come to.
    pub(crate) struct Cursor {
        /// Its facet, plus one. Zero where the ball is far away.
        pub(crate) facet: u32,
        /// Whether the tool has had a tick since the last step.
        pub(crate) has_ticked: u32,
        /// The direction that it looks along, in 2⁻¹⁴.
        pub(crate) way: [i16; 3],
        /// The last point that it found: a facet, and the weights of its first two corners in 2⁻¹⁵.
        pub(crate) found: u16,
        pub(crate) weights: [u16; 2],
    }
}

/// The memory of a body that anything can meet.
pub(crate) struct SolidMemory<'k, N: Scalar> {
    pub(crate) oscillators: Oscillators<'k, N>,
    pub(crate) carrier: &'k mut Carrier<N::Real>,
    /// The nodes' velocities as the last substep left them. Whatever they differ by is a push.
    pub(crate) expected: &'k mut [Node<N>],
    /// Node by node and axis by axis, where each term's dashpot is in its local dent.
    pub(crate) dent_memories: &'k mut [N],
    /// A number for each mode, to work in.
    pub(crate) amounts: &'k mut [N],
}

/// The memory of a body that only its ball can touch.
pub(crate) struct TouchMemory<'k, N: Scalar> {
    pub(crate) oscillators: Oscillators<'k, N>,
    pub(crate) touch: &'k mut Touch<N::Real>,
    pub(crate) cursor: &'k mut Cursor,
    /// Each mode's travel in the coming step, without the ball.
    pub(crate) free_travels: &'k mut [N],
    /// The force that each term of the relaxation has come to expect.
    pub(crate) memories: &'k mut [N],
    /// Each mode's shape where the ball touches, and then its place after the coming step, under the present force.
    pub(crate) contact: &'k mut [Node<N>],
    /// A number for each mode, to work in.
    pub(crate) amounts: &'k mut [N],
    /// Each mode's part of the sum of their gains; and twice that sum, in m/N.
    pub(crate) parts: &'k mut [N],
    pub(crate) total_gain: &'k mut N::Real,
}

/// The bytes of the state and of the scratch memory. A number has `scalar` bytes, and a coefficient `real`.
pub(super) const fn sizes(
    [nodes, modes, terms]: [u32; 3],
    (scalar, real): (usize, usize),
    is_touched: bool,
) -> [u64; 2] {
    let [state, scratch] = oscillators::sizes([modes, terms], (scalar, real));
    if is_touched {
        let own = room(1, size_of::<Touch<u8>>() * real) + room(1, size_of::<Cursor>());
        [
            state + own + room(modes, scalar) + room(terms, scalar) + room(modes, 4 * scalar),
            scratch + 2 * room(modes, scalar) + room(1, real),
        ]
    } else {
        let own = room(1, size_of::<Carrier<u8>>() * real) + room(nodes, 4 * scalar);
        [state + own + room(nodes, 3 * terms as usize * scalar), scratch + room(modes, scalar)]
    }
}

impl<N: Scalar> Modes<'_, N> {
    fn counts(&self) -> [u32; 2] {
        [self.modes.len() as u32, self.relaxation.len() as u32]
    }

    pub(crate) fn solid_memory<'k>(&self, memory: SetMemory<'k>) -> SolidMemory<'k, N> {
        let (state, scratch) = (&mut Carver(memory.state), &mut Carver(memory.scratch));
        let ([modes, terms], nodes) = (self.counts(), self.reference.len() as u32);
        SolidMemory {
            oscillators: Oscillators::carve([modes, terms], state, scratch),
            carrier: &mut state.take(1)[0],
            expected: state.take(nodes),
            dent_memories: state.take(nodes * 3 * terms),
            amounts: scratch.take(modes),
        }
    }

    #[inline(never)]
    pub(crate) fn touch_memory<'k>(&self, memory: SetMemory<'k>) -> TouchMemory<'k, N> {
        let (state, scratch) = (&mut Carver(memory.state), &mut Carver(memory.scratch));
        let [modes, terms] = self.counts();
        TouchMemory {
            oscillators: Oscillators::carve([modes, terms], state, scratch),
            touch: &mut state.take(1)[0],
            cursor: &mut state.take(1)[0],
            free_travels: state.take(modes),
            memories: state.take(terms),
            contact: state.take(modes),
            amounts: scratch.take(modes),
            parts: scratch.take(modes),
            total_gain: &mut scratch.take(1)[0],
        }
    }

    /// What follows the oscillators in a `state`: the [`Carrier`] or the [`Touch`].
    pub(crate) fn after_oscillators<'k>(&self, state: &'k [u8]) -> &'k [u8] {
        state
            .get(oscillators::sizes(self.counts(), (size_of::<N>(), size_of::<N::Real>()))[0] as usize..)
            .unwrap_or_default()
    }
}
