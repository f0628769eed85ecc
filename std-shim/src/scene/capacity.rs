//! `[capacity]`.

use super::SpareCapacity;
use super::table::Table;
use crate::Result;

pub(super) fn read(mut table: Table) -> Result<SpareCapacity> {
    let spare = SpareCapacity {
        bodies: table.count("bodies", 0..=10_000)?.unwrap_or(0),
        nodes: table.count("nodes", 0..=10_000_000)?.unwrap_or(0),
        colliders: table.count("colliders", 0..=10_000)?.unwrap_or(0),
        contacts: table.count("contacts", 0..=10_000_000)?.unwrap_or(0),
        max_contacts: table.count("max_contacts", 0..=10_000_000)?.map(|count| count as u32),
        pins: table.count("pins", 0..=10_000)?.unwrap_or(0),
    };
    table.finish()?;
    Ok(spare)
}
