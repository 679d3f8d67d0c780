//! The screen, and the records that describe it and other graphics devices.

use swift9_machine::Protection;

use super::surface::{PixMapHandle, Surface};
use super::{Canvas, RgnHandle, colors, the_port};
use crate::call::*;

pub const EXPORTS: &[Export] = functions![
    GetMainDevice,
    GetDeviceList = GetMainDevice,
    LMGetMainDevice = GetMainDevice,
    LMGetDeviceList = GetMainDevice,
    GetNextDevice = getter!(Device, gdNextGD),
    GetMaxDevice = |env: &mut Env, rect: Rect| -> Result<Device> {
        let screen = screen(env)?;
        Ok(if rect.intersection(screen.surface.bounds).is_empty() {
            Device::default()
        } else {
            screen.device
        })
    },
    GetGDevice,
    LMGetTheGDevice = GetGDevice,
    SetGDevice = |env: &mut Env, device: Device| env.desk_mut().quickdraw.device = device,
    TestDeviceAttribute = |env: &mut Env, device: Device, bit: u16| env
        .get(device.gdFlags())
        .map(|it| it >> (bit % 16) & 1 == 1),
    ScreenRes =
        |env: &mut Env, x: Ptr<i16>, y: Ptr<i16>| env.set(x, 72).and_then(|()| env.set(y, 72)),
    HasDepth = |_: &mut Env, _: Device, depth: i16| Depth::new(depth.into()).map_or(0, mode_of),
    SetDepth,
    SetEntries,
    GDeviceChanged = nothing,
    NewPixMap = |env: &mut Env| -> Result<PixMapHandle> {
        let (map, table) = (
            copy_pixmap(env)?,
            colors::new_table(env, &ColorTable::default())?,
        );
        env.set(map.pmTable(), table)?;
        Ok(map)
    },
    DisposePixMap = |env: &mut Env, map: PixMapHandle| map.dispose(env),
];

pub const CALLING_BACK: &[Export] = functions![async: DeviceLoop];

records! {
    Device in Handle {
        gdType: i16 = 4, gdFlags: u16 = 20, gdPMap: PixMapHandle = 22, gdNextGD: Device = 30,
        gdRect: Rect = 34, gdMode: i32 = 42,
    }
}

const DEVICE_SIZE: usize = 62;
/// The bits of `gdFlags`: in colour; and started, the main screen, a screen and active.
const IS_COLOR: u16 = 1;
const IS_THE_SCREEN: u16 = 0xbc00;
/// A video driver numbers its depths from here.
const FIRST_MODE: i32 = 128;

#[derive(Clone)]
pub struct Screen {
    /// The truth, of which the device's pixel map is a copy.
    pub surface: Surface,
    pub device: Device,
}

fn mode_of(depth: Depth) -> i32 {
    FIRST_MODE + depth.bits().ilog2() as i32
}

/// The length of a row of the screen or of an offscreen world.
pub fn row_bytes(depth: Depth, width: i32) -> u32 {
    depth.bytes_for(width).next_multiple_of(4)
}

impl Device {
    pub fn new(env: &mut Env, surface: &Surface) -> Result<Self> {
        let (device, map) = (
            Self(env.new_handle(&[0; DEVICE_SIZE])?),
            PixMapHandle::new(env, surface)?,
        );
        env.set(device.gdPMap(), map)?;
        device.describe(env, surface).map(|()| device)
    }

    pub fn describe(self, env: &mut Env, surface: &Surface) -> Result {
        const DIRECT: i16 = 2;
        let depth = surface.layout.depth;
        env.get(self.gdPMap())?.describe(env, surface)?;
        env.set(self.gdType(), if depth.is_indexed() { 0 } else { DIRECT })?;
        env.set(self.gdRect(), surface.bounds)?;
        env.set(self.gdMode(), mode_of(depth))?;
        env.update(self.gdFlags(), |it| {
            it & !IS_COLOR | u16::from(depth != Depth::ONE)
        })
    }

    pub fn surface(self, env: &Env) -> Result<Surface> {
        Surface::of(env, env.get(self.gdPMap())?.bits(env)?)
    }
}

/// The screen, which is made when it is first needed.
pub fn screen<'a>(env: &'a mut Env) -> Result<&'a Screen> {
    if env.desk().quickdraw.screen.is_none() {
        let (bounds, depth) = (env.desk().monitor.bounds(), env.desk().monitor.depth);
        // With room for any depth that the program may change to.
        let size = row_bytes(Depth::FULL, bounds.width()) * bounds.height() as u32;
        let room = env.memory.map(size, Protection::Data);
        let base = room
            .map_err(|error| Halt::Misuse(format!("no room for the screen: {error}")))?
            .start;
        let surface = Surface {
            base,
            row_bytes: row_bytes(depth, bounds.width()),
            bounds,
            layout: Layout::standard(depth),
        };
        let device = Device::new(env, &surface)?;
        env.update(device.gdFlags(), |it| it | IS_THE_SCREEN)?;
        let quickdraw = &mut env.desk_mut().quickdraw;
        (quickdraw.screen, quickdraw.device) = (Some(Screen { surface, device }), device);
    }
    Ok(env
        .desk()
        .quickdraw
        .screen
        .as_ref()
        .expect("it was just made"))
}

/// The whole screen, in global coordinates.
pub fn screen_canvas(env: &mut Env) -> Result<Canvas> {
    Ok(Canvas::whole(screen(env)?.surface.clone()))
}

pub fn GetMainDevice(env: &mut Env) -> Result<Device> {
    Ok(screen(env)?.device)
}

pub fn GetGDevice(env: &mut Env) -> Result<Device> {
    screen(env)?;
    Ok(env.desk().quickdraw.device)
}

/// That of the current device.
pub fn layout(env: &mut Env) -> Result<Layout> {
    Ok(GetGDevice(env)?.surface(env)?.layout)
}

/// A copy of the current device's pixel map, which shares its colour table.
pub fn copy_pixmap(env: &mut Env) -> Result<PixMapHandle> {
    let device = GetGDevice(env)?;
    let bytes = env
        .memory
        .bytes(env.get(device.gdPMap())?.bits(env)?.0, PixMapHandle::SIZE)?
        .to_vec();
    env.new_handle(&bytes).map(PixMapHandle)
}

fn set_layout(env: &mut Env, layout: Layout) -> Result {
    let mut screen = screen(env)?.clone();
    screen.surface.row_bytes = row_bytes(layout.depth, screen.surface.bounds.width());
    screen.surface.layout = layout;
    screen.device.describe(env, &screen.surface)?;
    for window in env.desk().windows.all() {
        if window.port().is_color(env)? {
            let map = env.get(window.port().portPixMap())?;
            let same = Surface {
                bounds: env.get(map.bounds())?,
                ..screen.surface.clone()
            };
            map.describe(env, &same)?;
        }
    }
    env.desk_mut().quickdraw.screen = Some(screen);
    Ok(())
}

/// Changes the screen's depth or colours, and keeps its picture as nearly as they allow.
pub fn change_layout(env: &mut Env, layout: Layout) -> Result {
    let old = screen(env)?.surface.clone();
    if old.layout == layout {
        return Ok(());
    }
    let picture = old.read(env.memory, old.bounds)?;
    set_layout(env, layout)?;
    screen_canvas(env)?.restore(env, &picture)?;
    crate::windows::invalidate_all(env)
}

fn SetDepth(env: &mut Env, _: Device, depth: i16, which: u16, flags: u16) -> Outcome {
    let mode = 1i32.checked_shl((i32::from(depth) - FIRST_MODE) as u32);
    let depth = Depth::new(mode.unwrap_or(depth.into())).ok_or(paramErr)?;
    let table = match which & !flags & IS_COLOR {
        0 => ColorTable::standard(depth),
        _ => ColorTable::grays(depth),
    };
    Ok(change_layout(env, Layout { depth, table })?)
}

/// The pixels keep their values, and so change colour.
fn SetEntries(env: &mut Env, start: i16, last: i16, entries: Address) -> Result {
    let (device, mut layout) = (GetGDevice(env)?, layout(env)?);
    let mut table = layout.table.colors().to_vec();
    for index in 0..=last {
        let entry = entries + 8 * index as u32;
        let place = if start < 0 {
            env.get(entry.cast())?
        } else {
            start.wrapping_add(index)
        };
        if let Some(color) = table.get_mut(place as usize) {
            *color = env.get::<Rgb>((entry + 2).cast())?.into();
        }
    }
    layout.table = table.into_iter().collect();
    if device == GetMainDevice(env)? {
        return set_layout(env, layout);
    }
    colors::fill_table(
        env,
        env.get(env.get(device.gdPMap())?.pmTable())?.cast(),
        &layout.table,
    )
}

/// There is one screen, so the routine is called once if any of the region is on it.
async fn DeviceLoop(guest: Reentry, region: RgnHandle, routine: Address, data: u32) -> Result {
    let arguments = guest.with(|env| -> Result<_> {
        let (port, device) = (the_port(env)?, GetGDevice(env)?);
        let is_shown = !Canvas::of(env, port)?
            .within(&region.read(env)?)
            .clip
            .is_empty();
        let depth = layout(env)?.depth.bits();
        Ok(is_shown.then_some((depth, env.get(device.gdFlags())?, device, data)))
    })?;
    match arguments {
        Some(arguments) => call_back(&guest, routine, arguments).await,
        None => Ok(()),
    }
}
