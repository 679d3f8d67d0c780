//! The resources that go into a program.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use swift9_formats::resource::{ResourceFork, rez};
use swift9_formats::wrapper::AppleDouble;
use swift9_formats::{Kind, identify, mac_roman};
use swift9_toolchain::write_atomically;

use crate::commands::inputs;

const MAX_FILE_SIZE: u64 = 64 << 20;

/// Whether an operand is resources, and not code.
pub fn is_resources(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "r" || it == "rsrc")
}

/// Where the resource fork of a file is kept on a disk that has no forks.
fn companion(path: &Path) -> PathBuf {
    let mut name = std::ffi::OsString::from("._");
    name.push(path.file_name().unwrap_or_default());
    path.with_file_name(name)
}

fn read_one(path: &Path) -> Result<ResourceFork> {
    let name = path.display();
    let mut bytes = inputs::read(path, MAX_FILE_SIZE).context(name.to_string())?;
    if path.extension().is_some_and(|it| it == "r") {
        // Text from a Mac is in its own encoding.
        let text = String::from_utf8(bytes).unwrap_or_else(|it| mac_roman::decode(it.as_bytes()));
        let read = |file: &str| {
            inputs::read(&path.with_file_name(file), MAX_FILE_SIZE)
                .map_err(|it| format!("{file:?}: {it}"))
        };
        return rez::compile(&text, read).map_err(|it| anyhow!("{name}:{it}"));
    }
    if bytes.is_empty() && companion(path).is_file() {
        bytes = inputs::read(&companion(path), MAX_FILE_SIZE)
            .context(companion(path).display().to_string())?;
    }
    let fork = match identify(&bytes) {
        Kind::Wrapped(wrapper) => wrapper.read(&bytes).map(|it| it.resources),
        _ => Ok(bytes),
    };
    match fork
        .and_then(ResourceFork::read)
        .context(name.to_string())?
    {
        fork if fork.iter().next().is_none() => bail!("{name}: has no resources"),
        fork => Ok(fork),
    }
}

/// Those of all the files, if there are any.
pub fn read(paths: &[PathBuf]) -> Result<Option<ResourceFork>> {
    let (mut all, mut owners) = (None::<ResourceFork>, HashMap::new());
    for path in paths {
        let fork = read_one(path)?;
        for it in fork.iter() {
            if let Some(first) = owners.insert((it.kind, it.id), path) {
                bail!(
                    "{}: {:?} {} is also in {}",
                    path.display(),
                    it.kind,
                    it.id,
                    first.display()
                );
            }
        }
        all = Some(
            all.unwrap_or_default()
                .merged(&fork)
                .context(path.display().to_string())?,
        );
    }
    Ok(all)
}

/// Gives a bare program its resources, in the AppleDouble file beside it.
pub fn write_beside(program: &Path, resources: &ResourceFork) -> Result<()> {
    let mut file = AppleDouble::default();
    file.finder_info[..8].copy_from_slice(b"APPL????");
    file.resources = ResourceFork::write(&Vec::from_iter(resources.iter()))?;
    Ok(write_atomically(&companion(program), &file.write()?)?)
}
