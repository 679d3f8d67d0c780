//! Compares the screen that a run leaves with its test's `.png` file.

use std::fs;
use std::path::{Path, PathBuf};

use swift9_emulator::desktop::Screenshot;
use swift9_toolchain::write_atomically;

use crate::error::{At, Error, Result};

/// No screen takes more.
const MAX_FILE_SIZE: u64 = 64 << 20;

pub fn read(file: &Path) -> Result<Screenshot> {
    if fs::metadata(file).at(file)?.len() > MAX_FILE_SIZE {
        return Err(Error::file(file, "is larger than any screen"));
    }
    Screenshot::from_png(&fs::read(file).at(file)?).map_err(|cause| Error::file(file, cause))
}

/// What a failure leaves beside `file`: the actual picture, and one of the differences.
fn evidence(file: &Path) -> [PathBuf; 2] {
    ["actual.png", "diff.png"].map(|it| file.with_extension(it))
}

/// Removes what an earlier failure left.
pub fn clear_evidence(file: &Path) {
    evidence(file)
        .iter()
        .for_each(|it| drop(fs::remove_file(it)));
}

/// Says how `actual` differs from the picture in `file`, if it does.
pub fn compare(file: &Path, expected: &Screenshot, actual: &Screenshot) -> Result<Option<String>> {
    let Some((how, differences)) = actual.difference_from(expected) else {
        return Ok(None);
    };
    let [first, second] = evidence(file);
    write_atomically(&first, &actual.to_png())?;
    write_atomically(&second, &differences.to_png())?;
    let [file, first, second] = [file, &first, &second].map(Path::display);
    Ok(Some(format!(
        "the screen differs from {file} {how}\nit is in {first}, and the differences are in {second}"
    )))
}
