//! The number types, by their names.

use std::str::FromStr;

use crate::{Error, Result};

pub(crate) const NUMBER_TYPES: &[(&str, NumberType)] =
    &[("f32", NumberType::F32), ("f64", NumberType::F64), ("fixed", NumberType::Fixed)];

/// The numbers that the engine computes with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NumberType {
    /// Single precision.
    #[default]
    F32,
    /// Double precision.
    F64,
    /// 32-bit fixed point, for chips with no floating-point unit.
    Fixed,
}

impl std::fmt::Display for NumberType {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(NUMBER_TYPES.iter().find(|(_, number)| number == self).map_or("", |(name, _)| name))
    }
}

impl FromStr for NumberType {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        let found = NUMBER_TYPES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        let unknown = || Error::bad_input(format!("unknown number type `{word}`; use f32, f64 or fixed"));
        found.map(|&(_, number)| number).ok_or_else(unknown)
    }
}
