//! Following the mouse through menus. As on Mac OS 9, a click leaves a menu open until the next.

use super::bar::{self, Title};
use super::panel::{Panel, ROW};
use super::{Choice, GetMenuHandle, MenuHandle};
use crate::call::*;
use crate::input::events::mouseDown;
use crate::input::poll::{self, Drag};

pub const EXPORTS: &[Export] = functions![async: MenuSelect, PopUpMenuSelect];

const MAX_DEPTH: usize = 6;

/// Does `work` on the open menus, with `env` free for drawing.
fn with_open<T>(
    env: &mut Env,
    work: impl FnOnce(&mut Env, &mut Vec<Panel>) -> Result<T>,
) -> Result<T> {
    let mut open = std::mem::take(&mut env.desk_mut().menus.open);
    let result = work(env, &mut open);
    env.desk_mut().menus.open = open;
    result
}

fn close_after(env: &mut Env, open: &mut Vec<Panel>, kept: usize) -> Result {
    open.drain(kept.min(open.len())..)
        .rev()
        .try_for_each(|panel| panel.close(env))
}

/// Shows what is under the mouse, and gives what a release would choose.
fn point_at(env: &mut Env, open: &mut Vec<Panel>, titles: &[Title], at: Point) -> Result<Choice> {
    env.desk_mut().menus.choice = Choice::default();
    let Some(level) = open.iter().rposition(|it| it.bounds.contains(at)) else {
        match titles.iter().find(|it| it.rect.contains(at)) {
            Some(Title { menu, rect }) if open.first().is_none_or(|it| it.menu.id != menu.id) => {
                close_after(env, open, 0)?;
                bar::HiliteMenu(env, menu.id)?;
                open.push(Panel::open(
                    env,
                    menu.clone(),
                    Point::new(rect.left + 1, 0),
                )?);
            }
            _ => open.last_mut().map_or(Ok(()), |it| it.light(env, None))?,
        }
        return Ok(Choice::default());
    };
    let Panel {
        menu, cells, lit, ..
    } = &open[level];
    let index = cells.iter().position(|it| it.contains(at));
    let choice = index
        .map(|it| Choice {
            menu: menu.id,
            item: it as i16 + 1,
        })
        .unwrap_or_default();
    env.desk_mut().menus.choice = choice;
    let index = index.filter(|&it| menu.can_choose(&menu.items[it]));
    let submenu = index.and_then(|it| Some((menu.items[it].submenu()?, cells[it])));
    if index != *lit {
        close_after(env, open, level + 1)?;
        open[level].light(env, index)?;
        if let Some((id, cell)) = submenu.filter(|_| open.len() < MAX_DEPTH)
            && let menu = GetMenuHandle(env, id)?
            && !menu.0.is_null()
        {
            open.push(Panel::open(
                env,
                menu.read(env)?,
                Point::new(cell.right + 1, cell.top),
            )?);
        }
    }
    Ok(if index.is_some() && submenu.is_none() {
        choice
    } else {
        Choice::default()
    })
}

async fn track(guest: &Reentry, titles: &[Title]) -> Result<Choice> {
    let point = |at| guest.with(|env| with_open(env, |env, open| point_at(env, open, titles, at)));
    let (mut choice, mut is_first) = (Choice::default(), true);
    'tracking: loop {
        let (mut drag, mut start) = (Drag::default(), None);
        while let Some(at) = drag.next(guest).await? {
            start.get_or_insert(at);
            choice = point(at)?;
        }
        let is_click =
            start.is_some_and(|it| Rect::sized(it, 1, 1).inset(-2, -2).contains(drag.place));
        if !(std::mem::take(&mut is_first) && is_click && guest.with(|env| super::is_open(env))) {
            break;
        }
        loop {
            match guest.with(|env| env.desk_mut().input.take_press()) {
                Some(event) if event.what == mouseDown => break,
                Some(_) => {
                    choice = Choice::default();
                    break 'tracking;
                }
                None => poll::advance(guest).await?,
            }
            point(guest.with(|env| env.desk().input.mouse))?;
        }
    }
    guest.with(|env| with_open(env, |env, open| close_after(env, open, 0)))?;
    Ok(choice)
}

/// The title stays lit if something is chosen.
pub async fn MenuSelect(guest: Reentry, start: Point) -> Result<Choice> {
    let titles = guest.with(|env| -> Result<_> {
        let titles = bar::titles(env)?;
        with_open(env, |env, open| point_at(env, open, &titles, start)).map(|_| titles)
    })?;
    let choice = track(&guest, &titles).await?;
    if choice == Choice::default() {
        guest.with(|env| bar::HiliteMenu(env, 0))?;
    }
    Ok(choice)
}

/// The top left of `item` is put at the point.
pub async fn PopUpMenuSelect(
    guest: Reentry,
    menu: MenuHandle,
    top: i16,
    left: i16,
    item: i16,
) -> Result<Choice> {
    let origin = Point::new(
        left.into(),
        i32::from(top) - (i32::from(item) - 1).max(0) * ROW,
    );
    guest.with(|env| {
        with_open(env, |env, open| {
            Panel::open(env, menu.read(env)?, origin).map(|it| open.push(it))
        })
    })?;
    track(&guest, &[]).await
}
