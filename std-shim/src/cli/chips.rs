//! The chips that `--board` names. `examples/boards.sh` has the same table, and CI compares the two.

use std::fmt;
use std::str::FromStr;

const KB: u64 = 1 << 10;
const MB: u64 = 1 << 20;

/// A processor core.
#[derive(Clone, Copy, PartialEq)]
pub enum Core {
    CortexM0,
    CortexM0Plus,
    CortexM4f,
    CortexM33,
    CortexM7,
    Rv32imac,
}

/// A core's first name is the one that is printed.
const CORES: [(&str, Core); 9] = [
    ("cortex-m0", Core::CortexM0),
    ("cortex-m0plus", Core::CortexM0Plus),
    ("cortex-m0+", Core::CortexM0Plus),
    ("cortex-m4f", Core::CortexM4f),
    ("cortex-m4", Core::CortexM4f),
    ("cortex-m33", Core::CortexM33),
    ("cortex-m7", Core::CortexM7),
    ("rv32imac", Core::Rv32imac),
    ("riscv32", Core::Rv32imac),
];

/// A chip with its memory: one of [`NAMED`], or `CORE,MHZ,RAM,FLASH`.
#[derive(Clone, Copy)]
pub struct Board {
    name: Option<&'static str>,
    pub core: Core,
    pub megahertz: u32,
    ram: u64,
    flash: u64,
}

const NAMED: [Board; 7] = [
    // The RP2040 and the RP2350 have no flash of their own. These are the Raspberry Pi Pico's and Pico 2's.
    Board::named("rp2040", Core::CortexM0Plus, 133, 264 * KB, 2 * MB),
    Board::named("rp2350", Core::CortexM33, 150, 520 * KB, 4 * MB),
    // The STM32G474RE.
    Board::named("stm32g4", Core::CortexM4f, 170, 128 * KB, 512 * KB),
    // The Teensy 4.1.
    Board::named("teensy4", Core::CortexM7, 600, MB, 7936 * KB),
    // The nRF51822 of the first micro:bit.
    Board::named("cortex-m0", Core::CortexM0, 16, 16 * KB, 256 * KB),
    Board::named("cortex-m4f", Core::CortexM4f, 168, 128 * KB, MB),
    Board::named("riscv32", Core::Rv32imac, 160, 128 * KB, MB),
];

/// The bytes that a board has.
#[derive(Clone, Copy)]
pub struct Memory {
    pub flash: u64,
    pub ram: u64,
}

impl Board {
    const fn named(name: &'static str, core: Core, megahertz: u32, ram: u64, flash: u64) -> Self {
        Self { name: Some(name), core, megahertz, ram, flash }
    }

    /// Its flash and its RAM, in bytes.
    pub fn memory(self) -> Memory {
        Memory { flash: self.flash, ram: self.ram }
    }
}

impl FromStr for Board {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.replace(' ', "").to_ascii_lowercase();
        if let [core, megahertz, ram, flash] = text.split(',').collect::<Vec<_>>()[..] {
            return Ok(Self {
                name: None,
                core: parse_core(core)?,
                megahertz: parse_clock(megahertz)?,
                ram: parse_size("RAM", ram)?,
                flash: parse_size("flash", flash)?,
            });
        }
        NAMED.into_iter().find(|board| board.name == Some(&text)).ok_or_else(|| {
            let names = NAMED.map(|board| board.to_string()).join(", ");
            format!("give one of {names}; or CORE,MHZ,RAM,FLASH, as in cortex-m33,150,520KB,4MB")
        })
    }
}

fn parse_core(text: &str) -> Result<Core, String> {
    let known = CORES.into_iter().find(|&(name, _)| name == text);
    let names = || CORES.map(|(name, _)| name).join(", ");
    known.map(|(_, core)| core).ok_or_else(|| format!("the core must be one of {}", names()))
}

fn parse_clock(text: &str) -> Result<u32, String> {
    let megahertz = text.strip_suffix("mhz").unwrap_or(text).parse().ok();
    megahertz
        .filter(|megahertz| (1..10_000).contains(megahertz))
        .ok_or_else(|| "the clock must be a whole number of MHz from 1 to 9999, as in 150".to_owned())
}

fn parse_size(what: &str, text: &str) -> Result<u64, String> {
    let in_unit = |(suffix, unit)| Some(u64::from(text.strip_suffix(suffix)?.parse::<u32>().ok()?) * unit);
    let bytes = [("kb", KB), ("k", KB), ("mb", MB), ("m", MB)].into_iter().find_map(in_unit);
    bytes.filter(|bytes| (KB..=1024 * MB).contains(bytes)).ok_or_else(|| {
        format!("the {what} must be a whole number of KB or MB from 1KB to 1024MB, as in 520KB or 4MB")
    })
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = self.name {
            return f.write_str(name);
        }
        let core = CORES.into_iter().find(|&(_, core)| core == self.core).map_or("", |(name, _)| name);
        let [ram, flash] = [self.ram, self.flash].map(|bytes| {
            if bytes.is_multiple_of(MB) { format!("{}MB", bytes / MB) } else { format!("{}KB", bytes / KB) }
        });
        write!(f, "{core},{},{ram},{flash}", self.megahertz)
    }
}
