//! MPW's own calls for files, and for paths that may go through aliases.

use swift9_formats::OsType;
use swift9_machine::{Address, BadAccess, Ptr};

use super::Flavor::Mpw;
use super::descriptors::{self, with_path};
use super::errno::or_minus_one;
use crate::Env;
use crate::errors::{Errno, Outcome, fnfErr};
use crate::files::{Descriptor, FileError, NodeId, Open, Place};
use crate::interface_lib::file_manager::names::{FSSpec, Hierarchical, Name};
use crate::interface_lib::file_manager::resolve_alias;
use crate::interface_lib::read_resource;
use crate::library::{Export, functions};
use crate::pascal::{CStr255, StringPtr};

pub const EXPORTS: &[Export] = functions![
    faccess,
    ioctl,
    fcntl,
    fsetfileinfo = |env: &mut Env, path: Address, creator: OsType, kind: OsType| {
        with_path(env, Mpw, path, |env, place| {
            env.state.files.volume.set_kind(&place, [kind.0, creator.0])
        })
        .map(drop)
    },
    MakeResolvedFSSpec = |env: &mut Env,
                          name: Hierarchical,
                          spec: FSSpec,
                          is_folder: Ptr<u8>,
                          had_alias: Ptr<u8>,
                          is_alias: Ptr<u8>| {
        ResolveFolderAliases(env, name, true, spec, is_folder, had_alias, is_alias)
    },
    ResolveFolderAliases,
    MakeResolvedPath,
    ResolvePath,
    IEResolvePath = ResolvePath,
];

const F_DUPFD: u32 = 0;
const F_DELETE: u32 = command(b'd', 1);
const F_RENAME: u32 = command(b'd', 2);
const F_GTABINFO: u32 = command(b'e', 0);
const FIOLSEEK: u32 = command(b'f', 0);
const FIODUPFD: u32 = command(b'f', 1);
const FIOINTERACTIVE: u32 = command(b'f', 2);
const FIOBUFSIZE: u32 = command(b'f', 3);
const FIOFNAME: u32 = command(b'f', 4);
const FIOREFNUM: u32 = command(b'f', 5);
const FIOSETEOF: u32 = command(b'f', 6);
const BUFSIZ: u32 = 1024;
/// The resource in which the editor keeps a file's settings, and the low byte of the width of a tab there.
const EDITOR_SETTINGS: i16 = 1005;
const TAB_SETTING: usize = 37;
const DEFAULT_TAB: u32 = 4;

const fn command(group: u8, number: u8) -> u32 {
    u32::from_be_bytes([0, 0, group, number])
}

/// The other commands need the shell's editor, and fail as they do without it.
fn faccess(
    env: &mut Env,
    path: Address,
    command: u32,
    argument: Address,
) -> Result<i32, BadAccess> {
    match command {
        F_DELETE => descriptors::remove(env, Mpw, path),
        F_GTABINFO => {
            let mut tab = DEFAULT_TAB;
            let result = with_path(env, Mpw, path, |env, place| {
                env.state.files.volume.is_folder(&place)?;
                let settings = read_resource(env, &place, OsType(*b"MPSR"), EDITOR_SETTINGS)
                    .unwrap_or_default();
                tab = settings.get(TAB_SETTING).map_or(tab, |&it| it.into());
                Ok(())
            })?;
            env.set(argument.cast(), tab).map(|()| result)
        }
        F_RENAME => descriptors::rename(env, Mpw, path, argument),
        _ => Ok(or_minus_one(env, Err(Errno::EINVAL.into()))),
    }
}

fn fcntl(env: &mut Env, descriptor: u32, command: u32, least: u32) -> i32 {
    match command {
        F_DUPFD => descriptors::duplicate(env, descriptor, least),
        _ => or_minus_one(env, Err(Errno::EINVAL.into())),
    }
}

fn ioctl(
    env: &mut Env,
    descriptor: u32,
    command: u32,
    argument: Address,
) -> Result<i32, BadAccess> {
    let result = match (command, env.state.files.get(Descriptor(descriptor))) {
        (_, Err(error)) => Err(error),
        (FIODUPFD, _) => return Ok(descriptors::duplicate(env, descriptor, argument.0)),
        // A run must not depend on where its streams lead.
        (FIOINTERACTIVE, _) => Err(Errno::ENOTTY.into()),
        (FIOBUFSIZE, _) => Ok(env.set(argument.cast(), BUFSIZ)?),
        (FIOREFNUM, Ok(Open::Disk(file))) => Ok(env.set(argument.cast(), file.0)?),
        (FIOSETEOF, Ok(Open::Disk(file))) => {
            let now = env.file_date();
            env.state.files.set_len(file, argument.0.into(), now)
        }
        (FIOLSEEK, _) => {
            // The origin, then the offset, which becomes the position.
            let (origin, offset) = (env.get(argument.cast())?, (argument + 4).cast::<i32>());
            let position = descriptors::lseek(env, descriptor, env.get(offset)?.into(), origin);
            return env.set(offset, position).map(|()| position.min(0));
        }
        (FIOFNAME, Ok(Open::Disk(file))) => {
            let files = &mut env.state.files;
            match files
                .path(file)
                .map(|it| it.node)
                .and_then(|node| files.volume.place(node))
            {
                Ok(place) => {
                    let path = files.volume.full_path(&place);
                    Ok(env.write_truncated(argument, 256, &path)?)
                }
                Err(error) => Err(error),
            }
        }
        (FIOFNAME, Ok(Open::Console(stream))) => {
            let name = ["Dev:StdIn", "Dev:StdOut", "Dev:StdErr"][stream as usize];
            Ok(env.write_c_string(argument, name.as_bytes())?)
        }
        _ => Err(FileError::from(Errno::EINVAL)),
    };
    Ok(or_minus_one(env, result.map(|()| 0)))
}

/// Where a path leads, and what was met on the way.
struct Resolved {
    place: Place,
    had_alias: bool,
}

/// Follows the aliases among a path's folders, and if `leaf` that at its end too. It fills in
/// whether that is a folder, whether there was any alias, and whether the end is one.
fn resolve(env: &mut Env, name: Name, leaf: bool, flags: [Ptr<u8>; 3]) -> Outcome<Resolved> {
    flags
        .into_iter()
        .try_for_each(|flag| env.write_optional(flag, 0))?;
    let (mut name, mut had_alias, mut end) = (name, false, 0);
    while let Some(colon) = name.text[end..]
        .iter()
        .position(|&it| it == b':')
        .map(|it| it + end)
    {
        end = colon + 1;
        let start = Name {
            text: crate::pascal::Str255(name.text[..end].into()),
            ..name
        };
        let place = start.locate(env)?;
        if let (folder, true) = resolve_alias(env, place, true)? {
            name.text.0.drain(..colon);
            (name.folder, name.volume) = (env.state.files.volume.id(&folder), 0);
            (had_alias, end) = (true, 1);
        }
    }
    let found = name.locate(env)?;
    let (target, is_alias) = resolve_alias(env, found.clone(), true)?;
    let place = if leaf { target } else { found };
    let is_folder = env.state.files.volume.is_folder(&place) == Ok(true);
    had_alias |= leaf && is_alias;
    for (flag, value) in flags.into_iter().zip([is_folder, had_alias, is_alias]) {
        env.write_optional(flag, value.into())?;
    }
    Ok(Resolved { place, had_alias })
}

fn ResolveFolderAliases(
    env: &mut Env,
    name: Hierarchical,
    leaf: bool,
    spec: FSSpec,
    is_folder: Ptr<u8>,
    had_alias: Ptr<u8>,
    is_alias: Ptr<u8>,
) -> Outcome {
    let resolved = resolve(env, name.into(), leaf, [is_folder, had_alias, is_alias])?;
    spec.write(env, &resolved.place)
}

/// The path stays as it was given unless there was an alias. The result is `fnfErr` if nothing is there.
fn resolve_text(
    env: &mut Env,
    name: Name,
    leaf: bool,
    flags: [Ptr<u8>; 3],
) -> Outcome<(Vec<u8>, Outcome)> {
    let Resolved { place, had_alias } = resolve(env, name.clone(), leaf, flags)?;
    let volume = &mut env.state.files.volume;
    let path = if had_alias {
        volume.full_path(&place)
    } else {
        name.text.0
    };
    Ok((
        path,
        volume
            .is_folder(&place)
            .map(drop)
            .map_err(|_| fnfErr.into()),
    ))
}

fn MakeResolvedPath(
    env: &mut Env,
    name: Hierarchical,
    leaf: bool,
    result: StringPtr,
    is_folder: Ptr<u8>,
    had_alias: Ptr<u8>,
    is_alias: Ptr<u8>,
) -> Outcome {
    let (path, outcome) = resolve_text(env, name.into(), leaf, [is_folder, had_alias, is_alias])?;
    result.write(env, &path)?;
    outcome
}

fn ResolvePath(
    env: &mut Env,
    path: CStr255,
    result: Address,
    is_folder: Ptr<u8>,
    had_alias: Ptr<u8>,
) -> Outcome {
    let name = Name {
        volume: 0,
        folder: NodeId::DEFAULT,
        text: path.0,
    };
    let (path, outcome) = resolve_text(
        env,
        name,
        true,
        [is_folder, had_alias, Address::NULL.cast()],
    )?;
    env.write_truncated(result, 256, &path)?;
    outcome
}
