//! Queues of tasks that take one word: the last task, whose `next` is the first.

use swift9_abi::concurrency::{Slot, Task};

use super::Field;

#[derive(Clone, Copy)]
pub struct Ring(pub Slot<Task>);

impl Ring {
    pub fn push(self, task: Task) {
        match self.0.get().non_null() {
            Some(last) => {
                task.next().set(last.next().get());
                last.next().set(task);
            }
            None => task.next().set(task),
        }
        self.0.set(task);
    }

    pub fn pop(self) -> Option<Task> {
        let last = self.0.get().non_null()?;
        let first = last.next().get();
        last.next().set(first.next().take());
        if first == last {
            first.next().set(Task::NULL);
            self.0.set(Task::NULL);
        }
        Some(first)
    }
}
