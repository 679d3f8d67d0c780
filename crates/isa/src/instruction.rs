//! A decoded instruction, and the registers and memory that it uses.

use std::ops::BitOr;

use crate::operands::*;
use crate::{CACHE_LINE, Direction, Format, Opcode, RegisterSet, Special, Transfer, Word};

/// An instruction that a program on a 750 may execute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instruction {
    /// Its operation.
    pub opcode: Opcode,
    /// Its bits.
    pub word: Word,
}

/// Where a branch leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// So many bytes from itself.
    Relative(i32),
    /// To this address.
    Absolute(u32),
    /// To the address in LR.
    Lr,
    /// To the address in CTR.
    Ctr,
}

impl Target {
    /// The address, for a branch at `pc`, unless it is in a register.
    #[inline]
    pub fn from(self, pc: u32) -> Option<u32> {
        match self {
            Self::Relative(distance) => Some(pc.wrapping_add_signed(distance)),
            Self::Absolute(address) => Some(address),
            Self::Lr | Self::Ctr => None,
        }
    }
}

/// What a branch does. It is taken if both of its tests pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Branch {
    /// Where it leads.
    pub target: Target,
    /// Whether it sets LR, taken or not.
    pub links: bool,
    /// If it tests a bit of the condition register: which, and the value that passes.
    pub condition: Option<(usize, bool)>,
    /// If it counts CTR down: whether it is reaching 0 that passes.
    pub counter: Option<bool>,
}

impl Branch {
    /// Whether it may fall through.
    #[inline]
    pub fn is_conditional(self) -> bool {
        self.condition.is_some() || self.counter.is_some()
    }
}

impl Instruction {
    /// None if the 750 lacks `word`, keeps it for the supervisor, or calls its form invalid.
    /// Reserved bits are ignored.
    #[inline]
    pub fn decode(word: u32) -> Option<Self> {
        let word = Word(word);
        let opcode = Opcode::of(word)?;
        Some(Self { opcode, word }).filter(|it| it.is_valid())
    }

    #[inline]
    fn is_valid(self) -> bool {
        use Special::*;
        let word = self.word;
        match self.opcode {
            Opcode::Mfspr => word.special().is_some(),
            Opcode::Mtspr => matches!(word.special(), Some(Xer | Lr | Ctr)),
            Opcode::Mftb => matches!(word.special(), Some(TimeBase | TimeBaseUpper)),
            Opcode::Bcctr => self.branch().is_some_and(|it| it.counter.is_none()),
            Opcode::Stwcx => word.last_bit(),
            _ if self.has(UPDATES) => {
                word.a() != 0 && !self.data(Direction::Load).meets(self.updates())
            }
            _ => true,
        }
    }

    #[inline]
    pub(crate) fn has(self, operands: Operands) -> bool {
        self.opcode.row().operands & operands != 0
    }

    /// Whether a bit that means nothing is set.
    #[inline]
    pub fn has_reserved_bits(self) -> bool {
        self.word.0 & self.opcode.row().reserved != 0
    }

    /// Whether it compares an integer result with 0, in cr0.
    #[inline]
    pub fn records(self) -> bool {
        self.has(SETS_CR0) || self.has(RC) && self.word.last_bit()
    }

    /// Whether it copies the top of the FPSCR to cr1.
    #[inline]
    pub fn records_float(self) -> bool {
        self.has(FRC) && self.word.last_bit()
    }

    /// Whether it sets OV and SO.
    #[inline]
    pub fn notes_overflow(self) -> bool {
        self.has(OE) && self.word.0 & OE_BIT != 0
    }

    /// Whether it is `mftb`, or the `mfspr` that the 750 takes for it.
    #[inline]
    pub fn reads_time_base(self) -> bool {
        matches!(self.opcode, Opcode::Mftb | Opcode::Mfspr)
            && matches!(
                self.word.special(),
                Some(Special::TimeBase | Special::TimeBaseUpper)
            )
    }

    /// Whether it is a multiply whose time depends on rB.
    #[inline]
    pub fn multiplies_by_register(self) -> bool {
        matches!(self.opcode, Opcode::Mullw | Opcode::Mulhw | Opcode::Mulhwu)
    }

    /// What it does, if it is a branch.
    #[inline]
    pub fn branch(self) -> Option<Branch> {
        const ALWAYS: usize = 0b10100;
        let word = self.word;
        let displaced = |bits: u32| {
            let distance = ((word.0 & !3) << (32 - bits)) as i32 >> (32 - bits);
            match word.0 & 2 {
                0 => Target::Relative(distance),
                _ => Target::Absolute(distance as u32),
            }
        };
        let (target, options) = match self.opcode {
            Opcode::B => (displaced(26), ALWAYS),
            Opcode::Bc => (displaced(16), word.d()),
            Opcode::Bclr => (Target::Lr, word.d()),
            Opcode::Bcctr => (Target::Ctr, word.d()),
            _ => return None,
        };
        Some(Branch {
            target,
            links: word.last_bit(),
            condition: (options & 0b10000 == 0).then_some((word.a(), options & 0b1000 != 0)),
            counter: (options & 0b100 == 0).then_some(options & 0b10 != 0),
        })
    }

    /// Its use of memory, if it has a data address.
    #[inline]
    pub fn transfer(self) -> Option<Transfer> {
        let mut transfer = self.opcode.row().transfer?;
        transfer.size = match self.opcode {
            Opcode::Lmw | Opcode::Stmw => 4 * (32 - self.word.d() as u8),
            Opcode::Lswi | Opcode::Stswi => (self.word.b() as u8 + 31) % 32 + 1,
            _ => transfer.size,
        };
        Some(transfer)
    }

    /// The terms of its address: rA unless that is 0, rB if it is indexed, and a displacement.
    #[inline]
    pub fn address_terms(self) -> (Option<usize>, Option<usize>, i32) {
        let word = self.word;
        let displacement = if self.has(IMM) { word.signed() } else { 0 };
        let base = Some(word.a()).filter(|&number| number != 0);
        (base, self.has(B).then_some(word.b()), displacement)
    }

    /// Its address, given the general registers.
    #[inline]
    pub fn address(self, gpr: impl Fn(usize) -> u32) -> u32 {
        let (base, index, displacement) = self.address_terms();
        let sum = base.map_or(0, &gpr).wrapping_add(index.map_or(0, &gpr));
        sum.wrapping_add_signed(displacement)
    }

    /// The first byte that it reads or writes, and how many, if its address is `address` and
    /// XER's byte count is `count`.
    #[inline]
    pub fn extent(self, address: u32, count: u32) -> Option<(u32, u32)> {
        let transfer = self.transfer()?;
        match (transfer.direction, transfer.size) {
            (Direction::Touch, _) => None,
            (Direction::Zero, _) => Some((address / CACHE_LINE * CACHE_LINE, CACHE_LINE)),
            (_, 0) => Some((address, count)),
            (_, size) => Some((address, size.into())),
        }
    }

    /// The registers that it may transfer, if it goes in `direction`.
    fn data(self, direction: Direction) -> RegisterSet {
        let Some(transfer) = self.transfer().filter(|it| it.direction == direction) else {
            return RegisterSet::NONE;
        };
        let d = self.word.d();
        match transfer.format {
            Format::Single | Format::Double | Format::LowWord => RegisterSet::fpr(d),
            Format::Many if transfer.size == 0 => RegisterSet::GPRS,
            Format::Many => (0..usize::from(transfer.size).div_ceil(4))
                .map(|index| RegisterSet::gpr(d + index))
                .fold(RegisterSet::NONE, BitOr::bitor),
            _ => RegisterSet::gpr(d),
        }
    }

    fn special(self) -> RegisterSet {
        match self.word.special() {
            Some(Special::Xer) => RegisterSet::XER,
            Some(Special::Lr) => RegisterSet::LR,
            Some(Special::Ctr) => RegisterSet::CTR,
            _ => RegisterSet::NONE,
        }
    }

    /// Whether it is `crand` or one of its kin.
    #[inline]
    pub fn combines_conditions(self) -> bool {
        self.combine(false, false).is_some()
    }

    /// The registers that it reads, but for those that it [stores](Self::stores).
    pub fn reads(self) -> RegisterSet {
        use RegisterSet as Set;
        let word = self.word;
        let others = match (self.opcode, self.branch()) {
            (_, Some(branch)) => {
                let counts = branch.counter.is_some() || branch.target == Target::Ctr;
                Set::cr(word.field_s()).when(branch.condition.is_some())
                    | Set::CTR.when(counts)
                    | Set::LR.when(branch.target == Target::Lr)
            }
            (Opcode::Mfspr, _) => self.special(),
            (Opcode::Mfcr, _) => Set::CR,
            (Opcode::Mcrf, _) => Set::cr(word.field_s()),
            (Opcode::Mcrxr, _) => Set::XER,
            _ if self.combines_conditions() => {
                Set::cr(word.field_d()) | Set::cr(word.field_s()) | Set::cr(word.b() / 4)
            }
            _ => Set::NONE,
        };
        others
            | Set::gpr(word.d()).when(self.has(S))
            | Set::gpr(word.a()).when(self.has(A) || self.has(A0) && word.a() != 0)
            | Set::gpr(word.b()).when(self.has(B))
            | Set::fpr(word.a()).when(self.has(FA))
            | Set::fpr(word.b()).when(self.has(FB))
            | Set::fpr(word.c()).when(self.has(FC))
            | Set::CARRY.when(self.has(READS_CA))
    }

    /// The registers that it may write to memory.
    pub fn stores(self) -> RegisterSet {
        self.data(Direction::Store)
    }

    /// The registers that it may write, but for the one that it [updates](Self::updates).
    pub fn writes(self) -> RegisterSet {
        use RegisterSet as Set;
        let word = self.word;
        let others = match (self.opcode, self.branch()) {
            (_, Some(branch)) => {
                Set::CTR.when(branch.counter.is_some()) | Set::LR.when(branch.links)
            }
            (Opcode::Mtspr, _) => self.special(),
            (Opcode::Mtcrf, _) => Set::cr_fields(word.cr_fields()),
            (Opcode::Mcrxr, _) => Set::XER,
            _ => self.data(Direction::Load),
        };
        others
            | Set::gpr(word.d()).when(self.has(SETS_D))
            | Set::gpr(word.a()).when(self.has(SETS_A))
            | Set::fpr(word.d()).when(self.has(SETS_FD))
            | Set::cr(word.field_d()).when(self.has(SETS_CRF) || self.combines_conditions())
            | Set::cr(0).when(self.records())
            | Set::cr(1).when(self.records_float())
            | Set::CARRY.when(self.has(SETS_CA))
            | Set::OVERFLOW.when(self.notes_overflow())
    }

    /// Whether it writes its address to rA.
    #[inline]
    pub fn is_update(self) -> bool {
        self.has(UPDATES)
    }

    /// The base register of an update form.
    #[inline]
    pub fn updates(self) -> RegisterSet {
        RegisterSet::gpr(self.word.a()).when(self.is_update())
    }

    /// The general register that integer arithmetic or logic sets.
    #[inline]
    pub fn destination(self) -> usize {
        if self.has(SETS_A) {
            self.word.a()
        } else {
            self.word.d()
        }
    }
}
