//! A row for each step: the time, the energies, where each probe is, the first tool, the forces of pins,
//! colliders and joints, what each cavity and cable has, and then each tool by its name.

use std::collections::BTreeSet;
use std::path::Path;

use crate::measurements::as_text;
use crate::{Error, Result, Simulation, Summary, ToolSummary, write_atomically};

const MAX_NUMBERS: u64 = 50_000_000;

pub(super) struct Table {
    columns: Vec<String>,
    /// The rows, end to end.
    numbers: Vec<f64>,
}

impl Table {
    pub(super) fn new(simulation: &Simulation, steps: u64) -> Result<Self> {
        let mut columns = Vec::from(["time", "kinetic_energy", "elastic_energy"].map(String::from));
        let summary = simulation.summary();
        for probe in &summary.probes {
            let axes = ["x", "y", "z"].into_iter().take(summary.dimension);
            columns.extend(axes.map(|axis| as_text(&format!("{}_{axis}", probe.name))));
        }
        for prefix in summary.tool.iter().flat_map(|_| ["tool_", "tool_f"]) {
            columns.extend(["x", "y", "z"][..summary.dimension].iter().map(|axis| format!("{prefix}{axis}")));
        }
        for name in names_of_forces(&summary) {
            let axes = ["x", "y", "z"].into_iter().take(summary.dimension);
            columns.extend(axes.map(|axis| as_text(&format!("{name}_f{axis}"))));
        }
        let cavities = summary.cavities.iter().map(|own| (&own.name, ["pressure", "volume"]));
        for (name, fields) in
            cavities.chain(summary.cables.iter().map(|own| (&own.name, ["tension", "length"])))
        {
            columns.extend(fields.map(|field| as_text(&format!("{name}_{field}"))));
        }
        for (index, (own, _)) in summary.tools.iter().enumerate() {
            let (mut name, is_listed) = (own.clone(), is_listed(index, own));
            while !is_listed
                && ["x", "fx"].iter().any(|field| columns.contains(&as_text(&format!("{name}_{field}"))))
            {
                name = format!("tool_{name}");
            }
            columns.extend(
                tool_fields(&ToolSummary::default(), summary.dimension, is_listed)
                    .map(|(field, _)| as_text(&format!("{name}_{field}"))),
            );
        }
        let steps = steps.saturating_mul(simulation.ticks_per_step());
        let most = MAX_NUMBERS / columns.len() as u64;
        if steps > most {
            return Err(Error::bad_input(format!(
                "a .csv file of {steps} rows is over the limit of {most}; shorten the run or lengthen its step"
            )));
        }
        Ok(Self { columns, numbers: Vec::new() })
    }

    /// Adds a row for the moment that is `ahead` seconds into the coming step.
    pub(super) fn add_row(&mut self, simulation: &Simulation, ahead: f64) {
        let summary = simulation.brief_summary();
        self.numbers.extend([summary.time + ahead, summary.kinetic_energy, summary.elastic_energy]);
        self.numbers.extend(summary.probes.iter().flat_map(|probe| &probe.position[..summary.dimension]));
        let of_tool = summary.tool.iter().flat_map(|tool| [tool.position, tool.force]);
        let of_pins = summary.pins.iter().map(|pin| pin.force);
        let of_colliders = summary.colliders.iter().map(|collider| collider.force);
        for vector in
            of_tool.chain(of_pins).chain(of_colliders).chain(summary.joints.iter().map(|joint| joint.force))
        {
            self.numbers.extend(&vector[..summary.dimension]);
        }
        self.numbers.extend(summary.cavities.iter().flat_map(|own| [own.pressure, own.volume]));
        self.numbers.extend(summary.cables.iter().flat_map(|own| [own.tension, own.length]));
        for (index, (name, tool)) in summary.tools.iter().enumerate() {
            self.numbers
                .extend(tool_fields(tool, summary.dimension, is_listed(index, name)).map(|(_, value)| value));
        }
    }

    /// Keeps only so many rows.
    pub(super) fn truncate(&mut self, rows: u64) {
        self.numbers.truncate(rows as usize * self.columns.len());
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        write_atomically(path, |out| {
            let mut writer = csv::Writer::from_writer(out);
            writer.write_record(&self.columns)?;
            self.numbers.chunks(self.columns.len()).try_for_each(|row| writer.serialize(row))?;
            writer.flush()
        })
    }
}

/// The name in the columns of each pin, collider and joint. Names are unique only within a kind, so one that
/// is taken gets its kind in front.
fn names_of_forces(summary: &Summary) -> Vec<String> {
    let pins = summary.pins.iter().map(|pin| ("pin", &pin.name));
    let colliders = summary.colliders.iter().map(|own| ("collider", &own.name));
    let all: Vec<_> =
        pins.chain(colliders).chain(summary.joints.iter().map(|own| ("joint", &own.name))).collect();
    let written: BTreeSet<_> = all.iter().map(|&(_, name)| name).collect();
    let mut taken: BTreeSet<String> = summary.tool.iter().map(|_| "tool".into()).collect();
    let unique = |&(kind, own): &(&str, &String)| {
        let mut name = own.clone();
        while taken.contains(&name) || name != *own && written.contains(&name) {
            name = format!("{kind}_{name}");
        }
        taken.insert(name.clone());
        name
    };
    all.iter().map(unique).collect()
}

/// Whether the columns of the first tool already have this one's name.
fn is_listed(index: usize, name: &str) -> bool {
    index == 0 && name == "tool"
}

/// A tool's position and force, unless it `is_listed`; its torque; and a needle's depth.
fn tool_fields(
    tool: &ToolSummary,
    dimension: usize,
    is_listed: bool,
) -> impl Iterator<Item = (&'static str, f64)> + use<> {
    let count = if is_listed { 0 } else { dimension };
    let position = ["x", "y", "z"].into_iter().zip(tool.position).take(count);
    let force = ["fx", "fy", "fz"].into_iter().zip(tool.force).take(count);
    let torque = ["tx", "ty", "tz"].into_iter().zip(tool.torque).skip(if dimension == 2 { 2 } else { 0 });
    position.chain(force).chain(torque).chain([("depth", tool.depth)])
}
