//! Atoms: the pieces of code and data that are kept or stripped whole.

use std::borrow::Cow;

use crate::Role;
use crate::ids::{Definition, GlobalId};

/// What an atom holds, which decides where it goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Code,
    /// Distances to code, which must therefore lie in the code segment too.
    JumpTable,
    /// A TOC entry that one instruction reaches from r2.
    NearToc,
    /// A TOC entry of the large code model.
    FarToc,
    /// A variable that lives in the TOC itself.
    TocData,
    TransitionVector,
    Constant,
    Data,
    Zero,
    ThreadLocal,
}

impl Class {
    /// Whether it is a TOC entry, which bears the name of what it points to.
    pub fn is_toc_entry(self) -> bool {
        matches!(self, Self::NearToc | Self::FarToc)
    }
}

/// An atom that the linker makes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Synthetic {
    /// What a direct call to an import runs: it saves r2 and jumps.
    Glue(GlobalId),
    /// The code behind a local transition vector for an import. A call by
    /// pointer has saved its own r2, perhaps another fragment's, so this must not.
    Jump(GlobalId),
    /// The TOC entry that holds an import's address.
    Slot(GlobalId),
    /// A transition vector for some code.
    Vector(Definition),
}

/// Where an atom comes from.
#[derive(Clone, Copy)]
pub enum Source {
    /// A control section, at `address` in that object's own numbering.
    Csect {
        object: u32,
        section: u16,
        address: u32,
    },
    Synthetic(Synthetic),
}

#[derive(Clone, Copy)]
pub struct Atom<'a> {
    /// Without a function's dot or a private symbol's prefix.
    pub name: &'a [u8],
    /// Empty if it is all zero.
    pub bytes: &'a [u8],
    pub size: u32,
    /// A power of two.
    pub alignment: u8,
    pub class: Class,
    pub role: Role,
    pub source: Source,
}

/// A further name within an atom.
pub struct Label<'a> {
    pub at: Definition,
    pub name: &'a [u8],
}

/// A symbol's name as text.
pub fn text(name: &[u8]) -> Cow<'_, str> {
    str::from_utf8(name).map_or_else(|_| String::from_utf8_lossy(name), Cow::Borrowed)
}

/// The big-endian word at `offset`.
pub fn word_at(bytes: &[u8], offset: u32) -> Option<u32> {
    bytes
        .get(offset as usize..)?
        .first_chunk()
        .copied()
        .map(u32::from_be_bytes)
}
