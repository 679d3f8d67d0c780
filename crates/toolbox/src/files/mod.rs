//! The guest's files, beneath both the File Manager and the C library.

mod catalog;
mod error;
mod folder;
mod forks;
mod volume;

use std::collections::BTreeMap;

pub(crate) use catalog::Entry;
pub(crate) use error::{FileError, FileResult};
pub use folder::SharedFolder;
pub(crate) use forks::{Fork, RefNum};
pub(crate) use volume::{
    NodeId, Place, THE_DRIVE, THE_VOLUME, VOLUME_NAME, Volume, decode_name, host_name,
};

use crate::Stream;

/// How many descriptors there are, the standard three among them.
pub(crate) const MAX_OPEN: u32 = 64;

/// The C library's number for an open file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Descriptor(pub u32);

/// How a file is opened.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mode {
    pub read: bool,
    pub write: bool,
    pub append: bool,
    pub create: bool,
    pub truncate: bool,
    pub exclusive: bool,
    /// Whether what is written is [held](forks) until it is flushed.
    pub held: bool,
}

/// What a descriptor leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Open {
    Console(Stream),
    Disk(RefNum),
    /// It takes anything, and gives nothing.
    Null,
}

pub(crate) struct Files {
    pub volume: Volume,
    descriptors: Vec<Option<Open>>,
    paths: Vec<Option<forks::AccessPath>>,
    held: BTreeMap<(NodeId, Fork), forks::Held>,
}

impl Files {
    pub fn new(folder: Option<SharedFolder>) -> Self {
        let standard = [Stream::Input, Stream::Output, Stream::Error];
        let mut descriptors = Vec::from(standard.map(|stream| Some(Open::Console(stream))));
        descriptors.resize(MAX_OPEN as usize, None);
        Self {
            volume: Volume::new(folder),
            descriptors,
            paths: Vec::new(),
            held: BTreeMap::new(),
        }
    }

    pub fn get(&self, descriptor: Descriptor) -> FileResult<Open> {
        let slot = self.descriptors.get(descriptor.0 as usize);
        slot.copied().flatten().ok_or(FileError::NOT_OPEN)
    }

    /// The access path behind `descriptor`. A standard stream has no position.
    pub fn disk(&self, descriptor: Descriptor) -> FileResult<RefNum> {
        match self.get(descriptor)? {
            Open::Disk(number) => Ok(number),
            _ => Err(FileError::NO_POSITION),
        }
    }

    /// The lowest descriptor from `least` that is free.
    pub fn free_descriptor(&self, least: u32) -> FileResult<Descriptor> {
        let free = (least..MAX_OPEN)
            .map(Descriptor)
            .find(|&it| self.get(it).is_err());
        free.ok_or(FileError::TOO_MANY_OPEN)
    }

    /// Has `descriptor` lead to `open`, in place of what it led to.
    pub fn assign(&mut self, descriptor: Descriptor, open: Option<Open>) -> FileResult {
        let slot = self.descriptors.get_mut(descriptor.0 as usize);
        match std::mem::replace(slot.ok_or(FileError::NOT_OPEN)?, open) {
            old @ Some(Open::Disk(number)) if !self.descriptors.contains(&old) => {
                self.close_fork(number)
            }
            _ => Ok(()),
        }
    }

    pub fn close(&mut self, descriptor: Descriptor) -> FileResult {
        self.get(descriptor)?;
        self.assign(descriptor, None)
    }

    /// What the catalog has, with the lengths that open forks have now.
    pub fn entry(&self, place: &Place) -> FileResult<Entry> {
        let mut entry = self.volume.entry(place)?;
        entry.data_len = self.held_len(place, Fork::Data).unwrap_or(entry.data_len);
        entry.resource_len = self
            .held_len(place, Fork::Resource)
            .unwrap_or(entry.resource_len);
        Ok(entry)
    }
}
