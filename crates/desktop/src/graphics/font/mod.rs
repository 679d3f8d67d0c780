//! Text. There is one typeface, drawn at two sizes; every font is a way of spacing it, and every
//! other size a whole multiple.

mod strike;

use strike::{Glyph, Strike};

use super::{Point, Rect, Region};

/// The fonts that are installed, by the numbers and names that programs ask for.
pub const FONTS: [(i16, &str); 7] = [
    (0, "Chicago"),
    (2, "New York"),
    (APPLICATION_FONT, "Geneva"),
    (MONACO, "Monaco"),
    (20, "Times"),
    (21, "Helvetica"),
    (COURIER, "Courier"),
];
pub const APPLICATION_FONT: i16 = 3;
const MONACO: i16 = 4;
const COURIER: i16 = 22;
pub const DEFAULT_SIZE: i16 = 12;
/// Larger text is drawn at this size.
const MAX_SIZE: i16 = 1200;

pub const BOLD: u8 = 1;
pub const ITALIC: u8 = 2;
pub const UNDERLINE: u8 = 4;
pub const OUTLINE: u8 = 8;
pub const SHADOW: u8 = 16;
pub const CONDENSE: u8 = 32;
pub const EXTEND: u8 = 64;

/// A font at one size, in one style.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Face {
    pub font: i16,
    /// 0 is the default.
    pub size: i16,
    pub style: u8,
    /// What each space is widened by, in 65,536ths of a pixel.
    pub space_extra: i32,
}

/// As a `FontInfo` has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metrics {
    pub ascent: i32,
    pub descent: i32,
    pub widest: i32,
    pub leading: i32,
}

impl Metrics {
    pub fn line_height(self) -> i32 {
        self.ascent + self.descent + self.leading
    }
}

impl Face {
    pub const SYSTEM: Self = Self {
        font: 0,
        size: 0,
        style: 0,
        space_extra: 0,
    };

    fn points(self) -> i32 {
        (if self.size <= 0 {
            DEFAULT_SIZE
        } else {
            self.size.min(MAX_SIZE)
        })
        .into()
    }

    /// The strike that comes nearest, and by how much it is magnified.
    fn strike(self) -> (&'static Strike, i32) {
        let room = self.points() + 1;
        let fits = Strike::both().iter().map(|it| (it, room / it.size));
        let best = fits
            .filter(|it| it.1 > 0)
            .max_by_key(|(it, times)| it.size * times);
        best.unwrap_or((&Strike::both()[0], 1))
    }

    /// Whether it is drawn at exactly its size.
    pub fn is_real(self) -> bool {
        let (strike, times) = self.strike();
        strike.size * times == self.points()
    }

    fn is_fixed(self) -> bool {
        matches!(self.font, MONACO | COURIER)
    }

    /// The system font is the typeface with thicker stems.
    fn is_heavy(self) -> bool {
        self.font == 0 && self.strike().0.size == DEFAULT_SIZE.into()
    }

    fn has(self, style: u8) -> bool {
        self.style & style != 0
    }

    pub fn metrics(self) -> Metrics {
        let (strike, times) = self.strike();
        let spare = (self.points() - strike.size * times).max(0);
        let rim = i32::from(self.has(OUTLINE | SHADOW));
        Metrics {
            ascent: strike.ascent * times + spare + rim,
            descent: strike.descent * times + rim + i32::from(self.has(SHADOW)),
            widest: self.advance(b'W').max(self.advance(b'm')),
            leading: i32::from(strike.size == DEFAULT_SIZE.into()) * times,
        }
    }

    /// The width of a character, before it is magnified or given a style.
    fn cell(self, strike: &Strike, glyph: &Glyph) -> i32 {
        match glyph.width {
            0 => 0,
            _ if self.is_fixed() => strike.cell,
            width => width + 1 + i32::from(self.is_heavy() && !glyph.rows.is_empty()),
        }
    }

    fn advance(self, byte: u8) -> i32 {
        let (strike, times) = self.strike();
        let cell = self.cell(strike, strike.glyph(byte));
        let extras = [
            (BOLD, 1),
            (OUTLINE, 1),
            (SHADOW, 2),
            (CONDENSE, -1),
            (EXTEND, 1),
        ];
        let extra: i32 = extras
            .iter()
            .filter(|it| self.has(it.0))
            .map(|it| it.1)
            .sum();
        if cell == 0 { 0 } else { cell * times + extra }
    }

    /// Where each character starts, and then where the last ends.
    pub fn offsets(self, text: &[u8]) -> impl Iterator<Item = i32> {
        const FAR: i64 = 1 << 24;
        let ends = text.iter().scan(0i64, move |at, &byte| {
            *at += i64::from(self.advance(byte)) << 16;
            *at += if byte == b' ' {
                self.space_extra.into()
            } else {
                0
            };
            Some((*at >> 16).clamp(-FAR, FAR) as i32)
        });
        [0].into_iter().chain(ends)
    }

    pub fn width(self, text: &[u8]) -> i32 {
        self.offsets(text).last().unwrap_or(0)
    }

    /// The box that the text is written in.
    pub fn bounds(self, text: &[u8], at: Point) -> Rect {
        let Metrics {
            ascent, descent, ..
        } = self.metrics();
        Rect::new(at.x, at.y - ascent, at.x + self.width(text), at.y + descent)
    }

    /// The pixels of text whose baseline starts `at`, at least as far as they are `within`.
    pub fn ink(self, text: &[u8], at: Point, within: Rect) -> Region {
        let letters = self.letters(text, at, within);
        if !self.has(OUTLINE | SHADOW) {
            return letters;
        }
        let mut rim = letters.inset(-1, -1);
        if self.has(SHADOW) {
            rim = &rim | &rim.offset(Point::new(1, 1));
        }
        &rim - &letters
    }

    fn letters(self, text: &[u8], at: Point, within: Rect) -> Region {
        let (strike, times) = self.strike();
        let near = within.inset(-4 * self.points(), -4 * self.points());
        let mut ink = Region::EMPTY;
        for (&byte, offset) in text.iter().zip(self.offsets(text)) {
            let (glyph, place) = (strike.glyph(byte), at + Point::new(offset, 0));
            if glyph.rows.is_empty() || !near.contains(place) {
                continue;
            }
            let indent = if self.is_fixed() {
                (strike.cell - glyph.width) / 2
            } else {
                0
            };
            let shape = glyph.shape(self.is_heavy(), self.has(ITALIC));
            ink = &ink
                | &shape
                    .magnified(times)
                    .offset(place + Point::new(indent * times, 0));
        }
        if self.has(BOLD) {
            ink = &ink | &ink.offset(Point::new(1, 0));
        }
        if self.has(UNDERLINE) {
            let line = Rect::sized(at + Point::new(0, 1), self.width(text), 1);
            ink = &ink | &(&Region::from(line) - &ink.inset(-1, -1));
        }
        ink
    }

    /// The inside of letters that are only outlined, which is cleared.
    pub fn hollow(self, text: &[u8], at: Point, within: Rect) -> Region {
        if self.has(OUTLINE | SHADOW) {
            self.letters(text, at, within)
        } else {
            Region::EMPTY
        }
    }

    /// `text`, with an ellipsis for as much of its end or middle as keeps it from fitting.
    pub fn truncated(self, text: &[u8], width: i32, in_middle: bool) -> Vec<u8> {
        const ELLIPSIS: u8 = 0xc9;
        let keeping = |kept: usize| {
            let tail = if in_middle { kept / 2 } else { 0 };
            [
                &text[..kept - tail],
                &[ELLIPSIS],
                &text[text.len() - tail..],
            ]
            .concat()
        };
        if self.width(text) <= width {
            return text.into();
        }
        let counts = Vec::from_iter(0..text.len());
        let fitting = counts.partition_point(|&kept| self.width(&keeping(kept)) <= width);
        fitting.checked_sub(1).map(keeping).unwrap_or_default()
    }

    /// Where each line starts, if lines end at a return or before a word that would pass `width`.
    /// The text's length comes last.
    pub fn line_starts(self, text: &[u8], width: Option<i32>) -> Vec<usize> {
        let mut starts = vec![0];
        let (mut used, mut word) = (0, (0, 0));
        for (index, &byte) in text.iter().enumerate() {
            let (start, advance) = (starts[starts.len() - 1], self.advance(byte));
            if byte > b' ' && index > start && width.is_some_and(|it| used + advance > it) {
                let (next, before) = if word.0 > start { word } else { (index, used) };
                starts.push(next);
                used -= before;
            }
            used += advance;
            if byte == b'\r' {
                starts.push(index + 1);
                used = 0;
            } else if byte <= b' ' {
                word = (index + 1, used);
            }
        }
        if starts.last() != Some(&text.len()) {
            starts.push(text.len());
        }
        starts
    }
}
