//! Mesh files and label maps. Each reader of meshes turns bytes into a `RawMesh`, from which [`MeshFile`] makes a
//! clean one. A [`LabelMap`] gives a mesh for any choice of its labels.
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
mod labels;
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
mod sets;
mod solids;
mod source;
mod stl;
#[cfg(test)]
pub(crate) mod tests;
mod tetgen;
mod text;
mod vox;
mod vtk;
mod vtk_cells;
mod vtk_data;
mod vtu;
mod xml;

use std::path::Path;

pub use atomic::{check_writable, write_atomically};
pub(crate) use gmsh::write_gmsh;
pub use labels::LabelSummary;
pub(crate) use labels::{LabelChoice, LabelMap, is_label_map};
pub(crate) use mesh_file::MeshFile;
pub use mesh_file::MeshSummary;
pub(crate) use mesh_file::NOT_CLOSED;
pub(crate) use obj::write_obj;
pub(crate) use paraview::{Field, Grid, write_pvd, write_vtu};
use raw_mesh::RawMesh;
pub use sets::SetSummary;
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
    ("meshb", medit::read_binary),
    ("inp", abaqus::read),
    ("vox", vox::read),
];

/// What a scene may say beside a `file`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct FileOptions {
    /// The labels of a label map that make the shape together.
    pub(crate) labels: Vec<LabelChoice>,
    /// Whether the nodes of a volume mesh that coincide become one. `None` leaves them apart, with a warning.
    pub(crate) weld: Option<bool>,
}

/// Reads and mends the mesh at `path`, whose extension names its format.
pub(crate) fn read(path: &Path) -> Result<MeshFile> {
    read_with(path, &FileOptions::default())
}

pub(crate) fn read_with(path: &Path, options: &FileOptions) -> Result<MeshFile> {
    read_from(Source::on_disk(path), options)
}

impl MeshSummary {
    /// Reads a mesh from memory, to check an upload or an asset. `files` are names and contents: first the
    /// mesh, whose extension names its format, then any that it refers to. The disk is never read.
    /// The mesh of a label map is the surface of all its labels together.
    ///
    /// ```
    /// let text = b"v 0 0 0\nv 6 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4";
    /// let mesh = pliant::MeshSummary::of_files(&[("corner.obj", text)])?;
    /// assert!(mesh.closed && (mesh.volume - 1.0).abs() < 1e-12);
    /// # Ok::<(), pliant::Error>(())
    /// ```
    pub fn of_files(files: &[(&str, &[u8])]) -> Result<Self> {
        let (name, _) = files.first().ok_or_else(|| Error::bad_input("no file is given"))?;
        let source = Source { path: Path::new(name), in_memory: Some(files) };
        if !is_label_map(source.path) {
            return Ok(read_from(source, &FileOptions::default())?.summary());
        }
        let whole = |map: LabelMap| MeshFile::of_labels(&map, &Vec::from_iter(0..map.labels.len()));
        Ok(LabelMap::read(source).and_then(whole).map_err(|error| error.within(name))?.summary())
    }
}

fn read_from(source: Source, options: &FileOptions) -> Result<MeshFile> {
    let mesh = if is_label_map(source.path) {
        LabelMap::read(source).and_then(|map| MeshFile::of_labels(&map, &map.choose(&options.labels)?))
    } else {
        read_mesh(source, options)
    };
    // DICOM goes by many names, so it is looked for in whatever could not be read.
    named(source.path, mesh.or_else(|error| labels::refuse_dicom(source).and(Err(error))), |mesh| {
        &mut mesh.warnings
    })
}

fn read_mesh(source: Source, options: &FileOptions) -> Result<MeshFile> {
    let bytes = source.binary()?;
    let is_text = reader(source.path).is_some() && !is_binary(&bytes, source.path);
    parse(&if is_text { source::mesh_text(&bytes)? } else { bytes }, source, options)
}

/// Puts a file's name in front of its error, or of each of its warnings.
fn named<T>(path: &Path, read: Result<T>, warnings: fn(&mut T) -> &mut Vec<String>) -> Result<T> {
    let mut read = read.map_err(|error| error.within(path.display()))?;
    warnings(&mut read).iter_mut().for_each(|warning| *warning = format!("{}: {warning}", path.display()));
    Ok(read)
}

/// Whether a file holds binary numbers, which decoding would spoil. Every binary format but STL and Medit's opens
/// with a signature of at least four letters, and has zero bytes among its numbers.
fn is_binary(bytes: &[u8], path: &Path) -> bool {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("stl")) {
        return stl::is_binary(bytes);
    }
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("meshb")) {
        return bytes.contains(&0);
    }
    bytes.iter().position(|&byte| byte == 0).is_some_and(|first| first >= 4)
}

/// Whether `path` has the extension of a format that [`read`] knows.
pub(crate) fn is_mesh_file(path: &Path) -> bool {
    reader(path).is_some() || is_label_map(path)
}

fn parse(bytes: &[u8], source: Source, options: &FileOptions) -> Result<MeshFile> {
    let reader = reader(source.path).ok_or_else(|| {
        let known: Vec<_> = READERS.iter().map(|(extension, _)| format!(".{extension}")).collect();
        Error::bad_input(format!(
            "unknown mesh format; the name must end in one of {}, \
             in .nii, .nii.gz or .nrrd for a label map, or in .toml for a scene",
            known.join(" ")
        ))
    })?;
    MeshFile::new(reader(bytes, source)?, options.weld)
}

fn reader(path: &Path) -> Option<Reader> {
    let extension = path.extension()?;
    READERS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|&(_, reader)| reader)
}
