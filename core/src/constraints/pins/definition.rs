//! A pin in SI units, and as a model stores it.

use crate::constraints::constraint::{body_number, check_node_list};
use crate::error::{Result, require};
use crate::format::{File, SectionWriter, Span, Tag};
use crate::number::range::within_world;
use crate::number::{Vector, range};
use crate::storage::record;

pub(super) const PINS: Tag = *b"PINS";
/// Among a pin's axes.
pub(super) const CLAMP: u32 = 1 << 3;

/// Holds nodes where they are when it is added, or leads them away from there. Times count from then.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct PinDef<'a, const D: usize> {
    /// The name to find it by. Default none.
    pub name: &'a str,
    /// The nodes that it holds.
    pub nodes: &'a [u32],
    /// The axes along which it holds them. Default all.
    pub axes: [bool; D],
    /// Whether it also holds the slope of a shell, or the slope and the twist of a rod. Default no.
    pub clamp: bool,
    /// Where it takes them, in metres from where they were. Default nowhere.
    pub shift: [f64; D],
    /// The seconds that this takes, with a smooth start and end. Default 0.
    pub over: f64,
    /// The seconds after which it lets go. Default infinity.
    pub until: f64,
}

impl<'a, const D: usize> PinDef<'a, D> {
    /// Holds these nodes still for ever.
    pub const fn new(nodes: &'a [u32]) -> Self {
        Self {
            name: "",
            nodes,
            axes: [true; D],
            clamp: false,
            shift: [0.0; D],
            over: 0.0,
            until: f64::INFINITY,
        }
    }

    pub(crate) fn record(&self) -> PinRecord {
        PinRecord {
            name: Span::default(),
            nodes: Span::default(),
            body: 0,
            axes: (0..D).map(|axis| u32::from(self.axes[axis]) << axis).sum::<u32>()
                | if self.clamp { CLAMP } else { 0 },
            shift: Vector(self.shift).padded(0.0),
            over: self.over,
            until: self.until,
        }
    }
}

record! {
    pub(crate) struct PinRecord {
        pub(crate) name: Span,
        pub(crate) nodes: Span,
        pub(crate) body: u32,
        /// The axes that are held: bit 0 for x, and so on; and [`CLAMP`].
        pub(crate) axes: u32,
        pub(crate) shift: [f64; 3],
        pub(crate) over: f64,
        pub(crate) until: f64,
    }
}

/// Checks where a pin leads its nodes, and in what time.
pub(super) fn check_move(shift: &[f64], over: f64) -> Result<()> {
    require(within_world(shift), "a pin's shift must be within ±8e6 m")?;
    require(range::not_negative(&[over]), "a pin's `over` must be from 0 to 1e18 s")
}

impl PinRecord {
    /// Checks the pin and its `nodes`, for a body of `count` nodes.
    pub(crate) fn check(&self, nodes: &[u32], count: u32) -> Result<()> {
        check_move(&self.shift, self.over)?;
        require(range::time_or_never(self.until), "a pin's `until` must be 0 s or more")?;
        check_node_list(nodes, count)
    }
}

pub(crate) fn baked_pins<'a>(file: &File<'a>) -> &'a [PinRecord] {
    file.scene().get(PINS)
}

pub(crate) fn write_pins<const D: usize>(
    pins: &[(usize, PinDef<D>)],
    sections: &mut SectionWriter,
) -> Result<()> {
    sections.table(PINS, pins, |out, index| {
        let (body, pin) = &pins[index];
        let name = out.list(pin.name.bytes());
        Ok(PinRecord {
            name,
            nodes: out.list(pin.nodes.iter().copied()),
            body: body_number(*body),
            ..pin.record()
        })
    })
}
