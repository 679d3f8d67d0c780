//! Swift's other libraries, which are compiled from its source when a program first needs them.
//!
//! Each has two entries in the cache. Its *interface* is what `import` reads, and is quick to
//! make. Its *code* is slow to make, and only a program that links the library waits for that.

mod catalogue;
mod choose;
mod foundation;
mod patch;
mod sources;
mod testing;

use std::path::{Path, PathBuf};
use std::process::Command;

use self::catalogue::STRING_PROCESSING;
pub(crate) use self::catalogue::{ALL, CONCURRENCY, Library};
pub(crate) use self::choose::importable;
pub(crate) use self::foundation::{FOUNDATION, GLIBC};
pub(crate) use self::testing::{TESTING, XCTEST};
use crate::cache::Entry;
use crate::compile::NO_IMPLICIT_IMPORTS;
use crate::cross::Optimization;
use crate::error::Result;
use crate::guest::GuestFiles;
use crate::stdlib::{self, availability_flags};
use crate::{Toolchain, files, parallel, process, recipe, xcoff};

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
        self.compile_libraries(&ALL)?;
        let mut present = ALL.into_iter().filter(|it| self.has_source_of(it));
        present.try_for_each(|library| self.library_interface(library).map(drop))
    }

    /// Compiles several at once, the slowest first.
    pub(crate) fn compile_libraries(&self, libraries: &[&'static Library]) -> Result<()> {
        let is_missing =
            |it: &&'static Library| self.has_source_of(it) && !self.library_entries(it)[1].exists();
        let mut missing = Vec::from_iter(libraries.iter().copied().filter(is_missing));
        missing.sort_by_key(|library| library.c_folder.is_none());
        let compile = |job: usize| self.library_objects(missing[job]).map(drop);
        parallel::in_order(missing.len(), self.jobs, |_| Vec::new(), compile)
    }

    /// A source tree that the user supplied may lack the Regex package.
    fn has_source_of(&self, library: &'static Library) -> bool {
        self.source().join(library.folder).is_dir()
    }

    /// The library's interface and code, made or not.
    pub(crate) fn library_entries(&self, library: &'static Library) -> [Entry; 2] {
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
            (recipe.into_iter().chain(imports)).chain(library.interface_recipe()),
        );
        let transfers = (library.uses(&CONCURRENCY).then(recipe::transfers)).unwrap_or_default();
        let guest = (*library == GLIBC).then(|| GuestFiles::entry(self));
        let code = self.cache.entry(
            &format!("library-{}", library.name),
            ([
                interface.name(),
                self.stdlib.code_key(),
                C_FLAGS,
                &transfers,
            ]
            .into_iter())
            .chain(library.own_c().map(|(_, text)| text))
            .chain(guest.iter().map(Entry::name)),
        );
        [interface, code]
    }

    /// The folder where `import` finds the library.
    pub(crate) fn library_interface(&self, library: &'static Library) -> Result<PathBuf> {
        let [interface, _] = self.library_entries(library);
        let heading = format!("Compiling the interface of {}, once", library.name);
        self.ensure_library(&interface, library, &heading, |folder, mut swift| {
            self.write_headers(library, folder)?;
            self.search_last(&mut swift, library, Some(folder))?;
            swift.args(INTERFACE_FLAGS.split_whitespace());
            swift.arg("-emit-tbd-path").arg(folder.join(SYMBOLS));
            swift.args(["-tbd-install_name", library.name, "-o"]);
            swift.arg(folder.join(library.name).with_extension("swiftmodule"));
            process::run("swift-frontend", &mut swift).map(drop)
        })
    }

    fn library_objects(&self, library: &'static Library) -> Result<Vec<PathBuf>> {
        let [_, code] = self.library_entries(library);
        let heading = format!("Compiling the library {}, once", library.name);
        let headers =
            (library.has_headers() && !code.exists()).then(|| self.library_interface(library));
        let headers = headers.transpose()?;
        let folder = self.ensure_library(&code, library, &heading, |folder, mut swift| {
            self.search_last(&mut swift, library, headers.as_deref())?;
            let scratch = files::scratch_in(folder)?;
            let ir = scratch.path().join("library.ll");
            process::run("swift-frontend", swift.args(["-emit-irgen", "-o"]).arg(&ir))?;
            let object = folder.join(library.name).with_extension("o");
            stdlib::assemble(&self.cross, &ir, &object)?;
            self.compile_library_c(library, scratch.path(), folder)
        })?;
        files::with_extension(&folder, "o")
    }

    /// Adds the library's own headers, and then the Mac's, some of whose names Glibc's have too.
    fn search_last(
        &self,
        swift: &mut Command,
        library: &'static Library,
        own: Option<&Path>,
    ) -> Result<()> {
        if let Some(folder) = own {
            swift.arg("-I").arg(folder);
        }
        if library.uses(&GLIBC) {
            swift.arg("-I").arg(GuestFiles::prepare(self)?.headers());
            swift.args(["-Xcc", "-Dmacintosh=1"]);
        }
        Ok(())
    }

    /// Makes `entry` with `fill`, which is given a front end that lacks only its action.
    fn ensure_library(
        &self,
        entry: &Entry,
        library: &'static Library,
        heading: &str,
        fill: impl FnOnce(&Path, Command) -> Result<()>,
    ) -> Result<PathBuf> {
        if entry.exists() {
            return Ok(entry.path());
        }
        let sees_posix = library.uses(&GLIBC);
        let is_ordinary =
            library.imports.iter().any(|it| it.uses(&STRING_PROCESSING)) && sees_posix;
        let mut without = vec!["-emit-irgen"];
        without.extend(NO_IMPLICIT_IMPORTS.iter().filter(|_| is_ordinary));
        let mut swift = self.swift_without(&without);
        for import in library
            .with_imports()
            .into_iter()
            .filter(|it| *it != library)
        {
            swift.arg("-I").arg(self.library_interface(import)?);
        }
        if sees_posix && library.uses(&CONCURRENCY) && !is_ordinary {
            swift.args(["-import-module", CONCURRENCY.name]);
        }
        for name in library.availability {
            swift.args(["-define-availability", &format!("{name}:macOS 13")]);
        }
        swift.args(availability_flags(&self.cross)?);
        swift.args(
            FLAGS
                .split_whitespace()
                .filter(|it| !library.without_flags.contains(it)),
        );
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

    fn compile_library_c(
        &self,
        library: &'static Library,
        scratch: &Path,
        folder: &Path,
    ) -> Result<()> {
        let mut sources = match library.c_folder {
            Some(folder) => files::with_extension(&self.source().join(folder), "c")?,
            None => Vec::new(),
        };
        for (name, text) in library.own_c() {
            files::write(&scratch.join(name), text)?;
            sources.extend(name.ends_with(".c").then(|| scratch.join(name)));
        }
        for source in sources {
            let object = folder
                .join(source.file_name().unwrap_or_default())
                .with_extension("o");
            let mut clang = self.cross.clang(Optimization::Speed);
            if library.uses(&GLIBC) {
                clang = GuestFiles::prepare(self)?.clang(self, Optimization::Speed);
                clang.args(GuestFiles::posix_options(&self.library_interface(&GLIBC)?));
            }
            clang.args(C_FLAGS.split_whitespace());
            process::run("clang", clang.arg(&source).arg("-o").arg(&object))?;
            xcoff::trim(&object)?;
        }
        Ok(())
    }
}
