//! What can be told from the instructions themselves.

use swift9_emulator::Emulator;
use swift9_isa::{Instruction, Target};
use swift9_machine::{Address, Memory};

/// How the linker names the code that leads to an import.
pub const GLUE: &str = "glue for ";

pub fn instruction_at(memory: &Memory, address: Address) -> Option<Instruction> {
    Instruction::decode(memory.read(address.cast()).ok()?)
}

/// What the instruction at `address` calls, if it is a direct call.
pub fn callee(memory: &Memory, address: Address) -> Option<Address> {
    let branch = instruction_at(memory, address)?.branch()?;
    match branch.target {
        Target::Relative(bytes) if branch.links => Some(address + bytes as u32),
        _ => None,
    }
}

/// The name of the import that the code at `address` leads to, if it is glue.
pub fn glue_target(emulator: &Emulator, address: Address) -> Option<&str> {
    emulator.function_at(address)?.1.strip_prefix(GLUE)
}
