//! Continuations, and the lock that `AsyncStream` keeps its own under. A continuation is the
//! address of its task.

use swift9_abi::Addr;
use swift9_abi::concurrency::{AsyncContext, Slot, State, Task, Word};

use super::Field;
use super::executor::{self, Executor};
use super::scheduler::{Job, locked};
use super::task::{Private, Sequel};
use super::thread::Thread;
use super::transfer::Transfer;
use crate::fatal::{Text, report};
use crate::guest::{c_string, write};
use crate::sync::{publish_and_wake, wait_while};
use crate::toolbox::compare_and_swap;

const CAN_THROW: u32 = 1;

/// Whether a task has a continuation that is yet to be resumed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Promise(u32);

impl Promise {
    const NONE: Self = Self(0);
    const OPEN: Self = Self(1);
    /// A job of the scheduler's will resume it.
    const SCHEDULED: Self = Self(2);
}

impl Word for Promise {
    fn from_word(word: u32) -> Self {
        Self(word)
    }
    fn to_word(self) -> u32 {
        self.0
    }
}

/// Where compiled code looks for the error, in the context that it gave for a continuation.
fn error_slot(context: Addr) -> Slot<Addr> {
    Slot::at(context.word(4))
}

#[unsafe(no_mangle)]
extern "C" fn swift_continuation_init(context: Addr, flags: u32) -> Task {
    if flags & !CAN_THROW != 0 {
        fatal!("a continuation with the flags {flags:#x} is not implemented");
    }
    let activity = Thread::of_job().activity();
    let task = activity.task;
    error_slot(context).set(Addr::NULL);
    task.context().set(context);
    task.home().set(activity.executor.identity);
    task.home_table().set(activity.executor.table);
    task.promise().set(Promise::OPEN);
    task
}

#[unsafe(no_mangle)]
extern "C" fn swift_continuation_await(context: Addr) -> Transfer {
    let thread = Thread::of_job();
    let resume = AsyncContext(context).resume_caller().get();
    let is_resumed = locked(|_| {
        let state = match thread.task().promise().get() {
            Promise::NONE => return true,
            Promise::SCHEDULED => State::ASLEEP,
            _ => State::AWAITS_CONTINUATION,
        };
        thread.suspend(state, Sequel::RESUME).resume().set(resume);
        false
    });
    match is_resumed {
        true => Transfer::to(resume, context, Addr::NULL),
        false => Transfer::STOP,
    }
}

/// Lets a task go on from its continuation, with an error or with the value that it was given.
pub fn resume(task: Task, error: Addr) {
    let is_suspended = locked(|_| {
        if task.promise().take() == Promise::NONE {
            return None;
        }
        error_slot(task.context().get()).set(error);
        Some(task.state().get() != State::RUNNING)
    });
    match is_suspended {
        Some(true) => {
            let (identity, table) = (task.home().get(), task.home_table().get());
            executor::enqueue(task, Executor { identity, table });
        }
        // It may have finished and been freed by now.
        Some(false) => {}
        None => fatal!(
            "task {} has no continuation to resume; it may have already been resumed",
            task.id().get()
        ),
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_continuation_resume(task: Task) {
    resume(task, Addr::NULL);
}

#[unsafe(no_mangle)]
extern "C" fn swift_continuation_throwingResume(task: Task) {
    resume(task, Addr::NULL);
}

#[unsafe(no_mangle)]
extern "C" fn swift_continuation_throwingResumeWithError(task: Task, error: Addr) {
    resume(task, error);
}

/// The job has the priority of its task.
#[unsafe(no_mangle)]
extern "C" fn swift_task_createNullaryContinuationJob(_priority: u32, task: Task) -> Job {
    task.promise().set(Promise::SCHEDULED);
    Job::resuming(task)
}

/// A checked continuation was dropped without being resumed.
#[unsafe(no_mangle)]
extern "C" fn swift_continuation_logFailedCheck(message: Addr) {
    let length = c_string(message).trim_ascii_end().len();
    report(format_args!("{}", Text(message, length as u32)));
}

/// In words.
#[unsafe(no_mangle)]
extern "C" fn _swift_async_stream_lock_size() -> u32 {
    1
}

#[unsafe(no_mangle)]
extern "C" fn _swift_async_stream_lock_init(lock: Addr) {
    write(lock, 0u32);
}

#[unsafe(no_mangle)]
extern "C" fn _swift_async_stream_lock_lock(lock: Addr) {
    while !compare_and_swap(lock, 0, 1) {
        wait_while(lock, 1);
    }
}

#[unsafe(no_mangle)]
extern "C" fn _swift_async_stream_lock_unlock(lock: Addr) {
    publish_and_wake(lock, 0);
}
