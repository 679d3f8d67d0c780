//! What the standard library and the code generator expect of a platform.

mod atomics;
mod bytes;
mod demangle;
mod float;
mod float_parse;
mod float_print;
mod integers;
mod io;
mod random;
mod singletons;

use swift9_abi::{Addr, Memory};

use crate::guest::{Ram, address_of, copy, write};
use crate::heap::memory::out_of_memory;
use crate::toolbox::malloc;

/// Runs once, before any Swift code.
pub fn initialize() {
    singletons::initialize();
    random::initialize();
}

/// A C string that the caller passes to `free`.
pub fn malloc_string(text: &[u8]) -> Addr {
    let length = text.len() as u32;
    let block = malloc(length + 1)
        .non_null()
        .unwrap_or_else(|| out_of_memory(length));
    copy(block, address_of(text), length);
    write(block + length, 0u8);
    block
}

/// Copies text into a buffer of the standard library's, and returns its length.
fn fill(buffer: Addr, capacity: u32, text: &[u8]) -> u32 {
    let length = text.len() as u32;
    if length > capacity {
        fatal!("a number of {length} characters does not fit in {capacity}");
    }
    copy(buffer, address_of(text), length);
    length
}

/// A task cannot learn how much of its stack is left, so large temporaries go on the heap.
#[unsafe(no_mangle)]
extern "C" fn swift_stdlib_isStackAllocationSafe(size: u32, align: u32) -> bool {
    /// What the standard library puts on the stack without asking.
    const ALWAYS_SAFE: u32 = 1024;
    size <= ALWAYS_SAFE && align <= 16
}

/// Says that the bounds are not known, for the same reason.
#[unsafe(no_mangle)]
extern "C" fn _swift_stdlib_getCurrentStackBounds() -> bool {
    false
}

/// A `dynamic` function asks whether another has replaced it; null means no.
#[unsafe(no_mangle)]
extern "C" fn swift_getFunctionReplacement(slot: Addr, current: Addr) -> Addr {
    Some(Ram.pointer(slot))
        .filter(|&chosen| chosen != current)
        .unwrap_or(Addr::NULL)
}
