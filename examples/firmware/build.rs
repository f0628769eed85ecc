//! Gives the linker the board's memory map.

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    let board = match env::var("TARGET").unwrap().as_str() {
        "thumbv7em-none-eabihf" => "cortex-m4f",
        "thumbv6m-none-eabi" => "cortex-m0",
        "riscv32imac-unknown-none-elf" => "riscv32",
        other => panic!("there is no memory map for {other}: add one to memory/"),
    };
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    fs::copy(format!("memory/{board}.x"), out.join("memory.x")).unwrap();
    println!("cargo:rerun-if-changed=memory");
    println!("cargo:rustc-link-search={}", out.display());
    if board == "riscv32" {
        println!("cargo:rustc-link-arg=-Tmemory.x");
    }
    println!("cargo:rustc-link-arg=-Tlink.x");
    println!("cargo:rustc-link-arg=-Tdefmt.x");
    println!("cargo:rustc-link-arg=-Tstack.x");
    // A chip has nothing to catch a stack that runs into the arena, so the linker keeps room for it.
    let stack = "ASSERT(_stack_start - __sheap >= 2K, \"the arena leaves under 2 KB of RAM for the stack\");";
    fs::write(out.join("stack.x"), stack).unwrap();
}
