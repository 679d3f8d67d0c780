//! Compiles a build's sources to XCOFF objects.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{Error, Result};
use crate::guest::GuestFiles;
use crate::ir::small_structs;
use crate::libraries::GLIBC;
use crate::module::{self, Imports};
use crate::package::Platform;
use crate::request::{Build, as_operand};
use crate::{Toolchain, files, libraries, line_ends, process, unsupported, xcoff};

/// The front end says this of every program: it looks for Linux's C library.
const SPURIOUS_WARNING: &str = "libc not found for 'powerpc-unknown-linux-gnu'";

/// What keeps a library from importing those that every program does.
pub(crate) const NO_IMPLICIT_IMPORTS: [&str; 2] = [
    "-disable-implicit-concurrency-module-import",
    "-disable-implicit-string-processing-module-import",
];

impl Toolchain {
    /// Swift's front end, with the guest's standard library.
    pub(crate) fn swift(&self) -> Command {
        self.swift_without(&[])
    }

    /// The same, less some of its flags.
    pub(crate) fn swift_without(&self, flags: &[&str]) -> Command {
        let mut swift = self.cross.swift_without(flags);
        for folder in self.stdlib.module_paths() {
            swift.arg("-I").arg(folder);
        }
        swift
    }
}

/// One build's compiler runs, and what they have said.
pub(crate) struct Compiler<'a> {
    toolchain: &'a Toolchain,
    build: &'a Build,
    pub guest: GuestFiles,
    pub diagnostics: String,
    /// What a package is being built for, if one is. Its C expects POSIX.
    package: Option<Platform>,
    /// Where Swift's front end runs. It is given the sources there by relative paths.
    folder: Option<&'a Path>,
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(toolchain: &'a Toolchain, build: &'a Build) -> Result<Self> {
        Ok(Self {
            toolchain,
            build,
            guest: GuestFiles::prepare(toolchain)?,
            diagnostics: String::new(),
            package: None,
            folder: None,
        })
    }

    pub(crate) fn for_package(mut self, platform: Platform) -> Self {
        self.package = Some(platform);
        self
    }

    pub(crate) fn work_in(&mut self, folder: &'a Path) {
        self.folder = Some(folder);
    }

    /// Compiles one C file, leaving intermediate files beside the object.
    pub(crate) fn c(&mut self, source: &Path, object: &Path) -> Result<()> {
        let (toolchain, build) = (self.toolchain, self.build);
        let mut clang = self.guest.clang(toolchain, build.optimization);
        match self.package {
            Some(Platform::Host) => return self.run(&mut toolchain.host_c(build, source, object)),
            Some(Platform::Guest) => {
                clang.args(GuestFiles::posix_options(
                    &toolchain.library_interface(&GLIBC)?,
                ));
            }
            None => {}
        }
        clang
            .args(["-emit-llvm", "-disable-llvm-passes", "-ferror-limit", "20"])
            .args(c_options(build));
        clang.args(build.color.then_some("-fcolor-diagnostics"));
        if build.debug_info {
            clang.args(["-debug-info-kind=constructor", "-dwarf-version=3"]);
        } else if toolchain.line_tables {
            clang.args(["-debug-info-kind=line-tables-only", "-dwarf-version=3"]);
        }
        let path = object.with_extension("ll");
        let ir = self.front_end(clang.arg(source), &path)?;
        files::write(&path, small_structs::return_in_register(&ir))?;
        // Faults in inline assembly appear only now.
        let mut generate = toolchain.cross.clang(build.optimization);
        self.run(generate.arg("-emit-obj").arg(&path).arg("-o").arg(object))?;
        xcoff::trim(object)
    }

    /// Compiles Swift files as one module, leaving intermediate files beside the object.
    /// Returns the `.swiftmodule` files that it read.
    pub(crate) fn swift(
        &mut self,
        sources: &[PathBuf],
        role: Role,
        object: &Path,
    ) -> Result<Vec<PathBuf>> {
        let (toolchain, build) = (self.toolchain, self.build);
        let mut swift = match self.package {
            Some(Platform::Host) => toolchain.host_swift(),
            _ => toolchain.swift_without(&NO_IMPLICIT_IMPORTS),
        };
        let mut options = swift_options(build, sources, role)?;
        if let Some(folder) = self.folder {
            swift.current_dir(folder);
            for (option, source) in options.iter_mut().zip(sources) {
                *option = as_operand(source.strip_prefix(folder).unwrap_or(source)).into();
            }
        }
        swift.args(options);
        swift.args(line_ends::overlay(sources, files::folder_of(object))?);
        let trace = object.with_extension("trace");
        swift.arg("-emit-loaded-module-trace-path").arg(&trace);
        if self.package == Some(Platform::Host) {
            self.run(swift.args(["-c", "-o"]).arg(object))?;
            return module::read_trace(&trace);
        }
        let mut names = may_import(build, sources)?;
        // For the headers that a package's C includes.
        names.extend(self.package.map(|_| GLIBC.name.into()));
        for folder in toolchain.library_interfaces(&names, &build.module_folders())? {
            swift.arg("-I").arg(folder);
        }
        swift
            .arg("-I")
            .arg(self.guest.headers())
            .args(["-Xcc", "-Dmacintosh=1"]);
        if build.debug_info {
            // Or GDB would complain that it cannot read the Clang modules that they point to.
            swift.args(["-g", "-dwarf-version=3", "-no-clang-module-breadcrumbs"]);
        } else if toolchain.line_tables {
            swift.args(["-gline-tables-only", "-dwarf-version=3"]);
        }
        let mut ir = self.front_end(&mut swift, &object.with_extension("ll"))?;
        if toolchain.line_tables {
            ir = with_whole_names(&ir);
        }
        (toolchain.cross).assemble_swift(&ir, build.optimization, object)?;
        module::read_trace(&trace)
    }

    /// Runs a compiler that writes IR to `path`, and returns the IR.
    fn front_end(&mut self, command: &mut Command, path: &Path) -> Result<String> {
        self.run(command.arg("-o").arg(path))?;
        let ir = files::read_text(path)?;
        match unsupported::in_ir(&ir) {
            Some(feature) => Err(Error::Unsupported {
                feature,
                diagnostics: self.diagnostics.clone(),
            }),
            None => Ok(ir),
        }
    }

    fn run(&mut self, command: &mut Command) -> Result<()> {
        let output = process::capture_within("the compiler", command, self.build.time_limit)?;
        if output.status.code().is_none() {
            return process::check("the compiler", &output).map(drop);
        }
        let said = String::from_utf8_lossy(&output.stderr);
        self.diagnostics.extend(
            said.split_inclusive('\n')
                .filter(|line| !line.contains(SPURIOUS_WARNING)),
        );
        if output.status.success() {
            return Ok(());
        }
        let mut diagnostics = self.diagnostics.clone();
        if self.package == Some(Platform::Host) {
            return Err(Error::Compile { diagnostics });
        }
        diagnostics += &unsupported::missing_from_foundation(&diagnostics, self.toolchain);
        Err(match unsupported::in_diagnostics(&diagnostics) {
            Some(feature) => Error::Unsupported {
                feature,
                diagnostics,
            },
            None => Error::Compile { diagnostics },
        })
    }
}

/// Has line tables keep each inlined function's mangled name, which has its argument labels.
fn with_whole_names(ir: &str) -> String {
    const KIND: &str = "emissionKind: LineTablesOnly";
    let lines = ir.split_inclusive('\n').map(|line| {
        match line.starts_with('!') && line.contains("= distinct !DICompileUnit(") {
            true => {
                Cow::from(line.replacen(KIND, &format!("{KIND}, debugInfoForProfiling: true"), 1))
            }
            false => Cow::from(line),
        }
    });
    lines.collect()
}

/// The names of all the modules that the front end may look for, and some other words.
fn may_import(build: &Build, sources: &[PathBuf]) -> Result<BTreeSet<String>> {
    let arguments = build.swift_arguments.join(" ".as_ref());
    let mut names = libraries::importable(&arguments.to_string_lossy());
    for source in sources {
        names.extend(libraries::importable(&String::from_utf8_lossy(
            &files::read(source)?,
        )));
    }
    Ok(Imports::named(names, &build.module_folders())?.names)
}

/// What a Swift module is to the rest of the program.
#[derive(Clone, Copy)]
pub(crate) enum Role<'a> {
    /// It has the entry point.
    Main,
    /// It has no entry point.
    Library,
    /// A library whose `.swiftmodule` is wanted at this path.
    Importable(&'a Path),
    /// The same, with an entry point.
    ImportableMain(&'a Path),
}

/// The user's options for C, on any target.
pub(crate) fn c_options(build: &Build) -> Vec<OsString> {
    let mut options: Vec<OsString> = build
        .defines
        .iter()
        .map(|name| format!("-D{name}").into())
        .collect();
    for folder in &build.search_paths {
        options.extend(["-I".into(), folder.into()]);
    }
    options.extend_from_slice(&build.c_arguments);
    options
}

/// The sources and the user's options for Swift, on any target.
pub(crate) fn swift_options(
    build: &Build,
    sources: &[PathBuf],
    role: Role,
) -> Result<Vec<OsString>> {
    let mut options: Vec<OsString> = sources.iter().map(Into::into).collect();
    options.extend(
        [
            build.optimization.flag(),
            "-module-name",
            build.module_name(),
        ]
        .map(Into::into),
    );
    // Swift's own style drops an error that lies at the end of a file.
    options.push("-diagnostic-style=llvm".into());
    options.extend(build.color.then(|| "-color-diagnostics".into()));
    if !matches!(role, Role::Main | Role::ImportableMain(_)) || has_main_attribute(sources)? {
        options.push("-parse-as-library".into());
    }
    if let Role::Importable(path) | Role::ImportableMain(path) = role {
        options.extend(["-emit-module-path".into(), path.into()]);
    }
    if let Some(header) = &build.bridging_header {
        options.extend(["-import-objc-header".into(), header.into()]);
    }
    for name in build.defines.iter().filter(|name| !name.contains('=')) {
        options.push(format!("-D{name}").into());
    }
    for folder in &build.search_paths {
        options.extend(["-I".into(), folder.into()]);
    }
    options.extend(
        c_options(build)
            .into_iter()
            .flat_map(|option| ["-Xcc".into(), option]),
    );
    options.extend_from_slice(&build.swift_arguments);
    Ok(options)
}

/// Swift takes a lone file for a script, and then rejects `@main` in it.
fn has_main_attribute(sources: &[PathBuf]) -> Result<bool> {
    let [source] = sources else { return Ok(false) };
    let text = String::from_utf8_lossy(&files::read(source)?).into_owned();
    let (mut in_string, mut comments) = (false, 0);
    Ok(text
        .trim_start_matches('\u{feff}')
        .split(['\n', '\r'])
        .any(|line| {
            let code = line.split("//").next().unwrap_or_default();
            // It may follow others, such as `@MainActor`.
            let attributes = code
                .split(['"', '{', '/'])
                .next()
                .unwrap_or_default()
                .trim_start();
            let found = !in_string
                && comments == 0
                && attributes.starts_with('@')
                && attributes.split_whitespace().any(|word| word == "@main");
            in_string ^= code.matches("\"\"\"").count() % 2 == 1;
            if !in_string && !code.contains('"') {
                comments = (comments + code.matches("/*").count())
                    .saturating_sub(code.matches("*/").count());
            }
            found
        }))
}
