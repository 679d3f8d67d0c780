//! Decides which libraries a build needs, so that it waits for no others.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use super::catalogue::{REGEX_PARSER, STRING_PROCESSING};
use super::{ALL, CONCURRENCY, Library, SYMBOLS};
use crate::error::Result;
use crate::xcoff::ObjectFile;
use crate::{Toolchain, files, module};

/// How the runtime's functions for tasks and actors begin. They call back into the library.
const TASK_FUNCTIONS: [&str; 5] = [
    "swift_task",
    "swift_asyncLet",
    "swift_continuation",
    "swift_defaultActor",
    "swift_job",
];

/// The words of `text` that may name a module which it imports or tests for.
pub(crate) fn importable(text: &str) -> BTreeSet<String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    // A word may come between, as in `import struct A.B` and `-import-module A`.
    (0..words.len())
        .filter(|&at| ["import", "canImport"].contains(&words[at]))
        .flat_map(|at| words[at + 1..].iter().take(2))
        .map(|&word| word.to_owned())
        .collect()
}

impl Toolchain {
    /// Where `import` finds the libraries that every program has, and those among `names`.
    pub(crate) fn library_interfaces(
        &self,
        names: &BTreeSet<String>,
        own: &[PathBuf],
    ) -> Result<Vec<PathBuf>> {
        let wanted = |it: &&Library| it.implicit || names.contains(it.name);
        let wanted = ALL
            .into_iter()
            .filter(wanted)
            .filter(|it| self.can_offer(it, own));
        let all = Vec::from_iter(wanted.flat_map(Library::with_imports));
        let all = ALL.into_iter().filter(|library| all.contains(library));
        all.map(|library| self.library_interface(library)).collect()
    }

    /// A module in the user's `own` folders takes the place of a library of its name. Those that
    /// import it are then of no use, unless its interface is stable, as the Regex modules' is.
    fn can_offer(&self, library: &'static Library, own: &[PathBuf]) -> bool {
        let is_stable =
            |it: &Library| it != library && [&REGEX_PARSER, &STRING_PROCESSING].contains(&it);
        let is_there = |it: &'static Library| {
            self.has_source_of(it) && (is_stable(it) || !module::is_in(it.name, own))
        };
        library.with_imports().into_iter().all(is_there)
    }

    /// The libraries to link with `objects`, whose Swift imported the modules `imported`.
    pub(crate) fn libraries_for<'a>(
        &self,
        objects: impl IntoIterator<Item = &'a ObjectFile>,
        imported: &BTreeSet<String>,
        own: &[PathBuf],
    ) -> Result<Vec<(&'static Library, Vec<ObjectFile>)>> {
        let mut needs = Needs::default();
        objects
            .into_iter()
            .try_for_each(|object| needs.add(object))?;
        let mut chosen: Vec<(&Library, _)> = Vec::new();
        let offered = Vec::from_iter(ALL.into_iter().filter(|it| self.can_offer(it, own)));
        let named = offered
            .iter()
            .filter(|it| !it.implicit && imported.contains(it.name));
        let sure = Vec::from_iter(named.flat_map(|it| it.with_imports()));
        self.compile_libraries(&Vec::from_iter(
            ALL.into_iter().filter(|it| sure.contains(it)),
        ))?;
        // Each is decided after all that could need it.
        for library in offered.into_iter().rev() {
            let wanted = if library.implicit {
                let list = self.library_interface(library)?.join(SYMBOLS);
                *library == CONCURRENCY && needs.tasks || needs.any_of(&files::read_text(&list)?)
            } else {
                imported.contains(library.name)
                    || chosen
                        .iter()
                        .any(|(user, _)| user.imports.contains(&library))
            };
            if wanted {
                let mut objects = Vec::new();
                for path in self.library_objects(library)? {
                    objects.push(ObjectFile::from_cache(&path)?);
                }
                objects.iter().try_for_each(|object| needs.add(object))?;
                chosen.push((library, objects));
            }
        }
        Ok(chosen)
    }
}

/// What some objects want from elsewhere.
#[derive(Default)]
struct Needs {
    symbols: HashSet<String>,
    /// They call the runtime about tasks, or may have it look up a type such as `Task` by name.
    tasks: bool,
}

impl Needs {
    fn add(&mut self, object: &ObjectFile) -> Result<()> {
        let undefined = object.undefined_symbols()?;
        let is_about_tasks =
            |name: &String| TASK_FUNCTIONS.iter().any(|start| name.starts_with(start));
        self.tasks = self.tasks
            || undefined.iter().any(is_about_tasks)
            || object
                .defined_symbols()?
                .iter()
                .any(|name| has_two_letter_type(name));
        self.symbols.extend(undefined);
        Ok(())
    }

    /// Whether they want one of the symbols in the front end's list.
    fn any_of(&self, list: &str) -> bool {
        list.split(['"', '\'', ' ', ',', '\n'])
            .any(|name| self.symbols.contains(name))
    }
}

/// Whether a symbol holds a type's name that has a mangling such as `ScT`.
fn has_two_letter_type(symbol: &str) -> bool {
    let mut manglings = ["symbolic ", "default assoc type"]
        .iter()
        .filter_map(|start| symbol.strip_prefix(start));
    // What follows a space describes references, which are symbols of their own.
    manglings.any(|text| {
        text.split(' ')
            .next()
            .is_some_and(|text| text.contains("Sc"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_library_is_wanted_by_an_import_and_not_by_a_mention() {
        for (text, wanted) in [
            ("@_exported import Observation", true),
            ("import\n\tstruct Observation.ObservationRegistrar", true),
            ("#if canImport( Observation )", true),
            ("-import-module Observation", true),
            ("struct Observation {} // important Observation", false),
            ("import", false),
        ] {
            assert_eq!(importable(text).contains("Observation"), wanted, "{text}");
        }
    }

    #[test]
    fn a_programs_own_names_are_not_taken_for_tasks() {
        assert!(has_two_letter_type("symbolic SayScPG"));
        assert!(!has_two_letter_type("symbolic _____ 4main7ScannerV"));
        assert!(!has_two_letter_type("$s4main7ScannerVMn"));
    }
}
