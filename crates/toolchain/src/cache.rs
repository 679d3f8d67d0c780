//! The user's cache: folders that appear whole or not at all.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::error::{At, Error, Result};
use crate::files;
use crate::host::Host;

const LOCKS: &str = "locks";
/// The folder of entries that are being made.
pub(crate) const PARTIAL: &str = "partial";

/// Where the toolchain is kept.
#[derive(Clone, Debug)]
pub struct Cache {
    root: PathBuf,
    /// Where new entries go if `root` is read-only, and the temporary folder that holds that.
    overflow: Option<(PathBuf, Arc<TempDir>)>,
}

impl Cache {
    /// The cache in a given folder.
    pub fn new(root: &Path) -> Result<Self> {
        Ok(Self {
            root: std::path::absolute(root).at(root)?,
            overflow: None,
        })
    }

    /// The same cache. If it is read-only, what it lacks is kept in a temporary folder for as
    /// long as the result or a copy of it lasts.
    pub(crate) fn tolerating_read_only(&self) -> Result<Self> {
        let locks = self.root.join(LOCKS);
        let probe = fs::create_dir_all(&locks).and_then(|()| tempfile::tempfile_in(&locks));
        let mut cache = self.clone();
        if probe.is_err() && cache.overflow.is_none() {
            let folder = files::scratch()?;
            cache.overflow = Some((folder.path().to_owned(), folder.into()));
        }
        Ok(cache)
    }

    /// The part of it that can be written.
    pub(crate) fn writable(&self) -> Self {
        let root = self.overflow.as_ref().map_or(&self.root, |(path, _)| path);
        Self {
            root: root.clone(),
            overflow: self.overflow.clone(),
        }
    }

    /// `$SWIFT9_CACHE`, or else `swift9` in `$XDG_CACHE_HOME` or `~/.cache`.
    pub fn from_environment() -> Result<Self> {
        let variable = |name| {
            std::env::var_os(name)
                .filter(|v| !v.is_empty())
                .map(PathBuf::from)
        };
        let root = variable("SWIFT9_CACHE")
            .or_else(|| Some(variable("XDG_CACHE_HOME")?.join("swift9")))
            .or_else(|| Some(std::env::home_dir()?.join(".cache/swift9")))
            .ok_or_else(|| Error::Setup("there is no home folder; set SWIFT9_CACHE".into()))?;
        Self::new(&root)
    }

    /// The cache's folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// A part of the cache, for entries that are many or that may be deleted together.
    pub fn folder(&self, name: &str) -> Self {
        Self {
            root: self.root.join(name),
            overflow: (self.overflow.clone()).map(|(path, folder)| (path.join(name), folder)),
        }
    }

    /// Where the front end keeps compiled Clang modules.
    pub(crate) fn clang_modules(&self, host: &Host) -> Entry {
        self.entry("modules", [host.swift.as_os_str().as_encoded_bytes()])
    }

    /// The folder for something that depends on `inputs` and nothing else.
    pub fn entry<I: AsRef<[u8]>>(&self, name: &str, inputs: impl IntoIterator<Item = I>) -> Entry {
        let name = format!("{name}-{}", &fingerprint(inputs)[..Entry::KEY_LENGTH]);
        let root = match &self.overflow {
            Some((overflow, _)) if !self.root.join(&name).is_dir() => overflow.clone(),
            _ => self.root.clone(),
        };
        Entry { root, name }
    }
}

/// The SHA-256 of a sequence of byte strings, in hexadecimal.
pub fn fingerprint<I: AsRef<[u8]>>(inputs: impl IntoIterator<Item = I>) -> String {
    let mut hash = Sha256::new();
    for input in inputs {
        hash.update((input.as_ref().len() as u64).to_be_bytes());
        hash.update(input);
    }
    format!("{:x}", hash.finalize())
}

/// One folder of the cache, which may not have been made yet.
#[derive(Clone, Debug)]
pub struct Entry {
    root: PathBuf,
    name: String,
}

impl Entry {
    /// The digits at the end of its name.
    pub(crate) const KEY_LENGTH: usize = 12;

    /// The folder's name, which stands for its inputs in the key of another entry.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the folder is, or will be.
    pub fn path(&self) -> PathBuf {
        self.root.join(&self.name)
    }

    /// Whether it has been made.
    pub fn exists(&self) -> bool {
        self.path().is_dir()
    }

    /// Removes the entries that have its name but for the key. Any that stay only take up room.
    pub(crate) fn remove_older(&self) {
        let stem = |name: &str| name.rsplit_once('-').map(|(stem, _)| stem.to_owned());
        for other in fs::read_dir(&self.root).into_iter().flatten().flatten() {
            let name = other.file_name().to_string_lossy().into_owned();
            if name != self.name && stem(&name) == stem(&self.name) {
                // In one step, so that nobody finds half of it.
                if let Ok(bin) = files::scratch_in(&self.root.join(PARTIAL)) {
                    let _ = fs::rename(other.path(), bin.path().join("old"));
                }
                let _ = fs::remove_file(self.root.join(LOCKS).join(name));
            }
        }
    }

    /// Makes the folder with `fill`, unless it exists or another process makes it first.
    pub fn ensure(&self, fill: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
        let path = self.path();
        if self.exists() {
            return Ok(path);
        }
        let _lock = Lock::acquire(&self.root, &self.name, || ())?;
        if self.exists() {
            return Ok(path);
        }
        // A killed run's children may still be writing, so each attempt has its own
        // folder, and failing to remove an old one does not matter.
        let attempts = self.root.join(PARTIAL).join(&self.name);
        let _ = fs::remove_dir_all(&attempts);
        files::create_dir(&attempts)?;
        let attempt = files::scratch_in(&attempts)?;
        let contents = attempt.path().join("contents");
        files::create_dir(&contents)?;
        fill(&contents)?;
        fs::rename(&contents, &path).at(&path)?;
        let _ = fs::remove_dir_all(&attempts);
        Ok(path)
    }
}

/// A lock that the system releases if the process dies.
pub(crate) struct Lock {
    _file: File,
}

impl Lock {
    /// Takes the lock, calling `waiting` first if somebody else has it.
    pub(crate) fn acquire(root: &Path, name: &str, waiting: impl FnOnce()) -> Result<Self> {
        let folder = root.join(LOCKS);
        files::create_dir(&folder)?;
        let path = folder.join(name);
        let file = File::create(&path).at(&path)?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                waiting();
                file.lock().at(&path)?;
            }
            Err(TryLockError::Error(cause)) => return Err(Error::file(&path, cause)),
        }
        Ok(Self { _file: file })
    }

    /// Whether somebody has the lock now.
    pub(crate) fn is_held(root: &Path, name: &str) -> bool {
        File::open(root.join(LOCKS).join(name)).is_ok_and(|file| file.try_lock().is_err())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering};

    use super::*;

    #[test]
    fn a_failed_attempt_leaves_nothing_for_the_next() {
        let root = files::scratch().unwrap();
        let entry = Cache::new(root.path()).unwrap().entry("step", ["input"]);
        let failure = entry.ensure(|folder| {
            files::write(&folder.join("half"), "")?;
            Err(Error::Setup("interrupted".into()))
        });
        assert!(failure.is_err() && !entry.exists());
        let path = entry
            .ensure(|folder| files::write(&folder.join("whole"), ""))
            .unwrap();
        assert!(path.join("whole").exists() && !path.join("half").exists());
    }

    #[test]
    fn racing_callers_fill_an_entry_once() {
        let root = files::scratch().unwrap();
        let entry = Cache::new(root.path()).unwrap().entry("step", ["input"]);
        let fills = AtomicU32::new(0);
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| {
                    let path = entry.ensure(|folder| {
                        fills.fetch_add(1, Ordering::Relaxed);
                        std::thread::sleep(std::time::Duration::from_millis(20));
                        files::write(&folder.join("file"), "")
                    });
                    assert!(path.unwrap().join("file").exists());
                });
            }
        });
        assert_eq!(fills.into_inner(), 1);
    }

    #[test]
    fn a_fingerprint_sees_where_inputs_divide() {
        assert_ne!(fingerprint(["ab", "c"]), fingerprint(["a", "bc"]));
    }
}
