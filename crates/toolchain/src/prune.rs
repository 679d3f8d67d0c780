//! Removes from the cache what this version of swift9 has no use for.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cache::{Cache, Entry, Lock, PARTIAL};
use crate::debian::Debian;
use crate::error::{At, Result};
use crate::guest::GuestFiles;
use crate::install::recorded_host;
use crate::reuse::BUILDS;
use crate::{Toolchain, files, libraries};

/// How the names of the toolchain's entries begin. Nothing else in the folder is ours to remove.
const KINDS: [&str; 8] = [
    "resources-",
    "compiler-",
    "source-",
    "stdlib-",
    "guest-",
    "modules-",
    "interface-",
    "library-",
];

/// A folder of the cache that can go.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unused {
    /// Where it is.
    pub path: PathBuf,
    /// The size of its files.
    pub bytes: u64,
}

impl Cache {
    /// What [`Self::prune`] would remove: the parts of other versions of the toolchain, what
    /// interrupted steps left, and the objects that tests keep.
    pub fn unused(&self) -> Result<Vec<Unused>> {
        let unused = self.unused_paths()?.into_iter().map(|path| {
            let bytes = size_of_tree(&path)?;
            Ok(Unused { path, bytes })
        });
        unused.collect()
    }

    /// Removes all that is [unused](Self::unused), and returns it.
    pub fn prune(&self) -> Result<Vec<Unused>> {
        if self.unused_paths()?.is_empty() {
            return Ok(Vec::new());
        }
        let _lock = Lock::acquire(self.root(), "install", || ())?;
        let unused = self.unused()?;
        // An entry is whole or absent, even if this is interrupted.
        let partial = self.root().join(PARTIAL);
        files::create_dir(&partial)?;
        let bin = files::scratch_in(&partial)?;
        for (index, Unused { path, .. }) in unused.iter().enumerate() {
            fs::rename(path, bin.path().join(index.to_string())).at(path)?;
        }
        bin.close().at(&partial)?;
        Ok(unused)
    }

    fn unused_paths(&self) -> Result<Vec<PathBuf>> {
        let current = self.current_entries()?;
        let mut paths = contents(self.root())?;
        paths.retain(|path| {
            let name = name_of(path);
            name == BUILDS || is_entry(&name) && !current.iter().any(|entry| entry.name() == name)
        });
        for path in contents(&self.root().join(PARTIAL))? {
            if !Lock::is_held(self.root(), &name_of(&path)) {
                paths.push(path);
            }
        }
        Ok(paths)
    }

    fn current_entries(&self) -> Result<Vec<Entry>> {
        let debian = Debian::new(self);
        let host = recorded_host(self)?.unwrap_or_else(|| debian.host());
        let mut entries = vec![self.clang_modules(&host)];
        let toolchain = Toolchain::new(self, host);
        entries.push(GuestFiles::entry(&toolchain));
        entries.push(toolchain.cross.guest_resources.clone());
        entries.extend(debian.entries());
        entries.extend(toolchain.stdlib.entries());
        entries.extend(
            libraries::ALL
                .iter()
                .flat_map(|library| toolchain.library_entries(library)),
        );
        Ok(entries)
    }
}

fn name_of(path: &Path) -> String {
    (path.file_name().unwrap_or_default().to_string_lossy()).into_owned()
}

fn is_entry(name: &str) -> bool {
    let key = name.rsplit('-').next().unwrap_or_default();
    KINDS.iter().any(|kind| name.starts_with(kind))
        && key.len() == Entry::KEY_LENGTH
        && key.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// What is in a folder, if there is one, in order.
fn contents(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let entries = fs::read_dir(folder).at(folder)?;
    let mut paths =
        (entries.map(|entry| Ok(entry.at(folder)?.path()))).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// Links are not followed.
fn size_of_tree(root: &Path) -> Result<u64> {
    let (mut bytes, mut pending) = (0, vec![root.to_owned()]);
    while let Some(path) = pending.pop() {
        // A running build may have removed it.
        match fs::symlink_metadata(&path) {
            Ok(metadata) if metadata.is_dir() => pending.extend(contents(&path)?),
            Ok(metadata) => bytes += metadata.len(),
            Err(_) => {}
        }
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_ours_and_of_no_use_goes() {
        let root = files::scratch().unwrap();
        let cache = Cache::new(root.path()).unwrap();
        let current = cache.current_entries().unwrap();
        let mut kept = Vec::from_iter(current.iter().map(Entry::name));
        kept.extend([
            "source-notes",
            "other-0123456789ab",
            "partial/guest-aaaaaaaaaaaa",
        ]);
        let gone = [
            "builds",
            "library-_Concurrency-0123456789ab",
            "stdlib-code-0123456789ab",
            "partial/guest-bbbbbbbbbbbb",
        ];
        for name in kept.iter().chain(&gone) {
            files::write(&root.path().join(name).join("inner/file"), "12345").unwrap();
        }
        let _in_progress = Lock::acquire(root.path(), "guest-aaaaaaaaaaaa", || ()).unwrap();

        let expected = gone.map(|name| (root.path().join(name), 5));
        let listed = |unused: Vec<Unused>| {
            Vec::from_iter(unused.into_iter().map(|each| (each.path, each.bytes)))
        };
        assert_eq!(listed(cache.unused().unwrap()), expected);
        assert_eq!(listed(cache.prune().unwrap()), expected);
        assert!(
            kept.iter()
                .all(|name| root.path().join(name).join("inner/file").exists())
        );
        assert!(gone.iter().all(|name| !root.path().join(name).exists()));
        assert!(cache.prune().unwrap().is_empty());
    }
}
