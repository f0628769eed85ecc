//! What a column's title says: which quantity it holds, and in what unit.

use crate::units::Quantity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Position(usize),
    Displacement(usize),
    Case,
    Depth,
    Force,
    Strain,
    Stress,
}

use Role::{Case, Depth, Displacement, Force, Position, Strain, Stress};

use crate::sorting::SortByNumber;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Experiment {
    Markers,
    StressStrain,
    Indentation,
}

/// Titles in lower case and without spaces. Of two columns for one role, the earlier name counts.
const NAMES: &[(Role, &[&str])] = &[
    (Position(0), &["x", "x0"]),
    (Position(1), &["y", "y0"]),
    (Position(2), &["z", "z0"]),
    (Displacement(0), &["ux", "dx", "displacementx", "xdisplacement"]),
    (Displacement(1), &["uy", "dy", "displacementy", "ydisplacement"]),
    (Displacement(2), &["uz", "dz", "displacementz", "zdisplacement"]),
    (Case, &["case", "loadcase"]),
    (Depth, &["depth", "indentationdepth", "indentation", "penetration", "displacement"]),
    (Force, &["force", "load", "normalforce"]),
];
/// What may stand before "stress" and "strain", in the same order of preference.
const QUALIFIERS: &[&str] =
    &["engineering", "eng", "nominal", "", "tensile", "compressive", "compression", "axial", "true"];

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Column {
    pub(super) role: Role,
    /// The column's index among a row's cells.
    pub(super) index: usize,
    pub(super) title: String,
    /// The unit as written, or empty if there is none.
    pub(super) unit: String,
    pub(super) rank: usize,
}

impl Role {
    pub(super) fn quantity(self) -> Quantity {
        match self {
            Position(_) | Displacement(_) | Depth => Quantity::LENGTH,
            Force => Quantity::FORCE,
            Stress => Quantity::PRESSURE,
            Strain | Case => Quantity::RATIO,
        }
    }

    fn experiment(self) -> Experiment {
        match self {
            Position(_) | Displacement(_) | Case => Experiment::Markers,
            Depth | Force => Experiment::Indentation,
            Strain | Stress => Experiment::StressStrain,
        }
    }
}

impl Column {
    fn read(index: usize, title: &str) -> Option<Self> {
        let found = readings_of(title).find_map(|(name, unit)| Some((role_of(name)?, unit)));
        let ((role, rank), unit) = found?;
        Some(Self { role, index, title: title.to_owned(), unit: bare_unit(unit).to_owned(), rank })
    }

    /// Whether it holds the stress on the deformed area, or the logarithmic strain.
    pub(super) fn is_true_measure(&self) -> bool {
        matches!(self.role, Strain | Stress) && QUALIFIERS[self.rank] == "true"
    }
}

/// The columns of a row of titles that mean something here.
pub(super) fn known_columns(cells: &[String]) -> Vec<Column> {
    cells.iter().enumerate().filter_map(|(index, title)| Column::read(index, title)).collect()
}

/// The experiment that has all it needs among these columns, and its own columns.
pub(super) fn experiment(mut columns: Vec<Column>) -> Option<(Experiment, Vec<Column>)> {
    let has = |role| columns.iter().any(|column| column.role == role);
    let experiment = if has(Position(0)) && has(Position(1)) && (0..3).map(Displacement).any(has) {
        Experiment::Markers
    } else if has(Strain) && has(Stress) {
        Experiment::StressStrain
    } else if has(Depth) && has(Force) {
        Experiment::Indentation
    } else {
        return None;
    };
    columns.retain(|column| column.role.experiment() == experiment);
    columns.sort_by_number(|column| column.rank as f64);
    Some((experiment, columns))
}

/// Strips a unit of its brackets, or of the "in" of "force in N".
pub(super) fn bare_unit(text: &str) -> &str {
    let text = text.trim();
    let within = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    let text = [('(', ')'), ('[', ']'), ('{', '}')].into_iter().find_map(within).unwrap_or(text).trim();
    text.get(..3).filter(|start| start.eq_ignore_ascii_case("in ")).map_or(text, |_| text[3..].trim())
}

/// The ways to cut a title into a name and a unit, longest name first. A unit in brackets is never passed
/// over, so that a misspelt one is refused; any other ending counts only if it is a unit.
fn readings_of(title: &str) -> impl Iterator<Item = (&str, &str)> {
    let title = if title.len() > 200 { "" } else { title };
    let cuts = title.rmatch_indices(['(', '[', '{', '/', ',', '_', '-', '.', ' ', '\u{a0}']);
    let cuts = cuts.filter_map(move |(at, mark)| {
        let name = &title[..at];
        let ending = &title[at + mark.len()..];
        if "([{".contains(mark) {
            return Some((name, &title[at..]));
        }
        let is_unit = role_of(name)?.0.quantity().unit_in_any_case(bare_unit(ending)).is_ok();
        // An ending that could not be decoded may be a unit, so the column is kept in order to be refused.
        (is_unit || ending.contains(char::REPLACEMENT_CHARACTER)).then_some((name, ending))
    });
    let whole = (!title.contains('%')).then_some((title, ""));
    whole.into_iter().chain(cuts).chain(title.strip_suffix('%').map(|name| (name, "%")))
}

fn role_of(name: &str) -> Option<(Role, usize)> {
    let letters = name.chars().filter(|letter| letter.is_alphanumeric() || *letter == '%');
    let name: String = letters.flat_map(char::to_lowercase).collect();
    let rank = |names: &[&str], name: &str| names.iter().position(|known| *known == name);
    let plain = NAMES.iter().find_map(|&(role, names)| Some((role, rank(names, &name)?)));
    let qualified = |(role, noun)| {
        let qualifier = name.strip_suffix(noun).or_else(|| name.strip_prefix(noun))?;
        Some((role, rank(QUALIFIERS, qualifier)?))
    };
    plain.or_else(|| [(Strain, "strain"), (Stress, "stress")].into_iter().find_map(qualified))
}
