//! The async functions that await one another in each Swift task.

use std::iter::successors;

use rustc_hash::{FxHashMap, FxHashSet};
use swift9_abi::concurrency::{AsyncContext, State, Task};
use swift9_abi::{Addr, Memory as _};
use swift9_machine::{Address, Memory};
use swift9_toolbox::{Owner, TaskId};

use super::{Backtrace, Symbols};
use crate::observe::GuestMemory;

/// The most Swift tasks that one diagnosis shows.
const MAX_SHOWN: usize = 64;
/// The most frames that are read in one task.
const MAX_FRAMES: usize = 1 << 20;

/// A Swift task that has not finished, and is not running.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SuspendedTask {
    /// Its number, from 1 in order of creation.
    pub id: u32,
    /// What it is waiting for.
    pub waiting_for: String,
    /// The code in which it will go on.
    pub resume: Address,
    /// The context that this will be given.
    pub context: Address,
}

/// The Swift tasks that have not finished.
pub(crate) struct SwiftTasks<'a> {
    memory: GuestMemory<'a>,
    symbols: Symbols<'a>,
    /// Oldest first.
    all: Vec<Task>,
}

impl<'a> SwiftTasks<'a> {
    /// The runtime keeps no list of tasks, but each is a block of the heap.
    pub fn find(symbols: Symbols<'a>, memory: &'a Memory, state: &swift9_toolbox::State) -> Self {
        let m = GuestMemory(memory);
        let blocks = symbols.fragments.use_swift().then(|| state.heap.blocks());
        let mut all: Vec<_> = (blocks.into_iter().flatten())
            .filter(|&(block, owner)| owner == Owner::MemoryManager && block.len >= Task::SIZE)
            .filter_map(|(block, _)| Task::at(m, Addr(block.start.0)))
            .filter(|task| !task.state().read(m).is_finished() && task.id().read(m) != 0)
            .collect();
        all.sort_by_key(|task| task.id().read(m));
        Self {
            memory: m,
            symbols,
            all,
        }
    }

    fn is_running(&self, task: Task) -> bool {
        task.state().read(self.memory) == State::RUNNING
    }

    fn running_in(&self, runner: TaskId) -> impl Iterator<Item = Task> {
        let all = self.all.iter().rev().copied();
        all.filter(move |&it| self.is_running(it) && it.runner().read(self.memory) == runner.0)
    }

    /// What awaits the code that `runner` is running, within the Swift task.
    pub fn awaiting(&self, runner: TaskId) -> Vec<Backtrace> {
        let running = self.running_in(runner).take(MAX_SHOWN);
        let chains = running.map(|task| self.backtrace(task));
        chains.filter(|chain| !chain.frames.is_empty()).collect()
    }

    /// The tasks that wait for those, directly or through others, and their parents.
    pub fn depending_on(&self, runner: TaskId) -> Vec<Backtrace> {
        let m = self.memory;
        let mut chain: Vec<_> = self.running_in(runner).take(MAX_SHOWN).collect();
        let (running, mut seen) = (chain.len(), FxHashSet::from_iter(chain.iter().copied()));
        let mut index = 0;
        while let Some(&task) = chain.get(index).filter(|_| index < MAX_SHOWN) {
            let depends = |other: &Task| {
                *other == task.parent().read(m)
                    || other.state().read(m) == State::AWAITS_TASK
                        && other.awaited().read(m) == task.0
            };
            let dependants = self.all.iter().copied().filter(depends);
            chain.extend(dependants.filter(|&other| seen.insert(other)));
            index += 1;
        }
        let others = chain.into_iter().take(MAX_SHOWN).skip(running);
        others.map(|task| self.backtrace(task)).collect()
    }

    /// The first of the tasks that are not running, and how many of those there are.
    pub fn suspended(&self) -> (Vec<Backtrace>, usize) {
        let tasks = (self.all.iter().copied()).filter(|&task| !self.is_running(task));
        let shown = tasks.clone().take(MAX_SHOWN);
        (
            shown.map(|task| self.backtrace(task)).collect(),
            tasks.count(),
        )
    }

    /// All of the tasks that are not running, oldest first.
    pub fn waiting(&self) -> impl Iterator<Item = SuspendedTask> {
        let m = self.memory;
        self.all.iter().filter_map(move |&task| {
            Some(SuspendedTask {
                id: task.id().read(m),
                waiting_for: self.describe_wait(task)?,
                resume: Address(m.word(task.resume().read(m))),
                context: Address(task.context().read(m).0),
            })
        })
    }

    fn backtrace(&self, task: Task) -> Backtrace {
        let m = self.memory;
        let own = (!self.is_running(task)).then(|| task.resume().read(m));
        let functions = own.into_iter().chain(self.callers(task));
        let code = functions.map(|vector| Address(m.word(vector)));
        let mut frames = self.symbols.name_frames(code);
        // The outermost function returns to the runtime.
        frames.retain(|frame| frame.fragment.as_deref() != Some(swift9_roms::LIBRARY_NAME));
        Backtrace {
            event: Some(Backtrace::SWIFT_TASK),
            task: TaskId(task.id().read(m)),
            waiting_for: self.describe_wait(task),
            frames,
        }
    }

    /// Where each async function of `task` returns to, innermost first.
    fn callers(&self, task: Task) -> impl Iterator<Item = Addr> {
        let m = self.memory;
        let slabs = task.slabs(m).take(MAX_FRAMES);
        let frames = slabs.flat_map(|(slab, top)| slab.frames(m, top));
        let frames: Vec<_> = frames.take(MAX_FRAMES).map(|(start, _)| start).collect();
        let age: FxHashMap<_, _> = frames.iter().copied().zip(0..).collect();
        // Other frames hold values, and seldom ones that look so much like a context.
        let is_context = |frame: Addr| {
            let (context, own_age) = (AsyncContext(frame), age[&frame]);
            let code = Address(m.word(context.resume_caller().read(m)));
            let follows_caller = match age.get(&context.caller().read(m)) {
                Some(&caller) => caller > own_age,
                None => own_age + 1 == frames.len(),
            };
            follows_caller && super::is_code(m.0, code)
        };
        let innermost = frames.iter().copied().find(|&frame| is_context(frame));
        let contexts = successors(innermost, |&frame| {
            let caller = AsyncContext(frame).caller().read(m);
            (age.contains_key(&caller) && is_context(caller)).then_some(caller)
        });
        let callers = contexts.map(|frame| AsyncContext(frame).resume_caller().read(m));
        callers.collect::<Vec<_>>().into_iter()
    }

    fn describe_wait(&self, task: Task) -> Option<String> {
        let m = self.memory;
        let awaited = task.awaited().read(m);
        Some(match task.state().read(m) {
            State::RUNNING => return None,
            State::ASLEEP => "a timer".into(),
            State::AWAITS_ACTOR => format!("the actor at {awaited:?}, which another task is in"),
            State::AWAITS_TASK => format!("Swift task {}", Task(awaited).id().read(m)),
            State::AWAITS_GROUP => "a child in its group".into(),
            State::AWAITS_CONTINUATION => "a continuation to be resumed".into(),
            _ => "its executor to run it".into(),
        })
    }
}
