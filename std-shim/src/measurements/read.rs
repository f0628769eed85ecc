//! From a sheet's cells to readings.

use super::header::{Column, Experiment, Role};
use super::numbers::Notation;
use super::sheet::{Row, Sheet};
use super::{Marker, Measurements, Readings, fault, quoted};
use crate::numerals::counted;
use crate::units::Unit;
use crate::{Error, Result};

pub(super) fn measurements(text: &str, name: &str) -> Result<Measurements> {
    let read = Sheet::read(text).and_then(|sheet| Reader::new(&sheet)?.measurements(name));
    read.map_err(|error| error.within(name))
}

struct Reader<'a> {
    sheet: &'a Sheet,
    notation: Notation,
    units: Vec<Unit>,
}

impl<'a> Reader<'a> {
    fn new(sheet: &'a Sheet) -> Result<Self> {
        let unit = |column: &Column| {
            let text = if column.role == Role::Case { "" } else { column.unit.as_str() };
            match text {
                "" => Ok(Unit::ONE),
                _ => column.role.quantity().unit_in_any_case(text).map_err(|message| {
                    fault(sheet.header_line, format!("{}: {message}", quoted(&column.title)))
                }),
            }
        };
        let units = sheet.columns.iter().map(unit).collect::<Result<_>>()?;
        check_lengths_agree(sheet)?;
        Ok(Self { sheet, notation: Notation::of(sheet)?, units })
    }

    fn measurements(&self, name: &str) -> Result<Measurements> {
        let mut lines = Vec::new();
        let mut incomplete = Vec::new();
        let mut markers = Vec::new();
        let mut points = Vec::new();
        for row in &self.sheet.rows {
            let is_whole = match self.sheet.experiment {
                Experiment::Markers => self.marker(row)?.map(|marker| markers.push(marker)),
                Experiment::Indentation => self.point(row, Role::Depth, Role::Force)?.map(|p| points.push(p)),
                Experiment::StressStrain => {
                    self.point(row, Role::Strain, Role::Stress)?.map(|p| points.push(p))
                }
            };
            if is_whole.is_some() { &mut lines } else { &mut incomplete }.push(row.line);
        }
        if lines.is_empty() {
            return Err(Error::bad_input("every row lacks a reading"));
        }
        let readings = match self.sheet.experiment {
            Experiment::Markers => Readings::Markers(markers),
            Experiment::Indentation => Readings::Indentation(points),
            Experiment::StressStrain => Readings::StressStrain(points),
        };
        let warnings = self.warnings(&incomplete).into_iter().map(|text| format!("{name}: {text}")).collect();
        let planar = self.find(Role::Position(2)).is_none();
        Ok(Measurements { readings, name: name.to_owned(), lines, planar, warnings })
    }

    fn find(&self, role: Role) -> Option<usize> {
        self.sheet.columns.iter().position(|column| column.role == role)
    }

    fn number(&self, row: &Row, role: Role) -> Result<Option<f64>> {
        let Some(at) = self.find(role) else { return Ok(None) };
        self.notation.read(&row.cells[at], &self.sheet.columns[at], self.units[at], row.line)
    }

    fn point(&self, row: &Row, first: Role, second: Role) -> Result<Option<[f64; 2]>> {
        Ok(self.number(row, first)?.zip(self.number(row, second)?).map(Into::into))
    }

    /// Reads a marker, or returns `None` for one that has no displacement because it was lost from sight.
    fn marker(&self, row: &Row) -> Result<Option<Marker>> {
        let case = self.find(Role::Case).map(|at| row.cells[at].trim_start_matches('\''));
        let case = case.filter(|name| !name.is_empty()).map(str::to_owned);
        let mut marker = Marker { at: [0.0; 3], displacement: [None; 3], case };
        for (axis, letter) in ["x", "y", "z"].into_iter().enumerate() {
            marker.displacement[axis] = self.number(row, Role::Displacement(axis))?;
            if self.find(Role::Position(axis)).is_some() {
                let missing =
                    || fault(row.line, format!("this marker has no `{letter}`; add it or remove the row"));
                marker.at[axis] = self.number(row, Role::Position(axis))?.ok_or_else(missing)?;
            }
        }
        Ok(marker.displacement.iter().any(Option::is_some).then_some(marker))
    }

    fn warnings(&self, incomplete: &[usize]) -> Vec<String> {
        let left_out = |lines: &[usize], why: &str| {
            let first = lines.first()?;
            Some(format!("left out {} {why}, from line {first}", counted(lines.len(), "row")))
        };
        let mut warnings = Vec::new();
        warnings.extend(left_out(&self.sheet.skipped, "of text or of totals"));
        warnings.extend(left_out(incomplete, "with a reading missing"));
        for (at, column) in self.sheet.columns.iter().enumerate() {
            let title = quoted(&column.title);
            let is_bare = !self.sheet.rows[0].cells[at].ends_with(char::is_alphabetic);
            if column.role == Role::Stress && column.unit.is_empty() && is_bare {
                warnings.push(format!("{title} names no unit, and is taken in Pa; or write `stress (kPa)`"));
            }
            if column.is_true_measure() {
                warnings
                    .push(format!("{title} is used as it is; the engine's law is in engineering measures"));
            }
        }
        warnings
    }
}

/// A length with no unit is in metres, which is doubtful beside one that has another. Positions alone may
/// go without, as a wrong unit puts them outside the body.
fn check_lengths_agree(sheet: &Sheet) -> Result<()> {
    let moves = |column: &Column| matches!(column.role, Role::Displacement(_));
    let lengths = || sheet.columns.iter().filter(|c| moves(c) || matches!(c.role, Role::Position(_)));
    for bare in lengths().filter(|column| column.unit.is_empty()) {
        let differs =
            |other: &&Column| !["", "m", "M"].contains(&&*other.unit) && (moves(bare) || !moves(other));
        if let Some(other) = lengths().find(differs) {
            let bare = quoted(&bare.title);
            let other = quoted(&other.title);
            return Err(fault(sheet.header_line, format!("{other} has a unit, but {bare} has none; add it")));
        }
    }
    Ok(())
}
