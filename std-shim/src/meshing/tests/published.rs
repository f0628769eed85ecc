//! The meshes in `../shared/data`.

use std::path::Path;

use super::*;
use crate::formats::{read, tests::published::data};

fn load(path: &Path) -> Solid {
    let file = read(path).unwrap();
    let solid = Solid::from_surface(crate::geometry::cap_holes(&file.welded)).with_seen(file.seen);
    file.tetrahedra.into_iter().fold(solid, Solid::with_mesh)
}

/// Every mesh of the table, with the number of components that it notes.
fn all(folder: &Path) -> impl Iterator<Item = (String, Solid, usize)> {
    let rows =
        csv::Reader::from_path(folder.join("expected.csv")).unwrap().into_records().map(Result::unwrap);
    rows.filter(|row| &row[1] != "measurement" && &row[0] != "axes_scene.vox").map(|row| {
        let noted = row[9].split("; ").find_map(|note| note.strip_suffix(" components")?.parse().ok());
        (row[0].to_owned(), load(&folder.join(&row[0])), noted.unwrap_or(1))
    })
}

#[test]
fn spot_and_the_liver_keep_their_volume_without_slivers() {
    let Some(folder) = data() else { return };
    for name in ["spot.obj", "liver_smooth.obj"] {
        let solid = load(&folder.join(name));
        let body =
            mesh(&solid, &spec(MeshKind::FiniteElements, Resolution::Nodes { count: 2000, relax: None }));
        let quality = body.quality().unwrap();
        assert!(quality.volume_error.abs() < 0.03 && quality.min_angle > 8.0, "{name}: {quality:?}");
        assert_close(body.nodes.len() as f64, 2000.0, 0.1);
        assert!(body.moment_error(&solid) < 1e-9 && sound_pieces(&body) == 1);
    }
}

#[test]
fn spot_is_drawn_as_read_and_stands_on_four_hooves() {
    let Some(folder) = data() else { return };
    let spot = load(&folder.join("spot.obj"));
    let body = mesh(&spot, &spec(MeshKind::Springs, Resolution::Default));
    let (drawn, source) = (at_rest(&body, &body.seen), spot.seen().unwrap());
    assert_eq!(drawn.facets, source.facets);
    assert!(drawn.vertices.iter().zip(&source.vertices).all(|(a, b)| a.distance(*b) < 1e-8));
    let (hull, centroid) = (at_rest(&body, &body.hull), spot.moments().centroid);
    let low = hull.vertices.iter().filter(|point| point.y < spot.bounds().min.y + 0.02);
    let quarters: std::collections::BTreeSet<_> =
        low.map(|point| (point.x < centroid.x, point.z < centroid.z)).collect();
    assert_eq!(quarters.len(), 4);
}

#[test]
fn every_mesh_holds_together_by_default() {
    let Some(folder) = data() else { return };
    for (name, solid, components) in all(&folder) {
        let body = mesh(&solid, &spec(MeshKind::Springs, Resolution::Default));
        assert!(sound_pieces(&body) <= components, "{name}");
        assert_close(body.masses.iter().sum(), RUBBER.density * solid.volume(), 1e-9);
    }
}

#[test]
fn every_mesh_holds_together_on_delaunay_nodes() {
    let Some(folder) = data() else { return };
    for (name, solid, components) in all(&folder).filter(|(_, solid, _)| solid.mesh().is_none()) {
        let body = mesh(&solid, &spec(MeshKind::Springs, Resolution::Nodes { count: 300, relax: Some(3) }));
        assert!(sound_pieces(&body) <= components, "{name}");
    }
}
