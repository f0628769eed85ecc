//! Mesh files. Each reader turns bytes into a `RawMesh`, from which [`MeshFile`] makes a clean one.
//!
//! The readers share one scanner in place of a crate each, so that every error names its line or byte and
//! every count is checked against the file's size before memory is taken.
//!
//! To add a format, write its `read` in a file of its own and list it in `READERS`.

mod abaqus;
mod atomic;
mod element;
mod gltf;
mod gmsh;
mod limits;
mod medit;
mod mesh_file;
mod obj;
mod off;
mod paraview;
mod ply;
mod polygon;
mod raw_mesh;
mod scanner;
mod source;
mod stl;
#[cfg(test)]
pub(crate) mod tests;
mod tetgen;
mod text;
mod vox;
mod vtk;
mod vtk_cells;
mod vtu;

use std::path::Path;

pub use atomic::{check_writable, write_atomically};
pub(crate) use gmsh::write_gmsh;
pub(crate) use mesh_file::MeshFile;
pub use mesh_file::MeshSummary;
pub(crate) use obj::write_obj;
pub(crate) use paraview::{Field, Grid, write_pvd, write_vtu};
use raw_mesh::RawMesh;
use source::Source;
pub(crate) use source::load_binary;
pub(crate) use text::decode;

use crate::{Error, Result};

/// Takes a file's bytes, and its source for the files that it refers to.
type Reader = fn(&[u8], Source) -> Result<RawMesh>;

const READERS: &[(&str, Reader)] = &[
    ("obj", obj::read),
    ("stl", stl::read),
    ("ply", ply::read),
    ("off", off::read),
    ("gltf", gltf::read),
    ("glb", gltf::read),
    ("msh", gmsh::read),
    ("node", tetgen::read_from_nodes),
    ("ele", tetgen::read_from_elements),
    ("vtk", vtk::read),
    ("vtu", vtu::read),
    ("mesh", medit::read),
    ("inp", abaqus::read),
    ("vox", vox::read),
];

/// Reads and mends the mesh at `path`, whose extension names its format.
pub(crate) fn read(path: &Path) -> Result<MeshFile> {
    read_from(Source::on_disk(path))
}

impl MeshSummary {
    /// Reads a mesh from memory, to check an upload or an asset. `files` are names and contents: first the
    /// mesh, whose extension names its format, then any that it refers to. The disk is never read.
    ///
    /// ```
    /// let text = b"v 0 0 0\nv 6 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4";
    /// let mesh = pliant::MeshSummary::of_files(&[("corner.obj", text)])?;
    /// assert!(mesh.closed && (mesh.volume - 1.0).abs() < 1e-12);
    /// # Ok::<(), pliant::Error>(())
    /// ```
    pub fn of_files(files: &[(&str, &[u8])]) -> Result<Self> {
        let (name, _) = files.first().ok_or_else(|| Error::bad_input("no file is given"))?;
        Ok(read_from(Source { path: Path::new(name), in_memory: Some(files) })?.summary())
    }
}

fn read_from(source: Source) -> Result<MeshFile> {
    let path = source.path;
    let mut mesh = source
        .binary()
        .and_then(|bytes| if is_binary(&bytes, path) { Ok(bytes) } else { source::mesh_text(&bytes) })
        .and_then(|bytes| parse(&bytes, source))
        .map_err(|error| error.within(path.display()))?;
    mesh.warnings.iter_mut().for_each(|warning| *warning = format!("{}: {warning}", path.display()));
    Ok(mesh)
}

/// Whether a file holds binary numbers, which decoding would spoil. Every binary format but STL opens with a
/// signature of at least four letters, and has zero bytes among its numbers.
fn is_binary(bytes: &[u8], path: &Path) -> bool {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("stl")) {
        return stl::is_binary(bytes);
    }
    bytes.iter().position(|&byte| byte == 0).is_some_and(|first| first >= 4)
}

/// Whether `path` has the extension of a format that [`read`] knows.
pub(crate) fn is_mesh_file(path: &Path) -> bool {
    reader(path).is_some()
}

fn parse(bytes: &[u8], source: Source) -> Result<MeshFile> {
    let reader = reader(source.path).ok_or_else(|| {
        let known: Vec<_> = READERS.iter().map(|(extension, _)| format!(".{extension}")).collect();
        Error::bad_input(format!("unknown mesh format; the name must end in one of {}", known.join(" ")))
    })?;
    MeshFile::new(reader(bytes, source)?)
}

fn reader(path: &Path) -> Option<Reader> {
    let extension = path.extension()?;
    READERS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|&(_, reader)| reader)
}
