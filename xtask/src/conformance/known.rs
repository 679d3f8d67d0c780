//! The lists of tests that fail, and of those that `classic` may refuse.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use swift9_toolchain::Optimization;

use super::{FOLDER, LEVELS};

/// Tests, each once for every level at which it is listed.
pub struct List(Vec<(String, Optimization)>);

impl List {
    /// Reads a file of lines of the form `TEST [LEVEL]: cause`.
    pub fn read(name: &str, tests: &[&str]) -> Result<Self> {
        let path = Path::new(FOLDER).join(name);
        let text = fs::read_to_string(&path).map_err(Into::into);
        (text.and_then(|text| Self::parse(&text, tests))).context(path.display().to_string())
    }

    fn parse(text: &str, tests: &[&str]) -> Result<Self> {
        let mut entries = Vec::new();
        for line in (text.lines()).filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let entry = (line.split_once(": ")).filter(|(_, cause)| !cause.trim().is_empty());
            let (entry, _) = entry.with_context(|| format!("there is no cause for {line}"))?;
            let (name, flag) = entry.split_once(' ').unwrap_or((entry, ""));
            ensure!(tests.contains(&name), "{name} is not run");
            let before = entries.len();
            let levels = (LEVELS.into_iter()).filter(|it| flag.is_empty() || flag == it.flag());
            entries.extend(levels.map(|level| (name.to_owned(), level)));
            ensure!(entries.len() > before, "{name} has no level {flag}");
        }
        Ok(Self(entries))
    }

    /// Whether it lists this test at this level.
    pub fn has(&self, name: &str, level: Optimization) -> bool {
        self.0.contains(&(name.to_owned(), level))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_may_be_for_one_level() {
        let list = List::parse("a -O: why\nb: why", &["a", "b"]).unwrap();
        assert!(list.has("a", Optimization::Speed) && !list.has("a", Optimization::None));
        assert!(list.has("b", Optimization::Speed) && list.has("b", Optimization::None));
    }

    #[test]
    fn an_entry_needs_a_test_a_level_and_a_cause() {
        for line in ["a", "a: ", "b: why", "a -O3: why"] {
            assert!(List::parse(line, &["a"]).is_err(), "{line}");
        }
    }
}
