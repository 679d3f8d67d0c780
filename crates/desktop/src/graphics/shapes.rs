//! The pixels of lines and curves. A pixel belongs to a shape if its middle does.
//!
//! Each function makes only the rows of `within`, so that a huge shape costs no more than a screen.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Point, Rect, Region};

fn rows(of: Rect, within: Rect) -> Range<i32> {
    of.top.max(within.top)..of.bottom.min(within.bottom)
}

/// How many pixels lie to the left of an oval of `size` in one of its rows.
fn indent(size: Point, row: i32) -> i32 {
    let [width, height, row] = [size.x, size.y, row].map(i128::from);
    // In half pixels, from the middle.
    let up = 2 * row + 1 - height;
    let reach = (width * width * (height * height - up * up) / (height * height)).isqrt();
    ((width - reach) / 2) as i32
}

/// A rectangle whose corners are the quarters of an oval of `size`.
pub fn round_rect(rect: Rect, size: Point, within: Rect) -> Region {
    let size = Point::new(size.x.min(rect.width()), size.y.min(rect.height()));
    if size.x <= 0 || size.y <= 0 {
        return rect.into();
    }
    Region::from_rows(rows(rect, within), |y| {
        let row = (y - rect.top).min(rect.bottom - 1 - y);
        let indent = if 2 * row < size.y {
            indent(size, row)
        } else {
            0
        };
        vec![rect.left + indent, rect.right - indent]
    })
}

pub fn oval(rect: Rect, within: Rect) -> Region {
    round_rect(rect, rect.size(), within)
}

/// The degrees clockwise from straight up, where 45 is the corner of `rect` whatever its shape.
pub fn angle(rect: Rect, x: f64, y: f64) -> f64 {
    let part =
        |at: f64, low: i32, high: i32| (2.0 * at - f64::from(low + high)) / f64::from(high - low);
    let radians = libm::atan2(
        part(x, rect.left, rect.right),
        -part(y, rect.top, rect.bottom),
    );
    radians.to_degrees().rem_euclid(360.0)
}

/// The part of `region` that lies in a wedge of `rect`.
pub fn wedge(region: &Region, rect: Rect, start: i32, sweep: i32, within: Rect) -> Region {
    if sweep.abs() >= 360 {
        return region.clone();
    }
    let first = f64::from(start + sweep.min(0));
    Region::from_pixels(region.bounds().intersection(within), |at| {
        let turned = || angle(rect, f64::from(at.x) + 0.5, f64::from(at.y) + 0.5) - first;
        region.contains(at) && turned().rem_euclid(360.0) < f64::from(sweep.abs())
    })
}

/// What a pen covers, which hangs below and to the right of each point on the way.
pub fn line(from: Point, to: Point, pen: Point, within: Rect) -> Region {
    if pen.x <= 0 || pen.y <= 0 {
        return Region::EMPTY;
    }
    let (from, to) = if from.y <= to.y {
        (from, to)
    } else {
        (to, from)
    };
    let (across, down) = (i64::from((to.x - from.x).abs()), i64::from(to.y - from.y));
    // The first and last steps across that the path takes in a row.
    let steps = |row: i64| match down {
        0 => [0, across],
        _ if across <= down => [(2 * row * across + down) / (2 * down); 2],
        _ => {
            let first = |row: i64| ((2 * row - 1) * across + 2 * down - 1).div_euclid(2 * down);
            [first(row).max(0), (first(row + 1) - 1).min(across)]
        }
    };
    let swept = Rect::new(0, from.y, 0, to.y + pen.y);
    Region::from_rows(rows(swept, within), |y| {
        let row = i64::from(y - from.y);
        let ends = [
            steps((row + 1 - i64::from(pen.y)).max(0))[0],
            steps(row.min(down))[1],
        ];
        let [a, b] = ends.map(|step| from.x + step as i32 * (to.x - from.x).signum());
        vec![a.min(b), a.max(b) + pen.x]
    })
}

/// Collects closed outlines. What lies inside an odd number of them is inside.
#[derive(Default)]
pub struct Outline {
    crossings: BTreeMap<i32, Vec<i32>>,
    count: usize,
    shapes: Region,
}

impl Outline {
    const MAX_CROSSINGS: usize = 1 << 22;

    pub fn add_line(&mut self, from: Point, to: Point, within: Rect) {
        let (from, to) = if from.y <= to.y {
            (from, to)
        } else {
            (to, from)
        };
        let (across, down) = (i64::from(to.x - from.x), i64::from(to.y - from.y));
        for y in rows(Rect::between(from, to), within) {
            if self.count > Self::MAX_CROSSINGS {
                return;
            }
            let halves = 2 * i64::from(y - from.y) + 1;
            let x = from.x + (halves * across + down - 1).div_euclid(2 * down) as i32;
            self.crossings.entry(y).or_default().push(x);
            self.count += 1;
        }
    }

    pub fn add_shape(&mut self, shape: &Region) {
        self.shapes = &self.shapes ^ shape;
    }

    /// What is inside, unless there were too many lines.
    pub fn finish(mut self) -> Option<Region> {
        let first = self.crossings.keys().next().map_or(0, |&y| y);
        let end = self.crossings.keys().next_back().map_or(0, |y| y + 1);
        let lines = Region::from_rows(first..end, |y| {
            self.crossings.remove(&y).unwrap_or_default()
        });
        (self.count <= Self::MAX_CROSSINGS).then(|| &lines ^ &self.shapes)
    }
}

pub fn polygon(points: &[Point], within: Rect) -> Region {
    let mut outline = Outline::default();
    for (&from, &to) in points.iter().zip(points.iter().cycle().skip(1)) {
        outline.add_line(from, to, within);
    }
    outline.finish().unwrap_or_default()
}
