//! The Process Manager, and the calls for a low-level debugger.

use swift9_machine::{Address, Ptr};

use super::file_manager::names::FSSpec;
use super::low_memory;
use crate::errors::{OSErr, Outcome};
use crate::library::{Export, functions};
use crate::pascal::{Str255, StringPtr};
use crate::record::records;
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    ExitToShell,
    GetCurrentProcess,
    GetFrontProcess = GetCurrentProcess,
    SetFrontProcess = find,
    WakeUpProcess = find,
    GetNextProcess,
    GetProcessInformation,
    SameProcess,
];

pub const DEBUGGING: &[Export] = functions![
    DebugStr,
    Debugger = |env: &mut Env| DebugStr(env, Str255(b"User break".into())),
];

/// The application's serial number, and the one that always means the caller.
pub const THIS_PROCESS: u64 = 0x2001;
pub const kCurrentProcess: u64 = 2;
pub const procNotFound: OSErr = -600;

records! {
    ProcessInfoRec {
        processName: Address = 4, processNumber: u64 = 8, processType: u32 = 16, processSignature: u32 = 20,
        processLocation: Address = 28, processSize: u32 = 32, processFreeMem: u32 = 36,
        processAppSpec: FSSpec = 56,
    }
}

fn GetCurrentProcess(env: &mut Env, result: Ptr<u64>) -> Outcome {
    Ok(env.set(result, THIS_PROCESS)?)
}

/// There is no other process.
fn find(env: &mut Env, process: Ptr<u64>) -> Outcome {
    match env.get(process)? {
        kCurrentProcess | THIS_PROCESS => Ok(()),
        _ => Err(procNotFound.into()),
    }
}

fn GetNextProcess(env: &mut Env, process: Ptr<u64>) -> Outcome {
    match env.get(process)? {
        0 => GetCurrentProcess(env, process),
        _ => env.set(process, 0).map(|()| Err(procNotFound.into()))?,
    }
}

/// The application's file is taken to be at the top of the shared folder.
fn GetProcessInformation(env: &mut Env, process: Ptr<u64>, result: ProcessInfoRec) -> Outcome {
    find(env, process)?;
    let name = StringPtr(low_memory::globals(env.state).CurApName().address()).read(env)?;
    let (heap, first) = (env.state.heap.region(), result.processNumber().address());
    env.clear(first, result.processAppSpec().address() - first)?;
    env.set(result.processNumber(), THIS_PROCESS)?;
    env.set(result.processType(), u32::from_be_bytes(*b"APPL"))?;
    env.set(result.processSignature(), u32::from_be_bytes(*b"????"))?;
    env.set(result.processLocation(), heap.start)?;
    env.set(result.processSize(), heap.len)?;
    env.set(
        result.processFreeMem(),
        heap.len - env.state.heap.used_bytes(),
    )?;
    StringPtr(env.get(result.processName())?).write(env, &name)?;
    match env.get(result.processAppSpec())? {
        FSSpec(Address::NULL) => Ok(()),
        spec => Ok(spec.write_in_root(env, &name)?),
    }
}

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
