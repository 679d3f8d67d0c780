//! Finds XCTest's classes and methods in the compiler's symbol graphs.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::files;

/// The compiler's name for `XCTestCase`.
const TEST_CASE: &str = "s:6XCTest0A4CaseC";

/// A test of XCTest's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TestMethod {
    /// The module of its class.
    pub module: String,
    /// The class that it runs in, which may have inherited it.
    pub class: String,
    /// Its own name, with no parentheses.
    pub name: String,
    /// Where it is declared.
    pub file: PathBuf,
    /// The line of its name, from 1.
    pub line: u32,
    pub(super) is_async: bool,
}

/// What one module declares, by the compiler's names.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Declarations {
    /// The name of each class that is not generic.
    classes: BTreeMap<String, String>,
    superclasses: BTreeMap<String, String>,
    /// Each method that is named like a test, with its class.
    methods: Vec<(String, TestMethod)>,
}

#[derive(Deserialize)]
struct SymbolGraph {
    symbols: Vec<Symbol>,
    relationships: Vec<Relationship>,
}

#[derive(Deserialize)]
struct Relationship {
    kind: String,
    source: String,
    target: String,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
struct Symbol {
    kind: Words,
    identifier: Words,
    path_components: Vec<String>,
    declaration_fragments: Vec<Words>,
    swift_generics: Option<IgnoredAny>,
    availability: Vec<Availability>,
    location: Location,
}

/// One type serves for several small objects, each of which has one of these.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Words {
    identifier: String,
    precise: String,
    spelling: String,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
struct Availability {
    domain: Option<String>,
    is_unconditionally_unavailable: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Location {
    uri: String,
    position: HashMap<String, u32>,
}

impl Symbol {
    fn is_available(&self) -> bool {
        let applies = |it: &&Availability| it.domain.as_ref().is_none_or(|domain| domain == "*");
        !self
            .availability
            .iter()
            .filter(applies)
            .any(|it| it.is_unconditionally_unavailable)
    }

    fn as_test(&self, root: &Path) -> Option<TestMethod> {
        let name = self.path_components.last()?.strip_suffix("()")?;
        let text = String::from_iter(
            self.declaration_fragments
                .iter()
                .map(|it| it.spelling.as_str()),
        );
        let (_, after) = text.split_once(&format!("{name}()"))?;
        let result = after.split_once("->").map_or("Void", |(_, it)| it.trim());
        let is_test = self.kind.identifier == "swift.method" && name.starts_with("test");
        (is_test && ["Void", "()"].contains(&result)).then(|| TestMethod {
            module: String::new(),
            class: String::new(),
            name: name.into(),
            file: root.join(self.location.uri.trim_start_matches("file://")),
            line: self
                .location
                .position
                .get("line")
                .map_or(0, |line| line + 1),
            is_async: after.contains("async"),
        })
    }
}

impl Declarations {
    /// Reads the symbol graphs in `folder`, of a module that was compiled in `root`.
    pub fn read(folder: &Path, root: &Path) -> Result<Self> {
        let mut all = Self::default();
        for path in files::with_extension(folder, "json")? {
            let graph = serde_json::from_slice::<SymbolGraph>(&files::read(&path)?);
            let SymbolGraph {
                symbols,
                relationships,
            } = graph.map_err(|cause| Error::file(&path, cause))?;
            let related = |kind| relationships.iter().filter(move |it| it.kind == kind);
            (all.superclasses)
                .extend(related("inheritsFrom").map(|it| (it.source.clone(), it.target.clone())));
            let owners =
                HashMap::<_, _>::from_iter(related("memberOf").map(|it| (&it.source, &it.target)));
            for symbol in symbols.iter().filter(|it| it.is_available()) {
                let id = &symbol.identifier.precise;
                if symbol.kind.identifier == "swift.class" && symbol.swift_generics.is_none() {
                    all.classes
                        .insert(id.clone(), symbol.path_components.join("."));
                } else if let Some((&owner, test)) = owners.get(id).zip(symbol.as_test(root)) {
                    all.methods.push((owner.clone(), test));
                }
            }
        }
        Ok(all)
    }
}

/// The tests of `module`, in order. Its classes may inherit from those of `all`.
pub(super) fn tests_in(module: &str, own: &Declarations, all: &[Declarations]) -> Vec<TestMethod> {
    let mut methods = HashMap::<_, Vec<_>>::new();
    for (class, method) in all.iter().flat_map(|it| &it.methods) {
        methods.entry(class).or_default().push(method);
    }
    let mut tests = BTreeMap::new();
    for (id, class) in &own.classes {
        let above = |id: &&String| all.iter().find_map(|it| it.superclasses.get(*id));
        let line = Vec::from_iter(std::iter::successors(Some(id), above));
        if line.iter().any(|&it| it == TEST_CASE) {
            // An override comes first, and so stays.
            for &method in line.iter().filter_map(|it| methods.get(it)).flatten() {
                tests
                    .entry((class, &method.name))
                    .or_insert_with(|| TestMethod {
                        module: module.into(),
                        class: class.clone(),
                        ..method.clone()
                    });
            }
        }
    }
    tests.into_values().collect()
}
