//! What the volume knows of each file, and the changes that do not need it to be open.
//!
//! What the host has no place for is in an AppleDouble file beside it, if it has been set.

use std::io::{ErrorKind, Read};
use std::time::{Duration, UNIX_EPOCH};

use cap_std::fs::MetadataExt;
use swift9_formats::wrapper::{AppleDouble, MAX_FORKS_SIZE};

use super::{FileError, FileResult, Mode, Place, Volume};
use crate::clock::{SECONDS_FROM_1904_TO_1970, START_DATE};

/// Room for a resource fork and the rest.
const MAX_SIDECAR: u64 = MAX_FORKS_SIZE as u64 + (1 << 20);
/// How much of a file is looked at to guess its type.
const SAMPLE: u64 = 512;
const XCOFF_MAGIC: [u8; 2] = [0x01, 0xdf];

/// A file's or folder's entry. Dates are seconds since 1904.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub is_folder: bool,
    pub is_locked: bool,
    pub finder_info: [u8; 32],
    pub created: u32,
    pub modified: u32,
    pub data_len: u64,
    pub resource_len: u64,
}

impl Volume {
    pub(super) fn sidecar(&self, place: &Place) -> FileResult<Option<AppleDouble>> {
        match place
            .sidecar()
            .map(|path| Ok::<_, FileError>(self.folder()?.read(&path, MAX_SIDECAR)))
            .transpose()?
        {
            Some(Ok(bytes)) => AppleDouble::read(&bytes)
                .map(Some)
                .map_err(|_| FileError::DAMAGED),
            // A name of the greatest length leaves no room for the prefix.
            Some(Err(error))
                if ![ErrorKind::NotFound, ErrorKind::InvalidFilename].contains(&error.kind()) =>
            {
                Err(error.into())
            }
            _ => Ok(None),
        }
    }

    pub(super) fn change_sidecar(
        &self,
        place: &Place,
        change: impl FnOnce(&mut AppleDouble),
    ) -> FileResult {
        let mut sidecar = self
            .sidecar(place)?
            .unwrap_or_else(|| self.guessed_sidecar(place));
        change(&mut sidecar);
        let bytes = sidecar.write().map_err(|_| FileError::TOO_LARGE)?;
        Ok(self
            .folder()?
            .replace(&place.sidecar().ok_or(FileError::FORBIDDEN)?, &bytes)?)
    }

    /// Tools refuse a file of the wrong type, so one of the host's gets the type that it looks like.
    fn guessed_sidecar(&self, place: &Place) -> AppleDouble {
        let (mut sidecar, mut start) = (AppleDouble::default(), Vec::new());
        let file = self
            .folder()
            .ok()
            .and_then(|it| it.open(place.path(), Mode::default()).ok());
        if file.is_some_and(|file| file.take(SAMPLE).read_to_end(&mut start).is_ok()) {
            sidecar.finder_info[..8].copy_from_slice(match &start {
                it if it.starts_with(b"Joy!peff") => b"shlbcfmg",
                it if it.starts_with(&XCOFF_MAGIC) => b"XCOFMPS ",
                it if it.contains(&0) => b"BINA????",
                _ => b"TEXTMPS ",
            });
        }
        sidecar
    }

    pub fn entry(&self, place: &Place) -> FileResult<Entry> {
        let metadata = self.folder()?.metadata(place.path())?;
        let sidecar = self
            .sidecar(place)?
            .unwrap_or_else(|| self.guessed_sidecar(place));
        let modified = self.fixed_date(place).unwrap_or_else(|| {
            (metadata.mtime() + SECONDS_FROM_1904_TO_1970).clamp(0, u32::MAX.into()) as u32
        });
        Ok(Entry {
            is_folder: metadata.is_dir(),
            is_locked: metadata.permissions().readonly(),
            finder_info: sidecar.finder_info,
            created: sidecar.created.unwrap_or(modified),
            modified,
            data_len: metadata.len(),
            resource_len: sidecar.resources.len() as u64,
        })
    }

    /// When it was last changed, if dates are not the host's.
    pub fn fixed_date(&self, place: &Place) -> Option<u32> {
        let dates = self.dates.as_ref()?;
        Some((self.known_id(place).and_then(|id| dates.get(&id).copied())).unwrap_or(START_DATE))
    }

    /// Notes that the program changed it at `now`, by the guest's clock.
    pub fn touch(&mut self, place: &Place, now: u32) {
        if self.dates.is_some() {
            let id = self.id(place);
            self.dates.get_or_insert_default().insert(id, now);
        }
    }

    /// Sets the Finder's information and the dates, writing only what differs from `old`.
    pub fn change(&mut self, place: &Place, old: &Entry, new: &Entry) -> FileResult {
        if (old.finder_info, old.created) != (new.finder_info, new.created) {
            self.change_sidecar(place, |sidecar| {
                sidecar.finder_info = new.finder_info;
                sidecar.created = Some(new.created)
                    .filter(|&it| it != old.created)
                    .or(sidecar.created);
            })?;
        }
        if old.modified != new.modified {
            let date = UNIX_EPOCH + Duration::from_secs(new.modified.into())
                - Duration::from_secs(SECONDS_FROM_1904_TO_1970 as u64);
            self.folder()?.set_modified(place.path(), date)?;
            self.touch(place, new.modified);
        }
        Ok(())
    }

    /// Gives it a type and a creator.
    pub fn set_kind(&mut self, place: &Place, kind: [[u8; 4]; 2]) -> FileResult {
        self.folder()?.metadata(place.path())?;
        self.change_sidecar(place, |it| {
            it.finder_info[..8].copy_from_slice(kind.as_flattened())
        })
    }

    /// Prepares for something new at `place`, where a file that the host deleted may have left its other half.
    pub(super) fn make_room(&mut self, place: &Place, now: u32) -> FileResult {
        if self.folder()?.has(place.path()) {
            return Err(FileError::EXISTS);
        }
        self.listed = None;
        self.touch(place, now);
        self.delete_sidecar(place)
    }

    fn delete_sidecar(&self, place: &Place) -> FileResult {
        let folder = self.folder()?;
        let sidecar = place.sidecar().filter(|path| folder.has(path));
        Ok(sidecar.map_or(Ok(()), |path| folder.delete(&path))?)
    }

    pub fn create_file(&mut self, place: &Place, now: u32) -> FileResult {
        self.make_room(place, now)?;
        let mode = Mode {
            create: true,
            exclusive: true,
            ..Mode::default()
        };
        Ok(self.folder()?.open(place.path(), mode).map(drop)?)
    }

    pub fn create_folder(&mut self, place: &Place, now: u32) -> FileResult {
        self.make_room(place, now)?;
        Ok(self.folder()?.create_folder(place.path())?)
    }

    /// Removes a file or an empty folder.
    pub fn delete(&mut self, place: &Place) -> FileResult {
        place.parent().ok_or(FileError::BUSY)?;
        self.folder()?.delete(place.path())?;
        self.renumber(place, None);
        self.delete_sidecar(place)
    }

    /// Moves it, in place of anything that is at `to`.
    pub fn rename(&mut self, from: &Place, to: &Place) -> FileResult {
        let folder = self.folder()?.clone();
        let (Some(old), Some(new)) = (from.sidecar(), to.sidecar()) else {
            return Err(FileError::FORBIDDEN);
        };
        match to.below(from) {
            Some("") => return Ok(folder.metadata(from.path()).map(drop)?),
            Some(_) => return Err(FileError::INTO_ITSELF),
            None => folder.rename(from.path(), to.path())?,
        }
        self.renumber(to, None);
        self.renumber(from, Some(to));
        match folder.has(&old) {
            true => Ok(folder.rename(&old, &new)?),
            false => self.delete_sidecar(to),
        }
    }
}
