//! Reads a picture of either version as marks.

use swift9_formats::Result;
use swift9_formats::cursor::Cursor;
use swift9_machine::Scalar;

use super::{EXTENDED, ONE_COLOR, PixelForm, op, read_polygon};
use crate::graphics::*;

pub struct Player<'a> {
    cursor: Cursor<'a>,
    len: usize,
    /// From version 2 on an opcode has two bytes, and starts at an even offset.
    is_wide: bool,
    from: Rect,
    to: Rect,
    clip: Region,
    tools: Tools,
    pen: Point,
    text_at: Point,
    /// A numerator and a denominator for the height of text.
    text_ratio: (i32, i32),
    oval_size: Point,
    last_rect: Rect,
    last_polygon: Vec<Point>,
    last_region: Region,
}

impl<'a> Player<'a> {
    /// The picture's frame is stretched to fill `to`.
    pub fn new(bytes: &'a [u8], to: Rect) -> Result<Self> {
        let mut cursor = Cursor::new(bytes, "picture");
        let (_size, from) = (cursor.u16()?, Rect::read(&mut cursor)?);
        Ok(Self {
            cursor,
            len: bytes.len(),
            is_wide: false,
            from,
            to,
            clip: Rect::ALL.into(),
            tools: Tools::default(),
            pen: Point::ZERO,
            text_at: Point::ZERO,
            text_ratio: (1, 1),
            oval_size: Point::ZERO,
            last_rect: Rect::EMPTY,
            last_polygon: Vec::new(),
            last_region: Region::EMPTY,
        })
    }

    /// Where the last mark may be seen.
    pub fn clip(&self) -> &Region {
        &self.clip
    }

    pub fn next_mark(&mut self) -> Result<Option<(Tools, Mark)>> {
        loop {
            let opcode = match self.is_wide {
                true => {
                    self.cursor
                        .take((self.len - self.cursor.rest().len()) as u64 % 2)?;
                    self.cursor.u16()?
                }
                false => self.cursor.u8()?.into(),
            };
            if opcode == op::END || self.to.is_empty() {
                return Ok(None);
            }
            let mark = match opcode {
                op::LINE..=op::SHORT_LINE_FROM_PEN => Some(self.line(opcode)?),
                op::TEXT..=op::TEXT_ACROSS_AND_DOWN => Some(self.text(opcode)?),
                op::RECT..op::BITS => self.shape(opcode)?,
                _ if matches!(
                    opcode & !op::MASKED,
                    op::BITS | op::PACKED_BITS | op::DIRECT_BITS
                ) =>
                {
                    Some(self.image(opcode)?)
                }
                _ => self.change_state(opcode).map(|()| None)?,
            };
            if let Some(mark) = mark {
                let mut tools = self.tools.clone();
                let size = if tools.face.size == 0 {
                    font::DEFAULT_SIZE
                } else {
                    tools.face.size
                };
                let size = i32::from(size) * self.text_ratio.0 / self.text_ratio.1;
                let size = Point::new(size, size).scaled_size(self.from, self.to);
                tools.face.size = size.x.min(size.y).min(i16::MAX.into()) as i16;
                tools.pen_size = tools.pen_size.scaled_size(self.from, self.to);
                self.tools.highlights = false;
                return Ok(Some((tools, mark.mapped(self.from, self.to))));
            }
        }
    }

    fn change_state(&mut self, opcode: u16) -> Result<()> {
        let Self { cursor, tools, .. } = self;
        let pattern = |cursor: &mut Cursor| Ok(Ink::Bits(Pattern::load(cursor.take(8)?)));
        match opcode {
            op::CLIP => self.clip = Region::read(cursor)?.mapped(self.from, self.to),
            op::BACK_PATTERN => tools.back = pattern(cursor)?,
            op::PEN_PATTERN => tools.pen = pattern(cursor)?,
            op::FILL_PATTERN => tools.fill = pattern(cursor)?,
            op::BACK_PIXELS => tools.back = pixel_pattern(cursor)?,
            op::PEN_PIXELS => tools.pen = pixel_pattern(cursor)?,
            op::FILL_PIXELS => tools.fill = pixel_pattern(cursor)?,
            op::FONT => tools.face.font = cursor.i16()?,
            op::STYLE => tools.face.style = cursor.u8()?,
            op::TEXT_SIZE => tools.face.size = cursor.i16()?,
            op::SPACE_EXTRA => tools.face.space_extra = cursor.u32()? as i32,
            op::TEXT_MODE => tools.text_mode = Mode(cursor.i16()?),
            op::TEXT_RATIO => {
                self.text_ratio = (Point::read(cursor)?.y, Point::read(cursor)?.y.max(1))
            }
            op::PEN_SIZE => tools.pen_size = Point::read(cursor)?,
            op::PEN_MODE => tools.pen_mode = Mode(cursor.i16()?),
            op::OVAL_SIZE => self.oval_size = Point::read(cursor)?,
            op::ORIGIN => {
                let by = Point::new(cursor.i16()?.into(), cursor.i16()?.into());
                self.from = Rect::sized(
                    (self.from.origin() + by).wrapped(),
                    self.from.width(),
                    self.from.height(),
                );
            }
            op::OLD_FORE_COLOR => tools.colors.fore = Rgb::from_old(cursor.u32()?).into(),
            op::OLD_BACK_COLOR => tools.colors.back = Rgb::from_old(cursor.u32()?).into(),
            op::FORE_COLOR => tools.colors.fore = Rgb::read(cursor)?.into(),
            op::BACK_COLOR => tools.colors.back = Rgb::read(cursor)?.into(),
            op::OPERAND_COLOR => tools.colors.operand = Rgb::read(cursor)?,
            op::HIGHLIGHT_COLOR => tools.colors.highlight = Rgb::read(cursor)?.into(),
            op::USUAL_HIGHLIGHT => tools.colors.highlight = Colors::PLAIN.highlight,
            op::HIGHLIGHT_NEXT => tools.highlights = true,
            op::VERSION => match cursor.u8()? {
                version @ (1 | 2) => self.is_wide = version == 2,
                other => return Err(cursor.error(format!("there is no version {other}"))),
            },
            op::HEADER => {
                let (kind, _, rect, _) = (
                    cursor.i16()?,
                    cursor.take(10)?,
                    Rect::read(cursor)?,
                    cursor.u32()?,
                );
                if kind == EXTENDED {
                    self.from = rect;
                }
            }
            _ => {
                let len = length_to_skip(opcode, cursor)?;
                cursor.take(len.into())?;
            }
        }
        Ok(())
    }

    fn line(&mut self, opcode: u16) -> Result<Mark> {
        let cursor = &mut self.cursor;
        let from = if matches!(opcode, op::LINE | op::SHORT_LINE) {
            Point::read(cursor)?
        } else {
            self.pen
        };
        self.pen = match opcode {
            op::LINE | op::LINE_FROM_PEN => Point::read(cursor)?,
            _ => (from + Point::new((cursor.u8()? as i8).into(), (cursor.u8()? as i8).into()))
                .wrapped(),
        };
        Ok(Mark::Line(from, self.pen))
    }

    fn text(&mut self, opcode: u16) -> Result<Mark> {
        let cursor = &mut self.cursor;
        let at = match opcode {
            op::TEXT => Point::read(cursor)?,
            op::TEXT_ACROSS => self.text_at + Point::new(cursor.u8()?.into(), 0),
            op::TEXT_DOWN => self.text_at + Point::new(0, cursor.u8()?.into()),
            _ => self.text_at + Point::new(cursor.u8()?.into(), cursor.u8()?.into()),
        };
        self.text_at = at.wrapped();
        Ok(Mark::Text(self.text_at, cursor.pascal_string()?.into()))
    }

    fn shape(&mut self, opcode: u16) -> Result<Option<Mark>> {
        let (cursor, kind) = (&mut self.cursor, opcode & 0xf0);
        match kind {
            _ if opcode & op::SAME != 0 => {}
            op::POLYGON => self.last_polygon = read_polygon(cursor)?,
            op::REGION => self.last_region = Region::read(cursor)?,
            _ => self.last_rect = Rect::read(cursor)?,
        }
        let shape = match kind {
            op::RECT => Shape::Rect(self.last_rect),
            op::ROUND_RECT => Shape::RoundRect(self.last_rect, self.oval_size),
            op::OVAL => Shape::Oval(self.last_rect),
            op::ARC => Shape::Arc(self.last_rect, cursor.i16()?.into(), cursor.i16()?.into()),
            op::POLYGON => Shape::Polygon(self.last_polygon.clone()),
            _ => Shape::Region(self.last_region.clone()),
        };
        Ok(Verb::numbered(opcode % op::SAME).map(|verb| Mark::Shape(verb, shape)))
    }

    fn image(&mut self, opcode: u16) -> Result<Mark> {
        let (cursor, kind) = (&mut self.cursor, opcode & !op::MASKED);
        if kind == op::DIRECT_BITS {
            cursor.u32()?;
        }
        let form = PixelForm::read(cursor)?;
        let table = if kind == op::DIRECT_BITS {
            ColorTable::default()
        } else {
            form.table(cursor)?
        };
        let (from, to, mode) = (
            Rect::read(cursor)?,
            Rect::read(cursor)?,
            Mode(cursor.i16()?),
        );
        let mask = (opcode != kind).then(|| Region::read(cursor)).transpose()?;
        let image = form.pixels(cursor, table, kind != op::BITS)?.into();
        Ok(Mark::Image {
            image,
            from,
            to,
            mode,
            mask,
        })
    }
}

fn pixel_pattern(cursor: &mut Cursor) -> Result<Ink> {
    let (kind, _bits) = (cursor.u16()?, cursor.take(8)?);
    if kind == ONE_COLOR {
        return Ok(Ink::Solid(Rgb::read(cursor)?.into()));
    }
    let form = PixelForm::read(cursor)?;
    let table = form.table(cursor)?;
    Ok(Ink::tiles(form.pixels(cursor, table, true)?))
}

/// The bytes after an opcode that draws nothing here: a comment, a font's name, a fraction of a
/// pixel, QuickTime's data, or one of those that Apple reserved with a known length.
fn length_to_skip(opcode: u16, cursor: &mut Cursor) -> Result<u32> {
    Ok(match opcode {
        0x15 | 0x16 | op::SHORT_COMMENT => 2,
        op::LONG_COMMENT => cursor.u32()? & 0xffff,
        0x24..=0x2f | 0x92..=0xaf => cursor.u16()?.into(),
        0xd0..=0xfe | 0x8100.. => cursor.u32()?,
        0x100..=0x7fff => u32::from(opcode >> 8) * 2,
        _ => 0,
    })
}
