//! The metadata of the builtin types, `()`, `Any` and `AnyObject`.

use swift9_abi::records::{Container, Existential, Kind, Metadata};
use swift9_abi::types::Builtin;

use crate::guest::address_of;
use crate::values::existential;
use crate::values::tables::{self, Table};

/// A record with the pointer that precedes it. The symbol names the pointer.
#[repr(C)]
pub struct Full {
    witnesses: &'static Table,
    kind: Kind,
    words: [u32; 2],
}

impl Full {
    pub fn metadata(&'static self) -> Metadata {
        Metadata(address_of(self).word(1))
    }
}

macro_rules! exported_metadata {
    ($($name:ident = $symbol:literal: $table:expr, $kind:ident, $flags:expr;)*) => {$(
        #[unsafe(export_name = $symbol)]
        pub static $name: Full = Full { witnesses: &$table, kind: Kind::$kind, words: [$flags, 0] };
    )*};
    ($($name:ident = $symbol:literal: $table:ident;)*) => {
        exported_metadata!($($name = $symbol: tables::$table, OPAQUE, 0;)*);
    };
}

exported_metadata! {
    EMPTY_TUPLE = "$sytN": tables::EMPTY, TUPLE, 0;
    ANY = "$sypN": existential::table(Container::Opaque, 0), EXISTENTIAL, Existential::NOT_CLASS_BOUND;
    ANY_OBJECT = "$syXlN": tables::UNKNOWN_OBJECT, EXISTENTIAL, 0;
}

exported_metadata! {
    INT1 = "$sBi1_N": INT8;
    INT8 = "$sBi8_N": INT8;
    INT16 = "$sBi16_N": INT16;
    INT32 = "$sBi32_N": INT32;
    INT64 = "$sBi64_N": INT64;
    INT128 = "$sBi128_N": INT128;
    INT256 = "$sBi256_N": INT256;
    INT512 = "$sBi512_N": INT512;
    WORD = "$sBwN": INT32;
    FLOAT16 = "$sBf16_N": INT16;
    FLOAT32 = "$sBf32_N": INT32;
    FLOAT64 = "$sBf64_N": INT64;
    FLOAT80 = "$sBf80_N": INT128;
    FLOAT128 = "$sBf128_N": INT128;
    FLOAT32_X4 = "$sBf32_Bv4_N": INT128;
    RAW_POINTER = "$sBpN": RAW_POINTER;
    VALUE_BUFFER = "$sBBN": VALUE_BUFFER;
    NATIVE_OBJECT = "$sBoN": NATIVE_OBJECT;
    UNKNOWN_OBJECT = "$sBON": UNKNOWN_OBJECT;
    BRIDGE_OBJECT = "$sBbN": BRIDGE_OBJECT;
    CONTINUATION = "$sBcN": THIN_FUNCTION;
    JOB = "$sBjN": THIN_FUNCTION;
    EXECUTOR = "$sBeN": EXECUTOR;
    ACTOR_STORAGE = "$sBDN": ACTOR_STORAGE;
}

/// The metadata of a builtin type. Vectors are told apart only by their size.
pub fn metadata(ty: Builtin) -> Option<Metadata> {
    let full = match ty {
        Builtin::EXECUTOR => &EXECUTOR,
        Builtin::ACTOR_STORAGE => &ACTOR_STORAGE,
        Builtin::CONTINUATION => &CONTINUATION,
        Builtin::JOB => &JOB,
        Builtin::Vector(128) => &FLOAT32_X4,
        Builtin::Integer(1) => &INT1,
        Builtin::Float(16) => &FLOAT16,
        Builtin::Float(32) => &FLOAT32,
        Builtin::Float(64) => &FLOAT64,
        Builtin::Float(80) => &FLOAT80,
        Builtin::Float(128) => &FLOAT128,
        Builtin::Integer(bits) | Builtin::Float(bits) | Builtin::Vector(bits) => {
            let sizes = [&INT8, &INT16, &INT32, &INT64, &INT128, &INT256, &INT512];
            *sizes.get(bits.div_ceil(8).next_power_of_two().ilog2() as usize)?
        }
        Builtin::RawPointer => &RAW_POINTER,
        Builtin::NativeObject => &NATIVE_OBJECT,
        Builtin::BridgeObject => &BRIDGE_OBJECT,
        Builtin::ValueBuffer => &VALUE_BUFFER,
    };
    Some(full.metadata())
}
