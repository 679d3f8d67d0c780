//! Sources to a code fragment.

use std::path::{Path, PathBuf};

use swift9_link::{ImportLibrary, Job, Kept, SYSTEM_PREFIX};
use swift9_roms::Design;

use crate::compile::{Compiler, Role};
use crate::error::Result;
use crate::guest::{GuestFiles, SystemLibrary};
use crate::request::{Build, Format, Inputs, Product};
use crate::xcoff::ObjectFile;
use crate::{Toolchain, darwin, files};

/// What a build made.
#[derive(Clone, Debug)]
pub struct Built {
    /// The contents of the file.
    pub image: Vec<u8>,
    /// The compilers' warnings.
    pub diagnostics: String,
}

impl Built {
    /// Writes the image, whole or not at all.
    pub fn write(&self, path: &Path) -> Result<()> {
        files::write_atomically(path, &self.image)
    }
}

/// What a build's compilers made.
pub(crate) struct Compiled {
    pub objects: Vec<ObjectFile>,
    /// Those of a package's other targets, of which only what is reached is kept.
    pub modules: Vec<ObjectFile>,
    /// The `.swiftmodule` files that the front end read.
    pub imported: Vec<PathBuf>,
}

impl Toolchain {
    /// Compiles and links.
    pub fn build(&self, build: &Build) -> Result<Built> {
        Ok(self.build_and(build, |_| Ok(()))?.0)
    }

    /// As [`Self::build`], and also lists what the linker kept.
    pub fn build_explained(&self, build: &Build) -> Result<(Built, Vec<Kept>)> {
        self.build_and(build, |job| Ok(swift9_link::why_kept(job)?))
    }

    fn build_and<T>(&self, build: &Build, also: fn(&Job) -> Result<T>) -> Result<(Built, T)> {
        let inputs = Inputs::sort(&build.inputs)?;
        let (compiled, diagnostics) = self.compile(build, &inputs)?;
        self.with_job(
            build,
            compiled,
            &inputs,
            &GuestFiles::prepare(self)?,
            |job| {
                let image = write_image(build.format, job)?;
                Ok((Built { image, diagnostics }, also(job)?))
            },
        )
    }

    /// The objects of a build, and the compilers' warnings.
    pub(crate) fn compile(&self, build: &Build, inputs: &Inputs) -> Result<(Compiled, String)> {
        let scratch = files::scratch()?;
        let mut compiler = Compiler::new(self, build)?;
        let mut objects = Vec::new();
        let (mut has_main, mut imported) = (false, Vec::new());
        for (path, origin) in compile_c(&mut compiler, inputs, scratch.path())? {
            let object = ObjectFile {
                name: origin.display().to_string(),
                bytes: files::read(&path)?,
            };
            has_main |= object.public_symbols()?.iter().any(|name| name == "main");
            objects.push(object);
        }
        if !inputs.swift.is_empty() {
            let is_main = build.product == Product::Application && !has_main;
            let path = scratch.path().join("swift.o");
            imported = compiler.swift(
                &inputs.swift,
                if is_main { Role::Main } else { Role::Library },
                &path,
            )?;
            let name = match &inputs.swift[..] {
                [source] => source.display().to_string(),
                _ => format!("module {}", build.module_name()),
            };
            objects.push(ObjectFile {
                name,
                bytes: files::read(&path)?,
            });
        }
        Ok((
            Compiled {
                objects,
                modules: Vec::new(),
                imported,
            },
            compiler.diagnostics,
        ))
    }

    pub(crate) fn link(
        &self,
        build: &Build,
        compiled: Compiled,
        inputs: &Inputs,
        guest: &GuestFiles,
    ) -> Result<Vec<u8>> {
        self.with_job(build, compiled, inputs, guest, |job| {
            write_image(build.format, job)
        })
    }

    /// Gives `work` the linker's job for a build.
    fn with_job<T>(
        &self,
        build: &Build,
        compiled: Compiled,
        inputs: &Inputs,
        guest: &GuestFiles,
        work: impl FnOnce(&Job) -> Result<T>,
    ) -> Result<T> {
        let Build {
            product, format, ..
        } = *build;
        let application = product == Product::Application;
        let parts = self.parts(build, compiled, inputs, guest)?;
        let mut libraries = Vec::new();
        for path in &parts.shared_libraries {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            let library =
                ImportLibrary::from_pef(&path.display().to_string(), &files::read(path)?)?;
            libraries.push(ImportLibrary {
                name: name.into_owned(),
                ..library
            });
        }
        // C needs the runtime too, for the compiler's helpers.
        libraries.push(ImportLibrary::from_pef(
            swift9_roms::LIBRARY_NAME,
            Design::default().image(),
        )?);
        let system = SystemLibrary::imports(parts.calls_init_graf);
        let main = match format {
            Format::Pef => {
                libraries.extend(system.map(|mut library| {
                    // For `guest/tasks.c`.
                    let wrapped = library
                        .symbols
                        .iter()
                        .map(|it| format!("{SYSTEM_PREFIX}{it}"));
                    library.symbols.extend(Vec::from_iter(wrapped));
                    library
                }));
                "__start"
            }
            Format::MachO => {
                libraries.extend(darwin::libraries(system));
                darwin::MAIN
            }
        };

        let ordinary = parts
            .ordinary
            .iter()
            .map(|object| object.as_input(swift9_link::Role::Ordinary));
        let support = parts
            .stripped
            .iter()
            .map(|object| object.as_input(swift9_link::Role::Library));
        let demangler = |names: &[&str]| self.demangle(names).map_err(std::io::Error::other);
        work(&Job {
            inputs: ordinary.chain(support).collect(),
            libraries,
            main: application.then(|| main.into()),
            init: parts.has_swift.then(|| "__swift_initialize".into()),
            export_all: !application,
            demangler: Some(&demangler),
            ..Job::default()
        })
    }
}

fn write_image(format: Format, job: &Job) -> Result<Vec<u8>> {
    Ok(match format {
        Format::Pef => swift9_link::link(job)?,
        Format::MachO => swift9_link::link_macho(job)?,
    })
}

/// Every object but Swift's, each with the input that it came from.
pub(crate) fn compile_c<'a>(
    compiler: &mut Compiler,
    inputs: &'a Inputs,
    folder: &Path,
) -> Result<Vec<(PathBuf, &'a Path)>> {
    let mut objects = Vec::new();
    for (index, source) in inputs.c.iter().enumerate() {
        let object = folder.join(format!("{index}.o"));
        compiler.c(source, &object)?;
        objects.push((object, source.as_path()));
    }
    objects.extend(
        inputs
            .objects
            .iter()
            .map(|path| (path.clone(), path.as_path())),
    );
    Ok(objects)
}
