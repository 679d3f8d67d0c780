//! The main actor's queue, the pool and the timers, and the MP tasks that serve them.
//!
//! With one processor, an async `main` serves them all. The pool gets MP tasks of its own if
//! there are more processors, one for each, or if `main` is not async and so never would.

use alloc::collections::BinaryHeap;
use core::cmp::Reverse;

use swift9_abi::Addr;
use swift9_abi::concurrency::{State, Task};

use super::Field;
use super::clock::Instant;
use super::executor::Executor;
use super::order::{Choice, Ready};
use super::run::run;
use super::thread::{Host, Thread};
use crate::guest::Shared;
use crate::sync::SpinLock;
use crate::toolbox::{
    FOREVER, MPCreateSemaphore, MPCreateTask, MPProcessors, MPSignalSemaphore, MPWaitOnSemaphore,
};

const WORKER_STACK: u32 = 512 << 10;

/// What an executor is given to run: a task, or with the low bit set, the resuming of one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Job(Addr);

impl Job {
    pub fn of(task: Task) -> Self {
        Self(task.0)
    }

    pub fn resuming(task: Task) -> Self {
        Self(task.0 + 1)
    }

    pub fn only_resumes(self) -> bool {
        self.0.0 & 1 != 0
    }

    pub fn task(self) -> Task {
        Task(self.0.untagged(1))
    }

    /// Sets the state of the task, if the job is the task itself.
    pub fn mark(self, state: State) {
        if !self.only_resumes() {
            self.task().state().set(state);
        }
    }
}

/// MP tasks that have nothing to run.
struct Idle {
    semaphore: u32,
    /// Those that nobody has woken yet.
    count: u32,
}

impl Idle {
    const NONE: Self = Self {
        semaphore: 0,
        count: 0,
    };

    /// Counts the caller, and gives the semaphore that it is to wait on.
    fn join(&mut self) -> u32 {
        if self.semaphore == 0 && MPCreateSemaphore(u32::MAX, 0, &mut self.semaphore) != 0 {
            fatal!("could not make a semaphore for an executor");
        }
        self.count += 1;
        self.semaphore
    }

    #[inline]
    fn wake_one(&mut self) {
        if self.count != 0 {
            self.count -= 1;
            MPSignalSemaphore(self.semaphore);
        }
    }

    /// A wait has timed out. If the caller was woken too late, it takes the signal back.
    fn give_up(&mut self) {
        if MPWaitOnSemaphore(self.semaphore, 0) != 0 {
            self.count -= 1;
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pool {
    Unsettled,
    OnMain,
    OnWorkers,
}

pub struct Scheduler {
    ready: Ready,
    /// The second word keeps the jobs of one deadline in order.
    timers: BinaryHeap<Reverse<(Instant, u64, Job)>>,
    timers_made: u64,
    tasks_made: u32,
    pool: Pool,
    idle_main: Idle,
    idle_workers: Idle,
}

static SCHEDULER: SpinLock<Scheduler> = SpinLock::new(Scheduler {
    ready: Ready::new(),
    timers: BinaryHeap::new(),
    timers_made: 0,
    tasks_made: 0,
    pool: Pool::Unsettled,
    idle_main: Idle::NONE,
    idle_workers: Idle::NONE,
});

/// Whether any job is ready or on a timer.
static BUSY: Shared = Shared::new(0);

#[inline(always)]
pub fn locked<R>(body: impl FnOnce(&mut Scheduler) -> R) -> R {
    SCHEDULER.with(body)
}

/// Whether a job that joined a queue now would be the next to run.
#[inline(always)]
pub fn is_idle() -> bool {
    BUSY.get() == 0
}

impl Scheduler {
    pub fn new_task_id(&mut self) -> u32 {
        self.tasks_made = self.tasks_made.checked_add(1).unwrap_or(1);
        self.tasks_made
    }

    /// Decides who serves the pool, the first time that it matters.
    #[inline]
    pub fn settle(&mut self, main_is_async: bool) {
        if self.pool == Pool::Unsettled {
            self.pool = start_pool(main_is_async);
        }
    }

    pub fn add_to_main(&mut self, task: Task) {
        self.ready.add_to_main(task, false);
        BUSY.set(1);
        self.idle_main.wake_one();
    }

    /// Puts back a task that has not yet left the main actor.
    pub fn return_to_main(&mut self, task: Task) {
        self.ready.add_to_main(task, true);
        BUSY.set(1);
    }

    pub fn add_to_pool(&mut self, job: Job) {
        self.ready.add_to_pool(job);
        self.wake_pool();
    }

    pub fn add_timer(&mut self, deadline: Instant, job: Job) {
        self.timers_made += 1;
        self.timers.push(Reverse((deadline, self.timers_made, job)));
        self.wake_pool();
    }

    fn wake_pool(&mut self) {
        BUSY.set(1);
        self.settle(false);
        self.idle(self.pool == Pool::OnMain).wake_one();
    }

    fn idle(&mut self, is_main: bool) -> &mut Idle {
        match is_main {
            true => &mut self.idle_main,
            false => &mut self.idle_workers,
        }
    }

    /// Moves to the pool the jobs whose time has come, and gives the timeout until the next.
    fn fire_timers(&mut self) -> i32 {
        let now = Instant::now();
        while let Some(&Reverse((deadline, _, job))) = self.timers.peek() {
            if deadline > now {
                return now.timeout_until(deadline);
            }
            self.timers.pop();
            job.mark(State::READY);
            self.ready.add_to_pool(job);
        }
        FOREVER
    }

    /// A job for the caller, or else the semaphore and timeout with which it is to wait.
    fn next(&mut self, is_main: bool, of_pool: bool) -> Result<Choice, (u32, i32)> {
        let timeout = match of_pool && !self.timers.is_empty() {
            true => self.fire_timers(),
            false => FOREVER,
        };
        let Some(choice) = self.ready.take(is_main, of_pool) else {
            return Err((self.idle(is_main).join(), timeout));
        };
        BUSY.set((!self.ready.is_empty() || !self.timers.is_empty()).into());
        // The job may take long, so another worker must see to what is left.
        if !is_main && (self.ready.has_pool_jobs() || !self.timers.is_empty()) {
            self.idle_workers.wake_one();
        }
        Ok(choice)
    }
}

#[cold]
fn start_pool(main_is_async: bool) -> Pool {
    let processors = MPProcessors();
    if main_is_async && processors == 1 {
        return Pool::OnMain;
    }
    for _ in 0..processors {
        let (none, mut id) = (Addr::NULL, 0);
        let error = MPCreateTask(worker, none, WORKER_STACK, 0, none, none, 0, &mut id);
        if error != 0 {
            fatal!("could not start an MP task for the pool: error {error}");
        }
    }
    Pool::OnWorkers
}

extern "C" fn worker(_: Addr) -> i32 {
    serve(false, Host::Pool)
}

fn serve(is_main: bool, host: Host) -> ! {
    let thread = Thread::current();
    loop {
        match locked(|scheduler| scheduler.next(is_main, host != Host::Main)) {
            Ok(Choice::Main(task)) => {
                run(thread, Job::of(task), Executor::main(), Addr::NULL, host)
            }
            Ok(Choice::Pool(job)) => run(thread, job, Executor::POOL, Addr::NULL, host),
            Err((semaphore, timeout)) => {
                if MPWaitOnSemaphore(semaphore, timeout) != 0 {
                    locked(|scheduler| scheduler.idle(is_main).give_up());
                }
            }
        }
    }
}

/// The program ends when its main task calls `exit`.
#[unsafe(no_mangle)]
extern "C" fn swift_task_asyncMainDrainQueue() -> ! {
    let pool = locked(|scheduler| {
        scheduler.settle(true);
        scheduler.pool
    });
    match pool {
        Pool::OnMain => serve(true, Host::MainAndPool),
        _ => serve(true, Host::Main),
    }
}

/// One turn of a run loop on the main MP task: runs a job of the main actor, or else waits for
/// one, for `timeout`, or until `stop` is set and [`swift9_wakeMainActor`] is called.
/// Inside a job, which no other may interrupt, it does nothing and returns false.
#[unsafe(no_mangle)]
extern "C" fn swift9_serveMainActor(timeout: i32, stop: &Shared) -> bool {
    let thread = Thread::current();
    if thread.activity().host != Host::None {
        return false;
    }
    let next = locked(|scheduler| (stop.get() == 0).then(|| scheduler.next(true, false)));
    match next {
        Some(Ok(Choice::Main(task))) => {
            let job = Job::of(task);
            run(thread, job, Executor::main(), Addr::NULL, Host::Main);
        }
        Some(Err((semaphore, _))) if MPWaitOnSemaphore(semaphore, timeout) != 0 => {
            locked(|scheduler| scheduler.idle_main.give_up());
        }
        _ => {}
    }
    true
}

#[unsafe(no_mangle)]
extern "C" fn swift9_wakeMainActor() {
    locked(|scheduler| scheduler.idle_main.wake_one());
}
