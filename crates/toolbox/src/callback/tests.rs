use std::ops::ControlFlow;

use swift9_machine::{Gate, Host, Machine, Memory, Registers};

use super::*;
use crate::library::{Export, functions};
use crate::rules::Rule;
use crate::{Config, Streams, Toolbox};

struct Server(Toolbox);
struct Silence;

impl Streams for Silence {
    fn read_input(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
        Ok(0)
    }
    fn write_output(&mut self, _: &[u8]) -> std::io::Result<()> {
        Ok(())
    }
    fn write_error(&mut self, _: &[u8]) -> std::io::Result<()> {
        Ok(())
    }
}

impl Host for Server {
    fn call(
        &mut self,
        gate: Gate,
        cpu: &mut Cpu,
        memory: &mut Memory,
        instructions: u64,
    ) -> ControlFlow<()> {
        let Toolbox { state, calls, .. } = &mut self.0;
        let mut env = Env {
            cpu,
            memory,
            state,
            streams: &mut Silence,
            instructions,
            trace: None,
        };
        match calls.serve(gate, &mut env) {
            Ok(()) => ControlFlow::Continue(()),
            Err(Halt::Returned) => ControlFlow::Break(()),
            Err(other) => panic!("{other:?}"),
        }
    }
}

/// Ten words, of which the last two are on the stack.
async fn twice(guest: Reentry, function: Address) -> Result<f64, Halt> {
    let mut sum = 0.0;
    for x in [0.5, 0.25] {
        sum += guest
            .call::<f64>(function, (-1i16, x, 1u64 << 40, (8.0, true), 100u32, 20u8))
            .await?;
    }
    Ok(sum)
}

#[expect(clippy::too_many_arguments, reason = "that is what is tested")]
fn add(_: &mut Env, a: i16, x: f64, b: u64, y: f64, c: bool, d: u32, e: u8) -> f64 {
    assert_eq!((a, b, y, c, d, e), (-1, 1 << 40, 8.0, true, 100, 20));
    x
}

#[test]
fn a_callback_gets_arguments_of_every_kind_in_registers_and_on_the_stack() {
    const EXPORTS: [&[Export]; 2] = [functions![async: twice], functions![add]];
    let mut machine = Machine::new().unwrap();
    let config = Config {
        heap_size: 4096,
        stack_size: 4096,
        seed: 0,
        arguments: &[],
        line_buffered: false,
        mac_text: false,
        folder: None,
        resources: Default::default(),
        darwin: false,
    };
    let mut toolbox = Toolbox::new(&mut machine, &config).unwrap();
    let [twice, add] = EXPORTS.map(|it| {
        toolbox
            .calls
            .add_function(&mut machine, Rule::Anywhere, &it[0])
            .unwrap()
    });
    let mut registers = Registers {
        pc: TransitionVector::read(machine.memory(), twice)
            .unwrap()
            .code,
        lr: toolbox.return_address,
        ..Registers::default()
    };
    let sp = toolbox.state.kernel.current_stack().end() - FRAME;
    (registers.gpr[1], registers.gpr[3]) = (sp.0, add.0);
    machine.set_registers(&registers);
    machine.run(1000, &mut Server(toolbox));
    assert_eq!((machine.cpu().fpr(1), machine.cpu().sp()), (0.75, sp));
}
