//! The typeface at one size, read from its drawing.
//!
//! A line of a drawing is a character, the number of its rows that lie below the baseline, and its
//! rows from the top. The large drawing borrows what it lacks from the small one.

use std::collections::HashMap;
use std::sync::LazyLock;

use swift9_formats::mac_roman;

use crate::graphics::Region;

/// The accented letters, each row starting with its accent and then pairs of a letter and its base.
const COMPOSED: [&str; 6] = [
    "¨ÄAÖOÜUäaëeïıöoüuÿyŸYËEÏI",
    "˚ÅAåa",
    "´ÉEáaéeíıóoúuÁAÍIÓOÚU",
    "˜ÑNãañnõoÃAÕO",
    "`àaèeìıòoùuÀAÈEÌIÒOÙU",
    "ˆâaêeîıôoûuÂAÊEÎIÔOÛU",
];
/// What the system font has in place of four control characters.
const SYMBOLS: [(u8, char); 4] = [(0x11, '⌘'), (0x12, '✓'), (0x13, '◆'), (0x14, '\u{f8ff}')];
const MISSING: char = '□';

#[derive(Clone, Default)]
pub struct Glyph {
    pub width: i32,
    /// The row below its last, counted down from the baseline.
    bottom: i32,
    /// From the top. Bit 0 is on the left.
    pub rows: Vec<u32>,
}

impl Glyph {
    fn parse(line: &str) -> (char, Self) {
        let mut words = line.split(' ');
        let name = words
            .next()
            .and_then(|it| it.chars().next())
            .expect("a character");
        let bottom = words
            .next()
            .and_then(|it| it.parse().ok())
            .expect("a number");
        let width = words.clone().map(str::len).max().unwrap_or(0) as i32;
        let bits = |row: &str| {
            row.bytes()
                .rfold(0, |bits, it| bits << 1 | u32::from(it == b'#'))
        };
        (
            name,
            Self {
                width,
                bottom,
                rows: words.map(bits).collect(),
            },
        )
    }

    fn with_accent(&self, accent: &Self) -> Self {
        let width = self.width.max(accent.width);
        let centered = |it: &Self| {
            Vec::from_iter(
                it.rows
                    .iter()
                    .map(|row| row << ((width - it.width + 1) / 2)),
            )
        };
        Self {
            width,
            bottom: self.bottom,
            rows: [centered(accent), vec![0], centered(self)].concat(),
        }
    }

    /// Its pixels, from the left end of the baseline.
    pub fn shape(&self, is_heavy: bool, is_slanted: bool) -> Region {
        let top = self.bottom - self.rows.len() as i32;
        Region::from_rows(top..self.bottom, |y| {
            let mut row = self.rows[(y - top) as usize];
            if is_heavy {
                // A gap of one pixel stays open.
                let gaps = !row & row << 1 & row >> 1;
                row = (row | row << 1) & !gaps;
            }
            let (edges, slant) = (
                row ^ row << 1,
                if is_slanted {
                    (-1 - y).div_euclid(3)
                } else {
                    0
                },
            );
            (0..32)
                .filter(|x| edges >> x & 1 == 1)
                .map(|x| x + slant)
                .collect()
        })
    }
}

pub struct Strike {
    pub size: i32,
    pub ascent: i32,
    pub descent: i32,
    /// The width of each character of a font that is not proportional.
    pub cell: i32,
    glyphs: Vec<Glyph>,
}

impl Strike {
    /// The smaller first.
    pub fn both() -> &'static [Self; 2] {
        const SMALL: &str = include_str!("small.txt");
        const LARGE: &str = include_str!("large.txt");
        static BOTH: LazyLock<[Strike; 2]> = LazyLock::new(|| {
            [
                Strike {
                    size: 9,
                    ascent: 9,
                    descent: 2,
                    cell: 6,
                    glyphs: read(&[SMALL], 2),
                },
                Strike {
                    size: 12,
                    ascent: 12,
                    descent: 3,
                    cell: 7,
                    glyphs: read(&[SMALL, LARGE], 3),
                },
            ]
        });
        &BOTH
    }

    pub fn glyph(&self, byte: u8) -> &Glyph {
        &self.glyphs[usize::from(byte)]
    }
}

fn read(drawings: &[&str], space: i32) -> Vec<Glyph> {
    let mut drawn: HashMap<_, _> = drawings
        .iter()
        .flat_map(|it| it.lines())
        .map(Glyph::parse)
        .collect();
    for row in COMPOSED {
        let row = Vec::from_iter(row.chars());
        for pair in row[1..].chunks_exact(2) {
            drawn.insert(pair[0], drawn[&pair[1]].with_accent(&drawn[&row[0]]));
        }
    }
    let glyph = |byte: u8| {
        let symbol = SYMBOLS.iter().find(|it| it.0 == byte).map(|it| it.1);
        match symbol.or(mac_roman::decode(&[byte]).chars().next()) {
            Some(' ' | '\t' | '\u{a0}') => Glyph {
                width: space,
                ..Glyph::default()
            },
            Some('\0' | '\r') | None => Glyph::default(),
            Some(control) if control.is_control() => drawn[&MISSING].clone(),
            Some(character) => drawn
                .get(&character)
                .unwrap_or_else(|| panic!("{character} is not drawn"))
                .clone(),
        }
    };
    (0..=u8::MAX).map(glyph).collect()
}
