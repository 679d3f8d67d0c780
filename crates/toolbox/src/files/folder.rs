//! The one folder of the host's that the guest can reach.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use cap_std::fs::{Dir, Metadata, OpenOptions};

use super::Mode;
use crate::errors::Errno;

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

    pub(crate) fn open(&self, path: &str, mode: Mode) -> Result<File, Errno> {
        // Opening a pipe could wait for ever, and a device is not the guest's to use.
        match self.metadata(path) {
            Ok(found) if found.is_dir() => return Err(Errno::EISDIR),
            Ok(found) if !found.is_file() => return Err(Errno::EACCES),
            _ => {}
        }
        let mut options = OpenOptions::new();
        options
            .read(mode.read)
            .write(mode.write || mode.create)
            .truncate(mode.truncate);
        options
            .create(mode.create)
            .create_new(mode.create && mode.exclusive);
        Ok(self.0.open_with(path, &options)?.into_std())
    }

    pub(crate) fn metadata(&self, path: &str) -> Result<Metadata, Errno> {
        Ok(self.0.metadata(path)?)
    }

    pub(crate) fn describe(&self, path: &str) -> io::Result<Metadata> {
        self.0.metadata(path)
    }

    /// The names in a folder that the guest can use, in order.
    pub(crate) fn names(&self, path: &str) -> io::Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in self.0.read_dir(path)? {
            let entry = entry?;
            let is_link = entry.file_type()?.is_symlink();
            let leads_inside = |name: &String| self.0.exists(format!("{path}/{name}"));
            let name = entry.file_name().into_string().ok();
            names.extend(name.filter(|name| !is_link || leads_inside(name)));
        }
        names.sort();
        Ok(names)
    }

    pub(crate) fn set_modified(&self, path: &str, date: SystemTime) -> io::Result<()> {
        match self.0.metadata(path)? {
            it if it.is_file() || it.is_dir() => self.0.open(path)?.into_std().set_modified(date),
            _ => Err(io::ErrorKind::PermissionDenied.into()),
        }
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

    pub(crate) fn remove(&self, path: &str) -> Result<(), Errno> {
        Ok(self.0.remove_file(path)?)
    }

    pub(crate) fn rename(&self, from: &str, to: &str) -> Result<(), Errno> {
        Ok(self.0.rename(from, &self.0, to)?)
    }
}
