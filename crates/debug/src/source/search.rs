//! Where to stop for a line or a function.

use std::collections::BTreeMap;
use std::path::Path;

use swift9_dwarf::{Function, Row};
use swift9_emulator::Emulator;
use swift9_machine::Address;

use super::{SourceIndex, path_of};

/// A Swift function's name without its parameters, as one would type it after `break`.
pub fn plain_name(name: &str) -> Option<&str> {
    let (short, _) = name
        .split_once(['(', '<'])
        .filter(|_| name.ends_with(')'))?;
    let is_plain = short
        .chars()
        .all(|c| c.is_alphanumeric() || "_.".contains(c));
    (is_plain && !short.is_empty()).then_some(short)
}

/// The first instruction at which the parameters of `function` can be read.
fn after_prologue(function: &Function) -> u32 {
    let row = function.rows.iter().find(|row| row.ends_prologue);
    row.map_or(function.entry(), |row| row.address)
}

impl SourceIndex {
    /// The rows of `function` at which a step may end.
    pub fn statements(function: &Function) -> impl Iterator<Item = &Row> {
        let prologue = function.entry()..after_prologue(function);
        (function.rows.iter()).filter(move |it| {
            it.is_statement && it.place.line > 0 && !prologue.contains(&it.address)
        })
    }

    /// The first line from `line` on that has code in the file at `path`, and where that begins.
    pub fn line(&self, path: &Path, line: u32) -> Option<(u32, Vec<Address>)> {
        let real = |path: &Path| path.canonicalize().unwrap_or(path.into());
        let (wanted, mut lines) = (real(path), BTreeMap::<_, BTreeMap<_, _>>::new());
        for unit in &self.sources.units {
            let is_it = Vec::from_iter(
                unit.files
                    .iter()
                    .map(|it| real(&path_of(unit, it)) == wanted),
            );
            for function in &unit.functions {
                let rows =
                    Self::statements(function).filter(|it| is_it.get(it.place.file) == Some(&true));
                for row in rows.filter(|row| row.place.line >= line) {
                    // Once for each copy of the code.
                    let copy = function
                        .body
                        .around(row.address)
                        .filter(|it| it.call.is_some())
                        .last();
                    let copy = (function.entry(), copy.map(|it| it.spans[0].start));
                    let copies = lines.entry(row.place.line).or_default();
                    copies.entry(copy).or_insert(Address(row.address));
                }
            }
        }
        let (line, copies) = lines.pop_first()?;
        Some((line, copies.into_values().collect()))
    }

    /// Where each function called `name` begins, with or without its type and parameters.
    pub fn functions_named(&self, name: &str, emulator: &Emulator) -> Vec<Address> {
        let is_it = |whole: &str| {
            let own = plain_name(whole).unwrap_or(whole);
            whole == name || own == name
        };
        let symbols = emulator.fragments().flat_map(|fragment| fragment.functions);
        let symbols = symbols
            .chain(emulator.system_routines())
            .filter(|it| is_it(it.1));
        let mut entries = Vec::from_iter(symbols.map(|(code, _)| code.start));
        for function in self.sources.units.iter().flat_map(|unit| &unit.functions) {
            if is_it(&function.name) || function.short_name.as_deref() == Some(name) {
                entries.push(Address(function.entry()));
            }
        }
        for entry in &mut entries {
            *entry = self
                .function_at(*entry)
                .map_or(*entry, |it| Address(after_prologue(it)));
        }
        entries.sort();
        entries.dedup();
        entries
    }
}
