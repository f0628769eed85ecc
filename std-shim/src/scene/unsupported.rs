//! Keys and values that are reserved for features which this version lacks. They are refused, never
//! ignored.

use toml::de::{DeTable, DeValue};

use super::table::Table;
use crate::Result;

/// Which values of a key are refused.
enum When {
    Always,
    Is(&'static str),
}

use When::{Always, Is};

type Words = &'static [&'static str];

/// Tables, keys, values, the feature, and what to do instead.
const UNSUPPORTED: &[(Words, Words, When, &str, &str)] = &[
    (&["scene"], &["cut"], Always, "cutting", "remove it"),
    (&["scene"], &["plan"], Always, "motion planning", "remove it"),
    (&["body"], &["model"], Is("voxels"), "the `voxels` model", "use \"springs\" or \"fem\""),
    (&["body"], &["levels"], Always, "grading voxels by `levels`", "remove it"),
    (&["body"], &["cut_reserve"], Always, "cutting", "remove it"),
];

pub(super) fn refuse(kind: &str, entries: &DeTable, table: &Table) -> Result<()> {
    for (_, keys, when, feature, cure) in UNSUPPORTED.iter().filter(|row| row.0.contains(&kind)) {
        let refused = |key: &&&str| entries.get(**key).is_some_and(|value| when.holds(value.get_ref()));
        if let Some(key) = keys.iter().find(refused) {
            return Err(table
                .place_of(key)
                .error(format!("{feature} is not supported by this version"), cure));
        }
    }
    Ok(())
}

impl When {
    fn holds(&self, value: &DeValue) -> bool {
        match self {
            Always => true,
            Is(word) => value.as_str().is_some_and(|text| text.eq_ignore_ascii_case(word)),
        }
    }
}
