//! `cargo xtask test`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use swift9_roms::Design;
use swift9_toolchain::{Cache, Origin, Progress, Toolchain};

use crate::guest_rust::{GuestRust, RUNTIME_MANIFEST};
use crate::shell::{self, cargo};
use crate::{compat, conformance, fixtures, package_suites, packages, system};

const DENY_WARNINGS: [&str; 3] = ["--", "-D", "warnings"];

/// What only `--full` runs.
const LEFT_OUT: &str = "\
Left to `cargo xtask test --full`:
  - most of Swift's own tests: this ran one in four of test/, each at one level on one design
  - the tests of the packages in Swift's source, but for Yams's quick ones
  - fixtures/tasks and fixtures/concurrency at -Onone, on the other three designs and on Unicorn alone
  - all the fixtures as Mach-O, and on x86-64 Swift
  - the crates' public API against the release's";

/// Installs all that the tests need and runs them, with the long suites if `full`.
pub fn run(full: bool) -> Result<()> {
    system::install(system::TO_BUILD)?;
    system::install(system::DEBUGGERS)?;
    system::install(system::DISPLAY)?;
    system::install_rust_components()?;
    shell::run(cargo().args(["fmt", "--all", "--check"]))?;
    shell::run(cargo().args(["fmt", "--check", "--manifest-path", RUNTIME_MANIFEST]))?;
    let newer_lldb = newer_lldb()?;
    let cargo_test = || {
        let mut command = cargo();
        command.env("SWIFT9_TEST_LLDB_19", &newer_lldb);
        command.args(["test", "--locked", "--workspace", "--no-fail-fast"]);
        command
    };
    // Swift's libraries take one core for a long time, so Rust is compiled meanwhile.
    std::thread::scope(|scope| {
        let swift = scope.spawn(|| {
            timed("Swift's toolchain", || {
                Ok(swift_toolchain()?.install_libraries()?)
            })
        });
        let rust = timed("lints", lint)
            .and_then(|()| timed("compiling", || shell::run(cargo_test().arg("--no-run"))))
            // Said at once, since the other half may take many minutes more.
            .inspect_err(|error| eprintln!("error: {error:#}"));
        rust.and(
            swift
                .join()
                .unwrap_or_else(|it| std::panic::resume_unwind(it)),
        )
    })?;
    timed("Rust's tests", || shell::run(&mut cargo_test()))?;
    timed("fixtures", || match full {
        true => fixtures::reference(false).and_then(|()| fixtures::run()),
        false => fixtures::run_some(),
    })?;
    timed("engines", || fixtures::on_both_engines(full))?;
    timed("timing", || crate::timing::run(Default::default()))?;
    let files_only = !full;
    timed("releases", || compat::run(&compat::Options { files_only }))?;
    let options = conformance::Options::sample(!full);
    timed("Swift's tests", || conformance::run(&options))?;
    timed("packages", || {
        package_suites::run(&package_suites::Options::new(full))
    })?;
    if !full {
        println!("{LEFT_OUT}");
    }
    Ok(())
}

/// The folder that has LLDB 19. Debian cannot install it beside the usual one.
fn newer_lldb() -> Result<PathBuf> {
    let unneeded = ["python3", "python3-lldb-19", "llvm-19-dev"];
    packages::unpacked("lldb-19", "LLDB 19", &["lldb-19"], &unneeded)
}

fn timed(what: &str, step: impl FnOnce() -> Result<()>) -> Result<()> {
    let started = Instant::now();
    step()?;
    eprintln!("xtask: {what} took {} s", started.elapsed().as_secs());
    Ok(())
}

fn lint() -> Result<()> {
    let clippy = ["clippy", "--locked", "--workspace", "--all-targets"];
    shell::run(cargo().args(clippy).args(DENY_WARNINGS))?;
    lint_runtime()?;
    crate::fuzz::lint()
}

/// Has the test that checks the Toolbox page write it instead.
pub fn write_toolbox_page() -> Result<()> {
    let mut test = cargo();
    test.args(["test", "--locked", "--test=product", "toolbox_page"]);
    shell::run(test.env("SWIFT9_WRITE_PAGE", "1"))
}

/// Runs clippy on the guest's runtime, once for each design.
pub fn lint_runtime() -> Result<()> {
    let rust = GuestRust::install()?;
    Design::ALL
        .into_iter()
        .try_for_each(|design| shell::run(rust.cargo("clippy", design).args(DENY_WARNINGS)))
}

/// The Swift toolchain, installed if need be.
pub fn swift_toolchain() -> Result<Toolchain> {
    Ok(Toolchain::install(
        &Cache::from_environment()?,
        &Origin::Current,
        Progress::Shown,
    )?)
}
