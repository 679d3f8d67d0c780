//! Reads counts in each design, and remembers what the guest's memory does not say.

use rustc_hash::FxHashMap;
use swift9_abi::counts::{self, COUNT_WORD, Counts, SideTable, Word};
use swift9_abi::{Addr, LEAST_VALID_POINTER, Memory};
use swift9_machine::Address;
use swift9_roms::Design;

use super::{GuestMemory, RefCounts};
use crate::decode_count_word;

/// A weak reference to an immortal object is its address with this bit.
const WEAK_IMMORTAL: u32 = 1;
const WEAK_FLAGS: u32 = 3;

/// An object that an operation is about.
#[derive(Clone, Copy, Default)]
pub struct Subject {
    pub object: Address,
    pub metadata: Address,
    /// The side table through which a weak reference reached it.
    pub table: Option<Address>,
}

/// An object or raw memory in the heap.
#[derive(Clone, Copy)]
pub struct Allocation {
    pub subject: Subject,
    pub size: u32,
}

pub struct Objects {
    design: Design,
    /// By the Memory Manager's block, which starts before an object with a large alignment.
    pub blocks: FxHashMap<Address, Allocation>,
    /// The object of each side table, which can outlive it.
    owners: FxHashMap<Address, Subject>,
    /// The side table of each object. A `compact` header does not point to it.
    tables: FxHashMap<Address, Address>,
}

impl Objects {
    pub fn new(design: Design) -> Self {
        Self {
            design,
            blocks: FxHashMap::default(),
            owners: FxHashMap::default(),
            tables: FxHashMap::default(),
        }
    }

    /// The object at `object`, unless that is nil or a case of an enum.
    pub fn at(m: GuestMemory, object: Address) -> Option<Subject> {
        let is_swift = counts::is_swift_object(m, Addr(object.0));
        (object.0 >= LEAST_VALID_POINTER).then(|| Subject {
            object,
            metadata: Address(if is_swift { m.word(Addr(object.0)) } else { 0 }),
            table: None,
        })
    }

    /// The object of the weak reference at `reference`.
    pub fn behind(&self, m: GuestMemory, reference: Address) -> Option<Subject> {
        let value = m.word(Addr(reference.0));
        let handle = Address(value & !WEAK_FLAGS);
        if self.design == Design::Zombie || value & WEAK_IMMORTAL != 0 {
            return Self::at(m, handle);
        }
        let table = Some(handle);
        (self.owners.get(&handle)).map(|&owner| Subject { table, ..owner })
    }

    /// Notes `block` as the side table of `subject`, if that is what it is.
    pub fn adopt_table(&mut self, m: GuestMemory, block: Address, subject: Subject) {
        if SideTable(Addr(block.0)).object(m).0 == subject.object.0 {
            self.owners.insert(block, subject);
            self.tables.insert(subject.object, block);
        }
    }

    /// Forgets `block`, if it is a side table.
    pub fn forget_table(&mut self, block: Address) {
        if let Some(owner) = self.owners.remove(&block)
            && self.tables.get(&owner.object) == Some(&block)
        {
            self.tables.remove(&owner.object);
        }
    }

    /// A new object is at `object`, so an old one's side table is not its own.
    pub fn renew(&mut self, object: Address) {
        self.tables.remove(&object);
    }

    pub fn counts(&self, m: GuestMemory, subject: Subject) -> RefCounts {
        let table = |at: Address| SideTable(Addr(at.0));
        if subject.metadata.is_null() {
            return RefCounts::None;
        }
        // The header is gone, or has nothing to add.
        if let Some(table) = subject.table.map(table)
            && (self.design != Design::Compact || table.object(m).is_null())
        {
            return RefCounts::Counted(table.counts(m));
        }
        let word = m.word(Addr(subject.object.0) + COUNT_WORD);
        let word = decode_count_word(self.design, word);
        RefCounts::Counted(match word {
            Word::Immortal => return RefCounts::Immortal,
            Word::Table(table) => table.counts(m),
            Word::Inline(inline) if self.design == Design::Compact => {
                let own = self.tables.get(&subject.object);
                let outside = own.map(|&at| table(at).counts(m)).unwrap_or_default();
                Counts {
                    unowned: outside.unowned,
                    weak: outside.weak,
                    ..inline
                }
            }
            Word::Inline(inline) => inline,
        })
    }
}
