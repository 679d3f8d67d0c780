//! Finding resources, and reading them into memory.

use swift9_formats::{OsType, mac_roman};
use swift9_machine::{Address, Ptr};

use super::*;
use crate::interface_lib::handles::{self, DisposeHandle, LOCKED, PURGEABLE, RESOURCE};
use crate::pascal::{Str255, StringPtr};

// The calls with a 1 in their names search only the current file.
pub const EXPORTS: &[Export] = functions![
    GetResource = GetResource::<false>,
    Get1Resource = GetResource::<true>,
    GetIndResource = by_index::<false>,
    Get1IndResource = by_index::<true>,
    GetNamedResource = by_name::<false>,
    Get1NamedResource = by_name::<true>,
    CountResources = count::<false>,
    Count1Resources = count::<true>,
    CountTypes = count_types::<false>,
    Count1Types = count_types::<true>,
    GetIndType = type_by_index::<false>,
    Get1IndType = type_by_index::<true>,
    UniqueID = unique_id::<false>,
    Unique1ID = unique_id::<true>,
    GetResInfo,
    GetResAttrs = |env: &mut Env, handle: Handle| attempt(env, 0, |env| Ok(env
        .state
        .resources
        .entry_of(handle)?
        .attributes)),
    GetResourceSizeOnDisk = size,
    GetMaxResourceSize = size,
    LoadResource = |env: &mut Env, handle: Handle| attempt(env, (), |env| {
        let position = env.state.resources.position(handle)?;
        load(env, position, true).map(drop)
    }),
    ReadPartialResource,
    ReleaseResource,
    DetachResource,
];

const NO_HANDLE: Handle = Address::NULL.cast();
/// The numbers below this are the system's.
const FIRST_FREE_ID: i16 = 128;

/// A resource's handle, which is empty unless it was loaded before or `wanted` now.
pub(super) fn load(env: &mut Env, position: Position, wanted: bool) -> Outcome<Handle> {
    let entry = env.state.resources.entry(position);
    let (mut handle, data, attributes) =
        (entry.handle.cast(), entry.data.clone(), entry.attributes);
    if handle.is_null() {
        handle = handles::NewEmptyHandle(env)?;
        if handle.is_null() {
            return Err(memFullErr.into());
        }
        handles::change_flags(env, handle, |_| RESOURCE);
        env.state.resources.entry(position).handle = handle.address();
    }
    if wanted && handles::contents(env.state, env.memory, handle).is_none() {
        if handles::fill(env, handle, &data)? != noErr {
            return Err(memFullErr.into());
        }
        let flag = |attribute, flag| if attributes & attribute != 0 { flag } else { 0 };
        handles::change_flags(env, handle, |_| {
            RESOURCE | flag(resLocked, LOCKED) | flag(resPurgeable, PURGEABLE)
        });
    }
    Ok(handle)
}

/// That no resource has the type is no error, though the result is null.
fn get(
    env: &mut Env,
    only: bool,
    kind: OsType,
    wanted: impl Fn(&Entry) -> bool,
) -> Result<Handle, Halt> {
    attempt(env, NO_HANDLE, |env| {
        let mut candidates = (env.state.resources.search(only))
            .filter(|(_, it)| it.kind == kind)
            .peekable();
        if candidates.peek().is_none() {
            return Ok(NO_HANDLE);
        }
        let found = candidates
            .find(|(_, it)| wanted(it))
            .map(|(position, _)| position);
        drop(candidates);
        load(env, found.ok_or(resNotFound)?, env.state.resources.loads)
    })
}

pub fn GetResource<const ONLY: bool>(env: &mut Env, kind: OsType, id: i16) -> Result<Handle, Halt> {
    get(env, ONLY, kind, |entry| entry.id == id)
}

/// The same for the system's own use, whatever `SetResLoad` says.
pub fn loaded_resource(env: &mut Env, kind: OsType, id: i16) -> Result<Handle, Halt> {
    let loads = std::mem::replace(&mut env.state.resources.loads, true);
    let handle = GetResource::<false>(env, kind, id);
    env.state.resources.loads = loads;
    handle
}

fn by_name<const ONLY: bool>(env: &mut Env, kind: OsType, name: Str255) -> Result<Handle, Halt> {
    let folded = |name: &[u8]| mac_roman::decode(name).to_lowercase();
    get(env, ONLY, kind, |entry| {
        folded(&entry.name) == folded(&name)
    })
}

/// The resources of the current file, or else of every open one, whichever is current.
fn listed(resources: &mut Resources, only: bool) -> Vec<(Position, OsType)> {
    let current = resources.current;
    if !only {
        resources.current = resources.maps().last().expect("two are always open").file;
    }
    let all = Vec::from_iter(
        resources
            .search(only)
            .map(|(position, it)| (position, it.kind)),
    );
    resources.current = current;
    all
}

fn by_index<const ONLY: bool>(env: &mut Env, kind: OsType, index: i16) -> Result<Handle, Halt> {
    attempt(env, NO_HANDLE, |env| {
        let mut all =
            (listed(&mut env.state.resources, ONLY).into_iter()).filter(|it| it.1 == kind);
        let (position, _) = all
            .nth((index as usize).wrapping_sub(1))
            .ok_or(resNotFound)?;
        load(env, position, env.state.resources.loads)
    })
}

/// The names of the resources of a type, in all open files.
pub fn resource_names(env: &mut Env, kind: OsType) -> Vec<Vec<u8>> {
    let resources = &mut env.state.resources;
    let all = listed(resources, false)
        .into_iter()
        .filter(|it| it.1 == kind);
    all.map(|it| resources.entry(it.0).name.clone()).collect()
}

fn count<const ONLY: bool>(env: &mut Env, kind: OsType) -> i16 {
    env.state.resources.error = noErr;
    (listed(&mut env.state.resources, ONLY).iter())
        .filter(|it| it.1 == kind)
        .count() as i16
}

fn types(env: &mut Env, only: bool) -> Vec<OsType> {
    env.state.resources.error = noErr;
    let mut seen = std::collections::HashSet::new();
    let all = listed(&mut env.state.resources, only).into_iter();
    all.map(|(_, kind)| kind)
        .filter(|&kind| seen.insert(kind))
        .collect()
}

fn count_types<const ONLY: bool>(env: &mut Env) -> i16 {
    types(env, ONLY).len() as i16
}

fn type_by_index<const ONLY: bool>(env: &mut Env, result: Address, index: i16) -> Result<(), Halt> {
    let kind = types(env, ONLY)
        .get((index as usize).wrapping_sub(1))
        .copied();
    Ok(env
        .memory
        .write_bytes(result, &kind.unwrap_or_default().0)?)
}

fn unique_id<const ONLY: bool>(env: &mut Env, kind: OsType) -> i16 {
    let resources = &mut env.state.resources;
    resources.error = noErr;
    let all = listed(resources, ONLY)
        .into_iter()
        .filter(|it| it.1 == kind);
    let taken = std::collections::HashSet::<i16>::from_iter(all.map(|it| resources.entry(it.0).id));
    (FIRST_FREE_ID..=i16::MAX)
        .find(|id| !taken.contains(id))
        .unwrap_or(0)
}

fn GetResInfo(
    env: &mut Env,
    handle: Handle,
    id: Ptr<i16>,
    kind: Ptr<u32>,
    name: StringPtr,
) -> Result<(), Halt> {
    attempt(env, (), |env| {
        let entry = env.state.resources.entry_of(handle)?;
        let found = (
            entry.id,
            u32::from_be_bytes(entry.kind.0),
            entry.name.clone(),
        );
        env.write_optional(id, found.0)?;
        env.write_optional(kind, found.1)?;
        Ok(name.write(env, &found.2)?)
    })
}

fn size(env: &mut Env, handle: Handle) -> Result<i32, Halt> {
    attempt(env, -1, |env| {
        Ok(env.state.resources.entry_of(handle)?.data.len() as i32)
    })
}

fn ReadPartialResource(
    env: &mut Env,
    handle: Handle,
    offset: u32,
    to: Address,
    len: u32,
) -> Result<(), Halt> {
    attempt(env, (), |env| {
        let data = &env.state.resources.entry_of(handle)?.data;
        let part = data.get(offset as usize..offset as usize + len as usize);
        Ok(env.memory.write_bytes(to, part.ok_or(inputOutOfBounds)?)?)
    })
}

/// One that has been changed and not yet written stays where it is.
fn check_unchanged(env: &mut Env, handle: Handle) -> Outcome {
    match env.state.resources.entry_of(handle)?.attributes & resChanged {
        0 => Ok(()),
        _ => Err(resAttrErr.into()),
    }
}

fn ReleaseResource(env: &mut Env, handle: Handle) -> Result<(), Halt> {
    attempt(env, (), |env| {
        check_unchanged(env, handle)?;
        Ok(DisposeHandle(env, handle)?)
    })
}

fn DetachResource(env: &mut Env, handle: Handle) -> Result<(), Halt> {
    attempt(env, (), |env| {
        check_unchanged(env, handle)?;
        env.state.resources.forget(handle);
        handles::change_flags(env, handle, |flags| flags & !RESOURCE);
        Ok(())
    })
}
