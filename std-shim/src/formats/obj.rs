//! Wavefront OBJ: its `v` and `f` lines.

use std::io::{self, Write};

use super::raw_mesh::RawMesh;
use super::scanner::{Scalar, Scanner, quoted, vertex_index};
use super::source::Source;
use crate::Result;
use crate::geometry::Surface;

pub(super) fn read(bytes: &[u8], _: Source) -> Result<RawMesh> {
    let mut file = Scanner::new(bytes).with_comments(b'#');
    let mut mesh = RawMesh::default();
    // A face may name a vertex that comes later, so the highest number is checked at the end.
    let mut highest = (0, file.clone());
    let mut corners = Vec::new();
    while let Some(mut line) = file.line() {
        if line.accept("v") {
            let mut coordinate = || continued(&mut line, &mut file).coordinate(Scalar::F64);
            mesh.add_point([coordinate()?, coordinate()?, coordinate()?].into())?;
        } else if line.accept("f") {
            corners.clear();
            while let Some(word) = continued(&mut line, &mut file).word() {
                let number = vertex_number(word, mesh.points.len(), &line)?;
                if number > highest.0 {
                    highest = (number, line.clone());
                }
                corners.push((number - 1) as u32);
            }
            if corners.len() < 3 {
                return Err(line.ends_before("a face's third corner"));
            }
            mesh.add_face(&corners)?;
        } else if let [b'v' | b'f', 0x80..=0xff, ..] | [0xef, 0xbb, 0xbf, b'v' | b'f', b' ', ..] = line.rest()
        {
            // Passing over such a line would shift the numbers of all later vertices.
            return Err(line.invisible_character());
        }
    }
    if let (number @ 1.., line) = highest {
        vertex_index(number, 1, mesh.points.len()).map_err(|error| line.locate(error))?;
    }
    Ok(mesh)
}

/// Moves on to the file's next line where `line` ends in a backslash.
fn continued<'s, 'a>(line: &'s mut Scanner<'a>, file: &mut Scanner<'a>) -> &'s mut Scanner<'a> {
    if line.has_word() && line.rest().trim_ascii_end() == b"\\" {
        *line = file.finish_line();
    }
    line
}

/// The number, from 1, in `v`, `v/vt` or `v/vt/vn`; a negative one counts back from the last `defined`.
fn vertex_number(word: &str, defined: usize, line: &Scanner) -> Result<usize> {
    match word.split('/').next().unwrap_or(word).parse::<isize>() {
        Ok(0) => Err(line.error("vertex 0 does not exist: OBJ numbers its vertices from 1")),
        Ok(number @ 1..) => Ok(number as usize),
        Ok(back) if back.unsigned_abs() <= defined => Ok(defined + 1 - back.unsigned_abs()),
        Ok(back) => Err(line.error(format!("vertex {back} does not exist: only {defined} come before it"))),
        Err(_) => Err(line.error(format!("expected a vertex number, found {}", quoted(word)))),
    }
}

/// Writes each named surface as an object, with its vertices in their order. Outlines become lines.
pub(crate) fn write_obj(out: &mut dyn Write, objects: &[(&str, &Surface)]) -> io::Result<()> {
    let mut first = 1;
    for (name, surface) in objects {
        writeln!(out, "o {}", name.replace(|c: char| c.is_control() || c.is_whitespace() || c == '\\', "_"))?;
        for vertex in &surface.vertices {
            writeln!(out, "v {:?} {:?} {:?}", vertex.x, vertex.y, vertex.z)?;
        }
        for facet in surface.facets.iter() {
            write!(out, "{}", if facet.len() == 2 { 'l' } else { 'f' })?;
            facet.iter().try_for_each(|&corner| write!(out, " {}", corner as usize + first))?;
            writeln!(out)?;
        }
        first += surface.vertices.len();
    }
    Ok(())
}
