//! The List Manager's calls.

use super::*;
use crate::controls::tracking::TrackControl;
use crate::input::keys::Modifiers;
use crate::input::poll::Drag;
use crate::windows::Window;

const DOWN: Point = Point::new(0, 1);
const ACROSS: Point = Point::new(1, 0);

pub const EXPORTS: &[Export] = functions![
    LNew,
    LDispose,
    LAddRow = adding(DOWN),
    LAddColumn = adding(ACROSS),
    LDelRow = deleting(DOWN),
    LDelColumn = deleting(ACROSS),
    LSetCell = |env: &mut Env, start: Address, len: i16, cell: Point, list: ListHandle| {
        let data = bytes(env, start, len)?;
        change_cell(env, list, cell, |it| it.data = data)
    },
    LAddToCell = |env: &mut Env, start: Address, len: i16, cell: Point, list: ListHandle| {
        let data = bytes(env, start, len)?;
        change_cell(env, list, cell, |it| it.data.extend(data))
    },
    LClrCell = |env: &mut Env, cell: Point, list: ListHandle| change_cell(env, list, cell, |it| it
        .data
        .clear()),
    LGetCell =
        |env: &mut Env, start: Address, len: Ptr<i16>, cell: Point, list: ListHandle| -> Result {
            let mut data = List::open(env, list)?
                .cell_mut(cell)
                .map(|it| it.data.clone())
                .unwrap_or_default();
            data.truncate(env.get(len)?.max(0) as usize);
            env.set(len, data.len() as i16)?;
            Ok(env.memory.write_bytes(start, &data)?)
        },
    LSetSelect = |env: &mut Env, is_selected: bool, cell: Point, list: ListHandle| change_cell(
        env,
        list,
        cell,
        |it| it.is_selected = is_selected
    ),
    LGetSelect = |env: &mut Env, goes_on: bool, cell: Ptr<Point>, list: ListHandle| {
        let first = env.get(cell)?;
        search(env, list, cell, |at, it| {
            it.is_selected && (goes_on || at == first)
        })
    },
    LSearch = |env: &mut Env,
               start: Address,
               len: i16,
               test: Address,
               cell: Ptr<Point>,
               list: ListHandle| {
        if !test.is_null() {
            return Err(Halt::Unimplemented(
                "LSearch with a routine of the program's own".into(),
            ));
        }
        let data = bytes(env, start, len)?;
        search(env, list, cell, |_, it| it.data.eq_ignore_ascii_case(&data))
    },
    LRect = |env: &mut Env, result: Ptr<Rect>, cell: Point, list: ListHandle| -> Result {
        Ok(env.set(result, List::open(env, list)?.rect(cell))?)
    },
    LLastClick = getter!(ListHandle, lastClick),
    LSetDrawingMode =
        |env: &mut Env, is_on: bool, list: ListHandle| env.set(list.isDrawing(), is_on.into()),
    LUpdate = |env: &mut Env, _area: Address, list: ListHandle| List::open(env, list)?.draw(env),
    LDraw = |env: &mut Env, _cell: Point, list: ListHandle| List::open(env, list)?.draw(env),
    LActivate = |env: &mut Env, is_active: bool, list: ListHandle| {
        env.set(list.lActive(), is_active.into())?;
        bars(env, list)?.into_iter().try_for_each(|it| {
            it.set_hilite(env, if is_active { 0 } else { controls::INACTIVE })
        })?;
        List::open(env, list)?.draw(env)
    },
    LScroll = |env: &mut Env, Xy(by): Xy, list: ListHandle| adjust(env, list, |it| it.first =
        it.first + by),
    LAutoScroll = |env: &mut Env, list: ListHandle| adjust(env, list, |list| {
        list.first = list
            .cells
            .iter()
            .position(|it| it.is_selected)
            .map_or(list.first, |it| list.place(it));
    }),
    LSize = |env: &mut Env, Xy(size): Xy, list: ListHandle| adjust(env, list, |it| it.view =
        Rect::sized(it.view.origin(), size.x, size.y)),
    LCellSize = |env: &mut Env, size: Point, list: ListHandle| adjust(env, list, |it| it
        .cell_size =
        Point::new(size.x.max(1), size.y.max(1))),
];

pub const TRACKING: &[Export] = functions![async: LClick];

fn bytes(env: &Env, start: Address, len: i16) -> Result<Vec<u8>> {
    Ok(if len > 0 {
        env.memory.bytes(start, len as u32)?.into()
    } else {
        Vec::new()
    })
}

fn adjust(env: &mut Env, record: ListHandle, work: impl FnOnce(&mut List)) -> Result {
    List::change(env, record, |list| {
        work(list);
        Ok(())
    })
}

fn change_cell(
    env: &mut Env,
    record: ListHandle,
    cell: Point,
    work: impl FnOnce(&mut Cell),
) -> Result {
    adjust(env, record, |list| list.cell_mut(cell).map_or((), work))
}

fn times(direction: Point, count: i32) -> Point {
    Point::new(direction.x * count, direction.y * count)
}

/// The first row or column, and the one past the last.
fn extent(list: &List, direction: Point) -> [i32; 2] {
    let [start, end] = [list.bounds.origin(), list.bounds.corner()]
        .map(|it| it.x * direction.x + it.y * direction.y);
    [start, end.max(start)]
}

fn adding(direction: Point) -> impl Fn(&mut Env, i16, i16, ListHandle) -> Result<i16> {
    move |env, count, before, record| {
        List::change(env, record, |list| {
            let [start, end] = extent(list, direction);
            let at = i32::from(before).clamp(start, end);
            list.reshape(times(direction, at), times(direction, count.max(0).into()))
                .map(|()| at as i16)
        })
    }
}

/// A count of 0 means all.
fn deleting(direction: Point) -> impl Fn(&mut Env, i16, i16, ListHandle) -> Result {
    move |env, count, first, record| {
        List::change(env, record, |list| {
            let [start, end] = extent(list, direction);
            let at = if count == 0 {
                start
            } else {
                i32::from(first).clamp(start, end)
            };
            let count = if count == 0 {
                end - at
            } else {
                i32::from(count).clamp(0, end - at)
            };
            list.reshape(times(direction, at), times(direction, -count))
        })
    }
}

/// Moves `cell` on to the first from there that is wanted.
fn search(
    env: &mut Env,
    record: ListHandle,
    cell: Ptr<Point>,
    wanted: impl Fn(Point, &Cell) -> bool,
) -> Result<bool> {
    let (list, first) = (List::open(env, record)?, env.get(cell)?);
    let mut all = list
        .cells
        .iter()
        .enumerate()
        .map(|(index, it)| (list.place(index), it));
    let found = all.find(|&(at, it)| (at.y, at.x) >= (first.y, first.x) && wanted(at, it));
    found.map_or(Ok(false), |(at, _)| Ok(env.set(cell, at).map(|()| true)?))
}

fn LNew(
    env: &mut Env,
    view: Rect,
    bounds: Rect,
    size: Point,
    definition: i16,
    window: Window,
    is_drawing: bool,
    _has_grow: bool,
    scrolls_across: bool,
    scrolls_down: bool,
) -> Result<ListHandle> {
    if definition != 0 {
        env.warn(format!("the program's own list ('LDEF' {definition}) cannot be run; its cells are shown as text"))?;
    }
    let metrics = window.port().face(env)?.metrics();
    let (record, data) = (
        ListHandle(env.new_handle(&[0; HEADER_SIZE + 2])?),
        env.new_handle(&[])?,
    );
    for (field, is_wanted) in [
        (record.vScroll(), scrolls_down),
        (record.hScroll(), scrolls_across),
    ] {
        if is_wanted {
            let bar = controls::make(
                env,
                window,
                &controls::Plan {
                    definition: 16,
                    is_visible: true,
                    ..Default::default()
                },
            )?;
            env.set(field, bar)?;
        }
    }
    env.set(record.port(), window.port())?;
    env.set(record.indent(), Point::new(4, metrics.ascent))?;
    env.set(record.lActive(), 1)?;
    env.set(record.isDrawing(), is_drawing.into())?;
    env.set(record.lastClick(), Point::new(-1, -1))?;
    env.set(record.cells(), data)?;
    let cell_size = Point::new(
        if size.x > 0 {
            size.x
        } else {
            (view.width() / bounds.width().max(1)).max(1)
        },
        if size.y > 0 {
            size.y
        } else {
            metrics.line_height()
        },
    );
    let cells = vec![Cell::default(); cell_count(bounds)?];
    List {
        record,
        bounds,
        cells,
        first: bounds.origin(),
        view,
        cell_size,
    }
    .save(env)
    .map(|()| record)
}

fn LDispose(env: &mut Env, record: ListHandle) -> Result {
    for bar in bars(env, record)? {
        // Its window may have been closed first.
        if bar.style(env).is_ok() {
            controls::DisposeControl(env, bar)?;
        }
    }
    env.dispose(env.get(record.cells())?)?;
    env.dispose(record.0)
}

async fn scroll(guest: &Reentry, record: ListHandle, bar: Control, at: Point) -> Result {
    let part = TrackControl(guest.clone(), bar, at, Address::NULL).await?;
    guest.with(|env| {
        let (is_down, value) = (
            bar == env.get(record.vScroll())?,
            i32::from(env.get(bar.contrlValue())?),
        );
        adjust(env, record, |list| {
            let (page, first) = if is_down {
                (list.page().y, &mut list.first.y)
            } else {
                (list.page().x, &mut list.first.x)
            };
            *first = value + controls::steps_for(part, (page - 1).max(1));
        })
    })
}

/// Whether it was a double click. Shift extends the selection, and Command turns one cell.
async fn LClick(guest: Reentry, at: Point, modifiers: u16, record: ListHandle) -> Result<bool> {
    const lOnlyOne: u8 = 0x80;
    for bar in guest.with(|env| bars(env, record))? {
        if guest.with(|env| bar.part_at(env, at))? != 0 {
            return scroll(&guest, record, bar, at).await.map(|()| false);
        }
    }
    let (list, offset, held) = guest.with(|env| -> Result<_> {
        let held = Modifiers(if env.get(record.selFlags())? & lOnlyOne == 0 {
            modifiers
        } else {
            0
        });
        Ok((
            List::open(env, record)?,
            env.get(record.port())?.offset(env)?,
            held,
        ))
    })?;
    if !list.view.contains(at) {
        return Ok(false);
    }
    let cell_at = |at: Point| {
        let from = list.view.pin(at) - list.view.origin();
        list.first + Point::new(from.x / list.cell_size.x, from.y / list.cell_size.y)
    };
    let anchor = list
        .cells
        .iter()
        .position(|it| it.is_selected)
        .filter(|_| held.has(Modifiers::SHIFT));
    let mut drag = Drag::default();
    while let Some(place) = drag.next(&guest).await? {
        let reached = list.index(cell_at(place - offset));
        let range = reached.map(|it| it.min(anchor.unwrap_or(it))..=it.max(anchor.unwrap_or(it)));
        let select = |now: &mut List| {
            for (index, (cell, was)) in now.cells.iter_mut().zip(&list.cells).enumerate() {
                cell.is_selected = range.as_ref().is_some_and(|it| it.contains(&index))
                    ^ (held.has(Modifiers::COMMAND) && was.is_selected);
            }
        };
        guest.with(|env| adjust(env, record, select))?;
    }
    guest.with(|env| {
        let now = TickCount(env);
        let is_soon = now.wrapping_sub(env.get(record.clikTime())?)
            <= env.get(low_memory(env.state).DoubleTime())?;
        let is_double = is_soon
            && env.get(record.lastClick())? == cell_at(at)
            && list.bounds.contains(cell_at(at));
        env.set(record.clikTime(), now)?;
        env.set(record.lastClick(), cell_at(at))?;
        Ok(is_double)
    })
}
