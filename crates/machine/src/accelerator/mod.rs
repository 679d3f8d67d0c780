//! The engine that long runs move to.
//!
//! It interprets code until that has run often, records the way that the guest then takes, and
//! translates that *trace* to x86-64. Translated code does only the usual case of an instruction.
//! For anything else it *bails*: it stops before the instruction, and the interpreter does it.

mod code;
mod emit;
mod log;
mod pinning;
mod signal;
mod trace;
mod translations;

use std::ops::ControlFlow::{self, Break, Continue};

use swift9_isa::Instruction;

use self::code::Exit;
use self::log::Log;
use self::trace::{Recording, Step, is_translatable};
use self::translations::{Entry, Head, Translations};
use crate::core::{Core, Served};
use crate::engine::Executor;
use crate::{
    Access, Address, Attention, Fault, Gate, Host, Memory, PAGE_SIZE, Region, Stop, interpret,
};

/// The most instructions in a block that is interpreted.
const LONGEST_BLOCK: u32 = 256;

pub struct Accelerator {
    translations: Translations,
    recording: Recording,
    /// What the meter has yet to hear of, if there is one.
    log: Option<Log>,
    /// The next block is to be announced, if any are.
    announce: bool,
    /// The next instruction is to be interpreted by itself.
    step: bool,
}

impl Accelerator {
    /// None if the host or the meter cannot have one.
    pub fn new(core: &mut Core) -> Option<Self> {
        let log = match &mut core.meter {
            Some(meter) => Some(Log::new(meter.routes()?.needs_operands())),
            None => None,
        };
        (emit::suits_host() && signal::install()).then_some(())?;
        let translations = Translations::new(core)?;
        core.memory.guard().then(|| Self {
            translations,
            recording: Recording::default(),
            log,
            announce: false,
            step: false,
        })
    }

    fn empty_log(&mut self, core: &mut Core) {
        if let Some(log) = &mut self.log {
            log.replay(core);
        }
    }

    /// Runs a gate, a trace or a block.
    #[inline]
    fn advance(&mut self, core: &mut Core, limit: u64, host: &mut dyn Host) -> ControlFlow<Stop> {
        let (pc, mut allowed) = (core.cpu.pc(), limit.saturating_sub(core.executed));
        if allowed == 0 || core.is_interrupted() {
            return Break(Stop::Limit);
        }
        if self.translations.need_care(core) {
            self.empty_log(core);
            self.recording.discard();
            self.translations.take_care(core);
        }
        if self.recording.is_on() && self.recording.ends_at(core, &self.translations) {
            self.translate(core);
        }
        if let Some(gate) = core.gate_at(pc) {
            return self.call_host(core, gate, host);
        }
        if !core.memory.allows(pc, Access::Execute) {
            return Break(Stop::Fault(interpret::no_code(pc)));
        }

        let announced = core
            .attention
            .as_deref()
            .is_some_and(|it| self.is_wanted(it, core));
        let step = std::mem::take(&mut self.step);
        let entry = if step || self.recording.is_on() {
            None
        } else {
            self.entry_at(pc)
        };
        let mut len = if step { 1 } else { LONGEST_BLOCK };
        if announced {
            len = match entry {
                Some(entry) => entry.first_block,
                None => block_len(pc, len, &core.memory),
            };
            let block = Region {
                start: pc,
                len: 4 * len,
            };
            let most = host.before_block(block, &core.cpu, &core.memory, core.executed);
            self.announce = most.is_some();
            allowed = most.map_or(allowed, |most| allowed.min(most.into()));
            if allowed == 0 {
                return Break(Stop::Limit);
            }
        }
        match entry {
            Some(entry)
                if u64::from(entry.len) <= allowed && !self.translations.need_care(core) =>
            {
                self.enter(core, entry, allowed);
                Continue(())
            }
            _ => match self.interpret(core, allowed.min(len.into()), announced, host) {
                Ok(()) => Continue(()),
                Err(fault) => Break(Stop::Fault(fault)),
            },
        }
    }

    /// Whether the host is to hear of the next block. One at a mark is then stepped, since
    /// translated code would stop there again.
    fn is_wanted(&mut self, attention: &Attention, core: &Core) -> bool {
        if self.step || attention.wants_every_block() {
            return true;
        }
        let exempts = |exemption| attention.exempts(&exemption, &core.cpu, &core.memory);
        let pc = core.cpu.pc();
        self.step = attention
            .mark_at(pc)
            .is_some_and(|mark| !mark.is_some_and(exempts));
        self.step || self.announce || attention.awaited.get().contains(&pc)
    }

    /// The trace at `pc`. If there is none and the time has come for one, it begins to be recorded.
    #[inline]
    fn entry_at(&mut self, pc: Address) -> Option<Entry> {
        match self.translations.visit(pc) {
            Head::Translated(entry) => return Some(entry),
            Head::Hot => self.recording.begin(),
            Head::Cold => {}
        }
        None
    }

    fn translate(&mut self, core: &mut Core) {
        self.empty_log(core);
        self.translations.add(self.recording.steps(), core);
        self.recording.discard();
    }

    fn call_host(&mut self, core: &mut Core, gate: Gate, host: &mut dyn Host) -> ControlFlow<Stop> {
        self.empty_log(core);
        let block = Region {
            start: gate.address(),
            len: 4,
        };
        if core.attention.is_some()
            && host.before_block(block, &core.cpu, &core.memory, core.executed) == Some(0)
        {
            return Break(Stop::Limit);
        }
        match core.serve(gate, host) {
            Served::Done => core.leave_gate(),
            Served::Stopped => return Break(Stop::Host),
            Served::Interrupted => return Break(Stop::Limit),
        }
        (self.announce, self.step) = (true, false);
        Continue(())
    }

    /// Runs translated code from `entry` on, for at most `allowed` instructions.
    #[inline]
    fn enter(&mut self, core: &mut Core, entry: Entry, allowed: u64) {
        let (stretch, cursor) = match &mut self.log {
            Some(log) => (Log::INSTRUCTIONS, log.make_room(core)),
            None => (u64::MAX, std::ptr::null_mut()),
        };
        let (exit, cursor) = self
            .translations
            .enter(core, entry, allowed.min(stretch), cursor);
        if let Some(log) = &mut self.log {
            log.written_up_to(cursor);
        }
        match exit {
            Exit::Jump(pc) => core.cpu.state.pc = pc,
            Exit::Bail(site) => {
                self.step = true;
                let done = self.translations.take_back(site, core);
                if let Some((log, (route, operands))) = self.log.as_mut().zip(done) {
                    log.finish(route, operands);
                }
            }
        }
    }

    /// Interprets a block, or the first `most` instructions of it.
    fn interpret(
        &mut self,
        core: &mut Core,
        most: u64,
        announced: bool,
        host: &mut dyn Host,
    ) -> Result<(), Fault> {
        self.empty_log(core);
        let (start, first) = (core.cpu.pc(), core.executed);
        let last = loop {
            let pc = core.cpu.pc();
            let instruction = match interpret::fetch(pc, &core.memory) {
                Ok(instruction) => instruction,
                Err(fault) => break Err(fault),
            };
            if (pc != start || !announced) && is_watched(instruction, core) {
                self.step = true;
                break Ok(None);
            }
            if self.recording.is_on() && !self.recording.admits(pc, instruction, core) {
                self.translate(core);
            }
            let operand = self
                .log
                .as_ref()
                .and_then(|log| log.operand(instruction, &core.cpu.state));
            if let Err(fault) =
                interpret::execute(instruction, &mut core.cpu.state, &mut core.memory)
            {
                break Err(fault);
            }
            core.executed += 1;
            if let Some(log) = &mut self.log {
                log.interpreted(instruction, operand);
            }
            if self.recording.is_on() {
                self.recording.push(Step {
                    pc,
                    instruction,
                    next: core.cpu.pc(),
                });
            }
            if ends_block(instruction) || core.executed - first == most {
                break Ok(Some(instruction));
            }
        };
        if let Some(log) = &mut self.log {
            log.end_block(start, core);
        }
        if let Some(instruction) = last?.filter(|it| it.reads_time_base()) {
            let time = host.time_base(core.cycles());
            interpret::finish_time_base(instruction, &mut core.cpu.state, time);
        }
        Ok(())
    }
}

impl Executor for Accelerator {
    fn run(&mut self, core: &mut Core, limit: u64, host: &mut dyn Host) -> Stop {
        let _catching = self.translations.catch_faults();
        self.recording.discard();
        (self.announce, self.step) = (true, false);
        loop {
            if let Break(stop) = self.advance(core, limit, host) {
                self.empty_log(core);
                return stop;
            }
        }
    }
}

/// What follows an instruction that is never translated may begin a trace.
#[inline]
fn ends_block(instruction: Instruction) -> bool {
    instruction.branch().is_some() || !is_translatable(instruction)
}

/// The number of instructions in the block at `pc`, up to `most` and the end of its page.
fn block_len(pc: Address, most: u32, memory: &Memory) -> u32 {
    let most = most.min((PAGE_SIZE - pc.0 % PAGE_SIZE) / 4);
    let is_last = |len: &u32| interpret::fetch(pc + 4 * (len - 1), memory).map_or(true, ends_block);
    (1..most).find(is_last).unwrap_or(most)
}

#[inline]
fn is_watched(instruction: Instruction, core: &Core) -> bool {
    let attention = core.attention.as_ref().filter(|it| it.is_watching());
    attention.is_some_and(|it| {
        core.cpu
            .access(instruction)
            .is_some_and(|(_, bytes)| it.is_watched(bytes))
    })
}
