//! The condition register and the special registers.

use std::mem::offset_of;

use swift9_isa::{Instruction, Opcode, Special};

use super::{CTR, Emitter, Host, LR, Label, RAX, RCX, RDX, near};
use crate::state::{Condition, State};

const SUMMARY_OVERFLOW: i8 = near(offset_of!(State, summary_overflow));

static CONDITIONS: [Condition; 16] = Condition::ALL;

// The bits of a field.
const LT: usize = 0;
const GT: usize = 1;
const EQ: usize = 2;
const SO: usize = 3;

pub fn condition(field: usize) -> i8 {
    near(offset_of!(State, conditions) + 8 * field)
}

impl Emitter<'_> {
    /// Sets a field from the difference in rax.
    pub(super) fn set_field(&mut self, field: usize) {
        if self.mode.may_overflow {
            // SO flips bit 61, and a difference of 0 must not become positive by that.
            x86!(self
                ; movzx ecx, BYTE [BYTE rbp + SUMMARY_OVERFLOW]
                ; lea edx, [rcx + rcx * 4]
                ; test rax, rax
                ; cmovz ecx, edx
                ; shl rcx, 61
                ; xor rax, rcx
            );
        }
        x86!(self; mov [BYTE rbp + condition(field)], rax);
        self.in_rax = Some(field).filter(|_| !self.mode.may_overflow);
    }

    /// Jumps if a bit of the condition register is `value`. It changes no register.
    pub(super) fn jump_on_bit(&mut self, bit: usize, value: bool, label: Label) {
        if self.in_rax != Some(bit / 4) || bit % 4 == SO {
            self.test_bit(bit);
        } else if bit % 4 == EQ {
            x86!(self; test eax, eax);
        } else {
            x86!(self; test rax, rax);
        }
        let is_fresh = self.in_rax == Some(bit / 4);
        match (bit % 4, value) {
            (LT, true) if is_fresh => x86!(self; js =>label),
            (LT, false) if is_fresh => x86!(self; jns =>label),
            (GT, true) => x86!(self; jg =>label),
            (GT, false) => x86!(self; jle =>label),
            (SO, true) => x86!(self; jpo =>label),
            (SO, false) => x86!(self; jpe =>label),
            (EQ, true) | (LT, false) => x86!(self; jz =>label),
            _ => x86!(self; jnz =>label),
        }
    }

    /// Sets the host's flags: not zero for LT, greater for GT, zero for EQ, and odd for SO.
    fn test_bit(&mut self, bit: usize) {
        let at = condition(bit / 4);
        match bit % 4 {
            LT => x86!(self; test BYTE [BYTE rbp + at + 7], 0x40),
            GT => x86!(self; cmp QWORD [BYTE rbp + at], BYTE 0),
            EQ => x86!(self; cmp DWORD [BYTE rbp + at], BYTE 0),
            _ => x86!(self; test BYTE [BYTE rbp + at + 7], 0x60),
        }
    }

    /// Puts a bit of the condition register in `host`, as 0 or 1.
    fn read_bit(&mut self, bit: usize, host: Host) {
        x86!(self; xor Rd(host), Rd(host));
        self.test_bit(bit);
        match bit % 4 {
            GT => x86!(self; setg Rb(host)),
            EQ => x86!(self; setz Rb(host)),
            SO => x86!(self; setpo Rb(host)),
            _ => x86!(self; setnz Rb(host)),
        }
    }

    /// Sets a field to the four bits in ecx.
    fn write_condition(&mut self, field: usize) {
        x86!(self
            ; mov rdx, QWORD CONDITIONS.as_ptr().addr() as i64
            ; mov rdx, [rdx + rcx * 8]
            ; mov [BYTE rbp + condition(field)], rdx
        );
    }

    fn combine_conditions(&mut self, instruction: Instruction) {
        let (word, field) = (instruction.word, instruction.word.field_d());
        let result = |index: i32| instruction.combine(index & 2 != 0, index & 1 != 0) == Some(true);
        let truth_table: i32 = (0..4).map(|index| i32::from(result(index)) << index).sum();
        if word.a() == word.b() && result(0) == result(3) {
            x86!(self; mov eax, i32::from(result(0)));
        } else {
            self.read_bit(word.a(), RCX);
            self.read_bit(word.b(), RDX);
            x86!(self; lea ecx, [rdx + rcx * 2]; mov eax, truth_table; shr eax, cl; and eax, BYTE 1);
        }
        x86!(self; xor ecx, ecx);
        for bit in 4 * field..=4 * field + SO {
            let host = if bit == word.d() { RAX } else { RDX };
            if host == RDX {
                self.read_bit(bit, RDX);
            }
            x86!(self; lea ecx, [Rq(host) + rcx * 2]);
        }
        self.write_condition(field);
    }

    /// An instruction of the system unit, or one that only orders others.
    pub(super) fn system(&mut self, instruction: Instruction) {
        use Opcode::*;
        let (word, d) = (instruction.word, instruction.word.d());
        let special = match word.special() {
            Some(Special::Lr) => Some(LR),
            Some(Special::Ctr) => Some(CTR),
            _ => None,
        };
        match (instruction.opcode, special) {
            (Sync | Isync | Eieio, _) => {}
            (Mfspr, Some(at)) => {
                let host = self.own_or(d, RAX);
                x86!(self; mov Rd(host), [BYTE rbp + at]);
                self.put(d, host);
            }
            (Mtspr, Some(at)) => {
                let host = self.get(d, RAX);
                x86!(self; mov [BYTE rbp + at], Rd(host));
                self.known_lr = self.known_lr.filter(|_| at != LR);
            }
            (Mcrf, _) => x86!(self
                ; mov rax, [BYTE rbp + condition(word.field_s())]
                ; mov [BYTE rbp + condition(word.field_d())], rax
            ),
            (Mfcr, _) => {
                x86!(self; xor eax, eax);
                for bit in 0..32 {
                    self.read_bit(bit, RCX);
                    x86!(self; lea eax, [rcx + rax * 2]);
                }
                self.put(d, RAX);
            }
            (Mtcrf, _) => {
                let host = self.get(d, RAX);
                for field in (0..8).filter(|field| word.cr_fields() & 0x80 >> field != 0) {
                    x86!(self; rorx ecx, Rd(host), 28 - 4 * field as i8; and ecx, BYTE 15);
                    self.write_condition(field);
                }
            }
            _ if instruction.combines_conditions() => self.combine_conditions(instruction),
            _ => self.compute(instruction),
        }
    }
}
