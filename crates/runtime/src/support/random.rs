//! Random bytes and hash seeds. They all follow from the system's seed.

use swift9_abi::Addr;

use crate::guest::{Shared, address_of, write};
use crate::sync::SpinLock;
use crate::toolbox::LMGetRndSeed;

/// A SplitMix64 generator.
static STATE: SpinLock<u64> = SpinLock::new(0);

/// Two 64-bit seeds, and a flag that stays false so that each table is seeded apart.
#[repr(C, align(8))]
struct HashingParameters([Shared; 6]);

#[unsafe(no_mangle)]
static _swift_stdlib_Hashing_parameters: HashingParameters =
    HashingParameters([const { Shared::new(0) }; 6]);

pub fn initialize() {
    // Four steps of Park and Miller's generator spread the system's 31 bits over 64.
    let mut state = u64::from(LMGetRndSeed());
    let seed = (0..4).fold(0, |seed, _| {
        state = state * 16807 % i32::MAX as u64;
        seed << 16 | state & 0xffff
    });
    STATE.with(|state| *state = seed);
    crate::concurrency::order::seed(seed);
    write(
        address_of(&_swift_stdlib_Hashing_parameters),
        [next(), next()],
    );
}

fn next() -> u64 {
    let mut bits = STATE.with(|state| {
        *state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        *state
    });
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}

#[unsafe(no_mangle)]
extern "C" fn swift_stdlib_random(buffer: Addr, size: u32) {
    let bytes = core::iter::repeat_with(next).flat_map(u64::to_be_bytes);
    for (offset, byte) in (0..size).zip(bytes) {
        write(buffer + offset, byte);
    }
}
