//! Medit's `.mesh`, as text.

use super::element::Element;
use super::raw_mesh::RawMesh;
use super::scanner::{INT, Scalar, Scanner, quoted};
use super::source::Source;
use crate::Result;

/// Each keyword's shape, and its number of nodes at the first and at the second order.
const ELEMENTS: [(&str, Element, [usize; 2]); 7] = [
    ("triangles", Element::Triangle, [3, 6]),
    ("quadrilaterals", Element::Quadrilateral, [4, 9]),
    ("tetrahedra", Element::Tetrahedron, [4, 10]),
    ("pyramids", Element::Pyramid, [5, 14]),
    ("prisms", Element::Wedge, [6, 18]),
    ("pentahedra", Element::Wedge, [6, 18]),
    ("hexahedra", Element::Hexahedron, [8, 27]),
];

pub(super) fn read(bytes: &[u8], _: Source) -> Result<RawMesh> {
    let mut file = Scanner::new(bytes).with_comments(b'#');
    file.expect("MeshVersionFormatted")?;
    file.whole(INT, "a version")?;
    let mut mesh = RawMesh::default();
    let mut dimension = 3;
    while let Some(keyword) = file.keyword().filter(|keyword| keyword != "end") {
        let shape =
            ELEMENTS.iter().find_map(|&(name, e, nodes)| Some((keyword.strip_prefix(name)?, e, nodes)));
        match (keyword.as_str(), shape) {
            ("dimension", _) => dimension = file.whole(INT, "the dimension")?,
            ("vertices", _) => {
                for _ in 0..file.count(INT, "vertices")? {
                    mesh.add_point(file.point_in(dimension, Scalar::F64)?)?;
                    file.number(INT, "a vertex's reference")?;
                }
            }
            (_, Some(("", element, [nodes, _]) | ("p2" | "q2", element, [_, nodes]))) => {
                read_elements(&mut file, element, nodes, &mut mesh)?;
            }
            (_, Some(("p3" | "p4" | "q3" | "q4", ..))) => {
                return Err(
                    file.error(format!("{} are not read; save a mesh of order 1 or 2", quoted(&keyword)))
                );
            }
            _ if is_keyword(&keyword) => {
                while file.clone().word().is_some_and(|word| !is_keyword(word)) {
                    file.word();
                }
            }
            _ => return Err(file.error("more numbers than the section's count allows")),
        }
    }
    Ok(mesh)
}

fn is_keyword(word: &str) -> bool {
    word.starts_with(|letter: char| letter.is_ascii_alphabetic())
}

fn read_elements(file: &mut Scanner, element: Element, nodes: usize, mesh: &mut RawMesh) -> Result<()> {
    for _ in 0..file.count(INT, "elements")? {
        let nodes = (0..nodes).map(|_| file.index(INT, 1, mesh.points.len())).collect::<Result<Vec<_>>>()?;
        file.number(INT, "an element's reference")?;
        mesh.add_element(element, &nodes)?;
    }
    Ok(())
}
