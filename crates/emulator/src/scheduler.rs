//! Chooses which task runs, and for how many instructions.
//!
//! Every choice comes from the seed and the instruction count, never from a
//! model of time, so that a seed names one interleaving.

use std::collections::BTreeMap;

use swift9_machine::stack::RED_ZONE;
use swift9_machine::{Address, Machine, Registers};
use swift9_toolbox::{TaskId, Toolbox, TransitionVector};

/// The seed picks a first scale in this range. A slice is at most 2 to the
/// scale, and each power of two below that is equally likely: short slices
/// land in a narrow window, and long ones let another task get through it.
const FIRST_SCALES: std::ops::Range<u64> = 3..13;
/// The scale grows to this as the run goes on, so that a long one stays fast.
const LAST_SCALE: u64 = 18;
const SLICES_PER_SCALE: u64 = 1024;

/// A linkage area and eight words of parameters.
const MINIMAL_FRAME: u32 = 64;

/// The registers with which `function` begins, on the stack that is in use down to `sp`.
pub fn entry_registers(
    function: TransitionVector,
    argument: Address,
    sp: Address,
    return_address: Address,
) -> Registers {
    let mut registers = Registers {
        pc: function.code,
        lr: return_address,
        ..Registers::default()
    };
    registers.gpr[1] = (sp - RED_ZONE - MINIMAL_FRAME).0 & !15;
    registers.gpr[2] = function.toc.0;
    registers.gpr[3] = argument.0;
    registers
}

/// No task can run, and no timeout will change that.
pub struct Deadlock;

pub struct Scheduler {
    /// The state of a SplitMix64 generator.
    random: u64,
    first_scale: u64,
    slices: u64,
    /// The instruction count at which the current task is preempted.
    slice_end: u64,
    /// The registers of each task that has run, and is not in the processor.
    parked: BTreeMap<TaskId, Registers>,
}

impl Scheduler {
    pub fn new(seed: u64) -> Self {
        let mut scheduler = Self {
            random: seed,
            first_scale: FIRST_SCALES.start,
            slices: 0,
            slice_end: u64::MAX,
            parked: BTreeMap::new(),
        };
        scheduler.first_scale += scheduler.below(FIRST_SCALES.end - FIRST_SCALES.start);
        scheduler
    }

    pub fn parked(&self, task: TaskId) -> Option<&Registers> {
        self.parked.get(&task)
    }

    pub fn parked_mut(&mut self, task: TaskId) -> Option<&mut Registers> {
        self.parked.get_mut(&task)
    }

    /// The instruction count at which [`Self::reschedule`] is next due.
    pub fn next_stop(&self, machine: &Machine, toolbox: &Toolbox) -> u64 {
        let (state, executed) = (&toolbox.state, machine.instructions());
        let timeout = state.kernel.next_deadline().map_or(u64::MAX, |deadline| {
            executed + deadline.saturating_sub(state.clock.cycles(executed))
        });
        self.slice_end.min(timeout)
    }

    /// Puts a task that can run in the processor, and starts its slice.
    pub fn reschedule(
        &mut self,
        machine: &mut Machine,
        toolbox: &mut Toolbox,
    ) -> Result<(), Deadlock> {
        let executed = machine.instructions();
        let (kernel, clock) = (&mut toolbox.state.kernel, &mut toolbox.state.clock);
        kernel.expire(clock.cycles(executed));
        while kernel.ready().is_empty() {
            let deadline = kernel.next_deadline().ok_or(Deadlock)?;
            clock.skip(deadline - clock.cycles(executed));
            kernel.expire(deadline);
        }
        clock.reach(kernel.time_reached());

        let must_leave = kernel.take_yield() || executed >= self.slice_end;
        let (current, ready) = (kernel.current(), kernel.ready());
        let next = loop {
            let choice = ready[self.below(ready.len() as u64) as usize];
            if choice != current || !must_leave || ready.len() == 1 {
                break choice;
            }
        };
        self.slice_end = match ready.len() {
            1 => u64::MAX,
            _ => executed + self.next_slice(),
        };

        if next != current {
            self.switch(next, machine, toolbox);
        }
        let task = toolbox.state.kernel.task_mut(next);
        if let Some(result) = task.and_then(|task| task.wait_result.take()) {
            machine.cpu_mut().set_gpr(3, result as u32);
        }
        Ok(())
    }

    fn switch(&mut self, next: TaskId, machine: &mut Machine, toolbox: &mut Toolbox) {
        let kernel = &mut toolbox.state.kernel;
        self.parked.insert(kernel.current(), machine.registers());
        if self.parked.len() > 2 * kernel.tasks().len() {
            self.parked.retain(|id, _| kernel.tasks().contains_key(id));
        }
        kernel.set_current(next);
        let task = kernel.task_mut(next).expect("a ready task exists");
        let is_new = task.start.is_some();
        let registers = match task.start.take() {
            Some((entry, parameter)) => entry_registers(
                entry,
                parameter,
                task.stack.end(),
                toolbox.task_return_address,
            ),
            None => self.parked.remove(&next).expect("it has run before"),
        };
        machine.set_registers(&registers);
        if is_new {
            toolbox.state.begin_task(machine.memory_mut());
        }
    }

    fn next_slice(&mut self) -> u64 {
        let scale = (self.first_scale + self.slices / SLICES_PER_SCALE).min(LAST_SCALE);
        self.slices += 1;
        let least = 1 << self.below(scale);
        least + self.below(least)
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.random;
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (bits ^ bits >> 31) % bound
    }
}
