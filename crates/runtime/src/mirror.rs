//! What `Mirror`, `dump` and `print` ask about a value's children.

use alloc::format;
use core::ffi::CStr;

use swift9_abi::layout::flags::NON_COPYABLE;
use swift9_abi::records::{Field, Kind, Metadata, Tuple, Witness};
use swift9_abi::types::{Ownership, Type};
use swift9_abi::{Addr, Memory};

use crate::guest::{Ram, address_of, call, copy, function_address, write};
use crate::heap::strong::{swift_release, swift_retain};
use crate::heap::{boxes, object::swift_deallocObject, weak};
use crate::image::TYPES;
use crate::metadata::builtin::EMPTY_TUPLE;
use crate::metadata::names::field_type;
use crate::support::malloc_string;
use crate::toolbox::free;
use crate::values::Value;
use crate::values::existential::{open_all, prepare};

/// A C string, and the function that frees it or null.
#[repr(C)]
struct Name(Addr, Addr);

extern "C" fn free_name(name: Addr) {
    free(name);
}

/// A stored property, or an element of a tuple.
struct Child {
    name: Name,
    ty: Metadata,
    ownership: Option<Ownership>,
    is_mutable: bool,
}

fn field(ty: Metadata, index: u32) -> Option<Field> {
    ty.descriptor(Ram)?.fields(Ram)?.get(Ram, index)
}

/// The stored properties that `ty` itself declares, or its elements.
fn stored_count(ty: Metadata) -> u32 {
    match ty.kind(Ram) {
        Kind::TUPLE => Tuple(ty.0).count(Ram),
        Kind::STRUCT | Kind::CLASS => ty
            .descriptor(Ram)
            .and_then(|own| own.fields(Ram))
            .map_or(0, |fields| fields.count(Ram)),
        _ => 0,
    }
}

fn check_index(ty: Metadata, index: u32) {
    if index >= stored_count(ty) {
        fatal!("{} has no child {index}", TYPES.metadata_name(ty, true));
    }
}

fn stored_offset(ty: Metadata, index: u32) -> u32 {
    check_index(ty, index);
    ty.field_offset(Ram, index)
        .unwrap_or_else(|| Tuple(ty.0).element(Ram, index).1)
}

fn stored_child(ty: Metadata, index: u32) -> Child {
    check_index(ty, index);
    let Some(field) = field(ty, index) else {
        let labels = Ram.string(Tuple(ty.0).labels(Ram));
        let label = labels
            .split(' ')
            .nth(index as usize)
            .filter(|label| !label.is_empty());
        let name = label.map_or_else(|| format!(".{index}"), Into::into);
        return Child {
            name: Name(malloc_string(name.as_bytes()), function_address!(free_name)),
            ty: Tuple(ty.0).element(Ram, index).0,
            ownership: None,
            is_mutable: true,
        };
    };
    let name = field.type_name(Ram);
    let ownership = name.and_then(|name| match *TYPES.parse(name).ok()? {
        Type::Reference(ownership, _) => Some(ownership),
        _ => None,
    });
    Child {
        name: Name(field.name(Ram), Addr::NULL),
        ty: name.map_or(EMPTY_TUPLE.metadata(), |name| field_type(ty, name)),
        ownership,
        is_mutable: field.is_mutable(Ram),
    }
}

fn is_enum(ty: Metadata) -> bool {
    matches!(ty.kind(Ram), Kind::ENUM | Kind::OPTIONAL)
}

fn current_case(value: Addr, ty: Metadata) -> Option<Field> {
    is_enum(ty).then(|| field(ty, ty.case(value)))?
}

/// Whether `ty` is a metatype that no subclass can inhabit. A field of one may take no space.
fn has_one_value(ty: Metadata) -> bool {
    let is_metatype = |ty: &Metadata| ty.kind(Ram) == Kind::METATYPE;
    let mut inward = core::iter::successors(Some(ty), |ty| {
        is_metatype(ty).then(|| ty.instance_type(Ram))
    });
    is_metatype(&ty) && !inward.any(|each| each.is_class(Ram))
}

/// Fills the `Any` at `out` with a copy of a stored child.
fn copy_child(out: Addr, value: Addr, child: &Child) {
    if child.ty.layout(Ram).has(NON_COPYABLE) {
        prepare(out, EMPTY_TUPLE.metadata());
        return;
    }
    let target = prepare(out, child.ty);
    if has_one_value(child.ty) {
        return write(target, child.ty.instance_type(Ram));
    }
    let object = match child.ownership {
        None => return child.ty.copy(target, value),
        Some(Ownership::Weak) => weak::swift_weakLoadStrong(value),
        Some(Ownership::Unowned) => weak::swift_unownedRetainStrong(Ram.pointer(value)),
        Some(Ownership::Unmanaged) => swift_retain(Ram.pointer(value)),
    };
    // An existential's witness tables follow the reference.
    copy(target, value, child.ty.layout(Ram).size);
    write(target, object);
}

/// Fills the `Any` at `out` with a copy of an enum's payload, and returns the case's name.
fn copy_payload(out: Addr, value: Addr, ty: Metadata) -> Name {
    let case = current_case(value, ty).and_then(|case| Some((case, case.type_name(Ram)?)));
    let Some((case, name)) = case else {
        fatal!(
            "this case of {} has no payload",
            TYPES.metadata_name(ty, true)
        );
    };
    let payload = field_type(ty, name);
    // Projecting destroys the enum, so it is done to a copy.
    let (scratch, projected) = boxes::allocate(ty);
    ty.copy(projected, value);
    call::<()>(ty.witness(Ram, Witness::ProjectPayload), (projected, ty));
    if case.is_indirect(Ram) {
        let owner = Ram.pointer(projected);
        payload.copy(prepare(out, payload), boxes::swift_projectBox(owner));
        swift_release(owner);
    } else {
        payload.take(prepare(out, payload), projected);
    }
    swift_deallocObject(scratch);
    Name(case.name(Ram), Addr::NULL)
}

// In the entry points, `value` is of type `stored`, perhaps an existential. `ty` is the type to
// show it as, which for an object may be a superclass.

#[unsafe(no_mangle)]
extern "C" fn swift_reflectionMirror_normalizedType(_value: Addr, ty: Metadata) -> Metadata {
    ty
}

#[unsafe(no_mangle)]
extern "C" fn swift_reflectionMirror_count(value: Addr, ty: Metadata, stored: Metadata) -> u32 {
    match current_case(open_all(value, stored).0, ty) {
        Some(case) => case.type_name(Ram).is_some().into(),
        None => stored_count(ty),
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_reflectionMirror_subscript(
    out: Addr,
    value: Addr,
    ty: Metadata,
    index: u32,
    out_name: Addr,
    out_free: Addr,
    stored: Metadata,
) {
    let (value, _) = open_all(value, stored);
    let name = if is_enum(ty) {
        copy_payload(out, value, ty)
    } else {
        let base = if ty.is_class(Ram) {
            Ram.pointer(value)
        } else {
            value
        };
        let child = stored_child(ty, index);
        copy_child(out, base + stored_offset(ty, index), &child);
        child.name
    };
    write(out_name, name.0);
    write(out_free, name.1);
}

#[unsafe(no_mangle)]
extern "C" fn swift_reflectionMirror_displayStyle(value: Addr, stored: Metadata) -> u8 {
    match open_all(value, stored).1.kind(Ram) {
        Kind::TUPLE => b't',
        Kind::STRUCT => b's',
        Kind::ENUM | Kind::OPTIONAL => b'e',
        Kind::CLASS | Kind::FOREIGN_CLASS => b'c',
        _ => 0,
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_EnumCaseName(value: Addr, stored: Metadata) -> Addr {
    let (value, ty) = open_all(value, stored);
    current_case(value, ty).map_or(Addr::NULL, |case| case.name(Ram))
}

/// What `print` shows for a value that has no structure.
#[unsafe(no_mangle)]
extern "C" fn swift_OpaqueSummary(ty: Metadata) -> Addr {
    let summary: &CStr = match ty.kind(Ram) {
        Kind::CLASS | Kind::STRUCT | Kind::ENUM | Kind::OPTIONAL | Kind::METATYPE => {
            return Addr::NULL;
        }
        Kind::OPAQUE => c"(Opaque Value)",
        Kind::TUPLE => c"(Tuple)",
        Kind::FUNCTION => c"(Function)",
        Kind::EXISTENTIAL => c"(Existential)",
        Kind::EXISTENTIAL_METATYPE => c"(Existential Metatype)",
        Kind::EXTENDED_EXISTENTIAL => c"(Extended Existential)",
        Kind::FOREIGN_CLASS => c"(Foreign Class)",
        _ => c"(Unknown)",
    };
    address_of(summary)
}

fn superclass(ty: Metadata) -> Option<Metadata> {
    Some(ty.class(Ram)?.superclass(Ram)?.metadata())
}

/// The stored children of a type, with those that it inherits.
#[unsafe(no_mangle)]
extern "C" fn swift_reflectionMirror_recursiveCount(ty: Metadata) -> u32 {
    core::iter::successors(Some(ty), |&ty| superclass(ty))
        .map(stored_count)
        .sum()
}

/// The type that declares child `index` of those, and the child's number there.
fn declarer(ty: Metadata, index: u32) -> (Metadata, u32) {
    match superclass(ty).map(|base| (base, swift_reflectionMirror_recursiveCount(base))) {
        Some((base, inherited)) if index < inherited => declarer(base, index),
        other => (ty, index - other.map_or(0, |(_, inherited)| inherited)),
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_reflectionMirror_recursiveChildOffset(ty: Metadata, index: u32) -> u32 {
    let (ty, index) = declarer(ty, index);
    stored_offset(ty, index)
}

#[unsafe(no_mangle)]
extern "C" fn swift_reflectionMirror_recursiveChildMetadata(
    ty: Metadata,
    index: u32,
    out: Addr,
) -> Metadata {
    let (ty, index) = declarer(ty, index);
    let child = stored_child(ty, index);
    write(out + 8, [child.ownership.is_none(), child.is_mutable]);
    write(out, child.name);
    child.ty
}
