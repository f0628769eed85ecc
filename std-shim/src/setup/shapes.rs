//! From a shape as written to a solid in the world.

use std::path::Path;

use glam::{DVec2, DVec3};

use crate::formats::{self, MeshFile};
use crate::geometry::{Solid, cap_holes, holes_are_small};
use crate::scene::{PlacedShape, Shape};
use crate::{Error, Result};

/// What to do about holes in a file's surface.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holes {
    CapSmall,
    /// A gas would leak.
    Refuse,
}

pub(super) fn solid(placed: &PlacedShape, holes: Holes, warnings: &mut Vec<String>) -> Result<Solid> {
    let flat = |ring: &Vec<DVec3>| ring.iter().map(|point| point.truncate()).collect::<Vec<DVec2>>();
    let solid = match &placed.shape {
        Shape::Primitive(primitive) => Solid::primitive(*primitive, placed.dimension),
        Shape::Polygon { outline, holes } => {
            Solid::polygon(&flat(outline), &holes.iter().map(flat).collect::<Vec<_>>())
        }
        Shape::File { path, content: Some(file), .. } => {
            of_file(path, MeshFile::clone(file), holes, warnings)
        }
        Shape::File { path, options, content: None } => {
            formats::read_with(path, options).and_then(|file| of_file(path, file, holes, warnings))
        }
        Shape::Baked(_) => Err(Error::bad_input("a baked model can be the shape of a [[body]] only")),
        Shape::Plane { .. } | Shape::Network { .. } | Shape::Sheet { .. } | Shape::Curve { .. } => {
            Err(Error::bad_input("this shape has no inside"))
        }
    };
    let solid = solid.map_err(|error| placed.place.annotate(error))?;
    let factor = placed.scale.factor(solid.bounds().size().max_element());
    Ok(solid.placed(DVec3::splat(factor), placed.rotation, placed.position))
}

fn of_file(path: &Path, file: MeshFile, holes: Holes, warnings: &mut Vec<String>) -> Result<Solid> {
    let refuse = |fault: String| Err(Error::bad_input(fault).within(path.display()));
    warnings.extend(file.warnings);
    let closed = match file.holes.first() {
        None => file.welded,
        Some(hole) if holes == Holes::Refuse => {
            return refuse(format!(
                "an open skin cannot hold a gas: it has {hole} in the file's coordinates; \
                 close it, or use `model = \"springs\"`"
            ));
        }
        Some(hole) if !holes_are_small(&file.welded) => {
            return refuse(format!("the surface is too open to have an inside: it has {hole}; close it"));
        }
        Some(_) => {
            warnings.push(format!("{}: its holes are capped to make a solid", path.display()));
            cap_holes(&file.welded)
        }
    };
    let solid = Solid::from_surface(closed).with_seen(file.seen).with_sets(file.sets);
    Ok(match file.tetrahedra {
        Some(mesh) => solid.with_mesh(mesh),
        None => solid,
    })
}
