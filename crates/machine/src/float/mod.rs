//! The floating-point unit.

mod exact;
mod operation;
mod status;

use swift9_isa::{Instruction, Opcode};

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub use self::operation::{Kind, Operation};
pub use self::status::Status;

use self::status::*;
use crate::state::State;

pub const SIGN: u64 = 1 << 63;
/// Set in a quiet NaN.
const QUIET: u64 = 1 << 51;
/// The bits of a double's fraction that a single lacks.
pub const BEYOND_SINGLE: u64 = (1 << 29) - 1;
/// What the 750 puts in the high word of a register that holds an integer or the FPSCR.
pub const HIGH_WORD: u64 = 0xfff8_0000 << 32;
/// The biased exponent that a double has if it is the least normal single.
pub const LEAST_SINGLE_EXPONENT: u64 = 897;

/// Executes a floating-point instruction that is no load or store.
pub fn execute(instruction: Instruction, state: &mut State) {
    use Opcode::*;
    let (word, status) = (instruction.word, &mut state.fpscr);
    let operands = [word.a(), word.b(), word.c()].map(|number| state.fpr[number]);
    let [a, b, c] = operands;
    let result = match instruction.opcode {
        Fmr => Some(b),
        Fneg => Some(b ^ SIGN),
        Fabs => Some(b & !SIGN),
        Fnabs => Some(b | SIGN),
        Fsel => Some(if f64::from_bits(a) >= 0.0 { c } else { b }),
        Mffs => Some(HIGH_WORD | u64::from(status.bits())),
        Fctiw => to_integer(b, status.rounding(), status),
        Fctiwz => to_integer(b, Rounding::TowardZero, status),
        Fcmpu | Fcmpo => {
            let bits = compare(a, b, instruction.opcode == Fcmpo, status);
            return state.set_field(word.field_d(), bits);
        }
        Mcrfs => {
            let bits = status.take_field(word.field_s());
            return state.set_field(word.field_d(), bits);
        }
        Mtfsb0 | Mtfsb1 | Mtfsfi | Mtfsf => {
            let bit = 1 << (31 - word.d());
            match instruction.opcode {
                Mtfsb0 => status.set(bit, 0),
                Mtfsb1 => status.raise(bit),
                Mtfsfi => {
                    status.set_fields(0x80 >> word.field_d(), (word.b() as u32 >> 1) * 0x1111_1111)
                }
                _ => status.set_fields(word.fpscr_fields(), b as u32),
            }
            None
        }
        _ => arithmetic(instruction, operands, status),
    };
    if let Some(result) = result {
        state.fpr[word.d()] = result;
    }
    if instruction.records_float() {
        state.set_field(1, state.fpscr.exceptions() >> 28);
    }
}

/// None if an enabled exception keeps the result from its register.
fn arithmetic(instruction: Instruction, operands: [u64; 3], status: &mut Status) -> Option<u64> {
    let operation = operation::Operation::of(instruction.opcode).expect("the rest is arithmetic");
    if status.is_plain()
        && let Some(result) = operation.on_host(operands, status.is_quick())
    {
        status.defer(instruction, operands);
        return Some(result);
    }
    let outcome = exact::outcome(operation, operands, status.exceptions());
    status.set(outcome.described, outcome.description);
    status.raise(outcome.raised);
    outcome.result
}

fn is_signalling(bits: u64) -> bool {
    f64::from_bits(bits).is_nan() && bits & QUIET == 0
}

/// Gives the four bits that say how `a` stands to `b`.
fn compare(a: u64, b: u64, ordered: bool, status: &mut Status) -> u32 {
    if let Some(order) = f64::from_bits(a).partial_cmp(&f64::from_bits(b)) {
        return status.defer_comparison(order);
    }
    let signalling = is_signalling(a) || is_signalling(b);
    let invalid = ordered && !(signalling && status.exceptions() & VE != 0);
    status.set(FPCC, UNORDERED);
    status.raise(when(signalling, VXSNAN) | when(invalid, VXVC));
    UNORDERED >> FPCC.trailing_zeros()
}

fn to_integer(bits: u64, rounding: Rounding, status: &mut Status) -> Option<u64> {
    let value = f64::from_bits(bits);
    let whole = match rounding {
        Rounding::NearestTiesToEven => value.round_ties_even(),
        Rounding::TowardPositive => value.ceil(),
        Rounding::TowardNegative => value.floor(),
        _ => value.trunc(),
    };
    let integer = if value.is_nan() {
        i32::MIN
    } else {
        whole as i32
    };
    if f64::from(integer) == whole {
        let inexact = whole != value;
        status.set(
            FR | FI,
            when(whole.abs() > value.abs(), FR) | when(inexact, FI),
        );
        status.raise(when(inexact, XX));
    } else {
        status.set(FR | FI, 0);
        status.raise(VXCVI | when(is_signalling(bits), VXSNAN));
        if status.exceptions() & VE != 0 {
            return None;
        }
    }
    // The sign of a zero shows in the high word.
    let negative_zero = integer == 0 && bits & SIGN != 0;
    Some(HIGH_WORD | u64::from(negative_zero) << 32 | u64::from(integer as u32))
}

/// The double that `lfs` makes of a single. A signalling NaN stays one.
pub fn widen(bits: u32) -> u64 {
    let single = f32::from_bits(bits);
    if single.is_nan() {
        return u64::from(bits >> 31) << 63 | f64::INFINITY.to_bits() | u64::from(bits << 9) << 20;
    }
    f64::from(single).to_bits()
}

/// The single that `stfs` makes of a double. It drops bits, and does not round.
pub fn narrow(bits: u64) -> u32 {
    /// Below this the architecture defines no result, and the 750 selects bits as usual.
    const LEAST_DENORMAL_EXPONENT: u64 = 874;
    let (exponent, high) = (bits >> 52 & 0x7ff, (bits >> 32) as u32);
    if (LEAST_DENORMAL_EXPONENT..LEAST_SINGLE_EXPONENT).contains(&exponent) {
        let significand = 1 << 23 | (bits >> 29) as u32 & ((1 << 23) - 1);
        return high & 1 << 31 | significand >> (LEAST_SINGLE_EXPONENT - exponent);
    }
    high & 3 << 30 | (bits >> 29) as u32 & ((1 << 30) - 1)
}
