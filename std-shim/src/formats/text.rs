//! Turns a file's bytes into text. Scenes, meshes and tables all come through here.

use crate::{Error, Result};

/// The contents of a text file.
pub(crate) struct Text {
    pub(crate) content: String,
    /// Whether some bytes were invalid, as those of a Windows code page are. Each became U+FFFD, and a reader
    /// must refuse one wherever it could change the meaning.
    pub(crate) has_invalid_bytes: bool,
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark. `cure` ends the message for a file that is not text.
pub(crate) fn decode(bytes: &[u8], cure: &str) -> Result<Text> {
    let (content, _, has_invalid_bytes) = encoding_rs::UTF_8.decode(bytes);
    let content = content.trim_start_matches('\u{feff}');
    if content.trim_end_matches('\0').contains('\0') {
        return Err(Error::bad_input(format!(
            "the file holds zero bytes, so it is not text in UTF-8, or in UTF-16 with a byte-order mark; {cure}"
        )));
    }
    if content.trim_ascii().is_empty() {
        return Err(Error::bad_input("the file is empty"));
    }
    if content.starts_with("version https://git-lfs") {
        return Err(Error::bad_input("this is a Git LFS pointer; fetch the file with `git lfs pull`"));
    }
    Ok(Text { content: content.to_owned(), has_invalid_bytes })
}
