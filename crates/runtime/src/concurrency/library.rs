//! The concurrency library, which is linked into the program.
//!
//! `crates/toolchain/guest/concurrency.c` defines the record that it registers.

use swift9_abi::concurrency::LIBRARY_MAGIC;
use swift9_abi::records::Context;
use swift9_abi::{Addr, Memory};

use crate::guest::{Ram, Shared};

// The record's words.
const STANDARD: u32 = 2;
const CALLBACKS: u32 = 3;

static LIBRARY: Shared = Shared::new(0);

/// The library's functions that call an executor's methods.
#[derive(Clone, Copy)]
pub enum Callback {
    EnqueueOnSerialExecutor,
    EnqueueOnTaskExecutor,
    IsSameContext,
    CheckIsolated,
    TaskExecutorReference,
}

impl Callback {
    pub fn address(self) -> Addr {
        match Addr(LIBRARY.get()).non_null() {
            Some(library) => Ram.pointer(library.word(CALLBACKS + self as u32)),
            None => fatal!("the program used an executor, but has no concurrency library"),
        }
    }
}

/// The declaration that the mangling `Sc` and `letter` stands for.
pub fn declaration(letter: u8) -> Option<Context> {
    let table = Ram.pointer(Addr(LIBRARY.get()).non_null()?.word(STANDARD));
    let index = letter.is_ascii_alphabetic().then(|| letter - b'A')?;
    Context(Ram.pointer(table.word(index.into()))).non_null()
}

#[unsafe(no_mangle)]
extern "C" fn swift_addConcurrencyLibrary(library: Addr) {
    if Ram.word(library) != LIBRARY_MAGIC {
        fatal!("this program's concurrency library needs another version of SwiftRuntime");
    }
    LIBRARY.set(library.0);
}
