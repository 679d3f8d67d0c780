//! Encodings of the instructions that the host writes for the guest. Operands
//! are in assembler order, and branch distances count instructions.

use crate::Opcode::{self, *};

/// `opcode` with registers `d` and `a`, and an immediate operand or displacement.
pub const fn d_form(opcode: Opcode, d: u32, a: u32, immediate: i16) -> u32 {
    opcode.word() | d << 21 | a << 16 | immediate as u16 as u32
}

/// `opcode` with its three fields.
pub const fn x_form(opcode: Opcode, d: u32, a: u32, b: u32) -> u32 {
    opcode.word() | d << 21 | a << 16 | b << 11
}

/// A floating-point `opcode` with its four registers.
pub const fn a_form(opcode: Opcode, d: u32, a: u32, b: u32, c: u32) -> u32 {
    x_form(opcode, d, a, b) | c << 6
}

// The values of a branch's BO field, and the bit of cr0 that says equal.
const IF_CLEAR: u32 = 4;
const IF_SET: u32 = 12;
const IF_COUNTING: u32 = 16;
const ALWAYS: u32 = 20;
const EQUAL: u32 = 2;

/// `blr`
pub const BLR: u32 = x_form(Bclr, ALWAYS, 0, 0);
/// `bctr`
pub const BCTR: u32 = x_form(Bcctr, ALWAYS, 0, 0);
/// `trap`
pub const TRAP: u32 = x_form(Tw, 31, 0, 0);
/// `nop`
pub const NOP: u32 = ori(0, 0, 0);

macro_rules! encodings {
    ($($syntax:literal $name:ident($($operand:ident: $type:ty),*) = $word:expr;)*) => {$(
        #[doc = concat!("`", $syntax, "`")]
        pub const fn $name($($operand: $type),*) -> u32 {
            $word
        }
    )*};
}

encodings! {
    "addi d, a, value" addi(d: u32, a: u32, value: i16) = d_form(Addi, d, a, value);
    "addis d, a, value" addis(d: u32, a: u32, value: i16) = d_form(Addis, d, a, value);
    "li d, value" li(d: u32, value: i16) = addi(d, 0, value);
    "lis d, value" lis(d: u32, value: i16) = addis(d, 0, value);
    "add d, a, b" add(d: u32, a: u32, b: u32) = x_form(Add, d, a, b);
    "and d, a, b" and(d: u32, a: u32, b: u32) = x_form(And, a, d, b);
    "or d, a, b" or(d: u32, a: u32, b: u32) = x_form(Or, a, d, b);
    "xor d, a, b" xor(d: u32, a: u32, b: u32) = x_form(Xor, a, d, b);
    "mr d, s" mr(d: u32, s: u32) = or(d, s, s);
    "ori d, a, value" ori(d: u32, a: u32, value: u16) = d_form(Ori, a, d, value as i16);
    "rlwinm d, s, shift, first, last" rlwinm(d: u32, s: u32, shift: u32, first: u32, last: u32) =
        a_form(Rlwinm, s, d, shift, first) | last << 1;
    "lmw d, offset(a)" lmw(d: u32, offset: i16, a: u32) = d_form(Lmw, d, a, offset);
    "stmw s, offset(a)" stmw(s: u32, offset: i16, a: u32) = d_form(Stmw, s, a, offset);
    "lfd d, offset(a)" lfd(d: u32, offset: i16, a: u32) = d_form(Lfd, d, a, offset);
    "stfd s, offset(a)" stfd(s: u32, offset: i16, a: u32) = d_form(Stfd, s, a, offset);
    "mfcr d" mfcr(d: u32) = x_form(Mfcr, d, 0, 0);
    "mtcr s" mtcr(s: u32) = x_form(Mtcrf, s, 0, 0) | 0xff << 12;
    "cmpw a, b" cmpw(a: u32, b: u32) = x_form(Cmp, 0, a, b);
    "cmpwi a, value" cmpwi(a: u32, value: i16) = d_form(Cmpi, 0, a, value);
    "lwz d, offset(a)" lwz(d: u32, offset: i16, a: u32) = d_form(Lwz, d, a, offset);
    "stw s, offset(a)" stw(s: u32, offset: i16, a: u32) = d_form(Stw, s, a, offset);
    "stwu s, offset(a)" stwu(s: u32, offset: i16, a: u32) = d_form(Stwu, s, a, offset);
    "lwarx d, 0, b" lwarx(d: u32, b: u32) = x_form(Lwarx, d, 0, b);
    "stwcx. s, 0, b" stwcx(s: u32, b: u32) = x_form(Stwcx, s, 0, b);
    "mfxer d" mfxer(d: u32) = x_form(Mfspr, d, 1, 0);
    "mtxer s" mtxer(s: u32) = x_form(Mtspr, s, 1, 0);
    "mftb d" mftb(d: u32) = x_form(Mftb, d, 12, 8);
    "mftbu d" mftbu(d: u32) = x_form(Mftb, d, 13, 8);
    "mflr d" mflr(d: u32) = x_form(Mfspr, d, 8, 0);
    "mtlr s" mtlr(s: u32) = x_form(Mtspr, s, 8, 0);
    "mtctr s" mtctr(s: u32) = x_form(Mtspr, s, 9, 0);
    "b distance" b(distance: i32) = B.word() | (distance * 4) as u32 & 0x03ff_fffc;
    "bl distance" bl(distance: i32) = b(distance) | 1;
    "beq distance" beq(distance: i16) = d_form(Bc, IF_SET, EQUAL, distance * 4);
    "bne distance" bne(distance: i16) = d_form(Bc, IF_CLEAR, EQUAL, distance * 4);
    "bdnz distance" bdnz(distance: i16) = d_form(Bc, IF_COUNTING, 0, distance * 4);
}
