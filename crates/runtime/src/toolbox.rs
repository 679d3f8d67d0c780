//! What the runtime imports from the system's libraries.

use swift9_abi::Addr;

use crate::guest::address_of;

/// The size of StdCLib's `FILE`.
const FILE_SIZE: u32 = 24;

/// A Multiprocessing Services timeout that never ends.
pub const FOREVER: i32 = i32::MAX;

// SAFETY: these are the signatures of Apple's libraries. They take addresses under the
// contract of the `guest` module, which is why they count as safe.
unsafe extern "C" {
    // InterfaceLib
    pub safe fn NewPtr(size: u32) -> Addr;
    pub safe fn NewPtrClear(size: u32) -> Addr;
    pub safe fn DisposePtr(block: Addr);
    pub safe fn GetPtrSize(block: Addr) -> u32;
    #[cfg(feature = "compact")]
    pub safe fn SetPtrSize(block: Addr, size: u32);
    pub safe fn CompareAndSwap(old: u32, new: u32, word: Addr) -> u8;
    pub safe fn Random() -> i16;
    pub safe fn Microseconds(time: &mut u64);

    // MPLibrary
    pub safe fn MPYield();
    pub safe fn MPCurrentTaskID() -> u32;
    pub safe fn MPProcessors() -> u32;
    pub safe fn MPTaskIsPreemptive(task: u32) -> u8;
    pub safe fn MPCreateTask(
        entry: extern "C" fn(Addr) -> i32,
        parameter: Addr,
        stack_size: u32,
        notify_queue: u32,
        first_word: Addr,
        second_word: Addr,
        options: u32,
        task: &mut u32,
    ) -> i32;
    pub safe fn MPCreateSemaphore(maximum: u32, initial: u32, semaphore: &mut u32) -> i32;
    pub safe fn MPDeleteSemaphore(semaphore: u32) -> i32;
    pub safe fn MPSignalSemaphore(semaphore: u32) -> i32;
    pub safe fn MPWaitOnSemaphore(semaphore: u32, timeout: i32) -> i32;

    // StdCLib
    safe static _iob: u8;
    safe static _IntEnv: u8;
    pub safe fn fwrite(bytes: Addr, size: u32, count: u32, file: Addr) -> u32;
    pub safe fn fflush(file: Addr) -> i32;
    pub safe fn getc(file: Addr) -> i32;
    pub safe fn malloc(size: u32) -> Addr;
    pub safe fn free(block: Addr);
    pub safe fn abort() -> !;

    // CarbonLib, imported weakly: only a program that has CF objects reaches these.
    pub safe fn CFRetain(object: Addr) -> Addr;
    pub safe fn CFRelease(object: Addr);
    pub safe fn CFGetRetainCount(object: Addr) -> u32;
}

/// One of the standard streams.
#[derive(Clone, Copy)]
pub enum Stream {
    Input,
    Output,
    Error,
}

impl Stream {
    /// Its `FILE`.
    pub fn file(self) -> Addr {
        opaque(address_of(&_iob)) + self as u32 * FILE_SIZE
    }
}

/// The MPW environment: a 16-bit flag, then `argc` and `argv`.
pub fn environment() -> Addr {
    opaque(address_of(&_IntEnv))
}

/// Keeps the compiler from assuming that an imported variable is as small as declared here.
fn opaque(address: Addr) -> Addr {
    core::hint::black_box(address)
}

/// Replaces `old` with `new` at `word`, unless another task has changed it.
#[inline(always)]
pub fn compare_and_swap(word: Addr, old: u32, new: u32) -> bool {
    CompareAndSwap(old, new, word) != 0
}
