//! `swift9 build`.

mod mac_file;
mod options;
mod resources;
mod why_kept;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use swift9_formats::resource::ResourceFork;
use swift9_toolchain::{Build, Package, Product, write_atomically};

use super::outputs::Guard;
use super::package;
use mac_file::MacFile;
pub use options::{FileFormat, Level, Options, needs_building, respell};
use options::{report, toolchain};

/// The arguments of `swift9 build`.
#[derive(clap::Args)]
pub struct Args {
    /// Swift files, C files, XCOFF objects, PEF libraries to import from, and resources (.r, .rsrc); or a package's product
    #[arg(value_name = "FILE")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    package: package::Choice,
    /// Where to write the result [default: the first file's name with .pef, .macho or .bin,
    /// or for a module the current folder]
    #[arg(short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Make a shared library, named for the output file
    #[arg(long)]
    shared: bool,
    /// Make a Swift module in the folder OUT, for builds with `-I OUT` to import
    #[arg(long, value_name = "NAME", conflicts_with_all = ["shared", "format", "module_name"])]
    module: Option<String>,
    /// List each function and datum that is linked in, with its size and what needs it
    #[arg(long, value_name = "FILE", conflicts_with = "module")]
    why_kept: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    mac_file: Box<MacFile>,
}

fn default_output(inputs: &[PathBuf], format: FileFormat) -> PathBuf {
    let first = inputs.first().and_then(|path| path.file_name());
    Path::new(first.unwrap_or_default()).with_extension(format.extension())
}

/// Builds a package's product, or all of it, and says where its programs are.
fn build_package(mut args: Args, folder: &Path) -> anyhow::Result<ExitCode> {
    ensure!(
        !args.shared && args.module.is_none(),
        "--shared and --module do not apply to a package"
    );
    ensure!(
        args.why_kept.is_none(),
        "--why-kept needs a program's files, since a package's link may come from the cache"
    );
    let resources = args.options.take_resources(&mut Vec::new())?;
    let (named, format) = (package::product(&args.inputs)?, args.options.format);
    let (toolchain, package, options) = args.options.open_package(folder)?;
    let names = match (named, &args.output) {
        (None, None) => {
            report(toolchain.build_package(&package, &options), |()| "")?;
            package.executables().into_iter().map(Into::into).collect()
        }
        (named, _) => vec![package::one_product(&package, named)?],
    };
    for name in names {
        let usual = package
            .root()
            .join(Package::OUTPUT)
            .join(format!("{name}.{}", format.extension()));
        let output = args.output.clone().unwrap_or(usual);
        Guard::new([package.root().join(Package::MANIFEST)]).allow_program("-o", &output)?;
        let path = report(
            toolchain.build_executable(&package, &name, &options),
            |_| "",
        )?;
        let image = std::fs::read(&path).with_context(|| path.display().to_string())?;
        write_program(
            image,
            format,
            &output,
            &args.mac_file,
            resources.as_ref(),
            false,
        )?;
        // A closed stream leaves nobody to tell.
        let _ = writeln!(std::io::stdout(), "{}", output.display());
    }
    Ok(ExitCode::SUCCESS)
}

fn write_program(
    mut image: Vec<u8>,
    format: FileFormat,
    output: &Path,
    mac_file: &MacFile,
    resources: Option<&ResourceFork>,
    is_library: bool,
) -> anyhow::Result<()> {
    if format == FileFormat::Macbinary {
        Guard::new(mac_file.input()).allow_program("-o", output)?;
        let name = output.file_stem().unwrap_or_default().to_string_lossy();
        image = mac_file.wrap(&name, image, resources, is_library)?;
    } else if let Some(resources) = resources {
        resources::write_beside(output, resources)?;
    }
    Ok(write_atomically(output, &image)?)
}

/// Builds the program, library, module or package.
pub fn execute(mut args: Args) -> anyhow::Result<ExitCode> {
    if args.options.format != FileFormat::Macbinary {
        args.mac_file.refuse()?;
    }
    if let Some(folder) = args.package.folder(&args.inputs)? {
        return build_package(args, &folder);
    }
    let mut guard = Guard::new(args.options.inputs(&args.inputs));
    let resources = args.options.take_resources(&mut args.inputs)?;
    ensure!(
        !args.inputs.is_empty(),
        "there are resources, but no code to build"
    );
    if let Some(name) = args.module {
        ensure!(resources.is_none(), "a module has no place for resources");
        let build = Build {
            module_name: Some(name),
            ..args.options.request(args.inputs, Product::default())
        };
        let module = toolchain()?.build_module(&build, &args.output.unwrap_or(".".into()));
        report(module, |module| &module.diagnostics)?;
        return Ok(ExitCode::SUCCESS);
    }
    let format = args.options.format;
    let output = args
        .output
        .unwrap_or_else(|| default_output(&args.inputs, format));
    guard.allow_program("-o", &output)?;
    let product = if args.shared {
        Product::SharedLibrary
    } else {
        Product::Application
    };
    let built = match &args.why_kept {
        None => args.options.build(&toolchain()?, args.inputs, product)?,
        Some(path) => {
            guard.allow("--why-kept", path)?;
            let made = toolchain()?.build_explained(&args.options.request(args.inputs, product));
            let (built, kept) = report(made, |(built, _)| &built.diagnostics)?;
            write_atomically(path, why_kept::table(&kept).as_bytes())?;
            built
        }
    };
    write_program(
        built.image,
        format,
        &output,
        &args.mac_file,
        resources.as_ref(),
        args.shared,
    )?;
    Ok(ExitCode::SUCCESS)
}
