//! The results of integer instructions.

use crate::{Instruction, Opcode};

/// The values of the general registers that a word's fields name, and the carry.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sources {
    s: u32,
    a: u32,
    b: u32,
    carry: bool,
}

impl Sources {
    /// Those of `instruction`.
    #[inline(always)]
    pub fn new(instruction: Instruction, gpr: impl Fn(usize) -> u32, carry: bool) -> Self {
        let word = instruction.word;
        let (s, a, b) = (gpr(word.d()), gpr(word.a()), gpr(word.b()));
        Self { s, a, b, carry }
    }
}

/// What integer arithmetic or logic gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Computed {
    /// For its [destination](Instruction::destination).
    pub value: u32,
    /// The carry afterwards.
    pub carry: bool,
    /// Whether a signed result did not fit.
    pub overflow: bool,
}

impl Instruction {
    /// Its result, if it is integer arithmetic or logic.
    #[inline(always)]
    pub fn compute(self, Sources { s, a, b, carry }: Sources) -> Option<Computed> {
        use Opcode::*;
        let word = self.word;
        let (signed, unsigned) = (word.signed() as u32, word.unsigned());
        let base = if word.a() == 0 { 0 } else { a };
        let checked = |value, overflow| {
            Some(Computed {
                value,
                carry,
                overflow,
            })
        };
        let carrying = |x: u32, y: u32, carry: bool| {
            let (value, carry) = x.carrying_add(y, carry);
            let overflow = ((x ^ value) & (y ^ value)) >> 31 != 0;
            Some(Computed {
                value,
                carry,
                overflow,
            })
        };
        let wrapped = |(value, overflow): (i32, bool)| checked(value as u32, overflow);
        let shifted = |count: u32| {
            let value = (s as i32).unbounded_shr(count) as u32;
            let carry = (s as i32) < 0 && value.unbounded_shl(count) != s;
            Some(Computed {
                value,
                carry,
                overflow: false,
            })
        };
        let value = match self.opcode {
            Addi => base.wrapping_add(signed),
            Addis => base.wrapping_add(signed << 16),
            Addic | AddicRc => return carrying(a, signed, false),
            Subfic => return carrying(!a, signed, true),
            Add => return wrapped((a as i32).overflowing_add(b as i32)),
            Subf => return wrapped((b as i32).overflowing_sub(a as i32)),
            Neg => return wrapped((a as i32).overflowing_neg()),
            Addc => return carrying(a, b, false),
            Subfc => return carrying(!a, b, true),
            Adde => return carrying(a, b, carry),
            Subfe => return carrying(!a, b, carry),
            Addze => return carrying(a, 0, carry),
            Addme => return carrying(a, u32::MAX, carry),
            Subfze => return carrying(!a, 0, carry),
            Subfme => return carrying(!a, u32::MAX, carry),
            Mulli => a.wrapping_mul(signed),
            Mullw => return wrapped((a as i32).overflowing_mul(b as i32)),
            Mulhw => ((i64::from(a as i32) * i64::from(b as i32)) >> 32) as u32,
            Mulhwu => ((u64::from(a) * u64::from(b)) >> 32) as u32,
            // Where the architecture leaves a quotient undefined, the 750 gives only its sign.
            Divw => match (a as i32).checked_div(b as i32) {
                Some(quotient) => quotient as u32,
                None => return checked((a as i32 >> 31) as u32, true),
            },
            Divwu => return checked(a.checked_div(b).unwrap_or(0), b == 0),
            Ori => s | unsigned,
            Oris => s | unsigned << 16,
            Xori => s ^ unsigned,
            Xoris => s ^ unsigned << 16,
            AndiRc => s & unsigned,
            AndisRc => s & unsigned << 16,
            And => s & b,
            Andc => s & !b,
            Or => s | b,
            Orc => s | !b,
            Xor => s ^ b,
            Nand => !(s & b),
            Nor => !(s | b),
            Eqv => !(s ^ b),
            Slw => s.unbounded_shl(b % 64),
            Srw => s.unbounded_shr(b % 64),
            Sraw => return shifted(b % 64),
            Srawi => return shifted(word.b() as u32),
            Cntlzw => s.leading_zeros(),
            Extsb => s as i8 as u32,
            Extsh => s as i16 as u32,
            Rlwinm => s.rotate_left(word.b() as u32) & word.mask(),
            Rlwimi => s.rotate_left(word.b() as u32) & word.mask() | a & !word.mask(),
            Rlwnm => s.rotate_left(b) & word.mask(),
            _ => return None,
        };
        checked(value, false)
    }

    /// Its result from two bits of the condition register, if it is `crand` or one of its kin.
    #[inline]
    pub fn combine(self, a: bool, b: bool) -> Option<bool> {
        use Opcode::*;
        Some(match self.opcode {
            Crand => a & b,
            Crandc => a & !b,
            Cror => a | b,
            Crorc => a | !b,
            Crxor => a ^ b,
            Crnand => !(a & b),
            Crnor => !(a | b),
            Creqv => a == b,
            _ => return None,
        })
    }

    /// Whether `tw` or `twi` traps on `a` and `b`.
    #[inline]
    pub fn traps(self, a: u32, b: u32) -> bool {
        let (x, y) = (a as i32, b as i32);
        let tests = [a > b, a < b, a == b, x > y, x < y];
        (0..)
            .zip(tests)
            .any(|(bit, holds)| holds && self.word.d() >> bit & 1 != 0)
    }
}
