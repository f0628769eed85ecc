//! Quantities with units: "5 MPa" in a scene, `ux (mm)` in a table's header.
//!
//! A unit is a product of symbols with whole powers; everything after a `/` divides. Powers of ten are
//! applied in decimal, so "0.7 mm" has the very bits of 0.0007.

use std::f64::consts::{PI, TAU};

/// The powers of metre, kilogram, second and radian.
type Powers = [i32; 4];

/// A kind of physical quantity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    /// Its name with an article, such as "a length".
    pub(crate) name: &'static str,
    /// Units to suggest.
    usual: &'static str,
    powers: Powers,
}

impl Quantity {
    pub(crate) const RATIO: Self = Self::new("a plain number", "% or none", [0, 0, 0, 0]);
    pub(crate) const LENGTH: Self = Self::new("a length", "m, cm, mm or in", [1, 0, 0, 0]);
    pub(crate) const AREA: Self = Self::new("an area", "m^2, cm^2 or mm^2", [2, 0, 0, 0]);
    pub(crate) const MASS: Self = Self::new("a mass", "kg or g", [0, 1, 0, 0]);
    pub(crate) const TIME: Self = Self::new("a time", "s or ms", [0, 0, 1, 0]);
    /// Angles are kept in degrees. All other quantities are kept in SI units.
    pub(crate) const ANGLE: Self = Self::new("an angle", "deg or rad", [0, 0, 0, 1]);
    pub(crate) const RATE: Self = Self::new("a rate", "1/s", [0, 0, -1, 0]);
    pub(crate) const SPIN: Self = Self::new("an angular speed", "rad/s, deg/s or rpm", [0, 0, -1, 1]);
    pub(crate) const SPEED: Self = Self::new("a speed", "m/s, mm/s or km/h", [1, 0, -1, 0]);
    pub(crate) const ACCELERATION: Self = Self::new("an acceleration", "m/s^2", [1, 0, -2, 0]);
    pub(crate) const FORCE: Self = Self::new("a force", "N, mN, kN or gf", [1, 1, -2, 0]);
    pub(crate) const PRESSURE: Self = Self::new("a pressure", "Pa, kPa, MPa or psi", [-1, 1, -2, 0]);
    pub(crate) const ENERGY: Self = Self::new("an energy", "J or mJ", [2, 1, -2, 0]);
    pub(crate) const TORQUE: Self = Self::new("a torque", "N*m or N*mm", [2, 1, -2, 0]);
    pub(crate) const DENSITY: Self = Self::new("a density", "kg/m^3 or g/cm^3", [-3, 1, 0, 0]);
    pub(crate) const STIFFNESS: Self = Self::new("a stiffness", "N/m or N/mm", [0, 1, -2, 0]);
    pub(crate) const TURN_STIFFNESS: Self = Self::new("a torque for each radian", "N*m/rad", [2, 1, -2, -1]);
    pub(crate) const TOUGHNESS: Self = Self::new("a toughness", "J/m^2", [0, 1, -2, 0]);
    pub(crate) const DASHPOT: Self = Self::new("a damping constant", "N*s/m", [0, 1, -1, 0]);
    pub(crate) const VISCOSITY: Self = Self::new("a viscosity", "Pa*s or cP", [-1, 1, -1, 0]);

    const fn new(name: &'static str, usual: &'static str, powers: Powers) -> Self {
        Self { name, usual, powers }
    }

    /// The value of a number that may be followed by a unit. The error is a message with its cure.
    pub(crate) fn parse(self, text: &str) -> Result<f64, String> {
        let text = text.trim().replace('−', "-");
        let (number, unit) = split_number(&text)
            .ok_or_else(|| format!("expected {}: a number, then a unit ({})", self.name, self.usual))?;
        match unit.trim() {
            "" => Ok(number),
            unit if unit.starts_with(',') => Err("write decimals with a point, and no commas".to_owned()),
            // Whoever types this in a scene has more likely slipped than means it.
            "mPa" if self == Self::PRESSURE => {
                Err("`mPa` is the millipascal; write MPa, or the value in Pa".to_owned())
            }
            unit => Ok(self.unit(unit)?.convert(number)),
        }
    }

    /// Reads a unit of this quantity, such as "g/cm^3".
    pub(crate) fn unit(self, text: &str) -> Result<Unit, String> {
        self.read_unit(text, false)
    }

    /// As [`Self::unit`], but also in the wrong letter case where only one reading is left ("KPA").
    pub(crate) fn unit_in_any_case(self, text: &str) -> Result<Unit, String> {
        self.unit(text).or_else(|error| self.read_unit(text, true).map_err(|_| error))
    }

    fn read_unit(self, text: &str, any_case: bool) -> Result<Unit, String> {
        let Self { name, usual, .. } = self;
        let mut unit = product(text, any_case)
            .ok_or_else(|| format!("unknown unit `{text}`; for {name} use {usual}"))?;
        if unit.powers != self.powers {
            return Err(format!("`{text}` is not a unit of {name}; use {usual}"));
        }
        if self == Self::ANGLE {
            unit.factor /= DEGREE;
        }
        Ok(unit)
    }
}

/// `factor` × 10^`decade` of the unit in which its quantity is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    factor: f64,
    decade: i32,
    powers: Powers,
}

impl Unit {
    /// Leaves a number as it is.
    pub(crate) const ONE: Self = Self { factor: 1.0, decade: 0, powers: [0; 4] };

    /// The value of `number` of this unit.
    pub(crate) fn convert(self, number: f64) -> f64 {
        format!("{number}e{}", self.decade).parse().unwrap_or(number) * self.factor
    }

    fn times(self, other: Self, power: i32) -> Self {
        Self {
            factor: self.factor * other.factor.powi(power),
            decade: self.decade + other.decade * power,
            powers: std::array::from_fn(|base| self.powers[base] + other.powers[base] * power),
        }
    }
}

const DEGREE: f64 = PI / 180.0;
const POUND_FORCE: f64 = 4.448_221_615_260_5;
const LONGEST_UNIT: usize = 64;

/// Spellings, factor and power of ten.
const SYMBOLS: &[(&[&str], f64, i32, Quantity)] = &[
    (&["1", "-"], 1.0, 0, Quantity::RATIO),
    (&["%"], 1.0, -2, Quantity::RATIO),
    (&["km"], 1.0, 3, Quantity::LENGTH),
    (&["m"], 1.0, 0, Quantity::LENGTH),
    (&["dm"], 1.0, -1, Quantity::LENGTH),
    (&["cm"], 1.0, -2, Quantity::LENGTH),
    (&["mm", "millimeter", "millimeters", "millimetre", "millimetres"], 1.0, -3, Quantity::LENGTH),
    (&["um", "µm", "μm", "micron", "microns"], 1.0, -6, Quantity::LENGTH),
    (&["nm"], 1.0, -9, Quantity::LENGTH),
    (&["in", "inch"], 0.0254, 0, Quantity::LENGTH),
    (&["ft"], 0.3048, 0, Quantity::LENGTH),
    (&["L", "l"], 1.0, -3, Quantity::new("a volume", "", [3, 0, 0, 0])),
    (&["mL", "ml", "cc"], 1.0, -6, Quantity::new("a volume", "", [3, 0, 0, 0])),
    (&["t"], 1.0, 3, Quantity::MASS),
    (&["kg"], 1.0, 0, Quantity::MASS),
    (&["g"], 1.0, -3, Quantity::MASS),
    (&["mg"], 1.0, -6, Quantity::MASS),
    (&["lb"], 0.453_592_37, 0, Quantity::MASS),
    (&["h"], 3600.0, 0, Quantity::TIME),
    (&["min"], 60.0, 0, Quantity::TIME),
    (&["s", "sec"], 1.0, 0, Quantity::TIME),
    (&["ms"], 1.0, -3, Quantity::TIME),
    (&["us", "µs", "μs"], 1.0, -6, Quantity::TIME),
    (&["Hz"], 1.0, 0, Quantity::RATE),
    (&["kHz"], 1.0, 3, Quantity::RATE),
    (&["rad"], 1.0, 0, Quantity::ANGLE),
    (&["deg", "°"], DEGREE, 0, Quantity::ANGLE),
    (&["rpm"], TAU / 60.0, 0, Quantity::SPIN),
    (&["MN"], 1.0, 6, Quantity::FORCE),
    (&["kN"], 1.0, 3, Quantity::FORCE),
    (&["N"], 1.0, 0, Quantity::FORCE),
    (&["J"], 1.0, 0, Quantity::ENERGY),
    (&["mN"], 1.0, -3, Quantity::FORCE),
    (&["uN", "µN", "μN"], 1.0, -6, Quantity::FORCE),
    (&["nN"], 1.0, -9, Quantity::FORCE),
    (&["kgf"], 9.806_65, 0, Quantity::FORCE),
    (&["gf"], 9.806_65, -3, Quantity::FORCE),
    (&["lbf"], POUND_FORCE, 0, Quantity::FORCE),
    (&["GPa"], 1.0, 9, Quantity::PRESSURE),
    (&["MPa"], 1.0, 6, Quantity::PRESSURE),
    (&["kPa"], 1.0, 3, Quantity::PRESSURE),
    (&["hPa", "mbar"], 1.0, 2, Quantity::PRESSURE),
    (&["Pa"], 1.0, 0, Quantity::PRESSURE),
    (&["mPa"], 1.0, -3, Quantity::PRESSURE),
    (&["bar"], 1.0, 5, Quantity::PRESSURE),
    (&["atm"], 101_325.0, 0, Quantity::PRESSURE),
    (&["mmHg"], 133.322_387_415, 0, Quantity::PRESSURE),
    (&["psi"], POUND_FORCE / (0.0254 * 0.0254), 0, Quantity::PRESSURE),
    (&["ksi"], POUND_FORCE / (0.0254 * 0.0254), 3, Quantity::PRESSURE),
    (&["Ns"], 1.0, 0, Quantity::new("an impulse", "", [1, 1, -1, 0])),
    (&["cP", "mPas"], 1.0, -3, Quantity::VISCOSITY),
];

/// The longest start of `text` that is a number, and the rest.
fn split_number(text: &str) -> Option<(f64, &str)> {
    let digits = text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).unwrap_or(text.len());
    // Only an exponent's `e` and its sign can belong to what follows.
    (digits.saturating_sub(2)..=digits).rev().find_map(|end| Some((text[..end].parse().ok()?, &text[end..])))
}

fn product(text: &str, any_case: bool) -> Option<Unit> {
    if text.len() > LONGEST_UNIT {
        return None;
    }
    let text = text.replace("**", "^").replace(['*', '·', '⋅', '.', '(', ')'], " ").replace("mPa s", "mPas");
    let text = text.replace('²', "2").replace('³', "3").replace('¹', "1").replace('⁻', "-");
    let mut unit = Unit::ONE;
    for (index, group) in text.split('/').enumerate() {
        if index > 0 && group.trim().is_empty() {
            return None;
        }
        for word in group.split_whitespace() {
            let (name, power) = split_power(word)?;
            unit = unit.times(symbol(name, any_case)?, if index == 0 { power } else { -power });
        }
    }
    Some(unit)
}

/// "cm^3", "cm3" or "s-1" as a symbol and its power.
fn split_power(word: &str) -> Option<(&str, i32)> {
    match word.find(|c: char| c.is_ascii_digit() || c == '^' || c == '-') {
        None | Some(0) => Some((word, 1)),
        Some(at) => Some((&word[..at], word[at..].trim_start_matches('^').parse::<i8>().ok()?.into())),
    }
}

fn symbol(name: &str, any_case: bool) -> Option<Unit> {
    // These count only as they are spelt here: "mpa" is a careless megapascal.
    let is_told_by_case = |known: &str| ["nN", "mPa"].contains(&known);
    let spells = |known: &&str| {
        *known == name || (any_case && known.eq_ignore_ascii_case(name) && !is_told_by_case(known))
    };
    let mut readings = SYMBOLS.iter().filter(|(spellings, ..)| spellings.iter().any(spells));
    let &(_, factor, decade, quantity) = readings.next()?;
    readings.next().is_none().then_some(Unit { factor, decade, powers: quantity.powers })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimal_units_give_the_bits_of_the_plain_number() {
        for (quantity, text, value) in [
            (Quantity::PRESSURE, "5 MPa", 5e6),
            (Quantity::PRESSURE, "1.1e-1N/mm²", 1.1e5),
            (Quantity::LENGTH, " −0.7mm ", -0.0007),
            (Quantity::DENSITY, "1.07 g/cm^3", 1070.0),
            (Quantity::DENSITY, "950 kg m-3", 950.0),
            (Quantity::TIME, "250 µs", 0.000_25),
            (Quantity::RATE, "2 1/s", 2.0),
            (Quantity::RATE, "2/s", 2.0),
            (Quantity::RATIO, "5 %", 0.05),
            (Quantity::DASHPOT, "40 N·s/m", 40.0),
            (Quantity::VISCOSITY, "3 mPa.s", 0.003),
            (Quantity::VISCOSITY, "3 kg/(m s)", 3.0),
            (Quantity::ANGLE, "30 deg", 30.0),
            (Quantity::ANGLE, "30", 30.0),
        ] {
            assert_eq!(quantity.parse(text), Ok(value), "{text}");
        }
    }

    #[test]
    fn other_units_follow_their_definitions() {
        for (quantity, text, value) in [
            (Quantity::ANGLE, "1 rad", 57.295_779_513),
            (Quantity::SPIN, "60 rpm", TAU),
            (Quantity::SPIN, "180 deg/s", PI),
            (Quantity::PRESSURE, "1 psi", 6_894.757_293),
            (Quantity::SPEED, "36 km/h", 10.0),
        ] {
            assert!((quantity.parse(text).unwrap() / value - 1.0).abs() < 1e-9, "{text}");
        }
    }

    #[test]
    fn a_wrong_or_doubtful_unit_is_refused() {
        for text in ["5 kg", "5 mPa", "5 mpa", "5,5 MPa", "1 000 Pa", "MPa", "", "nan", "5 Pa/", "5 Pa^999"] {
            assert!(Quantity::PRESSURE.parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn letter_case_is_forgiven_only_where_one_reading_is_left() {
        assert_eq!(Quantity::PRESSURE.unit_in_any_case("MPA").unwrap().convert(2.0), 2e6);
        assert_eq!(Quantity::FORCE.unit_in_any_case("mN").unwrap().convert(2.0), 2e-3);
        assert_eq!(Quantity::PRESSURE.unit_in_any_case("mPa").unwrap().convert(2.0), 2e-3);
        assert!(Quantity::FORCE.unit_in_any_case("mn").is_err());
        assert_eq!(Quantity::PRESSURE.unit_in_any_case("mpa").unwrap().convert(2.0), 2e6);
    }
}
