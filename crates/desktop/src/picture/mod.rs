//! The `PICT` format: a list of opcodes that set a port's state and draw.

mod pixels;
mod play;
mod record;

pub use pixels::{PixelForm, pack_bits, put_pixmap};
pub use play::Player;
pub use record::Recorder;
use swift9_formats::Result;
use swift9_formats::cursor::Cursor;

use crate::encode::Put;
use crate::graphics::{Point, Rect};

/// The opcodes. One for a shape has the verb's number added.
mod op {
    pub const CLIP: u16 = 0x01;
    pub const BACK_PATTERN: u16 = 0x02;
    pub const FONT: u16 = 0x03;
    pub const STYLE: u16 = 0x04;
    pub const TEXT_MODE: u16 = 0x05;
    pub const SPACE_EXTRA: u16 = 0x06;
    pub const PEN_SIZE: u16 = 0x07;
    pub const PEN_MODE: u16 = 0x08;
    pub const PEN_PATTERN: u16 = 0x09;
    pub const FILL_PATTERN: u16 = 0x0a;
    pub const OVAL_SIZE: u16 = 0x0b;
    pub const ORIGIN: u16 = 0x0c;
    pub const TEXT_SIZE: u16 = 0x0d;
    pub const OLD_FORE_COLOR: u16 = 0x0e;
    pub const OLD_BACK_COLOR: u16 = 0x0f;
    pub const TEXT_RATIO: u16 = 0x10;
    pub const VERSION: u16 = 0x11;
    pub const BACK_PIXELS: u16 = 0x12;
    pub const PEN_PIXELS: u16 = 0x13;
    pub const FILL_PIXELS: u16 = 0x14;
    pub const FORE_COLOR: u16 = 0x1a;
    pub const BACK_COLOR: u16 = 0x1b;
    pub const HIGHLIGHT_NEXT: u16 = 0x1c;
    pub const HIGHLIGHT_COLOR: u16 = 0x1d;
    pub const USUAL_HIGHLIGHT: u16 = 0x1e;
    pub const OPERAND_COLOR: u16 = 0x1f;
    pub const LINE: u16 = 0x20;
    pub const LINE_FROM_PEN: u16 = 0x21;
    pub const SHORT_LINE: u16 = 0x22;
    pub const SHORT_LINE_FROM_PEN: u16 = 0x23;
    pub const TEXT: u16 = 0x28;
    pub const TEXT_ACROSS: u16 = 0x29;
    pub const TEXT_DOWN: u16 = 0x2a;
    pub const TEXT_ACROSS_AND_DOWN: u16 = 0x2b;
    pub const RECT: u16 = 0x30;
    pub const ROUND_RECT: u16 = 0x40;
    pub const OVAL: u16 = 0x50;
    pub const ARC: u16 = 0x60;
    pub const POLYGON: u16 = 0x70;
    pub const REGION: u16 = 0x80;
    /// Added to a shape's opcode if it is the last such shape again.
    pub const SAME: u16 = 8;
    pub const BITS: u16 = 0x90;
    pub const PACKED_BITS: u16 = 0x98;
    pub const DIRECT_BITS: u16 = 0x9a;
    /// Added to an image's opcode if it has a mask.
    pub const MASKED: u16 = 1;
    pub const SHORT_COMMENT: u16 = 0xa0;
    pub const LONG_COMMENT: u16 = 0xa1;
    pub const END: u16 = 0xff;
    pub const HEADER: u16 = 0xc00;
}

/// The kinds of a pixel pattern.
const TILES: u16 = 1;
const ONE_COLOR: u16 = 2;
/// What a header starts with if it gives the picture's own coordinates.
const EXTENDED: i16 = -2;

const POLYGON_HEADER: usize = 10;
pub const MAX_POLYGON_POINTS: usize = (i16::MAX as usize - POLYGON_HEADER) / 4;

/// A polygon is its size, its bounds and its points, in a picture as in a handle.
pub fn read_polygon(cursor: &mut Cursor) -> Result<Vec<Point>> {
    let (size, _) = (cursor.i16()?, Rect::read(cursor)?);
    let points = usize::try_from(size)
        .ok()
        .and_then(|it| it.checked_sub(POLYGON_HEADER));
    let points =
        points.ok_or_else(|| cursor.error(format!("a polygon cannot be {size} bytes long")))?;
    (0..points / 4).map(|_| Point::read(cursor)).collect()
}

pub fn write_polygon(points: &[Point]) -> Vec<u8> {
    let bounds = points
        .iter()
        .map(|&it| Rect::between(it, it))
        .reduce(Rect::union);
    let mut bytes = Vec::new();
    bytes
        .put((POLYGON_HEADER + 4 * points.len()) as u16)
        .put(bounds.unwrap_or_default());
    for &point in points {
        bytes.put(point);
    }
    bytes
}
