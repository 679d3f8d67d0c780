//! The three ways to get swift9: an archive, a Git repository, and crates.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::shell::{self, cargo};
use crate::system;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const CONTENTS: [&str; 5] = [
    "README.md",
    "LICENSE",
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "docs",
];
const COMPLETIONS: [(&str, &str); 3] = [
    ("bash", "swift9.bash"),
    ("zsh", "_swift9"),
    ("fish", "swift9.fish"),
];

/// Cargo's target folder, in which this program lies two levels down.
fn target() -> Result<PathBuf> {
    let xtask = std::env::current_exe()?;
    Ok(xtask.ancestors().nth(2).context("no target folder")?.into())
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} ended with {}",
        output.status
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// Builds the archive, and returns its path.
pub fn dist() -> Result<PathBuf> {
    system::install(system::TO_BUILD)?;
    shell::run(cargo().args(["build", "--release", "--locked", "--package", "swift9"]))?;
    let name = format!(
        "swift9-{VERSION}-{}-{}",
        std::env::consts::ARCH,
        std::env::consts::OS
    );
    let dist = target()?.join("dist");
    fs::create_dir_all(&dist)?;
    let stage = tempfile::tempdir_in(&dist)?;
    let root = stage.path().join(&name);
    fs::create_dir_all(root.join("completions"))?;

    let swift9 = target()?.join("release/swift9");
    shell::run(
        Command::new("cp")
            .arg("-R")
            .args(CONTENTS)
            .arg(&swift9)
            .arg(&root),
    )?;
    shell::run(
        Command::new("cp")
            .args(["-R", "fixtures/prebuilt"])
            .arg(root.join("examples")),
    )?;
    for (shell, file) in COMPLETIONS {
        let script = output(Command::new(&swift9).args(["completions", shell]))?;
        fs::write(root.join("completions").join(file), script)?;
    }
    fs::write(root.join("THIRD-PARTY.txt"), third_party()?)?;

    let (partial, archive) = (
        stage.path().join("archive"),
        dist.join(format!("{name}.tar.gz")),
    );
    let mut tar = Command::new("tar");
    tar.args([
        "--sort=name",
        "--owner=0",
        "--group=0",
        "--numeric-owner",
        "-czf",
    ]);
    shell::run(tar.arg(&partial).arg("-C").arg(stage.path()).arg(&name))?;
    fs::rename(partial, &archive)?;
    eprintln!("{}: {} bytes", archive.display(), archive.metadata()?.len());
    Ok(archive)
}

/// The crates that are linked into the executable, with their licences.
fn third_party() -> Result<String> {
    let mut tree = cargo();
    tree.args([
        "tree",
        "--locked",
        "--package=swift9",
        "--edges=normal,no-proc-macro",
    ]);
    let list = output(tree.args(["--prefix=none", "--no-dedupe", "--format={p}: {l}"]))?;
    let others = list.lines().filter(|line| !line.starts_with("swift9"));
    Ok(format!(
        "The programs in examples/ contain parts of Swift's standard library (Apache-2.0 with the \
         Runtime Library Exception).\nswift9 contains these crates:\n\n{}\n",
        Vec::from_iter(BTreeSet::from_iter(others)).join("\n")
    ))
}

/// Gets an executable in each way, from the last commit or the files beside it, and tries it.
pub fn check() -> Result<()> {
    system::install(system::TO_BUILD)?;
    type Way = fn(&Path) -> Result<PathBuf>;
    let ways: [(&str, Way); 3] = [
        ("crates", from_crates),
        ("Git", from_git),
        ("the archive", from_archive),
    ];
    for (name, get) in ways {
        let (sources, home) = (tempfile::tempdir()?, tempfile::tempdir()?);
        fs::copy(get(sources.path())?, home.path().join("swift9"))?;
        drop(sources);
        try_out(home.path()).with_context(|| format!("swift9 from {name}"))?;
        eprintln!("swift9 from {name} works");
    }
    Ok(())
}

fn from_git(folder: &Path) -> Result<PathBuf> {
    let target = warm_target()?;
    let mut install = cargo();
    install.args(["install", "--locked", "--debug", "--git"]);
    install.arg(format!("file://{}", shell::workspace().display()));
    install.args(["swift9", "--root"]).arg(folder);
    build_quickly(install.current_dir(folder), target.path())?;
    Ok(folder.join("bin/swift9"))
}

/// A target folder with the dependencies that the checkout has built, and nothing of swift9's:
/// cargo would take those for the same crates from elsewhere, and compile nothing.
fn warm_target() -> Result<TempDir> {
    let folder = tempfile::tempdir_in(target()?)?;
    let mut copy = Command::new("sh");
    let script =
        "tar -c --format=posix --exclude='*swift9*' --exclude=incremental debug | tar -xC \"$0\"";
    shell::run(
        copy.args(["-c", script])
            .arg(folder.path())
            .current_dir(target()?),
    )?;
    Ok(folder)
}

/// Dependencies get the workspace's dev profile, and swift9 no optimisation. The files that a
/// build needs are the same.
fn build_quickly(command: &mut Command, target: &Path) -> Result<()> {
    for setting in ["opt-level=0", "debug=false", "package.\"*\".opt-level=2"] {
        command.args(["--config", &format!("profile.dev.{setting}")]);
    }
    shell::run(command.arg("--target-dir").arg(target))
}

fn from_crates(folder: &Path) -> Result<PathBuf> {
    let mut package = cargo();
    package.args([
        "package",
        "--locked",
        "--workspace",
        "--exclude=xtask",
        "--exclude=unit-test-child",
        "--no-verify",
        "--allow-dirty",
    ]);
    shell::run(package.arg("--target-dir").arg(folder))?;
    // The other crates stand in for the registry's.
    let mut config = "[patch.crates-io]\n".to_owned();
    for entry in fs::read_dir(folder.join("package"))? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        if let Some(name) = file.strip_suffix(&format!("-{VERSION}.crate")) {
            shell::run(
                Command::new("tar")
                    .args(["-xf", &format!("package/{file}")])
                    .current_dir(folder),
            )?;
            if name != "swift9" {
                config += &format!("{name}.path = \"{name}-{VERSION}\"\n");
            }
        }
    }
    fs::create_dir(folder.join(".cargo"))?;
    fs::write(folder.join(".cargo/config.toml"), config)?;
    let (target, root) = (warm_target()?, folder.join(format!("swift9-{VERSION}")));
    build_quickly(cargo().arg("build").current_dir(root), target.path())?;
    fs::copy(target.path().join("debug/swift9"), folder.join("swift9"))?;
    Ok(folder.join("swift9"))
}

fn from_archive(folder: &Path) -> Result<PathBuf> {
    let mut tar = Command::new("tar");
    shell::run(
        tar.args(["--strip-components=1", "-xf"])
            .arg(dist()?)
            .current_dir(folder),
    )?;
    Ok(folder.join("swift9"))
}

/// Runs a program with an empty environment, then installs the toolchain and builds one.
fn try_out(home: &Path) -> Result<()> {
    for file in ["hello.pef", "hello.swift"] {
        fs::copy(Path::new("fixtures/prebuilt").join(file), home.join(file))?;
    }
    let expected = fs::read_to_string("fixtures/prebuilt/hello.out")?;
    let swift9 = || {
        let mut command = Command::new(home.join("swift9"));
        command.current_dir(home);
        command
    };
    let printed = output(
        swift9()
            .env_clear()
            .env("HOME", home)
            .args(["run", "hello.pef"]),
    )?;
    ensure!(printed == expected, "hello.pef printed {printed:?}");
    shell::run(swift9().args(["toolchain", "install"]))?;
    let printed = output(swift9().args(["run", "hello.swift"]))?;
    ensure!(printed == expected, "hello.swift printed {printed:?}");
    shell::run(swift9().arg("doctor"))
}
