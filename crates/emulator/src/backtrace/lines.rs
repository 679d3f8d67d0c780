//! Files and lines for code addresses, from the fragments' DWARF.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gimli::{BigEndian, EndianArcSlice};
use swift9_formats::dwarf::{Dwarf, Part};
use swift9_formats::pef::Container;
use swift9_machine::{Address, Region};

use crate::inspect::printable;

/// Swift marks each check's trap as inlined from a function with this name and the check's.
const FAILURE: &str = "Swift runtime failure: ";
/// What Swift calls the file of code that has no source.
const GENERATED: &str = "<compiler-generated>";
/// The most inlined calls that are shown for one instruction.
const MAX_INLINED: usize = 16;

type Tables = addr2line::Context<EndianArcSlice<BigEndian>>;

/// The line tables of one run's fragments. It outlasts the run, and reads nothing until asked.
#[derive(Clone, Default)]
pub struct SourceMap(Arc<Mutex<Vec<Entry>>>);

struct Entry {
    container: Arc<Container>,
    code: Region,
    /// Filled on first use. Damaged tables count as none: a backtrace matters more than its lines.
    tables: Option<Option<Tables>>,
}

/// A line of source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceLine {
    /// The file, as it was named to the compiler.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
}

/// What the compiler recorded of an instruction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The line in the function that holds it.
    pub line: Option<SourceLine>,
    /// The functions that were inlined there, innermost first, each with its own line.
    pub inlined: Vec<(String, SourceLine)>,
    /// The check that has failed if it is reached, such as "arithmetic overflow".
    pub failure: Option<String>,
}

impl SourceMap {
    fn entries(&self) -> MutexGuard<'_, Vec<Entry>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn add(&self, container: &Arc<Container>, sections: &[Region]) {
        let names = container.function_names().ok().flatten();
        let code = names.and_then(|names| sections.get(names.section().index()));
        self.entries().extend(code.map(|&code| Entry {
            container: container.clone(),
            code,
            tables: None,
        }));
    }

    /// The source of the instruction at `address`, as far as it is known.
    pub fn source(&self, address: Address) -> Source {
        let mut entries = self.entries();
        let entry = entries.iter_mut().find(|it| it.code.contains(address));
        let tables = entry.and_then(|entry| {
            let read = || read_tables(&entry.container, entry.code.start);
            entry.tables.get_or_insert_with(read).as_ref()
        });
        (tables.and_then(|tables| look_up(tables, address))).unwrap_or_default()
    }
}

fn read_tables(container: &Container, code: Address) -> Option<Tables> {
    let mut placed = Dwarf::default();
    placed.append(Dwarf::of(container).ok()?, code.0, 0);
    let sections = gimli::Dwarf::load(|id| {
        let bytes = Part::named(id.name()).map(|part| &placed.parts[part as usize].bytes[..]);
        Ok::<_, ()>(EndianArcSlice::new(
            bytes.unwrap_or_default().into(),
            BigEndian,
        ))
    });
    Tables::from_dwarf(sections.ok()?).ok()
}

fn look_up(tables: &Tables, address: Address) -> Option<Source> {
    let unit = tables.find_dwarf_and_unit(address.0.into());
    let folder = unit.skip_all_loads()?.comp_dir.clone();
    let folder = folder.and_then(|it| Some(str::from_utf8(&it).ok()?.to_owned() + "/"));
    let mut frames = tables.find_frames(address.0.into()).skip_all_loads().ok()?;
    let (mut source, mut name) = (Source::default(), String::new());
    while let Ok(Some(frame)) = frames.next() {
        // Only the last frame is the function's own.
        if let Some(line) = source.line.take()
            && source.inlined.len() < MAX_INLINED
        {
            source.inlined.push((std::mem::take(&mut name), line));
        }
        let raw = frame.function.as_ref().and_then(|it| it.raw_name().ok());
        name = printable(&raw.unwrap_or_default());
        if let Some(check) = name.strip_prefix(FAILURE) {
            source.failure = Some(check.into());
            continue;
        }
        source.line = frame.location.and_then(|place| {
            let file = place.file.filter(|file| !file.ends_with(GENERATED))?;
            let inside = folder.as_ref().and_then(|it| file.strip_prefix(it));
            Some(SourceLine {
                file: printable(inside.unwrap_or(file)),
                line: place.line.filter(|&line| line > 0)?,
            })
        });
    }
    Some(source)
}

impl fmt::Display for SourceLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}
