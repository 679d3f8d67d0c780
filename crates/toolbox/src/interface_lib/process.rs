//! The Process Manager, and the calls for a low-level debugger.

use swift9_machine::Ptr;

use crate::errors::Outcome;
use crate::library::{Export, functions};
use crate::pascal::Str255;
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    ExitToShell,
    GetCurrentProcess =
        |env: &mut Env, result: Ptr<u64>| -> Outcome { Ok(env.set(result, THIS_PROCESS)?) },
    SameProcess,
];

pub const DEBUGGING: &[Export] = functions![
    DebugStr,
    Debugger = |env: &mut Env| DebugStr(env, Str255(b"User break".into())),
];

/// The application's serial number, and the one that always means the caller.
const THIS_PROCESS: u64 = 0x2001;
const kCurrentProcess: u64 = 2;

fn SameProcess(env: &mut Env, a: Ptr<u64>, b: Ptr<u64>, result: Ptr<u8>) -> Outcome {
    let number = |at| {
        env.get(at).map(|it| {
            if it == kCurrentProcess {
                THIS_PROCESS
            } else {
                it
            }
        })
    };
    let same = number(a)? == number(b)?;
    Ok(env.set(result, same.into())?)
}

fn ExitToShell(env: &mut Env) -> Result<(), Halt> {
    // Only the C library's `exit` knows of these.
    env.state.exit_routines.clear();
    Err(Halt::Exit(0))
}

/// Shows the message on standard error and goes on, as if a debugger were told to.
fn DebugStr(env: &mut Env, message: Str255) -> Result<(), Halt> {
    let line = [&message[..], b"\n"].concat();
    let console = &mut env.state.console;
    console.write_error(env.streams, &line, env.instructions)?;
    Ok(())
}
