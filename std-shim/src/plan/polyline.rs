//! Lengths and angles of a chain of points.

use glam::DVec3;

/// The arc length at each point.
pub(super) fn arc_lengths(points: &[DVec3]) -> Vec<f64> {
    let mut arc_lengths = vec![0.0];
    points
        .windows(2)
        .for_each(|pair| arc_lengths.push(arc_lengths[arc_lengths.len() - 1] + pair[0].distance(pair[1])));
    arc_lengths
}

/// The segment that holds an arc length, and how far along it that is, from 0 to 1.
pub(super) fn locate(arc_lengths: &[f64], arc_length: f64) -> (usize, f64) {
    let segment = arc_lengths.partition_point(|&own| own <= arc_length).clamp(1, arc_lengths.len() - 1) - 1;
    let length = (arc_lengths[segment + 1] - arc_lengths[segment]).max(f64::MIN_POSITIVE);
    (segment, ((arc_length - arc_lengths[segment]) / length).clamp(0.0, 1.0))
}

/// The angle in radians by which it turns at each point; zero at its ends.
pub(super) fn turns(points: &[DVec3]) -> Vec<f64> {
    let turn = |three: &[DVec3]| {
        let before = three[1] - three[0];
        let after = three[2] - three[1];
        before.cross(after).length().atan2(before.dot(after))
    };
    std::iter::once(0.0).chain(points.windows(3).map(turn)).chain([0.0]).collect()
}

/// The level direction across a path that runs along `way`.
pub(super) fn across(way: DVec3, up: DVec3, dimension: usize) -> DVec3 {
    let axis = if dimension == 2 { DVec3::Z } else { up };
    axis.cross(way).try_normalize().unwrap_or_else(|| axis.any_orthonormal_vector())
}
