//! Lists the manual's pages for `manual.rs`.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR").unwrap()).join("..");
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut modules = String::new();
    for page in pages.chain([root.join("README.md")]).filter(|path| path.extension() == Some("md".as_ref())) {
        let name = page.file_stem().unwrap().to_string_lossy().to_lowercase().replace('-', "_");
        writeln!(modules, "#[doc = include_str!({page:?})] mod {name} {{}}").unwrap();
    }
    fs::write(Path::new(&env::var("OUT_DIR").unwrap()).join("pages.rs"), modules).unwrap();
    println!("cargo:rerun-if-changed=../docs");
}
