//! Where the host's Swift is, and how to start its tools.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{At, Error, Result};
use crate::{SWIFT_VERSION, process};

/// A Swift toolchain for the host, and its source.
#[derive(Clone, Debug)]
pub(crate) struct Host {
    /// The folder that has `bin/swift-frontend`.
    pub swift: PathBuf,
    /// The folder that has `stdlib`.
    pub source: PathBuf,
    /// The tree of unpacked packages whose C library the tools run on, if not the machine's.
    pub system: Option<PathBuf>,
}

impl Host {
    /// Debian's packages, unpacked in `system`.
    pub(crate) fn unpacked(system: PathBuf, source: PathBuf) -> Self {
        Self {
            swift: system.join("usr/libexec/swift"),
            source,
            system: Some(system),
        }
    }

    /// A toolchain and a source tree that the user has.
    pub(crate) fn external(swift: &Path, source: &Path) -> Result<Self> {
        let find = |given: &Path, inner: &[&str], landmark: &str| {
            let root = given.canonicalize().at(given)?;
            let mut candidates =
                std::iter::once(root.clone()).chain(inner.iter().map(|i| root.join(i)));
            candidates
                .find(|folder| folder.join(landmark).is_file())
                .ok_or_else(|| Error::file(given, format!("there is no {landmark} in this folder")))
        };
        Ok(Self {
            swift: find(swift, &["usr", "libexec/swift"], "bin/swift-frontend")?,
            source: find(source, &["swift"], "stdlib/public/core/CMakeLists.txt")?,
            system: None,
        })
    }

    pub(crate) fn check_version(&self) -> Result<()> {
        let said = process::run(
            "swift-frontend",
            self.tool("swift-frontend").arg("-version"),
        )?;
        if said.contains(&format!("Swift version {SWIFT_VERSION} ")) {
            return Ok(());
        }
        let found = said.lines().next().unwrap_or_default();
        Err(Error::file(
            &self.swift,
            format!("swift9 needs Swift {SWIFT_VERSION}, and this is `{found}`"),
        ))
    }

    pub(crate) fn resources(&self) -> PathBuf {
        self.swift.join("lib/swift")
    }

    /// The folder of the unpacked C library.
    pub(crate) fn system_libraries(&self) -> Option<PathBuf> {
        Some(self.system.as_ref()?.join("usr/lib/x86_64-linux-gnu"))
    }

    /// One of the toolchain's programs.
    pub(crate) fn tool(&self, name: &str) -> Command {
        self.command(&self.swift.join("bin").join(name))
    }

    /// A general program: the unpacked one if there is one, or else the machine's.
    pub(crate) fn system_tool(&self, name: &str) -> Command {
        match &self.system {
            Some(system) => self.command(&system.join("usr/bin").join(name)),
            None => Command::new(name),
        }
    }

    pub(crate) fn python(&self) -> Command {
        let mut python = self.system_tool(if self.system.is_some() {
            "python3.13"
        } else {
            "python3"
        });
        if let Some(system) = &self.system {
            python.env("PYTHONHOME", system.join("usr"));
        }
        // Write nothing into the source tree.
        python.args(["-B", "-X", "utf8"]);
        python
    }

    /// What a manifest imports and links.
    pub(crate) fn manifest_api(&self) -> PathBuf {
        self.resources().join("pm/ManifestAPI")
    }

    /// The words that go before the path of an x86-64 program to start it, if any do.
    pub(crate) fn loader(&self) -> Vec<OsString> {
        let Some(libraries) = self.system_libraries() else {
            return Vec::new();
        };
        let mut path = OsString::from(&libraries);
        for folder in ["linux", "host", "pm/ManifestAPI"] {
            path.push(":");
            path.push(self.resources().join(folder));
        }
        let loader = libraries.join("ld-linux-x86-64.so.2");
        vec![loader.into(), "--library-path".into(), path]
    }

    /// Starts an x86-64 program that may need the toolchain's libraries.
    pub(crate) fn command(&self, program: &Path) -> Command {
        let mut words = self.loader();
        words.push(program.into());
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]);
        command
    }
}
