//! Awaiting the result of one task: `Task.value` and `async let`.

use swift9_abi::Addr;
use swift9_abi::concurrency::{Slot, State, Task};
use swift9_abi::records::Metadata;

use super::ring::Ring;
use super::scheduler::locked;
use super::task::{self, Closure, Private, Sequel, flags};
use super::thread::Thread;
use super::transfer::Transfer;
use super::{Field, cancel};
use crate::heap::strong::{swift_release, swift_retain};
use crate::values::Value;

/// Does what `sequel` says with the result of `finished`, and gives the error to throw.
pub fn conclude(sequel: Sequel, finished: Task, destination: Addr) -> Addr {
    if sequel == Sequel::END_LET {
        task::discard_value(finished);
        swift_release(finished.0);
        return Addr::NULL;
    }
    if sequel == Sequel::COPY_VALUE && finished.state().get() == State::RETURNED {
        (finished.result_type().get()).copy(destination, finished.result().get());
    }
    swift_retain(finished.error().get())
}

/// Suspends the running task, unless `awaited` has finished: then it gives the error to throw.
fn wait(
    awaited: Task,
    sequel: Sequel,
    destination: Addr,
    context: Addr,
    resume: Addr,
) -> Option<Addr> {
    let thread = Thread::of_job();
    let is_finished = locked(|_| {
        if awaited.state().get().is_finished() {
            return true;
        }
        let waiter = thread.suspend(State::AWAITS_TASK, sequel);
        waiter.context().set(context);
        waiter.resume().set(resume);
        waiter.awaited().set(awaited.0);
        waiter.destination().set(destination);
        Ring(awaited.waiters()).push(waiter);
        task::escalate(awaited, waiter.priority().get());
        false
    });
    is_finished.then(|| conclude(sequel, awaited, destination))
}

macro_rules! task_entry_points {
    ($($name:ident)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(result: Addr, context: Addr, task: Task, resume: Addr) -> Transfer {
            match wait(task, Sequel::COPY_VALUE, result, context, resume) {
                Some(error) => Transfer::to(resume, context, error),
                None => Transfer::STOP,
            }
        }
    )*};
}
task_entry_points!(swift_task_future_wait swift_task_future_wait_throwing);

/// The room that the compiler leaves for an `async let`, of which one word is used.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct AsyncLet(Addr);

impl AsyncLet {
    fn child(self) -> Slot<Task> {
        Slot::at(self.0)
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_asyncLet_begin(
    binding: AsyncLet,
    options: Addr,
    result_type: Metadata,
    pointer: Addr,
    context: Addr,
    buffer: Addr,
) {
    let (flags, closure) = (flags::CHILD | flags::ENQUEUE, Closure { pointer, context });
    let (child, _) = task::create(flags, options, result_type, closure, Some(buffer));
    binding.child().set(child);
}

macro_rules! let_entry_points {
    ($($name:ident)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(context: Addr, binding: AsyncLet, buffer: Addr, resume: Addr) -> Transfer {
            match wait(binding.child().get(), Sequel::READ_LET, buffer, context, resume) {
                Some(error) => Transfer::to(resume, context, error),
                None => Transfer::STOP,
            }
        }
    )*};
}
let_entry_points!(swift_asyncLet_get swift_asyncLet_get_throwing);

#[unsafe(no_mangle)]
extern "C" fn swift_asyncLet_finish(
    context: Addr,
    binding: AsyncLet,
    buffer: Addr,
    resume: Addr,
) -> Transfer {
    let child = binding.child().take();
    if !child.state().get().is_finished() {
        cancel::swift_task_cancel(child);
    }
    match wait(child, Sequel::END_LET, buffer, context, resume) {
        Some(error) => Transfer::to(resume, context, error),
        None => Transfer::STOP,
    }
}
