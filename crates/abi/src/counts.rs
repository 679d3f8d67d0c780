//! The count word of an object's header, in each reference-counting design.
//!
//! In all of them a new object's word is zero: the strong count is biased by one.

use crate::{Addr, LEAST_VALID_POINTER, Memory};

/// Where the count word lies in an object.
pub const COUNT_WORD: u32 = 4;

/// The word of an object that is never freed, in every design.
pub const IMMORTAL: u32 = 0xC000_0000;

/// Set in a word that does not hold the strong count.
pub const NOT_INLINE: u32 = 0x8000_0000;

/// Whether `object` is Swift's, and not Core Foundation's.
///
/// A CF object starts with a small number, or with a class that starts with a pointer to
/// its metaclass. Swift's metadata starts with a small number: its kind.
#[inline]
pub fn is_swift_object(m: impl Memory, object: Addr) -> bool {
    is_swift_class(m, m.pointer(object))
}

/// Whether an object that starts with `class` is Swift's.
#[inline]
pub fn is_swift_class(m: impl Memory, class: Addr) -> bool {
    class.0 >= LEAST_VALID_POINTER && m.word(class) < LEAST_VALID_POINTER
}

/// How far an object is on its way to being freed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Life {
    /// It has strong references.
    #[default]
    Live = 0,
    /// Its `deinit` is running.
    Deinitializing = 1,
    /// Its fields are gone, and only weak or unowned references keep its memory.
    Dead = 2,
}

impl Life {
    #[inline]
    fn from_bits(bits: u32) -> Self {
        match bits & 3 {
            0 => Self::Live,
            1 => Self::Deinitializing,
            _ => Self::Dead,
        }
    }
}

/// All that a design knows of one object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Strong references beyond the first.
    pub extra_strong: u32,
    /// References that keep the object's memory but not the object.
    pub unowned: u32,
    /// References that keep only the side table.
    pub weak: u32,
    /// Its stage of life.
    pub life: Life,
    /// Its memory is on a stack, and is not ours to free.
    pub on_stack: bool,
}

/// What a count word holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// The counts themselves.
    Inline(Counts),
    /// Where the counts have moved to.
    Table(SideTable),
    /// Nothing is counted.
    Immortal,
}

/// What tells, without unpacking a word, that a retain or a release leaves a live object alive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// The least word of an immortal object.
    pub immortal: u32,
    /// Bits that are all clear if the object is live and its count is in the word.
    pub unusual: u32,
    /// The least such word with more than one strong reference.
    pub shared: u32,
}

/// A word that holds, from the top: [`NOT_INLINE`], the strong count, the stage of life in
/// two bits, the stack flag, and a low field.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    low_bits: u32,
}

impl Packing {
    /// 21 bits of strong count and 7 of unowned.
    pub const SIDE_TABLE: Self = Self { low_bits: 7 };
    /// 17 bits of strong count, and 11 that weak and unowned references share.
    pub const ZOMBIE: Self = Self { low_bits: 11 };
    /// 27 bits of strong count. The low field is one bit: whether there is a side table.
    pub const COMPACT: Self = Self { low_bits: 1 };

    /// The word of a new object on the stack.
    pub const fn on_stack(self) -> u32 {
        1 << self.low_bits
    }

    /// The word of a heap object in its `deinit`, with no other references.
    pub const fn deinitializing(self) -> u32 {
        (Life::Deinitializing as u32) << (self.low_bits + 1)
    }

    /// What one strong reference adds to the word.
    pub const fn strong_one(self) -> u32 {
        1 << (self.low_bits + 3)
    }

    /// The largest [`Counts::extra_strong`] that fits.
    pub const fn max_extra_strong(self) -> u32 {
        NOT_INLINE / self.strong_one() - 1
    }

    /// The bounds of its words.
    pub const fn bounds(self) -> Bounds {
        Bounds {
            immortal: IMMORTAL,
            unusual: NOT_INLINE | (self.strong_one() - self.deinitializing()),
            shared: self.strong_one(),
        }
    }

    /// Unpacks `word`. The low field is given as the unowned count.
    #[inline]
    pub fn decode(self, word: u32) -> Word {
        match word & IMMORTAL {
            IMMORTAL => Word::Immortal,
            NOT_INLINE => Word::Table(SideTable::of_count_word(word)),
            _ => Word::Inline(Counts {
                extra_strong: word / self.strong_one(),
                unowned: word & (self.on_stack() - 1),
                weak: 0,
                life: Life::from_bits(word >> (self.low_bits + 1)),
                on_stack: word & self.on_stack() != 0,
            }),
        }
    }

    /// Packs `counts`, if they fit.
    #[inline]
    pub fn encode(self, counts: Counts) -> Option<u32> {
        let fits = counts.extra_strong <= self.max_extra_strong()
            && counts.unowned < self.on_stack()
            && counts.weak == 0;
        fits.then(|| {
            (counts.extra_strong * self.strong_one())
                | (counts.life as u32) << (self.low_bits + 1)
                | u32::from(counts.on_stack) << self.low_bits
                | counts.unowned
        })
    }
}

/// The `classic` word. Its count is in the low bits, where `IncrementAtomic` reaches it.
pub mod classic {
    use super::{Bounds, Counts, Life, NOT_INLINE, Word};

    /// The object is on a stack.
    pub const ON_STACK: u32 = 1 << 30;
    /// Its `deinit` has begun.
    pub const DEINITIALIZING: u32 = 1 << 29;
    /// The count, with a spare top bit so that racing retains cannot carry into the flags.
    pub const COUNT: u32 = DEINITIALIZING - 1;
    /// The most extra strong references.
    pub const MAX_EXTRA_STRONG: u32 = COUNT >> 1;
    /// The bounds of its words.
    pub const BOUNDS: Bounds = Bounds {
        immortal: NOT_INLINE,
        unusual: ON_STACK | DEINITIALIZING,
        shared: 1,
    };

    /// Unpacks `word`.
    #[inline]
    pub fn decode(word: u32) -> Word {
        if word & NOT_INLINE != 0 {
            return Word::Immortal;
        }
        Word::Inline(Counts {
            extra_strong: word & COUNT,
            life: Life::from_bits(u32::from(word & DEINITIALIZING != 0)),
            on_stack: word & ON_STACK != 0,
            ..Counts::default()
        })
    }
}

/// Counts kept outside their object.
///
/// Its words are the object, a lock, the strong, unowned and weak counts, and the flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct SideTable(pub Addr);

impl SideTable {
    /// Its size in bytes.
    pub const SIZE: u32 = 24;

    /// The count word that points to this table.
    pub fn count_word(self) -> u32 {
        NOT_INLINE | self.0.0 >> 2
    }

    /// The table to which a count word points, if it is neither inline nor immortal.
    #[inline]
    pub fn of_count_word(word: u32) -> Self {
        Self(Addr(word << 2))
    }

    /// The word that counts the strong references beyond the first.
    #[inline]
    pub fn extra_strong(self) -> Addr {
        self.0.word(2)
    }

    /// The object that it describes.
    #[inline]
    pub fn object(self, m: impl Memory) -> Addr {
        m.pointer(self.0)
    }

    /// The word that is non-zero while a task changes the counts.
    #[inline]
    pub fn lock(self) -> Addr {
        self.0.word(1)
    }

    /// Reads the counts.
    #[inline]
    pub fn counts(self, m: impl Memory) -> Counts {
        let flags = m.word(self.0.word(5));
        Counts {
            extra_strong: m.word(self.extra_strong()),
            unowned: m.word(self.0.word(3)),
            weak: m.word(self.0.word(4)),
            life: Life::from_bits(flags),
            on_stack: flags & 4 != 0,
        }
    }

    /// The writes that store `counts`.
    #[inline]
    pub fn writes(self, counts: Counts) -> [(Addr, u32); 4] {
        let flags = counts.life as u32 | u32::from(counts.on_stack) << 2;
        [
            (self.extra_strong(), counts.extra_strong),
            (self.0.word(3), counts.unowned),
            (self.0.word(4), counts.weak),
            (self.0.word(5), flags),
        ]
    }
}
