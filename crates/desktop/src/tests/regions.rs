//! Regions against a model that is a plain set of pixels.

use std::collections::BTreeSet;

use swift9_formats::cursor::Cursor;

use super::*;

type Model = BTreeSet<(i32, i32)>;

fn model_of(rect: Rect) -> Model {
    (rect.top..rect.bottom)
        .flat_map(|y| (rect.left..rect.right).map(move |x| (x, y)))
        .collect()
}

const PLANE: Rect = Rect::new(-40, -40, 40, 40);

fn any_pair(rng: &mut Rng) -> (Region, Model) {
    let rects = Vec::from_iter((0..rng.usize(..6)).map(|_| any_rect(rng)));
    rects
        .into_iter()
        .fold(Default::default(), |(region, model), it| {
            (&region ^ &it.into(), &model ^ &model_of(it))
        })
}

#[track_caller]
fn check(region: &Region, model: &Model) {
    let pixels = model_of(PLANE)
        .into_iter()
        .filter(|&(x, y)| region.contains(Point::new(x, y)));
    assert_eq!(&pixels.collect::<Model>(), model);
    assert_eq!(
        region.rects().map(|it| model_of(it).len()).sum::<usize>(),
        model.len()
    );
    let bounds = model
        .iter()
        .map(|&(x, y)| Rect::new(x, y, x + 1, y + 1))
        .reduce(Rect::union);
    assert_eq!(region.bounds(), bounds.unwrap_or_default());
    // Equal sets are equal, however they were made.
    assert_eq!(
        *region,
        Region::from_pixels(PLANE, |it| model.contains(&(it.x, it.y)))
    );
    assert_eq!(
        Region::read(&mut Cursor::new(&region.write().unwrap(), "")).as_ref(),
        Ok(region)
    );
}

#[test]
fn algebra_agrees_with_sets() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..150 {
        let ((a, x), (b, y), by) = (any_pair(rng), any_pair(rng), any_point(rng));
        check(&(&a | &b), &(&x | &y));
        check(&(&a & &b), &(&x & &y));
        check(&(&a - &b), &(&x - &y));
        check(&(&a ^ &b), &(&x ^ &y));
        check(
            &a.offset(by),
            &x.iter().map(|it| (it.0 + by.x, it.1 + by.y)).collect(),
        );
        let doubled = x
            .iter()
            .flat_map(|it| model_of(Rect::sized(Point::new(2 * it.0, 2 * it.1), 2, 2)));
        check(
            &a.mapped(Rect::new(0, 0, 5, 5), Rect::new(0, 0, 10, 10)),
            &doubled.collect(),
        );
    }
}

#[test]
fn an_inset_moves_every_edge() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..60 {
        let ((region, model), x, y) = (any_pair(rng), rng.i32(0..4), rng.i32(0..4));
        let around =
            |at: &(i32, i32)| model_of(Rect::new(at.0, at.1, at.0 + 1, at.1 + 1).inset(-x, -y));
        check(
            &region.inset(x, y),
            &model
                .iter()
                .copied()
                .filter(|it| around(it).is_subset(&model))
                .collect(),
        );
        check(
            &region.inset(-x, -y),
            &model.iter().flat_map(around).collect(),
        );
    }
}

#[test]
fn the_guests_form_lists_the_corners() {
    let words = |region: Region| {
        Vec::from_iter(
            region
                .write()
                .unwrap()
                .chunks(2)
                .map(|it| i16::from_be_bytes([it[0], it[1]])),
        )
    };
    let square = Region::from(Rect::new(1, 2, 5, 6));
    assert_eq!(words(square.clone()), [10, 2, 1, 6, 5]);
    const END: i16 = 0x7fff;
    let rows = [2, 1, 3, END, 4, 3, 5, END, 6, 1, 5, END, END];
    assert_eq!(
        words(&square - &Rect::new(3, 2, 5, 4).into()),
        [&[36, 2, 1, 6, 5][..], &rows].concat()
    );
    assert_eq!(
        Region::from_pixels(Rect::new(0, 0, 300, 300), |it| it.x % 2 == 0
            && it.y % 2 == 0)
        .write(),
        None
    );
}

#[test]
fn a_damaged_one_is_refused_or_is_still_a_region() {
    let (rng, mut refused) = (&mut Rng::with_seed(3), 0);
    for _ in 0..5000 {
        let bytes = any_region(rng).write().unwrap();
        match Region::read(&mut Cursor::new(&damaged(rng, &bytes), "")) {
            Ok(region) => assert!((&region.inset(2, 2) - &region).is_empty()),
            Err(_) => refused += 1,
        }
    }
    assert!((1000..4900).contains(&refused), "{refused}");
}
