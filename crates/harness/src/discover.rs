//! Finds the tests under the paths that the user gave.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use swift9_formats::pef::Container;
use walkdir::WalkDir;

use crate::directives::Directives;
use crate::error::{At, Error, Result};
use crate::package::Member;
use crate::text;

/// The files that go with a test, and are never one.
const COMPANIONS: [&str; 7] = ["out", "in", "test", "events", "png", "r", "rsrc"];
/// Files that are tests only if something is expected of them.
const POSSIBLE_TESTS: [&str; 5] = ["c", "macho", "bin", "hqx", ""];
/// The extensions of built programs.
const BUILT: [&str; 5] = ["pef", "macho", "bin", "hqx", ""];
/// Larger files are not read to see whether they are libraries.
const MAX_LIBRARY_SIZE: u64 = 128 << 20;

/// A source file, a built program, or one test of a package.
#[derive(Debug)]
pub struct Test {
    pub path: PathBuf,
    /// An error here fails this test alone.
    pub directives: Result<Directives>,
    /// Set if it is a test of a package, which `path` declares among others.
    pub member: Option<Member>,
}

impl Test {
    fn open(path: PathBuf) -> Self {
        let beside = |extension| Some(path.with_extension(extension)).filter(|p| p.exists());
        let files = match is_source(&path) {
            // Beside a built program of the same name, a `.test` file is that one's.
            true if BUILT
                .into_iter()
                .any(|it| beside(it).is_some_and(|p| p.is_file())) =>
            {
                [Some(path.clone()), None]
            }
            true => [Some(path.clone()), beside("test")],
            false => [beside("test").or_else(|| beside("swift")), None],
        };
        let mut directives = Directives::default();
        let read =
            (files.iter().flatten()).try_for_each(|it| directives.read(it, &text::read(it)?));
        let directives = read.map(|()| directives);
        Self {
            path,
            directives,
            member: None,
        }
    }

    pub fn is_source(&self) -> bool {
        is_source(&self.path)
    }

    pub fn output_file(&self) -> PathBuf {
        self.path.with_extension("out")
    }

    /// Its file with `extension`, if it has one. A package's tests have none.
    pub fn companion(&self, extension: &str) -> Option<PathBuf> {
        Some(self.path.with_extension(extension))
            .filter(|it| self.member.is_none() && it.symlink_metadata().is_ok())
    }

    pub fn picture_file(&self) -> PathBuf {
        self.path.with_extension("png")
    }

    /// The files of resources that it is run with.
    pub fn resources(&self) -> impl Iterator<Item = PathBuf> {
        self.helpers().filter(|it| is_resources(it))
    }

    /// The other files of its build.
    pub fn helpers(&self) -> impl Iterator<Item = PathBuf> {
        let names = self.directives.iter().flat_map(|each| &each.with);
        names.map(|name| self.path.with_file_name(name))
    }

    /// Whether a file that was not asked for by name is meant as a test.
    fn is_intended(&self) -> bool {
        let has_screen =
            self.companion("events").is_some() || self.is_source() && self.picture_file().is_file();
        let described =
            has_screen || self.output_file().is_file() || self.directives != Ok(Default::default());
        match extension(&self.path) {
            "swift" => true,
            "pef" => !is_library(&self.path),
            _ => described,
        }
    }
}

fn extension(path: &Path) -> &str {
    path.extension().map_or("", |e| e.to_str().unwrap_or("?"))
}

fn is_source(path: &Path) -> bool {
    matches!(extension(path), "swift" | "c")
}

pub fn is_resources(path: &Path) -> bool {
    matches!(extension(path), "r" | "rsrc")
}

fn is_library(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.len() <= MAX_LIBRARY_SIZE)
        && fs::read(path)
            .is_ok_and(|bytes| Container::read(&bytes).is_ok_and(|pef| pef.main.is_none()))
}

/// The tests in `paths`, sorted, each once.
pub fn discover(paths: &[PathBuf]) -> Result<Vec<Test>> {
    let mut tests = Vec::new();
    for path in paths {
        if fs::metadata(path).at(path)?.is_dir() {
            search(path, &mut tests)?;
        } else if !COMPANIONS.contains(&extension(path)) {
            tests.push(Test::open(path.clone()));
        }
    }
    tests.sort_by(|a, b| a.path.cmp(&b.path));
    // A link keeps its own name, since it has its own expectations.
    let identity = |path: &Path| {
        let folder = fs::canonicalize(Path::new(".").join(path).parent()?).ok()?;
        Some(folder.join(path.file_name()?))
    };
    let helpers = tests.iter().flat_map(Test::helpers);
    let mut taken: HashSet<_> = helpers.filter_map(|path| identity(&path)).collect();
    tests.retain(|test| identity(&test.path).is_none_or(|file| taken.insert(file)));
    Ok(tests)
}

fn search(folder: &Path, tests: &mut Vec<Test>) -> Result<()> {
    let visible = |entry: &walkdir::DirEntry| {
        let name = entry.file_name();
        entry.depth() == 0 || !(name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX")
    };
    let walk = WalkDir::new(folder).follow_links(true).into_iter();
    for entry in walk.filter_entry(visible) {
        let path = match entry {
            Ok(entry) if entry.file_type().is_dir() => continue,
            Ok(entry) => entry.into_path(),
            Err(error) if error.loop_ancestor().is_some() => continue,
            Err(error) => match error.path() {
                // A dangling link fails as a test if it is named like one.
                Some(path) if path.is_symlink() && !path.exists() => path.to_owned(),
                _ => return Err(Error(error.to_string())),
            },
        };
        let path = path.strip_prefix(".").unwrap_or(&path);
        let hidden = path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes()[0] == b'.');
        let possible = POSSIBLE_TESTS.contains(&extension(path))
            && !["swift", "pef"]
                .iter()
                .any(|e| path.with_extension(e).exists());
        if !hidden && (possible || matches!(extension(path), "swift" | "pef")) {
            tests.extend(Some(Test::open(path.to_owned())).filter(Test::is_intended));
        }
    }
    Ok(())
}
