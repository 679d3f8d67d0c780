//! Thrown errors, which travel in boxes.

use swift9_abi::layout::OBJECT_HEADER;
use swift9_abi::records::{Container, Kind, Metadata, WitnessTable};
use swift9_abi::{Addr, Memory, WORD};

use super::object::{swift_allocObject, swift_deallocObject};
use super::strong::{swift_release, swift_retain};
use crate::guest::{Bool, Pair, Ram, Shared, address_of, call, write};
use crate::values::Value;
use crate::values::tables::{NATIVE_OBJECT, Table};

#[repr(C)]
struct BoxMetadata {
    destroy: extern "C" fn(Addr),
    witnesses: &'static Table,
    kind: Kind,
}

static METADATA: BoxMetadata = BoxMetadata {
    destroy,
    witnesses: &NATIVE_OBJECT,
    kind: Kind::ERROR_BOX,
};

extern "C" fn destroy(error: Addr) {
    let (value, ty) = Container::open_error(Ram, error);
    ty.destroy(value);
    swift_deallocObject(error);
}

/// Makes a box for an error of type `ty`; returns it, and where the value goes.
pub fn allocate(ty: Metadata, conformance: WitnessTable) -> (Addr, Addr) {
    let layout = ty.layout(Ram);
    let offset = layout.offset_after(Container::ERROR_HEADER);
    let metadata = Metadata(address_of(&METADATA).word(2));
    let error = swift_allocObject(
        metadata,
        offset + layout.size,
        layout.align_mask() | (WORD - 1),
    );
    write(error + OBJECT_HEADER, [ty.0, conformance.0]);
    (error, error + offset)
}

#[unsafe(no_mangle)]
extern "C" fn swift_allocError(
    ty: Metadata,
    table: WitnessTable,
    initial: Addr,
    take: Bool,
) -> Pair {
    let (error, value) = allocate(ty, table);
    match initial.non_null() {
        Some(initial) if take.get() => ty.take(value, initial),
        Some(initial) => ty.copy(value, initial),
        None => {}
    }
    Pair::new(error, value.0)
}

#[unsafe(no_mangle)]
extern "C" fn swift_deallocError(error: Addr) {
    swift_deallocObject(error);
}

#[unsafe(no_mangle)]
extern "C" fn swift_getErrorValue(error: Addr, _scratch: Addr, out: Addr) {
    let (value, ty) = Container::open_error(Ram, error);
    write(
        out,
        [value, ty.0, Ram.pointer(error + OBJECT_HEADER + WORD)],
    );
}

#[unsafe(no_mangle)]
extern "C" fn swift_errorRetain(error: Addr) -> Addr {
    swift_retain(error)
}

#[unsafe(no_mangle)]
extern "C" fn swift_errorRelease(error: Addr) {
    swift_release(error);
}

/// A function that is told of each error as it is thrown, as testing libraries ask.
#[unsafe(no_mangle)]
static _swift_willThrow: Shared = Shared::new(0);

/// The same for a typed `throw`. Without it, the first gets a copy of the error in a box.
#[unsafe(no_mangle)]
static _swift_willThrowTypedImpl: Shared = Shared::new(0);

#[unsafe(no_mangle)]
extern "C" fn _swift_setWillThrowHandler(handler: Addr) {
    _swift_willThrow.set(handler.0);
}

/// Every `throw` calls this, so a debugger can break on it.
#[unsafe(no_mangle)]
#[inline(never)]
extern "C" fn swift_willThrow(_context: Addr, error_slot: Addr) {
    if let Some(handler) = Addr(_swift_willThrow.get()).non_null()
        && !error_slot.is_null()
    {
        call::<()>(handler, (Ram.pointer(error_slot),));
    }
}

/// A typed `throw` comes here first.
#[unsafe(no_mangle)]
extern "C" fn swift_willThrowTypedImpl(value: Addr, ty: Metadata, table: WitnessTable) {
    if let Some(handler) = Addr(_swift_willThrowTypedImpl.get()).non_null() {
        call::<()>(handler, (value, ty, table));
    } else if _swift_willThrow.get() != 0 {
        let (error, copy) = allocate(ty, table);
        ty.copy(copy, value);
        swift_willThrow(Addr::NULL, address_of(&error));
        swift_release(error);
        return;
    }
    swift_willThrow(Addr::NULL, core::hint::black_box(Addr::NULL));
}

/// An enum's code is the number of its case; any other error's is 1.
#[unsafe(no_mangle)]
extern "C" fn _swift_stdlib_getDefaultErrorCode(error: Addr, ty: Metadata) -> u32 {
    if ty.kind(Ram) == Kind::ENUM {
        ty.case(error)
    } else {
        1
    }
}
