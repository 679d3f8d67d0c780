//! How the guest calls the host.

use std::ops::ControlFlow;

use crate::memory::RESERVED;
use crate::{Address, Cpu, Memory, Region};

/// Gates lie above all other code, since a Mach-O program needs the lowest addresses.
pub(crate) const GATES: Region = Region {
    start: RESERVED,
    len: 0x4_0000,
};

/// A guest routine whose body is the host's. It counts as one instruction, its `blr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gate(pub(crate) u32);

impl Gate {
    /// How many gates a machine can have.
    pub const LIMIT: u32 = GATES.len / 4;

    /// The gate whose entry point is `address`, if that is where gates lie.
    pub fn at(address: Address) -> Option<Self> {
        let gate = Self((address - GATES.start) / 4);
        GATES.contains(address).then_some(gate)
    }

    /// Every gate that a machine can have, in the order in which they are added.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::LIMIT).map(Self)
    }

    /// Its entry point.
    pub fn address(self) -> Address {
        GATES.start + 4 * self.0
    }

    /// How many gates were added before it.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Serves the guest's calls of gates.
pub trait Host {
    /// Serves one call, made after `instructions` instructions. `Continue`
    /// returns to the caller; `Break` stops the machine at the gate.
    fn call(
        &mut self,
        gate: Gate,
        cpu: &mut Cpu,
        memory: &mut Memory,
        instructions: u64,
    ) -> ControlFlow<()>;

    /// Hears that the first instruction of `block` is next, as the machine's
    /// [`Attention`](crate::Attention) asks. It may say how many are to run before it hears
    /// again; 0 stops the machine as a limit does.
    fn before_block(
        &mut self,
        _block: Region,
        _: &Cpu,
        _: &Memory,
        _instructions: u64,
    ) -> Option<u32> {
        None
    }

    /// What `mftb` reads once the processor has run for `cycles`.
    fn time_base(&self, cycles: u64) -> u64 {
        cycles
    }
}
