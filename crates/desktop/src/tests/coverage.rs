//! Which pixels a shape has, by the rules of Inside Macintosh.

use super::*;

const PEN: Point = Point::new(1, 1);

fn line(from: (i32, i32), to: (i32, i32), pen: Point) -> Region {
    shapes::line(
        Point::new(from.0, from.1),
        Point::new(to.0, to.1),
        pen,
        Rect::ALL,
    )
}

#[test]
fn the_pen_hangs_below_and_to_the_right_of_both_ends() {
    assert_eq!(drawn(&line((1, 1), (3, 1), PEN)), ".... .###");
    assert_eq!(
        drawn(&line((1, 0), (1, 0), Point::new(2, 3))),
        ".## .## .##"
    );
    assert_eq!(
        drawn(&line((0, 0), (2, 2), Point::new(2, 2))),
        "##.. ###. .### ..##"
    );
    assert_eq!(drawn(&line((5, 0), (0, 1), PEN)), "...### ###...");
    assert!(line((0, 0), (5, 5), Point::new(0, 1)).is_empty());
}

#[test]
fn a_line_is_its_pen_swept_along_a_thin_one() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..500 {
        let (from, to, pen) = (
            any_point(rng),
            any_point(rng),
            Point::new(rng.i32(1..5), rng.i32(1..5)),
        );
        let thin = shapes::line(from, to, PEN, Rect::ALL);
        let size = Rect::between(from, to).size();
        assert_eq!(
            thin.rects().map(|it| it.width() * it.height()).sum::<i32>(),
            size.x.max(size.y) + 1
        );
        assert!(thin.contains(from) && thin.contains(to));
        let steps = (0..pen.x * pen.y).map(|it| Point::new(it % pen.x, it / pen.x));
        let swept = steps.fold(Region::EMPTY, |all, by| &all | &thin.offset(by));
        assert_eq!(
            shapes::line(to, from, pen, Rect::ALL),
            swept,
            "{from:?} {to:?} {pen:?}"
        );
    }
}

#[test]
fn a_frame_lies_inside_its_shape() {
    assert_eq!(
        drawn(&Shape::Rect(Rect::new(0, 0, 6, 4)).frame(Point::new(2, 1), Rect::ALL)),
        "###### ##..## ##..## ######"
    );
    assert_eq!(
        drawn(&Shape::Oval(Rect::new(0, 0, 5, 5)).frame(PEN, Rect::ALL)),
        ".###. #...# #...# #...# .###."
    );
    let rounded = Shape::RoundRect(Rect::new(0, 0, 7, 5), Point::new(4, 4));
    assert_eq!(
        drawn(&rounded.inside(Rect::ALL)),
        ".#####. ####### ####### ####### .#####."
    );
}

#[test]
fn an_oval_has_the_pixels_whose_middles_it_has() {
    let rng = &mut Rng::with_seed(2);
    for rect in (0..300).map(|_| any_rect(rng)) {
        let part = |at: i32, low: i32, high: i32| {
            (f64::from(2 * at + 1 - low - high) / f64::from(high - low)).powi(2)
        };
        let model = Region::from_pixels(rect, |it| {
            part(it.x, rect.left, rect.right) + part(it.y, rect.top, rect.bottom) <= 1.0
        });
        assert_eq!(shapes::oval(rect, Rect::ALL), model, "{rect:?}");
    }
}

#[test]
fn angles_go_clockwise_from_the_top_and_follow_the_rectangle() {
    let rect = Rect::new(0, 0, 80, 20);
    let arc = |start, sweep| Shape::Arc(rect, start, sweep).inside(Rect::ALL);
    assert_eq!(
        arc(0, 90),
        &shapes::oval(rect, Rect::ALL) & &Rect::new(40, 0, 80, 10).into()
    );
    assert_eq!(arc(90, -90), arc(360, 90));
    assert_eq!(
        &arc(30, 100) ^ &arc(130, 260),
        shapes::oval(rect, Rect::ALL)
    );
    assert_eq!(shapes::angle(rect, 80.0, 0.0), 45.0);
}

#[test]
fn an_outline_encloses_what_the_same_rectangle_does() {
    let points = |list: &[(i32, i32)]| Vec::from_iter(list.iter().map(|it| Point::new(it.0, it.1)));
    assert_eq!(
        shapes::polygon(&points(&[(1, 2), (6, 2), (6, 5), (1, 5)]), Rect::ALL),
        Rect::new(1, 2, 6, 5).into()
    );
    assert_eq!(
        drawn(&shapes::polygon(
            &points(&[(0, 0), (6, 3), (0, 3)]),
            Rect::ALL
        )),
        "#.... ###.. #####"
    );
}
