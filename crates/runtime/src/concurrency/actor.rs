//! Default actors. One is a lock that is handed from task to task: the task that has it runs
//! wherever it would have run anyway, and the others wait in order of priority, then of arrival.

use swift9_abi::Addr;
use swift9_abi::concurrency::{Slot, State, Task, Word};
use swift9_abi::layout::OBJECT_HEADER;

use super::order::Priority;
use super::ring::Ring;
use super::scheduler::locked;
use super::{Field, executor};
use crate::guest::write;
use crate::heap::object::swift_deallocClassInstance;

// The runtime's words in an actor.
const OCCUPIED: u32 = 0;
/// Its `deinit` has run, and the last task to leave frees it.
const DOOMED: u32 = 1;
const WAITING: u32 = 2;
/// A ring for each class of priority.
const RINGS: u32 = 3;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Actor(pub Addr);

impl Actor {
    #[inline(always)]
    fn word<T: Word>(self, index: u32) -> Slot<T> {
        Slot::at((self.0 + OBJECT_HEADER).word(index))
    }

    fn ring(self, class: usize) -> Ring {
        Ring(self.word(RINGS + class as u32))
    }

    /// Enters it if it is empty. The lock must be held.
    #[inline(always)]
    pub fn try_enter(self) -> bool {
        let occupied = self.word::<bool>(OCCUPIED);
        let is_empty = !occupied.get();
        occupied.set(true);
        is_empty
    }

    /// Lets a suspended task in, now or when its turn comes.
    pub fn enqueue(self, task: Task) {
        let entered = locked(|_| {
            let entered = self.try_enter();
            if !entered {
                task.state().set(State::AWAITS_ACTOR);
                task.awaited().set(self.0);
                self.ring(Priority(task.priority().get()).class())
                    .push(task);
                self.word(WAITING).set(self.word::<u32>(WAITING).get() + 1);
            }
            entered
        });
        if entered {
            self.run(task);
        }
    }

    /// Has a task that is in the actor run.
    pub fn run(self, task: Task) {
        task.actor().set(self.0);
        executor::dispatch(task);
    }

    pub fn leave(self) {
        let (next, is_doomed) = locked(|_| {
            let waiting = self.word::<u32>(WAITING);
            if waiting.get() == 0 {
                self.word(OCCUPIED).set(false);
                return (None, self.word(DOOMED).get());
            }
            waiting.set(waiting.get() - 1);
            let next = (0..Priority::CLASSES).find_map(|class| self.ring(class).pop());
            (next, false)
        });
        match next {
            Some(task) => self.run(task),
            None if is_doomed => swift_deallocClassInstance(self.0),
            None => {}
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_defaultActor_initialize(actor: Actor) {
    write(actor.0 + OBJECT_HEADER, [0u32; 12]);
}

/// The runtime's words hold nothing that needs freeing.
#[unsafe(no_mangle)]
extern "C" fn swift_defaultActor_destroy(_actor: Actor) {}

/// A task may release the last reference to the actor that it is in.
#[unsafe(no_mangle)]
extern "C" fn swift_defaultActor_deallocate(actor: Actor) {
    let is_occupied = locked(|_| {
        actor.word(DOOMED).set(true);
        actor.word::<bool>(OCCUPIED).get()
    });
    if !is_occupied {
        swift_deallocClassInstance(actor.0);
    }
}
