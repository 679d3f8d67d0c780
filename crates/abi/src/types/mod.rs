//! Types as trees: parsed from manglings, read from metadata, printed and mangled again.

mod bindings;
mod demangle;
mod describe;
mod identifier;
mod lookup;
mod lowered;
mod mangle;
mod operators;
mod parse;
mod print;
mod punycode;

use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;

pub use bindings::{Argument, Bindings};
pub use lookup::{Catalog, Scope, Types};
pub use parse::{Entity, MAX_NAME, NameError};

use crate::Addr;
use crate::records::{Context, Metadata, Protocol, Shape, Signature};

/// A shared [`Type`]; manglings refer back to their own parts.
pub type TypeRef = Rc<Type>;

/// A type, which may mention generic parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// A type whose metadata exists.
    Metadata(Metadata),
    /// A class, struct or enum with all of its arguments, outermost first; or a protocol.
    Nominal(Context, Vec<TypeRef>),
    /// A tuple.
    Tuple(Vec<Element>),
    /// A function.
    Function(Signature<TypeRef>),
    /// `any P & Q`.
    Existential {
        /// The protocols, in canonical order.
        protocols: Vec<Protocol>,
        /// The class that the value inherits from.
        superclass: Option<TypeRef>,
        /// Whether it says `AnyObject`.
        any_object: bool,
    },
    /// `any P<T>`.
    Extended(Shape, Vec<TypeRef>),
    /// `T.Type`.
    Metatype(TypeRef),
    /// `any P.Type`.
    ExistentialMetatype(TypeRef),
    /// A generic parameter.
    Parameter {
        /// How many generic contexts lie around the one that declares it.
        depth: u32,
        /// Its place in that context's list.
        index: u32,
    },
    /// An associated type: its base, protocol and name.
    Member(TypeRef, Protocol, Rc<str>),
    /// `some P`: its descriptor, the arguments, and which of the descriptor's types it is.
    Opaque(Context, Vec<TypeRef>, u32),
    /// The argument of a parameter pack.
    Pack(Vec<TypeRef>),
    /// `repeat T`.
    Expansion {
        /// The type that is repeated.
        pattern: TypeRef,
        /// The pack that says how often.
        count: TypeRef,
    },
    /// A type of the `Builtin` module.
    Builtin(Builtin),
    /// A property that does not hold its object strongly.
    Reference(Ownership, TypeRef),
    /// A function's parameter, with its [`parameter_flags`](crate::records::parameter_flags).
    Flagged(u32, TypeRef),
    /// A function that takes the key arguments and returns the type.
    Accessor(Addr),
}

/// An element of a tuple.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element {
    /// Its label, or an empty string.
    pub label: String,
    /// Its type.
    pub ty: TypeRef,
}

/// How a property refers to its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ownership {
    /// `weak`.
    Weak,
    /// `unowned`.
    Unowned,
    /// `unowned(unsafe)`.
    Unmanaged,
}

/// A type of the `Builtin` module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// An integer of this many bits.
    Integer(u32),
    /// A floating-point number of this many bits.
    Float(u32),
    /// A vector of this many bits in all.
    Vector(u32),
    /// A pointer that may be null.
    RawPointer,
    /// A strong reference.
    NativeObject,
    /// A strong reference with flags in its low bits.
    BridgeObject,
    /// An existential's buffer.
    ValueBuffer,
}

// No real vector has an odd size, so those are free to stand for other types.
impl Builtin {
    /// A reference to an executor: an object that it does not hold, and a witness table.
    pub const EXECUTOR: Self = Self::Vector(64 + 1);
    /// The twelve words that the runtime has in an actor.
    pub const ACTOR_STORAGE: Self = Self::Vector(384 + 1);
    /// A pointer to a task that waits to be resumed.
    pub const CONTINUATION: Self = Self::Vector(32 + 1);
    /// A pointer to a job.
    pub const JOB: Self = Self::Vector(32 + 3);
}
