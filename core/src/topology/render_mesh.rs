//! The render mesh follows a cut. Each of its facets lies in one cell, so none has to be divided: a vertex
//! that cells no longer share is copied, and each severed face gets a *cap* on either side.

use super::{Cutter, OutOfRoom};
use crate::elements::voxels::shape::{FRACTION, Index, Voxel, offset, outward, steps};
use crate::elements::voxels::topology::{RenderVertex, mark};
use crate::error::Result;
use crate::geometry::Anchor;
use crate::number::Scalar;

impl<N: Scalar, const D: usize> Cutter<'_, N, D> {
    pub(super) fn copy_render_mesh(&mut self, (anchors, facets): (&[Anchor], &[u32])) {
        let (grid_data, baked) = (&mut self.grid_data, &self.baked);
        grid_data.seen_anchors[..anchors.len()].copy_from_slice(anchors);
        grid_data.seen_points[..anchors.len()].copy_from_slice(baked.seen_points);
        grid_data.seen_facets[..facets.len()].copy_from_slice(facets);
        grid_data.seen_homes[..facets.len() / D].copy_from_slice(baked.seen_homes);
        let counts = &mut self.head().counts;
        counts.seen_vertices = anchors.len() as u32;
        counts.seen_facets = (facets.len() / D) as u32;
    }

    /// Adds the caps on both sides of the face beyond `cell`, before that face is severed.
    pub(super) fn add_caps(&mut self, cell: Index, axis: usize) -> Result<(), OutOfRoom> {
        let baked = self.baked;
        let counts = self.counts();
        let side = 2 * axis + 1;
        let homes = [cell, offset(cell, outward(side), 1)].map(|cell| baked.grid.index(cell));
        let [Some(near), Some(far)] = homes else { return Err(OutOfRoom) };
        let corner = |corner| offset(cell, steps(corner), 1).map(|at| at << FRACTION);
        let whole: heapless::Vec<_, 4> = Voxel::face(side, D).map(corner).collect();
        let outline = match baked.caps.binary_search_by_key(&(3 * near + axis), |cap| cap.face as usize) {
            Ok(at) => &baked.cap_places[baked.caps[at].first as usize..][..baked.caps[at].count as usize],
            Err(_) => &whole,
        };
        if baked.seen_homes.is_empty() || outline.len() < D {
            return Ok(());
        }
        let corners = outline.len() as u32;
        let facets = if D == 2 { 1 } else { corners - 2 };
        if counts.seen_vertices + 2 * corners > baked.room.seen_vertices
            || counts.seen_facets + 2 * facets > baked.room.seen_facets
        {
            return Err(OutOfRoom);
        }
        for home in [near as u32, far as u32] {
            let first = self.counts().seen_vertices;
            for &place in outline {
                self.add_vertex(RenderVertex { place, home, origin: RenderVertex::NEW })?;
            }
            for fan in 1..=facets {
                let at = self.counts().seen_facets as usize;
                let mut facet = [first, first + fan, first + fan + 1];
                facet.swap(0, usize::from(home != near as u32));
                self.grid_data.seen_facets[at * D..][..D].copy_from_slice(&facet[..D]);
                self.grid_data.seen_homes[at] = home;
                self.head().counts.seen_facets += 1;
            }
        }
        Ok(())
    }

    fn add_vertex(&mut self, point: RenderVertex) -> Result<u32, OutOfRoom> {
        let vertex = self.counts().seen_vertices;
        *self.grid_data.seen_points.get_mut(vertex as usize).ok_or(OutOfRoom)? = point;
        self.head().counts.seen_vertices += 1;
        self.embed_vertex(vertex as usize);
        Ok(vertex)
    }

    /// Anchors a vertex to the nodes that its cell has now.
    fn embed_vertex(&mut self, vertex: usize) {
        let RenderVertex { place, home, .. } = self.grid_data.seen_points[vertex];
        if let Some(element) = self.lookup().find(self.baked.grid.cell(home as usize)) {
            self.grid_data.seen_anchors[vertex] = self.elements().anchor(element, place);
        }
    }

    /// Embeds the render mesh's vertices anew after the step's severings, and copies those that cells no
    /// longer share.
    pub(super) fn update_render_mesh(&mut self) -> Result<(), OutOfRoom> {
        let counts = self.counts();
        for vertex in 0..counts.seen_vertices as usize {
            if self.is_touched(self.grid_data.seen_points[vertex].home) {
                self.embed_vertex(vertex);
            }
        }
        for facet in 0..counts.seen_facets as usize {
            let home = self.grid_data.seen_homes[facet];
            for corner in (facet * D..).take(if self.is_touched(home) { D } else { 0 }) {
                let point = self.grid_data.seen_points[self.grid_data.seen_facets[corner] as usize];
                if !self.are_joined(point.home, home) {
                    let serves = |&copy: &u32| {
                        let other = &self.grid_data.seen_points[copy as usize];
                        other.origin == point.origin && self.are_joined(other.home, home)
                    };
                    self.grid_data.seen_facets[corner] =
                        match (counts.seen_vertices..self.counts().seen_vertices).rfind(serves) {
                            Some(copy) => copy,
                            None => self.add_vertex(RenderVertex { home, ..point })?,
                        };
                }
            }
        }
        Ok(())
    }

    fn is_touched(&self, cell: u32) -> bool {
        self.grid_data.marks[cell as usize] & mark::TOUCHED != 0
    }

    /// Whether two cells touch, and share every node where they do.
    fn are_joined(&self, first: u32, second: u32) -> bool {
        let cells = [first, second].map(|cell| self.baked.grid.cell(cell as usize));
        let [Some(a), Some(b)] = cells.map(|cell| self.lookup().find(cell)) else { return true };
        let places = (0..1 << D).map(|corner| offset(cells[0], steps(corner), 1));
        let mut pairs =
            places.filter_map(|place| self.node_at(a, place).zip(self.node_at(b, place))).peekable();
        pairs.peek().is_some() && pairs.all(|(a, b)| a == b)
    }
}
