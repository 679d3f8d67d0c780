//! Counts that stay in the word while they fit, and then move to a side table for good.

use swift9_abi::Addr;
use swift9_abi::counts::{Counts, Life, NOT_INLINE, Packing, SideTable, Word};

use super::Design;
use super::packed::{self, add, subtract, word_of};
use crate::guest::{Ram, read, write};
use crate::heap::memory;
use crate::sync::{spin_locked, try_spin_locked};

/// What tells such designs apart: how the word is divided, and what a weak reference is.
pub trait Tabled {
    const PACKING: Packing;
    const READ_CLEARS_WEAK: bool;

    fn new_weak(object: Addr) -> Addr;
    fn retain_weak(handle: Addr);
    fn release_weak(handle: Addr);
    fn load_weak(handle: Addr) -> Addr;
}

/// What a change to the counts did.
pub struct Updated<R> {
    pub result: R,
    pub counts: Counts,
    pub table: Option<SideTable>,
}

#[inline]
pub fn update_table<R>(table: SideTable, change: impl FnOnce(&mut Counts) -> R) -> Updated<R> {
    let (result, counts) = spin_locked(table.lock(), || packed::edit(table, change));
    Updated {
        result,
        counts,
        table: Some(table),
    }
}

/// Changes the strong count alone, if `word` points to a table and nobody has locked it.
#[inline(always)]
fn change_strong(word: u32, change: impl FnOnce(u32) -> Option<u32>) -> bool {
    let table = SideTable::of_count_word(word);
    let extra = table.extra_strong();
    let edit = || change(read(extra)).map(|new| write(extra, new));
    word & NOT_INLINE != 0 && try_spin_locked(table.lock(), edit).flatten().is_some()
}

/// Changes the counts of `object` in one step, unless it is immortal.
#[inline]
pub fn update<D: Tabled, R>(object: Addr, change: impl Fn(&mut Counts) -> R) -> Option<Updated<R>> {
    loop {
        let old = word_of(object);
        let mut counts = match D::PACKING.decode(old) {
            Word::Immortal => return None,
            Word::Table(table) => return Some(update_table(table, change)),
            Word::Inline(counts) => counts,
        };
        let result = change(&mut counts);
        let (new, table) = match D::PACKING.encode(counts) {
            Some(word) => (word, None),
            None => {
                let table = packed::new_table(object, counts);
                (table.count_word(), Some(table))
            }
        };
        if packed::replace(object, old, new) {
            return Some(Updated {
                result,
                counts,
                table,
            });
        }
        if let Some(table) = table {
            memory::free(table.0);
        }
    }
}

/// Whether nothing keeps the object's own memory any more.
pub fn is_gone(counts: Counts) -> bool {
    counts.life == Life::Dead && counts.unowned == 0
}

/// Frees what an update has left without references. Only one update sees the last go.
fn reap(object: Addr, updated: Option<Updated<()>>) {
    let Some(Updated { counts, table, .. }) = updated.filter(|u| is_gone(u.counts)) else {
        return;
    };
    if !counts.on_stack {
        memory::free(object);
    }
    if let Some(table) = table.filter(|_| counts.weak == 0) {
        memory::free(table.0);
    }
}

#[cold]
#[inline(never)]
fn slow_retain<D: Tabled>(object: Addr, count: u32) {
    update::<D, _>(object, |counts| {
        add(&mut counts.extra_strong, count, "strong")
    });
}

#[cold]
#[inline(never)]
fn slow_release<D: Tabled>(object: Addr, count: u32) -> bool {
    update::<D, _>(object, |counts| packed::drop_strong(counts, count)).is_some_and(|u| u.result)
}

#[cold]
#[inline(never)]
fn slow_dispose<D: Tabled>(object: Addr) {
    reap(
        object,
        update::<D, _>(object, |counts| counts.life = Life::Dead),
    );
}

impl<D: Tabled> Design for D {
    const ON_STACK: u32 = D::PACKING.on_stack();
    const READ_CLEARS_WEAK: bool = D::READ_CLEARS_WEAK;

    #[inline]
    fn counts(object: Addr) -> Option<Counts> {
        match D::PACKING.decode(word_of(object)) {
            Word::Immortal => None,
            Word::Table(table) => Some(table.counts(Ram)),
            Word::Inline(counts) => Some(counts),
        }
    }

    #[inline(always)]
    fn retained(word: u32, count: u32) -> Option<u32> {
        packed::retained(D::PACKING, word, count)
    }

    #[inline(always)]
    fn released(word: u32, count: u32) -> Option<u32> {
        packed::released(D::PACKING, word, count)
    }

    #[inline(always)]
    fn retain(object: Addr, count: u32) {
        if !Self::quick_retain(object, count) {
            slow_retain::<D>(object, count);
        }
    }

    #[inline(always)]
    fn release(object: Addr, count: u32) -> bool {
        Self::quick_release(object, count).unwrap_or_else(|| slow_release::<D>(object, count))
    }

    #[inline(always)]
    fn quick_retain(object: Addr, count: u32) -> bool {
        packed::quick_retain(D::PACKING, object, count, |word| {
            change_strong(word, |extra| packed::sum(extra, count))
        })
    }

    #[inline(always)]
    fn quick_release(object: Addr, count: u32) -> Option<bool> {
        packed::quick_release(D::PACKING, object, count, |word| {
            change_strong(word, |extra| extra.checked_sub(count))
        })
    }

    fn try_retain(object: Addr) -> bool {
        update::<D, _>(object, packed::revive).is_none_or(|updated| updated.result)
    }

    fn begin_deinit(object: Addr) {
        update::<D, _>(object, |counts| counts.life = Life::Deinitializing);
    }

    #[inline]
    fn dispose(object: Addr) {
        if !Self::quick_dispose(object) {
            slow_dispose::<D>(object);
        }
    }

    #[inline(always)]
    fn quick_dispose(object: Addr) -> bool {
        packed::quick_dispose(D::PACKING, object)
    }

    fn retain_unowned(object: Addr, count: u32) {
        update::<D, _>(object, |counts| add(&mut counts.unowned, count, "unowned"));
    }

    fn release_unowned(object: Addr, count: u32) {
        let release = |counts: &mut Counts| subtract(&mut counts.unowned, count, "unowned");
        reap(object, update::<D, _>(object, release));
    }

    fn new_weak(object: Addr) -> Addr {
        <D as Tabled>::new_weak(object)
    }

    fn retain_weak(handle: Addr) {
        <D as Tabled>::retain_weak(handle);
    }

    fn release_weak(handle: Addr) {
        <D as Tabled>::release_weak(handle);
    }

    fn load_weak(handle: Addr) -> Addr {
        <D as Tabled>::load_weak(handle)
    }
}
