//! Loading a file's bytes, with text brought to UTF-8 without a byte-order mark.

use std::path::Path;
use std::{fs, io};

use super::limits;
use crate::{Error, Result};

/// The bytes of a regular file within the size limit, as they are.
pub(crate) fn load_binary(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Error::bad_input("no such file"),
        _ => Error::bad_input(format!("cannot be read: {error}")),
    };
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(Error::bad_input("this is a folder or a device, not a file"));
    }
    if metadata.len() > limits::FILE_BYTES {
        let (size, limit) = (metadata.len() >> 20, limits::FILE_BYTES >> 20);
        return Err(Error::bad_input(format!(
            "{size} MiB are more than the limit of {limit} MiB; export a coarser mesh"
        )));
    }
    fs::read(path).map_err(unreadable)
}

/// The bytes of a mesh file, which may be text in any Unicode encoding.
pub(crate) fn load(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = load_binary(path)?;
    if let Some(text) = from_utf16(&bytes) {
        bytes = text.into_bytes();
    }
    // The free header of a binary STL file may begin with a byte-order mark too.
    while bytes.starts_with("\u{feff}".as_bytes()) && !bytes.iter().take(84).any(|&byte| byte == 0) {
        bytes.drain(..3);
    }
    if bytes.trim_ascii().is_empty() {
        return Err(Error::bad_input("the file is empty"));
    }
    if bytes.starts_with(b"version https://git-lfs") {
        return Err(Error::bad_input("this is a Git LFS pointer; fetch the mesh with `git lfs pull`"));
    }
    Ok(bytes)
}

fn from_utf16(bytes: &[u8]) -> Option<String> {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => u16::from_be_bytes,
        _ => return None,
    };
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|letter| letter.ok().filter(|&letter| letter != '\0')).collect()
}
