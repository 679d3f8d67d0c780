//! The file of cycle and allocation counts that later runs are held to.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use swift9_emulator::timing::FINGERPRINT;
use swift9_roms::Design;

use crate::error::{At, Error, Result};
use crate::run::{Observed, Run};
use crate::text;

const VERSION: u64 = 1;
/// How many of the functions that changed a failure names.
const FUNCTIONS_SHOWN: usize = 10;

/// How many digits of a runtime's hash are kept.
const DIGITS: usize = 12;
/// The first release recorded neither fingerprint, and these are what it would have.
const FIRST_TIMING_MODEL: &str = "ab4ff28a";
const FIRST_RUNTIMES: [(Design, &str); 4] = [
    (Design::SideTable, "2c6665be21cb"),
    (Design::Classic, "327af4ae61e7"),
    (Design::Zombie, "e3890bc7028d"),
    (Design::Compact, "dde29557d462"),
];

#[derive(Default, Serialize, Deserialize)]
struct Contents {
    version: u64,
    /// By path from the file's folder, then by level and runtime. In a package, the test's name
    /// goes before those.
    tests: BTreeMap<String, BTreeMap<String, Entry>>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Entry {
    cycles: u64,
    allocations: u64,
    /// The cycles spent in each function itself.
    functions: BTreeMap<String, u64>,
    /// The start of the SHA-256 of the runtime's image.
    #[serde(default)]
    runtime: Option<String>,
    /// The fingerprint of the timing model.
    #[serde(default)]
    timing_model: Option<String>,
}

pub struct Baseline {
    path: PathBuf,
    folder: PathBuf,
    contents: Mutex<Contents>,
}

impl Baseline {
    /// Reads the file, which need not exist if it is about to be blessed.
    pub fn open(path: &Path, bless: bool) -> Result<Self> {
        let contents = match path.exists() {
            true => parse(&text::read(path)?).at(path)?,
            false if bless => Contents::default(),
            false => return Err(Error::file(path, "no such file; --bless writes it")),
        };
        Ok(Self {
            folder: folder_of(path)?,
            path: path.to_owned(),
            contents: Mutex::new(contents),
        })
    }

    /// Says how the run departs from its entry, or when blessing, makes it the entry.
    pub fn check(&self, run: Run, observed: &Observed) -> Result<Vec<String>> {
        let counts = observed.report.as_ref().map(|report| report.counts);
        let counts = counts.and_then(|counts| counts.cycles.zip(counts.allocations));
        let Some((cycles, allocations)) = counts else {
            return Ok(vec!["there are no counts for the baseline".into()]);
        };
        let now = Entry {
            cycles,
            allocations,
            functions: observed.profile.clone(),
            runtime: (run.case.runtime.as_ref()).map(|image| image.sha256()[..DIGITS].into()),
            timing_model: Some(FINGERPRINT.into()),
        };
        let test = self.key(&run.unit.test.path)?;
        let variant = &match &run.unit.test.member {
            Some(member) => format!("{} ({})", member.name, run.case.variant),
            None => run.case.variant.clone(),
        };
        let mut contents = self.contents.lock().unwrap_or_else(PoisonError::into_inner);
        let entries = contents.tests.entry(test).or_default();
        if run.settings.bless {
            entries.insert(variant.to_owned(), now);
            return Ok(Vec::new());
        }
        Ok(match entries.get(variant) {
            Some(then) => {
                let mut problems = changes(then, &now, run.settings.tolerance);
                if !problems.is_empty() {
                    problems.extend(what_else_changed(then, &now, run.case.design()));
                }
                problems
            }
            None => vec![format!("{} lacks it; --bless adds it", self.path.display())],
        })
    }

    /// Writes the file, less the tests that are gone, and gives its path if it changed.
    pub fn write(self) -> Result<Option<PathBuf>> {
        let mut contents = (self.contents.into_inner()).unwrap_or_else(PoisonError::into_inner);
        contents.version = VERSION;
        (contents.tests).retain(|test, _| self.folder.join(test).exists());
        let json = serde_json::to_string_pretty(&contents).at(&self.path)? + "\n";
        if json.len() as u64 > text::MAX_SIZE {
            let cause = "too large to read back; give each folder of tests its own baseline";
            return Err(Error::file(&self.path, cause));
        }
        if text::read(&self.path).is_ok_and(|old| old == json.as_bytes()) {
            return Ok(None);
        }
        swift9_toolchain::write_atomically(&self.path, json.as_bytes())?;
        Ok(Some(self.path))
    }

    /// A test's path from the file's folder, so that the working folder does not matter.
    fn key(&self, test: &Path) -> Result<String> {
        let test = folder_of(test)?.join(test.file_name().unwrap_or_default());
        let pairs = self.folder.components().zip(test.components());
        let shared = pairs.take_while(|(a, b)| a == b).count();
        let up = (self.folder.components().skip(shared)).map(|_| Component::ParentDir);
        let path = PathBuf::from_iter(up.chain(test.components().skip(shared)));
        Ok(path.to_string_lossy().into_owned())
    }
}

fn folder_of(file: &Path) -> Result<PathBuf> {
    let path = Path::new(".").join(file);
    path.parent().unwrap_or(&path).canonicalize().at(file)
}

fn parse(json: &[u8]) -> std::result::Result<Contents, String> {
    #[derive(Deserialize)]
    struct Header {
        version: u64,
    }
    let invalid = |error| format!("not a baseline: {error}");
    match serde_json::from_slice(json).map_err(invalid)? {
        Header { version: VERSION } => serde_json::from_slice(json).map_err(invalid),
        Header { version } => Err(format!(
            "its version is {version}, and this swift9 reads version {VERSION}"
        )),
    }
}

fn changes(then: &Entry, now: &Entry, tolerance: f64) -> Vec<String> {
    let change = |what: &str, then: u64, now: u64| {
        let percent = (now as f64 - then as f64) * 100.0 / then as f64;
        let verb = if now > then { "grew" } else { "fell" };
        (now != then && percent.abs() > tolerance).then(|| match then {
            0 => format!("{what} grew from 0 to {now}"),
            _ => format!("{what} {verb} from {then} to {now} ({percent:+.2}%)"),
        })
    };
    let cycles = change("cycles", then.cycles, now.cycles);
    let allocations = change("allocations", then.allocations, now.allocations);
    let mut problems = Vec::from_iter(allocations.into_iter().chain(cycles));
    if let Some(last) = problems.last_mut() {
        *last += &movers(then, now);
    }
    problems
}

/// Says so if the counts may have moved for a reason outside the test.
fn what_else_changed(then: &Entry, now: &Entry, design: Option<Design>) -> Option<String> {
    let first =
        (FIRST_RUNTIMES.iter()).find_map(|&(of, hash)| (Some(of) == design).then_some(hash));
    let runtime = then.runtime.as_deref().or(first) != now.runtime.as_deref();
    let model = then.timing_model.as_deref().or(Some(FIRST_TIMING_MODEL));
    let what = match (runtime, model != now.timing_model.as_deref()) {
        (true, true) => "the runtime and the timing model have",
        (true, false) => "the runtime has",
        (false, true) => "the timing model has",
        (false, false) => return None,
    };
    Some(format!(
        "{what} changed since the baseline was written; if that is the cause, run with --bless"
    ))
}

/// A line for each function that moved furthest in the direction of the total.
fn movers(then: &Entry, now: &Entry) -> String {
    let direction = if now.cycles < then.cycles { -1 } else { 1 };
    let names = BTreeSet::from_iter(then.functions.keys().chain(now.functions.keys()));
    let mut moves = Vec::from_iter(names.into_iter().map(|name| {
        let [then, now] = [then, now].map(|e| i128::from(*e.functions.get(name).unwrap_or(&0)));
        (now - then, name)
    }));
    moves.retain(|&(change, _)| change * direction > 0);
    moves.sort_by_key(|&(change, _)| -change.abs());
    let mut lines = String::new();
    for (change, name) in moves.into_iter().take(FUNCTIONS_SHOWN) {
        let _ = write!(lines, "\n{change:+12} cycles in {name}");
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(allocations: u64, functions: &[(&str, u64)]) -> Entry {
        Entry {
            cycles: functions.iter().map(|(_, cycles)| cycles).sum(),
            allocations,
            functions: functions.iter().map(|&(f, n)| (f.into(), n)).collect(),
            runtime: None,
            timing_model: None,
        }
    }

    #[test]
    fn a_new_runtime_or_model_is_named() {
        let (design, first) = FIRST_RUNTIMES[2];
        let said = |runtime: &str, model: &str| {
            let now = Entry {
                runtime: Some(runtime.into()),
                timing_model: Some(model.into()),
                ..entry(0, &[])
            };
            what_else_changed(&entry(0, &[]), &now, Some(design)).unwrap_or_default()
        };
        assert_eq!(said(first, FIRST_TIMING_MODEL), "");
        assert!(said("new", FIRST_TIMING_MODEL).starts_with("the runtime has changed"));
        assert!(said(first, "new").starts_with("the timing model has changed"));
        assert!(said("new", "new").starts_with("the runtime and the timing model have"));
    }

    #[test]
    fn growth_names_the_functions_largest_first() {
        let then = entry(2, &[("a", 500), ("b", 400), ("same", 100)]);
        let now = entry(2, &[("a", 490), ("b", 420), ("new", 90), ("same", 100)]);
        let expected = "cycles grew from 1000 to 1100 (+10.00%)\n         \
            +90 cycles in new\n         +20 cycles in b";
        assert_eq!(changes(&then, &now, 9.9), [expected]);
        assert!(changes(&then, &now, 10.0).is_empty());
    }

    #[test]
    fn any_change_counts_by_default() {
        let (none, one) = (entry(0, &[("a", 5)]), entry(1, &[("a", 5)]));
        assert!(changes(&none, &none, 0.0).is_empty());
        assert_eq!(changes(&none, &one, 50.0), ["allocations grew from 0 to 1"]);
        assert!(changes(&one, &none, 0.0)[0].starts_with("allocations fell from 1 to 0"));
    }

    #[test]
    fn another_version_is_refused_as_such() {
        let message = parse(br#"{"version": 2, "cases": []}"#).err().unwrap();
        assert!(message.contains("its version is 2"), "{message}");
    }
}
