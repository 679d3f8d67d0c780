//! The colours and small signs that windows, menus and controls share. Each colour is in the
//! standard table, so they look the same on a screen of 256.

use crate::graphics::*;

pub const DESKTOP: Color = Color::new(0x669999);
pub const PANEL: Color = Color::gray(0xee);
pub const TRACK: Color = Color::gray(0xcc);
pub const RIM: Color = Color::gray(0x33);
pub const ACCENT: Color = Color::new(0x336699);
/// Dark enough to be black where there is no grey.
pub const DIM: Color = Color::gray(0x77);

/// The colour of a label.
pub fn label(is_enabled: bool, is_lit: bool) -> Color {
    match (is_enabled, is_lit) {
        (false, _) => DIM,
        (_, true) => Color::WHITE,
        _ => Color::BLACK,
    }
}

/// The baseline that puts capitals in the middle of `rect`, starting at `x`.
pub fn baseline(face: Face, rect: Rect, x: i32) -> Point {
    Point::new(
        x,
        rect.top + (rect.height() + face.metrics().ascent * 3 / 4) / 2,
    )
}

/// The same for text that is in the middle from side to side too.
pub fn centered(face: Face, rect: Rect, text: &[u8]) -> Point {
    baseline(face, rect, rect.center().x - face.width(text) / 2)
}

/// A small triangle that points one step along `towards`.
pub fn arrow(center: Point, towards: Point) -> Region {
    Region::from_pixels(Rect::sized(center, 1, 1).inset(-4, -4), |at| {
        let from = at - center;
        let along = from.x * towards.x + from.y * towards.y;
        along >= -2 && along + (from.x * towards.y + from.y * towards.x).abs() <= 1
    })
}

/// A square of one-bit pixels, as a resource holds it.
pub fn bits_of(region: &Region, side: i32) -> Vec<u8> {
    let byte = |index: i32| {
        let first = Point::new(index * 8 % side, index * 8 / side);
        (0..8).fold(0, |byte, x| {
            byte << 1 | u8::from(region.contains(first + Point::new(x, 0)))
        })
    };
    (0..side * side / 8).map(byte).collect()
}
