//! Small machines for the tests.

use std::ops::ControlFlow;

use swift9_machine::*;

/// Doubles r3, and stops the machine if it was 0.
#[derive(Default)]
pub struct Doubler {
    pub called_after: Vec<u64>,
}

impl Host for Doubler {
    fn call(&mut self, _: Gate, cpu: &mut Cpu, _: &mut Memory, count: u64) -> ControlFlow<()> {
        self.called_after.push(count);
        match cpu.gpr(3) {
            0 => return ControlFlow::Break(()),
            value => cpu.set_gpr(3, 2 * value),
        }
        ControlFlow::Continue(())
    }
}

/// A machine about to run `code`, with a page of data at r10, a gate in CTR and the code at r11.
pub fn machine(code: &[u32]) -> (Machine, Address, Address) {
    let mut machine = Machine::new().unwrap();
    let gate = machine.add_gate().unwrap();
    let memory = machine.memory_mut();
    let pc = memory.map(4096, Protection::Code).unwrap().start;
    let data = memory.map(4096, Protection::Data).unwrap().start;
    memory.place_code(pc, code);
    let mut registers = Registers {
        pc,
        ctr: gate.address().0,
        ..Registers::default()
    };
    (registers.gpr[10], registers.gpr[11]) = (data.0, pc.0);
    machine.set_registers(&registers);
    (machine, pc, data)
}

pub fn run(machine: &mut Machine, limit: u64) -> Stop {
    machine.run(limit, &mut Doubler::default())
}

pub fn bad(access: Access, address: Address) -> Fault {
    Fault::BadAccess(BadAccess { access, address })
}

/// Often enough for the accelerator to translate what runs.
pub const HOT: u32 = 50;

/// The same machine on Unicorn and, if the host can have one, on the accelerator.
pub fn on_each_engine(code: &[u32]) -> [(Machine, Address, Address); 2] {
    [Engine::Unicorn, Engine::Auto].map(|engine| {
        let (mut machine, pc, data) = machine(code);
        machine.set_engine(engine);
        machine.accelerate();
        (machine, pc, data)
    })
}

/// Runs from `pc`, with the other registers as they are.
pub fn run_from(machine: &mut Machine, pc: Address) -> Stop {
    let registers = Registers {
        pc,
        ..machine.registers()
    };
    machine.set_registers(&registers);
    run(machine, machine.instructions() + 100_000)
}
