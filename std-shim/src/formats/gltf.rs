//! glTF 2 and GLB: the triangles of the default scene, placed by their nodes, with no skin or morph applied.

use std::collections::hash_map::{Entry, HashMap};

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::{DAffine3, DMat4, DQuat, DVec3};
use serde_json::Value;

use super::limits;
use super::raw_mesh::RawMesh;
use super::scanner::{Encoding, Scalar, Scanner, check_coordinate, quoted, vertex_index};
use super::source::Source;
use crate::{Error, Result};

const WORD: Scalar = Scalar::Unsigned(4);

struct Asset {
    json: Value,
    buffers: Vec<Vec<u8>>,
    /// How many more numbers may be read. Accessors can be shared, and so swell a small file.
    allowance: usize,
}

pub(super) fn read(bytes: &[u8], source: Source) -> Result<RawMesh> {
    let (text, chunk) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, &[][..]) };
    let json: Value = serde_json::from_slice(text).map_err(|error| {
        Error::bad_input(format!("the JSON is broken, or the file is truncated: {error}"))
    })?;
    let mut required = list(&json["extensionsRequired"]).iter().filter_map(Value::as_str);
    if let Some(name) = required.find(|name| name.contains("compression") || name.contains("instancing")) {
        return Err(Error::bad_input(format!("{} is not read; export without it", quoted(name))));
    }
    let buffers = load_buffers(&json, chunk, source)?;
    let allowance = limits::inflated_numbers(buffers.iter().map(Vec::len).sum());
    let mut asset = Asset { json, buffers, allowance };
    let instances = asset.instances()?;
    let meshes = (0..list(&asset.json["meshes"]).len())
        .map(|mesh| asset.read_mesh(mesh).map_err(|error| error.within(format_args!("mesh {mesh}"))));
    let meshes = meshes.collect::<Result<Vec<_>>>()?;
    RawMesh::assembled(&instances.into_iter().map(|(mesh, place)| (&meshes[mesh], place)).collect::<Vec<_>>())
}

/// The JSON chunk and the binary one.
fn split_glb(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    let mut file = Scanner::new(bytes).with_encoding(Encoding::LittleEndian);
    file.take(4, "the signature")?;
    let version = file.whole(WORD, "the version")?;
    if version != 2 {
        return Err(file.error(format!("this is glTF {version}, and only glTF 2 is read; export it again")));
    }
    file.take(4, "the length")?;
    let mut chunk = || {
        if file.rest().is_empty() {
            return Ok(&[][..]);
        }
        let length = file.count(WORD, "bytes")?;
        file.take(4, "a chunk's type")?;
        file.take(length, "a chunk")
    };
    Ok((chunk()?, chunk()?))
}

fn load_buffers(json: &Value, chunk: &[u8], source: Source) -> Result<Vec<Vec<u8>>> {
    let mut total = 0;
    let load = |(place, buffer): (usize, &Value)| {
        let bytes = match buffer["uri"].as_str().map(|uri| (uri, uri.split_once(";base64,"))) {
            None => {
                if place == 0 {
                    chunk.to_vec()
                } else {
                    Vec::new()
                }
            }
            Some((_, Some((_, data)))) => BASE64_STANDARD
                .decode(data)
                .map_err(|_| Error::bad_input(format!("the base64 of buffer {place} is broken")))?,
            Some((uri, None)) => {
                let beside = source.path.parent().unwrap_or(source.path).join(percent_decoded(uri));
                source.at(&beside).binary().map_err(|error| error.within(beside.display()))?
            }
        };
        total = limits::at_most(total + bytes.len(), limits::FILE_BYTES as usize, "bytes of buffers")?;
        Ok(bytes)
    };
    list(&json["buffers"]).iter().enumerate().map(load).collect()
}

fn percent_decoded(uri: &str) -> String {
    let mut pieces = uri.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece.bytes().skip(2))),
            None => bytes.extend(format!("%{piece}").bytes()),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn whole(value: &Value) -> Option<usize> {
    value.as_f64().map(|number| number as u32 as usize)
}

fn numbers<const N: usize>(node: &Value, key: &str) -> Result<Option<[f64; N]>> {
    if node[key].is_null() {
        return Ok(None);
    }
    let numbers: Option<Vec<f64>> = list(&node[key]).iter().map(Value::as_f64).collect();
    let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
    numbers.map(Some).ok_or_else(|| Error::bad_input(format!("`{key}` must be {N} numbers")))
}

fn local_transform(node: &Value) -> Result<DAffine3> {
    if let Some(matrix) = numbers(node, "matrix")? {
        return Ok(DAffine3::from_mat4(DMat4::from_cols_array(&matrix)));
    }
    Ok(DAffine3::from_scale_rotation_translation(
        numbers(node, "scale")?.map_or(DVec3::ONE, DVec3::from),
        numbers(node, "rotation")?.map_or(DQuat::IDENTITY, |turn| DQuat::from_array(turn).normalize()),
        numbers(node, "translation")?.map_or(DVec3::ZERO, DVec3::from),
    ))
}

impl Asset {
    /// The place in the top-level list `kind` that `reference` names.
    fn index(&self, kind: &str, reference: &Value) -> Result<usize> {
        let index = whole(reference).filter(|&index| index < list(&self.json[kind]).len());
        index.ok_or_else(|| {
            Error::bad_input(format!("`{kind}` has no entry {}", quoted(&reference.to_string())))
        })
    }

    fn entry(&self, kind: &str, reference: &Value) -> Result<&Value> {
        Ok(&self.json[kind][self.index(kind, reference)?])
    }

    /// Each mesh that the scene shows, with its place. Without a scene, every mesh as it lies.
    fn instances(&self) -> Result<Vec<(usize, DAffine3)>> {
        let scene = &self.json["scenes"][whole(&self.json["scene"]).unwrap_or(0)];
        if scene.is_null() {
            return Ok((0..list(&self.json["meshes"]).len())
                .map(|mesh| (mesh, DAffine3::IDENTITY))
                .collect());
        }
        let mut is_placed = vec![false; list(&self.json["nodes"]).len()];
        let mut waiting: Vec<_> =
            list(&scene["nodes"]).iter().rev().map(|n| (n, DAffine3::IDENTITY)).collect();
        let mut instances = Vec::new();
        while let Some((reference, parent)) = waiting.pop() {
            let index = self.index("nodes", reference)?;
            if std::mem::replace(&mut is_placed[index], true) {
                return Err(Error::bad_input(format!(
                    "node {index} has two parents, or is its own ancestor"
                )));
            }
            let node = &self.json["nodes"][index];
            let place =
                parent * local_transform(node).map_err(|error| error.within(format_args!("node {index}")))?;
            if !node["mesh"].is_null() {
                instances.push((self.index("meshes", &node["mesh"])?, place));
            }
            waiting.extend(list(&node["children"]).iter().rev().map(|child| (child, place)));
        }
        Ok(instances)
    }

    fn read_mesh(&mut self, index: usize) -> Result<RawMesh> {
        let mut mesh = RawMesh::default();
        let mut vertex_lists = HashMap::new();
        for primitive in list(&self.json["meshes"][index]["primitives"]) {
            let mode = whole(&primitive["mode"]).unwrap_or(4);
            let positions = &primitive["attributes"]["POSITION"];
            if mode < 4 || positions.is_null() {
                continue;
            }
            let before = mesh.points.len();
            // Primitives that differ only in their material often share their vertices.
            let (first, count) = match vertex_lists.entry(whole(positions)) {
                Entry::Occupied(list) => *list.get(),
                Entry::Vacant(list) => *list.insert((before as u32, self.read_points(positions, &mut mesh)?)),
            };
            let corners = self.read_corners(&primitive["indices"], first, count)?;
            let numbers = 3 * (mesh.points.len() - before) + corners.len();
            self.allowance = self.allowance.checked_sub(numbers).ok_or_else(|| {
                Error::bad_input("its primitives repeat the same data too often; export them joined")
            })?;
            match mode {
                4 => corners.chunks(3).try_for_each(|triangle| mesh.add_face(triangle))?,
                5 => mesh.add_strip(&corners)?,
                _ => corners.windows(2).skip(1).try_for_each(|e| mesh.add_face(&[corners[0], e[0], e[1]]))?,
            }
        }
        Ok(mesh)
    }

    /// Returns how many were added.
    fn read_points(&self, positions: &Value, mesh: &mut RawMesh) -> Result<usize> {
        let coordinates = self.read_accessor(positions, 3)?;
        for point in coordinates.as_chunks::<3>().0 {
            let [x, y, z] = point.map(check_coordinate);
            mesh.add_point(DVec3::new(x?, y?, z?))?;
        }
        Ok(coordinates.len() / 3)
    }

    fn read_corners(&self, indices: &Value, first: u32, count: usize) -> Result<Vec<u32>> {
        if indices.is_null() {
            return Ok((first..first + count as u32).collect());
        }
        let numbers = self.read_accessor(indices, 1)?;
        numbers.iter().map(|&number| Ok(first + vertex_index(number as usize, 0, count)?)).collect()
    }

    fn read_accessor(&self, reference: &Value, components: usize) -> Result<Vec<f64>> {
        let accessor = self.entry("accessors", reference)?;
        let fault = |cause: &str| Error::bad_input(format!("accessor {reference} {cause}"));
        if !accessor["sparse"].is_null() {
            return Err(fault("is sparse; export without sparse accessors"));
        }
        let (scalar, largest) = match whole(&accessor["componentType"]) {
            Some(5120) => (Scalar::Signed(1), 127.0),
            Some(5121) => (Scalar::Unsigned(1), 255.0),
            Some(5122) => (Scalar::Signed(2), 32767.0),
            Some(5123) => (Scalar::Unsigned(2), 65535.0),
            Some(5125) => (WORD, 1.0),
            Some(5126) => (Scalar::F32, 1.0),
            _ => return Err(fault("has an unknown `componentType`")),
        };
        let unit = if accessor["normalized"] == true { largest } else { 1.0 };
        let view = self.entry("bufferViews", &accessor["bufferView"])?;
        let [view_start, view_length, start, count] =
            [&view["byteOffset"], &view["byteLength"], &accessor["byteOffset"], &accessor["count"]]
                .map(|value| whole(value).unwrap_or(0));
        let width = components * scalar.width();
        let stride = whole(&view["byteStride"]).unwrap_or(0).max(width);
        let buffer = &self.buffers[self.index("buffers", &view["buffer"])?];
        let bytes =
            buffer.get(view_start..).and_then(|rest| rest.get(start..view_length)).unwrap_or_default();
        if count > (bytes.len() + stride - width) / stride {
            return Err(fault(&format!(
                "claims {count} entries, more than its buffer holds; it is truncated"
            )));
        }
        let numbers = bytes.chunks(stride).take(count).flat_map(|item| item[..width].chunks(scalar.width()));
        Ok(numbers.map(|number| scalar.decode(number, Encoding::LittleEndian) / unit).collect())
    }
}
