//! The Palette Manager. On a screen with a colour table, the front window's palette fills it.

use super::{Port, colors, devices, the_port};
use crate::call::*;

pub const EXPORTS: &[Export] = functions![
    InitPalettes = nothing,
    NewPalette,
    GetNewPalette,
    DisposePalette = |env: &mut Env, palette: Palette| {
        env.desk_mut()
            .quickdraw
            .palettes
            .retain(|_, it| *it != palette);
        env.dispose(palette.0)
    },
    SetPalette,
    NSetPalette = SetPalette,
    GetPalette = |env: &mut Env, port: Port| env
        .desk()
        .quickdraw
        .palettes
        .get(&port)
        .copied()
        .unwrap_or_default(),
    ActivatePalette,
    PmForeColor = |env: &mut Env, entry: u16| current(env, entry)?
        .map_or(Ok(()), |it| colors::RGBForeColor(env, it)),
    PmBackColor = |env: &mut Env, entry: u16| current(env, entry)?
        .map_or(Ok(()), |it| colors::RGBBackColor(env, it)),
    GetEntryColor = |env: &mut Env, palette: Palette, entry: u16, result: Ptr<Rgb>| env
        .set(result, env.get(palette.color(entry))?),
    SetEntryColor = |env: &mut Env, palette: Palette, entry: u16, color: Rgb| env
        .set(palette.color(entry), color),
    SetEntryUsage = |env: &mut Env, palette: Palette, entry: u16, usage: i16| match usage {
        -1 => Ok(()),
        _ => env.set(palette.usage(entry), usage),
    },
    CTab2Palette = |env: &mut Env, table: Handle, palette: Palette, usage: i16, tolerance: i16| {
        let table = env.parse(table, "colour table", ColorTable::read)?;
        env.refill(
            palette.handle(),
            &encode(&table, table.colors().len() as u16, usage, tolerance),
        )
    },
];

records! {
    Palette in Handle { pmEntries: u16 = 0 }
}

/// The size of the header, and of each entry.
const PART: u32 = 16;
/// Stands for every window that has no palette of its own.
const DEFAULT: Port = Port(Address(u32::MAX));

impl Palette {
    fn color(self, entry: u16) -> InHandle<Rgb> {
        InHandle::new(self.handle(), PART * (u32::from(entry) + 1))
    }

    fn usage(self, entry: u16) -> InHandle<i16> {
        InHandle::new(self.handle(), PART * (u32::from(entry) + 1) + Rgb::SIZE)
    }
}

fn encode(table: &ColorTable, count: u16, usage: i16, tolerance: i16) -> Vec<u8> {
    let mut bytes = Vec::new();
    bytes.put(count).resize(PART as usize, 0);
    for entry in 0..count {
        bytes
            .put(Rgb::from(table.color(entry.into())))
            .put(usage)
            .put(tolerance)
            .extend([0; 6]);
    }
    bytes
}

fn NewPalette(
    env: &mut Env,
    count: u16,
    table: Handle,
    usage: i16,
    tolerance: i16,
) -> Result<Address> {
    let table = match table.is_null() {
        true => ColorTable::default(),
        false => env.parse(table, "colour table", ColorTable::read)?,
    };
    env.new_handle(&encode(&table, count, usage, tolerance))
}

pub fn GetNewPalette(env: &mut Env, id: i16) -> Result<Palette> {
    let bytes = env.parse_resource(b"pltt", id, |cursor| {
        let (all, count) = (cursor.rest(), cursor.u16()?);
        cursor
            .take(u64::from(PART) * (u64::from(count) + 1) - 2)
            .map(|_| all.to_vec())
    })?;
    bytes.map_or(Ok(Palette::default()), |it| {
        env.new_handle(&it).map(Palette)
    })
}

pub fn SetPalette(env: &mut Env, port: Port, palette: Palette) -> Result {
    let palettes = &mut env.desk_mut().quickdraw.palettes;
    match palette.0 {
        Address::NULL => palettes.remove(&port),
        _ => palettes.insert(port, palette),
    };
    ActivatePalette(env, port)
}

fn palette_of(env: &Env, port: Port) -> Option<Palette> {
    let palettes = &env.desk().quickdraw.palettes;
    palettes.get(&port).or(palettes.get(&DEFAULT)).copied()
}

fn current(env: &mut Env, entry: u16) -> Result<Option<Rgb>> {
    let port = the_port(env)?;
    match palette_of(env, port) {
        Some(palette) if entry < env.get(palette.pmEntries())? => {
            Ok(Some(env.get(palette.color(entry))?))
        }
        _ => Ok(None),
    }
}

/// An entry that is more than a courtesy takes the place in the table that has its number.
pub fn ActivatePalette(env: &mut Env, port: Port) -> Result {
    let depth = devices::screen(env)?.surface.layout.depth;
    let is_front = crate::windows::FrontWindow(env)?.port() == port;
    let Some(palette) = palette_of(env, port).filter(|_| is_front && depth.is_indexed()) else {
        return Ok(());
    };
    let mut table = ColorTable::standard(depth).colors().to_vec();
    // White stays first, and black last.
    for entry in 1..env.get(palette.pmEntries())?.min(table.len() as u16 - 1) {
        if env.get(palette.usage(entry))? != 0 {
            table[usize::from(entry)] = env.get(palette.color(entry))?.into();
        }
    }
    devices::change_layout(
        env,
        Layout {
            depth,
            table: table.into_iter().collect(),
        },
    )
}
