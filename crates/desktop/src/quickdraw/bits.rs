//! Copies between images.

use super::surface::{BitMap, Surface};
use super::{Canvas, Port, RgnHandle, drawing, the_port};
use crate::call::*;

pub const EXPORTS: &[Export] = functions![
    CopyBits = |env: &mut Env,
                source: BitMap,
                target: BitMap,
                from: Rect,
                to: Rect,
                mode: Mode,
                mask: RgnHandle| {
        copy(
            env,
            source,
            target,
            from,
            to,
            mode,
            mask.read_optional(env)?,
        )
    },
    CopyMask = |env: &mut Env,
                source: BitMap,
                mask: BitMap,
                target: BitMap,
                from: Rect,
                part: Rect,
                to: Rect| {
        copy(
            env,
            source,
            target,
            from,
            to,
            Mode::COPY,
            Some(mask_of(env, mask, part, to)?),
        )
    },
    ScrollRect,
    SeedFill = |env: &mut Env,
                source: Address,
                target: Address,
                from: i16,
                to: i16,
                height: i16,
                words: i16,
                Xy(seed): Xy| {
        flood(
            env,
            [(source, from), (target, to)],
            height,
            words,
            Some(seed),
        )
    },
    CalcMask =
        |env: &mut Env,
         source: Address,
         target: Address,
         from: i16,
         to: i16,
         height: i16,
         words: i16| { flood(env, [(source, from), (target, to)], height, words, None) },
    PackBits = |env: &mut Env, source: Ptr<Address>, target: Ptr<Address>, len: u16| -> Result {
        let packed = crate::picture::pack_bits(env.memory.bytes(env.get(source)?, len.into())?);
        env.memory.write_bytes(env.get(target)?, &packed)?;
        env.update(source, |it| it + u32::from(len))?;
        env.update(target, |it| it + packed.len() as u32)
    },
];

fn mask_of(env: &Env, mask: BitMap, part: Rect, to: Rect) -> Result<Region> {
    let image = Surface::of(env, mask)?.read(env.memory, part)?;
    if image
        .colors
        .iter()
        .any(|it| ![Color::BLACK, Color::WHITE].contains(it))
    {
        return Err(Halt::Unimplemented(
            "a mask that is not black and white".into(),
        ));
    }
    Ok(image.mask().mapped(part, to))
}

/// The current port gives its colours, and clips a copy into its own image.
fn copy(
    env: &mut Env,
    source: BitMap,
    target: BitMap,
    from: Rect,
    to: Rect,
    mode: Mode,
    mask: Option<Region>,
) -> Result {
    let image = Surface::of(env, source)?.read(env.memory, from)?.into();
    let mark = Mark::Image {
        image,
        from,
        to,
        mode,
        mask,
    };
    let (port, target) = (the_port(env)?, Surface::of(env, target)?);
    let own = Surface::of(env, port.portBits())?;
    match (own.base, own.bounds.origin()) == (target.base, target.bounds.origin()) {
        true => drawing::draw(env, mark),
        false => Canvas::whole(target).mark(env, &port.tools(env)?, &mark),
    }
}

/// Moves what can be seen of `area` within it, and gives the part that is left blank.
pub fn scroll(env: &mut Env, port: Port, area: Rect, by: Point) -> Result<Region> {
    let canvas = Canvas::of(env, port)?.within(&area.into());
    let mut image = canvas.surface.read(env.memory, canvas.clip.bounds())?;
    image.bounds = image.bounds.offset(by);
    let moved = canvas.clip.offset(by);
    canvas.within(&moved).restore(env, &image)?;
    let blank = &canvas.clip - &moved;
    port.erase(env, &canvas, &blank).map(|()| blank)
}

fn ScrollRect(env: &mut Env, area: Rect, Xy(by): Xy, result: RgnHandle) -> Result {
    let port = the_port(env)?;
    let blank = match env.get(port.pnVis())? {
        ..0 => Region::EMPTY,
        _ => scroll(env, port, area, by)?,
    };
    if result.0.is_null() {
        Ok(())
    } else {
        result.write(env, &blank)
    }
}

/// Marks where paint from `seed` would spread. With no seed, marks where paint from outside would not.
fn flood(
    env: &mut Env,
    images: [(Address, i16); 2],
    height: i16,
    words: i16,
    seed: Option<Point>,
) -> Result {
    let bounds = Rect::new(0, 0, 16 * i32::from(words), height.into());
    let [source, target] = images.map(|(base, row_bytes)| Surface {
        base,
        row_bytes: row_bytes as u16 as u32,
        bounds,
        layout: Layout::standard(Depth::ONE),
    });
    let image = source.read(env.memory, bounds)?;
    let room = if seed.is_some() {
        image.bounds
    } else {
        image.bounds.inset(-1, -1)
    };
    let color = |at| {
        if image.bounds.contains(at) {
            image.at(at)
        } else {
            Color::WHITE
        }
    };
    let index = |at: Point| {
        (at.y - room.top) as usize * room.width() as usize + (at.x - room.left) as usize
    };
    let first = seed.unwrap_or(room.origin());
    let (mut wet, mut edge) = (
        vec![false; room.width() as usize * room.height() as usize],
        vec![first],
    );
    while let Some(at) = edge.pop() {
        if room.contains(at)
            && color(at) == color(first)
            && !std::mem::replace(&mut wet[index(at)], true)
        {
            edge.extend([(1, 0), (-1, 0), (0, 1), (0, -1)].map(|(x, y)| at + Point::new(x, y)));
        }
    }
    Canvas::whole(target).paint(
        env,
        &image.bounds.into(),
        Mode::COPY,
        &Colors::PLAIN,
        |at| {
            if wet[index(at)] == seed.is_some() {
                Color::BLACK
            } else {
                Color::WHITE
            }
        },
    )
}
