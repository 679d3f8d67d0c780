//! Sizes, alignments and offsets, by the rules that Swift applies at run time.

use crate::enum_tags::{MultiPayload, SinglePayload};
use crate::{Addr, LEAST_VALID_POINTER, Memory, WORD};

/// The size of an object's header: its metadata and its count word.
pub const OBJECT_HEADER: u32 = 2 * WORD;

/// The size of the buffer in which an existential holds a small value.
pub const VALUE_BUFFER: u32 = 3 * WORD;

/// The most extra inhabitants that a layout may claim.
pub const MAX_EXTRA_INHABITANTS: u32 = 0x7FFF_FFFF;

/// Bits of [`Layout::flags`].
pub mod flags {
    /// The alignment, less one.
    pub const ALIGN_MASK: u32 = 0xFF;
    /// Copying or destroying a value takes more than moving its bytes.
    pub const NON_TRIVIAL: u32 = 0x1_0000;
    /// An existential keeps the value in a box.
    pub const NON_INLINE: u32 = 0x2_0000;
    /// A value cannot be moved by copying its bytes.
    pub const NON_BITWISE_TAKABLE: u32 = 0x10_0000;
    /// The witness table ends with the three enum functions.
    pub const ENUM_WITNESSES: u32 = 0x20_0000;
    /// The layout is not known yet.
    pub const INCOMPLETE: u32 = 0x40_0000;
    /// The type is `~Copyable`.
    pub const NON_COPYABLE: u32 = 0x80_0000;
    /// A value cannot be borrowed by copying its bytes.
    pub const NON_BITWISE_BORROWABLE: u32 = 0x100_0000;

    /// What an aggregate takes over from any of its parts.
    pub(super) const INHERITED: u32 =
        ALIGN_MASK | NON_TRIVIAL | NON_BITWISE_TAKABLE | NON_COPYABLE | NON_BITWISE_BORROWABLE;
}

/// How a type is laid out, as stored in its value witness table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Layout {
    /// The bytes that a value uses.
    pub size: u32,
    /// The distance between the elements of an array.
    pub stride: u32,
    /// See [`flags`].
    pub flags: u32,
    /// How many bit patterns are no value, and so are free to be an enum's cases.
    pub extra_inhabitants: u32,
}

impl Layout {
    /// The empty tuple.
    pub const EMPTY: Self = Self::new(0, 0, 0);

    /// The words that the runtime has in an actor.
    pub const ACTOR_STORAGE: Self = Self::new(12 * WORD, 2 * WORD - 1, 0);

    /// A layout with the stride and inline flag that follow from `size` and `flags`.
    pub const fn new(size: u32, flags: u32, extra_inhabitants: u32) -> Self {
        let mask = flags & flags::ALIGN_MASK;
        let inline = size <= VALUE_BUFFER && mask < WORD && flags & flags::NON_BITWISE_TAKABLE == 0;
        let stride = size.wrapping_add(mask) & !mask;
        Self {
            size,
            stride: if stride == 0 { 1 } else { stride },
            flags: flags & !flags::NON_INLINE | if inline { 0 } else { flags::NON_INLINE },
            extra_inhabitants,
        }
    }

    /// Plain bytes, aligned to their size up to the largest alignment, 16.
    pub const fn scalar(size: u32) -> Self {
        Self::new(size, if size < 16 { size - 1 } else { 15 }, 0)
    }

    /// `words` words, of which one is a non-null pointer that needs no counting.
    pub const fn pointers(words: u32) -> Self {
        Self::new(words * WORD, WORD - 1, LEAST_VALID_POINTER)
    }

    /// `words` words that hold a strong reference.
    pub const fn references(words: u32) -> Self {
        let flags = (WORD - 1) | flags::NON_TRIVIAL;
        Self::new(words * WORD, flags, LEAST_VALID_POINTER)
    }

    /// Reads the record at `at`.
    #[inline]
    pub fn read(m: impl Memory, at: Addr) -> Self {
        Self {
            size: m.word(at),
            stride: m.word(at + 4),
            flags: m.word(at + 8),
            extra_inhabitants: m.word(at + 12),
        }
    }

    /// Whether any of the bits in `flag` is set.
    #[inline]
    pub fn has(self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    /// The alignment, less one.
    #[inline]
    pub fn align_mask(self) -> u32 {
        self.flags & flags::ALIGN_MASK
    }

    /// Where a value goes when `used` bytes precede it.
    #[inline]
    pub fn offset_after(self, used: u32) -> u32 {
        Addr(used).aligned(self.align_mask()).0
    }

    /// An enum whose only case has this payload.
    pub fn single_case(self) -> Self {
        let flags = self.flags | flags::ENUM_WITNESSES;
        Self { flags, ..self }
    }

    /// An enum with this payload and `empty_cases` other cases.
    pub fn single_payload(self, empty_cases: u32) -> Self {
        Self::new(
            self.size + SinglePayload::new(self, empty_cases).tag_bytes(),
            self.flags | flags::ENUM_WITNESSES,
            self.extra_inhabitants.saturating_sub(empty_cases),
        )
    }

    /// An enum with several payloads that keeps its tag after them, and how it does so.
    pub fn multi_payload(
        payloads: impl IntoIterator<Item = Self>,
        empty_cases: u32,
    ) -> (Self, MultiPayload) {
        let (mut count, mut size, mut flags) = (0, 0, flags::ENUM_WITNESSES);
        for payload in payloads {
            count += 1;
            size = payload.size.max(size);
            flags |= payload.flags & flags::INHERITED;
        }
        let tags = MultiPayload::new(size, count, empty_cases);
        let layout = Self::new(size + tags.tag_bytes(), flags, tags.extra_inhabitants());
        (layout, tags)
    }
}

/// Places the fields of a struct, tuple or class instance, in order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Aggregate {
    size: u32,
    flags: u32,
    extra_inhabitants: u32,
}

impl Aggregate {
    /// Starts after `size` bytes, such as a header or a superclass's fields.
    pub fn after(size: u32, align_mask: u32) -> Self {
        Self {
            size,
            flags: align_mask & flags::ALIGN_MASK,
            extra_inhabitants: 0,
        }
    }

    /// Adds a field, and returns its offset.
    pub fn push(&mut self, field: Layout) -> u32 {
        let offset = field.offset_after(self.size);
        self.size = offset.wrapping_add(field.size);
        self.flags |= field.flags & flags::INHERITED;
        self.extra_inhabitants = self.extra_inhabitants.max(field.extra_inhabitants);
        offset
    }

    /// The layout of the fields so far.
    pub fn layout(self) -> Layout {
        Layout::new(self.size, self.flags, self.extra_inhabitants)
    }
}
