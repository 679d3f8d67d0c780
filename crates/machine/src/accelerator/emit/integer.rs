//! Integer arithmetic, logic, comparisons and traps.

use std::mem::offset_of;

use swift9_isa::{Instruction, Opcode, Word};

use super::{Emitter, Host, Place, RAX, RCX, RDX, near};
use crate::state::State;

const CARRY: i8 = near(offset_of!(State, carry));

/// The second operand of a sum or a comparison.
#[derive(Clone, Copy)]
enum Second {
    Register(usize),
    Constant(i32),
}

impl Emitter<'_> {
    pub(super) fn integer(&mut self, instruction: Instruction) {
        use Opcode::*;
        let word = instruction.word;
        let (register, signed) = (Second::Register(word.b()), Second::Constant(word.signed()));
        match instruction.opcode {
            _ if instruction.notes_overflow() => self.compute(instruction),
            Cmp => self.compare(word, register, true),
            Cmpi => self.compare(word, signed, true),
            Cmpl => self.compare(word, register, false),
            Cmpli => self.compare(word, Second::Constant(word.unsigned() as i32), false),
            Tw => self.trap(word, register),
            Twi => self.trap(word, signed),
            Divw | Divwu => {
                self.or_compute(instruction, |emitter, unusual| {
                    emitter.load(RAX, word.a());
                    emitter.load(RCX, word.b());
                    // The host would trap on 0, and may on -1.
                    x86!(emitter; lea edx, [rcx + 1]; cmp edx, BYTE 1; jbe =>unusual);
                    match instruction.opcode {
                        Divw => x86!(emitter; cdq; idiv ecx),
                        _ => x86!(emitter; xor edx, edx; div ecx),
                    }
                    emitter.deliver(instruction, RAX);
                });
                self.in_rax = None;
            }
            _ => {
                let result = self.evaluate(instruction);
                self.deliver(instruction, result);
            }
        }
    }

    fn deliver(&mut self, instruction: Instruction, result: Host) {
        self.put(instruction.destination(), result);
        if instruction.records() {
            x86!(self; movsxd rax, Rd(result));
            self.set_field(0);
        }
    }

    /// Gives the host register that has the result. If that is not scratch, it is the
    /// destination's own, or unchanged.
    fn evaluate(&mut self, instruction: Instruction) -> Host {
        use Opcode::*;
        use Second::{Constant, Register};
        let word = instruction.word;
        let (s, a, b, to) = (word.d(), word.a(), word.b(), instruction.destination());
        let (signed, unsigned) = (word.signed(), word.unsigned() as i32);
        let t = self.own_or(to, RAX);
        macro_rules! binary {
            ($operation:ident $x:expr, $y:expr) => {{
                let t = if to == $y && to != $x { RAX } else { t };
                self.load(t, $x);
                with!(self; $operation t, self.source($y));
                t
            }};
        }
        macro_rules! commuting {
            ($operation:ident $x:expr, $y:expr) => {
                if to == $y { binary!($operation $y, $x) } else { binary!($operation $x, $y) }
            };
        }
        macro_rules! with_constant {
            ($operation:ident $value:expr) => {{
                self.load(t, s);
                x86!(self; $operation Rd(t), $value);
                t
            }};
        }
        match instruction.opcode {
            Addi => self.add_constant(t, a, signed),
            Addis => self.add_constant(t, a, signed << 16),
            Addic | AddicRc => self.carrying(a, false, Constant(signed), Some(false)),
            Subfic => self.carrying(a, true, Constant(signed), Some(true)),
            Addc => self.carrying(a, false, Register(b), Some(false)),
            Subfc => self.carrying(a, true, Register(b), Some(true)),
            Adde => self.carrying(a, false, Register(b), None),
            Subfe => self.carrying(a, true, Register(b), None),
            Addze => self.carrying(a, false, Constant(0), None),
            Subfze => self.carrying(a, true, Constant(0), None),
            Addme => self.carrying(a, false, Constant(-1), None),
            Subfme => self.carrying(a, true, Constant(-1), None),
            Add => commuting!(add a, b),
            Subf => binary!(sub b, a),
            Mullw => commuting!(imul a, b),
            Ori if unsigned == 0 => self.get(s, t),
            Or if s == b => self.get(s, t),
            Ori => with_constant!(or unsigned),
            Oris => with_constant!(or unsigned << 16),
            Xori => with_constant!(xor unsigned),
            Xoris => with_constant!(xor unsigned << 16),
            AndiRc => with_constant!(and unsigned),
            AndisRc => with_constant!(and unsigned << 16),
            And => commuting!(and s, b),
            Or => commuting!(or s, b),
            Xor => commuting!(xor s, b),
            Nand | Nor | Eqv => {
                let t = match instruction.opcode {
                    Nand => commuting!(and s, b),
                    Nor => commuting!(or s, b),
                    _ => commuting!(xor s, b),
                };
                x86!(self; not Rd(t));
                t
            }
            Andc | Orc => {
                self.load(RAX, b);
                x86!(self; not eax);
                match instruction.opcode {
                    Andc => with!(self; and RAX, self.place(s)),
                    _ => with!(self; or RAX, self.place(s)),
                }
                RAX
            }
            Neg => {
                self.load(t, a);
                x86!(self; neg Rd(t));
                t
            }
            Mulli => {
                let x = self.get(a, RAX);
                x86!(self; imul Rd(t), Rd(x), signed);
                t
            }
            Mulhw | Mulhwu => {
                self.load(RAX, a);
                let y = self.get(b, RCX);
                match instruction.opcode {
                    Mulhw => x86!(self; imul Rd(y)),
                    _ => x86!(self; mul Rd(y)),
                }
                RDX
            }
            _ => self.shift(instruction, t),
        }
    }

    /// The instructions that move the bits of rS.
    fn shift(&mut self, instruction: Instruction, t: Host) -> Host {
        use Opcode::*;
        let word = instruction.word;
        let (x, count, mask) = (self.get(word.d(), RAX), word.b() as i8, word.mask() as i32);
        match instruction.opcode {
            Cntlzw => x86!(self; lzcnt Rd(t), Rd(x)),
            Extsb => x86!(self; movsx Rd(t), Rb(x)),
            Extsh => x86!(self; movsx Rd(t), Rw(x)),
            // The host takes six bits of the count for 64 bits, as the 750 does for 32.
            Slw | Srw => {
                let count = self.get(word.b(), RCX);
                match instruction.opcode {
                    Slw => x86!(self; shlx rax, Rq(x), Rq(count)),
                    _ => x86!(self; shrx rax, Rq(x), Rq(count)),
                }
                x86!(self; mov Rd(t), eax);
            }
            Sraw => {
                let count = self.get(word.b(), RCX);
                x86!(self
                    ; movsxd rax, Rd(x)
                    ; sarx rdx, rax, Rq(count)
                    ; shlx rcx, rdx, Rq(count)
                    ; xor rcx, rax
                    ; sar rax, 63
                    ; test rcx, rax
                    ; setnz BYTE [BYTE rbp + CARRY]
                    ; mov Rd(t), edx
                );
            }
            Srawi => {
                x86!(self
                    ; mov ecx, Rd(x)
                    ; sar ecx, 31
                    ; and ecx, Rd(x)
                    ; test ecx, ((1u32 << count) - 1) as i32
                    ; setnz BYTE [BYTE rbp + CARRY]
                    ; mov Rd(t), Rd(x)
                    ; sar Rd(t), count
                );
            }
            Rlwinm if t == x && mask == -1 << count => x86!(self; shl Rd(t), count),
            Rlwinm if t == x && count > 0 && mask as u32 == u32::MAX >> (32 - count) => {
                x86!(self; shr Rd(t), 32 - count);
            }
            Rlwinm => {
                if count != 0 || t != x {
                    x86!(self; rorx Rd(t), Rd(x), (32 - count) % 32);
                }
                if mask != -1 {
                    x86!(self; and Rd(t), mask);
                }
            }
            Rlwnm => {
                self.load(RCX, word.b());
                x86!(self; mov Rd(t), Rd(x); rol Rd(t), cl; and Rd(t), mask);
            }
            Rlwimi => {
                x86!(self; rorx ecx, Rd(x), (32 - count) % 32; and ecx, mask);
                self.load(t, word.a());
                x86!(self; and Rd(t), !mask; or Rd(t), ecx);
            }
            other => unreachable!("{other:?} is no integer instruction"),
        }
        t
    }

    fn add_constant(&mut self, t: Host, a: usize, constant: i32) -> Host {
        if a == 0 {
            x86!(self; mov Rd(t), constant);
        } else {
            let x = self.get(a, t);
            self.offset(t, x, constant);
        }
        t
    }

    /// Sets `to` to `from` plus `constant`, in 32 bits.
    pub(super) fn offset(&mut self, to: Host, from: Host, constant: i32) {
        match i8::try_from(constant) {
            Ok(0) if to == from => {}
            Ok(short) => x86!(self; lea Rd(to), [BYTE Rq(from) + short]),
            Err(_) => x86!(self; lea Rd(to), [Rq(from) + constant]),
        }
    }

    /// Adds rA or its complement, `second`, and `carry` or else the guest's, and sets the guest's.
    fn carrying(
        &mut self,
        a: usize,
        complement: bool,
        second: Second,
        carry: Option<bool>,
    ) -> Host {
        self.load(RAX, a);
        if complement {
            x86!(self; not eax);
        }
        match carry {
            Some(false) => {}
            Some(true) => x86!(self; stc),
            None => x86!(self; movzx ecx, BYTE [BYTE rbp + CARRY]; neg ecx),
        }
        match (second, carry) {
            (Second::Register(b), Some(false)) => with!(self; add RAX, self.place(b)),
            (Second::Register(b), _) => with!(self; adc RAX, self.place(b)),
            (Second::Constant(value), Some(false)) => x86!(self; add eax, value),
            (Second::Constant(value), _) => x86!(self; adc eax, value),
        }
        x86!(self; setc BYTE [BYTE rbp + CARRY]);
        RAX
    }

    fn compare(&mut self, word: Word, second: Second, signed: bool) {
        let extend = |emitter: &mut Self, host: Host, number| match emitter.source(number) {
            place if !signed => with!(emitter; mov host, place),
            Place::Host(other) => x86!(emitter; movsxd Rq(host), Rd(other)),
            Place::Slot(at) => x86!(emitter; movsxd Rq(host), DWORD [BYTE rbp + at]),
        };
        extend(self, RAX, word.a());
        match second {
            Second::Constant(0) => {}
            Second::Constant(value) => x86!(self; sub rax, value),
            Second::Register(b) => {
                extend(self, RCX, b);
                x86!(self; sub rax, rcx);
            }
        }
        self.set_field(word.field_d());
    }

    fn trap(&mut self, word: Word, second: Second) {
        let (x, bail) = (self.get(word.a(), RAX), self.bail());
        match second {
            Second::Register(b) => with!(self; cmp x, self.place(b)),
            Second::Constant(value) => x86!(self; cmp Rd(x), value),
        }
        for test in (0..5).filter(|test| word.d() >> test & 1 != 0) {
            match test {
                0 => x86!(self; ja =>bail),
                1 => x86!(self; jb =>bail),
                2 => x86!(self; je =>bail),
                3 => x86!(self; jg =>bail),
                _ => x86!(self; jl =>bail),
            }
        }
    }
}
