//! Swift packages. SwiftPM reads them, and this builds what it describes.

mod build;
mod description;
mod discovery;
mod graph;
mod resources;
mod runner;
mod settings;
mod swiftpm;

use std::path::{Path, PathBuf};

pub use self::build::Platform;
pub use self::discovery::TestMethod;
use self::graph::Graph;
pub use self::runner::TestProgram;
use crate::Toolchain;
use crate::error::{At, Error, Result};

/// A package, with all that it depends on.
#[derive(Debug)]
pub struct Package {
    root: PathBuf,
    graph: Graph,
}

impl Package {
    /// The name of a manifest.
    pub const MANIFEST: &str = "Package.swift";
    /// Where all that swift9 makes of a package goes, from its folder.
    pub const OUTPUT: &str = ".build/swift9";

    /// Its folder, as an absolute path.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The names of the programs that it makes.
    pub fn executables(&self) -> Vec<&str> {
        self.graph.executables.keys().map(String::as_str).collect()
    }

    fn error(&self, cause: impl ToString) -> Error {
        Error::file(&self.root.join(Self::MANIFEST), cause)
    }
}

impl Toolchain {
    /// Reads the package in `folder`, and fetches its dependencies. This runs their manifests on
    /// the host, unless nothing has changed since it last did.
    pub fn open_package(&self, folder: &Path) -> Result<Package> {
        let root = folder.canonicalize().at(folder)?;
        let manifest = root.join(Package::MANIFEST);
        if !manifest.is_file() {
            return Err(Error::file(folder, "there is no Package.swift here"));
        }
        let graph = Graph::new(&self.describe_packages(&root)?);
        let graph = graph.map_err(|cause| Error::file(&manifest, cause))?;
        Ok(Package { root, graph })
    }
}
