//! The core's formulas in `f64`, for the `pliant` crate's statics and meshing.
//!
//! **This is not part of the stable API.** It may change in any release.
//!
//! Vectors have three coordinates, and z is zero in 2-D. Matrices are lists of columns. Nothing here is generic,
//! so each formula is compiled once.

use core::cmp::Ordering;

use zerocopy::{transmute, transmute_mut, transmute_ref};

use crate::geometry::tree::{self, ITEMS_PER_LEAF, NearestSearch, Walk};
use crate::geometry::{Aabb, closest};
use crate::laws::{
    self, Constitutive, Deformation, Law, Linearisation, Moduli, gas, hourglass, spring, with_law,
};
use crate::number::{Matrix, Vector, outer};

/// A point or a direction.
pub type Vector3 = [f64; 3];
/// A matrix, as its columns.
pub type Matrix3 = [Vector3; 3];
/// An axis-aligned bounding box, as its lowest corner and its highest.
pub type Bounds3 = [Vector3; 2];

type Bounds = Aabb<Vector<f64, 3>>;

/// An elastic material. Its energies and stresses are for each unit of volume at rest.
///
/// A *tension* is a further stress along the gradient of the dilation, in pascals. Elements that average the
/// dilation over patches supply it, and count its energy themselves.
#[derive(Clone, Copy, Debug)]
pub struct Elasticity {
    /// The constitutive law.
    pub law: Law,
    /// 2 or 3.
    pub dimension: usize,
    /// Lamé's μ, in pascals.
    pub shear: f64,
    /// The part of Lamé's λ that acts on a point's own dilation, in pascals.
    pub lambda: f64,
}

/// The deformation at a point, as the law of one [`Elasticity`] measures it.
#[derive(Clone, Copy, Debug)]
pub struct Strain {
    /// The law's measure of the change in volume.
    pub dilation: f64,
    /// Whether the law is linearised about the rest shape.
    is_small: bool,
    /// The deformation gradient F; at small strain, the displacement gradient F − I.
    gradient: Matrix3,
    /// The law's frame of F; at small strain, that of the rest shape.
    frame: Matrix3,
}

/// Evaluates `value` with `law` as the material's own type of law, and with `D` as its dimension.
macro_rules! dispatch {
    ($material:expr, $law:ident, $D:ident => $value:expr) => {
        with_law!($material.law, $law => if $material.dimension == 2 {
            const $D: usize = 2;
            $value
        } else {
            const $D: usize = 3;
            $value
        })
    };
}

impl Elasticity {
    /// The strain for a displacement gradient of any size.
    pub fn large_strain(&self, displacement_gradient: &Matrix3) -> Strain {
        dispatch!(self, law, D => {
            let at = Deformation::precise(&law, laws::identity::<D>() + truncated(displacement_gradient));
            let dilation = law.dilation::<f64, f64, D>(at);
            Strain { dilation, is_small: false, gradient: padded(at.gradient), frame: padded(at.frame) }
        })
    }

    /// The strain for a displacement gradient that is taken to be infinitesimal.
    pub fn small_strain(&self, displacement_gradient: &Matrix3) -> Strain {
        dispatch!(self, law, D => {
            let frame = law.precise_frame(laws::identity::<D>());
            let dilation = law.dilation_gradient::<f64, f64, D>(frame).contract(truncated(displacement_gradient));
            Strain { dilation, is_small: true, gradient: *displacement_gradient, frame: padded(frame) }
        })
    }

    /// The derivative of the dilation with respect to the displacement gradient.
    pub fn dilation_gradient(&self, strain: &Strain) -> Matrix3 {
        dispatch!(self, law, D => padded(law.dilation_gradient::<f64, f64, D>(truncated(&strain.frame))))
    }

    /// The energy density, without that of the `tension`, and the first Piola-Kirchhoff stress, with it.
    pub fn energy_and_stress(&self, strain: &Strain, tension: f64) -> (f64, Matrix3) {
        dispatch!(self, law, D => {
            let at = strain.deformation::<D>();
            let moduli = self.moduli(1.0);
            if strain.is_small {
                let rest = Linearisation { frame: at.frame, moduli, geometric: 0.0 };
                let elastic = law.differential::<f64, f64, D>(rest, at.gradient, 0.0);
                let of_tension = law.dilation_gradient::<f64, f64, D>(at.frame).each_times(tension);
                (0.5 * elastic.contract(at.gradient), padded(elastic + of_tension))
            } else {
                (law.energy(at, moduli), padded(law.stress::<f64, f64, D>(at, moduli, Some(tension))))
            }
        })
    }

    /// Cauchy's stress along the world's axes.
    pub fn cauchy_stress(&self, strain: &Strain, tension: f64) -> Matrix3 {
        let (_, piola) = self.energy_and_stress(strain, tension);
        match self.dimension {
            _ if strain.is_small => piola,
            2 => padded(laws::cauchy_stress::<2>(truncated(&piola), truncated(&strain.gradient), 1.0)),
            _ => padded(laws::cauchy_stress::<3>(truncated(&piola), truncated(&strain.gradient), 1.0)),
        }
    }

    /// The exact stiffness matrix of a `volume` of material under a constant `tension`, for nodes whose shape
    /// functions have these `gradients`. Calls `add(i, j, ∂²E/∂uᵢ∂uⱼ)` for each i ≤ j.
    pub fn stiffness(
        &self,
        strain: &Strain,
        tension: f64,
        volume: f64,
        gradients: &[Vector3],
        add: &mut dyn FnMut(usize, usize, Matrix3),
    ) {
        dispatch!(self, law, D => {
            let at = strain.deformation::<D>();
            let moduli = self.moduli(volume);
            // The stiffness at rest must be exact to rounding, or a rigid motion would seem to store energy.
            if strain.is_small || (at.gradient == laws::identity() && tension == 0.0) {
                rest_blocks(&law, Linearisation { frame: at.frame, moduli, geometric: 0.0 }, gradients, add);
            } else {
                blocks(law.exact_differential(at, moduli, tension * volume), gradients, add);
            }
        });
    }

    fn moduli(&self, volume: f64) -> Moduli<f64> {
        Moduli { shear: 2.0 * self.shear * volume, bulk: self.lambda * volume }
    }
}

impl Strain {
    #[inline(always)]
    fn deformation<const D: usize>(&self) -> Deformation<f64, D> {
        Deformation { gradient: truncated(&self.gradient), frame: truncated(&self.frame) }
    }
}

fn rest_blocks<const D: usize>(
    law: &impl Constitutive,
    rest: Linearisation<f64, D>,
    gradients: &[Vector3],
    add: &mut dyn FnMut(usize, usize, Matrix3),
) {
    let prepared = |node: usize| law.prepare_gradient(rest.frame, Vector::head(&gradients[node]));
    for second in 0..gradients.len() {
        let moved = prepared(second);
        for first in 0..=second {
            add(first, second, padded(law.block(rest, prepared(first), moved)));
        }
    }
}

fn blocks<const D: usize>(
    differential: impl Fn(Matrix<f64, D>) -> Matrix<f64, D>,
    gradients: &[Vector3],
    add: &mut dyn FnMut(usize, usize, Matrix3),
) {
    for (second, moved) in gradients.iter().enumerate() {
        let stresses = laws::identity::<D>().map(|axis| differential(outer(axis, Vector::head(moved))));
        for (first, gradient) in gradients[..=second].iter().enumerate() {
            add(first, second, padded(stresses.map(|stress| stress.apply(Vector::head(gradient)))));
        }
    }
}

/// A spring's energy and its tension.
#[inline]
pub fn spring_energy_and_tension(stiffness: f64, extension: f64) -> (f64, f64) {
    (spring::energy(stiffness, extension), spring::tension(stiffness, extension))
}

/// The exact stiffness matrix of one end of a spring that lies along the unit vector `direction`.
#[inline]
pub fn spring_stiffness(stiffness: f64, extension: f64, length: f64, direction: Vector3) -> Matrix3 {
    let sideways = if length > 0.0 { spring::tension(stiffness, extension) / length } else { 0.0 };
    padded(spring::block(Vector(direction), sideways, stiffness - sideways))
}

/// An ideal gas at constant temperature.
#[derive(Clone, Copy, Debug)]
pub struct IdealGas {
    /// The gauge pressure at the rest volume, in pascals.
    pub pressure: f64,
    /// The absolute pressure outside, in pascals.
    pub ambient: f64,
    /// In cubic metres.
    pub rest_volume: f64,
}

impl IdealGas {
    /// The work that brings it to this volume, which must be positive.
    pub fn energy(&self, volume: f64) -> f64 {
        gas::ideal_energy(self.pressure, self.ambient, self.rest_volume, volume)
    }

    /// The gauge pressure at this volume.
    pub fn pressure_at(&self, volume: f64) -> f64 {
        gas::ideal_pressure(self.pressure, self.ambient, self.rest_volume / volume)
    }

    /// The second derivative of the energy with respect to the volume.
    pub fn stiffness(&self, volume: f64) -> f64 {
        gas::ideal_stiffness(self.pressure, self.ambient, self.rest_volume, volume)
    }
}

/// The unit of [`Voxel::spring`](crate::Voxel::spring), for a cell that holds this `volume` of material and
/// whose sides have the product `cell_size`.
pub fn hourglass_stiffness(young: f64, volume: f64, cell_size: f64, dimension: usize) -> f64 {
    hourglass::stiffness(young, volume, cell_size, dimension)
}

/// The stiffness along every axis that a voxel's hourglass springs put between its vertices, for springs of unit
/// stiffness. `positions` are at rest, about their mean. Calls `add(i, j, stiffness)` for each i ≤ j.
pub fn hourglass_couplings(
    positions: &[Vector3],
    gradients: &[Vector3],
    add: &mut dyn FnMut(usize, usize, f64),
) {
    let vertex = |index: usize| (Vector(positions[index]), Vector(gradients[index]));
    let moment =
        positions.iter().fold(Vector([Vector::ZERO; 3]), |sum, &x| sum + outer(Vector(x), Vector(x)));
    let share = 1.0 / positions.len() as f64;
    for second in 0..positions.len() {
        for first in 0..=second {
            let centring = f64::from(first == second) - share;
            add(first, second, hourglass::coupling(centring, moment, vertex(first), vertex(second)));
        }
    }
}

/// The point of a segment that is closest to `point`.
#[inline]
pub fn closest_on_segment(ends: [Vector3; 2], point: Vector3) -> Vector3 {
    let [a, b] = [Vector(ends[0]), Vector(ends[1])];
    let [_, t, _] = closest::on_segment(b - a, Vector(point) - a);
    (a + (b - a) * t).0
}

/// The point of a triangle that is closest to `point`.
#[inline]
pub fn closest_on_triangle(corners: [Vector3; 3], point: Vector3) -> Vector3 {
    let [a, b, c] = [Vector(corners[0]), Vector(corners[1]), Vector(corners[2])];
    let [u, v, w] = closest::on_triangle(b - a, c - a, Vector(point) - a);
    // A point on an edge is found from that edge alone, so it keeps any coordinate that the two ends share.
    if u == 0.0 { (b + (c - b) * w).0 } else { (a + (b - a) * v + (c - a) * w).0 }
}

/// The box that holds nothing.
pub const EMPTY_BOUNDS: Bounds3 = [Bounds::EMPTY.low.0, Bounds::EMPTY.high.0];

/// The smallest box that holds both.
#[inline]
pub fn union(first: Bounds3, second: Bounds3) -> Bounds3 {
    transmute!(Bounds::join(transmute!(first), transmute!(second)))
}

/// The squared distance between two boxes, which is zero where they overlap.
#[inline]
pub fn squared_gap(first: Bounds3, second: Bounds3) -> f64 {
    Bounds::squared_gap(&transmute!(first), &transmute!(second))
}

/// How many boxes a tree over that many items has.
pub fn tree_size(items: usize) -> usize {
    tree::boxes_for(items)
}

/// Sorts `items`, which are indices of `item_bounds`, into a tree, and fits its [`tree_size`] boxes.
pub fn build_tree(item_bounds: &[Bounds3], items: &mut [u32], boxes: &mut [Bounds3]) {
    let item_bounds: &[Bounds] = transmute_ref!(item_bounds);
    let boxes: &mut [Bounds] = transmute_mut!(boxes);
    tree::sort(items, boxes.len(), |&item| item_bounds[item as usize].centre(), u32::cmp);
    tree::fit(items, boxes, |bounds, &item| bounds.join(item_bounds[item as usize]));
}

/// Visits each item of a tree whose boxes are all `wanted`, from the root to its leaf.
#[inline(always)]
pub fn visit_tree(
    items: &[u32],
    boxes: &[Bounds3],
    wanted: &dyn Fn(&Bounds3) -> bool,
    visit: &mut dyn FnMut(usize),
) {
    let boxes: &[Bounds] = transmute_ref!(boxes);
    let mut walk = Walk::new(items.len(), boxes);
    while let Some(index) = walk.next(
        #[inline(always)]
        |bounds| wanted(transmute_ref!(bounds)),
    ) {
        visit(items[index] as usize);
    }
}

/// The item of a tree that has the least `squared_distance` from `point`, if any is nearer than `reach`. No item
/// may be nearer than its box.
pub fn nearest_in_tree(
    items: &[u32],
    boxes: &[Bounds3],
    point: Vector3,
    reach: f64,
    squared_distance: &dyn Fn(usize) -> f64,
) -> Option<usize> {
    let search = NearestSearch {
        boxes: transmute_ref!(boxes),
        items: items.len(),
        point: Vector(point),
        squared_distance: |index: usize| squared_distance(items[index] as usize),
    };
    search.within(reach).map(|index| items[index] as usize)
}

/// Sorts indices of `points` by halving them again and again, so that neighbours come together. Meshing samples
/// and inserts points in this order, so a change to it changes every Delaunay mesh.
pub fn sort_spatially(points: &[Vector3], order: &mut [u32]) {
    if order.len() > ITEMS_PER_LEAF {
        let middle = order.len() / 2;
        tree::split(order, middle, |&point| Vector(points[point as usize]), |_, _| Ordering::Equal);
        let (low, high) = order.split_at_mut(middle);
        sort_spatially(points, low);
        sort_spatially(points, high);
    }
}

/// The first `D` rows and columns.
#[inline(always)]
fn truncated<const D: usize>(matrix: &Matrix3) -> Matrix<f64, D> {
    Vector::head(&[Vector::head(&matrix[0]), Vector::head(&matrix[1]), Vector::head(&matrix[2])])
}

/// With zeros for z in 2-D.
#[inline(always)]
fn padded<const D: usize>(matrix: Matrix<f64, D>) -> Matrix3 {
    matrix.map(|column| column.padded(0.0)).padded([0.0; 3])
}
