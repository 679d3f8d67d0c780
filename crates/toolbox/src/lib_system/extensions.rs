//! The parts of C99 and BSD that StdCLib lacks, and what Darwin's macros call.

use swift9_machine::{Address, BadAccess, Ptr};

use crate::abi::VarArgs;
use crate::errors::Errno;
use crate::globals::Global;
use crate::library::{Export, functions};
use crate::std_c_lib::errno::or_minus_one;
use crate::std_c_lib::format::format;
use crate::std_c_lib::malloc::malloc;
use crate::std_c_lib::stream::File;
use crate::std_c_lib::{printf, process, scanf, stdio, string};
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    __error = |env: &mut Env| env.state.global(Global::Errno),
    __srget = stdio::getc_slowly,
    __swbuf = stdio::putc_slowly,
    fileno = |env: &mut Env, file: Address| File::at(env, file).map(|file| file.descriptor.0),
    snprintf = printf::snprintf,
    vsnprintf = printf::vsnprintf,
    asprintf,
    vasprintf = |env: &mut Env, result: Ptr<Address>, template: Address, list: Address| asprintf(
        env,
        result,
        template,
        VarArgs::list(list)
    ),
    vscanf = |env: &mut Env, template: Address, list: Address| scanf::scanf(
        env,
        template,
        VarArgs::list(list)
    ),
    vfscanf = |env: &mut Env, file: Address, template: Address, list: Address| scanf::fscanf(
        env,
        file,
        template,
        VarArgs::list(list)
    ),
    vsscanf = |env: &mut Env, text: Address, template: Address, list: Address| scanf::sscanf(
        env,
        text,
        template,
        VarArgs::list(list)
    ),
    bcopy = |env: &mut Env, from: Address, to: Address, len: u32| env.memory.copy(from, to, len),
    bzero = |env: &mut Env, start: Address, len: u32| string::memset(env, start, 0, len),
    bcmp = string::memcmp,
    index = string::strchr,
    rindex = string::strrchr,
    stpcpy,
    strdup,
    strsep,
    strtok_r,
    setenv,
    putenv,
    unsetenv = |env: &mut Env, name: Address| env.memory.c_string(name).map(|name| {
        env.state.c.variables.remove(name);
        0
    }),
    fseeko = |env: &mut Env, file: Address, offset: u64, origin: i32| {
        // No position that far off is good, and neither is this one.
        stdio::fseek(
            env,
            file,
            (offset as i64).try_into().unwrap_or(i32::MIN),
            origin,
        )
    },
    ftello = |env: &mut Env, file: Address| stdio::ftell(env, file).map(|it| i64::from(it) as u64),
    strlcpy,
    strlcat,
    strcasecmp = |env: &mut Env, a: Address, b: Address| strncasecmp(env, a, b, u32::MAX),
    strncasecmp,
    rand,
    __assert_rtn,
    __eprintf,
    __stack_chk_fail =
        |_: &mut Env| Err::<(), _>(Halt::Misuse("a buffer on the stack has overflowed".into())),
];

/// A copy of `text` in a new block, or null.
pub(super) fn allocated(env: &mut Env, text: &[u8]) -> Result<Address, BadAccess> {
    let block = malloc(env, text.len() as u32 + 1);
    if !block.is_null() {
        env.write_c_string(block, text)?;
    }
    Ok(block)
}

fn asprintf(
    env: &mut Env,
    result: Ptr<Address>,
    template: Address,
    arguments: VarArgs,
) -> Result<i32, Halt> {
    let text = format(env, template, arguments)?;
    let block = allocated(env, &text)?;
    env.memory.write(result, block)?;
    Ok(if block.is_null() {
        -1
    } else {
        text.len() as i32
    })
}

fn strdup(env: &mut Env, text: Address) -> Result<Address, BadAccess> {
    let text = env.memory.c_string(text)?.to_vec();
    allocated(env, &text)
}

fn strsep(env: &mut Env, place: Ptr<Address>, separators: Address) -> Result<Address, BadAccess> {
    let start = env.get(place)?;
    if !start.is_null() {
        let separators = env.memory.c_string(separators)?;
        let end = env
            .memory
            .c_string(start)?
            .iter()
            .position(|it| separators.contains(it));
        let end = end.map(|len| start + len as u32);
        end.map_or(Ok(()), |end| env.write_c_string(end, b""))?;
        env.set(place, end.map_or(Address::NULL, |end| end + 1))?;
    }
    Ok(start)
}

fn strtok_r(
    env: &mut Env,
    text: Address,
    separators: Address,
    place: Ptr<Address>,
) -> Result<Address, BadAccess> {
    if !text.is_null() {
        env.set(place, text)?;
    }
    loop {
        let token = strsep(env, place, separators)?;
        if token.is_null() || env.get(token.cast::<u8>())? != 0 {
            return Ok(token);
        }
    }
}

fn define(env: &mut Env, name: Vec<u8>, value: Address) -> i32 {
    if name.is_empty() || name.contains(&b'=') {
        return or_minus_one(env, Err(Errno::EINVAL.into()));
    }
    env.state.c.variables.insert(name, value);
    0
}

fn setenv(env: &mut Env, name: Address, value: Address, replace: i32) -> Result<i32, BadAccess> {
    let name = env.memory.c_string(name)?.to_vec();
    if replace == 0 && env.state.c.variables.contains_key(&name) {
        return Ok(0);
    }
    let value = strdup(env, value)?;
    Ok(if value.is_null() {
        -1
    } else {
        define(env, name, value)
    })
}

fn putenv(env: &mut Env, text: Address) -> Result<i32, BadAccess> {
    let whole = env.memory.c_string(text)?;
    let name = whole[..whole.iter().position(|&it| it == b'=').unwrap_or(0)].to_vec();
    let value = text + name.len() as u32 + 1;
    Ok(define(env, name, value))
}

fn stpcpy(env: &mut Env, to: Address, from: Address) -> Result<Address, BadAccess> {
    Ok(to + strlcpy(env, to, from, u32::MAX)?)
}

fn strlcpy(env: &mut Env, to: Address, from: Address, size: u32) -> Result<u32, BadAccess> {
    let text = env.memory.c_string(from)?.to_vec();
    env.write_truncated(to, size, &text)?;
    Ok(text.len() as u32)
}

fn strlcat(env: &mut Env, to: Address, from: Address, size: u32) -> Result<u32, BadAccess> {
    let used = env.memory.bytes_until(to, 0, size)?.len() as u32;
    Ok(used + strlcpy(env, to + used, from, size - used)?)
}

fn strncasecmp(env: &mut Env, a: Address, b: Address, limit: u32) -> Result<i32, BadAccess> {
    let text = |start| {
        Ok(env
            .memory
            .bytes_until(start, 0, limit)?
            .iter()
            .map(u8::to_ascii_lowercase))
    };
    Ok(text(a)?.cmp(text(b)?) as i32)
}

/// Park and Miller's generator, which would stick at 0.
fn rand(env: &mut Env) -> u32 {
    let seed = &mut env.state.c.rand_seed;
    let start = if *seed == 0 { 123_459_876 } else { *seed };
    *seed = (u64::from(start) * 16807 % i32::MAX as u64) as u32;
    *seed
}

fn __assert_rtn(
    env: &mut Env,
    _function: Address,
    file: Address,
    line: i32,
    condition: Address,
) -> Result<(), Halt> {
    process::fail_assertion(env, file, line, condition)
}

fn __eprintf(
    env: &mut Env,
    _template: Address,
    file: Address,
    line: i32,
    condition: Address,
) -> Result<(), Halt> {
    process::fail_assertion(env, file, line, condition)
}
