//! A menu that is open: where its items go, and how they look.

use super::record::Menu;
use crate::call::*;
use crate::look;
use crate::quickdraw::{Canvas, devices};

pub const ROW: i32 = 16;
/// The room before an item's text, for its mark.
const MARK: i32 = 16;
const COMMAND_SIGN: u8 = 0x11;
/// The room for a key with its sign, or for a submenu's arrow.
const KEY: i32 = 30;

/// The width of a column, and its rows. A menu that is too long for the screen has more columns.
fn columns(menu: &Menu, screen_height: i32) -> (i32, i32) {
    let widths = menu.items.iter().map(|it| {
        Face {
            style: it.style,
            ..Face::SYSTEM
        }
        .width(&it.text)
    });
    let has_keys = menu
        .items
        .iter()
        .any(|it| it.shortcut().is_some() || it.submenu().is_some());
    let width = MARK + widths.max().unwrap_or(0) + 10 + if has_keys { KEY } else { 0 };
    (
        width,
        (menu.items.len() as i32).clamp(1, (screen_height - 24) / ROW),
    )
}

pub fn size(menu: &Menu, screen_height: i32) -> Point {
    let (width, rows) = columns(menu, screen_height);
    Point::new(
        width * ((menu.items.len() as i32 + rows - 1) / rows).max(1),
        rows * ROW,
    )
}

pub struct Panel {
    pub menu: Menu,
    pub bounds: Rect,
    /// Where each item is.
    pub cells: Vec<Rect>,
    pub lit: Option<usize>,
    behind: Raster,
}

impl Panel {
    /// Draws a menu as near to `origin` as it fits.
    pub fn open(env: &mut Env, menu: Menu, origin: Point) -> Result<Self> {
        let canvas = devices::screen_canvas(env)?;
        let screen = canvas.surface.bounds;
        let ((width, rows), size) = (
            columns(&menu, screen.height()),
            size(&menu, screen.height()),
        );
        let room = Rect::new(
            1,
            super::bar::height(env)?,
            screen.right - size.x,
            screen.bottom - size.y,
        );
        let bounds = Rect::sized(room.pin(origin), size.x, size.y);
        let cell = |index| {
            Rect::sized(
                bounds.origin() + Point::new(index / rows * width, index % rows * ROW),
                width,
                ROW,
            )
        };
        let cells = (0..menu.items.len() as i32).map(cell).collect();
        let behind = canvas.surface.read(env.memory, bounds.inset(-1, -1))?;
        let panel = Self {
            menu,
            bounds,
            cells,
            lit: None,
            behind,
        };
        canvas.plate(
            env,
            &Shape::Rect(bounds.inset(-1, -1)),
            Color::WHITE,
            look::RIM,
        )?;
        (0..panel.cells.len()).try_for_each(|index| panel.draw_item(env, &canvas, index))?;
        Ok(panel)
    }

    pub fn close(self, env: &mut Env) -> Result {
        devices::screen_canvas(env)?.restore(env, &self.behind)
    }

    pub fn light(&mut self, env: &mut Env, index: Option<usize>) -> Result {
        let (old, canvas) = (
            std::mem::replace(&mut self.lit, index),
            devices::screen_canvas(env)?,
        );
        old.into_iter()
            .chain(index)
            .try_for_each(|it| self.draw_item(env, &canvas, it))
    }

    fn draw_item(&self, env: &mut Env, canvas: &Canvas, index: usize) -> Result {
        let (item, cell, is_lit) = (
            &self.menu.items[index],
            self.cells[index],
            self.lit == Some(index),
        );
        let (canvas, color) = (
            canvas.within(&cell.into()),
            look::label(self.menu.can_choose(item), is_lit),
        );
        canvas.fill(env, cell, if is_lit { look::ACCENT } else { Color::WHITE })?;
        if item.is_line() {
            return canvas.fill(
                env,
                Rect::sized(Point::new(cell.left, cell.center().y), cell.width(), 1),
                look::DIM,
            );
        }
        let at = |x| look::baseline(Face::SYSTEM, cell, x);
        canvas.write(
            env,
            Face {
                style: item.style,
                ..Face::SYSTEM
            },
            at(cell.left + MARK),
            &item.text,
            color,
        )?;
        if item.submenu().is_some() {
            return canvas.fill(
                env,
                look::arrow(
                    Point::new(cell.right - 8, cell.center().y),
                    Point::new(1, 0),
                ),
                color,
            );
        }
        canvas.write(env, Face::SYSTEM, at(cell.left + 3), &[item.mark], color)?;
        let key = item
            .shortcut()
            .map(|key| vec![COMMAND_SIGN, key])
            .unwrap_or_default();
        canvas.write(env, Face::SYSTEM, at(cell.right - KEY + 4), &key, color)
    }
}
