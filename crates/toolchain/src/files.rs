//! File operations whose errors name the file.

use std::collections::HashSet;
use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::error::{At, Result};

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).at(path)
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    fs::read_to_string(path).at(path)
}

/// Writes a file, making its folder if need be.
pub(crate) fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    create_dir(folder_of(path))?;
    fs::write(path, contents).at(path)
}

/// Replaces a file in one step, so that nobody sees half of it.
pub fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    // Renaming would replace a device such as /dev/null, or a link such as /dev/stdout.
    if fs::symlink_metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, contents).at(path);
    }
    let folder = folder_of(path);
    fs::metadata(folder).at(folder)?;
    let mut file = tempfile::Builder::new()
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder)
        .at(path)?;
    file.write_all(contents).at(path)?;
    file.persist(path)
        .map(drop)
        .map_err(|error| error.error)
        .at(path)
}

/// Whether two paths lead to one file.
pub(crate) fn are_same(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(one).is_some_and(|one| identity(other) == Some(one))
}

pub(crate) fn create_dir(path: &Path) -> Result<()> {
    fs::create_dir_all(path).at(path)
}

/// The entries of a folder that have an extension, in order.
pub(crate) fn with_extension(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).at(folder)? {
        paths.push(entry.at(folder)?.path());
    }
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    Ok(paths)
}

/// The files at any depth, in order, but for the files and folders that are not `wanted`.
/// A link to a folder is followed, once. A file stands for itself.
pub(crate) fn under(root: &Path, wanted: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![root.to_owned()], HashSet::new());
    fs::metadata(root).at(root)?;
    while let Some(path) = pending.pop() {
        match fs::metadata(&path) {
            Ok(it) if it.is_dir() && seen.insert((it.dev(), it.ino())) => {
                for entry in fs::read_dir(&path).at(&path)? {
                    pending.extend(Some(entry.at(&path)?.path()).filter(|path| wanted(path)));
                }
            }
            Ok(it) if it.is_file() => found.push(path),
            _ => {}
        }
    }
    found.sort();
    Ok(found)
}

pub(crate) fn is_hidden(path: &Path) -> bool {
    (path.file_name()).is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// A folder for intermediate files, removed when dropped.
pub(crate) fn scratch() -> Result<tempfile::TempDir> {
    scratch_in(&std::env::temp_dir())
}

/// The same in `folder`. Inside an unfinished cache entry, it is cleared up even after a kill.
pub(crate) fn scratch_in(folder: &Path) -> Result<tempfile::TempDir> {
    tempfile::tempdir_in(folder).at(folder)
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."))
}
