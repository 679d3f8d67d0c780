//! Sources to a code fragment.

use std::path::{Path, PathBuf};

use swift9_link::{ImportLibrary, Job};
use swift9_roms::Design;

use crate::compile::{Compiler, Role};
use crate::error::{Error, Result};
use crate::guest::{Guest, SystemLibrary};
use crate::request::{Build, Format, Inputs, Module, Product};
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

impl Toolchain {
    /// Compiles and links.
    pub fn build(&self, build: &Build) -> Result<Built> {
        let inputs = Inputs::sort(&build.inputs)?;
        let (objects, diagnostics) = self.compile(build, &inputs)?;
        let image = self.link(build, &objects, &inputs, &Guest::prepare(self)?)?;
        Ok(Built { image, diagnostics })
    }

    /// The objects of a build, and the compilers' warnings.
    pub(crate) fn compile(
        &self,
        build: &Build,
        inputs: &Inputs,
    ) -> Result<(Vec<ObjectFile>, String)> {
        let scratch = files::scratch()?;
        let mut compiler = Compiler::new(self, build)?;
        let mut objects = Vec::new();
        let mut has_main = false;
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
            compiler.swift(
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
        Ok((objects, compiler.diagnostics))
    }

    /// Compiles a library for other builds to [`Build::import`], into `folder`.
    pub fn build_module(&self, build: &Build, folder: &Path) -> Result<Module> {
        let inputs = Inputs::sort(&build.inputs)?;
        let (Some(name), false) = (&build.module_name, inputs.swift.is_empty()) else {
            return Err(Error::Setup(
                "a library module needs a name and a Swift file".into(),
            ));
        };
        let scratch = files::scratch()?;
        let mut compiler = Compiler::new(self, build)?;
        let compiled = compile_c(&mut compiler, &inputs, scratch.path())?;
        let (interface, code) = (
            scratch.path().join("swiftmodule"),
            scratch.path().join("swift.o"),
        );
        compiler.swift(&inputs.swift, Role::Importable(&interface), &code)?;

        files::create_dir(folder)?;
        let keep = |from: &Path, extension: &str| {
            let path = folder.join(format!("{name}.{extension}"));
            files::write_atomically(&path, &files::read(from)?).map(|()| path)
        };
        let mut objects = vec![keep(&code, "o")?];
        for (index, (path, origin)) in compiled.into_iter().enumerate() {
            // An object that was given stays where it is, so that two modules can share it.
            objects.push(if path == origin {
                path
            } else {
                keep(&path, &format!("{index}.o"))?
            });
        }
        objects.extend(inputs.libraries.iter().cloned());
        keep(&interface, "swiftmodule")?;
        Ok(Module {
            folder: folder.to_owned(),
            objects,
            diagnostics: compiler.diagnostics,
        })
    }

    pub(crate) fn link(
        &self,
        &Build {
            product, format, ..
        }: &Build,
        objects: &[ObjectFile],
        inputs: &Inputs,
        guest: &Guest,
    ) -> Result<Vec<u8>> {
        let mut swift = !inputs.swift.is_empty();
        for object in objects {
            swift |= object.uses_swift()?;
        }
        let application = product == Product::Application;
        let mut support = vec![guest.object("math")];
        support.extend(application.then(|| guest.object("start")));
        support.extend((format == Format::MachO).then(|| guest.object("darwin")));
        if swift {
            support.push(guest.object("swift_image"));
            support.extend(self.stdlib.objects()?);
        }
        let support = support
            .iter()
            .map(|path| support_object(path))
            .collect::<Result<Vec<_>>>()?;

        let mut libraries = Vec::new();
        for path in &inputs.libraries {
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
        let system = SystemLibrary::ALL.map(ImportLibrary::from);
        let (link, main): (fn(&Job) -> _, _) = match format {
            Format::Pef => {
                libraries.extend(system);
                (swift9_link::link, "__start")
            }
            Format::MachO => {
                libraries.extend(darwin::libraries(system));
                (swift9_link::link_macho, darwin::MAIN)
            }
        };

        let ordinary = objects
            .iter()
            .map(|object| object.as_input(swift9_link::Role::Ordinary));
        let support = support
            .iter()
            .map(|object| object.as_input(swift9_link::Role::Library));
        let demangler = |names: &[&str]| self.demangle(names).map_err(std::io::Error::other);
        Ok(link(&Job {
            inputs: ordinary.chain(support).collect(),
            libraries,
            main: application.then(|| main.into()),
            init: swift.then(|| "__swift_initialize".into()),
            export_all: !application,
            demangler: Some(&demangler),
            ..Job::default()
        })?)
    }
}

/// Every object but Swift's, each with the input that it came from.
fn compile_c<'a>(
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

/// An object from the cache, which errors call by its file name alone.
fn support_object(path: &Path) -> Result<ObjectFile> {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    Ok(ObjectFile {
        name,
        bytes: files::read(path)?,
    })
}
