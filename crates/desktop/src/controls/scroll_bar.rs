//! Where the parts of a scroll bar are.

use super::*;

pub struct ScrollBar {
    pub bounds: Rect,
    /// One step towards its greater end.
    pub forward: Point,
    value: i32,
    least: i32,
    range: i32,
}

impl ScrollBar {
    pub fn of(env: &Env, control: Control) -> Result<Self> {
        let (bounds, least) = (
            env.get(control.contrlRect())?,
            i32::from(env.get(control.contrlMin())?),
        );
        let range = i32::from(env.get(control.contrlMax())?) - least;
        Ok(Self {
            bounds,
            forward: if bounds.height() >= bounds.width() {
                Point::new(0, 1)
            } else {
                Point::new(1, 0)
            },
            value: (i32::from(env.get(control.contrlValue())?) - least)
                .min(range)
                .max(0),
            least,
            range,
        })
    }

    pub fn along(&self, point: Point) -> i32 {
        point.x * self.forward.x + point.y * self.forward.y
    }

    fn thickness(&self) -> i32 {
        self.bounds.width().min(self.bounds.height())
    }

    /// How far the thumb can go.
    fn travel(&self) -> i32 {
        self.along(self.bounds.size()) - 3 * self.thickness()
    }

    pub fn can_scroll(&self) -> bool {
        self.range > 0 && self.travel() >= 0
    }

    /// The square that starts so far along.
    fn square(&self, distance: i32) -> Rect {
        let origin =
            self.bounds.origin() + Point::new(self.forward.x * distance, self.forward.y * distance);
        Rect::sized(origin, self.thickness(), self.thickness())
    }

    pub fn arrows(&self) -> [(u8, Rect); 2] {
        [
            (inUpButton, self.square(0)),
            (
                inDownButton,
                self.square(self.travel() + 2 * self.thickness()),
            ),
        ]
    }

    fn thumb_distance(&self, moved: i32) -> i32 {
        let resting =
            i64::from(self.travel()) * i64::from(self.value) / i64::from(self.range.max(1));
        (resting as i32 + moved).min(self.travel()).max(0)
    }

    /// The thumb, once it has been dragged so far.
    pub fn thumb(&self, moved: i32) -> Rect {
        self.square(self.thickness() + self.thumb_distance(moved))
    }

    /// The value that it then stands for.
    pub fn value_after(&self, moved: i32) -> i16 {
        let travel = i64::from(self.travel().max(1));
        let value =
            (i64::from(self.thumb_distance(moved)) * i64::from(self.range) + travel / 2) / travel;
        (self.least + if moved == 0 { self.value } else { value as i32 }) as i16
    }

    pub fn part_at(&self, at: Point) -> u8 {
        let thumb = self.thumb(0);
        match self.arrows().into_iter().find(|it| it.1.contains(at)) {
            _ if self.range <= 0 => 0,
            Some((part, _)) => part,
            None if !self.can_scroll() => 0,
            None if thumb.contains(at) => inThumb,
            None if self.along(at) < self.along(thumb.origin()) => inPageUp,
            None => inPageDown,
        }
    }
}
