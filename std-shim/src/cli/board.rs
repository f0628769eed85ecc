//! `bake --board`: whether a model fits a chip, from the costs of `docs/firmware.md`.

use std::fmt;

use clap::ValueEnum;
use pliant::core::kinds;
use pliant::{Baked, BodySummary, Inspection, NumberType};
use serde_json::{Value, json};

/// The boards of `examples/firmware`.
#[derive(Clone, Copy, ValueEnum)]
pub enum Board {
    /// 168 MHz, 1 MB of flash, 128 KB of RAM
    CortexM4f,
    /// 48 MHz, 256 KB of flash, 16 KB of RAM
    CortexM0,
    /// An RV32IMAC: 160 MHz, 1 MB of flash, 128 KB of RAM
    Riscv32,
}

const KB: f64 = 1024.0;
/// A guess: QEMU counts instructions, and knows nothing of cycles.
const CYCLES_PER_INSTRUCTION: f64 = 1.5;
/// The work of a substep, in springs: for a node, an element in 2-D and in 3-D, and the body itself.
const NODE: f64 = 1.5;
const ELEMENT: [f64; 2] = [6.0, 20.0];
const BODY: f64 = 30.0;
/// An implicit step is about so many substeps, and a tool's substep so many springs.
const IMPLICIT: f64 = 15.0;
const TOOL: f64 = 500.0;
/// Kilobytes of code and of stack: of any firmware, and what each of the larger kinds adds.
const BASE: [f64; 2] = [60.0, 4.0];
const KINDS: [(u32, [f64; 2]); 6] = [
    (kinds::VOXELS, [30.0, 1.0]),
    (kinds::CUTS, [50.0, 2.0]),
    (kinds::FEM, [20.0, 1.0]),
    (kinds::IMPLICIT, [50.0, 3.0]),
    (kinds::SURFACE_CONTACT, [80.0, 4.0]),
    (kinds::TOOL, [40.0, 3.0]),
];

impl Board {
    /// Bytes of flash and of RAM, and cycles in a second.
    fn size(self) -> [f64; 3] {
        match self {
            Self::CortexM4f => [1024.0 * KB, 128.0 * KB, 168e6],
            Self::CortexM0 => [256.0 * KB, 16.0 * KB, 48e6],
            Self::Riscv32 => [1024.0 * KB, 128.0 * KB, 160e6],
        }
    }

    /// Emulated instructions.
    fn spring(self, number: NumberType) -> f64 {
        match (self, number) {
            (Self::CortexM4f, NumberType::F32) => 80.0,
            (Self::CortexM4f | Self::Riscv32, NumberType::Fixed) => 250.0,
            (Self::CortexM0, NumberType::Fixed) => 700.0,
            (Self::CortexM0, NumberType::F32) => 3300.0,
            (Self::Riscv32, NumberType::F32) => 2500.0,
            (Self::CortexM0, _) => 9000.0,
            _ => 5000.0,
        }
    }

    pub fn fit(self, model: &Baked, inspection: &Inspection) -> Fit {
        let (header, summary) = (model.header(), &inspection.summary);
        let uses = |kind: u32| header.kinds() & kind != 0;
        let linked = |column: usize| {
            let more: f64 = KINDS.iter().filter(|kind| uses(kind.0)).map(|kind| kind.1[column]).sum();
            KB * (BASE[column] + more)
        };
        let work = |body: &BodySummary| {
            let elements = ELEMENT[summary.dimension - 2] * body.elements as f64;
            let own = BODY + NODE * body.nodes as f64 + body.springs as f64 + elements;
            let substep = if body.integrator == "implicit" { IMPLICIT * own } else { own };
            body.substeps as f64 * if uses(kinds::TOOL) { substep + TOOL } else { substep }
        };
        let instructions = self.spring(inspection.number) * summary.bodies.iter().map(work).sum::<f64>();
        let [flash, ram, clock] = self.size();
        let step = (clock * inspection.step / CYCLES_PER_INSTRUCTION).round();
        Fit {
            board: self.to_possible_value().map_or_else(String::new, |value| value.get_name().to_owned()),
            budgets: [
                [model.bytes().len() as f64 + linked(0), flash],
                [header.arena_size() as f64 + linked(1), ram],
                [instructions.round(), step],
            ],
        }
    }
}

/// Each budget's key in JSON, its words, and the cure for passing it.
const BUDGETS: [[&str; 3]; 3] = [
    ["flash", "bytes of flash", "try --no-skin, or fewer nodes"],
    ["ram", "bytes of RAM", "use fewer nodes, or less `cut_reserve` or `max_contacts`"],
    [
        "instructions",
        "instructions in a step",
        "use larger cells, a softer material, or --number fixed with no FPU",
    ],
];

/// What a model needs of each budget, and what the board has.
pub struct Fit {
    board: String,
    budgets: [[f64; 2]; 3],
}

impl Fit {
    fn fits(&self) -> bool {
        self.budgets.iter().all(|[needs, has]| needs <= has)
    }

    pub fn json(&self) -> Value {
        let mut object = json!({ "name": self.board, "fits": self.fits() });
        for ([key, ..], [needs, has]) in BUDGETS.into_iter().zip(self.budgets) {
            object[key] = json!({ "needs": needs as u64, "has": has as u64 });
        }
        object
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it {} a {}, by estimate:", if self.fits() { "fits" } else { "does not fit" }, self.board)?;
        for ([_, words, cure], [needs, has]) in BUDGETS.into_iter().zip(self.budgets) {
            write!(f, "\n  {needs} {words}, of {has}")?;
            if needs > has {
                write!(f, ": {cure}")?;
            }
        }
        Ok(())
    }
}
