//! Changing resources. Nothing reaches the file until it is updated or closed.

use swift9_formats::OsType;
use swift9_formats::resource::MAX_RESOURCES;
use swift9_machine::Memory;

use super::*;
use crate::State;
use crate::interface_lib::handles::{self, RESOURCE};
use crate::pascal::{Str255, StringPtr};

pub const EXPORTS: &[Export] = functions![
    AddResource,
    RemoveResource,
    ChangedResource = |env: &mut Env, handle: Handle| attempt(env, (), |env| {
        changeable(env, handle, resAttrErr)?.attributes |= resChanged;
        Ok(())
    }),
    WriteResource = |env: &mut Env, handle: Handle| attempt(env, (), |env| {
        let position = env.state.resources.position(handle)?;
        keep_changes(env.state, env.memory, position);
        Ok(())
    }),
    SetResInfo,
    SetResAttrs = |env: &mut Env, handle: Handle, attributes: u8| attempt(env, (), |env| {
        env.state.resources.entry_of(handle)?.attributes = attributes;
        Ok(())
    }),
];

/// A resource that is about to be changed. One that is `protected` gives that error.
fn changeable<'a>(
    env: &'a mut Env,
    handle: Handle,
    protected: OSErr,
) -> Result<&'a mut Entry, OSErr> {
    let resources = &mut env.state.resources;
    let position = resources.position(handle)?;
    if resources.entry(position).attributes & resProtected != 0 {
        return Err(protected);
    }
    resources.chain[position.0].change()?;
    Ok(resources.entry(position))
}

impl Map {
    fn change(&mut self) -> Result<(), OSErr> {
        if !self.is_writable {
            return Err(wrPermErr);
        }
        self.attributes |= mapChanged;
        Ok(())
    }
}

/// Takes what a changed resource's handle holds as what the file is to have.
pub(super) fn keep_changes(state: &mut State, memory: &Memory, position: Position) {
    let entry = state.resources.entry(position);
    if entry.attributes & (resChanged | resProtected) == resChanged {
        entry.attributes &= !resChanged;
        let handle = entry.handle.cast();
        if let Some(bytes) = handles::contents(state, memory, handle) {
            state.resources.entry(position).data = bytes.into();
        }
        state.resources.chain[position.0].attributes |= mapChanged;
    }
}

fn AddResource(
    env: &mut Env,
    handle: Handle,
    kind: OsType,
    id: i16,
    name: Str255,
) -> Result<(), Halt> {
    attempt(env, (), |env| {
        let is_handle = handles::is_handle(env.state, handle);
        let resources = &mut env.state.resources;
        let is_resource = resources.position(handle).is_ok();
        let map = resources.map(resources.current)?;
        if !is_handle || is_resource || map.entries.len() == MAX_RESOURCES as usize {
            return Err(addResFailed.into());
        }
        map.change()?;
        map.entries.push(Entry {
            kind,
            id,
            name: name.0,
            attributes: resChanged,
            data: Arc::default(),
            handle: handle.address(),
        });
        handles::change_flags(env, handle, |flags| flags | RESOURCE);
        Ok(())
    })
}

fn RemoveResource(env: &mut Env, handle: Handle) -> Result<(), Halt> {
    attempt(env, (), |env| {
        let resources = &env.state.resources;
        let position = resources
            .position(handle)
            .ok()
            .filter(|it| resources.chain[it.0].file == resources.current);
        let Position(map, index) = position.ok_or(rmvResFailed)?;
        changeable(env, handle, rmvResFailed)?;
        env.state.resources.chain[map].entries.remove(index);
        handles::change_flags(env, handle, |flags| flags & !RESOURCE);
        Ok(())
    })
}

/// A null name leaves the old one.
fn SetResInfo(env: &mut Env, handle: Handle, id: i16, name: StringPtr) -> Result<(), Halt> {
    attempt(env, (), |env| {
        let text = name.read(env)?;
        let entry = changeable(env, handle, resAttrErr)?;
        entry.id = id;
        if !name.0.is_null() {
            entry.name = text.0;
        }
        Ok(())
    })
}
