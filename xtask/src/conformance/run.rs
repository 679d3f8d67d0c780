//! Runs a test's script, and decides whether it passed.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Result;
use swift9_roms::Design;
use swift9_toolchain::{Optimization, Toolchain};
use tempfile::TempDir;

use super::catalog::Test;
use super::{FOLDER, OUTPUT, libraries, tools};
use crate::{packages, shell};

/// How many of a failure's last lines are shown.
const LOG_LINES: usize = 25;

/// How a test went at one level.
#[derive(Default)]
pub struct Verdict {
    /// The end of what was printed, if it failed.
    pub failure: Option<String>,
    /// Whether `classic` stopped it at a weak or unowned reference, as that design must.
    pub refused: bool,
}

/// What the scripts call.
pub struct Runner {
    /// Copies of this program and of swift9, which a rebuild during a long run leaves alone.
    tools: TempDir,
    llvm: PathBuf,
    /// The folder of our stand-in for the module `Dispatch`.
    dispatch: PathBuf,
    libraries: PathBuf,
}

impl Runner {
    /// Builds or fetches what `tests` need.
    pub fn install<'a>(
        toolchain: &Toolchain,
        tests: impl Iterator<Item = &'a Test>,
    ) -> Result<Self> {
        fs::create_dir_all(OUTPUT)?;
        let tools = tempfile::tempdir_in(std::path::absolute(OUTPUT)?)?;
        fs::copy(std::env::current_exe()?, tools.path().join("xtask"))?;
        let packages = ["--package", "swift9", "--package", tools::CHILD];
        shell::run(
            shell::cargo()
                .args(["build", "--quiet", "--locked"])
                .args(packages),
        )?;
        for name in ["swift9", tools::CHILD] {
            let built = std::env::current_exe()?.with_file_name(name);
            fs::copy(built, tools.path().join(name))?;
        }
        let imports = String::from_iter(tests.map(|test| test.imports.as_str()));
        let unneeded = ["python3", "python3-pygments", "python3-yaml"];
        let llvm = ["llvm-14-tools"];
        Ok(Self {
            tools,
            dispatch: std::path::absolute(FOLDER)?.join("dispatch"),
            llvm: packages::unpacked("filecheck", "LLVM's FileCheck", &llvm, &unneeded)?,
            libraries: libraries::build(toolchain, &imports)?,
        })
    }

    /// Passes if the test does on each of `designs` that does not refuse it. The folder of a
    /// test that fails is left in place.
    pub fn run(&self, test: &Test, level: Optimization, designs: &[Design]) -> Result<Verdict> {
        let folder = Path::new(OUTPUT).join(test.name.replace('/', "-") + level.flag());
        let folder = std::path::absolute(folder)?;
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(folder.join(tools::KEPT))?;
        fs::write(folder.join("script"), &test.script)?;
        let mut verdict = Verdict::default();
        for &design in designs {
            let mut script = self.script(test, &folder);
            script
                .env("LEVEL", level.flag())
                .env("DESIGN", design.name());
            let output = script.output()?;
            if design == Design::Classic && folder.join(tools::REFUSED).exists() {
                verdict.refused = true;
            } else if !output.status.success() {
                let log = tail(&[output.stdout, output.stderr].concat());
                verdict.failure = Some(format!("on {design}:\n{log}"));
                return Ok(verdict);
            }
        }
        fs::remove_dir_all(&folder)?;
        Ok(verdict)
    }

    fn script(&self, test: &Test, folder: &Path) -> Command {
        let mut path = OsString::from(self.llvm.join("usr/lib/llvm-14/bin"));
        path.push(":");
        path.push(std::env::var_os("PATH").unwrap_or_default());
        let mut bash = Command::new("bash");
        bash.arg("script")
            .current_dir(folder)
            .stdin(Stdio::null())
            .env("PATH", path)
            .env("LD_LIBRARY_PATH", packages::library_path(&self.llvm))
            .env_remove("RUST_BACKTRACE")
            .env("TOOL", self.tools.path().join("xtask"))
            .env("SWIFT9", self.tools.path().join("swift9"))
            .env("LIBRARIES", &self.libraries)
            .env("DISPATCH", &self.dispatch)
            .env("SOURCE", &test.path)
            .env("FOLDER", test.path.with_file_name(""))
            .env("TEMP", folder.join("test.swift.tmp"));
        bash
    }
}

/// The last lines of a log, without StdlibUnittest's lines for what passed.
fn tail(log: &[u8]) -> String {
    let log = String::from_utf8_lossy(log);
    let lines = (log.lines()).filter(|line| !line.starts_with("[ RUN") && !line.contains(" OK ]"));
    let lines = Vec::from_iter(lines);
    lines[lines.len().saturating_sub(LOG_LINES)..].join("\n")
}
