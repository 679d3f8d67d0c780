//! Open forks. Each opening is an *access path*, with a position of its own.
//!
//! A resource fork, and a data fork that the File Manager writes, is *held*: it is changed in
//! memory, and replaces the host's file in one step when it is flushed or closed. So a run that
//! crashes leaves the fork as it was. The C library writes a data fork in place.

use std::collections::VecDeque;
use std::fs::File;
use std::io::SeekFrom;
use std::os::unix::fs::FileExt;
use std::time::SystemTime;

use swift9_formats::wrapper::MAX_FORKS_SIZE;

use super::{FileError, FileResult, Files, Mode, NodeId, Place};

/// A position must fit in a `long`.
const MAX_POSITION: u64 = i32::MAX as u64;
/// The most in all the forks that are held.
const MAX_HELD: u64 = 256 << 20;
const READ_AHEAD: usize = 4096;
/// A Mac's numbers are the offsets of records of this size, after a length.
const RECORD_SIZE: i16 = 94;
const MAX_PATHS: usize = 340;

/// The number of an access path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RefNum(pub i16);

impl std::fmt::Debug for RefNum {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl RefNum {
    pub const SYSTEM: Self = Self(2);
    pub const APPLICATION: Self = Self(2 + RECORD_SIZE);

    fn at(index: usize) -> Self {
        Self(Self::APPLICATION.0 + RECORD_SIZE * (index as i16 + 1))
    }

    fn index(self) -> Option<usize> {
        let offset = self
            .0
            .checked_sub(Self::at(0).0)
            .filter(|it| it % RECORD_SIZE == 0)?;
        usize::try_from(offset / RECORD_SIZE).ok()
    }
}

impl crate::abi::Word for RefNum {
    fn from_word(word: u32) -> Self {
        Self(word as i16)
    }
    fn to_word(&self) -> u32 {
        self.0 as u32
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fork {
    Data,
    Resource,
}

pub(super) struct Held {
    bytes: Vec<u8>,
    changed: bool,
}

pub struct AccessPath {
    pub node: NodeId,
    pub fork: Fork,
    pub mode: Mode,
    /// The host's file, for a data fork.
    pub file: Option<File>,
    /// Where the bytes in `ahead` end.
    offset: u64,
    /// Read from the fork or put back, and not yet taken.
    pub ahead: VecDeque<u8>,
}

impl AccessPath {
    pub fn position(&self) -> u64 {
        self.offset.saturating_sub(self.ahead.len() as u64)
    }

    fn key(&self) -> (NodeId, Fork) {
        (self.node, self.fork)
    }

    fn host(&self) -> &File {
        self.file.as_ref().expect("a resource fork is always held")
    }
}

impl Files {
    /// The access paths, in order of their numbers.
    pub fn paths(&self) -> impl Iterator<Item = (RefNum, &AccessPath)> {
        (self.paths.iter().enumerate())
            .filter_map(|(index, path)| Some((RefNum::at(index), path.as_ref()?)))
    }

    /// Those that lead to `place`.
    pub fn paths_to(&self, place: &Place) -> impl Iterator<Item = (RefNum, &AccessPath)> {
        let node = self.volume.known_id(place);
        self.paths()
            .filter(move |(_, path)| Some(path.node) == node)
    }

    pub fn path(&mut self, number: RefNum) -> FileResult<&mut AccessPath> {
        let slot = number.index().and_then(|index| self.paths.get_mut(index));
        slot.and_then(Option::as_mut).ok_or(FileError::NOT_OPEN)
    }

    pub fn open_fork(
        &mut self,
        place: &Place,
        fork: Fork,
        mode: Mode,
        now: u32,
    ) -> FileResult<RefNum> {
        let index = self
            .paths
            .iter()
            .position(Option::is_none)
            .unwrap_or(self.paths.len());
        if index == MAX_PATHS {
            return Err(FileError::TOO_MANY_OPEN);
        }
        let folder = self.volume.folder()?.clone();
        if mode.create && !folder.has(place.path()) {
            self.volume.make_room(place, now)?;
        }
        let is_data = fork == Fork::Data;
        let file = folder.open(
            place.path(),
            Mode {
                truncate: false,
                ..mode
            },
        )?;
        let node = self.volume.id(place);
        if !is_data && !self.held.contains_key(&(node, fork)) {
            let bytes = self.volume.sidecar(place)?.unwrap_or_default().resources;
            self.make_room_to_hold(bytes.len() as u64)?;
            self.held.insert(
                (node, fork),
                Held {
                    bytes,
                    changed: false,
                },
            );
        }
        self.paths
            .resize_with(self.paths.len().max(index + 1), || None);
        self.paths[index] = Some(AccessPath {
            node,
            fork,
            mode,
            file: is_data.then_some(file),
            offset: 0,
            ahead: VecDeque::new(),
        });
        let number = RefNum::at(index);
        if mode.truncate && mode.write {
            self.set_len(number, 0, now)
                .inspect_err(|_| self.paths[index] = None)?;
        }
        Ok(number)
    }

    fn make_room_to_hold(&self, more: u64) -> FileResult {
        let held: u64 = self.held.values().map(|it| it.bytes.len() as u64).sum();
        (held + more <= MAX_HELD)
            .then_some(())
            .ok_or(FileError::TOO_LARGE)
    }

    /// The length of a fork that is held, which the catalog does not know yet.
    pub fn held_len(&self, place: &Place, fork: Fork) -> Option<u64> {
        let held = self.held.get(&(self.volume.known_id(place)?, fork))?;
        Some(held.bytes.len() as u64)
    }

    pub fn len(&mut self, number: RefNum) -> FileResult<u64> {
        let key = self.path(number)?.key();
        match self.held.get(&key) {
            Some(held) => Ok(held.bytes.len() as u64),
            None => Ok(self.path(number)?.host().metadata()?.len()),
        }
    }

    /// Gets a fork ready to be changed so that it has at least `len` bytes, and gives them if it is held.
    fn change(&mut self, number: RefNum, len: u64, now: u32) -> FileResult<Option<&mut Vec<u8>>> {
        let path = self.path(number)?;
        let (key @ (node, fork), mode) = (path.key(), path.mode);
        if !mode.write {
            return Err(FileError::NOT_WRITABLE);
        }
        if len
            > if fork == Fork::Data {
                MAX_POSITION
            } else {
                MAX_FORKS_SIZE.into()
            }
        {
            return Err(FileError::TOO_LARGE);
        }
        if let Some(dates) = &mut self.volume.dates {
            dates.insert(node, now);
        }
        if mode.held && !self.held.contains_key(&key) {
            let old = self.len(number)?;
            self.make_room_to_hold(old)?;
            let mut bytes = vec![0; old as usize];
            self.path(number)?.host().read_exact_at(&mut bytes, 0)?;
            self.held.insert(
                key,
                Held {
                    bytes,
                    changed: false,
                },
            );
        }
        if let Some(held) = self.held.get(&key) {
            self.make_room_to_hold(len.saturating_sub(held.bytes.len() as u64))?;
        }
        Ok(self.held.get_mut(&key).map(|held| {
            held.changed = true;
            held.bytes.resize(held.bytes.len().max(len as usize), 0);
            &mut held.bytes
        }))
    }

    pub fn set_len(&mut self, number: RefNum, len: u64, now: u32) -> FileResult {
        match self.change(number, len, now)? {
            Some(bytes) => bytes.truncate(len as usize),
            None => self.path(number)?.host().set_len(len)?,
        }
        self.seek(number, SeekFrom::Current(0)).map(drop)
    }

    pub fn write(&mut self, number: RefNum, bytes: &[u8], now: u32) -> FileResult {
        let from = if self.path(number)?.mode.append {
            SeekFrom::End(0)
        } else {
            SeekFrom::Current(0)
        };
        let start = self.seek(number, from)?;
        let end = start + bytes.len() as u64;
        match self.change(number, end, now)? {
            Some(held) => held[start as usize..end as usize].copy_from_slice(bytes),
            None => self.path(number)?.host().write_all_at(bytes, start)?,
        }
        self.path(number)?.offset = end;
        Ok(())
    }

    /// Reads at most `limit` bytes, and fewer only at the end.
    pub fn read(&mut self, number: RefNum, limit: usize) -> FileResult<Vec<u8>> {
        let (start, len) = (self.seek(number, SeekFrom::Current(0))?, self.len(number)?);
        let key = self.path(number)?.key();
        let count = len.saturating_sub(start).min(limit as u64) as usize;
        let held = self
            .held
            .get(&key)
            .map(|it| it.bytes[start.min(len) as usize..][..count].to_vec());
        let path = self.path(number)?;
        if !path.mode.read {
            return Err(FileError::NOT_READABLE);
        }
        let bytes = held.map_or_else(
            || {
                let mut bytes = vec![0; count];
                path.host().read_exact_at(&mut bytes, start).map(|()| bytes)
            },
            Ok,
        )?;
        path.offset += count as u64;
        Ok(bytes)
    }

    pub fn read_byte(&mut self, number: RefNum) -> FileResult<Option<u8>> {
        if self.path(number)?.ahead.is_empty() {
            self.path(number)?.ahead = self.read(number, READ_AHEAD)?.into();
        }
        Ok(self.path(number)?.ahead.pop_front())
    }

    /// Sets the position, which may be past the end.
    pub fn seek(&mut self, number: RefNum, to: SeekFrom) -> FileResult<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => {
                self.path(number)?.position().checked_add_signed(distance)
            }
            SeekFrom::End(distance) => self.len(number)?.checked_add_signed(distance),
        };
        let path = self.path(number)?;
        path.offset = position
            .filter(|&it| it <= MAX_POSITION)
            .ok_or(FileError::BAD_POSITION)?;
        path.ahead.clear();
        Ok(path.offset)
    }

    /// Puts a held fork in the host's file.
    pub fn flush(&mut self, number: RefNum) -> FileResult {
        let key @ (node, fork) = self.path(number)?.key();
        let Some(held) = self.held.get_mut(&key).filter(|held| held.changed) else {
            return Ok(());
        };
        // A file that has been deleted is not brought back.
        if let Ok(place) = self.volume.place(node) {
            let folder = self.volume.folder()?;
            match fork {
                Fork::Data => folder.replace(place.path(), &held.bytes)?,
                Fork::Resource => {
                    (self.volume).change_sidecar(&place, |it| it.resources = held.bytes.clone())?;
                    folder.set_modified(place.path(), SystemTime::now())?;
                }
            }
        }
        held.changed = false;
        Ok(())
    }

    /// The path is closed even if the fork cannot be saved.
    pub fn close_fork(&mut self, number: RefNum) -> FileResult {
        let path = self.path(number)?;
        let (key, wrote) = (path.key(), path.mode.write);
        let flushed = if wrote { self.flush(number) } else { Ok(()) };
        self.paths[number.index().expect("it is open")] = None;
        if self.paths().all(|(_, path)| path.key() != key) {
            self.held.remove(&key);
        }
        flushed
    }

    /// Says that the file behind `number` could not be saved.
    pub fn explain(&mut self, number: RefNum, error: FileError) -> String {
        let place = self
            .path(number)
            .map(|path| path.node)
            .and_then(|node| self.volume.place(node));
        let name = place.as_ref().map_or("a file", Place::path).escape_debug();
        format!(
            "cannot save {name}: {}",
            crate::errors::Errno::message(error.errno as i32)
        )
    }

    pub fn close_all(&mut self) -> Result<(), String> {
        let numbers = Vec::from_iter(self.paths().map(|(number, _)| number));
        let saved = numbers
            .into_iter()
            .map(|it| self.flush(it).map_err(|error| self.explain(it, error)));
        let saved = Vec::from_iter(saved);
        self.paths.clear();
        self.held.clear();
        saved.into_iter().collect()
    }
}
