//! The smallest header: a strong count that saturates into immortality, and flags.
//!
//! Weak and unowned counts are both in a side table, which is found by the object's address.

use alloc::collections::BTreeMap;

use swift9_abi::Addr;
use swift9_abi::counts::{Counts, IMMORTAL, Life, Packing, SideTable, Word};
use swift9_abi::layout::OBJECT_HEADER;

use super::packed::{self, add, edit, subtract, word_of};
use super::Design;
use crate::guest::{Ram, write};
use crate::heap::memory;
use crate::sync::SpinLock;

pub struct Compact;

const PACKING: Packing = Packing::COMPACT;

type Tables = BTreeMap<Addr, SideTable>;

/// The lock also guards every table's contents.
static TABLES: SpinLock<Tables> = SpinLock::new(BTreeMap::new());

/// The word's counts, where `unowned` is 1 if there is a table.
#[inline]
fn inline_counts(word: u32) -> Option<Counts> {
    match PACKING.decode(word) {
        Word::Inline(counts) => Some(counts),
        _ => None,
    }
}

/// Changes the word in one step, unless the object is immortal.
#[inline(never)]
fn update<R>(object: Addr, change: impl Fn(&mut Counts) -> R) -> Option<R> {
    loop {
        let old = word_of(object);
        let mut counts = inline_counts(old)?;
        let result = change(&mut counts);
        if packed::replace(object, old, PACKING.encode(counts).unwrap_or(IMMORTAL)) {
            return Some(result);
        }
    }
}

fn table_of(tables: &mut Tables, object: Addr) -> SideTable {
    *tables.entry(object).or_insert_with(|| {
        update(object, |counts| counts.unowned = 1);
        packed::new_table(object, Counts::default())
    })
}

/// Changes a table's counts, and frees what that leaves without references.
fn edit_and_reap(tables: &mut Tables, table: SideTable, change: impl FnOnce(&mut Counts)) {
    let ((), counts) = edit(table, change);
    if counts.life != Life::Dead || counts.unowned != 0 {
        return;
    }
    if let Some(object) = table.object(Ram).non_null() {
        tables.remove(&object);
        write(table.0, Addr::NULL);
        if !counts.on_stack {
            memory::free(object);
        }
    }
    if counts.weak == 0 {
        memory::free(table.0);
    }
}

#[cold]
#[inline(never)]
fn slow_dispose(object: Addr) {
    let marked = update(object, |counts| {
        counts.life = Life::Dead;
        *counts
    });
    match marked {
        Some(inline) if inline.unowned != 0 => TABLES.with(|tables| {
            let table = table_of(tables, object);
            if !inline.on_stack {
                // An unowned reference is the address, so only the header must stay.
                memory::shrink(object, OBJECT_HEADER);
            }
            edit_and_reap(tables, table, |counts| {
                (counts.life, counts.on_stack) = (Life::Dead, inline.on_stack);
            });
        }),
        Some(inline) if !inline.on_stack => memory::free(object),
        _ => {}
    }
}

impl Design for Compact {
    const ON_STACK: u32 = PACKING.on_stack();

    fn counts(object: Addr) -> Option<Counts> {
        let inline = inline_counts(word_of(object))?;
        let table = TABLES.with(|tables| tables.get(&object).map(|table| table.counts(Ram)));
        let Counts { unowned, weak, .. } = table.unwrap_or_default();
        Some(Counts { unowned, weak, ..inline })
    }

    #[inline]
    fn extra_strong(object: Addr) -> Option<u32> {
        inline_counts(word_of(object)).map(|counts| counts.extra_strong)
    }

    #[inline(always)]
    fn retained(word: u32, count: u32) -> Option<u32> {
        packed::retained(PACKING, word, count)
    }

    #[inline(always)]
    fn released(word: u32, count: u32) -> Option<u32> {
        packed::released(PACKING, word, count)
    }

    #[inline(always)]
    fn retain(object: Addr, count: u32) {
        if !Self::quick_retain(object, count) {
            update(object, move |counts| counts.extra_strong = counts.extra_strong.saturating_add(count));
        }
    }

    #[inline(always)]
    fn release(object: Addr, count: u32) -> bool {
        Self::quick_release(object, count)
            .or_else(|| update(object, move |counts| packed::drop_strong(counts, count)))
            .unwrap_or(false)
    }

    #[inline(always)]
    fn quick_retain(object: Addr, count: u32) -> bool {
        packed::quick_retain(PACKING, object, count, |_| false)
    }

    #[inline(always)]
    fn quick_release(object: Addr, count: u32) -> Option<bool> {
        packed::quick_release(PACKING, object, count, |_| false)
    }

    fn try_retain(object: Addr) -> bool {
        update(object, packed::revive).unwrap_or(true)
    }

    fn begin_deinit(object: Addr) {
        update(object, |counts| counts.life = Life::Deinitializing);
    }

    #[inline]
    fn dispose(object: Addr) {
        if !Self::quick_dispose(object) {
            slow_dispose(object);
        }
    }

    #[inline(always)]
    fn quick_dispose(object: Addr) -> bool {
        packed::quick_dispose(PACKING, object)
    }

    fn retain_unowned(object: Addr, count: u32) {
        TABLES.with(|tables| {
            edit(table_of(tables, object), |counts| add(&mut counts.unowned, count, "unowned"));
        });
    }

    fn release_unowned(object: Addr, count: u32) {
        if Self::extra_strong(object).is_some() {
            TABLES.with(|tables| {
                let table = table_of(tables, object);
                edit_and_reap(tables, table, |counts| subtract(&mut counts.unowned, count, "unowned"));
            });
        }
    }

    fn new_weak(object: Addr) -> Addr {
        // The caller has a strong reference unless it is the `deinit`, so this cannot race.
        if inline_counts(word_of(object)).is_some_and(|counts| counts.life != Life::Live) {
            return Addr::NULL;
        }
        let table = TABLES.with(|tables| table_of(tables, object));
        Self::retain_weak(table.0);
        table.0
    }

    fn retain_weak(handle: Addr) {
        TABLES.with(|_| edit(SideTable(handle), |counts| add(&mut counts.weak, 1, "weak")));
    }

    fn release_weak(handle: Addr) {
        TABLES.with(|tables| {
            edit_and_reap(tables, SideTable(handle), |counts| subtract(&mut counts.weak, 1, "weak"));
        });
    }

    fn load_weak(handle: Addr) -> Addr {
        TABLES.with(|_| {
            let object = SideTable(handle).object(Ram).non_null();
            object.filter(|&object| Self::try_retain(object)).unwrap_or(Addr::NULL)
        })
    }
}
