//! Gmsh's MSH in versions 1, 2, 4.0 and 4.1, as text or binary.

use std::io::{self, Write};

use super::element::Element;
use super::raw_mesh::{NodeTags, RawMesh};
use super::scanner::{Encoding, INT, Scalar, Scanner, quoted};
use super::source::Source;
use crate::Result;
use crate::geometry::SimplexMesh;

#[derive(Clone, Copy, PartialEq)]
enum Version {
    One,
    Two,
    Four,
    FourOne,
}

struct Reader<'a> {
    file: Scanner<'a>,
    version: Version,
    /// How the numbers inside sections are stored.
    encoding: Encoding,
    /// The writer's `size_t`.
    size: Scalar,
    tags: NodeTags,
    mesh: RawMesh,
}

pub(super) fn read(bytes: &[u8], _: Source) -> Result<RawMesh> {
    let mut reader = Reader {
        file: Scanner::new(bytes).with_comments(b'#'),
        version: Version::One,
        encoding: Encoding::Text,
        size: INT,
        tags: NodeTags::default(),
        mesh: RawMesh::default(),
    };
    while let Some(word) = reader.file.word() {
        let Some(section) = word.strip_prefix('$') else {
            return Err(reader
                .file
                .error(format!("expected a section such as `$Nodes`, found {}", quoted(word))));
        };
        let end = format!("$End{section}");
        match section.to_ascii_lowercase().as_str() {
            "meshformat" => reader.read_format()?,
            "nod" | "nodes" => reader.in_section(Reader::read_nodes)?,
            "elm" | "elements" => reader.in_section(Reader::read_elements)?,
            _ => reader.file.skip_to(&end),
        }
        reader.file.expect(&end)?;
    }
    Ok(reader.mesh)
}

impl Reader<'_> {
    fn read_format(&mut self) -> Result<()> {
        self.version = match self.file.number(Scalar::F64, "a version")? {
            2.0..3.0 => Version::Two,
            4.0 => Version::Four,
            4.1 => Version::FourOne,
            other => return Err(self.file.error(format!("MSH {other} is not read; save as 2.2 or 4.1"))),
        };
        let is_binary = self.file.whole(INT, "0 for text or 1 for binary")? == 1;
        self.size = Scalar::Unsigned(if self.file.whole(INT, "the size of a number")? == 4 { 4 } else { 8 });
        self.file.finish_line();
        if is_binary {
            self.encoding = match self.file.take(4, "the mark of the byte order")? {
                [1, 0, 0, 0] => Encoding::LittleEndian,
                [0, 0, 0, 1] => Encoding::BigEndian,
                _ => return Err(self.file.error("the header says binary, but no binary 1 follows it")),
            };
        }
        Ok(())
    }

    /// Reads the counts that open a section, and has `read` take the `count` items or blocks.
    fn in_section(&mut self, read: fn(&mut Self, usize) -> Result<()>) -> Result<()> {
        let count;
        if matches!(self.version, Version::One | Version::Two) {
            count = self.file.count(INT, "nodes or elements")?;
            self.begin_data();
        } else {
            self.begin_data();
            count = self.file.count(self.size, "blocks")?;
            self.file.count(self.size, "nodes or elements")?;
            self.file.skip_numbers(if self.version == Version::Four { 0 } else { 2 }, self.size)?;
        }
        read(self, count)?;
        self.file.encoding = Encoding::Text;
        Ok(())
    }

    fn begin_data(&mut self) {
        if self.encoding != Encoding::Text {
            self.file.finish_line();
            self.file.encoding = self.encoding;
        }
    }

    /// The dimension, the kind and the length of a block of version 4.
    fn read_block_header(&mut self) -> Result<(usize, usize, usize)> {
        let first = self.file.number(INT, "a block's dimension")?;
        let second = self.file.number(INT, "a block's entity")?;
        let dimension = if self.version == Version::Four { second } else { first };
        let kind = self.file.whole(INT, "a block's kind")?;
        Ok((dimension as usize, kind, self.file.count(self.size, "entries of a block")?))
    }

    fn read_tag(&mut self) -> Result<usize> {
        self.file
            .whole(if self.version == Version::FourOne { self.size } else { INT }, "a number that is a tag")
    }

    fn read_nodes(&mut self, count: usize) -> Result<()> {
        if matches!(self.version, Version::One | Version::Two) {
            return self.read_node_block(count, 0);
        }
        (0..count).try_for_each(|_| {
            let (dimension, parametric, count) = self.read_block_header()?;
            self.read_node_block(count, if parametric == 0 { 0 } else { dimension })
        })
    }

    fn read_node_block(&mut self, count: usize, parameters: usize) -> Result<()> {
        let first = self.mesh.points.len();
        let tags_come_first = self.version == Version::FourOne;
        if tags_come_first {
            (first..first + count).try_for_each(|index| self.define_node(index))?;
        }
        for index in first..first + count {
            if !tags_come_first {
                self.define_node(index)?;
            }
            self.mesh.add_point(self.file.point(Scalar::F64)?)?;
            self.file.skip_numbers(parameters, Scalar::F64)?;
        }
        Ok(())
    }

    fn define_node(&mut self, index: usize) -> Result<()> {
        let tag = self.read_tag()?;
        self.tags.define(tag, index as u32).map_err(|error| self.file.locate(error))
    }

    fn read_elements(&mut self, count: usize) -> Result<()> {
        match (self.version, self.encoding) {
            (Version::One, _) | (Version::Two, Encoding::Text) => (0..count).try_for_each(|_| {
                self.read_tag()?;
                let kind = self.file.whole(INT, "an element's type")?;
                let labels = if self.version == Version::One { 3 } else { self.file.count(INT, "tags")? };
                self.read_element(kind, labels)
            }),
            (Version::Two, _) => {
                let mut done = 0;
                while done < count {
                    let kind = self.file.whole(INT, "an element's type")?;
                    let run = self.file.count(INT, "elements")?;
                    let labels = self.file.count(INT, "tags")?;
                    (0..run).try_for_each(|_| self.read_element(kind, 1 + labels))?;
                    done += run;
                }
                Ok(())
            }
            _ => (0..count).try_for_each(|_| {
                let (_, kind, count) = self.read_block_header()?;
                (0..count).try_for_each(|_| self.read_tag().and_then(|_| self.read_element(kind, 0)))
            }),
        }
    }

    fn read_element(&mut self, kind: usize, labels: usize) -> Result<()> {
        let (element, count) = element_type(kind).ok_or_else(|| {
            self.file.error(format!("elements of type {kind} are not read; save a mesh of order 1 or 2"))
        })?;
        self.file.skip_numbers(labels, INT)?;
        let nodes = (0..count).map(|_| {
            let tag = self.read_tag()?;
            self.tags.index(tag).map_err(|error| self.file.locate(error))
        });
        let nodes = nodes.collect::<Result<Vec<_>>>()?;
        self.mesh.add_element(element, &nodes)
    }
}

/// The shape and the number of nodes of one of Gmsh's types.
fn element_type(kind: usize) -> Option<(Element, usize)> {
    const TYPES: [(Element, &[(usize, usize)]); 7] = [
        (Element::Tetrahedron, &[(4, 4), (11, 10), (29, 20), (30, 35), (31, 56)]),
        (Element::Triangle, &[(2, 3), (9, 6), (20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21)]),
        (Element::PointOrLine, &[(15, 1), (1, 2), (8, 3), (26, 4), (27, 5), (28, 6)]),
        (Element::Quadrilateral, &[(3, 4), (16, 8), (10, 9), (36, 16), (37, 25)]),
        (Element::Hexahedron, &[(5, 8), (17, 20), (12, 27), (92, 64), (93, 125)]),
        (Element::Wedge, &[(6, 6), (18, 15), (13, 18), (90, 40)]),
        (Element::Pyramid, &[(7, 5), (19, 13), (14, 14), (118, 30)]),
    ];
    TYPES.iter().find_map(|&(element, kinds)| Some((element, kinds.iter().find(|k| k.0 == kind)?.1)))
}

/// Writes MSH 2.2 as text, which nearly every solver reads. Each mesh is a physical group, numbered from 1.
pub(crate) fn write_gmsh(out: &mut dyn Write, meshes: &[&SimplexMesh]) -> io::Result<()> {
    let nodes = || meshes.iter().flat_map(|mesh| &mesh.nodes);
    writeln!(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}", nodes().count())?;
    for (node, tag) in nodes().zip(1..) {
        writeln!(out, "{tag} {:?} {:?} {:?}", node.x, node.y, node.z)?;
    }
    let count: usize = meshes.iter().map(|mesh| mesh.simplices.len()).sum();
    writeln!(out, "$EndNodes\n$Elements\n{count}")?;
    let mut tags = 1..;
    let mut first_node = 1;
    for (mesh, group) in meshes.iter().zip(1..) {
        for (cell, tag) in mesh.simplices.iter().zip(&mut tags) {
            write!(out, "{tag} {} 2 {group} {group}", if cell.len() == 4 { 4 } else { 2 })?;
            cell.iter().try_for_each(|&node| write!(out, " {}", node as usize + first_node))?;
            writeln!(out)?;
        }
        first_node += mesh.nodes.len();
    }
    writeln!(out, "$EndElements")
}
