//! The fragment that holds the program's Swift code and its copy of the standard library.
//!
//! `crates/toolchain/guest/swift_image.c` defines the record that it registers.

use swift9_abi::records::{Conformance, Context};
use swift9_abi::types::{Catalog, Types};
use swift9_abi::{Addr, Memory};

use crate::guest::{Ram, Shared};
use crate::support;

const VERSION: u32 = 1;

// The record's words. Each list of records is a start and an end.
const CONFORMANCES: u32 = 1;
const TYPE_RECORDS: u32 = 3;
const PROTOCOLS: u32 = 5;
const STANDARD: u32 = 7;
const LIBRARY: u32 = 8;

static IMAGE: Shared = Shared::new(0);

/// Parts of the standard library that the runtime uses.
#[derive(Clone, Copy)]
pub enum Library {
    EmptyArrayClass,
    EmptyDictionaryClass,
    EmptySetClass,
    AnyHashableDescriptor,
    SwiftValueDescriptor,
    /// Null if the program never names it.
    NeverDescriptor,
    /// Null if the program never names it.
    BridgeableProtocol,
    CastArray,
    CastSet,
    CastDictionary,
    ToAnyHashable,
    FromAnyHashable,
    BoxHashable,
    ToAnyObject,
    FromSwiftValue,
    MakeKeyPath,
    ReadKeyPath,
    ModifyKeyPath,
    ModifyReferenceKeyPath,
}

impl Library {
    pub fn address(self) -> Addr {
        Ram.pointer(field(LIBRARY).word(self as u32))
    }
}

fn field(index: u32) -> Addr {
    match Addr(IMAGE.get()).non_null() {
        Some(image) => Ram.pointer(image.word(index)),
        None => fatal!("the program used Swift types before it called swift_addImage"),
    }
}

fn records(list: u32) -> impl Iterator<Item = Addr> {
    (field(list).0..field(list + 1).0).step_by(4).map(Addr)
}

/// Every conformance that the linker kept.
pub fn conformances() -> impl Iterator<Item = Conformance> {
    records(CONFORMANCES).map(|record| Conformance(Ram.relative(record)))
}

/// The program's declarations.
#[derive(Clone, Copy)]
pub struct Declarations;

impl Catalog for Declarations {
    fn standard(self, letter: u8) -> Option<Context> {
        let index = letter.is_ascii_alphabetic().then(|| letter - b'A')?;
        Context(Ram.pointer(field(STANDARD).word(index.into()))).non_null()
    }

    fn concurrency(self, letter: u8) -> Option<Context> {
        crate::concurrency::library::declaration(letter)
    }

    fn find(self, protocols: bool, wanted: &dyn Fn(Context) -> bool) -> Option<Context> {
        records(if protocols { PROTOCOLS } else { TYPE_RECORDS })
            .filter_map(|record| Context::from_record(Ram, record))
            .find(|&context| wanted(context))
    }
}

/// Reads the program's types.
pub const TYPES: Types<Ram, Declarations> = Types {
    memory: Ram,
    catalog: Declarations,
};

#[unsafe(no_mangle)]
extern "C" fn swift_addImage(image: Addr) {
    let version = Ram.word(image);
    if version != VERSION {
        fatal!("this program needs version {version} of SwiftRuntime, which is version {VERSION}");
    }
    if IMAGE.get() != 0 {
        fatal!("two fragments contain Swift code; link all of a program's Swift into one");
    }
    IMAGE.set(image.0);
    support::initialize();
}
