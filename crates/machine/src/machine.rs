//! Running guest code.

use std::any::Any;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;

use crate::core::Core;
use crate::engine::{self, Executor};
use crate::gate::GATES;
use crate::unicorn::Reference;
use crate::{Attention, Cpu, Engine, Fault, Gate, Host, Memory, Meter, Protection, Registers, asm};

/// A run that gets this far has cost Unicorn more in translating than a move costs.
const MOVE_AFTER: u64 = 1000;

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

/// A PowerPC 750 in user mode, with its memory.
pub struct Machine {
    // Before `core`, so that it is dropped before the memory that it maps.
    executor: Box<dyn Executor>,
    core: Box<Core>,
    /// Whether the run is still to move to the accelerator.
    may_move: bool,
}

impl Machine {
    /// A machine with no code, and nothing accessible below 64 KB.
    pub fn new() -> Result<Self, MachineError> {
        Self::with_meter(None)
    }

    /// The same, with its clock kept by `meter` if there is one.
    pub fn with_meter(meter: Option<Box<dyn Meter>>) -> Result<Self, MachineError> {
        let room = engine::Room::find()?;
        let mut memory = Memory::new(room.for_accelerator)?;
        memory.protect(GATES, Protection::Code);
        let mut core = Box::new(Core::new(memory, meter));
        Ok(Self {
            executor: Reference::attach(&mut core, room.for_unicorn)?,
            core,
            may_move: true,
        })
    }

    /// The guest's memory.
    pub fn memory(&self) -> &Memory {
        &self.core.memory
    }

    /// The guest's memory, to be changed.
    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.core.memory
    }

    /// The processor.
    pub fn cpu(&self) -> &Cpu {
        &self.core.cpu
    }

    /// The processor, to be changed.
    pub fn cpu_mut(&mut self) -> &mut Cpu {
        &mut self.core.cpu
    }

    /// The number of instructions completed so far.
    pub fn instructions(&self) -> u64 {
        self.core.executed
    }

    /// The meter, if there is one of this type.
    pub fn meter<M: Meter>(&self) -> Option<&M> {
        (self.core.meter.as_deref()? as &dyn Any).downcast_ref()
    }

    /// The meter, to be changed.
    pub fn meter_mut<M: Meter>(&mut self) -> Option<&mut M> {
        (self.core.meter.as_deref_mut()? as &mut dyn Any).downcast_mut()
    }

    /// Chooses what executes guest code. Do this before any runs.
    pub fn set_engine(&mut self, engine: Engine) {
        self.may_move = engine == Engine::Auto;
    }

    /// Moves to the accelerator now, and tells whether the machine is on it. It is not if the
    /// host cannot have one, if the meter follows no routes, or if Unicorn was chosen.
    pub fn accelerate(&mut self) -> bool {
        if std::mem::take(&mut self.may_move)
            && let Some(accelerator) = engine::accelerator(&mut self.core)
        {
            self.executor.gather(&mut self.core);
            self.core.cpu.unicorn = None;
            self.executor = accelerator;
        }
        self.core.cpu.is_accelerated()
    }

    /// Has [`Host::before_block`] called for every block. Do this before any guest code runs.
    pub fn announce_blocks(&mut self) {
        self.attention().want_every_block();
    }

    /// Has [`Host::before_block`] called for the blocks that the result asks for, and perhaps
    /// for others. Ask for it before any guest code runs.
    pub fn attention(&mut self) -> Rc<Attention> {
        Rc::clone(self.core.attention.get_or_insert_default())
    }

    /// Has [`Self::run`] give [`Stop::Limit`] soon after `flag` is set. The run cannot go on.
    pub fn stop_when(&mut self, flag: &'static AtomicBool) {
        self.core.interrupt = Some(flag);
    }

    /// Whether that flag is set.
    pub fn is_interrupted(&self) -> bool {
        self.core.is_interrupted()
    }

    /// Adds a gate, unless there are [`Gate::LIMIT`] already.
    pub fn add_gate(&mut self) -> Option<Gate> {
        let core = &mut self.core;
        let gate = (core.gates < Gate::LIMIT).then_some(Gate(core.gates))?;
        core.gates += 1;
        core.memory.place_code(gate.address(), &[asm::BLR]);
        Some(gate)
    }

    /// Returns from the gate at which the host stopped the machine.
    pub fn leave_gate(&mut self) {
        self.core.leave_gate();
    }

    /// All of the registers. Reading them has no effect on the guest.
    pub fn registers(&mut self) -> Registers {
        self.executor.gather(&mut self.core);
        self.core.cpu.state.registers()
    }

    /// Sets all of the registers and drops any `lwarx` reservation, as a task switch does.
    pub fn set_registers(&mut self, registers: &Registers) {
        self.core.cpu.state.set_registers(registers);
        self.executor.scatter(&mut self.core);
    }

    /// Runs until [`Self::instructions`] is exactly `limit`, or something else stops it.
    pub fn run(&mut self, limit: u64, host: &mut dyn Host) -> Stop {
        if self.may_move && limit > MOVE_AFTER {
            let stop = self.executor.run(&mut self.core, MOVE_AFTER, host);
            if stop != Stop::Limit || self.instructions() < MOVE_AFTER {
                return stop;
            }
            self.accelerate();
        }
        self.executor.run(&mut self.core, limit, host)
    }
}
