//! Results for ParaView: a VTU file of cells with named arrays, and a PVD file that lists a series.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec3;

use super::vtk_cells::{LINE, TETRAHEDRON, TRIANGLE};
use crate::geometry::Cells;

/// A named array with `components` numbers for each point, or for each cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field<'a> {
    pub(crate) name: &'a str,
    pub(crate) components: usize,
    pub(crate) values: &'a [f64],
}

/// What one VTU file holds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Grid<'a> {
    pub(crate) points: &'a [DVec3],
    /// Lists of lines, triangles or tetrahedra. Cell fields run over all of them, in order.
    pub(crate) cells: &'a [&'a Cells],
    pub(crate) point_fields: &'a [Field<'a>],
    pub(crate) cell_fields: &'a [Field<'a>],
}

pub(crate) fn write_vtu(out: &mut dyn Write, grid: &Grid) -> io::Result<()> {
    let cells = || grid.cells.iter().flat_map(|cells| cells.iter());
    let point_count = grid.points.len();
    let cell_count = cells().count();
    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(
        out,
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
    )?;
    writeln!(out, "<UnstructuredGrid>")?;
    writeln!(out, r#"<Piece NumberOfPoints="{point_count}" NumberOfCells="{cell_count}">"#)?;
    writeln!(out, "<Points>")?;
    let coordinates = grid.points.iter().flat_map(DVec3::to_array);
    write_array(out, "Points", "Float64", 3, coordinates.flat_map(f64::to_le_bytes))?;
    writeln!(out, "</Points>\n<Cells>")?;
    write_array(out, "connectivity", "Int32", 1, cells().flatten().flat_map(|node| node.to_le_bytes()))?;
    let ends = cells().scan(0, |end, cell| {
        *end += cell.len() as u32;
        Some(*end)
    });
    write_array(out, "offsets", "Int32", 1, ends.flat_map(u32::to_le_bytes))?;
    write_array(
        out,
        "types",
        "UInt8",
        1,
        cells().map(|cell| [LINE, TRIANGLE, TETRAHEDRON][cell.len() - 2] as u8),
    )?;
    writeln!(out, "</Cells>")?;
    write_fields(out, "PointData", grid.point_fields, point_count)?;
    write_fields(out, "CellData", grid.cell_fields, cell_count)?;
    writeln!(out, "</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

/// Lists each time in seconds with the name of its VTU file, relative to the PVD file.
pub(crate) fn write_pvd(out: &mut dyn Write, series: &[(f64, String)]) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(out, r#"<VTKFile type="Collection" version="1.0">"#)?;
    writeln!(out, "<Collection>")?;
    for (time, file) in series {
        writeln!(out, r#"<DataSet timestep="{time:?}" part="0" file="{}"/>"#, escaped(file))?;
    }
    writeln!(out, "</Collection>\n</VTKFile>")
}

fn write_fields(out: &mut dyn Write, tag: &str, fields: &[Field], count: usize) -> io::Result<()> {
    writeln!(out, "<{tag}>")?;
    for &Field { name, components, values } in fields {
        debug_assert_eq!(values.len(), components * count, "{name}");
        write_array(out, name, "Float64", components, values.iter().flat_map(|value| value.to_le_bytes()))?;
    }
    writeln!(out, "</{tag}>")
}

fn write_array(
    out: &mut dyn Write,
    name: &str,
    kind: &str,
    components: usize,
    bytes: impl Iterator<Item = u8>,
) -> io::Result<()> {
    let mut block: Vec<u8> = [0; 8].into_iter().chain(bytes).collect();
    let length = block.len() as u64 - 8;
    block[..8].copy_from_slice(&length.to_le_bytes());
    write!(out, r#"<DataArray type="{kind}" Name="{}" "#, escaped(name))?;
    if components > 1 {
        write!(out, r#"NumberOfComponents="{components}" "#)?;
    }
    writeln!(out, r#"format="binary">{}</DataArray>"#, BASE64_STANDARD.encode(block))
}

/// `text` as the value of an XML attribute.
fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(letter)),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => letter.into(),
    };
    text.chars().map(escape).collect()
}
