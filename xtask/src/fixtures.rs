//! The programs in `fixtures/`, which `swift9 test` runs.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::{measure, shell, test};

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

/// The folders that do not try thousands of seeds.
fn quick_folders() -> Result<Vec<PathBuf>> {
    let mut folders = Vec::new();
    for entry in std::fs::read_dir("fixtures")? {
        let folder = entry?.path();
        folders.extend((!RACES.iter().any(|it| folder.ends_with(it))).then_some(folder));
    }
    Ok(folders)
}

/// Runs the whole matrix, except for the folders that try thousands of seeds.
pub fn run_some() -> Result<()> {
    shell::run(
        swift9_test()?
            .args(quick_folders()?)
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

/// Checks that each fixture passes under `--strict` on both engines, with the same instructions, cycles, allocations
/// and retains. It leaves out those that try thousands of seeds, unless it is to run `all`.
pub fn on_both_engines(all: bool) -> Result<()> {
    let folders = if all {
        vec!["fixtures".into()]
    } else {
        quick_folders()?
    };
    let on = |engine| -> Result<Command> {
        let mut command = swift9_test()?;
        command
            .args(&folders)
            .args(["--strict", "--engine", engine]);
        Ok(command)
    };
    // Since they pass, blessing them writes nothing new but the baseline, which has them counted.
    shell::run(&mut on("unicorn")?)?;
    let scratch = tempfile::tempdir()?;
    let counts = |command: &mut Command| -> Result<Vec<[Value; 2]>> {
        command
            .args(["--json", "--baseline"])
            .arg(scratch.path().join("baseline.json"));
        let report: Value = serde_json::from_str(&measure::run(command)?.output)?;
        let cases = report["tests"]
            .as_array()
            .context("the report has no tests")?;
        Ok(cases
            .iter()
            .map(|case| ["name", "counts"].map(|key| case[key].clone()))
            .collect())
    };
    let (reference, accelerated) = (
        counts(on("unicorn")?.arg("--bless"))?,
        counts(&mut on("auto")?)?,
    );
    ensure!(
        reference.len() == accelerated.len(),
        "the engines ran different cases"
    );
    for (reference, accelerated) in reference.iter().zip(&accelerated) {
        ensure!(
            reference == accelerated,
            "Unicorn has {reference:?}, and the accelerator {accelerated:?}"
        );
    }
    println!(
        "{} cases have the same counts on both engines",
        reference.len()
    );
    Ok(())
}
