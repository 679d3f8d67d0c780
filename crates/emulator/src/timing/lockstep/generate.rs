//! Random programs that loop, so that they are translated.

use fastrand::Rng;
use swift9_isa::asm::*;
use swift9_isa::{Format, Instruction, Opcode, Unit};
use swift9_machine::{Address, Registers};

/// These point into the data, and nothing sets them. The first has a host register, and the second not.
const BASES: [u32; 2] = [1, 10];
/// It holds a small number.
const INDEX: u32 = 11;
/// It holds the address of the code.
const CODE: u32 = 12;
/// It holds the address of a gate.
const GATE: u32 = 13;
/// The registers that instructions work on, with and without a host register.
const VALUES: [u32; 10] = [0, 3, 4, 5, 7, 8, 28, 29, 30, 31];

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

pub fn integer(random: &mut Rng) -> u32 {
    match random.u8(..4) {
        0 => pick(
            random,
            &[0, 1, u32::MAX, 1 << 31, i32::MAX as u32, 31, 32, 63, 64],
        ),
        1 => random.i32(-70..70) as u32,
        _ => random.u32(..),
    }
}

pub fn float(random: &mut Rng) -> u64 {
    let edges = [
        0.0,
        f64::INFINITY,
        f64::MAX,
        f64::MIN_POSITIVE,
        f32::MAX.into(),
        f32::MIN_POSITIVE.into(),
        2147483647.5,
    ];
    let magnitude = match random.u8(..16) {
        0 => pick(random, &edges).to_bits(),
        1 => pick(random, &[0x7ff4 << 48, 0x7ffc << 48 | 1, 1, 0x3690 << 48]),
        2 => random.u64(..),
        3..7 => f64::from(random.u8(..9)).to_bits(),
        7..12 => f64::from(random.f32() * 3.0).to_bits(),
        _ => (random.f64() * 3.0).to_bits(),
    };
    magnitude ^ u64::from(random.bool()) << 63
}

pub fn registers(random: &mut Rng, pc: Address, data: Address, gate: Address) -> Registers {
    const INEXACT: u32 = 0x0200_0000;
    let mut gpr = std::array::from_fn(|_| integer(random));
    for base in BASES {
        gpr[base as usize] = data.0 + 1024 + 4 * random.u32(..64);
    }
    for (number, value) in [(INDEX, 4 * random.u32(..8)), (CODE, pc.0), (GATE, gate.0)] {
        gpr[number as usize] = value;
    }
    let any = random.u32(..);
    Registers {
        gpr,
        fpr: std::array::from_fn(|_| float(random)),
        pc,
        lr: pc,
        ctr: random.u32(1..5),
        cr: random.u32(..),
        xer: random.u32(..) & 0xe000_000f,
        fpscr: pick(random, &[0, INEXACT, INEXACT, INEXACT, any & 3, any]),
    }
}

/// Any instruction but a branch. It seldom faults.
fn instruction(random: &mut Rng, opcodes: &[Opcode]) -> u32 {
    let opcode = pick(random, opcodes);
    let bits = opcode.operand_bits();
    let [mut d, mut a, mut b] = [(); 3].map(|()| pick(random, &VALUES));
    let mut low = random.u32(..0x800);
    let transfer = Instruction::decode(d_form(opcode, 2, 1, 0)).and_then(Instruction::transfer);
    match opcode {
        Opcode::Mfspr | Opcode::Mtspr => (a, b) = (pick(random, &[1, 8, 9]), 0),
        Opcode::Mftb => (a, b) = (12, 8),
        Opcode::Tw | Opcode::Twi => d = pick(random, &[0, 0, 4, 4, 4, 1, 2, 8, 16]),
        _ if transfer.is_some()
            || matches!(opcode, Opcode::Dcbf | Opcode::Dcbst | Opcode::Icbi) =>
        {
            (a, b) = (pick(random, &BASES), INDEX);
            if transfer.is_some_and(|it| it.format == Format::Many) {
                d = random.u32(20..29);
            }
            if bits & 0x7fe != 0 {
                let offset = random.i32(-3..12) * pick(random, &[1, 4, 4, 8]);
                return d_form(opcode, d, a, offset as i16);
            }
        }
        _ if opcode.cycles().unit == Unit::Float && opcode.mnemonic().starts_with('f') => {
            [d, a, b] = [(); 3].map(|()| random.u32(..8));
            low = random.u32(..8) << 6 | u32::from(random.u8(..8) == 0);
        }
        _ if opcode.cycles().unit != Unit::System && random.bool() => low &= !(1 << 10),
        _ if bits & 1 << 21 == 0
            || opcode.mnemonic().starts_with("cr")
            || opcode.mnemonic().starts_with("mtfs") =>
        {
            [d, a] = [d, a].map(|it| {
                if it % 2 == 0 {
                    it
                } else {
                    pick(random, &VALUES)
                }
            });
            d = if random.bool() { random.u32(..32) } else { d };
        }
        _ => {}
    }
    let reserved = if random.u8(..50) == 0 && transfer.is_none() {
        1
    } else {
        0
    };
    opcode.word() | (x_form(Opcode::Cmp, d, a, b) | low) & (bits | reserved)
}

/// A loop of about `len` instructions, with branches and calls within it.
pub fn program(random: &mut Rng, len: usize, writable: bool) -> Vec<u32> {
    // Each program has few kinds, so that they meet one another.
    let plain = Vec::from_iter(
        Opcode::ALL
            .iter()
            .copied()
            .filter(|it| it.cycles().unit != Unit::Branch),
    );
    let mut opcodes = Vec::from_iter((0..12).map(|_| pick(random, &plain)));
    opcodes.extend([Opcode::Cmp, Opcode::Lwz, Opcode::Stw, Opcode::Lfd]);
    let mut code = Vec::new();
    while code.len() < len {
        let (options, bit, links) = (
            random.u32(..32),
            random.u32(..8),
            u32::from(random.u8(..4) == 0),
        );
        let (skip, here) = (random.i16(1..4), code.len() as i16);
        let target = addi(9, CODE, 4 * (here + 2 + skip) + random.i16(0..4));
        match random.u8(..40) {
            0..5 => code.push(d_form(Opcode::Bc, options, bit, 4 * skip) | links),
            5 => code.extend([
                target,
                mtlr(9),
                x_form(Opcode::Bclr, options, bit, 0) | links,
            ]),
            6 => code.extend([
                target,
                mtctr(9),
                x_form(Opcode::Bcctr, options | 4, bit, 0) | links,
            ]),
            7 => code.extend([bl(2), b(3), instruction(random, &opcodes), BLR]),
            8 => code.extend([mtctr(GATE), BCTR | 1]),
            // Makes the next instruction but one `li r3, r4`.
            9 if writable => code.extend([
                d_form(Opcode::Sth, 4, CODE, 4 * (here + 2) + 2),
                NOP,
                li(3, 0),
            ]),
            _ => code.push(instruction(random, &opcodes)),
        }
    }
    code.extend([NOP; 3]);
    code.push(b(-(code.len() as i32)));
    code
}
