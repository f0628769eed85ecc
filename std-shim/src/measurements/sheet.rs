//! Finds the table in a file's text: its header, what separates its cells, and its rows of readings.

use super::header::{self, Column, Experiment, Role};
use super::numbers::{is_missing, starts_as_number};
use super::{fault, quoted};
use crate::{Error, Result};

/// A space stands for any run of white space.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
const MAX_LINES_ABOVE: usize = 1000;
const MAX_HEADER_BYTES: usize = 1 << 16;
const MAX_ROWS: usize = 2_000_000;
/// How spreadsheets and testing machines label a row that sums up the others.
const SUMMARIES: &[&str] = &["total", "sum", "mean", "average", "median", "min", "max", "minimum", "maximum"];
const EXPECTED: &str = "a table needs the columns `x, y, z` and some of `ux, uy, uz`; or `depth, force`; \
                        or `strain, stress`";

pub(super) struct Sheet {
    pub(super) experiment: Experiment,
    pub(super) header_line: usize,
    pub(super) separator: u8,
    /// One column for each role that the table has.
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Row>,
    /// The lines of text among and below the rows.
    pub(super) skipped: Vec<usize>,
}

pub(super) struct Row {
    pub(super) line: usize,
    /// One cell for each of the sheet's columns.
    pub(super) cells: Vec<String>,
}

impl Sheet {
    pub(super) fn read(text: &str) -> Result<Self> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{1a}'], "");
        let lines: Vec<&str> = text.lines().take(MAX_LINES_ABOVE).collect();
        let (mut sheet, titles) = find_header(&lines).ok_or_else(|| no_header(&text, &lines))?;
        sheet.columns.iter().try_for_each(|column| check_decoded(sheet.header_line, &column.title))?;
        sheet.drop_second_choices()?;
        let below = text.splitn(sheet.header_line + 1, '\n').nth(sheet.header_line).unwrap_or("");
        for record in records(below, sheet.separator, sheet.header_line + 1) {
            let (line, cells) = record?;
            sheet.take(line, cells, &titles)?;
        }
        if sheet.rows.is_empty() {
            return Err(fault(sheet.header_line, "there is no row of numbers below this header"));
        }
        Ok(sheet)
    }

    fn drop_second_choices(&mut self) -> Result<()> {
        let mut chosen: Vec<Column> = Vec::new();
        for column in std::mem::take(&mut self.columns) {
            match chosen.iter().find(|other| other.role == column.role) {
                Some(other) if other.rank == column.rank => {
                    let first = quoted(&other.title);
                    let second = quoted(&column.title);
                    let message = format!("the columns {first} and {second} hold the same thing; rename one");
                    return Err(fault(self.header_line, message));
                }
                Some(_) => {}
                None => chosen.push(column),
            }
        }
        self.columns = chosen;
        Ok(())
    }

    fn take(&mut self, line: usize, cells: Vec<String>, titles: &[String]) -> Result<()> {
        let Some(first) = cells.iter().find(|cell| !cell.is_empty()) else { return Ok(()) };
        let cell = |column: &Column| cells.get(column.index).map_or("", String::as_str);
        let is_case = self.columns.iter().any(|column| column.role == Role::Case && cell(column) == first);
        if cells == titles || (first.starts_with('#') && !is_case && !is_missing(first)) {
            return Ok(());
        }
        self.columns.iter().try_for_each(|column| check_decoded(line, cell(column)))?;
        if !self.rows.is_empty() && header::experiment(header::known_columns(&cells)).is_some() {
            return Err(fault(line, "a second, different table starts here; give each its own file"));
        }
        let is_summary = SUMMARIES.iter().any(|word| first.trim_end_matches(':').eq_ignore_ascii_case(word));
        let has_number = self.columns.iter().any(|c| c.role != Role::Case && starts_as_number(cell(c)));
        if !has_number && self.rows.is_empty() && self.take_units(line, &cells)? {
            return Ok(());
        }
        if !has_number || (is_summary && !is_case) {
            self.skipped.push(line);
            return Ok(());
        }
        self.check_width(line, &cells, titles.len())?;
        if self.rows.len() == MAX_ROWS {
            return Err(fault(
                line,
                format!("there are more rows than the limit of {MAX_ROWS}; thin them out"),
            ));
        }
        self.rows.push(Row { line, cells: self.columns.iter().map(|c| cell(c).to_owned()).collect() });
        Ok(())
    }

    /// Takes a row of units below the titles, if that is what it is.
    fn take_units(&mut self, line: usize, cells: &[String]) -> Result<bool> {
        let unit = |column: &Column| header::bare_unit(cells.get(column.index).map_or("", String::as_str));
        let is_rule = |text: &str| text.len() > 1 && text.chars().all(|letter| "-=:".contains(letter));
        let names_unit = |column: &Column| {
            !unit(column).is_empty() && column.role.quantity().unit_in_any_case(unit(column)).is_ok()
        };
        let bracketed = |column: &Column| cells.get(column.index).is_some_and(|c| c.starts_with(['(', '[']));
        if cells.iter().any(|cell| is_rule(cell))
            || !self.columns.iter().any(|c| names_unit(c) || bracketed(c))
        {
            return Ok(false);
        }
        for column in self.columns.iter_mut().filter(|c| c.role != Role::Case && !unit(c).is_empty()) {
            if !column.unit.is_empty() && column.unit != unit(column) {
                let title = quoted(&column.title);
                let unit = quoted(unit(column));
                return Err(fault(line, format!("{unit} is a second unit for {title}; remove one")));
            }
            column.unit = unit(column).to_owned();
        }
        Ok(true)
    }

    fn check_width(&self, line: usize, cells: &[String], titles: usize) -> Result<()> {
        let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        // Between runs of spaces an empty cell cannot be seen, and the others would slip sideways.
        let needed = match self.separator {
            b' ' => titles,
            _ => self.columns.iter().map(|column| column.index + 1).max().unwrap_or(0),
        };
        let cure = match self.separator {
            _ if filled <= titles && cells.len() >= needed => return Ok(()),
            _ if filled <= titles => "complete the row or remove it",
            b',' => "if the numbers have decimal commas, separate the cells with semicolons",
            _ => "give each column a title",
        };
        Err(fault(line, format!("this row has {filled} cells, but the header has {titles}; {cure}")))
    }
}

/// Refuses a cell with invalid bytes, which may have been the µ of a unit or a minus sign. They do no harm
/// above the header or in a column that is not read.
fn check_decoded(line: usize, cell: &str) -> Result<()> {
    if cell.contains(char::REPLACEMENT_CHARACTER) {
        return Err(fault(line, format!("{} is not Unicode text; {}", quoted(cell), super::SAVE_AS_UTF8)));
    }
    Ok(())
}

/// The last header above the first row of numbers, since a title may read like one.
fn find_header(lines: &[&str]) -> Option<(Sheet, Vec<String>)> {
    let mut found: Option<(Sheet, Vec<String>)> = None;
    for (header_line, line) in (1..).zip(lines) {
        if let Some((sheet, _)) = &found {
            let cells = split(line, sheet.separator);
            if sheet.columns.iter().all(|c| cells.get(c.index).is_some_and(|cell| starts_as_number(cell))) {
                break;
            }
        }
        let header = |separator| {
            let titles = split(line.trim_start_matches('#'), separator);
            let (experiment, columns) = header::experiment(header::known_columns(&titles))?;
            Some((
                Sheet { experiment, header_line, separator, columns, rows: Vec::new(), skipped: Vec::new() },
                titles,
            ))
        };
        let readings = SEPARATORS.into_iter().rev().filter_map(header);
        let best = readings.max_by_key(|(sheet, _)| (sheet.separator != b' ', sheet.columns.len()));
        match (&found, best) {
            (Some((first, _)), Some((next, _)))
                if first.separator != b' ' && !is_title(first, lines, &next) => {}
            (_, best) => found = best.or(found),
        }
    }
    found
}

/// Whether no number stands in the columns of one header before the next header comes.
fn is_title(first: &Sheet, lines: &[&str], next: &Sheet) -> bool {
    lines[first.header_line..next.header_line - 1].iter().all(|line| {
        let cells = split(line, first.separator);
        let numbers = first.columns.iter().filter_map(|c| cells.get(c.index)).filter(|c| starts_as_number(c));
        numbers.count() < 2
    })
}

fn no_header(text: &str, lines: &[&str]) -> Error {
    if text.starts_with("PK\u{3}\u{4}") || text.contains('\0') {
        return Error::bad_input("this is not text; if it is a workbook, save its sheet as CSV");
    }
    let known = |(number, line): (usize, &&str)| {
        let readings = SEPARATORS.map(|separator| header::known_columns(&split(line, separator)));
        readings.map(|columns| (number, columns))
    };
    match (1..).zip(lines).flat_map(known).max_by_key(|(_, columns)| columns.len()) {
        Some((line, columns)) if !columns.is_empty() => {
            let titles: Vec<_> = columns.iter().take(8).map(|column| quoted(&column.title)).collect();
            fault(line, format!("of these titles only {} are known; {EXPECTED}", titles.join(", ")))
        }
        _ => Error::bad_input(format!("no header was found; {EXPECTED}")),
    }
}

fn split(line: &str, separator: u8) -> Vec<String> {
    let line = if line.len() > MAX_HEADER_BYTES { "" } else { line };
    records(line, separator, 1).next().and_then(Result::ok).map(|record| record.1).unwrap_or_default()
}

type Record = Result<(usize, Vec<String>)>;

/// Each row's line and its cells.
fn records(text: &str, separator: u8, first_line: usize) -> Box<dyn Iterator<Item = Record> + '_> {
    if separator == b' ' {
        return Box::new((first_line..).zip(text.lines()).map(|(line, text)| Ok((line, words(text)))));
    }
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let mut line = first_line;
    let mut start = 0;
    let mut record = csv::StringRecord::new();
    Box::new(std::iter::from_fn(move || {
        reader.read_record(&mut record).ok().filter(|&more| more)?;
        let end = reader.position().byte() as usize;
        let raw = &text.as_bytes()[std::mem::replace(&mut start, end)..end];
        let count = |wanted: u8| raw.iter().filter(|&&byte| byte == wanted).count();
        let own_line = line + raw.iter().take_while(|&&byte| byte == b'\n').count();
        line += count(b'\n');
        if count(b'"') % 2 == 1 && record.iter().any(|cell| cell.contains('\n')) {
            return Some(Err(fault(own_line, "a quotation mark is opened here and never closed")));
        }
        let cells = record.iter().map(|cell| cell.trim().trim_matches('"').trim().to_owned());
        Some(Ok((own_line, cells.collect())))
    }))
}

/// Cells between runs of white space. A unit in brackets stays with the title before it.
fn words(line: &str) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for word in line.split_ascii_whitespace().map(|word| word.trim_matches('"')) {
        match cells.last_mut() {
            Some(title) if word.starts_with(['(', '[']) && !title.ends_with([')', ']']) => {
                title.push_str(word)
            }
            _ => cells.push(word.to_owned()),
        }
    }
    cells
}
