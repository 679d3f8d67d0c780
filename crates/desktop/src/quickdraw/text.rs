//! Drawing and measuring text, and the Font Manager.

use super::drawing::{draw, move_pen, port_setter};
use super::the_port;
use crate::call::*;
use crate::graphics::font::{APPLICATION_FONT, DEFAULT_SIZE, FONTS};

pub const EXPORTS: &[Export] = functions![
    TextFont = port_setter!(txFont: i16),
    TextFace = port_setter!(txFace: u8),
    TextMode = port_setter!(txMode: i16),
    TextSize = port_setter!(txSize: i16),
    SpaceExtra = port_setter!(spExtra: i32),
    DrawChar = |env: &mut Env, byte: u8| write(env, vec![byte]),
    DrawString = |env: &mut Env, text: Str255| write(env, text.0),
    DrawText = |env: &mut Env, start: Address, first: i16, count: i16| write(
        env,
        part(env, start, first, count)?
    ),
    CharWidth = |env: &mut Env, byte: u8| width(env, &[byte]),
    StringWidth = |env: &mut Env, text: Str255| width(env, &text),
    TextWidth = |env: &mut Env, start: Address, first: i16, count: i16| width(
        env,
        &part(env, start, first, count)?
    ),
    MeasureText,
    GetFontInfo,
    FontMetrics,
    TruncString = |env: &mut Env, width: i16, string: StringPtr, place: u16| -> Result<i16> {
        let text = string.read(env)?;
        let short = face(env)?.truncated(&text, width.into(), place & IN_MIDDLE != 0);
        string.write(env, &short)?;
        Ok((short != text.0).into())
    },
    TruncText =
        |env: &mut Env, width: i16, start: Address, len: Ptr<i16>, place: u16| -> Result<i16> {
            let text = part(env, start, 0, env.get(len)?)?;
            let short = face(env)?.truncated(&text, width.into(), place & IN_MIDDLE != 0);
            env.memory.write_bytes(start, &short)?;
            env.set(len, short.len() as i16)?;
            Ok((short != text).into())
        },
    GetFNum,
    GetFontName = |env: &mut Env, font: i16, result: StringPtr| {
        let font = if font == 1 { APPLICATION_FONT } else { font };
        result.write(
            env,
            FONTS
                .iter()
                .find(|it| it.0 == font)
                .map_or("", |it| it.1)
                .as_bytes(),
        )
    },
    RealFont = |_: &mut Env, font: i16, size: i16| Face {
        font,
        size,
        ..Face::SYSTEM
    }
    .is_real(),
    GetSysFont = always::<0>,
    GetAppFont = always::<{ APPLICATION_FONT as i32 }>,
    GetDefFontSize = always::<{ DEFAULT_SIZE as i32 }>,
    // Every font is a Roman bitmap, with whole widths.
    FontToScript = always::<0>,
    FontScript = always::<0>,
    SetFractEnable = nothing,
    SetOutlinePreferred = nothing,
    GetOutlinePreferred = always::<0>,
    SetPreserveGlyph = nothing,
];

pub const CLASSIC: &[Export] = functions![
    SetFontLock = nothing,
    drawstring = |env: &mut Env, text: CStr255| write(env, text.0.0),
    stringwidth = |env: &mut Env, text: CStr255| width(env, &text.0),
    getfnum = |env: &mut Env, name: CStr255, result: Ptr<i16>| GetFNum(env, name.0, result),
];

const IN_MIDDLE: u16 = 0x4000;

pub fn face(env: &mut Env) -> Result<Face> {
    the_port(env)?.face(env)
}

fn part(env: &Env, start: Address, first: i16, count: i16) -> Result<Vec<u8>> {
    match count {
        ..=0 => Ok(Vec::new()),
        _ => Ok(env
            .memory
            .bytes(start + first as u32, count as u32)?
            .to_vec()),
    }
}

fn width(env: &mut Env, text: &[u8]) -> Result<i16> {
    Ok(face(env)?.width(text) as i16)
}

fn write(env: &mut Env, text: Vec<u8>) -> Result {
    let width = face(env)?.width(&text);
    let (from, _) = move_pen(env, |it| it + Point::new(width, 0))?;
    draw(env, Mark::Text(from, text))
}

fn set_all<T: Scalar>(env: &mut Env, array: Ptr<T>, values: impl IntoIterator<Item = T>) -> Result {
    Ok((0..)
        .zip(values)
        .try_for_each(|(index, value)| env.set(array.element(index), value))?)
}

fn MeasureText(env: &mut Env, count: i16, start: Address, result: Ptr<i16>) -> Result {
    let (face, text) = (face(env)?, part(env, start, 0, count)?);
    set_all(env, result, face.offsets(&text).map(|it| it as i16))
}

fn GetFontInfo(env: &mut Env, result: Ptr<i16>) -> Result {
    let it = face(env)?.metrics();
    set_all(
        env,
        result,
        [it.ascent, it.descent, it.widest, it.leading].map(|it| it as i16),
    )
}

/// There is no table of widths.
fn FontMetrics(env: &mut Env, result: Ptr<i32>) -> Result {
    let it = face(env)?.metrics();
    set_all(
        env,
        result,
        [it.ascent, it.descent, it.leading, it.widest, 0].map(|it| it << 16),
    )
}

fn GetFNum(env: &mut Env, name: Str255, result: Ptr<i16>) -> Result {
    let font = FONTS
        .iter()
        .find(|it| it.1.as_bytes().eq_ignore_ascii_case(&name));
    Ok(env.set(result, font.map_or(0, |it| it.0))?)
}
