//! Swift's other libraries, which are compiled from its source when a program first needs them.
//!
//! Each has two entries in the cache. Its *interface* is what `import` reads, and is quick to
//! make. Its *code* is slow to make, and only a program that links the library waits for that.

mod catalogue;
mod choose;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) use self::catalogue::{ALL, CONCURRENCY, Library};
pub(crate) use self::choose::importable;
use crate::cache::Entry;
use crate::cross::Optimization;
use crate::error::{At, Error, Result};
use crate::stdlib::{self, availability_flags, expand_gyb};
use crate::{Toolchain, files, process, recipe, xcoff};

const FLAGS: &str = "-parse-as-library -swift-version 5 -O -suppress-warnings \
    -enforce-exclusivity=unchecked -enable-experimental-concise-pound-file \
    -no-serialize-debugging-options -DSWIFT_ENABLE_REFLECTION";

const INTERFACE_FLAGS: &str = "-emit-module -experimental-skip-non-inlinable-function-bodies";

/// The attribute names a convention that is the ordinary one here.
const C_FLAGS: &str = "-emit-obj -ffreestanding -w -Dswiftcall=";

/// The file of an interface that lists the symbols of the code.
const SYMBOLS: &str = "symbols.tbd";

impl Toolchain {
    /// Compiles each library now that would otherwise be compiled when a program first needs it.
    pub fn install_libraries(&self) -> Result<()> {
        let mut present = ALL
            .into_iter()
            .filter(|library| self.has_source_of(library));
        present.try_for_each(|library| self.library_objects(library).map(drop))
    }

    /// A source tree that the user supplied may lack the Regex package.
    fn has_source_of(&self, library: &Library) -> bool {
        self.source().join(library.folder).is_dir()
    }

    /// The library's interface and code, made or not.
    pub(crate) fn library_entries(&self, library: &Library) -> [Entry; 2] {
        let imports = library.imports.iter();
        let imports = imports.map(|import| self.library_entries(import)[0].name().to_owned());
        let recipe = [
            self.stdlib.module_key(),
            FLAGS,
            INTERFACE_FLAGS,
            library.folder,
            library.flags,
            &library.left_out.join(" "),
            library.own_source.unwrap_or_default(),
        ]
        .map(str::to_owned);
        let interface = (self.cache).entry(
            &format!("interface-{}", library.name),
            recipe.into_iter().chain(imports),
        );
        let may_be_async = *library == CONCURRENCY || library.imports.contains(&&CONCURRENCY);
        let transfers = may_be_async.then(recipe::transfers).unwrap_or_default();
        let code = self.cache.entry(
            &format!("library-{}", library.name),
            [
                interface.name(),
                self.stdlib.code_key(),
                C_FLAGS,
                &transfers,
            ],
        );
        [interface, code]
    }

    /// The folder where `import` finds the library.
    pub(crate) fn library_interface(&self, library: &Library) -> Result<PathBuf> {
        let [interface, _] = self.library_entries(library);
        let heading = format!("Compiling the interface of {}, once", library.name);
        self.ensure_library(&interface, library, &heading, |folder, mut swift| {
            swift.args(INTERFACE_FLAGS.split_whitespace());
            swift.arg("-emit-tbd-path").arg(folder.join(SYMBOLS));
            swift.args(["-tbd-install_name", library.name, "-o"]);
            swift.arg(folder.join(library.name).with_extension("swiftmodule"));
            process::run("swift-frontend", &mut swift).map(drop)
        })
    }

    fn library_objects(&self, library: &Library) -> Result<Vec<PathBuf>> {
        let [_, code] = self.library_entries(library);
        let heading = format!("Compiling the library {}, once", library.name);
        let folder = self.ensure_library(&code, library, &heading, |folder, mut swift| {
            let scratch = files::scratch_in(folder)?;
            let ir = scratch.path().join("library.ll");
            process::run("swift-frontend", swift.args(["-emit-irgen", "-o"]).arg(&ir))?;
            let object = folder.join(library.name).with_extension("o");
            stdlib::assemble(&self.cross, &ir, &object)?;
            (library.c_folder).map_or(Ok(()), |sources| self.compile_library_c(sources, folder))
        })?;
        files::with_extension(&folder, "o")
    }

    /// Makes `entry` with `fill`, which is given a front end that lacks only its action.
    fn ensure_library(
        &self,
        entry: &Entry,
        library: &Library,
        heading: &str,
        fill: impl FnOnce(&Path, Command) -> Result<()>,
    ) -> Result<PathBuf> {
        if entry.exists() {
            return Ok(entry.path());
        }
        let mut swift = self.swift_without(&["-emit-irgen"]);
        for import in library.imports {
            swift.arg("-I").arg(self.library_interface(import)?);
        }
        swift.args(availability_flags(&self.cross)?);
        swift.args(FLAGS.split_whitespace());
        swift.args(library.flags.split_whitespace());
        swift.args(["-module-name", library.name]);
        swift.current_dir(self.source().join(library.folder));
        self.progress.step(heading, || {
            entry.ensure(|folder| {
                let generated = files::scratch_in(folder)?;
                swift.args(self.library_sources(library, generated.path())?);
                fill(folder, swift)
            })
        })
    }

    fn library_sources(&self, library: &Library, generated: &Path) -> Result<Vec<PathBuf>> {
        let root = self.source().join(library.folder);
        let mut sources = Vec::new();
        for path in files_under(&root)? {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if let Some(stem) = name.strip_suffix(".gyb") {
                sources.push(generated.join(stem));
                files::write(&generated.join(stem), expand_gyb(&self.cross, &path, &[])?)?;
            } else if name.ends_with(".swift")
                && !library.left_out.iter().any(|end| name.ends_with(end))
            {
                sources.push(path);
            }
        }
        if sources.is_empty() {
            return Err(Error::file(&root, "there are no Swift files here"));
        }
        if let Some(text) = library.own_source {
            sources.push(generated.join("MacOS9.swift"));
            files::write(&generated.join("MacOS9.swift"), text)?;
        }
        Ok(sources)
    }

    fn compile_library_c(&self, sources: &str, folder: &Path) -> Result<()> {
        for source in files::with_extension(&self.source().join(sources), "c")? {
            let object = folder
                .join(source.file_name().unwrap_or_default())
                .with_extension("o");
            let mut clang = self.cross.clang(Optimization::Speed);
            clang.args(C_FLAGS.split_whitespace());
            process::run("clang", clang.arg(&source).arg("-o").arg(&object))?;
            xcoff::trim(&object)?;
        }
        Ok(())
    }
}

/// The files at any depth, in order.
fn files_under(root: &Path) -> Result<Vec<PathBuf>> {
    let (mut found, mut folders) = (Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(&folder).at(&folder)? {
            let entry = entry.at(&folder)?;
            let is_folder = entry.file_type().at(&folder)?.is_dir();
            (if is_folder { &mut folders } else { &mut found }).push(entry.path());
        }
    }
    found.sort();
    Ok(found)
}
