//! Finds a shared library by its fragment name.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use swift9_formats::Binary;
use swift9_formats::pef::{ImportedLibrary, Versions};
use swift9_formats::resource::Usage;
use swift9_roms::LIBRARY_NAME;
use swift9_toolbox::Library;

use super::{Fragment, Provider};
use crate::{Options, Program, Runtime, forks};

/// How many files of one folder are opened to see which libraries they hold.
const MAX_FILES_SEARCHED: usize = 4096;
const NOT_FOUND: &str = "was not found";

/// Where libraries come from.
#[derive(Clone)]
pub struct Search {
    application: Arc<Binary>,
    folders: Vec<PathBuf>,
    without: Vec<String>,
    pub runtime: Runtime,
    /// The libraries that the `cfrg` resources in the folders name, each with its file.
    listed: OnceLock<Vec<(String, PathBuf)>>,
}

pub enum Located {
    Provided(Provider),
    /// It is in a file, and not loaded yet.
    New(Program),
}

/// How users know a library that a Mach-O program names by its path.
pub fn short_name(name: &str) -> &str {
    Library::named(name).map_or(name, |library| library.name())
}

impl Search {
    pub fn new(application: &Program, options: &Options) -> Self {
        Self {
            application: application.binary.clone(),
            folders: application
                .folder
                .iter()
                .chain(&options.library_paths)
                .cloned()
                .collect(),
            without: options.without_libraries.clone(),
            runtime: application.runtime(options),
            listed: OnceLock::new(),
        }
    }

    /// The library called `name`, in a version that serves the `client` if there is one.
    pub fn locate(
        &self,
        name: &str,
        client: Option<&ImportedLibrary>,
        loaded: &[Fragment],
    ) -> Located {
        let absent = |why: &str| Located::Provided(Provider::Absent(why.into()));
        let check = |versions: Versions| match client {
            Some(client) if !versions.serve(client) => Err(mismatch(versions, client)),
            _ => Ok(()),
        };
        if self.without.iter().any(|other| other == short_name(name)) {
            return absent(NOT_FOUND);
        }
        if let Some(library) = Library::named(name) {
            return Located::Provided(Provider::System(library));
        }
        // An application may carry a library that has its own name.
        let shadowed = self.application.libraries().any(|it| it.name == name)
            && (self.application.members.iter()).any(|it| it.usage == Usage::APPLICATION);
        let mut candidates = loaded.iter().enumerate().skip(shadowed.into());
        if let Some((index, _)) = candidates.find(|(_, fragment)| fragment.program.name == name) {
            return match check(loaded[index].program.container.versions) {
                Ok(()) => Located::Provided(Provider::Fragment(index)),
                Err(why) => absent(&why),
            };
        }
        if name == LIBRARY_NAME {
            let library = self.runtime.library().map_err(unreadable);
            return match library.and_then(|it| check(it.container.versions).map(|()| it)) {
                Ok(library) => Located::New(library),
                Err(why) => absent(&why),
            };
        }
        let mut first_failure = None;
        for binary in self.candidates(name) {
            match binary.and_then(|binary| library_in(binary, name, check)) {
                Ok(program) => return Located::New(program),
                Err(why) => _ = first_failure.get_or_insert(why),
            }
        }
        absent(first_failure.as_deref().unwrap_or(NOT_FOUND))
    }

    /// The files that may hold the library: the application's own, those named for it, then any that lists it.
    fn candidates<'a>(
        &'a self,
        name: &'a str,
    ) -> impl Iterator<Item = Result<Arc<Binary>, String>> + 'a {
        let own = self
            .application
            .libraries()
            .any(|member| member.name == name);
        let files =
            (self.files(name)).map(|path| forks::read(&path).map(Arc::new).map_err(unreadable));
        (own.then(|| Ok(self.application.clone())).into_iter()).chain(files)
    }

    fn files<'a>(&'a self, name: &'a str) -> impl Iterator<Item = PathBuf> + 'a {
        let listed = std::iter::once_with(|| self.listed.get_or_init(|| self.list())).flatten();
        let listed = listed.filter(move |(listed, _)| listed == name);
        (self.named(name)).chain(listed.map(|(_, path)| path.clone()))
    }

    fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = PathBuf> + 'a {
        // The name comes from the guest, and must not lead out of a folder.
        let is_plain = Path::new(name).file_name().is_some_and(|file| file == name);
        (self.folders.iter().filter(move |_| is_plain)).flat_map(|folder| files_named(folder, name))
    }

    /// A warning for each file that is named for the library `name`, if swift9 provides that.
    pub fn passed_over(&self, name: &str) -> Vec<String> {
        if name == LIBRARY_NAME {
            let folders = self.folders.iter();
            return (folders.flat_map(|it| self.runtime.passed_over_in(it))).collect();
        }
        let warning =
            |path: PathBuf| format!("{} is not used; swift9 has its own {name}", path.display());
        let files = self.named(name).filter(|_| Library::named(name).is_some());
        files.map(warning).collect()
    }

    fn list(&self) -> Vec<(String, PathBuf)> {
        let mut listed = Vec::new();
        for folder in &self.folders {
            // The folder of a bare file name is the empty path.
            let entries = std::fs::read_dir(Path::new(".").join(folder))
                .into_iter()
                .flatten()
                .flatten();
            let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
            paths.sort();
            paths.truncate(MAX_FILES_SEARCHED);
            for path in paths
                .into_iter()
                .filter(|path| path.is_file() && forks::may_have_resources(path))
            {
                // A file that cannot be read may be anything, so it is no error.
                if let Ok(binary) = forks::read(&path) {
                    listed.extend(
                        binary
                            .libraries()
                            .map(|member| (member.name.clone(), path.clone())),
                    );
                }
            }
        }
        listed
    }
}

/// The files in `folder` that are named for a library.
pub fn files_named(folder: &Path, name: &str) -> impl Iterator<Item = PathBuf> + use<> {
    let paths = [folder.join(name), folder.join(format!("{name}.pef"))];
    paths.into_iter().filter(|path| path.is_file())
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("cannot be read: {error}")
}

fn mismatch(found: Versions, client: &ImportedLibrary) -> String {
    let (found, wanted) = (found.current, client.current_version);
    let age = if found < wanted { "old" } else { "new" };
    format!("is too {age}: version {found:#x} cannot stand in for {wanted:#x}")
}

/// The member of that name, with the versions that `cfrg` gives it, or else the file's only fragment.
fn library_in(
    binary: Arc<Binary>,
    name: &str,
    check: impl Fn(Versions) -> Result<(), String>,
) -> Result<Program, String> {
    let members = binary.libraries().filter(|member| member.name == name);
    let executable = match members.min_by_key(|member| check(member.versions).is_err()) {
        Some(member) => binary.member(member).map(|mut executable| {
            executable.container.versions = member.versions;
            executable
        }),
        None => binary.executable(),
    };
    let executable = executable.map_err(unreadable)?;
    if executable.darwin.is_some() {
        return Err("is a Mach-O executable".into());
    }
    check(executable.container.versions)?;
    Ok(Program::new(name, binary, executable))
}
