//! Tasks, actors and executors: the half of Swift concurrency that is not written in Swift.
//!
//! There is one lock, [`scheduler::locked`]. It guards the queues, and every word of a task,
//! group or actor that two MP tasks could change. No Swift code runs while it is held, so
//! nothing is released or destroyed under it.
//!
//! An *MP task* is a thread of Multiprocessing Services, and a *task* is Swift's. A *job* is a
//! stretch of a task between two suspensions. The *pool* runs the jobs of no actor, and those
//! of the actors that have no executor of their own.

mod actor;
mod cancel;
mod clock;
mod continuation;
mod executor;
mod frames;
mod future;
mod group;
pub mod library;
mod locals;
pub mod order;
mod ring;
mod run;
mod scheduler;
mod task;
mod thread;
mod transfer;

use swift9_abi::Addr;
use swift9_abi::concurrency::{Slot, Word};
use swift9_abi::records::{Kind, Metadata};

use crate::guest::{Ram, address_of, write};
use crate::values::tables::{NATIVE_OBJECT, Table};

/// Loads and stores of a record's words.
trait Field<T> {
    fn get(self) -> T;
    fn set(self, value: T);
    /// Its value, in place of which it is left 0.
    fn take(self) -> T;
}

impl<T: Word> Field<T> for Slot<T> {
    #[inline(always)]
    fn get(self) -> T {
        self.read(Ram)
    }

    #[inline(always)]
    fn set(self, value: T) {
        write(self.address(), value.to_word());
    }

    #[inline(always)]
    fn take(self) -> T {
        let value = self.get();
        write(self.address(), 0u32);
        value
    }
}

/// The metadata of an object that has no type in Swift.
#[repr(C)]
struct ObjectMetadata {
    destroy: extern "C" fn(Addr),
    witnesses: &'static Table,
    kind: Kind,
}

impl ObjectMetadata {
    const fn new(kind: Kind, destroy: extern "C" fn(Addr)) -> Self {
        Self {
            destroy,
            witnesses: &NATIVE_OBJECT,
            kind,
        }
    }

    fn metadata(&'static self) -> Metadata {
        Metadata(address_of(self).word(2))
    }
}
