//! Offscreen graphics worlds.

use super::devices::{self, Device};
use super::ports::SetPort;
use super::surface::{IS_COLOR_PORT, PixMapHandle, Surface, UNLOCKED};
use super::{Canvas, Port, the_port};
use crate::call::*;

pub const EXPORTS: &[Export] = functions![
    NewGWorld,
    UpdateGWorld,
    DisposeGWorld,
    GetGWorld = |env: &mut Env, port: Ptr<Port>, device: Ptr<Device>| -> Result {
        let current = (the_port(env)?, devices::GetGDevice(env)?);
        env.write_optional(port, current.0)?;
        Ok(env.write_optional(device, current.1)?)
    },
    SetGWorld,
    GetGWorldPixMap = getter!(Port, portPixMap),
    GetGWorldDevice = |env: &mut Env, port: Port| match env.desk().quickdraw.worlds.get(&port) {
        Some(world) => Ok(world.device),
        None => devices::GetGDevice(env),
    },
    LockPixels = |env: &mut Env, map: PixMapHandle| set_locked(env, map, true).map(|()| true),
    UnlockPixels = |env: &mut Env, map: PixMapHandle| set_locked(env, map, false),
    GetPixelsState = |env: &mut Env, map: PixMapHandle| env
        .get(map.pmVersion())
        .map(|it| if it == LOCKED { pixelsLocked } else { 0 }),
    SetPixelsState = |env: &mut Env, map: PixMapHandle, state: u32| set_locked(
        env,
        map,
        state & pixelsLocked != 0
    ),
    GetPixBaseAddr =
        |env: &mut Env, map: PixMapHandle| Surface::of(env, map.bits(env)?).map(|it| it.base),
    GetPixRowBytes =
        |env: &mut Env, map: PixMapHandle| env.get(map.rowBytes()).map(|it| it & !IS_COLOR_PORT),
    // Pixels are never purged, and every address has 32 bits.
    AllowPurgePixels = nothing,
    NoPurgePixels = nothing,
    PixMap32Bit = always::<0>,
];

pub const CARBON: &[Export] = functions![
    GetPixBounds = copier!(PixMapHandle, bounds: Rect),
    GetPixDepth = getter!(PixMapHandle, pixelSize),
];

/// The `pmVersion` of a world whose `baseAddr` points at its pixels.
const LOCKED: i16 = 1;
const pixelsLocked: u32 = 0x80;
const cDepthErr: OSErr = -157;

#[derive(Clone, Copy)]
pub struct World {
    device: Device,
    map: PixMapHandle,
    pixels: Handle,
}

/// What a world is to be like. Its pixels have no place yet.
fn design(env: &mut Env, depth: i16, bounds: Rect, table: Handle) -> Outcome<Surface> {
    let (layout, bounds) = match depth {
        0 => (
            devices::screen(env)?.surface.layout.clone(),
            bounds.offset(-bounds.origin()),
        ),
        _ => match Depth::new(depth.into()).ok_or(cDepthErr)? {
            depth if table.is_null() || !depth.is_indexed() => (Layout::standard(depth), bounds),
            depth => (
                Layout {
                    depth,
                    table: env.parse(table, "colour table", ColorTable::read)?,
                },
                bounds,
            ),
        },
    };
    let row_bytes = devices::row_bytes(layout.depth, bounds.width());
    if bounds.is_empty() || row_bytes > u32::from(!IS_COLOR_PORT) {
        return Err(paramErr.into());
    }
    Ok(Surface {
        base: Address::NULL,
        row_bytes,
        bounds,
        layout,
    })
}

fn new_pixels(env: &mut Env, surface: &Surface) -> Outcome<Handle> {
    let pixels = handles::NewHandleClear(env, surface.row_bytes * surface.bounds.height() as u32)?;
    if pixels.is_null() {
        Err(memFullErr.into())
    } else {
        Ok(pixels)
    }
}

/// Makes a port draw on a world's pixels, which start as white.
fn attach(env: &mut Env, port: Port, world: World, surface: &Surface) -> Result {
    let surface = Surface {
        base: world.pixels.address(),
        ..surface.clone()
    };
    world.device.describe(env, &surface)?;
    world.map.describe(env, &surface)?;
    for map in [world.map, env.get(world.device.gdPMap())?] {
        env.set(map.pmVersion(), UNLOCKED)?;
    }
    env.set(port.portRect(), surface.bounds)?;
    env.get(port.visRgn())?.write(env, &surface.bounds.into())?;
    env.desk_mut().quickdraw.worlds.insert(port, world);
    Canvas::whole(Surface::of(env, port.portBits())?).fill(env, surface.bounds, Color::WHITE)
}

fn NewGWorld(
    env: &mut Env,
    result: Ptr<Port>,
    depth: i16,
    bounds: Rect,
    table: Handle,
    like: Device,
    flags: u32,
) -> Outcome {
    const noNewDevice: u32 = 2;
    let (depth, table) = match flags & noNewDevice != 0 && depth != 0 && !like.0.is_null() {
        true => {
            let map = env.get(like.gdPMap())?;
            (env.get(map.pixelSize())?, env.get(map.pmTable())?.cast())
        }
        false => (depth, table),
    };
    let surface = design(env, depth, bounds, table)?;
    let pixels = new_pixels(env, &surface)?;
    let (port, device) = (Port::new(env, true)?, Device::new(env, &surface)?);
    let map = env.get(port.portPixMap())?;
    env.set(map.pmTable(), env.get(env.get(device.gdPMap())?.pmTable())?)?;
    attach(
        env,
        port,
        World {
            device,
            map,
            pixels,
        },
        &surface,
    )?;
    port.set_colors(env, Some(Rgb::BLACK), Some(Rgb::WHITE))?;
    Ok(env.set(result, port)?)
}

fn world(env: &Env, port: Port) -> Result<World> {
    let found = env.desk().quickdraw.worlds.get(&port).copied();
    found.ok_or_else(|| {
        Halt::Misuse(format!(
            "{port:?} is not an offscreen world, or was already disposed of"
        ))
    })
}

fn UpdateGWorld(
    env: &mut Env,
    port: Ptr<Port>,
    depth: i16,
    bounds: Rect,
    table: Handle,
    _: Device,
    flags: u32,
) -> Result<i32> {
    const clipPix: u32 = 1 << 28;
    const stretchPix: u32 = 1 << 29;
    const reallocPix: i32 = 1 << 20;
    let port = env.get(port)?;
    let (old, was) = (world(env, port)?, Surface::of(env, port.portBits())?);
    let made = design(env, depth, bounds, table).and_then(|surface| {
        let is_same = (surface.bounds, &surface.layout) == (was.bounds, &was.layout);
        Ok(if is_same {
            None
        } else {
            Some((new_pixels(env, &surface)?, surface))
        })
    });
    let (pixels, surface) = match made {
        Ok(Some(made)) => made,
        Ok(None) => return Ok(0),
        Err(failure) => {
            env.desk_mut().quickdraw.error = Failure::code_of(Err(failure))?;
            return Ok(i32::MIN);
        }
    };
    let image = was.read(env.memory, was.bounds)?.into();
    env.dispose(old.pixels.address())?;
    attach(env, port, World { pixels, ..old }, &surface)?;
    if flags & (clipPix | stretchPix) != 0 {
        let size = if flags & stretchPix != 0 {
            surface.bounds
        } else {
            was.bounds
        }
        .size();
        let to = Rect::sized(surface.bounds.origin(), size.x, size.y);
        let mark = Mark::Image {
            image,
            from: was.bounds,
            to,
            mode: Mode::COPY,
            mask: None,
        };
        Canvas::whole(Surface::of(env, port.portBits())?).mark(env, &Tools::default(), &mark)?;
    }
    Ok(reallocPix)
}

fn DisposeGWorld(env: &mut Env, port: Port) -> Result {
    if port.0.is_null() {
        return Ok(());
    }
    let World { device, pixels, .. } = world(env, port)?;
    env.desk_mut().quickdraw.worlds.remove(&port);
    if the_port(env)? == port {
        let manager = crate::windows::start(env)?;
        SetGWorld(env, manager, Device::default())?;
    }
    if env.desk().quickdraw.device == device {
        env.desk_mut().quickdraw.device = devices::GetMainDevice(env)?;
    }
    port.close(env)?;
    env.get(device.gdPMap())?.dispose(env)?;
    env.dispose(device.0)?;
    env.dispose(pixels.address())?;
    DisposePtr(env, port.0)
}

fn SetGWorld(env: &mut Env, port: Port, device: Device) -> Result {
    SetPort(env, port)?;
    env.desk_mut().quickdraw.device = match env.desk().quickdraw.worlds.get(&port) {
        Some(world) => world.device,
        None if device.0.is_null() => devices::GetMainDevice(env)?,
        None => device,
    };
    Ok(())
}

/// Any other pixel map needs no lock.
fn set_locked(env: &mut Env, map: PixMapHandle, is_locked: bool) -> Result {
    let Some(&World { pixels, .. }) = env
        .desk()
        .quickdraw
        .worlds
        .values()
        .find(|it| it.map == map)
    else {
        return Ok(());
    };
    if is_locked {
        handles::HLock(env, pixels)
    } else {
        handles::HUnlock(env, pixels)
    }
    env.set(map.pmVersion(), if is_locked { LOCKED } else { UNLOCKED })?;
    Ok(env.set(
        map.baseAddr(),
        if is_locked {
            env.get(pixels)?
        } else {
            pixels.address()
        },
    )?)
}
