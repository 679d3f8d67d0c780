//! Loads and stores, and the other things that read the guest's memory.

use std::mem::offset_of;

use swift9_isa::{Direction, Format, Instruction, Opcode, Transfer};

use super::super::trace::Step;
use super::float::fpr;
use super::{Aside, Emitter, Host, RAX, RCX, near};
use crate::Exemption;
use crate::attention::GRAIN;
use crate::float::LEAST_SINGLE_EXPONENT;
use crate::state::State;

const RESERVED: i8 = near(offset_of!(State, reserved));

/// A host register with a 32-bit value, and a displacement. Their sum may lie just outside the
/// guest's 4 GB, where the access faults, and the interpreter wraps it.
#[derive(Clone, Copy)]
struct At(Host, i32);

/// An instruction with one operand in the guest's memory, which is written `@at`.
macro_rules! access {
    ($emitter:expr; [$($before:tt)*] @$at:expr, [$($after:tt)*]) => {{
        let At(base, displacement) = $at;
        match i8::try_from(displacement) {
            Ok(short) => x86!($emitter; $($before)* [BYTE r15 + Rq(base) + short] $($after)*),
            Err(_) => x86!($emitter; $($before)* [r15 + Rq(base) + displacement] $($after)*),
        }
    }};
}

impl Emitter<'_> {
    pub(super) fn transfer(&mut self, instruction: Instruction, transfer: Transfer) {
        let is_atomic = matches!(instruction.opcode, Opcode::Lwarx | Opcode::Stwcx);
        let whole = self.mode.logs_operands || self.mode.grains.is_some();
        let at = self.address(instruction, whole);
        if self.mode.logs_operands {
            self.log_operand(RCX);
        }
        if transfer.direction == Direction::Touch {
            return;
        }
        self.bail_if_watched(transfer.size);
        if is_atomic {
            let bail = self.bail();
            x86!(self; test Rb(at.0), 3; jnz =>bail);
            if transfer.direction == Direction::Store {
                x86!(self; cmp BYTE [BYTE rbp + RESERVED], 0; je =>bail);
            }
        }
        let d = instruction.word.d();
        match (transfer.format, transfer.direction) {
            (Format::Many, direction) => self.many(at, d, direction),
            (_, Direction::Load) => self.read(at, d, transfer),
            _ => self.write(at, d, transfer),
        }
        if instruction.is_update() {
            let base = self.own_or(instruction.word.a(), RCX);
            self.offset(base, at.0, at.1);
            self.put(instruction.word.a(), base);
        }
        match instruction.opcode {
            Opcode::Lwarx => x86!(self; mov BYTE [BYTE rbp + RESERVED], 1),
            Opcode::Stwcx => {
                x86!(self; xor eax, eax; mov [BYTE rbp + RESERVED], al);
                self.set_field(0);
            }
            _ => {}
        }
    }

    /// If it must be `whole`, it is in ecx.
    fn address(&mut self, instruction: Instruction, whole: bool) -> At {
        let at = match instruction.address_terms() {
            (Some(a), Some(b), _) => {
                let (x, y) = (self.get(a, RCX), self.get(b, RAX));
                x86!(self; lea ecx, [Rq(x) + Rq(y)]);
                At(RCX, 0)
            }
            (Some(only), None, displacement) | (None, Some(only), displacement) => {
                At(self.get(only, RCX), displacement)
            }
            (None, None, displacement) => {
                x86!(self; mov ecx, displacement);
                At(RCX, 0)
            }
        };
        if !whole {
            return at;
        }
        self.offset(RCX, at.0, at.1);
        At(RCX, 0)
    }

    fn read(&mut self, at: At, d: usize, transfer: Transfer) {
        let t = self.own_or(d, RAX);
        match (transfer.format, transfer.size) {
            (Format::Double, _) => {
                access!(self; [movbe rax,] @at, []);
                return x86!(self; mov [rbp + fpr(d)], rax);
            }
            (Format::Single, _) => {
                let bail = self.bail();
                access!(self; [movbe eax,] @at, []);
                // The host would make a signalling NaN quiet.
                return x86!(self
                    ; vmovd xmm0, eax
                    ; vucomiss xmm0, xmm0
                    ; jp =>bail
                    ; vcvtss2sd xmm0, xmm0, xmm0
                    ; vmovsd QWORD [rbp + fpr(d)], xmm0
                );
            }
            (Format::Reversed, 4) => access!(self; [mov Rd(t),] @at, []),
            (_, 4) => access!(self; [movbe Rd(t),] @at, []),
            (_, 1) => access!(self; [movzx Rd(t), BYTE] @at, []),
            (format, _) => {
                access!(self; [movzx Rd(t), WORD] @at, []);
                match format {
                    Format::Reversed => {}
                    Format::Signed => x86!(self; bswap Rd(t); sar Rd(t), 16),
                    _ => x86!(self; bswap Rd(t); shr Rd(t), 16),
                }
            }
        }
        self.put(d, t);
    }

    fn write(&mut self, at: At, s: usize, transfer: Transfer) {
        let x = match transfer.format {
            Format::Double | Format::LowWord => {
                x86!(self; mov rax, [rbp + fpr(s)]);
                RAX
            }
            Format::Single => self.narrow(s),
            _ => self.get(s, RAX),
        };
        match (transfer.format, transfer.size) {
            (Format::Reversed, 4) => access!(self; [mov] @at, [, Rd(x)]),
            (Format::Reversed, _) => access!(self; [mov] @at, [, Rw(x)]),
            (_, 8) => access!(self; [movbe] @at, [, Rq(x)]),
            (_, 4) => access!(self; [movbe] @at, [, Rd(x)]),
            (_, 2) => access!(self; [movbe] @at, [, Rw(x)]),
            _ => access!(self; [mov] @at, [, Rb(x)]),
        }
    }

    /// Does what [`crate::float::narrow`] does, but bails for what may become denormal.
    fn narrow(&mut self, s: usize) -> Host {
        let bail = self.bail();
        x86!(self
            ; mov rax, [rbp + fpr(s)]
            ; lea rdx, [rax + rax]
            ; shr rdx, 53
            ; dec edx
            ; cmp edx, LEAST_SINGLE_EXPONENT as i32 - 1
            ; jb =>bail
            ; mov rdx, QWORD (3 << 62) | ((1 << 30) - 1) << 29
            ; pext rax, rax, rdx
        );
        RAX
    }

    /// `lmw` or `stmw`. Both ends are tried first, so that a fault finds nothing changed.
    fn many(&mut self, at: At, first: usize, direction: Direction) {
        self.offset(RCX, at.0, at.1);
        let slot = |number: usize| At(RCX, 4 * (number - first) as i32);
        for end in [slot(first), slot(31)] {
            access!(self; [mov eax,] @end, []);
            if direction == Direction::Store {
                access!(self; [mov] @end, [, eax]);
            }
        }
        for number in first..32 {
            if direction == Direction::Store {
                let x = self.get(number, RAX);
                access!(self; [movbe] @slot(number), [, Rd(x)]);
            } else {
                let t = self.own_or(number, RAX);
                access!(self; [movbe Rd(t),] @slot(number), []);
                self.put(number, t);
            }
        }
    }

    /// Compares with 0 the count of the grain that is `offset` bytes past ecx. An address above
    /// 2 GB stands for one below, and faults anyway.
    pub(super) fn test_grain(&mut self, offset: u8) {
        let grains = self.mode.grains.expect("something is watched");
        x86!(self
            ; lea eax, [rcx + rcx + 2 * i32::from(offset)]
            ; shr eax, GRAIN.ilog2() as i8 + 1
            ; mov rdx, QWORD grains.addr() as i64
            ; cmp BYTE [rdx + rax], 0
        );
    }

    /// For the `size` bytes at ecx.
    fn bail_if_watched(&mut self, size: u8) {
        if self.mode.grains.is_none() {
            return;
        }
        let bail = self.bail();
        for offset in (0..size).step_by(GRAIN as usize) {
            self.test_grain(offset);
            x86!(self; jne =>bail);
        }
        if !size.is_power_of_two() || u32::from(size) > GRAIN {
            self.test_grain(size - 1);
            x86!(self; jne =>bail);
        } else if size > 1 {
            let back = self.asm.new_dynamic_label();
            let unaligned = self.aside(Aside::LastGrain { size, bail, back });
            x86!(self; test cl, size as i8 - 1; jnz =>unaligned; =>back);
        }
    }

    /// Does what [`crate::Attention::exempts`] does.
    pub(super) fn bail_unless_exempt(&mut self, exemption: Option<Exemption>) {
        let (bail, exempt) = (self.bail(), self.asm.new_dynamic_label());
        self.in_rax = None;
        let Some(exemption) = exemption else {
            return x86!(self; jmp =>bail);
        };
        self.load(RCX, 3);
        x86!(self
            ; and ecx, !exemption.flags as i32
            ; cmp ecx, exemption.least_pointer as i32
            ; jb =>exempt
            ; add ecx, i32::from(exemption.offset)
        );
        self.bail_if_watched(4);
        x86!(self
            ; movbe eax, [r15 + rcx]
            ; cmp eax, exemption.very_large as i32
            ; jae =>exempt
            ; cmp eax, exemption.large_enough as i32
            ; jb =>bail
            ; test eax, exemption.clear as i32
            ; jnz =>bail
            ; =>exempt
        );
    }

    /// For an instruction in writable memory.
    pub(super) fn bail_if_changed(&mut self, step: &Step) {
        let (bail, bytes) = (self.bail(), step.instruction.word.0.swap_bytes());
        x86!(self; cmp DWORD [r15 + step.pc.0 as i32], bytes as i32; jne =>bail);
    }
}
