//! The entry points for key paths. The standard library does most of the work.

use alloc::format;

use swift9_abi::records::{MangledName, Metadata};
use swift9_abi::{Addr, Memory};

use crate::guest::{Pair, Ram, c_string, call, copy, function_address, write};
use crate::heap::{boxes, strong};
use crate::image::{Library, TYPES};
use crate::support::malloc_string;
use crate::toolbox::free;

#[unsafe(no_mangle)]
extern "C" fn swift_getKeyPath(pattern: Addr, arguments: Addr) -> Addr {
    call(Library::MakeKeyPath.address(), (pattern, arguments))
}

/// Ends an access whose coroutine buffer holds the object that owns the value.
extern "C" fn release_owner(buffer: Addr) {
    strong::swift_release(Ram.pointer(buffer));
}

/// Yields `value`, and keeps `owner` until the coroutine is resumed.
fn yield_owned(buffer: Addr, value: Addr, owner: Addr) -> Pair {
    write(buffer, owner);
    Pair::new(function_address!(release_owner), value.0)
}

#[unsafe(no_mangle)]
extern "C" fn swift_readAtKeyPath(buffer: Addr, root: Addr, key_path: Addr) -> Pair {
    let class = Metadata(Ram.pointer(key_path));
    let value_type = Metadata(Ram.pointer(class.generic_arguments(Ram).word(1)));
    let (owner, value) = boxes::allocate(value_type);
    call::<()>(Library::ReadKeyPath.address(), (value, root, key_path));
    yield_owned(buffer, value, owner)
}

fn modify(project: Library, buffer: Addr, root: Addr, key_path: Addr) -> Pair {
    let projected: Pair = call(project.address(), (root, key_path));
    yield_owned(buffer, projected.first(), Addr(projected.second()))
}

#[unsafe(no_mangle)]
extern "C" fn swift_modifyAtWritableKeyPath(buffer: Addr, root: Addr, key_path: Addr) -> Pair {
    modify(Library::ModifyKeyPath, buffer, root, key_path)
}

#[unsafe(no_mangle)]
extern "C" fn swift_modifyAtReferenceWritableKeyPath(buffer: Addr, root: Addr, path: Addr) -> Pair {
    modify(Library::ModifyReferenceKeyPath, buffer, root, path)
}

#[unsafe(no_mangle)]
extern "C" fn swift_copyKeyPathTrivialIndices(from: Addr, to: Addr, size: u32) {
    copy(to, from, size);
}

extern "C" fn always_equal() -> bool {
    true
}

extern "C" fn no_hash() -> u32 {
    0
}

/// How a key path handles the arguments that a computed component captures.
#[repr(C)]
struct ArgumentWitnesses {
    destroy: Option<extern "C" fn(Addr, u32)>,
    copy: extern "C" fn(Addr, Addr, u32),
    equals: extern "C" fn() -> bool,
    hash: extern "C" fn() -> u32,
}

/// For components that capture only generic arguments, which the key path's type implies.
#[unsafe(no_mangle)]
static swift_keyPathGenericWitnessTable: ArgumentWitnesses = ArgumentWitnesses {
    destroy: None,
    copy: swift_copyKeyPathTrivialIndices,
    equals: always_equal,
    hash: no_hash,
};

/// The Code Fragment Manager cannot name the function at an address, so a computed
/// component describes itself by address, as it does in a stripped program elsewhere.
#[unsafe(no_mangle)]
extern "C" fn swift_keyPath_copySymbolName(_function: Addr) -> Addr {
    Addr::NULL
}

#[unsafe(no_mangle)]
extern "C" fn swift_keyPath_freeSymbolName(name: Addr) {
    free(name);
}

/// How source code spells the property or subscript whose accessor has this symbol.
#[unsafe(no_mangle)]
extern "C" fn swift_keyPathSourceString(symbol: Addr) -> Addr {
    let name = MangledName {
        start: symbol,
        length: c_string(symbol).len() as u32,
    };
    TYPES.parse_entity(name).map_or(Addr::NULL, |entity| {
        let labels = entity.label_list();
        match labels.as_str() {
            "" => malloc_string(entity.name.as_bytes()),
            _ => malloc_string(format!("{}({labels})", entity.name).as_bytes()),
        }
    })
}
