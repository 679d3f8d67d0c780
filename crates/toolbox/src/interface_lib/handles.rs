//! The Memory Manager's relocatable blocks. One moves when it grows, or in a strict run whenever it
//! might. One is purged only when the program asks.

use swift9_machine::{Address, BadAccess, Memory, Ptr};

use super::zones::Zone;
use crate::errors::*;
use crate::heap::Owner;
use crate::library::{Export, functions};
use crate::{Env, Halt, State};

pub const EXPORTS: &[Export] = functions![
    NewHandle,
    NewHandleClear,
    NewEmptyHandle,
    DisposeHandle,
    SetHandleSize,
    EmptyHandle,
    ReallocateHandle,
    HandToHand,
    PtrToHand,
    PtrToXHand,
    PtrAndHand,
    HandAndHand,
    HLockHi = HLock,
    // These tune a heap that has to be compacted, which this one does not.
    MoveHHi = |env: &mut Env, handle: Handle| change_flags(env, handle, |flags| flags),
    MoreMasters = |env: &mut Env| env.state.memory_manager.error = noErr,
];

pub const IN_PLACE: &[Export] = functions![
    GetHandleSize,
    RecoverHandle,
    HGetState = |env: &mut Env, handle: Handle| filled(env, handle)
        .map_or_else(|error| error, |record| i16::from(record.flags as i8)),
    HSetState = |env: &mut Env, handle: Handle, flags: u8| change_flags(env, handle, |_| flags),
    HLock,
    HUnlock,
    HPurge = |env: &mut Env, handle: Handle| change_flags(env, handle, |flags| flags | PURGEABLE),
    HNoPurge =
        |env: &mut Env, handle: Handle| change_flags(env, handle, |flags| flags & !PURGEABLE),
    HSetRBit = |env: &mut Env, handle: Handle| change_flags(env, handle, |flags| flags | RESOURCE),
    HClrRBit = |env: &mut Env, handle: Handle| change_flags(env, handle, |flags| flags & !RESOURCE),
];

pub const LOCKED: u8 = 0x80;
pub const PURGEABLE: u8 = 0x40;
pub const RESOURCE: u8 = 0x20;
/// What a block that has moved leaves behind. As a pointer it leads nowhere.
const SCRIBBLE: u8 = 0xa5;

/// Points to a master pointer, which is a block of its own.
pub type Handle = Ptr<Address>;

#[derive(Clone, Copy)]
pub struct Record {
    /// Null if the handle is empty.
    block: Address,
    size: u32,
    flags: u8,
    pub(super) zone: Zone,
}

impl Record {
    fn is_purgeable(&self) -> bool {
        self.flags & (LOCKED | PURGEABLE) == PURGEABLE
    }
}

/// Looks a handle up, and sets `MemError`.
pub(super) fn record<'a>(env: &'a mut Env, handle: Handle) -> Result<&'a mut Record, OSErr> {
    let error = if handle.is_null() {
        nilHandleErr
    } else {
        memWZErr
    };
    let record = env
        .state
        .memory_manager
        .handles
        .get_mut(&handle.address())
        .ok_or(error);
    env.state.memory_manager.error = if record.is_ok() { noErr } else { error };
    record
}

/// The same for one that must not be empty.
fn filled(env: &mut Env, handle: Handle) -> Result<Record, OSErr> {
    let found = *record(env, handle)?;
    if found.block.is_null() {
        env.state.memory_manager.error = nilHandleErr;
        return Err(nilHandleErr);
    }
    Ok(found)
}

pub fn is_handle(state: &State, handle: Handle) -> bool {
    state.memory_manager.handles.contains_key(&handle.address())
}

/// What a handle holds, unless it is empty or no handle.
pub fn contents<'a>(state: &State, memory: &'a Memory, handle: Handle) -> Option<&'a [u8]> {
    let record = state.memory_manager.handles.get(&handle.address())?;
    (!record.block.is_null()).then(|| memory.bytes(record.block, record.size).ok())?
}

pub fn change_flags(env: &mut Env, handle: Handle, change: impl Fn(u8) -> u8) {
    if let Ok(record) = record(env, handle) {
        record.flags = change(record.flags);
    }
}

fn allocate(env: &mut Env, size: u32) -> Option<Address> {
    let block = env
        .state
        .heap
        .allocate(size, Owner::Handle, env.instructions);
    env.state.memory_manager.error = if block.is_some() { noErr } else { memFullErr };
    block
}

fn free(env: &mut Env, block: Address) {
    if !block.is_null() {
        let freed = env.state.heap.free(block, Owner::Handle);
        freed.expect("only a handle's own calls can free its blocks");
    }
}

/// Points a handle at another block, and frees the one that it had.
fn replace_block(
    env: &mut Env,
    handle: Handle,
    block: Address,
    size: u32,
) -> Result<(), BadAccess> {
    let record = env.state.memory_manager.handles.get_mut(&handle.address());
    let record = record.expect("the caller has looked it up");
    let old = std::mem::replace(
        record,
        Record {
            block,
            size,
            ..*record
        },
    );
    if old.block != block {
        if env.state.strict && !old.block.is_null() {
            env.memory.bytes_mut(old.block, old.size)?.fill(SCRIBBLE);
        }
        free(env, old.block);
    }
    env.memory.write(handle, block)
}

/// Moves each block that is not locked, as far as there is room.
pub fn move_unlocked(env: &mut Env) -> Result<(), BadAccess> {
    let all = env.state.memory_manager.handles.iter();
    let unlocked = all.filter(|(_, it)| it.flags & LOCKED == 0 && !it.block.is_null());
    for (master, old) in Vec::from_iter(unlocked.map(|(&master, &record)| (master, record))) {
        if let Some(block) = env.state.heap.allocate_if_room(old.size, Owner::Handle) {
            env.memory.copy(old.block, block, old.size)?;
            replace_block(env, master.cast(), block, old.size)?;
        }
    }
    Ok(())
}

/// The bytes that [`purge`] would free.
pub fn purgeable_bytes(state: &State) -> u32 {
    let all = state.memory_manager.handles.values();
    all.filter(|it| it.is_purgeable()).map(|it| it.size).sum()
}

pub fn purge(env: &mut Env) -> Result<(), BadAccess> {
    let all = env.state.memory_manager.handles.iter();
    let masters =
        Vec::from_iter(all.filter_map(|(&master, it)| it.is_purgeable().then_some(master)));
    (masters.into_iter()).try_for_each(|master| replace_block(env, master.cast(), Address::NULL, 0))
}

pub fn NewEmptyHandle(env: &mut Env) -> Result<Handle, BadAccess> {
    let Some(master) = allocate(env, 4) else {
        return Ok(Address::NULL.cast());
    };
    let manager = &mut env.state.memory_manager;
    let record = Record {
        block: Address::NULL,
        size: 0,
        flags: 0,
        zone: manager.zone,
    };
    manager.handles.insert(master, record);
    env.memory
        .write(master.cast(), Address::NULL)
        .map(|()| master.cast())
}

pub fn NewHandle(env: &mut Env, size: u32) -> Result<Handle, BadAccess> {
    let handle = NewEmptyHandle(env)?;
    if handle.is_null() {
        return Ok(handle);
    }
    let Some(block) = allocate(env, size) else {
        env.state.memory_manager.handles.remove(&handle.address());
        free(env, handle.address());
        return Ok(Address::NULL.cast());
    };
    replace_block(env, handle, block, size).map(|()| handle)
}

fn EmptyHandle(env: &mut Env, handle: Handle) -> Result<(), BadAccess> {
    match record(env, handle).map(|it| it.flags & LOCKED != 0 && !it.block.is_null()) {
        Ok(true) => env.state.memory_manager.error = memPurErr,
        Ok(false) => replace_block(env, handle, Address::NULL, 0)?,
        Err(_) => {}
    }
    Ok(())
}

/// Gives it a new block, which is neither locked nor purgeable.
fn ReallocateHandle(env: &mut Env, handle: Handle, size: u32) -> Result<(), BadAccess> {
    EmptyHandle(env, handle)?;
    if env.state.memory_manager.error == noErr
        && let Some(block) = allocate(env, size)
    {
        replace_block(env, handle, block, size)?;
        change_flags(env, handle, |flags| flags & RESOURCE);
    }
    Ok(())
}

/// Has a handle, which may be empty, hold `bytes`.
pub fn fill(env: &mut Env, handle: Handle, bytes: &[u8]) -> Result<OSErr, BadAccess> {
    match contents(env.state, env.memory, handle) {
        Some(_) => SetHandleSize(env, handle, bytes.len() as u32)?,
        None => ReallocateHandle(env, handle, bytes.len() as u32)?,
    }
    if env.state.memory_manager.error == noErr {
        env.memory.write_bytes(env.memory.read(handle)?, bytes)?;
    }
    Ok(env.state.memory_manager.error)
}

/// The same for one that may be locked, and then moves only if it must.
pub fn fill_even_if_locked(
    env: &mut Env,
    handle: Handle,
    bytes: &[u8],
) -> Result<OSErr, BadAccess> {
    let lock = record(env, handle).map_or(0, |it| it.flags & LOCKED);
    HUnlock(env, handle);
    let error = fill(env, handle, bytes);
    change_flags(env, handle, |flags| flags | lock);
    error
}

fn PtrToXHand(env: &mut Env, from: Address, handle: Handle, size: u32) -> Result<OSErr, BadAccess> {
    let bytes = env.memory.bytes(from, size)?.to_vec();
    filled(env, handle).map_or_else(Ok, |_| fill(env, handle, &bytes))
}

pub fn NewHandleClear(env: &mut Env, size: u32) -> Result<Handle, BadAccess> {
    let handle = NewHandle(env, size)?;
    if !handle.is_null() {
        env.memory
            .bytes_mut(env.memory.read(handle)?, size)?
            .fill(0);
    }
    Ok(handle)
}

/// A new handle that holds `bytes`, or null.
pub fn with_contents(env: &mut Env, bytes: &[u8]) -> Result<Handle, BadAccess> {
    let handle = NewHandle(env, bytes.len() as u32)?;
    if !handle.is_null() {
        env.memory.write_bytes(env.memory.read(handle)?, bytes)?;
    }
    Ok(handle)
}

pub fn DisposeHandle(env: &mut Env, handle: Handle) -> Result<(), Halt> {
    env.state.memory_manager.error = noErr;
    let master = handle.address();
    match env.state.memory_manager.handles.remove(&master) {
        Some(record) => [record.block, master]
            .into_iter()
            .for_each(|block| free(env, block)),
        None if master.is_null() => {}
        None => {
            return Err(Halt::Misuse(format!(
                "{master} is not a handle, or was already disposed of"
            )));
        }
    }
    env.state.resources.forget(handle);
    Ok(())
}

fn RecoverHandle(env: &mut Env, block: Address) -> Address {
    let found = env
        .state
        .memory_manager
        .handles
        .iter()
        .find(|(_, record)| record.block == block && !block.is_null());
    env.state.memory_manager.error = if found.is_some() { noErr } else { memWZErr };
    found.map_or(Address::NULL, |(&master, _)| master)
}

fn GetHandleSize(env: &mut Env, handle: Handle) -> u32 {
    filled(env, handle).map_or(0, |record| record.size)
}

fn SetHandleSize(env: &mut Env, handle: Handle, size: u32) -> Result<(), BadAccess> {
    let Ok(old) = filled(env, handle) else {
        return Ok(());
    };
    let mut block = old.block;
    if env.state.heap.resize(block, size, Owner::Handle) != Ok(true) {
        env.state.memory_manager.error = memFullErr;
        let Some(moved) = (old.flags & LOCKED == 0)
            .then(|| allocate(env, size))
            .flatten()
        else {
            return Ok(());
        };
        env.memory.copy(block, moved, old.size.min(size))?;
        block = moved;
    }
    replace_block(env, handle, block, size)
}

pub fn HLock(env: &mut Env, handle: Handle) {
    change_flags(env, handle, |flags| flags | LOCKED);
}

pub fn HUnlock(env: &mut Env, handle: Handle) {
    change_flags(env, handle, |flags| flags & !LOCKED);
}

fn PtrToHand(
    env: &mut Env,
    from: Address,
    result: Ptr<Address>,
    size: u32,
) -> Result<OSErr, BadAccess> {
    let bytes = env.memory.bytes(from, size)?.to_vec();
    let handle = with_contents(env, &bytes)?;
    env.memory
        .write(result, handle.address())
        .map(|()| env.state.memory_manager.error)
}

fn HandToHand(env: &mut Env, handle: Ptr<Address>) -> Result<OSErr, BadAccess> {
    match filled(env, env.memory.read(handle)?.cast()) {
        Ok(Record { block, size, .. }) => PtrToHand(env, block, handle, size),
        Err(error) => Ok(error),
    }
}

fn PtrAndHand(env: &mut Env, from: Address, handle: Handle, size: u32) -> Result<OSErr, BadAccess> {
    // The source may be in the block that is about to move.
    let (bytes, used) = (
        env.memory.bytes(from, size)?.to_vec(),
        GetHandleSize(env, handle),
    );
    SetHandleSize(env, handle, used.saturating_add(size))?;
    if env.state.memory_manager.error == noErr {
        env.memory
            .write_bytes(env.memory.read(handle)? + used, &bytes)?;
    }
    Ok(env.state.memory_manager.error)
}

fn HandAndHand(env: &mut Env, from: Handle, to: Handle) -> Result<OSErr, BadAccess> {
    match filled(env, from) {
        Ok(Record { block, size, .. }) => PtrAndHand(env, block, to, size),
        Err(error) => Ok(error),
    }
}
