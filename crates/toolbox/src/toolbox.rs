//! Installs the system libraries in a machine, and routes calls to them.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use swift9_formats::resource::ResourceFork;
use swift9_machine::{
    Access, Address, AddressSpaceFull, BadAccess, Gate, Machine, Memory, PAGE_SIZE, Protection,
    Region,
};

use crate::callback::{self, Running, Start};
use crate::extension::Extension;
use crate::files::Files;
use crate::globals::Global;
use crate::library::{Body, Export, RawCall, functions};
use crate::rules::Rule;
use crate::std_c_lib::{CState, Flavor, environment};
use crate::{
    Clock, Console, Env, Halt, Heap, HostFunction, Kernel, Library, SharedFolder, State,
    carbon_lib, interface_lib, lib_system, math_lib, mp_library, std_c_lib,
};

/// The room for guest routines that is mapped at a time.
const ROUTINES_SIZE: u32 = 4 * PAGE_SIZE;

/// What a function pointer points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TransitionVector {
    /// The first instruction.
    pub code: Address,
    /// What the function expects in r2.
    pub toc: Address,
}

impl TransitionVector {
    const SIZE: u32 = 8;

    /// The one that `function` points to. A pointer into read-only code, where
    /// no transition vector can be, is Darwin's kind: the code's own address.
    pub fn read(memory: &Memory, function: Address) -> Result<Self, BadAccess> {
        if memory.allows(function, Access::Execute) && !memory.allows(function, Access::Write) {
            return Ok(Self {
                code: function,
                toc: Address::NULL,
            });
        }
        Ok(Self {
            code: memory.read(function.cast())?,
            toc: memory.read((function + 4).cast())?,
        })
    }
}

/// How to set up the system.
pub struct Config<'a> {
    /// The size of the application heap.
    pub heap_size: u32,
    /// The size of the main task's stack.
    pub stack_size: u32,
    /// Where `Random` starts.
    pub seed: u64,
    /// The program's `argv`.
    pub arguments: &'a [Vec<u8>],
    /// Whether standard output is delivered at each line's end.
    pub line_buffered: bool,
    /// Whether output is turned from Mac Roman and CR into UTF-8 and LF.
    pub mac_text: bool,
    /// Where the guest's files are, if it has any.
    pub folder: Option<SharedFolder>,
    /// The application's resources.
    pub resources: Arc<ResourceFork>,
    /// Whether the application is Mach-O.
    pub darwin: bool,
}

/// The system could not be set up.
#[derive(Debug, thiserror::Error)]
pub enum ToolboxError {
    /// The heap, stack or arguments are too large.
    #[error(transparent)]
    Memory(#[from] AddressSpaceFull),
    /// Every gate is taken.
    #[error("more than {} system calls are imported", Gate::LIMIT)]
    TooManyImports,
}

/// What a gate leads to.
struct Call {
    name: String,
    rule: Rule,
    server: Server,
}

enum Server {
    Plain(RawCall),
    CallingBack(Start),
    /// An embedder's function.
    Replacement(Replacement),
    /// Nothing does; this is the library's name.
    Missing(&'static str),
}

type Replacement = Rc<dyn Fn(&mut Env) -> Result<(), Halt>>;

/// The gates and guest routines that have been installed.
pub struct Calls {
    gates: Vec<Call>,
    routines: Vec<(Region, &'static str)>,
    /// The unused parts of the pages for guest routines and transition vectors.
    routine_room: Region,
    next_vector: Address,
    running: Running,
}

impl Calls {
    /// The name of the call behind `gate`.
    pub fn name(&self, gate: Gate) -> Option<&str> {
        Some(&self.gates.get(gate.index())?.name)
    }

    /// The system routine that holds `address`, with its name.
    pub fn routine_at(&self, address: Address) -> Option<(Region, &str)> {
        if let Some(gate) = Gate::at(address) {
            let start = gate.address();
            return Some((Region { start, len: 4 }, self.name(gate)?));
        }
        let mut routines = self.routines.iter().copied();
        routines.find(|(code, _)| code.contains(address))
    }

    /// The system routines that are guest code, with their names.
    pub fn guest_routines(&self) -> impl Iterator<Item = (Region, &str)> {
        self.routines.iter().copied()
    }

    /// Serves a call of `gate`.
    #[inline]
    pub fn serve(&self, gate: Gate, env: &mut Env) -> Result<(), Halt> {
        let call = &self.gates[gate.index()];
        match call.server {
            Server::Plain(body) if !env.state.strict => body(env)?,
            _ => self.serve_rare(call, env)?,
        }
        if env.state.kernel.take_change() {
            return Err(Halt::Reschedule);
        }
        Ok(())
    }

    #[inline(never)]
    fn serve_rare(&self, call: &Call, env: &mut Env) -> Result<(), Halt> {
        let rule = if env.state.strict {
            call.rule
        } else {
            Rule::Anywhere
        };
        rule.check(env)?;
        match &call.server {
            Server::Plain(body) => body(env)?,
            Server::CallingBack(start) => self.running.step(env, *start)?,
            Server::Replacement(replacement) => replacement(env)?,
            Server::Missing(library) => {
                return Err(Halt::Unimplemented(format!("{library}'s {}", call.name)));
            }
        }
        rule.exercise(env)
    }

    /// Has `function` serve each imported call named `name`, and tells whether there is one.
    pub fn replace<P>(&mut self, name: &str, function: impl HostFunction<P> + 'static) -> bool {
        // Behind a routine's gate is only one step of it.
        if self.routines.iter().any(|(_, routine)| *routine == name) {
            return false;
        }
        let replacement: Replacement = Rc::new(move |env| function.call_from_guest(env));
        for call in self.gates.iter_mut().filter(|call| call.name == name) {
            call.server = Server::Replacement(replacement.clone());
        }
        Rc::strong_count(&replacement) > 1
    }

    fn add_gate(
        &mut self,
        machine: &mut Machine,
        name: &str,
        rule: Rule,
        server: Server,
    ) -> Result<Address, ToolboxError> {
        let gate = machine.add_gate().ok_or(ToolboxError::TooManyImports)?;
        let name = name.to_owned();
        self.gates.push(Call { name, rule, server });
        Ok(gate.address())
    }

    fn add_routine(
        &mut self,
        machine: &mut Machine,
        name: &'static str,
        code: &[u32],
    ) -> Result<Address, ToolboxError> {
        let len = size_of_val(code) as u32;
        if self.routine_room.len < len {
            self.routine_room = machine.memory_mut().map(ROUTINES_SIZE, Protection::Code)?;
        }
        let start = self.routine_room.start;
        machine.memory_mut().place_code(start, code);
        self.routine_room = Region {
            start: start + len,
            len: self.routine_room.len - len,
        };
        self.routines.push((Region { start, len }, name));
        Ok(start)
    }

    fn add_code(
        &mut self,
        machine: &mut Machine,
        rule: Rule,
        &Export { name, body }: &Export,
    ) -> Result<TransitionVector, ToolboxError> {
        let code = match body {
            Body::Host(call) => self.add_gate(machine, name, rule, Server::Plain(call))?,
            Body::Reentry(code) => self.add_routine(machine, name, code)?,
            Body::CallingBack(start) => {
                let gate = self.add_gate(machine, name, rule, Server::CallingBack(start))?;
                self.add_routine(machine, name, &callback::driver(gate))?
            }
            Body::SettingStatus(call) => {
                let gate = self.add_gate(machine, name, rule, Server::Plain(call))?;
                self.add_routine(machine, name, &math_lib::status_setter(gate))?
            }
            Body::Data(_) => unreachable!("{name} is a variable"),
        };
        // None needs a TOC, so a Mach-O program can call the code directly.
        Ok(TransitionVector {
            code,
            toc: Address::NULL,
        })
    }

    fn add_vector(&mut self, machine: &mut Machine, function: TransitionVector) -> Address {
        let vector = self.next_vector;
        self.next_vector = vector + TransitionVector::SIZE;
        (machine.memory_mut()).place_code(vector, &[function.code.0, function.toc.0]);
        vector
    }

    /// Installs a function, and gives the pointer to it.
    pub(crate) fn add_function(
        &mut self,
        machine: &mut Machine,
        rule: Rule,
        export: &Export,
    ) -> Result<Address, ToolboxError> {
        let function = self.add_code(machine, rule, export)?;
        Ok(self.add_vector(machine, function))
    }
}

const RETURN_TO_HOST: &[Export] = functions![system = |_: &mut Env| Err::<(), _>(Halt::Returned)];

/// The system libraries of one machine.
pub struct Toolbox {
    /// The Managers' state.
    pub state: State,
    /// The functions that have been imported.
    pub calls: Calls,
    /// A routine that returns here halts with [`Halt::Returned`].
    pub return_address: Address,
    /// A task whose entry routine returns here ends.
    pub task_return_address: Address,
    /// So that a function has one address, whoever imports it.
    installed: HashMap<(Library, String), Address>,
    variables: BTreeMap<Vec<u8>, Vec<u8>>,
}

impl Toolbox {
    /// Maps the stack, the heap and the system's own data into a new machine.
    pub fn new(machine: &mut Machine, config: &Config) -> Result<Self, ToolboxError> {
        let memory = machine.memory_mut();
        // Lowest of all that is writable, so that a frame of any size that overflows it faults.
        let stack = memory.map(config.stack_size, Protection::Data)?;
        // Room for a vector for each gate, and for each routine that has none.
        let vectors = (Gate::LIMIT + ROUTINES_SIZE / 4) * TransitionVector::SIZE;
        let mut calls = Calls {
            gates: Vec::new(),
            routines: Vec::new(),
            routine_room: memory.map(ROUTINES_SIZE, Protection::Code)?,
            next_vector: memory.map(vectors, Protection::Constant)?.start,
            running: Running::default(),
        };
        let mut state = State {
            globals: memory.map(Global::SIZE, Protection::Data)?.start,
            heap: Heap::new(memory.map(config.heap_size, Protection::ExecutableData)?),
            console: Console::new(config.line_buffered, config.mac_text),
            clock: Clock::default(),
            kernel: Kernel::new(stack),
            exit_routines: Vec::new(),
            loader: Default::default(),
            files: Files::new(config.folder.clone()),
            c: CState::new(if config.darwin {
                Flavor::Darwin
            } else {
                Flavor::Mpw
            }),
            strict: false,
            memory_manager: Default::default(),
            resources: interface_lib::Resources::new(config.resources.clone()),
            random: interface_lib::RandomSeed::new(config.seed),
            timers: Default::default(),
            retrace: Default::default(),
            has_carbon: true,
            core_foundation: carbon_lib::Objects::default(),
            extension: &Extension::NONE,
            remembered: None,
        };
        std_c_lib::set_arguments(&state, memory, config.arguments)?;
        let filled = std_c_lib::initialize(&state, memory)
            .and_then(|()| lib_system::initialize(&state, memory))
            .and_then(|()| interface_lib::initialize(&state, memory, config));
        filled.expect("the globals are writable");
        carbon_lib::initialize(&state, &mut calls, machine)?;
        let mut add = |export| {
            calls
                .add_code(machine, Rule::Anywhere, export)
                .map(|it| it.code)
        };
        let return_address = add(&RETURN_TO_HOST[0])?;
        let task_return_address = add(&mp_library::TASK_RETURN[0])?;
        state.kernel.task_return = task_return_address;
        Ok(Self {
            state,
            return_address,
            task_return_address,
            calls,
            installed: HashMap::new(),
            variables: BTreeMap::new(),
        })
    }

    /// Treats the application as one from Apple's day, which MPW's shell knows as `name`: a newline
    /// is CR, a file's name has at most 31 bytes, and the shell's variables are set.
    pub fn follow_apples_conventions(
        &mut self,
        machine: &mut Machine,
        name: &str,
    ) -> Result<(), ToolboxError> {
        self.state.c.newline = b'\r';
        self.state.console.convert_input();
        self.state.files.volume.shorten_names();
        self.set_variables(machine, environment::shell_variables(name))
    }

    /// Lets the program read low memory. Many of Apple's tools read through null pointers, which is
    /// harmless on a Mac.
    pub fn reveal_low_memory(&mut self, machine: &mut Machine) {
        interface_lib::reveal_low_memory(&self.state, machine.memory_mut());
    }

    /// Adds to the program's environment. Do this before it runs.
    pub fn set_variables(
        &mut self,
        machine: &mut Machine,
        variables: impl IntoIterator<Item = (Vec<u8>, Vec<u8>)>,
    ) -> Result<(), ToolboxError> {
        for (name, value) in variables {
            let is_mpw = self.state.c.flavor == Flavor::Mpw;
            self.variables
                .retain(|other, _| !(is_mpw && other.eq_ignore_ascii_case(&name)));
            self.variables.insert(name, value);
        }
        environment::set_environment(&mut self.state, machine.memory_mut(), &self.variables)
    }

    /// The address of a variable or of a function's transition vector, if it is implemented.
    pub fn import(
        &mut self,
        machine: &mut Machine,
        library: Library,
        name: &str,
    ) -> Result<Option<Address>, ToolboxError> {
        let Some((rule, export)) = library.export(self.state.extension, name) else {
            return Ok(None);
        };
        self.state.c.long_double_is_pair |= name.ends_with(lib_system::PAIRED_LONG_DOUBLE);
        if let Body::Data(global) = export.body {
            return Ok(Some(self.state.global(global)));
        }
        let add = |calls: &mut Calls| calls.add_function(machine, rule, export);
        self.install_once(library, export.name, add).map(Some)
    }

    /// A function that halts with [`Halt::Unimplemented`] when it is called.
    pub fn import_unimplemented(
        &mut self,
        machine: &mut Machine,
        library: Library,
        name: &str,
    ) -> Result<Address, ToolboxError> {
        self.install_once(library, name, |calls| {
            let code = calls.add_gate(
                machine,
                name,
                Rule::Anywhere,
                Server::Missing(library.name()),
            )?;
            let toc = Address::NULL;
            Ok(calls.add_vector(machine, TransitionVector { code, toc }))
        })
    }

    fn install_once(
        &mut self,
        library: Library,
        name: &str,
        install: impl FnOnce(&mut Calls) -> Result<Address, ToolboxError>,
    ) -> Result<Address, ToolboxError> {
        let key = (library, name.to_owned());
        if let Some(&function) = self.installed.get(&key) {
            return Ok(function);
        }
        let function = install(&mut self.calls)?;
        self.installed.insert(key, function);
        Ok(function)
    }
}
