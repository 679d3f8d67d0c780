//! Pixels as they lie in memory, and images that the host holds.

use std::sync::Arc;

use swift9_machine::Scalar;

use super::{Color, ColorTable, Depth, Point, Rect, Region};

/// How the bytes of a row stand for colours.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub depth: Depth,
    pub table: ColorTable,
}

impl Layout {
    pub fn standard(depth: Depth) -> Self {
        Self {
            depth,
            table: ColorTable::standard(depth),
        }
    }

    #[inline]
    pub fn load(&self, row: &[u8], index: usize) -> u32 {
        match self.depth.bits() as usize {
            32 => u32::load(&row[4 * index..][..4]),
            16 => u16::load(&row[2 * index..][..2]).into(),
            bits => u32::from(row[index * bits / 8] << (index * bits % 8) >> (8 - bits)),
        }
    }

    #[inline]
    pub fn store(&self, row: &mut [u8], index: usize, pixel: u32) {
        match self.depth.bits() as usize {
            32 => pixel.store(&mut row[4 * index..][..4]),
            16 => (pixel as u16).store(&mut row[2 * index..][..2]),
            bits => {
                let (byte, shift) = (&mut row[index * bits / 8], 8 - bits - index * bits % 8);
                *byte = *byte & !((self.all_ones() as u8) << shift) | (pixel as u8) << shift;
            }
        }
    }

    /// The bits of a pixel that have a meaning.
    #[inline]
    pub fn all_ones(&self) -> u32 {
        match self.depth.bits() {
            32 => 0xff_ffff,
            16 => 0x7fff,
            bits => (1 << bits) - 1,
        }
    }

    #[inline]
    pub fn color(&self, pixel: u32) -> Color {
        match self.depth.bits() {
            32 => Color::new(pixel),
            16 => Color::from_parts([10, 5, 0].map(|shift| {
                let part = (pixel >> shift & 31) as u8;
                part << 3 | part >> 2
            })),
            _ => self.table.color(pixel),
        }
    }

    #[inline]
    pub fn pixel(&self, color: Color) -> u32 {
        match self.depth.bits() {
            32 => color.bits(),
            16 => {
                (color.parts().into_iter()).fold(0, |pixel, part| pixel << 5 | u32::from(part >> 3))
            }
            _ => self.table.nearest(color, self.depth),
        }
    }
}

/// A rectangle of colours.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Raster {
    pub bounds: Rect,
    pub colors: Vec<Color>,
}

impl Raster {
    /// The most pixels in an image that is read from a resource.
    pub const MAX_PIXELS: i64 = 1 << 24;

    /// From rows that follow one another in `bytes`. What they lack is left out.
    pub fn decode(bounds: Rect, layout: &Layout, bytes: &[u8], row_bytes: usize) -> Self {
        let width = bounds
            .width()
            .min((row_bytes * 8) as i32 / layout.depth.bits() as i32);
        let height = bounds
            .height()
            .min(bytes.len().checked_div(row_bytes).unwrap_or(0) as i32);
        let bounds = Rect::sized(bounds.origin(), width.max(0), height.max(0));
        let rows = bytes
            .chunks(row_bytes.max(1))
            .take(bounds.height() as usize);
        let colors = rows.flat_map(|row| {
            (0..bounds.width() as usize).map(|index| layout.color(layout.load(row, index)))
        });
        Self {
            bounds,
            colors: colors.collect(),
        }
    }

    /// A square of one-bit pixels, as icons and cursors are.
    pub fn square(side: i32, bits: &[u8]) -> Self {
        let bounds = Rect::new(0, 0, side, side);
        Self::decode(
            bounds,
            &Layout::standard(Depth::ONE),
            bits,
            side as usize / 8,
        )
    }

    /// The colour of a pixel that is inside.
    #[inline]
    pub fn at(&self, point: Point) -> Color {
        let from = point - self.bounds.origin();
        self.colors[from.y as usize * self.bounds.width() as usize + from.x as usize]
    }

    /// Its pixels that are not white, as a mask has them.
    pub fn mask(&self) -> Region {
        Region::from_pixels(self.bounds, |point| self.at(point) != Color::WHITE)
    }
}

/// Eight rows of eight bits, where a 1 is black.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pattern(pub u64);

impl Pattern {
    pub const WHITE: Self = Self(0);
    pub const LIGHT_GRAY: Self = Self(0x8822_8822_8822_8822);
    pub const GRAY: Self = Self(0xaa55_aa55_aa55_aa55);
    pub const DARK_GRAY: Self = Self(0x77dd_77dd_77dd_77dd);
    pub const BLACK: Self = Self(u64::MAX);
}

impl Scalar for Pattern {
    const SIZE: u32 = 8;
    fn load(bytes: &[u8]) -> Self {
        Self(u64::load(bytes))
    }
    fn store(self, bytes: &mut [u8]) {
        self.0.store(bytes);
    }
}

/// What a shape is filled with. It repeats from the origin.
#[derive(Clone, Debug, PartialEq)]
pub enum Ink {
    /// Takes on the port's two colours.
    Bits(Pattern),
    Solid(Color),
    /// Never empty.
    Tiles(Arc<Raster>),
}

impl Ink {
    pub const BLACK: Self = Self::Bits(Pattern::BLACK);
    pub const WHITE: Self = Self::Bits(Pattern::WHITE);

    pub fn tiles(raster: Raster) -> Self {
        if raster.bounds.is_empty() {
            Self::WHITE
        } else {
            Self::Tiles(raster.into())
        }
    }

    #[inline]
    pub fn at(&self, Point { x, y }: Point) -> Color {
        match self {
            Self::Bits(Pattern(bits)) if bits << (8 * (y & 7) + (x & 7)) >> 63 == 1 => Color::BLACK,
            Self::Bits(_) => Color::WHITE,
            Self::Solid(color) => *color,
            Self::Tiles(tile) => {
                let size = tile.bounds.size();
                tile.at(
                    tile.bounds.origin() + Point::new(x.rem_euclid(size.x), y.rem_euclid(size.y))
                )
            }
        }
    }
}
