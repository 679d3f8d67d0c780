//! Reads a file from the host, with the other file that may hold its resource fork.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use swift9_formats::wrapper::{Wrapper, binhex};
use swift9_formats::{Binary, Kind, identify};

use crate::LoadError;

const MAX_FILE_SIZE: u64 = 128 << 20;
/// Where a zip archive from a Mac keeps a second tree, of AppleDouble files.
const ZIP_TREE: &str = "__MACOSX";

/// Reads the file at `path`, in any form that is understood.
pub fn read(path: &Path) -> Result<Binary, LoadError> {
    let bytes = read_bounded(path)?;
    if identify(&bytes) == Kind::Wrapped(Wrapper::AppleDouble) {
        let name = path
            .file_name()
            .and_then(|name| name.to_str()?.strip_prefix("._"));
        let cause = format!(
            "is AppleDouble, half of a file; give {}",
            name.unwrap_or("the other half")
        );
        return Err(LoadError::new(path.display(), cause));
    }
    let companion = companion(path)
        .map(|path| read_bounded(&path))
        .transpose()?;
    Binary::read(bytes, companion).map_err(|error| LoadError::new(path.display(), error))
}

/// Whether the file at `path` may have resources. This reads only its start.
pub fn may_have_resources(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| {
        file.take(2 * binhex::MAX_PREAMBLE as u64)
            .read_to_end(&mut start)
    });
    read.is_ok() && (matches!(identify(&start), Kind::Wrapped(_)) || companion(path).is_some())
}

fn companion(path: &Path) -> Option<PathBuf> {
    let path = path.canonicalize().ok()?;
    let (folder, name) = (path.parent()?, path.file_name()?);
    let hidden = OsString::from_iter([OsStr::new("._"), name]);
    // Those of macOS, of netatalk, and of the emulators that share a folder.
    let beside = [
        folder.join(&hidden),
        folder.join(".AppleDouble").join(name),
        folder.join(".rsrc").join(name),
    ];
    let zipped = (folder.ancestors()).filter_map(|top| {
        Some(
            top.join(ZIP_TREE)
                .join(folder.strip_prefix(top).ok()?)
                .join(&hidden),
        )
    });
    beside.into_iter().chain(zipped).find(|path| path.is_file())
}

pub fn read_bounded(path: &Path) -> Result<Vec<u8>, LoadError> {
    let read = || {
        let file = File::open(path)?;
        let too_large = || io::Error::other("is larger than the limit of 128 MB");
        let size = file.metadata()?.len();
        if size > MAX_FILE_SIZE {
            return Err(too_large());
        }
        // A pipe or a device has no size of its own.
        let mut bytes = Vec::with_capacity(size as usize + 1);
        if file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_SIZE {
            return Err(too_large());
        }
        Ok(bytes)
    };
    read().map_err(|error| LoadError::new(path.display(), error))
}
