//! The part of a machine that does not depend on its engine.

use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Address, Attention, Cpu, Gate, Host, Memory, Meter, Region, RouteMeter};

pub struct Core {
    /// Instructions so far.
    pub executed: u64,
    /// Once this is set, the machine stops as at its limit.
    pub interrupt: Option<&'static AtomicBool>,
    pub meter: Option<Box<dyn Meter>>,
    /// Which blocks the host hears of, if any.
    pub attention: Option<Rc<Attention>>,
    pub gates: u32,
    // Before `memory`, so that Unicorn is dropped before the RAM that it maps.
    pub cpu: Cpu,
    pub memory: Memory,
}

/// How a call of the host ended.
pub enum Served {
    /// The guest is to go on.
    Done,
    /// The host asked to stop.
    Stopped,
    /// A call that was waiting has failed, and the guest is not to act on that.
    Interrupted,
}

impl Core {
    pub fn new(memory: Memory, meter: Option<Box<dyn Meter>>) -> Self {
        Self {
            executed: 0,
            interrupt: None,
            meter,
            attention: None,
            gates: 0,
            cpu: Cpu::new(),
            memory,
        }
    }

    #[inline]
    pub fn is_interrupted(&self) -> bool {
        (self.interrupt).is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    #[inline]
    pub fn gate_at(&self, pc: Address) -> Option<Gate> {
        Gate::at(pc).filter(|gate| gate.0 < self.gates)
    }

    #[inline]
    pub fn route_meter(&mut self) -> Option<&mut dyn RouteMeter> {
        self.meter.as_mut()?.routes()
    }

    /// The clock, as of the last instruction that the meter knows to be over.
    #[inline]
    pub fn cycles(&self) -> u64 {
        self.meter.as_ref().map_or(self.executed, |it| it.cycles())
    }

    /// Has the host serve a call. The meter must be up to date.
    #[inline]
    pub fn serve(&mut self, gate: Gate, host: &mut dyn Host) -> Served {
        self.cpu.state.pc = gate.address();
        self.cpu.cycles = self.cycles();
        self.memory.written = 0;
        match host.call(gate, &mut self.cpu, &mut self.memory, self.executed) {
            ControlFlow::Continue(()) if self.is_interrupted() => Served::Interrupted,
            ControlFlow::Continue(()) => Served::Done,
            ControlFlow::Break(()) => Served::Stopped,
        }
    }

    /// Counts the call that the host has served, and carries out the gate's `blr`.
    #[inline]
    pub fn leave_gate(&mut self) {
        let (start, next) = (self.cpu.pc(), Address(self.cpu.lr().0 & !3));
        if let Some(meter) = &mut self.meter {
            meter.served(start, self.memory.written);
            let entered = meter.enter(Region { start, len: 4 }, &self.cpu, &self.memory);
            entered.expect("a meter takes a block of one");
            meter.pause(next, 0);
        }
        self.executed += 1;
        self.cpu.state.pc = next;
    }
}
