//! Loading a file's bytes, with text brought to UTF-8 without a byte-order mark.

use std::path::Path;
use std::{fs, io};

use super::limits;
use crate::{Error, Result};

/// A file, and where it and those that it refers to are found.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) path: &'a Path,
    /// Names and contents, in place of the disk.
    pub(super) in_memory: Option<&'a [(&'a str, &'a [u8])]>,
}

impl<'a> Source<'a> {
    pub(super) fn on_disk(path: &'a Path) -> Self {
        Self { path, in_memory: None }
    }

    /// Another file of the same store.
    pub(super) fn at(self, path: &'a Path) -> Self {
        Self { path, ..self }
    }

    pub(super) fn exists(self) -> bool {
        self.in_memory.map_or_else(|| self.path.exists(), |files| self.among(files).is_ok())
    }

    pub(super) fn binary(self) -> Result<Vec<u8>> {
        self.in_memory.map_or_else(|| load_binary(self.path), |files| self.among(files).map(<[u8]>::to_vec))
    }

    /// The bytes of a file that may be text in any Unicode encoding.
    pub(super) fn text(self) -> Result<Vec<u8>> {
        decoded(self.binary()?)
    }

    fn among(self, files: &[(&str, &'a [u8])]) -> Result<&'a [u8]> {
        let found = files.iter().find(|(name, _)| Path::new(name) == self.path);
        found.map(|&(_, bytes)| bytes).ok_or_else(no_such_file)
    }
}

fn no_such_file() -> Error {
    Error::bad_input("no such file")
}

/// The bytes of a regular file within the size limit, as they are.
pub(crate) fn load_binary(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => no_such_file(),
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

/// The bytes of a file on the disk, which may be text in any Unicode encoding.
pub(crate) fn load(path: &Path) -> Result<Vec<u8>> {
    Source::on_disk(path).text()
}

/// Text as UTF-8 without a byte-order mark; other bytes as they are.
pub(crate) fn decoded(mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    if let Some(text) = from_utf16(&bytes) {
        bytes = text.into_bytes();
    }
    // The free header of a binary STL file may begin with a byte-order mark too.
    if !bytes.iter().take(84).any(|&byte| byte == 0) {
        let marks = bytes.chunks(3).take_while(|&mark| mark == "\u{feff}".as_bytes()).count();
        bytes.drain(..3 * marks);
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
