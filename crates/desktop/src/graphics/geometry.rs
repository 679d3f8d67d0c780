//! Points and rectangles. A coordinate is a line between pixels, and the pixel of a point is the
//! one below and to the right of it. The guest's have 16 bits; these have room to overflow them.

use std::ops::{Add, Neg, Sub};

use swift9_formats::cursor::Cursor;
use swift9_machine::Scalar;

/// A place, or a distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

impl Point {
    pub const ZERO: Self = Self::new(0, 0);

    pub const fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }

    pub fn read(cursor: &mut Cursor) -> swift9_formats::Result<Self> {
        cursor.take(Self::SIZE.into()).map(Self::load)
    }

    /// As the guest would hold it.
    pub fn wrapped(self) -> Self {
        Self::new((self.x as i16).into(), (self.y as i16).into())
    }

    /// The distance, as it grows when `from` is stretched to `to`.
    pub fn scaled(self, from: Rect, to: Rect) -> Self {
        /// Far off any screen, and far from overflowing.
        const FAR: i64 = 1 << 20;
        let scale = |value: i32, from: i32, to: i32| {
            if from == 0 || from == to {
                return value;
            }
            let (top, bottom) = (i64::from(value) * i64::from(to), i64::from(from));
            let rounded = (top.abs() + bottom.abs() / 2) / bottom.abs();
            (rounded.min(FAR) * top.signum() * bottom.signum()) as i32
        };
        Self::new(
            scale(self.x, from.width(), to.width()),
            scale(self.y, from.height(), to.height()),
        )
    }

    /// The same for a pen's size, which never shrinks to nothing.
    pub fn scaled_size(self, from: Rect, to: Rect) -> Self {
        let size = self.scaled(from, to);
        let keep = |old: i32, new: i32| if old > 0 { new.max(1) } else { 0 };
        Self::new(keep(self.x, size.x), keep(self.y, size.y))
    }

    /// The place that is to `to` as this one is to `from`.
    pub fn mapped(self, from: Rect, to: Rect) -> Self {
        to.origin() + (self - from.origin()).scaled(from, to)
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Point {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y)
    }
}

impl Scalar for Point {
    const SIZE: u32 = 4;
    fn load(bytes: &[u8]) -> Self {
        Self::new(i16::load(&bytes[2..]).into(), i16::load(&bytes[..2]).into())
    }
    fn store(self, bytes: &mut [u8]) {
        (self.y as i16).store(&mut bytes[..2]);
        (self.x as i16).store(&mut bytes[2..]);
    }
}

/// The pixels between four lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Rect {
    pub const EMPTY: Self = Self::new(0, 0, 0, 0);
    /// The whole plane.
    pub const ALL: Self = Self::new(-32767, -32767, 32767, 32767);

    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self {
            left,
            top,
            right,
            bottom,
        }
    }

    pub const fn sized(origin: Point, width: i32, height: i32) -> Self {
        Self::new(origin.x, origin.y, origin.x + width, origin.y + height)
    }

    /// The least that has both points on its edges.
    pub fn between(a: Point, b: Point) -> Self {
        Self::new(a.x.min(b.x), a.y.min(b.y), a.x.max(b.x), a.y.max(b.y))
    }

    pub fn read(cursor: &mut Cursor) -> swift9_formats::Result<Self> {
        cursor.take(Self::SIZE.into()).map(Self::load)
    }

    pub fn origin(self) -> Point {
        Point::new(self.left, self.top)
    }

    pub fn corner(self) -> Point {
        Point::new(self.right, self.bottom)
    }

    pub fn size(self) -> Point {
        self.corner() - self.origin()
    }

    pub fn center(self) -> Point {
        Point::new((self.left + self.right) >> 1, (self.top + self.bottom) >> 1)
    }

    pub fn width(self) -> i32 {
        self.right - self.left
    }

    pub fn height(self) -> i32 {
        self.bottom - self.top
    }

    pub fn is_empty(self) -> bool {
        self.width() <= 0 || self.height() <= 0
    }

    pub fn contains(self, point: Point) -> bool {
        (self.left..self.right).contains(&point.x) && (self.top..self.bottom).contains(&point.y)
    }

    pub fn offset(self, by: Point) -> Self {
        Self::sized(self.origin() + by, self.width(), self.height())
    }

    pub fn inset(self, x: i32, y: i32) -> Self {
        Self::new(self.left + x, self.top + y, self.right - x, self.bottom - y)
    }

    /// One of this size in the middle of `other`.
    pub fn centered_in(self, other: Self) -> Self {
        let spare = other.size() - self.size();
        self.offset(other.origin() + Point::new(spare.x / 2, spare.y / 2) - self.origin())
    }

    pub fn intersection(self, other: Self) -> Self {
        let both = Self::new(
            self.left.max(other.left),
            self.top.max(other.top),
            self.right.min(other.right),
            self.bottom.min(other.bottom),
        );
        if both.is_empty() { Self::EMPTY } else { both }
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(
            self.left.min(other.left),
            self.top.min(other.top),
            self.right.max(other.right),
            self.bottom.max(other.bottom),
        )
    }

    pub fn mapped(self, from: Self, to: Self) -> Self {
        let [a, b] = [self.origin(), self.corner()].map(|it| it.mapped(from, to));
        Self::new(a.x, a.y, b.x, b.y)
    }

    /// The nearest place to `point` whose pixel is inside.
    pub fn pin(self, point: Point) -> Point {
        Point::new(
            point.x.min(self.right - 1).max(self.left),
            point.y.min(self.bottom - 1).max(self.top),
        )
    }
}

impl Scalar for Rect {
    const SIZE: u32 = 8;
    fn load(bytes: &[u8]) -> Self {
        let (a, b) = (Point::load(&bytes[..4]), Point::load(&bytes[4..]));
        Self::new(a.x, a.y, b.x, b.y)
    }
    fn store(self, bytes: &mut [u8]) {
        self.origin().store(&mut bytes[..4]);
        self.corner().store(&mut bytes[4..]);
    }
}
