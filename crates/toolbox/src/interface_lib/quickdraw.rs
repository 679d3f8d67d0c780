//! The little of QuickDraw that a program with no windows uses: its variables, its random numbers,
//! a port that is never drawn in, and a cursor that is never shown.

use swift9_formats::OsType;
use swift9_formats::resource::{Resource, ResourceFork};
use swift9_machine::{Address, BadAccess, Ptr};

use super::handles::{self, Handle};
use super::{low_memory, resources};
use crate::library::{Export, functions};
use crate::record::{Bytes, records};
use crate::{Env, Halt};

pub const START: &[Export] = functions![InitGraf];
pub const EXPORTS: &[Export] = functions![
    Random,
    GetPort = |env: &mut Env, result: Ptr<Address>| -> Result<(), Halt> {
        let port = env.get(globals(env)?.thePort())?;
        Ok(env.set(result, port)?)
    },
    SetPort,
    TextFont = |env: &mut Env, font: i16| -> Result<(), Halt> {
        let port = GrafPort(env.get(globals(env)?.thePort())?);
        Ok(env.set(port.txFont(), font)?)
    },
];
pub const OLD: &[Export] = functions![OpenPort, ClosePort];
pub const RESOURCES: &[Export] = functions![
    GetCursor = |env: &mut Env, id: i16| resources::GetResource::<false>(env, CURSOR_TYPE, id),
];
// With no screen there is nothing to change, but a bad cursor is still caught.
pub const CURSOR: &[Export] = functions![
    SetCursor = |env: &mut Env, cursor: Ptr<Bytes<CURSOR_SIZE>>| env.get(cursor).map(drop),
    InitCursor = |_: &mut Env| (),
    ShowCursor = |_: &mut Env| (),
    HideCursor = |_: &mut Env| (),
    ObscureCursor = |_: &mut Env| (),
];

records! {
    /// The application's `QDGlobals`.
    Globals {
        randSeed: u32 = 76, screenBounds: Rect = 86, dkGray: Pattern = 162, ltGray: Pattern = 170,
        gray: Pattern = 178, black: Pattern = 186, thePort: Address = 202,
    }
    GrafPort {
        bounds: Rect = 8, portRect: Rect = 16, visRgn: Address = 24, clipRgn: Address = 28,
        fillPat: Pattern = 40, pnSize: u32 = 52, pnMode: i16 = 56, pnPat: Pattern = 58,
        txFont: i16 = 68, txMode: i16 = 72, fgColor: u32 = 80, bkColor: u32 = 84,
    }
}

/// Top, left, bottom and right.
type Rect = u64;
type Pattern = u64;

const GLOBALS_SIZE: u32 = 206;
const PORT_SIZE: u32 = 108;
const CURSOR_SIZE: usize = 68;
const CURSOR_TYPE: OsType = OsType(*b"CURS");
const SCREEN: Rect = 480 << 16 | 640;
const EVERYWHERE: Rect = 0x8001_8001_7fff_7fff;
const patCopy: i16 = 8;
const srcOr: i16 = 1;
const blackColor: u32 = 33;
const whiteColor: u32 = 30;
const MODULUS: u64 = (1 << 31) - 1;

pub struct QuickDraw {
    globals: Option<Globals>,
    /// The generator's state until `InitGraf` gives it a place.
    seed: u32,
}

impl QuickDraw {
    pub fn new(seed: u64) -> Self {
        Self {
            globals: None,
            seed: seed_from(seed),
        }
    }

    pub fn is_initialized(&self) -> bool {
        self.globals.is_some()
    }
}

/// The generator's state for a run's seed. Seed 0 gives 1, as a Mac's `InitGraf` does.
pub fn seed_from(seed: u64) -> u32 {
    (seed % (MODULUS - 1)) as u32 + 1
}

/// The System file has the four standard cursors, which are blank.
pub fn system_resources() -> ResourceFork {
    let cursor = |id| Resource {
        kind: CURSOR_TYPE,
        id,
        name: &[],
        attributes: 0,
        data: &[0; CURSOR_SIZE],
    };
    let fork = ResourceFork::write(&[1, 2, 3, 4].map(cursor)).and_then(ResourceFork::read);
    fork.expect("it is small")
}

fn globals(env: &Env) -> Result<Globals, Halt> {
    (env.state.quickdraw.globals)
        .ok_or_else(|| Halt::Misuse("QuickDraw is used before InitGraf".into()))
}

/// It is given the last of the variables.
fn InitGraf(env: &mut Env, port: Address) -> Result<(), BadAccess> {
    let globals = Globals(port + 4 - GLOBALS_SIZE);
    // Only what has a value is written, as a program may leave no room for QuickDraw's private part.
    env.clear(
        globals.randSeed().address(),
        port + 4 - globals.randSeed().address(),
    )?;
    env.set(globals.randSeed(), env.state.quickdraw.seed)?;
    for (field, value) in [
        (globals.screenBounds(), SCREEN),
        (globals.dkGray(), 0x77dd_77dd_77dd_77dd),
        (globals.ltGray(), 0x8822_8822_8822_8822),
        (globals.gray(), 0xaa55_aa55_aa55_aa55),
        (globals.black(), Pattern::MAX),
    ] {
        env.set(field, value)?;
    }
    env.state.quickdraw.globals = Some(globals);
    env.set(
        env.get(low_memory::globals(env.state).CurrentA5())?.cast(),
        port,
    )
}

/// Park and Miller's minimal standard generator.
fn Random(env: &mut Env) -> Result<i16, BadAccess> {
    let next = |seed: u32| (u64::from(seed) * 16807 % MODULUS) as u32;
    let seed = match env.state.quickdraw.globals {
        Some(globals) => {
            let seed = next(env.get(globals.randSeed())?);
            env.set(globals.randSeed(), seed).map(|()| seed)?
        }
        None => {
            env.state.quickdraw.seed = next(env.state.quickdraw.seed);
            env.state.quickdraw.seed
        }
    };
    Ok(if seed as i16 == i16::MIN {
        0
    } else {
        seed as i16
    })
}

fn SetPort(env: &mut Env, port: Address) -> Result<(), Halt> {
    Ok(env.set(globals(env)?.thePort(), port)?)
}

fn OpenPort(env: &mut Env, port: GrafPort) -> Result<(), Halt> {
    SetPort(env, port.0)?;
    env.clear(port.0, PORT_SIZE)?;
    for (field, bounds) in [(port.visRgn(), SCREEN), (port.clipRgn(), EVERYWHERE)] {
        let region = handles::with_contents(env, &[&[0, 10][..], &bounds.to_be_bytes()].concat())?;
        env.set(field, region.address())?;
    }
    for (field, value) in [
        (port.bounds(), SCREEN),
        (port.portRect(), SCREEN),
        (port.fillPat(), Pattern::MAX),
        (port.pnPat(), Pattern::MAX),
    ] {
        env.set(field, value)?;
    }
    for (field, value) in [
        (port.pnSize(), 1 << 16 | 1),
        (port.fgColor(), blackColor),
        (port.bkColor(), whiteColor),
    ] {
        env.set(field, value)?;
    }
    env.set(port.pnMode(), patCopy)?;
    Ok(env.set(port.txMode(), srcOr)?)
}

fn ClosePort(env: &mut Env, port: GrafPort) -> Result<(), Halt> {
    for field in [port.visRgn(), port.clipRgn()] {
        let region: Handle = env.get(field)?.cast();
        handles::DisposeHandle(env, region)?;
    }
    Ok(())
}
