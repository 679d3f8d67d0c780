//! What the fields of a word mean to an opcode, as flags for the table.

/// A union of the flags below.
pub type Operands = u32;

pub const NONE: Operands = 0;
pub const SETS_D: Operands = 1;
pub const SETS_A: Operands = 1 << 1;
/// Reads the general register in the D field.
pub const S: Operands = 1 << 2;
pub const A: Operands = 1 << 3;
/// Reads rA, unless that is r0, which stands for 0.
pub const A0: Operands = 1 << 4;
pub const B: Operands = 1 << 5;
pub const SETS_FD: Operands = 1 << 6;
pub const FA: Operands = 1 << 7;
pub const FB: Operands = 1 << 8;
pub const FC: Operands = 1 << 9;
pub const SETS_CRF: Operands = 1 << 10;
/// Sets cr0 if the last bit is set.
pub const RC: Operands = 1 << 11;
/// Sets cr1 if the last bit is set.
pub const FRC: Operands = 1 << 12;
pub const SETS_CR0: Operands = 1 << 13;
/// Records overflow if [`OE_BIT`] is set.
pub const OE: Operands = 1 << 14;
pub const SETS_CA: Operands = 1 << 15;
pub const READS_CA: Operands = 1 << 16;
/// Writes its address to rA.
pub const UPDATES: Operands = 1 << 17;
/// Its extended opcode has five bits, not ten.
pub const SHORT: Operands = 1 << 18;

// Fields that hold something other than the number of such a register.
pub const D_FIELD: Operands = 1 << 19;
pub const A_FIELD: Operands = 1 << 20;
pub const B_FIELD: Operands = 1 << 21;
/// The low 16 bits.
pub const IMM: Operands = 1 << 22;
pub const LAST_BIT: Operands = 1 << 23;
/// CRM.
pub const CR_MASK: Operands = 1 << 24;

pub const OE_BIT: u32 = 1 << 10;

/// The bits of a word that `operands` give a meaning to.
pub const fn bits(operands: Operands) -> u32 {
    const FIELDS: [(Operands, u32); 9] = [
        (SETS_D | S | SETS_FD | D_FIELD, 31 << 21),
        (SETS_CRF, 7 << 23),
        (SETS_A | A | A0 | FA | A_FIELD, 31 << 16),
        (B | FB | B_FIELD, 31 << 11),
        (FC, 31 << 6),
        (RC | FRC | LAST_BIT, 1),
        (OE, OE_BIT),
        (IMM, 0xffff),
        (CR_MASK, 0xff << 12),
    ];
    let (mut bits, mut index) = (0, 0);
    while index < FIELDS.len() {
        if operands & FIELDS[index].0 != 0 {
            bits |= FIELDS[index].1;
        }
        index += 1;
    }
    bits
}
