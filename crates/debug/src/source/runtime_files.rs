//! Where the runtime's source is.

use std::io;
use std::path::{Path, PathBuf};

use swift9_emulator::{Emulator, Runtime};

/// The name and text of each of the source files of the built-in images.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime_sources.rs"));

/// The folder that the runtime's line tables start from. For a built-in image that is `folder`,
/// where the files are written out.
pub fn root(emulator: &Emulator, folder: &Path) -> io::Result<Option<PathBuf>> {
    if let Some(image) = emulator.runtime().and_then(Runtime::path) {
        return Ok(checkout_near(image));
    }
    for (name, text) in FILES {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
        std::fs::write(path, text)?;
    }
    Ok(Some(folder.into()))
}

/// The checkout that holds an image's file, or else the current folder. Our own copies of the
/// sources would show the wrong lines for it.
fn checkout_near(image: &Path) -> Option<PathBuf> {
    let starts = [image, Path::new(".")].map(|path| path.canonicalize().ok());
    let mut folders = starts.iter().flatten().flat_map(|path| path.ancestors());
    (folders.find(|folder| folder.join("crates/runtime/src").is_dir())).map(Into::into)
}
