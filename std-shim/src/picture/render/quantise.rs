//! One palette for a whole animation, by Heckbert's median cut with boxes split at their mean.

use glam::Vec3;

use super::canvas::Canvas;
use super::colour::{self, Colour};
use crate::sorting::SortByNumber;

/// The index that no colour has. In a GIF it leaves a pixel as it was.
pub(super) const UNCHANGED: u8 = 0;

pub(super) struct Palette {
    /// The colour of each index, starting from 1.
    colours: Vec<Colour>,
    /// The index of each 24-bit colour that has been looked up.
    known: Vec<u8>,
}

/// Weighted colours that are to share one entry.
struct Cluster {
    members: Vec<(Colour, f32)>,
    mean: Colour,
    scatter: Vec3,
}

impl Cluster {
    fn new(members: Vec<(Colour, f32)>) -> Self {
        let total: f32 = members.iter().map(|member| member.1).sum();
        let mean = members.iter().map(|&(colour, weight)| colour * weight).sum::<Vec3>() / total;
        let squares = members.iter().map(|&(colour, weight)| (colour - mean) * (colour - mean) * weight);
        Self { mean, scatter: if members.len() > 1 { squares.sum() } else { Vec3::ZERO }, members }
    }
}

impl Palette {
    pub(super) fn new(samples: impl Iterator<Item = Canvas>) -> Self {
        let mut pixels = Vec::new();
        samples
            .for_each(|canvas| pixels.extend(canvas.pixels().iter().map(|&pixel| u32::from_le_bytes(pixel))));
        pixels.sort_unstable();
        // A power below one keeps a wide background from taking the entries that small bodies need.
        let weighted =
            |same: &[u32]| (colour::from_bytes(same[0].to_le_bytes()), (same.len() as f32).powf(0.8));
        let mut clusters = vec![Cluster::new(pixels.chunk_by(|a, b| a == b).map(weighted).collect())];
        while clusters.len() < usize::from(u8::MAX) {
            clusters.sort_by_number(|cluster| cluster.scatter.max_element().into());
            let Some(widest) = clusters.pop_if(|cluster| cluster.scatter != Vec3::ZERO) else { break };
            let axis = widest.scatter.max_position();
            let (below, above) = widest.members.iter().partition(|member| member.0[axis] < widest.mean[axis]);
            clusters.extend([below, above].map(Cluster::new));
        }
        Self {
            colours: clusters.iter().map(|cluster| cluster.mean).collect(),
            known: vec![UNCHANGED; 1 << 24],
        }
    }

    /// Red, green and blue for each index.
    pub(super) fn bytes(&self) -> Vec<u8> {
        let entries = [colour::BACKGROUND].into_iter().chain(self.colours.iter().copied());
        entries.flat_map(|entry| colour::to_bytes(entry).into_iter().take(3)).collect()
    }

    pub(super) fn index(&mut self, pixel: [u8; 4]) -> u8 {
        let known = &mut self.known[u32::from_le_bytes(pixel) as usize & 0xff_ffff];
        if *known == UNCHANGED {
            let wanted = colour::from_bytes(pixel);
            let distances = self.colours.iter().map(|entry| entry.distance_squared(wanted).to_bits());
            *known = distances.zip(1..=u8::MAX).min().map_or(UNCHANGED, |(_, index)| index);
        }
        *known
    }
}
