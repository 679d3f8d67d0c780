//! Weak and unowned references.
//!
//! An unowned reference is the object's address. A weak one is null, a design's handle, or
//! the tagged address of an object that is never freed.

use swift9_abi::counts::is_swift_object;
use swift9_abi::{Addr, Memory};

use super::designs::{Current, Design};
use super::strong::is_object;
use crate::guest::{Ram, observe, publish, write};
use crate::toolbox::{MPYield, compare_and_swap};

/// Marks the address of an immortal object, which needs no handle.
const IMMORTAL: u32 = 1;
/// Marks a reference that a task is reading, in a design whose reads may clear it.
const IN_USE: u32 = 2;

/// Whether `object` has counts to keep; it stops the program if it cannot have any.
fn is_counted(object: Addr) -> bool {
    if !is_object(object) {
        return false;
    }
    Current::permit_weak();
    if !is_swift_object(Ram, object) {
        fatal!("cannot form a weak or unowned reference to the Core Foundation object {object:?}");
    }
    Current::extra_strong(object).is_some()
}

#[unsafe(no_mangle)]
extern "C" fn swift_unownedRetain_n(object: Addr, count: u32) -> Addr {
    if is_counted(object) {
        Current::retain_unowned(object, count);
    }
    object
}

#[unsafe(no_mangle)]
extern "C" fn swift_unownedRelease_n(object: Addr, count: u32) {
    if is_object(object) {
        Current::release_unowned(object, count);
    }
}

#[cold]
fn already_deallocated(object: Addr) -> ! {
    fatal!(
        "Attempted to read an unowned reference but object {:#x} was already deallocated",
        object.0
    )
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_unownedRetainStrong(object: Addr) -> Addr {
    if is_object(object) && !Current::try_retain(object) {
        already_deallocated(object);
    }
    object
}

#[unsafe(no_mangle)]
extern "C" fn swift_unownedCheck(object: Addr) {
    super::strong::swift_release(swift_unownedRetainStrong(object));
}

/// Defines entry points that are short forms of the ones above.
macro_rules! unowned_entry_points {
    ($retain:ident, $release:ident, $strengthen:ident) => {
        #[unsafe(no_mangle)]
        extern "C" fn $retain(object: Addr) -> Addr {
            swift_unownedRetain_n(object, 1)
        }

        #[unsafe(no_mangle)]
        extern "C" fn $release(object: Addr) {
            swift_unownedRelease_n(object, 1);
        }

        #[unsafe(no_mangle)]
        extern "C" fn $strengthen(object: Addr) {
            swift_unownedRelease_n(swift_unownedRetainStrong(object), 1);
        }
    };
}

unowned_entry_points!(
    swift_unownedRetain,
    swift_unownedRelease,
    swift_unownedRetainStrongAndRelease
);
// Atomic operations are right wherever nonatomic ones are allowed.
unowned_entry_points!(
    swift_nonatomic_unownedRetain,
    swift_nonatomic_unownedRelease,
    swift_nonatomic_unownedRetainStrongAndRelease
);

#[unsafe(no_mangle)]
extern "C" fn swift_nonatomic_unownedRetain_n(object: Addr, count: u32) -> Addr {
    swift_unownedRetain_n(object, count)
}

#[unsafe(no_mangle)]
extern "C" fn swift_nonatomic_unownedRelease_n(object: Addr, count: u32) {
    swift_unownedRelease_n(object, count);
}

#[unsafe(no_mangle)]
extern "C" fn swift_nonatomic_unownedRetainStrong(object: Addr) -> Addr {
    swift_unownedRetainStrong(object)
}

/// As in Swift, the strong references together count as one unowned reference.
#[unsafe(no_mangle)]
extern "C" fn swift_unownedRetainCount(object: Addr) -> u32 {
    Current::counts(object).map_or(0, |counts| counts.unowned + 1)
}

/// As in Swift, the unowned references together count as one weak reference.
#[unsafe(no_mangle)]
extern "C" fn swift_weakRetainCount(object: Addr) -> u32 {
    Current::counts(object).map_or(0, |counts| counts.weak + 1)
}

fn is_handle(value: Addr) -> bool {
    !value.is_null() && value.0 & IMMORTAL == 0
}

fn form(object: Addr) -> Addr {
    match is_counted(object) {
        true => Current::new_weak(object),
        false if is_object(object) => object + IMMORTAL,
        false => Addr::NULL,
    }
}

fn forget(value: Addr) {
    if is_handle(value) {
        Current::release_weak(value);
    }
}

/// Runs `read` on a reference that other tasks may be reading too.
#[inline]
fn reading<R>(reference: Addr, read: impl FnOnce(&mut Addr) -> R) -> R {
    if !Current::READ_CLEARS_WEAK {
        return read(&mut Ram.pointer(reference));
    }
    // Otherwise one reader could free the object while another looks at it.
    let mut value = loop {
        let value = observe(reference) & !IN_USE;
        if compare_and_swap(reference, value, value | IN_USE) {
            break Addr(value);
        }
        MPYield();
    };
    let result = read(&mut value);
    publish(reference, value.0);
    result
}

fn duplicate(reference: Addr) -> Addr {
    reading(reference, |&mut value| {
        if is_handle(value) {
            Current::retain_weak(value);
        }
        value
    })
}

fn initialize(reference: Addr, value: Addr) -> Addr {
    write(reference, value);
    reference
}

fn assign(reference: Addr, value: Addr) -> Addr {
    let old = Ram.pointer(reference);
    write(reference, value);
    forget(old);
    reference
}

#[unsafe(no_mangle)]
extern "C" fn swift_weakInit(reference: Addr, object: Addr) -> Addr {
    initialize(reference, form(object))
}

#[unsafe(no_mangle)]
extern "C" fn swift_weakAssign(reference: Addr, object: Addr) -> Addr {
    assign(reference, form(object))
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_weakLoadStrong(reference: Addr) -> Addr {
    reading(reference, |value| {
        if !is_handle(*value) {
            return value.untagged(IMMORTAL);
        }
        let object = Current::load_weak(*value);
        if Current::READ_CLEARS_WEAK && object.is_null() {
            forget(core::mem::take(value));
        }
        object
    })
}

#[unsafe(no_mangle)]
extern "C" fn swift_weakTakeStrong(reference: Addr) -> Addr {
    let object = swift_weakLoadStrong(reference);
    swift_weakDestroy(reference);
    object
}

#[unsafe(no_mangle)]
extern "C" fn swift_weakDestroy(reference: Addr) {
    assign(reference, Addr::NULL);
}

#[unsafe(no_mangle)]
extern "C" fn swift_weakCopyInit(reference: Addr, source: Addr) -> Addr {
    initialize(reference, duplicate(source))
}

#[unsafe(no_mangle)]
extern "C" fn swift_weakTakeInit(reference: Addr, source: Addr) -> Addr {
    initialize(reference, Ram.pointer(source))
}

#[unsafe(no_mangle)]
extern "C" fn swift_weakCopyAssign(reference: Addr, source: Addr) -> Addr {
    assign(reference, duplicate(source))
}

#[unsafe(no_mangle)]
extern "C" fn swift_weakTakeAssign(reference: Addr, source: Addr) -> Addr {
    if reference == source {
        return reference;
    }
    assign(reference, Ram.pointer(source))
}
