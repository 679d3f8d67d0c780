//! What each MP task is running.

use alloc::boxed::Box;
use core::cell::Cell;

use swift9_abi::Addr;
use swift9_abi::concurrency::{Binding, Slot, State, Task};

use super::Field;
use super::executor::Executor;
use super::task::{Private, Sequel};
use crate::exclusivity::Accesses;
use crate::guest::{Shared, address_of, read};
use crate::toolbox::{MPCurrentTaskID, compare_and_swap};

/// Who began a job, which says where else it may go on without being queued.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Host {
    /// There is no job.
    None,
    /// A serial executor, which runs only its own jobs.
    Serial,
    /// The main MP task, while the pool has others or has not begun.
    Main,
    /// The pool or a task executor, which run those of any default actor too.
    Pool,
    /// The main MP task, while it is the pool as well.
    MainAndPool,
}

/// The job that an MP task runs. One that is begun inside another puts this back when it ends.
#[derive(Clone, Copy)]
pub struct Activity {
    /// Null once the task has been suspended.
    pub task: Task,
    /// If this is a default actor, no other task is let in until the job leaves it.
    pub executor: Executor,
    /// The task executor that began the job, if one did.
    pub task_executor: Addr,
    pub host: Host,
    /// How many more hops it makes before it lets other jobs run.
    pub patience: u32,
    /// The newest access to a variable that is not the task's.
    pub outer_access: Addr,
}

/// Only its own MP task uses one of these, but for the first two fields, which never change.
pub struct Thread {
    pub id: u32,
    older: Option<&'static Thread>,
    pub accesses: Accesses,
    activity: Cell<Activity>,
    /// The task-local values that are bound outside any task.
    bindings: Cell<Binding>,
}

static NEWEST: Shared = Shared::new(0);
/// The only thread that has run a job: 0 before one has, and [`SEVERAL`] once another does.
static SOLE_RUNNER: Shared = Shared::new(0);
const SEVERAL: u32 = 1;

impl Thread {
    /// The caller's.
    #[inline(never)]
    pub fn current() -> &'static Self {
        let id = MPCurrentTaskID();
        let newest = read::<Option<&Self>>(NEWEST.address());
        let mut all = core::iter::successors(newest, |thread| thread.older);
        all.find(|thread| thread.id == id)
            .unwrap_or_else(|| Self::add(id))
    }

    /// The same for a caller that is in a job, which seldom needs to ask the system.
    #[inline(always)]
    pub fn of_job() -> &'static Self {
        match SOLE_RUNNER.get() {
            0 | SEVERAL => Self::current(),
            sole => read(address_of(&sole)),
        }
    }

    #[cold]
    fn add(id: u32) -> &'static Self {
        let thread = Box::leak(Box::new(Self {
            id,
            older: None,
            accesses: Accesses::own(),
            activity: Cell::new(Activity {
                task: Task::NULL,
                executor: Executor::POOL,
                task_executor: Addr::NULL,
                host: Host::None,
                patience: 0,
                outer_access: Addr::NULL,
            }),
            bindings: Cell::new(Binding::NULL),
        }));
        loop {
            let newest = NEWEST.get();
            thread.older = read(address_of(&newest));
            if compare_and_swap(NEWEST.address(), newest, address_of(thread).0) {
                return thread;
            }
        }
    }

    /// Must precede each job.
    #[inline]
    pub fn note_job(&self) {
        let (own, sole) = (address_of(self).0, SOLE_RUNNER.get());
        if sole != own && sole != SEVERAL && !compare_and_swap(SOLE_RUNNER.address(), 0, own) {
            SOLE_RUNNER.set(SEVERAL);
        }
    }

    #[inline(always)]
    pub fn activity(&self) -> Activity {
        self.activity.get()
    }

    #[inline(always)]
    pub fn change(&self, change: impl FnOnce(&mut Activity)) {
        let mut activity = self.activity.get();
        change(&mut activity);
        self.activity.set(activity);
    }

    /// The running task, or null.
    #[inline(always)]
    pub fn task(&self) -> Task {
        self.activity().task
    }

    /// The innermost task-local value of the running code.
    pub fn bindings(&self) -> Slot<Binding> {
        let own = || Slot::at(Addr(self.bindings.as_ptr().expose_provenance() as u32));
        self.task().non_null().map_or_else(own, Task::bindings)
    }

    /// Lets go of the running task, which is to go on with `sequel`. Another MP task may run it
    /// as soon as it can find it.
    pub fn suspend(&self, state: State, sequel: Sequel) -> Task {
        let Activity {
            task, outer_access, ..
        } = self.activity();
        task.accesses().set(self.accesses.take_above(outer_access));
        task.sequel().set(sequel);
        task.state().set(state);
        self.change(|activity| activity.task = Task::NULL);
        task
    }
}
