//! The start and end of an object's life.

use swift9_abi::counts::{COUNT_WORD, IMMORTAL, is_swift_object};
use swift9_abi::records::{Class, Metadata};
use swift9_abi::{Addr, Memory};

use super::designs::{Current, Design};
use super::memory;
use crate::fatal::stop;
use crate::guest::{Ram, call, write};
use crate::once::once;

/// The metadata of a Swift object. A Core Foundation object has none.
#[inline]
pub fn metadata_of(object: Addr) -> Option<Metadata> {
    is_swift_object(Ram, object).then(|| Metadata(Ram.pointer(object)))
}

/// Gives memory that is never freed an object's header.
pub fn make_static(object: Addr, metadata: Metadata) {
    write(object, [metadata.0.0, IMMORTAL]);
}

/// Never inlined, so that observers and breakpoints see every object made.
#[unsafe(no_mangle)]
#[inline(never)]
pub extern "C" fn swift_allocObject(metadata: Metadata, size: u32, align_mask: u32) -> Addr {
    let object = memory::allocate(size, align_mask);
    write(object, [metadata.0.0, 0]);
    object
}

#[unsafe(no_mangle)]
extern "C" fn swift_bufferAllocate(class: Metadata, size: u32, align_mask: u32) -> Addr {
    swift_allocObject(class, size, align_mask)
}

#[unsafe(no_mangle)]
extern "C" fn swift_initStackObject(metadata: Metadata, object: Addr) -> Addr {
    write(object, [metadata.0.0, Current::ON_STACK]);
    object
}

/// The compiler leaves a word for a token just before the object.
#[unsafe(no_mangle)]
extern "C" fn swift_initStaticObject(metadata: Metadata, object: Addr) -> Addr {
    once(object - 4, || make_static(object, metadata));
    object
}

#[unsafe(no_mangle)]
extern "C" fn _swift_instantiateInertHeapObject(object: Addr, metadata: Metadata) {
    make_static(object, metadata);
}

#[unsafe(no_mangle)]
extern "C" fn _swift_stdlib_immortalize(object: Addr) {
    write(object + COUNT_WORD, IMMORTAL);
}

#[unsafe(no_mangle)]
extern "C" fn swift_verifyEndOfLifetime(object: Addr) {
    if Current::counts(object).is_some_and(|c| c.extra_strong | c.unowned | c.weak != 0) {
        fatal!("Stack object escaped");
    }
}

/// Called in place of the last release, when the compiler calls `deinit` directly.
#[unsafe(no_mangle)]
extern "C" fn swift_setDeallocating(object: Addr) {
    Current::begin_deinit(object);
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_deallocObject(object: Addr) {
    Current::dispose(object);
}

#[unsafe(no_mangle)]
extern "C" fn swift_deallocUninitializedObject(object: Addr) {
    swift_deallocObject(object);
}

#[cold]
fn escaped_deinit(object: Addr, count: u32) -> ! {
    let name = Class(Ram.pointer(object))
        .descriptor(Ram)
        .context()
        .name(Ram);
    stop(format_args!(
        "Object {:#x} of class {} deallocated with non-zero retain count {count}: \
         a strong reference to it outlived its deinit.",
        object.0,
        Ram.string(name),
    ))
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_deallocClassInstance(object: Addr) {
    if Current::quick_dispose(object) {
        return;
    }
    match Current::extra_strong(object) {
        None | Some(0) => Current::dispose(object),
        Some(extra) => escaped_deinit(object, extra + 1),
    }
}

/// Frees an object whose initialiser failed in `class`, after its subclasses' had finished.
#[unsafe(no_mangle)]
extern "C" fn swift_deallocPartialClassInstance(object: Addr, class: Class) {
    if object.is_null() {
        return;
    }
    for subclass in Class(Ram.pointer(object))
        .lineage(Ram)
        .take_while(|&each| each != class)
    {
        if let Some(destroy) = Ram.pointer(subclass.0 + Class::FIELD_DESTROYER).non_null() {
            call::<()>(destroy, (object,));
        }
    }
    swift_deallocClassInstance(object);
}
