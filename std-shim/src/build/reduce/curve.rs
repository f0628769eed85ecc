//! The force of a ball against its depth, at one place.

use super::survey::Survey;

/// The mesh gives way by at least this part of what it would under the mask that was surveyed.
const LEAST_GIVE: f64 = 0.2;
/// The logarithm of the most by which stiffening changes the mesh's part of the depth.
const MOST_STIFFENING: f64 = 0.7;
/// From one point to the next, the depth rises by at least this part of what the dent's own does.
const LEAST_RISE: f64 = 0.25;

/// Rising depths, each with its force.
pub(super) struct Curve(pub(super) Vec<[f64; 2]>);

/// How a mesh gives way under a mask.
#[derive(Clone, Copy)]
pub(super) struct Give {
    /// m/N, under a small force.
    pub(super) compliance: f64,
    /// As in [`Tangent::stiffening`](crate::statics::Tangent::stiffening).
    pub(super) stiffening: f64,
}

impl Give {
    pub(super) fn linear(compliance: f64) -> Self {
        Self { compliance, stiffening: 0.0 }
    }

    /// The second order, bounded so that the travel never falls with the force.
    fn secant(self, force: f64) -> f64 {
        let change = self.stiffening * force;
        self.compliance * (-change / (1.0 + change.abs() / MOST_STIFFENING)).exp()
    }
}

impl Curve {
    /// The dent in series with the mesh, less what a compliance that is `apart` accounts for.
    pub(super) fn new(survey: &Survey, give: Give, apart: f64) -> Self {
        let (mut depth, mut dented) = (0.0, 0.0);
        let points = survey.dents.iter().map(|dent| {
            let widened = (1.0 + dent.widening / give.compliance.max(f64::MIN_POSITIVE))
                .clamp(LEAST_GIVE, 1.0 / LEAST_GIVE);
            let own = dent.depth + (give.secant(dent.force) * widened - apart) * dent.force;
            let least = LEAST_RISE * (dent.depth - std::mem::replace(&mut dented, dent.depth));
            depth = own.max(depth + least).max(depth * 1.01);
            [depth, dent.force]
        });
        Self(points.collect())
    }

    /// The `to` of a point at which its `from` has that `value`. Between and beyond the points it is a power law.
    fn read(&self, [from, to]: [usize; 2], value: f64) -> f64 {
        let next = self.0.partition_point(|point| point[from] < value).clamp(1, self.0.len() - 1);
        let [low, high] = [self.0[next - 1], self.0[next]];
        let power = (high[to] / low[to]).ln() / (high[from] / low[from]).ln();
        let is_between = (low[from]..=high[from]).contains(&value);
        let (known, power) = if value > high[from] { (high, power) } else { (low, power) };
        known[to] * (value / known[from]).powf(if is_between { power } else { power.clamp(0.5, 2.0) })
    }

    pub(super) fn force(&self, depth: f64) -> f64 {
        self.read([0, 1], depth)
    }

    pub(super) fn depth(&self, force: f64) -> f64 {
        self.read([1, 0], force)
    }

    /// The integral of the depth over the force, up to that `force`.
    pub(super) fn complementary_energy(&self, force: f64) -> f64 {
        const STEPS: u32 = 8;
        (0..STEPS).map(|at| self.depth(force * (f64::from(at) + 0.5) / f64::from(STEPS))).sum::<f64>() * force
            / f64::from(STEPS)
    }
}
