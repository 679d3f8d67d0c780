//! One run of an application: its init routines, its main routine and its end.

use std::cell::RefCell;
use std::num::NonZeroU8;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;

use swift9_desktop::{Aftermath, Session, run as desktop};
use swift9_machine::{Address, Engine, Machine, Stop};
use swift9_toolbox::{Clock, Config, Halt, Library, Streams, TaskId, Toolbox, TransitionVector};

use crate::cfm::{self, Fragments, Routines};
use crate::dispatch::Dispatcher;
use crate::embed::{self, Value};
use crate::observe::{ArcTally, Observers};
use crate::scheduler::{Deadlock, Scheduler, entry_registers};
use crate::timing::Timer;
use crate::{Ending, LoadError, Options, Program, Report};

/// A machine with a program loaded in it.
pub struct Emulator {
    pub(crate) machine: Machine,
    pub(crate) toolbox: Toolbox,
    pub(crate) fragments: Fragments,
    pub(crate) scheduler: Scheduler,
    pub(crate) observers: Observers,
    /// The term routines of the fragments that have been initialised.
    term_routines: Vec<Address>,
    initialized: bool,
    /// Set once a call from the host has ended the run.
    pub(crate) ended: Option<Ending>,
    tally: Option<Rc<RefCell<ArcTally>>>,
    max_instructions: u64,
    trace_toolbox: bool,
    /// Whether a person is watching the screen.
    is_displayed: bool,
}

impl Emulator {
    /// Loads `program` and its libraries. No guest code runs yet.
    pub fn new(program: &Program, options: &Options) -> Result<Self, LoadError> {
        if program.container.main.is_none() {
            return Err(program.error(cfm::NO_MAIN));
        }
        Self::load(program, options)
    }

    /// The same for a program that may be a library, whose exports are to be [called](Self::call).
    pub fn load(program: &Program, options: &Options) -> Result<Self, LoadError> {
        let mut arguments = vec![program.name.clone().into_bytes()];
        arguments.extend_from_slice(&options.arguments);
        let runtime = program.runtime(options);
        if options.count_arc {
            runtime.design_for("counting allocations")?;
        }
        let design = runtime.design();
        let config = Config {
            heap_size: options
                .memory
                .map_or_else(|| program.default_memory(), Ok)?,
            stack_size: options.stack,
            seed: options.seed,
            arguments: &arguments,
            line_buffered: options.line_buffered,
            mac_text: options.mac_text,
            folder: options.folder.clone(),
            resources: program.binary.resources.clone(),
            darwin: program.darwin.is_some(),
        };
        let mut machine =
            Machine::with_meter(Timer::for_run(options)).map_err(|error| program.error(error))?;
        cfm::map_segments(program, machine.memory_mut());
        let mut toolbox = Toolbox::new(&mut machine, &config).map_err(|e| program.error(e))?;
        toolbox.state.extend(&swift9_desktop::EXTENSION);
        toolbox.state.clock = Clock::new(options.mac.cpu_khz(), options.mac.time_base_khz());
        if program.darwin.is_none() && !program.container.is_from_swift9() {
            (toolbox.follow_apples_conventions(&mut machine, &program.name))
                .map_err(|error| program.error(error))?;
        }
        if program.may_read_low_memory() {
            toolbox.reveal_low_memory(&mut machine);
        }
        let absent = options.without_libraries.iter();
        absent
            .filter_map(|name| Library::named(name))
            .for_each(|it| toolbox.state.withhold(it));
        let stack = toolbox.state.kernel.tasks()[&TaskId::MAIN].stack;
        machine.cpu_mut().set_gpr(1, stack.end().0);
        let fragments = Fragments::load(program, &arguments, options, &mut machine, &mut toolbox)?;
        let mut emulator = Self {
            machine,
            toolbox,
            fragments,
            scheduler: Scheduler::new(options.seed),
            observers: Observers::new(design),
            term_routines: Vec::new(),
            initialized: false,
            ended: None,
            tally: None,
            max_instructions: options.max_instructions.unwrap_or(u64::MAX),
            trace_toolbox: options.trace_toolbox,
            is_displayed: false,
        };
        if let Some(call) = options
            .timing
            .as_ref()
            .and_then(|timing| timing.pipeline.as_ref())
        {
            emulator
                .watch_call(call)
                .map_err(|cause| program.error(cause))?;
        }
        emulator.tally = options
            .count_arc
            .then(|| emulator.observe(ArcTally::default()));
        Ok(emulator)
    }

    /// Runs the pool of Swift's tasks on this many MP tasks, by having `MPProcessors` give that
    /// number. It must be set before the program runs.
    pub fn set_pool(&mut self, size: NonZeroU8) {
        self.toolbox.state.kernel.set_processors(size);
    }

    /// Chooses what executes guest code. It must be set before the program runs.
    pub fn set_engine(&mut self, engine: Engine) {
        self.machine.set_engine(engine);
    }

    /// Makes a breach of Mac OS 9's rules a crash. It must be set before the program runs. For the
    /// rule on the stack, give [`Options::stack`] the size from [`Program::stack_size`].
    pub fn set_strict(&mut self) {
        self.toolbox.state.enforce_rules();
        self.machine.memory_mut().require_flushes();
        for fragment in &self.fragments.all {
            fragment.flush_code(self.machine.memory_mut());
        }
    }

    /// Adds names and values to what `getenv` finds. It must be done before the program runs.
    pub fn set_variables(
        &mut self,
        variables: impl IntoIterator<Item = (Vec<u8>, Vec<u8>)>,
    ) -> Result<(), LoadError> {
        let set = self.toolbox.set_variables(&mut self.machine, variables);
        set.map_err(|error| self.fragments.all[0].program.error(error))
    }

    /// Has the dates of files follow from the run, and not from the host.
    pub fn fix_file_dates(&mut self) {
        self.toolbox.state.fix_file_dates();
    }

    /// Gives the program a screen and input for it. It must be done before the program runs.
    /// Without this it has a screen of the usual size, and no input.
    pub fn attach(&mut self, session: Session) -> Aftermath {
        let aftermath = desktop::attach(&mut self.toolbox.state, session);
        self.is_displayed = desktop::has_display(&self.toolbox.state);
        aftermath
    }

    /// Has the run end as at a limit, with each task's backtrace, soon after `flag` is set.
    pub fn stop_when(&mut self, flag: &'static AtomicBool) {
        self.machine.stop_when(flag);
    }

    /// Runs the program to its end. All of its output has been delivered on return.
    pub fn run(mut self, streams: &mut dyn Streams) -> Report {
        self.ended = self.launch(streams).err();
        self.finish(streams)
    }

    /// Ends the run without calling the main routine. Exit and term routines run now.
    pub fn finish(mut self, streams: &mut dyn Streams) -> Report {
        let mut ending = self.ended.take().unwrap_or(Ending::Exited(0));
        if let Ending::Exited(_) = ending {
            self.tell_exiting();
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
            ending = self.explain_halt(halt);
        }
        if let (Err(cause), Ending::Exited(_)) = (
            desktop::finish(&mut self.toolbox.state, self.machine.memory()),
            &ending,
        ) {
            ending = Ending::Failed(cause.into());
        }
        self.tell_ending(&ending, streams);
        Report {
            ending,
            instructions: self.machine.instructions(),
            peak_heap_bytes: self.toolbox.state.heap.peak_bytes(),
            timed: self.timed(),
            arc: self.tally.map(|tally| tally.take()),
        }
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
    pub(crate) fn make_ready(&mut self, streams: &mut dyn Streams) -> Result<(), Ending> {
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
    pub(crate) fn enter(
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
        embed::pass(arguments, &mut registers);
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
        if !self.is_displayed {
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
            self.time_current_task();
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
                (Stop::Fault(fault), _) => return Err(self.explain_fault(fault)),
                (_, Some(Halt::Returned)) => return Ok(()),
                (_, Some(Halt::Reschedule)) => self.machine.leave_gate(),
                (_, Some(Halt::Ask(question))) => {
                    self.answer(*question);
                    continue;
                }
                (_, Some(halt)) => return Err(self.explain_halt(halt)),
                (_, None) if self.machine.is_interrupted() => return Err(self.explain_limit()),
                // The scheduler must not notice that an observer or a display stopped the machine.
                (_, None) if self.machine.instructions() < limit => {
                    self.attend_observers(streams)?;
                    continue;
                }
                // Getting back to the host is not an instruction.
                (_, None) if self.machine.cpu().pc() == self.toolbox.return_address => {
                    return Ok(());
                }
                (_, None) if limit == self.max_instructions => return Err(self.explain_limit()),
                (_, None) => {}
            }
            let scheduled = self
                .scheduler
                .reschedule(&mut self.machine, &mut self.toolbox);
            scheduled.map_err(|Deadlock| self.explain_deadlock())?;
            next_stop = self.scheduler.next_stop(&self.machine, &self.toolbox);
        }
    }
}
