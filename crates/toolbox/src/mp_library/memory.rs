//! Memory that a task may allocate. It comes from the application heap.

use swift9_machine::{Address, PAGE_SIZE, Region};

use crate::heap::Owner::MemoryManager;
use crate::library::{Export, functions};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    MPAllocateAligned,
    MPAllocate = |env: &mut Env, size: u32| MPAllocateAligned(env, size, 0, 0),
    MPFree,
    MPGetAllocatedBlockSize,
    MPBlockCopy =
        |env: &mut Env, from: Address, to: Address, size: u32| env.memory.copy(from, to, size),
    MPBlockClear = |env: &mut Env, start: Address, size: u32| env.clear(start, size),
    MPDataToCode =
        |env: &mut Env, start: Address, len: u32| env.memory.flush_code(Region { start, len }),
];

/// An alignment is a power of two, or one of the last two values.
const NATURAL: u8 = 4;
const kMPAllocateMaxAlignment: u8 = 16;
const kMPAllocateVMPageAligned: u8 = 254;
const kMPAllocateInterlockAligned: u8 = 255;
const CACHE_LINE: u32 = 32;
const kMPAllocateClearMask: u32 = 1;

fn MPAllocateAligned(
    env: &mut Env,
    size: u32,
    alignment: u8,
    options: u32,
) -> Result<Address, Halt> {
    let mask = match alignment {
        ..=NATURAL => 0,
        kMPAllocateVMPageAligned => PAGE_SIZE - 1,
        kMPAllocateInterlockAligned => CACHE_LINE - 1,
        power if power <= kMPAllocateMaxAlignment => (1 << power) - 1,
        _ => return Ok(Address::NULL),
    };
    let state = &mut *env.state;
    let Some(block) =
        (state.heap).allocate(size.saturating_add(mask), MemoryManager, env.instructions)
    else {
        return Ok(Address::NULL);
    };
    let start = Address((block + mask).0 & !mask);
    if start != block || state.strict {
        state.kernel.blocks.insert(start, block);
    }
    if options & kMPAllocateClearMask != 0 {
        env.clear(start, size)?;
    }
    Ok(start)
}

/// The heap's block for `start`.
#[inline]
fn block_of(env: &Env, start: Address) -> Result<Address, Halt> {
    match env.state.kernel.blocks.get(&start) {
        Some(&block) => Ok(block),
        None if env.state.strict && env.state.heap.size(start, MemoryManager).is_ok() => {
            Err(Halt::Misuse(format!("{start} was allocated by NewPtr")))
        }
        None => Ok(start),
    }
}

fn MPFree(env: &mut Env, start: Address) -> Result<(), Halt> {
    if start.is_null() {
        return Ok(());
    }
    let block = block_of(env, start)?;
    if !env.state.kernel.blocks.is_empty() {
        env.state.kernel.blocks.remove(&start);
    }
    (env.state.heap.free(block, MemoryManager)).map_err(|error| error.misuse(start))
}

fn MPGetAllocatedBlockSize(env: &mut Env, start: Address) -> Result<u32, Halt> {
    let block = block_of(env, start)?;
    Ok((env.state.heap.size(block, MemoryManager)).map_or(0, |size| size - (start - block)))
}
