//! Volumes, areas, moments and boundaries of meshes. In 2-D a volume is an area, and an area a length.

use glam::DVec3;

use super::{Bounds, Cells, Moments, Simplex, SimplexMesh, Surface};

impl Surface {
    /// Makes a surface with only those of `points` that the facets use.
    pub(crate) fn of_used(points: &[DVec3], mut facets: Cells) -> Self {
        Self { vertices: facets.compact().iter().map(|&point| points[point as usize]).collect(), facets }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.facets.corners()
    }

    pub(crate) fn facet(&self, facet: usize) -> Simplex {
        Simplex::new(&self.vertices, &self.facets[facet])
    }

    pub(crate) fn facet_area(&self, facet: usize) -> f64 {
        self.facet(facet).area_vector().length()
    }

    pub(crate) fn area(&self) -> f64 {
        (0..self.facets.len()).map(|facet| self.facet_area(facet)).sum()
    }

    /// The bounds of the vertices that facets use.
    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.facets.indices().iter().map(|&vertex| self.vertices[vertex as usize]))
    }

    /// The enclosed volume, which is negative if the surface is inside out.
    pub(crate) fn volume(&self) -> f64 {
        self.cones().map(|cone| cone.volume()).sum()
    }

    /// The moments of the enclosed volume.
    pub(crate) fn moments(&self) -> Moments {
        Moments::sum(self.cones().map(|cone| Moments::of_simplex(&cone, cone.volume())))
    }

    fn cones(&self) -> impl Iterator<Item = Simplex> {
        let apex = self.bounds().centre();
        let corners = |facet: usize| self.facets[facet].iter().map(|&vertex| self.vertices[vertex as usize]);
        (0..self.facets.len()).map(move |facet| Simplex::of(std::iter::once(apex).chain(corners(facet))))
    }
}

impl SimplexMesh {
    pub(crate) fn simplex(&self, simplex: usize) -> Simplex {
        Simplex::new(&self.nodes, &self.simplices[simplex])
    }

    pub(crate) fn volume(&self) -> f64 {
        (0..self.simplices.len()).map(|simplex| self.simplex(simplex).volume()).sum()
    }

    /// The faces that belong to one simplex only, with the nodes that they use in their order.
    pub(crate) fn boundary(&self) -> Surface {
        Surface::of_used(&self.nodes, self.simplices.boundary())
    }

    pub(crate) fn drop_unused_nodes(&mut self) {
        self.nodes = self.simplices.compact().iter().map(|&node| self.nodes[node as usize]).collect();
    }
}

impl Cells {
    /// For each simplex, the one across the face opposite each corner.
    pub(crate) fn neighbours(&self) -> Vec<[Option<u32>; 4]> {
        let mut faces = Vec::with_capacity(self.indices().len());
        for (simplex, cell) in self.iter().enumerate() {
            for (opposite, face) in Simplex::faces(self.corners()).iter().enumerate() {
                let mut key: [u32; 3] = std::array::from_fn(|i| face.get(i).map_or(0, |&at| cell[at]));
                key.sort_unstable();
                faces.push((key, simplex as u32, opposite as u8));
            }
        }
        faces.sort_unstable();
        let mut neighbours = vec![[None; 4]; self.len()];
        for pair in faces.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            neighbours[pair[0].1 as usize][pair[0].2 as usize] = Some(pair[1].1);
            neighbours[pair[1].1 as usize][pair[1].2 as usize] = Some(pair[0].1);
        }
        neighbours
    }

    /// The faces that belong to one simplex only, wound outwards.
    pub(crate) fn boundary(&self) -> Cells {
        let mut facets = Cells::new(self.corners() - 1);
        for (cell, across) in self.iter().zip(self.neighbours()) {
            for (face, _) in Simplex::faces(self.corners()).iter().zip(across).filter(|side| side.1.is_none())
            {
                facets.push(&face.iter().map(|&corner| cell[corner]).collect::<Vec<_>>());
            }
        }
        facets
    }

    /// Numbers the points in use from zero, in their order, and returns the old number of each.
    pub(crate) fn compact(&mut self) -> Vec<u32> {
        let mut used = self.indices().to_vec();
        used.sort_unstable();
        used.dedup();
        for corner in self.iter_mut().flatten() {
            *corner = used.partition_point(|old| old < corner) as u32;
        }
        used
    }
}
