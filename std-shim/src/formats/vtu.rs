//! VTK's XML unstructured grids, with arrays as text, base64 or appended bytes, plain or deflated.

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec3;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;
use roxmltree::{Document, Node};

use super::limits;
use super::raw_mesh::RawMesh;
use super::scanner::{Encoding, Scalar, Scanner, as_whole, check_coordinate, find, quoted, vertex_index};
use super::source::Source;
use super::vtk_cells::add_cells;
use crate::{Error, Result};

struct Reader<'a> {
    xml: &'a str,
    appended: Stream<'a>,
    order: Encoding,
    /// The type of the lengths in front of binary data.
    header: Scalar,
    is_deflated: bool,
    /// How many more numbers a file of this size may hold.
    allowance: usize,
}

pub(super) fn read(bytes: &[u8], _: Source) -> Result<RawMesh> {
    let (xml, appended) = split_appended(bytes);
    check_nesting(xml.as_bytes())?;
    let document = Document::parse(&xml)
        .map_err(|error| Error::bad_input(format!("the XML is broken, or the file is truncated: {error}")))?;
    let root = document.root_element();
    let compressor = root.attribute("compressor").unwrap_or_default();
    if !["", "vtkZLibDataCompressor"].contains(&compressor) {
        return Err(Error::bad_input(format!("{} is not read; save with zlib or none", quoted(compressor))));
    }
    let is_big_endian = has(root, "byte_order", "BigEndian");
    let mut reader = Reader {
        xml: &xml,
        appended,
        order: if is_big_endian { Encoding::BigEndian } else { Encoding::LittleEndian },
        header: Scalar::Unsigned(if has(root, "header_type", "UInt64") { 8 } else { 4 }),
        is_deflated: !compressor.is_empty(),
        allowance: limits::inflated_numbers(bytes.len()),
    };
    let mut mesh = RawMesh::default();
    let grid = reader.child(root, "UnstructuredGrid")?;
    let pieces: Vec<_> = grid.children().filter(|node| node.has_tag_name("Piece")).collect();
    pieces.iter().try_for_each(|&piece| reader.read_piece(piece, &mut mesh))?;
    if pieces.len() > 1 && !mesh.tetrahedra.is_empty() {
        mesh.warnings.push(format!("its {} pieces share no nodes, so they are not joined", pieces.len()));
    }
    Ok(mesh)
}

fn has(node: Node, attribute: &str, value: &str) -> bool {
    node.attribute(attribute).is_some_and(|found| found.trim().eq_ignore_ascii_case(value))
}

/// Raw appended bytes are not XML, so the document is closed in front of them.
fn split_appended(bytes: &[u8]) -> (String, Stream<'_>) {
    let Some(start) = find(bytes, "<AppendedData") else {
        return (String::from_utf8_lossy(bytes).into_owned(), Stream::new(&[], false));
    };
    let (tag, data) = bytes[start..].split_at(find(&bytes[start..], "_").map_or(0, |mark| mark + 1));
    let xml = String::from_utf8_lossy(&bytes[..start]).into_owned() + "</VTKFile>";
    (xml, Stream::new(data, find(tag, "base64").is_some()))
}

/// The XML parser recurses, so depth is measured first.
fn check_nesting(mut xml: &[u8]) -> Result<()> {
    let mut depth = 0_usize;
    while let Some(start) = xml.iter().position(|&byte| byte == b'<') {
        xml = &xml[start + 1..];
        let length = match xml {
            [b'!', b'-', b'-', rest @ ..] => find(rest, "-->").map(|end| end + 3),
            [b'!', b'[', ..] => find(xml, "]]>"),
            [b'?', ..] => find(xml, "?>"),
            _ => tag_length(xml),
        };
        let Some(length) = length else { break };
        match xml[..length] {
            [b'/', ..] => depth = depth.saturating_sub(1),
            [b'!' | b'?', ..] | [.., b'/'] => {}
            _ => depth += 1,
        }
        if depth > limits::NESTING {
            return Err(Error::bad_input(format!("the XML is nested more than {} deep", limits::NESTING)));
        }
        xml = &xml[length..];
    }
    Ok(())
}

fn tag_length(xml: &[u8]) -> Option<usize> {
    let mut quote = None;
    xml.iter().position(|&byte| {
        match quote {
            None if b"\"'".contains(&byte) => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })
}

impl Reader<'_> {
    fn scan(&self, node: Node) -> Scanner<'_> {
        Scanner::new(self.xml.as_bytes()).over(node.range())
    }

    fn child<'d, 'i>(&self, parent: Node<'d, 'i>, name: &str) -> Result<Node<'d, 'i>> {
        let child = parent.children().find(|&node| node.has_tag_name(name) || has(node, "Name", name));
        child
            .ok_or_else(|| self.scan(parent).error(format!("<{}> has no `{name}`", parent.tag_name().name())))
    }

    fn whole_attribute(&self, node: Node, name: &str) -> Result<usize> {
        let value = node.attribute(name).and_then(|value| as_whole(value.trim().parse().ok()?));
        value.ok_or_else(|| self.scan(node).error(format!("`{name}` must be a whole number")))
    }

    fn read_piece(&mut self, piece: Node, mesh: &mut RawMesh) -> Result<()> {
        let points =
            limits::at_most(self.whole_attribute(piece, "NumberOfPoints")?, limits::VERTICES, "points")?;
        let cells = limits::at_most(self.whole_attribute(piece, "NumberOfCells")?, limits::CELLS, "cells")?;
        if cells == 0 {
            return Ok(());
        }
        let first = mesh.points.len() as u32;
        let array = self.child(self.child(piece, "Points")?, "DataArray")?;
        for &point in self.read_array(array, 3 * points, check_coordinate)?.as_chunks().0 {
            mesh.add_point(DVec3::from(point))?;
        }
        let whole = |value| as_whole(value).ok_or_else(|| Error::bad_input(format!("{value:?} is no index")));
        let arrays = self.child(piece, "Cells")?;
        let kinds = self.read_array(self.child(arrays, "types")?, cells, whole)?;
        let ends = self.read_array(self.child(arrays, "offsets")?, cells, whole)?;
        let node = |value| Ok(first + vertex_index(whole(value)?, 0, points)?);
        let nodes = self.read_array(self.child(arrays, "connectivity")?, ends[cells - 1], node)?;
        add_cells(mesh, &kinds, &ends, &nodes)
    }

    /// The `count` numbers of a `DataArray`, each put through `check`.
    fn read_array<T>(
        &mut self,
        array: Node,
        count: usize,
        check: impl Fn(f64) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.allowance = self.allowance.checked_sub(count).ok_or_else(|| {
            let cure = "the header is wrong, or it must be saved without compression";
            self.scan(array).error(format!("{count} numbers are too many for a file of this size; {cure}"))
        })?;
        let is_data = |node: &Node| node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty());
        let mut texts = array.children().filter(is_data);
        let values = if has(array, "format", "binary") || has(array, "format", "appended") {
            let stream = match texts.next() {
                Some(text) => Stream::new(self.scan(text).rest(), true),
                None => self.appended.at(self.whole_attribute(array, "offset")?),
            };
            let values = self.read_binary(array, stream, count, check);
            values.map_err(|error| self.scan(array).locate(error))?
        } else {
            let mut values = Vec::new();
            for mut text in texts.map(|text| self.scan(text)) {
                while text.has_word() {
                    let value = text.number(Scalar::F64, "a number")?;
                    values.push(check(value).map_err(|error| text.locate(error))?);
                }
            }
            values
        };
        if values.len() != count {
            return Err(self
                .scan(array)
                .error(format!("the array has {} numbers, not {count}", values.len())));
        }
        Ok(values)
    }

    fn read_binary<T>(
        &self,
        array: Node,
        mut stream: Stream,
        count: usize,
        check: impl Fn(f64) -> Result<T>,
    ) -> Result<Vec<T>> {
        let name = array.attribute("type").unwrap_or_default();
        let scalar =
            Scalar::named(name).ok_or_else(|| Error::bad_input(format!("unknown type {}", quoted(name))))?;
        let bytes = if self.is_deflated {
            self.inflate(&mut stream, count * scalar.width())?
        } else {
            let length = self.read_length(&mut stream)?;
            stream.take(length.min(count * scalar.width()))?
        };
        bytes.chunks_exact(scalar.width()).map(|number| check(scalar.decode(number, self.order))).collect()
    }

    fn read_length(&self, stream: &mut Stream) -> Result<usize> {
        Ok(self.header.decode(&stream.take(self.header.width())?, self.order) as usize)
    }

    fn inflate(&self, stream: &mut Stream, length: usize) -> Result<Vec<u8>> {
        let blocks = self.read_length(stream)?;
        // The lengths of a block and of the last one, which `length` makes needless.
        stream.take(2 * self.header.width())?;
        let sizes = (0..blocks).map(|_| self.read_length(stream)).collect::<Result<Vec<_>>>()?;
        let mut bytes = Vec::new();
        for size in sizes {
            let block = decompress_to_vec_zlib_with_limit(&stream.take(size)?, length - bytes.len());
            let broken =
                |_| Error::bad_input("the compressed array is broken, or longer than the header says");
            bytes.extend(block.map_err(broken)?);
        }
        Ok(bytes)
    }
}

/// Bytes, raw or in base64. Writers pad the base64 after a header, so it is decoded group by group.
struct Stream<'a> {
    rest: &'a [u8],
    is_base64: bool,
    decoded: Vec<u8>,
}

impl<'a> Stream<'a> {
    fn new(rest: &'a [u8], is_base64: bool) -> Self {
        Self { rest, is_base64, decoded: Vec::new() }
    }

    fn at(&self, offset: usize) -> Self {
        Self::new(self.rest.get(offset..).unwrap_or_default(), self.is_base64)
    }

    fn take(&mut self, length: usize) -> Result<Vec<u8>> {
        let short = || Error::bad_input("the array's data ends early; the file is truncated");
        if !self.is_base64 {
            return self.rest.split_off(..length).map(<[u8]>::to_vec).ok_or_else(short);
        }
        while self.decoded.len() < length {
            let mut group = [0; 4];
            for letter in &mut group {
                self.rest = self.rest.trim_ascii_start();
                *letter = *self.rest.split_off_first().ok_or_else(short)?;
            }
            let decoded = BASE64_STANDARD.decode_vec(group, &mut self.decoded);
            decoded.map_err(|_| Error::bad_input("the array's base64 is broken, or ends early"))?;
        }
        let surplus = self.decoded.split_off(length);
        Ok(std::mem::replace(&mut self.decoded, surplus))
    }
}
