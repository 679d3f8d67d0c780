//! A port's colours, and the Color Manager's tables.

use super::surface::Surface;
use super::{Canvas, devices, the_port};
use crate::call::*;
use crate::picture::PixelForm;

pub const EXPORTS: &[Export] = functions![
    ForeColor = |env: &mut Env, color: u32| RGBForeColor(env, Rgb::from_old(color)),
    BackColor = |env: &mut Env, color: u32| RGBBackColor(env, Rgb::from_old(color)),
    RGBForeColor,
    RGBBackColor,
    GetForeColor = get_color::<0>,
    GetBackColor = get_color::<1>,
    OpColor = |env: &mut Env, color: Rgb| set_variable(env, color, |it| it.rgbOpColor()),
    HiliteColor = |env: &mut Env, color: Rgb| set_variable(env, color, |it| it.rgbHiliteColor()),
    LMGetHiliteRGB =
        |env: &mut Env, result: Ptr<Rgb>| env.set(result, Colors::PLAIN.highlight.into()),
    InvertColor =
        |env: &mut Env, color: Ptr<Rgb>| env.update(color, |it| Rgb(it.0.map(|part| !part))),
    SetCPixel = |env: &mut Env, Xy(at): Xy, color: Rgb| -> Result {
        let port = the_port(env)?;
        Canvas::of(env, port)?.fill(env, Rect::sized(at, 1, 1), color.into())
    },
    GetCPixel = |env: &mut Env, Xy(at): Xy, result: Ptr<Rgb>| -> Result {
        let color = color_at(env, at)?;
        Ok(env.set(result, color.into())?)
    },
    GetPixel = |env: &mut Env, Xy(at): Xy| color_at(env, at).map(|it| it != Color::WHITE),
    Color2Index = |env: &mut Env, color: Rgb| devices::layout(env).map(|it| it.pixel(color.into())),
    Index2Color = |env: &mut Env, pixel: u32, result: Ptr<Rgb>| -> Result {
        let color = devices::layout(env)?.color(pixel);
        Ok(env.set(result, color.into())?)
    },
    RealColor = |env: &mut Env, color: Rgb| devices::layout(env)
        .map(|it| it.color(it.pixel(color.into())) == color.into()),
    GetGray = |env: &mut Env, _device: Address, back: Rgb, fore: Ptr<Rgb>| {
        env.update(fore, |it| {
            Rgb([0, 1, 2].map(|i| it.0[i].midpoint(back.0[i])))
        })
        .map(|()| true)
    },
    GetCTable,
    DisposeCTable = |env: &mut Env, table: Address| env.dispose(table),
    GetCTSeed,
    // Colours are matched against the table itself each time.
    CTabChanged = nothing,
    MakeITable = nothing,
];

pub fn RGBForeColor(env: &mut Env, color: Rgb) -> Result {
    the_port(env)?.set_colors(env, Some(color), None)
}

pub fn RGBBackColor(env: &mut Env, color: Rgb) -> Result {
    the_port(env)?.set_colors(env, None, Some(color))
}

fn get_color<const WHICH: usize>(env: &mut Env, result: Ptr<Rgb>) -> Result {
    let colors = the_port(env)?.colors(env)?;
    Ok(env.set(result, colors[WHICH])?)
}

fn set_variable(
    env: &mut Env,
    color: Rgb,
    field: fn(super::ports::GrafVars) -> InHandle<Rgb>,
) -> Result {
    let port = the_port(env)?;
    if port.is_color(env)? {
        env.set(field(env.get(port.grafVars())?), color)?;
    }
    Ok(())
}

/// White if it is outside the port's image.
fn color_at(env: &mut Env, at: Point) -> Result<Color> {
    let port = the_port(env)?;
    let pixel = Surface::of(env, port.portBits())?.read(env.memory, Rect::sized(at, 1, 1))?;
    Ok(pixel.colors.first().copied().unwrap_or(Color::WHITE))
}

fn GetCTSeed(env: &mut Env) -> u32 {
    /// The seeds below this are the numbers of the system's tables.
    const FIRST: u32 = 1024;
    let last = &mut env.desk_mut().quickdraw.last_seed;
    *last = last.wrapping_add(1).max(FIRST);
    *last
}

pub fn new_table(env: &mut Env, table: &ColorTable) -> Result<Address> {
    let bytes = table.write(GetCTSeed(env));
    env.new_handle(&bytes)
}

pub fn fill_table(env: &mut Env, handle: Handle, table: &ColorTable) -> Result {
    let bytes = table.write(GetCTSeed(env));
    env.refill(handle, &bytes)
}

/// The system's tables are numbered by their depth, plus 32 for greys or 64 for a highlight.
fn GetCTable(env: &mut Env, id: i16) -> Result<Address> {
    if let Some(resource) = env.resource(b"clut", id)? {
        let bytes = env.contents(resource)?.to_vec();
        return env.new_handle(&bytes);
    }
    let depth = Depth::new((id % 32).into()).filter(|it| it.is_indexed() && id < 96);
    match depth {
        Some(depth) if id / 32 == 1 => new_table(env, &ColorTable::grays(depth)),
        Some(depth) => new_table(env, &ColorTable::standard(depth)),
        None => Ok(Address::NULL),
    }
}

/// The image that a resource describes, whose pixels are kept in a handle.
pub fn unplaced(form: &PixelForm, table: ColorTable) -> Surface {
    let layout = Layout {
        depth: form.depth,
        table,
    };
    Surface {
        base: Address::NULL,
        row_bytes: form.row_bytes.into(),
        bounds: form.bounds,
        layout,
    }
}
