//! `cargo xtask test`.

use anyhow::Result;
use swift9_roms::Design;
use swift9_toolchain::{Cache, Origin, Progress, Toolchain};

use crate::guest_rust::{GuestRust, RUNTIME_MANIFEST};
use crate::shell::{self, cargo};
use crate::{compat, conformance, fixtures, system};

const DENY_WARNINGS: [&str; 3] = ["--", "-D", "warnings"];

/// Installs all that the tests need, and runs them, the quickest checks first.
pub fn run(full: bool) -> Result<()> {
    system::install(system::TO_BUILD)?;
    system::install(system::DEBUGGERS)?;
    system::install_rust_components()?;
    shell::run(cargo().args(["fmt", "--all", "--check"]))?;
    shell::run(cargo().args(["fmt", "--check", "--manifest-path", RUNTIME_MANIFEST]))?;
    shell::run(
        cargo()
            .args(["clippy", "--locked", "--workspace", "--all-targets"])
            .args(DENY_WARNINGS),
    )?;
    lint_runtime()?;
    crate::fuzz::lint()?;
    swift_toolchain()?;
    shell::run(cargo().args(["test", "--locked", "--workspace", "--no-fail-fast"]))?;
    fixtures::reference(false)?;
    fixtures::run()?;
    crate::timing::run(Default::default())?;
    compat::run(&compat::Options { files_only: !full })?;
    conformance::run(&conformance::Options::default())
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
