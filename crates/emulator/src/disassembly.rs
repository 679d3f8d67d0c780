//! Instructions as text.

use powerpc::{Extension, Extensions, Ins, Opcode};
use swift9_isa::Instruction;
use swift9_machine::Address;

fn decode(word: u32, extensions: &[Extension]) -> Ins {
    let mut all = Extensions::none();
    extensions
        .iter()
        .for_each(|&extension| all.insert(extension));
    Ins::new(word, all)
}

/// The instruction `word` at `address`, for any PowerPC that a Mac had. A branch shows its target.
pub fn instruction(word: u32, address: Address) -> String {
    let instruction = decode(word, &[Extension::Ppc64, Extension::AltiVec]);
    if instruction.op == Opcode::Illegal {
        return format!(".long {word:#010x}");
    }
    let text = instruction.simplified().to_string();
    match (target(word, address), text.rsplit_once(' ')) {
        (Some(target), Some((head, _))) => format!("{head} {:#x}", target.0),
        _ => text,
    }
}

/// Where a branch with a displacement leads.
pub fn target(word: u32, address: Address) -> Option<Address> {
    let branch = Instruction::decode(word)?.branch()?;
    branch.target.from(address.0).map(Address)
}

/// Says why the 750 refused `word`.
pub fn illegal(word: u32, address: Address) -> String {
    use Opcode::*;
    let is_known = |extensions| decode(word, extensions).op != Illegal;
    let why = match decode(word, &[]).op {
        Sc => "a system call, and there is no kernel",
        Mfmsr | Mtmsr | Mfsr | Mfsrin | Mtsr | Mtsrin | Rfi | Dcbi | Tlbie | Tlbsync => {
            "only the supervisor may use it"
        }
        Mfspr | Mtspr => "a program on a 750 may not use that register",
        Illegal if is_known(&[Extension::AltiVec]) => "it is AltiVec, which the 750 lacks",
        Illegal if is_known(&[Extension::Ppc64]) => "it is for a 64-bit processor",
        _ => "the 750 lacks it",
    };
    format!(
        "illegal instruction {word:#010x}, `{}`: {why}",
        instruction(word, address)
    )
}
