//! Gives the linker its scripts.

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    let map = env::var_os("PLIANT_MEMORY").map_or_else(|| PathBuf::from("memory/chip.x"), PathBuf::from);
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    if let Err(error) = fs::copy(&map, out.join("memory.x")) {
        panic!("cannot read the memory map {}: {error}", map.display());
    }
    println!("cargo:rerun-if-env-changed=PLIANT_MEMORY");
    println!("cargo:rerun-if-changed={}", map.display());
    println!("cargo:rerun-if-changed=memory");
    println!("cargo:rustc-link-search={}", out.display());
    println!("cargo:rustc-link-search={}/memory", env::var("CARGO_MANIFEST_DIR").unwrap());
    if env::var("CARGO_CFG_TARGET_ARCH").unwrap() == "riscv32" {
        println!("cargo:rustc-link-arg=-Triscv.x");
    }
    println!("cargo:rustc-link-arg=-Tlink.x");
    println!("cargo:rustc-link-arg=-Tdefmt.x");
    println!("cargo:rustc-link-arg=-Tstack.x");
}
