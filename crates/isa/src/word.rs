//! The fields of an instruction.

/// An instruction's bits. The fields have the architecture's names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word(pub u32);

/// A special-purpose register that a program may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Special {
    /// The fixed-point exception register.
    Xer,
    /// The link register.
    Lr,
    /// The count register.
    Ctr,
    /// The low half of the time base.
    TimeBase,
    /// Its high half.
    TimeBaseUpper,
    /// One of the performance monitor's.
    Monitor,
}

impl Word {
    #[inline]
    pub(crate) const fn primary(self) -> usize {
        (self.0 >> 26) as usize
    }

    #[inline]
    pub(crate) const fn extended(self) -> usize {
        (self.0 >> 1 & 0x3ff) as usize
    }

    /// rD, rS, frD, frS, crbD, BO or TO.
    #[inline]
    pub const fn d(self) -> usize {
        (self.0 >> 21 & 31) as usize
    }

    /// rA, frA, crbA or BI.
    #[inline]
    pub const fn a(self) -> usize {
        (self.0 >> 16 & 31) as usize
    }

    /// rB, frB, crbB, SH or NB.
    #[inline]
    pub const fn b(self) -> usize {
        (self.0 >> 11 & 31) as usize
    }

    /// frC.
    #[inline]
    pub const fn c(self) -> usize {
        (self.0 >> 6 & 31) as usize
    }

    /// crfD: a field of the condition register or the FPSCR.
    #[inline]
    pub const fn field_d(self) -> usize {
        self.d() / 4
    }

    /// crfS.
    #[inline]
    pub const fn field_s(self) -> usize {
        self.a() / 4
    }

    /// SIMM, or a displacement.
    #[inline]
    pub const fn signed(self) -> i32 {
        self.0 as i16 as i32
    }

    /// UIMM.
    #[inline]
    pub const fn unsigned(self) -> u32 {
        self.0 & 0xffff
    }

    /// The bits from MB to ME, which a rotation keeps.
    #[inline]
    pub const fn mask(self) -> u32 {
        let (first, last) = (self.0 >> 6 & 31, self.0 >> 1 & 31);
        (u32::MAX << (31 - (last + 32 - first) % 32)).rotate_right(first)
    }

    /// CRM: the fields that `mtcrf` sets, with cr0 as the top bit.
    #[inline]
    pub const fn cr_fields(self) -> u8 {
        (self.0 >> 12) as u8
    }

    /// FM: the same for `mtfsf`.
    #[inline]
    pub const fn fpscr_fields(self) -> u8 {
        (self.0 >> 17) as u8
    }

    /// Rc, or a branch's LK.
    #[inline]
    pub const fn last_bit(self) -> bool {
        self.0 & 1 != 0
    }

    /// The register that `mfspr`, `mtspr` or `mftb` names.
    #[inline]
    pub const fn special(self) -> Option<Special> {
        Some(match self.b() << 5 | self.a() {
            1 => Special::Xer,
            8 => Special::Lr,
            9 => Special::Ctr,
            268 => Special::TimeBase,
            269 => Special::TimeBaseUpper,
            936..=942 => Special::Monitor,
            _ => return None,
        })
    }
}
