//! `[capacity]`.

use pliant_core::{MAX_SUBSTEPS, WorkLimit};

use super::SpareCapacity;
use super::table::Table;
use crate::Result;

pub(super) fn read(mut table: Table) -> Result<SpareCapacity> {
    let mut work_limit = WorkLimit::DEFAULT;
    let substeps = table.count("max_substeps", 1..=MAX_SUBSTEPS.into())?;
    work_limit.substeps = substeps.map_or(work_limit.substeps, |count| count as u32);
    let iterations = table.count("max_iterations", 1..=10_000)?;
    work_limit.iterations = iterations.map_or(work_limit.iterations, |count| count as u32);
    let spare = SpareCapacity {
        bodies: table.count("bodies", 0..=10_000)?.unwrap_or(0),
        nodes: table.count("nodes", 0..=10_000_000)?.unwrap_or(0),
        colliders: table.count("colliders", 0..=10_000)?.unwrap_or(0),
        contacts: table.count("contacts", 0..=10_000_000)?.unwrap_or(0),
        max_contacts: table.count("max_contacts", 0..=10_000_000)?.map(|count| count as u32),
        pins: table.count("pins", 0..=10_000)?.unwrap_or(0),
        joints: table.count("joints", 0..=10_000)?.unwrap_or(0),
        actuators: table.count("actuators", 0..=10_000)?.unwrap_or(0),
        work_limit,
    };
    table.finish()?;
    Ok(spare)
}
