//! `bake --out FILE.h`: a model as an aligned C array. `core/c/firmware` reads the macros.

use std::io::{self, Write};
use std::path::Path;

use pliant::{Baked, Result, write_atomically};

const BYTES_IN_A_LINE: usize = 16;

/// Whether the name ends in `.h`.
pub fn is_header(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("h"))
}

/// If that fails, a file that was there stays whole.
pub fn write(model: &Baked, path: &Path) -> Result<()> {
    write_atomically(path, |out| print(model, &identifier(path), out))
}

/// The ASCII words of a file's stem, joined by underscores. It starts with a letter. No other part of the name
/// reaches the header, and every use adds a suffix, so it is never a keyword.
fn identifier(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let mut words: Vec<_> =
        stem.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if !words.first().is_some_and(|word| word.starts_with(char::is_alphabetic)) {
        words.insert(0, "baked");
    }
    words.join("_")
}

fn print(model: &Baked, name: &str, out: &mut dyn Write) -> io::Result<()> {
    let (header, prefix) = (model.header(), name.to_ascii_uppercase());
    write!(
        out,
        "\
// A Pliant model, written by `pliant bake`. Include it in one source file, and give it to `pliant_world_load`.
#ifndef {prefix}_MODEL_H
#define {prefix}_MODEL_H

// The bytes of the model, and of the arena that holds its state.
#define {prefix}_MODEL_SIZE {size}
#define {prefix}_ARENA_SIZE {arena}
// What the library must be built with: a `PliantNumber`, the dimension, and the set of kinds.
#define {prefix}_NUMBER {number}
#define {prefix}_DIMENSION {dimension}
#define {prefix}_KINDS {kinds:#010x}u

// Where constants are copied to RAM, as on a Teensy 4, define this as PROGMEM to keep the model in flash.
#ifndef PLIANT_IN_FLASH
#define PLIANT_IN_FLASH
#endif

#if defined(__GNUC__)
__attribute__((aligned(16)))
#elif defined(_MSC_VER)
__declspec(align(16))
#elif defined(__cplusplus)
alignas(16)
#else
_Alignas(16)
#endif
static const unsigned char {name}_model[{prefix}_MODEL_SIZE] PLIANT_IN_FLASH = {{
",
        size = model.bytes().len(),
        arena = header.arena_size(),
        number = header.number() as u32,
        dimension = header.dimension(),
        kinds = header.kinds(),
    )?;
    for line in model.bytes().chunks(BYTES_IN_A_LINE) {
        write!(out, "   ")?;
        line.iter().try_for_each(|byte| write!(out, " {byte:#04x},"))?;
        writeln!(out)?;
    }
    writeln!(out, "}};\n\n#endif")
}
