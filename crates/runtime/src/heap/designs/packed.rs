//! What the designs share whose strong count is at the top of the word (see [`Packing`]).

use swift9_abi::Addr;
use swift9_abi::counts::{COUNT_WORD, Counts, IMMORTAL, Life, NOT_INLINE, Packing, SideTable};

use super::{over_released, too_many};
use crate::guest::{Ram, observe, publish, write};
use crate::heap::memory;
use crate::toolbox::compare_and_swap;

/// The largest count that a side table holds.
const MAX_COUNT: u32 = i32::MAX as u32 - 1;

#[inline(always)]
pub fn word_of(object: Addr) -> u32 {
    observe(object + COUNT_WORD)
}

/// Replaces the count word, unless another task has changed it.
#[inline(always)]
pub fn replace(object: Addr, old: u32, new: u32) -> bool {
    compare_and_swap(object + COUNT_WORD, old, new)
}

#[inline(always)]
pub fn retained(packing: Packing, word: u32, count: u32) -> Option<u32> {
    let new = word.wrapping_add(count.wrapping_mul(packing.strong_one()));
    (count <= packing.max_extra_strong() && (word | new) & NOT_INLINE == 0).then_some(new)
}

#[inline(always)]
pub fn released(packing: Packing, word: u32, count: u32) -> Option<u32> {
    let amount = count.wrapping_mul(packing.strong_one());
    (count <= packing.max_extra_strong() && word as i32 >= amount as i32).then(|| word - amount)
}

/// The usual retain: of an inline count, or of an immortal object. False if not done.
/// `otherwise` gets any other word, and says whether it has done the work.
#[inline(always)]
pub fn quick_retain(
    packing: Packing,
    object: Addr,
    count: u32,
    otherwise: impl FnOnce(u32) -> bool,
) -> bool {
    let old = word_of(object);
    match retained(packing, old, count) {
        Some(new) => replace(object, old, new),
        None => old >= IMMORTAL || otherwise(old),
    }
}

/// The usual release: whether it was the last, or none if not done.
#[inline(always)]
pub fn quick_release(
    packing: Packing,
    object: Addr,
    count: u32,
    otherwise: impl FnOnce(u32) -> bool,
) -> Option<bool> {
    let old = word_of(object);
    if let Some(new) = released(packing, old, count) {
        replace(object, old, new).then_some(false)
    } else if count == 1 && old == 0 {
        // No reference of any kind is left with which another task could race.
        publish(object + COUNT_WORD, packing.deinitializing());
        Some(true)
    } else {
        (old >= IMMORTAL || otherwise(old)).then_some(false)
    }
}

/// The usual end: a heap object that nothing else refers to. False if not done.
#[inline(always)]
pub fn quick_dispose(packing: Packing, object: Addr) -> bool {
    let alone = word_of(object) & !packing.deinitializing() == 0;
    if alone {
        memory::free(object);
    }
    alone
}

/// The sum of two counts, if a side table holds it.
#[inline(always)]
pub fn sum(total: u32, count: u32) -> Option<u32> {
    total.checked_add(count).filter(|&sum| sum <= MAX_COUNT)
}

pub fn add(total: &mut u32, count: u32, kind: &str) {
    *total = sum(*total, count).unwrap_or_else(|| too_many(kind));
}

pub fn subtract(total: &mut u32, count: u32, kind: &str) {
    *total = total
        .checked_sub(count)
        .unwrap_or_else(|| over_released(kind));
}

/// Drops strong references; true if they were the last.
pub fn drop_strong(counts: &mut Counts, count: u32) -> bool {
    let last = counts.life == Life::Live && count == counts.extra_strong + 1;
    if last {
        (counts.extra_strong, counts.life) = (0, Life::Deinitializing);
    } else {
        subtract(&mut counts.extra_strong, count, "strong");
    }
    last
}

/// Adds a strong reference to a live object; false if it is not one.
pub fn revive(counts: &mut Counts) -> bool {
    let live = counts.life == Life::Live;
    add(&mut counts.extra_strong, live.into(), "strong");
    live
}

pub fn new_table(object: Addr, counts: Counts) -> SideTable {
    let table = SideTable(memory::allocate(SideTable::SIZE, 0));
    write(table.0, [object.0, 0]);
    store(table, counts);
    table
}

#[inline]
pub fn store(table: SideTable, counts: Counts) {
    for (at, value) in table.writes(counts) {
        write(at, value);
    }
}

/// Changes a table's counts, and returns them too. The caller holds whatever lock guards it.
#[inline]
pub fn edit<R>(table: SideTable, change: impl FnOnce(&mut Counts) -> R) -> (R, Counts) {
    let mut counts = table.counts(Ram);
    let result = change(&mut counts);
    store(table, counts);
    (result, counts)
}
