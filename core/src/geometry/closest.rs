//! The closest point on a segment or a triangle, as the barycentric weights of its corners.
//!
//! Every argument is relative to the first corner a: the edges `ab` and `ac`, and the query `point`.

use crate::number::{Real, Vector};

/// Where the squared sine of the angle at a is less than this, the normal equations lose too many digits.
const SLIVER: f64 = 1e-5;

/// The weights of the closest point on the segment from a to b. The third is zero.
#[inline(always)]
pub(crate) fn on_segment<R: Real>(ab: Vector<R, 3>, point: Vector<R, 3>) -> [R; 3] {
    let (t, _) = on_edge(point.inner(ab), ab.inner(ab));
    [R::ONE - t, t, R::ZERO]
}

/// The weights of the closest point on the triangle, which may be degenerate.
#[inline(always)]
pub(crate) fn on_triangle<R: Real>(ab: Vector<R, 3>, ac: Vector<R, 3>, point: Vector<R, 3>) -> [R; 3] {
    let [bb, bc, cc] = [ab.inner(ab), ab.inner(ac), ac.inner(ac)];
    let [pb, pc] = [point.inner(ab), point.inner(ac)];
    let determinant = bb * cc - bc * bc;
    if determinant > bb * cc * R::of(SLIVER) {
        let [v, w] = [cc * pb - bc * pc, bb * pc - bc * pb];
        if v >= R::ZERO && w >= R::ZERO && v + w <= determinant {
            let [v, w] = [v / determinant, w / determinant];
            return [R::ONE - v - w, v, w];
        }
    } else if let Some(weights) = within_sliver(ab, ac, point) {
        return weights;
    }
    let (s, on_ab) = on_edge(pb, bb);
    let (t, on_ac) = on_edge(pc, cc);
    let (u, from_b) = on_edge(pc - pb + bb - bc, bb + cc - bc - bc);
    if from_b + bb - pb - pb < on_ab.at_most(on_ac) {
        [R::ZERO, R::ONE - u, u]
    } else if on_ac < on_ab {
        [R::ONE - t, R::ZERO, t]
    } else {
        [R::ONE - s, s, R::ZERO]
    }
}

/// The part of the way along each of two segments at which they are closest. `between` leads from the start of the
/// `first` to that of the `second`.
pub(crate) fn between_segments<R: Real>(
    first: Vector<R, 3>,
    second: Vector<R, 3>,
    between: Vector<R, 3>,
) -> [R; 2] {
    let across = first.outer(second);
    let (part, _) = on_edge(between.outer(second).inner(across), across.inner(across));
    let other = on_segment(second, first * part - between)[1];
    let is_inner = R::ZERO < other && other < R::ONE;
    [if is_inner { part } else { on_segment(first, between + second * other)[1] }, other]
}

/// From the dot products of an edge with the point and with itself: the fraction of the edge at which it is
/// closest to the point, and the squared distance there less that at the edge's start.
#[inline(always)]
fn on_edge<R: Real>(projection: R, squared_length: R) -> (R, R) {
    if projection <= R::ZERO {
        (R::ZERO, R::ZERO)
    } else if projection >= squared_length {
        (R::ONE, squared_length - projection - projection)
    } else {
        let fraction = projection / squared_length;
        (fraction, -projection * fraction)
    }
}

/// The weights of the point's projection, if that lies in the triangle. Gram-Schmidt keeps the position along
/// `ab` accurate however thin the triangle is.
#[cold]
#[inline(never)]
fn within_sliver<R: Real>(ab: Vector<R, 3>, ac: Vector<R, 3>, point: Vector<R, 3>) -> Option<[R; 3]> {
    let bb = Some(ab.inner(ab)).filter(|&square| square > R::ZERO)?;
    let [c_along, point_along] = [ac.inner(ab) / bb, point.inner(ab) / bb];
    let height = ac - ab * c_along;
    let squared_height = Some(height.inner(height)).filter(|&square| square > R::ZERO)?;
    let w = (point - ab * point_along).inner(height) / squared_height;
    let v = point_along - w * c_along;
    (v >= R::ZERO && w >= R::ZERO && v + w <= R::ONE).then(|| [R::ONE - v - w, v, w])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_on_a_sliver_is_its_own_closest_point() {
        let [along, across] = [Vector([0.36, 0.48, 0.8]), Vector([0.8, -0.6, 0.0])];
        for width in (0..40).map(|power| 0.4f64.powi(power)) {
            for apex in [-0.7, 0.0, 0.3, 1.0, 1.6] {
                let ac = along * apex + across * width;
                for [v, w] in [[0.2, 0.3], [0.9, 0.05], [0.01, 0.9], [0.5, 0.5], [0.0, 0.4]] {
                    let point = along * v + ac * w;
                    let [_, v, w] = on_triangle(along, ac, point);
                    let miss = (along * v + ac * w - point).length();
                    assert!(miss < 3e-8, "width {width}, apex {apex}: {miss}");
                }
            }
        }
    }
}
