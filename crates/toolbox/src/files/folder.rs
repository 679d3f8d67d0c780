//! The one folder of the host's that the guest can reach.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use cap_std::fs::{Dir, Metadata, OpenOptions, PermissionsExt};

use super::Mode;

/// How the name of an AppleDouble file begins.
pub(super) const HIDDEN: &str = "._";
const OWNER_WRITES: u32 = 0o200;
const ANYONE_WRITES: u32 = 0o222;

/// A folder that is the guest's whole file system. An absolute path is refused,
/// as is one that `..` or a symbolic link leads out of it.
#[derive(Clone, Debug)]
pub struct SharedFolder(Arc<Dir>);

impl SharedFolder {
    /// Shares the folder at `path`.
    pub fn new(path: impl AsRef<Path>) -> io::Result<Self> {
        Ok(Self(Arc::new(Dir::open_ambient_dir(
            path,
            cap_std::ambient_authority(),
        )?)))
    }

    pub(crate) fn open(&self, path: &str, mode: Mode) -> io::Result<File> {
        // Opening a pipe could wait for ever, and a device is not the guest's to use.
        match self.metadata(path) {
            Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Err(ErrorKind::PermissionDenied.into()),
            _ => {}
        }
        let mut options = OpenOptions::new();
        options
            .read(true)
            .write(mode.write || mode.create)
            .truncate(mode.truncate);
        options
            .create(mode.create)
            .create_new(mode.create && mode.exclusive);
        Ok(self.0.open_with(path, &options)?.into_std())
    }

    /// All of a file that has at most `limit` bytes.
    pub(crate) fn read(&self, path: &str, limit: u64) -> io::Result<Vec<u8>> {
        let file = self.open(path, Mode::default())?;
        if file.metadata()?.len() > limit {
            return Err(ErrorKind::FileTooLarge.into());
        }
        let mut bytes = Vec::new();
        file.take(limit).read_to_end(&mut bytes).map(|_| bytes)
    }

    /// Gives a file new contents, whole or not at all.
    pub(crate) fn replace(&self, path: &str, bytes: &[u8]) -> io::Result<()> {
        // A link is written through, as it would be if the file were changed in place.
        let target = self.0.canonicalize(path).unwrap_or_else(|_| path.into());
        let temporary = target.with_file_name(format!("{HIDDEN}swift9-{}", unique_name()));
        let mut file =
            (self.0).open_with(&temporary, OpenOptions::new().write(true).create_new(true))?;
        let mut write = || {
            file.write_all(bytes)?;
            if let Ok(old) = self.0.metadata(&target) {
                file.set_permissions(old.permissions())?;
            }
            self.0.rename(&temporary, &self.0, &target)
        };
        write().inspect_err(|_| drop(self.0.remove_file(&temporary)))
    }

    pub(crate) fn metadata(&self, path: &str) -> io::Result<Metadata> {
        self.0.metadata(path)
    }

    /// Whether the name is taken, if only by a link that leads nowhere.
    pub(crate) fn has(&self, path: &str) -> bool {
        self.0.symlink_metadata(path).is_ok()
    }

    /// The path without `.`, `..` or links.
    pub(crate) fn canonical(&self, path: &str) -> io::Result<String> {
        let path = self.0.canonicalize(path)?.into_os_string().into_string();
        let path = path.map_err(|_| ErrorKind::InvalidFilename)?;
        Ok(if path == "." {
            path
        } else {
            format!("./{path}")
        })
    }

    /// The names in a folder that the guest can use, in order.
    pub(crate) fn names(&self, path: &str) -> io::Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in self.0.read_dir(path)? {
            let entry = entry?;
            let is_link = entry.file_type()?.is_symlink();
            let leads_inside = |name: &String| self.0.exists(format!("{path}/{name}"));
            let name = entry.file_name().into_string().ok();
            names.extend(
                name.filter(|name| !name.starts_with(HIDDEN) && (!is_link || leads_inside(name))),
            );
        }
        names.sort();
        Ok(names)
    }

    pub(crate) fn set_modified(&self, path: &str, date: SystemTime) -> io::Result<()> {
        match self.0.metadata(path)? {
            it if it.is_file() || it.is_dir() => self.0.open(path)?.into_std().set_modified(date),
            _ => Err(ErrorKind::PermissionDenied.into()),
        }
    }

    pub(crate) fn set_locked(&self, path: &str, locked: bool) -> io::Result<()> {
        let mut permissions = self.0.metadata(path)?.permissions();
        let mode = permissions.mode();
        permissions.set_mode(if locked {
            mode & !ANYONE_WRITES
        } else {
            mode | OWNER_WRITES
        });
        self.0.set_permissions(path, permissions)
    }

    pub(crate) fn create_folder(&self, path: &str) -> io::Result<()> {
        self.0.create_dir(path)
    }

    /// Removes a file or an empty folder.
    pub(crate) fn delete(&self, path: &str) -> io::Result<()> {
        match self.0.symlink_metadata(path)?.is_dir() {
            true => self.0.remove_dir(path),
            false => self.0.remove_file(path),
        }
    }

    pub(crate) fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        self.0.rename(from, &self.0, to)
    }
}

/// Differs from that of any other thread or process that shares the folder.
fn unique_name() -> String {
    use std::hash::{BuildHasher, RandomState};
    format!("{:016x}", RandomState::new().hash_one(std::process::id()))
}
