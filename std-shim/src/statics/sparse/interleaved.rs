//! Solves L D Lᵀ x = b for many right-hand sides at once. They are interleaved, so that one entry of L
//! multiplies a vector of them. A general product would copy the whole factor into its own layout each time.

use std::array::from_fn;
use std::ops::Range;

use super::panels::Panels;
use super::product::Block;

/// How many right-hand sides make one group, which is one vector.
pub(super) const LANES: usize = 4;
/// How many unknowns are updated together. With three groups, their sums take 12 of AVX2's 16 registers.
const TILE: usize = 4;
/// How many columns are read side by side. The processor fetches ahead in only so many places.
const STRIP: usize = 32;

/// One unknown's values in a group of right-hand sides.
pub(super) type Lanes = [f64; LANES];

/// Replaces the right-hand sides by their solutions. Each unknown has `groups` entries in `values`.
pub(super) fn substitute_many(panels: &Panels, factor: &[f64], values: &mut [Lanes], groups: usize) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        #[target_feature(enable = "avx2,fma")]
        fn with_avx2(sides: Sides<true>, panels: &Panels, factor: &[f64]) {
            sides.substitute(panels, factor);
        }
        #[expect(unsafe_code, reason = "vector instructions are chosen at run time")]
        // SAFETY: the processor has both features.
        return unsafe { with_avx2(Sides { values, groups }, panels, factor) };
    }
    Sides::<{ cfg!(target_arch = "aarch64") }> { values, groups }.substitute(panels, factor);
}

/// The right-hand sides. Its methods are always inlined, so that they use their caller's instructions.
struct Sides<'a, const FUSED: bool> {
    values: &'a mut [Lanes],
    groups: usize,
}

impl<const FUSED: bool> Sides<'_, FUSED> {
    #[inline(always)]
    fn substitute(mut self, panels: &Panels, factor: &[f64]) {
        for (rows, block) in panels.blocks(factor) {
            for strip in pieces(0..block.width(), STRIP) {
                self.forward(rows, block, strip);
            }
        }
        for (rows, block) in panels.blocks(factor).rev() {
            self.backward(rows, block);
        }
    }

    /// Solves with some columns of a panel's part of L D.
    #[inline(always)]
    fn forward(&mut self, rows: &[u32], block: Block, strip: Range<usize>) {
        let columns = block.columns(strip.clone());
        for tile in pieces(strip.clone(), TILE).chain(pieces(strip.end..rows.len(), TILE)) {
            let known = rows[strip.start..tile.start.min(strip.end)].iter().copied().zip(columns.clone());
            if tile.len() == TILE {
                let entries = |column: &[f64]| column[tile.start..].as_chunks().0[0];
                self.subtract(&rows[tile.clone()], known.map(|(row, column)| (row, entries(column))));
            } else {
                let entries = |column: &[f64]| padded(&tile).map(|row| column[row]);
                self.subtract(&rows[tile.clone()], known.map(|(row, column)| (row, entries(column))));
            }
            for k in tile.start..tile.end.min(strip.end) {
                for later in k + 1..tile.end {
                    self.subtract_one(rows[later], block.column(k)[later], rows[k]);
                }
            }
        }
        for (k, column) in strip.zip(columns) {
            let inverse = column[k].recip();
            for value in &mut self.values[rows[k] as usize * self.groups..][..self.groups] {
                *value = from_fn(|lane| value[lane] * inverse);
            }
        }
    }

    /// Solves with a panel's part of Lᵀ.
    #[inline(always)]
    fn backward(&mut self, rows: &[u32], block: Block) {
        for tile in pieces(0..block.width(), TILE).rev() {
            let below = &rows[tile.end..];
            let [a, b, c, d] = padded(&tile).map(|k| &block.column(k)[tile.end..][..below.len()]);
            self.subtract(
                &rows[tile.clone()],
                (0..below.len()).map(|i| (below[i], [a[i], b[i], c[i], d[i]])),
            );
            for k in tile.clone().rev() {
                for later in k + 1..tile.end {
                    self.subtract_one(rows[k], block.column(k)[later], rows[later]);
                }
            }
        }
    }

    /// Takes from each target its weighted sum of known rows. A term is such a row and each target's weight.
    #[inline(always)]
    fn subtract(&mut self, targets: &[u32], terms: impl Iterator<Item = (u32, [f64; TILE])> + Clone) {
        let mut first = 0;
        while first < self.groups {
            first += match self.groups - first {
                1 => self.subtract_in_groups::<1>(first, targets, terms.clone()),
                2 | 4 => self.subtract_in_groups::<2>(first, targets, terms.clone()),
                _ => self.subtract_in_groups::<3>(first, targets, terms.clone()),
            };
        }
    }

    /// Does so in `N` groups from `first` on, and returns `N`.
    #[inline(always)]
    fn subtract_in_groups<const N: usize>(
        &mut self,
        first: usize,
        targets: &[u32],
        terms: impl Iterator<Item = (u32, [f64; TILE])>,
    ) -> usize {
        let (values, groups) = (&mut self.values[first..], self.groups);
        let mut sums = [[[0.0; LANES]; N]; TILE];
        for (row, weights) in terms {
            let known = &values[row as usize * groups..][..N];
            for target in 0..TILE {
                for group in 0..N {
                    Self::add_scaled(&mut sums[target][group], weights[target], known[group]);
                }
            }
        }
        for (&row, sums) in targets.iter().zip(sums) {
            for (value, sum) in values[row as usize * groups..][..N].iter_mut().zip(sums) {
                *value = from_fn(|lane| value[lane] - sum[lane]);
            }
        }
        N
    }

    #[inline(always)]
    fn subtract_one(&mut self, target: u32, weight: f64, known: u32) {
        for group in 0..self.groups {
            let known = self.values[known as usize * self.groups + group];
            Self::add_scaled(&mut self.values[target as usize * self.groups + group], -weight, known);
        }
    }

    #[inline(always)]
    fn add_scaled(sum: &mut Lanes, weight: f64, known: Lanes) {
        for (sum, known) in sum.iter_mut().zip(known) {
            *sum = if FUSED { weight.mul_add(known, *sum) } else { weight * known + *sum };
        }
    }
}

fn pieces(all: Range<usize>, length: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
    all.clone().step_by(length).map(move |start| start..all.end.min(start + length))
}

/// The tile's indices. A short one repeats its last.
fn padded(tile: &Range<usize>) -> [usize; TILE] {
    from_fn(|i| (tile.start + i).min(tile.end - 1))
}
