//! The library's front: a machine with a program in it.
//!
//! This file loads one and sets it up, `run` runs it, and `access` is for a debugger. The work itself
//! is done by the types of its fields.

mod access;
mod run;

use std::cell::RefCell;
use std::num::NonZeroU8;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;

use swift9_desktop::{Aftermath, Session, run as desktop};
use swift9_machine::{Address, Engine, Machine, Protection};
use swift9_toolbox::{Clock, Config, HostFunction, Library, TaskId, Toolbox};

use crate::backtrace::Symbols;
use crate::cfm::{self, Fragments};
use crate::observe::{ArcTally, Observer, Observers};
use crate::scene::Scene;
use crate::scheduler::Scheduler;
use crate::timing::Timer;
use crate::{Ending, LoadError, Options, Program};
pub use access::LoadedFragment;

/// A machine with a program loaded in it.
pub struct Emulator {
    machine: Machine,
    toolbox: Toolbox,
    fragments: Fragments,
    scheduler: Scheduler,
    observers: Observers,
    /// The term routines of the fragments that have been initialised.
    term_routines: Vec<Address>,
    initialized: bool,
    /// Set once a call from the host has ended the run.
    ended: Option<Ending>,
    tally: Option<Rc<RefCell<ArcTally>>>,
    max_instructions: u64,
    trace_toolbox: bool,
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
        if let Some(call) = options.timing.as_ref().and_then(|it| it.pipeline.as_ref())
            && let Some(timer) = machine.meter_mut::<Timer>()
        {
            let symbols = Symbols::new(&fragments, &toolbox);
            (timer.watch(call, symbols)).map_err(|cause| program.error(cause))?;
        }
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
        };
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
        desktop::attach(&mut self.toolbox.state, session)
    }

    /// Has the run end as at a limit, with each task's backtrace, soon after `flag` is set.
    pub fn stop_when(&mut self, flag: &'static AtomicBool) {
        self.machine.stop_when(flag);
    }

    /// Has `observer` told of the run, and gives it back to be read afterwards. It hears of no
    /// [event](crate::ArcEvent) unless the runtime has a [design](crate::Runtime::design).
    pub fn observe<O: Observer + 'static>(&mut self, observer: O) -> Rc<RefCell<O>> {
        (self.observers).add(observer, &mut self.machine, &self.fragments)
    }

    /// Has `function` serve the system call `name`, whether or not swift9 implements it.
    ///
    /// Its first parameter is the [`Env`](crate::Env), and the others are the C parameters.
    /// It is an error if nothing that is loaded imports a call that the host can serve by that name.
    pub fn define<P>(
        &mut self,
        name: &str,
        function: impl HostFunction<P> + 'static,
    ) -> Result<(), LoadError> {
        if self.toolbox.calls.replace(name, function) {
            return Ok(());
        }
        let cause = format!("imports no system call named `{name}` that the host serves");
        Err(self.fragments.all[0].program.error(cause))
    }

    /// Copies `bytes` to new memory, outside the heap, that the guest can read and write.
    pub fn place(&mut self, bytes: &[u8]) -> Result<Address, LoadError> {
        let memory = self.machine.memory_mut();
        let region = memory.map(
            bytes.len().max(1).try_into().unwrap_or(u32::MAX),
            Protection::Data,
        );
        let region = region.map_err(|error| self.fragments.all[0].program.error(error))?;
        memory.contents_mut(region)[..bytes.len()].copy_from_slice(bytes);
        Ok(region.start)
    }

    fn symbols(&self) -> Symbols<'_> {
        Symbols::new(&self.fragments, &self.toolbox)
    }

    fn scene(&mut self) -> Scene<'_> {
        Scene {
            running: self.machine.registers(),
            machine: &self.machine,
            toolbox: &self.toolbox,
            fragments: &self.fragments,
            scheduler: &self.scheduler,
        }
    }
}
