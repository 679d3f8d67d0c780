//! The records that the compiler emits and the runtime builds.

/// Declares a record: an address that knows what it points to.
macro_rules! record {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(pub $crate::Addr);

        impl $name {
            /// No record.
            pub const NULL: Self = Self($crate::Addr::NULL);

            /// This record, unless it is null.
            #[inline]
            pub fn non_null(self) -> Option<Self> {
                self.0.non_null().map(Self)
            }
        }
    };
}
pub(crate) use record;

mod captures;
mod class;
mod conformance;
mod context;
mod existential;
mod fields;
mod function;
mod generics;
mod metadata;

pub use captures::Captures;
pub use class::{Bounds, Class, ClassDescriptor, Override};
pub use conformance::{Conformance, GenericTable, Protocol, ProtocolRequirement, WitnessTable};
pub use context::{Context, ContextKind, Initialization, MAX_CONTEXT_DEPTH};
pub use existential::{Container, Existential, Shape};
pub use fields::{Field, Fields};
pub use function::{FunctionMetadata, Signature, function_flags, parameter_flags};
pub use generics::{Constraint, Generics, Pack, PackShape, Parameter, Requirement};
pub use metadata::{Kind, Metadata, Tuple, Witness};

use crate::{Addr, MAX_STRING, Memory};

/// A mangled type name, which may have relative pointers among its characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MangledName {
    /// Its first byte.
    pub start: Addr,
    /// Its length in bytes.
    pub length: u32,
}

impl MangledName {
    /// Measures the name at `start`. A zero byte inside a pointer does not end it.
    pub fn at(m: impl Memory, start: Addr) -> Self {
        let mut length = 0;
        while !start.is_null() && length < MAX_STRING {
            length += match m.byte(start + length) {
                0 => break,
                1..=0x1F => 5,
                _ => 1,
            };
        }
        Self { start, length }
    }

    /// The name that the relative pointer at `field` leads to, if any.
    pub fn relative(m: impl Memory, field: Addr) -> Option<Self> {
        m.relative(field).non_null().map(|start| Self::at(m, start))
    }
}
