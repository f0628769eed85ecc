//! Conversions to and from `mint`.

use pliant_core::Placement;

#[track_caller]
fn assert_near<const D: usize>(actual: [f64; D], expected: [f64; D], tolerance: f64) {
    let near = actual.iter().zip(expected).all(|(actual, expected)| (actual - expected).abs() <= tolerance);
    assert!(near, "{actual:?} is not within {tolerance} of {expected:?}");
}

#[test]
fn a_mint_quaternion_turns_x_to_y() {
    let quarter = mint::Quaternion::<f32> { v: [0.0, 0.0, 1.0].into(), s: 1.0 };
    let placement = Placement::from((mint::Point3::from([1.0, 2.0, 3.0]), quarter));
    assert_eq!(placement.position, [1.0, 2.0, 3.0]);
    assert_near(mint::ColumnMatrix3::<f64>::from(placement.rotation).x.into(), [0.0, 1.0, 0.0], 1e-12);
}
