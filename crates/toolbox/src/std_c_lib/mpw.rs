//! What MPW's start-up code and the macros of its headers take from StdCLib.

use swift9_machine::{Address, BadAccess, Memory};

use super::ctype::is_space;
use super::{descriptors, process, setjmp, stdio};
use crate::globals::Global;
use crate::interface_lib::{TickCount, os_utilities};
use crate::library::{Export, functions};
use crate::record::records;
use crate::{Env, Halt, State};

pub const VARIABLES: &[Export] = &[
    Export::data("_IntEnv", Global::IntEnv),
    Export::data("_iob", Global::Iob),
    Export::data("__p_CType", Global::CTypePointer),
    Export::data("MacOSErr", Global::MacOsErr),
    Export::data("StandAlone", Global::StandAlone),
    Export::data("__C_phase", Global::CPhase),
    Export::data("__NubAt3", Global::NubAt3),
    Export::data("_exit_status", Global::ExitStatus),
    Export::data("__target_for_exit", Global::TargetForExit),
    Export::data("_DBL_MIN", Global::DoubleMin),
    Export::data("_DBL_MAX", Global::DoubleMax),
    Export::data("_DBL_EPSILON", Global::DoubleEpsilon),
    Export::data("_FLT_MIN", Global::FloatMin),
    Export::data("_FLT_MAX", Global::FloatMax),
    Export::data("_FLT_EPSILON", Global::FloatEpsilon),
    Export::guest("__setjmp", &setjmp::SETJMP),
];

pub const FUNCTIONS: &[Export] = functions![
    _filbuf,
    _bufsync,
    _flsbuf = stdio::putc_slowly,
    lseek = |env: &mut Env, descriptor: u32, offset: i32, origin: i32| descriptors::lseek(
        env,
        descriptor,
        offset.into(),
        origin
    ),
    tmpnam,
    __assertprint,
    // Start-up code calls this when a debugger has asked for it, by setting `__NubAt3`.
    _BreakPoint = |_: &mut Env| Err::<(), _>(Halt::Unimplemented(
        "stopping for a source-level debugger".into()
    )),
];

pub const CLOCKS: &[Export] = functions![
    clock = TickCount,
    TrapAvailable = |env: &mut Env, trap: u16| os_utilities::is_available(
        env,
        trap,
        trap & IS_TOOLBOX_TRAP != 0
    ),
];

/// Two tasks that call this at once only get the same number.
pub const HARMLESS: &[Export] = functions![rand];

const IS_TOOLBOX_TRAP: u16 = 0x800;

records! {
    /// A `FILE`. Its last two bytes are padding, of which one serves as its buffer.
    CFile { _cnt: i32 = 0, _ptr: Address = 4, _base: Address = 8, _end: Address = 12, buffer: u8 = 22 }
}

/// The byte is left just behind the buffer's pointer too, since some tools step back to read it there.
fn _filbuf(env: &mut Env, file: CFile) -> Result<i32, Halt> {
    let (byte, buffer) = (stdio::getc_slowly(env, file.0)?, file.buffer().address());
    env.set(file.buffer(), byte as u8)?;
    env.set(file._base(), buffer)?;
    env.set(file._ptr(), buffer + 1)?;
    Ok(env.set(file._end(), buffer + 1).map(|()| byte)?)
}

/// Keeps the pointer and the count within the buffer.
fn _bufsync(env: &mut Env, file: CFile) -> Result<(), BadAccess> {
    let end = env.get(file._end())?;
    let next = env.get(file._ptr())?.min(end);
    env.set(file._ptr(), next)?;
    env.set(file._cnt(), env.get(file._cnt())?.min((end - next) as i32))
}

fn tmpnam(env: &mut Env, to: Address) -> Result<Address, BadAccess> {
    let to = if to.is_null() {
        env.state.global(Global::TemporaryName)
    } else {
        to
    };
    let name = stdio::temporary_name(env);
    env.write_c_string(to, name.as_bytes()).map(|()| to)
}

/// The generator that the C standard gives as an example.
fn rand(env: &mut Env) -> u32 {
    let seed = &mut env.state.c.rand_seed;
    *seed = seed.wrapping_mul(1_103_515_245).wrapping_add(12345);
    *seed >> 16 & 0x7fff
}

fn __assertprint(env: &mut Env, file: Address, line: i32, condition: Address) -> Result<(), Halt> {
    process::fail_assertion(env, file, line, condition)
}

/// Fills in the limits of numbers, and the table of character classes.
pub fn initialize(state: &State, memory: &mut Memory) -> Result<(), BadAccess> {
    let doubles = [f64::MIN_POSITIVE, f64::MAX, f64::EPSILON].map(f64::to_be_bytes);
    memory.write_bytes(state.global(Global::DoubleMin), doubles.as_flattened())?;
    let floats = [f32::MIN_POSITIVE, f32::MAX, f32::EPSILON].map(f32::to_be_bytes);
    memory.write_bytes(state.global(Global::FloatMin), floats.as_flattened())?;
    // One for each bit, from the lowest.
    let classes: [fn(&u8) -> bool; 8] = [
        u8::is_ascii_uppercase,
        u8::is_ascii_lowercase,
        u8::is_ascii_digit,
        is_space,
        u8::is_ascii_punctuation,
        u8::is_ascii_control,
        |&byte| byte == b' ',
        u8::is_ascii_hexdigit,
    ];
    let bits = |byte| {
        classes
            .iter()
            .rev()
            .fold(0, |bits, is_in| bits << 1 | u8::from(is_in(&byte)))
    };
    let table = state.global(Global::CTypeTable);
    memory.write_bytes(table, &Vec::from_iter((0..128).map(bits)))?;
    memory.write(state.global(Global::CTypePointer).cast(), table)
}
