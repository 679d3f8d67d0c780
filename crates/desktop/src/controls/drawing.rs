//! How controls look.

use super::scroll_bar::ScrollBar;
use super::*;
use crate::look;

struct Brush {
    canvas: Canvas,
    bounds: Rect,
    face: Face,
    title: Vec<u8>,
    value: i16,
    hilite: u8,
    is_active: bool,
}

pub fn draw(env: &mut Env, control: Control) -> Result {
    let (style, port) = (control.style(env)?, env.get(control.contrlOwner())?.port());
    let (bounds, hilite) = (
        env.get(control.contrlRect())?,
        env.get(control.contrlHilite())?,
    );
    let face = if style.has_own_font {
        port.face(env)?
    } else {
        Face::SYSTEM
    };
    // A pop-up menu is only as high as its text needs.
    let spare = (bounds.height() - face.metrics().line_height() - 4).max(0);
    let bounds = if let Kind::Popup(_) = style.kind {
        bounds.inset(0, spare / 2)
    } else {
        bounds
    };
    let brush = Brush {
        canvas: Canvas::of(env, port)?.within(&bounds.into()),
        bounds,
        face,
        title: control.title_string(env)?.read(env)?.0,
        value: env.get(control.contrlValue())?,
        hilite,
        is_active: hilite < INACTIVE - 1,
    };
    if env.get(control.contrlVis())? == 0 || brush.canvas.clip.is_empty() {
        return Ok(());
    }
    if !matches!(style.kind, Kind::Button | Kind::Unknown) {
        port.erase(env, &brush.canvas, &bounds.into())?;
    }
    match style.kind {
        Kind::Button => brush.button(env),
        Kind::CheckBox | Kind::RadioButton => brush.choice(env, style.kind == Kind::RadioButton),
        Kind::ScrollBar => brush.scroll_bar(env, &ScrollBar::of(env, control)?),
        Kind::Popup(title_width) => {
            let menu = control.menu(env)?;
            let chosen = if menu.0.is_null() {
                Vec::new()
            } else {
                menu.item(env, brush.value)?.text
            };
            brush.popup(env, title_width.into(), &chosen)
        }
        Kind::Unknown => {
            brush.canvas.fill(
                env,
                Shape::Rect(bounds).frame(Point::new(1, 1), Rect::ALL),
                look::DIM,
            )?;
            brush.label(
                env,
                look::centered(brush.face, bounds, &brush.title),
                &brush.title,
            )
        }
    }
}

impl Brush {
    fn is_pressed(&self) -> bool {
        self.is_active && self.hilite != 0
    }

    fn rim(&self) -> Color {
        if self.is_active { look::RIM } else { look::DIM }
    }

    fn label(&self, env: &mut Env, at: Point, text: &[u8]) -> Result {
        self.canvas
            .write(env, self.face, at, text, look::label(self.is_active, false))
    }

    fn button(&self, env: &mut Env) -> Result {
        let face = if self.is_pressed() {
            look::ACCENT
        } else {
            look::PANEL
        };
        self.canvas.plate(
            env,
            &Shape::RoundRect(self.bounds, Point::new(8, 8)),
            face,
            self.rim(),
        )?;
        let at = look::centered(self.face, self.bounds, &self.title);
        self.canvas.write(
            env,
            self.face,
            at,
            &self.title,
            look::label(self.is_active, self.is_pressed()),
        )
    }

    fn choice(&self, env: &mut Env, is_round: bool) -> Result {
        const MIXED: i16 = 2;
        let square = Rect::sized(
            Point::new(self.bounds.left + 2, self.bounds.center().y - 6),
            12,
            12,
        );
        let shape = if is_round { Shape::Oval } else { Shape::Rect };
        self.canvas.plate(
            env,
            &shape(square),
            if self.is_pressed() {
                look::TRACK
            } else {
                Color::WHITE
            },
            self.rim(),
        )?;
        let sign = match self.value {
            0 => Region::EMPTY,
            MIXED => square.inset(3, 5).into(),
            _ => shape(square.inset(3, 3)).inside(Rect::ALL),
        };
        self.canvas.fill(
            env,
            sign,
            if self.is_active {
                look::ACCENT
            } else {
                look::DIM
            },
        )?;
        self.label(
            env,
            look::baseline(self.face, self.bounds, square.right + 4),
            &self.title,
        )
    }

    fn scroll_bar(&self, env: &mut Env, bar: &ScrollBar) -> Result {
        let is_live = self.is_active && bar.can_scroll();
        self.canvas.plate(
            env,
            &Shape::Rect(self.bounds),
            if is_live { look::TRACK } else { look::PANEL },
            look::RIM,
        )?;
        for ((part, square), towards) in bar.arrows().into_iter().zip([-bar.forward, bar.forward]) {
            let is_pressed = self.hilite == part;
            self.canvas.plate(
                env,
                &Shape::Rect(square),
                if is_pressed {
                    look::ACCENT
                } else {
                    look::PANEL
                },
                look::RIM,
            )?;
            self.canvas.fill(
                env,
                look::arrow(square.center(), towards),
                look::label(is_live, is_pressed),
            )?;
        }
        if is_live {
            self.canvas
                .plate(env, &Shape::Rect(bar.thumb(0)), look::ACCENT, look::RIM)
        } else {
            Ok(())
        }
    }

    fn popup(&self, env: &mut Env, title_width: i32, chosen: &[u8]) -> Result {
        let button = Rect {
            left: self.bounds.left + title_width,
            ..self.bounds
        };
        if title_width > 0 {
            self.label(
                env,
                look::baseline(self.face, self.bounds, self.bounds.left + 2),
                &self.title,
            )?;
        }
        self.canvas
            .plate(env, &Shape::Rect(button), look::PANEL, self.rim())?;
        let arrow = look::arrow(
            Point::new(button.right - 10, button.center().y),
            Point::new(0, 1),
        );
        self.canvas.fill(env, arrow, self.rim())?;
        let text = self.face.truncated(chosen, button.width() - 26, false);
        self.label(
            env,
            look::baseline(self.face, button, button.left + 8),
            &text,
        )
    }
}
