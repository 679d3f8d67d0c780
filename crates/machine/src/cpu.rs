//! The processor's registers.

use swift9_isa::{Direction, Instruction};

use crate::state::State;
use crate::unicorn::registers::Handle;
use crate::{Access, Address, Region};

/// Everything that a task sees of the processor.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Registers {
    /// r0 to r31.
    pub gpr: [u32; 32],
    /// The bits of f0 to f31.
    pub fpr: [u64; 32],
    /// The next instruction.
    pub pc: Address,
    /// The link register.
    pub lr: Address,
    /// The count register.
    pub ctr: u32,
    /// The condition register.
    pub cr: u32,
    /// The fixed-point exception register, with SO, OV and CA.
    pub xer: u32,
    /// The floating-point status and control register.
    pub fpscr: u32,
}

/// The registers that take part in a call.
pub struct Cpu {
    /// While there is one, it has the registers that [`crate::unicorn::registers`] names.
    pub(crate) unicorn: Option<Handle>,
    pub(crate) state: State,
    pub(crate) cycles: u64,
}

impl Cpu {
    pub(crate) fn new() -> Self {
        Self {
            unicorn: None,
            state: State::new(),
            cycles: 0,
        }
    }

    /// General register `number`.
    #[inline]
    pub fn gpr(&self, number: usize) -> u32 {
        match &self.unicorn {
            Some(unicorn) => unicorn.gpr(number),
            None => self.state.gpr[number],
        }
    }

    /// Sets general register `number`.
    #[inline]
    pub fn set_gpr(&mut self, number: usize, value: u32) {
        match &mut self.unicorn {
            Some(unicorn) => unicorn.set_gpr(number, value),
            None => self.state.gpr[number] = value,
        }
    }

    /// Floating-point register `number`.
    pub fn fpr(&self, number: usize) -> f64 {
        f64::from_bits(match &self.unicorn {
            Some(unicorn) => unicorn.fpr(number),
            None => self.state.fpr[number],
        })
    }

    /// Sets floating-point register `number`.
    pub fn set_fpr(&mut self, number: usize, value: f64) {
        match &mut self.unicorn {
            Some(unicorn) => unicorn.set_fpr(number, value.to_bits()),
            None => self.state.fpr[number] = value.to_bits(),
        }
    }

    /// The stack pointer, r1.
    #[inline]
    pub fn sp(&self) -> Address {
        Address(self.gpr(1))
    }

    /// The link register.
    #[inline]
    pub fn lr(&self) -> Address {
        Address(self.unicorn.as_ref().map_or(self.state.lr, Handle::lr))
    }

    /// The count register.
    pub fn ctr(&self) -> u32 {
        self.unicorn.as_ref().map_or(self.state.ctr, Handle::ctr)
    }

    /// During a host call, the meter's clock. Without a meter, an instruction takes one cycle.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// The next instruction; during a host call, the gate.
    #[inline]
    pub fn pc(&self) -> Address {
        self.state.pc
    }

    /// The floating-point status and control register.
    pub fn fpscr(&self) -> u32 {
        self.state.fpscr.bits()
    }

    /// Whether the accelerator has taken over. It sees each access as it comes, so that nothing
    /// need foresee those of [watched](crate::Attention::watch) memory.
    #[inline]
    pub fn is_accelerated(&self) -> bool {
        self.unicorn.is_none()
    }

    /// What the instruction `word` would read or write if it were executed now.
    #[inline]
    pub fn access_of(&self, word: u32) -> Option<(Access, Region)> {
        self.access(Instruction::decode(word)?)
    }

    #[inline]
    pub(crate) fn access(&self, instruction: Instruction) -> Option<(Access, Region)> {
        let access = match instruction.transfer()?.direction {
            Direction::Load => Access::Read,
            _ => Access::Write,
        };
        let address = instruction.address(|number| self.gpr(number));
        let (start, len) = instruction.extent(address, self.state.byte_count.into())?;
        (len > 0).then_some((
            access,
            Region {
                start: Address(start),
                len,
            },
        ))
    }
}
