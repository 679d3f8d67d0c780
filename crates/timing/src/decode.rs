//! What each instruction needs of the pipeline.

use swift9_isa::{
    Branch, Direction, Format, Instruction, Opcode, RegisterSet, Serial, Target, Unit,
};

/// The count of `lswx` and `stswx` is in XER, which the model cannot read.
const ASSUMED_STRING: u8 = 16;

/// What decides an instruction's time, besides the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    None,
    /// An address, and the number of bytes there.
    Address(Direction, u8),
    /// The value of rB.
    Multiplier {
        signed: bool,
    },
    /// All stores before it must have reached the cache.
    Barrier,
}

/// An instruction's row of the table, with its registers.
#[derive(Clone, Copy, Debug)]
pub struct Op {
    pub word: u32,
    pub instruction: Instruction,
    pub unit: Unit,
    /// Cycles from the start of execution to the result.
    pub latency: u8,
    /// Cycles until the unit can start another.
    pub interval: u8,
    pub serial: Serial,
    pub operand: Operand,
    /// What execution waits for.
    pub reads: RegisterSet,
    pub writes: RegisterSet,
    /// The base register of an update form.
    pub updates: RegisterSet,
}

impl Op {
    pub fn is_branch(&self) -> bool {
        self.unit == Unit::Branch
    }

    /// Whether it is a branch that may fall through.
    pub fn is_conditional(&self) -> bool {
        self.instruction
            .branch()
            .is_some_and(Branch::is_conditional)
    }

    /// Whether it is a branch whose target is in the instruction.
    pub fn is_direct(&self) -> bool {
        (self.instruction.branch()).is_some_and(|it| it.target.from(0).is_some())
    }

    /// Whether it is a branch that sets LR.
    pub fn is_call(&self) -> bool {
        self.instruction.branch().is_some_and(|it| it.links)
    }

    /// Whether it is a branch to LR that leaves LR alone.
    pub fn is_return(&self) -> bool {
        (self.instruction.branch()).is_some_and(|it| it.target == Target::Lr && !it.links)
    }
}

/// The cycles that a multiply takes: one, and one for each significant byte of `multiplier`.
#[inline]
pub fn multiply_cycles(multiplier: u32, signed: bool) -> u8 {
    let negative = signed && (multiplier as i32) < 0;
    let magnitude = if negative { !multiplier } else { multiplier };
    1 + (33 - magnitude.leading_zeros()).div_ceil(8) as u8
}

/// Looks `word` up. An instruction that the 750 lacks never completes, so its row does not matter.
pub fn decode(word: u32) -> Op {
    let instruction = Instruction::decode(word).or(Instruction::decode(Opcode::Isync.word()));
    let instruction = instruction.expect("the 750 has `isync`");
    let cycles = instruction.opcode.cycles();
    let (operand, more) = match (instruction.transfer(), instruction.opcode) {
        (Some(transfer), _) => {
            let size = if transfer.size == 0 {
                ASSUMED_STRING
            } else {
                transfer.size
            };
            let registers = if transfer.format == Format::Many {
                size.div_ceil(4)
            } else {
                0
            };
            (Operand::Address(transfer.direction, size), registers)
        }
        (_, Opcode::Sync) => (Operand::Barrier, 0),
        (_, Opcode::Mulli) => {
            let all = multiply_cycles(instruction.word.signed() as u32, true);
            (Operand::None, all - cycles.latency)
        }
        (_, opcode) if instruction.multiplies_by_register() => (
            Operand::Multiplier {
                signed: opcode != Opcode::Mulhwu,
            },
            0,
        ),
        _ => (Operand::None, 0),
    };
    Op {
        word,
        instruction,
        unit: cycles.unit,
        latency: cycles.latency + more,
        interval: cycles.interval + more,
        serial: cycles.serial,
        operand,
        reads: instruction.reads(),
        writes: instruction.writes(),
        updates: instruction.updates(),
    }
}
