//! The calls in progress in a task, and the async functions that await them.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use swift9_abi::concurrency::AsyncContext;
use swift9_abi::{Addr, Memory as _};
use swift9_emulator::{Emulator, FrameState, Guest, GuestMemory, TaskId};
use swift9_machine::{Access, Address, Memory, Registers};

use crate::source::AsyncParts;

/// The most frames of one task that a debugger can read variables in.
const MAX_FRAMES: usize = 10_000;
/// The most async functions that are followed.
pub const MAX_AWAITING: usize = 2000;
/// The registers in which an async function may be given its context. Results come before it.
const ARGUMENTS: std::ops::Range<usize> = 3..7;
/// DWARF's number for f0.
const FIRST_FLOAT: usize = 32;

/// A call in progress.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Frame {
    /// The instruction that it has got to: in all but the innermost, the one before it goes on.
    pub pc: Address,
    /// Its registers, and the stack pointer of its caller, unless it is suspended at an `await`.
    pub on_stack: Option<(Box<Registers>, Address)>,
    /// Its context, if it is an async function.
    pub context: Option<Address>,
}

/// A Swift task that is not running.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Waiter {
    pub id: u32,
    pub waiting_for: String,
    pub frames: Vec<Frame>,
}

/// Notes the context of each part of an async function as it begins. After that its code may
/// keep the address anywhere.
pub struct Contexts {
    parts: AsyncParts,
    /// The latest part and its context, by the stack pointer of the loop that called it.
    latest: FxHashMap<Address, (Address, Address)>,
}

/// The caller of the function that has `context`, and the code in which that will go on.
fn caller(memory: &Memory, context: Address) -> Option<(Address, Address)> {
    let (m, context) = (GuestMemory(memory), AsyncContext(Addr(context.0)));
    let code = Address(m.word(context.resume_caller().read(m)));
    let is_code = memory.allows(code, Access::Execute) && !memory.allows(code, Access::Write);
    is_code.then(|| (Address(context.caller().read(m).0), code))
}

/// The context of the `part` that is given `arguments`.
fn own_context(memory: &Memory, part: Address, arguments: &[Address]) -> Option<Address> {
    let mut contexts = arguments
        .iter()
        .filter_map(|&it| Some((it, caller(memory, it)?)));
    let (first, (parent, resume)) = contexts.next()?;
    if resume == part {
        // It is given the context of the function that has returned to it.
        return Some(parent);
    }
    // Room for a result may hold an earlier callee's context, and is allocated before this one's.
    let newer = contexts.find(|&(other, (its_parent, _))| other > first && its_parent == parent);
    Some(newer.map_or(first, |(other, _)| other))
}

impl Contexts {
    pub fn new(parts: AsyncParts) -> Self {
        let latest = FxHashMap::default();
        Self { parts, latest }
    }

    pub fn block(&mut self, start: Address, guest: &Guest) {
        if self.parts.begins_at(start) {
            let arguments = Vec::from_iter(ARGUMENTS.map(|number| Address(guest.cpu.gpr(number))));
            match own_context(guest.memory, start, &arguments) {
                Some(context) => self.latest.insert(guest.cpu.sp(), (start, context)),
                None => self.latest.remove(&guest.cpu.sp()),
            };
        }
    }

    /// The frames of `task`, innermost first. An async function's callers are those that await it.
    pub fn stack(&self, emulator: &mut Emulator, task: TaskId) -> Vec<Frame> {
        let Some(innermost) = emulator.registers(task) else {
            return Vec::new();
        };
        let (mut frames, mut registers) = (Vec::new(), innermost.clone());
        let mut prologues = FxHashMap::default();
        for (pc, callers_sp) in emulator.calls(&innermost).take(MAX_FRAMES) {
            let code = emulator.function_at(pc).map(|(code, _)| code);
            let latest = self.latest.get(&callers_sp);
            let context = latest.filter(|it| code.is_some_and(|code| code.start == it.0));
            let context = context.map(|&(_, context)| context);
            registers.pc = pc;
            frames.push(Frame {
                pc,
                on_stack: Some((Box::new(registers.clone()), callers_sp)),
                context,
            });
            if let Some(context) = context {
                frames.extend(self.awaiting(emulator.memory(), context));
                break;
            }
            if let Some(code) = code {
                let (states, slots) = prologues.entry(code.start).or_insert_with(|| {
                    let words = Vec::from_iter(emulator.memory().words(code).into_iter().flatten());
                    let states = FrameState::of_each(&words);
                    let slots = FrameState::slots(&words, &states);
                    (states, slots)
                });
                let state = states.get((pc - code.start) as usize / 4);
                let stored = slots
                    .iter()
                    .filter(|it| state.is_some_and(|state| state.has_stored(it.0)));
                for &(number, offset) in stored {
                    restore(
                        &mut registers,
                        number.into(),
                        emulator.memory(),
                        callers_sp + offset as u32,
                    );
                }
            }
            registers.gpr[1] = callers_sp.0;
        }
        frames
    }

    /// The Swift tasks that wait for something.
    pub fn waiters(&self, emulator: &Emulator) -> Vec<Waiter> {
        let memory = emulator.memory();
        let waiters = emulator.suspended_tasks().into_iter().map(|task| {
            let context = own_context(memory, task.resume, &[task.context]);
            let own = self.parts.begins_at(task.resume).then_some(Frame {
                pc: task.resume,
                on_stack: None,
                context,
            });
            let callers = context.into_iter().flat_map(|it| self.awaiting(memory, it));
            Waiter {
                id: task.id,
                waiting_for: task.waiting_for,
                frames: own.into_iter().chain(callers).collect(),
            }
        });
        waiters.collect()
    }

    /// The functions that await the one that has `context`.
    fn awaiting(&self, memory: &Memory, context: Address) -> impl Iterator<Item = Frame> {
        std::iter::successors(caller(memory, context), |&(context, _)| {
            caller(memory, context)
        })
        .take(MAX_AWAITING)
        // The outermost returns to the runtime.
        .take_while(|&(_, code)| self.parts.begins_at(code))
        .map(|(context, pc)| Frame {
            pc,
            on_stack: None,
            context: Some(context),
        })
    }
}

fn restore(registers: &mut Registers, number: usize, memory: &Memory, slot: Address) {
    match number.checked_sub(FIRST_FLOAT) {
        Some(float) => registers.fpr[float] = memory.read(slot.cast()).unwrap_or(0),
        None => registers.gpr[number] = memory.read(slot.cast()).unwrap_or(0),
    }
}

impl Frame {
    /// The bytes of the register that has this number in DWARF.
    pub fn register(&self, number: gimli::Register) -> Option<Vec<u8>> {
        if number == crate::source::CONTEXT {
            return Some(self.context?.0.to_be_bytes().into());
        }
        let (registers, number) = (&self.on_stack.as_ref()?.0, usize::from(number.0));
        Some(match number.checked_sub(FIRST_FLOAT) {
            Some(float) => registers.fpr.get(float)?.to_be_bytes().into(),
            None => registers.gpr[number].to_be_bytes().into(),
        })
    }
}
