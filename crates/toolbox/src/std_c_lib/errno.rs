//! `errno` and its messages.

use swift9_machine::{Address, BadAccess, Ptr};

use super::descriptors::Source;
use super::stream::File;
use crate::errors::Errno;
use crate::files::{FileError, FileResult};
use crate::globals::Global;
use crate::library::{Export, functions};
use crate::{Env, Halt, Stream};

pub const EXPORTS: &[Export] = functions![perror];
pub const MESSAGES: &[Export] = functions![strerror];

pub fn errno(env: &Env) -> Ptr<i32> {
    env.state.global(Global::Errno).cast()
}

pub fn set_errno(env: &mut Env, code: Errno) {
    let written = env.memory.write(errno(env), code as i32);
    written.expect("the globals are writable");
}

/// Sets `errno`, and MPW's `MacOSErr`.
pub fn report(env: &mut Env, error: FileError) {
    set_errno(env, error.errno);
    let written = env.set(env.state.global(Global::MacOsErr).cast(), error.code);
    written.expect("the globals are writable");
}

/// The result of a call that sets those and returns -1 when it fails.
pub fn or_minus_one(env: &mut Env, result: FileResult<i32>) -> i32 {
    result.unwrap_or_else(|error| {
        report(env, error);
        -1
    })
}

fn strerror(env: &mut Env, code: i32) -> Result<Address, BadAccess> {
    let text = env.state.global(Global::ErrorText);
    env.write_c_string(text, Errno::message(code).as_bytes())?;
    Ok(text)
}

fn perror(env: &mut Env, prefix: Address) -> Result<(), Halt> {
    let mut line = Vec::new();
    if !prefix.is_null() {
        line.extend(env.memory.c_string(prefix)?);
    }
    if !line.is_empty() {
        line.extend(b": ");
    }
    line.extend(Errno::message(env.memory.read(errno(env))?).bytes());
    line.push(env.state.c.newline);
    File::standard(env, Stream::Error)
        .write(env, Source::Host(&line))
        .map(drop)
}
