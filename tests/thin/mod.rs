//! Rods and shells, and the air and the water that they move in.

mod fluids;
mod rods;
mod shells;

use pliant::Summary;

use crate::support::assert_close;

/// For a cantilever under a force at its tip: P·L²/(E·I), and by what parts of its length the tip sags and draws in
/// (Mattiasson, "Numerical Results from Large Deflection Beam and Frame Problems Analysed by Means of Elliptic Integrals").
const ELASTICA: [(f64, [f64; 2]); 3] =
    [(1.0, [0.30172, 0.05643]), (2.0, [0.49346, 0.16064]), (5.0, [0.71379, 0.38763])];

/// A body from x = 0 to 1 with these `keys`, clamped at its start, with that `load` on its end.
fn cantilever(settings: &str, keys: &str, load: &str) -> String {
    format!(
        "gravity = [0, 0, 0]\n{settings}
         body = [{{ young = 1e9, drag = 4, {keys} }}]
         pin = [{{ region = {{ min = [-1, -1, -1], max = [0.001, 1, 1] }}, clamp = true }}]
         load = [{{ region = {{ min = [0.999, -1, -1], max = [2, 1, 1] }}, {load} }}]
         probe = [{{ at = [1, 0, 0] }}]"
    )
}

#[track_caller]
fn assert_elastica(now: &Summary, [sag, shortening]: [f64; 2], relative: f64) {
    assert_close(now.probes[0].displacement[1], -sag, relative);
    assert_close(now.probes[0].displacement[0], -shortening, relative);
}
