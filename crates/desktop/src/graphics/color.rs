//! Colours, and the tables that give them to small pixels.

use std::sync::Arc;

use swift9_formats::cursor::Cursor;
use swift9_machine::Scalar;

use crate::encode::Put;

/// A colour as a program gives it, with 16 bits for each part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rgb(pub [u16; 3]);

impl Rgb {
    pub const BLACK: Self = Self([0; 3]);
    pub const WHITE: Self = Self([u16::MAX; 3]);

    /// The eight colours of the first QuickDraw, with their constants.
    const OLD: [(u32, Self); 8] = [
        (33, Self::BLACK),
        (30, Self::WHITE),
        (205, Self([0xdd6b, 0x08c2, 0x06a2])),
        (341, Self([0x0000, 0x8000, 0x11b0])),
        (409, Self([0x0000, 0x0000, 0xd400])),
        (273, Self([0x0241, 0xab54, 0xeaff])),
        (137, Self([0xf2d7, 0x0856, 0x84ec])),
        (69, Self([0xfc00, 0xf37d, 0x052f])),
    ];

    /// The colour of a constant such as `redColor`. Its bits for cyan, magenta and yellow ink decide.
    pub fn from_old(constant: u32) -> Self {
        const INKS: u32 = 0x1e0;
        let found = Self::OLD
            .iter()
            .find(|(it, _)| it & INKS == constant & INKS);
        found.map_or(Self::BLACK, |it| it.1)
    }

    /// The constant of the nearest of those colours.
    pub fn to_old(self) -> u32 {
        let nearest = Self::OLD
            .iter()
            .min_by_key(|it| Color::from(it.1).distance(self.into()));
        nearest.expect("there are eight").0
    }

    pub fn read(cursor: &mut Cursor) -> swift9_formats::Result<Self> {
        cursor.take(Self::SIZE.into()).map(Self::load)
    }
}

impl Scalar for Rgb {
    const SIZE: u32 = 6;
    fn load(bytes: &[u8]) -> Self {
        Self([0, 2, 4].map(|at| u16::load(&bytes[at..at + 2])))
    }
    fn store(self, bytes: &mut [u8]) {
        bytes.copy_from_slice(self.0.map(u16::to_be_bytes).as_flattened());
    }
}

/// A colour as it is drawn, with 8 bits for each part. The top byte is its place in the table that
/// it came from, so that a copy keeps apart two pixels of one colour.
#[derive(Clone, Copy, Debug, Default)]
pub struct Color(u32);

impl Color {
    pub const BLACK: Self = Self::new(0);
    pub const WHITE: Self = Self::new(0xff_ffff);

    /// From `0xRRGGBB`.
    pub const fn new(bits: u32) -> Self {
        Self(bits & 0xff_ffff)
    }

    pub const fn gray(level: u8) -> Self {
        Self::from_parts([level; 3])
    }

    pub const fn from_parts([red, green, blue]: [u8; 3]) -> Self {
        Self(u32::from_be_bytes([0, red, green, blue]))
    }

    pub fn bits(self) -> u32 {
        self.0 & 0xff_ffff
    }

    /// The same, with its place in its table.
    pub fn key(self) -> u32 {
        self.0
    }

    pub fn parts(self) -> [u8; 3] {
        let [_, parts @ ..] = self.0.to_be_bytes();
        parts
    }

    fn distance(self, other: Self) -> u32 {
        let differences = self.parts().into_iter().zip(other.parts());
        differences
            .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
            .sum()
    }
}

impl PartialEq for Color {
    fn eq(&self, other: &Self) -> bool {
        self.bits() == other.bits()
    }
}

impl From<Rgb> for Color {
    fn from(rgb: Rgb) -> Self {
        Self::from_parts(rgb.0.map(|part| (part >> 8) as u8))
    }
}

impl From<Color> for Rgb {
    fn from(color: Color) -> Self {
        Self(color.parts().map(|part| u16::from(part) * 0x101))
    }
}

/// The bits in a pixel: 1, 2, 4, 8, 16 or 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depth(u32);

impl Depth {
    pub const ONE: Self = Self(1);
    pub const FULL: Self = Self(32);

    pub fn new(bits: i32) -> Option<Self> {
        matches!(bits, 1 | 2 | 4 | 8 | 16 | 32).then_some(Self(bits as u32))
    }

    pub fn bits(self) -> u32 {
        self.0
    }

    /// Whether a pixel is a place in a table.
    pub fn is_indexed(self) -> bool {
        self.0 <= 8
    }

    /// The bytes that so many pixels take.
    pub fn bytes_for(self, pixels: i32) -> u32 {
        (pixels.max(0) as u32 * self.0).div_ceil(8)
    }
}

/// The colour of each value of a small pixel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColorTable(Arc<[Color]>);

impl ColorTable {
    /// The bit of a table's flags that says that its entries are in order, whatever they say.
    pub const IN_ORDER: u16 = 0x8000;

    /// The system's table. White comes first and black last.
    pub fn standard(depth: Depth) -> Self {
        const SIXTEEN: [u32; 16] = [
            0xffffff, 0xfcf305, 0xff6402, 0xdd0806, 0xf20884, 0x4600a5, 0x0000d4, 0x02abea,
            0x1fb714, 0x006411, 0x562c05, 0x90713a, 0xc0c0c0, 0x808080, 0x404040, 0x000000,
        ];
        match depth.0 {
            4 => Self(SIXTEEN.map(Color::new).into()),
            8 => {
                // A cube of six levels, and then the levels between for red, green, blue and grey.
                let cube = (1..216u32)
                    .rev()
                    .map(|n| (((n / 36) << 16) | ((n / 6 % 6) << 8) | (n % 6)) * 0x33);
                let between = (1..15u32).rev().filter(|level| level % 3 != 0);
                let ramps = [0x110000, 0x1100, 0x11, 0x111111].into_iter();
                let ramps = ramps.flat_map(|unit| between.clone().map(move |level| level * unit));
                Self(cube.chain(ramps).chain([0]).map(Color::new).collect())
            }
            _ => Self::grays(depth),
        }
    }

    pub fn grays(depth: Depth) -> Self {
        if !depth.is_indexed() {
            return Self::default();
        }
        let last = (1u32 << depth.0) - 1;
        Self(
            (0..=last)
                .rev()
                .map(|level| Color::gray((level * 255 / last) as u8))
                .collect(),
        )
    }

    pub fn colors(&self) -> &[Color] {
        &self.0
    }

    /// Reads the guest's form. An entry for no pixel of 8 bits is passed over.
    pub fn read(cursor: &mut Cursor) -> swift9_formats::Result<Self> {
        let (_seed, flags, last) = (cursor.u32()?, cursor.u16()?, cursor.i16()?);
        let mut colors = Vec::new();
        for index in 0..=last {
            let (value, color) = (cursor.u16()?, Rgb::read(cursor)?);
            let place = usize::from(if flags & Self::IN_ORDER != 0 {
                index as u16
            } else {
                value
            });
            if place < 256 {
                colors.resize(colors.len().max(place + 1), Color::BLACK);
                colors[place] = color.into();
            }
        }
        Ok(Self(colors.into()))
    }

    pub fn write(&self, seed: u32) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.put(seed).put(0u16).put(self.0.len() as i16 - 1);
        for (value, &color) in (0u16..).zip(self.0.iter()) {
            bytes.put(value).put(Rgb::from(color));
        }
        bytes
    }

    pub fn color(&self, pixel: u32) -> Color {
        Color(pixel << 24 | self.0.get(pixel as usize).map_or(0, |it| it.bits()))
    }

    /// The pixel of `depth` that is nearest in colour.
    pub fn nearest(&self, color: Color, depth: Depth) -> u32 {
        let usable = &self.0[..self.0.len().min(1 << depth.0)];
        if usable.get((color.0 >> 24) as usize) == Some(&color) {
            return color.0 >> 24;
        }
        // Black is last, even if the table has it twice.
        if color == Color::BLACK && usable.last() == Some(&color) {
            return usable.len() as u32 - 1;
        }
        let nearest = (0..).zip(usable).min_by_key(|(_, it)| it.distance(color));
        nearest.map_or(0, |(pixel, _)| pixel)
    }
}

impl FromIterator<Color> for ColorTable {
    fn from_iter<I: IntoIterator<Item = Color>>(colors: I) -> Self {
        Self(colors.into_iter().collect())
    }
}
