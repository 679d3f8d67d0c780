//! `is`, `as?` and `as!`, as `docs/DynamicCasting.md` in Swift describes them.

mod bridge;
mod existential;
mod types;

use swift9_abi::records::{Container, FunctionMetadata, Kind, Metadata, Tuple, function_flags};
use swift9_abi::types::Catalog;
use swift9_abi::{Addr, Memory};

use crate::fatal::stop;
use crate::guest::{Bool, Ram, call, read, write};
use crate::heap::boxes;
use crate::image::{Declarations, Library, TYPES};
use crate::metadata::requirements::inherits;
use crate::values::Value;
use crate::values::existential::{Opaque, dynamic_type, open, open_all};
use crate::values::tables::Behaviour;

// The flags of `swift_dynamicCast`.
const UNCONDITIONAL: u32 = 1;
const TAKE_ON_SUCCESS: u32 = 2;
const DESTROY_ON_FAILURE: u32 = 4;

/// An address, and the type of what it holds or is to hold.
#[derive(Clone, Copy)]
struct Place {
    at: Addr,
    ty: Metadata,
}

impl Place {
    fn with_type(self, ty: Metadata) -> Self {
        Self { ty, ..self }
    }

    fn is_declared_by(self, descriptor: Library) -> bool {
        self.ty
            .descriptor(Ram)
            .is_some_and(|own| own.0 == descriptor.address())
    }

    fn is_null_reference(self) -> bool {
        let kind = self.ty.kind(Ram);
        (kind == Kind::CLASS
            || kind == Kind::EXISTENTIAL && Container::of(Ram, self.ty) == Some(Container::Class))
            && Ram.pointer(self.at).is_null()
    }

    fn element(self, index: u32) -> Self {
        let (ty, offset) = Tuple(self.ty.0).element(Ram, index);
        Self {
            at: self.at + offset,
            ty,
        }
    }

    /// The value in an optional that is not nil.
    fn unwrapped(self) -> Option<Self> {
        let wrapped = self.ty.wrapped(Ram)?;
        (wrapped.wrapper_case(self.at, 1) == 0).then_some(self.with_type(wrapped))
    }
}

#[cold]
fn cast_failed(from: Metadata, to: Metadata) -> ! {
    stop(format_args!(
        "Could not cast value of type '{}' ({:#x}) to '{}' ({:#x}).",
        TYPES.metadata_name(from, true),
        from.0.0,
        TYPES.metadata_name(to, true),
        to.0.0,
    ))
}

#[cold]
fn null_found(from: Metadata, to: Metadata) -> ! {
    stop(format_args!(
        "Found a null pointer in a value of type '{}' ({:#x}). Non-Optional values are not \
         allowed to hold null pointers. (Detected while casting to '{}' ({:#x}))",
        TYPES.metadata_name(from, true),
        from.0.0,
        TYPES.metadata_name(to, true),
        to.0.0,
    ))
}

/// Ends the program, naming the innermost part of a value that could not be cast.
#[cold]
fn blame(to: Metadata, from: Place) -> ! {
    let (at, ty) = open_all(from.at, from.ty);
    if to.kind(Ram) == Kind::TUPLE && ty.kind(Ram) == Kind::TUPLE && tuples_match(to, ty) {
        let (to, from) = (
            Place {
                at: boxes::allocate(to).1,
                ty: to,
            },
            Place { at, ty },
        );
        if let Some(index) = cast_elements(to, from) {
            blame(to.element(index).ty, from.element(index));
        }
    }
    cast_failed(dynamic_type(at, ty), to)
}

#[unsafe(no_mangle)]
extern "C" fn swift_dynamicCast(
    to: Addr,
    from: Addr,
    from_type: Metadata,
    to_type: Metadata,
    flags: u32,
) -> bool {
    flags & TAKE_ON_SUCCESS != 0 && existential::convert_again(to, to_type, from, from_type)
        || cast_in_general(to, from, from_type, to_type, flags)
}

#[inline(never)]
fn cast_in_general(
    to: Addr,
    from: Addr,
    from_type: Metadata,
    to_type: Metadata,
    flags: u32,
) -> bool {
    if existential::convert_again(to, to_type, from, from_type)
        || existential::convert(to, to_type, from, from_type)
    {
        if flags & TAKE_ON_SUCCESS == 0 {
            Opaque::adopt(to, from);
        }
        return true;
    }
    let done = cast(
        Place {
            at: to,
            ty: to_type,
        },
        Place {
            at: from,
            ty: from_type,
        },
    );
    if !done && flags & UNCONDITIONAL != 0 {
        blame(
            to_type,
            Place {
                at: from,
                ty: from_type,
            },
        );
    }
    if flags
        & if done {
            TAKE_ON_SUCCESS
        } else {
            DESTROY_ON_FAILURE
        }
        != 0
    {
        from_type.destroy(from);
    }
    done
}

/// Copies `from` to `to` if it is, or wraps, a value of that type.
fn cast(to: Place, from: Place) -> bool {
    if cast_directly(to, from) {
        return true;
    }
    if from.is_null_reference() {
        null_found(from.ty, to.ty);
    }
    if from.ty.kind(Ram) == Kind::CLASS {
        let actual = dynamic_type(from.at, from.ty);
        if actual != from.ty && cast_directly(to, from.with_type(actual)) {
            return true;
        }
    }
    cast_contents(to, from)
        || to
            .ty
            .wrapped(Ram)
            .is_some_and(|wrapped| cast_to_optional(to, wrapped, from))
        || from.unwrapped().is_some_and(|inner| cast(to, inner))
        || bridge::cast_by_bridging(to, from)
        || bridge::cast_to_object(to, from)
}

fn copy(to: Place, from: Place) -> bool {
    from.ty.copy(to.at, from.at);
    true
}

/// Casts without looking inside the source.
fn cast_directly(to: Place, from: Place) -> bool {
    if to.ty == from.ty {
        return copy(to, from);
    }
    match (to.ty.kind(Ram), from.ty.kind(Ram)) {
        (Kind::CLASS, Kind::CLASS) => inherits(from.ty, to.ty) && copy(to, from),
        (Kind::TUPLE, Kind::TUPLE) => {
            tuples_match(to.ty, from.ty) && cast_elements(to, from).is_none()
        }
        (Kind::FUNCTION, Kind::FUNCTION) => converts_function(to.ty, from.ty) && copy(to, from),
        (Kind::METATYPE, Kind::METATYPE) => {
            let ty: Metadata = read(from.at);
            inherits(ty, to.ty.instance_type(Ram)) && copy(to, from)
        }
        (Kind::STRUCT, _) if to.is_declared_by(Library::AnyHashableDescriptor) => {
            bridge::cast_to_any_hashable(to, from)
        }
        (Kind::STRUCT, Kind::STRUCT) => cast_collection(to, from),
        _ => Container::of(Ram, to.ty)
            .is_some_and(|container| existential::cast(to, container, from)),
    }
}

/// Casts what an existential, an `AnyHashable` or a boxed value holds.
fn cast_contents(to: Place, from: Place) -> bool {
    if let Some((at, ty)) = open(from.at, from.ty) {
        cast(to, Place { at, ty })
    } else if from.is_declared_by(Library::AnyHashableDescriptor) {
        call::<Bool>(Library::FromAnyHashable.address(), (from.at, to.at, to.ty)).get()
    } else if from.is_declared_by(Library::SwiftValueDescriptor) {
        call::<Bool>(Library::FromSwiftValue.address(), (from.at, to.at, to.ty)).get()
    } else {
        false
    }
}

fn optional_depth(ty: Metadata) -> usize {
    core::iter::successors(ty.wrapped(Ram), |ty| ty.wrapped(Ram)).count()
}

fn cast_to_optional(to: Place, wrapped: Metadata, from: Place) -> bool {
    let inner = to.with_type(wrapped);
    let is_nil = from.ty.wrapped(Ram).is_some() && from.unwrapped().is_none();
    // A nil keeps its depth, counted from the innermost optional.
    if is_nil && optional_depth(to.ty) <= optional_depth(from.ty) {
        wrapped.set_wrapper_case(to.at, 1, 1);
        return true;
    }
    let done = from.unwrapped().is_some_and(|value| cast(inner, value)) || cast(inner, from);
    if done {
        wrapped.set_wrapper_case(to.at, 0, 1);
    }
    done
}

/// Whether two tuples have one length, and no labels that differ.
fn tuples_match(a: Metadata, b: Metadata) -> bool {
    let (a, b) = (Tuple(a.0), Tuple(b.0));
    let (a_labels, b_labels) = (Ram.string(a.labels(Ram)), Ram.string(b.labels(Ram)));
    let mut labels = a_labels.split(' ').zip(b_labels.split(' '));
    a.count(Ram) == b.count(Ram) && labels.all(|(a, b)| a == b || a.is_empty() || b.is_empty())
}

/// Casts all of a tuple's elements, or else none, and returns the first that fails.
fn cast_elements(to: Place, from: Place) -> Option<u32> {
    let mut indices = 0..Tuple(to.ty.0).count(Ram);
    let failed = indices.find(|&index| !cast(to.element(index), from.element(index)))?;
    for done in (0..failed).map(|index| to.element(index)) {
        done.ty.destroy(done.at);
    }
    Some(failed)
}

/// A function may gain `throws`, and change in no other way.
fn converts_function(to: Metadata, from: Metadata) -> bool {
    let (to, mut from) = (
        FunctionMetadata(to.0).signature(Ram),
        FunctionMetadata(from.0).signature(Ram),
    );
    from.flags |= to.flags & function_flags::THROWS;
    from == to
}

/// The standard library casts arrays, sets and dictionaries element by element.
fn cast_collection(to: Place, from: Place) -> bool {
    let descriptor = to.ty.descriptor(Ram);
    if descriptor != from.ty.descriptor(Ram) {
        return false;
    }
    let (source, target) = (from.ty.generic_arguments(Ram), to.ty.generic_arguments(Ram));
    let done: Bool = if descriptor == Declarations.standard(b'a') {
        call(
            Library::CastArray.address(),
            (from.at, to.at, Ram.word(source), Ram.word(target)),
        )
    } else if descriptor == Declarations.standard(b'h') {
        let ([a, a_hash], [b, b_hash]): ([u32; 2], [u32; 2]) = (read(source), read(target));
        call(
            Library::CastSet.address(),
            (from.at, to.at, a, b, a_hash, b_hash),
        )
    } else if descriptor == Declarations.standard(b'D') {
        let ([a, a_value, a_hash], [b, b_value, b_hash]): ([u32; 3], [u32; 3]) =
            (read(source), read(target));
        call(
            Library::CastDictionary.address(),
            (from.at, to.at, a, a_value, b, b_value, a_hash, b_hash),
        )
    } else {
        return false;
    };
    done.get()
}

/// Stores an object that the caller owns, as a result.
fn store_object(to: Place, object: Addr) -> bool {
    write(to.at, object);
    true
}
