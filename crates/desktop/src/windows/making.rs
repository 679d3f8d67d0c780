//! Making and closing windows.

use super::{Entry, Frame, States, Window, desktop, refocus, start};
use crate::call::*;
use crate::quickdraw::{RgnHandle, palettes, ports};

pub const EXPORTS: &[Export] = functions![
    NewWindow = new::<false>,
    NewCWindow = new::<true>,
    GetNewWindow = from_resource::<false>,
    GetNewCWindow = from_resource::<true>,
    DisposeWindow,
];

pub const CLASSIC: &[Export] = functions![CloseWindow];

/// The `windowKind` of a program's window.
pub const userKind: i16 = 8;
/// Where a resource may ask for its window to be: the first three are how, and the last adds "on the front window".
pub const CENTER: u16 = 0x280a;
pub const ALERT_POSITION: u16 = 0x300a;
pub const STAGGER: u16 = 0x380a;
pub const ON_PARENT: u16 = 0x8000;

/// What a window is to be like.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub bounds: Rect,
    pub title: Vec<u8>,
    pub is_visible: bool,
    pub definition: i16,
    pub has_close_box: bool,
    pub reference: u32,
    pub position: u16,
    pub is_color: bool,
    pub floats: bool,
    pub background: Option<Rgb>,
}

impl Plan {
    /// Reads a `WIND`, or with `between` reading the number of its items, a `DLOG`.
    pub fn read<T>(
        cursor: &mut Cursor,
        between: impl FnOnce(&mut Cursor) -> swift9_formats::Result<T>,
    ) -> swift9_formats::Result<(Self, T)> {
        let (bounds, definition) = (Rect::read(cursor)?, cursor.i16()?);
        let ([is_visible, _, has_close_box, _], reference) =
            (cursor.array()?.map(|it| it != 0), cursor.u32()?);
        let (more, title) = (between(cursor)?, cursor.pascal_string()?.to_vec());
        // System 7 added the position.
        let position = cursor
            .take(1 - title.len() as u64 % 2)
            .and_then(|_| cursor.u16())
            .unwrap_or(0);
        Ok((
            Self {
                bounds,
                title,
                is_visible,
                definition,
                has_close_box,
                reference,
                position,
                ..Self::default()
            },
            more,
        ))
    }

    /// Takes the colour of the content from a resource such as `wctb`, if there is one.
    pub fn color_from(&mut self, env: &mut Env, kind: &[u8; 4], id: i16) -> Result {
        if let Some(table) = env.parse_resource(kind, id, content_color)? {
            (self.is_color, self.background) = (true, table);
        }
        Ok(())
    }
}

pub fn content_color(cursor: &mut Cursor) -> swift9_formats::Result<Option<Rgb>> {
    let (_, last) = (cursor.take(6)?, cursor.i16()?);
    for _ in 0..=last {
        if let (0, color) = (cursor.u16()?, Rgb::read(cursor)?) {
            return Ok(Some(color));
        }
    }
    Ok(None)
}

/// Where a window's content goes. `window` is itself, if it has been made.
pub fn position(
    env: &mut Env,
    window: Window,
    bounds: Rect,
    frame: Frame,
    how: u16,
) -> Result<Rect> {
    let parent = super::first_visible(env, |it| it.window != window)?;
    let room = match parent {
        Some(parent) if how & ON_PARENT != 0 => parent.port().place(env)?,
        _ => desktop(env)?.bounds(),
    };
    let whole = frame.around(bounds);
    let middle = whole.centered_in(room).origin();
    let origin = match how & 0x3fff {
        CENTER => middle,
        ALERT_POSITION => Point::new(middle.x, room.top + (room.height() - whole.height()) / 4),
        STAGGER => {
            let step = 4 + 20
                * (env
                    .desk()
                    .windows
                    .list
                    .iter()
                    .filter(|it| it.window != window)
                    .count() as i32
                    % 8);
            room.origin() + Point::new(step, step)
        }
        _ => return Ok(bounds),
    };
    Ok(bounds.offset(Point::new(origin.x.max(0), origin.y.max(room.top)) - whole.origin()))
}

/// Makes a window in `storage`, or if that is null in a new block of `size` bytes.
pub fn make(
    env: &mut Env,
    storage: Address,
    size: u32,
    plan: &Plan,
    behind: Window,
) -> Result<Window> {
    start(env)?;
    let frame = match Frame::numbered(plan.definition) {
        Some(frame) => frame,
        None => {
            let id = plan.definition / 16;
            env.warn(format!(
                "the program's own window frame ('WDEF' {id}) cannot be run; a plain one stands in"
            ))?;
            Frame::default()
        }
    };
    let bounds = position(env, Window::default(), plan.bounds, frame, plan.position)?;
    let window = Window(if storage.is_null() {
        env.new_block(size)?
    } else {
        storage
    });
    let port = window.port();
    env.clear(window.0, size)?;
    let device = crate::quickdraw::devices::GetMainDevice(env)?;
    let current = std::mem::replace(&mut env.desk_mut().quickdraw.device, device);
    port.open(env, plan.is_color)?;
    env.desk_mut().quickdraw.device = current;
    env.set(port.portRect(), bounds.offset(-bounds.origin()))?;
    port.move_to(env, bounds.origin())?;
    port.set_colors(env, None, plan.background)?;
    env.set(port.txFont(), 1)?;
    env.get(port.visRgn())?.write(env, &Region::EMPTY)?;
    for field in [window.strucRgn(), window.contRgn(), window.updateRgn()] {
        let region = RgnHandle::new(env, &Region::EMPTY)?;
        env.set(field, region)?;
    }
    let room = desktop(env)?.bounds().inset(4, 4);
    let zoomed = Rect {
        top: room.top + bounds.top - frame.around(bounds).top,
        ..room
    };
    let states = States(env.new_handle(Vec::new().put(bounds).put(zoomed))?);
    let title = env.new_handle(&[0])?;
    env.set(window.dataHandle(), states)?;
    env.set(window.titleHandle(), title)?;
    set_title(env, window, &plan.title)?;
    env.set(window.windowKind(), userKind)?;
    env.set(window.visible(), plan.is_visible.into())?;
    env.set(window.hilited(), plan.floats.into())?;
    env.set(window.goAwayFlag(), plan.has_close_box.into())?;
    env.set(window.spareFlag(), frame.can_zoom.into())?;
    env.set(window.refCon(), plan.reference)?;
    let color = plan.background.map_or(Color::WHITE, Into::into);
    let entry = Entry {
        window,
        frame,
        floats: plan.floats,
        color,
        shown: Region::EMPTY,
        place: bounds,
    };
    let windows = &mut env.desk_mut().windows;
    // A program may use its storage again without closing what was there.
    windows.remove(window);
    windows.insert(entry, behind);
    refocus(env).map(|()| window)
}

pub fn set_title(env: &mut Env, window: Window, title: &[u8]) -> Result {
    env.refill(env.get(window.titleHandle())?.cast(), &with_length(title))?;
    Ok(env.set(window.titleWidth(), Face::SYSTEM.width(title) as i16)?)
}

/// The parameters that `NewWindow` and `NewDialog` share, after the storage.
#[derive(Debug)]
pub struct Parameters(pub Plan, pub Window);

impl Argument for Parameters {
    fn take(arguments: &mut VarArgs, env: &Env) -> Result<Self, BadAccess> {
        let (bounds, Str255(title), is_visible) = (
            arguments.next(env)?,
            arguments.next(env)?,
            arguments.next(env)?,
        );
        let (definition, behind) = (arguments.next(env)?, arguments.next(env)?);
        let (has_close_box, reference) = (arguments.next(env)?, arguments.next(env)?);
        Ok(Self(
            Plan {
                bounds,
                title,
                is_visible,
                definition,
                has_close_box,
                reference,
                ..Plan::default()
            },
            behind,
        ))
    }
}

fn new<const COLOR: bool>(
    env: &mut Env,
    storage: Address,
    Parameters(plan, behind): Parameters,
) -> Result<Window> {
    make(
        env,
        storage,
        Window::SIZE,
        &Plan {
            is_color: COLOR,
            ..plan
        },
        behind,
    )
}

fn from_resource<const COLOR: bool>(
    env: &mut Env,
    id: i16,
    storage: Address,
    behind: Window,
) -> Result<Window> {
    let Some((mut plan, ())) = env.parse_resource(b"WIND", id, |it| Plan::read(it, |_| Ok(())))?
    else {
        return Ok(Window::default());
    };
    if !COLOR {
        return make(env, storage, Window::SIZE, &plan, behind);
    }
    plan.is_color = true;
    plan.color_from(env, b"wctb", id)?;
    let (window, palette) = (
        make(env, storage, Window::SIZE, &plan, behind)?,
        palettes::GetNewPalette(env, id)?,
    );
    palettes::SetPalette(env, window.port(), palette).map(|()| window)
}

pub fn CloseWindow(env: &mut Env, window: Window) -> Result {
    window.entry(env)?;
    crate::controls::remove_all(env, window)?;
    env.desk_mut().carbon_events.forget(window);
    let windows = &mut env.desk_mut().windows;
    windows.remove(window);
    for slot in [
        &mut windows.active,
        &mut windows.to_activate,
        &mut windows.to_deactivate,
    ] {
        slot.take_if(|it| *it == window);
    }
    for field in [window.strucRgn(), window.contRgn(), window.updateRgn()] {
        env.dispose(env.get(field)?.0)?;
    }
    env.dispose(env.get(window.dataHandle())?.0)?;
    env.dispose(env.get(window.titleHandle())?)?;
    window.port().close(env)?;
    if ports::the_port(env)? == window.port() {
        ports::SetPort(env, env.desk().windows.port)?;
    }
    refocus(env)
}

pub fn DisposeWindow(env: &mut Env, window: Window) -> Result {
    if window.0.is_null() {
        return Ok(());
    }
    CloseWindow(env, window)?;
    DisposePtr(env, window.0)
}
