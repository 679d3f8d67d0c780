//! Debian 12's packages, unpacked in the cache so that the machine stays as it is.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use swift9_toolchain::apt::{self, Apt, Mirrors};
use swift9_toolchain::{Cache, Error, Progress};

const SUITE: &str = "bookworm";

/// What the packages take from the machine, which can already link Rust programs.
const PROVIDED: [&str; 6] = [
    "gcc",
    "binutils",
    "libc-dev",
    "libc6",
    "libgcc-s1",
    "libstdc++6",
];

/// The cache's folder `name`, which holds `packages` and all they depend on but `unneeded`.
/// They are fetched the first time; `what` says what they are.
pub fn unpacked(name: &str, what: &str, packages: &[&str], unneeded: &[&str]) -> Result<PathBuf> {
    unpacked_if(name, what, packages, unneeded, |_| Ok(()))
}

/// The same, but nothing is kept unless `check` accepts the folder.
pub fn unpacked_if(
    name: &str,
    what: &str,
    packages: &[&str],
    unneeded: &[&str],
    check: impl FnOnce(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let cache = Cache::from_environment()?;
    let entry = cache.entry(name, [SUITE].iter().chain(packages));
    ensure!(
        entry.exists() || Apt::is_available(),
        "fetching {what} takes an x86-64 Debian machine"
    );
    Ok(entry.ensure(|folder| {
        Progress::Shown.step(&format!("Fetching {what}"), || {
            let apt = Apt::update(&cache, &Mirrors::choose(None)?, SUITE)?;
            for package in
                apt.download_with_dependencies(packages, &[&PROVIDED, unneeded].concat())?
            {
                apt::unpack(&package, folder, &[])?;
            }
            apt.discard();
            check(folder).map_err(|error| Error::Setup(format!("{error:#}")))
        })
    })?)
}

/// The `LD_LIBRARY_PATH` for programs in such a folder.
pub fn library_path(root: &Path) -> OsString {
    let mut path = OsString::from(root.join("usr/lib/x86_64-linux-gnu"));
    path.push(":");
    path.push(root.join("lib/x86_64-linux-gnu"));
    path
}
