//! Cancellation, and its handlers.

use alloc::vec::Vec;

use swift9_abi::concurrency::Task;
use swift9_abi::{Addr, Memory, WORD};

use super::scheduler::locked;
use super::task::Private;
use super::thread::Thread;
use super::{Field, frames};
use crate::guest::{Ram, call, observe, read, write};
use crate::heap::strong::{swift_release, swift_retain};
use crate::sync::{publish_and_wake, wait_while};
use crate::toolbox::MPCurrentTaskID;

// A handler's words, in a frame of its task.
const OUTER: u32 = 0;
const FUNCTION: u32 = 2;
const CONTEXT: u32 = 3;

/// Cancels the tasks that `choose` lists, newest first, and all that descend from them.
/// It is called with the lock held.
pub fn cancel(choose: impl FnOnce(&mut Vec<Task>)) {
    let mut with_handlers = Vec::new();
    locked(|_| {
        let mut pending = Vec::new();
        choose(&mut pending);
        pending.reverse();
        while let Some(task) = pending.pop() {
            if task.cancelled().get() {
                continue;
            }
            task.cancelled().set(true);
            if !task.handlers().get().is_null() {
                with_handlers.push(Task(swift_retain(task.0)));
            }
            let first_child = pending.len();
            pending.extend(task.children(Ram));
            pending[first_child..].reverse();
        }
    });
    // Children come before their parent, and the oldest of them first.
    for task in with_handlers.into_iter().rev() {
        run_handlers(task);
        swift_release(task.0);
    }
}

fn run_handlers(task: Task) {
    let claim = || {
        let handler = task.handlers().get().non_null()?;
        task.handlers().set(Ram.pointer(handler.word(OUTER)));
        task.running_handler().set(handler);
        task.canceller().set(MPCurrentTaskID());
        Some(read::<[Addr; 2]>(handler.word(FUNCTION)))
    };
    while let Some([function, context]) = locked(|_| claim()) {
        call::<()>(function, (context,));
        publish_and_wake(task.running_handler().address(), 0);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_task_cancel(task: Task) {
    cancel(|tasks| tasks.push(task));
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_isCancelled(task: Task) -> bool {
    observe(task.cancelled().address()) != 0
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_addCancellationHandler(function: Addr, context: Addr) -> Addr {
    let task = Thread::of_job().task();
    let handler = frames::allocate(task, (CONTEXT + 1) * WORD);
    write(handler.word(FUNCTION), [function, context]);
    let is_late = locked(|_| {
        let is_late = task.cancelled().get();
        if !is_late {
            write(handler.word(OUTER), task.handlers().get());
            task.handlers().set(handler);
        }
        is_late
    });
    if is_late {
        call::<()>(function, (context,));
    }
    handler
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_removeCancellationHandler(handler: Addr) {
    let thread = Thread::of_job();
    let task = thread.task();
    let (is_due, runs_elsewhere) = locked(|_| {
        let is_listed = task.handlers().get() == handler;
        if is_listed {
            task.handlers().set(Ram.pointer(handler.word(OUTER)));
        }
        let is_running = task.running_handler().get() == handler;
        let runs_elsewhere = is_running && task.canceller().get() != thread.id;
        (is_listed && task.cancelled().get(), runs_elsewhere)
    });
    // An inner handler has woken the task before the canceller got to this one.
    if is_due {
        let [function, context]: [Addr; 2] = read(handler.word(FUNCTION));
        call::<()>(function, (context,));
    }
    // What the handler captured lives only as long as the caller's frame.
    if runs_elsewhere {
        wait_while(task.running_handler().address(), handler.0);
    }
    frames::free(task, handler);
}
