//! The Resource Manager, which reads the application's own resources.

use std::collections::BTreeMap;
use std::sync::Arc;

use swift9_formats::resource::{Resource, ResourceFork};
use swift9_formats::{OsType, mac_roman};
use swift9_machine::{Address, BadAccess, Ptr};

use super::handles::{self, DisposeHandle, Handle, RESOURCE};
use crate::errors::*;
use crate::library::{Export, functions};
use crate::{Env, Halt};

// With one file open, the calls that search only the current one are the same as the others.
pub const EXPORTS: &[Export] = functions![
    GetResource,
    Get1Resource = GetResource,
    GetIndResource,
    Get1IndResource = GetIndResource,
    GetNamedResource,
    Get1NamedResource = GetNamedResource,
    CountResources,
    Count1Resources = CountResources,
    GetResInfo,
    GetResAttrs = |env: &mut Env, handle: Handle| loaded(env, handle)
        .map_or(0, |resource| resource.attributes),
    GetResourceSizeOnDisk = |env: &mut Env, handle: Handle| loaded(env, handle)
        .map_or(-1, |resource| resource.data.len() as i32),
    LoadResource = |env: &mut Env, handle: Handle| _ = loaded(env, handle),
    ReleaseResource,
    DetachResource,
    ResError = |env: &mut Env| env.state.resources.error,
    CurResFile = |_: &mut Env| APPLICATION_FILE,
    UseResFile = |env: &mut Env, file: i16| env.state.resources.error = if file == APPLICATION_FILE
    {
        noErr
    } else {
        resFNotFound
    },
    GetString = |env: &mut Env, id: i16| GetResource(env, u32::from_be_bytes(*b"STR "), id),
    GetIndString,
];

const APPLICATION_FILE: i16 = 2;

/// The application's resources, and which of them are in memory.
#[derive(Clone)]
pub struct Resources {
    fork: Arc<ResourceFork>,
    /// For each handle, its resource's position in the fork.
    loaded: BTreeMap<Address, usize>,
    error: OSErr,
}

impl Resources {
    pub fn new(fork: Arc<ResourceFork>) -> Self {
        Self {
            fork,
            loaded: BTreeMap::new(),
            error: noErr,
        }
    }

    pub fn forget(&mut self, handle: Handle) {
        self.loaded.remove(&handle.address());
    }
}

/// The resource in `handle`. This sets `ResError`.
fn loaded<'a>(env: &'a mut Env, handle: Handle) -> Option<Resource<'a>> {
    let resources = &mut env.state.resources;
    let index = resources.loaded.get(&handle.address());
    resources.error = if index.is_some() { noErr } else { resNotFound };
    resources.fork.iter().nth(*index?)
}

/// Loads the first resource of a type that is `wanted`, unless it is loaded already.
fn load(
    env: &mut Env,
    kind: u32,
    mut wanted: impl FnMut(&Resource) -> bool,
) -> Result<Handle, BadAccess> {
    let (fork, kind) = (env.state.resources.fork.clone(), OsType(kind.to_be_bytes()));
    let Some((index, resource)) = fork
        .iter()
        .enumerate()
        .find(|(_, resource)| resource.kind == kind && wanted(resource))
    else {
        env.state.resources.error = resNotFound;
        return Ok(Address::NULL.cast());
    };
    env.state.resources.error = noErr;
    if let Some((handle, _)) = env
        .state
        .resources
        .loaded
        .iter()
        .find(|(_, other)| **other == index)
    {
        return Ok(handle.cast());
    }
    let handle = handles::with_contents(env, resource.data)?;
    if handle.is_null() {
        env.state.resources.error = memFullErr;
    } else {
        handles::change_flags(env, handle, |_| RESOURCE);
        env.state.resources.loaded.insert(handle.address(), index);
    }
    Ok(handle)
}

fn GetResource(env: &mut Env, kind: u32, id: i16) -> Result<Handle, BadAccess> {
    load(env, kind, |resource| resource.id == id)
}

fn GetIndResource(env: &mut Env, kind: u32, index: i16) -> Result<Handle, BadAccess> {
    let mut indices = 1..;
    load(env, kind, |_| indices.next() == Some(i32::from(index)))
}

fn GetNamedResource(env: &mut Env, kind: u32, name: Address) -> Result<Handle, BadAccess> {
    let folded = |name: &[u8]| mac_roman::decode(name).to_lowercase();
    let name = folded(env.memory.pascal_string(name)?);
    load(env, kind, |resource| folded(resource.name) == name)
}

fn CountResources(env: &mut Env, kind: u32) -> i16 {
    let resources = &mut env.state.resources;
    resources.error = noErr;
    resources
        .fork
        .iter()
        .filter(|resource| resource.kind.0 == kind.to_be_bytes())
        .count() as i16
}

fn GetResInfo(
    env: &mut Env,
    handle: Handle,
    id: Ptr<i16>,
    kind: Ptr<u32>,
    name: Address,
) -> Result<(), BadAccess> {
    let Some(resource) = loaded(env, handle) else {
        return Ok(());
    };
    let found = (
        resource.id,
        u32::from_be_bytes(resource.kind.0),
        resource.name.to_vec(),
    );
    env.write_optional(id, found.0)?;
    env.write_optional(kind, found.1)?;
    if name.is_null() {
        Ok(())
    } else {
        env.write_pascal_string(name, &found.2)
    }
}

fn ReleaseResource(env: &mut Env, handle: Handle) -> Result<(), Halt> {
    if loaded(env, handle).is_some() {
        DisposeHandle(env, handle)
    } else {
        Ok(())
    }
}

fn DetachResource(env: &mut Env, handle: Handle) {
    if loaded(env, handle).is_some() {
        env.state.resources.forget(handle);
        handles::change_flags(env, handle, |flags| flags & !RESOURCE);
    }
}

/// String `index`, counted from 1, of a `STR#` list.
fn nth_string(list: &[u8], index: i16) -> Option<&[u8]> {
    let (count, mut rest) = list.split_first_chunk()?;
    let mut strings = std::iter::from_fn(|| {
        let length = usize::from(*rest.split_off_first()?);
        rest.split_off(..length)
    });
    (1..=i16::from_be_bytes(*count))
        .contains(&index)
        .then(|| strings.nth(index as usize - 1))?
}

/// Gives the empty string if there is no such one.
fn GetIndString(env: &mut Env, result: Address, id: i16, index: i16) -> Result<(), BadAccess> {
    let fork = env.state.resources.fork.clone();
    let list = fork.get(OsType(*b"STR#"), id);
    env.state.resources.error = if list.is_some() { noErr } else { resNotFound };
    env.write_pascal_string(
        result,
        list.and_then(|list| nth_string(list.data, index))
            .unwrap_or_default(),
    )
}
