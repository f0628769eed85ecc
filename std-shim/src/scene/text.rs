//! From a file's bytes to the text that is parsed, and the cures for TOML's syntax errors.

use std::path::Path;

use super::place::Place;
use crate::{Error, Result, formats};

/// The largest scene, in bytes.
const LARGEST: u64 = 16 << 20;

pub(super) fn read(path: &Path) -> Result<String> {
    if path.metadata().is_ok_and(|file| file.len() > LARGEST) {
        let limit = LARGEST >> 20;
        return Err(Error::bad_input(format!(
            "a scene may have {limit} MiB; put large shapes in mesh files"
        )));
    }
    String::from_utf8(formats::load_text(path)?).map_err(|error| {
        let sound = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = 1 + sound.iter().filter(|&&byte| byte == b'\n').count();
        Error::bad_input(format!("line {line} is not Unicode text; save the file as UTF-8"))
    })
}

/// Without a byte-order mark, and with one kind of line end.
pub(super) fn normalised(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

pub(super) fn syntax_error(start: &Place, error: &toml::de::Error) -> Error {
    let place = start.at(error.span().unwrap_or_default());
    let line = start.source.text.lines().nth(place.line() - 1).unwrap_or_default();
    place.error(format!("this is not valid TOML: {}", error.message().trim()), cure(line, error.message()))
}

fn cure(line: &str, message: &str) -> String {
    let line = line.split('#').next().unwrap_or_default().trim();
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let numeric = value.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
    match () {
        () if line.contains(['“', '”', '‘', '’']) => "use straight quotes",
        () if line.contains(['\u{a0}', '−']) => "retype the spaces and minus signs of this line",
        () if message.contains("duplicate") && line.starts_with('[') => {
            "a table that repeats takes double brackets, such as [[body]]"
        }
        () if message.contains("duplicate") => "keep one of the two",
        () if line.contains('\\') => "write / in a path, or put it between single quotes",
        () if numeric && value.contains(',') => "write decimals with a point, and a vector in brackets",
        () if numeric && value.contains('/') && !value.contains(char::is_alphabetic) => {
            "write the fraction as a decimal number"
        }
        () if numeric && value.ends_with(|c: char| c.is_alphabetic() || "%°23".contains(c)) => {
            return format!("a number with a unit goes in quotes: \"{value}\"");
        }
        () => "",
    }
    .to_owned()
}
