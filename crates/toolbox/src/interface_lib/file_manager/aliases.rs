//! The Alias Manager. An alias is followed by its full path, and by nothing else that it records.

use swift9_formats::OsType;
use swift9_machine::{Address, Ptr};

use super::names::{FSSpec, Name, Spec};
use crate::Env;
use crate::errors::*;
use crate::files::{NodeId, Place, VOLUME_NAME};
use crate::interface_lib::handles::{self, Handle};
use crate::interface_lib::memory::{DisposePtr, NewPtr};
use crate::interface_lib::resources;
use crate::library::{Export, functions};
use crate::pascal::with_length;

pub const EXPORTS: &[Export] = functions![
    NewAlias = |env: &mut Env, _from: Address, target: Spec, result: Ptr<Address>| NewAliasMinimal(
        env, target, result
    ),
    NewAliasMinimal,
    ResolveAlias,
    ResolveAliasFile,
];

/// The offsets in a record of version 2, whose fixed part is followed by tagged ones.
const SIZE: usize = 4;
const VERSION: usize = 6;
const KIND: usize = 8;
const VOLUME: usize = 10;
const PARENT: usize = 46;
const NAME: usize = 50;
const TAGS: usize = 150;
const FULL_PATH_TAG: u16 = 2;
const END_TAG: u16 = u16::MAX;

/// The byte of the Finder's information, and the bit in it, that marks an alias file.
const IS_ALIAS: (usize, u8) = (8, 0x80);
const MAX_CHAIN: usize = 10;

/// The record of an alias to what is there.
pub fn alias_for_name(env: &mut Env, name: &Name) -> Outcome<Vec<u8>> {
    let place = name.locate(env)?;
    let volume = &mut env.state.files.volume;
    let (is_folder, path) = (volume.is_folder(&place)?, volume.full_path(&place));
    let mut record = vec![0; TAGS];
    record.extend(
        [FULL_PATH_TAG, path.len() as u16]
            .map(u16::to_be_bytes)
            .as_flattened(),
    );
    record.extend(path);
    record.resize(record.len().next_multiple_of(2), 0);
    record.extend([END_TAG, 0].map(u16::to_be_bytes).as_flattened());
    let size = record.len() as u16;
    for (at, bytes) in [
        (SIZE, &size.to_be_bytes()[..]),
        (VERSION, &[0, 2]),
        (KIND, &[0, is_folder.into()]),
        (VOLUME, &with_length(VOLUME_NAME.as_bytes())),
        (PARENT, &volume.parent_id(&place).0.to_be_bytes()),
        (NAME, &with_length(&volume.name(&place, 63))),
    ] {
        record[at..][..bytes.len()].copy_from_slice(bytes);
    }
    Ok(record)
}

/// Lends an `FSSpec` that starts as `bytes`.
fn with_spec<T>(
    env: &mut Env,
    bytes: &[u8],
    work: impl FnOnce(&mut Env, FSSpec) -> Outcome<T>,
) -> Outcome<T> {
    // Room for the longest name that its length byte can claim.
    let room = FSSpec::SIZE + u32::from(u8::MAX);
    let spec = Some(NewPtr(env, room as i32))
        .filter(|it| !it.is_null())
        .ok_or(memFullErr)?;
    env.clear(spec, room)?;
    env.memory
        .write_bytes(spec, &bytes[..bytes.len().min(FSSpec::SIZE as usize)])?;
    let result = work(env, FSSpec(spec));
    DisposePtr(env, spec)?;
    result
}

/// The same for the bytes of an `FSSpec`.
pub fn alias_for_spec(env: &mut Env, spec: &[u8]) -> Outcome<Vec<u8>> {
    let name = with_spec(env, spec, |env, spec| Ok(spec.read(env)?))?;
    alias_for_name(env, &name)
}

/// The bytes of an `FSSpec` for what an alias record stands for.
pub fn spec_for_alias(env: &mut Env, record: &[u8]) -> Outcome<Vec<u8>> {
    let place = target_of(env, record)?;
    with_spec(env, &[], |env, spec| {
        spec.write(env, &place)?;
        Ok(env.memory.bytes(spec.0, FSSpec::SIZE)?.to_vec())
    })
}

fn NewAliasMinimal(env: &mut Env, target: Spec, result: Ptr<Address>) -> Outcome {
    env.set(result, Address::NULL)?;
    let record = alias_for_name(env, &target.into())?;
    let handle = handles::with_contents(env, &record)?;
    env.set(result, handle.address())?;
    if handle.is_null() {
        Err(memFullErr.into())
    } else {
        Ok(())
    }
}

fn target_of(env: &mut Env, record: &[u8]) -> Outcome<Place> {
    let mut rest = record.get(TAGS..).unwrap_or_default();
    while let Some((&[a, b, c, d], after)) = rest.split_first_chunk() {
        let len = usize::from(u16::from_be_bytes([c, d]));
        match u16::from_be_bytes([a, b]) {
            END_TAG => break,
            FULL_PATH_TAG => {
                let path = after.get(..len).ok_or(paramErr)?;
                return Ok(env.state.files.volume.locate(0, NodeId::DEFAULT, path)?);
            }
            _ => rest = after.get(len.next_multiple_of(2)..).unwrap_or_default(),
        }
    }
    Err(paramErr.into())
}

fn ResolveAlias(
    env: &mut Env,
    _from: Address,
    alias: Handle,
    target: FSSpec,
    changed: Ptr<u8>,
) -> Outcome {
    let record = handles::contents(env.state, env.memory, alias)
        .ok_or(paramErr)?
        .to_vec();
    env.set(changed, 0)?;
    let place = target_of(env, &record)?;
    target.write(env, &place)
}

/// What `place` stands for, and whether it is an alias file. Only one is followed unless `chains`.
pub fn resolve_alias(env: &mut Env, mut place: Place, chains: bool) -> Outcome<(Place, bool)> {
    for followed in 0..MAX_CHAIN {
        let entry = env
            .state
            .files
            .entry(&place)
            .ok()
            .filter(|it| !it.is_folder);
        if entry.is_none_or(|it| it.finder_info[IS_ALIAS.0] & IS_ALIAS.1 == 0)
            || (followed > 0 && !chains)
        {
            return Ok((place, followed > 0));
        }
        let record = resources::read_from(env, &place, OsType(*b"alis"), 0)?;
        place = target_of(env, &record)?;
    }
    Err(fnfErr.into())
}

fn ResolveAliasFile(
    env: &mut Env,
    spec: FSSpec,
    chains: bool,
    is_folder: Ptr<u8>,
    was_alias: Ptr<u8>,
) -> Outcome {
    env.set(is_folder, 0)?;
    env.set(was_alias, 0)?;
    let place = spec.read(env)?.locate(env)?;
    let (place, aliased) = resolve_alias(env, place, chains)?;
    env.set(was_alias, aliased.into())?;
    env.set(
        is_folder,
        (env.state.files.volume.is_folder(&place) == Ok(true)).into(),
    )?;
    spec.write(env, &place)
}
