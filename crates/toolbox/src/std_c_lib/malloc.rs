//! `malloc` and its family, which share the application heap with `NewPtr`.

use swift9_machine::{Address, BadAccess};

use super::errno::set_errno;
use crate::errors::Errno::ENOMEM;
use crate::heap::Owner::Malloc;
use crate::library::{Export, functions};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![malloc, calloc, realloc, free];

pub fn malloc(env: &mut Env, size: u32) -> Address {
    let block = env.state.heap.allocate(size, Malloc, env.instructions);
    block.unwrap_or_else(|| {
        set_errno(env, ENOMEM);
        Address::NULL
    })
}

fn calloc(env: &mut Env, count: u32, size: u32) -> Result<Address, BadAccess> {
    let size = count.saturating_mul(size);
    let block = malloc(env, size);
    if !block.is_null() {
        env.memory.bytes_mut(block, size)?.fill(0);
    }
    Ok(block)
}

fn realloc(env: &mut Env, block: Address, size: u32) -> Result<Address, Halt> {
    if block.is_null() {
        return Ok(malloc(env, size));
    }
    let heap = &mut env.state.heap;
    let old_size = heap.size(block, Malloc).map_err(|bad| bad.misuse(block))?;
    if heap.resize(block, size, Malloc) == Ok(true) {
        return Ok(block);
    }
    let moved = malloc(env, size);
    if !moved.is_null() {
        env.memory.copy(block, moved, old_size.min(size))?;
        free(env, block)?;
    }
    Ok(moved)
}

pub fn free(env: &mut Env, block: Address) -> Result<(), Halt> {
    if block.is_null() {
        return Ok(());
    }
    let freed = env.state.heap.free(block, Malloc);
    freed.map_err(|error| error.misuse(block))
}
