//! How atoms refer to each other.

use crate::ids::{AtomId, Definition, GlobalId};
use crate::record::RecordKind;

/// The displacement of a `b` or `bl`.
pub const BRANCH_MASK: u32 = 0x03FF_FFFC;

/// A field of an atom that depends on an address.
#[derive(Clone, Copy)]
pub struct Fixup {
    pub offset: u32,
    pub kind: Kind,
    pub to: Reference,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A word that holds the address.
    Pointer,
    /// A word that holds the distance from the start of an atom.
    Relative { base: AtomId },
    /// A `b` or `bl`.
    Branch,
    /// A halfword that holds the distance from r2.
    Toc,
    /// The upper half of the distance from r2, for an `addis`.
    TocHigh,
    /// The lower half of the distance from r2.
    TocLow,
    /// No field: it only keeps the target alive.
    Keep,
}

/// An address that is not known until layout.
#[derive(Clone, Copy)]
pub struct Reference {
    pub target: Target,
    pub addend: u32,
    /// It does not keep its target alive, and is null if that is stripped.
    pub optional: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Atom(AtomId),
    Import(GlobalId),
    /// Address 0, to which the addend is added.
    Absolute,
    /// A weak symbol that nothing provides.
    Null,
    Undefined(GlobalId),
    TocAnchor,
    RecordsStart(RecordKind),
    RecordsEnd(RecordKind),
    /// The marker for a field's own address, which can only be subtracted.
    Here,
}

impl From<Target> for Reference {
    fn from(target: Target) -> Self {
        Self {
            target,
            addend: 0,
            optional: false,
        }
    }
}

impl From<Definition> for Reference {
    fn from(at: Definition) -> Self {
        Self {
            addend: at.offset,
            ..Target::Atom(at.atom).into()
        }
    }
}

impl Reference {
    pub fn plus(self, addend: u32) -> Self {
        Self {
            addend: self.addend.wrapping_add(addend),
            ..self
        }
    }

    /// The place that it refers to, if that is in an atom.
    pub fn definition(self) -> Option<Definition> {
        match self.target {
            Target::Atom(atom) => Some(Definition {
                atom,
                offset: self.addend,
            }),
            _ => None,
        }
    }
}
