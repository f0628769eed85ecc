//! A body's finite elements, and their rest data.

use super::BodyDef;
use super::write::Writer;
use crate::elements::simplices::{GROUP, row};
use crate::error::{Result, require};
use crate::geometry::{factorial, normal};
use crate::model::format::{FemRecord, Rates, Span, body as section};
use crate::number::Matrix;
use crate::number::determinant;
use crate::number::{Number, Vector, range};

/// Each tightens the bound on the highest frequency. More gain under 1 %.
const POWER_ITERATIONS: usize = 6;

/// How an element's change of volume is resisted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ElementKind {
    /// Averaged around each node, so that it does not lock as Poisson's ratio nears 0.5.
    #[default]
    Mixed,
    /// Element by element, as in the textbooks.
    Linear,
}

/// The material of one element.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct MaterialDef {
    /// Young's modulus, in pascals.
    pub young: f64,
    /// Poisson's ratio, above −1 and below 0.5.
    pub poisson: f64,
    /// The part of the element that the material fills. Default 1.
    pub fill: f64,
}

impl MaterialDef {
    /// A material that fills its element.
    pub const fn new(young: f64, poisson: f64) -> Self {
        Self { young, poisson, fill: 1.0 }
    }

    pub(super) fn is_sound(&self) -> bool {
        range::positive(&[self.young, 1.0 + self.poisson, 0.5 - self.poisson])
            && range::not_negative(&[self.fill])
    }

    /// Lamé's λ and μ; in 2-D, those of plane stress.
    pub fn lame(&self, dimension: usize) -> (f64, f64) {
        let shear = self.young / (2.0 * (1.0 + self.poisson));
        (2.0 * shear * self.poisson / (1.0 - (dimension as f64 - 1.0) * self.poisson), shear)
    }
}

/// Corotational tetrahedra, or triangles in 2-D. Fixed point has none.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FemDef<'a> {
    /// The nodes of each element, end to end, wound either way.
    pub corners: &'a [u32],
    /// One for each element, or one for all.
    pub materials: &'a [MaterialDef],
    /// Default mixed.
    pub kind: ElementKind,
    /// Pa·s, in parallel with Young's modulus. Default 0.
    pub viscosity: f64,
}

impl<'a> FemDef<'a> {
    /// Mixed elements with no viscosity.
    pub const fn new(corners: &'a [u32], materials: &'a [MaterialDef]) -> Self {
        Self { corners, materials, kind: ElementKind::Mixed, viscosity: 0.0 }
    }
}

/// One element in SI units.
#[derive(Clone, Copy)]
struct Element<'a, const D: usize> {
    nodes: &'a [u32],
    /// The gradients of the weights of all corners but the first.
    slopes: Matrix<f64, D>,
    /// The rows before the gradients.
    rows: [f64; row::GRADIENTS],
}

impl<const D: usize> Element<'_, D> {
    fn slope(&self, corner: usize) -> Vector<f64, D> {
        if corner == 0 { -self.slopes.reduce(|a, b| a + b) } else { self.slopes[corner - 1] }
    }

    /// λV.
    fn bulk(&self) -> f64 {
        self.rows[row::POINTWISE] + self.rows[row::AVERAGED] * (D + 1) as f64
    }
}

impl<'a, const D: usize> BodyDef<'a, D> {
    pub(super) fn element_count(&self) -> usize {
        self.fem.corners.len() / (D + 1)
    }

    pub(super) fn is_mixed(&self) -> bool {
        self.fem.kind == ElementKind::Mixed && self.element_count() > 0
    }

    pub(super) fn check_fem(&self) -> Result<()> {
        let FemDef { corners, materials, viscosity, .. } = self.fem;
        let named = corners.iter().all(|&node| (node as usize) < self.positions.len());
        require(named && corners.len().is_multiple_of(D + 1), "an element's node")?;
        require([1, self.element_count()].contains(&materials.len()), "the number of materials")?;

        require(
            materials.iter().all(MaterialDef::is_sound) && range::not_negative(&[viscosity]),
            "an element's material",
        )?;
        let has_volume = |element: Element<D>| element.slopes.0.iter().all(|slope| range::finite(&slope.0));
        require(self.elements().all(has_volume), "the volume of an element")
    }

    fn element(&self, index: usize) -> Element<'a, D> {
        let nodes = &self.fem.corners[index * (D + 1)..][..D + 1];
        let edges =
            Matrix::<f64, D>::from_fn(|edge| self.position(nodes[edge + 1]) - self.position(nodes[0]));
        let content = determinant(edges);
        let slopes = Matrix::<f64, D>::from_fn(|corner| {
            let across = normal(|other| edges[(corner + other) % D]);
            across * (1.0 / across.inner(edges[corner]))
        });
        let material = self.fem.materials.get(index).unwrap_or(&self.fem.materials[0]);
        let (lambda, shear) = material.lame(D);
        let pointwise = if self.is_mixed() { lambda.min(0.0) } else { lambda };
        let thickness = if D == 2 { self.thickness } else { 1.0 };
        let volume = content.abs() / f64::from(factorial(D)) * thickness * material.fill;
        let mut rows = [0.0; row::GRADIENTS];
        rows[row::SHEAR] = 2.0 * shear * volume;
        rows[row::POINTWISE] = pointwise * volume;
        rows[row::AVERAGED] = (lambda - pointwise) * volume / (D + 1) as f64;
        rows[row::VOLUME] = volume;
        rows[row::RETARDATION] = self.fem.viscosity / material.young;
        Element { nodes, slopes, rows }
    }

    fn elements(&self) -> impl Iterator<Item = Element<'a, D>> {
        (0..self.element_count()).map(|index| self.element(index))
    }

    /// Each element's edges.
    pub(super) fn element_edges(&self) -> impl Iterator<Item = [u32; 2]> + use<'a, D> {
        let pairs = |nodes: &'a [u32]| (1..=D).flat_map(move |i| (0..i).map(move |j| [nodes[i], nodes[j]]));
        self.fem.corners.chunks_exact(D + 1).flat_map(pairs)
    }

    /// What the elements add to the rates of a body whose Σ m·r² is `inertia`. `scratch` has two numbers a node.
    pub(super) fn add_fem_rates(&self, rates: &mut Rates, inertia: f64, scratch: &mut [f64]) {
        let (mut swelling, mut decay) = (0.0, 0.0);
        for element in self.elements() {
            let resistance = D as f64 * (element.rows[row::SHEAR] + D as f64 * element.bulk()) / inertia;
            (swelling, decay) = (swelling + resistance, decay + resistance * element.rows[row::RETARDATION]);
        }
        rates.swelling = libm::sqrt(rates.swelling * rates.swelling + swelling);
        rates.swelling_decay += decay;
        rates.stiffness += self.fem_bound(scratch, |_| 1.0);
        if decay > 0.0 {
            rates.dampers += self.fem_bound(scratch, |element| element.rows[row::RETARDATION]);
        }
    }

    /// Collatz and Wielandt's bound on the largest eigenvalue of M⁻¹B, where Bᵢⱼ = 2μV|gᵢ·gⱼ| + λV|gᵢ||gⱼ|
    /// bounds the stiffness between two nodes however the elements turn. Averaging only lowers it.
    fn fem_bound(&self, scratch: &mut [f64], gain: fn(&Element<D>) -> f64) -> f64 {
        let (trial, image) = scratch.split_at_mut(self.positions.len());
        trial.fill(1.0);
        let mut bound = f64::INFINITY;
        for _ in 0..POWER_ITERATIONS {
            image.fill(0.0);
            for element in self.elements() {
                let [shear, bulk] =
                    [element.rows[row::SHEAR], element.bulk().max(0.0)].map(|k| k * gain(&element));
                let slopes: [_; 4] = core::array::from_fn(|corner| element.slope(corner.min(D)));
                let sizes = slopes.map(Vector::length);
                for (i, &node) in element.nodes.iter().enumerate() {
                    let tie =
                        |j: usize| shear * slopes[i].inner(slopes[j]).abs() + bulk * sizes[i] * sizes[j];
                    let sum: f64 = (0..=D).map(|j| tie(j) * trial[element.nodes[j] as usize]).sum();
                    image[node as usize] += sum / self.masses[node as usize];
                }
            }
            bound = bound.min(image.iter().zip(&*trial).map(|(new, old)| new / old).fold(0.0, f64::max));
            let scale = bound.max(f64::MIN_POSITIVE);
            trial.iter_mut().zip(&*image).for_each(|(old, new)| *old = (new / scale).max(1e-30));
        }
        bound
    }

    pub(super) fn write_fem<N: Number>(&self, out: &mut Writer, spans: &mut [Span]) {
        let count = self.element_count();
        let group = |first: usize| -> [Element<D>; GROUP] {
            core::array::from_fn(|lane| {
                let element = self.element((first + lane).min(count - 1));
                if first + lane < count { element } else { Element { rows: [0.0; _], ..element } }
            })
        };
        let groups = || (0..count).step_by(GROUP).map(group);
        let number = |element: Element<D>, row: usize| match row.checked_sub(row::GRADIENTS) {
            Some(entry) => N::from_f64(element.slopes[entry / D][entry % D], 0),
            None => N::from_f64(element.rows[row], 0),
        };
        let retardation = self.elements().map(|element| element.rows[row::RETARDATION]).reduce(f64::min);
        spans[section::FEM] =
            out.section(retardation.map(|retardation| FemRecord { count: count as u64, retardation }));
        spans[section::FEM_CORNERS] =
            out.section(groups().flat_map(|all| (0..=D).map(move |corner| all.map(|one| one.nodes[corner]))));
        spans[section::FEM_REST] = out.section(
            groups().flat_map(|all| (0..row::count(D)).map(move |row| all.map(|one| number(one, row)))),
        );
        if self.is_mixed() {
            spans[section::FEM_PATCHES] =
                out.filled(self.positions.len(), |patches| self.fill_patches::<N>(patches));
        }
    }

    fn fill_patches<N: Number>(&self, patches: &mut [N]) {
        for element in self.elements() {
            for &node in element.nodes {
                patches[node as usize] = patches[node as usize] + N::from_f64(element.rows[row::AVERAGED], 0);
            }
        }
        for patch in patches {
            *patch = N::from_f64(Some(patch.to_f64(0)).filter(|&sum| sum > 1e-30).map_or(0.0, f64::recip), 0);
        }
    }
}
