//! `swift9 completions`.

use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use super::print::print;

/// The arguments of `swift9 completions`.
#[derive(clap::Args)]
pub struct Args {
    /// The shell to write a script for
    shell: Shell,
}

/// Prints the script.
pub fn execute(args: Args) -> anyhow::Result<ExitCode> {
    // The generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(
        args.shell,
        &mut crate::Cli::command(),
        "swift9",
        &mut script,
    );
    print(script)?;
    Ok(ExitCode::SUCCESS)
}
