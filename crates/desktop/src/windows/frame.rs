//! The shapes of windows, and how their frames look.

use super::Window;
use crate::call::*;
use crate::look;
use crate::quickdraw::Canvas;

/// What `FindWindow` gives.
pub const inDesk: i16 = 0;
pub const inMenuBar: i16 = 1;
pub const inContent: i16 = 3;
pub const inDrag: i16 = 4;
pub const inGrow: i16 = 5;
pub const inGoAway: i16 = 6;
pub const inZoomIn: i16 = 7;
pub const inZoomOut: i16 = 8;

pub const dBoxProc: i16 = 1;
/// With the line below it.
const TITLE_HEIGHT: i32 = 18;
/// The room for a scroll bar, inside the content.
const SCROLL_BAR: i32 = 15;

#[derive(Clone, Copy, Default)]
pub struct Frame {
    /// The low bits of the number that it was asked for by.
    pub variant: i16,
    pub has_title: bool,
    pub can_grow: bool,
    pub can_zoom: bool,
    /// Whether it has a dialog's wide border.
    pub is_thick: bool,
}

impl Frame {
    pub const DOCUMENT: Self = Self {
        variant: 0,
        has_title: true,
        can_grow: false,
        can_zoom: false,
        is_thick: false,
    };

    /// The frame that a `procID` asks for, unless that is a program's own.
    pub fn numbered(id: i16) -> Option<Self> {
        let titled = |can_grow, can_zoom| Self {
            can_grow,
            can_zoom,
            ..Self::DOCUMENT
        };
        let frame = match id {
            0 | 8 => titled(true, id == 8),
            1 | 9 | 1042 | 1044 => Self {
                is_thick: true,
                ..Self::default()
            },
            2 | 3 | 10 | 11 | 1040 | 1041 | 1104 | 1105 => Self::default(),
            5 | 13 | 1043 | 1045 | 1046 => Self {
                is_thick: true,
                ..titled(false, id == 13)
            },
            4..=31 => titled(false, id == 12),
            // The Appearance Manager's documents and floating windows, and System 7.5's.
            1024..=1031 => titled(id & 1 != 0, id & 6 != 0),
            1056..=1087 | 1984..=1999 => titled(id & 2 != 0, id & 4 != 0),
            _ => return None,
        };
        Some(Self {
            variant: id & 15,
            ..frame
        })
    }

    /// All that a window takes up.
    pub fn around(self, content: Rect) -> Rect {
        let border = if self.is_thick { 6 } else { 1 };
        let whole = content.inset(-border, -border);
        Rect {
            top: whole.top - if self.has_title { TITLE_HEIGHT } else { 0 },
            ..whole
        }
    }

    fn title_bar(self, content: Rect) -> Rect {
        let whole = self.around(content);
        Rect {
            bottom: whole.top + if self.has_title { TITLE_HEIGHT + 1 } else { 0 },
            ..whole
        }
    }

    /// The close box or the zoom box, which only an active window has.
    pub fn button(self, env: &Env, window: Window, part: i16) -> Result<Rect> {
        let bar = self.title_bar(window.port().place(env)?);
        let (is_there, left) = match part {
            inGoAway => (env.get(window.goAwayFlag())? != 0, bar.left + 9),
            _ => (self.can_zoom, bar.right - 20),
        };
        let is_there = is_there && self.has_title && env.get(window.hilited())? != 0;
        Ok(if is_there {
            Rect::sized(Point::new(left, bar.top + 4), 11, 11)
        } else {
            Rect::EMPTY
        })
    }

    /// The part of a window that has a point of the screen.
    pub fn part_at(self, env: &Env, window: Window, at: Point) -> Result<i16> {
        let content = window.port().place(env)?;
        let grows = self.can_grow && env.get(window.hilited())? != 0;
        Ok(match () {
            _ if grows && grow_box(content).contains(at) => inGrow,
            _ if self.button(env, window, inGoAway)?.contains(at) => inGoAway,
            _ if self.button(env, window, inZoomIn)?.contains(at) => {
                if env.get(env.get(window.dataHandle())?.stdState())? == content {
                    inZoomIn
                } else {
                    inZoomOut
                }
            }
            _ if self.has_title && !content.contains(at) => inDrag,
            _ => inContent,
        })
    }

    pub fn draw(
        self,
        env: &mut Env,
        canvas: &Canvas,
        window: Window,
        pressed: Option<i16>,
    ) -> Result {
        if canvas.clip.is_empty() {
            return Ok(());
        }
        let (content, is_active) = (window.port().place(env)?, env.get(window.hilited())? != 0);
        let rim = if is_active { look::RIM } else { look::DIM };
        canvas.plate(
            env,
            &Shape::Rect(self.around(content)),
            window.entry(env)?.color,
            rim,
        )?;
        if self.is_thick {
            let band = Shape::Rect(content.inset(-5, -5)).frame(Point::new(2, 2), Rect::ALL);
            canvas.fill(
                env,
                band,
                if is_active { look::ACCENT } else { look::TRACK },
            )?;
        }
        let bar = self.title_bar(content);
        canvas.plate(
            env,
            &Shape::Rect(bar),
            if is_active { look::ACCENT } else { look::PANEL },
            rim,
        )?;
        let title = Face::SYSTEM.truncated(&window.title(env)?, bar.width() - 52, false);
        let at = look::centered(Face::SYSTEM, bar, &title);
        canvas.within(&bar.into()).write(
            env,
            Face::SYSTEM,
            at,
            &title,
            look::label(is_active, true),
        )?;
        for part in [inGoAway, inZoomIn] {
            let button = self.button(env, window, part)?;
            let is_pressed = pressed.is_some_and(|it| (it == inGoAway) == (part == inGoAway));
            canvas.plate(
                env,
                &Shape::Rect(button),
                if is_pressed { look::RIM } else { look::ACCENT },
                Color::WHITE,
            )?;
            let sign = if part == inGoAway {
                button.inset(4, 4)
            } else {
                Rect::sized(button.origin(), 7, 7).intersection(button)
            };
            canvas.fill(
                env,
                Shape::Rect(sign).frame(Point::new(1, 1), Rect::ALL),
                Color::WHITE,
            )?;
        }
        Ok(())
    }
}

fn grow_box(content: Rect) -> Rect {
    Rect::sized(
        content.corner() - Point::new(SCROLL_BAR, SCROLL_BAR),
        SCROLL_BAR,
        SCROLL_BAR,
    )
}

/// Draws the size box, and the lines that mark off the scroll bars.
pub fn DrawGrowIcon(env: &mut Env, window: Window) -> Result {
    if !window.entry(env)?.frame.can_grow {
        return Ok(());
    }
    let (canvas, content) = (
        Canvas::of(env, window.port())?,
        env.get(window.port().portRect())?,
    );
    let grow = grow_box(content);
    canvas.fill(env, grow, look::PANEL)?;
    canvas.fill(
        env,
        Rect {
            left: grow.left,
            right: grow.left + 1,
            ..content
        },
        look::RIM,
    )?;
    canvas.fill(
        env,
        Rect {
            top: grow.top,
            bottom: grow.top + 1,
            ..content
        },
        look::RIM,
    )?;
    let is_active = env.get(window.hilited())? != 0;
    let ridges = Region::from_pixels(grow.inset(2, 2), |at| {
        let from = at - grow.origin();
        is_active && matches!(from.x + from.y, 15 | 19 | 23)
    });
    canvas.fill(env, ridges, look::RIM)
}
