//! The registers, in the form that the interpreter and translated code work on.

use crate::float::Status;
use crate::{Address, Registers};

pub const SO: u32 = 1 << 31;
pub const OV: u32 = 1 << 30;
pub const CA: u32 = 1 << 29;
/// The bits of XER that count the bytes of `lswx` and `stswx`.
const BYTE_COUNT: u32 = 0x7f;

/// One field of the condition register, such that the difference of two numbers is the field that
/// compares them: LT is bit 62, GT is being positive, EQ is a low word of 0, and SO is bit 61
/// differing from LT. So a comparison is a subtraction and a store.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Condition(pub i64);

impl Condition {
    /// By the four bits, LT highest. Bit 32 keeps one with GT and EQ from being 0.
    pub const ALL: [Self; 16] = {
        let (mut all, mut bits) = ([Self(0); 16], 0);
        while bits < 16 {
            let (less, greater, equal, summary) =
                (bits >> 3, bits >> 2 & 1, bits >> 1 & 1, bits & 1);
            let top = (1 - greater) << 63 | less << 62 | (less ^ summary) << 61;
            all[bits as usize] = Self(top | 1 << 32 | (1 - equal));
            bits += 1;
        }
        all
    };

    #[inline]
    fn bits(self) -> u32 {
        let less = (self.0 >> 62 & 1) as u32;
        let summary = less ^ (self.0 >> 61 & 1) as u32;
        less << 3 | u32::from(self.0 > 0) << 2 | u32::from(self.0 as u32 == 0) << 1 | summary
    }
}

/// Translated code reaches the first 256 bytes with short instructions.
#[repr(C)]
pub struct State {
    pub gpr: [u32; 32],
    pub conditions: [Condition; 8],
    pub lr: u32,
    pub ctr: u32,
    pub pc: Address,
    pub carry: bool,
    pub summary_overflow: bool,
    pub overflow: bool,
    pub byte_count: u8,
    /// Whether `stwcx.` would store. The 750 does not compare its address with that of `lwarx`.
    pub reserved: bool,
    pub fpr: [u64; 32],
    pub fpscr: Status,
}

impl State {
    pub fn new() -> Self {
        Self {
            gpr: [0; 32],
            conditions: [Condition::ALL[0]; 8],
            lr: 0,
            ctr: 0,
            pc: Address::NULL,
            carry: false,
            summary_overflow: false,
            overflow: false,
            byte_count: 0,
            reserved: false,
            fpr: [0; 32],
            fpscr: Status::new(0),
        }
    }

    /// The four bits of a field of the condition register.
    #[inline]
    pub fn field(&self, field: usize) -> u32 {
        self.conditions[field].bits()
    }

    /// Sets a field to the low four of `bits`.
    #[inline]
    pub fn set_field(&mut self, field: usize, bits: u32) {
        self.conditions[field] = Condition::ALL[(bits % 16) as usize];
    }

    /// Sets a field by comparing two integers.
    #[inline]
    pub fn compare(&mut self, field: usize, a: impl Into<i64>, b: impl Into<i64>) {
        self.conditions[field] = Condition(a.into() - b.into());
        if self.summary_overflow {
            self.set_field(field, self.field(field) | 1);
        }
    }

    /// Bit `number` of the condition register, counted from the top.
    #[inline]
    pub fn cr_bit(&self, number: usize) -> bool {
        self.field(number / 4) & 8 >> (number % 4) != 0
    }

    pub fn set_cr_bit(&mut self, number: usize, value: bool) {
        let (field, bit) = (number / 4, 8 >> (number % 4));
        self.set_field(
            field,
            self.field(field) & !bit | if value { bit } else { 0 },
        );
    }

    pub fn cr(&self) -> u32 {
        (0..8).fold(0, |cr, field| cr << 4 | self.field(field))
    }

    /// Sets the fields in `mask`, whose top bit is cr0.
    pub fn set_cr(&mut self, cr: u32, mask: u8) {
        for field in (0..8).filter(|field| mask & 0x80 >> field != 0) {
            self.set_field(field, cr >> (28 - 4 * field));
        }
    }

    pub fn xer(&self) -> u32 {
        let flags = [
            (self.summary_overflow, SO),
            (self.overflow, OV),
            (self.carry, CA),
        ];
        let set = flags.into_iter().filter(|&(set, _)| set);
        set.fold(self.byte_count.into(), |xer, (_, bit)| xer | bit)
    }

    pub fn set_xer(&mut self, xer: u32) {
        [self.summary_overflow, self.overflow, self.carry] = [SO, OV, CA].map(|bit| xer & bit != 0);
        self.byte_count = (xer & BYTE_COUNT) as u8;
    }

    pub fn registers(&self) -> Registers {
        Registers {
            gpr: self.gpr,
            fpr: self.fpr,
            pc: self.pc,
            lr: Address(self.lr),
            ctr: self.ctr,
            cr: self.cr(),
            xer: self.xer(),
            fpscr: self.fpscr.bits(),
        }
    }

    /// Also drops any reservation.
    pub fn set_registers(&mut self, registers: &Registers) {
        (self.gpr, self.fpr) = (registers.gpr, registers.fpr);
        (self.lr, self.ctr) = (registers.lr.0, registers.ctr);
        self.pc = Address(registers.pc.0 & !3);
        self.set_cr(registers.cr, u8::MAX);
        self.set_xer(registers.xer);
        self.fpscr = Status::new(registers.fpscr);
        self.reserved = false;
    }
}
