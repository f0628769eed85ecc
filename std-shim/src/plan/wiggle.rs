//! A sinusoidal deviation from a path, as far as its clearance and its largest turn allow.

use std::f64::consts::PI;

use glam::DVec3;

use super::polyline::{across, arc_lengths};
use super::smoothing::{ElasticBand, Knot, points};
use crate::scene::Wiggle;

/// The times that the wave is lowered where it does not fit, before it is given up.
const ATTEMPTS: usize = 60;

/// The path with its wave, for a body that reaches `reach` to each side.
pub(super) fn wiggled(band: &ElasticBand, knots: &[Knot], wiggle: Wiggle, reach: f64) -> Vec<DVec3> {
    let (centre, space) = (points(knots), band.space);
    let wave = wave(band, knots, wiggle.wavelength);
    // The wave rises from nothing where the path leaves a pinned straight, such as the body itself.
    let is_straight = |at: usize| knots[at].pinned && at > 0 && knots[at - 1].pinned;
    let room = |at: usize| (space.clearance(centre[at]) - reach).clamp(0.0, wiggle.amplitude);
    let mut most: Vec<f64> =
        (0..knots.len()).map(|at| if is_straight(at) { 0.0 } else { room(at) }).collect();
    let half_wave = 0.5 * wiggle.wavelength / band.spacing;
    for _ in 0..ATTEMPTS {
        let amplitudes = gradual(&most, wiggle.amplitude / half_wave, (half_wave / 4.0) as usize);
        let shifted = (0..knots.len()).map(|at| centre[at] + wave[at] * amplitudes[at]);
        let path: Vec<DVec3> = shifted.map(|point| space.settle(point).unwrap_or(point)).collect();
        let misfits = [band.too_sharp(&path), band.blocked(&path)].concat();
        if misfits.is_empty() {
            return path;
        }
        for near in misfits.into_iter().flat_map(|at| at.saturating_sub(2)..(at + 3).min(knots.len())) {
            most[near] = most[near].min(0.85 * amplitudes[near]);
        }
    }
    centre
}

/// The wave of unit amplitude at each knot. A whole number of half waves lies between two pins, so that the
/// path still passes through them.
fn wave(band: &ElasticBand, knots: &[Knot], wavelength: f64) -> Vec<DVec3> {
    let arc_lengths = arc_lengths(&points(knots));
    let mut wave = vec![DVec3::ZERO; knots.len()];
    let mut phase = 0.0;
    let pins: Vec<usize> = (0..knots.len()).filter(|&at| knots[at].pinned).collect();
    for pair in pins.windows(2) {
        let length = arc_lengths[pair[1]] - arc_lengths[pair[0]];
        let sweep = PI * (2.0 * length / wavelength).round();
        for at in pair[0] + 1..pair[1] {
            let side = across(knots[at + 1].point - knots[at - 1].point, band.up, band.space.dimension);
            wave[at] = side * (phase + sweep * (arc_lengths[at] - arc_lengths[pair[0]]) / length).sin();
        }
        phase += sweep;
    }
    wave
}

/// Values no higher than `most`, which change by at most `slope` from one to the next, with their corners
/// rounded over `width` to each side.
fn gradual(most: &[f64], slope: f64, width: usize) -> Vec<f64> {
    let around = |at: usize| at.saturating_sub(width)..(at + width + 1).min(most.len());
    let mut low: Vec<f64> =
        (0..most.len()).map(|at| most[around(at)].iter().copied().fold(f64::MAX, f64::min)).collect();
    (1..low.len()).for_each(|at| low[at] = low[at].min(low[at - 1] + slope));
    (1..low.len()).rev().for_each(|at| low[at - 1] = low[at - 1].min(low[at] + slope));
    (0..low.len()).map(|at| low[around(at)].iter().sum::<f64>() / around(at).len() as f64).collect()
}
