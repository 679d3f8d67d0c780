//! Makes a test ready to run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use swift9_emulator::desktop::Screenshot;
use swift9_toolchain::{Build, Toolchain};
use tempfile::TempDir;

use crate::directives::Directives;
use crate::error::{At, Error, Result};
use crate::plan::Unit;
use crate::{Settings, discover, picture, text};

/// A program, and what its runs read and should write.
pub struct Subject {
    pub code: Code,
    /// The file that is its standard input.
    pub input: Option<PathBuf>,
    /// The cleaned contents of its `.out` file.
    pub output: Option<Vec<u8>>,
    /// What its `.png` file shows.
    pub picture: Option<Screenshot>,
    _folder: Option<TempDir>,
}

pub enum Code {
    Guest(PathBuf),
    Host(Command),
}

impl Subject {
    /// Builds a source. A built program stays where it is.
    pub fn prepare(
        unit: &Unit,
        directives: &Directives,
        settings: &Settings,
        toolchain: Option<&Toolchain>,
    ) -> Result<Self> {
        if let Some(member) = &unit.test.member {
            return Ok(Self {
                code: member.runner.code(),
                input: None,
                output: None,
                picture: None,
                _folder: None,
            });
        }
        let folder = scratch()?;
        let output = Some(unit.test.output_file()).filter(|file| file.symlink_metadata().is_ok());
        Ok(Self {
            picture: (unit.test.companion("png").filter(|_| !settings.bless))
                .map(|it| picture::read(&it))
                .transpose()?,
            output: output.as_deref().map(text::read).transpose()?,
            input: input(unit, directives, folder.path())?,
            code: match request(unit, directives).zip(toolchain) {
                Some((request, toolchain)) => build(toolchain, request, settings, folder.path())?,
                None => Code::Guest(unit.test.path.clone()),
            },
            _folder: Some(folder),
        })
    }
}

/// A folder that is removed when dropped.
pub fn scratch() -> Result<TempDir> {
    tempfile::tempdir().at(&std::env::temp_dir())
}

/// How to build a unit, unless it is a built program.
pub fn request(unit: &Unit, directives: &Directives) -> Option<Build> {
    let is_header = |path: &PathBuf| path.extension().is_some_and(|found| found == "h");
    let others = unit
        .test
        .helpers()
        .filter(|path| !is_header(path) && !discover::is_resources(path));
    Some(Build {
        optimization: unit.level?,
        format: unit.format,
        bridging_header: unit.test.helpers().find(is_header),
        defines: directives.defines.clone(),
        swift_arguments: directives.swift_flags.iter().map(Into::into).collect(),
        ..Build::new([unit.test.path.clone()].into_iter().chain(others))
    })
}

fn build(
    toolchain: &Toolchain,
    request: Build,
    settings: &Settings,
    folder: &Path,
) -> Result<Code> {
    let time_limit = Some(settings.timeout);
    let request = &Build {
        time_limit,
        ..request
    };
    if settings.reference {
        return Ok(Code::Host(toolchain.build_reference_cached(request)?));
    }
    let beside = |input: &Path| folder.join(input.file_name().unwrap_or_default());
    // The name is `argv[0]`, so it is the one that `swift9 run` gives a source.
    let path = beside(&request.inputs[0]).with_extension("pef");
    toolchain.build_cached(request)?.write(&path)?;
    for input in &request.inputs {
        if input.extension().is_none_or(|found| found == "pef") {
            fs::copy(input, beside(input)).at(input)?;
        }
    }
    Ok(Code::Guest(path))
}

fn input(unit: &Unit, directives: &Directives, folder: &Path) -> Result<Option<PathBuf>> {
    let file = unit.test.path.with_extension("in");
    match (file.is_file(), directives.input.is_empty()) {
        (true, true) => Ok(Some(file)),
        (false, true) => Ok(None),
        (true, false) => Err(Error::file(&file, "the test also has `input` directives")),
        (false, false) => {
            let file = folder.join("input");
            fs::write(&file, directives.input.join("\n") + "\n").at(&file)?;
            Ok(Some(file))
        }
    }
}
