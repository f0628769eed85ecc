//! The input decks of Abaqus and CalculiX: nodes, elements, included files, and placed instances of parts.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::element::Element;
use super::limits;
use super::raw_mesh::{NodeTags, RawMesh};
use super::scanner::{INT, Scalar, Scanner, quoted};
use super::source::Source;
use crate::Result;

/// What the data lines under a keyword hold.
#[derive(Clone, Copy, Default)]
enum Block {
    #[default]
    Other,
    Nodes,
    Elements(Element, usize),
    Translation,
    Rotation,
    /// Data that would make or move nodes or elements.
    Generated,
}

#[derive(Default)]
struct Part {
    mesh: RawMesh,
    tags: NodeTags,
}

#[derive(Default)]
struct Deck {
    /// The first holds what lies outside every part.
    parts: Vec<Part>,
    names: HashMap<String, usize>,
    current: usize,
    instances: Vec<(usize, DAffine3)>,
    block: Block,
    included: usize,
    warnings: Vec<String>,
}

pub(super) fn read(bytes: &[u8], source: Source) -> Result<RawMesh> {
    let mut deck = Deck { parts: vec![Part::default()], ..Deck::default() };
    deck.read_file(bytes, source)?;
    let as_they_lie = if deck.instances.is_empty() { deck.parts.len() } else { 1 };
    let placed = (0..as_they_lie).map(|part| (part, DAffine3::IDENTITY)).chain(deck.instances);
    let placed: Vec<_> = placed.map(|(part, place)| (&deck.parts[part].mesh, place)).collect();
    let mut mesh = RawMesh::assembled(&placed)?;
    mesh.warnings = deck.warnings;
    Ok(mesh)
}

impl Deck {
    fn read_file(&mut self, bytes: &[u8], source: Source) -> Result<()> {
        let mut file = Scanner::new(bytes).with_separator(b',');
        while let Some(mut line) = next_line(&mut file) {
            match line.rest() {
                [b'*', ..] => self.read_keyword(&line, &mut file, source)?,
                _ => self.read_data(&mut line, &mut file)?,
            }
        }
        Ok(())
    }

    fn read_keyword(&mut self, line: &Scanner, file: &mut Scanner, source: Source) -> Result<()> {
        let mut text = String::from_utf8_lossy(&line.rest()[1..]).into_owned();
        while text.trim_end().ends_with(',') && file.clone().finish_line().rest().contains(&b'=') {
            if file.rest().trim_ascii_start().starts_with(b"*") {
                break;
            }
            text += &String::from_utf8_lossy(file.finish_line().rest());
        }
        let option = |key: &str| {
            let mut options = text.split(',').filter_map(|option| option.split_once('='));
            options
                .find(|(name, _)| name.trim().eq_ignore_ascii_case(key))
                .map(|o| o.1.trim().trim_matches('"'))
        };
        let name = |key: &str| option(key).unwrap_or_default().to_ascii_uppercase();
        let keyword: String = text.split(',').next().unwrap_or_default().split_whitespace().collect();
        let keyword = keyword.to_ascii_lowercase();
        self.block = match keyword.as_str() {
            "include" => self.block,
            "node" if ["", "R"].contains(&name("system").as_str()) => Block::Nodes,
            "node" | "ngen" | "nfill" | "ncopy" | "nmap" | "elgen" | "elcopy" | "system" => Block::Generated,
            "element" => self.element_block(&name("type")),
            "part" => {
                self.current = self.parts.len();
                self.parts.push(Part::default());
                self.names.insert(name("name"), self.current);
                Block::Other
            }
            "instance" => {
                let unknown = || line.error(format!("the part {} is not defined", quoted(&name("part"))));
                self.begin_instance(*self.names.get(&name("part")).ok_or_else(unknown)?);
                Block::Translation
            }
            "endpart" | "endinstance" => {
                self.current = 0;
                Block::Other
            }
            _ => Block::Other,
        };
        match option("input").filter(|_| ["include", "node", "element"].contains(&keyword.as_str())) {
            Some(input) => self.include(source.at(&source.path.with_file_name(input)), line),
            None => Ok(()),
        }
    }

    fn element_block(&mut self, name: &str) -> Block {
        element_type(name).map(|(element, nodes)| Block::Elements(element, nodes)).unwrap_or_else(|| {
            self.warnings.push(format!("elements of type {} are left out", quoted(name)));
            Block::Other
        })
    }

    /// An instance of a part that has no mesh brings its own.
    fn begin_instance(&mut self, part: usize) {
        let is_meshed = !self.parts[part].mesh.points.is_empty();
        self.current = self.parts.len();
        self.parts.push(Part::default());
        self.instances.push((if is_meshed { part } else { self.current }, DAffine3::IDENTITY));
    }

    fn include(&mut self, source: Source, line: &Scanner) -> Result<()> {
        self.included += 1;
        if self.included > limits::NESTING {
            return Err(line.error(format!("more than {} files are included", limits::NESTING)));
        }
        let result = source.text().and_then(|bytes| self.read_file(&bytes, source));
        let is_runaway = self.included > limits::NESTING;
        result.map_err(
            |error| if is_runaway { error } else { line.locate(error.within(source.path.display())) },
        )
    }

    fn read_data<'a>(&mut self, line: &mut Scanner<'a>, file: &mut Scanner<'a>) -> Result<()> {
        let Part { mesh, tags } = &mut self.parts[self.current];
        match (self.block, self.instances.last_mut()) {
            (Block::Nodes, _) => {
                let (tag, point) = read_node(line)?;
                tags.define(tag, mesh.add_point(point)?).map_err(|error| line.locate(error))?;
            }
            (Block::Elements(element, count), _) => {
                line.whole(INT, "an element's number")?;
                let nodes = (0..count).map(|_| {
                    if !line.has_word() {
                        *line = next_line(file).ok_or_else(|| file.ends_before("an element's node"))?;
                    }
                    tags.read(line)
                });
                mesh.add_element(element, &nodes.collect::<Result<Vec<_>>>()?)?;
                if line.has_word() {
                    return Err(line.error(format!("an element of this type has only {count} nodes")));
                }
            }
            (Block::Translation, Some((_, place))) => {
                *place = DAffine3::from_translation(line.point(Scalar::F64)?);
                self.block = Block::Rotation;
            }
            (Block::Rotation, Some((_, place))) => *place = read_rotation(line)? * *place,
            (Block::Generated, _) => {
                return Err(line.error("generated or mapped nodes and elements are not read; write them out"));
            }
            _ => {}
        }
        Ok(())
    }
}

/// The next line that is no comment.
fn next_line<'a>(file: &mut Scanner<'a>) -> Option<Scanner<'a>> {
    std::iter::from_fn(|| file.line()).find(|line| !line.rest().starts_with(b"**"))
}

/// A coordinate that is left empty, or left out, is zero.
fn read_node(line: &mut Scanner) -> Result<(usize, DVec3)> {
    let text = line.rest();
    let tag = line.whole(INT, "a node's number")?;
    let mut fields = text.split(|&byte| byte == b',').skip(1);
    let mut point = DVec3::ZERO;
    for axis in 0..3 {
        if fields.next().map_or(line.has_word(), |field| !field.trim_ascii().is_empty()) {
            point[axis] = line.coordinate(Scalar::F64)?;
        }
    }
    Ok((tag, point))
}

/// Two points on an axis, and an angle in degrees.
fn read_rotation(line: &mut Scanner) -> Result<DAffine3> {
    let from = line.point(Scalar::F64)?;
    let to = line.point(Scalar::F64)?;
    let angle = line.coordinate(Scalar::F64)?.to_radians();
    let axis = (to - from).try_normalize().ok_or_else(|| line.error("the axis of rotation has no length"))?;
    let turn = DAffine3::from_axis_angle(axis, angle);
    Ok(DAffine3::from_translation(from) * turn * DAffine3::from_translation(-from))
}

/// The shape and the number of nodes in a name such as C3D10H, CPS4R or S8R.
fn element_type(name: &str) -> Option<(Element, usize)> {
    let (family, size) =
        name.split_once("3D").or_else(|| Some(name.split_at(name.find(char::is_numeric)?)))?;
    let nodes = size.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()?;
    let is_solid = name.contains("C3D") || ["SC", "CSS", "COH", "GK"].contains(&family);
    let is_face = ["S", "DS", "STRI", "R", "M", "SFM", "CPS", "CPE", "CAX"].contains(&family);
    let element = match nodes {
        4 | 10 if is_solid => Element::Tetrahedron,
        5 | 13 if is_solid => Element::Pyramid,
        6 | 15 if is_solid => Element::Wedge,
        8 | 20 | 27 if is_solid => Element::Hexahedron,
        3 | 6 if is_face => Element::Triangle,
        4 | 8 | 9 if is_face => Element::Quadrilateral,
        _ => return None,
    };
    Some((element, nodes))
}
