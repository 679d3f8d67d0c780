//! The accessors of low memory. Address 0 is not mapped, so the variables are kept elsewhere, and
//! those that a Manager owns are asked of it.

use swift9_machine::{Address, BadAccess, Memory, PAGE_SIZE, Protection, Region};

use super::zones::{self, Zone};
use super::{random, time};
use crate::files::{NodeId, RefNum, THE_VOLUME};
use crate::globals::Global;
use crate::library::{Export, functions};
use crate::pascal::with_length;
use crate::record::records;
use crate::{Config, Env, State};

records! {
    /// The variables at the offsets that are their addresses on a Mac.
    LowMemory {
        MemTop: Address = 0x108, BufPtr: Address = 0x10c, HeapEnd: Address = 0x114,
        ApplLimit: Address = 0x130, SysEvtMask: i16 = 0x144, RndSeed: u32 = 0x156,
        SysVersion: i16 = 0x15a, KeyThresh: i16 = 0x18e, KeyRepThresh: i16 = 0x190,
        BootDrive: i16 = 0x210, SFSaveDisk: i16 = 0x214, DoubleTime: u32 = 0x2f0,
        CaretTime: u32 = 0x2f4, MinStack: u32 = 0x31e, DefltStack: u32 = 0x322,
        CurDirStore: u32 = 0x398, FSFCBLen: i16 = 0x3f6, CrsrBusy: u8 = 0x8cd, CurApRefNum: i16 = 0x900,
        CurrentA5: Address = 0x904, CurStackBase: Address = 0x908, CurApName: u8 = 0x910,
        HiliteMode: u8 = 0x938, ToolScratch: u8 = 0x9ce, SysMap: i16 = 0xa58, FScaleDisable: u8 = 0xa63,
        ApplScratch: u8 = 0xa78, MBarHeight: i16 = 0xbaa,
    }
}

/// The exports of pairs of accessors, and then of others.
macro_rules! accessors {
    ($($get:ident $set:ident $field:ident: $type:ty,)*; $($others:tt)*) => {
        functions![
            $(
                $get = |env: &mut Env| env.get(globals(env.state).$field()),
                $set = |env: &mut Env, value: $type| env.set(globals(env.state).$field(), value),
            )*
            $($others)*
        ]
    };
}

pub const EXPORTS: &[Export] = accessors![
    LMGetMemTop LMSetMemTop MemTop: Address,
    LMGetBufPtr LMSetBufPtr BufPtr: Address,
    LMGetRndSeed LMSetRndSeed RndSeed: u32,
    LMGetKeyThresh LMSetKeyThresh KeyThresh: i16,
    LMGetKeyRepThresh LMSetKeyRepThresh KeyRepThresh: i16,
    LMGetBootDrive LMSetBootDrive BootDrive: i16,
    LMGetMinStack LMSetMinStack MinStack: u32,
    LMGetDefltStack LMSetDefltStack DefltStack: u32,
    LMGetCurApRefNum LMSetCurApRefNum CurApRefNum: i16,
    LMGetCurStackBase LMSetCurStackBase CurStackBase: Address,
    LMGetHiliteMode LMSetHiliteMode HiliteMode: u8,
    LMGetSysMap LMSetSysMap SysMap: i16,
    LMGetFScaleDisable LMSetFScaleDisable FScaleDisable: u8,
    ;
    LMGetCurApName = |env: &mut Env| globals(env.state).CurApName(),
    SetFScaleDisable = |env: &mut Env, disabled: u8| env.set(globals(env.state).FScaleDisable(), disabled),
    LMGetToolScratch = |env: &mut Env| globals(env.state).ToolScratch(),
    LMGetMemErr = |env: &mut Env| env.state.memory_manager.error,
    LMSetMemErr = |env: &mut Env, error: i16| env.state.memory_manager.error = error,
    LMGetResErr = |env: &mut Env| env.state.resources.error,
    LMSetResErr = |env: &mut Env, error: i16| env.state.resources.error = error,
    LMGetResLoad = |env: &mut Env| env.state.resources.loads,
    LMSetResLoad = |env: &mut Env, loads: bool| env.state.resources.loads = loads,
    LMGetApplZone = |env: &mut Env| Zone::Application.header(env),
    LMGetSysZone = |env: &mut Env| Zone::System.header(env),
];

pub const OLD: &[Export] = accessors![
    LMGetHeapEnd LMSetHeapEnd HeapEnd: Address,
    LMGetApplLimit LMSetApplLimit ApplLimit: Address,
    LMGetSysEvtMask LMSetSysEvtMask SysEvtMask: i16,
    LMGetSysVersion LMSetSysVersion SysVersion: i16,
    LMGetSFSaveDisk LMSetSFSaveDisk SFSaveDisk: i16,
    LMGetDoubleTime LMSetDoubleTime DoubleTime: u32,
    LMGetCaretTime LMSetCaretTime CaretTime: u32,
    LMGetFSFCBLen LMSetFSFCBLen FSFCBLen: i16,
    LMGetCurDirStore LMSetCurDirStore CurDirStore: u32,
    LMGetCrsrBusy LMSetCrsrBusy CrsrBusy: u8,
    LMGetCurrentA5 LMSetCurrentA5 CurrentA5: Address,
    LMGetMBarHeight LMSetMBarHeight MBarHeight: i16,
    ;
    // Every ROM since the Macintosh II's has this.
    LMGetROM85 = |_: &mut Env| 0x3fffi16,
    LMGetApplScratch = |env: &mut Env| globals(env.state).ApplScratch(),
    LMGetTicks = time::TickCount,
    LMGetTime = |env: &mut Env| env.date(),
    LMGetCurMap = |env: &mut Env| env.state.resources.current,
    LMGetTheZone = zones::GetZone,
    LMSetTheZone = zones::SetZone,
];

pub const SYSTEM_VERSION: i16 = 0x0922;
const MAX_APPLICATION_NAME: usize = 31;
/// Where A5 points: a spare word, which `InitGraf` points at QuickDraw's variables.
const A5_WORLD: u32 = 0xff0;

pub fn globals(state: &State) -> LowMemory {
    LowMemory(state.global(Global::LowMemory))
}

/// Puts a read-only copy of the variables, as they are now, at their real addresses.
pub fn reveal(state: &State, memory: &mut Memory) {
    let page = Region {
        start: Address::NULL,
        len: PAGE_SIZE,
    };
    let variables = memory
        .bytes(globals(state).0, page.len)
        .expect("the globals are readable")
        .to_vec();
    memory.map_at(page, Protection::Constant);
    memory.contents_mut(page).copy_from_slice(&variables);
}

pub fn initialize(state: &State, memory: &mut Memory, config: &Config) -> Result<(), BadAccess> {
    let (low, end) = (globals(state), state.heap.region().end());
    for (field, value) in [
        (low.MemTop(), end),
        (low.BufPtr(), end),
        (low.HeapEnd(), end),
        // Programs take this for the bottom of the stack.
        (low.ApplLimit(), state.kernel.current_stack().start),
        (low.CurStackBase(), state.kernel.current_stack().end()),
        (low.CurrentA5(), low.0 + A5_WORLD),
    ] {
        memory.write(field, value)?;
    }
    for (field, value) in [
        (low.RndSeed(), random::seed_from(config.seed)),
        (low.DoubleTime(), 32),
        (low.CaretTime(), 32),
        (low.MinStack(), 1 << 10),
        (low.DefltStack(), 24 << 10),
        (low.CurDirStore(), NodeId::ROOT.0),
    ] {
        memory.write(field, value)?;
    }
    for (field, value) in [
        // Every event but that of a key going up.
        (low.SysEvtMask(), !0x10),
        (low.SysVersion(), SYSTEM_VERSION),
        (low.KeyThresh(), 24),
        (low.KeyRepThresh(), 6),
        (low.BootDrive(), THE_VOLUME),
        (low.SFSaveDisk(), -THE_VOLUME),
        (low.CurApRefNum(), RefNum::APPLICATION.0),
        (low.SysMap(), RefNum::SYSTEM.0),
        // Programs take a positive length of a file's control block to mean that there are folders.
        (low.FSFCBLen(), 94),
        (low.MBarHeight(), 20),
    ] {
        memory.write(field, value)?;
    }
    memory.write(low.HiliteMode(), u8::MAX)?;
    let name = config
        .arguments
        .first()
        .map_or(&[][..], |it| &it[..it.len().min(MAX_APPLICATION_NAME)]);
    memory.write_bytes(low.CurApName().address(), &with_length(name))
}
