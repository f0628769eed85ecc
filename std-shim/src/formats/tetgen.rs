//! TetGen's pair of `.node` and `.ele` files, opened by either name.

use std::path::PathBuf;

use super::element::Element;
use super::raw_mesh::{NodeTags, RawMesh};
use super::scanner::{INT, Scalar, Scanner};
use super::source::Source;
use crate::Result;

pub(super) fn read_from_nodes(bytes: &[u8], source: Source) -> Result<RawMesh> {
    let nodes = read_nodes(bytes)?;
    with_partner(source, "ele", |bytes| read_elements(bytes, nodes))
}

pub(super) fn read_from_elements(bytes: &[u8], source: Source) -> Result<RawMesh> {
    read_elements(bytes, with_partner(source, "node", read_nodes)?)
}

fn with_partner<T>(source: Source, extension: &str, read: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let [lower, upper]: [PathBuf; 2] =
        [extension, &extension.to_uppercase()].map(|e| source.path.with_extension(e));
    let partner = if !source.at(&lower).exists() && source.at(&upper).exists() { upper } else { lower };
    let result = source.at(&partner).text().and_then(|bytes| read(&bytes));
    result.map_err(|error| error.within(format_args!("the other file of the pair, {}", partner.display())))
}

fn scan(bytes: &[u8]) -> Scanner<'_> {
    Scanner::new(bytes).with_comments(b'#')
}

fn read_nodes(bytes: &[u8]) -> Result<(RawMesh, NodeTags)> {
    let mut file = scan(bytes);
    let mut header = file.line_of("the header")?;
    let count = header.count(INT, "nodes")?;
    let dimension = if header.has_word() { header.whole(INT, "the dimension")? } else { 3 };
    let mut mesh = RawMesh::default();
    let mut tags = NodeTags::default();
    for _ in 0..count {
        let mut line = file.line_of("a node")?;
        let tag = line.whole(INT, "a node's number")?;
        let index = mesh.add_point(line.point_in(dimension, Scalar::F64)?)?;
        tags.define(tag, index).map_err(|error| line.locate(error))?;
    }
    expect_end(&mut file, count)?;
    Ok((mesh, tags))
}

fn read_elements(bytes: &[u8], (mut mesh, tags): (RawMesh, NodeTags)) -> Result<RawMesh> {
    let mut file = scan(bytes);
    let mut header = file.line_of("the header")?;
    let count = header.count(INT, "elements")?;
    let element = match if header.has_word() { header.whole(INT, "the nodes per element")? } else { 4 } {
        4 | 10 => Element::Tetrahedron,
        3 | 6 => Element::Triangle,
        other => return Err(header.error(format!("a tetrahedron has 4 or 10 nodes, not {other}"))),
    };
    for _ in 0..count {
        let mut line = file.line_of("an element")?;
        line.whole(INT, "an element's number")?;
        let corners = (0..element.corners()).map(|_| tags.read(&mut line)).collect::<Result<Vec<_>>>()?;
        mesh.add_element(element, &corners)?;
    }
    expect_end(&mut file, count)?;
    Ok(mesh)
}

fn expect_end(file: &mut Scanner, count: usize) -> Result<()> {
    file.line().map_or(Ok(()), |line| Err(line.error(format!("more lines than the header's {count}"))))
}
