//! Blocks at any alignment.

use alloc::collections::BTreeMap;
use core::alloc::{GlobalAlloc, Layout};

use swift9_abi::Addr;

use super::blocks;
use crate::guest::{Shared, address_of, copy};
use crate::sync::SpinLock;
use crate::toolbox::MPFree;

/// The alignment mask of every block from the system.
const NATURAL: u32 = 15;

/// The mask with which Swift asks for the allocator's own alignment.
const DEFAULT: u32 = u32::MAX;

/// For each address inside a padded block, the block. The size and alignment that Swift
/// passes when it frees an object leave out any tail, so they cannot lead back to it.
static PADDED: SpinLock<BTreeMap<Addr, Addr>> = SpinLock::new(BTreeMap::new());
static PADDED_COUNT: Shared = Shared::new(0);

#[cold]
pub fn out_of_memory(size: u32) -> ! {
    fatal!("out of memory: could not allocate {size} bytes")
}

/// Allocates `size` bytes, or ends the program.
#[inline]
pub fn allocate(size: u32, align_mask: u32) -> Addr {
    if align_mask > NATURAL && align_mask != DEFAULT {
        return allocate_padded(size, align_mask);
    }
    blocks::new(size)
        .non_null()
        .unwrap_or_else(|| out_of_memory(size))
}

#[cold]
fn allocate_padded(size: u32, align_mask: u32) -> Addr {
    if !(align_mask + 1).is_power_of_two() {
        fatal!("the alignment {} is not a power of two", align_mask + 1);
    }
    let block = allocate(size.saturating_add(align_mask), NATURAL);
    let aligned = block.aligned(align_mask);
    if aligned != block {
        PADDED.with(|padded| {
            padded.insert(aligned, block);
            PADDED_COUNT.set(padded.len() as u32);
        });
    }
    aligned
}

/// The block that holds what [`allocate`] returned.
#[inline]
fn block_of(address: Addr, forget: bool) -> Addr {
    match PADDED_COUNT.get() {
        0 => address,
        _ => padded_block_of(address, forget),
    }
}

#[cold]
fn padded_block_of(address: Addr, forget: bool) -> Addr {
    PADDED.with(|padded| {
        let block = if forget {
            padded.remove(&address)
        } else {
            padded.get(&address).copied()
        };
        PADDED_COUNT.set(padded.len() as u32);
        block.unwrap_or(address)
    })
}

/// Frees what [`allocate`] returned.
#[inline]
pub fn free(address: Addr) {
    blocks::free(block_of(address, true));
}

/// Gives back all but the first `size` bytes of what [`allocate`] returned.
#[cfg(feature = "compact")]
pub fn shrink(address: Addr, size: u32) {
    let block = block_of(address, false);
    blocks::shrink(block, address.0 - block.0 + size);
}

/// Allocates zeroed, word-aligned memory that is never freed.
pub fn permanent(size: u32) -> Addr {
    const CHUNK: u32 = 0x2000;
    /// The unused part of the current chunk, and its size.
    static SPARE: SpinLock<(Addr, u32)> = SpinLock::new((Addr::NULL, 0));

    let cleared = |size| {
        blocks::fixed(size, true)
            .non_null()
            .unwrap_or_else(|| out_of_memory(size))
    };
    let size = size.next_multiple_of(4);
    if size > CHUNK / 4 {
        return cleared(size);
    }
    SPARE.with(|spare| {
        let (start, left) = if spare.1 >= size.max(1) {
            *spare
        } else {
            (cleared(CHUNK), CHUNK)
        };
        *spare = (start + size, left - size);
        start
    })
}

/// Copies `items` to permanent memory, and ends them with a zero byte.
pub fn permanent_copy<T>(items: &[T]) -> Addr {
    let size = size_of_val(items) as u32;
    let start = permanent(size + 1);
    copy(start, address_of(items), size);
    start
}

#[unsafe(no_mangle)]
extern "C" fn swift_slowAlloc(size: u32, align_mask: u32) -> Addr {
    allocate(size, align_mask)
}

#[unsafe(no_mangle)]
extern "C" fn swift_slowDealloc(address: Addr) {
    if !address.is_null() {
        free(address);
    }
}

/// The standard library asks this of arrays and strings, to learn their capacity.
#[unsafe(no_mangle)]
extern "C" fn malloc_usable_size(address: Addr) -> u32 {
    let block = block_of(address, false);
    blocks::size(block) - (address.0 - block.0)
}

struct MemoryManager;

// SAFETY: `alloc` returns a fresh block of the size and alignment asked, or does not return.
unsafe impl GlobalAlloc for MemoryManager {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        assert!(layout.align() as u32 <= NATURAL + 1);
        let size = layout.size() as u32;
        let block = blocks::fixed(size, false)
            .non_null()
            .unwrap_or_else(|| out_of_memory(size));
        core::ptr::with_exposed_provenance_mut(block.0 as usize)
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        MPFree(Addr(block.expose_provenance() as u32));
    }
}

#[global_allocator]
static ALLOCATOR: MemoryManager = MemoryManager;
