//! The server's own copy of the program, which never runs.

use std::ops::Deref;
use std::thread::{self, ThreadId};

use swift9_emulator::Emulator;

/// An emulator that is only read. It shares its observers with the thread that made it, so no
/// other thread drops it.
pub struct Loaded {
    /// Until it is dropped.
    emulator: Option<Emulator>,
    home: ThreadId,
}

impl Loaded {
    pub fn new(emulator: Emulator) -> Self {
        Self {
            emulator: Some(emulator),
            home: thread::current().id(),
        }
    }
}

impl Deref for Loaded {
    type Target = Emulator;

    fn deref(&self) -> &Emulator {
        self.emulator.as_ref().expect("it has not been dropped")
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        if thread::current().id() != self.home {
            std::mem::forget(self.emulator.take());
        }
    }
}
