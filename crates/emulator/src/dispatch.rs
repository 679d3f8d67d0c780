//! Hands the guest's calls to the Toolbox, and traces them.

use std::io::ErrorKind;
use std::ops::ControlFlow;

use swift9_machine::{Cpu, Gate, Host, Memory, Region};
use swift9_toolbox::{Env, Halt, Streams, TaskId, Toolbox};

use crate::backtrace::Symbols;
use crate::cfm::Fragments;
use crate::observe::Observers;

pub struct Dispatcher<'a> {
    pub toolbox: &'a mut Toolbox,
    pub fragments: &'a Fragments,
    pub streams: &'a mut dyn Streams,
    pub observers: &'a mut Observers,
    pub trace: bool,
    /// Why the machine was stopped.
    pub halt: Option<Halt>,
}

impl Host for Dispatcher<'_> {
    fn before_block(&mut self, block: Region, cpu: &Cpu, memory: &Memory, now: u64) -> Option<u32> {
        self.show_block(block, cpu, memory, now)
    }

    fn time_base(&self, cycles: u64) -> u64 {
        self.toolbox.state.clock.time_base(cycles)
    }

    fn call(
        &mut self,
        gate: Gate,
        cpu: &mut Cpu,
        memory: &mut Memory,
        instructions: u64,
    ) -> ControlFlow<()> {
        let mut env = Env {
            cpu,
            memory,
            state: &mut self.toolbox.state,
            streams: self.streams,
            instructions,
            trace: None,
        };
        let calls = &self.toolbox.calls;
        let result = if self.trace && gate.address() != self.toolbox.return_address {
            let fragments = self.fragments;
            serve_traced(gate, env, Symbols { fragments, calls })
        } else {
            calls.serve(gate, &mut env)
        };
        match result {
            Ok(()) => ControlFlow::Continue(()),
            Err(halt) => {
                self.halt = Some(halt);
                ControlFlow::Break(())
            }
        }
    }
}

#[cold]
fn serve_traced(gate: Gate, env: Env, symbols: Symbols) -> Result<(), Halt> {
    let mut line = symbols.calls.name(gate).unwrap_or_default().to_owned();
    let caller = symbols.caller(env.cpu.lr());
    let task = env.state.kernel.current();
    let mut traced = Env {
        trace: Some(&mut line),
        streams: &mut *env.streams,
        state: &mut *env.state,
        ..env
    };
    let result = symbols.calls.serve(gate, &mut traced);
    if matches!(result, Err(Halt::Ask(_))) {
        // The call will run again.
        return result;
    }
    let Env { state, streams, .. } = env;
    if state.kernel.describe_wait(task).is_some() {
        // The result is not known until the task is woken.
        line.truncate(line.rfind(" = ").unwrap_or(line.len()));
        line += " waits";
    }
    let mut line = format!("toolbox: {line}, from {caller}");
    if task != TaskId::MAIN {
        line += &format!(" in task {task}");
    }
    line.push('\n');
    state.console.flush(streams)?;
    match streams.write_error(line.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Err(Halt::Output(error)),
        // No other failure of a trace is a reason to stop the program.
        _ => result,
    }
}
