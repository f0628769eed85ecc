//! Winding a surface outward. Facets that share an edge are made to agree; each shell is then turned to
//! a positive volume, or to a negative one where it lies inside an odd number of others.

use glam::DVec3;

use super::repair::{Soup, by_edge, sorted_sides, without_unused};
use super::{Bounds, BoxTree, Cells, Simplex, Surface, winding};
use crate::sorting::SortByNumber;

/// Only so many shells, the largest, are searched for cavities.
const MAX_CONTAINERS: usize = 512;
/// A shell is inside another if so many points spread over it all are.
const SAMPLES: usize = 64;

/// Facets that are joined through edges which just two of them share.
struct Patch {
    facets: Vec<usize>,
    area: f64,
    /// The length of the edges that only one facet has.
    rim: f64,
    centre: DVec3,
    bounds: Bounds,
}

/// Winds the facets outward, and returns how many were flipped.
pub(super) fn wind_outward(soup: &mut Soup) -> usize {
    let before = soup.triangles.clone();
    // An open patch has no inside of its own, so all open patches are flipped together or not at all.
    let (mut shells, open): (Vec<_>, Vec<_>) =
        agreeing_patches(soup).into_iter().partition(|patch| patch.rim.powi(2) <= 4.0 * patch.area);
    let open = Patch::new(soup, open.into_iter().flat_map(|patch| patch.facets).collect(), 0.0);
    if open.volume(soup) < -1e-9 * open.area.powf(1.5) {
        flip(soup, &open.facets);
    }
    shells.sort_by_number(|shell| -shell.span());
    for (shell, is_cavity) in shells.iter().zip(cavities(soup, &shells)) {
        if (shell.volume(soup) < 0.0) != is_cavity {
            flip(soup, &shell.facets);
        }
    }
    before.iter().zip(&soup.triangles).filter(|(before, after)| before != after).count()
}

fn flip(soup: &mut Soup, facets: &[usize]) {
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
        flip(soup, if against.len() <= with.len() { &against } else { &with });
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
        let triangles = || facets.iter().map(|&facet| Simplex::of(soup.corners(facet)));
        let area = triangles().map(|triangle| triangle.area_vector().length()).sum();
        let moment: DVec3 =
            triangles().map(|triangle| triangle.area_vector().length() * triangle.centre()).sum();
        let bounds = Bounds::of(facets.iter().flat_map(|&facet| soup.corners(facet)));
        Self { facets, area, rim, centre: moment / area, bounds }
    }

    fn span(&self) -> f64 {
        self.bounds.size().length()
    }

    fn volume(&self, soup: &Soup) -> f64 {
        let cone = |&facet: &usize| Simplex::of([self.centre].into_iter().chain(soup.corners(facet)));
        self.facets.iter().map(|facet| cone(facet).volume()).sum()
    }

    /// Whether points spread over this patch are all `inside`.
    fn lies(&self, soup: &Soup, inside: impl Fn(DVec3) -> bool) -> bool {
        let spread = self.facets.iter().step_by(self.facets.len().div_ceil(SAMPLES));
        spread.map(|&facet| Simplex::of(soup.corners(facet)).centre()).all(inside)
    }

    fn surface(&self, soup: &Soup) -> Surface {
        let mut facets = Cells::new(3);
        self.facets.iter().for_each(|&facet| facets.push(&soup.welded(facet)));
        let (vertices, facets) = without_unused(soup.vertices, &facets);
        Surface { vertices, facets }
    }
}

/// For each of `shells`, which are sorted largest first, whether it is inside an odd number of the others.
fn cavities(soup: &Soup, shells: &[Patch]) -> Vec<bool> {
    let mut is_cavity = vec![false; shells.len()];
    for (place, outer) in shells.iter().enumerate().take(MAX_CONTAINERS) {
        let Bounds { min, max } = outer.bounds;
        let fits = |inner: &Bounds| inner.min.cmpgt(min).all() && inner.max.cmplt(max).all();
        let candidates: Vec<_> = (place + 1..shells.len()).filter(|&i| fits(&shells[i].bounds)).collect();
        if candidates.is_empty() {
            continue;
        }
        let surface = outer.surface(soup);
        let tree = BoxTree::of_cells(&surface.vertices, &surface.facets);
        let inside = |point| winding::number(&surface, &tree, point, |_| true) != 0;
        candidates.into_iter().for_each(|inner| is_cavity[inner] ^= shells[inner].lies(soup, inside));
    }
    is_cavity
}
