//! Floating point. The cases that the host does are among those of [`Operation::on_host`].

use std::mem::offset_of;

use swift9_isa::{Instruction, Opcode, Word};

use super::condition::condition;
use super::{Emitter, Label, far};
use crate::float::{BEYOND_SINGLE, HIGH_WORD, Kind, Operation};
use crate::state::State;

const QUICK: i32 = far(offset_of!(State, fpscr.quick));
const WORD: i32 = far(offset_of!(State, fpscr.deferred.word));
const ORDER: i32 = far(offset_of!(State, fpscr.deferred.order));
const TRUNCATION: i32 = far(offset_of!(State, fpscr.deferred.truncation));
const OPERANDS: i32 = far(offset_of!(State, fpscr.deferred.operands));
const TRUNCATED: i32 = far(offset_of!(State, fpscr.deferred.truncated));

pub fn fpr(number: usize) -> i32 {
    far(offset_of!(State, fpr) + 8 * number)
}

impl Emitter<'_> {
    pub(super) fn float(&mut self, instruction: Instruction) {
        use Opcode::*;
        let (word, opcode) = (instruction.word, instruction.opcode);
        let is_estimate =
            |it: &Operation| matches!(it.kind, Kind::Reciprocal | Kind::ReciprocalRoot);
        match (opcode, Operation::of(opcode).filter(|it| !is_estimate(it))) {
            _ if instruction.records_float() => self.compute(instruction),
            (Fmr | Fneg | Fabs | Fnabs | Fsel, _) => {
                x86!(self; mov rax, [rbp + fpr(word.b())]);
                match opcode {
                    Fneg => x86!(self; btc rax, 63),
                    Fabs => x86!(self; btr rax, 63),
                    Fnabs => x86!(self; bts rax, 63),
                    Fsel => x86!(self
                        ; vmovsd xmm0, QWORD [rbp + fpr(word.a())]
                        ; vxorpd xmm1, xmm1, xmm1
                        ; vucomisd xmm0, xmm1
                        ; cmovae rax, [rbp + fpr(word.c())]
                    ),
                    _ => {}
                }
                x86!(self; mov [rbp + fpr(word.d())], rax);
            }
            (Fcmpu | Fcmpo, _) => {
                self.or_compute(instruction, |it, unusual| it.order(word, unusual))
            }
            (Fctiwz, _) => self.or_compute(instruction, |it, unusual| it.truncate(word, unusual)),
            (_, Some(operation)) => {
                self.or_compute(instruction, |it, unusual| {
                    it.arithmetic(word, operation, unusual)
                });
            }
            _ => self.compute(instruction),
        }
    }

    fn order(&mut self, word: Word, unusual: Label) {
        x86!(self
            ; vmovsd xmm0, QWORD [rbp + fpr(word.a())]
            ; xor eax, eax
            ; vucomisd xmm0, QWORD [rbp + fpr(word.b())]
            ; jp =>unusual
            ; seta al
            ; sbb rax, BYTE 0
            ; mov [BYTE rbp + condition(word.field_d())], rax
            ; inc eax
            ; mov [rbp + ORDER], al
        );
    }

    fn truncate(&mut self, word: Word, unusual: Label) {
        x86!(self
            ; cmp BYTE [rbp + QUICK], 0
            ; je =>unusual
            ; vmovsd xmm0, QWORD [rbp + fpr(word.b())]
            ; vcvttsd2si eax, xmm0
            ; cmp eax, i32::MIN
            ; je =>unusual
            ; vmovsd QWORD [rbp + TRUNCATED], xmm0
            ; mov BYTE [rbp + TRUNCATION], 0
            // Bit 32 is set for a zero that is negative.
            ; vmovq rcx, xmm0
            ; lea rdx, [rax - 1]
            ; and rcx, rdx
            ; shr rcx, 63
            ; shl rcx, 32
            ; mov rdx, QWORD HIGH_WORD as i64
            ; or rax, rdx
            ; or rax, rcx
            ; mov [rbp + fpr(word.d())], rax
        );
    }

    /// With frA, frB and frC in xmm0 to xmm2, and the result in xmm3.
    fn arithmetic(&mut self, word: Word, operation: Operation, unusual: Label) {
        let all = (0u8..).zip([word.a(), word.b(), word.c()]);
        let used = Vec::from_iter(all.filter(|&(index, _)| operation.uses()[usize::from(index)]));
        x86!(self; cmp BYTE [rbp + QUICK], 0; je =>unusual);
        for &(index, number) in &used {
            x86!(self; vmovsd Rx(index), QWORD [rbp + fpr(number)]);
        }
        match operation.kind {
            Kind::Add { subtracts: false } => x86!(self; vaddsd xmm3, xmm0, xmm1),
            Kind::Add { subtracts: true } => x86!(self; vsubsd xmm3, xmm0, xmm1),
            Kind::Multiply => x86!(self; vmulsd xmm3, xmm0, xmm2),
            Kind::Divide => x86!(self; vdivsd xmm3, xmm0, xmm1),
            Kind::MultiplyAdd { subtracts, negates } => {
                x86!(self; vmovapd xmm3, xmm1);
                // The host negates the product, where the 750 negates the sum.
                match (negates, subtracts) {
                    (false, false) => x86!(self; vfmadd231sd xmm3, xmm0, xmm2),
                    (false, true) => x86!(self; vfmsub231sd xmm3, xmm0, xmm2),
                    (true, false) => x86!(self; vfnmsub231sd xmm3, xmm0, xmm2),
                    (true, true) => x86!(self; vfnmadd231sd xmm3, xmm0, xmm2),
                }
            }
            _ => x86!(self; vmovapd xmm3, xmm1),
        }
        let safe = operation.safe_exponents();
        x86!(self
            ; vmovq rax, xmm3
            ; lea rcx, [rax + rax]
            ; shr rcx, 53
            ; sub ecx, safe.start as i32
            ; cmp ecx, (safe.end - safe.start) as i32
            ; jae =>unusual
        );
        if operation.single {
            if operation.kind != Kind::Round {
                // Rounding twice is harmless for one operation on singles.
                for &(_, number) in &used {
                    x86!(self; test DWORD [rbp + fpr(number)], BEYOND_SINGLE as i32; jnz =>unusual);
                }
            }
            if let Kind::MultiplyAdd { .. } = operation.kind {
                x86!(self; and eax, BEYOND_SINGLE as i32; cmp eax, Operation::MIDWAY as i32; je =>unusual);
            }
            x86!(self; vcvtsd2ss xmm3, xmm3, xmm3; vcvtss2sd xmm3, xmm3, xmm3);
        }
        for &(index, _) in &used {
            x86!(self; vmovsd QWORD [rbp + OPERANDS + 8 * i32::from(index)], Rx(index));
        }
        x86!(self; mov QWORD [rbp + WORD], word.0 as i32; vmovsd QWORD [rbp + fpr(word.d())], xmm3);
    }
}
