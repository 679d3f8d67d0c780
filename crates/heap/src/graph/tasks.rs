//! What a Swift task refers to beside its fields, and which tasks need no reference.
//!
//! A task holds itself until it finishes. That reference counts as the property of whatever
//! can wake it: an executor, the task that it awaits, its children, or its continuation.

use std::iter::successors;

use swift9_abi::concurrency::{State, Task};
use swift9_abi::records::{Kind as MetadataKind, Metadata};
use swift9_abi::{Addr, Memory, WORD};

use super::scan::Scanner;
use super::{Heap, Kind, NodeId, Strength};
use crate::types::Link;

impl Scanner<'_, '_> {
    pub(super) fn task(&mut self, task: Task) {
        let m = self.heap.snapshot;
        let next = |each: &Task| each.next().read(m).non_null();
        let last = task.waiters().read(m);
        let waiters = successors(last.non_null(), |each| next(each).filter(|&it| it != last));
        self.tasks("waiters", waiters);
        self.tasks("children", task.children(m));
        self.task_link("parent", task.parent().read(m));
        if task.state().read(m).is_finished() {
            // Its group's frame leads only to the last of those that have finished.
            return self.task_link(
                "next",
                next(&task).filter(|&it| it != task).unwrap_or(Task::NULL),
            );
        }

        self.found
            .guessed
            .get_or_insert_with(|| "its frames have no types".into());
        self.within(".frames", |this| _ = this.frames(task));
    }

    /// Gives none if it runs out of time.
    fn frames(&mut self, task: Task) -> Option<()> {
        let m = self.heap.snapshot;
        for (slab, top) in task.slabs(m) {
            self.has_time().then_some(())?;
            let words = |(start, end): (Addr, Addr)| (start.0..end.0).step_by(WORD as usize);
            for at in slab.frames(m, top).flat_map(words) {
                self.has_time().then_some(())?;
                let value = m.pointer(Addr(at));
                let is_own = value == task.0 || (slab.0..top).contains(&value);
                if !is_own && self.heap.containing(value).is_some() {
                    self.note(value, Link::of(Strength::Conservative));
                }
            }
        }
        Some(())
    }

    fn task_link(&mut self, name: &str, task: Task) {
        self.within(format_args!(".{name}"), |this| {
            this.note(task.0, Link::of(Strength::Unsafe));
        });
    }

    fn tasks(&mut self, name: &str, tasks: impl Iterator<Item = Task>) {
        for task in tasks {
            if !self.has_time() {
                return;
            }
            self.task_link(name, task);
        }
    }

    /// Sound tasks have no word of the heap read twice, so only corrupt lists run out of time.
    fn has_time(&mut self) -> bool {
        self.found.task_words += 1;
        let has_time = self.found.task_words <= self.heap.words;
        if !has_time {
            (self.found.problem).get_or_insert_with(|| "has a list with no end".into());
        }
        has_time
    }
}

impl Heap<'_> {
    fn task_state(&self, id: NodeId) -> Option<State> {
        matches!(self.node(id).kind, Kind::Object(_)).then_some(())?;
        let task = Task::at(self.snapshot, self.block(id).start)?;
        Some(task.state().read(self.snapshot))
    }

    /// What in the runtime holds `id`, if anything does.
    pub(crate) fn runtime_holder(&self, id: NodeId) -> Option<&'static str> {
        let (m, node) = (self.snapshot, self.node(id));
        match self.task_state(id) {
            Some(State::ASLEEP) => Some("its timer"),
            // What it awaited has finished, and is about to wake it.
            Some(State::AWAITS_TASK) => {
                let awaited = Task(Task(self.block(id).start).awaited().read(m));
                (awaited.state().read(m).is_finished()).then_some("its executor")
            }
            Some(state) => state.is_scheduled().then_some("its executor"),
            None => (matches!(node.kind, Kind::Object(_))
                && node.strong > node.explained
                && Metadata(m.pointer(self.block(id).start)).kind(m) == MetadataKind::TASK_LOCAL)
                .then_some("the MP task that bound it"),
        }
    }

    /// Whether `id` is a task that waits for its continuation.
    pub(crate) fn awaits_continuation(&self, id: NodeId) -> bool {
        self.task_state(id) == Some(State::AWAITS_CONTINUATION)
    }
}
