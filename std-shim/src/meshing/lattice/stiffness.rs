//! The springs of one cell: its edges, and both diagonals of each face.
//!
//! Under a uniform strain they give the moduli C_iijj = C_ijij from the diagonals alone, and C_iiii from
//! diagonals and edges. In a cube these are set to an isotropic solid's, with ν = 1/4 (1/3 in 2-D). Every
//! corner then feels the same share of the stress, so a uniform strain is in equilibrium at a surface too.
//! With one diagonal a face it is not, and a bar one cell thick is 7 % too soft.
//!
//! A cell far from a cube would need negative edges. Its diagonals are weakened instead, which keeps Young's
//! modulus along each axis and lowers the shear modulus.

use glam::DVec3;

/// The weakest edges allowed, and the most that the diagonals then carry, as shares of Young's modulus.
const WEAKEST_EDGES: f64 = 0.1;
const STRONGEST_DIAGONALS: f64 = 0.9;

/// Stiffness over Young's modulus, for the springs whose ends differ along the axes in each bit mask.
pub(super) fn cell_springs(size: DVec3, dimension: usize) -> [f64; 7] {
    let mut moduli = Moduli::new(size, dimension, f64::INFINITY);
    if moduli.edges[..dimension].iter().any(|&edges| edges < WEAKEST_EDGES) {
        moduli = Moduli::new(size, dimension, STRONGEST_DIAGONALS / (dimension - 1) as f64);
    }
    let share = size.element_product() / f64::from(1 << (dimension - 1));
    let inverse_square = (size * size).recip();
    let mut springs = [0.0; 7];
    for i in 0..dimension {
        springs[1 << i] = moduli.edges[i] * share * inverse_square[i];
        for j in 0..i {
            springs[1 << i | 1 << j] = moduli.shear[i][j] * share * (inverse_square[i] + inverse_square[j]);
        }
    }
    springs
}

/// A cell's elastic moduli, as shares of Young's modulus.
struct Moduli {
    shear: [[f64; 3]; 3],
    /// The edges' part of C_iiii.
    edges: [f64; 3],
}

impl Moduli {
    /// Finds the moduli, such that no plane's diagonals add more than `cap` to C_iiii.
    fn new(size: DVec3, dimension: usize, cap: f64) -> Self {
        let isotropic: f64 = if dimension == 2 { 3.0 / 8.0 } else { 2.0 / 5.0 };
        let slope = |i: usize, j: usize| (size[i] / size[j]).powi(2);
        let shear = [0, 1, 2].map(|i| {
            let joined = |j: usize| i != j && i.max(j) < dimension;
            [0, 1, 2].map(|j| if joined(j) { isotropic.min(cap / slope(i, j).max(slope(j, i))) } else { 0.0 })
        });
        // Young's modulus along i is the Schur complement of C_iiii, which this iteration sets to 1.
        let mut normal = [1.0; 3];
        for i in (0..3).cycle().take(60) {
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            let a = shear[i][j];
            let b = shear[i][k];
            let c = shear[j][k];
            normal[i] = 1.0
                + (a * a * normal[k] - 2.0 * a * b * c + b * b * normal[j]) / (normal[j] * normal[k] - c * c);
        }
        let edges =
            [0, 1, 2].map(|i| normal[i] - (0..dimension).map(|j| shear[i][j] * slope(i, j)).sum::<f64>());
        Self { shear, edges }
    }
}
