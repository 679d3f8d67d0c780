//! The Gestalt Manager, for a G3 that runs Mac OS 9.2.2.

use swift9_machine::{BadAccess, PAGE_SIZE, Ptr};

use crate::Env;
use crate::errors::{OSErr, gestaltUndefSelectorErr, noErr};
use crate::library::{Export, functions};

pub const EXPORTS: &[Export] = functions![Gestalt];

/// A selector for anything that is not implemented is undefined, so that a program does without it.
fn Gestalt(
    env: &mut Env,
    selector: swift9_formats::OsType,
    response: Ptr<u32>,
) -> Result<OSErr, BadAccess> {
    let value = match &selector.0 {
        b"sysv" => super::low_memory::SYSTEM_VERSION as u32,
        // A PowerPC; a 750; with the graphics instructions and `stfiwx`, and no AltiVec.
        b"sysa" => 2,
        b"cput" => 0x0108,
        b"ppcf" => 0b11,
        b"pclk" => env.state.clock.processor_hertz(),
        b"pgsz" => PAGE_SIZE,
        b"ram " | b"lram" => env.state.heap.region().len,
        // 32-bit addressing, no virtual memory, and the Code Fragment Manager.
        b"addr" => 0b111,
        b"vm  " => 0,
        b"cfrg" => 1,
        // The 68020 that PowerPC Macs emulate, with no floating-point unit.
        b"proc" => 3,
        b"fpu " => 0,
        b"cbon" if env.state.has_carbon => 0x0160,
        // Aliases, special folders, Mixed Mode, partial resources, and the File Manager in tasks.
        b"alis" | b"fold" | b"mixd" | b"rsrc" | b"mpsc" => 1,
        // The calls that take an `FSSpec`, temporary memory that is real and tracked, and the extended Time Manager.
        b"fs  " => 0b10,
        b"os  " => 0b111_0000,
        b"tmgr" => 3,
        _ => match (env.state.extension.gestalt)(selector) {
            Some(value) => value,
            None => return Ok(gestaltUndefSelectorErr),
        },
    };
    env.memory.write(response, value).map(|()| noErr)
}
