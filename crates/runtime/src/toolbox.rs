//! What the runtime imports from the system's libraries.

use swift9_abi::Addr;

use crate::guest::{address_of, exchange};

/// The size of StdCLib's `FILE`.
const FILE_SIZE: u32 = 24;

/// A Multiprocessing Services timeout that never ends.
pub const FOREVER: i32 = i32::MAX;

/// What a remote call is to do. The system only passes its address on.
struct Work<'a>(&'a mut dyn FnMut());

// SAFETY: these are the signatures of Apple's libraries. They take addresses under the
// contract of the `guest` module, which is why they count as safe.
unsafe extern "C" {
    // InterfaceLib
    /// Only for the main task.
    #[cfg(feature = "compact")]
    pub safe fn NewPtr(size: u32) -> Addr;
    pub safe fn CompareAndSwap(old: u32, new: u32, word: Addr) -> u8;
    pub safe fn LMGetRndSeed() -> u32;
    // A structure is returned through a hidden first argument.
    pub safe fn UpTime(result: &mut u64);
    pub safe fn AbsoluteToNanoseconds(result: &mut u64, time: u64);

    // MPLibrary
    pub safe fn MPAllocateAligned(size: u32, alignment: u8, options: u32) -> Addr;
    pub safe fn MPFree(block: Addr);
    pub safe fn MPGetAllocatedBlockSize(block: Addr) -> u32;
    #[allow(improper_ctypes)]
    safe fn MPRemoteCall(routine: extern "C" fn(&mut Work), work: &mut Work, context: u8);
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
}

/// Does `work` in the main task's place, which is where Mac OS 9 wants most of its calls made.
#[inline(always)]
fn cooperatively<R>(work: impl Fn() -> R) -> R {
    match MPTaskIsPreemptive(0) {
        0 => work(),
        _ => remotely(work),
    }
}

#[cold]
#[inline(never)]
fn remotely<R>(work: impl Fn() -> R) -> R {
    const kMPOwningProcessRemoteContext: u8 = 1;
    extern "C" fn perform(work: &mut Work) {
        (work.0)();
    }
    let mut result = None;
    MPRemoteCall(
        perform,
        &mut Work(&mut || result = Some(work())),
        kMPOwningProcessRemoteContext,
    );
    result.expect("the call has been made")
}

/// Declares calls that are not safe in a preemptive task, as functions that are.
macro_rules! cooperative {
    ($($(#[$condition:meta])* fn $name:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        $(#[$condition])*
        #[inline(always)]
        pub fn $name($($parameter: $type),*) $(-> $result)? {
            // SAFETY: as for the imports above.
            unsafe extern "C" {
                safe fn $name($($parameter: $type),*) $(-> $result)?;
            }
            cooperatively(move || $name($($parameter),*))
        }
    )*};
}

cooperative! {
    // InterfaceLib
    #[cfg(feature = "compact")]
    fn DisposePtr(block: Addr);
    #[cfg(feature = "compact")]
    fn GetPtrSize(block: Addr) -> u32;
    #[cfg(feature = "compact")]
    fn SetPtrSize(block: Addr, size: u32);

    // StdCLib
    fn fwrite(bytes: Addr, size: u32, count: u32, file: Addr) -> u32;
    fn fflush(file: Addr) -> i32;
    fn getc(file: Addr) -> i32;
    fn malloc(size: u32) -> Addr;
    fn free(block: Addr);
    fn abort() -> !;

    // CarbonLib, imported weakly: only a program that has CF objects reaches these.
    fn CFRetain(object: Addr) -> Addr;
    fn CFRelease(object: Addr);
    fn CFGetRetainCount(object: Addr) -> u32;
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
    // The system's atomics are the point of `classic`. The others save the call.
    if cfg!(feature = "classic") {
        CompareAndSwap(old, new, word) != 0
    } else {
        exchange(word, old, new)
    }
}
