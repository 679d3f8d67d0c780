//! The cursor. As with a card that has one of its own, it is never in the screen's memory.

use crate::call::*;

pub const RESOURCES: &[Export] = functions![
    GetCursor = resource_getter!(b"CURS"),
    GetCCursor = |env: &mut Env, id: i16| -> Result<Address> {
        let bytes =
            env.parse_resource(b"crsr", id, |it| it.take(COLOR_CURSOR_SIZE).map(Vec::from))?;
        bytes.map_or(Ok(Address::NULL), |it| env.new_handle(&it))
    },
    DisposeCCursor = |env: &mut Env, cursor: Address| env.dispose(cursor),
];

pub const EXPORTS: &[Export] = functions![
    InitCursor = |env: &mut Env| env.desk_mut().quickdraw.cursor = Pointer::default(),
    SetCursor = set::<Ptr<Image>>,
    // It is shown in black and white.
    SetCCursor = |env: &mut Env, cursor: CCursor| set(env, cursor.crsr1Data()),
    HideCursor = hide,
    ShieldCursor = hide,
    ShowCursor = |env: &mut Env| {
        let hidings = &mut env.desk_mut().quickdraw.cursor.hidings;
        *hidings = hidings.saturating_sub(1);
    },
    ObscureCursor = |env: &mut Env| env.desk_mut().quickdraw.cursor.is_obscured = true,
];

records! {
    CCursor in Handle { crsr1Data: Image = 20 }
}

const COLOR_CURSOR_SIZE: u64 = 96;

/// A `Cursor`: 16 rows of bits, 16 of mask, and the hot spot.
pub type Image = Bytes<68>;

pub struct Pointer {
    image: Image,
    hidings: u32,
    /// Hidden until the mouse moves.
    pub is_obscured: bool,
}

impl Default for Pointer {
    fn default() -> Self {
        Self {
            image: standard(0),
            hidings: 0,
            is_obscured: false,
        }
    }
}

impl Pointer {
    pub fn shown(&self) -> Option<Image> {
        (self.hidings == 0 && !self.is_obscured).then_some(self.image)
    }
}

fn set<F: Field<Image>>(env: &mut Env, image: F) -> Result {
    env.desk_mut().quickdraw.cursor.image = env.get(image)?;
    Ok(())
}

fn hide(env: &mut Env) {
    let hidings = &mut env.desk_mut().quickdraw.cursor.hidings;
    *hidings = hidings.saturating_add(1);
}

/// The arrow, and then by their numbers the I-beam, the cross, the plus and the watch.
pub fn standard(id: i16) -> Image {
    let bars = |bars: &[[i32; 4]]| {
        (bars.iter()).fold(Region::EMPTY, |all, it| {
            &all | &Rect::new(it[0], it[1], it[2], it[3]).into()
        })
    };
    let dial = Shape::Oval(Rect::new(1, 1, 14, 14));
    let (shape, hot) = match id {
        1 => (bars(&[[7, 1, 8, 15], [5, 1, 10, 2], [5, 14, 10, 15]]), 7),
        2 => (bars(&[[7, 1, 8, 14], [1, 7, 14, 8]]), 7),
        3 => (bars(&[[6, 2, 9, 13], [2, 6, 13, 9]]), 7),
        4 => (
            &dial.frame(Point::new(2, 2), Rect::ALL) | &bars(&[[7, 4, 8, 8], [7, 7, 11, 8]]),
            7,
        ),
        _ => (
            shapes::polygon(
                &[(1, 0), (11, 10), (5, 10), (1, 15)].map(|(x, y)| Point::new(x, y)),
                Rect::ALL,
            ),
            1,
        ),
    };
    let mask = if id == 4 {
        dial.inside(Rect::ALL)
    } else {
        shape.clone()
    }
    .inset(-1, -1);
    let mut bytes = [&shape, &mask]
        .map(|it| crate::look::bits_of(it, 16))
        .concat();
    bytes.put(Point::new(hot, hot));
    Image::load(&bytes)
}
