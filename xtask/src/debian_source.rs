//! Parts of Debian's source packages that only the checks need.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use swift9_toolchain::Cache;
use swift9_toolchain::apt::{Apt, Mirrors};

use crate::{shell, system};

const SUITE: &str = "trixie";

/// Some files of a package's archive.
pub struct Part {
    /// What its folder in the cache is called.
    pub name: &'static str,
    pub package: &'static str,
    pub archive: &'static str,
    /// A pattern for the files. Its folders are left out of their paths.
    pub files: &'static str,
}

impl Part {
    /// Its folder, fetched into the cache if need be.
    pub fn fetch(&self) -> Result<PathBuf> {
        system::install(system::TO_UNPACK)?;
        let cache = Cache::from_environment()?;
        let entry = cache.entry(self.name, [self.archive]);
        ensure!(
            entry.exists() || Apt::is_available(),
            "the source of {} comes from Debian, and this is not an x86-64 Debian machine",
            self.package
        );
        Ok(entry.ensure(|folder| {
            let apt = Apt::update(&cache, &Mirrors::choose(None)?, SUITE)?;
            let mut tar = Command::new("tar");
            tar.arg("-xf")
                .arg(apt.download_source(self.package, self.archive)?);
            tar.arg("-C").arg(folder);
            tar.arg(format!(
                "--strip-components={}",
                self.files.matches('/').count()
            ));
            shell::run(tar.args(["--wildcards", "--no-wildcards-match-slash", self.files]))
                .map_err(|error| swift9_toolchain::Error::Setup(format!("{error:#}")))?;
            apt.discard();
            Ok(())
        })?)
    }
}
