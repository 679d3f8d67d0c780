//! Carbon's calls for windows, whose records it hides.

use super::calls::{GetWindowList, SetWTitle, set_bounds, set_color};
use super::making::{self, ALERT_POSITION, CENTER, ON_PARENT, Plan, STAGGER};
use super::{FrontNonFloatingWindow, Window};
use crate::call::*;
use crate::quickdraw::{Port, RgnHandle, ports};

pub const EXPORTS: &[Export] = functions![
    CreateNewWindow,
    GetWindowPort = |_: &mut Env, window: Window| window.port(),
    GetWindowFromPort = |env: &mut Env, port: Port| Window(port.0)
        .entry(env)
        .map(|it| it.window)
        .unwrap_or_default(),
    SetPortWindowPort = ports::SetPort,
    GetWindowPortBounds = copier!(Port, portRect: Rect),
    GetWindowKind = getter!(Window, windowKind),
    SetWindowKind = setter!(Window, windowKind: i16),
    IsWindowVisible = |env: &mut Env, window: Window| window.is_visible(env),
    IsWindowHilited = |env: &mut Env, window: Window| env.get(window.hilited()).map(|it| it != 0),
    IsValidWindowPtr = |env: &mut Env, window: Window| window.entry(env).is_ok(),
    GetNextWindow = getter!(Window, nextWindow),
    GetWindowList,
    FrontNonFloatingWindow,
    InvalWindowRect =
        |env: &mut Env, window: Window, area: Rect| succeed(window.invalidate(env, &area.into())),
    ValidWindowRect =
        |env: &mut Env, window: Window, area: Rect| succeed(window.validate(env, &area.into())),
    InvalWindowRgn = |env: &mut Env, window: Window, area: RgnHandle| succeed(
        window.invalidate(env, &area.read(env)?)
    ),
    ValidWindowRgn = |env: &mut Env, window: Window, area: RgnHandle| succeed(
        window.validate(env, &area.read(env)?)
    ),
    GetWindowBounds = |env: &mut Env, window: Window, part: u16, result: Ptr<Rect>| -> Outcome {
        Ok(env.set(result, bounds(env, window, part)?)?)
    },
    SetWindowBounds,
    GetWindowRegion = |env: &mut Env, window: Window, part: u16, result: RgnHandle| match part {
        kWindowUpdateRgn => succeed(env.get(window.updateRgn())?.copy_to(env, result)),
        _ => succeed(result.write(env, &bounds(env, window, part)?.into())),
    },
    RepositionWindow,
    SetWindowTitleWithCFString = |env: &mut Env, window: Window, title: Address| {
        let title = Str255(mac_text_of(env, title)?);
        succeed(SetWTitle(env, window, title))
    },
    SetWindowContentColor =
        |env: &mut Env, window: Window, color: Rgb| succeed(set_color(env, window, color)),
];

const kWindowStructureRgn: u16 = 32;
const kWindowContentRgn: u16 = 33;
const kWindowUpdateRgn: u16 = 34;
const kWindowGlobalPortRgn: u16 = 40;

fn bounds(env: &Env, window: Window, part: u16) -> Outcome<Rect> {
    let (frame, content) = (window.entry(env)?.frame, window.port().place(env)?);
    match part {
        kWindowStructureRgn => Ok(frame.around(content)),
        kWindowContentRgn | kWindowGlobalPortRgn => Ok(content),
        _ => Err(Halt::Unimplemented(format!("the window region {part}")).into()),
    }
}

fn SetWindowBounds(env: &mut Env, window: Window, part: u16, to: Rect) -> Outcome {
    let (old, content) = (bounds(env, window, part)?, window.port().place(env)?);
    let (origin, size) = (
        content.origin() + to.origin() - old.origin(),
        content.size() + to.size() - old.size(),
    );
    succeed(set_bounds(env, window, Rect::sized(origin, size.x, size.y)))
}

fn CreateNewWindow(
    env: &mut Env,
    class: u32,
    attributes: u32,
    bounds: Rect,
    result: Ptr<Window>,
) -> Outcome {
    const CLOSE_BOX: u32 = 1;
    const ZOOM_BOX: u32 = 6;
    const RESIZABLE: u32 = 16;
    const STANDARD_HANDLER: u32 = 1 << 25;
    const FLOATING_CLASS: u32 = 5;
    const errUnrecognizedWindowClass: OSErr = -5605;
    let has = |bits: u32| attributes & bits != 0;
    let definition = match class {
        // Alerts and dialogs, each fixed and then movable.
        1 | 3 => 1042,
        2 | 4 => 1043,
        FLOATING_CLASS | 6 => 1024 + i16::from(has(RESIZABLE)) + 6 * i16::from(has(ZOOM_BOX)),
        13 | 16 => 1040,
        _ => return Err(errUnrecognizedWindowClass.into()),
    };
    let plan = Plan {
        bounds,
        definition,
        has_close_box: has(CLOSE_BOX),
        is_color: true,
        floats: class == FLOATING_CLASS,
        ..Plan::default()
    };
    let window = making::make(env, Address::NULL, Window::SIZE, &plan, Window::IN_FRONT)?;
    if has(STANDARD_HANDLER) {
        env.desk_mut().carbon_events.give_standard_handler(window);
    }
    Ok(env.set(result, window)?)
}

/// A window's parent is taken to be the one in front.
fn RepositionWindow(env: &mut Env, window: Window, _parent: Window, method: u32) -> Outcome {
    let how = match method {
        1 | 3 => CENTER,
        2 => CENTER | ON_PARENT,
        4 | 6 => STAGGER,
        5 => STAGGER | ON_PARENT,
        7 | 9 => ALERT_POSITION,
        8 => ALERT_POSITION | ON_PARENT,
        _ => return Err(paramErr.into()),
    };
    let (frame, content) = (window.entry(env)?.frame, window.port().place(env)?);
    let bounds = making::position(env, window, content, frame, how)?;
    succeed(set_bounds(env, window, bounds))
}
