//! Tasks, their frames, groups and task-local values.
//!
//! Compiled code knows where a task keeps its context, and how a context begins. The rest is
//! the runtime's own, and is here so that the host's tools can read it.

use core::iter::successors;
use core::marker::PhantomData;

use crate::records::{Kind, Metadata, record};
use crate::{Addr, Memory, WORD};

/// The first word of the record that a program with concurrency gives the runtime. The second
/// is the record's own address, and the third that of its table of `Sc` manglings.
pub const LIBRARY_MAGIC: u32 = u32::from_be_bytes(*b"Sc01");

/// What fits in one word of a record.
pub trait Word: Copy {
    /// The value that `word` stands for.
    fn from_word(word: u32) -> Self;
    /// The word that stands for this value.
    fn to_word(self) -> u32;
}

impl Word for u32 {
    #[inline(always)]
    fn from_word(word: u32) -> Self {
        word
    }
    #[inline(always)]
    fn to_word(self) -> u32 {
        self
    }
}

impl Word for bool {
    #[inline(always)]
    fn from_word(word: u32) -> Self {
        word != 0
    }
    #[inline(always)]
    fn to_word(self) -> u32 {
        self.into()
    }
}

macro_rules! wrappers {
    ($($name:ident($inner:ident))*) => {$(
        impl Word for $name {
            #[inline(always)]
            fn from_word(word: u32) -> Self {
                Self($inner::from_word(word))
            }
            #[inline(always)]
            fn to_word(self) -> u32 {
                self.0.to_word()
            }
        }
    )*};
}
wrappers!(Addr(u32) State(u32) Metadata(Addr) Task(Addr) Group(Addr) Slab(Addr) Binding(Addr));

/// A word of a record, which holds a `T`.
#[derive(Clone, Copy, Debug)]
pub struct Slot<T>(Addr, PhantomData<T>);

impl<T: Word> Slot<T> {
    /// The word at `address`.
    #[inline(always)]
    pub fn at(address: Addr) -> Self {
        Self(address, PhantomData)
    }

    /// Where it is.
    #[inline(always)]
    pub fn address(self) -> Addr {
        self.0
    }

    /// What it holds.
    #[inline(always)]
    pub fn read(self, m: impl Memory) -> T {
        T::from_word(m.word(self.0))
    }
}

/// Names the words of a record.
macro_rules! slots {
    ($record:ident { $($(#[$doc:meta])* $index:literal $name:ident: $ty:ty,)* }) => {
        impl $record {$(
            $(#[$doc])*
            #[inline(always)]
            pub fn $name(self) -> Slot<$ty> {
                Slot::at(self.0.word($index))
            }
        )*}
    };
}

/// What a task is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct State(u32);

impl State {
    /// It has been made, and is yet to be given to an executor.
    pub const NEW: Self = Self(0);
    /// An executor has it.
    pub const READY: Self = Self(1);
    /// It runs, in the Multiprocessing Services task [`Task::runner`].
    pub const RUNNING: Self = Self(2);
    /// It sleeps or yields, and needs no help to go on.
    pub const ASLEEP: Self = Self(3);
    /// Another task is in the actor [`Task::awaited`].
    pub const AWAITS_ACTOR: Self = Self(4);
    /// It needs the result of the task [`Task::awaited`].
    pub const AWAITS_TASK: Self = Self(5);
    /// It needs a child in the group [`Task::awaited`] to finish.
    pub const AWAITS_GROUP: Self = Self(6);
    /// It has handed out a continuation.
    pub const AWAITS_CONTINUATION: Self = Self(7);
    /// It has returned, and its value is at [`Task::result`].
    pub const RETURNED: Self = Self(8);
    /// It has ended with no value, or the value has been taken. It may have an error.
    pub const ENDED: Self = Self(9);

    /// Whether it will never run again.
    #[inline]
    pub fn is_finished(self) -> bool {
        self.0 >= Self::RETURNED.0
    }

    /// Whether it goes on even if the program has no reference to it.
    pub fn is_scheduled(self) -> bool {
        (Self::READY.0..=Self::AWAITS_ACTOR.0).contains(&self.0)
    }
}

record! {
    /// A Swift task: an object whose metadata is of [`Kind::TASK`]. It holds a reference to
    /// itself until it finishes.
    Task
}

slots!(Task {
    /// The next in a ring of tasks that wait for one thing, or have finished in one group.
    2 next: Task,
    /// What it is doing.
    3 state: State,
    /// Its priority, which a task that awaits it may have raised.
    4 priority: u32,
    /// Its number, from 1 in order of creation.
    5 id: u32,
    /// The priority that it was made with.
    6 base_priority: u32,
    /// What it waits for: see [`State`].
    7 awaited: Addr,
    /// The transition vector of the function in which it goes on.
    8 resume: Addr,
    /// That function's context. Compiled code reads this word.
    9 context: Addr,
    /// The end of its newest frame.
    10 top: Addr,
    /// The slab that [`Task::top`] is in.
    11 slab: Slab,
    /// The context of the closure that it runs, if it holds a reference to that.
    12 closure: Addr,
    /// The type of its value, or null if it is to have none.
    13 result_type: Metadata,
    /// Where its value goes: after these words, or for `async let` in its parent's frame.
    14 result: Addr,
    /// The error that it threw.
    15 error: Addr,
    /// The last of the ring of tasks that await it.
    16 waiters: Task,
    /// The task that it is a child of, until it finishes.
    17 parent: Task,
    /// The group that it is a child in.
    18 group: Group,
    /// The newest of its unfinished children.
    19 newest_child: Task,
    /// The child of its parent that was made before it.
    20 older_sibling: Task,
    /// Its innermost task-local value.
    21 bindings: Binding,
    /// The task executor that it holds a reference to.
    22 owned_executor: Addr,
    /// The actor that it has been let into, while it is ready.
    23 actor: Addr,
    /// The Multiprocessing Services task that ran it last.
    24 runner: u32,
    /// Whether it has been cancelled.
    25 cancelled: bool,
});

impl Task {
    /// The words that are named here. The runtime has others after them.
    pub const SHARED_WORDS: u32 = 26;
    /// The size of a task, without its value.
    pub const SIZE: u32 = 40 * WORD;

    /// The task at `object`, if that is one.
    pub fn at(m: impl Memory, object: Addr) -> Option<Self> {
        (Metadata(m.pointer(object)).kind(m) == Kind::TASK).then_some(Self(object))
    }

    /// Its unfinished children, newest first.
    pub fn children(self, m: impl Memory) -> impl Iterator<Item = Self> {
        successors(self.newest_child().read(m).non_null(), move |child| {
            child.older_sibling().read(m).non_null()
        })
    }

    /// Its slabs, newest first, each with the end of its last frame. Corrupt memory can make
    /// the list endless.
    pub fn slabs(self, m: impl Memory) -> impl Iterator<Item = (Slab, Addr)> {
        let newest = (self.slab().read(m), self.top().read(m));
        let all = successors(Some(newest), move |&(slab, _)| {
            Some((slab.previous().read(m), slab.previous_top().read(m)))
        });
        all.take_while(|(slab, _)| !slab.0.is_null())
    }
}

record! {
    /// A block in which a task allocates frames, one after another.
    Slab
}

slots!(Slab {
    /// The slab that was full.
    0 previous: Slab,
    /// How much of that one is in use.
    1 previous_top: Addr,
    /// Where this one ends.
    2 limit: Addr,
});

impl Slab {
    /// The size of its own words, of which the last is 0.
    pub const HEADER: u32 = 4 * WORD;

    /// Where its first frame goes.
    #[inline(always)]
    pub fn start(self) -> Addr {
        self.0 + Self::HEADER
    }

    /// The start and end of each of its frames up to `top`, newest first.
    pub fn frames(self, m: impl Memory, top: Addr) -> impl Iterator<Item = (Addr, Addr)> {
        let ending_at = move |end: Addr| {
            let start = Self::frame_ending_at(end).read(m);
            (self.start() <= start && start < end).then_some((start, end))
        };
        successors(ending_at(top), move |&(start, _)| ending_at(start))
    }

    /// The last word of a frame, which says where the frame starts.
    #[inline(always)]
    pub fn frame_ending_at(end: Addr) -> Slot<Addr> {
        Slot::at(end - WORD)
    }
}

record! {
    /// The frame of an async function.
    AsyncContext
}

slots!(AsyncContext {
    /// The context of the function that awaits this one.
    0 caller: Addr,
    /// The transition vector of the part of that function which follows the call.
    1 resume_caller: Addr,
});

record! {
    /// A task group, in a frame of the task that made it.
    Group
}

slots!(Group {
    /// The task that made it.
    0 owner: Task,
    /// How many children have been added, and not yet collected.
    1 pending: u32,
    /// The last of the ring of children that have finished. The group holds a reference to each.
    2 finished: Task,
    /// The task that awaits a child.
    3 waiter: Task,
    /// Whether `cancelAll` has been called.
    4 cancelled: bool,
    /// Whether it drops each child as that finishes.
    5 discards: bool,
    /// The first error of a group that does so.
    6 error: Addr,
});

record! {
    /// The value of a task local: an object whose metadata is of [`Kind::TASK_LOCAL`].
    Binding
}

slots!(Binding {
    /// The binding around this one, to which it holds a reference.
    2 outer: Binding,
    /// The `TaskLocal`.
    3 key: Addr,
    /// The type of the value.
    4 value_type: Metadata,
});

impl Binding {
    /// The size of these words, which the value follows.
    pub const HEADER: u32 = 5 * WORD;

    /// Where the value is.
    pub fn value(self, m: impl Memory) -> Addr {
        let layout = self.value_type().read(m).layout(m);
        self.0 + layout.offset_after(Self::HEADER)
    }
}
