//! The Window Manager: the list of windows, and what the screen shows of each.

pub mod calls;
pub mod carbon;
pub mod frame;
pub mod making;
pub mod tracking;

pub use frame::Frame;

use crate::call::*;
use crate::quickdraw::{Canvas, Port, RgnHandle, devices, palettes, pictures, ports};
use crate::{look, menus};

records! {
    /// A `WindowRecord`, which starts with a port.
    Window {
        windowKind: i16 = 108, visible: u8 = 110, hilited: u8 = 111, goAwayFlag: u8 = 112,
        spareFlag: u8 = 113, strucRgn: RgnHandle = 114, contRgn: RgnHandle = 118,
        updateRgn: RgnHandle = 122, dataHandle: States = 130, titleHandle: Address = 134,
        titleWidth: i16 = 138, controlList: crate::controls::Control = 140, nextWindow: Window = 144,
        windowPic: Address = 148, refCon: u32 = 152,
    }
    /// Where a window is when it is zoomed in and out.
    States in Handle { userState: Rect = 0, stdState: Rect = 8 }
}

impl Window {
    pub const SIZE: u32 = 156;
    /// As the window to go behind, this means none.
    pub const IN_FRONT: Self = Self(Address(u32::MAX));

    pub fn port(self) -> Port {
        Port(self.0)
    }

    pub fn title(self, env: &Env) -> Result<Vec<u8>> {
        Ok(StringPtr(env.get(env.get(self.titleHandle())?.cast())?)
            .read(env)?
            .0)
    }

    pub fn is_visible(self, env: &Env) -> Result<bool> {
        Ok(env.get(self.visible())? != 0)
    }

    pub fn entry<'a>(self, env: &'a Env) -> Result<&'a Entry> {
        let found = env.desk().windows.list.iter().find(|it| it.window == self);
        found
            .ok_or_else(|| Halt::Misuse(format!("{self:?} is not a window, or was already closed")))
    }

    /// Adds a part of its port to what needs to be drawn again.
    pub fn invalidate(self, env: &mut Env, area: &Region) -> Result {
        let area = &area.offset(self.port().offset(env)?) & &env.get(self.contRgn())?.read(env)?;
        env.get(self.updateRgn())?.change(env, |it| it | &area)
    }

    pub fn validate(self, env: &mut Env, area: &Region) -> Result {
        let area = area.offset(self.port().offset(env)?);
        env.get(self.updateRgn())?.change(env, |it| it - &area)
    }

    /// Has its port draw on all of it that can be seen.
    fn set_visible_region(self, env: &mut Env, shown: &Region) -> Result {
        let local = shown.offset(-self.port().offset(env)?);
        env.get(self.port().visRgn())?.write(env, &local)
    }
}

#[derive(Clone)]
pub struct Entry {
    pub window: Window,
    pub frame: Frame,
    /// Whether it stays above the others, and is never the active one.
    pub floats: bool,
    /// What its content is erased to.
    pub color: Color,
    /// The part of its content that is on the screen, and where the content was then.
    shown: Region,
    place: Rect,
}

#[derive(Default)]
pub struct Windows {
    /// From the front.
    list: Vec<Entry>,
    port: Port,
    gray: RgnHandle,
    /// The part of the desktop that is on the screen.
    bare: Region,
    active: Option<Window>,
    /// Those whose events have not been given yet.
    to_activate: Option<Window>,
    to_deactivate: Option<Window>,
}

impl Windows {
    pub fn all(&self) -> Vec<Window> {
        self.list.iter().map(|it| it.window).collect()
    }

    /// A window that must be told, and whether it has become active.
    pub fn next_activation(&mut self, keeps: bool) -> Option<(Window, bool)> {
        let slots = [
            (&mut self.to_deactivate, false),
            (&mut self.to_activate, true),
        ];
        slots.into_iter().find_map(|(slot, is_active)| {
            Some((if keeps { *slot } else { slot.take() }?, is_active))
        })
    }

    fn entry_mut(&mut self, window: Window) -> Option<&mut Entry> {
        self.list.iter_mut().find(|it| it.window == window)
    }

    fn insert(&mut self, entry: Entry, behind: Window) {
        let floating = self.list.iter().filter(|it| it.floats).count();
        let index = match self.list.iter().position(|it| it.window == behind) {
            _ if behind == Window::IN_FRONT => 0,
            found => found.map_or(self.list.len(), |it| it + 1),
        };
        self.list.insert(
            if entry.floats {
                index.min(floating)
            } else {
                index.max(floating)
            },
            entry,
        );
    }

    fn remove(&mut self, window: Window) -> Option<Entry> {
        let index = self.list.iter().position(|it| it.window == window)?;
        Some(self.list.remove(index))
    }
}

/// Draws the desktop and the menu bar if they have not been, and gives the port that covers them.
pub fn start(env: &mut Env) -> Result<Port> {
    ports::globals(env)?;
    if env.desk().windows.port.0.is_null() {
        let port = Port::new(env, true)?;
        let screen = env.desk().monitor.bounds();
        let gray = RgnHandle::new(
            env,
            &Rect {
                top: menus::bar::height(env)?,
                ..screen
            }
            .into(),
        )?;
        let windows = &mut env.desk_mut().windows;
        (windows.port, windows.gray) = (port, gray);
        ports::SetPort(env, port)?;
        refresh(env)?;
        menus::bar::draw(env)?;
    }
    Ok(env.desk().windows.port)
}

/// The screen, less the menu bar unless the program has changed that.
pub fn desktop(env: &mut Env) -> Result<Region> {
    start(env)?;
    env.desk().windows.gray.read(env)
}

/// Brings the screen, and each window's regions, into line with the list.
pub fn refresh(env: &mut Env) -> Result {
    let (screen, mut free) = (devices::screen_canvas(env)?, desktop(env)?);
    let mut changes = Vec::new();
    for old in env.desk().windows.list.clone() {
        let place = old.window.port().place(env)?;
        let (whole, content) = match old.window.is_visible(env)? {
            true => (Region::from(old.frame.around(place)), Region::from(place)),
            false => Default::default(),
        };
        env.get(old.window.strucRgn())?.write(env, &whole)?;
        env.get(old.window.contRgn())?.write(env, &content)?;
        let (shown, rim) = (&free & &content, &(&free & &whole) - &content);
        // A window that moves takes its pixels along, so they are read before anything is painted.
        let by = place.origin() - old.place.origin();
        let area = if by == Point::ZERO {
            Rect::EMPTY
        } else {
            old.shown.bounds()
        };
        let mut pixels = screen.surface.read(env.memory, area)?;
        pixels.bounds = pixels.bounds.offset(by);
        free = &free - &whole;
        changes.push((
            Entry {
                shown,
                place,
                ..old.clone()
            },
            old,
            content,
            rim,
            pixels,
        ));
    }
    screen.fill(env, &free - &env.desk().windows.bare, look::DESKTOP)?;
    let mut list = Vec::new();
    for (new, old, content, rim, pixels) in changes {
        let (window, by) = (new.window, new.place.origin() - old.place.origin());
        let kept = &old.shown.offset(by) & &new.shown;
        let exposed = &new.shown - &kept;
        screen.within(&kept).restore(env, &pixels)?;
        screen.fill(env, exposed.clone(), new.color)?;
        env.get(window.updateRgn())?
            .change(env, |it| &(&it.offset(by) | &exposed) & &content)?;
        if (&new.shown, new.place) != (&old.shown, old.place) {
            window.set_visible_region(env, &new.shown)?;
        }
        new.frame.draw(env, &screen.within(&rim), window, None)?;
        list.push(new);
    }
    for (index, entry) in list.iter().enumerate() {
        env.set(
            entry.window.nextWindow(),
            list.get(index + 1).map(|it| it.window).unwrap_or_default(),
        )?;
    }
    let windows = &mut env.desk_mut().windows;
    (windows.list, windows.bare) = (list, free);
    Ok(())
}

fn first_visible(env: &Env, wanted: impl Fn(&Entry) -> bool) -> Result<Option<Window>> {
    for entry in env.desk().windows.list.iter().filter(|it| wanted(it)) {
        if entry.window.is_visible(env)? {
            return Ok(Some(entry.window));
        }
    }
    Ok(None)
}

pub fn FrontWindow(env: &mut Env) -> Result<Window> {
    Ok(first_visible(env, |_| true)?.unwrap_or_default())
}

pub fn FrontNonFloatingWindow(env: &mut Env) -> Result<Window> {
    Ok(first_visible(env, |it| !it.floats)?.unwrap_or_default())
}

/// The same as [`refresh`], after making the front window the active one.
pub fn refocus(env: &mut Env) -> Result {
    let front = first_visible(env, |it| !it.floats)?;
    let windows = &mut env.desk_mut().windows;
    let old = std::mem::replace(&mut windows.active, front);
    if old != front {
        // One that was never told that it was active needs no event, nor one that still thinks it is.
        let knows = std::mem::replace(&mut windows.to_activate, front) != old;
        windows.to_deactivate = old.filter(|_| knows).or(windows.to_deactivate);
        if windows.to_deactivate == front {
            (windows.to_activate, windows.to_deactivate) = (None, None);
        }
        old.map_or(Ok(()), |it| env.set(it.hilited(), 0))?;
    }
    front.map_or(Ok(()), |it| env.set(it.hilited(), 1))?;
    refresh(env)?;
    front
        .filter(|_| old != front)
        .map_or(Ok(()), |it| palettes::ActivatePalette(env, it.port()))
}

/// Has every window drawn again.
pub fn invalidate_all(env: &mut Env) -> Result {
    (env.desk().windows.all().into_iter()).try_for_each(|it| it.invalidate(env, &Rect::ALL.into()))
}

/// Lets a window's port draw only what needs it, which is then taken to be drawn.
pub fn BeginUpdate(env: &mut Env, window: Window) -> Result {
    let update = env.get(window.updateRgn())?;
    let area = update.read(env)?.offset(-window.port().offset(env)?);
    env.get(window.port().visRgn())?
        .change(env, |it| it & &area)?;
    update.write(env, &Region::EMPTY)
}

pub fn EndUpdate(env: &mut Env, window: Window) -> Result {
    // A program may close the window while it updates it.
    match window.entry(env).map(|it| it.shown.clone()) {
        Ok(shown) => window.set_visible_region(env, &shown),
        Err(_) => Ok(()),
    }
}

/// The frontmost window that needs an update event. One that has a picture is drawn here instead.
pub fn next_to_update(env: &mut Env) -> Result<Option<Window>> {
    for window in env.desk().windows.all() {
        if env.get(env.get(window.updateRgn())?.rgnBBox())?.is_empty() {
            continue;
        }
        let picture: Handle = env.get(window.windowPic())?.cast();
        if picture.is_null() {
            return Ok(Some(window));
        }
        BeginUpdate(env, window)?;
        pictures::draw_picture(
            env,
            window.port(),
            picture,
            env.get((env.get(picture)? + 2).cast())?,
        )?;
        EndUpdate(env, window)?;
    }
    Ok(None)
}

/// The screen, as far as nothing in front of `window` hides it.
pub fn canvas_for(env: &mut Env, window: Window) -> Result<Canvas> {
    let mut free = desktop(env)?;
    for other in env
        .desk()
        .windows
        .all()
        .into_iter()
        .take_while(|it| *it != window)
    {
        free = &free - &env.get(other.strucRgn())?.read(env)?;
    }
    Ok(devices::screen_canvas(env)?.within(&free))
}
