//! The Unix calls for folders and paths. The shared folder is `/Volumes/Shared`.

use swift9_machine::{Address, BadAccess};

use super::extensions::allocated;
use crate::errors::Errno;
use crate::files::{FileResult, Place, decode_name};
use crate::globals::Global;
use crate::library::{Export, functions};
use crate::record::records;
use crate::std_c_lib::Flavor::Darwin;
use crate::std_c_lib::descriptors::with_path;
use crate::std_c_lib::errno::report;
use crate::std_c_lib::malloc::{free, malloc};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    getcwd,
    chdir = |env: &mut Env, path: Address| with_path(env, Darwin, path, |env, place| {
        let place = existing_folder(env, &place)?;
        env.state.files.volume.default = env.state.files.volume.id(&place);
        Ok(())
    }),
    mkdir = |env: &mut Env, path: Address| with_path(env, Darwin, path, |env, place| {
        let now = env.file_date();
        env.state.files.volume.create_folder(&place, now)
    }),
    rmdir = |env: &mut Env, path: Address| with_path(env, Darwin, path, |env, place| {
        existing_folder(env, &place)?;
        env.state.files.volume.delete(&place)
    }),
    realpath,
    opendir,
    readdir,
    closedir = |env: &mut Env, folder: Address| {
        env.state
            .c
            .unix
            .listings
            .remove(&folder)
            .ok_or_else(|| not_open(folder))?;
        free(env, folder).map(|()| 0)
    },
    basename = |env: &mut Env, path: Address| part(env, path, |_, name| name),
    dirname = |env: &mut Env, path: Address| part(env, path, |folder, _| folder),
];

records! {
    /// A `DIR` is just the room for one of these.
    Dirent { d_ino: u32 = 0, d_reclen: u16 = 4, d_type: u8 = 6, d_namlen: u8 = 7, d_name: u8 = 8 }
}

const DIRENT_SIZE: u32 = 264;
const DT_DIR: u8 = 4;
const DT_REG: u8 = 8;
const PATH_MAX: u32 = 1024;

/// A folder, and the names that are left of it.
pub type Listing = (Place, std::vec::IntoIter<String>);

fn not_open(folder: Address) -> Halt {
    Halt::Misuse(format!("{folder} is not an open DIR"))
}

fn existing_folder(env: &Env, place: &Place) -> FileResult<Place> {
    let volume = &env.state.files.volume;
    match volume.is_folder(place)? {
        true => volume.canonical(place),
        false => Err(Errno::ENOTDIR.into()),
    }
}

/// Stores a path in `size` bytes at `to`, or in a new block if that is null.
fn give_path(
    env: &mut Env,
    place: FileResult<Place>,
    to: Address,
    size: u32,
) -> Result<Address, BadAccess> {
    match place.map(|it| it.unix_path()) {
        Ok(path) if to.is_null() => return allocated(env, path.as_bytes()),
        Ok(path) if path.len() < size as usize => {
            return env.write_c_string(to, path.as_bytes()).map(|()| to);
        }
        Ok(_) => report(env, Errno::ERANGE.into()),
        Err(error) => report(env, error),
    }
    Ok(Address::NULL)
}

fn getcwd(env: &mut Env, to: Address, size: u32) -> Result<Address, BadAccess> {
    let volume = &env.state.files.volume;
    give_path(env, volume.place(volume.default), to, size)
}

fn realpath(env: &mut Env, path: Address, to: Address) -> Result<Address, BadAccess> {
    let place = Darwin
        .locate(env, path)?
        .and_then(|it| env.state.files.volume.canonical(&it));
    give_path(env, place, to, PATH_MAX)
}

fn opendir(env: &mut Env, path: Address) -> Result<Address, BadAccess> {
    let mut folder = Address::NULL;
    with_path(env, Darwin, path, |env, place| {
        let names = env.state.files.volume.folder()?.names(place.path())?;
        let names = [vec![".".into(), "..".into()], names].concat();
        folder = Some(malloc(env, DIRENT_SIZE))
            .filter(|it| !it.is_null())
            .ok_or(Errno::ENOMEM)?;
        env.state
            .c
            .unix
            .listings
            .insert(folder, (place, names.into_iter()));
        Ok(())
    })?;
    Ok(folder)
}

fn readdir(env: &mut Env, folder: Address) -> Result<Address, Halt> {
    let (place, names) = env
        .state
        .c
        .unix
        .listings
        .get_mut(&folder)
        .ok_or_else(|| not_open(folder))?;
    let Some(name) = names.next() else {
        return Ok(Address::NULL);
    };
    let place = match &*name {
        "." => place.clone(),
        ".." => place.parent().unwrap_or_else(Place::root),
        _ => place.child(&name),
    };
    let (entry, volume) = (Dirent(folder), &mut env.state.files.volume);
    let (id, kind) = (
        volume.id(&place),
        if volume.is_folder(&place) == Ok(true) {
            DT_DIR
        } else {
            DT_REG
        },
    );
    env.set(entry.d_ino(), id.0)?;
    env.set(entry.d_reclen(), DIRENT_SIZE as u16)?;
    env.set(entry.d_type(), kind)?;
    env.set(entry.d_namlen(), name.len() as u8)?;
    env.write_truncated(entry.d_name().address(), 256, name.as_bytes())?;
    Ok(folder)
}

/// Gives what `choose` takes of a path's folder and name.
fn part(
    env: &mut Env,
    path: Address,
    choose: for<'a> fn(&'a str, &'a str) -> &'a str,
) -> Result<Address, BadAccess> {
    let path = if path.is_null() {
        String::new()
    } else {
        decode_name(env.memory.c_string(path)?)
    };
    let (folder, name) = match path.trim_end_matches('/') {
        "" if path.is_empty() => (".", "."),
        "" => ("/", "/"),
        rest => rest.rsplit_once('/').map_or((".", rest), |(folder, name)| {
            (
                Some(folder.trim_end_matches('/'))
                    .filter(|it| !it.is_empty())
                    .unwrap_or("/"),
                name,
            )
        }),
    };
    let result = env.state.global(Global::PathPart);
    env.write_truncated(result, PATH_MAX, choose(folder, name).as_bytes())
        .map(|()| result)
}
