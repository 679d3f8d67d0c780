//! Gathers all that goes into a link.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::build::Compiled;
use crate::error::Result;
use crate::guest::GuestFiles;
use crate::libraries::{CONCURRENCY, GLIBC};
use crate::module::{self, Imports};
use crate::request::{Build, Format, Inputs, Product};
use crate::xcoff::ObjectFile;
use crate::{Toolchain, files};

/// The objects of `guest/` that Swift may need.
const SWIFT_SUPPORT: [&str; 3] = ["swift_image", "transfers", "locks"];

/// The inputs of a link, but for the runtime and Mac OS.
pub(crate) struct Parts {
    /// The program's own objects, all of whose types are kept.
    pub ordinary: Vec<ObjectFile>,
    /// Those of modules and libraries, and the toolchain's.
    pub stripped: Vec<ObjectFile>,
    pub shared_libraries: Vec<PathBuf>,
    pub has_swift: bool,
    pub calls_init_graf: bool,
}

impl Toolchain {
    pub(crate) fn parts(
        &self,
        build: &Build,
        compiled: Compiled,
        inputs: &Inputs,
        guest: &GuestFiles,
    ) -> Result<Parts> {
        let Compiled {
            objects: mut ordinary,
            modules: targets,
            mut imported,
        } = compiled;
        // C cannot import a module, and names its object instead.
        imported.extend(
            inputs
                .objects
                .iter()
                .filter_map(|path| module::of_object(path)),
        );
        let imports = Imports::loaded(&imported, &build.module_folders())?;
        let modules = match &imports.link[..] {
            [] => Inputs::default(),
            paths => Inputs::sort(paths)?,
        };
        let mut has_swift = !inputs.swift.is_empty();
        for object in ordinary.iter().chain(&targets) {
            has_swift |= object.uses_swift()?;
        }
        let application = build.product == Product::Application;
        // A shared library exports from every object that it was given.
        if application {
            let is_same =
                |object: &ObjectFile, path: &PathBuf| files::are_same(object.name.as_ref(), path);
            ordinary.retain(|object| !modules.objects.iter().any(|path| is_same(object, path)));
        }
        let stripped = modules.objects.iter().map(|path| ObjectFile::read(path));
        let mut stripped = stripped.collect::<Result<Vec<_>>>()?;
        stripped.extend(targets);

        let mut wanted = HashSet::new();
        for object in ordinary.iter().chain(&stripped) {
            wanted.extend(object.undefined_symbols()?);
        }

        let mut support = vec![guest.object("math")];
        let is_classic = build.format == Format::Pef;
        support
            .extend(application.then(|| guest.object(if is_classic { "start" } else { "darwin" })));
        if has_swift || imports.names.contains(GLIBC.name) {
            let mut has_tasks = wanted.contains("MPCreateTask");
            let objects = ordinary.iter().chain(&stripped);
            for (library, code) in
                self.libraries_for(objects, &imports.names, &build.module_folders())?
            {
                stripped.extend(code);
                has_tasks |= *library == CONCURRENCY || *library == GLIBC;
                if *library == CONCURRENCY {
                    // The image's weak reference keeps only an ordinary definition alive.
                    ordinary.push(ObjectFile::from_cache(&guest.object("concurrency"))?);
                }
            }
            support.extend(SWIFT_SUPPORT.map(|name| guest.object(name)));
            support.extend((has_tasks && is_classic).then(|| guest.object("tasks")));
            support.extend(self.stdlib.objects()?);
        }
        for path in support {
            stripped.push(ObjectFile::from_cache(&path)?);
        }
        Ok(Parts {
            ordinary,
            stripped,
            shared_libraries: [&inputs.libraries[..], &modules.libraries].concat(),
            has_swift,
            calls_init_graf: wanted.contains("InitGraf"),
        })
    }
}
