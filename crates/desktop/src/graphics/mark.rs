//! One act of drawing, in the terms that a port and a picture share.

use std::sync::Arc;

use super::{Colors, Face, Ink, Mode, Point, Raster, Rect, Region, shapes};

/// What is done with a shape, in the order of a picture's opcodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Frame,
    Paint,
    Erase,
    Invert,
    Fill,
}

impl Verb {
    pub fn numbered(number: u16) -> Option<Self> {
        [
            Self::Frame,
            Self::Paint,
            Self::Erase,
            Self::Invert,
            Self::Fill,
        ]
        .get(usize::from(number))
        .copied()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Rect(Rect),
    /// With the size of its corners' oval.
    RoundRect(Rect, Point),
    Oval(Rect),
    /// With its first angle and its sweep.
    Arc(Rect, i32, i32),
    Polygon(Vec<Point>),
    Region(Region),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    Shape(Verb, Shape),
    Line(Point, Point),
    /// From the left end of its baseline.
    Text(Point, Vec<u8>),
    /// The part `from` of an image, stretched to fill `to`.
    Image {
        image: Arc<Raster>,
        from: Rect,
        to: Rect,
        mode: Mode,
        mask: Option<Region>,
    },
}

/// All of a port's state that decides how a mark looks.
#[derive(Clone, Debug, PartialEq)]
pub struct Tools {
    pub pen_size: Point,
    pub pen_mode: Mode,
    pub pen: Ink,
    pub back: Ink,
    pub fill: Ink,
    pub face: Face,
    pub text_mode: Mode,
    pub colors: Colors,
    /// Whether inverting highlights instead.
    pub highlights: bool,
}

impl Default for Tools {
    fn default() -> Self {
        Self {
            pen_size: Point::new(1, 1),
            pen_mode: Mode::PATTERN_COPY,
            pen: Ink::BLACK,
            back: Ink::WHITE,
            fill: Ink::BLACK,
            face: Face::SYSTEM,
            text_mode: Mode::OR,
            colors: Colors::PLAIN,
            highlights: false,
        }
    }
}

impl Shape {
    /// Its pixels, at least as far as they are `within`.
    pub fn inside(&self, within: Rect) -> Region {
        self.shrunk(Point::ZERO, within)
    }

    /// The pixels that a pen covers along the inside of its edge. A polygon has lines instead.
    pub fn frame(&self, pen: Point, within: Rect) -> Region {
        match pen.x > 0 && pen.y > 0 {
            true => &self.inside(within) - &self.shrunk(pen, within),
            false => Region::EMPTY,
        }
    }

    fn shrunk(&self, by: Point, within: Rect) -> Region {
        let inset = |rect: &Rect| rect.inset(by.x, by.y);
        match self {
            Self::Rect(rect) => inset(rect).into(),
            Self::RoundRect(rect, size) => shapes::round_rect(inset(rect), *size - by - by, within),
            Self::Oval(rect) => shapes::oval(inset(rect), within),
            Self::Arc(rect, start, sweep) => shapes::wedge(
                &shapes::oval(inset(rect), within),
                *rect,
                *start,
                *sweep,
                within,
            ),
            Self::Polygon(points) => shapes::polygon(points, within).inset(by.x, by.y),
            Self::Region(region) => region.inset(by.x, by.y),
        }
    }
}

impl Mark {
    /// The mark that is to `to` as this one is to `from`.
    pub fn mapped(self, from: Rect, to: Rect) -> Self {
        let (point, rect) = (
            |it: Point| it.mapped(from, to),
            |it: Rect| it.mapped(from, to),
        );
        match self {
            Self::Shape(verb, shape) => Self::Shape(
                verb,
                match shape {
                    Shape::Rect(it) => Shape::Rect(rect(it)),
                    Shape::RoundRect(it, size) => Shape::RoundRect(rect(it), size.scaled(from, to)),
                    Shape::Oval(it) => Shape::Oval(rect(it)),
                    Shape::Arc(it, start, sweep) => Shape::Arc(rect(it), start, sweep),
                    Shape::Polygon(it) => Shape::Polygon(it.into_iter().map(point).collect()),
                    Shape::Region(it) => Shape::Region(it.mapped(from, to)),
                },
            ),
            Self::Line(a, b) => Self::Line(point(a), point(b)),
            Self::Text(at, text) => Self::Text(point(at), text),
            Self::Image {
                image,
                from: part,
                to: place,
                mode,
                mask,
            } => Self::Image {
                image,
                from: part,
                to: rect(place),
                mode,
                mask: mask.map(|it| it.mapped(from, to)),
            },
        }
    }
}
