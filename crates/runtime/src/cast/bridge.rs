//! Conversions to `AnyHashable` and `AnyObject`, which the standard library boxes, and between
//! values and the Foundation classes that stand for them.

use swift9_abi::records::{Kind, Metadata, Protocol, WitnessTable};
use swift9_abi::types::Catalog;
use swift9_abi::{Addr, Memory};

use super::{Place, store_object};
use crate::guest::{Bool, Ram, call};
use crate::heap::memory;
use crate::heap::strong::{swift_release, swift_retain};
use crate::image::{Declarations, Library};
use crate::metadata::builtin::{ANY_OBJECT, UNKNOWN_OBJECT};
use crate::metadata::conformance::{self, declaring_type};
use crate::metadata::requirements::inherits;
use crate::metadata::witness::associated_type;
use crate::values::Value;
use crate::values::existential::{dynamic_type, open_all};

pub(super) fn cast_to_any_hashable(to: Place, from: Place) -> bool {
    // An optional with a value is unwrapped first, so that it hashes as the value does.
    let hashable = Declarations
        .standard(b'H')
        .filter(|_| from.unwrapped().is_none());
    let table = hashable.and_then(|hashable| conformance::find(from.ty, Protocol(hashable.0)));
    table.is_some_and(|table| {
        call::<()>(
            Library::ToAnyHashable.address(),
            (from.at, to.at, from.ty, table),
        );
        true
    })
}

/// Objects are boxed as the class that declared `Hashable`, so subclasses can be equal.
#[unsafe(no_mangle)]
extern "C" fn _swift_makeAnyHashableUpcastingToHashableBaseType(
    value: Addr,
    result: Addr,
    ty: Metadata,
    table: WitnessTable,
) {
    let base = declaring_type(ty, table.conformance(Ram));
    call(Library::BoxHashable.address(), (value, result, base, table))
}

/// Any value can be an `AnyObject`, in a box.
pub(super) fn cast_to_object(to: Place, from: Place) -> bool {
    to.ty == ANY_OBJECT.metadata()
        && store_object(to, call(Library::ToAnyObject.address(), (from.at, from.ty)))
}

/// The object inside a value, retained, or nil if it is not one.
#[unsafe(no_mangle)]
extern "C" fn _swift_extractDynamicValue(value: Addr, ty: Metadata) -> Addr {
    let (value, ty) = open_all(value, ty);
    if ty.is_class(Ram) || ty == UNKNOWN_OBJECT.metadata() {
        swift_retain(Ram.pointer(value))
    } else {
        Addr::NULL
    }
}

// The words of a conformance to `_ObjectiveCBridgeable`.
const CLASS_WORD: u32 = 1;
const TO_OBJECT_WORD: u32 = 2;
const FROM_OBJECT_WORD: u32 = 4;

fn bridgeable(ty: Metadata) -> Option<WitnessTable> {
    let protocol = Protocol(Library::BridgeableProtocol.address()).non_null()?;
    let is_value = [Kind::STRUCT, Kind::ENUM].contains(&ty.kind(Ram));
    is_value.then(|| conformance::find(ty, protocol))?
}

fn object_for(value: Addr, ty: Metadata, table: WitnessTable) -> Addr {
    call(
        Ram.pointer(table.0.word(TO_OBJECT_WORD)),
        (value, ty, table),
    )
}

/// Casts an `Int` to an `NSNumber`, say, or the reverse.
pub(super) fn cast_by_bridging(to: Place, from: Place) -> bool {
    match (to.ty.kind(Ram), from.ty.kind(Ram)) {
        (Kind::CLASS, _) => bridgeable(from.ty).is_some_and(|table| {
            let related = |class| inherits(class, to.ty) || inherits(to.ty, class);
            if !related(associated_type(table, from.ty, CLASS_WORD)) {
                return false;
            }
            let object = object_for(from.at, from.ty, table);
            let fits = inherits(Metadata(Ram.pointer(object)), to.ty);
            if !fits {
                swift_release(object);
            }
            fits && store_object(to, object)
        }),
        (_, Kind::CLASS) => bridgeable(to.ty).is_some_and(|table| {
            let class = associated_type(table, to.ty, CLASS_WORD);
            inherits(dynamic_type(from.at, from.ty), class)
                && value_for(to, Ram.pointer(from.at), table)
        }),
        _ => false,
    }
}

fn value_for(to: Place, object: Addr, table: WitnessTable) -> bool {
    // The result is an optional, which may need one more byte for its tag.
    let layout = to.ty.layout(Ram);
    let result = memory::allocate(layout.size + 1, layout.align_mask());
    to.ty.set_wrapper_case(result, 1, 1);
    let convert = Ram.pointer(table.0.word(FROM_OBJECT_WORD));
    let done = call::<Bool>(convert, (object, result, to.ty, to.ty, table)).get();
    let has_value = to.ty.wrapper_case(result, 1) == 0;
    match (done, has_value) {
        (true, true) => to.ty.take(to.at, result),
        (false, true) => to.ty.destroy(result),
        (_, false) => {}
    }
    memory::free(result);
    done && has_value
}

/// The object that a value's `_ObjectiveCBridgeable` conformance makes of it, or nil.
#[unsafe(no_mangle)]
extern "C" fn _swift_bridgeToObjectiveCUsingProtocolIfPossible(value: Addr, ty: Metadata) -> Addr {
    let (value, ty) = open_all(value, ty);
    bridgeable(ty).map_or(Addr::NULL, |table| object_for(value, ty, table))
}
