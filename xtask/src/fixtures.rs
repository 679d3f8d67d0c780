//! The programs in `fixtures/`, which `swift9 test` runs.

use std::process::Command;

use anyhow::Result;

use crate::{shell, test};

/// The folders whose expected output is that of x86-64 Swift.
const PORTABLE: [&str; 4] = [
    "fixtures/swift",
    "fixtures/foundation",
    "fixtures/concurrency",
    "fixtures/prebuilt",
];

const RACES: [&str; 2] = ["fixtures/tasks", "fixtures/concurrency"];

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

/// Runs the whole matrix, except for the folders that try thousands of seeds.
pub fn run_some() -> Result<()> {
    let mut others = Vec::new();
    for entry in std::fs::read_dir("fixtures")? {
        let folder = entry?.path();
        others.extend((!RACES.iter().any(|it| folder.ends_with(it))).then_some(folder));
    }
    shell::run(
        swift9_test()?
            .args(others)
            .args(["--runtime", "all", "-O", "-Onone"]),
    )?;
    shell::run(swift9_test()?.args(RACES))
}

/// Compares the portable fixtures' expected output with the host's, or writes it.
pub fn reference(bless: bool) -> Result<()> {
    let mut command = swift9_test()?;
    command.args(["--reference", "-O", "-Onone"]).args(PORTABLE);
    shell::run(command.args(bless.then_some("--bless")))
}
