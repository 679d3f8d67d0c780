//! Compiles a package's targets, each only when it has changed, and links its programs.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::Package;
use super::discovery::Declarations;
use super::graph::{Target, TargetId};
use super::resources::Resources;
use super::settings::configuration;
use crate::build::Compiled;
use crate::cache::{Cache, Entry};
use crate::compile::{Compiler, Role};
use crate::error::{At, Error, Result};
use crate::guest::GuestFiles;
use crate::libraries::{self, GLIBC, XCTEST};
use crate::request::Inputs;
use crate::xcoff::ObjectFile;
use crate::{Build, Format, Optimization, Toolchain, files, parallel};

/// The code that decides what a target's folder holds.
const RECIPE: [&str; 4] = [
    include_str!("build.rs"),
    include_str!("discovery.rs"),
    include_str!("resources.rs"),
    include_str!("settings.rs"),
];
/// The file of a target's folder that has its [`Record`].
const RECORD: &str = "record.json";

/// What a package is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Platform {
    /// The emulated Mac.
    Guest,
    /// This machine, with its own Swift.
    Host,
}

/// What is known of a compiled target, besides its objects.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Record {
    /// The `.swiftmodule` files that it read.
    pub imported: Vec<PathBuf>,
    pub declarations: Declarations,
}

impl Record {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(RECORD);
        serde_json::from_slice(&files::read(&path)?).map_err(|cause| Error::file(&path, cause))
    }
}

/// One build of a package, with one set of options.
pub(super) struct Builder<'a> {
    pub toolchain: &'a Toolchain,
    pub package: &'a Package,
    pub options: Build,
    pub platform: Platform,
    is_testable: bool,
    cache: Cache,
    /// The folder of each target that has been compiled.
    folders: Vec<OnceLock<PathBuf>>,
}

impl<'a> Builder<'a> {
    pub fn new(
        toolchain: &'a Toolchain,
        package: &'a Package,
        options: &Build,
        platform: Platform,
        for_tests: bool,
    ) -> Result<Self> {
        let is_testable = for_tests || options.optimization == Optimization::None;
        // Each kind of build has a folder, so that changing between them recompiles nothing.
        let name = [
            (true, configuration(options.optimization)),
            (
                for_tests && options.optimization == Optimization::Speed,
                "-testable",
            ),
            (options.debug_info, "-g"),
            (platform == Platform::Host, "-host"),
        ];
        let name = String::from_iter(
            name.into_iter()
                .filter_map(|(wanted, it)| wanted.then_some(it)),
        );
        let absolute = |path: &PathBuf| std::path::absolute(path).at(path);
        Ok(Self {
            toolchain,
            package,
            options: Build {
                search_paths: options
                    .search_paths
                    .iter()
                    .map(absolute)
                    .collect::<Result<_>>()?,
                ..options.clone()
            },
            platform,
            is_testable,
            cache: Cache::new(&package.root.join(Package::OUTPUT).join(name))?,
            folders: package
                .graph
                .targets
                .iter()
                .map(|_| OnceLock::new())
                .collect(),
        })
    }

    pub fn target(&self, id: TargetId) -> &'a Target {
        &self.package.graph.targets[id]
    }

    pub fn folder(&self, id: TargetId) -> &Path {
        self.folders[id]
            .get()
            .map_or(self.cache.root(), PathBuf::as_path)
    }

    fn closure(&self, wanted: &[TargetId]) -> Result<Vec<TargetId>> {
        (self.package.graph.with_dependencies(wanted)).map_err(|cause| self.package.error(cause))
    }

    /// Compiles `wanted` and all that they need, and returns them all.
    pub fn compile(&self, wanted: &[TargetId]) -> Result<Vec<TargetId>> {
        let order = self.closure(wanted)?;
        let mut requests = Vec::new();
        for &id in &order {
            let request = self.target(id).request(&self.options);
            let mut needs = self.closure(&[id])?;
            needs.pop();
            requests.push((request.map_err(|cause| self.package.error(cause))?, needs));
        }
        let places = |job: usize| {
            let needs = &requests[job].1;
            (0..job).filter(|&it| needs.contains(&order[it])).collect()
        };
        parallel::in_order(order.len(), self.toolchain.jobs, places, |job| {
            let (request, needs) = &requests[job];
            let folder =
                self.compile_target(self.target(order[job]), self.seeing(request, needs))?;
            self.folders[order[job]].get_or_init(|| folder);
            Ok(())
        })?;
        Ok(order)
    }

    /// `request`, able to import and include the targets `needs`.
    pub fn seeing(&self, request: &Build, needs: &[TargetId]) -> Build {
        let mut request = request.clone();
        for &id in needs {
            request.search_paths.push(self.folder(id).to_owned());
            request
                .search_paths
                .extend(self.target(id).is_c().then(|| self.target(id).headers()));
        }
        request
            .swift_arguments
            .extend(self.is_testable.then(|| "-enable-testing".into()));
        request
    }

    /// The folder for what `request` makes of `inputs`.
    pub fn entry<'b>(
        &self,
        name: &str,
        request: &Build,
        inputs: impl IntoIterator<Item = &'b [u8]>,
    ) -> Entry {
        let mut key = self.toolchain.compiler_recipe(request);
        key.extend(RECIPE.map(Vec::from));
        key.extend(inputs.into_iter().map(Vec::from));
        self.cache.entry(name, key)
    }

    /// Makes `entry` unless it exists, and then removes those that it replaces.
    pub fn ensure(
        &self,
        entry: &Entry,
        heading: &str,
        fill: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        entry.ensure(|folder| {
            self.toolchain.progress.note(heading);
            fill(folder)?;
            entry.remove_older();
            Ok(())
        })
    }

    fn compile_target(&self, target: &Target, mut request: Build) -> Result<PathBuf> {
        let module = target.module();
        let mut inputs = request.inputs.clone();
        if target.is_c() {
            // It may include any header of its package.
            let is_source = |path: &Path| !files::is_hidden(path);
            let is_header = |path: &PathBuf| path.extension().is_some_and(|it| it == "h");
            inputs = files::under(&target.folder(), is_source)?;
            inputs.extend(
                files::under(&target.package.root, is_source)?
                    .into_iter()
                    .filter(is_header),
            );
        }
        let texts = inputs
            .iter()
            .map(|path| files::read(path))
            .collect::<Result<Vec<_>>>()?;
        let resources = Resources::read(target)?;
        let role = format!("{} {:?}", target.layout.kind, target.module_map());
        let key =
            (texts.iter().map(Vec::as_slice).chain(resources.recipe())).chain([role.as_bytes()]);
        let entry = self.entry(module, &request, key);
        let may_have_tests = !target.is_c()
            && (target.is_test()
                || texts.iter().any(|text| {
                    libraries::importable(&String::from_utf8_lossy(text)).contains(XCTEST.name)
                }));
        self.ensure(&entry, &format!("Compiling {module}"), |folder| {
            let graphs = files::scratch_in(folder)?;
            request.inputs.extend(resources.write(target, self.platform, folder, &entry.path())?);
            if may_have_tests {
                let flags = "-emit-symbol-graph -symbol-graph-minimum-access-level internal -emit-symbol-graph-dir";
                (request.swift_arguments).extend(flags.split(' ').map(Into::into).chain([graphs.path().into()]));
            }
            let interface = folder.join(format!("{module}.swiftmodule"));
            let mut role = Role::Importable(&interface);
            if target.is_executable() && !target.is_c() {
                // So that tests can link it.
                let flags = ["-entry-point-function-name".into(), entry_point(target).into()];
                request.swift_arguments.extend(flags);
                role = Role::ImportableMain(&interface);
            }
            if let Some(map) = target.module_map().filter(|_| target.is_c()) {
                files::write(&folder.join("module.modulemap"), map)?;
            }
            let imported = self.run_compilers(&request, role, &target.package.root, folder)?;
            crate::module::record_imports(&interface, &imported)?;
            let declarations = Declarations::read(graphs.path(), &target.package.root)?;
            Self::record(folder, &Record { imported, declarations })
        })
    }

    pub fn record(folder: &Path, record: &Record) -> Result<()> {
        let json = serde_json::to_vec(record).map_err(|cause| Error::file(folder, cause))?;
        files::write(&folder.join(RECORD), json)
    }

    /// Compiles a request's sources to objects in `folder`, and returns what its Swift imported.
    pub fn run_compilers(
        &self,
        request: &Build,
        role: Role,
        root: &Path,
        folder: &Path,
    ) -> Result<Vec<PathBuf>> {
        let (toolchain, scratch) = (self.toolchain, files::scratch_in(folder)?);
        let inputs = match request.inputs.is_empty() {
            true => Inputs::default(),
            false => Inputs::sort(&request.inputs)?,
        };
        let mut compiler = Compiler::new(toolchain, request)?.for_package(self.platform);
        if root == self.package.root || root == folder {
            // So `#filePath` is right for a test, which sees the package's folder as its own.
            compiler.work_in(root);
        }
        let mut imported = Vec::new();
        for (index, source) in inputs.c.iter().enumerate() {
            compiler.c(source, &scratch.path().join(format!("{index}.o")))?;
        }
        if !inputs.swift.is_empty() {
            imported = compiler.swift(&inputs.swift, role, &scratch.path().join("swift.o"))?;
        }
        for object in files::with_extension(scratch.path(), "o")? {
            fs::rename(&object, folder.join(object.file_name().unwrap_or_default())).at(&object)?;
        }
        (compiler.diagnostics.lines()).for_each(|line| toolchain.progress.note(line));
        Ok(imported)
    }

    /// Links the objects in `folders`, and returns the program's path. A folder marked true is the
    /// program's own, and keeps all its types.
    pub fn link(&self, name: &str, folders: &[(&Path, bool)]) -> Result<PathBuf> {
        let file = match (self.platform, self.options.format) {
            (Platform::Host, _) => name.to_owned(),
            (_, Format::Pef) => format!("{name}.pef"),
            (_, Format::MachO) => format!("{name}.macho"),
        };
        let key = format!("{folders:?} {}", self.toolchain.linker_recipe());
        let entry = self.cache.entry(&format!("{file}.linked"), [key]);
        let folder = self.ensure(&entry, &format!("Linking {name}"), |output| {
            let mut objects = BTreeMap::<bool, Vec<_>>::new();
            let mut imported = Vec::new();
            for &(folder, is_own) in folders {
                objects
                    .entry(is_own)
                    .or_default()
                    .extend(files::with_extension(folder, "o")?);
                imported.extend(Record::read(folder)?.imported);
            }
            let [own, others] =
                [true, false].map(|is_own| objects.remove(&is_own).unwrap_or_default());
            if self.platform == Platform::Host {
                return (self.toolchain)
                    .link_for_host(&[own, others].concat(), &output.join(&file));
            }
            let read = |paths: Vec<PathBuf>| {
                paths
                    .iter()
                    .map(|it| ObjectFile::read(it))
                    .collect::<Result<_>>()
            };
            // Its C may call that library.
            imported.push(GLIBC.name.into());
            let compiled = Compiled {
                objects: read(own)?,
                modules: read(others)?,
                imported,
            };
            let guest = GuestFiles::prepare(self.toolchain)?;
            let image = self
                .toolchain
                .link(&self.options, compiled, &Inputs::default(), &guest)?;
            files::write(&output.join(&file), image)
        })?;
        Ok(folder.join(file))
    }

    fn link_executable(&self, name: &str, main: TargetId) -> Result<PathBuf> {
        let (target, all) = (self.target(main), self.compile(&[main])?);
        let mut folders = Vec::from_iter(all.iter().map(|&id| (self.folder(id), id == main)));
        let start;
        if !target.is_c() {
            let symbol = entry_point(target);
            let c = format!(
                "int {symbol}(int, char **);\nint main(int count, char **words) {{ return {symbol}(count, words); }}\n"
            );
            let entry = self.entry(
                &format!("{}.main", target.module()),
                &self.options,
                [c.as_bytes()],
            );
            start = entry.ensure(|folder| {
                files::write(&folder.join("main.c"), &c)?;
                let request = Build {
                    inputs: vec![folder.join("main.c")],
                    ..self.options.clone()
                };
                self.run_compilers(&request, Role::Library, folder, folder)?;
                entry.remove_older();
                Self::record(folder, &Record::default())
            })?;
            folders.push((&start, true));
        }
        self.link(name, &folders)
    }
}

fn entry_point(target: &Target) -> String {
    format!("{}_main", target.module())
}

impl Toolchain {
    /// Compiles all of a package but its tests, as `swift build` does. The `options` are those of
    /// a build with no inputs, in which `-Onone` stands for `debug` and `-O` for `release`.
    pub fn build_package(&self, package: &Package, options: &Build) -> Result<()> {
        let targets = package.graph.targets.iter().enumerate();
        let is_wanted = |it: &Target| {
            it.package.is_root && ["library", "executable"].contains(&it.layout.kind.as_str())
        };
        let wanted = Vec::from_iter(targets.filter(|(_, it)| is_wanted(it)).map(|(id, _)| id));
        Builder::new(self, package, options, Platform::Guest, false)?
            .compile(&wanted)
            .map(drop)
    }

    /// Builds one of [`Package::executables`], and returns its path. That changes with its contents.
    pub fn build_executable(
        &self,
        package: &Package,
        name: &str,
        options: &Build,
    ) -> Result<PathBuf> {
        let Some(&main) = package.graph.executables.get(name) else {
            let cause = match package.executables().join(", ") {
                all if all.is_empty() => "it has none".into(),
                all => format!("it has {all}"),
            };
            return Err(package.error(format!("there is no executable product {name}; {cause}")));
        };
        Builder::new(self, package, options, Platform::Guest, false)?.link_executable(name, main)
    }
}
