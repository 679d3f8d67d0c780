//! What all type metadata has in common, and the simple kinds.

use super::{Class, Context, ContextKind};
use crate::enum_tags::MultiPayload;
use crate::layout::Layout;
use crate::{Addr, Memory};

/// The first word of a metadata record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Kind(pub u32);

impl Kind {
    /// A Swift class.
    pub const CLASS: Self = Self(0);
    /// A struct.
    pub const STRUCT: Self = Self(0x200);
    /// An enum other than `Optional`.
    pub const ENUM: Self = Self(0x201);
    /// `Optional`.
    pub const OPTIONAL: Self = Self(0x202);
    /// A Core Foundation class.
    pub const FOREIGN_CLASS: Self = Self(0x203);
    /// A builtin type.
    pub const OPAQUE: Self = Self(0x300);
    /// A tuple.
    pub const TUPLE: Self = Self(0x301);
    /// A function type.
    pub const FUNCTION: Self = Self(0x302);
    /// `any P`.
    pub const EXISTENTIAL: Self = Self(0x303);
    /// `T.Type`.
    pub const METATYPE: Self = Self(0x304);
    /// `any P.Type`.
    pub const EXISTENTIAL_METATYPE: Self = Self(0x306);
    /// `any P<T>`.
    pub const EXTENDED_EXISTENTIAL: Self = Self(0x307);
    /// A closure context, or a box that the compiler laid out.
    pub const CAPTURES: Self = Self(0x400);
    /// A box that the runtime laid out.
    pub const BOX: Self = Self(0x500);
    /// The box of a thrown error.
    pub const ERROR_BOX: Self = Self(0x501);
    /// A task.
    pub const TASK: Self = Self(0x502);
    /// The value of a task local. Only this runtime makes it an object.
    pub const TASK_LOCAL: Self = Self(0x5F0);
}

/// A function of a value witness table, numbered by its word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Witness {
    /// Copies an existential's buffer.
    CopyBuffer = 0,
    /// Destroys a value.
    Destroy = 1,
    /// Copies a value into fresh memory.
    Copy = 2,
    /// Copies a value over another.
    AssignCopy = 3,
    /// Moves a value into fresh memory.
    Take = 4,
    /// Moves a value over another.
    AssignTake = 5,
    /// Reads the case of an enum whose one payload is this type.
    GetSinglePayloadCase = 6,
    /// Writes the case of an enum whose one payload is this type.
    SetSinglePayloadCase = 7,
    /// Reads this enum's case.
    GetCase = 12,
    /// Turns this enum into its payload, in place.
    ProjectPayload = 13,
    /// Turns a payload into this enum, in place.
    SetCase = 14,
}

impl Witness {
    /// Where the [`Layout`] lies in a table.
    pub const LAYOUT_OFFSET: u32 = 32;
    /// The words in a table.
    pub const WORDS: u32 = 12;
    /// The words in an enum's table.
    pub const ENUM_WORDS: u32 = 15;
}

record! {
    /// A type, or the description of a heap object that has none.
    Metadata
}

impl Metadata {
    /// What sort of record this is.
    #[inline]
    pub fn kind(self, m: impl Memory) -> Kind {
        Kind(m.word(self.0))
    }

    /// The word that points to the value witness table.
    #[inline]
    pub fn witnesses_slot(self) -> Addr {
        self.0 - 4
    }

    /// The word that points to a heap object's destroyer.
    #[inline]
    pub fn destroyer_slot(self) -> Addr {
        self.0 - 8
    }

    /// One of the type's value witnesses.
    #[inline]
    pub fn witness(self, m: impl Memory, which: Witness) -> Addr {
        m.pointer(m.pointer(self.witnesses_slot()).word(which as u32))
    }

    /// The layout of the type's values.
    #[inline]
    pub fn layout(self, m: impl Memory) -> Layout {
        Layout::read(m, m.pointer(self.witnesses_slot()) + Witness::LAYOUT_OFFSET)
    }

    /// This record as a Swift class.
    #[inline]
    pub fn class(self, m: impl Memory) -> Option<Class> {
        (self.kind(m) == Kind::CLASS).then_some(Class(self.0))
    }

    /// Whether this is a class, Swift's or Core Foundation's.
    #[inline]
    pub fn is_class(self, m: impl Memory) -> bool {
        matches!(self.kind(m), Kind::CLASS | Kind::FOREIGN_CLASS)
    }

    /// The descriptor of a class, struct or enum.
    #[inline]
    pub fn descriptor(self, m: impl Memory) -> Option<Context> {
        match self.kind(m) {
            Kind::CLASS => Class(self.0).descriptor(m).context().non_null(),
            Kind::STRUCT | Kind::ENUM | Kind::OPTIONAL | Kind::FOREIGN_CLASS => {
                Context(m.pointer(self.0 + 4)).non_null()
            }
            _ => None,
        }
    }

    /// The key arguments of a generic class, struct or enum.
    pub fn generic_arguments(self, m: impl Memory) -> Addr {
        match self.class(m) {
            Some(class) => self.0 + class.descriptor(m).bounds(m).members_offset,
            None => self.0 + 8,
        }
    }

    /// The `T` of `Optional<T>`.
    #[inline]
    pub fn wrapped(self, m: impl Memory) -> Option<Self> {
        (self.kind(m) == Kind::OPTIONAL).then(|| Self(m.pointer(self.0 + 8)))
    }

    /// The `T` of a metatype or an existential metatype.
    #[inline]
    pub fn instance_type(self, m: impl Memory) -> Self {
        Self(m.pointer(self.0 + 4))
    }

    /// Where the value lies in a [`Kind::BOX`], and its type.
    #[inline]
    pub fn boxed(self, m: impl Memory) -> (u32, Self) {
        (m.word(self.0 + 4), Self(m.pointer(self.0 + 8)))
    }

    /// The offset of stored property `index` of a struct or class, not counting inherited ones.
    pub fn field_offset(self, m: impl Memory, index: u32) -> Option<u32> {
        let descriptor = self.descriptor(m)?;
        let vector = match descriptor.kind(m) {
            ContextKind::Class => self.class(m)?.descriptor(m).field_offsets_word(m),
            ContextKind::Struct => m.word(descriptor.0 + 24),
            _ => return None,
        };
        Some(m.word(self.0.word(vector).word(index)))
    }

    /// The word where a generic multi-payload enum keeps the size of its largest payload.
    #[inline]
    pub fn payload_size_slot(self, m: impl Memory) -> Addr {
        let descriptor = m.pointer(self.0 + 4);
        self.0.word(m.byte(descriptor + 20).into())
    }

    /// The tags of a multi-payload enum that was laid out at run time.
    #[inline]
    pub fn multi_payload(self, m: impl Memory) -> MultiPayload {
        let (payloads, empty) = Context(m.pointer(self.0 + 4)).case_counts(m);
        MultiPayload::new(m.word(self.payload_size_slot(m)), payloads, empty)
    }
}

record! {
    /// A tuple type: its kind, length and labels, then a type and an offset for each element.
    Tuple
}

impl Tuple {
    /// The number of elements.
    #[inline]
    pub fn count(self, m: impl Memory) -> u32 {
        m.word(self.0 + 4) & 0xFFFF
    }

    /// A C string with each element's label and a space, or null if none has one.
    pub fn labels(self, m: impl Memory) -> Addr {
        m.pointer(self.0 + 8)
    }

    /// The word that holds the offset of element `index`.
    #[inline]
    pub fn offset_slot(self, index: u32) -> Addr {
        (self.0 + 16).word(2 * index)
    }

    /// The type and offset of element `index`.
    #[inline]
    pub fn element(self, m: impl Memory, index: u32) -> (Metadata, u32) {
        let slot = self.offset_slot(index);
        (Metadata(m.pointer(slot - 4)), m.word(slot))
    }

    /// The type and offset of each element.
    #[inline]
    pub fn elements(self, m: impl Memory) -> impl Iterator<Item = (Metadata, u32)> {
        (0..self.count(m)).map(move |index| self.element(m, index))
    }
}
