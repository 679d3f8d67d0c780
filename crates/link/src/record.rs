//! The kinds of Swift's records, each a relative pointer to a descriptor.

/// The runtime's tables, which it searches by name or by type.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum RecordKind {
    Conformance,
    Type,
    Protocol,
}

impl RecordKind {
    pub const ALL: [Self; 3] = [Self::Conformance, Self::Type, Self::Protocol];

    /// The symbols at the start and the end of the table.
    pub fn boundaries(self) -> [&'static str; 2] {
        match self {
            Self::Conformance => ["__swift_conformances_start", "__swift_conformances_end"],
            Self::Type => ["__swift_types_start", "__swift_types_end"],
            Self::Protocol => ["__swift_protocols_start", "__swift_protocols_end"],
        }
    }

    /// The kind of the record that has this symbol.
    pub fn of(name: &[u8]) -> Option<Self> {
        match name {
            [b'$', b's', .., b'H', b'c'] => Some(Self::Conformance),
            [b'$', b's', .., b'H', b'n'] => Some(Self::Type),
            [b'$', b's', .., b'H', b'r'] => Some(Self::Protocol),
            _ => None,
        }
    }
}
