//! One run of an application: its init routines, its main routine or the host's calls, and its end.

use swift9_desktop::run as desktop;
use swift9_formats::pef::{ExportValue, SymbolClass};
use swift9_machine::{Address, Stop};
use swift9_toolbox::{Halt, Streams, TransitionVector};

use super::Emulator;
use crate::cfm::{self, Loader, Routines};
use crate::diagnosis::Diagnoser;
use crate::dispatch::Dispatcher;
use crate::scheduler::{Deadlock, entry_registers};
use crate::timing::Timer;
use crate::values::{self, CallError, MAX_WORDS, Returned, Value};
use crate::{Ending, Report};

impl Emulator {
    /// Runs the program to its end. All of its output has been delivered on return.
    pub fn run(mut self, streams: &mut dyn Streams) -> Report {
        self.ended = self.launch(streams).err();
        self.finish(streams)
    }

    /// Ends the run without calling the main routine. Exit and term routines run now.
    pub fn finish(mut self, streams: &mut dyn Streams) -> Report {
        let mut ending = self.ended.take().unwrap_or(Ending::Exited(0));
        if let Ending::Exited(_) = ending {
            for observer in self.observers.each() {
                observer.borrow_mut().exiting(&mut self);
            }
        }
        while matches!(ending, Ending::Exited(_))
            && let Some(routine) = self.next_exit_routine()
        {
            self.toolbox.state.kernel.end_other_tasks();
            if let Err(later) = self.enter(routine, &[], streams) {
                ending = later;
            }
        }
        if let Ending::Exited(_) = ending
            && let Err(cause) = self.toolbox.state.close_files(self.machine.memory())
        {
            ending = Ending::Failed(cause.into());
        }
        // A crash matters more than the loss of the output before it.
        if let (Err(halt), Ending::Exited(_)) = (self.toolbox.state.console.flush(streams), &ending)
        {
            ending = self.diagnose().halt(halt);
        }
        if let (Err(cause), Ending::Exited(_)) = (
            desktop::finish(&mut self.toolbox.state, self.machine.memory()),
            &ending,
        ) {
            ending = Ending::Failed(cause.into());
        }
        for observer in self.observers.each() {
            observer.borrow_mut().ended(&ending, &mut self, streams);
        }
        Report {
            ending,
            instructions: self.machine.instructions(),
            peak_heap_bytes: self.toolbox.state.heap.peak_bytes(),
            timed: self
                .machine
                .meter()
                .map(|it: &Timer| it.timed(self.symbols()).into()),
            arc: self.tally.map(|tally| tally.take()),
        }
    }

    /// Calls an exported function, after the init routines if it is the first call.
    pub fn call<R: Returned>(
        &mut self,
        name: &str,
        arguments: &[Value],
        streams: &mut dyn Streams,
    ) -> Result<R, CallError> {
        let function = self
            .exported_function(name)
            .ok_or_else(|| CallError::NotExported(name.into()))?;
        if arguments.iter().flat_map(|each| each.words()).count() > MAX_WORDS {
            return Err(CallError::TooManyArguments);
        }
        let called = self
            .make_ready(streams)
            .and_then(|()| self.enter(function, arguments, streams));
        let flushed = self.toolbox.state.console.flush(streams);
        match called.and_then(|_| flushed.map_err(|halt| self.diagnose().halt(halt))) {
            Ok(()) => Ok(R::read(self.machine.cpu())),
            Err(ending) => Err(CallError::Ended(self.ended.insert(ending).clone())),
        }
    }

    fn exported_function(&self, name: &str) -> Option<Address> {
        let fragment = &self.fragments.all[0];
        let export = fragment.program.container.exports.find(name)?;
        match export.value {
            ExportValue::Section(vector) if export.class == SymbolClass::TransitionVector => {
                Some(fragment.address(vector))
            }
            _ => None,
        }
    }

    fn diagnose(&mut self) -> Diagnoser<'_> {
        Diagnoser(self.scene())
    }

    fn next_exit_routine(&mut self) -> Option<Address> {
        let state = &mut self.toolbox.state;
        (state.exit_routines.pop())
            .or_else(|| state.loader.term_routines.pop())
            .or_else(|| self.term_routines.pop())
    }

    fn launch(&mut self, streams: &mut dyn Streams) -> Result<(), Ending> {
        self.make_ready(streams)?;
        match &self.fragments.all[0] {
            fragment if fragment.program.container.main.is_none() => Err(Ending::Failed(
                fragment.program.error(cfm::NO_MAIN).to_string().into(),
            )),
            fragment => self.enter(fragment.routines.main, &[], streams).map(drop),
        }
    }

    /// Runs the init routines, once. It is an error if the run has ended.
    fn make_ready(&mut self, streams: &mut dyn Streams) -> Result<(), Ending> {
        if std::mem::replace(&mut self.initialized, true) {
            return self.ended.clone().map_or(Ok(()), Err);
        }
        for index in self.fragments.init_order.clone() {
            let fragment = &self.fragments.all[index];
            let (name, Routines { init, term, .. }) =
                (fragment.program.name.clone(), fragment.routines);
            if let Some((init, block)) = init {
                let error = self.enter(init, &[block.into()], streams)? as i16;
                if error != 0 {
                    let cause = format!("{name}: its init routine failed with error {error}");
                    return Err(Ending::Failed(cause.into()));
                }
            }
            self.term_routines.extend(term);
        }
        Ok(())
    }

    /// Calls a guest function in the current task, and gives its result.
    fn enter(
        &mut self,
        function: Address,
        arguments: &[Value],
        streams: &mut dyn Streams,
    ) -> Result<u32, Ending> {
        let function = TransitionVector::read(self.machine.memory(), function);
        let function = function.map_err(|access| {
            Ending::Crashed(format!("bad pointer to an entry or exit routine: {access}").into())
        })?;
        let sp = self.machine.cpu().sp();
        let mut registers =
            entry_registers(function, Address::NULL, sp, self.toolbox.return_address);
        values::pass(arguments, &mut registers);
        self.machine.set_registers(&registers);
        self.observers.routine_begins(self.machine.instructions());
        self.run_until_return(streams)?;
        let cpu = self.machine.cpu_mut();
        cpu.set_gpr(1, sp.0);
        Ok(cpu.gpr(3))
    }

    /// Brings a display up to date, and gives the instruction count at which it next needs that.
    fn show_screen(&mut self) -> u64 {
        const FRAME: u64 = 5_000_000;
        if !desktop::has_display(&self.toolbox.state) {
            return u64::MAX;
        }
        let (machine, state) = (&self.machine, &mut self.toolbox.state);
        let now = state.clock.microseconds(machine.instructions());
        desktop::present(state, machine.memory(), now, || machine.is_interrupted());
        machine.instructions() + FRAME
    }

    fn run_until_return(&mut self, streams: &mut dyn Streams) -> Result<(), Ending> {
        let mut next_stop = self.scheduler.next_stop(&self.machine, &self.toolbox);
        loop {
            if let Some(Timer(model)) = self.machine.meter_mut() {
                model.set_task(self.toolbox.state.kernel.current().0);
            }
            let next_frame = self.show_screen();
            let mut dispatcher = Dispatcher {
                toolbox: &mut self.toolbox,
                fragments: &self.fragments,
                streams,
                observers: &mut self.observers,
                trace: self.trace_toolbox,
                halt: None,
            };
            let limit = next_stop.min(self.max_instructions);
            match (
                self.machine.run(limit.min(next_frame), &mut dispatcher),
                dispatcher.halt,
            ) {
                (Stop::Fault(fault), _) => return Err(self.diagnose().fault(fault)),
                (_, Some(Halt::Returned)) => return Ok(()),
                (_, Some(Halt::Reschedule)) => self.machine.leave_gate(),
                (_, Some(Halt::Ask(question))) => {
                    let loader = Loader {
                        fragments: &mut self.fragments,
                        machine: &mut self.machine,
                        toolbox: &mut self.toolbox,
                    };
                    loader.answer(*question);
                    continue;
                }
                (_, Some(halt)) => return Err(self.diagnose().halt(halt)),
                (_, None) if self.machine.is_interrupted() => return Err(self.diagnose().limit()),
                // The scheduler must not notice that an observer or a display stopped the machine.
                (_, None) if self.machine.instructions() < limit => {
                    if self.observers.take_request()? {
                        for observer in self.observers.each() {
                            observer.borrow_mut().paused(self, streams)?;
                        }
                    }
                    continue;
                }
                // Getting back to the host is not an instruction.
                (_, None) if self.machine.cpu().pc() == self.toolbox.return_address => {
                    return Ok(());
                }
                (_, None) if limit == self.max_instructions => return Err(self.diagnose().limit()),
                (_, None) => {}
            }
            let scheduled = self
                .scheduler
                .reschedule(&mut self.machine, &mut self.toolbox);
            scheduled.map_err(|Deadlock| self.diagnose().deadlock())?;
            next_stop = self.scheduler.next_stop(&self.machine, &self.toolbox);
        }
    }
}
