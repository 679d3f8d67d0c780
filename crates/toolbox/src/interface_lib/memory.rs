//! The Memory Manager.

use swift9_machine::{Address, BadAccess, Region};

use crate::errors::{OSErr, memFullErr, memWZErr, noErr};
use crate::heap::Owner::MemoryManager;
use crate::library::{Export, functions};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    NewPtr,
    NewPtrClear,
    DisposePtr,
    GetPtrSize,
    SetPtrSize,
    MemError,
    FreeMem,
    MaxBlock,
    BlockMove = BlockMoveData,
    BlockMoveData,
    BlockZero,
    MakeDataExecutable,
];

/// A byte count. Apple made it signed.
type Size = i32;

fn NewPtr(env: &mut Env, size: Size) -> Address {
    let state = &mut *env.state;
    // A negative size is larger than any heap.
    let block = (state.heap).allocate(size as u32, MemoryManager, env.instructions);
    state.mem_error = if block.is_some() { noErr } else { memFullErr };
    block.unwrap_or(Address::NULL)
}

fn NewPtrClear(env: &mut Env, size: Size) -> Result<Address, BadAccess> {
    let block = NewPtr(env, size);
    if !block.is_null() {
        BlockZero(env, block, size)?;
    }
    Ok(block)
}

fn DisposePtr(env: &mut Env, block: Address) -> Result<(), Halt> {
    env.state.mem_error = noErr;
    if block.is_null() {
        return Ok(());
    }
    let freed = env.state.heap.free(block, MemoryManager);
    freed.map_err(|error| error.misuse(block))
}

fn GetPtrSize(env: &mut Env, block: Address) -> Size {
    let size = env.state.heap.size(block, MemoryManager);
    env.state.mem_error = if size.is_ok() { noErr } else { memWZErr };
    size.unwrap_or(0) as Size
}

fn SetPtrSize(env: &mut Env, block: Address, size: Size) {
    env.state.mem_error = match env.state.heap.resize(block, size as u32, MemoryManager) {
        Ok(true) => noErr,
        Ok(false) => memFullErr,
        Err(_) => memWZErr,
    };
}

fn MemError(env: &mut Env) -> OSErr {
    env.state.mem_error
}

fn FreeMem(env: &mut Env) -> u32 {
    env.state.heap.free_bytes().0
}

fn MaxBlock(env: &mut Env) -> u32 {
    env.state.heap.free_bytes().1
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
