//! The Memory Manager's blocks that do not move.

use std::collections::BTreeMap;

use swift9_machine::{Address, BadAccess, Region};

use super::handles::Record;
use super::zones::Zone;
use crate::errors::{OSErr, memFullErr, memWZErr, noErr};
use crate::heap::Owner;
use crate::library::{Export, functions};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![NewPtr, NewPtrClear, DisposePtr, SetPtrSize];
pub const IN_PLACE: &[Export] = functions![GetPtrSize, MemError];
pub const BLOCK_MOVES: &[Export] = functions![
    BlockMove = BlockMoveData,
    BlockMoveData,
    BlockZero,
    MakeDataExecutable
];
pub const OLD: &[Export] = functions![
    NewPtrSys = NewPtr,
    NewPtrSysClear = NewPtrClear,
    NewHandleSys = |env: &mut Env, size: u32| Zone::System
        .allocate(env, |env| super::handles::NewHandle(env, size)),
    NewHandleSysClear = |env: &mut Env, size: u32| Zone::System
        .allocate(env, |env| super::handles::NewHandleClear(env, size)),
];

/// What the Memory Manager knows beyond the heap's blocks.
#[derive(Default)]
pub struct MemoryManager {
    /// The live handles, by their master pointers.
    pub(super) handles: BTreeMap<Address, Record>,
    pub(super) zone: Zone,
    pub(super) error: OSErr,
}

/// A byte count. Apple made it signed.
type Size = i32;

pub fn NewPtr(env: &mut Env, size: Size) -> Address {
    let state = &mut *env.state;
    // A negative size is larger than any heap.
    let block = (state.heap).allocate(size as u32, Owner::MemoryManager, env.instructions);
    state.memory_manager.error = if block.is_some() { noErr } else { memFullErr };
    block.unwrap_or(Address::NULL)
}

fn NewPtrClear(env: &mut Env, size: Size) -> Result<Address, BadAccess> {
    let block = NewPtr(env, size);
    if !block.is_null() {
        BlockZero(env, block, size)?;
    }
    Ok(block)
}

pub fn DisposePtr(env: &mut Env, block: Address) -> Result<(), Halt> {
    env.state.memory_manager.error = noErr;
    if block.is_null() {
        return Ok(());
    }
    if env.state.strict && env.state.kernel.blocks.contains_key(&block) {
        return Err(Halt::Misuse(format!(
            "{block} was allocated by MPAllocateAligned"
        )));
    }
    let freed = env.state.heap.free(block, Owner::MemoryManager);
    freed.map_err(|error| error.misuse(block))
}

fn GetPtrSize(env: &mut Env, block: Address) -> Size {
    let size = env.state.heap.size(block, Owner::MemoryManager);
    env.state.memory_manager.error = if size.is_ok() { noErr } else { memWZErr };
    size.unwrap_or(0) as Size
}

fn SetPtrSize(env: &mut Env, block: Address, size: Size) {
    env.state.memory_manager.error =
        match env
            .state
            .heap
            .resize(block, size as u32, Owner::MemoryManager)
        {
            Ok(true) => noErr,
            Ok(false) => memFullErr,
            Err(_) => memWZErr,
        };
}

fn MemError(env: &mut Env) -> OSErr {
    env.state.memory_manager.error
}

fn BlockMoveData(env: &mut Env, from: Address, to: Address, size: Size) -> Result<(), BadAccess> {
    env.memory.copy(from, to, size.max(0) as u32)
}

fn BlockZero(env: &mut Env, start: Address, size: Size) -> Result<(), BadAccess> {
    env.memory.bytes_mut(start, size.max(0) as u32)?.fill(0);
    Ok(())
}

fn MakeDataExecutable(env: &mut Env, start: Address, len: u32) {
    env.memory.flush_code(Region { start, len });
}
