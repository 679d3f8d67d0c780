//! Records a trace, and decides where it ends.
//!
//! A trace follows branches, calls and returns as the guest took them once. So a call through glue
//! to a short function becomes straight code.

use swift9_isa::{Instruction, Opcode, Target, asm};

use super::translations::Translations;
use crate::core::Core;
use crate::{Address, Gate, Leg, RouteId, RouteMeter};

/// The most instructions in a trace.
pub const LONGEST: usize = 96;
/// A trace ends at the first branch after so many.
const LONG_ENOUGH: usize = 64;
/// The most operands and branches in one that a meter follows. Its work on a longer route would
/// seldom be used again.
const MOST_OPERANDS: usize = 16;
const MOST_BRANCHES: usize = 10;
/// A meter has work for each route, so a trace for one goes on through loops and other traces until
/// it has so many instructions.
const SHORTEST_ROUTE: usize = 32;

/// An instruction, and where the guest went from it.
#[derive(Clone, Copy)]
pub struct Step {
    pub pc: Address,
    pub instruction: Instruction,
    pub next: Address,
}

impl Step {
    pub fn is_branch(&self) -> bool {
        self.instruction.branch().is_some()
    }

    /// Whether it is a branch that did not fall through.
    pub fn is_taken(&self) -> bool {
        let branch = self.instruction.branch();
        branch.is_some_and(|it| !it.is_conditional() || self.next != self.pc + 4)
    }

    /// By how much it deepens the stack of calls.
    fn depth(&self) -> i32 {
        match self
            .instruction
            .branch()
            .filter(|_| self.next != self.pc + 4)
        {
            Some(branch) if branch.links => 1,
            Some(branch) if branch.target == Target::Lr => -1,
            _ => 0,
        }
    }
}

#[inline]
pub fn is_translatable(instruction: Instruction) -> bool {
    use Opcode::*;
    !matches!(
        instruction.opcode,
        Lswi | Stswi | Lswx | Stswx | Dcbz | Dcbst | Dcbf | Icbi
    ) && !instruction.reads_time_base()
        && instruction.word.0 != asm::TRAP
}

/// Whether a [`RouteMeter`] is given a value for it.
#[inline]
pub fn has_operand(instruction: Instruction) -> bool {
    instruction.transfer().is_some() || instruction.multiplies_by_register()
}

pub fn operands(steps: &[Step]) -> usize {
    steps
        .iter()
        .filter(|it| has_operand(it.instruction))
        .count()
}

/// Names the route through `steps`, from the last of which the guest goes to `next`.
pub fn name_route(steps: &[Step], next: Option<Address>, meter: &mut dyn RouteMeter) -> RouteId {
    let words = Vec::from_iter(steps.iter().map(|it| it.instruction.word.0));
    let mut rest = &words[..];
    let legs = steps.split_inclusive(Step::is_branch).map(|steps| {
        let words = rest.split_off(..steps.len()).expect("each step has a word");
        let next = if rest.is_empty() {
            next
        } else {
            Some(steps[steps.len() - 1].next)
        };
        Leg {
            start: steps[0].pc,
            words,
            next,
        }
    });
    meter.define(&Vec::from_iter(legs))
}

#[derive(Default)]
pub struct Recording {
    is_on: bool,
    steps: Vec<Step>,
    /// How many calls it is within.
    depth: i32,
}

impl Recording {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn begin(&mut self) {
        self.is_on = true;
    }

    pub fn discard(&mut self) {
        self.steps.clear();
        (self.is_on, self.depth) = (false, 0);
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub fn push(&mut self, step: Step) {
        self.depth += step.depth();
        self.steps.push(step);
    }

    /// Whether it has room for `instruction`. If not, it is complete.
    pub fn admits(&mut self, pc: Address, instruction: Instruction, core: &Core) -> bool {
        let is_full = self.steps.len() == LONGEST
            || core.meter.is_some()
                && has_operand(instruction)
                && operands(&self.steps) == MOST_OPERANDS;
        // Traces that begin where blocks do are fewer.
        if is_full && let Some(last) = self.steps.iter().rposition(Step::is_branch) {
            self.steps.truncate(last + 1);
        }
        !is_full && is_translatable(instruction) && core.memory.may_translate(pc)
    }

    /// Whether it is complete, now that a block is about to begin.
    pub fn ends_at(&self, core: &Core, translations: &Translations) -> bool {
        let (pc, attention) = (core.cpu.pc(), core.attention.as_deref());
        let is_heard = attention
            .is_some_and(|it| it.wants_every_block() || matches!(it.mark_at(pc), Some(None)));
        if is_heard || Gate::at(pc).is_some() {
            return true;
        }
        let Some(last) = self.steps.last().filter(|it| it.is_branch()) else {
            return false;
        };
        let is_direct = last
            .instruction
            .branch()
            .is_some_and(|it| it.target.from(0).is_some());
        let loops = is_direct
            && last.depth() == 0
            && pc <= last.pc
            && self.steps.iter().any(|it| it.pc == pc);
        let branches = self.steps.iter().filter(|it| it.is_branch()).count();
        let is_short = core.meter.is_some() && self.steps.len() < SHORTEST_ROUTE;
        !is_short && (loops || self.depth == 0 && translations.has(pc))
            || self.depth < 0
            || self.steps.len() >= LONG_ENOUGH
            || core.meter.is_some() && branches == MOST_BRANCHES
    }
}
