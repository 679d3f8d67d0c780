//! Sets of pixels, and the form in which the guest holds them.

use std::ops::{BitAnd, BitOr, BitXor, Range, Sub};

use swift9_formats::cursor::Cursor;

use super::{Point, Rect};
use crate::encode::Put;

/// Ends a row of the guest's form, and then the rows.
const END: i16 = i16::MAX;
const HEADER_SIZE: usize = 10;

/// Rows that are all alike, from `top` down to the next band.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Band {
    top: i32,
    /// Where a row goes in and out of the region, rising.
    edges: Vec<i32>,
}

/// Any set of pixels. Neighbouring bands differ and the last is empty, so equal sets are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Region(Vec<Band>);

fn merge(a: &[i32], b: &[i32], keep: impl Fn(bool, bool) -> bool) -> Vec<i32> {
    let (mut edges, mut i, mut j) = (Vec::new(), 0, 0);
    while let Some(&x) = a.get(i).into_iter().chain(b.get(j)).min() {
        i += usize::from(a.get(i) == Some(&x));
        j += usize::from(b.get(j) == Some(&x));
        if keep(i % 2 == 1, j % 2 == 1) != (edges.len() % 2 == 1) {
            edges.push(x);
        }
    }
    edges
}

/// Sorts edges, and drops those that cancel.
fn settle(mut edges: Vec<i32>) -> Vec<i32> {
    edges.sort_unstable();
    let runs = edges.chunk_by(|a, b| a == b);
    let mut edges = Vec::from_iter(runs.filter(|run| run.len() % 2 == 1).map(|run| run[0]));
    edges.truncate(edges.len() & !1);
    edges
}

impl Region {
    pub const EMPTY: Self = Self(Vec::new());
    /// The most that the guest's form can say that it takes.
    pub const MAX_SIZE: usize = i16::MAX as usize;

    /// `edges` gives the places at which a row goes in and out, in any order.
    pub fn from_rows(rows: Range<i32>, mut edges: impl FnMut(i32) -> Vec<i32>) -> Self {
        let mut region = Self::EMPTY;
        for y in rows.clone() {
            region.push(y, settle(edges(y)));
        }
        region.push(rows.end, Vec::new());
        region
    }

    /// The pixels of `area` that pass `test`.
    pub fn from_pixels(area: Rect, test: impl Fn(Point) -> bool) -> Self {
        Self::from_rows(area.top..area.bottom, |y| {
            let mut edges = Vec::new();
            for x in area.left..=area.right {
                if (x < area.right && test(Point::new(x, y))) != (edges.len() % 2 == 1) {
                    edges.push(x);
                }
            }
            edges
        })
    }

    fn push(&mut self, top: i32, edges: Vec<i32>) {
        self.0.pop_if(|last| last.top == top);
        if self.0.last().map_or(&[][..], |last| &last.edges) != edges {
            self.0.push(Band { top, edges });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn bounds(&self) -> Rect {
        self.rects().reduce(Rect::union).unwrap_or_default()
    }

    pub fn is_rect(&self) -> bool {
        self.rects().nth(1).is_none()
    }

    pub fn contains(&self, point: Point) -> bool {
        let above = self.0.partition_point(|band| band.top <= point.y);
        (self.0[..above].last())
            .is_some_and(|it| it.edges.partition_point(|&x| x <= point.x) % 2 == 1)
    }

    /// Rectangles that cover it once.
    pub fn rects(&self) -> impl Iterator<Item = Rect> {
        self.0.windows(2).flat_map(|pair| {
            let runs = pair[0].edges.chunks_exact(2);
            runs.map(|run| Rect::new(run[0], pair[0].top, run[1], pair[1].top))
        })
    }

    fn combine(&self, other: &Self, keep: impl Fn(bool, bool) -> bool) -> Self {
        let (mut result, mut i, mut j) = (Self::EMPTY, 0, 0);
        let top = |region: &Self, index: usize| region.0.get(index).map(|band| band.top);
        while let Some(y) = top(self, i).into_iter().chain(top(other, j)).min() {
            i += usize::from(top(self, i) == Some(y));
            j += usize::from(top(other, j) == Some(y));
            let [a, b] =
                [&self.0[..i], &other.0[..j]].map(|it| it.last().map_or(&[][..], |it| &it.edges));
            result.push(y, merge(a, b, &keep));
        }
        result
    }

    /// Moves each corner. `place` must keep their order in each direction.
    fn moved(&self, place: impl Fn(Point) -> Point) -> Self {
        let mut result = Self::EMPTY;
        for Band { top, edges } in &self.0 {
            let edges = edges.iter().map(|&x| place(Point::new(x, *top)).x);
            result.push(place(Point::new(0, *top)).y, settle(edges.collect()));
        }
        result
    }

    pub fn offset(&self, by: Point) -> Self {
        self.moved(|point| point + by)
    }

    /// Each pixel becomes a square of this side.
    pub fn magnified(&self, times: i32) -> Self {
        self.moved(|point| Point::new(point.x * times, point.y * times))
    }

    pub fn mapped(&self, from: Rect, to: Rect) -> Self {
        match from.is_empty() || to.is_empty() {
            true => Self::EMPTY,
            false => self.moved(|point| point.mapped(from, to)),
        }
    }

    /// Moves the whole outline inwards, or for a negative distance outwards.
    pub fn inset(&self, x: i32, y: i32) -> Self {
        let mut region = self.clone();
        for (distance, step) in [(x, Point::new(1, 0)), (y, Point::new(0, 1))] {
            let along = |count: i32| Point::new(step.x * count, step.y * count);
            // Combines the copies at each offset from 0 to the span, doubling their number each time.
            let (span, mut done) = (2 * distance.abs(), 0);
            while done < span {
                let more = (done + 1).min(span - done);
                let copy = region.offset(along(more));
                region = if distance > 0 {
                    &region & &copy
                } else {
                    &region | &copy
                };
                done += more;
            }
            region = region.offset(along(-distance.abs()));
        }
        region
    }

    /// Reads the guest's form: a size, the bounds, and for each row that differs from the one
    /// above, the places where the differences begin and end.
    pub fn read(cursor: &mut Cursor) -> swift9_formats::Result<Self> {
        /// A real region's rows share most of their edges, but not thousands of them.
        const MAX_EDGES: usize = 1 << 20;
        let size = usize::from(cursor.u16()?);
        let bounds = Self::from(Rect::read(cursor)?);
        let rest = size
            .checked_sub(HEADER_SIZE)
            .filter(|_| size <= Self::MAX_SIZE);
        let rest =
            rest.ok_or_else(|| cursor.error(format!("a region cannot be {size} bytes long")))?;
        let mut rows = Cursor::new(cursor.take(rest as u64)?, "region");
        if rest == 0 {
            return Ok(bounds);
        }
        let (mut region, mut edges, mut above, mut total) = (Self::EMPTY, Vec::new(), None, 0);
        while let y = rows.i16()?
            && y != END
        {
            let mut changes = Vec::new();
            while let x = rows.i16()?
                && x != END
            {
                changes.push(i32::from(x));
            }
            if above.replace(y) >= Some(y) || changes.len() % 2 == 1 || !changes.is_sorted() {
                return Err(
                    rows.error(format!("row {y} is out of order, or has a run with no end"))
                );
            }
            edges = merge(&edges, &settle(changes), |a, b| a != b);
            total += edges.len();
            if total > MAX_EDGES {
                return Err(rows.error(format!("its rows have over {MAX_EDGES} edges")));
            }
            region.push(y.into(), edges.clone());
        }
        match edges.is_empty() {
            true => Ok(&region & &bounds),
            false => Err(rows.error("its last row is not empty")),
        }
    }

    /// The guest's form, unless that would be too long.
    pub fn write(&self) -> Option<Vec<u8>> {
        // The last coordinate would be taken for the end of a row.
        let last = i32::from(END) - i32::from(!self.is_rect());
        let region = self & &Rect::new(i16::MIN.into(), i16::MIN.into(), last, last).into();
        let mut rows = Vec::new();
        if !region.is_rect() {
            let mut above = &[][..];
            for Band { top, edges } in &region.0 {
                for value in [*top].into_iter().chain(merge(above, edges, |a, b| a != b)) {
                    rows.put(value as i16);
                }
                rows.put(END);
                above = edges;
            }
            rows.put(END);
        }
        let (size, mut bytes) = (HEADER_SIZE + rows.len(), Vec::new());
        bytes.put(size as u16).put(region.bounds()).extend(rows);
        (size <= Self::MAX_SIZE).then_some(bytes)
    }
}

impl From<Rect> for Region {
    fn from(rect: Rect) -> Self {
        let mut region = Self::EMPTY;
        if !rect.is_empty() {
            region.push(rect.top, vec![rect.left, rect.right]);
            region.push(rect.bottom, Vec::new());
        }
        region
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $keep:expr;)*) => {$(
        impl $trait for &Region {
            type Output = Region;
            fn $method(self, other: Self) -> Region {
                self.combine(other, $keep)
            }
        }
    )*};
}

operators! {
    BitOr bitor |a, b| a || b;
    BitAnd bitand |a, b| a && b;
    BitXor bitxor |a, b| a != b;
    Sub sub |a, b| a && !b;
}
