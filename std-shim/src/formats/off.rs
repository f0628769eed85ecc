//! Geomview's OFF, with its variants that add colours, normals or texture coordinates to each line.

use super::raw_mesh::RawMesh;
use super::scanner::{INT, Scalar, Scanner};
use super::source::Source;
use crate::Result;

pub(super) fn read(bytes: &[u8], _: Source) -> Result<RawMesh> {
    let mut file = Scanner::new(bytes).with_comments(b'#');
    skip_signature(&mut file)?;
    let vertices = file.count(INT, "vertices")?;
    let faces = file.count(INT, "faces")?;
    file.finish_line();
    let mut mesh = RawMesh::default();
    for _ in 0..vertices {
        mesh.add_point(file.line_of("a vertex")?.point(Scalar::F64)?)?;
    }
    for _ in 0..faces {
        let mut line = file.line_of("a face")?;
        let corners = (0..line.count(INT, "corners")?).map(|_| line.index(INT, 0, vertices));
        mesh.add_face(&corners.collect::<Result<Vec<_>>>()?).map_err(|error| line.locate(error))?;
    }
    if file.has_word() {
        mesh.warnings.push(format!("the lines after the header's {faces} faces are left out"));
    }
    Ok(mesh)
}

/// The signature may be missing, or run into the counts as in `OFF8 6 12`.
fn skip_signature(file: &mut Scanner) -> Result<()> {
    let word = file.clone().keyword().unwrap_or_default();
    if let Some(start) = word.find("off").filter(|&start| word[..start].chars().all(|c| "stcn".contains(c))) {
        file.has_word();
        file.take(start + "off".len(), "the signature")?;
    }
    if file.accept("binary") {
        return Err(file.error("binary OFF is not read; save it as text, or as PLY"));
    }
    Ok(())
}
