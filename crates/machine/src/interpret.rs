//! Executes one instruction. This is what each instruction means.
//!
//! Unicorn leaves to it the instructions that it gets wrong, and the accelerator those that are
//! rare, cold or about to fault.

use swift9_isa::{
    Branch, Direction, Format, Instruction, Opcode, Sources, Special, Target, Transfer,
};

use crate::state::State;
use crate::{Access, Address, BadAccess, Fault, Memory, Region, Scalar, float};

/// The instruction at `pc`.
#[inline]
pub fn fetch(pc: Address, memory: &Memory) -> Result<Instruction, Fault> {
    let word = memory.fetch(pc).map_err(Fault::BadAccess)?;
    Instruction::decode(word).ok_or(Fault::Illegal(word))
}

/// Executes `instruction`, which is at the program counter, and moves that on. A fault changes
/// nothing. A read of the time base is left to [`finish_time_base`].
#[inline]
pub fn execute(
    instruction: Instruction,
    state: &mut State,
    memory: &mut Memory,
) -> Result<(), Fault> {
    use Opcode::*;
    let word = instruction.word;
    if let Some(branch) = instruction.branch() {
        state.pc = follow(branch, state);
        return Ok(());
    }
    match (instruction.transfer(), instruction.opcode) {
        (Some(transfer), _) => {
            let address = instruction.address(|number| state.gpr[number]);
            if matches!(instruction.opcode, Lwarx | Stwcx) && !address.is_multiple_of(4) {
                return Err(Fault::Misaligned);
            }
            let done = move_data(instruction, transfer, Address(address), state, memory);
            done.map_err(Fault::BadAccess)?;
        }
        (_, Tw | Twi) => {
            let b = if instruction.opcode == Tw {
                state.gpr[word.b()]
            } else {
                word.signed() as u32
            };
            if instruction.traps(state.gpr[word.a()], b) {
                return Err(Fault::Trap);
            }
        }
        (_, Dcbst | Dcbf | Icbi) => {
            let start = Address(instruction.address(|number| state.gpr[number]));
            memory.bytes(start, 1).map_err(Fault::BadAccess)?;
            if instruction.opcode == Icbi {
                memory.flush_code(Region { start, len: 1 });
            }
        }
        _ => compute(instruction, state),
    }
    state.pc = state.pc + 4;
    Ok(())
}

/// Gives `mftb` its result. The clock counts the instruction itself, so this comes after it.
pub fn finish_time_base(instruction: Instruction, state: &mut State, time: u64) {
    let upper = instruction.word.special() == Some(Special::TimeBaseUpper);
    state.gpr[instruction.word.d()] = (if upper { time >> 32 } else { time }) as u32;
}

/// Carries out a branch, and gives the next instruction.
#[inline]
fn follow(branch: Branch, state: &mut State) -> Address {
    let target = match branch.target {
        Target::Lr => state.lr & !3,
        target => target.from(state.pc.0).unwrap_or(state.ctr & !3),
    };
    let counted = branch.counter.is_none_or(|if_zero| {
        state.ctr = state.ctr.wrapping_sub(1);
        (state.ctr == 0) == if_zero
    });
    let passes = (branch.condition).is_none_or(|(bit, value)| state.cr_bit(bit) == value);
    let after = state.pc + 4;
    if branch.links {
        state.lr = after.0;
    }
    if counted && passes {
        Address(target)
    } else {
        after
    }
}

/// Executes an instruction that uses only registers, and so cannot fault.
#[inline]
pub fn compute(instruction: Instruction, state: &mut State) {
    use Opcode::*;
    let word = instruction.word;
    let sources = Sources::new(instruction, |number| state.gpr[number], state.carry);
    if let Some(computed) = instruction.compute(sources) {
        (state.gpr[instruction.destination()], state.carry) = (computed.value, computed.carry);
        if instruction.notes_overflow() {
            state.overflow = computed.overflow;
            state.summary_overflow |= computed.overflow;
        }
        if instruction.records() {
            state.compare(0, computed.value as i32, 0);
        }
        return;
    }
    let (s, a, b) = (
        state.gpr[word.d()],
        state.gpr[word.a()],
        state.gpr[word.b()],
    );
    match instruction.opcode {
        Cmp => state.compare(word.field_d(), a as i32, b as i32),
        Cmpi => state.compare(word.field_d(), a as i32, word.signed()),
        Cmpl => state.compare(word.field_d(), a, b),
        Cmpli => state.compare(word.field_d(), a, word.unsigned()),
        Mcrf => state.set_field(word.field_d(), state.field(word.field_s())),
        Mcrxr => {
            state.set_field(word.field_d(), state.xer() >> 28);
            state.set_xer(state.byte_count.into());
        }
        Mfcr => state.gpr[word.d()] = state.cr(),
        Mtcrf => state.set_cr(s, word.cr_fields()),
        Mfspr | Mftb => {
            state.gpr[word.d()] = match word.special() {
                Some(Special::Xer) => state.xer(),
                Some(Special::Lr) => state.lr,
                Some(Special::Ctr) => state.ctr,
                // Nothing starts the performance monitor.
                _ => 0,
            }
        }
        Mtspr => match word.special() {
            Some(Special::Lr) => state.lr = s,
            Some(Special::Ctr) => state.ctr = s,
            _ => state.set_xer(s),
        },
        Sync | Isync | Eieio => {}
        _ => match instruction.combine(state.cr_bit(word.a()), state.cr_bit(word.b())) {
            Some(value) => state.set_cr_bit(word.d(), value),
            None => float::execute(instruction, state),
        },
    }
}

#[inline]
fn move_data(
    instruction: Instruction,
    transfer: Transfer,
    address: Address,
    state: &mut State,
    memory: &mut Memory,
) -> Result<(), BadAccess> {
    let d = instruction.word.d();
    let Some((start, len)) = instruction.extent(address.0, state.byte_count.into()) else {
        return Ok(());
    };
    match (transfer.direction, instruction.opcode) {
        (Direction::Load, opcode) => {
            load(
                transfer.format,
                memory.bytes(Address(start), len)?,
                d,
                state,
            );
            state.reserved |= opcode == Opcode::Lwarx;
        }
        (_, Opcode::Stwcx) => {
            if state.reserved {
                memory.write(address.cast(), state.gpr[d])?;
            }
            let stored = std::mem::take(&mut state.reserved);
            state.set_field(
                0,
                u32::from(stored) << 1 | u32::from(state.summary_overflow),
            );
        }
        _ => store(
            transfer.format,
            memory.bytes_mut(Address(start), len)?,
            d,
            state,
        ),
    }
    if instruction.is_update() {
        state.gpr[instruction.word.a()] = address.0;
    }
    Ok(())
}

#[inline]
fn load(format: Format, bytes: &[u8], d: usize, state: &mut State) {
    let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
    match format {
        Format::Unsigned if bytes.len() == 4 => state.gpr[d] = u32::load(bytes),
        Format::Signed => state.gpr[d] = i16::load(bytes) as u32,
        Format::Reversed => state.gpr[d] = bytes.iter().rev().fold(0, append),
        Format::Single => state.fpr[d] = float::widen(u32::load(bytes)),
        Format::Double => state.fpr[d] = u64::load(bytes),
        Format::Many => {
            for (number, chunk) in (d..).zip(bytes.chunks(4)) {
                state.gpr[number % 32] = chunk.iter().fold(0, append) << (32 - 8 * chunk.len());
            }
        }
        _ => state.gpr[d] = bytes.iter().fold(0, append),
    }
}

#[inline]
fn store(format: Format, bytes: &mut [u8], s: usize, state: &State) {
    let (value, len) = (state.gpr[s], bytes.len());
    match format {
        Format::Unsigned if len == 4 => value.store(bytes),
        Format::Unsigned => bytes.copy_from_slice(&value.to_be_bytes()[4 - len..]),
        Format::Reversed => bytes.copy_from_slice(&value.to_le_bytes()[..len]),
        Format::Single => float::narrow(state.fpr[s]).store(bytes),
        Format::Double => state.fpr[s].store(bytes),
        Format::LowWord => (state.fpr[s] as u32).store(bytes),
        Format::Many => {
            for (number, chunk) in (s..).zip(bytes.chunks_mut(4)) {
                chunk.copy_from_slice(&state.gpr[number % 32].to_be_bytes()[..chunk.len()]);
            }
        }
        _ => bytes.fill(0),
    }
}

/// The fault of fetching from `pc`, where there is no code.
pub fn no_code(pc: Address) -> Fault {
    Fault::BadAccess(BadAccess {
        access: Access::Execute,
        address: pc,
    })
}
