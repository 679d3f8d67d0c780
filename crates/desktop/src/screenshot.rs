//! Pictures of the screen, and their PNG files.

use crate::Error;
use crate::graphics::{Color, Raster};

/// The colours of the screen at one moment. The cursor is not among them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Screenshot {
    width: u32,
    height: u32,
    pixels: Vec<[u8; 3]>,
}

impl Screenshot {
    pub(crate) fn of(raster: &Raster) -> Self {
        Self {
            width: raster.bounds.width() as u32,
            height: raster.bounds.height() as u32,
            pixels: raster.colors.iter().map(|it| it.parts()).collect(),
        }
    }

    /// Its width and its height.
    pub fn size(&self) -> (u32, u32) {
        (self.width, self.height)
    }

    /// The red, green and blue of each pixel, row by row from the top.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// One of those, unless it is off the screen.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[u8; 3]> {
        (x < self.width && y < self.height).then(|| self.pixels[(y * self.width + x) as usize])
    }

    /// The contents of a PNG file.
    pub fn to_png(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width, self.height);
        encoder.set_color(png::ColorType::Rgb);
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(self.pixels.as_flattened())?;
            writer.finish()
        });
        written.expect("a screen is not empty, and memory can be written");
        bytes
    }

    /// Reads a PNG file of any kind, of up to 4096 by 4096 pixels. Transparency is left out.
    pub fn from_png(bytes: &[u8]) -> Result<Self, Error> {
        let refuse = |error: png::DecodingError| Error(format!("is not a PNG picture: {error}"));
        let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(refuse)?;
        let (width, height) = reader.info().size();
        let size = reader
            .output_buffer_size()
            .filter(|_| width.max(height) <= 4096);
        let mut buffer = vec![0; size.ok_or_else(|| Error("is larger than any screen".into()))?];
        let frame = reader.next_frame(&mut buffer).map_err(refuse)?;
        if (frame.width, frame.height) != (width, height) {
            return Err(Error("is an animation".into()));
        }
        let pixels = buffer[..frame.buffer_size()].chunks_exact(frame.color_type.samples());
        let pixels = pixels.map(|it| {
            if it.len() < 3 {
                [it[0]; 3]
            } else {
                [it[0], it[1], it[2]]
            }
        });
        Ok(Self {
            width,
            height,
            pixels: pixels.collect(),
        })
    }

    /// How it differs from `expected`, if it does: in words, and as a faint copy of itself in which
    /// each pixel that differs is red.
    pub fn difference_from(&self, expected: &Self) -> Option<(String, Self)> {
        let (width, height) = (
            self.width.max(expected.width),
            self.height.max(expected.height),
        );
        let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        let same = |&(x, y): &(u32, u32)| {
            self.pixel(x, y)
                .filter(|&it| Some(it) == expected.pixel(x, y))
        };
        let mut wrong = places.clone().filter(|it| same(it).is_none());
        let (x, y) = wrong.next()?;
        let words = match self.size() == expected.size() {
            true => format!(
                "in {} of its pixels, the first at {x}, {y}",
                1 + wrong.count()
            ),
            false => format!(
                "in size: it is {}x{}, not {}x{}",
                self.width, self.height, expected.width, expected.height
            ),
        };
        let faint = |it: [u8; 3]| Color::gray(192 + it[1] / 4).parts();
        let pixels = places
            .map(|it| same(&it).map_or([255, 0, 0], faint))
            .collect();
        Some((
            words,
            Self {
                width,
                height,
                pixels,
            },
        ))
    }
}
