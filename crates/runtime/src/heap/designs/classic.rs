//! The simplest design: one biased strong count, changed by the Toolbox's atomics.

use swift9_abi::Addr;
use swift9_abi::counts::classic::{self, COUNT, DEINITIALIZING, MAX_EXTRA_STRONG};
use swift9_abi::counts::{COUNT_WORD, Counts, NOT_INLINE, Word};

use super::{Design, over_released, too_many};
use crate::guest::{observe, publish};
use crate::heap::memory;

// SAFETY: these are InterfaceLib's signatures. Each returns the word's old value.
unsafe extern "C" {
    safe fn IncrementAtomic(word: Addr) -> u32;
    safe fn DecrementAtomic(word: Addr) -> u32;
    safe fn AddAtomic(amount: u32, word: Addr) -> u32;
}

pub struct Classic;

/// Adds `amount`, which may wrap below zero, and returns the word's old value.
#[inline(always)]
fn add(word: Addr, amount: u32) -> u32 {
    match amount {
        1 => IncrementAtomic(word),
        u32::MAX => DecrementAtomic(word),
        _ => AddAtomic(amount, word),
    }
}

/// A word that `count` was added to or taken from, unless it is immortal or its count has left
/// its range, either of which shows in one bit.
#[inline(always)]
fn in_range(word: u32, count: u32) -> Option<u32> {
    const SPARE_BIT: u32 = MAX_EXTRA_STRONG + 1;
    (count <= MAX_EXTRA_STRONG && word & (NOT_INLINE | SPARE_BIT) == 0).then_some(word)
}

#[cold]
fn refuse() -> ! {
    fatal!(
        "the classic runtime has no weak or unowned references; \
         use --runtime side-table, zombie or compact"
    )
}

impl Design for Classic {
    const ON_STACK: u32 = classic::ON_STACK;

    #[inline]
    fn counts(object: Addr) -> Option<Counts> {
        match classic::decode(observe(object + COUNT_WORD)) {
            Word::Inline(counts) => Some(counts),
            _ => None,
        }
    }

    #[inline(always)]
    fn retained(word: u32, count: u32) -> Option<u32> {
        in_range(word.wrapping_add(count), count)
    }

    #[inline(always)]
    fn released(word: u32, count: u32) -> Option<u32> {
        in_range(word.wrapping_sub(count), count)
    }

    #[inline(always)]
    fn retain(object: Addr, count: u32) {
        let word = object + COUNT_WORD;
        let seen = observe(word);
        if Self::retained(seen, count).is_some() {
            add(word, count);
        } else if seen & NOT_INLINE == 0 {
            too_many("strong");
        }
    }

    #[inline(always)]
    fn release(object: Addr, count: u32) -> bool {
        let word = object + COUNT_WORD;
        let seen = observe(word);
        if seen & NOT_INLINE != 0 {
            return false;
        }
        let old = add(word, count.wrapping_neg());
        if old & COUNT >= count {
            return false;
        }
        if old & DEINITIALIZING != 0 || (old & COUNT) + 1 != count {
            over_released("strong");
        }
        // The count borrowed from the flags, but no other task can reach the object now.
        publish(word, old & !COUNT | DEINITIALIZING);
        true
    }

    fn try_retain(object: Addr) -> bool {
        let live = observe(object + COUNT_WORD) & DEINITIALIZING == 0;
        Self::retain(object, live.into());
        live
    }

    fn begin_deinit(object: Addr) {
        if Self::counts(object).is_some() {
            publish(object + COUNT_WORD, observe(object + COUNT_WORD) | DEINITIALIZING);
        }
    }

    #[inline]
    fn dispose(object: Addr) {
        if Self::counts(object).is_some_and(|counts| !counts.on_stack) {
            memory::free(object);
        }
    }

    fn permit_weak() {
        refuse()
    }

    fn retain_unowned(_: Addr, _: u32) {
        refuse()
    }

    fn release_unowned(_: Addr, _: u32) {
        refuse()
    }

    fn new_weak(_: Addr) -> Addr {
        refuse()
    }

    fn retain_weak(_: Addr) {
        refuse()
    }

    fn release_weak(_: Addr) {
        refuse()
    }

    fn load_weak(_: Addr) -> Addr {
        refuse()
    }
}
