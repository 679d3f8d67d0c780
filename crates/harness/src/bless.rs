//! Collects the output and the pictures that `--bless` makes the expectation.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use swift9_emulator::desktop::Screenshot;
use swift9_toolchain::write_atomically;

use crate::error::Result;
use crate::{Outcome, diff, picture, text};

/// What a file is to hold.
#[derive(PartialEq)]
pub enum Blessed {
    Output(Vec<u8>),
    Picture(Screenshot),
}

impl Blessed {
    fn difference(&self, other: &Self) -> Option<String> {
        match (self, other) {
            (Self::Output(a), Self::Output(b)) if a != b => {
                Some(format!("\n{}", diff::describe(a, b)))
            }
            (Self::Picture(a), Self::Picture(b)) => Some(format!(" {}", b.difference_from(a)?.0)),
            _ => None,
        }
    }

    fn is_in(&self, file: &Path) -> bool {
        match self {
            Self::Output(output) => text::read(file).is_ok_and(|it| it == *output),
            Self::Picture(screen) => picture::read(file).is_ok_and(|it| it == *screen),
        }
    }
}

/// For each `.out` or `.png` file, the first run that offered its contents, and the contents.
#[derive(Default)]
pub struct Blessings(Mutex<BTreeMap<PathBuf, (String, Blessed)>>);

impl Blessings {
    /// Takes `contents` for `file`, or says how they differ from an earlier offer.
    pub fn offer(&self, file: PathBuf, run: String, contents: Blessed) -> Option<String> {
        let mut files = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let Some((first, blessed)) = files.get(&file) else {
            files.insert(file, (run, contents));
            return None;
        };
        let what = if matches!(contents, Blessed::Output(_)) {
            "output"
        } else {
            "screen"
        };
        Some(format!(
            "not blessed, since its {what} differs from that of {first}{}",
            blessed.difference(&contents)?
        ))
    }

    /// Writes each file that has changed and whose every case passed, and lists them.
    pub fn write(self, outcomes: &[Outcome]) -> Result<Vec<PathBuf>> {
        let failed = outcomes.iter().filter(|o| o.verdict.failure().is_some());
        let failed: HashSet<_> = failed.map(|o| o.path.with_extension("out")).collect();
        let mut written = Vec::new();
        for (file, (_, contents)) in self.0.into_inner().unwrap_or_else(PoisonError::into_inner) {
            if !failed.contains(&file.with_extension("out")) && !contents.is_in(&file) {
                let bytes = match contents {
                    Blessed::Output(output) => output,
                    Blessed::Picture(screen) => screen.to_png(),
                };
                write_atomically(&file, &bytes)?;
                written.push(file);
            }
        }
        Ok(written)
    }
}
