//! Input and output by descriptor, and the calls that take a path.

use std::io::SeekFrom;

use swift9_machine::{Address, BadAccess};

use super::Flavor;
use super::errno::or_minus_one;
use crate::errors::Errno;
use crate::files::{Descriptor, FileError, FileResult, Fork, Mode, Open, Place};
use crate::library::{Export, functions};
use crate::{Env, Halt, Stream};

pub const EXPORTS: &[Export] = functions![
    read,
    write,
    close,
    dup = |env: &mut Env, descriptor: u32| duplicate(env, descriptor, 0)
];

/// Where the bytes to be written are.
pub enum Source<'a> {
    Host(&'a [u8]),
    Reentry(Address, u32),
}

/// A failure that the guest is told of, inside one that ends the run.
type Outcome<T> = Result<FileResult<T>, Halt>;

pub fn write_all(env: &mut Env, descriptor: Descriptor, source: Source) -> Outcome<()> {
    let now = env.file_date();
    let bytes = match source {
        Source::Host(bytes) => bytes,
        Source::Reentry(start, len) => env.memory.bytes(start, len)?,
    };
    let console = &mut env.state.console;
    Ok(match env.state.files.get(descriptor) {
        Ok(Open::Console(Stream::Output)) => Ok(console.write_output(env.streams, bytes)?),
        Ok(Open::Console(Stream::Error)) => {
            let written = console.write_error(env.streams, bytes, env.instructions)?;
            written.then_some(()).ok_or(Errno::EIO.into())
        }
        Ok(Open::Disk(file)) => env.state.files.write(file, bytes, now),
        Ok(Open::Null) => Ok(()),
        _ => Err(FileError::NOT_OPEN),
    })
}

pub fn read_byte(env: &mut Env, descriptor: Descriptor) -> Outcome<Option<u8>> {
    Ok(match env.state.files.get(descriptor) {
        Ok(Open::Console(Stream::Input)) => {
            env.state.console.read(env.streams)?.map_err(Into::into)
        }
        Ok(Open::Disk(file)) => env.state.files.read_byte(file),
        Ok(Open::Null) => Ok(None),
        _ => Err(FileError::NOT_OPEN),
    })
}

pub fn seek(env: &mut Env, descriptor: Descriptor, offset: i64, origin: i32) -> FileResult<u64> {
    let files = &mut env.state.files;
    files.seek(
        files.disk(descriptor)?,
        match origin {
            0 => SeekFrom::Start(offset as u64),
            1 => SeekFrom::Current(offset),
            2 => SeekFrom::End(offset),
            _ => return Err(Errno::EINVAL.into()),
        },
    )
}

/// Standard input gives what has arrived, without waiting for more.
fn read(env: &mut Env, descriptor: u32, to: Address, limit: u32) -> Result<i32, Halt> {
    let descriptor = Descriptor(descriptor);
    let is_console = matches!(env.state.files.get(descriptor), Ok(Open::Console(_)));
    let mut len = 0;
    while len < limit && !(is_console && len > 0 && env.state.console.input.is_empty()) {
        match read_byte(env, descriptor)? {
            Ok(Some(byte)) => env.memory.write((to + len).cast(), byte)?,
            Err(error) if len == 0 => return Ok(or_minus_one(env, Err(error))),
            _ => break,
        }
        len += 1;
    }
    Ok(len as i32)
}

fn write(env: &mut Env, descriptor: u32, from: Address, len: u32) -> Result<i32, Halt> {
    let written = write_all(env, Descriptor(descriptor), Source::Reentry(from, len))?;
    Ok(or_minus_one(env, written.map(|()| len as i32)))
}

pub fn close(env: &mut Env, descriptor: u32) -> i32 {
    let closed = env.state.files.close(Descriptor(descriptor));
    or_minus_one(env, closed.map(|()| 0))
}

pub fn lseek(env: &mut Env, descriptor: u32, offset: i64, origin: i32) -> i32 {
    let position = seek(env, Descriptor(descriptor), offset, origin);
    or_minus_one(env, position.map(|position| position as i32))
}

/// Gives another descriptor, from `least` up, for the same file and position.
pub fn duplicate(env: &mut Env, descriptor: u32, least: u32) -> i32 {
    let files = &mut env.state.files;
    let made = files.get(Descriptor(descriptor)).and_then(|open| {
        let new = files.free_descriptor(least)?;
        files.assign(new, Some(open)).map(|()| new.0 as i32)
    });
    or_minus_one(env, made)
}

/// The device that a path names, if it names one.
fn device(flavor: Flavor, path: &[u8], mode: Mode) -> Option<Open> {
    let prefix = if flavor == Flavor::Mpw {
        "dev:"
    } else {
        "/dev/"
    };
    Some(
        match str::from_utf8(&path.to_ascii_lowercase())
            .ok()?
            .strip_prefix(prefix)?
        {
            "null" => Open::Null,
            "stdin" => Open::Console(Stream::Input),
            "stdout" => Open::Console(Stream::Output),
            "stderr" => Open::Console(Stream::Error),
            "console" => Open::Console(if mode.write {
                Stream::Error
            } else {
                Stream::Input
            }),
            _ => return None,
        },
    )
}

/// Opens the file at `path` as `descriptor`, or as the lowest that is free.
pub fn open_path(
    env: &mut Env,
    flavor: Flavor,
    path: Address,
    (fork, mode): (Fork, Mode),
    descriptor: Option<Descriptor>,
) -> Result<FileResult<Descriptor>, BadAccess> {
    let (place, device) = (
        flavor.locate(env, path)?,
        device(flavor, env.memory.c_string(path)?, mode),
    );
    let now = env.file_date();
    let files = &mut env.state.files;
    let open = || {
        let descriptor = descriptor.map_or_else(|| files.free_descriptor(0), Ok)?;
        let open = match device {
            Some(device) => device,
            None => Open::Disk(files.open_fork(&place?, fork, mode, now)?),
        };
        files.assign(descriptor, Some(open)).map(|()| descriptor)
    };
    Ok(open())
}

pub fn open(env: &mut Env, flavor: Flavor, path: Address, flags: u32) -> Result<i32, BadAccess> {
    const MPW_RESOURCE_FORK: u32 = 0x10;
    let is_resource = flavor == Flavor::Mpw && flags & MPW_RESOURCE_FORK != 0;
    let create = create_flag(flavor);
    let mode = Mode {
        read: flags & 3 != 1,
        write: flags & 3 != 0,
        append: flags & 8 != 0,
        create: flags & create != 0,
        truncate: flags & create << 1 != 0,
        exclusive: flags & create << 2 != 0,
        held: false,
    };
    let fork = if is_resource {
        Fork::Resource
    } else {
        Fork::Data
    };
    let opened = open_path(env, flavor, path, (fork, mode), None)?;
    Ok(or_minus_one(
        env,
        opened.map(|descriptor| descriptor.0 as i32),
    ))
}

/// `O_CREAT`. The next two bits are `O_TRUNC` and `O_EXCL`.
fn create_flag(flavor: Flavor) -> u32 {
    if flavor == Flavor::Mpw { 0x100 } else { 0x200 }
}

pub fn creat(env: &mut Env, flavor: Flavor, path: Address) -> Result<i32, BadAccess> {
    const O_WRONLY: u32 = 1;
    open(
        env,
        flavor,
        path,
        O_WRONLY | create_flag(flavor) | create_flag(flavor) << 1,
    )
}

/// Does `work` on what is at `path`, and gives 0 or -1.
pub fn with_path(
    env: &mut Env,
    flavor: Flavor,
    path: Address,
    work: impl FnOnce(&mut Env, Place) -> FileResult,
) -> Result<i32, BadAccess> {
    let done = flavor.locate(env, path)?.and_then(|place| work(env, place));
    Ok(or_minus_one(env, done.map(|()| 0)))
}

pub fn access(env: &mut Env, flavor: Flavor, path: Address, wanted: u32) -> Result<i32, BadAccess> {
    const W_OK: u32 = 2;
    with_path(env, flavor, path, |env, place| {
        match env.state.files.entry(&place)?.is_locked {
            true if wanted & W_OK != 0 => Err(FileError::LOCKED),
            _ => Ok(()),
        }
    })
}

pub fn remove(env: &mut Env, flavor: Flavor, path: Address) -> Result<i32, BadAccess> {
    with_path(env, flavor, path, |env, place| {
        env.state.files.volume.delete(&place)
    })
}

pub fn rename(env: &mut Env, flavor: Flavor, from: Address, to: Address) -> Result<i32, BadAccess> {
    let (place, text) = (flavor.locate(env, to)?, env.memory.c_string(to)?);
    let name = text
        .rsplit(|byte| b":/".contains(byte))
        .next()
        .map(crate::files::host_name);
    with_path(env, flavor, from, |env, from| {
        // Only the case is to change, so the new name has led to the old file.
        let to = match (place?, from.parent(), name) {
            (to, Some(folder), Some(Ok(name))) if to == from => folder.child(&name),
            (to, ..) => to,
        };
        env.state.files.volume.rename(&from, &to)
    })
}
