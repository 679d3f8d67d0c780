//! Swift modules that one build makes and others import.
//!
//! Beside `NAME.swiftmodule` is `NAME.swift9`, which says what an importer must link.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::build::compile_c;
use crate::compile::{Compiler, Role};
use crate::error::{At, Error, Result};
use crate::request::{Build, Inputs, Module};
use crate::{Toolchain, files};

const EXTENSION: &str = "swift9";
const VERSION: u32 = 1;
const MAX_SIZE: u64 = 1 << 20;

/// The file `NAME.swift9`.
#[derive(Serialize, Deserialize)]
struct Contents {
    version: u32,
    /// Objects and PEF libraries. A relative path starts from the module's folder.
    link: Vec<PathBuf>,
    /// Every module that it was compiled against, hidden or not, and Swift's own too.
    imports: BTreeSet<String>,
}

impl Contents {
    fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        if path.metadata().at(path)?.len() > MAX_SIZE {
            return Err(Error::file(path, "larger than the limit of 1 MB"));
        }
        let bytes = files::read(path)?;
        let damaged = |cause| Error::file(path, format!("{cause}; build the module again"));
        match serde_json::from_slice(&bytes).map_err(damaged)? {
            Header { version: VERSION } => serde_json::from_slice(&bytes).map_err(damaged),
            Header { version } => Err(Error::file(
                path,
                format!("its version is {version}, and this swift9 reads {VERSION}"),
            )),
        }
    }
}

/// Records beside a package's `.swiftmodule` the modules that it read. The package links it.
pub(crate) fn record_imports(interface: &Path, loaded: &[PathBuf]) -> Result<()> {
    let contents = Contents {
        version: VERSION,
        link: Vec::new(),
        imports: loaded.iter().map(|path| name_of(path)).collect(),
    };
    let json = serde_json::to_vec(&contents).map_err(|cause| Error::file(interface, cause))?;
    files::write(&interface.with_extension(EXTENSION), json)
}

/// Some modules, with all that they import.
#[derive(Default)]
pub(crate) struct Imports {
    pub names: BTreeSet<String>,
    /// The objects and PEF libraries of those that swift9 built.
    pub link: Vec<PathBuf>,
}

impl Imports {
    /// Follows the modules `names`, looking for each in `folders`.
    pub(crate) fn named(names: BTreeSet<String>, folders: &[PathBuf]) -> Result<Self> {
        let found = names.iter().filter_map(|name| find(name, folders));
        let mut imports = Self::loaded(&Vec::from_iter(found), folders)?;
        imports.names.extend(names);
        Ok(imports)
    }

    /// Follows the `.swiftmodule` files that the front end read.
    pub(crate) fn loaded(interfaces: &[PathBuf], folders: &[PathBuf]) -> Result<Self> {
        let mut imports = Self::default();
        imports
            .names
            .extend(interfaces.iter().map(|path| name_of(path)));
        let mut pending = interfaces.to_vec();
        let mut seen = HashSet::new();
        while let Some(interface) = pending.pop() {
            let path = interface.with_extension(EXTENSION);
            if !path.is_file() || !seen.insert(path.canonicalize().at(&path)?) {
                continue;
            }
            let (contents, folder) = (Contents::read(&path)?, files::folder_of(&path));
            (imports.link).extend(contents.link.iter().map(|file| folder.join(file)));
            // The front end does not read what a module imports only for its implementation.
            let folders = [folders, &[folder.to_owned()]].concat();
            for name in contents.imports {
                if imports.names.insert(name.clone()) {
                    pending.extend(find(&name, &folders));
                }
            }
        }
        Ok(imports)
    }
}

/// The `.swiftmodule` of the module whose Swift is in `object`, if there is one.
pub(crate) fn of_object(object: &Path) -> Option<PathBuf> {
    (object.with_extension(EXTENSION).is_file()).then(|| object.with_extension("swiftmodule"))
}

fn name_of(interface: &Path) -> String {
    let stem = interface.file_stem().unwrap_or_default();
    stem.to_string_lossy().into_owned()
}

fn find(name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    (folders.iter())
        .map(|folder| folder.join(format!("{name}.swiftmodule")))
        .find(|path| path.is_file())
}

/// Whether one of `folders` has a module of this name, of Swift or of C.
pub(crate) fn is_in(name: &str, folders: &[PathBuf]) -> bool {
    let declares = |folder: &PathBuf| {
        let map = files::read_text(&folder.join("module.modulemap")).unwrap_or_default();
        (map.lines()).any(|line| line.split_whitespace().take(2).eq(["module", name]))
    };
    find(name, folders).is_some() || folders.iter().any(declares)
}

/// The `.swiftmodule` files in the front end's record of what it read.
pub(crate) fn read_trace(path: &Path) -> Result<Vec<PathBuf>> {
    #[derive(Deserialize)]
    struct Trace {
        swiftmodules: Vec<PathBuf>,
    }
    let trace = serde_json::from_slice::<Trace>(&files::read(path)?);
    Ok(trace
        .map_err(|cause| Error::file(path, cause))?
        .swiftmodules)
}

impl Toolchain {
    /// Compiles a library into `folder`. A build that has the folder among its search paths, as
    /// after [`Build::import`], can import it, and then links as much of it as is reached.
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
        let loaded = compiler.swift(&inputs.swift, Role::Importable(&interface), &code)?;

        let place = |extension: &str| folder.join(format!("{name}.{extension}"));
        let mut written = vec![(place("o"), files::read(&code)?)];
        let mut objects = vec![place("o")];
        for (index, (path, origin)) in compiled.into_iter().enumerate() {
            // An object that was given stays where it is, so that two modules can share it.
            if path == origin {
                objects.push(path);
            } else {
                objects.push(place(&format!("{index}.o")));
                written.push((place(&format!("{index}.o")), files::read(&path)?));
            }
        }
        objects.extend(inputs.libraries.iter().cloned());
        let link = objects.iter().map(|path| match path.file_name() {
            Some(file) if files::folder_of(path) == folder => Ok(file.into()),
            _ => std::path::absolute(path).at(path),
        });
        let contents = Contents {
            version: VERSION,
            link: link.collect::<Result<_>>()?,
            imports: Imports::loaded(&loaded, &build.module_folders())?.names,
        };
        let contents =
            serde_json::to_vec_pretty(&contents).map_err(|cause| Error::file(folder, cause))?;
        written.push((place(EXTENSION), contents));
        written.push((place("swiftmodule"), files::read(&interface)?));

        for (path, _) in &written {
            if build
                .inputs
                .iter()
                .any(|input| files::are_same(input, path))
            {
                return Err(Error::file(path, "the output would overwrite an input"));
            }
        }
        files::create_dir(folder)?;
        for (path, bytes) in written {
            files::write_atomically(&path, &bytes)?;
        }
        Ok(Module {
            folder: folder.to_owned(),
            objects,
            diagnostics: compiler.diagnostics,
        })
    }
}
