//! The runtime's functions that change counts, and what their arguments mean.

use rustc_hash::FxHashMap;
use swift9_abi::LEAST_VALID_POINTER;
use swift9_abi::counts::COUNT_WORD;
use swift9_formats::pef::ExportValue;
use swift9_machine::{Address, Exemption, Memory};
use swift9_roms::Design;

use super::ArcOperation::{self, *};
use crate::cfm::Fragment;
use crate::runtime::count_bounds;

/// Where a function finds an object. The numbers are registers.
#[derive(Clone, Copy)]
pub enum Operand {
    /// In a register, perhaps with these flags in its low bits.
    Object(usize, u32),
    /// The same in r3, with a number of references in r4.
    Many(u32),
    /// Behind the weak reference that a register points to.
    Weak(usize),
    /// It is the result, and its size is in this register, if in any.
    Result(Option<usize>),
}

/// What one function does.
pub type Effects = &'static [(ArcOperation, Operand)];

const FIRST: Operand = Operand::Object(3, 0);
const BRIDGE_FLAGS: u32 = 3;

/// Those that are missing here work by calling these.
fn effects(name: &str) -> Option<Effects> {
    use Operand::{Many, Object, Result, Weak};
    let name = name.strip_prefix("swift_")?;
    Some(match name.strip_prefix("nonatomic_").unwrap_or(name) {
        "allocObject" | "bufferAllocate" => &[(Allocate, Result(Some(4)))],
        "initStackObject" => &[(AllocateOnStack, Result(None))],
        "slowAlloc" => &[(AllocateRaw, Result(Some(3)))],
        "retain" | "tryRetain" => &[(Retain, FIRST)],
        "retain_n" => &[(Retain, Many(0))],
        "release" => &[(Release, FIRST)],
        "release_n" => &[(Release, Many(0))],
        "bridgeObjectRetain" => &[(Retain, Object(3, BRIDGE_FLAGS))],
        "bridgeObjectRetain_n" => &[(Retain, Many(BRIDGE_FLAGS))],
        "bridgeObjectRelease" => &[(Release, Object(3, BRIDGE_FLAGS))],
        "bridgeObjectRelease_n" => &[(Release, Many(BRIDGE_FLAGS))],
        "setDeallocating" => &[(Deinit, FIRST)],
        "unownedRetain" => &[(UnownedRetain, FIRST)],
        "unownedRetain_n" => &[(UnownedRetain, Many(0))],
        "unownedRelease" => &[(UnownedRelease, FIRST)],
        "unownedRelease_n" => &[(UnownedRelease, Many(0))],
        "unownedRetainStrong" | "unownedCheck" => &[(UnownedLoad, FIRST)],
        "unownedRetainStrongAndRelease" => &[(UnownedLoad, FIRST), (UnownedRelease, FIRST)],
        "weakInit" => &[(WeakRetain, Object(4, 0))],
        "weakAssign" => &[(WeakRetain, Object(4, 0)), (WeakRelease, Weak(3))],
        "weakCopyInit" => &[(WeakRetain, Weak(4))],
        "weakCopyAssign" => &[(WeakRetain, Weak(4)), (WeakRelease, Weak(3))],
        "weakDestroy" | "weakTakeAssign" => &[(WeakRelease, Weak(3))],
        "weakLoadStrong" => &[(WeakLoad, Weak(3))],
        "weakTakeStrong" => &[(WeakLoad, Weak(3)), (WeakRelease, Weak(3))],
        _ => return None,
    })
}

/// The calls of a function that can be seen, from the count word alone, to leave a live object alive.
pub fn exemption(effects: Effects, design: Design) -> Option<Exemption> {
    let (releases, flags) = match *effects {
        [(Retain, Operand::Object(3, flags) | Operand::Many(flags))] => (false, flags),
        [(Release, Operand::Object(3, flags))] => (true, flags),
        _ => return None,
    };
    let bounds = count_bounds(design);
    let mut exemption = Exemption::default();
    exemption.flags = flags;
    exemption.least_pointer = LEAST_VALID_POINTER;
    exemption.offset = COUNT_WORD as u8;
    exemption.very_large = bounds.immortal;
    exemption.large_enough = if releases { bounds.shared } else { 0 };
    exemption.clear = bounds.unusual;
    Some(exemption)
}

/// The effects of each such function of `runtime`, by its first instruction.
pub fn find(runtime: &Fragment, memory: &Memory) -> FxHashMap<Address, Effects> {
    let exports = runtime.program.container.exports.iter();
    let entries = exports.filter_map(|export| {
        let ExportValue::Section(vector) = export.value else {
            return None;
        };
        let effects = effects(&export.name)?;
        Some((memory.read(runtime.address(vector).cast()).ok()?, effects))
    });
    entries.collect()
}
