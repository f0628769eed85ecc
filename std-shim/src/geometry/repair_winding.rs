//! Winding a surface outward. Facets that share an edge are made to agree; each shell is then turned to
//! a positive volume, or to a negative one where it lies inside an odd number of others.

use glam::{DVec3, Vec3Swizzles};

use super::repair::{Soup, by_edge, sorted_sides};

/// Only so many shells, the largest, are searched for cavities.
const MOST_CONTAINERS: usize = 512;
/// A shell is inside another if so many points spread over it all are.
const SAMPLES: usize = 64;

/// Facets that are joined through edges which just two of them share.
struct Patch {
    facets: Vec<usize>,
    area: f64,
    /// The length of the edges that only one facet has.
    rim: f64,
    centre: DVec3,
    low: DVec3,
    high: DVec3,
}

/// Returns how many facets were turned.
pub(super) fn wind_outward(soup: &mut Soup) -> usize {
    let before = soup.triangles.clone();
    // An open patch has no inside of its own, so all of those keep their sense or lose it together.
    let (mut shells, open): (Vec<_>, Vec<_>) =
        agreeing_patches(soup).into_iter().partition(|patch| patch.rim.powi(2) <= 4.0 * patch.area);
    let open = Patch::new(soup, open.into_iter().flat_map(|patch| patch.facets).collect(), 0.0);
    if open.volume(soup) < -1e-9 * open.area.powf(1.5) {
        turn(soup, &open.facets);
    }
    shells.sort_by(|a, b| b.span().total_cmp(&a.span()));
    for (shell, is_cavity) in shells.iter().zip(cavities(soup, &shells)) {
        if (shell.volume(soup) < 0.0) != is_cavity {
            turn(soup, &shell.facets);
        }
    }
    before.iter().zip(&soup.triangles).filter(|(before, after)| before != after).count()
}

fn turn(soup: &mut Soup, facets: &[usize]) {
    facets.iter().for_each(|&facet| soup.triangles[facet].swap(1, 2));
}

/// Finds the patches, and gives each the winding that most of its facets have.
fn agreeing_patches(soup: &mut Soup) -> Vec<Patch> {
    let count = soup.triangles.len();
    let mut neighbours = vec![[None; 3]; count];
    let mut rims = vec![0.0; count];
    for sides in by_edge(&sorted_sides(soup.all_welded())) {
        if let [a, b] = sides {
            for (from, to) in [(a, b), (b, a)] {
                neighbours[from.facet as usize].rotate_right(1);
                neighbours[from.facet as usize][0] = Some((to.facet, a.rises == b.rises));
            }
        } else {
            let [p, q] = sides[0].edge.map(|end| soup.vertices[end as usize]);
            if sides.len() % 2 == 1 {
                sides.iter().for_each(|side| rims[side.facet as usize] += p.distance(q));
            }
        }
    }
    let mut disagrees = vec![None; count];
    let mut patches = Vec::new();
    for seed in 0..count {
        if disagrees[seed].is_some() {
            continue;
        }
        let facets = flood(seed, &neighbours, &mut disagrees);
        let (with, against): (Vec<_>, Vec<_>) = facets.iter().partition(|&&f| disagrees[f] == Some(false));
        turn(soup, if against.len() <= with.len() { &against } else { &with });
        let rim = facets.iter().map(|&facet| rims[facet]).sum();
        patches.push(Patch::new(soup, facets, rim));
    }
    patches
}

/// The facets that can be reached from `seed`, each marked with whether it is wound against it.
fn flood(seed: usize, neighbours: &[[Option<(u32, bool)>; 3]], disagrees: &mut [Option<bool>]) -> Vec<usize> {
    let mut reached = Vec::new();
    let mut waiting = vec![(seed, false)];
    while let Some((facet, against)) = waiting.pop() {
        if disagrees[facet].is_none() {
            disagrees[facet] = Some(against);
            reached.push(facet);
            let next = neighbours[facet].iter().flatten();
            waiting.extend(next.map(|&(other, differs)| (other as usize, against != differs)));
        }
    }
    reached
}

impl Patch {
    fn new(soup: &Soup, facets: Vec<usize>, rim: f64) -> Self {
        let (mut area, mut moment) = (0.0, DVec3::ZERO);
        let (mut low, mut high) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        for [a, b, c] in facets.iter().map(|&facet| soup.corners(facet)) {
            let share = (b - a).cross(c - a).length() / 2.0;
            area += share;
            moment += share * (a + b + c) / 3.0;
            (low, high) = (low.min(a).min(b).min(c), high.max(a).max(b).max(c));
        }
        Self { facets, area, rim, centre: moment / area, low, high }
    }

    fn span(&self) -> f64 {
        self.low.distance(self.high)
    }

    fn volume(&self, soup: &Soup) -> f64 {
        let cones = self.facets.iter().map(|&facet| soup.corners(facet).map(|corner| corner - self.centre));
        cones.map(|[a, b, c]| a.cross(b).dot(c) / 6.0).sum()
    }

    /// Points on the patch, at odd places so that rays from them miss the edges of a regular mesh.
    fn samples(&self, soup: &Soup) -> impl Iterator<Item = DVec3> {
        let spread = self.facets.iter().step_by(self.facets.len().div_ceil(SAMPLES));
        spread
            .map(|&facet| soup.corners(facet))
            .map(|[a, b, c]| a + 0.291_370_7 * (b - a) + 0.367_879_4 * (c - a))
    }
}

/// For each of `shells`, which are sorted largest first, whether it is inside an odd number of the others.
fn cavities(soup: &Soup, shells: &[Patch]) -> Vec<bool> {
    let mut is_cavity = vec![false; shells.len()];
    for (place, outer) in shells.iter().enumerate().take(MOST_CONTAINERS) {
        let fits = |inner: &Patch| inner.low.cmpgt(outer.low).all() && inner.high.cmplt(outer.high).all();
        let mut candidates: Vec<_> =
            (place + 1..shells.len()).filter(|&inner| fits(&shells[inner])).collect();
        let mut samples: Vec<_> =
            candidates.iter().flat_map(|&i| shells[i].samples(soup).map(move |point| (point, i))).collect();
        samples.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let is_inside = crossings_are_odd(soup, outer, &samples);
        let mut outside: Vec<_> = samples.iter().zip(is_inside).filter(|s| !s.1).map(|s| s.0.1).collect();
        outside.sort_unstable();
        candidates.retain(|inner| outside.binary_search(inner).is_err());
        candidates.into_iter().for_each(|inner| is_cavity[inner] ^= true);
    }
    is_cavity
}

/// Whether the ray along z from each of `samples`, which are sorted by x, crosses `shell` an odd number of times.
fn crossings_are_odd(soup: &Soup, shell: &Patch, samples: &[(DVec3, usize)]) -> Vec<bool> {
    let mut is_odd = vec![false; samples.len()];
    for corners @ [a, b, c] in shell.facets.iter().map(|&facet| soup.corners(facet)) {
        let [start, end] =
            [a.min(b).min(c), a.max(b).max(c)].map(|bound| samples.partition_point(|s| s.0.x < bound.x));
        for sample in start..end {
            let [a, b, c] = corners.map(|corner| corner - samples[sample].0);
            let weights = DVec3::from([(b, c), (c, a), (a, b)].map(|(p, q)| p.xy().perp_dot(q.xy())));
            let weights = weights / weights.element_sum();
            is_odd[sample] ^=
                weights.cmpgt(DVec3::ZERO).all() && weights.dot(DVec3::new(a.z, b.z, c.z)) > 0.0;
        }
    }
    is_odd
}
