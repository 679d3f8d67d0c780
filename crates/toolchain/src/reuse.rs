//! Keeps what the compilers made, for builds whose sources have not changed.
//!
//! Linking is quick and is done each time, so a new runtime or linker recompiles nothing.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::build::Compiled;
use crate::cache::Entry;
use crate::error::{At, Result};
use crate::guest::GuestFiles;
use crate::request::{Build, Format, Inputs};
use crate::xcoff::ObjectFile;
use crate::{Built, Toolchain, files, libraries};

/// The cache's folder for all this.
pub(crate) const BUILDS: &str = "builds";
/// The file of an entry that lists the modules which its Swift imported.
const IMPORTED: &str = "imported";

/// The code that decides what an object holds.
const GUEST_RECIPE: [&str; 10] = [
    include_str!("async_variables.rs"),
    include_str!("compile.rs"),
    include_str!("cross.rs"),
    include_str!("ir/retarget.rs"),
    include_str!("ir/small_structs.rs"),
    include_str!("ir/symbols.rs"),
    include_str!("ir/text.rs"),
    include_str!("ir/transfers.rs"),
    include_str!("slack.rs"),
    include_str!("ir/witnesses.rs"),
];
const HOST_RECIPE: [&str; 2] = [include_str!("compile.rs"), include_str!("reference.rs")];

impl Toolchain {
    /// As [`Self::build`], but compiles only if a source, a header that one includes by a
    /// quoted name, a module in its search paths or an option is new. There are no warnings.
    pub fn build_cached(&self, build: &Build) -> Result<Built> {
        let inputs = Inputs::sort(&build.inputs)?;
        let guest = GuestFiles::prepare(self)?;
        let folder = self
            .entry_for("objects", &GUEST_RECIPE, build, self.context())?
            .ensure(|folder| {
                let (
                    Compiled {
                        objects, imported, ..
                    },
                    _,
                ) = self.compile(build, &inputs)?;
                let imported = imported.iter().map(|path| path.as_os_str().as_bytes());
                files::write(&folder.join(IMPORTED), Vec::from_iter(imported).join(&0))?;
                objects.iter().enumerate().try_for_each(|(index, object)| {
                    let path = folder.join(format!("{index:04}.o"));
                    files::write(&path.with_extension("name"), &object.name)?;
                    files::write(&path, &object.bytes)
                })
            })?;
        let mut objects = Vec::new();
        for path in files::with_extension(&folder, "o")? {
            objects.push(ObjectFile {
                name: files::read_text(&path.with_extension("name"))?,
                bytes: files::read(&path)?,
            });
        }
        let imported = files::read(&folder.join(IMPORTED))?;
        let imported = imported
            .split(|&byte| byte == 0)
            .filter(|path| !path.is_empty());
        let imported = imported
            .map(|path| OsStr::from_bytes(path).into())
            .collect();
        Ok(Built {
            image: self.link(
                build,
                Compiled {
                    objects,
                    modules: Vec::new(),
                    imported,
                },
                &inputs,
                &guest,
            )?,
            diagnostics: String::new(),
        })
    }

    /// As [`Self::build_reference`], with the executable kept in the cache.
    pub fn build_reference_cached(&self, build: &Build) -> Result<Command> {
        Inputs::sort(&build.inputs)?;
        let entry = self.entry_for(
            "reference",
            &HOST_RECIPE,
            build,
            [self.cross.host.swift.clone()],
        )?;
        let folder =
            entry.ensure(|folder| self.build_reference(build, &folder.join("main")).map(drop))?;
        Ok(self.cross.host.command(&folder.join("main")))
    }

    /// What the guest's compilers read from the cache.
    fn context(&self) -> Vec<PathBuf> {
        let libraries =
            libraries::ALL.map(|library| self.library_entries(library)[0].name().into());
        let guest = GuestFiles::entry(self).path().join("include");
        (self
            .stdlib
            .module_paths()
            .into_iter()
            .chain([guest])
            .chain(libraries))
        .collect()
    }

    /// All that decides what either platform's compilers make of a build, but for its sources.
    pub(crate) fn compiler_recipe(&self, build: &Build) -> Vec<Vec<u8>> {
        let texts = GUEST_RECIPE.into_iter().chain(HOST_RECIPE).map(Vec::from);
        let rest = format!(
            "{} {:?} {:?}",
            self.options_recipe(build),
            self.context(),
            self.cross.host
        );
        texts.chain([rest.into()]).collect()
    }

    /// All that decides what a link makes, but for its objects.
    pub(crate) fn linker_recipe(&self) -> String {
        let libraries = libraries::ALL.map(|library| self.library_entries(library)[1].clone());
        // The linker and the runtime's image are part of the running program.
        let program = std::env::current_exe().and_then(std::fs::metadata);
        let program = program.map(|it| (it.len(), it.modified().ok())).ok();
        format!("{libraries:?} {:?} {program:?}", self.stdlib.entries())
    }

    fn options_recipe(&self, build: &Build) -> String {
        let options = Build {
            // Every format is linked from the same objects.
            format: Format::default(),
            color: false,
            time_limit: None,
            ..build.clone()
        };
        format!("{options:?} {}", self.line_tables)
    }

    /// The `context` is folders of the cache, whose names stand for their contents.
    fn entry_for(
        &self,
        kind: &str,
        recipe: &[&str],
        build: &Build,
        context: impl IntoIterator<Item = PathBuf>,
    ) -> Result<Entry> {
        let mut key = Vec::from_iter(recipe.iter().map(|text| text.as_bytes().to_vec()));
        key.push(self.options_recipe(build).into());
        key.extend((context.into_iter()).map(|path| path.into_os_string().into_encoded_bytes()));
        let mut pending =
            Vec::from_iter(build.inputs.iter().chain(&build.bridging_header).cloned());
        let mut seen = BTreeSet::new();
        while let Some(path) = pending.pop() {
            if seen.insert(path.canonicalize().at(&path)?) {
                let contents = files::read(&path)?;
                pending.extend(included(&path, &contents, &build.search_paths));
                key.push(contents);
            }
        }
        for folder in build
            .module_folders()
            .iter()
            .filter(|folder| folder.is_dir())
        {
            for path in files::with_extension(folder, "swiftmodule")? {
                key.push(
                    path.canonicalize()
                        .at(&path)?
                        .into_os_string()
                        .into_encoded_bytes(),
                );
                key.extend(path.is_file().then(|| files::read(&path)).transpose()?);
            }
        }
        Ok(self.cache.folder(BUILDS).entry(kind, key))
    }
}

/// The files that a source may include by a quoted name.
fn included(source: &Path, contents: &[u8], search_paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for line in String::from_utf8_lossy(contents).split(['\n', '\r']) {
        if let Some((before, rest)) = line.split_once('"')
            && let Some((name, _)) = rest.split_once('"')
            && before.contains('#')
        {
            let folders = search_paths.iter().map(PathBuf::as_path);
            let folders = folders.chain([files::folder_of(source)]);
            found.extend(
                folders
                    .map(|folder| folder.join(name))
                    .filter(|path| path.is_file()),
            );
        }
    }
    found
}
