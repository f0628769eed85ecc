//! A shell: a node at each vertex of a surface, which may be open.

use std::collections::HashMap;

use glam::DVec3;

use super::{Anchor, BodyMesh, MAX_NODES, MeshSpec, Resolution, Skin, gas_skin};
use crate::geometry::{Cells, Solid, Surface};
use crate::{Error, Result};

/// The nodes of a sheet by default.
const SHEET_NODES: usize = 625;

fn check_count(nodes: f64) -> Result<()> {
    if nodes <= MAX_NODES as f64 {
        return Ok(());
    }
    Err(Error::bad_input(format!(
        "it would have about {nodes:.0} nodes, more than the limit of {MAX_NODES}; raise its `cell`"
    )))
}

/// A grid of triangles over the rectangle with these corners: one, and its two neighbours.
pub(crate) fn sheet([corner, first, second]: [DVec3; 3], resolution: Resolution) -> Result<Surface> {
    let sides = [first - corner, second - corner];
    let [a, b] = sides.map(DVec3::length);
    let cells = match resolution {
        Resolution::Cell(cell) => [a / cell, b / cell],
        _ => {
            let nodes =
                if let Resolution::Nodes { count, .. } = resolution { count } else { SHEET_NODES } as f64;
            // The root of (a·n + 1)·(b·n + 1) = nodes.
            let per_metre = (((a + b).powi(2) + 4.0 * a * b * (nodes - 1.0)).sqrt() - a - b) / (2.0 * a * b);
            let across = (a.min(b) * per_metre).round().max(1.0);
            let along = nodes / (across + 1.0) - 1.0;
            if a < b { [across, along] } else { [along, across] }
        }
    }
    .map(|count| count.round().max(1.0));
    check_count((cells[0] + 1.0) * (cells[1] + 1.0))?;
    let [columns, rows] = cells.map(|count| count as u32);
    let mut surface = Surface { vertices: Vec::new(), facets: Cells::new(3) };
    for (column, row) in (0..=columns).flat_map(|column| (0..=rows).map(move |row| (column, row))) {
        surface.vertices.push(
            corner + sides[0] * (f64::from(column) / cells[0]) + sides[1] * (f64::from(row) / cells[1]),
        );
        let (here, beside) = (column * (rows + 1) + row, (column + 1) * (rows + 1) + row);
        if column < columns && row < rows {
            surface.facets.push(&[here, here + 1, beside + 1]);
            surface.facets.push(&[here, beside + 1, beside]);
        }
    }
    Ok(surface)
}

/// The surface of a closed shape.
pub(crate) fn around(solid: &Solid, spec: &MeshSpec) -> Result<Surface> {
    super::limits::check(solid, spec)?;
    Ok(gas_skin::surface(solid, spec.resolution))
}

/// An open surface with each triangle split in four, as often as brings it nearest to the `resolution`.
pub(crate) fn refined(
    mut surface: Surface,
    resolution: Resolution,
    warnings: &mut Vec<String>,
) -> Result<Surface> {
    let wanted = match resolution {
        Resolution::Default => return Ok(surface),
        Resolution::Cell(cell) => surface.area() / (cell * cell),
        Resolution::Nodes { count, .. } => count as f64,
    };
    check_count(2.0 * wanted)?;
    if surface.vertices.len() as f64 > 2.0 * wanted {
        warnings.push(format!(
            "an open mesh is never made coarser, so it keeps its {} nodes",
            surface.vertices.len()
        ));
    }
    while 2.0 * (surface.vertices.len() as f64) < wanted {
        let (Surface { mut vertices, facets: old }, mut facets, mut middles) =
            (surface, Cells::new(3), HashMap::new());
        for facet in old.iter() {
            let [a, b, c] = [0, 1, 2].map(|edge| {
                let [from, to] = [facet[edge], facet[(edge + 1) % 3]];
                *middles.entry([from.min(to), from.max(to)]).or_insert_with(|| {
                    vertices.push(vertices[from as usize].midpoint(vertices[to as usize]));
                    vertices.len() as u32 - 1
                })
            });
            [[facet[0], a, c], [a, facet[1], b], [c, b, facet[2]], [a, b, c]]
                .iter()
                .for_each(|own| facets.push(own));
        }
        surface = Surface { vertices, facets };
    }
    Ok(surface)
}

/// A shell of that `wall`. Its render mesh has its own facets in their order, with the vertices of `seen` if that has them.
pub(crate) fn mesh(
    surface: Surface,
    seen: Option<&Surface>,
    (wall, holds_gas): (f64, bool),
    spec: &MeshSpec,
) -> BodyMesh {
    let mut mesh = BodyMesh::bare(surface.vertices.clone(), 3);
    for (index, nodes) in surface.facets.iter().enumerate() {
        let mass = spec.material.density * surface.facet_area(index) * wall;
        nodes.iter().for_each(|&node| mesh.masses[node as usize] += mass / 3.0);
    }
    mesh.volume = if holds_gas { surface.volume() } else { surface.area() * wall };
    mesh.hull =
        Skin { vertices: (0..mesh.nodes.len() as u32).map(Anchor::node).collect(), facets: surface.facets };
    mesh.seen = seen.map_or_else(|| mesh.hull.clone(), |seen| mesh.locator().skin(seen));
    mesh.weigh(spec.mass);
    mesh
}
