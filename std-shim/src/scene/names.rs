//! The names of a scene's items, and references to bodies by name.

use std::collections::BTreeMap;
use std::path::Path;

use super::body::BodySpec;
use super::table::Table;
use crate::Result;
use crate::spelling::suggest;

/// The longest name, in bytes.
const LONGEST: usize = 255;

/// Reads every table of one kind. Each gets its own `name`, or else the kind and its index: "pin0".
pub(super) fn read_named<'a, T>(
    kind: &str,
    tables: Vec<Table<'a>>,
    mut read: impl FnMut(String, Table<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = Vec::new();
    each_named(kind, tables, &mut |name, table| {
        items.push(read(name, table)?);
        Ok(())
    })?;
    Ok(items)
}

fn each_named<'a>(
    kind: &str,
    tables: Vec<Table<'a>>,
    visit: &mut dyn FnMut(String, Table<'a>) -> Result<()>,
) -> Result<()> {
    let mut taken = BTreeMap::new();
    for (index, mut table) in tables.into_iter().enumerate() {
        // Programs find a scene's only tool as "tool".
        let default =
            || if (kind, index) == ("tool", 0) { kind.to_owned() } else { format!("{kind}{index}") };
        let name = table.text("name")?.unwrap_or_else(default);
        let place = table.place_of("name");
        if name.len() > LONGEST {
            let fault = format!("this name is too long, at {} bytes", name.len());
            return Err(place.error(fault, format!("the limit is {LONGEST} bytes")));
        }
        if let Some(first) = taken.insert(name.clone(), place.clone()) {
            let fault = format!("the name `{name}` is taken by the {kind} on line {}", first.line());
            return Err(place.error(fault, "choose another"));
        }
        visit(name, table)?;
    }
    Ok(())
}

/// A name for the body that a bare mesh file becomes.
pub(super) fn from_file_name(path: &Path) -> String {
    let mut name = path.file_stem().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
    name.truncate(name.floor_char_boundary(LONGEST));
    name
}

/// The index of the body that a table's `body` names, which may be left out where there is only one.
pub(super) fn body_of(table: &mut Table, bodies: &[BodySpec]) -> Result<usize> {
    let value = match bodies {
        [] => return Err(table.place.error("the scene has no body for this to act on", "add a [[body]]")),
        [_] if table.get("body").is_none() => return Ok(0),
        [first, ..] => table.require("body", &format!("{:?}", first.name))?,
    };
    let name = value.text()?;
    bodies.iter().position(|body| body.name == name).ok_or_else(|| {
        let names: Vec<&str> = bodies.iter().map(|body| body.name.as_str()).collect();
        value.place.error(format!("no body is named `{name}`"), suggest(name, &names))
    })
}
