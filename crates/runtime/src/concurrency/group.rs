//! Task groups.

use swift9_abi::Addr;
use swift9_abi::concurrency::{Group, Slot, State, Task};
use swift9_abi::records::Metadata;

use super::ring::Ring;
use super::scheduler::locked;
use super::task::{Private, Sequel};
use super::thread::Thread;
use super::transfer::Transfer;
use super::{Field, cancel};
use crate::fatal::Text;
use crate::guest::{Bool, Ram, barrier, write};
use crate::heap::strong::swift_release;
use crate::values::Value;

const DISCARD_RESULTS: u32 = 1 << 8;

/// The type of the children's values, which only the runtime reads.
fn value_type(group: Group) -> Slot<Metadata> {
    Slot::at(group.0.word(7))
}

fn is_cancelled(group: Group) -> bool {
    barrier();
    group.cancelled().get() || group.owner().get().cancelled().get()
}

/// Takes in a new child. The lock must be held.
pub fn admit(group: Group, child: Task, add_to_pending: bool) {
    child.cancelled().set(is_cancelled(group));
    (group.pending()).set(group.pending().get() + u32::from(add_to_pending));
}

/// A discarding group keeps the first error of any child, which cancels the others. This gives
/// the error that is left to the child.
pub fn sift_error(group: Group, error: Addr) -> Addr {
    if error.is_null() || group.0.is_null() || !group.discards().get() {
        return error;
    }
    let is_first = locked(|_| {
        let is_first = group.error().get().is_null();
        if is_first {
            group.error().set(error);
        }
        is_first
    });
    match is_first {
        true => swift_taskGroup_cancelAll(group),
        false => swift_release(error),
    }
    Addr::NULL
}

/// Notes that `child` has finished, and adds to `woken` a task that waited for that. Returns
/// whether the group takes over the child's reference to itself. The lock must be held.
pub fn receive(group: Group, child: Task, woken: Ring) -> bool {
    let keeps = !group.discards().get();
    match keeps {
        true => Ring(group.finished()).push(child),
        false => group.pending().set(group.pending().get() - 1),
    }
    if !must_wait(group)
        && let Some(waiter) = group.waiter().take().non_null()
    {
        woken.push(waiter);
    }
    keeps
}

fn must_wait(group: Group) -> bool {
    group.pending().get() != 0 && group.finished().get().0.is_null()
}

/// Writes the optional that a wait results in, and gives the error to throw.
pub fn conclude(sequel: Sequel, group: Group, destination: Addr) -> Addr {
    if sequel == Sequel::END_GROUP {
        // The result is a `Void?`, and nil.
        write(destination, 1u8);
        let error = group.error().take();
        if !body_threw(group).get() {
            return error;
        }
        swift_release(error);
        return Addr::NULL;
    }
    let child = locked(|_| {
        let child = Ring(group.finished()).pop()?;
        group.pending().set(group.pending().get() - 1);
        Some(child)
    });
    let ty = value_type(group).get();
    let Some(child) = child else {
        ty.set_wrapper_case(destination, 1, 1);
        return Addr::NULL;
    };
    if child.state().get() == State::RETURNED {
        child.state().set(State::ENDED);
        ty.take(destination, child.result().get());
        ty.set_wrapper_case(destination, 0, 1);
    }
    let error = child.error().take();
    swift_release(child.0);
    error
}

/// Whether the body of a discarding group threw. It throws that again, whatever a child threw.
fn body_threw(group: Group) -> Slot<bool> {
    Slot::at(group.0.word(8))
}

/// Suspends the running task, unless the result is there: then it gives the error to throw.
fn wait(
    group: Group,
    sequel: Sequel,
    destination: Addr,
    context: Addr,
    resume: Addr,
) -> Option<Addr> {
    let thread = Thread::of_job();
    let waits = locked(|_| {
        if !must_wait(group) {
            return false;
        }
        let waiter = thread.suspend(State::AWAITS_GROUP, sequel);
        waiter.context().set(context);
        waiter.resume().set(resume);
        waiter.awaited().set(group.0);
        waiter.destination().set(destination);
        group.waiter().set(waiter);
        true
    });
    (!waits).then(|| conclude(sequel, group, destination))
}

#[unsafe(no_mangle)]
extern "C" fn swift_taskGroup_wait_next_throwing(
    result: Addr,
    context: Addr,
    group: Group,
    resume: Addr,
) -> Transfer {
    match wait(group, Sequel::NEXT_CHILD, result, context, resume) {
        Some(error) => Transfer::to(resume, context, error),
        None => Transfer::STOP,
    }
}

/// Only a discarding group calls this.
#[unsafe(no_mangle)]
extern "C" fn swift_taskGroup_waitAll(
    result: Addr,
    context: Addr,
    group: Group,
    body_error: Addr,
    resume: Addr,
) -> Transfer {
    body_threw(group).set(!body_error.is_null());
    match wait(group, Sequel::END_GROUP, result, context, resume) {
        Some(error) => Transfer::to(resume, context, error),
        None => Transfer::STOP,
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_taskGroup_initialize(group: Group, ty: Metadata) {
    swift_taskGroup_initializeWithFlags(0, group, ty);
}

#[unsafe(no_mangle)]
extern "C" fn swift_taskGroup_initializeWithFlags(flags: u32, group: Group, ty: Metadata) {
    let owner = Thread::of_job().task();
    write(group.0, [0u32; 9]);
    group.owner().set(owner);
    group.discards().set(flags & DISCARD_RESULTS != 0);
    value_type(group).set(ty);
    owner.groups().set(owner.groups().get() + 1);
}

#[unsafe(no_mangle)]
extern "C" fn swift_taskGroup_destroy(group: Group) {
    if group.pending().get() != 0 {
        fatal!("a task group was destroyed before all of its children were awaited");
    }
    let owner = group.owner().get();
    owner.groups().set(owner.groups().get() - 1);
}

#[unsafe(no_mangle)]
extern "C" fn swift_taskGroup_addPending(group: Group, unconditionally: Bool) -> bool {
    locked(|_| {
        let is_open = !is_cancelled(group);
        let adds = is_open || unconditionally.get();
        (group.pending()).set(group.pending().get() + u32::from(adds));
        is_open
    })
}

#[unsafe(no_mangle)]
extern "C" fn swift_taskGroup_cancelAll(group: Group) {
    cancel::cancel(|tasks| {
        group.cancelled().set(true);
        let children = group.owner().get().children(Ram);
        tasks.extend(children.filter(|child| child.group().get() == group));
    });
}

#[unsafe(no_mangle)]
extern "C" fn swift_taskGroup_isCancelled(group: Group) -> bool {
    is_cancelled(group)
}

#[unsafe(no_mangle)]
extern "C" fn swift_taskGroup_isEmpty(group: Group) -> bool {
    group.pending().get() == 0
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_hasTaskGroupStatusRecord() -> bool {
    let task = Thread::current().task().non_null();
    task.is_some_and(|task| task.groups().get() != 0)
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_reportIllegalTaskLocalBindingWithinWithTaskGroup(
    file: Addr,
    file_length: u32,
    _is_ascii: Bool,
    line: u32,
) {
    let file = Text(file, file_length);
    fatal!("{file}:{line} binds a task-local value directly inside a task group")
}
