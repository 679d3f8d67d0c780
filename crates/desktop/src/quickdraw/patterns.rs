//! Bit patterns and pixel patterns, and the three of them that a port has.

use super::surface::{PixMapHandle, Surface};
use super::{Port, colors, the_port};
use crate::call::*;
use crate::picture::PixelForm;

pub const EXPORTS: &[Export] = functions![
    PenPat = |env: &mut Env, pattern: Pattern| pattern.give_to(env, Role::Pen),
    BackPat = |env: &mut Env, pattern: Pattern| pattern.give_to(env, Role::Back),
    PenPixPat = |env: &mut Env, pattern: PixPat| pattern.give_to(env, Role::Pen),
    BackPixPat = |env: &mut Env, pattern: PixPat| pattern.give_to(env, Role::Back),
    GetPattern = resource_getter!(b"PAT "),
    GetIndPattern,
    NewPixPat,
    GetPixPat,
    MakeRGBPat,
    DisposePixPat,
    PixPatChanged = nothing,
];

records! {
    PixPat in Handle { patType: i16 = 0, patMap: PixMapHandle = 2, patData: Address = 6, pat1Data: Pattern = 20 }
}

const PIX_PAT_SIZE: usize = 28;
/// The values of `patType`.
const BITS: i16 = 0;
const PIXELS: i16 = 1;
const ONE_COLOR: i16 = 2;

#[derive(Clone, Copy)]
pub enum Role {
    Pen,
    Back,
    Fill,
}

impl Role {
    pub const ALL: [Self; 3] = [Self::Pen, Self::Back, Self::Fill];

    /// Its field in an old port, and in a colour port.
    pub fn fields(self, port: Port) -> (Ptr<Pattern>, Ptr<PixPat>) {
        match self {
            Self::Pen => (port.pnPat(), port.pnPixPat()),
            Self::Back => (port.bkPat(), port.bkPixPat()),
            Self::Fill => (port.fillPat(), port.fillPixPat()),
        }
    }
}

/// Either kind of pattern.
pub trait AnyPattern: Argument {
    /// Makes it one of the current port's.
    fn give_to(self, env: &mut Env, role: Role) -> Result;
}

impl AnyPattern for Pattern {
    fn give_to(self, env: &mut Env, role: Role) -> Result {
        let port = the_port(env)?;
        set(env, port, role, self)
    }
}

impl AnyPattern for PixPat {
    fn give_to(self, env: &mut Env, role: Role) -> Result {
        let port = the_port(env)?;
        match port.is_color(env)? {
            true => Ok(env.set(role.fields(port).1, self)?),
            false => set(env, port, role, env.get(self.pat1Data())?),
        }
    }
}

impl PixPat {
    pub fn plain(env: &mut Env) -> Result<Self> {
        env.new_handle(&[0; PIX_PAT_SIZE]).map(Self)
    }

    fn ink(self, env: &Env) -> Result<Ink> {
        let data = env.get(self.patData())?.cast();
        Ok(match env.get(self.patType())? {
            BITS => Ink::Bits(env.get(self.pat1Data())?),
            ONE_COLOR => Ink::Solid(env.parse(data, "pixel pattern", Rgb::read)?.into()),
            _ => {
                let map = Surface::of(env, env.get(self.patMap())?.bits(env)?)?;
                Ink::tiles(Raster::decode(
                    map.bounds,
                    &map.layout,
                    env.contents(data)?,
                    map.row_bytes as usize,
                ))
            }
        })
    }
}

pub fn set(env: &mut Env, port: Port, role: Role, pattern: Pattern) -> Result {
    let (old, new) = role.fields(port);
    if !port.is_color(env)? {
        return Ok(env.set(old, pattern)?);
    }
    let own = env.get(env.get(port.grafVars())?.patterns().element(role as u32))?;
    env.set(own.pat1Data(), pattern)?;
    Ok(env.set(new, own)?)
}

pub fn ink(env: &Env, port: Port, role: Role) -> Result<Ink> {
    let (old, new) = role.fields(port);
    if !port.is_color(env)? {
        return Ok(Ink::Bits(env.get(old)?));
    }
    match env.get(new)? {
        pattern if handles::is_handle(env.state, pattern.handle()) => pattern.ink(env),
        // A program may dispose of a pattern that it has finished filling with.
        _ => Ok(Ink::BLACK),
    }
}

fn GetIndPattern(env: &mut Env, result: Ptr<Pattern>, list: i16, index: u16) -> Result {
    let found = env.parse_resource(b"PAT#", list, |cursor| {
        if !(1..=cursor.u16()?).contains(&index) {
            return Ok(None);
        }
        cursor.take(8 * u64::from(index - 1))?;
        Ok(Some(Pattern::load(cursor.take(8)?)))
    })?;
    found
        .flatten()
        .map_or(Ok(()), |pattern| Ok(env.set(result, pattern)?))
}

fn new_pattern(env: &mut Env, map: &Surface, data: &[u8], bits: Pattern) -> Result<PixPat> {
    let (pattern, map, data) = (
        PixPat::plain(env)?,
        PixMapHandle::new(env, map)?,
        env.new_handle(data)?,
    );
    env.set(pattern.patType(), PIXELS)?;
    env.set(pattern.patMap(), map)?;
    env.set(pattern.patData(), data)?;
    env.set(pattern.pat1Data(), bits)?;
    Ok(pattern)
}

fn NewPixPat(env: &mut Env) -> Result<PixPat> {
    let layout = Layout::standard(Depth::ONE);
    let map = Surface {
        base: Address::NULL,
        row_bytes: 1,
        bounds: Rect::new(0, 0, 8, 8),
        layout,
    };
    new_pattern(env, &map, &Pattern::GRAY.0.to_be_bytes(), Pattern::GRAY)
}

/// The resource is the record, with offsets in place of handles.
fn GetPixPat(env: &mut Env, id: i16) -> Result<PixPat> {
    let read = env.parse_resource(b"ppat", id, |cursor| {
        let all = cursor.rest();
        let (_, map, data, _) = (
            cursor.i16()?,
            cursor.u32()?,
            cursor.u32()?,
            cursor.take(10)?,
        );
        let bits = Pattern::load(cursor.take(8)?);
        let form = PixelForm::read(&mut Cursor::at(all, map.saturating_add(4), "pixel map")?)?;
        let table = ColorTable::read(&mut Cursor::at(all, form.table_offset, "colour table")?)?;
        let data = Cursor::at(all, data, "pixels")?.take(form.size())?.to_vec();
        Ok((colors::unplaced(&form, table), data, bits))
    })?;
    read.map_or(Ok(PixPat::default()), |(map, data, bits)| {
        new_pattern(env, &map, &data, bits)
    })
}

fn MakeRGBPat(env: &mut Env, pattern: PixPat, color: Rgb) -> Result {
    env.set(pattern.patType(), ONE_COLOR)?;
    env.refill(env.get(pattern.patData())?.cast(), Vec::new().put(color))
}

fn DisposePixPat(env: &mut Env, pattern: PixPat) -> Result {
    if pattern.0.is_null() {
        return Ok(());
    }
    env.get(pattern.patMap())?.dispose(env)?;
    env.dispose(env.get(pattern.patData())?)?;
    env.dispose(pattern.0)
}
