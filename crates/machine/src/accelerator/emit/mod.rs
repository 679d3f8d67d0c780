//! Translates a trace to x86-64.
//!
//! | Host register | Holds |
//! |---|---|
//! | rax, rcx, rdx | Scratch. At an exit, edx is the guest's next address |
//! | rbp | The [`State`], plus 128 |
//! | r15 | The guest's memory |
//! | r14 | The budget: how many more instructions may run. A trace takes its length as it begins |
//! | r13 | The end of the log, if there is a meter |
//! | The rest | The guest's busiest general registers, zero-extended |
//!
//! Every instruction makes each test and each access that can bail before it changes anything.

#![allow(clippy::useless_conversion, reason = "dynasm converts its operands")]

macro_rules! x86 {
    ($emitter:expr; $($code:tt)*) => {{
        #[allow(unused_imports)]
        use dynasmrt::{DynasmApi, DynasmLabelApi};
        dynasmrt::dynasm!($emitter.asm; .arch x64; $($code)*)
    }};
}

/// A 32-bit operation on a host register and a [`Place`].
macro_rules! with {
    ($emitter:expr; $operation:ident $host:expr, $place:expr) => {
        match ($host, $place) {
            (host, Place::Host(other)) => x86!($emitter; $operation Rd(host), Rd(other)),
            (host, Place::Slot(at)) => x86!($emitter; $operation Rd(host), DWORD [BYTE rbp + at]),
        }
    };
}

mod branch;
mod condition;
mod float;
mod integer;
mod routines;
mod transfer;

use std::mem::offset_of;

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel as Label, DynasmApi, VecAssembler};
use swift9_isa::{Instruction, Unit};

use self::branch::Exit;
pub use self::routines::{Routines, routines};
use super::code::{Code, Offset, SiteId};
use super::pinning::Pinned;
use super::trace::{self, Step};
use crate::core::Core;
use crate::state::State;
use crate::{Access, Address};

/// A host's general register, by its number.
type Host = u8;
const RAX: Host = 0;
const RCX: Host = 1;
const RDX: Host = 2;
const LOG: Host = 13;

/// Where the guest's [`Pinned`] registers stay. The last gives way to the log.
const HOSTS: [Host; size_of::<Pinned>()] = [3, 6, 7, 8, 9, 10, 11, 12, LOG];

/// What is added to the address of the state, so that short offsets reach more of it.
const BIAS: i32 = 128;

const fn far(offset: usize) -> i32 {
    offset as i32 - BIAS
}

const fn near(offset: usize) -> i8 {
    assert!(offset < 256);
    far(offset) as i8
}

const LR: i8 = near(offset_of!(State, lr));
const CTR: i8 = near(offset_of!(State, ctr));

/// Whether the host has the instructions that are emitted.
pub fn suits_host() -> bool {
    is_x86_feature_detected!("movbe")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("avx")
        && is_x86_feature_detected!("fma")
}

/// What translated code must do besides executing.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    pinned: Pinned,
    /// XER's SO may be set, which few programs ever do.
    pub may_overflow: bool,
    logs_routes: bool,
    logs_operands: bool,
    /// The host hears of every block, so no trace leads to another.
    returns_always: bool,
    /// The addresses that the host awaits, if it hears of some blocks.
    awaited: Option<*const [Address; 2]>,
    /// The counts of watched grains, if any have been watched.
    grains: Option<*const u8>,
}

impl Mode {
    pub fn of(core: &mut Core, pinned: Pinned, may_overflow: bool) -> Self {
        let mut mode = Self {
            pinned,
            may_overflow,
            ..Self::default()
        };
        if let Some(meter) = core.route_meter() {
            (mode.logs_routes, mode.logs_operands) = (true, meter.needs_operands());
        }
        if let Some(attention) = &core.attention {
            mode.returns_always = attention.wants_every_block();
            mode.awaited =
                Some(attention.awaited.as_ptr().cast_const()).filter(|_| !mode.returns_always);
            mode.grains = attention.grains();
        }
        mode
    }

    /// Whether translated code can see all that is watched.
    pub fn can_watch(self, core: &Core) -> bool {
        self.grains.is_some() || !core.attention.as_ref().is_some_and(|it| it.is_watching())
    }

    fn pinned(self) -> impl Iterator<Item = (usize, Host)> {
        let all = self.pinned.map(usize::from).into_iter().zip(HOSTS);
        all.filter(move |&(_, host)| host != LOG || !self.logs_routes)
    }
}

/// Where one of the guest's general registers is.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Host(Host),
    /// At this offset from rbp.
    Slot(i8),
}

const fn slot(number: usize) -> i8 {
    near(offset_of!(State, gpr) + 4 * number)
}

/// Code that seldom runs, and so comes after the trace.
enum Aside {
    Exit(Exit),
    Bail(SiteId),
    /// Has the interpreter do an instruction that cannot fault, and goes back.
    Compute(Instruction, Label),
    /// Checks the last byte of an access of this size that is not aligned, and bails or goes back.
    LastGrain {
        size: u8,
        bail: Label,
        back: Label,
    },
}

pub struct Translated {
    pub bytes: Vec<u8>,
    /// Where each instruction begins.
    pub sites: Vec<Offset>,
    /// The end of each jump to a trace that there is not yet, and the address of that.
    pub unlinked: Vec<(Offset, Address)>,
}

struct Emitter<'a> {
    asm: VecAssembler<X64Relocation>,
    code: &'a Code,
    mode: Mode,
    asides: Vec<(Label, Aside)>,
    /// The instruction that is being translated, and where it bails.
    site: SiteId,
    bail: Option<Label>,
    /// How many operands have been logged.
    operands: usize,
    /// The field of the condition register that the last instruction left in rax.
    in_rax: Option<usize>,
    /// A general register that a scratch one still has, if no code has been emitted since this place.
    copy: Option<(usize, Host, Offset)>,
    /// LR, if the trace has set it by a branch.
    known_lr: Option<Address>,
}

/// Translates `steps`, to lie at the end of `code`. `entry_of` gives the trace at an address.
pub fn trace(
    steps: &[Step],
    first_site: SiteId,
    mode: Mode,
    code: &Code,
    entry_of: &dyn Fn(Address) -> Option<Offset>,
    core: &mut Core,
) -> Translated {
    let mut emitter = Emitter::new(code, mode);
    let (no_budget, len) = (emitter.asm.new_dynamic_label(), steps.len() as i8);
    const { assert!(trace::LONGEST <= i8::MAX as usize) };
    x86!(emitter; sub r14, BYTE len; jl =>no_budget);
    let mut sites = Vec::new();
    let mut last = Exit {
        done: steps.len(),
        to: steps.last().map(|it| it.next),
    };
    for (index, step) in steps.iter().enumerate() {
        sites.push(emitter.here());
        (emitter.site, emitter.bail) = (SiteId(first_site.0 + index as u32), None);
        let begins_block = index == 0 || steps[index - 1].is_branch();
        if let Some(attention) = core
            .attention
            .as_ref()
            .filter(|_| begins_block && !mode.returns_always)
            && let Some(mark) = attention.mark_at(step.pc)
        {
            emitter.bail_unless_exempt(mark);
        }
        if core.memory.allows(step.pc, Access::Write) {
            emitter.bail_if_changed(step);
        }
        match step.instruction.branch() {
            Some(branch) => {
                last.to = emitter.branch(step, branch, index + 1, index + 1 == steps.len())
            }
            None => {
                emitter.instruction(step.instruction);
                last.to = Some(step.next);
            }
        }
    }
    let mut exits = branch::Exits {
        steps,
        entry_of,
        core,
        unlinked: Vec::new(),
    };
    emitter.exit(last, &mut exits);
    x86!(emitter; =>no_budget; add r14, BYTE len; mov edx, steps[0].pc.0 as i32);
    emitter.jump(code.routines.jump);
    for (label, aside) in std::mem::take(&mut emitter.asides) {
        x86!(emitter; =>label);
        match aside {
            Aside::Exit(exit) => emitter.exit(exit, &mut exits),
            Aside::Bail(site) => {
                x86!(emitter; mov edx, site.0 as i32);
                emitter.jump(code.routines.bail);
            }
            Aside::Compute(instruction, back) => {
                emitter.compute(instruction);
                x86!(emitter; jmp =>back);
            }
            Aside::LastGrain { size, bail, back } => {
                emitter.test_grain(size - 1);
                x86!(emitter; jne =>bail; jmp =>back);
            }
        }
    }
    Translated {
        bytes: emitter.finish(),
        sites,
        unlinked: exits.unlinked,
    }
}

impl<'a> Emitter<'a> {
    fn new(code: &'a Code, mode: Mode) -> Self {
        Self {
            asm: VecAssembler::new(0),
            code,
            mode,
            asides: Vec::new(),
            site: SiteId(0),
            bail: None,
            operands: 0,
            in_rax: None,
            copy: None,
            known_lr: None,
        }
    }

    fn finish(self) -> Vec<u8> {
        self.asm.finalize().expect("every label is placed")
    }

    fn here(&self) -> Offset {
        Offset(self.code.next().0 + self.asm.offset().0 as u32)
    }

    /// An instruction of one byte and a distance, to a place outside what is being assembled.
    fn reach(&mut self, opcode: u8, target: Offset) {
        self.asm.push(opcode);
        self.asm.push_u32(target.0.wrapping_sub(self.here().0 + 4));
    }

    fn jump(&mut self, target: Offset) {
        const JMP: u8 = 0xe9;
        self.reach(JMP, target);
    }

    fn aside(&mut self, aside: Aside) -> Label {
        let label = self.asm.new_dynamic_label();
        self.asides.push((label, aside));
        label
    }

    /// Where to go to leave this instruction to the interpreter.
    fn bail(&mut self) -> Label {
        let label = self
            .bail
            .unwrap_or_else(|| self.aside(Aside::Bail(self.site)));
        *self.bail.insert(label)
    }

    /// Calls the interpreter for an instruction that uses only registers.
    fn compute(&mut self, instruction: Instruction) {
        const CALL: u8 = 0xe8;
        x86!(self; mov edx, instruction.word.0 as i32);
        self.reach(CALL, self.code.routines.compute);
    }

    /// Emits `usual`, which is given a label to go to if the interpreter is to [compute](Self::compute).
    fn or_compute(&mut self, instruction: Instruction, usual: impl FnOnce(&mut Self, Label)) {
        let back = self.asm.new_dynamic_label();
        let unusual = self.aside(Aside::Compute(instruction, back));
        usual(self, unusual);
        x86!(self; =>back);
        self.copy = None;
    }

    fn instruction(&mut self, instruction: Instruction) {
        self.in_rax = None;
        if instruction.multiplies_by_register() && self.mode.logs_operands {
            let multiplier = self.get(instruction.word.b(), RAX);
            self.log_operand(multiplier);
        }
        match (instruction.transfer(), instruction.opcode.cycles().unit) {
            (Some(transfer), _) => self.transfer(instruction, transfer),
            (_, Unit::Float) => self.float(instruction),
            (_, Unit::System | Unit::LoadStore) => self.system(instruction),
            _ => self.integer(instruction),
        }
    }

    fn log_operand(&mut self, value: Host) {
        self.operands += 1;
        x86!(self; mov [r13 + 4 * self.operands as i32], Rd(value));
    }

    fn place(&self, number: usize) -> Place {
        let pinned = self.mode.pinned().find(|it| it.0 == number);
        pinned.map_or(Place::Slot(slot(number)), |it| Place::Host(it.1))
    }

    /// The quickest place from which the next host instruction can read a general register.
    fn source(&self, number: usize) -> Place {
        match self.copy {
            Some((copied, host, at)) if (copied, at) == (number, self.here()) => Place::Host(host),
            _ => self.place(number),
        }
    }

    /// Copies a general register to `host`.
    fn load(&mut self, host: Host, number: usize) {
        let (source, before) = (self.source(number), self.here());
        if source != Place::Host(host) {
            with!(self; mov host, source);
        }
        let kept = self
            .copy
            .filter(|&(copied, other, at)| at == before && (other != host || copied == number));
        self.copy = kept.map(|(copied, other, _)| (copied, other, self.here()));
    }

    /// A host register that has a general register: its own, or else `scratch`.
    fn get(&mut self, number: usize, scratch: Host) -> Host {
        let host = self.own_or(number, scratch);
        self.load(host, number);
        host
    }

    fn own_or(&self, number: usize, scratch: Host) -> Host {
        match self.place(number) {
            Place::Host(host) => host,
            Place::Slot(_) => scratch,
        }
    }

    /// Sets a general register to `host`, whose high half is 0.
    fn put(&mut self, number: usize, host: Host) {
        match self.place(number) {
            Place::Host(own) if own == host => {}
            Place::Host(own) => x86!(self; mov Rd(own), Rd(host)),
            Place::Slot(at) => {
                x86!(self; mov [BYTE rbp + at], Rd(host));
                self.copy = Some((number, host, self.here()));
            }
        }
    }
}
