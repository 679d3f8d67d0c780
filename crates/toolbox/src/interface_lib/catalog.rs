//! The File Manager's catalog: what is in the shared folder, which is the default folder of the
//! one volume.

use std::io::{self, ErrorKind};
use std::time::{Duration, UNIX_EPOCH};

use cap_std::fs::{Metadata, MetadataExt};
use swift9_formats::mac_roman;
use swift9_machine::{Address, BadAccess, Ptr};

use crate::errors::{
    OSErr, bdNamErr, dirNFErr, dupFNErr, fBsyErr, fnfErr, ioErr, noErr, nsvErr, permErr,
};
use crate::library::{Export, functions};
use crate::std_c_lib::flavor::{decode_name, from_mac_path};
use crate::{Env, Halt, SharedFolder};

pub const EXPORTS: &[Export] = functions![PBGetCatInfoSync, PBSetCatInfoSync, DirCreate, HDelete];

/// The offsets in a `CInfoPBRec`.
mod field {
    pub const RESULT: u32 = 16;
    pub const NAME: u32 = 18;
    pub const VOLUME: u32 = 22;
    pub const INDEX: u32 = 28;
    pub const ATTRIBUTES: u32 = 30;
    pub const FINDER_INFO: u32 = 32;
    pub const ID: u32 = 48;
    /// Of a folder.
    pub const COUNT: u32 = 52;
    pub const LOGICAL_LENGTH: u32 = 54;
    pub const PHYSICAL_LENGTH: u32 = 58;
    pub const CREATED: u32 = 72;
    pub const MODIFIED: u32 = 76;
    pub const PARENT: u32 = 100;
    /// Where the shorter record, a folder's, ends.
    pub const END: u32 = 104;
}

const LOCKED: u8 = 0x01;
const FOLDER: u8 = 0x10;
const THE_VOLUME: i16 = -1;
const ROOT_PARENT_ID: u32 = 1;
const ROOT_ID: u32 = 2;
const ROOT: &str = ".";
const SECONDS_FROM_1904_TO_1970: i64 = 2_082_844_800;

/// The paths that have been given a number, in order from the root's.
#[derive(Clone)]
pub struct Catalog(Vec<String>);

impl Default for Catalog {
    fn default() -> Self {
        Self(vec![ROOT.into()])
    }
}

impl Catalog {
    fn id(&mut self, path: &str) -> u32 {
        let index = self.0.iter().position(|known| known == path);
        let index = index.unwrap_or_else(|| {
            self.0.push(path.into());
            self.0.len() - 1
        });
        ROOT_ID + index as u32
    }

    /// The host's path for a name or a partial path in a folder. Folder 0 is the default.
    fn path(&self, folder: u32, name: &[u8]) -> Result<String, OSErr> {
        let index = if folder == 0 {
            Some(0)
        } else {
            folder.checked_sub(ROOT_ID)
        };
        let path = index.and_then(|index| self.0.get(index as usize));
        let mut path = path.ok_or(dirNFErr)?.clone();
        let name = decode_name(name);
        let partial = if name.contains(':') {
            name
        } else {
            format!(":{name}")
        };
        let relative = from_mac_path(&partial);
        for part in (relative.strip_prefix(ROOT).ok_or(nsvErr)?.split('/')).skip(1) {
            match part {
                ".." => path.truncate(path.rfind('/').ok_or(dirNFErr)?),
                "." => return Err(bdNamErr),
                _ => path = format!("{path}/{part}"),
            }
        }
        Ok(path)
    }
}

fn code(error: io::Error) -> OSErr {
    match error.kind() {
        ErrorKind::NotFound => fnfErr,
        ErrorKind::NotADirectory => dirNFErr,
        ErrorKind::AlreadyExists => dupFNErr,
        ErrorKind::DirectoryNotEmpty => fBsyErr,
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => permErr,
        ErrorKind::InvalidInput | ErrorKind::InvalidFilename => bdNamErr,
        _ => ioErr,
    }
}

fn volume(env: &Env, number: i16) -> Result<SharedFolder, OSErr> {
    let folder = env.state.files.folder().ok();
    (folder
        .filter(|_| [0, THE_VOLUME].contains(&number))
        .cloned())
    .ok_or(nsvErr)
}

/// A name is Mac Roman, unless that lacks one of its characters or would be taken for UTF-8.
fn encode_name(name: &str) -> Vec<u8> {
    let name = name.replace(':', "/");
    let roman = mac_roman::encode(&name).filter(|bytes| decode_name(bytes) == name);
    roman.unwrap_or(name.into_bytes())
}

/// What `PBGetCatInfoSync` found.
struct Item {
    path: String,
    metadata: Metadata,
    count: usize,
}

fn find(env: &Env, number: i16, folder: u32, index: i16, name: &[u8]) -> Result<Item, OSErr> {
    let volume = volume(env, number)?;
    let mut path = env.state.catalog.path(folder, name)?;
    if index > 0 {
        let names = volume.names(&path).map_err(code)?;
        path = format!("{path}/{}", names.get(index as usize - 1).ok_or(fnfErr)?);
    }
    let metadata = volume.describe(&path).map_err(code)?;
    let names = metadata.is_dir().then(|| volume.names(&path));
    let count = names.map_or(0, |names| names.map_or(0, |names| names.len()));
    Ok(Item {
        path,
        metadata,
        count,
    })
}

/// A positive index chooses from a folder, a negative one the folder itself, and 0 by name.
fn PBGetCatInfoSync(env: &mut Env, block: Address) -> Result<OSErr, BadAccess> {
    let name: Address = env.memory.read((block + field::NAME).cast())?;
    let number = env.memory.read((block + field::VOLUME).cast())?;
    let index: i16 = env.memory.read((block + field::INDEX).cast())?;
    let folder = env.memory.read((block + field::ID).cast())?;
    let wanted = match index == 0 && !name.is_null() {
        true => env.memory.pascal_string(name)?,
        false => &[],
    };
    let result = match find(env, number, folder, index, wanted) {
        Ok(item) => {
            if index != 0 && !name.is_null() {
                let text = encode_name(item.path.rsplit('/').next().unwrap_or_default());
                env.write_pascal_string(name, &text)?;
            }
            describe(env, block, &item).map(|()| noErr)?
        }
        Err(error) => error,
    };
    (env.memory.write((block + field::RESULT).cast(), result)).map(|()| result)
}

fn describe(env: &mut Env, block: Address, item: &Item) -> Result<(), BadAccess> {
    let Item {
        path,
        metadata,
        count,
    } = item;
    let blank = [0; (field::END - field::ATTRIBUTES) as usize];
    env.memory.write_bytes(block + field::ATTRIBUTES, &blank)?;
    let catalog = &mut env.state.catalog;
    let parent = (path.rsplit_once('/')).map_or(ROOT_PARENT_ID, |(parent, _)| catalog.id(parent));
    let date = (metadata.mtime() + SECONDS_FROM_1904_TO_1970).clamp(0, u32::MAX.into()) as u32;
    let mut words = vec![
        (field::ID, catalog.id(path)),
        (field::CREATED, date),
        (field::MODIFIED, date),
        (field::PARENT, parent),
    ];
    let mut attributes = if metadata.permissions().readonly() {
        LOCKED
    } else {
        0
    };
    if metadata.is_dir() {
        attributes |= FOLDER;
        let count = u16::try_from(*count).unwrap_or(u16::MAX);
        env.memory.write((block + field::COUNT).cast(), count)?;
    } else {
        let length = metadata.len().min(i32::MAX as u64) as u32;
        words.extend([field::LOGICAL_LENGTH, field::PHYSICAL_LENGTH].map(|at| (at, length)));
    }
    (env.memory).write((block + field::ATTRIBUTES).cast(), attributes)?;
    (words.into_iter()).try_for_each(|(at, word)| env.memory.write((block + at).cast(), word))
}

/// Sets the date of modification, which a host file also gives as that of its creation.
fn PBSetCatInfoSync(env: &mut Env, block: Address) -> Result<OSErr, Halt> {
    let finder_info = env
        .memory
        .bytes(block + field::FINDER_INFO, field::ID - field::FINDER_INFO)?;
    if finder_info.iter().any(|&byte| byte != 0) {
        return Err(Halt::Unimplemented("setting Finder information".into()));
    }
    let name: Address = env.memory.read((block + field::NAME).cast())?;
    let number = env.memory.read((block + field::VOLUME).cast())?;
    let folder = env.memory.read((block + field::ID).cast())?;
    let date: u32 = env.memory.read((block + field::MODIFIED).cast())?;
    let date = UNIX_EPOCH + Duration::from_secs(date.into())
        - Duration::from_secs(SECONDS_FROM_1904_TO_1970 as u64);
    let name = if name.is_null() {
        &[]
    } else {
        env.memory.pascal_string(name)?
    };
    let set = |volume: SharedFolder| {
        volume
            .set_modified(&env.state.catalog.path(folder, name)?, date)
            .map_err(code)
    };
    let result = volume(env, number).and_then(set).err().unwrap_or(noErr);
    env.memory.write((block + field::RESULT).cast(), result)?;
    Ok(result)
}

fn DirCreate(
    env: &mut Env,
    number: i16,
    parent: u32,
    name: Address,
    created: Ptr<u32>,
) -> Result<OSErr, BadAccess> {
    let name = env.memory.pascal_string(name)?;
    let made = volume(env, number).and_then(|volume| {
        let path = env.state.catalog.path(parent, name)?;
        match volume.create_folder(&path).map_err(code) {
            Err(error) if error == fnfErr => Err(dirNFErr),
            other => other.map(|()| path),
        }
    });
    match made {
        Ok(path) => (env.memory.write(created, env.state.catalog.id(&path))).map(|()| noErr),
        Err(error) => Ok(error),
    }
}

fn HDelete(env: &mut Env, number: i16, folder: u32, name: Address) -> Result<OSErr, BadAccess> {
    let name = env.memory.pascal_string(name)?;
    let deleted =
        volume(env, number).and_then(|volume| match env.state.catalog.path(folder, name)? {
            path if path == ROOT => Err(fBsyErr),
            path => volume.delete(&path).map_err(code),
        });
    Ok(deleted.err().unwrap_or(noErr))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_partial_path_stays_in_the_shared_folder() {
        let mut catalog = Catalog::default();
        let inner = catalog.id("./a");
        assert_eq!(catalog.path(0, b":").as_deref(), Ok("."));
        assert_eq!(catalog.path(inner, b"x/y").as_deref(), Ok("./a/x:y"));
        assert_eq!(catalog.path(inner, b"::b:c").as_deref(), Ok("./b/c"));
        assert_eq!(catalog.path(inner, b":::b"), Err(dirNFErr));
        assert_eq!(catalog.path(0, b".."), Err(dirNFErr));
        assert_eq!(catalog.path(0, b"Disk:b"), Err(nsvErr));
        assert_eq!(catalog.path(inner + 1, b"b"), Err(dirNFErr));
    }

    #[test]
    fn a_name_comes_back_as_it_was() {
        assert_eq!(encode_name("café"), b"caf\x8e");
        for name in ["café", "猫", "√©"] {
            assert_eq!(decode_name(&encode_name(name)), name);
        }
    }
}
