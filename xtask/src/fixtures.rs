//! The programs in `fixtures/`, which `swift9 test` runs.

use std::process::Command;

use anyhow::Result;

use crate::{shell, test};

/// The folders whose expected output is that of x86-64 Swift.
const PORTABLE: [&str; 3] = [
    "fixtures/swift",
    "fixtures/concurrency",
    "fixtures/prebuilt",
];

fn swift9_test() -> Result<Command> {
    test::swift_toolchain()?;
    let mut command = Command::new(shell::swift9()?);
    command.args(["test", "--quiet"]);
    Ok(command)
}

/// Runs every fixture at each level on each runtime, and then once as Mach-O, from the same objects.
pub fn run() -> Result<()> {
    shell::run(swift9_test()?.args(["fixtures", "--runtime", "all", "-O", "-Onone"]))?;
    shell::run(swift9_test()?.args(["fixtures", "--format", "macho"]))
}

/// Runs every fixture optimised on each runtime, and unoptimised on the default one.
pub fn run_some() -> Result<()> {
    shell::run(swift9_test()?.args(["fixtures", "--runtime", "all", "-O"]))?;
    shell::run(swift9_test()?.args(["fixtures", "-Onone"]))
}

/// Compares the portable fixtures' expected output with the host's, or writes it.
pub fn reference(bless: bool) -> Result<()> {
    let mut command = swift9_test()?;
    command.args(["--reference", "-O", "-Onone"]).args(PORTABLE);
    shell::run(command.args(bless.then_some("--bless")))
}
