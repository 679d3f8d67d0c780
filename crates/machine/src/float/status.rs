//! The FPSCR.
//!
//! Its FR, FI and FPRF describe the last result, and programs hardly ever read them. So the usual
//! operation only leaves its operands here, and those bits are worked out when they are wanted.

use std::cmp::Ordering;

pub use rustc_apfloat::Round as Rounding;
use swift9_isa::Instruction;

use super::exact;
use super::operation::Operation;

const fn bit(number: u32) -> u32 {
    1 << (31 - number)
}

const FX: u32 = bit(0);
const FEX: u32 = bit(1);
const VX: u32 = bit(2);
pub const OX: u32 = bit(3);
pub const UX: u32 = bit(4);
pub const ZX: u32 = bit(5);
pub const XX: u32 = bit(6);
pub const VXSNAN: u32 = bit(7);
pub const VXISI: u32 = bit(8);
pub const VXIDI: u32 = bit(9);
pub const VXZDZ: u32 = bit(10);
pub const VXIMZ: u32 = bit(11);
pub const VXVC: u32 = bit(12);
pub const FR: u32 = bit(13);
pub const FI: u32 = bit(14);
/// With the four below it, the class of the result.
pub const CLASS: u32 = bit(15);
pub const LESS: u32 = bit(16);
pub const GREATER: u32 = bit(17);
pub const EQUAL: u32 = bit(18);
pub const UNORDERED: u32 = bit(19);
const RESERVED: u32 = bit(20);
const VXSOFT: u32 = bit(21);
pub const VXSQRT: u32 = bit(22);
pub const VXCVI: u32 = bit(23);
pub const VE: u32 = bit(24);
pub const OE: u32 = bit(25);
pub const UE: u32 = bit(26);
pub const ZE: u32 = bit(27);
const XE: u32 = bit(28);
pub const NI: u32 = bit(29);
const RN: u32 = 3;

pub const FPCC: u32 = LESS | GREATER | EQUAL | UNORDERED;
pub const FPRF: u32 = CLASS | FPCC;
pub const INVALID: u32 = VXSNAN | VXISI | VXIDI | VXZDZ | VXIMZ | VXVC | VXSOFT | VXSQRT | VXCVI;
const EXCEPTIONS: u32 = OX | UX | ZX | XX | INVALID;
/// From each of VX, OX, UX, ZX and XX to the bit that enables it.
const TO_ENABLE: u32 = 22;

pub fn when(condition: bool, bits: u32) -> u32 {
    if condition { bits } else { 0 }
}

pub fn rounding(fpscr: u32) -> Rounding {
    use Rounding::*;
    [
        NearestTiesToEven,
        TowardZero,
        TowardPositive,
        TowardNegative,
    ][(fpscr & RN) as usize]
}

/// What has happened since FR, FI and FPRF were last right, oldest first. Translated code fills
/// the first eight bytes at once, by storing a word with its sign extended.
#[repr(C)]
pub struct Deferred {
    /// The last arithmetic, or 0.
    pub word: u32,
    /// One more than the [`Ordering`] of a later comparison, or [`Self::NONE`].
    pub order: u8,
    /// [`Self::NONE`], unless a later `fctiwz` truncated `truncated`.
    pub truncation: u8,
    unused: u16,
    /// frA, frB and frC of the arithmetic.
    pub operands: [u64; 3],
    pub truncated: f64,
}

impl Deferred {
    const NONE: u8 = u8::MAX;

    fn new(word: u32, operands: [u64; 3]) -> Self {
        Self {
            word,
            order: Self::NONE,
            truncation: Self::NONE,
            unused: 0,
            operands,
            truncated: 0.0,
        }
    }
}

#[repr(C)]
pub struct Status {
    pub deferred: Deferred,
    /// Right in all but FR, FI and FPRF.
    bits: u32,
    /// Whether it is plain, and an inexact result would change nothing but those three.
    pub quick: bool,
}

impl Status {
    pub fn new(bits: u32) -> Self {
        let mut bits = bits & !(FEX | VX | RESERVED) | when(bits & INVALID != 0, VX);
        bits |= when(
            bits >> TO_ENABLE & bits & (VE | OE | UE | ZE | XE) != 0,
            FEX,
        );
        let mut status = Self {
            deferred: Deferred::new(0, [0; 3]),
            bits,
            quick: false,
        };
        status.quick = status.is_plain() && bits & XX != 0;
        status
    }

    /// The register.
    pub fn bits(&self) -> u32 {
        let (deferred, mut bits) = (&self.deferred, self.bits);
        let last = Instruction::decode(deferred.word).and_then(|it| Operation::of(it.opcode));
        if let Some(operation) = last {
            let outcome = exact::outcome(operation, deferred.operands, bits);
            bits = bits & !outcome.described | outcome.description;
        }
        if deferred.truncation != Deferred::NONE {
            bits = bits & !(FR | FI) | when(deferred.truncated.fract() != 0.0, FI);
        }
        match ORDERS.get(usize::from(deferred.order)) {
            Some(order) => bits & !FPCC | order,
            None => bits,
        }
    }

    /// The same without FR, FI and FPRF, which is quicker.
    pub fn exceptions(&self) -> u32 {
        self.bits & !(FR | FI | FPRF)
    }

    pub fn rounding(&self) -> Rounding {
        rounding(self.bits)
    }

    /// Whether a result that is neither huge nor tiny is the host's.
    pub fn is_plain(&self) -> bool {
        self.bits & (RN | NI | OE | UE | XE) == 0
    }

    pub fn is_quick(&self) -> bool {
        self.quick
    }

    /// Notes arithmetic that raised nothing new.
    pub fn defer(&mut self, instruction: Instruction, operands: [u64; 3]) {
        self.deferred = Deferred::new(instruction.word.0, operands);
    }

    /// Notes a comparison of two numbers, and gives its four bits.
    pub fn defer_comparison(&mut self, order: Ordering) -> u32 {
        self.deferred.order = (order as i8 + 1) as u8;
        ORDERS[usize::from(self.deferred.order)] >> FPCC.trailing_zeros()
    }

    /// Replaces the bits in `mask` with those of `bits`.
    pub fn set(&mut self, mask: u32, bits: u32) {
        let kept = match !mask & (FR | FI | FPRF) {
            0 => self.bits,
            _ => self.bits(),
        };
        *self = Self::new(kept & !mask | bits & mask);
    }

    /// The same for a mask with a bit for each field, the first on top.
    pub fn set_fields(&mut self, fields: u8, bits: u32) {
        let each = (0..8).map(|field| when(fields >> field & 1 != 0, 15 << (4 * field)));
        self.set(each.sum(), bits);
    }

    /// Sets `bits`, and FX if that is a new exception.
    pub fn raise(&mut self, bits: u32) {
        let bits = bits | when(bits & EXCEPTIONS & !self.bits != 0, FX);
        if bits != 0 {
            self.set(bits, bits);
        }
    }

    /// Gives a field in the low four bits, and clears its exceptions.
    pub fn take_field(&mut self, field: usize) -> u32 {
        let (shift, bits) = (28 - 4 * field, self.bits());
        self.set(15 << shift & (FX | EXCEPTIONS), 0);
        bits >> shift
    }
}

const ORDERS: [u32; 3] = [LESS, EQUAL, GREATER];
