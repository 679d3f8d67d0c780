//! The System file: cursors, patterns, the icons of alerts, and the names of fonts.

use swift9_formats::resource::{Resource, ResourceFork};

use crate::call::*;
use crate::graphics::font::FONTS;
use crate::look;
use crate::quickdraw::cursors;

/// Stop, note and caution: a sign in an octagon, a circle and a triangle.
fn icon(id: i16) -> Vec<u8> {
    let polygon = |points: &[(i32, i32)]| {
        Shape::Polygon(points.iter().map(|&(x, y)| Point::new(x, y)).collect())
    };
    let (shape, sign) = match id {
        0 => (
            polygon(&[
                (10, 1),
                (22, 1),
                (31, 10),
                (31, 22),
                (22, 31),
                (10, 31),
                (1, 22),
                (1, 10),
            ]),
            [[7, 14, 25, 18]; 2],
        ),
        1 => (
            Shape::Oval(Rect::new(1, 1, 31, 31)),
            [[14, 7, 18, 11], [14, 13, 18, 25]],
        ),
        _ => (
            polygon(&[(16, 0), (32, 30), (0, 30)]),
            [[14, 10, 18, 21], [14, 23, 18, 27]],
        ),
    };
    let cut = |all: Region, it: &[i32; 4]| &all - &Rect::new(it[0], it[1], it[2], it[3]).into();
    look::bits_of(&sign.iter().fold(shape.inside(Rect::ALL), cut), 32)
}

/// As many as Apple's list has: shades from black to white, and then stripes and grids.
fn patterns() -> Vec<u8> {
    const COUNT: i32 = 38;
    const SHADES: i32 = 20;
    let mut bytes = Vec::new();
    bytes.put(COUNT as u16);
    for index in 0..COUNT {
        let is_black = |Point { x, y }| {
            // The order in which an ordered dither turns its pixels on.
            let rank = (0..3).fold(0, |rank, bit| {
                rank << 2 | ((x ^ y) >> bit & 1) << 1 | y >> bit & 1
            });
            let (kind, period) = (
                (index - SHADES).rem_euclid(6),
                2 << ((index - SHADES).max(0) / 6),
            );
            let lines = [
                [x; 2],
                [y; 2],
                [x + y; 2],
                [x - y; 2],
                [x, y],
                [x + y, x - y],
            ][kind as usize];
            if index < SHADES {
                rank >= index * 64 / (SHADES - 1)
            } else {
                lines.iter().any(|it| it % period == 0)
            }
        };
        bytes.extend(look::bits_of(
            &Region::from_pixels(Rect::new(0, 0, 8, 8), is_black),
            8,
        ));
    }
    bytes
}

pub fn system_file() -> ResourceFork {
    let mut all = vec![(b"PAT#", 0, "", patterns())];
    all.extend((1..=4).map(|id| (b"CURS", id, "", cursors::standard(id).0.into())));
    all.extend((0..=2).map(|id| (b"ICON", id, "", icon(id))));
    // A family starts with its flags and its number.
    all.extend(FONTS.map(|(id, name)| (b"FOND", id, name, [0, id].map(i16::to_be_bytes).concat())));
    let all = all.iter().map(|(kind, id, name, data)| Resource {
        kind: OsType(**kind),
        id: *id,
        name: name.as_bytes(),
        attributes: 0,
        data,
    });
    ResourceFork::write(&Vec::from_iter(all))
        .and_then(ResourceFork::read)
        .expect("it is small")
}
