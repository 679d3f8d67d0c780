//! Casts of objects and metatypes that need no copy, and questions about a type.

use swift9_abi::Addr;
use swift9_abi::records::{Container, Kind, Metadata};

use super::existential::admits;
use super::{Place, cast, cast_failed};
use crate::guest::{Bool, Ram, address_of_mut};
use crate::heap::object::metadata_of;
use crate::image::Library;
use crate::metadata::requirements::{inherits, is_single_reference};
use crate::values::existential::{dynamic_type, object_type, open_all};

#[unsafe(no_mangle)]
extern "C" fn swift_dynamicCastClass(object: Addr, target: Metadata) -> Addr {
    let class = object
        .non_null()
        .and_then(metadata_of)
        .and_then(|ty| ty.class(Ram));
    let found = class.is_some_and(|class| class.lineage(Ram).any(|each| each.metadata() == target));
    match class {
        _ if found => object,
        Some(class) => unbox(object, class.metadata(), target),
        None => Addr::NULL,
    }
}

/// The instance of `target` in `object`, if that is the box of a value such as an `AnyHashable`.
fn unbox(mut object: Addr, class: Metadata, target: Metadata) -> Addr {
    let mut inner = Addr::NULL;
    let (at, ty) = (address_of_mut(&mut object), class);
    let from = Place { at, ty };
    let (at, ty) = (address_of_mut(&mut inner), target);
    if !from.is_declared_by(Library::SwiftValueDescriptor) || !cast(Place { at, ty }, from) {
        return Addr::NULL;
    }
    // It stays retained, as in Swift: a caller that owned the box releases the result instead.
    inner
}

#[unsafe(no_mangle)]
extern "C" fn swift_dynamicCastClassUnconditional(object: Addr, target: Metadata) -> Addr {
    (swift_dynamicCastClass(object, target).non_null())
        .unwrap_or_else(|| cast_failed(object_type(object), target))
}

#[unsafe(no_mangle)]
extern "C" fn swift_dynamicCastUnknownClass(object: Addr, target: Metadata) -> Addr {
    match target.kind(Ram) {
        Kind::EXISTENTIAL if admits(target, object_type(object)) => object,
        Kind::EXISTENTIAL => Addr::NULL,
        _ => swift_dynamicCastClass(object, target),
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_dynamicCastUnknownClassUnconditional(object: Addr, target: Metadata) -> Addr {
    (swift_dynamicCastUnknownClass(object, target).non_null())
        .unwrap_or_else(|| cast_failed(object_type(object), target))
}

#[unsafe(no_mangle)]
extern "C" fn swift_dynamicCastMetatype(ty: Metadata, target: Metadata) -> Metadata {
    if inherits(ty, target) {
        ty
    } else {
        Metadata::NULL
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_dynamicCastMetatypeUnconditional(ty: Metadata, target: Metadata) -> Metadata {
    // Unlike `as?`, this lets a type stand for a protocol that it conforms to, as Swift does.
    if inherits(ty, target) || target.kind(Ram) == Kind::EXISTENTIAL && admits(target, ty) {
        ty
    } else {
        cast_failed(ty, target)
    }
}

#[unsafe(no_mangle)]
extern "C" fn swift_getObjectType(object: Addr) -> Metadata {
    object_type(object)
}

/// `type(of:)`. It looks inside existentials only if the result is an existential metatype.
#[unsafe(no_mangle)]
extern "C" fn swift_getDynamicType(value: Addr, ty: Metadata, look_inside: Bool) -> Metadata {
    let (value, ty) = match Container::of(Ram, ty) {
        Some(_) if look_inside.get() => open_all(value, ty),
        _ => (value, ty),
    };
    dynamic_type(value, ty)
}

#[unsafe(no_mangle)]
extern "C" fn swift_isClassType(ty: Metadata) -> bool {
    ty.is_class(Ram)
}

#[unsafe(no_mangle)]
extern "C" fn swift_isOptionalType(ty: Metadata) -> bool {
    ty.kind(Ram) == Kind::OPTIONAL
}

#[unsafe(no_mangle)]
extern "C" fn _swift_isClassOrObjCExistentialType(_: Metadata, ty: Metadata) -> bool {
    is_single_reference(ty)
}
