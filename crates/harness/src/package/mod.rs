//! The tests of a Swift package. Each runs alone, in a new start of one program.

mod events;
mod listing;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use swift9_toolchain::{
    Build, Optimization, Package, Platform, Progress, TestProgram, Toolchain, fingerprint,
};

pub use self::events::Account;
use crate::directives::{Condition, Directives};
use crate::discover::Test;
use crate::error::{At, Result};
use crate::program::Code;
use crate::{Extras, Settings};

/// The file in which the program says what happened.
const EVENTS: &str = "events";

/// A package's program of tests.
#[derive(Debug)]
pub struct Runner {
    /// The package's folder, which is the program's own.
    pub root: PathBuf,
    program: TestProgram,
}

/// One test of a package.
#[derive(Debug)]
pub struct Member {
    pub runner: Arc<Runner>,
    /// As `swift test` names it.
    pub name: String,
    pub line: u32,
    /// The arguments that choose it.
    pub selector: Vec<String>,
}

impl Runner {
    pub fn code(&self) -> Code {
        match self.program.command() {
            None => Code::Guest(self.program.path.clone()),
            Some(mut command) => {
                command.current_dir(&self.root);
                Code::Host(command)
            }
        }
    }

    /// The program's path, from the current folder if it is under that.
    pub fn shown_path(&self) -> PathBuf {
        shown(&self.program.path)
    }
}

/// The folder of one case's events and temporary files, which is removed when dropped.
pub struct Workplace {
    path: PathBuf,
    /// Another `swift9 test` may be at the same case.
    _lock: File,
}

impl Workplace {
    /// Its path from the package's folder. It is the same each time, as a run's cycles must be.
    pub fn name(case: &str) -> String {
        format!("{}/runs/{}", Package::OUTPUT, &fingerprint([case])[..12])
    }

    pub fn new(root: &Path, case: &str) -> Result<Self> {
        let path = root.join(Self::name(case));
        let lock = path.with_extension("lock");
        fs::create_dir_all(path.with_file_name("")).at(&path)?;
        let file = File::create(&lock).at(&lock)?;
        file.lock().at(&lock)?;
        let _ = fs::remove_dir_all(&path);
        Ok(Self { path, _lock: file })
    }

    /// Nothing, if the program did not get as far as writing them.
    pub fn events(&self) -> Vec<u8> {
        crate::text::read(&self.path.join(EVENTS)).unwrap_or_default()
    }
}

impl Drop for Workplace {
    fn drop(&mut self) {
        // What is left only takes up room.
        let _ = fs::remove_dir_all(&self.path);
    }
}

pub fn shown(path: &Path) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    match path.strip_prefix(here) {
        Ok(rest) if rest == Path::new("") => ".".into(),
        Ok(rest) => rest.to_owned(),
        Err(_) => path.to_owned(),
    }
}

/// Builds the package in `folder` at each level, and lists its tests.
pub fn discover(folder: &Path, settings: &Settings, extras: &Extras) -> Result<Vec<Test>> {
    let toolchain = Toolchain::find()?
        .with_line_tables()
        .with_progress(Progress::Shown);
    let toolchain = toolchain.with_jobs(settings.jobs);
    let package = toolchain.open_package(folder)?;
    let platform = if settings.reference {
        Platform::Host
    } else {
        Platform::Guest
    };
    let mut levels = settings.levels.clone();
    levels.dedup();
    // As `swift test` does, it builds for debugging unless told otherwise.
    levels.extend(levels.is_empty().then_some(Optimization::None));
    let mut tests = Vec::new();
    for level in levels {
        let options = Build {
            optimization: level,
            format: settings.format,
            ..extras.compiling.clone()
        };
        let runner = Arc::new(Runner {
            root: package.root().to_owned(),
            program: toolchain.build_tests(&package, &extras.test_targets, &options, platform)?,
        });
        let directives = Directives {
            only: Condition {
                levels: vec![level],
                ..Condition::default()
            },
            options: vec![
                "--dir".into(),
                shown(&runner.root).to_string_lossy().into_owned(),
            ],
            ..Directives::default()
        };
        tests.extend(
            listing::members(&runner, settings)?
                .into_iter()
                .map(|(file, member)| Test {
                    path: shown(&file),
                    directives: Ok(directives.clone()),
                    member: Some(member),
                }),
        );
    }
    tests.sort_by_cached_key(|test| test.member.as_ref().map(|it| it.name.clone()));
    Ok(tests)
}
