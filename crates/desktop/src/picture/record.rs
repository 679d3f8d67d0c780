//! Writes marks as a picture of version 2.

use swift9_machine::Scalar;

use super::pixels::put_image;
use super::{EXTENDED, ONE_COLOR, TILES, op, write_polygon};
use crate::encode::Put;
use crate::graphics::*;

pub struct Recorder {
    bytes: Vec<u8>,
    /// What a player will have by now.
    tools: Tools,
    clip: Option<Region>,
}

impl Recorder {
    pub fn new(frame: Rect) -> Self {
        const RESOLUTION: u32 = 72 << 16;
        let mut bytes = Vec::new();
        bytes
            .put(0u16)
            .put(frame)
            .put(op::VERSION)
            .put(0x02ffu16)
            .put(op::HEADER);
        bytes
            .put(EXTENDED)
            .put(0u16)
            .put(RESOLUTION)
            .put(RESOLUTION)
            .put(frame)
            .put(0u32);
        Self {
            bytes,
            tools: Tools::default(),
            clip: None,
        }
    }

    fn op(&mut self, opcode: u16) -> &mut Vec<u8> {
        self.bytes.align().put(opcode)
    }

    fn change<T: Scalar + PartialEq>(&mut self, opcode: u16, new: &Tools, part: fn(&Tools) -> T) {
        if part(new) != part(&self.tools) {
            self.op(opcode).put(part(new));
        }
    }

    fn change_ink(&mut self, [bits, pixels]: [u16; 2], new: &Tools, part: fn(&Tools) -> &Ink) {
        match part(new) {
            same if same == part(&self.tools) => {}
            Ink::Bits(pattern) => _ = self.op(bits).put(*pattern),
            Ink::Solid(color) => {
                _ = self
                    .op(pixels)
                    .put(ONE_COLOR)
                    .put(Pattern::GRAY)
                    .put(Rgb::from(*color))
            }
            Ink::Tiles(tile) => put_image(
                self.op(pixels).put(TILES).put(Pattern::GRAY),
                tile,
                |bytes| {
                    bytes.extend(ColorTable::default().write(0));
                },
            ),
        }
    }

    fn take_up(&mut self, tools: &Tools) {
        self.change(op::PEN_SIZE, tools, |it| it.pen_size);
        self.change(op::PEN_MODE, tools, |it| it.pen_mode.0);
        self.change(op::TEXT_MODE, tools, |it| it.text_mode.0);
        self.change(op::FONT, tools, |it| it.face.font);
        self.change(op::TEXT_SIZE, tools, |it| it.face.size);
        self.change(op::STYLE, tools, |it| it.face.style);
        self.change(op::SPACE_EXTRA, tools, |it| it.face.space_extra);
        self.change(op::FORE_COLOR, tools, |it| Rgb::from(it.colors.fore));
        self.change(op::BACK_COLOR, tools, |it| Rgb::from(it.colors.back));
        self.change(op::HIGHLIGHT_COLOR, tools, |it| {
            Rgb::from(it.colors.highlight)
        });
        self.change(op::OPERAND_COLOR, tools, |it| it.colors.operand);
        self.change_ink([op::PEN_PATTERN, op::PEN_PIXELS], tools, |it| &it.pen);
        self.change_ink([op::BACK_PATTERN, op::BACK_PIXELS], tools, |it| &it.back);
        self.change_ink([op::FILL_PATTERN, op::FILL_PIXELS], tools, |it| &it.fill);
        if tools.highlights {
            self.op(op::HIGHLIGHT_NEXT);
        }
        self.tools = tools.clone();
    }

    pub fn add(&mut self, tools: &Tools, clip: &Region, mark: &Mark) {
        if self.clip.as_ref() != Some(clip) {
            self.op(op::CLIP).extend(region(clip));
            self.clip = Some(clip.clone());
        }
        self.take_up(tools);
        match mark {
            Mark::Shape(verb, shape) => self.shape(*verb as u16, shape),
            Mark::Line(from, to) => _ = self.op(op::LINE).put(*from).put(*to),
            Mark::Text(at, text) => {
                let mut at = *at;
                for part in text.chunks(u8::MAX.into()) {
                    self.op(op::TEXT).put(at).put_string(part);
                    at.x += tools.face.width(part);
                }
            }
            Mark::Image {
                image,
                from,
                to,
                mode,
                mask,
            } => {
                const NO_ADDRESS: u32 = 0xff;
                let opcode = op::DIRECT_BITS + if mask.is_some() { op::MASKED } else { 0 };
                put_image(self.op(opcode).put(NO_ADDRESS), image, |bytes| {
                    bytes
                        .put(*from)
                        .put(*to)
                        .put(mode.0)
                        .extend(mask.iter().flat_map(region));
                });
            }
        }
    }

    fn shape(&mut self, verb: u16, shape: &Shape) {
        match shape {
            Shape::Rect(rect) => _ = self.op(op::RECT + verb).put(*rect),
            Shape::RoundRect(rect, size) => {
                self.op(op::OVAL_SIZE).put(*size);
                self.op(op::ROUND_RECT + verb).put(*rect);
            }
            Shape::Oval(rect) => _ = self.op(op::OVAL + verb).put(*rect),
            Shape::Arc(rect, start, sweep) => {
                _ = self
                    .op(op::ARC + verb)
                    .put(*rect)
                    .put(*start as i16)
                    .put(*sweep as i16)
            }
            Shape::Polygon(points) => self.op(op::POLYGON + verb).extend(write_polygon(points)),
            Shape::Region(it) => self.op(op::REGION + verb).extend(region(it)),
        }
    }

    pub fn comment(&mut self, kind: i16, data: &[u8]) {
        match data {
            [] => _ = self.op(op::SHORT_COMMENT).put(kind),
            _ => self
                .op(op::LONG_COMMENT)
                .put(kind)
                .put(data.len() as u16)
                .extend(data),
        }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.op(op::END);
        // Only the low half of the size has a place.
        (self.bytes.len() as u16).store(&mut self.bytes[..2]);
        self.bytes
    }
}

/// One that is too complex to write is taken for its bounds.
fn region(region: &Region) -> Vec<u8> {
    let bounds = || Region::from(region.bounds()).write();
    region
        .write()
        .or_else(bounds)
        .expect("a rectangle is short")
}
