//! The meshes in `../shared/data`, against the figures that trimesh and meshio measured.

use std::path::{Path, PathBuf};

use crate::formats::read;
use crate::geometry::holes_are_small;

pub(crate) fn data() -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    if !folder.is_dir() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "../shared/data is missing");
        eprintln!("skipped: ../shared/data is missing");
    }
    folder.is_dir().then_some(folder)
}

#[test]
fn every_published_mesh_has_its_counts_and_volume() {
    let Some(folder) = data() else { return };
    let mut faults = Vec::new();
    for row in csv::Reader::from_path(folder.join("expected.csv")).unwrap().records() {
        let row = row.unwrap();
        let (name, kind) = (&row[0], &row[1]);
        if kind == "measurement" {
            continue;
        }
        let mesh = read(&folder.join(name)).unwrap();
        let summary = mesh.summary();
        let column = |place: usize| row[place].parse::<f64>().ok();
        let (mut vertices, mut volume, mut closed) = (column(2), column(5), &row[4] != "no");
        // The mended figures are those of the table's last column.
        let mut count = column(3);
        match name {
            // The table counts each stored model once, but the scene shows some of them several times.
            "axes_scene.vox" => {
                assert!(mesh.warnings[0].contains("4372 stored voxels"));
                (count, volume) = (Some(12452.0), Some(12452.0));
            }
            "angle_block.STL" => (vertices, volume, closed) = (Some(352.0), Some(1.145523), true),
            "unit_ball.mesh" => vertices = Some(363.0 - 1.0),
            "beam_c3d10.inp" => vertices = Some(298.0 - 237.0),
            _ => {}
        }
        assert!(vertices == column(2) || !mesh.warnings.is_empty(), "{name} was mended silently");
        let (cells, up) = match kind {
            "surface" => (summary.triangles, [0, 1, 2]),
            "tets" => (summary.tetrahedra, [0, 1, 2]),
            _ => (summary.voxels, [0, 2, 1]),
        };
        let extent = up.map(|axis| summary.max[axis] - summary.min[axis]);
        let bounded = closed.then(|| mesh.welded.volume());
        let found = [summary.vertices as f64, cells as f64, summary.volume, bounded.unwrap_or_default()];
        let wanted = [vertices, count, volume, volume, column(6), column(7), column(8)];
        let agrees =
            |(found, wanted): (&f64, Option<f64>)| wanted.is_none_or(|w| (found / w - 1.0).abs() < 2e-6);
        if summary.closed != closed || !found.iter().chain(&extent).zip(wanted).all(agrees) {
            faults.push(format!("{name}: {summary:?} {:?}", mesh.warnings));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn open_meshes_report_their_boundary_edges_and_can_be_solids() {
    let Some(folder) = data() else { return };
    for (name, edges) in [("cat_head_open.obj", 12), ("teapot_open.stl", 64)] {
        let mesh = read(&folder.join(name)).unwrap();
        assert_eq!(mesh.holes.iter().map(|hole| hole.edges).sum::<usize>(), edges, "{name}");
        assert!(holes_are_small(&mesh.welded) && mesh.summary().volume > 0.0, "{name}");
    }
}
