//! Existential containers: putting values in, looking inside, and their value witnesses.

use swift9_abi::layout::{VALUE_BUFFER, flags::NON_INLINE};
use swift9_abi::records::{Container, Kind, Metadata};
use swift9_abi::{Addr, Memory};

use super::Value;
use super::tables::{Behaviour, Strong, Table, Trivial};
use crate::guest::{Ram, write};
use crate::heap::boxes;
use crate::heap::object::metadata_of;
use crate::heap::strong::{swift_release, swift_retain};
use crate::metadata::builtin::UNKNOWN_OBJECT;
use crate::metadata::structural::swift_getMetatypeMetadata;

/// A buffer with a value or its box, then the value's type.
pub struct Opaque;

/// The type of the value in an opaque container.
#[inline]
pub fn stored_type(container: Addr) -> Metadata {
    Metadata(Ram.pointer(container + VALUE_BUFFER))
}

impl Behaviour for Opaque {
    const POINTER: u32 = VALUE_BUFFER;

    fn adopt(copy: Addr, original: Addr) {
        let ty = stored_type(copy);
        if ty.layout(Ram).has(NON_INLINE) {
            swift_retain(Ram.pointer(copy));
        } else {
            ty.copy(copy, original);
        }
    }

    fn destroy(container: Addr, _: Metadata) {
        let ty = stored_type(container);
        if ty.layout(Ram).has(NON_INLINE) {
            swift_release(Ram.pointer(container));
        } else {
            ty.destroy(container);
        }
    }
}

/// The value witnesses of a container with this many witness tables.
pub const fn table(container: Container, tables: u32) -> Table {
    let layout = container.layout(tables);
    match container {
        Container::Opaque => Table::new::<Opaque>(layout),
        Container::Class | Container::Error => Table::new::<Strong<0>>(layout),
        Container::Metatype => Table::new::<Trivial>(layout),
    }
}

/// Readies an opaque container for a `ty`, and returns where the value goes.
pub fn prepare(container: Addr, ty: Metadata) -> Addr {
    write(container + VALUE_BUFFER, ty);
    if !ty.layout(Ram).has(NON_INLINE) {
        return container;
    }
    let (object, value) = boxes::allocate(ty);
    write(container, object);
    value
}

/// The class of an object. For a Core Foundation object it is not known.
pub fn object_type(object: Addr) -> Metadata {
    metadata_of(object).unwrap_or_else(|| UNKNOWN_OBJECT.metadata())
}

/// The value inside an existential, and its type; none if `ty` is not an existential.
pub fn open(value: Addr, ty: Metadata) -> Option<(Addr, Metadata)> {
    Some(match Container::of(Ram, ty)? {
        Container::Opaque => Container::open_opaque(Ram, value),
        Container::Error => Container::open_error(Ram, Ram.pointer(value)),
        Container::Class => (value, object_type(Ram.pointer(value))),
        Container::Metatype => (
            value,
            swift_getMetatypeMetadata(Metadata(Ram.pointer(value))),
        ),
    })
}

/// The value inside any number of existentials, and its type as they record it.
pub fn open_all(mut value: Addr, mut ty: Metadata) -> (Addr, Metadata) {
    while let Some(inner) = open(value, ty) {
        (value, ty) = inner;
    }
    (value, ty)
}

/// What `type(of:)` gives for a value that is not in an existential.
pub fn dynamic_type(value: Addr, ty: Metadata) -> Metadata {
    match ty.kind(Ram) {
        Kind::CLASS => object_type(Ram.pointer(value)),
        Kind::METATYPE | Kind::EXISTENTIAL_METATYPE => {
            swift_getMetatypeMetadata(Metadata(Ram.pointer(value)))
        }
        _ => ty,
    }
}
