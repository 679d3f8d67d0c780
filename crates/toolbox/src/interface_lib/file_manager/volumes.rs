//! The one volume, the default folder and the system's special folders.

use swift9_formats::OsType;
use swift9_machine::Ptr;

use super::names::Name;
use crate::Env;
use crate::errors::*;
use crate::files::{NodeId, Place, THE_VOLUME, VOLUME_NAME};
use crate::library::{Export, functions};
use crate::pascal::{Str255, StringPtr};

pub const EXPORTS: &[Export] = functions![
    HGetVol,
    HSetVol = |env: &mut Env, text: Str255, volume: i16, folder: u32| set_default(
        env,
        Name {
            volume,
            folder: NodeId(folder),
            text
        }
    ),
    FlushVol = |env: &mut Env, text: Str255, volume: i16| flush(
        env,
        Name {
            volume,
            folder: NodeId::DEFAULT,
            text
        }
    ),
    FindFolder,
];

pub const OLD: &[Export] = functions![
    GetVol,
    SetVol = |env: &mut Env, text: Str255, volume: i16| set_default(
        env,
        Name {
            volume,
            folder: NodeId::DEFAULT,
            text
        }
    ),
    OpenWD = |env: &mut Env, volume: i16, folder: u32, _owner: u32, result: Ptr<i16>| {
        open_working(
            env,
            Name {
                volume,
                folder: NodeId(folder),
                text: Str255::default(),
            },
            result,
        )
    },
    CloseWD = close_working,
    GetWDInfo,
];

const kOnSystemDisk: i16 = i16::MIN;

/// Where each special folder is, from the root.
const SPECIAL_FOLDERS: [(&[u8; 4], &[&str]); 7] = [
    (b"macs", &["System Folder"]),
    (b"pref", &["System Folder", "Preferences"]),
    (b"extn", &["System Folder", "Extensions"]),
    (b"temp", &["Temporary Items"]),
    (b"desk", &["Desktop Folder"]),
    (b"trsh", &["Trash"]),
    (b"root", &[]),
];

pub fn HGetVol(env: &mut Env, name: StringPtr, volume: Ptr<i16>, folder: Ptr<u32>) -> Outcome {
    let default = env.state.files.volume.folder_of(0)?;
    name.write(env, VOLUME_NAME.as_bytes())?;
    env.write_optional(volume, THE_VOLUME)?;
    Ok(env.write_optional(folder, default.0)?)
}

pub fn GetVol(env: &mut Env, name: StringPtr, result: Ptr<i16>) -> Outcome {
    open_working(
        env,
        Name {
            volume: 0,
            folder: NodeId::DEFAULT,
            text: Str255::default(),
        },
        result,
    )?;
    Ok(name.write(env, VOLUME_NAME.as_bytes())?)
}

/// A name with no colon is no path, so a call that wants a volume goes by the number.
pub fn without_plain_name(mut name: Name) -> Name {
    if !name.text.contains(&b':') {
        name.text = Str255::default();
    }
    name
}

pub fn set_default(env: &mut Env, name: Name) -> Outcome {
    let name = if name.text.eq_ignore_ascii_case(VOLUME_NAME.as_bytes()) {
        without_plain_name(name)
    } else {
        name
    };
    let place = name.locate_folder(env)?;
    let volume = &mut env.state.files.volume;
    volume.default = volume.id(&place);
    Ok(())
}

pub fn flush(env: &mut Env, name: Name) -> Outcome {
    without_plain_name(name).locate(env)?;
    let files = &mut env.state.files;
    let numbers = Vec::from_iter(files.paths().map(|(number, _)| number));
    Ok(numbers.into_iter().try_for_each(|it| files.flush(it))?)
}

pub fn open_working(env: &mut Env, name: Name, result: Ptr<i16>) -> Outcome {
    let place = name.locate_folder(env)?;
    let volume = &mut env.state.files.volume;
    let id = volume.id(&place);
    let number = volume.working_directory(id).ok_or(tmwdoErr)?;
    Ok(env.set(result, number)?)
}

/// A folder has one number, which others may be using, so that stays good.
pub fn close_working(env: &mut Env, number: i16) -> Outcome {
    env.state
        .files
        .volume
        .folder_of(number)
        .map(drop)
        .map_err(|_| rfNumErr.into())
}

pub fn GetWDInfo(
    env: &mut Env,
    number: i16,
    volume: Ptr<i16>,
    folder: Ptr<u32>,
    owner: Ptr<u32>,
) -> Outcome {
    let id = env.state.files.volume.folder_of(number)?;
    env.write_optional(volume, THE_VOLUME)?;
    env.write_optional(folder, id.0)?;
    Ok(env.write_optional(owner, 0)?)
}

fn FindFolder(
    env: &mut Env,
    number: i16,
    kind: OsType,
    create: bool,
    found_volume: Ptr<i16>,
    found_folder: Ptr<u32>,
) -> Outcome {
    let now = env.file_date();
    let volume = &mut env.state.files.volume;
    volume.folder_of(if number == kOnSystemDisk { 0 } else { number })?;
    let (_, names) = SPECIAL_FOLDERS
        .iter()
        .find(|(it, _)| **it == kind.0)
        .ok_or(fnfErr)?;
    let mut place = Place::root();
    for name in *names {
        place = volume.find(&place, name);
        match volume.is_folder(&place) {
            Ok(true) => {}
            Ok(false) => return Err(dupFNErr.into()),
            Err(_) if create => volume.create_folder(&place, now)?,
            Err(error) => return Err(error.into()),
        }
    }
    let id = volume.id(&place);
    env.set(found_volume, THE_VOLUME)?;
    Ok(env.set(found_folder, id.0)?)
}
