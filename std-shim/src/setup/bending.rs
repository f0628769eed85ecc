//! Warns of a thin part whose mesh is too stiff in bending, and by how much.
//!
//! Along a chord through a part of thickness t, the mesh spreads the material over a depth H, which is more than t where
//! cells are partly filled. That alone makes it H²/t² times too stiff. Its elements, of length h along the part and of
//! depth d, add to that:
//!
//! - A simplex cannot bend without shearing. That adds (c·h²/(1 + ν) + 1.1·d²)/t², with c = 1 in 3-D and 1.5 in 2-D.
//!   The constants are fitted to cantilevers.
//! - A cubic voxel bends rightly. The hourglass springs of a flat one are too stiff by (h/d)^(2/D).

use glam::DVec3;

use super::{Body, Pin, Setup};
use crate::geometry::{Bounds, BoxTree, Chord, Simplex};
use crate::meshing::Resolution;
use crate::numerals::significant;
use crate::sorting::SortByNumber;

/// The factor on the stiffness from which a mesh gets a warning: the default one, and one that the scene has chosen.
const TOO_STIFF: [f64; 2] = [1.1, 1.5];
/// The cells across a part that bring the error under a tenth: of voxels and of simplices where it fills
/// them, and of either where it does not.
const ENOUGH_CELLS: [f64; 3] = [1.0, 5.0, 8.0];
/// A length or a gap under this part of the whole is rounding.
const TOUCHING: f64 = 1e-6;

impl Setup {
    /// The warnings for the engine's own elements. They do not hold for quadratic ones.
    pub(crate) fn bending_warnings(&self) -> Vec<String> {
        let originals = super::copies::originals(self.bodies.iter().map(|body| &body.spec));
        let distinct = self.bodies.iter().enumerate().filter(|&(index, _)| originals[index].is_none());
        distinct
            .filter_map(|(index, body)| {
                warning(
                    body,
                    self.pins.iter().filter(|pin| pin.body == index),
                    self.engine_feature().is_none(),
                )
            })
            .collect()
    }
}

fn warning<'a>(body: &Body, pins: impl Iterator<Item = &'a Pin>, has_order_2: bool) -> Option<String> {
    let chords = body.solid.as_ref().filter(|_| body.model.is_continuum())?.thin_part();
    let thickness = chords.get(chords.len() / 2)?.length;
    let mesh = Probed::new(body, pins);
    let mut sections: Vec<_> = chords.iter().filter_map(|chord| mesh.section(chord)).collect();
    // A pad that is held all over one face does not bend.
    if sections.len() * 4 < chords.len() {
        return None;
    }
    sections.sort_by_number(|own| own.stiffening);
    let Section { stiffening, is_filled } = sections[sections.len() / 2];
    let is_default = body.meshing.resolution == Resolution::Default;
    if stiffening < TOO_STIFF[usize::from(!is_default)] {
        return None;
    }
    let cells = ENOUGH_CELLS[if is_filled { usize::from(body.mesh.voxels.is_none()) } else { 2 }];
    Some(body.place.warning(format!(
        "body `{}` has too few elements across a part {} m thick, and is about {} times too stiff in bending there; \
         use `cell = {}`{}",
        body.name,
        significant(thickness, 2),
        significant(stiffening, 2),
        significant(thickness / cells, 3),
        if is_filled && has_order_2 { ", or `solve --order 2`" } else { "" },
    )))
}

/// A body's mesh, ready for chords.
struct Probed<'a> {
    body: &'a Body,
    tree: BoxTree,
    /// The axes along which each node is pinned.
    held: Vec<[bool; 3]>,
}

/// The mesh along one chord.
#[derive(Clone, Copy)]
struct Section {
    /// Its stiffness in bending, over the true one.
    stiffening: f64,
    /// Whether the mesh is no deeper than the part.
    is_filled: bool,
}

/// Where the line of a chord is within a simplex.
#[derive(Clone, Copy)]
struct Crossing {
    simplex: usize,
    from: f64,
    to: f64,
}

impl<'a> Probed<'a> {
    fn new<'p>(body: &'a Body, pins: impl Iterator<Item = &'p Pin>) -> Self {
        let mut held = vec![[false; 3]; body.mesh.nodes.len()];
        for pin in pins {
            for &node in &pin.nodes {
                held[node as usize] = std::array::from_fn(|axis| held[node as usize][axis] || pin.axes[axis]);
            }
        }
        Self { body, tree: BoxTree::of_cells(&body.mesh.nodes, &body.mesh.simplices), held }
    }

    fn simplex(&self, simplex: usize) -> Simplex {
        Simplex::new(&self.body.mesh.nodes, &self.body.mesh.simplices[simplex])
    }

    /// `None` where the chord misses the mesh, or a pin holds it.
    fn section(&self, chord: &Chord) -> Option<Section> {
        let mesh = &self.body.mesh;
        let first = *self.crossings(chord, 0.0).first()?;
        let crossings = joined(self.crossings(chord, self.simplex(first.simplex).longest_edge().1), first);
        let axis = chord.direction.abs().max_position();
        if crossings
            .iter()
            .flat_map(|own| &mesh.simplices[own.simplex])
            .any(|&node| self.held[node as usize][axis])
        {
            return None;
        }
        let [mass, moment, inertia] = [1, 2, 3].map(|power| {
            let part = |own: &Crossing| mesh.fill[own.simplex] * (own.to.powi(power) - own.from.powi(power));
            crossings.iter().map(part).sum::<f64>() / f64::from(power)
        });
        let depth = (12.0 * (inertia / mass - (moment / mass).powi(2))).sqrt();
        let spreading = (depth / chord.length).powi(2);
        let stiffening = if let Some(voxels) = &mesh.voxels {
            let longest = voxels.cell.to_array().into_iter().take(mesh.dimension).fold(0.0, f64::max);
            spreading * (longest / voxels.cell[axis]).powf(2.0 / mesh.dimension as f64)
        } else {
            let lengths = crossings.iter().map(|own| self.length_along(own.simplex, chord.direction));
            let length = lengths.sum::<f64>() / crossings.len() as f64;
            let shear =
                if mesh.dimension == 2 { 1.5 } else { 1.0 } / (1.0 + mesh.materials[first.simplex].poisson);
            spreading + (shear * length.powi(2) + 1.1 * length.min(depth).powi(2)) / chord.length.powi(2)
        };
        stiffening.is_finite().then_some(Section { stiffening, is_filled: spreading < 1.1 })
    }

    /// The side of the cell that a simplex would come from, at right angles to `normal`.
    fn length_along(&self, simplex: usize, normal: DVec3) -> f64 {
        let corners = self.simplex(simplex);
        let edges = Simplex::edges(corners.len()).iter().map(|&[a, b]| corners[a] - corners[b]);
        let diagonal = edges.map(|edge| edge.reject_from_normalized(normal).length()).fold(0.0, f64::max);
        diagonal / (self.body.mesh.dimension as f64 - 1.0).sqrt()
    }

    /// Those within `reach` of the chord's ends, in order along it.
    fn crossings(&self, chord: &Chord, reach: f64) -> Vec<Crossing> {
        let around = Bounds::of([chord.at(-reach), chord.at(chord.length + reach)]);
        let mut crossings = Vec::new();
        let mut cross = |simplex| {
            let corners = self.simplex(simplex);
            let (mut from, mut to) = (-reach, chord.length + reach);
            let weights = corners.weights(chord.start).into_iter().zip(corners.gradients());
            for (weight, gradient) in weights.take(corners.len()) {
                match gradient.dot(chord.direction) {
                    slope if slope > 0.0 => from = from.max(-weight / slope),
                    slope if slope < 0.0 => to = to.min(-weight / slope),
                    _ if weight < 0.0 => return,
                    _ => {}
                }
            }
            if to - from > TOUCHING * chord.length {
                crossings.push(Crossing { simplex, from, to });
            }
        };
        self.tree.visit(|bounds| bounds.gap_squared(&around) == 0.0, &mut cross);
        crossings.sort_by_number(|own| own.from);
        crossings
    }
}

/// The crossings that no gap parts from `one`.
fn joined(crossings: Vec<Crossing>, one: Crossing) -> Vec<Crossing> {
    let whole: f64 = crossings.iter().map(|own| own.to - own.from).sum();
    let mut runs = crossings.chunk_by(|a, b| b.from - a.to < 10.0 * TOUCHING * whole);
    runs.find(|run| run.iter().any(|own| own.simplex == one.simplex)).unwrap_or_default().to_vec()
}
