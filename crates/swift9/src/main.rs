//! A PowerPC Mac OS 9 emulator that hosts a Swift runtime.

mod commands;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

/// The exit status when swift9 itself could not do the job.
const EXIT_FAILED: u8 = 125;

/// Builds Swift for PowerPC Mac OS 9, and runs it.
#[derive(Parser)]
#[command(name = "swift9", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    env_logger::init();
    let cli = match Cli::try_parse_from(commands::build::respell(std::env::args_os())) {
        Ok(cli) => cli,
        Err(error) => {
            // A closed stream leaves nobody to tell.
            let _ = error.print();
            // Not clap's 2, which a script would take for the guest's own status.
            return ExitCode::from(if error.use_stderr() { EXIT_FAILED } else { 0 });
        }
    };
    let status = cli.command.execute().unwrap_or_else(|error| {
        let _ = writeln!(std::io::stderr(), "swift9: {error:#}");
        ExitCode::from(EXIT_FAILED)
    });
    if let Some(signal) = swift9_toolchain::interrupt::received() {
        signal.resend();
    }
    status
}
