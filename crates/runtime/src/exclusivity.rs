//! Checks that a variable is not modified while the same task is accessing it.
//!
//! Each task has a list of the accesses that it has begun. Compiled code lends three words
//! for each: the variable, the next access with this one's kind in bit 0, and the list.

use swift9_abi::{Addr, Memory, WORD};

use crate::fatal::stop;
use crate::guest::{Ram, Shared, address_of, observe, publish, write};
use crate::heap::memory::permanent;
use crate::toolbox::{MPCurrentTaskID, compare_and_swap};

const MODIFY: u32 = 1;
/// The access lasts until `swift_endAccess`; without this it is instantaneous.
const TRACKED: u32 = 0x20;

// A list's words.
const NEWEST: u32 = 0;
const TASK: u32 = 1;
const NEXT_LIST: u32 = 2;
/// Not zero if the task gives the list back when its last access ends. Nothing tells the runtime
/// that a task has ended, so this is how such a task's list comes to be used again.
const BORROWED: u32 = 3;
const LIST_WORDS: u32 = 4;

static FIRST_LIST: [Shared; LIST_WORDS as usize] = [const { Shared::new(0) }; _];

/// The list that `task` has, if any.
#[inline]
fn list_of(task: u32) -> Option<Addr> {
    let mut list = address_of(&FIRST_LIST);
    while observe(list.word(TASK)) != task {
        list = Addr(observe(list.word(NEXT_LIST))).non_null()?;
    }
    Some(list)
}

/// Gives `task` a list that no task has. The first is kept, since most programs need no other.
#[inline(never)]
fn claim(task: u32) -> Addr {
    let mut list = address_of(&FIRST_LIST);
    while !compare_and_swap(list.word(TASK), 0, task) {
        if observe(list.word(NEXT_LIST)) == 0 {
            compare_and_swap(list.word(NEXT_LIST), 0, permanent(LIST_WORDS * WORD).0);
        }
        list = Addr(observe(list.word(NEXT_LIST)));
    }
    write(
        list.word(BORROWED),
        u32::from(list != address_of(&FIRST_LIST)),
    );
    list
}

/// The accesses of one Multiprocessing Services task. A Swift task takes its own with it when
/// it is suspended, and puts them on top of those of whichever task runs it next.
#[derive(Clone, Copy)]
pub struct Accesses(Addr);

impl Accesses {
    /// Those of the running task, which keeps its list from now on.
    pub fn own() -> Self {
        let task = MPCurrentTaskID();
        let list = list_of(task).unwrap_or_else(|| claim(task));
        write(list.word(BORROWED), 0u32);
        Self(list)
    }

    #[inline]
    pub fn newest(self) -> Addr {
        Ram.pointer(self.0.word(NEWEST))
    }

    /// Removes those that are newer than `base`, and returns the newest of them.
    #[inline]
    pub fn take_above(self, base: Addr) -> Addr {
        let newest = self.newest();
        if newest == base {
            return Addr::NULL;
        }
        self.relink(newest, base, Addr::NULL);
        write(self.0.word(NEWEST), base);
        newest
    }

    /// Adds what [`Self::take_above`] returned.
    #[inline]
    pub fn put_back(self, newest: Addr) {
        if !newest.is_null() {
            self.relink(newest, Addr::NULL, self.newest());
            write(self.0.word(NEWEST), newest);
        }
    }

    /// Makes the accesses from `access` down to `old_end` this list's, and ends them at `new_end`.
    fn relink(self, mut access: Addr, old_end: Addr, new_end: Addr) {
        loop {
            write(access.word(2), self.0);
            let link = Ram.pointer(access.word(1));
            if link.untagged(MODIFY) == old_end {
                return write(access.word(1), new_end.0 | link.0 & MODIFY);
            }
            access = link.untagged(MODIFY);
        }
    }
}

#[cold]
fn conflict(variable: Addr, earlier: u32, later: u32) -> ! {
    let name = |kind| {
        if kind & MODIFY != 0 {
            "modification"
        } else {
            "read"
        }
    };
    stop(format_args!(
        "Simultaneous accesses to {:#x}, but modification requires exclusive access.\n\
         Previous access (a {}) started at <unknown>.\n\
         Current access (a {}) started at:\nFatal access conflict detected.",
        variable.0,
        name(earlier),
        name(later),
    ))
}

#[inline(never)]
fn check_and_track(variable: Addr, access: Addr, flags: u32) {
    let task = MPCurrentTaskID();
    let list = match list_of(task) {
        Some(list) => list,
        None if flags & TRACKED != 0 => claim(task),
        None => return,
    };
    let newest = Ram.pointer(list.word(NEWEST));
    let mut other = newest;
    while !other.is_null() {
        let link = Ram.pointer(other.word(1));
        if Ram.pointer(other) == variable && (link.0 | flags) & MODIFY != 0 {
            conflict(variable, link.0, flags);
        }
        other = link.untagged(MODIFY);
    }
    if flags & TRACKED != 0 {
        write(access, [variable.0, newest.0 | flags & MODIFY, list.0]);
        write(list.word(NEWEST), access);
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_beginAccess(variable: Addr, access: Addr, flags: u32) {
    write(access.word(2), Addr::NULL);
    // With one list, and that one empty, there is no need to ask which task this is.
    let busy = FIRST_LIST[NEWEST as usize].get() | FIRST_LIST[NEXT_LIST as usize].get();
    if busy | flags & TRACKED != 0 {
        check_and_track(variable, access, flags);
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_endAccess(access: Addr) {
    let Some(list) = Ram.pointer(access.word(2)).non_null() else {
        return;
    };
    // Accesses need not end in the order that they began.
    let mut link = list.word(NEWEST);
    while let Some(next) = Ram.pointer(link).untagged(MODIFY).non_null() {
        if next == access {
            let rest = Ram.pointer(access.word(1)).untagged(MODIFY);
            write(link, rest.0 | Ram.word(link) & MODIFY);
            if Ram.word(list.word(BORROWED)) != 0 && Ram.word(list.word(NEWEST)) == 0 {
                publish(list.word(TASK), 0);
            }
            return;
        }
        link = next.word(1);
    }
}
