//! Checks that a variable is not modified while the same task is accessing it.
//!
//! Each task has a list of the accesses that it has begun. Compiled code lends three words
//! for each: the variable, the next access with this one's kind in bit 0, and the list.

use swift9_abi::{Addr, Memory};

use crate::fatal::stop;
use crate::guest::{G, Shared, address_of, observe, write};
use crate::heap::memory::permanent;
use crate::toolbox::{MPCurrentTaskID, compare_and_swap};

const MODIFY: u32 = 1;
/// The access lasts until `swift_endAccess`; without this it is instantaneous.
const TRACKED: u32 = 0x20;

// A list's words.
const NEWEST: u32 = 0;
const TASK: u32 = 1;
const NEXT_LIST: u32 = 2;

static FIRST_LIST: [Shared; 3] = [const { Shared::new(0) }; 3];

/// The running task's list.
#[inline]
fn own_list() -> Addr {
    let task = MPCurrentTaskID();
    let mut list = address_of(&FIRST_LIST);
    loop {
        let owner = observe(list.word(TASK));
        if owner == task || owner == 0 && compare_and_swap(list.word(TASK), 0, task) {
            return list;
        }
        if observe(list.word(NEXT_LIST)) == 0 {
            compare_and_swap(list.word(NEXT_LIST), 0, permanent(12).0);
        }
        list = Addr(observe(list.word(NEXT_LIST)));
    }
}

/// The accesses of one Multiprocessing Services task. A Swift task takes its own with it when
/// it is suspended, and puts them on top of those of whichever task runs it next.
#[derive(Clone, Copy)]
pub struct Accesses(Addr);

impl Accesses {
    pub fn own() -> Self {
        Self(own_list())
    }

    #[inline]
    pub fn newest(self) -> Addr {
        G.pointer(self.0.word(NEWEST))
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
            let link = G.pointer(access.word(1));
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
    let list = own_list();
    let newest = G.pointer(list.word(NEWEST));
    let mut other = newest;
    while !other.is_null() {
        let link = G.pointer(other.word(1));
        if G.pointer(other) == variable && (link.0 | flags) & MODIFY != 0 {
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
    let Some(list) = G.pointer(access.word(2)).non_null() else {
        return;
    };
    // Accesses need not end in the order that they began.
    let mut link = list.word(NEWEST);
    while let Some(next) = G.pointer(link).untagged(MODIFY).non_null() {
        if next == access {
            let rest = G.pointer(access.word(1)).untagged(MODIFY);
            return write(link, rest.0 | G.word(link) & MODIFY);
        }
        link = next.word(1);
    }
}
