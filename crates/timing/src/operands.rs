//! Works out a block's data addresses and multipliers before it runs, for an engine that cannot
//! report them.
//!
//! Asking Unicorn for each would cost a hundred times what the access
//! does. Instead, those of the block's integer instructions that lead to one
//! are evaluated here, from the registers and memory as the block begins.

use std::num::NonZeroU32;

use swift9_isa::{
    Direction, Format, Instruction, Opcode, RegisterSet, Serial, Sources, Special, Unit,
};

use crate::BlockState;
use crate::cache::{LINE, overlap};
use crate::decode::{Op, Operand};

/// A register that is always 0, for an operand that an instruction lacks.
const ZERO: u8 = 32;
/// The bytes from the start of a line that one instruction can write at most.
const WIDEST_STORE: u32 = 160;
/// Where results that nothing needs go.
const NOWHERE: u8 = 33;

/// One step of an evaluation.
#[derive(Clone, Copy, Debug)]
enum Step {
    /// Notes `a + b + offset` as the operand of instruction `index`, and puts it in `to`.
    Sum {
        index: u16,
        a: u8,
        b: u8,
        offset: i16,
        to: u8,
    },
    /// Loads from the operand of instruction `index`.
    Load {
        index: u16,
        size: u8,
        to: u8,
        signed: bool,
    },
    /// Remembers a store to the operand of instruction `index`, with its register if that is known.
    Store {
        index: u16,
        size: Option<u8>,
        from: Option<u8>,
    },
    Compute(Instruction),
}

/// A store that the block makes before one of its loads.
#[derive(Clone, Copy)]
struct Stored {
    bytes: (u32, u32),
    value: Option<u32>,
}

/// The operand of each instruction of a block, and room to work them out.
#[derive(Clone)]
pub struct Operands {
    pub values: Vec<u32>,
    stored: Vec<Stored>,
}

impl Operands {
    pub fn new(instructions: usize) -> Self {
        Self {
            values: vec![0; instructions],
            stored: Vec::new(),
        }
    }
}

/// How to find the operands of one block.
#[derive(Clone, Debug, Default)]
pub struct Slice {
    /// The general registers to start from.
    inputs: Box<[u8]>,
    steps: Box<[Step]>,
    /// So many instructions must really run first, for a result that cannot be worked out.
    unknown: Option<NonZeroU32>,
    /// Whether the values that are stored are worked out too.
    pub follows_stores: bool,
}

impl Slice {
    /// Works backwards through `ops`, keeping those that an operand needs.
    pub fn new(ops: &[Op], follows_stores: bool) -> Self {
        let mut slice = Self {
            follows_stores,
            ..Self::default()
        };
        let (mut steps, mut needed, mut memory_needed) = (Vec::new(), RegisterSet::NONE, false);
        for (index, op) in ops.iter().enumerate().rev() {
            let (word, wanted) = (op.instruction.word, op.writes.meets(needed));
            if wanted && !is_computable(op, &ops[..index]) {
                slice.unknown = NonZeroU32::new(index as u32 + 1);
                return slice;
            }
            let (index, register) = (index as u16, word.d() as u8);
            needed = needed.without(op.writes | op.updates);
            let Operand::Address(transfer, size) = op.operand else {
                if wanted {
                    steps.push(Step::Compute(op.instruction));
                    needed = needed | op.reads.within(RegisterSet::GPRS | RegisterSet::CARRY);
                }
                if let Operand::Multiplier { .. } = op.operand {
                    steps.push(Step::Sum {
                        index,
                        a: ZERO,
                        b: word.b() as u8,
                        offset: 0,
                        to: NOWHERE,
                    });
                    needed = needed | RegisterSet::gpr(word.b());
                }
                continue;
            };
            if wanted {
                let signed = format(op) == Some(Format::Signed);
                steps.push(Step::Load {
                    index,
                    size,
                    to: register,
                    signed,
                });
                memory_needed = true;
            } else if memory_needed && matches!(transfer, Direction::Store | Direction::Zero) {
                // An update form may store its base, as it was before the update.
                let known = follows_stores
                    && is_plain_transfer(op)
                    && !op.instruction.stores().meets(op.updates);
                // These two write more than their size says.
                let vague = transfer == Direction::Zero || op.instruction.opcode == Opcode::Stswx;
                let size = (!vague).then_some(size);
                steps.push(Step::Store {
                    index,
                    size,
                    from: known.then_some(register),
                });
                if known {
                    needed = needed | op.instruction.stores();
                }
            }
            steps.push(address(index, op));
            needed = needed | op.reads;
        }
        slice.inputs = needed.numbers().map(|number| number as u8).collect();
        slice.steps = steps.into_iter().rev().collect();
        slice
    }

    /// Fills `operands`, or says how many instructions must run before the rest can be known.
    #[inline]
    pub fn evaluate(
        &self,
        guest: &impl BlockState,
        operands: &mut Operands,
    ) -> Result<(), NonZeroU32> {
        if let Some(count) = self.unknown {
            return Err(count);
        }
        let (mut registers, mut carry) = ([0u32; 64], false);
        let at = |number: u8| usize::from(number % 64);
        for &number in &self.inputs {
            registers[at(number)] = guest.gpr(number.into());
        }
        let Operands { values, stored } = operands;
        stored.clear();
        for step in &self.steps {
            match *step {
                Step::Sum {
                    index,
                    a,
                    b,
                    offset,
                    to,
                } => {
                    let sum = registers[at(a)]
                        .wrapping_add(registers[at(b)])
                        .wrapping_add(offset as u32);
                    (values[usize::from(index)], registers[at(to)]) = (sum, sum);
                }
                Step::Load {
                    index,
                    size,
                    to,
                    signed,
                } => {
                    let bytes = (values[usize::from(index)], u32::from(size));
                    let value = match stored.iter().rfind(|store| overlap(store.bytes, bytes)) {
                        None => guest.load(bytes.0, bytes.1),
                        Some(store) => (store.value.filter(|_| store.bytes == bytes))
                            .ok_or(NonZeroU32::MIN.saturating_add(u32::from(index) - 1))?,
                    };
                    registers[at(to)] = if signed { value as i16 as u32 } else { value };
                }
                Step::Store { index, size, from } => {
                    let address = values[usize::from(index)];
                    let bytes = size.map_or((address / LINE * LINE, WIDEST_STORE), |size| {
                        (address, size.into())
                    });
                    let value =
                        from.map(|from| registers[at(from)] & u32::MAX >> (32 - 8 * bytes.1));
                    stored.push(Stored { bytes, value });
                }
                Step::Compute(instruction) => {
                    let sources = Sources::new(instruction, |number| registers[number], carry);
                    (registers[instruction.destination()], carry) =
                        match instruction.compute(sources) {
                            Some(computed) => (computed.value, computed.carry),
                            None if instruction.word.special() == Some(Special::Lr) => {
                                (guest.lr(), carry)
                            }
                            None => (guest.ctr(), carry),
                        };
                }
            }
        }
        Ok(())
    }
}

/// The step that finds the address of a load or store.
fn address(index: u16, op: &Op) -> Step {
    let (base, indexed, offset) = op.instruction.address_terms();
    let [a, b] = [base, indexed].map(|number| number.map_or(ZERO, |it| it as u8));
    let offset = offset as i16;
    let to = if op.updates == RegisterSet::NONE {
        NOWHERE
    } else {
        a
    };
    Step::Sum {
        index,
        a,
        b,
        offset,
        to,
    }
}

fn format(op: &Op) -> Option<Format> {
    op.instruction.transfer().map(|it| it.format)
}

/// Whether `op` just moves one general register to or from memory.
fn is_plain_transfer(op: &Op) -> bool {
    matches!(format(op), Some(Format::Unsigned | Format::Signed))
        && (op.serial == Serial::No || op.instruction.opcode == Opcode::Lwarx)
}

/// Whether the result of `op`, which follows `earlier` in its block, can be worked out.
fn is_computable(op: &Op, earlier: &[Op]) -> bool {
    let written = |register| earlier.iter().any(|op| op.writes.meets(register));
    match op.unit {
        Unit::LoadStore => is_plain_transfer(op),
        // `mflr` and `mfctr`, if the register is as the block found it.
        Unit::System => op.reads.meets(RegisterSet::LR | RegisterSet::CTR) && !written(op.reads),
        // The processor does not tell its carry.
        _ => !op.reads.meets(RegisterSet::CARRY) || written(RegisterSet::CARRY),
    }
}
