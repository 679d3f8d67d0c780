//! The Memory Manager's zones, free space and temporary memory. All draw on the one heap.

use swift9_machine::{Address, BadAccess, Ptr};

use super::handles::{self, Handle};
use super::low_memory;
use crate::errors::{OSErr, memFullErr, noErr};
use crate::globals::Global;
use crate::library::{Export, functions};
use crate::record::records;
use crate::{Env, Halt};

pub const EXPORTS: &[Export] = functions![
    FreeMem,
    MaxBlock,
    // The heap is never fragmented by blocks that could move.
    CompactMem = MaxBlock,
    MaxMem,
    PurgeMem,
    PurgeSpace,
    ReserveMem,
    StackSpace = |env: &mut Env| env.cpu.sp() - env.state.kernel.current_stack().start,
    TempNewHandle = |env: &mut Env, size: u32, error: Ptr<OSErr>| {
        let handle = handles::NewHandle(env, size)?;
        tell(env, error).map(|()| handle)
    },
    TempDisposeHandle = |env: &mut Env, handle: Handle, error: Ptr<OSErr>| -> Result<(), Halt> {
        handles::DisposeHandle(env, handle)?;
        Ok(tell(env, error)?)
    },
    TempHLock = |env: &mut Env, handle: Handle, error: Ptr<OSErr>| {
        handles::HLock(env, handle);
        tell(env, error)
    },
    TempHUnlock = |env: &mut Env, handle: Handle, error: Ptr<OSErr>| {
        handles::HUnlock(env, handle);
        tell(env, error)
    },
    TempFreeMem = FreeMem,
    TempMaxMem =
        |env: &mut Env, grow: Ptr<u32>| env.write_optional(grow, 0).map(|()| MaxBlock(env)),
];

pub const OLD: &[Export] = functions![
    ApplicationZone = |env: &mut Env| Zone::Application.header(env),
    SystemZone = |env: &mut Env| Zone::System.header(env),
    GetZone,
    SetZone,
    HandleZone,
    GetApplLimit = |env: &mut Env| env.get(low_memory::globals(env.state).ApplLimit()),
    SetApplLimit,
    // The heap has its full size from the start.
    MaxApplZone = |env: &mut Env| env.state.memory_manager.error = noErr,
    FreeMemSys = FreeMem,
    MaxBlockSys = MaxBlock,
    InlineGetHandleSize =
        |env: &mut Env, handle: Handle| handles::contents(env.state, env.memory, handle)
            .map_or(0, |it| it.len() as u32),
];

records! {
    ZoneHeader { bkLim: Address = 0, zcbFree: u32 = 12 }
}

#[derive(Clone, Copy, Default)]
pub enum Zone {
    #[default]
    Application,
    System,
}

impl Zone {
    fn global(self) -> Global {
        match self {
            Self::Application => Global::ApplicationZone,
            Self::System => Global::SystemZone,
        }
    }

    /// Its header, brought up to date.
    pub fn header(self, env: &mut Env) -> Result<ZoneHeader, BadAccess> {
        let (header, free) = (ZoneHeader(env.state.global(self.global())), FreeMem(env));
        env.set(header.bkLim(), env.state.heap.region().end())?;
        env.set(header.zcbFree(), free).map(|()| header)
    }

    /// Does `work` with this as the current zone.
    pub fn allocate<R>(self, env: &mut Env, work: impl FnOnce(&mut Env) -> R) -> R {
        let before = std::mem::replace(&mut env.state.memory_manager.zone, self);
        let result = work(env);
        env.state.memory_manager.zone = before;
        result
    }
}

pub fn GetZone(env: &mut Env) -> Result<ZoneHeader, BadAccess> {
    env.state.memory_manager.zone.header(env)
}

pub fn SetZone(env: &mut Env, header: Address) -> Result<(), Halt> {
    let mut zones = [Zone::Application, Zone::System].into_iter();
    let zone = zones.find(|zone| env.state.global(zone.global()) == header);
    env.state.memory_manager.zone =
        zone.ok_or_else(|| Halt::Misuse(format!("{header} is not a zone")))?;
    env.state.memory_manager.error = noErr;
    Ok(())
}

fn HandleZone(env: &mut Env, handle: Handle) -> Result<ZoneHeader, BadAccess> {
    match handles::record(env, handle).map(|record| record.zone) {
        Ok(zone) => zone.header(env),
        Err(_) => Ok(ZoneHeader(Address::NULL)),
    }
}

/// The stack is apart from the heap here, so this makes neither larger.
fn SetApplLimit(env: &mut Env, limit: Address) -> Result<(), BadAccess> {
    env.state.memory_manager.error = noErr;
    env.set(low_memory::globals(env.state).ApplLimit(), limit)
}

/// The calls for temporary memory give their result through a parameter.
fn tell(env: &mut Env, error: Ptr<OSErr>) -> Result<(), BadAccess> {
    env.write_optional(error, env.state.memory_manager.error)
}

fn FreeMem(env: &mut Env) -> u32 {
    env.state.heap.free_bytes().0
}

fn MaxBlock(env: &mut Env) -> u32 {
    env.state.heap.free_bytes().1
}

fn MaxMem(env: &mut Env, grow: Ptr<u32>) -> Result<u32, BadAccess> {
    handles::purge(env)?;
    env.write_optional(grow, 0).map(|()| MaxBlock(env))
}

fn PurgeMem(env: &mut Env, needed: u32) -> Result<(), BadAccess> {
    if MaxBlock(env) < needed {
        handles::purge(env)?;
    }
    ReserveMem(env, needed);
    Ok(())
}

fn PurgeSpace(env: &mut Env, total: Ptr<u32>, longest: Ptr<u32>) -> Result<(), BadAccess> {
    let (free, run) = env.state.heap.free_bytes();
    env.set(total, free + handles::purgeable_bytes(env.state))?;
    env.set(longest, run)
}

fn ReserveMem(env: &mut Env, needed: u32) {
    env.state.memory_manager.error = if MaxBlock(env) < needed {
        memFullErr
    } else {
        noErr
    };
}
