//! `cargo xtask lit`: the compiler, the template expander and the runner that tests' scripts call.

use std::ffi::OsString;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};
use swift9_toolchain::{Build, Optimization, Toolchain, fingerprint};

use super::{children, libraries};

/// Ends a program that loops.
const MAX_INSTRUCTIONS: &str = "400000000000";

/// What `classic` says when it meets a weak or unowned reference.
const REFUSAL: &str = "the classic runtime has no weak or unowned references";

/// The program that runs StdlibUnittest's children, which lies beside swift9.
pub const CHILD: &str = "unit-test-child";

/// The file in a case's folder whose presence tells of that.
pub const REFUSED: &str = "refused";
/// The folder there that keeps its executables from one design to the next.
pub const KEPT: &str = "kept";

/// A tool. Each works in the folder of one case, and reads the rest from its environment.
#[derive(clap::Args)]
pub struct Args {
    /// swiftc, gyb or run
    tool: String,
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    arguments: Vec<String>,
}

/// Runs the tool.
pub fn run(Args { tool, arguments }: Args) -> Result<()> {
    match tool.as_str() {
        "swiftc" => swiftc(&arguments),
        "gyb" => gyb(&arguments),
        "run" => execute(&arguments),
        _ => bail!("{tool} is no tool"),
    }
}

fn variable(name: &str) -> Result<String> {
    std::env::var(name).with_context(|| format!("${name}"))
}

fn gyb(arguments: &[String]) -> Result<()> {
    let (mut template, mut output, mut defines) = (None, None, Vec::new());
    let mut arguments = arguments.iter();
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "-o" => output = arguments.next(),
            option if option.starts_with('-') => defines.push(option),
            path => template = Some(Path::new(path)),
        }
    }
    let text = Toolchain::find()?.expand_gyb_with(template.context("no template")?, &defines)?;
    Ok(match output {
        Some(path) => fs::write(path, text),
        None => std::io::stdout().write_all(&text),
    }?)
}

/// Reads the arguments of Swift's driver, and gives the build and its output.
fn request(arguments: &[String]) -> Result<(Build, PathBuf)> {
    let (mut build, mut output) = (Build::default(), None);
    let (mut level, mut version) = (variable("LEVEL")?, "4");
    let mut arguments = arguments.iter().map(String::as_str);
    while let Some(argument) = arguments.next() {
        let mut value = || {
            arguments
                .next()
                .with_context(|| format!("{argument} what?"))
        };
        match argument {
            "-o" => output = Some(PathBuf::from(value()?)),
            "-module-name" => build.module_name = Some(value()?.into()),
            "-swift-version" => version = value()?,
            "-import-objc-header" => build.bridging_header = Some(value()?.into()),
            "-g" => build.debug_info = true,
            "-O" | "-Onone" | "-Osize" | "-Ounchecked" => level = argument.into(),
            // Every build is of a whole module, by the front end.
            "-Xfrontend" | "-wmo" | "-whole-module-optimization" | "-sil-verify-all" => {}
            _ if argument.ends_with(".swift") => build.inputs.push(argument.into()),
            _ => match argument.strip_prefix("-module-name=") {
                Some(name) => build.module_name = Some(name.into()),
                None => build.swift_arguments.push(argument.into()),
            },
        }
    }
    if level == Optimization::None.flag() {
        build.optimization = Optimization::None;
    }
    let last = [&level, "-swift-version", version];
    build.swift_arguments.extend(last.map(OsString::from));
    let output = output.context("no output is named")?;
    let stem = output.file_stem().and_then(|stem| stem.to_str());
    let is_name = |stem: &&str| stem.chars().all(|c| c.is_alphanumeric() || c == '_');
    (build.module_name).get_or_insert(stem.filter(is_name).unwrap_or("main").into());
    Ok((build, output))
}

fn swiftc(arguments: &[String]) -> Result<()> {
    let (mut build, output) = request(arguments)?;
    let sources = build.inputs.iter().map(fs::read);
    let sources = sources.collect::<Result<Vec<_>, _>>()?.concat();
    let kept = Path::new(KEPT).join(fingerprint([arguments.join(" ").as_bytes(), &sources]));
    if !kept.exists() {
        let toolchain = Toolchain::find()?;
        (build.swift_arguments).extend(libraries::common_flags(&toolchain)?);
        let folder = PathBuf::from(variable("LIBRARIES")?);
        libraries::import(&mut build, &folder, &String::from_utf8_lossy(&sources));
        fs::create_dir_all(KEPT)?;
        toolchain.build_cached(&build)?.write(&kept)?;
    }
    Ok(fs::copy(kept, output).map(drop)?)
}

/// Runs a program, and ends as it did.
fn execute(arguments: &[String]) -> Result<()> {
    let (program, arguments) = arguments.split_first().context("no program")?;
    let (swift9, design) = (variable("SWIFT9")?, variable("DESIGN")?);
    let mut parent = Command::new(&swift9);
    parent.args(["run", program, "--runtime", &design]);
    parent.args(["--max-instructions", MAX_INSTRUCTIONS, "--"]);
    let child = || {
        let mut command = Command::new(Path::new(&swift9).with_file_name(CHILD));
        command.args([program, &design, MAX_INSTRUCTIONS]);
        command
    };
    let output = children::run_parent(parent.args(arguments), &child)?;
    if String::from_utf8_lossy(&output.stdout).contains(REFUSAL) || output.stderr.contains(REFUSAL)
    {
        fs::write(REFUSED, "")?;
    }
    // FileCheck may have seen enough.
    let _ = std::io::stdout().write_all(&output.stdout);
    let _ = std::io::stdout().flush();
    let _ = std::io::stderr().write_all(output.stderr.as_bytes());
    match output.status {
        None => bail!("a memory fault ended the program or a child, which no test expects"),
        Some(children::CRASHED) => std::process::abort(),
        Some(status) => std::process::exit(status),
    }
}
