//! The list of all the calls, and the small parts of the system that are no Manager of their own.

mod absent;
mod resources;
pub mod scrap;
mod standard_file;

use Rule::{Cooperative, MovesMemory, QuickDraw};

use crate::call::*;
use crate::input::events;
use crate::quickdraw::*;
use crate::{apple_events, carbon_events, controls, dialogs, lists, menus, text_edit, windows};

/// What this crate adds to the system's libraries.
pub static EXTENSION: Extension = Extension {
    common: COMMON,
    classic: CLASSIC,
    carbon: CARBON,
    traps: TRAPS,
    gestalt,
    system_resources: resources::system_file,
};

const COMMON: &[Module] = &[
    (Cooperative, absent::EXPORTS),
    (Cooperative, cursors::EXPORTS),
    (Cooperative, dialogs::alerts::IN_PLACE),
    (Cooperative, events::EXPORTS),
    (Cooperative, events::SAMPLING),
    (Cooperative, fixed::EXPORTS),
    (Cooperative, rectangles::EXPORTS),
    (MovesMemory, apple_events::EXPORTS),
    (MovesMemory, apple_events::CALLING_BACK),
    (MovesMemory, apple_events::descriptors::EXPORTS),
    (MovesMemory, cursors::RESOURCES),
    (MovesMemory, events::WAITING),
    (MovesMemory, scrap::EXPORTS),
    (QuickDraw, bits::EXPORTS),
    (QuickDraw, colors::EXPORTS),
    (QuickDraw, controls::calls::EXPORTS),
    (QuickDraw, controls::tracking::EXPORTS),
    (QuickDraw, devices::EXPORTS),
    (QuickDraw, devices::CALLING_BACK),
    (QuickDraw, dialogs::alerts::EXPORTS),
    (QuickDraw, dialogs::calls::EXPORTS),
    (QuickDraw, dialogs::calls::CALLING_BACK),
    (QuickDraw, dialogs::events::EXPORTS),
    (QuickDraw, dialogs::events::CALLING_BACK),
    (QuickDraw, drawing::EXPORTS),
    (QuickDraw, icons::EXPORTS),
    (QuickDraw, lists::calls::EXPORTS),
    (QuickDraw, lists::calls::TRACKING),
    (QuickDraw, menus::bar::EXPORTS),
    (QuickDraw, menus::calls::EXPORTS),
    (QuickDraw, menus::tracking::EXPORTS),
    (QuickDraw, offscreen::EXPORTS),
    (QuickDraw, palettes::EXPORTS),
    (QuickDraw, patterns::EXPORTS),
    (QuickDraw, pictures::EXPORTS),
    (QuickDraw, ports::EXPORTS),
    (QuickDraw, regions::EXPORTS),
    (QuickDraw, text::EXPORTS),
    (QuickDraw, text_edit::calls::EXPORTS),
    (QuickDraw, text_edit::input::EXPORTS),
    (QuickDraw, text_edit::input::TRACKING),
    (QuickDraw, windows::calls::EXPORTS),
    (QuickDraw, windows::making::EXPORTS),
    (QuickDraw, windows::tracking::EXPORTS),
];

/// What Carbon left behind.
const CLASSIC: &[Module] = &[
    (Cooperative, absent::CLASSIC),
    (Cooperative, events::CLASSIC),
    (MovesMemory, ports::START),
    (MovesMemory, scrap::CLASSIC),
    (QuickDraw, controls::calls::CLASSIC),
    (QuickDraw, dialogs::calls::CLASSIC),
    (QuickDraw, menus::bar::CLASSIC),
    (QuickDraw, menus::calls::CLASSIC),
    (QuickDraw, ports::CLASSIC),
    (QuickDraw, standard_file::CLASSIC),
    (QuickDraw, text::CLASSIC),
    (QuickDraw, text_edit::calls::CLASSIC),
    (QuickDraw, windows::calls::CLASSIC),
    (QuickDraw, windows::making::CLASSIC),
];

const CARBON: &[Module] = &[
    (Cooperative, events::CARBON),
    (Cooperative, offscreen::CARBON),
    (Cooperative, regions::CARBON),
    (MovesMemory, UNIVERSAL_POINTERS),
    (MovesMemory, apple_events::descriptors::CARBON),
    (MovesMemory, carbon_events::EXPORTS),
    (MovesMemory, carbon_events::CALLING_BACK),
    (MovesMemory, controls::calls::CARBON),
    (MovesMemory, controls::tracking::CARBON),
    (MovesMemory, dialogs::alerts::CARBON),
    (MovesMemory, dialogs::calls::CARBON),
    (MovesMemory, menus::calls::CARBON),
    (MovesMemory, ports::CARBON),
    (MovesMemory, scrap::CARBON),
    (MovesMemory, windows::carbon::EXPORTS),
];

macro_rules! universal_pointers {
    ($($new:ident $dispose:ident),*) => { functions![$($new = describe_native, $dispose = DisposePtr),*] };
}

const UNIVERSAL_POINTERS: &[Export] = universal_pointers![
    NewAEEventHandlerUPP DisposeAEEventHandlerUPP,
    NewControlActionUPP DisposeControlActionUPP,
    NewEventHandlerUPP DisposeEventHandlerUPP,
    NewEventLoopTimerUPP DisposeEventLoopTimerUPP,
    NewModalFilterUPP DisposeModalFilterUPP,
    NewUserItemUPP DisposeUserItemUPP
];

const TRAPS: &[u16] = &[
    0xa816, // Pack8, the Apple Event Manager
    0xa860, // WaitNextEvent
    0xa86e, // InitGraf
    0xa80b, // PopUpMenuSelect
    0xaa1e, // GetCIcon
    0xaa68, // DialogDispatch
    0xab1d, // QDExtensions
    0xabc9, // IconDispatch
    0xabca, // DeviceLoop
];

fn gestalt(selector: OsType) -> Option<u32> {
    Some(match &selector.0 {
        // 32-bit Color QuickDraw, with deep worlds and greyish text.
        b"qd  " => 0x0250,
        b"qdrw" => 0b1111,
        // Apple events, pop-up menus, System 7's Standard File, `AppendDITL` and the icon utilities.
        b"evnt" | b"pop!" | b"stdf" | b"ditl" | b"icon" => 1,
        // TextEdit before it had styles, and one script.
        b"te  " | b"scr#" => 1,
        b"snd " | b"hdwr" => 0,
        _ => return None,
    })
}
