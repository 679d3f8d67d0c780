//! What to build.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use swift9_formats::{Kind, identify};

use crate::cross::Optimization;
use crate::error::{At, Error, Result};

/// The largest input file.
const MAX_INPUT_SIZE: u64 = 256 << 20;

/// Enough of a file to tell its kind, if it is wrapped too.
const MAGIC_SIZE: u64 = 4096;

/// The inputs and options of one build.
#[derive(Clone, Debug, Default)]
pub struct Build {
    /// Swift files, C files, XCOFF objects, and PEF libraries to import from.
    pub inputs: Vec<PathBuf>,
    /// What to make of them.
    pub product: Product,
    /// The file format of the result.
    pub format: Format,
    /// How hard the compilers try.
    pub optimization: Optimization,
    /// Whether the compilers write debugging information.
    pub debug_info: bool,
    /// The Swift module's name, if not `main`.
    pub module_name: Option<String>,
    /// A C header whose declarations the Swift files see.
    pub bridging_header: Option<PathBuf>,
    /// Conditions for Swift and macros for C. Only C sees a `NAME=VALUE`.
    pub defines: Vec<String>,
    /// Folders to search for headers and modules.
    pub search_paths: Vec<PathBuf>,
    /// More arguments for Swift's front end.
    pub swift_arguments: Vec<OsString>,
    /// More arguments for Clang, on C files and on headers that Swift imports.
    pub c_arguments: Vec<OsString>,
    /// Whether diagnostics are in colour.
    pub color: bool,
    /// How long one run of a compiler's front end may take.
    pub time_limit: Option<Duration>,
}

/// A kind of code fragment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Product {
    /// A program.
    #[default]
    Application,
    /// A library that exports its public symbols.
    SharedLibrary,
}

/// A file format for programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// The Code Fragment Manager's.
    #[default]
    Pef,
    /// Mac OS X's, for applications only.
    MachO,
}

/// A Swift library, compiled to be imported and linked statically.
#[derive(Clone, Debug)]
pub struct Module {
    /// The folder that has its `.swiftmodule`.
    pub folder: PathBuf,
    /// Its code.
    pub objects: Vec<PathBuf>,
    /// The compilers' warnings.
    pub diagnostics: String,
}

impl Build {
    /// An optimised application.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            inputs: inputs.into_iter().map(Into::into).collect(),
            ..Self::default()
        }
    }

    /// Lets the Swift files import `module`, and links its code.
    pub fn import(&mut self, module: &Module) {
        self.search_paths.push(module.folder.clone());
        self.inputs.extend_from_slice(&module.objects);
    }

    /// Where the user has told the front end to look for modules.
    pub(crate) fn module_folders(&self) -> Vec<PathBuf> {
        let mut folders = self.search_paths.clone();
        let mut arguments = self.swift_arguments.iter();
        while let Some(argument) = arguments.next() {
            match argument.to_str().and_then(|text| text.strip_prefix("-I")) {
                Some("") => folders.extend(arguments.next().map(Into::into)),
                joined => folders.extend(joined.map(Into::into)),
            }
        }
        folders
    }

    pub(crate) fn module_name(&self) -> &str {
        self.module_name.as_deref().unwrap_or("main")
    }
}

/// A build's inputs by kind.
#[derive(Debug, Default)]
pub(crate) struct Inputs {
    pub swift: Vec<PathBuf>,
    pub c: Vec<PathBuf>,
    pub objects: Vec<PathBuf>,
    pub libraries: Vec<PathBuf>,
}

impl Inputs {
    /// Sources are told by name, and binaries by content.
    pub(crate) fn sort(paths: &[PathBuf]) -> Result<Self> {
        if paths.is_empty() {
            return Err(Error::Setup("there are no input files".into()));
        }
        let mut inputs = Self::default();
        // Two imported modules may bring the same object.
        let mut seen = HashSet::new();
        for path in paths.iter().filter(|path| seen.insert(*path)) {
            let magic = first_bytes(path)?;
            let kind = match path.extension().and_then(|extension| extension.to_str()) {
                Some("swift") => &mut inputs.swift,
                Some("c") => &mut inputs.c,
                _ if magic.starts_with(&[0x01, 0xDF]) => &mut inputs.objects,
                _ if matches!(identify(&magic), Kind::Pef | Kind::Wrapped(_)) => {
                    &mut inputs.libraries
                }
                _ => {
                    let cause =
                        "not a .swift file, a .c file, a 32-bit XCOFF object or a PEF library";
                    return Err(Error::file(path, cause));
                }
            };
            kind.push(as_operand(path));
        }
        Ok(inputs)
    }
}

/// Keeps a compiler from taking a path for an option or a response file.
pub(crate) fn as_operand(path: &Path) -> PathBuf {
    match path.as_os_str().as_encoded_bytes() {
        [b'-' | b'@', ..] => Path::new(".").join(path),
        _ => path.to_owned(),
    }
}

fn first_bytes(path: &Path) -> Result<Vec<u8>> {
    let metadata = fs::metadata(path).at(path)?;
    if !metadata.is_file() {
        return Err(Error::file(path, "not a regular file"));
    }
    if metadata.len() > MAX_INPUT_SIZE {
        return Err(Error::file(
            path,
            format!("larger than the limit of {} MB", MAX_INPUT_SIZE >> 20),
        ));
    }
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAGIC_SIZE).read_to_end(&mut bytes))
        .at(path)?;
    Ok(bytes)
}
