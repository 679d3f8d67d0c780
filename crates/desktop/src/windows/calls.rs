//! The calls that show, move and ask about windows.

use super::frame::{DrawGrowIcon, inDesk, inMenuBar, inZoomIn};
use super::making::{content_color, set_title};
use super::*;
use crate::quickdraw::the_port;

pub const EXPORTS: &[Export] = functions![
    ShowWindow,
    HideWindow,
    ShowHide = |env: &mut Env, window: Window, is_visible: bool| show(env, window, is_visible)
        .and_then(|()| refresh(env)),
    SelectWindow,
    BringToFront = |env: &mut Env, window: Window| reorder(env, window, Window::IN_FRONT)
        .and_then(|()| refresh(env)),
    SendBehind = |env: &mut Env, window: Window, behind: Window| reorder(env, window, behind)
        .and_then(|()| refocus(env)),
    HiliteWindow = |env: &mut Env, window: Window, is_lit: bool| -> Result {
        env.set(window.hilited(), is_lit.into())?;
        refresh(env)
    },
    FrontWindow,
    FindWindow = |env: &mut Env, at: Point, result: Ptr<Window>| -> Result<i16> {
        let (part, window) = find(env, at)?;
        env.write_optional(result, window)?;
        Ok(part)
    },
    MoveWindow,
    SizeWindow,
    ZoomWindow,
    DrawGrowIcon,
    BeginUpdate,
    EndUpdate,
    SetWTitle,
    GetWTitle = |env: &mut Env, window: Window, result: StringPtr| -> Result {
        Ok(result.write(env, &window.title(env)?)?)
    },
    GetWRefCon = getter!(Window, refCon),
    SetWRefCon = setter!(Window, refCon: u32),
    GetWindowPic = getter!(Window, windowPic),
    SetWindowPic = setter!(Window, windowPic: Address),
    GetWVariant = |env: &mut Env, window: Window| window.entry(env).map(|it| it.frame.variant),
    GetGrayRgn,
    // A program calls these once it has changed the desktop's region.
    CalcVis = refresh,
    CalcVisBehind = refresh,
    PaintOne = repaint,
    PaintBehind = repaint,
];

pub const CLASSIC: &[Export] = functions![
    InitWindows = |env: &mut Env| start(env).and_then(|port| ports::SetPort(env, port)),
    GetWMgrPort = manager_port,
    GetCWMgrPort = manager_port,
    LMGetWMgrPort = start,
    LMGetGrayRgn = GetGrayRgn,
    LMGetWindowList = GetWindowList,
    InvalRect = |env: &mut Env, area: Rect| in_current(env, &area.into(), Window::invalidate),
    ValidRect = |env: &mut Env, area: Rect| in_current(env, &area.into(), Window::validate),
    InvalRgn =
        |env: &mut Env, area: RgnHandle| in_current(env, &area.read(env)?, Window::invalidate),
    ValidRgn = |env: &mut Env, area: RgnHandle| in_current(env, &area.read(env)?, Window::validate),
    SetWinColor = |env: &mut Env, window: Window, table: Handle| match env.parse(
        table,
        "window colour table",
        content_color
    )? {
        Some(color) if !window.0.is_null() => set_color(env, window, color),
        _ => Ok(()),
    },
    setwtitle = |env: &mut Env, window: Window, title: CStr255| SetWTitle(env, window, title.0),
];

pub fn GetWindowList(env: &mut Env) -> Window {
    env.desk()
        .windows
        .list
        .first()
        .map(|it| it.window)
        .unwrap_or_default()
}

fn GetGrayRgn(env: &mut Env) -> Result<RgnHandle> {
    start(env).map(|_| env.desk().windows.gray)
}

fn manager_port(env: &mut Env, result: Ptr<Port>) -> Result {
    let port = start(env)?;
    Ok(env.set(result, port)?)
}

/// Does nothing if the current port is no window.
fn in_current(
    env: &mut Env,
    area: &Region,
    work: fn(Window, &mut Env, &Region) -> Result,
) -> Result {
    let window = Window(the_port(env)?.0);
    if window.entry(env).is_ok() {
        work(window, env, area)
    } else {
        Ok(())
    }
}

fn show(env: &mut Env, window: Window, is_visible: bool) -> Result {
    window.entry(env)?;
    Ok(env.set(window.visible(), is_visible.into())?)
}

pub fn ShowWindow(env: &mut Env, window: Window) -> Result {
    show(env, window, true).and_then(|()| refocus(env))
}

/// The window that then becomes active also comes to the front.
fn HideWindow(env: &mut Env, window: Window) -> Result {
    let was_front = FrontNonFloatingWindow(env)? == window;
    show(env, window, false)?;
    match first_visible(env, |it| !it.floats)? {
        Some(next) if was_front => SelectWindow(env, next),
        _ => refocus(env),
    }
}

fn reorder(env: &mut Env, window: Window, behind: Window) -> Result {
    window.entry(env)?;
    let windows = &mut env.desk_mut().windows;
    if let Some(entry) = (window != behind).then(|| windows.remove(window)).flatten() {
        windows.insert(entry, behind);
    }
    Ok(())
}

pub fn SelectWindow(env: &mut Env, window: Window) -> Result {
    reorder(env, window, Window::IN_FRONT).and_then(|()| refocus(env))
}

/// What is at a point of the screen.
pub fn find(env: &mut Env, at: Point) -> Result<(i16, Window)> {
    if at.y < menus::bar::height(env)? {
        return Ok((inMenuBar, Window::default()));
    }
    for &Entry { window, frame, .. } in &env.desk().windows.list {
        if env.get(window.strucRgn())?.read(env)?.contains(at) {
            return Ok((frame.part_at(env, window, at)?, window));
        }
    }
    Ok((inDesk, Window::default()))
}

/// Puts a window's content on a rectangle of the screen.
pub fn set_bounds(env: &mut Env, window: Window, bounds: Rect) -> Result {
    window.entry(env)?;
    env.update(window.port().portRect(), |it| {
        Rect::sized(it.origin(), bounds.width(), bounds.height())
    })?;
    window.port().move_to(env, bounds.origin())?;
    let states = env.get(window.dataHandle())?;
    if env.get(states.stdState())? != bounds {
        env.set(states.userState(), bounds)?;
    }
    refresh(env)
}

pub fn MoveWindow(env: &mut Env, window: Window, Xy(to): Xy, to_front: bool) -> Result {
    let size = window.port().place(env)?.size();
    set_bounds(env, window, Rect::sized(to, size.x, size.y))?;
    if to_front {
        SelectWindow(env, window)
    } else {
        Ok(())
    }
}

pub fn SizeWindow(env: &mut Env, window: Window, Xy(size): Xy, updates: bool) -> Result {
    if size == Point::ZERO {
        return Ok(());
    }
    let (old, port) = (env.get(window.port().portRect())?, window.port());
    set_bounds(
        env,
        window,
        Rect::sized(port.place(env)?.origin(), size.x, size.y),
    )?;
    if updates {
        Ok(())
    } else {
        window.validate(
            env,
            &(&Region::from(env.get(port.portRect())?) - &old.into()),
        )
    }
}

pub fn ZoomWindow(env: &mut Env, window: Window, part: i16, to_front: bool) -> Result {
    let states = env.get(window.dataHandle())?;
    set_bounds(
        env,
        window,
        env.get(if part == inZoomIn {
            states.userState()
        } else {
            states.stdState()
        })?,
    )?;
    window.invalidate(env, &Rect::ALL.into())?;
    if to_front {
        SelectWindow(env, window)
    } else {
        Ok(())
    }
}

pub fn SetWTitle(env: &mut Env, window: Window, title: Str255) -> Result {
    window.entry(env)?;
    set_title(env, window, &title).and_then(|()| refresh(env))
}

pub fn set_color(env: &mut Env, window: Window, color: Rgb) -> Result {
    window.entry(env)?;
    window.port().set_colors(env, None, Some(color))?;
    if let Some(entry) = env.desk_mut().windows.entry_mut(window) {
        (entry.color, entry.shown) = (color.into(), Region::EMPTY);
    }
    refresh(env)
}

/// Takes a part of the screen to be spoilt, whichever windows it belongs to.
fn repaint(env: &mut Env, _first: Window, area: RgnHandle) -> Result {
    let area = area.read(env)?;
    let windows = &mut env.desk_mut().windows;
    for shown in windows
        .list
        .iter_mut()
        .map(|it| &mut it.shown)
        .chain([&mut windows.bare])
    {
        *shown = &*shown - &area;
    }
    refresh(env)
}
