//! Running guest code.

use std::any::Any;
use std::ops::ControlFlow;
use std::ptr::NonNull;
use std::sync::atomic::AtomicBool;

use unicorn_engine::{
    Arch, ControlType, Mode, PpcCpuModel, Prot, RegisterPPC, TlbType, Unicorn, uc_ctl, uc_error,
};

use crate::hooks::{self, Core, Event, FIRST_TLB_FLUSH, LOG_LEN, PAGES, UNSEEN};
use crate::memory::{ADDRESS_SPACE, RESERVED};
use crate::time_base::TimeBaseRead;
use crate::{
    Access, Address, BadAccess, Cpu, Engine, Fault, GUARD_SIZE, Memory, Meter, PAGE_SIZE,
    Protection, Region, Registers, asm, exit_checks,
};

/// Gates lie above all other code, since a Mach-O program needs the lowest addresses.
const GATES: Region = Region {
    start: RESERVED,
    len: 0x4_0000,
};

/// Machine state: user mode, with floating point.
const MSR: u32 = 1 << 14 | 1 << 13;
/// Raises a trace exception after each instruction. Unicorn keeps the
/// translations made with it apart, so stepping discards no translated code.
const MSR_SINGLE_STEP: u32 = 1 << 10;

/// A write of one argument, which Unicorn's Rust interface lacks.
const SET_CODE_BUFFER_SIZE: ControlType =
    ControlType(ControlType::TCG_BUFFER_SIZE.0 | 1 << 26 | 1 << 30);

const EXCEPTION_ALIGNMENT: u32 = 5;
const EXCEPTION_PROGRAM: u32 = 6;
const EXCEPTION_TRACE: u32 = 68;

/// Guest code for the state that Unicorn's interface does not reach.
const READ_XER: [u32; 2] = [asm::mfxer(3), asm::b(0)];
/// The `stwcx.` stores nothing, since nobody can have reserved address 0.
const WRITE_XER_AND_CLEAR_RESERVATION: [u32; 4] =
    [asm::mtxer(3), asm::li(3, 0), asm::stwcx(3, 3), asm::b(0)];

/// The machine could not be made.
#[derive(Debug, thiserror::Error)]
pub enum MachineError {
    /// The host refused the guest's address space.
    #[error("cannot reserve the guest's address space: {0}")]
    Memory(#[from] std::io::Error),
    /// The processor emulator refused its configuration.
    #[error("cannot start the processor: {0}")]
    Processor(String),
}

/// A guest routine whose body is the host's. It counts as one instruction, its `blr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gate(pub(crate) u32);

impl Gate {
    /// How many gates a machine can have.
    pub const LIMIT: u32 = GATES.len / 4;

    /// The gate whose entry point is `address`, if that is where gates lie.
    pub fn at(address: Address) -> Option<Self> {
        let gate = Self((address - GATES.start) / 4);
        GATES.contains(address).then_some(gate)
    }

    /// Every gate that a machine can have, in the order in which they are added.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::LIMIT).map(Self)
    }

    /// Its entry point.
    pub fn address(self) -> Address {
        GATES.start + 4 * self.0
    }

    /// How many gates were added before it.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Serves the guest's calls of gates.
pub trait Host {
    /// Serves one call, made after `instructions` instructions. `Continue`
    /// returns to the caller; `Break` stops the machine at the gate.
    fn call(
        &mut self,
        gate: Gate,
        cpu: &mut Cpu,
        memory: &mut Memory,
        instructions: u64,
    ) -> ControlFlow<()>;

    /// Once [`Machine::announce_blocks`] is called, hears that the first instruction of `block`
    /// is next. It may say how many are to run before it hears again; 0 stops the machine as
    /// a limit does.
    fn before_block(
        &mut self,
        _block: Region,
        _: &Cpu,
        _: &Memory,
        _instructions: u64,
    ) -> Option<u32> {
        None
    }

    /// What `mftb` reads once the processor has run for `cycles`.
    fn time_base(&self, cycles: u64) -> u64 {
        cycles
    }
}

/// Why [`Machine::run`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The instruction count reached the limit.
    Limit,
    /// The host asked to stop. [`Machine::leave_gate`] completes the call.
    Host,
    /// The instruction at the program counter failed, and is not counted.
    Fault(Fault),
}

/// Why the engine returned.
#[derive(Debug, PartialEq)]
enum Pause {
    Stop(Stop),
    /// So many instructions are to run singly. None of them is a branch.
    Split(u32),
    /// One instruction has run by itself.
    Stepped,
}

/// A PowerPC 750 in user mode, with its memory.
pub struct Machine {
    /// Owned. A raw pointer, because the hooks hold it too.
    core: NonNull<Core>,
    read_xer: Address,
    write_xer: Address,
    engine: Engine,
}

impl Machine {
    /// A machine with no code, and nothing accessible below 64 KB.
    pub fn new() -> Result<Self, MachineError> {
        Self::with_meter(None)
    }

    /// The same, with its clock kept by `meter` if there is one.
    pub fn with_meter(meter: Option<Box<dyn Meter>>) -> Result<Self, MachineError> {
        let refused = |error: uc_error| MachineError::Processor(format!("{error:?}"));
        let code_buffer = code_buffer_size()?;
        let mut memory = Memory::new()?;
        let read_xer = GATES.end() + GUARD_SIZE;
        memory.protect(GATES, Protection::Code);
        memory.protect(
            Region {
                start: read_xer,
                len: PAGE_SIZE,
            },
            Protection::Code,
        );
        let write_xer = read_xer + size_of_val(&READ_XER) as u32;
        memory.place_code(read_xer, &READ_XER);
        memory.place_code(write_xer, &WRITE_XER_AND_CLEAR_RESERVATION);

        let mut cpu = Cpu {
            engine: engine(&mut memory, code_buffer).map_err(refused)?,
            pc: Address::NULL,
            cycles: 0,
        };
        cpu.set(RegisterPPC::MSR, MSR);
        let core = NonNull::from(Box::leak(Box::new(Core {
            executed: 0,
            limit: 0,
            checkpoint: 0,
            interrupt: None,
            block_end: Address::NULL,
            pages: vec![UNSEEN; PAGES].try_into().expect("the lengths agree"),
            meter,
            log: [GATES; LOG_LEN],
            logged: 0,
            announcing: false,
            gates: 0,
            fetched: Default::default(),
            tlb_fills: 0,
            next_tlb_flush: FIRST_TLB_FLUSH,
            event: None,
            host: None,
            cpu,
            memory,
        })));
        let machine = Self {
            core,
            read_xer,
            write_xer,
            engine: Engine::default(),
        };
        // SAFETY: the core owns the engine, which runs only in `Self::resume`.
        unsafe { hooks::install(core) }.map_err(refused)?;
        Ok(machine)
    }

    fn core(&self) -> &Core {
        // SAFETY: the hooks use the core only while `resume` borrows `self`.
        unsafe { self.core.as_ref() }
    }

    fn core_mut(&mut self) -> &mut Core {
        // SAFETY: as in `core`.
        unsafe { self.core.as_mut() }
    }

    /// The guest's memory.
    pub fn memory(&self) -> &Memory {
        &self.core().memory
    }

    /// The guest's memory, to be changed.
    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.core_mut().memory
    }

    /// The processor.
    pub fn cpu(&self) -> &Cpu {
        &self.core().cpu
    }

    /// The processor, to be changed.
    pub fn cpu_mut(&mut self) -> &mut Cpu {
        &mut self.core_mut().cpu
    }

    /// The number of instructions completed so far.
    pub fn instructions(&self) -> u64 {
        self.core().executed
    }

    /// The meter, if there is one of this type.
    pub fn meter<M: Meter>(&self) -> Option<&M> {
        (self.core().meter.as_deref()? as &dyn Any).downcast_ref()
    }

    /// The meter, to be changed.
    pub fn meter_mut<M: Meter>(&mut self) -> Option<&mut M> {
        (self.core_mut().meter.as_deref_mut()? as &mut dyn Any).downcast_mut()
    }

    /// Chooses what executes guest code. Do this before any runs.
    pub fn set_engine(&mut self, engine: Engine) {
        self.engine = engine;
    }

    /// What was chosen.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// Has [`Host::before_block`] called. Do this before any guest code runs.
    pub fn announce_blocks(&mut self) {
        self.core_mut().announcing = true;
    }

    /// Has [`Self::run`] give [`Stop::Limit`] soon after `flag` is set. The run cannot go on.
    pub fn stop_when(&mut self, flag: &'static AtomicBool) {
        self.core_mut().interrupt = Some(flag);
    }

    /// Whether that flag is set.
    pub fn is_interrupted(&self) -> bool {
        self.core().is_interrupted()
    }

    /// Adds a gate, unless there are [`Gate::LIMIT`] already.
    pub fn add_gate(&mut self) -> Option<Gate> {
        let core = self.core_mut();
        let gate = (core.gates < Gate::LIMIT).then_some(Gate(core.gates))?;
        core.gates += 1;
        core.memory.place_code(gate.address(), &[asm::BLR]);
        Some(gate)
    }

    /// Returns from the gate at which the host stopped the machine.
    pub fn leave_gate(&mut self) {
        let core = self.core_mut();
        core.leave_gate(core.cpu.pc);
        core.cpu.pc = Address(core.cpu.lr().0 & !3);
        core.pause(core.cpu.pc, 0);
    }

    /// All of the registers. Reading them has no effect on the guest.
    pub fn registers(&mut self) -> Registers {
        let mut registers = self.cpu().save();
        self.run_unseen(self.read_xer, READ_XER.len());
        let cpu = self.cpu_mut();
        registers.xer = cpu.gpr(3);
        cpu.set_gpr(3, registers.gpr[3]);
        registers
    }

    /// Sets all of the registers and drops any `lwarx` reservation, as a task switch does.
    pub fn set_registers(&mut self, registers: &Registers) {
        self.cpu_mut().set_gpr(3, registers.xer);
        self.run_unseen(self.write_xer, WRITE_XER_AND_CLEAR_RESERVATION.len());
        let cpu = self.cpu_mut();
        cpu.restore(registers);
        cpu.pc.0 &= !3;
    }

    /// Runs until [`Self::instructions`] is exactly `limit`, or something else stops it.
    pub fn run(&mut self, limit: u64, host: &mut dyn Host) -> Stop {
        // SAFETY: only the lifetime changes, and the pointer is cleared before
        // the borrow ends. After a panic it is replaced before a gate can run.
        let host = unsafe { std::mem::transmute::<&mut dyn Host, NonNull<dyn Host>>(host) };
        let core = self.core_mut();
        core.host = Some(host);
        core.set_limit(limit);
        let mut steps = 0;
        let stop = loop {
            let left = match self.resume() {
                Pause::Stop(stop) => break stop,
                Pause::Split(0) => break Stop::Limit,
                Pause::Split(count) => count,
                Pause::Stepped => u32::saturating_sub(steps, 1),
            };
            if (left == 0) != (steps == 0) {
                self.set_stepping(left > 0);
            }
            steps = left;
            if self.instructions() >= limit {
                break Stop::Limit;
            }
        };
        if steps > 0 {
            self.set_stepping(false);
        }
        let core = self.core_mut();
        core.host = None;
        core.pause(core.cpu.pc, 0);
        stop
    }

    fn set_stepping(&mut self, on: bool) {
        let step = if on { MSR_SINGLE_STEP } else { 0 };
        self.cpu_mut().set(RegisterPPC::MSR, MSR | step);
    }

    /// Runs one block of the machine's own, leaving the count and program counter alone.
    fn run_unseen(&mut self, start: Address, instructions: usize) {
        let core = self.core_mut();
        let before = (core.cpu.pc, core.executed, core.meter.take());
        core.cpu.pc = start;
        core.set_limit(core.executed + instructions as u64);
        assert_eq!(self.resume(), Pause::Split(0));
        let core = self.core_mut();
        (core.cpu.pc, core.executed, core.meter) = before;
        core.logged = 0;
    }

    /// Runs the engine until a hook stops it.
    fn resume(&mut self) -> Pause {
        let cpu = self.cpu();
        let (mut engine, pc) = (cpu.engine.clone(), cpu.pc);
        // The hooks record every cause of a stop, so the status adds nothing.
        let status = engine.emu_start(pc.0.into(), 0, 0, 0);
        let core = self.core_mut();
        let reported_pc = Address(core.cpu.get(RegisterPPC::PC) as u32);
        Pause::Stop(match core.event.take() {
            Some(Event::Split(pc, steps)) => {
                core.cpu.pc = pc;
                return Pause::Split(steps);
            }
            Some(Event::TimeBase(pc, read)) => {
                read_time_base(core, pc, read);
                return Pause::Stepped;
            }
            Some(Event::Host) => Stop::Host,
            Some(Event::Panic(panic)) => std::panic::resume_unwind(panic),
            // Unicorn adds 4 to the program counter at each exception.
            Some(Event::Exception(EXCEPTION_TRACE)) => {
                core.cpu.pc = reported_pc - 4;
                return Pause::Stepped;
            }
            Some(Event::Exception(number)) => {
                let word = abandon_block(core, reported_pc - 4);
                Stop::Fault(match number {
                    EXCEPTION_PROGRAM if is_trap(word) => Fault::Trap,
                    EXCEPTION_ALIGNMENT => Fault::Misaligned,
                    _ => Fault::Illegal(word),
                })
            }
            Some(Event::Refused(BadAccess { access, address })) => {
                let address = if access == Access::Execute {
                    core.cpu.pc = reported_pc;
                    reported_pc
                } else {
                    let word = abandon_block(core, reported_pc);
                    refused_byte(&core.cpu, word, address)
                };
                Stop::Fault(Fault::BadAccess(BadAccess { access, address }))
            }
            None => unreachable!("the engine stopped by itself at {reported_pc}: {status:?}"),
        })
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        // SAFETY: the pointer came from a `Box`, and the engine is not running.
        drop(unsafe { Box::from_raw(self.core.as_ptr()) });
    }
}

/// The largest buffer for translated code that the host has room for beside the guest's memory.
/// Unicorn would end the process if it could not map one.
fn code_buffer_size() -> std::io::Result<u32> {
    /// Unicorn's own choice, then less.
    const SIZES: [u32; 3] = [1 << 30, 256 << 20, 32 << 20];
    /// For its tables, and the host's own heap.
    const SPARE: usize = 128 << 20;
    let total = |size: u32| ADDRESS_SPACE as usize + size as usize + SPARE;
    let fits = |&size: &u32| {
        let mut options = memmap2::MmapOptions::new();
        (options.len(total(size)).no_reserve_swap().map_anon()).is_ok()
    };
    SIZES.into_iter().find(fits).ok_or_else(|| {
        let least = total(SIZES[2]) >> 20;
        std::io::Error::other(format!(
            "a run reserves {least} MB, though it uses few of them; raise `ulimit -v`"
        ))
    })
}

fn engine(memory: &mut Memory, code_buffer: u32) -> Result<Unicorn<'static, ()>, uc_error> {
    let mut engine = Unicorn::new(Arch::PPC, Mode::PPC32 | Mode::BIG_ENDIAN)?;
    // SAFETY: the handle is live, and this control takes one 32-bit argument.
    Result::from(unsafe { uc_ctl(engine.get_handle(), SET_CODE_BUFFER_SIZE, code_buffer) })?;
    engine.ctl_set_cpu_model(PpcCpuModel::UC_CPU_PPC32_750_V3_1 as i32)?;
    engine.ctl_set_tlb_type(TlbType::VIRTUAL)?;
    exit_checks::disable(&mut engine)?;
    let ram = memory.host_pointer().cast();
    // SAFETY: the mapping has this size, never moves, and outlives the engine.
    unsafe { engine.mem_map_ptr(0, ADDRESS_SPACE.into(), Prot::ALL, ram) }?;
    Ok(engine)
}

/// Carries out the `mftb` at `start`.
fn read_time_base(core: &mut Core, start: Address, read: TimeBaseRead) {
    core.begin(Region { start, len: 4 });
    core.cpu.pc = start + 4;
    let cycles = core.pause(start + 4, 0);
    // SAFETY: see `Core::host`; guest code runs only while it is set.
    let host = unsafe { core.host.expect("this is within `run`").as_ref() };
    core.cpu
        .set_gpr(read.register, read.value(host.time_base(cycles)));
}

/// Takes back the count of the current block from `pc` on, and gives the instruction there.
fn abandon_block(core: &mut Core, pc: Address) -> u32 {
    core.cpu.pc = pc;
    let unfinished = (core.block_end - pc) / 4;
    core.executed -= u64::from(unfinished);
    core.pause(pc, unfinished);
    core.memory.read(pc.cast()).expect("code is readable")
}

fn is_trap(word: u32) -> bool {
    word >> 26 == 3 || (word >> 26 == 31 && word >> 1 & 0x3ff == 4)
}

/// The first byte in `page` that the load or store `word` touches. Unicorn tells only the page.
fn refused_byte(cpu: &Cpu, word: u32, page: Address) -> Address {
    const LSWI: u32 = 597;
    const STSWI: u32 = 725;
    let base = match word >> 16 & 31 {
        0 => 0,
        number => cpu.gpr(number as usize),
    };
    let offset = match (word >> 26, word >> 1 & 0x3ff) {
        (31, LSWI | STSWI) => 0,
        (31, _) => cpu.gpr((word >> 11 & 31) as usize),
        _ => word as i16 as u32,
    };
    let address = Address(base) + offset;
    if address - page < PAGE_SIZE {
        address
    } else {
        page
    }
}
