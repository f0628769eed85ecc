//! Dividing a face into triangles: a fan where that stays inside it, else Meisters's ear clipping.

use glam::DVec3;

use crate::geometry::Cells;

/// Beyond this many corners the search for ears is too slow. A fan still encloses the right volume.
const MAX_CLIPPED_CORNERS: usize = 1024;
/// How far a face may be warped, over its size. Beyond it there is no outline to stay in, and it is fanned.
const FLATNESS: f64 = 0.01;

pub(super) fn triangulate(face: &[u32], points: &[DVec3], triangles: &mut Cells) {
    if face.len() == 3 {
        return triangles.push(face);
    }
    let area = |[a, b, c]: [u32; 3]| {
        (points[b as usize] - points[a as usize]).cross(points[c as usize] - points[a as usize])
    };
    let normal: DVec3 = fan(face).map(area).sum();
    let turn = |triangle| area(triangle).dot(normal);
    let mut left = face.to_vec();
    let height = |&corner: &u32| (points[corner as usize] - points[face[0] as usize]).dot(normal).abs();
    let is_flat = || face.iter().all(|corner| height(corner) <= FLATNESS * normal.length().powf(1.5));
    if face.len() <= MAX_CLIPPED_CORNERS && is_flat() && fan(face).any(|triangle| turn(triangle) <= 0.0) {
        clip_ears(&mut left, turn, triangles);
    }
    fan(&left).for_each(|triangle| triangles.push(&triangle));
}

fn fan(face: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    face[1..].array_windows().map(|&[b, c]| [face[0], b, c])
}

/// Cuts off ears until a triangle is left, or an outline that crosses itself.
fn clip_ears(outline: &mut Vec<u32>, turn: impl Fn([u32; 3]) -> f64, triangles: &mut Cells) {
    let mut place = 0;
    let mut misses = 0;
    while outline.len() > 3 && misses < outline.len() {
        let ear @ [a, b, c] = [0, 1, 2].map(|step| outline[(place + step) % outline.len()]);
        let covers = |p| [[a, b, p], [b, c, p], [c, a, p]].into_iter().all(|side| turn(side) >= 0.0);
        if turn(ear) > 0.0 && !outline.iter().any(|&p| !ear.contains(&p) && covers(p)) {
            triangles.push(&ear);
            outline.remove((place + 1) % outline.len());
            misses = 0;
        } else {
            misses += 1;
        }
        place = (place + 1) % outline.len();
    }
}
