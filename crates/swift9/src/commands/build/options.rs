//! The options of every command that compiles, and the programs that they make.

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail, ensure};
use swift9_emulator::Program;
use swift9_formats::resource::ResourceFork;
use swift9_toolchain::{
    Build, Built, Error, Format, Optimization, Package, Product, Progress, Toolchain,
};

use super::{default_output, resources};
use crate::commands::package;

/// A file format, as the command line spells it.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum FileFormat {
    /// A bare PEF container
    #[default]
    Pef,
    /// A Mac OS X executable
    Macho,
    /// PEF with the resources that Mac OS 9 needs, in one file
    Macbinary,
}

impl FileFormat {
    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Pef => "pef",
            Self::Macho => "macho",
            Self::Macbinary => "bin",
        }
    }
}

impl From<FileFormat> for Format {
    fn from(format: FileFormat) -> Self {
        match format {
            FileFormat::Pef | FileFormat::Macbinary => Self::Pef,
            FileFormat::Macho => Self::MachO,
        }
    }
}

/// How to compile, for every command that does.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Compiling")]
pub struct Options {
    /// -O optimises (the default for files), and -Onone does not (the default for a package)
    #[arg(
        short = 'O',
        long = "optimize",
        value_name = "LEVEL",
        value_enum,
        overrides_with = "level"
    )]
    level: Option<Level>,
    /// Have the compilers write debugging information
    #[arg(short = 'g')]
    debug_info: bool,
    /// How much the Swift files record of their types, for Mirror and the heap inspector
    #[arg(long, value_name = "LEVEL", value_enum, default_value_t)]
    reflection: Reflection,
    /// The file format of the result
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: FileFormat,
    /// The Swift module's name [default: main]
    #[arg(long, value_name = "NAME")]
    module_name: Option<String>,
    /// A C header whose declarations the Swift files see
    #[arg(long, value_name = "FILE")]
    bridging_header: Option<PathBuf>,
    /// Add resources: Rez's text (.r), or any file with a resource fork
    #[arg(long, value_name = "FILE")]
    resources: Vec<PathBuf>,
    /// Define a condition for Swift and a macro for C
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// Search a folder for headers and modules
    #[arg(short = 'I', value_name = "DIR")]
    search_paths: Vec<PathBuf>,
    /// Pass an argument to Swift's front end (also spelled -Xswiftc)
    #[arg(long = "Xswiftc", value_name = "ARG", allow_hyphen_values = true)]
    swift_arguments: Vec<OsString>,
    /// Pass an argument to Clang (also spelled -Xcc)
    #[arg(long = "Xcc", value_name = "ARG", allow_hyphen_values = true)]
    c_arguments: Vec<OsString>,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Reflection {
    /// The names and types of fields
    #[default]
    Full,
    /// Their types only
    NoNames,
    /// Nothing
    None,
}

impl Reflection {
    fn flag(self) -> Option<OsString> {
        match self {
            Self::Full => None,
            Self::NoNames => Some("-disable-reflection-names".into()),
            Self::None => Some("-disable-reflection-metadata".into()),
        }
    }
}

/// An optimisation level, as the command line spells it.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Level {
    Speed,
    None,
}

impl From<Level> for Optimization {
    fn from(level: Level) -> Self {
        match level {
            Level::Speed => Self::Speed,
            Level::None => Self::None,
        }
    }
}

/// Respells the Swift compiler's options that clap cannot parse.
pub fn respell(arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments = arguments.into_iter();
    let mut respelled = Vec::new();
    while let Some(argument) = arguments.next() {
        match argument.to_str() {
            Some("-O") => respelled.push("-Ospeed".into()),
            Some(option @ ("-Xswiftc" | "-Xcc" | "--Xswiftc" | "--Xcc")) => {
                respelled.push(format!("--{}", option.trim_start_matches('-')).into());
                respelled.extend(arguments.next());
            }
            Some("--") => respelled.extend([argument].into_iter().chain(arguments.by_ref())),
            _ => respelled.push(argument),
        }
    }
    respelled
}

/// Whether `path` is a source or an object, and not a program.
pub fn needs_building(path: &Path) -> bool {
    let extension = path.extension().and_then(|text| text.to_str());
    matches!(extension, Some("swift" | "c" | "o"))
}

impl Options {
    /// Has sources built with `-g`, and unoptimised unless asked otherwise.
    pub fn prepare_for_debugging(&mut self) {
        self.debug_info = true;
        self.level.get_or_insert(Level::None);
    }

    /// The package in `folder`, with the toolchain and the options to build it with.
    pub(super) fn open_package(
        mut self,
        folder: &Path,
    ) -> anyhow::Result<(Toolchain, Package, Build)> {
        ensure!(
            self.module_name.is_none() && self.bridging_header.is_none(),
            "--module-name and --bridging-header do not apply to a package"
        );
        self.level.get_or_insert(Level::None);
        let toolchain = toolchain()?.with_line_tables();
        let package = toolchain.open_package(folder)?;
        Ok((
            toolchain,
            package,
            self.request(Vec::new(), Product::Application),
        ))
    }

    /// Reads the resources that these options name, and those among `files`, which it takes out.
    pub(super) fn take_resources(
        &mut self,
        files: &mut Vec<PathBuf>,
    ) -> anyhow::Result<Option<ResourceFork>> {
        let mut all = std::mem::take(&mut self.resources);
        all.extend(files.extract_if(.., |it| resources::is_resources(it)));
        resources::read(&all)
    }

    /// A package's program, built if it has changed.
    pub fn product(mut self, folder: &Path, operands: &[PathBuf]) -> anyhow::Result<Program> {
        let resources = self.take_resources(&mut Vec::new())?;
        let named = package::product(operands)?;
        let (toolchain, package, options) = self.open_package(folder)?;
        let name = package::one_product(&package, named)?;
        let path = report(
            toolchain.build_executable(&package, &name, &options),
            |_| "",
        )?;
        with_resources(Program::open(&path)?, resources)
    }

    /// All the files that a build of `files` is told to read.
    pub fn inputs<'a>(&'a self, files: &'a [PathBuf]) -> Vec<&'a Path> {
        let all = files
            .iter()
            .chain(&self.bridging_header)
            .chain(&self.resources);
        all.map(PathBuf::as_path).collect()
    }

    /// The program that `files` are: built now if they are sources, or else read.
    pub fn program(mut self, mut files: Vec<PathBuf>) -> anyhow::Result<Program> {
        let resources = self.take_resources(&mut files)?;
        with_resources(self.code(files)?, resources)
    }

    fn code(self, files: Vec<PathBuf>) -> anyhow::Result<Program> {
        if !files.iter().any(|path| needs_building(path)) {
            let [file] = &files[..] else {
                bail!("give one program; its arguments go after `--`");
            };
            ensure!(
                self == Self::default(),
                "{}: compiler options do not apply to a built program",
                file.display()
            );
            return Ok(Program::open(file)?);
        }
        let name = default_output(&files, FileFormat::Pef);
        let library = files.iter().find(|path| !needs_building(path));
        let folder = library.and_then(|path| path.parent()).map(Path::to_owned);
        let toolchain = toolchain()?.with_line_tables();
        let image = self.build(&toolchain, files, Product::Application)?.image;
        let program = Program::from_bytes(&name.to_string_lossy(), &image)?;
        Ok(match folder {
            Some(folder) => program.with_libraries_in(folder),
            None => program,
        })
    }

    /// Builds `inputs`, passing the compilers' diagnostics to standard error.
    pub(super) fn build(
        self,
        toolchain: &Toolchain,
        inputs: Vec<PathBuf>,
        product: Product,
    ) -> anyhow::Result<Built> {
        let built = toolchain.build(&self.request(inputs, product));
        report(built, |built| &built.diagnostics)
    }

    pub(super) fn request(self, inputs: Vec<PathBuf>, product: Product) -> Build {
        Build {
            inputs,
            product,
            format: self.format.into(),
            optimization: self.level.map(Into::into).unwrap_or_default(),
            debug_info: self.debug_info,
            module_name: self.module_name,
            bridging_header: self.bridging_header,
            defines: self.defines,
            search_paths: self.search_paths,
            swift_arguments: (self.reflection.flag().into_iter())
                .chain(self.swift_arguments)
                .collect(),
            c_arguments: self.c_arguments,
            color: std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none(),
            time_limit: None,
        }
    }
}

fn with_resources(program: Program, resources: Option<ResourceFork>) -> anyhow::Result<Program> {
    Ok(match resources {
        Some(resources) => program.with_resources(&resources)?,
        None => program,
    })
}

pub(super) fn toolchain() -> anyhow::Result<Toolchain> {
    Ok(Toolchain::find()?.with_progress(Progress::Shown))
}

/// Passes the compilers' diagnostics to standard error, whether or not they succeeded.
pub(super) fn report<T>(result: Result<T, Error>, warnings: fn(&T) -> &str) -> anyhow::Result<T> {
    let diagnostics = match &result {
        Ok(made) => warnings(made),
        Err(Error::Compile { diagnostics } | Error::Unsupported { diagnostics, .. }) => diagnostics,
        Err(_) => "",
    };
    // A closed stream leaves nobody to tell.
    let _ = std::io::stderr().write_all(diagnostics.as_bytes());
    result.map_err(|error| match error {
        Error::Compile { .. } => anyhow!("compilation failed"),
        other => other.into(),
    })
}
