//! The start and end of a task.

use alloc::vec;

use swift9_abi::concurrency::{AsyncContext, Group, Slab, Slot, State, Task, Word};
use swift9_abi::records::{Kind, Metadata};
use swift9_abi::{Addr, Memory, WORD};

use super::continuation::Promise;
use super::executor::{self, Executor};
use super::order::Priority;
use super::ring::Ring;
use super::scheduler::locked;
use super::thread::Thread;
use super::transfer::Transfer;
use super::{Field, ObjectMetadata, frames, group, locals};
use crate::guest::{Pair, Ram, function_address, read, write};
use crate::heap::object::{swift_allocObject, swift_deallocObject};
use crate::heap::strong::{swift_release, swift_retain};
use crate::values::Value;

/// What the compiler asks of a new task, beside the priority in the low byte.
pub mod flags {
    pub const CHILD: u32 = 1 << 8;
    /// It is not detached, and so takes the priority and the task locals of its creator.
    pub const INHERIT: u32 = 1 << 10;
    pub const ENQUEUE: u32 = 1 << 12;
    pub const ADD_TO_PENDING: u32 = 1 << 13;
    pub const NO_RESULT: u32 = 1 << 14;
}

/// What happens when a task next runs, before or in place of its `resume` function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sequel(u32);

impl Sequel {
    /// `resume` is the closure, and `destination` the closure's context.
    pub const START: Self = Self(0);
    pub const RESUME: Self = Self(1);
    /// It has yet to hop to the executor in `awaited` and `destination`.
    pub const HOP: Self = Self(2);
    /// The value of the task `awaited` is copied to `destination`.
    pub const COPY_VALUE: Self = Self(3);
    /// That of an `async let` is in place already.
    pub const READ_LET: Self = Self(4);
    /// An `async let` goes out of scope.
    pub const END_LET: Self = Self(5);
    /// The value of a child in the group `awaited` is moved to `destination`.
    pub const NEXT_CHILD: Self = Self(6);
    /// The discarding group `awaited` is empty.
    pub const END_GROUP: Self = Self(7);
}

impl Word for Sequel {
    fn from_word(word: u32) -> Self {
        Self(word)
    }
    fn to_word(self) -> u32 {
        self.0
    }
}

macro_rules! private_words {
    ($($(#[$doc:meta])* $index:literal $name:ident: $ty:ty,)*) => {
        /// The words of a task that only the runtime reads.
        pub trait Private {
            $($(#[$doc])* fn $name(self) -> Slot<$ty>;)*
        }

        impl Private for Task {$(
            #[inline(always)]
            fn $name(self) -> Slot<$ty> {
                const { assert!((Task::SHARED_WORDS + $index) * WORD < Task::SIZE) };
                Slot::at(self.0.word(Task::SHARED_WORDS + $index))
            }
        )*}
    };
}

private_words! {
    0 sequel: Sequel,
    1 destination: Addr,
    2 spare_slab: Slab,
    3 newer_sibling: Task,
    /// The accesses to variables that it had begun when it was suspended.
    4 accesses: Addr,
    5 promise: Promise,
    /// Its innermost cancellation handler that has not been run.
    6 handlers: Addr,
    /// The handler that is being run, and the MP task that runs it.
    7 running_handler: Addr,
    8 canceller: u32,
    /// The task executor that it prefers, and its witness table.
    9 preferred: Addr,
    10 preferred_table: Addr,
    /// How many groups it has open.
    11 groups: u32,
    /// The executor on which it goes on when its continuation is resumed.
    12 home: Addr,
    13 home_table: Addr,
}

static METADATA: ObjectMetadata = ObjectMetadata::new(Kind::TASK, destroy);

extern "C" fn destroy(object: Addr) {
    let task = Task(object);
    discard_value(task);
    swift_release(task.error().get());
    swift_deallocObject(object);
}

/// Destroys the value of a finished task, if it has one.
pub fn discard_value(task: Task) {
    if task.state().get() == State::RETURNED {
        task.state().set(State::ENDED);
        task.result_type().get().destroy(task.result().get());
    }
}

/// What the compiler's list of option records says.
struct Options {
    executor: Executor,
    group: Group,
    preference: Option<Executor>,
    owned_executor: Addr,
}

impl Options {
    fn read(mut record: Addr) -> Self {
        const SERIAL_EXECUTOR: u32 = 0;
        const GROUP: u32 = 1;
        const TASK_EXECUTOR: u32 = 5;
        const OWNED_TASK_EXECUTOR: u32 = 6;

        let mut options = Self {
            executor: Executor::POOL,
            group: Group::NULL,
            preference: None,
            owned_executor: Addr::NULL,
        };
        while !record.is_null() {
            let payload = record.word(2);
            match Ram.word(record) & 0xFF {
                SERIAL_EXECUTOR => options.executor = read(payload),
                GROUP => options.group = read(payload),
                TASK_EXECUTOR => options.preference = Some(read(payload)),
                OWNED_TASK_EXECUTOR => {
                    let object: Executor = read(payload);
                    options.preference = Some(executor::as_task_executor(object));
                    options.owned_executor = object.identity;
                }
                kind => fatal!("task option {kind} is not implemented"),
            }
            record = Ram.pointer(record.word(1));
        }
        options
    }
}

/// An async closure: the record that leads to its function, and its context.
#[derive(Clone, Copy)]
pub struct Closure {
    pub pointer: Addr,
    pub context: Addr,
}

/// Makes a task, and returns it with its first context. With a `buffer` for its value, it is
/// an `async let`, whose closure lies in its parent's frame.
pub fn create(
    flags: u32,
    options: Addr,
    result_type: Metadata,
    closure: Closure,
    buffer: Option<Addr>,
) -> (Task, Addr) {
    let options = Options::read(options);
    let thread = Thread::current();
    let result_type = result_type
        .non_null()
        .filter(|_| flags & flags::NO_RESULT == 0);
    let task = allocate(result_type, buffer);
    if buffer.is_none() {
        task.closure().set(closure.context);
    }
    task.destination().set(closure.context);
    task.resume().set(Ram.relative(closure.pointer));
    let context = frames::allocate_in_new_slab(task, Ram.word(closure.pointer + WORD));
    AsyncContext(context).caller().set(Addr::NULL);
    (AsyncContext(context).resume_caller()).set(function_address!(finish));
    task.context().set(context);

    let creator = thread.task().non_null();
    let parent = match options.group.non_null() {
        Some(group) => Some(group.owner().get()),
        None => creator.filter(|_| flags & flags::CHILD != 0),
    };
    let (base, current) = match (flags & 0xFF, parent, creator) {
        (0, Some(parent), _) => (parent.base_priority().get(), parent.priority().get()),
        (0, None, creator) if flags & flags::INHERIT != 0 => {
            let inherited = creator.map_or_else(Priority::outside_tasks, |creator| {
                Priority(creator.base_priority().get())
            });
            (inherited.or_default().0, inherited.or_default().0)
        }
        (0, ..) => (Priority::DEFAULT.0, Priority::DEFAULT.0),
        (asked, ..) => (asked, asked),
    };
    task.base_priority().set(base);
    task.priority().set(current);

    let innermost = thread.bindings().get();
    if parent.is_some() {
        task.bindings().set(locals::share(innermost));
    } else if flags & flags::INHERIT != 0 {
        task.bindings().set(locals::copy_visible(innermost));
    }
    if let Some(preference) = options.preference.or(parent.map(executor::preference)) {
        executor::set_preference(task, preference);
    }
    task.owned_executor().set(options.owned_executor);
    task.group().set(options.group);

    locked(|scheduler| {
        task.id().set(scheduler.new_task_id());
        parent.inspect(|&parent| adopt(parent, task));
        if let Some(group) = options.group.non_null() {
            group::admit(group, task, flags & flags::ADD_TO_PENDING != 0);
        }
    });
    // Otherwise the caller gives up its own reference when it runs the task as a job.
    if flags & flags::ENQUEUE != 0 {
        swift_retain(task.0);
        executor::enqueue(task, options.executor);
    }
    (task, context)
}

fn allocate(result_type: Option<Metadata>, buffer: Option<Addr>) -> Task {
    let (offset, size, align_mask) = match result_type.filter(|_| buffer.is_none()) {
        Some(ty) => {
            let layout = ty.layout(Ram);
            let offset = layout.offset_after(Task::SIZE);
            (offset, offset + layout.size, layout.align_mask())
        }
        None => (Task::SIZE, Task::SIZE, 0),
    };
    let task = Task(swift_allocObject(
        METADATA.metadata(),
        size,
        align_mask | (WORD - 1),
    ));
    for word in 2..Task::SIZE / WORD {
        write(task.0.word(word), 0u32);
        // Or the stores become a call of `memset`, which takes four times as long.
        crate::guest::barrier();
    }
    task.result_type()
        .set(result_type.unwrap_or(Metadata::NULL));
    task.result().set(buffer.unwrap_or(task.0 + offset));
    task
}

fn adopt(parent: Task, child: Task) {
    child.parent().set(parent);
    child.cancelled().set(parent.cancelled().get());
    if let Some(older) = parent.newest_child().get().non_null() {
        child.older_sibling().set(older);
        older.newer_sibling().set(child);
    }
    parent.newest_child().set(child);
}

fn disown(child: Task) {
    let Some(parent) = child.parent().take().non_null() else {
        return;
    };
    let (older, newer) = (child.older_sibling().take(), child.newer_sibling().take());
    older.non_null().inspect(|it| it.newer_sibling().set(newer));
    let link = (newer.non_null()).map_or(parent.newest_child(), Task::older_sibling);
    link.set(older);
}

/// The function that a task's closure returns to.
extern "C" fn finish(_context: Addr, error: Addr) -> Transfer {
    let thread = Thread::of_job();
    let task = thread.task();
    // A `deinit` that these cause still runs in the task, and before any that awaits it.
    swift_release(task.closure().take());
    swift_release(task.bindings().take().0);
    let error = group::sift_error(task.group().get(), error);
    task.error().set(error);
    frames::free_all(task);
    thread.suspend(State::RUNNING, Sequel::RESUME);
    let executor = task.owned_executor().take();
    executor::set_preference(task, Executor::POOL);

    let has_value = error.is_null() && task.result_type().get().non_null().is_some();
    let mut waiters = Task::NULL;
    let waiters = Ring(Slot::at(crate::guest::address_of_mut(&mut waiters)));
    let is_kept = locked(|_| {
        (task.state()).set(if has_value {
            State::RETURNED
        } else {
            State::ENDED
        });
        disown(task);
        waiters.0.set(task.waiters().take());
        let group = task.group().take().non_null();
        group.is_some_and(|group| group::receive(group, task, waiters))
    });
    if !is_kept {
        swift_release(task.0);
    }
    swift_release(executor);
    while let Some(waiter) = waiters.pop() {
        executor::enqueue(waiter, Executor::POOL);
    }
    Transfer::STOP
}

/// Raises to `priority` a task, its children and what it awaits. The lock must be held.
pub fn escalate(task: Task, priority: u32) {
    if task.priority().get() >= priority {
        return;
    }
    let mut pending = vec![task];
    while let Some(task) = pending.pop() {
        if task.priority().get() < priority {
            task.priority().set(priority);
            pending.extend(task.children(Ram));
            if task.state().get() == State::AWAITS_TASK {
                pending.push(Task(task.awaited().get()));
            }
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_create(
    flags: u32,
    options: Addr,
    result_type: Metadata,
    pointer: Addr,
    context: Addr,
) -> Pair {
    let closure = Closure { pointer, context };
    let (task, context) = create(flags, options, result_type, closure, None);
    Pair::new(task.0, context.0)
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_getCurrent() -> Task {
    Thread::current().task()
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_currentPriority(task: Task) -> u32 {
    task.priority().get()
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_basePriority(task: Task) -> u32 {
    task.base_priority().get()
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_getCurrentThreadPriority() -> u32 {
    Priority::outside_tasks().0
}
