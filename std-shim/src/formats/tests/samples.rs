//! The unit cube in every format.

use base64::prelude::{BASE64_STANDARD, Engine};
use miniz_oxide::deflate::compress_to_vec_zlib;
use serde_json::{Value, json};

pub(super) const CORNERS: [[u8; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
pub(super) const QUADS: [[usize; 4]; 6] =
    [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]];
pub(super) const TETRAHEDRA: [[usize; 4]; 5] =
    [[0, 1, 3, 4], [1, 2, 3, 6], [1, 4, 5, 6], [3, 4, 6, 7], [1, 3, 6, 4]];

pub(super) fn triangles() -> Vec<[usize; 3]> {
    QUADS.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect()
}

/// A line for each corner, with `#` standing for its number from `first` and `@` for its place.
pub(super) fn corners(pattern: &str, first: usize) -> String {
    rows(pattern, &CORNERS.map(|corner| corner.map(usize::from)), first, 0)
}

/// A line for each row, with `#` standing for its number from `first` and `@` for its entries plus `base`.
pub(super) fn rows<const N: usize>(pattern: &str, rows: &[[usize; N]], first: usize, base: usize) -> String {
    let separator = if pattern.contains(',') { ", " } else { " " };
    let line = |(row, number): (&[usize; N], usize)| {
        let entries = row.map(|entry| (entry + base).to_string()).join(separator);
        pattern.replace('#', &number.to_string()).replace('@', &entries) + "\n"
    };
    rows.iter().zip(first..).map(line).collect()
}

pub(super) fn texts() -> Vec<(&'static str, String)> {
    let (plain, numbered) = (corners("@", 0), corners("# @", 1));
    let facet = |triangle: &[usize; 3]| {
        let vertices = rows("vertex @", &triangle.map(|corner| CORNERS[corner].map(usize::from)), 0, 0);
        format!("facet normal -1.#IND 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    };
    let quads = rows("4 @", &QUADS, 0, 0);
    let vtk = format!(
        "# vtk DataFile Version 5.1\ncube\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 8 float\n{plain}"
    );
    let msh =
        |version: &str| format!("$MeshFormat\n{version} 0 8\n$EndMeshFormat\n$Comments\nhi\n$EndComments\n");
    let (low, high) = plain.split_at(plain.len() / 2);
    vec![
        ("obj", corners("v @", 0) + &rows("f @", &QUADS, 0, 1)),
        ("stl", format!("solid cube\n{}endsolid cube\n", triangles().iter().map(facet).collect::<String>())),
        ("off", format!("OFF\n8 6 0\n{plain}{quads}")),
        ("ply", format!("{}{plain}{quads}", ply_header("ascii"))),
        (
            "msh",
            format!(
                "$NOD\n8\n{numbered}$ENDNOD\n$ELM\n5\n{}$ENDELM\n",
                rows("# 4 1 1 4 @", &TETRAHEDRA, 1, 1)
            ),
        ),
        (
            "msh",
            format!(
                "{}$Nodes\n8\n{numbered}$EndNodes\n$Elements\n3\n1 15 0 1\n2 6 2 0 1 1 2 3 5 6 7\n3 6 2 0 1 1 3 4 5 7 8\n$EndElements\n",
                msh("2.2")
            ),
        ),
        // Several blocks, and sparse tags.
        (
            "msh",
            format!(
                "{}$Nodes\n2 8 10 900\n2 1 0 4\n10\n20\n30\n40\n{low}3 1 0 4\n900\n600\n700\n800\n{high}$EndNodes\n\
             $Elements\n2 2 5 9\n2 1 2 1\n5 10 20 30\n3 1 5 1\n9 10 20 30 40 900 600 700 800\n$EndElements\n",
                msh("4.1")
            ),
        ),
        (
            "vtk",
            format!("{vtk}CELLS 3 18\n5 0 1 2 3 6\n5 0 4 5 1 6\n5 0 3 7 4 6\nCELL_TYPES 3\n14\n14\n14\n"),
        ),
        (
            "vtk",
            format!(
                "{vtk}CELLS 2 8\nOFFSETS vtktypeint64\n0 8\nCONNECTIVITY vtktypeint64\n0 1 3 2 4 5 7 6\nCELL_TYPES 1\n11\n"
            ),
        ),
        ("vtk", vtk.replace("UNSTRUCTURED_GRID", "POLYDATA") + "POLYGONS 6 30\n" + &quads),
        (
            "mesh",
            format!(
                "MeshVersionFormatted 2\nDimension\n3\nVertices\n8\n{}Corners\n1\n1\nTetrahedra\n5\n{}End\n",
                corners("@ 0", 0),
                rows("@ 0", &TETRAHEDRA, 0, 1)
            ),
        ),
        (
            "inp",
            format!(
                "** cube\n*Node\n{}*Element, type=C3D8R\n1, 1, 2, 3, 4,\n5, 6, 7, 8\n*Node Print\nU\n",
                corners("#, @", 1)
            ),
        ),
    ]
}

fn ply_header(format: &str) -> String {
    format!(
        "ply\nformat {format} 1.0\nelement vertex 8\nproperty float x\nproperty float y\nproperty float z\n\
         element face 6\nproperty list uchar int vertex_indices\nend_header\n"
    )
}

fn coordinates(to_bytes: fn(f32) -> [u8; 4]) -> Vec<u8> {
    CORNERS.as_flattened().iter().flat_map(|&x| to_bytes(x.into())).collect()
}

pub(super) fn words(values: &[i32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// A VTU file of one hexahedron, whose arrays `store` turns into attributes and content.
fn vtu(attributes: &str, mut store: impl FnMut(Vec<u8>) -> String) -> String {
    let points = store(coordinates(f32::to_le_bytes));
    let arrays = [("connectivity", &[0, 1, 2, 3, 4, 5, 6, 7][..]), ("offsets", &[8]), ("types", &[12])].map(
        |(name, values)| {
            format!("<DataArray type='Int32' Name='{name}' {}</DataArray>\n", store(words(values)))
        },
    );
    format!(
        "<VTKFile type='UnstructuredGrid' {attributes}><UnstructuredGrid>\n<Piece NumberOfPoints='8' NumberOfCells='1'>\n\
         <Points><DataArray type='Float32' {points}</DataArray></Points>\n<Cells>{}</Cells></Piece></UnstructuredGrid>",
        arrays.concat()
    )
}

pub(super) fn deflated_vtu() -> String {
    let store = |bytes: Vec<u8>| {
        let packed = compress_to_vec_zlib(&bytes, 6);
        let header = words(&[1, 32768, bytes.len() as i32, packed.len() as i32]);
        format!("format='binary'>{}{}", BASE64_STANDARD.encode(header), BASE64_STANDARD.encode(packed))
    };
    vtu("compressor='vtkZLibDataCompressor'", store) + "</VTKFile>"
}

fn appended_vtu(encoding: &str, encode: fn(Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut data = Vec::new();
    let xml = vtu("", |bytes| {
        let offset = data.len();
        data.extend(encode([words(&[bytes.len() as i32]), bytes].concat()));
        format!("format='appended' offset='{offset}'>")
    });
    [format!("{xml}<AppendedData encoding='{encoding}'>_").as_bytes(), &data, b"</AppendedData></VTKFile>"]
        .concat()
}

pub(super) fn gltf() -> (Value, Vec<u8>) {
    let mut buffer = coordinates(f32::to_le_bytes);
    buffer.extend(triangles().as_flattened().iter().map(|&corner| corner as u8));
    let json = json!({
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 8},
            {"bufferView": 0, "byteOffset": 96, "componentType": 5121, "count": 36},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 132}],
        "buffers": [{}],
    });
    (json, buffer)
}

pub(super) fn glb((json, buffer): (Value, Vec<u8>)) -> Vec<u8> {
    let chunk = |name: &[u8], data: &[u8]| [&words(&[data.len() as i32]), name, data].concat();
    [b"glTF".to_vec(), words(&[2, 0]), chunk(b"JSON", json.to_string().as_bytes()), chunk(b"BIN\0", &buffer)]
        .concat()
}

/// A model of `size`, under one transform with the attributes of `frame`, whose child is node `child`.
pub(super) fn vox(size: [i32; 3], voxels: &[[u8; 4]], frame: &[&str], child: i32) -> Vec<u8> {
    let chunk = |name: &[u8], data: Vec<u8>| [name, &words(&[data.len() as i32, 0]), &data].concat();
    let mut transform = words(&[0, 0, child, -1, -1, 1, frame.len() as i32 / 2]);
    frame.iter().for_each(|text| transform.extend([&words(&[text.len() as i32]), text.as_bytes()].concat()));
    let chunks = [
        chunk(b"SIZE", words(&size)),
        chunk(b"XYZI", [&words(&[voxels.len() as i32]), voxels.as_flattened()].concat()),
        chunk(b"nTRN", transform),
        chunk(b"nGRP", words(&[1, 0, 1, 2])),
        chunk(b"nSHP", words(&[2, 0, 1, 0, 0])),
    ]
    .concat();
    [&b"VOX \x96\0\0\0MAIN"[..], &words(&[0, chunks.len() as i32]), &chunks].concat()
}

pub(super) fn binary_stl() -> Vec<u8> {
    let points = coordinates(f32::to_le_bytes);
    let mut bytes = [format!("{:80}", "solid but binary").into_bytes(), words(&[12])].concat();
    for [a, b, c] in triangles().iter().map(|triangle| triangle.map(|corner| &points[12 * corner..][..12])) {
        bytes.extend([&[0; 12], a, b, c, &[0; 2]].concat());
    }
    bytes
}

pub(super) fn binaries() -> Vec<(&'static str, Vec<u8>)> {
    let big =
        |values: &[usize]| values.iter().flat_map(|&value| (value as i32).to_be_bytes()).collect::<Vec<_>>();
    let faces = QUADS.iter().flat_map(|quad| [vec![4], big(quad)].concat()).collect();
    let points = coordinates(f32::to_be_bytes);
    let doubles = |corner: &[u8; 3]| corner.iter().flat_map(|&x| f64::from(x).to_le_bytes()).collect();
    let nodes: Vec<_> =
        CORNERS.iter().zip(1..).flat_map(|(c, tag)| [words(&[tag]), doubles(c)].concat()).collect();
    let msh = [
        &b"$MeshFormat\n2.2 1 8\n\x01\0\0\0\n$EndMeshFormat\n$Nodes\n8\n"[..],
        &nodes,
        b"\n$EndNodes\n$Elements\n1\n",
        &words(&[5, 1, 0, 1, 1, 2, 3, 4, 5, 6, 7, 8]),
        b"\n$EndElements\n",
    ];
    let vtk = [
        &b"# vtk DataFile Version 3.0\n\nBINARY\nDATASET UNSTRUCTURED_GRID\nPOINTS 8 float\n"[..],
        &points,
        b"\nMETADATA\nINFORMATION 0\n\nCELLS 1 9\n",
        &big(&[8, 0, 1, 2, 3, 4, 5, 6, 7]),
        b"\nCELL_TYPES 1\n",
        &big(&[12]),
    ];
    let (mut embedded, buffer) = gltf();
    embedded["buffers"][0]["uri"] = format!("data:;base64,{}", BASE64_STANDARD.encode(buffer)).into();
    vec![
        ("stl", binary_stl()),
        ("ply", [ply_header("binary_big_endian").into_bytes(), points.clone(), faces].concat()),
        ("msh", msh.concat()),
        ("vtk", vtk.concat()),
        ("vtu", deflated_vtu().into_bytes()),
        ("vtu", appended_vtu("raw", |bytes| bytes)),
        ("vtu", appended_vtu("base64", |bytes| BASE64_STANDARD.encode(bytes).into_bytes())),
        ("gltf", embedded.to_string().into_bytes()),
        ("glb", glb(gltf())),
        ("vox", vox([1; 3], &[[0, 0, 0, 1]], &["_t", "0 -1 0", "_r", "4"], 1)),
    ]
}

pub(super) fn all() -> Vec<(&'static str, Vec<u8>)> {
    texts().into_iter().map(|(extension, text)| (extension, text.into_bytes())).chain(binaries()).collect()
}
