//! What can be tested with no guest. `crates/swift9/tests/desktop` has the calls.

mod colors;
mod coverage;
mod pictures;
mod regions;
mod scripts;
mod text;

use fastrand::Rng;

use crate::graphics::*;

/// A region as rows of `#` and `.`, from the origin.
fn drawn(region: &Region) -> String {
    let corner = region.bounds().corner();
    let row = |y| {
        String::from_iter((0..corner.x).map(|x| {
            if region.contains(Point::new(x, y)) {
                '#'
            } else {
                '.'
            }
        }))
    };
    Vec::from_iter((0..corner.y).map(row)).join(" ")
}

fn any_point(rng: &mut Rng) -> Point {
    Point::new(rng.i32(-12..12), rng.i32(-12..12))
}

fn any_rect(rng: &mut Rng) -> Rect {
    Rect::between(any_point(rng), any_point(rng))
}

fn any_region(rng: &mut Rng) -> Region {
    (0..rng.usize(..6)).fold(Region::EMPTY, |all, _| &all ^ &any_rect(rng).into())
}

/// Changes a few bytes, favouring the values that are limits, or cuts the end off.
fn damaged(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..5) {
        let at = rng.usize(..bytes.len());
        bytes[at] = [0, 0x7f, 0x80, 0xff, rng.u8(..)][rng.usize(..5)];
    }
    bytes.truncate(rng.usize(..8 * bytes.len()));
    bytes
}
