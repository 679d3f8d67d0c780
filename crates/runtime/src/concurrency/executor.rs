//! Executors: giving them tasks, preferring one, and asking which is current.

use swift9_abi::concurrency::{State, Task};
use swift9_abi::{Addr, Memory, WORD};

use super::actor::Actor;
use super::library::Callback;
use super::scheduler::{Job, locked};
use super::task::Private;
use super::thread::{Host, Thread};
use super::{Field, frames};
use crate::fatal::Text;
use crate::guest::{Bool, Pair, Ram, address_of, call, read, write};
use crate::toolbox::MPTaskIsPreemptive;

/// The flag in `table` of an executor that decides for itself which others are the same.
const COMPLEX_EQUALITY: u32 = 1;
const TABLE_FLAGS: u32 = 3;

/// Only its address matters.
static MAIN: u32 = 0;

/// A reference to an executor, as Swift passes it. It does not keep the executor alive.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Executor {
    pub identity: Addr,
    /// Its conformance, unless it is one of the runtime's.
    pub table: Addr,
}

#[derive(Clone, Copy)]
pub enum Sort {
    Pool,
    Main,
    Actor(Actor),
    Custom,
}

impl Executor {
    /// No actor; or as a task executor, no preference.
    pub const POOL: Self = Self {
        identity: Addr::NULL,
        table: Addr::NULL,
    };

    #[inline(always)]
    pub fn main() -> Self {
        Self::of_runtime(address_of(&MAIN))
    }

    /// A default actor, or with null the pool.
    #[inline(always)]
    pub fn of_runtime(identity: Addr) -> Self {
        let table = Addr::NULL;
        Self { identity, table }
    }

    #[inline(always)]
    pub fn sort(self) -> Sort {
        match self.identity {
            Addr::NULL => Sort::Pool,
            _ if !self.table.is_null() => Sort::Custom,
            main if main == address_of(&MAIN) => Sort::Main,
            actor => Sort::Actor(Actor(actor)),
        }
    }

    /// The object, its type and its conformance: how a generic function takes it.
    fn opened(self) -> (Addr, Addr, Addr) {
        let table = self.table.untagged(TABLE_FLAGS);
        (self.identity, Ram.pointer(self.identity), table)
    }

    fn give(self, how: Callback, task: Task) {
        let (object, ty, table) = self.opened();
        call::<()>(how.address(), (task, object, ty, table));
    }

    fn pair(self) -> Pair {
        Pair::new(self.identity, self.table.0)
    }
}

/// Has a suspended task go on in `executor`.
pub fn enqueue(task: Task, executor: Executor) {
    match executor.sort() {
        Sort::Pool => dispatch(task),
        Sort::Actor(actor) => actor.enqueue(task),
        Sort::Main => {
            task.state().set(State::READY);
            locked(|scheduler| scheduler.add_to_main(task));
        }
        Sort::Custom => {
            task.state().set(State::READY);
            executor.give(Callback::EnqueueOnSerialExecutor, task);
        }
    }
}

/// Gives a suspended task to the executor that it prefers, or else to the pool.
pub fn dispatch(task: Task) {
    task.state().set(State::READY);
    match preference(task) {
        it if it.identity.is_null() => locked(|scheduler| scheduler.add_to_pool(Job::of(task))),
        preferred => preferred.give(Callback::EnqueueOnTaskExecutor, task),
    }
}

pub fn preference(task: Task) -> Executor {
    Executor {
        identity: task.preferred().get(),
        table: task.preferred_table().get(),
    }
}

pub fn set_preference(task: Task, executor: Executor) {
    task.preferred().set(executor.identity);
    task.preferred_table().set(executor.table);
}

/// What an `any TaskExecutor` says is its executor.
pub fn as_task_executor(object: Executor) -> Executor {
    if object.identity.is_null() {
        return Executor::POOL;
    }
    let pair: Pair = call(Callback::TaskExecutorReference.address(), object.opened());
    Executor {
        identity: pair.first(),
        table: Addr(pair.second()),
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_pushTaskExecutorPreference(identity: Addr, table: Addr) -> Addr {
    let task = Thread::of_job().task();
    let outer = frames::allocate(task, 4 * WORD);
    // The first two words of a frame are left to contexts.
    write(outer.word(2), preference(task));
    set_preference(task, Executor { identity, table });
    outer
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_popTaskExecutorPreference(outer: Addr) {
    let task = Thread::of_job().task();
    set_preference(task, read(outer.word(2)));
    frames::free(task, outer);
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_getPreferredTaskExecutor() -> Pair {
    let task = Thread::current().task().non_null();
    task.map_or(Executor::POOL, preference).pair()
}

/// Outside any job, the main MP task counts as the main actor.
fn current() -> Executor {
    let activity = Thread::current().activity();
    match activity.host {
        Host::None if MPTaskIsPreemptive(0) == 0 => Executor::main(),
        _ => activity.executor,
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_getCurrentExecutor() -> Pair {
    current().pair()
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_getMainExecutor() -> Pair {
    Executor::main().pair()
}

/// The last resort is a custom executor's `checkIsolated`, which returns only if the answer is yes.
#[unsafe(no_mangle)]
pub extern "C" fn swift_task_isCurrentExecutor(identity: Addr, table: Addr) -> bool {
    let (expected, current) = (Executor { identity, table }, current());
    if identity == current.identity {
        return true;
    }
    if !matches!(expected.sort(), Sort::Custom) {
        return false;
    }
    let (object, ty, conformance) = expected.opened();
    let is_same = table.0 & COMPLEX_EQUALITY != 0 && current.table == table && {
        let arguments = (current.identity, object, ty, conformance);
        call::<Bool>(Callback::IsSameContext.address(), arguments).get()
    };
    if !is_same {
        call::<()>(Callback::CheckIsolated.address(), expected.opened());
    }
    true
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_isOnExecutor(object: Addr, _type: Addr, table: Addr) -> bool {
    swift_task_isCurrentExecutor(object, table)
}

#[unsafe(no_mangle)]
extern "C" fn swift_executor_isComplexEquality(_identity: Addr, table: Addr) -> bool {
    table.0 & COMPLEX_EQUALITY != 0
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_reportUnexpectedExecutor(
    file: Addr,
    file_length: u32,
    _is_ascii: Bool,
    line: u32,
    identity: Addr,
) {
    let actor = match identity == Executor::main().identity {
        true => "the main actor",
        false => "its actor",
    };
    let file = Text(file, file_length);
    fatal!("data race detected: the function at {file}:{line} was not called on {actor}")
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_enqueueGlobal(job: Job) {
    job.mark(State::READY);
    locked(|scheduler| scheduler.add_to_pool(job));
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_enqueueMainExecutor(task: Task) {
    enqueue(task, Executor::main());
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_getJobTaskId(job: Job) -> u64 {
    job.task().id().get().into()
}

#[unsafe(no_mangle)]
extern "C" fn swift_concurrency_jobPriority(job: Job) -> u32 {
    job.task().priority().get()
}
