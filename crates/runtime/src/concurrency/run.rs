//! Running a job, and hopping from one executor to another within it.

use swift9_abi::Addr;
use swift9_abi::concurrency::{Group, State, Task};

use super::executor::{self, Executor, Sort};
use super::scheduler::{self, Job, locked};
use super::task::{Private, Sequel};
use super::thread::{Activity, Host, Thread};
use super::transfer::{Transfer, run_async};
use super::{Field, continuation, future, group, order};
use crate::guest::function_address;
use crate::heap::strong::swift_retain;

/// Runs `job` until its task is suspended or finishes.
pub fn run(thread: &Thread, job: Job, executor: Executor, task_executor: Addr, host: Host) {
    let task = job.task();
    if job.only_resumes() {
        return continuation::resume(task, Addr::NULL);
    }
    thread.note_job();
    let outer = thread.activity();
    let actor = task.actor().take().non_null();
    let inner = Activity {
        task,
        executor: actor.map_or(executor, Executor::of_runtime),
        task_executor,
        host,
        // A program's own executor would see a pause as a job too many.
        patience: match task_executor {
            Addr::NULL => order::patience(),
            _ => u32::MAX,
        },
        outer_access: thread.accesses.newest(),
    };
    thread.change(|activity| *activity = inner);
    thread.accesses.put_back(task.accesses().take());
    task.runner().set(thread.id);
    task.state().set(State::RUNNING);

    go_on(task);

    let last = thread.activity().executor;
    thread.change(|activity| *activity = outer);
    // An actor that the caller named is the caller's to leave.
    if let Sort::Actor(actor) = last.sort()
        && last.identity != executor.identity
    {
        actor.leave();
    }
}

#[inline(always)]
fn go_on(task: Task) {
    const NONE: Addr = Addr::NULL;
    let (context, resume) = (task.context().get(), task.resume().get());
    // Neither is left behind, for the inspector to take for a reference.
    let (awaited, destination) = (task.awaited().take(), task.destination().take());
    let error = match task.sequel().get() {
        Sequel::RESUME => NONE,
        Sequel::START if task.result_type().get().0.is_null() => {
            return run_async(context, destination, NONE, NONE, resume);
        }
        Sequel::START => return run_async(task.result().get(), context, destination, NONE, resume),
        Sequel::HOP => {
            let hop = function_address!(swift_task_switch);
            return run_async(context, resume, awaited, destination, hop);
        }
        sequel @ (Sequel::NEXT_CHILD | Sequel::END_GROUP) => {
            group::conclude(sequel, Group(awaited), destination)
        }
        sequel => future::conclude(sequel, Task(awaited), destination),
    };
    run_async(context, error, NONE, NONE, resume);
}

#[unsafe(no_mangle)]
extern "C" fn swift_task_switch(
    context: Addr,
    resume: Addr,
    identity: Addr,
    table: Addr,
) -> Transfer {
    let thread = Thread::of_job();
    let now = thread.activity();
    if identity == now.executor.identity {
        // A task that stays in an actor must not let another in.
        if !identity.is_null() {
            return Transfer::to(resume, context, Addr::NULL);
        }
        if now.patience != 0 && now.task.preferred().get() == now.task_executor {
            thread.change(|activity| activity.patience -= 1);
            return Transfer::to(resume, context, Addr::NULL);
        }
    }
    now.task.context().set(context);
    now.task.resume().set(resume);
    match hop(thread, Executor { identity, table }) {
        true => Transfer::to(resume, context, Addr::NULL),
        false => Transfer::STOP,
    }
}

/// Moves the running task to `target`. Returns false if it had to be suspended.
#[inline(never)]
fn hop(thread: &Thread, target: Executor) -> bool {
    let now = thread.activity();
    let (from, to) = (now.executor.sort(), target.sort());
    if now.patience == 0 && now.host != Host::Serial && !matches!(from, Sort::Custom) {
        pause(thread, from, target);
        return false;
    }
    let may_stay = match (from, to) {
        (Sort::Custom, _) | (_, Sort::Custom) => false,
        _ if matches!(now.host, Host::Serial | Host::Main) => false,
        (_, Sort::Main) => now.host == Host::MainAndPool && scheduler::is_idle(),
        _ if now.task.preferred().get() != now.task_executor => false,
        (Sort::Main, _) => scheduler::is_idle(),
        _ => true,
    };
    let stays = may_stay
        && match to {
            Sort::Actor(actor) => locked(|_| actor.try_enter()),
            _ => true,
        };
    if !stays {
        // The task joins the new queue before it leaves the old actor, so that what one
        // actor sends to another arrives in order.
        executor::enqueue(thread.suspend(State::READY, Sequel::RESUME), target);
        return false;
    }
    thread.change(|activity| {
        activity.executor = target;
        activity.patience -= 1;
    });
    if let Sort::Actor(actor) = from {
        actor.leave();
    }
    true
}

/// Lets other jobs run before the hop, as if its thread were slow. The task keeps its place
/// in the actor that it is leaving.
#[cold]
fn pause(thread: &Thread, from: Sort, target: Executor) {
    let task = thread.suspend(State::READY, Sequel::HOP);
    task.awaited().set(target.identity);
    task.destination().set(target.table);
    thread.change(|activity| activity.executor = Executor::POOL);
    match from {
        Sort::Main => locked(|scheduler| scheduler.return_to_main(task)),
        Sort::Actor(actor) => actor.run(task),
        Sort::Pool | Sort::Custom => executor::dispatch(task),
    }
}

/// Async `main` begins with this, and a custom executor runs each of its jobs with it.
#[unsafe(no_mangle)]
extern "C" fn swift_job_run(job: Job, identity: Addr, table: Addr) {
    let executor = Executor { identity, table };
    let thread = Thread::current();
    let host = match executor.sort() {
        Sort::Main if thread.activity().host == Host::None => {
            locked(|scheduler| scheduler.settle(true));
            Host::Main
        }
        Sort::Pool => Host::Pool,
        _ => Host::Serial,
    };
    run(thread, job, executor, Addr::NULL, host);
}

#[unsafe(no_mangle)]
extern "C" fn swift_job_run_on_task_executor(job: Job, identity: Addr) {
    run(Thread::current(), job, Executor::POOL, identity, Host::Pool);
}

#[unsafe(no_mangle)]
extern "C" fn swift_job_run_on_serial_and_task_executor(
    job: Job,
    identity: Addr,
    table: Addr,
    task_executor: Addr,
) {
    let executor = Executor { identity, table };
    let host = if identity.is_null() {
        Host::Pool
    } else {
        Host::Serial
    };
    run(Thread::current(), job, executor, task_executor, host);
}

/// Runs a new task at once, up to its first suspension.
#[unsafe(no_mangle)]
extern "C" fn swift_task_startOnMainActor(task: Task) {
    let main = Executor::main();
    if !executor::swift_task_isCurrentExecutor(main.identity, main.table) {
        fatal!("startOnMainActor was not called on the main actor");
    }
    let job = Job::of(Task(swift_retain(task.0)));
    run(Thread::current(), job, main, Addr::NULL, Host::Serial);
}
