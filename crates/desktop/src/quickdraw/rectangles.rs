//! Calculations with points and rectangles.

use crate::call::*;

pub const EXPORTS: &[Export] = functions![
    SetPt = |env: &mut Env, point: Ptr<Point>, Xy(to): Xy| env.set(point, to),
    AddPt = |env: &mut Env, by: Point, point: Ptr<Point>| env.update(point, |it| it + by),
    SubPt = |env: &mut Env, by: Point, point: Ptr<Point>| env.update(point, |it| it - by),
    EqualPt = |_: &mut Env, a: Point, b: Point| a == b,
    DeltaPoint = |_: &mut Env, a: Point, b: Point| a - b,
    ScalePt = |env: &mut Env, size: Ptr<Point>, from: Rect, to: Rect| env
        .update(size, |it| it.scaled_size(from, to)),
    MapPt = |env: &mut Env, point: Ptr<Point>, from: Rect, to: Rect| env
        .update(point, |it| it.mapped(from, to)),
    SetRect = |env: &mut Env, rect: Ptr<Rect>, Xy(a): Xy, Xy(b): Xy| env
        .set(rect, Rect::new(a.x, a.y, b.x, b.y)),
    OffsetRect = |env: &mut Env, rect: Ptr<Rect>, Xy(by): Xy| env.update(rect, |it| it.offset(by)),
    InsetRect =
        |env: &mut Env, rect: Ptr<Rect>, Xy(by): Xy| env.update(rect, |it| it.inset(by.x, by.y)),
    MapRect = |env: &mut Env, rect: Ptr<Rect>, from: Rect, to: Rect| env
        .update(rect, |it| it.mapped(from, to)),
    SectRect = |env: &mut Env, a: Rect, b: Rect, result: Ptr<Rect>| {
        let both = a.intersection(b);
        env.set(result, both).map(|()| !both.is_empty())
    },
    UnionRect = |env: &mut Env, a: Rect, b: Rect, result: Ptr<Rect>| env.set(result, a.union(b)),
    Pt2Rect =
        |env: &mut Env, a: Point, b: Point, result: Ptr<Rect>| env.set(result, Rect::between(a, b)),
    PtInRect = |_: &mut Env, point: Point, rect: Rect| rect.contains(point),
    PinRect = |_: &mut Env, rect: Rect, point: Point| rect.pin(point),
    EqualRect = |_: &mut Env, a: Rect, b: Rect| a == b,
    EmptyRect = |_: &mut Env, rect: Rect| rect.is_empty(),
    PtToAngle = |env: &mut Env, rect: Rect, point: Point, result: Ptr<i16>| {
        env.set(
            result,
            shapes::angle(rect, point.x.into(), point.y.into()).round() as i16 % 360,
        )
    },
];
