//! A program's arguments, environment and end.

use swift9_machine::{Address, BadAccess, Memory, Protection};

use super::descriptors::Source;
use super::environment::getenv;
use super::stream::File;
use crate::globals::Global;
use crate::library::{Export, functions};
use crate::{Env, Halt, State, Stream, ToolboxError};

pub const EXPORTS: &[Export] = functions![exit, _exit, abort, atexit, signal];
pub const SETTINGS: &[Export] = functions![getenv, setlocale, getpid = |_: &mut Env| 1u32];

const MAX_EXIT_ROUTINES: usize = 1024;

/// Builds `argv` and an empty environment, and points `_IntEnv` at them.
pub fn set_arguments(
    state: &State,
    memory: &mut Memory,
    arguments: &[Vec<u8>],
) -> Result<(), ToolboxError> {
    // The pointers, the null that ends them, and the null that ends `envp`.
    let table = 4 * (arguments.len() + 2);
    let text: usize = arguments.iter().map(|argument| argument.len() + 1).sum();
    let size = u32::try_from(table + text).unwrap_or(u32::MAX);
    let argv = memory.map(size, Protection::Data)?.start;
    let argc = arguments.len() as u32;
    let mut fill = || -> Result<(), BadAccess> {
        let mut next = argv + table as u32;
        for (index, argument) in (0..).zip(arguments) {
            memory.write(argv.cast().element(index), next)?;
            memory.write_bytes(next, argument)?;
            next = next + argument.len() as u32 + 1;
        }
        let int_env = state.global(Global::IntEnv);
        memory.write((int_env + 2).cast(), argc)?;
        memory.write((int_env + 6).cast(), argv)?;
        memory.write((int_env + 10).cast(), argv + 4 * (argc + 1))
    };
    fill().expect("it was just mapped");
    Ok(())
}

fn exit(_: &mut Env, status: i32) -> Result<(), Halt> {
    Err(Halt::Exit(status))
}

fn _exit(env: &mut Env, status: i32) -> Result<(), Halt> {
    env.state.exit_routines.clear();
    exit(env, status)
}

fn abort(_: &mut Env) -> Result<(), Halt> {
    Err(Halt::Abort)
}

fn atexit(env: &mut Env, routine: Address) -> i32 {
    let routines = &mut env.state.exit_routines;
    if routines.len() == MAX_EXIT_ROUTINES {
        return -1;
    }
    routines.push(routine);
    0
}

/// `argv[0]`
pub fn program_name(env: &Env) -> Result<Address, BadAccess> {
    let argv: Address = env
        .memory
        .read((env.state.global(Global::IntEnv) + 6).cast())?;
    env.memory.read(argv.cast())
}

/// Nothing sends the guest a signal, so a handler is only remembered.
fn signal(env: &mut Env, number: u32, handler: Address) -> Address {
    const SIG_ERR: Address = Address(u32::MAX);
    let slot = env.state.c.handlers.get_mut(number as usize);
    slot.map_or(SIG_ERR, |slot| std::mem::replace(slot, handler))
}

/// There is only the C locale.
fn setlocale(env: &mut Env, _category: i32, name: Address) -> Result<Address, BadAccess> {
    if !name.is_null() && !matches!(env.memory.c_string(name)?, b"" | b"C" | b"POSIX") {
        return Ok(Address::NULL);
    }
    let result = env.state.global(Global::LocaleName);
    env.write_c_string(result, b"C").map(|()| result)
}

pub fn fail_assertion(
    env: &mut Env,
    file: Address,
    line: i32,
    condition: Address,
) -> Result<(), Halt> {
    let middle = format!(":{line}: assertion failed: ");
    let text = [
        env.memory.c_string(file)?,
        middle.as_bytes(),
        env.memory.c_string(condition)?,
        &[env.state.c.newline],
    ]
    .concat();
    File::standard(env, Stream::Error).write(env, Source::Host(&text))?;
    Err(Halt::Abort)
}
