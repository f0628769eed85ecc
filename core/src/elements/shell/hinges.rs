//! The angle between two triangles that share an edge, and its gradient.

use crate::number::{Kernel, Lanes, Math, Node, Scalar, Sign, Vector, constant};

/// The numbers of a [`Wing`].
const WING: usize = 4;
/// What is kept of a hinge between passes: its two wings, and then its angle or its moment.
pub(super) const KEPT: usize = 2 * WING + 1;

/// One triangle at a hinge.
#[derive(Clone, Copy)]
pub(super) struct Wing<L> {
    /// The gradient of the angle by the corner that is not on the hinge.
    pub(super) gradient: Vector<L, 3>,
    /// The part of the way along the hinge at which that corner lies.
    pub(super) part: L,
}

impl<L: Math> Wing<L> {
    /// With its unit normal. `edge` runs along the hinge, `way` from its start to the far corner, and `area` is normal to
    /// the triangle and twice as long as that is large.
    #[inline(always)]
    pub(super) fn new<N: Scalar>(
        edge: Vector<L, 3>,
        way: Vector<L, 3>,
        area: Vector<L, 3>,
    ) -> (Self, Vector<L, 3>)
    where
        L: Lanes<N>,
    {
        let ((length, along), (size, normal)) = (L::polar(edge), L::polar(area));
        // A triangle that is crushed flat must not have a boundless gradient.
        let height = size.over(length).greater(length.times(constant::<N, L>(0.01)));
        let gradient = normal.times(constant::<N, L>(-1.0).over(height));
        (Self { gradient, part: way.dot(along).over(length) }, normal)
    }

    /// The rate of the angle, from the velocities of the hinge's end and of the far corner, less that of its start.
    #[inline(always)]
    pub(super) fn rate(&self, end: Vector<L, 3>, corner: Vector<L, 3>) -> L {
        self.gradient.dot(corner - end.times(self.part))
    }

    /// The forces on the start, the end and the far corner of a `moment` that resists the angle.
    #[inline(always)]
    pub(super) fn forces(&self, moment: L) -> [Vector<L, 3>; 3] {
        let back = self.gradient.times(moment);
        let on_end = back.times(self.part);
        [back - on_end, on_end, -back]
    }
}

/// The cosine and the sine of the turn from one unit normal to another about an `edge`. A ridge has a positive one.
#[inline(always)]
pub(super) fn turn_between<L: Math>([from, to]: [Vector<L, 3>; 2], edge: Vector<L, 3>) -> [L; 2] {
    [from.dot(to), from.cross(to).dot(L::polar(edge).1)]
}

/// For the angle θ with that cosine and sine: 4·tan(θ/4), which stands in for it, and the slope of that.
#[inline(always)]
pub(super) fn angle_of<N: Scalar, L: Lanes<N>>([cosine, sine]: [L; 2]) -> (L, L) {
    let (one, half, most) = (constant::<N, L>(1.0), constant::<N, L>(0.5), constant::<N, L>(4.0));
    let half_cosine = (one + cosine).times(half).greater(constant::<N, L>(1e-8)).square_root();
    let angle = (sine + sine).over(half_cosine.times(one + half_cosine)).lesser(most).greater(-most);
    (angle, one + angle.times(angle).times(constant::<N, L>(1.0 / 16.0)))
}

/// The edges that two triangles share.
#[derive(Clone, Copy)]
pub(super) struct Hinges<'a, N> {
    /// The start of each, the end, and the far corners of the triangle on its left and of that on its right.
    pub(super) nodes: [&'a [u32]; 4],
    /// The cosine of each one's angle at rest, and then the sine.
    pub(super) rest: &'a [N],
}

impl<N: Scalar> Hinges<'_, N> {
    pub(super) fn len(&self) -> usize {
        self.nodes[0].len()
    }

    /// A field at the end and at the two far corners, less that at the start.
    #[inline(always)]
    fn ways<L: Lanes<N>>(&self, field: &[Node<N>], at: usize) -> Vector<Vector<L, 3>, 3> {
        let start = L::gather(field, self.nodes[0], at);
        Vector::from_fn(
            #[inline(always)]
            |corner| L::gather(field, self.nodes[corner + 1], at) - start,
        )
    }

    /// The angle from rest, and the wings.
    #[inline(always)]
    pub(super) fn measure<L: Lanes<N>>(&self, position: &[Node<N>], at: usize) -> (L, [Wing<L>; 2]) {
        let ([cosine, sine], mut wings) = shape::<N, L>(self.ways(position, at));
        let (rest_cosine, rest_sine) = (L::load(self.rest, at), L::load(self.rest, self.len() + at));
        let (angle, slope) = angle_of::<N, L>([
            cosine.times(rest_cosine) + sine.times(rest_sine),
            sine.times(rest_cosine) - cosine.times(rest_sine),
        ]);
        wings[0].gradient = wings[0].gradient.times(slope);
        wings[1].gradient = wings[1].gradient.times(slope);
        (angle, wings)
    }

    /// A wing as it is `kept`.
    #[inline(always)]
    pub(super) fn wing<L: Lanes<N>>(&self, kept: &[N], side: usize, at: usize) -> Wing<L> {
        let (count, first) = (self.len(), side * WING * self.len() + at);
        let gradient = Vector::from_fn(
            #[inline(always)]
            |axis| L::load(kept, first + axis * count),
        );
        Wing { gradient, part: L::load(kept, first + 3 * count) }
    }

    #[inline(always)]
    fn keep<L: Lanes<N>>(&self, wing: &Wing<L>, kept: &mut [N], side: usize, at: usize) {
        let (count, first) = (self.len(), side * WING * self.len() + at);
        wing.gradient[0].store(kept, first);
        wing.gradient[1].store(kept, first + count);
        wing.gradient[2].store(kept, first + 2 * count);
        wing.part.store(kept, first + 3 * count);
    }

    /// Each hinge's angle or moment among what is `kept`.
    pub(super) fn values<'k>(&self, kept: &'k mut [N]) -> &'k mut [N] {
        &mut kept[2 * WING * self.len()..]
    }
}

/// The cosine and the sine of a hinge's angle, and its wings, from the [ways](Hinges::ways) to its corners.
#[inline(always)]
pub(super) fn shape<N: Scalar, L: Lanes<N>>(ways: Vector<Vector<L, 3>, 3>) -> ([L; 2], [Wing<L>; 2]) {
    let [edge, left, right] = ways.0;
    let (left, right) = (Wing::new(edge, left, edge.cross(left)), Wing::new(edge, right, right.cross(edge)));
    (turn_between([left.1, right.1], edge), [left.0, right.0])
}

/// A pass over the hinges.
pub(super) enum Work<'k, N> {
    /// Sets each value to the angle at these positions, and keeps the wings.
    Measure(&'k [Node<N>]),
    /// Sets each value to `old` times itself, plus `lead` times the rate of its angle at these velocities.
    Advance { velocity: &'k [Node<N>], old: N, lead: N },
    /// Adds the forces of these moments to the nodes.
    Push { moments: &'k [N], force: &'k mut [Node<N>] },
}

pub(super) struct HingePass<'k, N> {
    pub(super) hinges: &'k Hinges<'k, N>,
    pub(super) kept: &'k mut [N],
    pub(super) work: Work<'k, N>,
}

impl<N: Scalar> HingePass<'_, N> {
    #[inline(always)]
    fn range<L: Lanes<N>>(&mut self, mut at: usize, end: usize) {
        let (hinges, kept, values) = (self.hinges, &mut *self.kept, 2 * WING * self.hinges.len());
        while at < end {
            match &mut self.work {
                Work::Measure(position) => {
                    let (angle, wings) = hinges.measure::<L>(position, at);
                    hinges.keep(&wings[0], kept, 0, at);
                    hinges.keep(&wings[1], kept, 1, at);
                    angle.store(kept, values + at);
                }
                Work::Advance { velocity, old, lead } => {
                    let [end, left, right] = hinges.ways::<L>(velocity, at).0;
                    let rate =
                        hinges.wing(kept, 0, at).rate(end, left) + hinges.wing(kept, 1, at).rate(end, right);
                    let old = L::load(kept, values + at).times(L::splat(*old));
                    (old + rate.times(L::splat(*lead))).store(kept, values + at);
                }
                Work::Push { moments, force } => {
                    let moment = L::load(moments, at);
                    let left = hinges.wing::<L>(kept, 0, at).forces(moment);
                    let right = hinges.wing::<L>(kept, 1, at).forces(moment);
                    let [a, b, c, d] = hinges.nodes;
                    let (start, end) =
                        ((a, Sign::Plus, left[0] + right[0]), (b, Sign::Plus, left[1] + right[1]));
                    L::scatter(force, at, [start, end, (c, Sign::Plus, left[2]), (d, Sign::Plus, right[2])]);
                }
            }
            at += L::WIDTH;
        }
    }
}

impl<N: Scalar> Kernel<N> for HingePass<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes<N>>(mut self) {
        let count = self.hinges.len();
        self.range::<L>(0, L::whole(count));
        if const { L::WIDTH > 1 } {
            self.range::<N>(L::whole(count), count);
        }
    }
}
