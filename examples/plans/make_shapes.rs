//! Writes the meshes that the scenes in this folder name: `cargo run --example make_shapes [FOLDER]`.

mod shapes;

use std::path::PathBuf;

fn main() -> std::io::Result<()> {
    let here = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../examples/plans/meshes");
    let folder = std::env::args_os().nth(1).map_or_else(here, PathBuf::from);
    shapes::write_all(&folder)?;
    println!("wrote {}", folder.canonicalize()?.display());
    Ok(())
}
