//! QuickDraw's variables, and its two kinds of port.

use super::patterns::{self, PixPat, Role};
use super::surface::{BitMap, IS_COLOR_PORT, PixMapHandle, Surface};
use super::{RgnHandle, cursors, devices};
use crate::call::*;

pub const START: &[Export] = functions![InitGraf];

pub const EXPORTS: &[Export] = functions![
    GetPort = |env: &mut Env, result: Ptr<Port>| -> Result {
        let port = the_port(env)?;
        Ok(env.set(result, port)?)
    },
    SetPort,
    SetOrigin,
    PortSize = |env: &mut Env, Xy(size): Xy| -> Result {
        let port = the_port(env)?;
        env.update(port.portRect(), |it| {
            Rect::sized(it.origin(), size.x, size.y)
        })
    },
    MovePortTo = |env: &mut Env, Xy(place): Xy| the_port(env)?.move_to(env, place),
    SetPortBits = |env: &mut Env, bits: Ptr<Bytes<14>>| -> Result {
        let port = the_port(env)?;
        if !port.is_color(env)? {
            env.set(port.portBits().0.cast(), env.get(bits)?)?;
        }
        Ok(())
    },
    SetPortPix = |env: &mut Env, map: PixMapHandle| -> Result {
        let port = the_port(env)?;
        if port.is_color(env)? {
            env.set(port.portPixMap(), map)?;
        }
        Ok(())
    },
    ClipRect = |env: &mut Env, rect: Rect| the_port(env)?.set_clip(env, &rect.into()),
    SetClip = |env: &mut Env, region: RgnHandle| the_port(env)?.set_clip(env, &region.read(env)?),
    GetClip = |env: &mut Env, result: RgnHandle| -> Result {
        let port = the_port(env)?;
        env.get(port.clipRgn())?.copy_to(env, result)
    },
    LocalToGlobal = |env: &mut Env, point: Ptr<Point>| -> Result {
        let offset = the_port(env)?.offset(env)?;
        env.update(point, |it| it + offset)
    },
    GlobalToLocal = |env: &mut Env, point: Ptr<Point>| -> Result {
        let offset = the_port(env)?.offset(env)?;
        env.update(point, |it| it - offset)
    },
    QDError = |env: &mut Env| std::mem::take(&mut env.desk_mut().quickdraw.error),
    // Nothing is drawn later than it is asked for, and no port is cached.
    QDDone = always::<1>,
    PortChanged = nothing,
];

pub const CLASSIC: &[Export] = functions![
    OpenPort = |env: &mut Env, port: Port| port.open(env, false).and_then(|()| SetPort(env, port)),
    OpenCPort = |env: &mut Env, port: Port| port.open(env, true).and_then(|()| SetPort(env, port)),
    InitPort = |env: &mut Env, port: Port| port.reset(env).and_then(|()| SetPort(env, port)),
    ClosePort = |env: &mut Env, port: Port| port.close(env),
    CloseCPort = |env: &mut Env, port: Port| port.close(env),
];

macro_rules! global {
    ($field:ident: $type:ty) => {
        |env: &mut Env, to: Ptr<$type>| {
            let globals = globals(env)?;
            env.hand_back(to, env.get(globals.$field())?)
        }
    };
}

pub const CARBON: &[Export] = functions![
    CreateNewPort = |env: &mut Env| Port::new(env, true),
    DisposePort =
        |env: &mut Env, port: Port| port.close(env).and_then(|()| DisposePtr(env, port.0)),
    GetQDGlobalsThePort = the_port,
    GetQDGlobalsScreenBits = global!(screenBits: Bytes<14>),
    GetQDGlobalsArrow = global!(arrow: cursors::Image),
    GetQDGlobalsBlack = global!(black: Pattern),
    GetQDGlobalsWhite = global!(white: Pattern),
    GetQDGlobalsGray = global!(gray: Pattern),
    GetQDGlobalsLightGray = global!(ltGray: Pattern),
    GetQDGlobalsDarkGray = global!(dkGray: Pattern),
    GetQDGlobalsRandomSeed = |env: &mut Env| -> Result<u32> {
        let globals = globals(env)?;
        Ok(env.get(globals.randSeed())?)
    },
    SetQDGlobalsRandomSeed = |env: &mut Env, seed: u32| -> Result {
        let globals = globals(env)?;
        Ok(env.set(globals.randSeed(), seed)?)
    },
    GetPortBounds = copier!(Port, portRect: Rect),
    SetPortBounds = setter!(Port, portRect: Rect),
    GetPortPixMap = getter!(Port, portPixMap),
    GetPortBitMapForCopyBits = |_: &mut Env, port: Port| port.portBits(),
    GetPortForeColor = copier!(Port, rgbFgColor: Rgb),
    GetPortBackColor = copier!(Port, rgbBkColor: Rgb),
    GetPortPenLocation = copier!(Port, pnLoc: Point),
    GetPortPenSize = copier!(Port, pnSize: Point),
    GetPortPenMode = getter!(Port, pnMode),
    GetPortTextFont = getter!(Port, txFont),
    GetPortTextFace = getter!(Port, txFace),
    GetPortTextMode = getter!(Port, txMode),
    GetPortTextSize = getter!(Port, txSize),
    GetPortVisibleRegion = |env: &mut Env, port: Port, to: RgnHandle| env
        .get(port.visRgn())?
        .copy_to(env, to)
        .map(|()| to),
    GetPortClipRegion = |env: &mut Env, port: Port, to: RgnHandle| env
        .get(port.clipRgn())?
        .copy_to(env, to)
        .map(|()| to),
    SetPortClipRegion =
        |env: &mut Env, port: Port, clip: RgnHandle| port.set_clip(env, &clip.read(env)?),
    IsPortColor = |env: &mut Env, port: Port| port.is_color(env),
    // As on Mac OS 9, a window is drawn straight on the screen.
    QDIsPortBuffered = always::<0>,
    QDFlushPortBuffer = nothing,
    LockPortBits = always::<0>,
    UnlockPortBits = always::<0>,
];

records! {
    /// The application's `QDGlobals`.
    Globals {
        randSeed: u32 = 76, screenBits: Bytes<14> = 80, arrow: cursors::Image = 94,
        dkGray: Pattern = 162, ltGray: Pattern = 170, gray: Pattern = 178, black: Pattern = 186,
        white: Pattern = 194, thePort: Port = 202,
    }
    /// A `GrafPort` or a `CGrafPort`. Some fields are only in one.
    Port {
        portPixMap: PixMapHandle = 2, portVersion: u16 = 6, grafVars: GrafVars = 8,
        portRect: Rect = 16, visRgn: RgnHandle = 24, clipRgn: RgnHandle = 28,
        bkPat: Pattern = 32, bkPixPat: PixPat = 32, rgbFgColor: Rgb = 36, fillPat: Pattern = 40,
        rgbBkColor: Rgb = 42, pnLoc: Point = 48, pnSize: Point = 52, pnMode: i16 = 56,
        pnPat: Pattern = 58, pnPixPat: PixPat = 58, fillPixPat: PixPat = 62, pnVis: i16 = 66,
        txFont: i16 = 68, txFace: u8 = 70, txMode: i16 = 72, txSize: i16 = 74, spExtra: i32 = 76,
        fgColor: u32 = 80, bkColor: u32 = 84, picSave: Address = 92, rgnSave: Address = 96,
        polySave: Address = 100, grafProcs: Address = 104,
    }
    /// The rest of a colour port. After Apple's fields come the port's own patterns and pixel map.
    GrafVars in Handle {
        rgbOpColor: Rgb = 0, rgbHiliteColor: Rgb = 6, patterns: PixPat = 26, pixMap: PixMapHandle = 38,
    }
}

const GLOBALS_SIZE: u32 = 206;
const GRAF_VARS_SIZE: usize = 42;

/// It is given the last of the variables.
fn InitGraf(env: &mut Env, last: Address) -> Result {
    let globals = Globals(last + 4 - GLOBALS_SIZE);
    // QuickDraw's private part is left alone, as a program may have no room for it.
    keep_seed_at(env, globals.randSeed())?;
    let screen = devices::screen(env)?.surface.clone();
    set_bits(env, BitMap(globals.screenBits().address()), &screen)?;
    env.set(globals.arrow(), cursors::standard(0))?;
    for (field, pattern) in [
        (globals.dkGray(), Pattern::DARK_GRAY),
        (globals.ltGray(), Pattern::LIGHT_GRAY),
        (globals.gray(), Pattern::GRAY),
        (globals.black(), Pattern::BLACK),
        (globals.white(), Pattern::WHITE),
    ] {
        env.set(field, pattern)?;
    }
    env.set(globals.thePort(), Port::default())?;
    env.desk_mut().quickdraw.globals = Some(globals);
    Ok(env.set(env.get(low_memory(env.state).CurrentA5())?.cast(), last)?)
}

/// Makes a bit map stand for the screen, whatever its depth.
fn set_bits(env: &mut Env, bits: BitMap, screen: &Surface) -> Result {
    env.set(bits.baseAddr(), screen.base)?;
    env.set(
        bits.rowBytes(),
        (screen.row_bytes / screen.layout.depth.bits()) as u16,
    )?;
    Ok(env.set(bits.bounds(), screen.bounds)?)
}

/// A program that has not called `InitGraf`, as none does in Carbon, has all started for it.
pub fn globals(env: &mut Env) -> Result<Globals> {
    if let Some(globals) = env.desk().quickdraw.globals {
        return Ok(globals);
    }
    let globals = Globals(env.new_block(GLOBALS_SIZE)?);
    InitGraf(env, globals.thePort().address())?;
    crate::windows::start(env).map(|_| globals)
}

pub fn the_port(env: &mut Env) -> Result<Port> {
    let globals = globals(env)?;
    Ok(env.get(globals.thePort())?)
}

pub fn SetPort(env: &mut Env, port: Port) -> Result {
    let globals = globals(env)?;
    Ok(env.set(globals.thePort(), port)?)
}

/// Does `work` with `port` as the current one.
pub fn in_port<T>(
    env: &mut Env,
    port: Port,
    work: impl FnOnce(&mut Env) -> Result<T>,
) -> Result<T> {
    let before = the_port(env)?;
    SetPort(env, port)?;
    let result = work(env)?;
    SetPort(env, before).map(|()| result)
}

fn SetOrigin(env: &mut Env, Xy(origin): Xy) -> Result {
    let port = the_port(env)?;
    let by = origin - env.get(port.portRect())?.origin();
    env.update(port.portRect(), |it| it.offset(by))?;
    env.update(port.bits(env)?.bounds(), |it| it.offset(by))?;
    env.get(port.visRgn())?.change(env, |it| it.offset(by))
}

impl Port {
    pub const SIZE: u32 = 108;

    pub fn new(env: &mut Env, is_color: bool) -> Result<Self> {
        let port = Self(env.new_block(Self::SIZE)?);
        port.open(env, is_color).map(|()| port)
    }

    pub fn portBits(self) -> BitMap {
        BitMap(self.0 + 2)
    }

    pub fn is_color(self, env: &Env) -> Result<bool> {
        Ok(env.get(self.portVersion())? & IS_COLOR_PORT == IS_COLOR_PORT)
    }

    /// Its bit map or pixel map, until memory next moves.
    pub fn bits(self, env: &Env) -> Result<BitMap> {
        match self.is_color(env)? {
            true => env.get(self.portPixMap())?.bits(env),
            false => Ok(self.portBits()),
        }
    }

    /// What turns its coordinates into global ones.
    pub fn offset(self, env: &Env) -> Result<Point> {
        Ok(-env.get(self.bits(env)?.bounds())?.origin())
    }

    /// Its rectangle, in global coordinates.
    pub fn place(self, env: &Env) -> Result<Rect> {
        Ok(env.get(self.portRect())?.offset(self.offset(env)?))
    }

    pub fn move_to(self, env: &mut Env, place: Point) -> Result {
        let by = self.place(env)?.origin() - place;
        env.update(self.bits(env)?.bounds(), |it| it.offset(by))
    }

    pub fn set_clip(self, env: &mut Env, clip: &Region) -> Result {
        env.get(self.clipRgn())?.write(env, clip)
    }

    /// Makes it a port that covers the screen.
    pub fn open(self, env: &mut Env, is_color: bool) -> Result {
        globals(env)?;
        env.clear(self.0, Self::SIZE)?;
        for field in [self.visRgn(), self.clipRgn()] {
            let region = RgnHandle::new(env, &Region::EMPTY)?;
            env.set(field, region)?;
        }
        if is_color {
            let (map, vars) = (
                devices::copy_pixmap(env)?,
                GrafVars(env.new_handle(&[0; GRAF_VARS_SIZE])?),
            );
            env.set(self.portPixMap(), map)?;
            env.set(self.portVersion(), IS_COLOR_PORT)?;
            env.set(self.grafVars(), vars)?;
            env.set(vars.pixMap(), map)?;
            env.set(vars.rgbHiliteColor(), Colors::PLAIN.highlight.into())?;
            for role in Role::ALL {
                let pattern = PixPat::plain(env)?;
                env.set(vars.patterns().element(role as u32), pattern)?;
            }
        }
        self.reset(env)
    }

    fn reset(self, env: &mut Env) -> Result {
        if !self.is_color(env)? {
            let screen = devices::screen(env)?.surface.clone();
            set_bits(env, self.portBits(), &screen)?;
        }
        let bounds = env.get(self.bits(env)?.bounds())?;
        env.set(self.portRect(), bounds)?;
        env.get(self.visRgn())?.write(env, &bounds.into())?;
        self.set_clip(env, &Rect::ALL.into())?;
        env.set(self.pnLoc(), Point::ZERO)?;
        env.clear(
            self.pnVis().address(),
            self.0 + Self::SIZE - self.pnVis().address(),
        )?;
        env.set(self.txMode(), Mode::OR.0)?;
        patterns::set(env, self, Role::Back, Pattern::WHITE)?;
        patterns::set(env, self, Role::Fill, Pattern::BLACK)?;
        self.set_colors(env, Some(Rgb::BLACK), Some(Rgb::WHITE))?;
        self.normal_pen(env)
    }

    pub fn normal_pen(self, env: &mut Env) -> Result {
        env.set(self.pnSize(), Point::new(1, 1))?;
        env.set(self.pnMode(), Mode::PATTERN_COPY.0)?;
        patterns::set(env, self, Role::Pen, Pattern::BLACK)
    }

    pub fn close(self, env: &mut Env) -> Result {
        if self.is_color(env)? {
            let vars = env.get(self.grafVars())?;
            for role in Role::ALL {
                env.dispose(env.get(vars.patterns().element(role as u32))?.0)?;
            }
            // The colour table is the device's.
            env.dispose(env.get(vars.pixMap())?.0)?;
            env.dispose(vars.0)?;
        }
        env.desk_mut().quickdraw.palettes.remove(&self);
        env.dispose(env.get(self.visRgn())?.0)?;
        env.dispose(env.get(self.clipRgn())?.0)
    }

    /// An old port takes the nearest of its eight colours.
    pub fn set_colors(self, env: &mut Env, fore: Option<Rgb>, back: Option<Rgb>) -> Result {
        for (color, exact, pixel) in [
            (fore, self.rgbFgColor(), self.fgColor()),
            (back, self.rgbBkColor(), self.bkColor()),
        ] {
            match color {
                Some(color) if self.is_color(env)? => {
                    env.set(exact, color)?;
                    env.set(
                        pixel,
                        Surface::of(env, self.portBits())?
                            .layout
                            .pixel(color.into()),
                    )?;
                }
                Some(color) => env.set(pixel, color.to_old())?,
                None => {}
            }
        }
        Ok(())
    }

    /// Its foreground and background colours.
    pub fn colors(self, env: &Env) -> Result<[Rgb; 2]> {
        Ok(match self.is_color(env)? {
            true => [env.get(self.rgbFgColor())?, env.get(self.rgbBkColor())?],
            false => [env.get(self.fgColor())?, env.get(self.bkColor())?].map(Rgb::from_old),
        })
    }

    pub fn face(self, env: &Env) -> Result<Face> {
        Ok(Face {
            font: env.get(self.txFont())?,
            size: env.get(self.txSize())?,
            style: env.get(self.txFace())?,
            space_extra: env.get(self.spExtra())?,
        })
    }

    pub fn tools(self, env: &Env) -> Result<Tools> {
        let [fore, back] = self.colors(env)?.map(Color::from);
        let mut colors = Colors {
            fore,
            back,
            ..Colors::PLAIN
        };
        if self.is_color(env)? {
            let vars = env.get(self.grafVars())?;
            colors.highlight = env.get(vars.rgbHiliteColor())?.into();
            colors.operand = env.get(vars.rgbOpColor())?;
        } else if Surface::of(env, self.portBits())?.layout.depth == Depth::ONE {
            let black_or_white = |it| if it == Color::WHITE { it } else { Color::BLACK };
            [colors.fore, colors.back] = [fore, back].map(black_or_white);
        }
        Ok(Tools {
            pen_size: env.get(self.pnSize())?,
            pen_mode: Mode(env.get(self.pnMode())?),
            pen: patterns::ink(env, self, Role::Pen)?,
            back: patterns::ink(env, self, Role::Back)?,
            fill: patterns::ink(env, self, Role::Fill)?,
            face: self.face(env)?,
            text_mode: Mode(env.get(self.txMode())?),
            colors,
            highlights: false,
        })
    }

    /// Fills `area` with its background, whether or not the pen is hidden.
    pub fn erase(self, env: &mut Env, canvas: &super::Canvas, area: &Region) -> Result {
        let tools = self.tools(env)?;
        canvas.ink(env, area, &tools.back, Mode::COPY, &tools.colors)
    }
}
