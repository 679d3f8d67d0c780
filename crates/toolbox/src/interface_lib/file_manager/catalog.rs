//! Making, describing, moving and deleting files and folders.

use swift9_formats::OsType;
use swift9_machine::Ptr;

use super::names::*;
use crate::Env;
use crate::errors::{Outcome, fnfErr};
use crate::files::{FileError, Place, host_name};
use crate::library::{Export, functions};
use crate::pascal::{CStr255, Str255};
use crate::record::Bytes;

pub const EXPORTS: &[Export] = functions![
    FSMakeFSSpec,
    FSpCreate = create::<Spec>,
    HCreate = create::<Hierarchical>,
    FSpDirCreate =
        |env: &mut Env, name: Spec, _script: i16, id: Ptr<u32>| create_folder(env, name, id),
    DirCreate = create_folder::<Hierarchical>,
    FSpDelete = delete::<Spec>,
    HDelete = delete::<Hierarchical>,
    FSpGetFInfo = get_info::<Spec>,
    HGetFInfo = get_info::<Hierarchical>,
    FSpSetFInfo = set_info::<Spec>,
    HSetFInfo = set_info::<Hierarchical>,
    FSpSetFLock = set_lock::<Spec, true>,
    HSetFLock = set_lock::<Hierarchical, true>,
    FSpRstFLock = set_lock::<Spec, false>,
    HRstFLock = set_lock::<Hierarchical, false>,
    FSpRename = rename::<Spec>,
    HRename = rename::<Hierarchical>,
    FSpCatMove = move_into::<Spec, Spec>,
    CatMove = |env: &mut Env, name: Hierarchical, folder: u32, text: Str255| {
        let name = Name::from(name);
        let to = Name {
            folder: crate::files::NodeId(folder),
            text,
            ..name
        };
        move_into(env, name, to)
    },
    FSpExchangeFiles,
];

pub const OLD: &[Export] = functions![
    Create = create::<Flat>,
    create = create::<FlatC>,
    FSDelete = delete::<Flat>,
    fsdelete = delete::<FlatC>,
    GetFInfo = get_info::<Flat>,
    getfinfo = get_info::<FlatC>,
    SetFInfo = set_info::<Flat>,
    setfinfo = set_info::<FlatC>,
    SetFLock = set_lock::<Flat, true>,
    RstFLock = set_lock::<Flat, false>,
    Rename = rename::<Flat>,
    fsrename = |env: &mut Env, name: FlatC, new: CStr255| rename(env, name, new.0),
];

/// An `FInfo`: the type, creator, flags and position.
pub type FInfo = Bytes<16>;

fn FSMakeFSSpec(env: &mut Env, name: Hierarchical, result: FSSpec) -> Outcome {
    Name::from(name).specify(env, result)
}

pub fn create<N: Into<Name>>(env: &mut Env, name: N, creator: OsType, kind: OsType) -> Outcome {
    let (place, now) = (name.into().locate(env)?, env.file_date());
    let volume = &mut env.state.files.volume;
    volume.create_file(&place, now)?;
    let typed = volume.set_kind(&place, [kind.0, creator.0]);
    Ok(typed.inspect_err(|_| _ = volume.delete(&place))?)
}

pub fn create_folder<N: Into<Name>>(env: &mut Env, name: N, id: Ptr<u32>) -> Outcome {
    let (place, now) = (name.into().locate(env)?, env.file_date());
    env.state.files.volume.create_folder(&place, now)?;
    let created = env.state.files.volume.id(&place);
    Ok(env.write_optional(id, created.0)?)
}

fn check_unlocked(env: &Env, place: &Place) -> Outcome {
    let found = env.state.files.volume.folder()?.metadata(place.path());
    match found.is_ok_and(|it| it.is_file() && it.permissions().readonly()) {
        true => Err(FileError::LOCKED.into()),
        false => Ok(()),
    }
}

pub fn delete<N: Into<Name>>(env: &mut Env, name: N) -> Outcome {
    let place = name.into().locate(env)?;
    check_unlocked(env, &place)?;
    // POSIX lets a program unlink what the C library has open, and our Glibc does that through here.
    if env
        .state
        .files
        .paths_to(&place)
        .any(|(_, path)| path.mode.held)
    {
        return Err(FileError::BUSY.into());
    }
    Ok(env.state.files.volume.delete(&place)?)
}

fn get_info<N: Into<Name>>(env: &mut Env, name: N, result: Ptr<FInfo>) -> Outcome {
    let place = name.into().locate(env)?;
    let entry = Some(env.state.files.entry(&place)?)
        .filter(|it| !it.is_folder)
        .ok_or(fnfErr)?;
    Ok(env
        .memory
        .write_bytes(result.address(), &entry.finder_info[..16])?)
}

fn set_info<N: Into<Name>>(env: &mut Env, name: N, info: Ptr<FInfo>) -> Outcome {
    let place = name.into().locate(env)?;
    let old = Some(env.state.files.entry(&place)?)
        .filter(|it| !it.is_folder)
        .ok_or(fnfErr)?;
    let mut new = old.clone();
    new.finder_info[..16].copy_from_slice(&env.get(info)?.0);
    Ok(env.state.files.volume.change(&place, &old, &new)?)
}

pub fn set_lock<N: Into<Name>, const LOCKED: bool>(env: &mut Env, name: N) -> Outcome {
    let place = name.into().locate(env)?;
    place.parent().ok_or(FileError::FORBIDDEN)?;
    let folder = env.state.files.volume.folder()?;
    Ok(folder
        .set_locked(place.path(), LOCKED)
        .map_err(FileError::from)?)
}

/// Moves `from` to a name in `folder` that nothing else has in any case.
fn relocate(env: &mut Env, from: &Place, folder: &Place, name: &str) -> Outcome {
    let volume = &mut env.state.files.volume;
    volume.is_folder(from)?;
    let taken = volume.find(folder, name);
    if taken != *from && volume.folder()?.has(taken.path()) {
        return Err(FileError::EXISTS.into());
    }
    Ok(volume.rename(from, &folder.child(name))?)
}

pub fn rename<N: Into<Name>>(env: &mut Env, name: N, new: Str255) -> Outcome {
    let name = name.into();
    let from = name.locate(env)?;
    check_unlocked(env, &from)?;
    let folder = from.parent().ok_or(FileError::FORBIDDEN)?;
    let leaf = new
        .rsplit(|&byte| byte == b':')
        .find(|part| !part.is_empty());
    let leaf = host_name(leaf.unwrap_or_default())?;
    // The new name may be a path, but not to another folder.
    if new.contains(&b':')
        && (Name { text: new, ..name }).locate(env)?.parent() != Some(folder.clone())
    {
        return Err(FileError::BAD_NAME.into());
    }
    relocate(env, &from, &folder, &leaf)
}

pub fn move_into<N: Into<Name>, M: Into<Name>>(env: &mut Env, name: N, folder: M) -> Outcome {
    let (from, folder) = (name.into().locate(env)?, folder.into().locate_folder(env)?);
    relocate(env, &from, &folder, from.leaf())
}

/// Swaps the forks and the dates of modification, and leaves the rest with the names.
fn FSpExchangeFiles(env: &mut Env, first: Spec, second: Spec) -> Outcome {
    let (a, b) = (
        Name::from(first).locate(env)?,
        Name::from(second).locate(env)?,
    );
    let volume = &mut env.state.files.volume;
    let entries = [volume.entry(&a)?, volume.entry(&b)?];
    if entries.iter().any(|entry| entry.is_folder) {
        return Err(FileError::IS_FOLDER.into());
    }
    if a == b {
        return Err(crate::errors::afpSameObjectErr.into());
    }
    let folder = a.parent().ok_or(FileError::FORBIDDEN)?;
    let mut spares = (0..).map(|number| folder.child(&format!("exchange {number}")));
    let shared = volume.folder()?.clone();
    let spare = spares
        .find(|it| !shared.has(it.path()))
        .expect("there is no end to them");
    volume.rename(&a, &spare)?;
    volume
        .rename(&b, &a)
        .inspect_err(|_| _ = volume.rename(&spare, &a))?;
    volume.rename(&spare, &b)?;
    for (place, kept) in [a, b].iter().zip(entries) {
        let now = volume.entry(place)?;
        let new = crate::files::Entry {
            finder_info: kept.finder_info,
            ..now.clone()
        };
        volume.change(place, &now, &new)?;
    }
    Ok(())
}
