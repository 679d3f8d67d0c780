//! Opening, reading and writing forks.

use std::io::SeekFrom;

use swift9_machine::{Address, Ptr};

use super::names::*;
use crate::Env;
use crate::errors::*;
use crate::files::{FileError, Fork, Mode, Place, RefNum, THE_VOLUME};
use crate::library::{Export, functions};

pub const EXPORTS: &[Export] = functions![
    FSpOpenDF = open_as::<Spec, false>,
    HOpenDF = open_as::<Hierarchical, false>,
    HOpen = open_as::<Hierarchical, false>,
    FSpOpenRF = open_as::<Spec, true>,
    HOpenRF = open_as::<Hierarchical, true>,
    FSClose = close,
    FSRead = |env: &mut Env, file: RefNum, count: Ptr<i32>, to: Address| {
        let wanted = env.get(count)?;
        read(env, file, to, wanted, None, count)
    },
    FSWrite = |env: &mut Env, file: RefNum, count: Ptr<i32>, from: Address| {
        let wanted = env.get(count)?;
        write(env, file, from, wanted, count)
    },
    GetEOF = get_end,
    SetEOF = set_end,
    GetFPos = get_position,
    SetFPos = set_position,
    Allocate = |env: &mut Env, file: RefNum| allocate(env, file),
    GetVRefNum = |env: &mut Env, file: RefNum, result: Ptr<i16>| -> Outcome {
        env.state.files.path(file)?;
        Ok(env.set(result, THE_VOLUME)?)
    },
];

pub const OLD: &[Export] = functions![
    FSOpen = open_flat::<Flat, false>,
    fsopen = open_flat::<FlatC, false>,
    OpenDF = open_flat::<Flat, false>,
    OpenRF = open_flat::<Flat, true>,
    openrf = open_flat::<FlatC, true>,
];

/// The permissions with which a fork is opened. The first gives writing if that can be had.
const fsCurPerm: i8 = 0;
const fsRdPerm: i8 = 1;
const fsRdWrShPerm: i8 = 4;

/// If the fork is already open for writing, the error comes with that path's number.
pub fn open(
    env: &mut Env,
    place: &Place,
    fork: Fork,
    permission: i8,
) -> Outcome<Result<RefNum, RefNum>> {
    let files = &mut env.state.files;
    let metadata = files
        .volume
        .folder()?
        .metadata(place.path())
        .map_err(FileError::from)?;
    let locked = metadata.permissions().readonly();
    let write = match permission {
        _ if metadata.is_dir() => return Err(fnfErr.into()),
        fsRdPerm => false,
        fsCurPerm => !locked,
        _ if locked => return Err(permErr.into()),
        _ => true,
    };
    let writer = files
        .paths_to(place)
        .find(|(_, it)| it.fork == fork && it.mode.write);
    if let Some((other, _)) = writer.filter(|_| write && permission != fsRdWrShPerm) {
        return Ok(Err(other));
    }
    let mode = Mode {
        read: true,
        write,
        held: true,
        ..Mode::default()
    };
    Ok(Ok(match files.open_fork(place, fork, mode, 0) {
        Err(FileError::FORBIDDEN) if permission == fsCurPerm => files.open_fork(
            place,
            fork,
            Mode {
                write: false,
                ..mode
            },
            0,
        )?,
        opened => opened?,
    }))
}

pub fn open_as<N: Into<Name>, const RESOURCES: bool>(
    env: &mut Env,
    name: N,
    permission: i8,
    result: Ptr<i16>,
) -> Outcome {
    let place = name.into().locate(env)?;
    let opened = open(
        env,
        &place,
        if RESOURCES {
            Fork::Resource
        } else {
            Fork::Data
        },
        permission,
    )?;
    let (Ok(number) | Err(number)) = opened;
    env.set(result, number.0)?;
    opened.map(drop).map_err(|_| opWrErr.into())
}

fn open_flat<N: Into<Name>, const RESOURCES: bool>(
    env: &mut Env,
    name: N,
    result: Ptr<i16>,
) -> Outcome {
    open_as::<N, RESOURCES>(env, name, fsCurPerm, result)
}

pub fn close(env: &mut Env, file: RefNum) -> Outcome {
    match env.state.files.close_fork(file) {
        Err(FileError::NOT_OPEN) if file.0 > 0 => Err(fnOpnErr.into()),
        closed => Ok(closed?),
    }
}

/// Reads `wanted` bytes, or up to and including `last`, and stores their `count`.
pub fn read(
    env: &mut Env,
    file: RefNum,
    to: Address,
    wanted: i32,
    last: Option<u8>,
    count: Ptr<i32>,
) -> Outcome {
    env.set(count, 0)?;
    let wanted = usize::try_from(wanted).map_err(|_| paramErr)?;
    let files = &mut env.state.files;
    let mut bytes = files.read(file, wanted)?;
    let end = last.and_then(|last| bytes.iter().position(|&byte| byte == last));
    if let Some(end) = end {
        files.seek(file, SeekFrom::Current(end as i64 + 1 - bytes.len() as i64))?;
        bytes.truncate(end + 1);
    }
    env.memory.write_bytes(to, &bytes)?;
    env.set(count, bytes.len() as i32)?;
    if end.is_none() && bytes.len() < wanted {
        Err(eofErr.into())
    } else {
        Ok(())
    }
}

pub fn write(env: &mut Env, file: RefNum, from: Address, wanted: i32, count: Ptr<i32>) -> Outcome {
    env.set(count, 0)?;
    let (len, now) = (
        u32::try_from(wanted).map_err(|_| paramErr)?,
        env.file_date(),
    );
    (env.state.files).write(file, env.memory.bytes(from, len)?, now)?;
    Ok(env.set(count, wanted)?)
}

pub fn get_end(env: &mut Env, file: RefNum, result: Ptr<i32>) -> Outcome {
    let len = env.state.files.len(file)?;
    Ok(env.set(result, len.try_into().unwrap_or(i32::MAX))?)
}

pub fn set_end(env: &mut Env, file: RefNum, len: i32) -> Outcome {
    let (len, now) = (u64::try_from(len).map_err(|_| paramErr)?, env.file_date());
    let files = &mut env.state.files;
    files.set_len(file, len, now)?;
    let position = files.path(file)?.position().min(len);
    Ok(files.seek(file, SeekFrom::Start(position)).map(drop)?)
}

pub fn get_position(env: &mut Env, file: RefNum, result: Ptr<i32>) -> Outcome {
    let position = env.state.files.path(file)?.position();
    Ok(env.set(result, position as i32)?)
}

/// The mark stops at the end of the fork.
pub fn set_position(env: &mut Env, file: RefNum, mode: u16, offset: i32) -> Outcome {
    let files = &mut env.state.files;
    let position = files.seek(
        file,
        match (mode & 3, i64::from(offset)) {
            (0, _) => SeekFrom::Current(0),
            (1, offset) => SeekFrom::Start(offset as u64),
            (2, offset) => SeekFrom::End(offset),
            (_, offset) => SeekFrom::Current(offset),
        },
    )?;
    if position > files.len(file)? {
        files.seek(file, SeekFrom::End(0))?;
        return Err(eofErr.into());
    }
    Ok(())
}

/// The host finds room as a file grows, so none is set aside.
pub fn allocate(env: &mut Env, file: RefNum) -> Outcome {
    match env.state.files.path(file)?.mode.write {
        true => Ok(()),
        false => Err(wrPermErr.into()),
    }
}
