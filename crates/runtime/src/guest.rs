//! Raw access to the machine: loads, stores and calls at addresses that Swift code gives us.
//!
//! The runtime cannot check such an address. It relies on the ABI's contract with the
//! compiler, and the machine faults on an address that is not mapped. That one contract covers
//! nearly every line of the crate, so these functions are safe to call: marking each use would hide
//! the few places that need a reason of their own.

use core::ptr::with_exposed_provenance_mut;
use core::sync::atomic::{AtomicU32, Ordering};

use swift9_abi::enum_tags::MemoryMut;
use swift9_abi::{Addr, Memory};

/// The memory that this code runs in.
#[derive(Clone, Copy)]
pub struct Ram;

#[inline(always)]
fn raw<T>(at: Addr) -> *mut T {
    with_exposed_provenance_mut(at.0 as usize)
}

/// Reads a value at any alignment.
#[inline(always)]
pub fn read<T: Copy>(at: Addr) -> T {
    // SAFETY: the module's contract.
    unsafe { raw::<T>(at).read_unaligned() }
}

/// Writes a value at any alignment.
#[inline(always)]
pub fn write<T>(at: Addr, value: T) {
    // SAFETY: the module's contract.
    unsafe { raw::<T>(at).write_unaligned(value) }
}

/// Writes words in a row.
pub fn write_words(at: Addr, words: &[u32]) {
    copy(at, address_of(words), size_of_val(words) as u32);
}

/// Copies bytes; the two ranges may overlap.
#[inline]
pub fn copy(to: Addr, from: Addr, size: u32) {
    // SAFETY: the module's contract.
    unsafe { core::ptr::copy(raw::<u8>(from), raw::<u8>(to), size as usize) }
}

/// An array that nothing changes while the runtime looks at it.
#[inline]
pub fn slice<'a, T>(at: Addr, count: u32) -> &'a [T] {
    if count == 0 {
        return &[];
    }
    // SAFETY: the module's contract.
    unsafe { core::slice::from_raw_parts(raw(at), count as usize) }
}

/// The bytes of a C string.
pub fn c_string<'a>(at: Addr) -> &'a [u8] {
    slice(
        at,
        (0..).take_while(|&i| Ram.byte(at + i) != 0).count() as u32,
    )
}

/// The address of a value, for Swift or the Toolbox to read.
#[inline(always)]
pub fn address_of<T: ?Sized>(value: &T) -> Addr {
    Addr(core::ptr::from_ref(value).expose_provenance() as u32)
}

/// The address of a value, for Swift or the Toolbox to write.
#[inline(always)]
pub fn address_of_mut<T: ?Sized>(value: &mut T) -> Addr {
    Addr(core::ptr::from_mut(value).expose_provenance() as u32)
}

#[inline(always)]
fn shared<'a>(at: Addr) -> &'a AtomicU32 {
    // SAFETY: the module's contract; words that tasks share are aligned.
    unsafe { AtomicU32::from_ptr(raw(at)) }
}

/// Keeps the compiler from moving accesses across this point. With one processor nothing else
/// can, and `compiler_fence` would cost a `sync`.
#[inline(always)]
pub fn barrier() {
    // SAFETY: there are no instructions.
    unsafe { core::arch::asm!("", options(nostack, preserves_flags)) }
}

/// An instruction at which a debugger can stop, where the next would leave the function.
#[inline(always)]
pub fn stopping_place() {
    // SAFETY: it does nothing.
    unsafe { core::arch::asm!("nop", options(nostack, preserves_flags)) }
}

/// Reads a word that another task may write.
#[inline(always)]
pub fn observe(at: Addr) -> u32 {
    let value = shared(at).load(Ordering::Relaxed);
    barrier();
    value
}

/// Writes a word that another task may read, after all that precedes it.
#[inline(always)]
pub fn publish(at: Addr, value: u32) {
    barrier();
    shared(at).store(value, Ordering::Relaxed);
}

/// Replaces `old` with `new` by `lwarx` and `stwcx.`, unless another task has changed it.
#[inline(always)]
pub fn exchange(at: Addr, old: u32, new: u32) -> bool {
    // Not `compare_exchange`: LLVM gives a frame to any function with a loop that it can see.
    // SAFETY: the module's contract, and the registers that change are declared.
    unsafe {
        core::arch::asm!(
            "2: lwarx 0, 0, {at}",
            "cmplw 0, {old}",
            "bne- 0, {changed}",
            "stwcx. {new}, 0, {at}",
            "bne- 0, 2b",
            at = in(reg) at.0,
            old = in(reg) old,
            new = in(reg) new,
            changed = label { return false },
            out("r0") _,
            out("cr0") _,
            options(nostack),
        );
    }
    true
}

/// A static word that tasks share.
#[repr(transparent)]
pub struct Shared(AtomicU32);

impl Shared {
    pub const fn new(value: u32) -> Self {
        Self(AtomicU32::new(value))
    }

    #[inline(always)]
    pub fn address(&self) -> Addr {
        address_of(&self.0)
    }

    #[inline(always)]
    pub fn get(&self) -> u32 {
        observe(self.address())
    }

    #[inline(always)]
    pub fn set(&self, value: u32) {
        publish(self.address(), value);
    }
}

impl Memory for Ram {
    #[inline(always)]
    fn byte(self, at: Addr) -> u8 {
        read(at)
    }

    #[inline(always)]
    fn half(self, at: Addr) -> u16 {
        read(at)
    }

    #[inline(always)]
    fn word(self, at: Addr) -> u32 {
        read(at)
    }
}

impl MemoryMut for Ram {
    #[inline(always)]
    fn set_byte(self, at: Addr, value: u8) {
        write(at, value);
    }
}

/// Two words returned in r3 and r4, as Swift returns a pair.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Pair(u64);

impl Pair {
    pub const NULL: Self = Self(0);

    #[inline(always)]
    pub fn new(first: Addr, second: u32) -> Self {
        Self(u64::from(first.0) << 32 | u64::from(second))
    }

    #[inline(always)]
    pub fn first(self) -> Addr {
        Addr((self.0 >> 32) as u32)
    }

    #[inline(always)]
    pub fn second(self) -> u32 {
        self.0 as u32
    }
}

/// A Swift `Bool` in a register, of which only the low bit is defined.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Bool(u32);

impl Bool {
    #[inline(always)]
    pub fn get(self) -> bool {
        self.0 & 1 != 0
    }
}

/// A tuple of one-word arguments.
pub trait Arguments {
    fn pass_to<R>(self, function: Addr) -> R;
}

macro_rules! arguments {
    ($(($($name:ident)*))*) => {$(
        impl<$($name),*> Arguments for ($($name,)*) {
            #[inline(always)]
            fn pass_to<R>(self, function: Addr) -> R {
                let ($($name,)*) = self;
                // SAFETY: the module's contract; `function` is a transition vector.
                let function = unsafe {
                    core::mem::transmute::<*mut (), extern "C" fn($($name),*) -> R>(raw(function))
                };
                function($($name),*)
            }
        }
    )*};
}
arguments!((A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E F) (A B C D E F H I));

/// Calls a compiled function.
#[inline(always)]
pub fn call<R>(function: Addr, arguments: impl Arguments) -> R {
    arguments.pass_to(function)
}

/// The transition vector of one of the runtime's functions.
macro_rules! function_address {
    ($function:expr) => {
        swift9_abi::Addr(($function as *const ()).expose_provenance() as u32)
    };
}
pub(crate) use function_address;
