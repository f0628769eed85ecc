//! The material of each element. One that straddles the border of a part takes the mean by volume.

use glam::DVec3;

use super::{Material, MeshSpec};
use crate::geometry::{Simplex, Solid};

/// Points tried in an element that straddles a border.
const SAMPLES: u32 = 256;
/// The steps of Roberts's sequence, which fills a cube evenly: 1/g, 1/g² and 1/g³, where g⁴ = g + 1.
const STRIDE: DVec3 = DVec3::new(0.819_172_513_396_164_4, 0.671_043_606_703_789_2, 0.549_700_477_901_970_2);

pub(super) struct Mixer<'a> {
    solid: &'a Solid,
    spec: &'a MeshSpec,
}

impl<'a> Mixer<'a> {
    pub(super) fn new(solid: &'a Solid, spec: &'a MeshSpec) -> Self {
        Self { solid, spec }
    }

    /// Of the share of a box that the body fills.
    pub(super) fn in_cell(&self, low: DVec3, size: DVec3) -> Material {
        let centre = low + size / 2.0;
        let points = even_points().map(|at| low + at * size).filter(|&point| self.solid.contains(point, 0.0));
        self.mean(centre, size.length() / 2.0, points)
            .unwrap_or_else(|| self.at(self.solid.closest_point(centre)))
    }

    pub(super) fn in_simplex(&self, simplex: &Simplex) -> Material {
        let centre = simplex.centre();
        let reach = simplex.iter().map(|corner| corner.distance(centre)).fold(0.0, f64::max);
        // The gaps between sorted uniform numbers are uniform barycentric weights.
        let points = even_points().map(|at| {
            let cuts = &mut at.to_array()[..simplex.len() - 1];
            cuts.sort_by(|a, b| b.total_cmp(a));
            simplex[0]
                + simplex.windows(2).zip(cuts).map(|(ends, cut)| (ends[1] - ends[0]) * *cut).sum::<DVec3>()
        });
        self.mean(centre, reach, points).unwrap_or(self.spec.material)
    }

    fn at(&self, point: DVec3) -> Material {
        let part = self.spec.parts.iter().rfind(|part| part.region.contains(point, 0.0));
        part.map_or(self.spec.material, |part| part.material)
    }

    /// The mean over `points`, which lie within `reach` of `centre`.
    fn mean(&self, centre: DVec3, reach: f64, points: impl Iterator<Item = DVec3>) -> Option<Material> {
        if self.spec.parts.iter().all(|part| part.region.closest_point(centre).distance(centre) >= reach) {
            return Some(self.at(centre));
        }
        let found: Vec<Material> = points.map(|point| self.at(point)).collect();
        let first = *found.first()?;
        let mean = |value: fn(&Material) -> f64| {
            value(&first)
                + found.iter().map(|other| value(other) - value(&first)).sum::<f64>() / found.len() as f64
        };
        Some(Material {
            young: mean(|m| m.young),
            poisson: mean(|m| m.poisson),
            density: mean(|m| m.density),
        })
    }
}

fn even_points() -> impl Iterator<Item = DVec3> {
    (0..SAMPLES).map(|step| (STRIDE * f64::from(step) + 0.5).fract())
}
