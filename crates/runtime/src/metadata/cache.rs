//! Tables that make each record unique. Entries are never removed, so readers take no lock.

use swift9_abi::{Addr, Memory, WORD};

use crate::guest::{Ram, Shared, observe, publish, slice, write, write_words};
use crate::heap::memory::permanent;
use crate::sync::RecursiveLock;

/// Held while any record is made. Making one often makes others.
pub static LOCK: RecursiveLock = RecursiveLock::new();

const FIRST_SLOTS: u32 = 32;

// An entry's words. The rest of the key follows them.
const VALUE: u32 = 0;
const HEAD: u32 = 1;
const LENGTH: u32 = 2;
const TAIL: u32 = 3;

/// A map from a word and a list of words to an address.
pub struct Cache {
    /// The number of slots less one, then the slots: each an entry, or null.
    table: Shared,
    count: Shared,
}

#[inline(always)]
fn hash(head: u32, tail: &[u32]) -> u32 {
    let mix = |hash: u32, word: &u32| (hash.rotate_left(7) ^ word).wrapping_mul(0x9E37_79B1);
    tail.iter().fold(mix(0, &head), mix) >> 8
}

#[inline(always)]
fn key_of<'a>(entry: Addr) -> (u32, &'a [u32]) {
    (
        Ram.word(entry.word(HEAD)),
        slice(entry.word(TAIL), Ram.word(entry.word(LENGTH))),
    )
}

/// The slot that has this key, or else the empty one where it belongs, and what it holds.
#[inline(always)]
fn probe(table: Addr, head: u32, tail: &[u32]) -> (Addr, Addr) {
    let (mask, mut index) = (Ram.word(table), hash(head, tail));
    loop {
        let slot = table.word(1 + (index & mask));
        let entry = Addr(observe(slot));
        if entry.is_null() {
            return (slot, entry);
        }
        let key = key_of(entry);
        // Word by word: `==` on slices would call `memcmp`.
        if key.0 == head && key.1.len() == tail.len() && key.1.iter().zip(tail).all(|(a, b)| a == b)
        {
            return (slot, entry);
        }
        index += 1;
    }
}

impl Cache {
    pub const fn new() -> Self {
        Self {
            table: Shared::new(0),
            count: Shared::new(0),
        }
    }

    #[inline(always)]
    fn entry(&self, head: u32, tail: &[u32]) -> Option<Addr> {
        let (_, entry) = probe(Addr(self.table.get()).non_null()?, head, tail);
        entry.non_null()
    }

    #[inline]
    pub fn get(&self, head: u32, tail: &[u32]) -> Option<Addr> {
        let entry = self.entry(head, tail)?;
        Some(Ram.pointer(entry.word(VALUE)))
    }

    /// Adds an entry, while holding [`LOCK`].
    pub fn insert(&self, head: u32, tail: &[u32], value: Addr) {
        let entry = permanent((TAIL + tail.len() as u32) * WORD);
        write(entry, [value.0, head, tail.len() as u32]);
        write_words(entry.word(TAIL), tail);
        publish(probe(self.table_with_room(), head, tail).0, entry.0);
        self.count.set(self.count.get() + 1);
    }

    fn table_with_room(&self) -> Addr {
        let old = Addr(self.table.get());
        let old_slots = old.non_null().map_or(0, |old| Ram.word(old) + 1);
        if self.count.get() < old_slots / 2 {
            return old;
        }
        // The old table stays, because a preempted reader may be in it.
        let slots = FIRST_SLOTS.max(old_slots * 2);
        let table = permanent((1 + slots) * WORD);
        write(table, slots - 1);
        for entry in slice::<Addr>(old.word(1), old_slots)
            .iter()
            .filter_map(|e| e.non_null())
        {
            let (head, tail) = key_of(entry);
            write(probe(table, head, tail).0, entry);
        }
        self.table.set(table.0);
        table
    }

    /// The value for a key. If it has none, one task calls `make`, and the others wait.
    #[inline]
    pub fn get_or_make(&self, head: u32, tail: &[u32], mut make: impl FnMut() -> Addr) -> Addr {
        self.get(head, tail)
            .unwrap_or_else(|| self.make(head, tail, &mut make))
    }

    #[cold]
    fn make(&self, head: u32, tail: &[u32], make: &mut dyn FnMut() -> Addr) -> Addr {
        LOCK.with(|| {
            self.get(head, tail).unwrap_or_else(|| {
                let value = make();
                self.insert(head, tail, value);
                value
            })
        })
    }
}

/// The entries of a [`Cache`] that were last found, one for each head as far as there is room.
/// It serves a cache whose heads fix the length of their tails, which it saves finding out.
pub struct Recent([Shared; 128]);

impl Recent {
    pub const fn new() -> Self {
        Self([const { Shared::new(0) }; _])
    }

    #[inline(always)]
    fn slot(&self, head: u32) -> &Shared {
        &self.0[(head / WORD) as usize % self.0.len()]
    }

    /// The last entry for `head`.
    #[inline(always)]
    fn last(&self, head: u32) -> Option<Addr> {
        let entry = Addr(self.slot(head).get()).non_null()?;
        (Ram.word(entry.word(HEAD)) == head).then_some(entry)
    }

    /// The value for `head` and one or two words at `tail`, if that was its last key. A loop over
    /// longer keys would cost the caller a frame.
    #[inline(always)]
    pub fn get(&self, head: u32, tail: Addr) -> Option<Addr> {
        let entry = self.last(head)?;
        let same = |index| Ram.word(entry.word(TAIL + index)) == Ram.word(tail.word(index));
        let length = Ram.word(entry.word(LENGTH));
        (length == 1 && same(0) || length == 2 && same(0) && same(1))
            .then(|| Ram.pointer(entry.word(VALUE)))
    }

    /// The same where each tail is one word.
    #[inline(always)]
    pub fn get_short(&self, head: u32, tail: u32) -> Option<Addr> {
        let entry = self.last(head)?;
        (Ram.word(entry.word(TAIL)) == tail).then(|| Ram.pointer(entry.word(VALUE)))
    }

    /// The length of the tails of `head`, if it is known.
    #[inline(always)]
    pub fn length(&self, head: u32) -> Option<u32> {
        self.last(head).map(|entry| Ram.word(entry.word(LENGTH)))
    }

    /// Looks in `cache`, and remembers what it finds.
    #[inline(always)]
    pub fn find(&self, cache: &Cache, head: u32, tail: &[u32]) -> Option<Addr> {
        let entry = cache.entry(head, tail)?;
        self.slot(head).set(entry.0);
        Some(Ram.pointer(entry.word(VALUE)))
    }
}
