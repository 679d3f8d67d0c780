//! `cargo xtask lit`: the compiler, the template expander and the runner that tests' scripts call.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};
use swift9_toolchain::Toolchain;

use super::{children, driver};

/// Ends a program that loops.
const MAX_INSTRUCTIONS: &str = "100000000000";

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
        "swiftc" => driver::swiftc(&arguments),
        "gyb" => gyb(&arguments),
        "run" => execute(&arguments),
        _ => bail!("{tool} is no tool"),
    }
}

/// One of the variables that a script is given.
pub fn variable(name: &str) -> Result<String> {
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
