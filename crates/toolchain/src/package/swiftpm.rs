//! Asks SwiftPM about a package, and remembers what it said.

use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Package;
use super::description::{Answers, Manifest, Tree};
use crate::error::{At, Error, Result};
use crate::{SWIFT_VERSION, Toolchain, files, fingerprint, process};

const DRIVER: &str = include_str!("../../guest/package/swiftc.sh");
const MEMORY: &str = "packages.json";
/// Variables that differ from one command to the next, and that no manifest should heed.
const VOLATILE: [&str; 6] = ["_", "PWD", "OLDPWD", "SHLVL", "TERM", "RUST_LOG"];

#[derive(Serialize, Deserialize)]
struct Memory {
    /// What the packages' folders were like. It stands for the format's version too.
    state: String,
    packages: Vec<Answers>,
}

/// Changes with anything that could change SwiftPM's answers.
fn state_of(packages: &[Answers]) -> Result<String> {
    let mut key = Vec::from([SWIFT_VERSION, include_str!("description.rs")].map(Vec::from));
    let mut variables = Vec::from_iter(std::env::vars_os());
    variables.retain(|(name, _)| !VOLATILE.iter().any(|it| name == it));
    variables.sort();
    key.push(format!("{variables:?}").into());
    for package in packages {
        // Only the folders of targets, since reports are written beside the manifest.
        let targets = package.layout["targets"].as_array().into_iter().flatten();
        for folder in targets.filter_map(|target| target["path"].as_str()) {
            let paths = files::under(&package.path.join(folder), |it| !files::is_hidden(it))?;
            key.push(format!("{paths:?}").into());
        }
        let mut inputs = files::with_extension(&package.path, "swift")?;
        inputs.extend(files::with_extension(&package.path, "resolved")?);
        inputs.push(package.path.join(".swiftpm/configuration/mirrors.json"));
        inputs.push(package.path.join(".build/workspace-state.json"));
        for path in inputs.iter().filter(|path| path.is_file()) {
            key.extend([format!("{path:?}").into(), files::read(path)?]);
        }
    }
    Ok(fingerprint(key))
}

fn shell_words<'a>(words: impl IntoIterator<Item = &'a OsStr>) -> String {
    let quote = |word: &OsStr| format!("'{}'", word.to_string_lossy().replace('\'', r"'\''"));
    Vec::from_iter(words.into_iter().map(quote)).join(" ")
}

fn shell_command(command: &Command) -> String {
    shell_words(
        [command.get_program()]
            .into_iter()
            .chain(command.get_args()),
    )
}

impl Toolchain {
    /// The package in `root`, and then those that it depends on.
    pub(super) fn describe_packages(&self, root: &Path) -> Result<Vec<Answers>> {
        let path = root.join(Package::OUTPUT).join(MEMORY);
        let known = fs::read(&path)
            .ok()
            .and_then(|json| serde_json::from_slice(&json).ok());
        if let Some(Memory { state, packages }) = known
            && packages.first().is_some_and(|first| first.path == root)
            && state_of(&packages).is_ok_and(|now| now == state)
        {
            return Ok(packages);
        }
        files::create_dir(files::folder_of(&path))?;
        let packages = SwiftPm::new(self, root)?.describe_all()?;
        let memory = Memory {
            state: state_of(&packages)?,
            packages,
        };
        let json = serde_json::to_vec(&memory).map_err(|cause| Error::file(&path, cause))?;
        files::write_atomically(&path, &json)?;
        Ok(memory.packages)
    }
}

struct SwiftPm<'a> {
    toolchain: &'a Toolchain,
    root: &'a Path,
    /// What it is to take for `swiftc`, unless the toolchain is the user's and can run its own.
    driver: Option<PathBuf>,
}

impl<'a> SwiftPm<'a> {
    fn new(toolchain: &'a Toolchain, root: &'a Path) -> Result<Self> {
        let host = &toolchain.cross.host;
        let mut driver = None;
        if host.system.is_some() {
            let mut linker = toolchain.host_linker(&[]);
            linker.arg(host.manifest_api().join("libPackageDescription.so"));
            let script = DRIVER
                .replace("@FRONTEND@", &shell_command(&toolchain.host_swift()))
                .replace("@LINKER@", &shell_command(&linker))
                .replace(
                    "@LOADER@",
                    &shell_words(host.loader().iter().map(AsRef::as_ref)),
                );
            // Its path is in SwiftPM's own key for a compiled manifest, so it stays put.
            let folder = toolchain
                .cache
                .folder(crate::reuse::BUILDS)
                .entry("swiftc", [&script]);
            let folder = folder.ensure(|folder| {
                let path = folder.join("swiftc");
                files::write(&path, &script)?;
                fs::set_permissions(&path, Permissions::from_mode(0o755)).at(&path)
            })?;
            driver = Some(folder.join("swiftc"));
        }
        Ok(Self {
            toolchain,
            root,
            driver,
        })
    }

    fn ask<T: DeserializeOwned>(&self, package: &Path, question: &[&str]) -> Result<T> {
        let host = &self.toolchain.cross.host;
        let mut command = host.tool("swift-package");
        if let Some(driver) = &self.driver {
            command
                .env("SWIFT_EXEC", driver)
                .env("SWIFT_EXEC_MANIFEST", driver);
            command.env("SWIFTPM_CUSTOM_LIBS_DIR", host.resources().join("pm"));
        }
        command.arg("--package-path").arg(package);
        command.arg("--scratch-path").arg(self.root.join(".build"));
        // Git would otherwise wait for a password that nobody sees it ask for.
        command.env("GIT_TERMINAL_PROMPT", "0").stdin(Stdio::null());
        for name in VOLATILE {
            command.env_remove(name);
        }
        let output = process::capture("SwiftPM", command.args(question))?;
        let manifest = package.join(Package::MANIFEST);
        let said = without_commands(&String::from_utf8_lossy(&output.stderr));
        if !output.status.success() {
            return Err(Error::file(
                &manifest,
                format!("SwiftPM says\n{}", said.trim_end()),
            ));
        }
        if question[0] != "dump-package" && package == self.root {
            said.lines()
                .for_each(|line| self.toolchain.progress.note(line));
        }
        // What a manifest prints comes first.
        let text = String::from_utf8_lossy(&output.stdout);
        let json = text.rfind("\n{").map_or(&*text, |at| &text[at..]);
        serde_json::from_str(json)
            .map_err(|cause| Error::file(&manifest, format!("SwiftPM's answer: {cause}")))
    }

    fn describe(&self, identity: String, path: PathBuf) -> Result<Answers> {
        Ok(Answers {
            layout: self.ask(&path, &["describe", "--type", "json"])?,
            manifest: self.ask::<Value>(&path, &["dump-package"])?,
            identity,
            path,
        })
    }

    fn describe_all(&self) -> Result<Vec<Answers>> {
        let identity = self
            .root
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let mut packages = vec![self.describe(identity, self.root.to_owned())?];
        if Manifest::deserialize(&packages[0].manifest).is_ok_and(|it| it.dependencies.is_empty()) {
            return Ok(packages);
        }
        let tree: Tree = self.ask(self.root, &["show-dependencies", "--format", "json"])?;
        let mut pending = tree.dependencies;
        while let Some(Tree {
            identity,
            path,
            dependencies,
        }) = pending.pop()
        {
            if !packages.iter().any(|known| known.path == path) {
                packages.push(self.describe(identity, path)?);
                pending.extend(dependencies);
            }
        }
        Ok(packages)
    }
}

/// SwiftPM's messages, less the long command with which it compiled a manifest.
fn without_commands(said: &str) -> String {
    let lines = said
        .lines()
        .map(|line| line.split(" (compiled with: [").next().unwrap_or(line));
    Vec::from_iter(lines).join("\n")
}
