//! Which blocks the host wants to hear of.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::mapping::Mapping;
use crate::memory::ADDRESS_SPACE;
use crate::{Address, Cpu, Memory, Region};

/// Memory is watched in aligned grains of so many bytes.
pub(crate) const GRAIN: u32 = 16;

/// When a marked function is called with a pointer in r3 that is of no interest.
///
/// That is if the pointer is small. It is also if the word at an offset from it is not watched,
/// and is either very large, or large enough with some bits clear.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Exemption {
    /// Bits of r3 that are not part of the pointer.
    pub flags: u32,
    /// The least pointer that is not small.
    pub least_pointer: u32,
    /// Where the word is.
    pub offset: u8,
    /// The least word that is very large.
    pub very_large: u32,
    /// The least that is large enough.
    pub large_enough: u32,
    /// The bits that must then be clear.
    pub clear: u32,
}

/// Says which blocks [`Host::before_block`](crate::Host::before_block) must hear of.
///
/// It always hears of the first block of a run, of each gate, and of the block that a gate returns
/// to. It may hear of any others, and on Unicorn it hears of all.
#[derive(Default)]
pub struct Attention {
    every_block: Cell<bool>,
    marks: RefCell<FxHashMap<Address, Option<Exemption>>>,
    /// Translated code reads these.
    pub(crate) awaited: Cell<[Address; 2]>,
    /// How many watches cover each grain. Without room for that, all count as watched.
    grains: OnceCell<Option<RefCell<Mapping>>>,
    /// Grows with each change that translated code does not notice by itself.
    pub(crate) version: Cell<u64>,
}

impl Attention {
    /// Asks for every block.
    pub fn want_every_block(&self) {
        self.every_block.set(true);
        self.version.update(|it| it + 1);
    }

    /// Asks for each block that a branch begins at `address`, but for those of `exemption`.
    pub fn mark(&self, address: Address, exemption: Option<Exemption>) {
        self.marks.borrow_mut().insert(address, exemption);
        self.version.update(|it| it + 1);
    }

    /// Asks for each block that a branch through a register begins at one of `addresses`, in place
    /// of the two that were awaited before.
    #[inline]
    pub fn await_branches(&self, addresses: [Address; 2]) {
        self.awaited.set(addresses);
    }

    /// Has the accelerator begin a block at each instruction that is about to touch `bytes`, or
    /// the 16-byte grains that they lie in, and asks for that block.
    pub fn watch(&self, bytes: Region) {
        self.count(bytes, 1);
    }

    /// Takes back one [`Self::watch`] of `bytes`.
    pub fn unwatch(&self, bytes: Region) {
        self.count(bytes, -1);
    }

    fn count(&self, bytes: Region, change: i8) {
        let grains = self.grains.get_or_init(|| {
            self.version.update(|it| it + 1);
            Mapping::anonymous((ADDRESS_SPACE / GRAIN) as usize)
                .ok()
                .map(RefCell::new)
        });
        let Some(grains) = grains else { return };
        // A count that has reached its limit stays there.
        for count in grains.borrow_mut().get_mut(grains_of(bytes)) {
            if *count != u8::MAX {
                *count = count.saturating_add_signed(change);
            }
        }
    }

    /// Whether anything has ever been watched.
    #[inline]
    pub fn is_watching(&self) -> bool {
        self.grains.get().is_some()
    }

    /// Whether `bytes` may touch something that is watched.
    #[inline]
    pub fn is_watched(&self, bytes: Region) -> bool {
        let any = |grains: &RefCell<Mapping>| {
            (grains.borrow().get(grains_of(bytes)).iter()).any(|&count| count != 0)
        };
        (self.grains.get()).is_some_and(|grains| grains.as_ref().is_none_or(any))
    }

    /// Whether `exemption` holds now.
    #[inline]
    pub fn exempts(&self, exemption: &Exemption, cpu: &Cpu, memory: &Memory) -> bool {
        let pointer = cpu.gpr(3) & !exemption.flags;
        let start = Address(pointer) + exemption.offset.into();
        let is_dull = |word: u32| {
            word >= exemption.very_large
                || word >= exemption.large_enough && word & exemption.clear == 0
        };
        pointer < exemption.least_pointer
            || !self.is_watched(Region { start, len: 4 })
                && memory.read(start.cast()).is_ok_and(is_dull)
    }

    #[inline]
    pub(crate) fn wants_every_block(&self) -> bool {
        self.every_block.get()
    }

    /// The mark at `address`, if there is one.
    #[inline]
    pub(crate) fn mark_at(&self, address: Address) -> Option<Option<Exemption>> {
        self.marks.borrow().get(&address).copied()
    }

    /// The count of each grain below 2 GB, for translated code.
    pub(crate) fn grains(&self) -> Option<*const u8> {
        Some(self.grains.get()?.as_ref()?.borrow().start())
    }
}

/// Nothing above the guest's memory can be touched, so that is left out.
#[inline]
fn grains_of(bytes: Region) -> Range<usize> {
    let end = bytes
        .start
        .0
        .saturating_add(bytes.len.max(1))
        .min(ADDRESS_SPACE);
    (bytes.start.0.min(end) / GRAIN) as usize..end.div_ceil(GRAIN) as usize
}
