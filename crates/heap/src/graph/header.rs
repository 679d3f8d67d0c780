//! Reads counts and weak references in each design.

use swift9_abi::counts::{COUNT_WORD, Life, SideTable, Word};
use swift9_abi::{Addr, Memory};
use swift9_emulator::decode_count_word;
use swift9_roms::Design;

use super::{Heap, State};
use crate::snapshot::Origin;

/// A weak reference to an immortal object is its address with this bit.
const WEAK_IMMORTAL: u32 = 1;
/// The bits of any reference that may hold flags.
pub const TAG_BITS: u32 = 3;

/// An object's counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Its stage of life.
    pub state: State,
    /// The number of strong references.
    pub strong: u32,
    /// The number of unowned ones. Under `zombie`, weak ones are among them.
    pub unowned: u32,
    /// The number of weak ones.
    pub weak: u32,
    /// Where those counts are, if not in the object.
    pub side_table: Option<Addr>,
}

impl Header {
    pub(crate) fn only(state: State, strong: u32) -> Self {
        Self {
            state,
            strong,
            unowned: 0,
            weak: 0,
            side_table: None,
        }
    }
}

impl Heap<'_> {
    pub(super) fn find_compact_tables(&mut self) {
        if self.snapshot.design != Design::Compact {
            return;
        }
        let tables = self.snapshot.blocks.iter().filter(|block| {
            block.size == SideTable::SIZE
                && matches!(block.origin, Origin::Internal | Origin::Unseen)
        });
        let by_object =
            tables.map(|table| (SideTable(table.start).object(self.snapshot), table.start));
        self.compact_tables = by_object.collect();
    }

    pub(crate) fn header(&self, object: Addr) -> Header {
        let word = decode_count_word(
            self.snapshot.design,
            self.snapshot.word(object + COUNT_WORD),
        );
        self.header_with(word, Some(object))
    }

    /// The counts that `word` stands for. Only its `object` can lead to a table of `compact`'s.
    pub(crate) fn header_with(&self, word: Word, object: Option<Addr>) -> Header {
        let (m, design) = (self.snapshot, self.snapshot.design);
        let (counts, side_table) = match word {
            Word::Immortal => return Header::only(State::Immortal, 0),
            Word::Table(table) => (table.counts(m), Some(table.0)),
            // Its low field only says that there is a table.
            Word::Inline(mut counts) if design == Design::Compact && counts.unowned != 0 => {
                let table = object.and_then(|it| self.compact_tables.get(&it).copied());
                let outside = table.map(|at| SideTable(at).counts(m)).unwrap_or_default();
                (counts.unowned, counts.weak) = (outside.unowned, outside.weak);
                (counts, table)
            }
            Word::Inline(counts) => (counts, None),
        };
        Header {
            state: match counts.life {
                Life::Live => State::Live,
                Life::Deinitializing => State::Deinitializing,
                Life::Dead => State::Dead,
            },
            strong: (counts.extra_strong).saturating_add((counts.life == Life::Live).into()),
            unowned: counts.unowned,
            weak: counts.weak,
            side_table,
        }
    }

    /// The object of a weak reference that holds `value`, unless its memory is gone.
    pub(crate) fn behind_weak(&self, value: Addr) -> Option<Addr> {
        let handle = value.untagged(TAG_BITS).non_null()?;
        if self.snapshot.design == Design::Zombie || value.0 & WEAK_IMMORTAL != 0 {
            return Some(handle);
        }
        // A table goes on naming an object that has been freed.
        let (object, counts) = (
            SideTable(handle).object(self.snapshot),
            SideTable(handle).counts(self.snapshot),
        );
        (counts.life != Life::Dead || counts.unowned != 0)
            .then_some(object)?
            .non_null()
    }
}
