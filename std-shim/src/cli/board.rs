//! `bake --board`: whether a model fits a chip, from the costs of `docs/firmware.md`.

use std::fmt;

use pliant::core::{TrustedModel, kinds};
use pliant::{Baked, BodySummary, Inspection, NumberType};
use serde_json::{Value, json};

use crate::chips::{Board, Core, Memory};

const KB: f64 = 1024.0;
/// This ratio is a guess, since QEMU counts instructions and not cycles.
const CYCLES_PER_INSTRUCTION: f64 = 1.5;
/// The work of a substep, in springs: for a node, an element in 2-D and in 3-D, a mode at a node, the body
/// itself and a tool.
const NODE: f64 = 2.0;
const ELEMENT: [f64; 2] = [12.0, 25.0];
const MODE: f64 = 0.25;
const BODY: f64 = 40.0;
const TOOL: f64 = 150.0;
/// The same, once in a step, for finding a tool's contact.
const TOUCH: f64 = 2700.0;
/// A spring's cost in 2-D and in 3-D.
const DIMENSION: [f64; 2] = [0.7, 1.0];
/// A hard implicit step is about so many substeps.
const IMPLICIT: f64 = 35.0;
/// The same of a rod, and of a reduced body that lands on something and takes all the substeps that it may.
const ROD: f64 = 29.0;
const LANDING: f64 = 700.0;
/// The instructions of a body in each step, whatever its substeps.
const STEP: f64 = 8000.0;
/// Kilobytes of code and of stack: of any firmware, and what each of the larger kinds adds.
const BASE: [f64; 2] = [70.0, 4.5];
const KINDS: [(u32, [f64; 2]); 11] = [
    (kinds::BARE, [-19.0, 0.0]),
    (kinds::GUARD, [12.0, 0.0]),
    (kinds::VOXELS, [30.0, 1.0]),
    (kinds::CUTS, [55.0, 1.0]),
    (kinds::FEM, [43.0, 0.5]),
    (kinds::IMPLICIT, [113.0, 1.5]),
    (kinds::SURFACE_CONTACT, [80.0, 40.0]),
    (kinds::TOOL, [80.0, 4.0]),
    (kinds::INSTRUMENTS, [25.0, 1.0]),
    (kinds::RODS, [72.0, 0.5]),
    (kinds::REDUCED, [67.0, 0.5]),
];
/// The kilobytes of code that firmware in C takes more, since it checks its model.
const IN_C: f64 = 24.0;

/// A stylus on a reduced body: its kilobytes of code and of stack; and the springs' work of a tick and of each mode, in
/// floating point and in fixed point.
const STYLUS: [f64; 2] = [60.0, 5.5];
const STYLUS_TICK: [[f64; 2]; 2] = [[110.0, 3.0], [44.0, 1.3]];

impl Board {
    /// The emulated instructions for one spring in one substep.
    fn spring(self, number: NumberType) -> f64 {
        let [single, fixed, double] = match self.core {
            // The figures for `f64` in software are guesses.
            Core::CortexM0 | Core::CortexM0Plus => [3700.0, 690.0, 9000.0],
            Core::CortexM4f | Core::CortexM33 => [65.0, 315.0, 4500.0],
            Core::CortexM7 => [65.0, 315.0, 175.0],
            Core::Rv32imac => [1800.0, 430.0, 4500.0],
        };
        match number {
            NumberType::F32 => single,
            NumberType::Fixed => fixed,
            _ => double,
        }
    }

    /// The bytes of flash that a stylus leaves for its model.
    pub fn room(self, is_in_c: bool) -> usize {
        (self.memory().flash as f64 - KB * STYLUS[0] - interface(is_in_c)).max(0.0) as usize
    }

    pub fn fit(self, model: &Baked, inspection: &Inspection, is_in_c: bool) -> Fit {
        let header = model.header();
        let summary = &inspection.summary;
        let least_kinds = TrustedModel::of(model.bytes()).least_kinds();
        let uses = |kind: u32| least_kinds & kind != 0;
        let may_land = !summary.colliders.is_empty() || summary.bodies.len() > 1;
        let linked = |column: usize| {
            let more: f64 = KINDS.iter().filter(|kind| uses(kind.0)).map(|kind| kind.1[column]).sum();
            KB * if uses(kinds::STYLUS) { STYLUS[column] } else { BASE[column] + more }
        };
        let work = |body: &BodySummary| {
            let modes = body.frequencies.len() as f64;
            if uses(kinds::STYLUS) {
                let [tick, mode] = STYLUS_TICK[usize::from(inspection.number == NumberType::Fixed)];
                return tick + mode * modes + (NODE + MODE * modes) * (body.nodes - 1) as f64;
            }
            let elements = ELEMENT[summary.dimension - 2] * body.elements as f64;
            let own = BODY
                + NODE * body.nodes as f64
                + body.springs as f64
                + elements
                + MODE * modes * body.nodes as f64;
            let factor = if body.twist.is_some() {
                ROD
            } else if modes > 0.0 && may_land {
                LANDING
            } else if body.integrator != "explicit" {
                IMPLICIT
            } else {
                1.0
            };
            let substep = factor * own;
            let tools = f64::from(uses(kinds::TOOL));
            body.substeps as f64 * (substep + tools * TOOL) + tools * TOUCH
        };
        let spring = self.spring(inspection.number) * DIMENSION[summary.dimension - 2];
        let instructions: f64 = summary.bodies.iter().map(|body| STEP + spring * work(body)).sum();
        let Memory { flash, ram } = self.memory();
        let clock = 1e6 * f64::from(self.megahertz);
        let step = (clock * inspection.step / CYCLES_PER_INSTRUCTION).round();
        Fit {
            board: self.to_string(),
            is_palpated: uses(kinds::STYLUS),
            budgets: [
                [model.bytes().len() as f64 + linked(0) + interface(is_in_c), flash as f64],
                [header.arena_size() as f64 + linked(1), ram as f64],
                [instructions.round(), step],
            ],
        }
    }
}

/// The bytes of code that the firmware's language adds.
fn interface(is_in_c: bool) -> f64 {
    if is_in_c { KB * IN_C } else { 0.0 }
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
/// The cure for any of them with a palpated body, whose cost follows neither its mesh nor its stiffness.
const CURE_OF_A_STYLUS: &str =
    "use fewer `modes`, a longer `step`, --number fixed with no FPU, or another chip";

/// What a model needs of each budget, and what the board has.
pub struct Fit {
    board: String,
    is_palpated: bool,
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
                write!(f, ": {}", if self.is_palpated { CURE_OF_A_STYLUS } else { cure })?;
            }
        }
        Ok(())
    }
}
