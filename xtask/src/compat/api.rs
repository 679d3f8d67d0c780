//! Compares the crates' public API with a release's, by `cargo-semver-checks`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use swift9_toolchain::{Cache, Error};

use crate::shell::{self, cargo};

const CHECKER: &str = "cargo-semver-checks";
const VERSION: &str = "0.51.0";
const OUTPUT: &str = "target/compat";

pub fn check(commit: &str) -> Result<()> {
    let (checker, output) = (install()?, std::path::absolute(OUTPUT)?);
    let release = output.join(commit);
    if !release.exists() {
        fs::create_dir_all(&output)?;
        let (partial, archive) = (tempfile::tempdir_in(&output)?, output.join("release.tar"));
        shell::run(
            Command::new("git")
                .args(["archive", commit, "-o"])
                .arg(&archive),
        )
        .context("this takes a clone with its history")?;
        shell::run(
            Command::new("tar")
                .arg("-xf")
                .arg(&archive)
                .arg("-C")
                .arg(partial.path()),
        )?;
        fs::remove_file(archive)?;
        fs::rename(partial.keep(), &release)?;
    }
    let [then, now] = ["then", "now"].map(|name| output.join(name));
    document(&release, &then)?;
    document(shell::workspace(), &now)?;
    let (mut checked, mut broken) = (0, Vec::new());
    for entry in then.read_dir()? {
        let name = entry?.file_name();
        if name.to_string_lossy().starts_with("swift9_") {
            let mut command = Command::new(&checker);
            // A minor release may add, and may not break.
            command.args(["semver-checks", "--release-type", "minor"]);
            command.arg("--baseline-rustdoc").arg(then.join(&name));
            let result = shell::run(command.arg("--current-rustdoc").arg(now.join(&name)));
            broken.extend(result.is_err().then_some(name));
            checked += 1;
        }
    }
    ensure!(broken.is_empty(), "the API differs in {broken:?}");
    ensure!(checked > 0, "no crate of the release was documented");
    Ok(())
}

/// Has rustdoc describe each library of a workspace as JSON, in `folder`.
fn document(workspace: &Path, folder: &Path) -> Result<()> {
    // Cargo tells a workspace's crates by their relative paths, so each needs its own.
    let target = folder.with_extension("build");
    for old in [folder, &target.join("doc")]
        .into_iter()
        .filter(|it| it.exists())
    {
        fs::remove_dir_all(old)?;
    }
    shell::run(
        cargo()
            .current_dir(workspace)
            .args([
                "doc",
                "--quiet",
                "--locked",
                "--workspace",
                "--lib",
                "--no-deps",
            ])
            .env("CARGO_TARGET_DIR", &target)
            .env("RUSTC_BOOTSTRAP", "1")
            .env(
                "RUSTDOCFLAGS",
                "-Zunstable-options --output-format=json --document-private-items \
                 --document-hidden-items --cap-lints=allow",
            ),
    )?;
    Ok(fs::rename(target.join("doc"), folder)?)
}

/// The checker, which is compiled into the cache the first time.
fn install() -> Result<PathBuf> {
    let entry = Cache::from_environment()?.entry("semver-checks", [VERSION]);
    let folder = entry.ensure(|folder| {
        eprintln!("Compiling {CHECKER} (several minutes)");
        let mut install = cargo();
        install.args([
            "install",
            "--quiet",
            "--locked",
            "--debug",
            CHECKER,
            "--version",
            VERSION,
        ]);
        // Its own profile optimises, which takes far longer than it saves.
        for setting in ["debug=false", "package.'*'.opt-level=0"] {
            install.args(["--config", &format!("profile.dev.{setting}")]);
        }
        shell::run(install.arg("--root").arg(folder))
            .map_err(|error| Error::Setup(format!("{error:#}")))
    })?;
    Ok(folder.join("bin").join(CHECKER))
}
