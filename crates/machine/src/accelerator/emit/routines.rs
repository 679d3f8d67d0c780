//! The code that all traces share.

use std::mem::offset_of;

use swift9_isa::Instruction;

use super::super::code::{Code, Frame, Offset};
use super::{BIAS, Emitter, Mode, slot};
use crate::interpret;
use crate::state::State;

#[derive(Clone, Copy, Default)]
pub struct Routines {
    /// Called from Rust with the state, the guest's memory, a trace and a [`Frame`].
    pub enter: Offset,
    /// Each returns to Rust, with edx as the frame's value.
    pub(super) jump: Offset,
    pub(super) bail: Offset,
    /// Goes on at the guest's address in edx.
    pub(super) look_up: Offset,
    /// Called with a word in edx.
    pub(super) compute: Offset,
}

extern "sysv64" fn compute(state: &mut State, word: u32) {
    interpret::compute(Instruction::decode(word).expect("it was translated"), state);
}

/// The routines, to lie at the start of `code`. The one that a fault resumes at comes first.
pub fn routines(mode: Mode, code: &Code) -> (Vec<u8>, Routines) {
    const BUDGET: i32 = offset_of!(Frame, budget) as i32;
    const LOG: i32 = offset_of!(Frame, log) as i32;
    const REASON: i32 = offset_of!(Frame, reason) as i32;
    const VALUE: i32 = offset_of!(Frame, value) as i32;
    let mut e = Emitter::new(code, mode);
    x86!(e; mov eax, Frame::FAULT as i32; jmp ->leave);
    let bail = e.here();
    x86!(e; mov eax, Frame::BAIL as i32; jmp ->leave);
    let jump = e.here();
    x86!(e; mov eax, Frame::JUMP as i32; ->leave:);
    e.spill();
    x86!(e; pop rcx; mov [rcx + REASON], rax; mov [rcx + VALUE], rdx; mov [rcx + BUDGET], r14);
    if mode.logs_routes {
        x86!(e; mov [rcx + LOG], r13);
    }
    x86!(e; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret);

    let enter = e.here();
    x86!(e
        ; push rbx; push rbp; push r12; push r13; push r14; push r15; push rcx
        ; lea rbp, [rdi + BIAS]
        ; mov r15, rsi
        ; mov r14, [rcx + BUDGET]
        ; mov r13, [rcx + LOG]
    );
    e.reload();
    x86!(e; jmp rdx);

    let look_up = e.here();
    e.look_up(jump);

    let routine = e.here();
    e.spill();
    // The push aligns the stack.
    x86!(e
        ; push rax
        ; lea rdi, [rbp - BIAS]
        ; mov esi, edx
        ; mov rax, QWORD compute as extern "sysv64" fn(_, _) as usize as i64
        ; call rax
        ; pop rax
    );
    e.reload();
    x86!(e; ret);
    (
        e.finish(),
        Routines {
            enter,
            jump,
            bail,
            look_up,
            compute: routine,
        },
    )
}

impl Emitter<'_> {
    fn spill(&mut self) {
        for (number, host) in self.mode.pinned() {
            x86!(self; mov [BYTE rbp + slot(number)], Rd(host));
        }
    }

    fn reload(&mut self) {
        for (number, host) in self.mode.pinned() {
            x86!(self; mov Rd(host), [BYTE rbp + slot(number)]);
        }
    }
}
