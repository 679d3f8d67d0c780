//! Branches, and the exits of a trace.

use std::mem::offset_of;

use swift9_isa::{Branch, Target};

use super::super::code::{Offset, Slot, TABLE_LEN};
use super::super::trace::{self, Step};
use super::{Aside, CTR, Emitter, LR, Label};
use crate::Address;
use crate::core::Core;

/// A way out of a trace.
#[derive(Clone, Copy)]
pub struct Exit {
    /// How many of its instructions have run.
    pub done: usize,
    /// None if the address is in edx.
    pub to: Option<Address>,
}

/// What the exits of one trace need.
pub struct Exits<'a> {
    pub steps: &'a [Step],
    pub entry_of: &'a dyn Fn(Address) -> Option<Offset>,
    pub core: &'a mut Core,
    pub unlinked: Vec<(Offset, Address)>,
}

impl Emitter<'_> {
    /// Leaves the trace unless the branch goes as it did, and gives where the code that follows is
    /// for: None for the address in edx. With it, `done` instructions have run.
    pub(super) fn branch(
        &mut self,
        step: &Step,
        branch: Branch,
        done: usize,
        is_last: bool,
    ) -> Option<Address> {
        let (after, fixed) = (step.pc + 4, branch.target.from(step.pc.0).map(Address));
        let known = self
            .known_lr
            .filter(|_| branch.target == Target::Lr && self.mode.awaited.is_none());
        let target = fixed.or(known);
        if target.is_none() {
            let register = if branch.target == Target::Lr { LR } else { CTR };
            x86!(self; mov edx, [BYTE rbp + register]; and edx, BYTE -4);
        }
        if branch.links {
            x86!(self; mov DWORD [BYTE rbp + LR], after.0 as i32);
            self.known_lr = Some(after);
        }
        let exit = |emitter: &mut Self, to| emitter.aside(Aside::Exit(Exit { done, to }));
        if !step.is_taken() {
            let taken = exit(self, target);
            self.jump_if_taken(branch, taken);
            return Some(after);
        }
        if branch.is_conditional() {
            let not_taken = exit(self, Some(after));
            self.jump_unless_taken(branch, not_taken);
        }
        self.in_rax = None;
        if target.is_some() || is_last && branch.target == Target::Lr {
            return target;
        }
        let elsewhere = exit(self, None);
        x86!(self; cmp edx, step.next.0 as i32; jne =>elsewhere);
        self.jump_if_awaited(elsewhere);
        Some(step.next)
    }

    fn jump_unless_taken(&mut self, branch: Branch, label: Label) {
        if let Some(if_zero) = branch.counter {
            self.count_down(!if_zero, label);
        }
        if let Some((bit, value)) = branch.condition {
            self.jump_on_bit(bit, !value, label);
        }
    }

    fn jump_if_taken(&mut self, branch: Branch, label: Label) {
        let not_taken = self.asm.new_dynamic_label();
        match (branch.counter, branch.condition) {
            (Some(if_zero), None) => self.count_down(if_zero, label),
            (Some(if_zero), Some(_)) => self.count_down(!if_zero, not_taken),
            (None, _) => {}
        }
        if let Some((bit, value)) = branch.condition {
            self.jump_on_bit(bit, value, label);
        }
        x86!(self; =>not_taken);
    }

    /// Counts CTR down, and jumps if its being 0 is `if_zero`.
    fn count_down(&mut self, if_zero: bool, label: Label) {
        x86!(self; sub DWORD [BYTE rbp + CTR], BYTE 1);
        match if_zero {
            true => x86!(self; jz =>label),
            false => x86!(self; jnz =>label),
        }
    }

    fn jump_if_awaited(&mut self, label: Label) {
        if let Some(awaited) = self.mode.awaited {
            x86!(self
                ; mov rax, QWORD awaited.addr() as i64
                ; cmp edx, [rax]
                ; je =>label
                ; cmp edx, [rax + 4]
                ; je =>label
            );
        }
    }

    /// Goes to the trace for the address in edx if the table has it, and otherwise to `missing`.
    pub(super) fn look_up(&mut self, missing: Offset) {
        const { assert!(size_of::<Slot>() == 16) };
        if !self.mode.returns_always {
            let miss = self.asm.new_dynamic_label();
            self.jump_if_awaited(miss);
            x86!(self
                ; mov ecx, edx
                ; and ecx, 4 * (TABLE_LEN as i32 - 1)
                ; mov rax, QWORD self.code.table().addr() as i64
                ; cmp [rax + rcx * 4], edx
                ; jne =>miss
                ; jmp QWORD [BYTE rax + rcx * 4 + offset_of!(Slot, code) as i8]
                ; =>miss
            );
        }
        self.jump(missing);
    }

    pub(super) fn exit(&mut self, exit: Exit, exits: &mut Exits) {
        let (done, routines) = (&exits.steps[..exit.done], self.code.routines);
        let last = done[exit.done - 1];
        let may_fall_through = last
            .instruction
            .branch()
            .is_some_and(Branch::is_conditional);
        if self.mode.logs_routes && exit.to.is_none() && may_fall_through {
            // To a meter, a branch to the next instruction is one that is not taken.
            let (after, elsewhere) = (last.pc + 4, self.asm.new_dynamic_label());
            x86!(self; cmp edx, after.0 as i32; jne =>elsewhere);
            self.settle(
                Exit {
                    to: Some(after),
                    ..exit
                },
                exits,
            );
            self.jump(routines.look_up);
            x86!(self; =>elsewhere);
        }
        self.settle(exit, exits);
        let Some(to) = exit.to else {
            // Each has a jump of its own, for the host to predict.
            return self.look_up(routines.jump);
        };
        if !self.mode.returns_always {
            if let Some(entry) = (exits.entry_of)(to) {
                return self.jump(entry);
            }
            self.jump(Offset(self.here().0 + 5));
            exits.unlinked.push((self.here(), to));
        }
        x86!(self; mov edx, to.0 as i32);
        self.jump(routines.look_up);
    }

    /// Gives back the budget of the instructions that have not run, and logs the route.
    fn settle(&mut self, exit: Exit, exits: &mut Exits) {
        let (done, left) = exits.steps.split_at(exit.done);
        if !left.is_empty() {
            x86!(self; add r14, BYTE left.len() as i8);
        }
        if let Some(meter) = exits.core.route_meter() {
            let route = trace::name_route(done, exit.to, meter);
            let operands = if self.mode.logs_operands {
                trace::operands(done)
            } else {
                0
            };
            x86!(self; mov DWORD [r13], route.0 as i32; add r13, 4 * (1 + operands as i32));
        }
    }
}
