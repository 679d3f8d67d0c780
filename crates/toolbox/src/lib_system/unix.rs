//! The system calls that console programs make.

use cap_std::fs::{Metadata, MetadataExt};
use swift9_machine::{Address, BadAccess, Ptr};

use crate::Env;
use crate::clock::{SECONDS_FROM_1904_TO_1970, START_DATE};
use crate::errors::Errno;
use crate::files::{Descriptor, FileResult, Fork, Open, Place};
use crate::library::{Export, functions};
use crate::mp_library;
use crate::std_c_lib::errno::or_minus_one;
use crate::std_c_lib::{Flavor, descriptors, time};

pub const EXPORTS: &[Export] = functions![
    lseek = |env: &mut Env, descriptor: u32, offset: u64, origin: i32| i64::from(
        descriptors::lseek(env, descriptor, offset as i64, origin)
    ) as u64,
    stat,
    // A link that can be followed is not shown as one.
    lstat = stat,
    dup2,
    ftruncate = |env: &mut Env, descriptor: u32, len: u64| {
        let now = env.file_date();
        let files = &mut env.state.files;
        let done = files
            .disk(Descriptor(descriptor))
            .and_then(|it| files.set_len(it, len, now));
        or_minus_one(env, done.map(|()| 0))
    },
    getuid = |_: &mut Env| USER,
    geteuid = |_: &mut Env| USER,
    getgid = |_: &mut Env| GROUP,
    getegid = |_: &mut Env| GROUP,
    getpagesize = |_: &mut Env| swift9_machine::PAGE_SIZE,
    sleep = |env: &mut Env, seconds: u32| sleep(env, u64::from(seconds) * 1_000_000),
    usleep = |env: &mut Env, microseconds: u32| sleep(env, microseconds.into()),
    nanosleep,
    fstat,
    // A run must not depend on where its streams lead.
    isatty = |_: &mut Env| false,
    gettimeofday,
    clock = |env: &mut Env| (env.uptime() / 10_000) as u32,
    gmtime_r,
    localtime_r = gmtime_r,
];

/// Those of a Mac's first account.
const USER: u32 = 501;
const GROUP: u32 = 20;

fn sleep(env: &mut Env, microseconds: u64) -> i32 {
    mp_library::sleep(env, microseconds);
    0
}

fn nanosleep(env: &mut Env, time: Ptr<i32>) -> Result<i32, BadAccess> {
    Ok(match (env.get(time)?, env.get(time.element(1))?) {
        (seconds @ 0.., rest @ 0..1_000_000_000) => sleep(
            env,
            seconds as u64 * 1_000_000 + (rest as u64).div_ceil(1000),
        ),
        _ => or_minus_one(env, Err(Errno::EINVAL.into())),
    })
}

fn dup2(env: &mut Env, old: u32, new: u32) -> i32 {
    let files = &mut env.state.files;
    let done = files
        .get(Descriptor(old))
        .and_then(|open| files.assign(Descriptor(new), Some(open)));
    or_minus_one(env, done.map(|()| new as i32))
}

/// A `struct stat`, in words.
type Status = [u32; 24];
/// The low half of its size.
const SIZE_WORD: usize = 13;

fn status(file: &Metadata) -> Status {
    let mut status = Status::default();
    let (size, blocks) = (file.size(), file.blocks());
    let known = [
        file.dev() as u32,
        file.ino() as u32,
        file.mode() << 16 | file.nlink().min(0xFFFF) as u32,
        file.uid(),
        file.gid(),
        file.rdev() as u32,
        file.atime() as u32,
        file.atime_nsec() as u32,
        file.mtime() as u32,
        file.mtime_nsec() as u32,
        file.ctime() as u32,
        file.ctime_nsec() as u32,
        (size >> 32) as u32,
        size as u32,
        (blocks >> 32) as u32,
        blocks as u32,
        file.blksize() as u32,
    ];
    status[..known.len()].copy_from_slice(&known);
    status
}

/// The same with nothing of the host's but the kind and the size, if dates are fixed.
fn visible_status(env: &mut Env, place: Option<&Place>, file: &Metadata) -> Status {
    let (mut status, files) = (status(file), &mut env.state.files);
    let size = place.and_then(|it| files.held_len(it, Fork::Data));
    if files.volume.has_fixed_dates() {
        let date = place
            .and_then(|it| files.volume.fixed_date(it))
            .unwrap_or(START_DATE);
        let date = (i64::from(date) - SECONDS_FROM_1904_TO_1970) as u32;
        let (mode, size) = if file.is_dir() {
            (0o040_755, 0)
        } else {
            (0o100_644, file.size())
        };
        let id = place.map_or(0, |it| files.volume.id(it).0);
        let fixed = [
            1,
            id,
            mode << 16 | 1,
            USER,
            GROUP,
            0,
            date,
            0,
            date,
            0,
            date,
            0,
            (size >> 32) as u32,
            size as u32,
            0,
            size.div_ceil(512) as u32,
            4096,
        ];
        status[..fixed.len()].copy_from_slice(&fixed);
    }
    status[SIZE_WORD] = size.map_or(status[SIZE_WORD], |size| size as u32);
    status
}

fn give_status(env: &mut Env, to: Address, status: FileResult<Status>) -> Result<i32, BadAccess> {
    if let Ok(words) = status {
        env.memory
            .write_bytes(to, words.map(u32::to_be_bytes).as_flattened())?;
    }
    Ok(or_minus_one(env, status.map(|_| 0)))
}

fn stat(env: &mut Env, path: Address, result: Address) -> Result<i32, BadAccess> {
    let found = Flavor::Darwin.locate(env, path)?.and_then(|place| {
        let file = env.state.files.volume.folder()?.metadata(place.path())?;
        Ok(visible_status(env, Some(&place), &file))
    });
    give_status(env, result, found)
}

fn fstat(env: &mut Env, descriptor: u32, result: Address) -> Result<i32, BadAccess> {
    /// The mode of a pipe that its owner can read and write, and one link.
    const PIPE: u32 = 0o010_600 << 16 | 1;
    let found = (env.state.files.get(Descriptor(descriptor))).and_then(|open| {
        let Open::Disk(number) = open else {
            return Ok(std::array::from_fn(|word| if word == 2 { PIPE } else { 0 }));
        };
        let path = env.state.files.path(number)?;
        let file = Metadata::from_file(path.file.as_ref().ok_or(Errno::EINVAL)?)?;
        let node = path.node;
        let place = env.state.files.volume.place(node).ok();
        Ok(visible_status(env, place.as_ref(), &file))
    });
    give_status(env, result, found)
}

fn gettimeofday(env: &mut Env, result: Ptr<u32>, zone: Ptr<u64>) -> Result<i32, BadAccess> {
    if !result.is_null() {
        time::time(env, Flavor::Darwin, result)?;
        env.memory
            .write(result.element(1), (env.microseconds() % 1_000_000) as u32)?;
    }
    env.write_optional(zone, 0).map(|()| 0)
}

fn gmtime_r(env: &mut Env, time: Ptr<u32>, result: Ptr<i32>) -> Result<Ptr<i32>, BadAccess> {
    time::gmtime_r(env, Flavor::Darwin, time, result)
}
