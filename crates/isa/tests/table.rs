//! The table, against the `powerpc` crate's, which was written apart from it.

use powerpc::{Argument, Extensions, Ins};
use swift9_isa::{Format, Instruction, Opcode, RegisterSet, asm};

/// Valid instructions of every opcode, with random operands.
fn samples() -> impl Iterator<Item = Instruction> {
    let mut random = fastrand::Rng::with_seed(750);
    let opcodes = Opcode::ALL.iter().flat_map(|opcode| [opcode; 200]);
    opcodes.filter_map(move |opcode| {
        let word = opcode.word() | random.u32(..) & opcode.operand_bits();
        Instruction::decode(word).inspect(|it| assert_eq!(it.opcode, *opcode))
    })
}

fn theirs(word: u32) -> Ins {
    Ins::new(word, Extensions::none())
}

#[test]
fn each_opcode_has_its_name() {
    for &opcode in Opcode::ALL {
        assert_eq!(theirs(opcode.word()).op.mnemonic(), opcode.mnemonic());
    }
}

#[test]
fn what_is_missing_is_not_for_a_program_on_a_750() {
    let words = (0..64).flat_map(|primary| (0..2048).map(move |rest| primary << 26 | rest));
    let known = |name: &&str| Opcode::ALL.iter().any(|it| it.mnemonic() == *name);
    let names = words.map(|word| theirs(word).op.mnemonic());
    let mut missing = Vec::from_iter(names.filter(|name| !known(name)));
    missing.sort_unstable();
    missing.dedup();
    assert_eq!(
        missing.join(" "),
        "<illegal> dcbi eciwx ecowx mfmsr mfsr mfsrin mtmsr mtsr mtsrin rfi sc tlbie tlbsync"
    );
}

#[test]
fn each_instruction_uses_its_registers() {
    let set = |arguments: [Argument; 5]| {
        arguments
            .iter()
            .fold(RegisterSet::NONE, |set, argument| match argument {
                Argument::GPR(number) => set | RegisterSet::gpr(number.0.into()),
                Argument::FPR(number) => set | RegisterSet::fpr(number.0.into()),
                _ => set,
            })
    };
    let numbered = RegisterSet::GPRS | RegisterSet::FPRS;
    // The other table names only the first of many registers.
    let is_many = |it: &Instruction| it.transfer().is_some_and(|it| it.format == Format::Many);
    let mut wrong = Vec::new();
    for ours in samples().filter(|it| !is_many(it) && it.word.a() != 0) {
        let theirs = theirs(ours.word.0);
        let (reads, writes) = (ours.reads() | ours.stores(), ours.writes() | ours.updates());
        if theirs.op != powerpc::Opcode::Illegal
            && [reads, writes].map(|it| it.within(numbered))
                != [theirs.uses(), theirs.defs()].map(set)
        {
            wrong.push(ours.opcode);
        }
    }
    wrong.dedup();
    // There it has rA where the architecture has rS.
    assert_eq!(wrong, [Opcode::AndiRc, Opcode::AndisRc, Opcode::Srw]);
}

#[test]
fn each_branch_leads_to_its_target() {
    let mut branches = 0;
    for ours in samples() {
        let target = ours.branch().and_then(|it| it.target.from(0x1000_0000));
        assert_eq!(target, theirs(ours.word.0).branch_dest(0x1000_0000));
        branches += usize::from(target.is_some());
    }
    assert_eq!(branches, 400);
}

#[test]
fn the_assembler_writes_what_it_says() {
    for (word, text) in [
        (asm::lis(3, -1), "lis r3, 0xffff"),
        (asm::and(3, 4, 5), "and r3, r4, r5"),
        (asm::rlwinm(3, 4, 5, 6, 7), "rlwinm r3, r4, 5, 6, 7"),
        (asm::stwcx(3, 4), "stwcx. r3, r0, r4"),
        (asm::mtcr(12), "mtcrf 255, r12"),
        (asm::mftbu(3), "mftb r3, 269"),
        (asm::mtctr(0), "mtctr r0"),
        (asm::bl(-2), "bl -0x8"),
        (asm::bne(3), "bne 0xc"),
        (asm::bdnz(-1), "bdnz -0x4"),
        (asm::BLR, "blr"),
        (asm::BCTR, "bctr"),
        (asm::NOP, "nop"),
    ] {
        assert_eq!(theirs(word).simplified().to_string(), text);
    }
}
