//! What a Swift object tells the linker about protocol witnesses, so that those which nothing calls
//! can be stripped.
//!
//! The notes are a private constant named [`SYMBOL`]: the word [`VERSION`], then three words for each
//! note. The first two are from [`Note::encode`], and the third is a pointer to the note's subject.

/// The name of the constant.
pub const SYMBOL: &str = "__swift9_witness_notes";
/// Its first word.
pub const VERSION: u32 = 1;
/// The size of a note in bytes.
pub const NOTE_SIZE: u32 = 12;

/// The first word of a note has its kind above an offset of this many bits.
const OFFSET_BITS: u32 = 24;

/// A method or accessor that a protocol requires. Two that share a number only keep more alive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Requirement(u32);

impl Requirement {
    /// The one whose method descriptor has this symbol. The number is the name's 32-bit FNV-1a hash.
    pub fn named(descriptor: &str) -> Self {
        let mix = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        Self(descriptor.bytes().fold(0x811C_9DC5, mix))
    }
}

/// One fact. Offsets are in bytes from the start of a witness table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The subject is a witness table, with the witness of a requirement at an offset.
    Holds(Requirement, u32),
    /// The subject is a function that may call a requirement.
    Calls(Requirement),
    /// Some function of the object may call what any table has at an offset. There is no subject.
    CallsAt(u32),
}

impl Note {
    /// Its first two words, unless its offset is too large for any table.
    pub fn encode(self) -> Option<[u32; 2]> {
        let (kind, offset, Requirement(requirement)) = match self {
            Self::Holds(requirement, offset) => (0, offset, requirement),
            Self::Calls(requirement) => (1, 0, requirement),
            Self::CallsAt(offset) => (2, offset, Requirement(0)),
        };
        (offset >> OFFSET_BITS == 0).then_some([kind << OFFSET_BITS | offset, requirement])
    }

    /// The note with these first two words.
    pub fn decode([first, second]: [u32; 2]) -> Option<Self> {
        let (offset, requirement) = (first % (1 << OFFSET_BITS), Requirement(second));
        match first >> OFFSET_BITS {
            0 => Some(Self::Holds(requirement, offset)),
            1 => Some(Self::Calls(requirement)),
            2 => Some(Self::CallsAt(offset)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_words_are_those_that_objects_already_hold() {
        // FNV-1a's published value for "a".
        let a = Requirement::named("a");
        for (note, words) in [
            (Note::Holds(a, 8), [8, 0xE40C_292C]),
            (Note::Calls(a), [0x0100_0000, 0xE40C_292C]),
            (Note::CallsAt(12), [0x0200_000C, 0]),
        ] {
            assert_eq!(note.encode(), Some(words));
            assert_eq!(Note::decode(words), Some(note));
        }
        assert_eq!(Note::CallsAt(1 << 24).encode(), None);
    }
}
