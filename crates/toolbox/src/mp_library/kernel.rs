//! Tasks, the objects that they wait for, and their timeouts. Which ready task
//! runs is for the emulator to choose.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;
use std::num::NonZeroU8;

use swift9_machine::{Address, Ptr, Region};

use super::ObjectId;
use super::cooperative::Loan;
use crate::TransitionVector;
use crate::abi::Word;
use crate::errors::{OSErr, kMPDeletedErr, kMPInvalidIDErr, kMPTimeoutErr, noErr};

const MAX_OBJECTS: usize = 1 << 18;

/// An `MPTaskID`. Tasks are numbered from 1 in order of creation.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub struct TaskId(pub u32);

impl TaskId {
    /// The task that runs the application's main routine.
    pub const MAIN: Self = Self(1);
}

impl fmt::Display for TaskId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Word for TaskId {
    fn from_word(word: u32) -> Self {
        Self(word)
    }
    fn to_word(&self) -> u32 {
        self.0
    }
}

/// The three words of a queue's message.
pub(super) type Message = [u32; 3];

/// A thread of execution.
#[derive(Default)]
pub struct Task {
    /// Its stack, below which is a guard.
    pub stack: Region,
    /// Its entry routine and that routine's parameter, until it first runs.
    pub start: Option<(TransitionVector, Address)>,
    /// The result of the call in which it waited, until it runs again.
    pub wait_result: Option<OSErr>,
    pub(super) wait: Option<Wait>,
    /// Whether it stands for an interrupt handler.
    pub(super) is_interrupt: bool,
    /// Where the message that it waits for is to go.
    pub(super) message_to: Option<[Ptr<u32>; 3]>,
    /// The queue that hears of its end, and the first two words of that message.
    pub(super) notify: (ObjectId, u32, u32),
    pub(super) storage: BTreeMap<u32, Address>,
}

impl Task {
    pub(super) fn new(stack: Region) -> Self {
        Self {
            stack,
            ..Self::default()
        }
    }
}

/// What a task waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Awaited {
    Object(ObjectId),
    /// Only its deadline.
    Time,
    /// [The main task's place](super::cooperative), which it takes by force at its deadline.
    MainTask,
}

/// When a wait ends, by each of the [clock's](crate::Clock) two times.
#[derive(Clone, Copy)]
pub(crate) struct Deadline {
    pub cycles: u64,
    pub microseconds: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Wait {
    pub awaited: Awaited,
    pub deadline: Option<Deadline>,
}

pub(super) enum Kind {
    Queue(VecDeque<Message>),
    Semaphore {
        value: u32,
        maximum: u32,
    },
    /// The owner, and how many times it has entered.
    CriticalRegion(Option<(TaskId, u64)>),
}

struct Object {
    kind: Kind,
    /// Served in order of arrival.
    waiters: VecDeque<TaskId>,
}

/// The state of Multiprocessing Services.
pub struct Kernel {
    current: TaskId,
    tasks: BTreeMap<TaskId, Task>,
    pub(super) ready: Vec<TaskId>,
    deadlines: BTreeSet<(u64, TaskId)>,
    objects: BTreeMap<ObjectId, Object>,
    last_task: TaskId,
    last_object: ObjectId,
    pub(super) changed: bool,
    /// The latest time that a timeout has promised the guest's clock to show.
    due: u64,
    pub(super) loan: Loan,
    /// Where an entry routine returns to.
    pub(crate) task_return: Address,
    /// For a block of `MPAllocateAligned` that is padded, and in a strict run for any, the heap's block.
    pub(crate) blocks: BTreeMap<Address, Address>,
    /// Whether the current task has offered the processor to the others.
    yielded: bool,
    pub(super) spare_stacks: Vec<Region>,
    pub(super) storage_indices: BTreeSet<u32>,
    pub(super) queued_messages: usize,
    pub(super) processors: NonZeroU8,
}

impl Kernel {
    /// The words that the program has left with the system: the parameters and storage of
    /// tasks, and messages that are on their way.
    pub fn held_words(&self) -> impl Iterator<Item = u32> {
        let of_tasks = self.tasks.values().flat_map(|task| {
            let parameter = task.start.map(|(_, parameter)| parameter);
            let pointers = task.storage.values().copied().chain(parameter);
            pointers
                .map(|at| at.0)
                .chain([task.notify.1, task.notify.2])
        });
        let queues = self
            .objects
            .values()
            .filter_map(|object| match &object.kind {
                Kind::Queue(messages) => Some(messages),
                _ => None,
            });
        of_tasks.chain(queues.flatten().flatten().copied())
    }

    pub(crate) fn new(main_stack: Region) -> Self {
        Self {
            current: TaskId::MAIN,
            tasks: BTreeMap::from([(TaskId::MAIN, Task::new(main_stack))]),
            ready: vec![TaskId::MAIN],
            deadlines: BTreeSet::new(),
            objects: BTreeMap::new(),
            last_task: TaskId::MAIN,
            last_object: 0,
            changed: false,
            due: 0,
            loan: Loan::default(),
            task_return: Address::NULL,
            blocks: BTreeMap::new(),
            yielded: false,
            spare_stacks: Vec::new(),
            storage_indices: BTreeSet::new(),
            queued_messages: 0,
            processors: NonZeroU8::MIN,
        }
    }

    /// Sets what `MPProcessors` answers. Tasks still take turns on one processor.
    pub fn set_processors(&mut self, count: NonZeroU8) {
        self.processors = count;
    }

    /// The task whose registers are in the processor. It may have ended.
    pub fn current(&self) -> TaskId {
        self.current
    }

    /// Records a task switch.
    pub fn set_current(&mut self, task: TaskId) {
        self.current = task;
    }

    /// The tasks that have not ended.
    pub fn tasks(&self) -> &BTreeMap<TaskId, Task> {
        &self.tasks
    }

    /// A task that has not ended.
    pub fn task_mut(&mut self, task: TaskId) -> Option<&mut Task> {
        self.tasks.get_mut(&task)
    }

    /// The tasks that can run, the current one among them if it can.
    pub fn ready(&self) -> &[TaskId] {
        &self.ready
    }

    /// Whether the current task has called `MPYield` since this was last asked.
    pub fn take_yield(&mut self) -> bool {
        std::mem::take(&mut self.yielded)
    }

    /// The time, in cycles, of the next timeout.
    pub fn next_deadline(&self) -> Option<u64> {
        self.deadlines.first().map(|&(deadline, _)| deadline)
    }

    /// Wakes each task whose timeout is not after `now`.
    pub fn expire(&mut self, now: u64) {
        while let Some(&(deadline, task)) = self.deadlines.first()
            && deadline <= now
        {
            let wait = self.tasks[&task].wait.expect("it has a deadline");
            self.due = (self.due).max(wait.deadline.map_or(0, |it| it.microseconds));
            match wait.awaited {
                Awaited::Object(_) => self.wake(task, kMPTimeoutErr),
                Awaited::Time => self.wake(task, noErr),
                Awaited::MainTask => self.interrupt_main(task),
            }
        }
        self.changed = false;
    }

    /// The microseconds that the guest's clock must show, now that those timeouts have passed.
    pub fn time_reached(&self) -> u64 {
        self.due
    }

    /// What `task` waits for, in words.
    pub fn describe_wait(&self, task: TaskId) -> Option<String> {
        let task = self.tasks.get(&task)?;
        let id = match task.wait?.awaited {
            Awaited::Object(id) => id,
            Awaited::MainTask if !task.is_interrupt => {
                return Some("the main task to yield or wait".into());
            }
            _ => return Some("a time".into()),
        };
        Some(match self.objects.get(&id)?.kind {
            Kind::Queue(_) => format!("queue {id}"),
            Kind::Semaphore { .. } => format!("semaphore {id}"),
            Kind::CriticalRegion(owner) => {
                let (owner, _) = owner?;
                let ended = !self.tasks.contains_key(&owner);
                let verb = if ended { "ended inside" } else { "holds" };
                format!("critical region {id}, which task {owner} {verb}")
            }
        })
    }

    /// Ends every task but the current one, as when the application quits.
    pub fn end_other_tasks(&mut self) {
        for task in Vec::from_iter(self.tasks.keys().copied()) {
            if task != self.current {
                self.remove_task(task);
            }
        }
    }

    /// Whether the scheduler has something new to see.
    #[inline]
    pub(crate) fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    pub(super) fn offer_processor(&mut self) {
        if self.current == TaskId::MAIN {
            self.lend_main();
        }
        self.yielded = self.ready.len() > 1;
        self.changed |= self.yielded;
    }

    pub(crate) fn current_stack(&self) -> Region {
        (self.tasks.get(&self.current)).map_or_else(Region::default, |task| task.stack)
    }

    pub(super) fn current_task(&mut self) -> &mut Task {
        let task = self.tasks.get_mut(&self.current);
        task.expect("a task that has ended makes no call")
    }

    pub(super) fn add_task(&mut self, task: Task) -> TaskId {
        self.last_task.0 += 1;
        self.tasks.insert(self.last_task, task);
        self.ready.push(self.last_task);
        self.changed = true;
        self.last_task
    }

    pub(crate) fn remove_task(&mut self, id: TaskId) -> Option<Task> {
        self.end_wait(id);
        let task = self.tasks.remove(&id)?;
        self.ready.retain(|&other| other != id);
        self.spare_stacks.push(task.stack);
        self.end_loan(id);
        self.changed = true;
        Some(task)
    }

    pub(super) fn clear_storage(&mut self, index: u32) {
        for task in self.tasks.values_mut() {
            task.storage.remove(&index);
        }
    }

    /// IDs are not reused, so a stale one is always refused.
    pub(super) fn add_object(&mut self, kind: Kind) -> Option<ObjectId> {
        if self.objects.len() == MAX_OBJECTS {
            return None;
        }
        self.last_object = self.last_object.checked_add(1)?;
        let waiters = VecDeque::new();
        self.objects
            .insert(self.last_object, Object { kind, waiters });
        Some(self.last_object)
    }

    pub(super) fn object(&mut self, id: ObjectId) -> Option<&mut Kind> {
        self.objects.get_mut(&id).map(|object| &mut object.kind)
    }

    /// Deletes the object if it `is_expected`, and wakes those who wait for it.
    pub(super) fn delete_object(&mut self, id: ObjectId, is_expected: fn(&Kind) -> bool) -> OSErr {
        if !self.object(id).is_some_and(|kind| is_expected(kind)) {
            return kMPInvalidIDErr;
        }
        while self.wake_first(id, kMPDeletedErr).is_some() {}
        if let Some(Kind::Queue(messages)) = self.objects.remove(&id).map(|object| object.kind) {
            self.queued_messages -= messages.len();
        }
        noErr
    }

    /// Makes a task that can run wait. What wakes it replaces the result of its call.
    pub(crate) fn wait(&mut self, id: TaskId, awaited: Awaited, deadline: Option<Deadline>) {
        if let Awaited::Object(object) = awaited
            && let Some(object) = self.objects.get_mut(&object)
        {
            object.waiters.push_back(id);
        }
        self.deadlines
            .extend(deadline.map(|time| (time.cycles, id)));
        if let Some(task) = self.tasks.get_mut(&id) {
            task.wait = Some(Wait { awaited, deadline });
        }
        self.ready.retain(|&task| task != id);
        self.changed = true;
        if id == TaskId::MAIN {
            self.lend_main();
        }
    }

    /// Wakes the task that has waited longest for `object`.
    pub(super) fn wake_first(&mut self, object: ObjectId, result: OSErr) -> Option<TaskId> {
        let task = *self.objects.get(&object)?.waiters.front()?;
        self.wake(task, result);
        Some(task)
    }

    pub(super) fn wake(&mut self, id: TaskId, result: OSErr) {
        if let Some(task) = self.end_wait(id) {
            // One that has not begun has its parameter where the result would go.
            task.wait_result = task.start.is_none().then_some(result);
            if !self.loan.holds_back(id) {
                self.ready.push(id);
            }
            self.changed = true;
        }
    }

    pub(super) fn end_wait(&mut self, id: TaskId) -> Option<&mut Task> {
        let task = self.tasks.get_mut(&id)?;
        let wait = task.wait.take()?;
        if let Some(deadline) = wait.deadline {
            self.deadlines.remove(&(deadline.cycles, id));
        }
        if let Awaited::Object(object) = wait.awaited {
            let waiters = &mut self.objects.get_mut(&object)?.waiters;
            waiters.remove(waiters.iter().position(|&waiter| waiter == id)?);
        } else {
            self.loan.stop_waiting(id);
        }
        Some(task)
    }
}
