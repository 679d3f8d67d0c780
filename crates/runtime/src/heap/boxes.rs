//! Heap objects that hold one value of a type known only at run time.

use swift9_abi::counts::IMMORTAL;
use swift9_abi::layout::OBJECT_HEADER;
use swift9_abi::records::{Kind, Metadata};
use swift9_abi::{Addr, Memory, WORD};

use super::memory::permanent_copy;
use super::object::{swift_allocObject, swift_deallocObject};
use super::strong::{swift_isUniquelyReferenced_nonNull_native, swift_release};
use crate::guest::{Pair, Ram, address_of, function_address, write};
use crate::metadata::cache::Cache;
use crate::values::Value;

/// The metadata of each type's boxes.
static BOXES: Cache = Cache::new();

extern "C" fn destroy(object: Addr) {
    let (offset, ty) = Metadata(Ram.pointer(object)).boxed(Ram);
    ty.destroy(object + offset);
    swift_deallocObject(object);
}

/// Makes a box for a `ty`; returns it, and where the value goes.
pub fn allocate(ty: Metadata) -> (Addr, Addr) {
    let layout = ty.layout(Ram);
    let offset = layout.offset_after(OBJECT_HEADER);
    let metadata = BOXES.get_or_make(ty.0.0, &[], || {
        let destroyer = function_address!(destroy).0;
        permanent_copy(&[destroyer, 0, Kind::BOX.0, offset, ty.0.0]).word(2)
    });
    let mask = layout.align_mask() | (WORD - 1);
    let object = swift_allocObject(Metadata(metadata), offset + layout.size, mask);
    (object, object + offset)
}

#[unsafe(no_mangle)]
extern "C" fn swift_allocBox(ty: Metadata) -> Pair {
    let (object, value) = allocate(ty);
    Pair::new(object, value.0)
}

#[unsafe(no_mangle)]
extern "C" fn swift_deallocBox(object: Addr) {
    swift_deallocObject(object);
}

/// Also takes the boxes that the compiler lays out, whose metadata starts in the same way.
#[unsafe(no_mangle)]
pub extern "C" fn swift_projectBox(object: Addr) -> Addr {
    match object.non_null() {
        Some(object) => object + Ram.word(Ram.pointer(object) + 4),
        None => Addr::NULL,
    }
}

/// Before an existential's boxed value is changed, copies it if the box is shared.
#[unsafe(no_mangle)]
extern "C" fn swift_makeBoxUnique(buffer: Addr, ty: Metadata, align_mask: u32) -> Pair {
    let old = Ram.pointer(buffer);
    let old_value = old + Addr(OBJECT_HEADER).aligned(align_mask).0;
    if swift_isUniquelyReferenced_nonNull_native(old) {
        return Pair::new(old, old_value.0);
    }
    let (object, value) = allocate(ty);
    ty.copy(value, old_value);
    write(buffer, object);
    swift_release(old);
    Pair::new(object, value.0)
}

/// The one box for all values of no size.
#[unsafe(no_mangle)]
extern "C" fn swift_allocEmptyBox() -> Addr {
    #[repr(C)]
    struct EmptyBox(&'static [u32; 2], u32);
    static EMPTY: EmptyBox = EmptyBox(&[Kind::CAPTURES.0, OBJECT_HEADER], IMMORTAL);
    address_of(&EMPTY)
}
