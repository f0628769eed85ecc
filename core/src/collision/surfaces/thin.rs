//! Where rods and shells meet each other and themselves.
//!
//! They have no inside, so each vertex is kept a thickness from each facet near it, and each edge from each edge, on the
//! side where it is (Bridson, Fedkiw and Anderson, "Robust Treatment of Collisions, Contact and Friction for Cloth
//! Animation"). A pair's features are turned and slid as they move, so it is [found anew](ContactWorld::refresh) in each
//! substep in which it may act. It remembers its side, should the solver's error ever be more than the thickness.

use super::kernels::WorldScenery;
use super::manifolds::WENT_DEEP;
use super::narrow_phase::{Couple, NarrowPhase, Participant};
use super::pairs::{Pair, UNUSED};
use super::patch::{Nearby, Patch};
use super::{BroadProxy, ContactWorld, THIN, WIRE};
use crate::geometry::tree::{GONE, OWNS_CORNER, OWNS_EDGE};
use crate::geometry::{Bounds, Corners, Facet, V3, closest, towards, unit};
use crate::number::{Real, Vector};

/// Thin bodies keep at least this part of their spacing apart, so that the solver's errors cannot take one through
/// the other.
pub(super) const LEAST_THICKNESS: f32 = 0.1;
/// Two places on one body keep at most this part of their distance at rest apart, or along a rod this part of the way.
const OF_REST_DISTANCE: f32 = 0.6;
/// The cosine from which a rod counts as straight at a node, and the sine by which it may then lead closer from there.
const STRAIGHT: f32 = 0.95;
const RISE: f32 = 0.3;
/// The facets that share a patch.
const BATCH: usize = 16;

/// A vertex, an edge or a triangle, by its points.
#[derive(Clone, Copy)]
struct Feature {
    points: [u32; 3],
    count: usize,
}

impl Feature {
    fn of(points: &[u32]) -> Self {
        Self { points: core::array::from_fn(|at| points[at.min(points.len() - 1)]), count: points.len() }
    }

    fn corners(&self, vertices: &[V3]) -> Corners {
        Corners { at: self.points.map(|point| vertices[point as usize]), is_segment: self.count < 3 }
    }
}

/// Where two features are nearest.
struct Meeting {
    weights: [[f32; 3]; 2],
    /// The place on the second, the direction from there to the first, and how far that is.
    foot: V3,
    normal: V3,
    distance: f32,
    /// Whether both places lie within their features, and not on a rim.
    is_inner: bool,
}

/// Where a vertex or an edge is nearest to another feature. If it has gone through that since it had the normal `was`,
/// its distance is negative.
#[inline(always)]
fn meet([own, other]: [&Corners; 2], is_vertex: bool, was: impl FnOnce() -> Option<V3>) -> Option<Meeting> {
    let weights = if is_vertex {
        [[1.0, 0.0, 0.0], other.nearest(own.at[0])]
    } else {
        closest::between_segments(own.at[1] - own.at[0], other.at[1] - other.at[0], other.at[0] - own.at[0])
            .map(|part| [1.0 - part, part, 0.0])
    };
    let foot = other.blend(weights[1]);
    let way = own.blend(weights[0]) - foot;
    let is_within = |weights: &[f32; 3], count: usize| weights[..count].iter().all(|&weight| weight > 0.0);
    let is_inner = is_within(&weights[1], if other.is_segment { 2 } else { 3 })
        && (is_vertex || is_within(&weights[0], 2));
    let normal = match (unit(way), was()) {
        (Some(normal), Some(was)) if is_inner || normal.inner(was) < -0.7 => towards(normal, was),
        (normal, was) => normal.or(was).or_else(|| other.normal())?,
    };
    Some(Meeting { weights, foot, normal, distance: way.inner(normal), is_inner })
}

impl BroadProxy {
    /// By how much its box is larger than that of its points.
    pub(super) fn margin(&self) -> f32 {
        if self.is(THIN) { self.skin.at_least(0.5 * LEAST_THICKNESS * self.spacing) } else { 0.0 }
    }
}

/// How far apart the middle surfaces or lines of two thin proxies keep.
fn thickness([own, other]: [&BroadProxy; 2]) -> f32 {
    (own.skin + other.skin).at_least(LEAST_THICKNESS * own.spacing.at_most(other.spacing))
}

/// The features of one facet that it owns, each with a number below 6.
fn features(facet: &Facet, is_flat: bool) -> impl Iterator<Item = (u32, Feature)> {
    let is_segment = facet.corners[1] == facet.corners[2];
    let corners = (0..3)
        .filter(|&at| facet.has(OWNS_CORNER << at))
        .map(|at| (at as u32, Feature::of(&facet.corners[at..=at])));
    let has_edge =
        move |&at: &usize| !is_flat && if is_segment { at == 0 } else { facet.has(OWNS_EDGE << at) };
    corners.chain((0..3).filter(has_edge).map(|at| (3 + at as u32, Feature::of(&facet.ends(at)))))
}

fn whole(facet: &Facet) -> Feature {
    Feature::of(&facet.corners[..if facet.corners[1] == facet.corners[2] { 2 } else { 3 }])
}

impl Participant<'_> {
    /// Whether a place on a rod is a node at which that is nearly straight, and goes on to come closer along `way`. The edge
    /// there then has a pair of its own, and this one would stop the rod from sliding.
    fn is_passed(&self, feature: &Feature, weights: [f32; 3], way: V3) -> bool {
        let Some(corner) = weights.iter().position(|&weight| weight == 1.0).filter(|_| self.proxy.is(WIRE))
        else {
            return false;
        };
        let (node, all) = (feature.points[corner] as usize, self.surface.vertices);
        let sides = [node.wrapping_sub(1), node + 1].map(|other| unit(*all.get(other)? - all[node]));
        matches!(sides, [Some(back), Some(on)] if back.inner(on) < -STRAIGHT && back.inner(way).at_least(on.inner(way)) > RISE)
    }

    /// The most that two places on it may keep apart.
    fn most_thickness(&self, features: [&Feature; 2], weights: &[[f32; 3]; 2]) -> f32 {
        let [a, b] = [0, 1].map(|side| {
            let place = |point: u32| {
                if self.proxy.is(WIRE) {
                    Vector([point as f32 * self.proxy.spacing, 0.0, 0.0])
                } else {
                    self.rest(point)
                }
            };
            Corners { at: features[side].points.map(place), is_segment: false }.blend(weights[side])
        });
        OF_REST_DISTANCE * (a - b).length()
    }
}

impl NarrowPhase<'_> {
    /// The pairs of two thin bodies, or of one with itself.
    pub(super) fn thin_on_thin(&mut self, couple @ (own, other): Couple) {
        self.findings.next_pass();
        let (range, is_self) =
            (self.manifold.reach + thickness([own.proxy, other.proxy]), own.index == other.index);
        let (patch, all) = (&mut Patch::new(), other.surface.bounds().grown(range));
        for (first, batch) in (0..).step_by(BATCH).zip(own.surface.facets.chunks(BATCH)) {
            let bounds = |facet: &Facet| own.surface.own_corners(facet).bounds();
            let around = batch.iter().map(bounds).fold(Bounds::EMPTY, Bounds::join);
            if !around.overlaps(&all) {
                continue;
            }
            let mut nearby = Nearby::all(&other.surface);
            if patch.gather(&other.surface, &around.grown(range)) {
                if patch.is_empty() || is_self && !own.proxy.is(WIRE) && patch.is_flat() {
                    continue;
                }
                patch.index();
                nearby.patch = Some(patch);
            }
            for (index, facet) in (first..).zip(batch).filter(|(_, facet)| !facet.has(GONE)) {
                let near = bounds(facet).grown(range);
                let mut candidates = nearby.candidates(&near);
                while let Some(candidate) = candidates.next(|bounds| bounds.overlaps(&near)) {
                    let theirs = &other.surface.facets[candidate.index as usize];
                    if candidate.bounds.overlaps(&near) && !(is_self && candidate.index <= index) {
                        self.facet_on_facet(couple, [(index, facet), (candidate.index, theirs)]);
                    }
                }
            }
        }
    }

    fn facet_on_facet(
        &mut self,
        (own, other): Couple,
        [(index, ours), (their_index, theirs)]: [(u32, &Facet); 2],
    ) {
        let numbers = |slot: u32| [index, 64 * their_index + slot];
        for (slot, feature) in features(ours, self.flat) {
            if feature.count == 1 {
                self.feature_on_feature((own, other), [feature, whole(theirs)], numbers(8 * slot));
                continue;
            }
            self.look_for_piercing((own, other), [feature, whole(theirs)]);
            for (their_slot, edge) in features(theirs, self.flat).filter(|(_, edge)| edge.count == 2) {
                self.feature_on_feature((own, other), [feature, edge], numbers(8 * slot + their_slot));
            }
        }
        for (slot, vertex) in features(theirs, true) {
            self.feature_on_feature((other, own), [vertex, whole(ours)], numbers(56 + slot));
        }
    }

    /// Marks the manifold if an edge passes through a triangle, and no pair knows the way back.
    fn look_for_piercing(&mut self, (own, other): Couple, [edge, facet]: [Feature; 2]) {
        let ([from, to, _], corners) =
            (edge.corners(own.surface.vertices).at, facet.corners(other.surface.vertices));
        let [a, b] = [from, to].map(|end| (end - corners.at[0]).inner(corners.area_normal()));
        if facet.count == 3
            && a * b < 0.0
            && !(own.index == other.index && edge.points.iter().any(|point| facet.points.contains(point)))
        {
            let depth = a.abs().at_most(b.abs()) / corners.area_normal().length();
            let weights = corners.nearest(from + (to - from) * (a / (a - b)));
            if depth > LEAST_THICKNESS * self.manifold.spacing
                && weights.iter().all(|&weight| weight > LEAST_THICKNESS)
            {
                self.manifold.flags |= WENT_DEEP;
            }
        }
    }

    #[inline(never)]
    fn feature_on_feature(&mut self, (own, other): Couple, features: [Feature; 2], numbers: [u32; 2]) {
        let (is_self, [first, second]) = (own.index == other.index, &features);
        if is_self && first.points.iter().any(|point| second.points.contains(point)) {
            return;
        }
        let corners = [first.corners(own.surface.vertices), second.corners(other.surface.vertices)];
        let mut thickness = thickness([own.proxy, other.proxy]);
        let range = self.manifold.reach + thickness;
        if corners[0].bounds().squared_gap(&corners[1].bounds()) > range * range {
            return;
        }
        let is_vertex = first.count == 1;
        let Some(mut meeting) =
            meet(corners.each_ref(), is_vertex, || None).filter(|own| own.distance <= range)
        else {
            return;
        };
        if meeting.distance < self.depth + thickness {
            let feature = [self.findings.feature(numbers[0]), numbers[1]];
            let alike = self.old[self.old.partition_point(|pair| pair.feature[0] < feature[0])..].iter();
            let was =
                alike.take_while(|pair| pair.feature[0] == feature[0]).find(|pair| pair.feature == feature);
            meeting = meet(corners.each_ref(), is_vertex, || was.map(|pair| pair.normal)).unwrap_or(meeting);
        }
        let Meeting { weights, foot, normal, distance, is_inner } = meeting;
        // Edges that are nearest at an end leave the work to the vertex there.
        let is_repeated = !is_vertex && !is_inner;
        if is_repeated
            || own.is_passed(first, weights[0], -normal)
            || other.is_passed(second, weights[1], normal)
        {
            return;
        }
        if is_self {
            thickness = thickness.at_most(own.most_thickness([first, second], &weights));
            // Along a rod that is nearly straight, they would be a pair for nothing.
            if own.proxy.is(WIRE)
                && OF_REST_DISTANCE * distance > 0.9 * own.most_thickness([first, second], &weights)
            {
                return;
            }
        }
        let sides = [
            own.side(&first.points[..first.count], weights[0], foot),
            other.side(&second.points[..second.count], weights[1], foot),
        ];
        self.findings.add_thin(numbers, sides, (normal, distance - thickness), (foot, thickness));
    }
}

impl ContactWorld<'_> {
    /// Whether a pair has pushed a proxy in the last step.
    pub(crate) fn is_pushed(&self, proxy: u32) -> bool {
        let mut pairs = self.pairs.iter().take_while(|pair| pair.life != UNUSED);
        pairs.any(|pair| pair.total != V3::ZERO && pair.sides.iter().any(|side| side.proxy == proxy))
    }

    /// The stiffness, in N/m, with which the hardest pair between thin bodies pushed in the last `step` as it turned: its force over
    /// its thickness. No solve knows of that.
    pub(crate) fn stiffness_of_turning(&self, step: f32) -> f32 {
        let pairs = self.pairs[self.current.clone()].iter().filter(|pair| pair.thickness > 0.0);
        pairs.fold(0.0, |most, pair| (pair.total.length() / (step * pair.thickness)).at_least(most))
    }

    /// Finds the places, the normals and the gaps anew, of the pairs between thin bodies that may act in a substep of `time`.
    /// Returns whether there were any.
    pub(crate) fn refresh(&mut self, island: u32, time: f32, scenery: &WorldScenery) -> bool {
        let thin = || self.island(island).map(|proxy| &self.proxies[proxy]).filter(|proxy| proxy.is(THIN));
        let Some(velocities) = thin().map(|proxy| proxy.velocities).reduce(Bounds::join) else {
            return false;
        };
        let (travel, mut any) = (2.0 * velocities.half_size().length() * time, false);
        for index in self.current.clone() {
            let Pair { sides, thickness, gap, .. } = self.pairs[index];
            if thickness == 0.0 || gap > travel {
                continue;
            }
            any = true;
            sides.iter().for_each(|side| self.place(side.proxy as usize, scenery));
            let (pair, corners) = (
                &mut self.pairs[index],
                sides.map(|side| Feature::of(side.points()).corners(self.positions)),
            );
            let Some(meeting) = meet(corners.each_ref(), sides[0].count == 1, || Some(pair.normal)) else {
                continue;
            };
            (0..2).for_each(|side| pair.sides[side].weights = Vector(meeting.weights[side]));
            pair.normal = meeting.normal;
            // A gap that the solver has added up is finer than one from positions.
            let found = meeting.distance - thickness;
            if (found - gap).abs() > 4.0 * f32::EPSILON * meeting.foot.extent() {
                pair.gap = found;
            }
        }
        any
    }
}
