//! Strong references.

use swift9_abi::counts::{COUNT_WORD, Life, is_swift_class, is_swift_object};
use swift9_abi::records::Metadata;
use swift9_abi::{Addr, LEAST_VALID_POINTER, Memory};

use super::designs::{Current, Design};
use crate::fatal::{Text, report};
use crate::guest::{Ram, call, function_address, observe, stopping_place, write};
use crate::toolbox::{CFGetRetainCount, CFRelease, CFRetain};

/// The bits of a bridge object that are flags, not address.
const BRIDGE_FLAGS: u32 = 3;

/// Lower values are nil, or cases of an enum around the reference.
#[inline(always)]
pub fn is_object(reference: Addr) -> bool {
    reference.0 >= LEAST_VALID_POINTER
}

#[cold]
#[inline(never)]
fn retain_foreign(object: Addr, count: u32) {
    for _ in 0..count {
        CFRetain(object);
    }
}

#[cold]
#[inline(never)]
fn release_foreign(object: Addr, count: u32) {
    for _ in 0..count {
        CFRelease(object);
    }
}

#[inline(always)]
fn retain(object: Addr, count: u32) {
    if !is_object(object) {
    } else if is_swift_object(Ram, object) {
        Current::retain(object, count);
    } else {
        retain_foreign(object, count);
    }
}

#[inline(always)]
fn release(object: Addr, count: u32) {
    if !is_object(object) {
    } else if !is_swift_object(Ram, object) {
        release_foreign(object, count);
    } else if Current::release(object, count) {
        call::<()>(destroyer(object), (object,));
    }
}

#[inline(always)]
fn destroyer(object: Addr) -> Addr {
    Ram.pointer(Metadata(Ram.pointer(object)).destroyer_slot())
}

/// Changes the count word with a plain store, if `change` has a new one.
#[inline(always)]
fn store_plainly(object: Addr, change: impl FnOnce(u32) -> Option<u32>) -> bool {
    if !is_object(object) {
        return false;
    }
    // Loaded first, so that it overlaps the two dependent loads that tell the kind of object.
    let (class, word) = (observe(object), observe(object + COUNT_WORD));
    let new = is_swift_class(Ram, Addr(class))
        .then(|| change(word))
        .flatten();
    new.map(|new| write(object + COUNT_WORD, new)).is_some()
}

// The entry points leave all else to one call, so that their usual path has no frame.

#[inline(never)]
fn retain_otherwise(reference: Addr, count: u32) -> Addr {
    retain(reference.untagged(BRIDGE_FLAGS), count);
    core::hint::black_box(reference)
}

#[inline(never)]
extern "C" fn release_otherwise(object: Addr, count: u32) {
    release(object, count);
}

#[inline(always)]
fn retain_entry(atomic: bool, reference: Addr, flags: u32, count: u32) -> Addr {
    let object = reference.untagged(flags);
    let done = if atomic {
        !is_object(object) || is_swift_object(Ram, object) && Current::quick_retain(object, count)
    } else {
        store_plainly(object, |word| Current::retained(word, count))
    };
    if !done {
        return retain_otherwise(reference, count);
    }
    if atomic {
        stopping_place();
    }
    reference
}

#[inline(always)]
fn release_entry(atomic: bool, object: Addr, count: u32) {
    let last = if !atomic {
        store_plainly(object, |word| Current::released(word, count)).then_some(false)
    } else if !is_object(object) {
        Some(false)
    } else if is_swift_object(Ram, object) {
        Current::quick_release(object, count)
    } else {
        None
    };
    let next = match last {
        Some(false) if atomic => return stopping_place(),
        Some(false) => return,
        Some(true) => destroyer(object),
        None => function_address!(release_otherwise),
    };
    // A destroyer ignores the count.
    call::<()>(next, (object, count));
}

/// Defines retain and release, by one and by many, for references with these flag bits.
macro_rules! entry_points {
    ($($atomic:literal, $flags:expr, $retain:ident, $retain_n:ident, $release:ident, $release_n:ident;)*) => {$(
        #[unsafe(no_mangle)]
        #[inline(never)]
        pub extern "C" fn $retain(reference: Addr) -> Addr {
            retain_entry($atomic, reference, $flags, 1)
        }

        #[unsafe(no_mangle)]
        #[inline(never)]
        pub extern "C" fn $retain_n(reference: Addr, count: u32) -> Addr {
            retain_entry($atomic, reference, $flags, count)
        }

        #[unsafe(no_mangle)]
        #[inline(never)]
        pub extern "C" fn $release(reference: Addr) {
            release_entry($atomic, reference.untagged($flags), 1);
        }

        #[unsafe(no_mangle)]
        #[inline(never)]
        pub extern "C" fn $release_n(reference: Addr, count: u32) {
            release_entry($atomic, reference.untagged($flags), count);
        }
    )*};
}

entry_points! {
    true, 0, swift_retain, swift_retain_n, swift_release, swift_release_n;
    true, BRIDGE_FLAGS, swift_bridgeObjectRetain, swift_bridgeObjectRetain_n,
        swift_bridgeObjectRelease, swift_bridgeObjectRelease_n;
    false, 0, swift_nonatomic_retain, swift_nonatomic_retain_n,
        swift_nonatomic_release, swift_nonatomic_release_n;
    false, BRIDGE_FLAGS, swift_nonatomic_bridgeObjectRetain, swift_nonatomic_bridgeObjectRetain_n,
        swift_nonatomic_bridgeObjectRelease, swift_nonatomic_bridgeObjectRelease_n;
}

/// Retains an object unless its `deinit` has begun; then it returns nil.
#[unsafe(no_mangle)]
extern "C" fn swift_tryRetain(object: Addr) -> Addr {
    if !is_object(object) || !is_swift_object(Ram, object) {
        swift_retain(object)
    } else if Current::try_retain(object) {
        object
    } else {
        Addr::NULL
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn swift_isUniquelyReferenced_nonNull_native(object: Addr) -> bool {
    is_swift_object(Ram, object) && Current::is_unique(object)
}

#[unsafe(no_mangle)]
extern "C" fn swift_isUniquelyReferenced_native(object: Addr) -> bool {
    is_object(object) && swift_isUniquelyReferenced_nonNull_native(object)
}

#[unsafe(no_mangle)]
extern "C" fn swift_isUniquelyReferenced_nonNull_bridgeObject(reference: Addr) -> bool {
    swift_isUniquelyReferenced_native(reference.untagged(BRIDGE_FLAGS))
}

#[unsafe(no_mangle)]
extern "C" fn swift_isDeallocating(object: Addr) -> bool {
    is_object(object)
        && is_swift_object(Ram, object)
        && Current::counts(object).is_some_and(|counts| counts.life != Life::Live)
}

/// An object that is never freed has the largest count.
#[unsafe(no_mangle)]
extern "C" fn swift_retainCount(object: Addr) -> u32 {
    if !is_object(object) {
        0
    } else if is_swift_object(Ram, object) {
        Current::extra_strong(object).map_or(i32::MAX as u32, |extra| extra + 1)
    } else {
        CFGetRetainCount(object)
    }
}

/// Checks the end of `withoutActuallyEscaping`; compiled code traps if this is true.
#[unsafe(no_mangle)]
extern "C" fn swift_isEscapingClosureAtFileLocation(
    context: Addr,
    file: Addr,
    file_length: u32,
    line: u32,
    column: u32,
) -> bool {
    let escaped = is_object(context) && !Current::is_unique(context);
    if escaped {
        report(format_args!(
            "closure argument was escaped in withoutActuallyEscaping block: \
             file {}, line {line}, column {column}",
            Text(file, file_length)
        ));
    }
    escaped
}
