//! Value witness tables for the types that the runtime defines, and that the compiler
//! borrows for its own types of the same shape.

use swift9_abi::enum_tags::SinglePayload;
use swift9_abi::layout::{Layout, OBJECT_HEADER, flags};
use swift9_abi::records::{Metadata, Witness};
use swift9_abi::{Addr, Memory, WORD};

use super::Value;
use crate::guest::{Ram, address_of_mut, copy, read, slice, write};
use crate::heap::memory::permanent_copy;
use crate::heap::strong::{
    swift_bridgeObjectRelease, swift_bridgeObjectRetain, swift_release, swift_retain,
};

type Transfer = extern "C" fn(Addr, Addr, Metadata) -> Addr;

/// A value witness table; see [`Witness`].
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Table {
    copy_buffer: Transfer,
    destroy: extern "C" fn(Addr, Metadata),
    copy: Transfer,
    assign_copy: Transfer,
    take: Transfer,
    assign_take: Transfer,
    get_case: extern "C" fn(Addr, u32, Metadata) -> u32,
    set_case: extern "C" fn(Addr, u32, u32, Metadata),
    layout: Layout,
}

/// The behaviour behind a table. Sizes come from the type that each witness is given.
pub trait Behaviour {
    /// The offset of the pointer whose low values are the extra inhabitants.
    const POINTER: u32 = 0;

    /// Turns a copy of a value's bytes into a copy of the value.
    fn adopt(_copy: Addr, _original: Addr) {}

    /// Destroys a value. The default transfers keep only its first four words for this.
    fn destroy(_value: Addr, _ty: Metadata) {}

    #[inline]
    fn transfer(how: Witness, to: Addr, from: Addr, ty: Metadata) {
        let layout = ty.layout(Ram);
        let replaces = matches!(how, Witness::AssignCopy | Witness::AssignTake)
            && layout.has(flags::NON_TRIVIAL);
        // The old value goes last, because its `deinit` may look at the new one.
        let mut old = [0u32; 4];
        if replaces {
            copy_value(address_of_mut(&mut old), to, layout.size.min(4 * WORD));
        }
        if to == from {
            return;
        }
        copy_value(to, from, layout.size);
        if matches!(how, Witness::Copy | Witness::AssignCopy) {
            Self::adopt(to, from);
        }
        if replaces {
            Self::destroy(address_of_mut(&mut old), ty);
        }
    }

    /// Which extra inhabitant `value` is, from 1, or 0.
    #[inline]
    fn inhabitant(value: Addr, ty: Metadata) -> u32 {
        let word = Ram.word(value + Self::POINTER);
        if word < ty.layout(Ram).extra_inhabitants {
            word + 1
        } else {
            0
        }
    }

    #[inline]
    fn set_inhabitant(value: Addr, inhabitant: u32, _ty: Metadata) {
        write(value + Self::POINTER, inhabitant - 1);
    }
}

/// Most values are one word, which is not worth a call.
#[inline(always)]
fn copy_value(to: Addr, from: Addr, size: u32) {
    match size {
        WORD => write(to, read::<u32>(from)),
        _ => copy(to, from, size),
    }
}

extern "C" fn copy_buffer(to: Addr, from: Addr, ty: Metadata) -> Addr {
    let layout = ty.layout(Ram);
    if layout.has(flags::NON_INLINE) {
        write(to, swift_retain(Ram.pointer(from)));
        return Ram.pointer(to) + layout.offset_after(OBJECT_HEADER);
    }
    ty.copy(to, from);
    to
}

extern "C" fn copy_reference(to: Addr, from: Addr, _: Metadata) -> Addr {
    let object = Ram.pointer(from);
    write(to, object);
    swift_retain(object);
    to
}

extern "C" fn destroy<B: Behaviour>(value: Addr, ty: Metadata) {
    B::destroy(value, ty);
}

macro_rules! transfers {
    ($($name:ident: $how:ident),*) => {$(
        extern "C" fn $name<B: Behaviour>(to: Addr, from: Addr, ty: Metadata) -> Addr {
            B::transfer(Witness::$how, to, from, ty);
            to
        }
    )*};
}
transfers!(init_copy: Copy, assign_copy: AssignCopy, init_take: Take, assign_take: AssignTake);

extern "C" fn get_case<B: Behaviour>(value: Addr, empty_cases: u32, ty: Metadata) -> u32 {
    SinglePayload::new(ty.layout(Ram), empty_cases).case(Ram, value, || B::inhabitant(value, ty))
}

extern "C" fn set_case<B: Behaviour>(value: Addr, case: u32, empty_cases: u32, ty: Metadata) {
    SinglePayload::new(ty.layout(Ram), empty_cases).set_case(Ram, value, case, |inhabitant| {
        B::set_inhabitant(value, inhabitant, ty)
    });
}

impl Table {
    pub const fn new<B: Behaviour>(layout: Layout) -> Self {
        Self {
            copy_buffer,
            destroy: destroy::<B>,
            copy: init_copy::<B>,
            assign_copy: assign_copy::<B>,
            take: init_take::<B>,
            assign_take: assign_take::<B>,
            get_case: get_case::<B>,
            set_case: set_case::<B>,
            layout,
        }
    }
}

/// Bytes that own nothing.
pub struct Trivial;

impl Behaviour for Trivial {}

/// Words of which the one at `OFFSET` is a strong reference.
pub struct Strong<const OFFSET: u32>;

impl<const OFFSET: u32> Behaviour for Strong<OFFSET> {
    fn adopt(copy: Addr, _: Addr) {
        swift_retain(Ram.pointer(copy + OFFSET));
    }

    fn destroy(value: Addr, _: Metadata) {
        swift_release(Ram.pointer(value + OFFSET));
    }
}

struct Bridge;

impl Behaviour for Bridge {
    fn adopt(copy: Addr, _: Addr) {
        swift_bridgeObjectRetain(Ram.pointer(copy));
    }

    fn destroy(value: Addr, _: Metadata) {
        swift_bridgeObjectRelease(Ram.pointer(value));
    }
}

macro_rules! exported_tables {
    ($($name:ident = $symbol:literal: $behaviour:ty, $layout:expr;)*) => {$(
        #[unsafe(export_name = $symbol)]
        pub static $name: Table = Table::new::<$behaviour>($layout);
    )*};
}

exported_tables! {
    EMPTY = "$sytWV": Trivial, Layout::EMPTY;
    INT8 = "$sBi8_WV": Trivial, Layout::scalar(1);
    INT16 = "$sBi16_WV": Trivial, Layout::scalar(2);
    INT32 = "$sBi32_WV": Trivial, Layout::scalar(4);
    INT64 = "$sBi64_WV": Trivial, Layout::scalar(8);
    INT128 = "$sBi128_WV": Trivial, Layout::scalar(16);
    INT256 = "$sBi256_WV": Trivial, Layout::scalar(32);
    INT512 = "$sBi512_WV": Trivial, Layout::scalar(64);
    RAW_POINTER = "$sBpWV": Trivial, Layout::new(WORD, WORD - 1, 1);
    VALUE_BUFFER = "$sBBWV": Trivial, Layout::new(3 * WORD, WORD - 1, 0);
    METATYPE = "$sBomWV": Trivial, Layout::pointers(1);
    THIN_FUNCTION = "$syyXfWV": Trivial, Layout::pointers(1);
    NONESCAPING_FUNCTION = "$syyXEWV": Trivial, Layout::pointers(2);
    FUNCTION = "$syycWV": Strong<WORD>, Layout::references(2);
    UNKNOWN_OBJECT = "$sBOWV": Strong<0>, Layout::references(1);
    BRIDGE_OBJECT = "$sBbWV": Bridge, Layout::references(1);
    EXECUTOR = "$sBeWV": Trivial, Layout::pointers(2);
    ACTOR_STORAGE = "$sBDWV": Trivial, Layout::ACTOR_STORAGE;
}

/// Every class has this one, so its copies go the short way.
#[unsafe(export_name = "$sBoWV")]
pub static NATIVE_OBJECT: Table = Table {
    copy_buffer: copy_reference,
    copy: copy_reference,
    ..Table::new::<Strong<0>>(Layout::references(1))
};

/// The layouts that an array of `count` pointers leads to.
pub fn layouts(pointers: Addr, count: u32) -> impl Iterator<Item = Layout> {
    slice(pointers, count)
        .iter()
        .map(|&at| Layout::read(Ram, at))
}

/// The table of `ty`, copied first unless `options` say that it is the type's own.
pub fn writable_table(ty: Metadata, options: u32) -> Addr {
    const IS_WRITABLE: u32 = 0x100;
    if options & IS_WRITABLE == 0 {
        let is_enum = ty.kind(Ram) != swift9_abi::records::Kind::STRUCT;
        let words = if is_enum {
            Witness::ENUM_WORDS
        } else {
            Witness::WORDS
        };
        let own = permanent_copy::<u32>(slice(Ram.pointer(ty.witnesses_slot()), words));
        write(ty.witnesses_slot(), own);
    }
    Ram.pointer(ty.witnesses_slot())
}

pub fn write_layout(table: Addr, layout: Layout) {
    write(table + Witness::LAYOUT_OFFSET, layout);
}
