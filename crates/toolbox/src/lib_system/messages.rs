//! BSD's `<err.h>`.

use swift9_machine::{Address, BadAccess};

use crate::abi::VarArgs;
use crate::errors::Errno;
use crate::library::{Export, functions};
use crate::std_c_lib::descriptors::Source;
use crate::std_c_lib::errno::errno;
use crate::std_c_lib::format::format;
use crate::std_c_lib::process::program_name;
use crate::std_c_lib::stream::File;
use crate::{Env, Halt, Stream};

pub const EXPORTS: &[Export] = functions![
    getprogname = |env: &mut Env| program_name(env),
    warn = warn::<true>,
    warnx = warn::<false>,
    err = fail::<true>,
    errx = fail::<false>,
];

/// Writes a line on standard error: the program's name and the `parts`, with colons between.
pub fn complain(env: &mut Env, parts: &[Vec<u8>]) -> Result<(), Halt> {
    let name = || Ok::<_, BadAccess>(env.memory.c_string(program_name(env)?)?.to_vec());
    let mut line = [&[name()?], parts].concat().join(&b": "[..]);
    line.push(b'\n');
    File::standard(env, Stream::Error)
        .write(env, Source::Host(&line))
        .map(drop)
}

fn warn<const WITH_ERRNO: bool>(
    env: &mut Env,
    template: Address,
    arguments: VarArgs,
) -> Result<(), Halt> {
    let cause = Errno::message(env.get(errno(env))?).into_bytes();
    let text = (!template.is_null())
        .then(|| format(env, template, arguments))
        .transpose()?;
    complain(
        env,
        &Vec::from_iter(text.into_iter().chain(WITH_ERRNO.then_some(cause))),
    )
}

fn fail<const WITH_ERRNO: bool>(
    env: &mut Env,
    status: i32,
    template: Address,
    arguments: VarArgs,
) -> Result<(), Halt> {
    warn::<WITH_ERRNO>(env, template, arguments)?;
    Err(Halt::Exit(status))
}
