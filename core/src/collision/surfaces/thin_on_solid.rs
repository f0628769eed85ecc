//! Where a rod or a shell meets what is not thin: a hull, a mesh or a solid.
//!
//! Its points are balls, and the edges of a rod are capsules. To the other's vertices and ridges, a shell is a mesh.

use super::WIRE;
use super::features::{Vertex, crossings, nearest_parts};
use super::hulls::Site;
use super::narrow_phase::{Couple, NarrowPhase, Participant};
use super::patch::Nearby;
use crate::geometry::tree::{GONE, OWNS_CORNER, SHARP_EDGE, Walk};
use crate::geometry::{Bounds, Edge, Facet, V3};

impl Participant<'_> {
    /// The edges of a rod that overlap `bounds`, each with its first node.
    fn segments(&self, bounds: Bounds) -> impl Iterator<Item = (u32, Edge)> {
        let edges = self.surface.vertices.windows(2).map(|ends| Edge {
            ends: [ends[0], ends[1]],
            wings: [V3::ZERO; 2],
            normal: V3::ZERO,
        });
        (0..).zip(edges).filter(move |(_, edge)| Bounds::of(edge.ends).overlaps(&bounds))
    }

    /// Visits its facets that may overlap `bounds`, in their order.
    fn each_facet_in(&self, bounds: &Bounds, mut visit: impl FnMut(u32, &Facet)) {
        let (local, mut walk) =
            (self.surface.local_bounds(bounds), Walk::new(self.surface.facets.len(), self.surface.boxes));
        while let Some(index) = walk.next(|bounds| bounds.overlaps(&local)) {
            if !self.surface.facets[index].has(GONE) {
                visit(index as u32, &self.surface.facets[index]);
            }
        }
    }
}

impl NarrowPhase<'_> {
    /// The pairs of a thin body with a hull or a mesh.
    pub(super) fn thin_on_surface(&mut self, couple @ (thin, other): Couple) {
        self.balls_on_surface(couple);
        if thin.proxy.is(WIRE) && !self.flat {
            self.wire_on_surface(couple);
        } else {
            self.vertices_on_sheet((other, thin));
            self.ridges_on_sheet((other, thin));
        }
    }

    fn balls_on_surface(&mut self, couple @ (thin, other): Couple) {
        self.findings.next_pass();
        let (radius, nearby) = (thin.proxy.skin, Nearby::all(&other.surface));
        let near = other.surface.bounds().grown(self.range() + radius);
        for (point, &at) in
            (0..).zip(thin.surface.vertices).filter(|(_, at)| near.overlaps(&Bounds::at(**at)))
        {
            let witness = self.witness(point, radius).unwrap_or(V3::ZERO);
            let mut vertex =
                Vertex { witness, inward: thin.proxy.bounds.centre() - at, ..self.vertex(at, radius) };
            if !vertex.is_tracked && other.is_closed() && other.surface.layers(at, self.flat) > 0 {
                vertex.range += other.proxy.bounds.half_size().length();
            }
            self.add_planes(couple, (point, point), &vertex, &vertex.planes(nearby, None));
        }
    }

    fn wire_on_surface(&mut self, couple @ (wire, other): Couple) {
        self.findings.next_pass();
        let (radius, nearby) = (wire.proxy.skin, Nearby::all(&other.surface));
        let range = [self.edge_depth(other.proxy.depth), self.manifold.reach + radius];
        for (node, edge) in wire.segments(other.surface.bounds().grown(range[1])) {
            crossings(&edge, nearby, range, &mut |crossing| {
                self.add_crossing(couple, (node, [node, node + 1]), radius, &crossing)
            });
        }
    }

    /// The vertices of a hull, or the sharp ones of a mesh, against a shell, or a rod in 2-D.
    fn vertices_on_sheet(&mut self, couple @ (own, sheet): Couple) {
        self.findings.next_pass();
        let (radius, nearby) = (sheet.proxy.skin, Nearby::all(&sheet.surface));
        own.each_facet_in(&sheet.surface.bounds().grown(self.range() + radius), |index, facet| {
            for corner in (0..3).filter(|&corner| facet.has(OWNS_CORNER << corner)) {
                let (number, point) = (3 * index + corner, facet.corners[corner as usize]);
                if own.sites.get(point as usize).is_some_and(|site| site.flags & Site::OUTER == 0) {
                    continue;
                }
                let mut vertex =
                    Vertex { inward: own.inward(point), ..self.vertex(own.surface.vertex(point), radius) };
                let guess = vertex.inward * if vertex.is_tracked { 0.0 } else { self.core_depth(own) };
                vertex.witness = self.witness(number, radius).unwrap_or(guess);
                let mut planes = vertex.planes(nearby, None);
                // A sheet cannot touch a vertex from within that vertex's own body.
                planes.retain(|plane| plane.normal.inner(own.normal(point)) <= 0.0);
                self.add_planes(couple, (number, point), &vertex, &planes);
            }
        });
    }

    fn ridges_on_sheet(&mut self, couple @ (own, sheet): Couple) {
        self.findings.next_pass();
        let (radius, nearby) = (sheet.proxy.skin, Nearby::all(&sheet.surface));
        let range = [self.edge_depth(own.proxy.depth), self.manifold.reach + radius];
        own.each_facet_in(&sheet.surface.bounds().grown(range[1]), |index, facet| {
            for side in (0..3).filter(|&side| facet.has(SHARP_EDGE << side)) {
                let name = (3 * index + side as u32, facet.ends(side));
                if let Some(edge) = own.surface.edge(facet, side).filter(|_| !self.flat) {
                    crossings(&edge, nearby, range, &mut |crossing| {
                        self.add_crossing(couple, name, radius, &crossing)
                    });
                }
            }
        });
    }

    /// The edges of a rod against a solid, short of their ends.
    pub(super) fn wire_on_solid(&mut self, (wire, solid): Couple) {
        let Some((_, rigid_body)) = solid.rigid_body else { return };
        self.findings.next_pass();
        let (radius, reach) = (wire.proxy.skin, self.manifold.reach);
        for (node, edge) in wire.segments(solid.proxy.bounds.grown(reach + radius)) {
            for (number, part) in
                (2 * node..).zip(nearest_parts(&edge, |point| rigid_body.distance(point, false)))
            {
                let Some(part) = part else { continue };
                let at = edge.ends[0] + (edge.ends[1] - edge.ends[0]) * part;
                let (distance, normal) = rigid_body.distance(at, false);
                if distance - radius <= reach {
                    let foot = at - normal * distance;
                    let sides = [wire.on_edge([node, node + 1], part, at), solid.side(&[0], [0.0; 3], foot)];
                    self.findings.add([number, 0], sides, (normal, distance - radius), foot);
                }
            }
        }
    }
}
