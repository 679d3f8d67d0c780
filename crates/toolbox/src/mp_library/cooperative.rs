//! Code that runs in the main task's place: remote calls, and the Time Manager's routines.
//!
//! It runs on a stack of its own task, which *borrows* the cooperative environment. The main task
//! cannot run until that is given back, and there is one borrower at a time.

use std::collections::VecDeque;

use swift9_machine::Address;

use super::kernel::{Awaited, Deadline};
use super::{Kernel, Task, TaskId, tasks};
use crate::callback::Reentry;
use crate::errors::noErr;
use crate::library::{Export, functions};
use crate::{Clock, Env, Halt, TransitionVector};

pub const EXPORTS: &[Export] = functions![async: MPRemoteCall];

/// The microseconds that a remote call waits for the main task to yield, unless the run is strict.
const PATIENCE: u64 = 1000;
/// The contexts from this one on are at interrupt time.
const kMPInterruptRemoteContext: u8 = 2;

/// What kind of code is running, which decides what it may call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Cooperative,
    Interrupt,
    Preemptive,
}

#[derive(Default)]
pub struct Loan {
    borrower: Option<TaskId>,
    /// Whether the main task would run if it could.
    main_is_ready: bool,
    /// The tasks whose remote calls are waiting, in order of arrival.
    callers: VecDeque<TaskId>,
    /// Those that will not wait for the main task, but found another borrower.
    overdue: VecDeque<TaskId>,
}

impl Loan {
    pub(super) fn stop_waiting(&mut self, task: TaskId) {
        self.callers.retain(|&other| other != task);
        self.overdue.retain(|&other| other != task);
    }

    /// Whether a task that has been woken must wait for the loan to end.
    pub(super) fn holds_back(&mut self, task: TaskId) -> bool {
        let held = task == TaskId::MAIN && self.borrower.is_some();
        self.main_is_ready |= held;
        held
    }
}

impl Kernel {
    pub(crate) fn level(&self) -> Level {
        let current = self.current();
        match self.loan.borrower {
            _ if current == TaskId::MAIN => Level::Cooperative,
            // The exit routines run in whichever task called `exit`.
            _ if !self.tasks().contains_key(&TaskId::MAIN) => Level::Cooperative,
            Some(task) if task == current && self.tasks()[&task].is_interrupt => Level::Interrupt,
            Some(task) if task == current => Level::Cooperative,
            _ => Level::Preemptive,
        }
    }

    fn lend_to(&mut self, task: TaskId) {
        self.loan.borrower = Some(task);
        self.loan.main_is_ready |= self.ready.contains(&TaskId::MAIN);
        self.ready.retain(|&other| other != TaskId::MAIN);
        self.wake(task, noErr);
    }

    /// The main task has yielded or is waiting, so the first remote call may run.
    pub(super) fn lend_main(&mut self) {
        if self.loan.borrower.is_none()
            && let Some(&task) = self.loan.callers.front()
        {
            self.lend_to(task);
        }
    }

    /// `task` will wait no longer for the main task to yield.
    pub(super) fn interrupt_main(&mut self, task: TaskId) {
        if self.loan.borrower.is_none() {
            return self.lend_to(task);
        }
        self.end_wait(task);
        self.loan.overdue.push_back(task);
        self.wait(task, Awaited::MainTask, None);
    }

    pub(super) fn end_loan(&mut self, task: TaskId) {
        self.loan.main_is_ready &= task != TaskId::MAIN;
        if self.loan.borrower.take_if(|it| *it == task).is_none() {
            return;
        }
        if let Some(&next) = self.loan.overdue.front() {
            self.lend_to(next);
        } else if std::mem::take(&mut self.loan.main_is_ready) {
            self.ready.push(TaskId::MAIN);
            self.changed = true;
        } else {
            self.lend_main();
        }
    }
}

/// A deadline of which the guest knows nothing, so that its clock need not show it.
fn soon(now: u64, microseconds: u64) -> Deadline {
    Deadline {
        cycles: now.saturating_add(microseconds * Clock::CYCLES_PER_MICROSECOND),
        microseconds: 0,
    }
}

/// Has `routine`, if there is one, called with `parameter` at interrupt time when `deadline` comes.
pub fn interrupt_at(
    env: &mut Env,
    deadline: Deadline,
    routine: Option<TransitionVector>,
    parameter: Address,
) -> Option<TaskId> {
    let mut task = Task::new(tasks::new_stack(env, 0)?);
    let kernel = &mut env.state.kernel;
    let nothing = TransitionVector {
        code: kernel.task_return,
        toc: Address::NULL,
    };
    (task.start, task.is_interrupt) = (Some((routine.unwrap_or(nothing), parameter)), true);
    let id = kernel.add_task(task);
    kernel.wait(id, Awaited::MainTask, Some(deadline));
    Some(id)
}

async fn MPRemoteCall(
    guest: Reentry,
    routine: Address,
    parameter: Address,
    context: u8,
) -> Result<Address, Halt> {
    if guest.with(|env| env.state.kernel.level()) != Level::Preemptive {
        return guest.call(routine, parameter).await;
    }
    let at_interrupt_time = context >= kMPInterruptRemoteContext;
    guest.with(|env| {
        let deadline = match at_interrupt_time {
            true => Some(soon(env.now(), 0)),
            false => (!env.state.strict).then(|| soon(env.now(), PATIENCE)),
        };
        let kernel = &mut env.state.kernel;
        let caller = kernel.current();
        kernel.current_task().is_interrupt = at_interrupt_time;
        if kernel.loan.borrower.is_none() && !kernel.ready.contains(&TaskId::MAIN) {
            return kernel.lend_to(caller);
        }
        kernel.loan.callers.push_back(caller);
        kernel.wait(caller, Awaited::MainTask, deadline);
    });
    guest.pause().await;
    let result = guest.call(routine, parameter).await;
    guest.with(|env| {
        let kernel = &mut env.state.kernel;
        kernel.current_task().is_interrupt = false;
        kernel.end_loan(kernel.current());
    });
    result
}
