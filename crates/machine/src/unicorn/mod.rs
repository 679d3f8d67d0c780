//! The engine that every run starts on, and that any host can have.

mod exit_checks;
mod hooks;
pub mod registers;
mod view;

use std::ptr::NonNull;

use swift9_isa::{Instruction, RegisterSet};
use unicorn_engine::{
    Arch, ControlType, Mode, PpcCpuModel, Prot, RegisterPPC, TlbType, Unicorn, uc_ctl, uc_error,
};

use self::hooks::{Event, Hooks, Loan};
use self::registers::Handle;
use self::view::{COPIES, READ_XER, View, WRITE_XER};
use crate::core::Core;
use crate::engine::Executor;
use crate::memory::ADDRESS_SPACE;
use crate::state::CA;
use crate::{Access, Address, Host, MachineError, Memory, PAGE_SIZE, Stop, interpret};

/// Machine state: user mode, with floating point.
const MSR: u32 = 1 << 14 | 1 << 13;
/// Raises a trace exception after each instruction. Unicorn keeps the
/// translations made with it apart, so stepping discards no translated code.
const MSR_SINGLE_STEP: u32 = 1 << 10;

/// A write of one argument, which Unicorn's Rust interface lacks.
const SET_CODE_BUFFER_SIZE: ControlType =
    ControlType(ControlType::TCG_BUFFER_SIZE.0 | 1 << 26 | 1 << 30);

const EXCEPTION_TRACE: u32 = 68;

/// Why Unicorn returned.
enum Pause {
    Stop(Stop),
    /// So many instructions are to run singly. None of them is a branch.
    Split(u32),
    /// One instruction has run by itself.
    Stepped,
    /// Nothing has, and it may go on.
    Ready,
}

pub struct Reference {
    unicorn: Handle,
    /// Owned. A raw pointer, because Unicorn holds it too.
    hooks: NonNull<Hooks>,
}

impl Reference {
    /// Gives `core` a Unicorn with `code_buffer` bytes for its translations.
    pub fn attach(core: &mut Core, code_buffer: u32) -> Result<Box<Self>, MachineError> {
        let refused = |error: uc_error| MachineError::Processor(format!("{error:?}"));
        let view = View::new()?;
        let mut unicorn = Handle(start(&mut core.memory, &view, code_buffer).map_err(refused)?);
        unicorn.set(RegisterPPC::MSR, MSR);
        core.cpu.unicorn = Some(unicorn.clone());
        let hooks = NonNull::from(Box::leak(Box::new(Hooks::new(unicorn.clone(), view, core))));
        let engine = Box::new(Self { unicorn, hooks });
        // SAFETY: Unicorn runs only in `Self::start`, while the engine owns the hooks.
        unsafe { hooks::install(hooks) }.map_err(refused)?;
        Ok(engine)
    }

    fn hooks(&mut self) -> &mut Hooks {
        // SAFETY: Unicorn uses them only while `lend` borrows `self`.
        unsafe { self.hooks.as_mut() }
    }

    /// Lets the hooks use `core` and `host` while `action` has Unicorn do something.
    fn lend(
        &mut self,
        core: &mut Core,
        host: Option<&mut dyn Host>,
        action: impl FnOnce(&mut Handle),
    ) {
        self.hooks().loan = Some(Loan::new(core, host));
        action(&mut self.unicorn);
        self.hooks().loan = None;
    }

    /// Runs Unicorn from `pc` until a hook stops it. The hooks record every cause of a stop.
    fn start(&mut self, core: &mut Core, host: Option<&mut dyn Host>, pc: Address) -> Event {
        self.lend(core, host, |unicorn| {
            _ = unicorn.0.emu_start(pc.0.into(), 0, 0, 0)
        });
        let event = self.hooks().event.take();
        event.unwrap_or_else(|| unreachable!("Unicorn stopped by itself after {pc}"))
    }

    /// Runs a routine of the machine's own with `argument` in r3, and gives r3 afterwards.
    fn call(&mut self, core: &mut Core, routine: Address, argument: u32) -> u32 {
        let (r3, msr) = (self.unicorn.gpr(3), self.unicorn.get(RegisterPPC::MSR));
        self.unicorn.set_gpr(3, argument);
        self.unicorn.set(RegisterPPC::MSR, MSR);
        self.hooks().own_block = Some(routine);
        self.start(core, None, routine);
        let result = self.unicorn.gpr(3);
        self.unicorn.set_gpr(3, r3);
        self.unicorn.set(RegisterPPC::MSR, msr);
        result
    }

    fn pull_carry(&mut self, core: &mut Core) {
        core.cpu.state.carry = self.call(core, READ_XER, 0) & CA != 0;
    }

    fn push_xer(&mut self, core: &mut Core) {
        self.call(core, WRITE_XER, core.cpu.state.xer());
    }

    fn set_stepping(&mut self, on: bool) {
        let step = if on { MSR_SINGLE_STEP } else { 0 };
        self.unicorn.set(RegisterPPC::MSR, MSR | step);
    }

    /// Drops the translations of code that a loader has changed.
    fn notice_changes(&mut self, core: &mut Core) {
        for region in core.memory.take_changes() {
            if !core.memory.allows(region.start, Access::Execute)
                || core.memory.allows(region.start, Access::Write)
            {
                continue;
            }
            for page in (region.start.0..region.end().0).step_by(PAGE_SIZE as usize) {
                if self.hooks().view.refresh(Address(page), &core.memory) {
                    let (start, end) = (page.into(), (page + PAGE_SIZE).into());
                    self.lend(core, None, |it| {
                        it.0.ctl_remove_cache(start, end).expect("it is mapped")
                    });
                }
            }
        }
    }

    fn resume(&mut self, core: &mut Core, host: &mut dyn Host) -> Pause {
        self.notice_changes(core);
        let event = self.start(core, Some(host), core.cpu.pc());
        // Unicorn adds 4 to the program counter at each exception.
        let reported = Address(self.unicorn.get(RegisterPPC::PC) as u32);
        let placeholder = self.hooks().placeholder.take();
        let next = match event {
            Event::Panic(panic) => std::panic::resume_unwind(panic),
            Event::Host => return Pause::Stop(Stop::Host),
            Event::Split(pc, steps) => {
                core.cpu.state.pc = pc;
                return Pause::Split(steps);
            }
            Event::Fault(fault) => return Pause::Stop(Stop::Fault(fault)),
            Event::Left => return Pause::Ready,
            Event::Refused(Access::Read | Access::Write) => {
                return self.interpret(core, host, reported);
            }
            Event::Exception(EXCEPTION_TRACE) => reported - 4,
            Event::Exception(_) => return self.interpret(core, host, reported - 4),
            Event::Passed | Event::Refused(Access::Execute) | Event::ViewFull => reported,
        };
        if let Some(pc) = placeholder {
            return self.interpret(core, host, pc);
        }
        core.cpu.state.pc = next;
        match event {
            Event::ViewFull => {
                self.hooks().view.clear();
                let unicorn = &mut self.unicorn.0;
                (unicorn.ctl_flush_tb().and(unicorn.ctl_flush_tlb()))
                    .expect("flushing cannot fail");
                Pause::Ready
            }
            Event::Refused(_) if core.executed < self.hooks().limit => {
                Pause::Stop(Stop::Fault(interpret::no_code(next)))
            }
            _ => Pause::Stepped,
        }
    }

    /// Has the interpreter carry out the instruction at `pc`, or say how it fails.
    fn interpret(&mut self, core: &mut Core, host: &mut dyn Host, pc: Address) -> Pause {
        let instruction = interpret::fetch(pc, &core.memory).ok();
        let uses_xer = instruction.is_some_and(uses_xer);
        if uses_xer {
            self.pull_carry(core);
        }
        if let Err(fault) = self.hooks().interpret(core, host, pc) {
            return Pause::Stop(Stop::Fault(fault));
        }
        if uses_xer {
            self.push_xer(core);
        }
        Pause::Stepped
    }
}

fn uses_xer(instruction: Instruction) -> bool {
    (instruction.reads() | instruction.writes()).meets(RegisterSet::XER)
}

fn every_register() -> RegisterSet {
    use RegisterSet as Set;
    Set::GPRS | Set::FPRS | Set::CR | Set::LR | Set::CTR
}

impl Executor for Reference {
    fn run(&mut self, core: &mut Core, limit: u64, host: &mut dyn Host) -> Stop {
        self.hooks().set_limit(limit, core);
        let mut steps = 0;
        let stop = loop {
            if core.executed >= limit {
                break Stop::Limit;
            }
            let left = match self.resume(core, host) {
                Pause::Stop(stop) => break stop,
                Pause::Split(0) => break Stop::Limit,
                Pause::Split(count) => count,
                Pause::Stepped => u32::saturating_sub(steps, 1),
                Pause::Ready => steps,
            };
            if (left == 0) != (steps == 0) {
                self.set_stepping(left > 0);
            }
            steps = left;
        };
        if steps > 0 {
            self.set_stepping(false);
        }
        self.hooks().pause(core, core.cpu.pc(), 0);
        stop
    }

    fn gather(&mut self, core: &mut Core) {
        self.unicorn.pull(every_register(), &mut core.cpu.state);
        self.pull_carry(core);
    }

    fn scatter(&mut self, core: &mut Core) {
        self.unicorn.push(every_register(), &core.cpu.state);
        self.push_xer(core);
    }
}

impl Drop for Reference {
    fn drop(&mut self) {
        // SAFETY: the pointer came from a `Box`, and Unicorn never runs again.
        drop(unsafe { Box::from_raw(self.hooks.as_ptr()) });
    }
}

fn start(
    memory: &mut Memory,
    view: &View,
    code_buffer: u32,
) -> Result<Unicorn<'static, ()>, uc_error> {
    let mut engine = Unicorn::new(Arch::PPC, Mode::PPC32 | Mode::BIG_ENDIAN)?;
    // SAFETY: the handle is live, and this control takes one 32-bit argument.
    Result::from(unsafe { uc_ctl(engine.get_handle(), SET_CODE_BUFFER_SIZE, code_buffer) })?;
    engine.ctl_set_cpu_model(PpcCpuModel::UC_CPU_PPC32_750_V3_1 as i32)?;
    engine.ctl_set_tlb_type(TlbType::VIRTUAL)?;
    exit_checks::disable(&mut engine)?;
    let ram = memory.host_pointer().cast();
    // SAFETY: the mapping has this size, never moves, and outlives the engine.
    unsafe { engine.mem_map_ptr(0, ADDRESS_SPACE.into(), Prot::ALL, ram) }?;
    let (start, copies) = (COPIES.start.0.into(), view.host_pointer().cast());
    // SAFETY: the same holds of this one, for as long as the engine runs.
    unsafe { engine.mem_map_ptr(start, COPIES.len.into(), Prot::ALL, copies) }?;
    Ok(engine)
}
