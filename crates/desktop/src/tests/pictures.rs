//! Pictures that are written out by hand, recorded, and damaged.

use super::*;
use crate::picture::{Player, Recorder, pack_bits};

const FRAME: Rect = Rect::new(-12, -12, 12, 12);

fn play(bytes: &[u8], to: Rect) -> swift9_formats::Result<Vec<(Tools, Mark)>> {
    let mut player = Player::new(bytes, to)?;
    std::iter::from_fn(|| player.next_mark().transpose()).collect()
}

fn any_image(rng: &mut Rng) -> Raster {
    let bounds = Rect::sized(any_point(rng), rng.i32(1..80), rng.i32(1..4));
    let colors = (0..bounds.width() * bounds.height())
        .map(|_| Color::new([0, 0, 0, 0x336699, rng.u32(..)][rng.usize(..5)]));
    Raster {
        bounds,
        colors: colors.collect(),
    }
}

fn any_mark(rng: &mut Rng) -> (Tools, Mark) {
    let mut ink = || {
        [
            Ink::Bits(Pattern(rng.u64(..))),
            Ink::Solid(Color::new(rng.u32(..))),
            Ink::tiles(any_image(rng)),
        ][rng.usize(..3)]
        .clone()
    };
    let tools = Tools {
        pen: ink(),
        fill: ink(),
        pen_size: Point::new(rng.i32(1..4), 2),
        pen_mode: Mode(rng.i16(8..16)),
        face: Face {
            font: rng.i16(..5),
            size: rng.i16(1..30),
            style: rng.u8(..),
            space_extra: 0,
        },
        colors: Colors {
            fore: Color::new(rng.u32(..)),
            ..Colors::PLAIN
        },
        highlights: rng.bool(),
        ..Tools::default()
    };
    let (rect, verb) = (any_rect(rng), Verb::numbered(rng.u16(..5)).unwrap());
    let mark = match rng.u8(..9) {
        0 => Mark::Shape(verb, Shape::Rect(rect)),
        1 => Mark::Shape(verb, Shape::RoundRect(rect, any_point(rng))),
        2 => Mark::Shape(verb, Shape::Oval(rect)),
        3 => Mark::Shape(
            verb,
            Shape::Arc(rect, rng.i32(-400..400), rng.i32(-400..400)),
        ),
        4 => Mark::Shape(
            verb,
            Shape::Polygon((0..5).map(|_| any_point(rng)).collect()),
        ),
        5 => Mark::Shape(verb, Shape::Region(any_region(rng))),
        6 => Mark::Line(any_point(rng), any_point(rng)),
        7 => Mark::Text(any_point(rng), b"odd".into()),
        _ => Mark::Image {
            image: any_image(rng).into(),
            from: any_rect(rng),
            to: rect,
            mode: Mode::OR,
            mask: rng.bool().then(|| any_region(rng)),
        },
    };
    (tools, mark)
}

fn any_picture(rng: &mut Rng) -> (Vec<(Tools, Mark)>, Vec<u8>) {
    let (marks, mut recorder) = (
        Vec::from_iter((0..4).map(|_| any_mark(rng))),
        Recorder::new(FRAME),
    );
    for (tools, mark) in &marks {
        recorder.comment(100, &b"abc"[..rng.usize(..4)]);
        recorder.add(tools, &any_region(rng), mark);
    }
    (marks, recorder.finish())
}

#[test]
fn what_is_recorded_plays_back() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..300 {
        let (marks, bytes) = any_picture(rng);
        assert_eq!(play(&bytes, FRAME), Ok(marks));
    }
}

#[test]
fn version_1_has_short_opcodes_and_is_stretched() {
    let bytes = [
        &[0, 0, 0, 0, 0, 0, 0, 10, 0, 10, 0x11, 1][..],
        // A rectangle, the same one as an oval, and a short line.
        &[
            0x31, 0, 1, 0, 2, 0, 3, 0, 4, 0x58, 0x22, 0, 5, 0, 5, 0xfe, 1,
        ],
        // One row of bits.
        &[
            0x90, 0, 2, 0, 0, 0, 0, 0, 1, 0, 3, 0, 0, 0, 0, 0, 1, 0, 3, 0, 0, 0, 0, 0, 1, 0, 3, 0,
            0, 0xa0, 0, 0xff,
        ],
    ];
    let marks = play(&bytes.concat(), Rect::new(100, 0, 120, 10)).unwrap();
    let image = Raster {
        bounds: Rect::new(0, 0, 3, 1),
        colors: vec![Color::BLACK, Color::WHITE, Color::BLACK],
    };
    assert_eq!(marks[0].0.pen_size, Point::new(2, 1));
    let expected = [
        Mark::Shape(Verb::Paint, Shape::Rect(Rect::new(104, 1, 108, 3))),
        Mark::Shape(Verb::Frame, Shape::Oval(Rect::new(104, 1, 108, 3))),
        Mark::Line(Point::new(110, 5), Point::new(106, 6)),
        Mark::Image {
            from: image.bounds,
            image: image.into(),
            to: Rect::new(100, 0, 106, 1),
            mode: Mode::COPY,
            mask: None,
        },
    ];
    assert_eq!(Vec::from_iter(marks.into_iter().map(|it| it.1)), expected);
}

#[test]
fn runs_of_three_are_packed() {
    assert_eq!(pack_bits(b"aaabccdddd"), b"\xfea\x02bcc\xfdd");
}

#[test]
fn a_damaged_one_is_refused_or_its_shapes_can_be_made() {
    let (rng, mut refused) = (&mut Rng::with_seed(2), 0);
    for _ in 0..3000 {
        let bytes = any_picture(rng).1;
        let Ok(marks) = play(&damaged(rng, &bytes), Rect::new(0, 0, 50, 50)) else {
            refused += 1;
            continue;
        };
        for (tools, mark) in marks {
            _ = match mark {
                Mark::Shape(_, shape) => shape.frame(tools.pen_size, FRAME),
                Mark::Line(from, to) => shapes::line(from, to, tools.pen_size, FRAME),
                Mark::Text(at, text) => tools.face.ink(&text, at, FRAME),
                Mark::Image { .. } => continue,
            };
        }
    }
    assert!((300..2900).contains(&refused), "{refused}");
}
