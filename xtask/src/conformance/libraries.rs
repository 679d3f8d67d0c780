//! Builds upstream's testing libraries, unchanged, on our versions of those beneath them.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use swift9_toolchain::{Build, Cache, Progress, Toolchain};

use super::FOLDER;
use crate::shell;

/// Each library after those that it imports. It is ours if our support folder has a file of its
/// name, and otherwise upstream's.
const LIBRARIES: [&str; 7] = [
    "Glibc",
    "SwiftPrivateLibcExtras",
    "SwiftPrivateThreadExtras",
    "SwiftPrivate",
    "StdlibUnittest",
    "StdlibUnicodeUnittest",
    "StdlibCollectionUnittest",
];

/// How many of them are always built.
const ALWAYS: usize = 5;

const FLAGS: &str = "-swift-version 5 -DSWIFT_ENABLE_REFLECTION -enable-builtin-module \
    -DSWIFT_ENABLE_EXPERIMENTAL_CONCURRENCY -disable-availability-checking \
    -enforce-exclusivity=unchecked";

/// Whether `module` is among the libraries.
pub fn is_one(module: &str) -> bool {
    LIBRARIES.contains(&module)
}

/// What Swift's own build gives every test and testing library.
pub fn common_flags(toolchain: &Toolchain) -> Result<impl Iterator<Item = OsString> + use<>> {
    let flags = toolchain.availability_flags()?.into_iter().map(Into::into);
    Ok(flags.chain(["-suppress-warnings".into()]))
}

/// How many of the libraries `sources` take.
fn needed(sources: &str) -> usize {
    let is_imported = |name: &&str| sources.contains(&format!("import {name}"));
    LIBRARIES
        .iter()
        .rposition(is_imported)
        .map_or(0, |at| at + 1)
}

/// The cache's folder of the libraries that `sources` import, which are built if need be.
pub fn build(toolchain: &Toolchain, sources: &str) -> Result<PathBuf> {
    let support = format!("{FOLDER}/support");
    let recipe = shell::fingerprint(&[&support, "crates/toolchain/src/ir"])?;
    let cache = Cache::from_environment()?.folder("builds");
    let mut earlier: Option<PathBuf> = None;
    // The last two take longest, and few tests need them.
    for count in ALWAYS..=needed(sources).max(ALWAYS) {
        let key = [&recipe, FLAGS]
            .into_iter()
            .chain(LIBRARIES[..count].iter().copied());
        let fill = |folder: &Path| {
            for file in earlier.iter().flat_map(|it| it.read_dir()).flatten() {
                let file = file?;
                fs::copy(file.path(), folder.join(file.file_name()))?;
            }
            let first = if count == ALWAYS { 0 } else { count - 1 };
            (first..count).try_for_each(|index| build_one(toolchain, index, folder))
        };
        earlier = Some(cache.entry("unit-tests", key).ensure(|folder| {
            Progress::Shown.step(&format!("Compiling {}", LIBRARIES[count - 1]), || {
                fill(folder).map_err(|error| swift9_toolchain::Error::Setup(format!("{error:#}")))
            })
        })?);
    }
    earlier.context("there are no libraries")
}

fn build_one(toolchain: &Toolchain, index: usize, folder: &Path) -> Result<()> {
    let name = LIBRARIES[index];
    let ours = Path::new(FOLDER).join(format!("support/{name}.swift"));
    let mut build = Build::new(Some(ours).filter(|path| path.exists()));
    if build.inputs.is_empty() {
        let entries = fs::read_dir(toolchain.source().join("stdlib/private").join(name))?;
        let mut paths = (entries.map(|entry| Ok(entry?.path()))).collect::<Result<Vec<_>>>()?;
        paths.sort();
        for path in paths {
            match path.extension().and_then(|it| it.to_str()) {
                Some("swift") => build.inputs.push(path),
                Some("gyb") => {
                    let expanded = folder.join(path.file_stem().unwrap_or_default());
                    fs::write(&expanded, toolchain.expand_gyb(&path)?)?;
                    build.inputs.push(expanded);
                }
                _ => {}
            }
        }
    }
    build.module_name = Some(name.into());
    build.swift_arguments.extend(common_flags(toolchain)?);
    (build.swift_arguments).extend(FLAGS.split_whitespace().map(Into::into));
    // Its atomics call internal functions of the standard library.
    let open = (name == "SwiftPrivate").then(|| "-disable-access-control".into());
    build.swift_arguments.extend(open);
    build.search_paths.push(folder.into());
    let built = toolchain.build_module(&build, folder);
    built
        .map(drop)
        .with_context(|| format!("cannot build {name}"))
}
