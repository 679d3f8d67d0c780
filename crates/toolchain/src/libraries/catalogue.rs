//! Which of Swift's libraries there are beyond the standard one, and how each is compiled.

use super::foundation::{COLLECTIONS, CORE_FOUNDATION, DISPATCH, ESSENTIALS, FOUNDATION, GLIBC};
use super::patch::Patch;
use super::testing::{TESTING, XCTEST};

/// One module of Swift's source package.
#[derive(Debug)]
pub(crate) struct Library {
    pub name: &'static str,
    /// The folder of its sources, from the folder that has `stdlib`. Its front end runs there.
    pub folder: &'static str,
    /// How the names of the sources for other platforms end.
    pub left_out: &'static [&'static str],
    /// A source of ours that takes their place.
    pub own_source: Option<&'static str>,
    /// The files and folders in `folder` that are compiled, if not all.
    pub only: Option<&'static [&'static str]>,
    /// More files of ours: Swift, C, and under `include/` the headers that importers see.
    pub own: &'static [(&'static str, &'static str)],
    /// Headers that only include others, with the names of those.
    pub aliases: &'static [(&'static str, &'static str)],
    /// A folder of headers with a module map, and the name of that module.
    pub c_module: Option<(&'static str, &'static str)>,
    /// The availability macros that it uses besides the standard library's.
    pub availability: &'static [&'static str],
    pub patches: &'static [Patch],
    /// A folder of C that belongs to it.
    pub c_folder: Option<&'static str>,
    pub flags: &'static str,
    /// The usual flags that it is not given.
    pub without_flags: &'static [&'static str],
    pub imports: &'static [&'static Library],
    /// Whether every program imports it without saying so.
    pub implicit: bool,
}

impl Library {
    /// It, and all that it imports at any depth.
    pub fn with_imports(&'static self) -> Vec<&'static Self> {
        let mut all = Vec::from_iter(self.imports.iter().flat_map(|it| it.with_imports()));
        all.push(self);
        ALL.into_iter().filter(|it| all.contains(it)).collect()
    }

    pub fn uses(&'static self, other: &'static Self) -> bool {
        self.with_imports().contains(&other)
    }
}

impl PartialEq for Library {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

pub(super) const PLAIN: Library = Library {
    only: None,
    without_flags: &[],
    own: &[],
    aliases: &[],
    c_module: None,
    availability: &[],
    patches: &[],
    name: "",
    folder: "",
    left_out: &[],
    own_source: None,
    c_folder: None,
    flags: "",
    imports: &[],
    implicit: false,
};

/// Each comes after those that it imports.
pub(crate) const ALL: [&Library; 14] = [
    &CONCURRENCY,
    &REGEX_PARSER,
    &STRING_PROCESSING,
    &REGEX_BUILDER,
    &SYNCHRONIZATION,
    &OBSERVATION,
    &GLIBC,
    &CORE_FOUNDATION,
    &DISPATCH,
    &COLLECTIONS,
    &ESSENTIALS,
    &FOUNDATION,
    &XCTEST,
    &TESTING,
];

pub(crate) const CONCURRENCY: Library = Library {
    name: "_Concurrency",
    folder: "stdlib/public/Concurrency",
    flags: "-parse-stdlib -I InternalShims -enable-experimental-feature IsolatedAny",
    implicit: true,
    ..PLAIN
};

pub(super) const REGEX_PARSER: Library = Library {
    name: "_RegexParser",
    folder: "../swift-experimental-string-processing/Sources/_RegexParser",
    ..PLAIN
};

/// These two hide the parser from programs, whose names its extensions would clash with.
/// Only a library that is built for evolution can hide what its types are made of.
pub(super) const STRING_PROCESSING: Library = Library {
    name: "_StringProcessing",
    folder: "../swift-experimental-string-processing/Sources/_StringProcessing",
    c_folder: Some("../swift-experimental-string-processing/Sources/_CUnicode"),
    flags: "-enable-library-evolution",
    imports: &[&REGEX_PARSER],
    implicit: true,
    ..PLAIN
};

const REGEX_BUILDER: Library = Library {
    name: "RegexBuilder",
    folder: "../swift-experimental-string-processing/Sources/RegexBuilder",
    flags: "-enable-library-evolution",
    imports: &[&REGEX_PARSER, &STRING_PROCESSING],
    ..PLAIN
};

pub(super) const SYNCHRONIZATION: Library = Library {
    name: "Synchronization",
    folder: "stdlib/public/Synchronization",
    left_out: &["Impl.swift", "MutexUnavailable.swift", "SpinLoopHint.swift"],
    own_source: Some(include_str!("../../guest/MutexHandle.swift")),
    flags: "-enable-builtin-module -enable-experimental-feature RawLayout \
        -enable-experimental-feature StaticExclusiveOnly",
    ..PLAIN
};

const OBSERVATION: Library = Library {
    name: "Observation",
    folder: "stdlib/public/Observation/Sources/Observation",
    imports: &[&CONCURRENCY],
    ..PLAIN
};
