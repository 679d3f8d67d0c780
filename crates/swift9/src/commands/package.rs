//! What `build`, `run`, `debug` and `test` do in a Swift package.

use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use swift9_toolchain::Package;

/// Which package to use.
#[derive(clap::Args)]
#[group(id = "package")]
pub struct Choice {
    /// The folder of a Swift package [default: the current one, if no files are given]
    #[arg(long, value_name = "DIR")]
    package_path: Option<PathBuf>,
}

impl Choice {
    /// The package's folder, unless `operands` are files. A bare name may be a package's product.
    pub fn folder(&self, operands: &[PathBuf]) -> anyhow::Result<Option<PathBuf>> {
        let is_here = Path::new(Package::MANIFEST).is_file();
        let is_name =
            |it: &Path| it.extension().is_none() && it.components().count() == 1 && !it.exists();
        match (&self.package_path, operands) {
            (Some(folder), _) => Ok(Some(folder.clone())),
            (None, []) if !is_here => bail!(
                "name some files, or a package with --package-path; this folder has no Package.swift"
            ),
            (None, []) => Ok(Some(".".into())),
            (None, [operand]) => Ok((is_here && is_name(operand)).then(|| ".".into())),
            (None, _) => Ok(None),
        }
    }
}

/// The product that `operands` name, if they do.
pub fn product(operands: &[PathBuf]) -> anyhow::Result<Option<String>> {
    ensure!(
        operands.len() < 2,
        "name one product of the package; its arguments go after `--`"
    );
    Ok(operands
        .first()
        .map(|name| name.to_string_lossy().into_owned()))
}

/// The product that was named, or else the only one.
pub fn one_product(package: &Package, named: Option<String>) -> anyhow::Result<String> {
    let root = package.root().display();
    match (named, &package.executables()[..]) {
        (Some(name), _) => Ok(name),
        (None, [only]) => Ok((*only).into()),
        (None, []) => bail!("{root}: the package has no executable product"),
        (None, all) => bail!(
            "{root}: name one of the package's products: {}",
            all.join(", ")
        ),
    }
}
