//! Sets of registers.

use std::ops::{BitOr, Range};

/// A set of registers. Its numbers are r0 to r31, f0 to f31, cr0 to cr7, LR, CTR, the carry, and
/// the rest of XER.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegisterSet(u128);

impl RegisterSet {
    /// The number of f0.
    pub const FIRST_FPR: usize = 32;
    /// The number of cr0.
    pub const FIRST_CR_FIELD: usize = 64;
    /// One more than the number of CTR.
    pub const BEFORE_XER: usize = 74;

    /// No register.
    pub const NONE: Self = Self(0);
    /// The general registers.
    pub const GPRS: Self = Self::range(0..Self::FIRST_FPR);
    /// The floating-point registers.
    pub const FPRS: Self = Self::range(Self::FIRST_FPR..Self::FIRST_CR_FIELD);
    /// The fields of the condition register.
    pub const CR: Self = Self::range(Self::FIRST_CR_FIELD..72);
    /// The link register.
    pub const LR: Self = Self(1 << 72);
    /// The count register.
    pub const CTR: Self = Self(1 << 73);
    /// XER's CA.
    pub const CARRY: Self = Self(1 << 74);
    /// XER's SO, OV and byte count. An instruction that only copies SO is not said to read it.
    pub const OVERFLOW: Self = Self(1 << 75);
    /// All of XER.
    pub const XER: Self = Self(Self::CARRY.0 | Self::OVERFLOW.0);

    const fn range(numbers: Range<usize>) -> Self {
        Self((1 << numbers.end) - (1 << numbers.start))
    }

    /// One general register. r0 follows r31.
    #[inline]
    pub fn gpr(number: usize) -> Self {
        Self(u128::from(1u32 << (number % 32)))
    }

    /// One floating-point register.
    #[inline]
    pub fn fpr(number: usize) -> Self {
        Self(Self::gpr(number).0 << Self::FIRST_FPR)
    }

    /// One field of the condition register.
    #[inline]
    pub fn cr(field: usize) -> Self {
        Self::cr_fields(0x80 >> field)
    }

    /// The fields in a mask whose top bit is cr0.
    #[inline]
    pub fn cr_fields(mask: u8) -> Self {
        Self(u128::from(mask.reverse_bits()) << Self::FIRST_CR_FIELD)
    }

    /// These if `condition` holds, and otherwise none.
    #[inline]
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    /// Those that are also in `other`.
    #[inline]
    pub fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// Those that are not in `other`.
    #[inline]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether the two have a register in common.
    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Their numbers, from the lowest.
    #[inline]
    pub fn numbers(self) -> impl Iterator<Item = usize> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let number = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
            rest &= rest - 1;
            Some(number)
        })
    }
}

impl BitOr for RegisterSet {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
