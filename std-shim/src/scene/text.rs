//! From a file's bytes to the text that is parsed, and the cures for TOML's syntax errors.

use std::path::Path;

use super::place::Place;
use crate::{Error, Result, formats};

/// The largest scene, in bytes.
const LARGEST: u64 = 16 << 20;
/// The most tables of all kinds together. Parsing takes kilobytes for each.
const MAX_TABLES: usize = 40_000;

pub(super) fn read(path: &Path) -> Result<String> {
    if let Ok(file) = path.metadata()
        && file.len() > LARGEST
    {
        let size = crate::numerals::bytes(file.len() as usize);
        let limit = LARGEST >> 20;
        return Err(Error::bad_input(format!(
            "the file has {size}, and a scene may have {limit} MiB; put large shapes in mesh files"
        )));
    }
    let text = formats::decode(&formats::load_binary(path)?, "save it as UTF-8")?;
    if text.has_invalid_bytes {
        let line =
            1 + text.content.lines().take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER)).count();
        return Err(Error::bad_input(format!("line {line} is not Unicode text; save the file as UTF-8")));
    }
    Ok(text.content)
}

/// Drops a byte-order mark, and turns every line end into a line feed.
pub(super) fn normalised(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

/// Refuses what would take much memory even to parse.
pub(super) fn check_tables(start: &Place) -> Result<()> {
    let text = &start.source.text;
    let opens =
        |(at, sign): &(usize, &str)| *sign == "{" || text[at + 1..].trim_start_matches(' ').starts_with("[[");
    match text.match_indices(['{', '\n']).filter(opens).nth(MAX_TABLES) {
        Some((at, _)) => Err(start.at(at + 1..at + 1).error(
            format!("the scene has too many tables; the limit is {MAX_TABLES}"),
            "split it into several",
        )),
        None => Ok(()),
    }
}

pub(super) fn syntax_error(start: &Place, error: &toml::de::Error) -> Error {
    let place = start.at(error.span().unwrap_or_default());
    let line = start.source.text.lines().nth(place.line() - 1).unwrap_or_default();
    place.error(format!("this is not valid TOML: {}", error.message().trim()), cure(line, error.message()))
}

/// The likeliest slip on a line that TOML refuses with `message`.
fn cure(line: &str, message: &str) -> &'static str {
    let line = line.split('#').next().unwrap_or_default().trim();
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let digits = value.trim_start_matches('-');
    let numeric = digits.starts_with(|c: char| c.is_ascii_digit());
    let repeated = message.contains("duplicate");
    let slips = [
        (line.contains(['“', '”', '‘', '’']), "use straight quotes"),
        (line.contains(['\u{a0}', '−']), "this line has a no-break space or a typographic minus; retype it"),
        (line.starts_with("```"), "remove the fence of the code block"),
        (repeated && line.starts_with('['), "a table that repeats takes double brackets, such as [[body]]"),
        (repeated, "keep one of the two"),
        (line.contains('\\'), "write / in a path, or put it between single quotes"),
        (numeric && value.contains(','), "write decimals with a point, and a vector in brackets"),
        (digits.starts_with('.') || numeric && value.ends_with('.'), "put a digit on each side of the point"),
        (
            numeric && value.contains(char::is_alphabetic),
            "a number with a unit goes in quotes, as in \"5 mm\"",
        ),
        (numeric && value.contains('/'), "write the fraction as a decimal number"),
        (value.starts_with(char::is_alphabetic), "text goes in quotes; true and false are in lower case"),
        (
            value.starts_with('[') && message.contains("quoted"),
            "put commas between numbers, and quotes around units",
        ),
    ];
    slips.into_iter().find(|&(fits, _)| fits).map_or("", |(_, cure)| cure)
}
