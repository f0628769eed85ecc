//! A table of a scene, read key by key.
//!
//! Asking for a key is what makes it known: [`Table::finish`] refuses every key that nobody asked for,
//! and suggests the nearest that somebody did. Call it before judging keys against each other, so that
//! a misspelt key is reported as such.

use std::ops::RangeInclusive;

use glam::DVec3;
use toml::de::DeTable;

use super::place::Place;
use super::value::{Bounds, Value};
use crate::Result;
use crate::spelling::{nearest, suggest};
use crate::units::Quantity;

/// The most tables of one kind.
const MAX_TABLES: usize = 10_000;

pub(super) struct Table<'a> {
    /// The key that it stands under: "body".
    kind: &'a str,
    pub(super) place: Place,
    entries: &'a DeTable<'a>,
    pub(super) dimension: usize,
    known: Vec<&'static str>,
}

impl<'a> Table<'a> {
    pub(super) fn new(kind: &'a str, place: Place, entries: &'a DeTable<'a>, dimension: usize) -> Self {
        Self { kind, place, entries, dimension, known: Vec::new() }
    }

    pub(super) fn get(&mut self, key: &'static str) -> Option<Value<'a>> {
        if !self.known.contains(&key) {
            self.known.push(key);
        }
        let value = self.entries.get(key)?;
        Some(Value {
            key,
            place: self.place.at(value.span()),
            raw: value.get_ref(),
            dimension: self.dimension,
        })
    }

    pub(super) fn require(&mut self, key: &'static str, example: &str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| {
            let fault = format!("this {} has no `{key}`", self.kind);
            match self.unknown().find(|(word, _)| nearest(word, &[key]).is_some()) {
                Some((word, place)) => place.error(fault, format!("did you mean `{key}`, not `{word}`?")),
                None => self.place.error(fault, format!("add one, such as `{key} = {example}`")),
            }
        })
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    /// Where `key` and its value are written, or else the table.
    pub(super) fn place_of(&self, key: &str) -> Place {
        match self.entries.get_key_value(key) {
            Some((key, value)) => {
                let (key, value) = (key.span(), value.span());
                self.place.at(key.start.min(value.start)..key.end.max(value.end))
            }
            None => self.place.clone(),
        }
    }

    pub(super) fn number(&mut self, key: &'static str, of: Quantity, bounds: Bounds) -> Result<Option<f64>> {
        self.get(key).map(|value| value.number(of, bounds)).transpose()
    }

    pub(super) fn count(&mut self, key: &'static str, range: RangeInclusive<u64>) -> Result<Option<usize>> {
        self.get(key).map(|value| Ok(value.count(range)? as usize)).transpose()
    }

    pub(super) fn vector(&mut self, key: &'static str, of: Quantity) -> Result<Option<DVec3>> {
        self.get(key).map(|value| value.vector(of, Bounds::Any)).transpose()
    }

    pub(super) fn axial(&mut self, key: &'static str, of: Quantity) -> Result<Option<DVec3>> {
        self.get(key).map(|value| value.axial(of)).transpose()
    }

    pub(super) fn flag(&mut self, key: &'static str) -> Result<Option<bool>> {
        self.get(key).map(|value| value.flag()).transpose()
    }

    pub(super) fn text(&mut self, key: &'static str) -> Result<Option<String>> {
        self.get(key).map(|value| value.text().map(str::to_owned)).transpose()
    }

    pub(super) fn choice<T: Copy>(&mut self, key: &'static str, choices: &[(&str, T)]) -> Result<Option<T>> {
        self.get(key).map(|value| value.choice(choices)).transpose()
    }

    /// The table `[key]`.
    pub(super) fn table(&mut self, key: &'static str) -> Result<Option<Table<'a>>> {
        self.get(key).map(|value| value.table(&format!("[{key}], in single brackets"))).transpose()
    }

    /// The tables `[[key]]`. A single `[key]` counts as one of them.
    pub(super) fn tables(&mut self, key: &'static str) -> Result<Vec<Table<'a>>> {
        let Some(value) = self.get(key) else { return Ok(Vec::new()) };
        let example = format!("[[{key}]]");
        let items =
            if value.raw.is_table() { vec![value] } else { value.list(&format!("a table, {example}"))? };
        if let Some(item) = items.get(MAX_TABLES) {
            return Err(item.place.error(
                format!("the scene has too many {example}: {}", items.len()),
                format!("the limit is {MAX_TABLES}"),
            ));
        }
        items.iter().map(|item| item.table(&example)).collect()
    }

    /// Refuses the first key that was not asked for.
    pub(super) fn finish(&self) -> Result<()> {
        let Some((word, place)) = self.unknown().min_by_key(|(_, place)| place.span.start) else {
            return Ok(());
        };
        let cure = if self.kind != "scene" && super::SETTINGS.contains(&word) {
            "this is a setting of the whole scene: move it above the first table".to_owned()
        } else if self.kind == "scene" && word == "part" {
            "a part belongs to a body: write [[body.part]]".to_owned()
        } else if self.kind == "scene" && word == "refine" {
            "a refinement belongs to a body: write [[body.refine]]".to_owned()
        } else {
            suggest(word, &self.known)
        };
        Err(place.error(format!("unknown key `{word}` in this {}", self.kind), cure))
    }

    /// Refuses two keys that say the same thing in different ways.
    pub(super) fn either(&self, first: &str, second: &str) -> Result<()> {
        if self.has(first) && self.has(second) {
            let cure = format!("remove this, or `{first}` on line {}", self.place_of(first).line());
            return Err(self.place_of(second).error(format!("give `{first}` or `{second}`, not both"), cure));
        }
        Ok(())
    }

    /// Refuses `keys`, which would have no effect on `case`.
    pub(super) fn refuse(&self, keys: &[&str], case: &str, cure: &str) -> Result<()> {
        match keys.iter().find(|key| self.has(key)) {
            Some(key) => Err(self.place_of(key).error(format!("`{key}` does not apply to {case}"), cure)),
            None => Ok(()),
        }
    }

    /// Refuses `key` where `other` is missing.
    pub(super) fn only_with(&self, key: &str, other: &str) -> Result<()> {
        if self.has(other) {
            return Ok(());
        }
        let case = format!("a {} without `{other}`", self.kind);
        self.refuse(&[key], &case, &format!("add `{other}`, or remove this"))
    }

    fn unknown(&self) -> impl Iterator<Item = (&str, Place)> {
        let keys = self.entries.keys().map(|key| (key.get_ref().as_ref(), self.place.at(key.span())));
        keys.filter(|(word, _)| !self.known.contains(word))
    }
}
