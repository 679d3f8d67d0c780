//! The List Manager, for cells of text.

pub mod calls;

use crate::call::*;
use crate::controls::{self, Control};
use crate::quickdraw::{Canvas, Port};

records! {
    ListHandle in Handle {
        rView: Rect = 0, port: Port = 8, indent: Point = 12, cellSize: Point = 16, visible: Rect = 20,
        vScroll: Control = 28, hScroll: Control = 32, selFlags: u8 = 36, lActive: u8 = 37, isDrawing: u8 = 38,
        clikTime: u32 = 40, lastClick: Point = 56, dataBounds: Rect = 72, cells: Address = 80,
        maxIndex: u16 = 84, cellArray: u16 = 86,
    }
}

const HEADER_SIZE: usize = 86;
/// The bit of a cell's offset that says that it is selected. The rest limit the cells and their data.
const SELECTED: u16 = 0x8000;

#[derive(Clone, Default)]
struct Cell {
    data: Vec<u8>,
    is_selected: bool,
}

/// A record while one call works on it.
struct List {
    record: ListHandle,
    bounds: Rect,
    /// Row by row.
    cells: Vec<Cell>,
    /// The cell at the top left.
    first: Point,
    view: Rect,
    cell_size: Point,
}

fn too_large() -> Halt {
    Halt::Misuse(format!(
        "a list has fewer than {SELECTED} bytes of data, and half as many cells"
    ))
}

fn cell_count(bounds: Rect) -> Result<usize> {
    let count = bounds.width().max(0) as usize * bounds.height().max(0) as usize;
    if count < usize::from(SELECTED / 2) {
        Ok(count)
    } else {
        Err(too_large())
    }
}

impl List {
    fn open(env: &Env, record: ListHandle) -> Result<Self> {
        let (bounds, data) = (
            env.get(record.dataBounds())?,
            env.contents(env.get(record.cells())?.cast())?,
        );
        let cell = |index| -> Result<Cell> {
            let [start, end] = [
                env.get(record.cellArray().element(index))?,
                env.get(record.cellArray().element(index + 1))?,
            ];
            let data = data
                .get(usize::from(start & !SELECTED)..usize::from(end & !SELECTED))
                .unwrap_or_default();
            Ok(Cell {
                data: data.into(),
                is_selected: start & SELECTED != 0,
            })
        };
        let size = env.get(record.cellSize())?;
        Ok(Self {
            record,
            bounds,
            cells: (0..cell_count(bounds)? as u32)
                .map(cell)
                .collect::<Result<_>>()?,
            first: env.get(record.visible())?.origin(),
            view: env.get(record.rView())?,
            cell_size: Point::new(size.x.max(1), size.y.max(1)),
        })
    }

    /// Does `work`, and then saves the list and draws it.
    fn change<T>(
        env: &mut Env,
        record: ListHandle,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut list = Self::open(env, record)?;
        let result = work(&mut list)?;
        list.save(env).map(|()| result)
    }

    /// How many whole cells fit in the view.
    fn page(&self) -> Point {
        Point::new(
            self.view.width() / self.cell_size.x,
            self.view.height() / self.cell_size.y,
        )
    }

    fn visible(&self) -> Rect {
        let size = self.view.size() + self.cell_size - Point::new(1, 1);
        Rect::sized(
            self.first,
            size.x / self.cell_size.x,
            size.y / self.cell_size.y,
        )
    }

    fn index(&self, cell: Point) -> Option<usize> {
        let from = cell - self.bounds.origin();
        self.bounds
            .contains(cell)
            .then(|| (from.y * self.bounds.width() + from.x) as usize)
    }

    fn place(&self, index: usize) -> Point {
        self.bounds.origin()
            + Point::new(
                index as i32 % self.bounds.width(),
                index as i32 / self.bounds.width(),
            )
    }

    fn cell_mut(&mut self, cell: Point) -> Option<&mut Cell> {
        self.index(cell).map(|it| &mut self.cells[it])
    }

    fn rect(&self, cell: Point) -> Rect {
        let (from, size) = (cell - self.first, self.cell_size);
        match self.visible().contains(cell) && self.bounds.contains(cell) {
            true => Rect::sized(
                self.view.origin() + Point::new(from.x * size.x, from.y * size.y),
                size.x,
                size.y,
            ),
            false => Rect::EMPTY,
        }
    }

    /// Adds rows or columns, or takes them away. `at` and `count` are zero in the other direction.
    fn reshape(&mut self, at: Point, count: Point) -> Result {
        let bounds = Rect {
            right: self.bounds.right + count.x,
            bottom: self.bounds.bottom + count.y,
            ..self.bounds
        };
        let old = |new: i32, at: i32, count: i32| {
            (new < at)
                .then_some(new)
                .or((new >= at + count).then_some(new - count))
        };
        let cell = |index: usize| {
            let new = bounds.origin()
                + Point::new(index as i32 % bounds.width(), index as i32 / bounds.width());
            let old = Point::new(old(new.x, at.x, count.x)?, old(new.y, at.y, count.y)?);
            Some(self.cells[self.index(old)?].clone())
        };
        self.cells = (0..cell_count(bounds)?)
            .map(|it| cell(it).unwrap_or_default())
            .collect();
        self.bounds = bounds;
        Ok(())
    }

    fn save(&mut self, env: &mut Env) -> Result {
        let record = self.record;
        let last = self.bounds.corner() - self.page();
        let range = Rect {
            right: last.x + 1,
            bottom: last.y + 1,
            ..self.bounds
        };
        self.first = range.pin(self.first);
        let (mut bytes, mut data) = (
            env.memory
                .bytes(env.get(record.handle())?, HEADER_SIZE as u32)?
                .to_vec(),
            Vec::new(),
        );
        for cell in self.cells.iter().chain([&Cell::default()]) {
            let offset = u16::try_from(data.len())
                .ok()
                .filter(|it| *it < SELECTED)
                .ok_or_else(too_large)?;
            bytes.put(offset | if cell.is_selected { SELECTED } else { 0 });
            data.extend(&cell.data);
        }
        env.refill(record.handle(), &bytes)?;
        env.refill(env.get(record.cells())?.cast(), &data)?;
        env.set(record.dataBounds(), self.bounds)?;
        env.set(record.visible(), self.visible())?;
        env.set(record.rView(), self.view)?;
        env.set(record.cellSize(), self.cell_size)?;
        env.set(record.maxIndex(), 2 * self.cells.len() as u16)?;
        let beside = Rect::new(
            self.view.right,
            self.view.top - 1,
            self.view.right + 16,
            self.view.bottom + 1,
        );
        let below = Rect::new(
            self.view.left - 1,
            self.view.bottom,
            self.view.right + 1,
            self.view.bottom + 16,
        );
        for (bar, bounds, least, most, value) in [
            (
                env.get(record.vScroll())?,
                beside,
                range.top,
                last.y,
                self.first.y,
            ),
            (
                env.get(record.hScroll())?,
                below,
                range.left,
                last.x,
                self.first.x,
            ),
        ] {
            if !bar.0.is_null() {
                env.set(bar.contrlRect(), bounds)?;
                env.set(bar.contrlMin(), least as i16)?;
                env.set(bar.contrlMax(), most.max(least) as i16)?;
                env.set(bar.contrlValue(), value as i16)?;
            }
        }
        self.draw(env)
    }

    fn draw(&self, env: &mut Env) -> Result {
        let (record, port) = (self.record, env.get(self.record.port())?);
        if env.get(record.isDrawing())? == 0 {
            return Ok(());
        }
        let (canvas, tools) = (
            Canvas::of(env, port)?.within(&self.view.into()),
            port.tools(env)?,
        );
        port.erase(env, &canvas, &self.view.into())?;
        for (index, cell) in self.cells.iter().enumerate() {
            let rect = self.rect(self.place(index));
            if rect.is_empty() {
                continue;
            }
            let text = Mark::Text(rect.origin() + env.get(record.indent())?, cell.data.clone());
            canvas.within(&rect.into()).mark(env, &tools, &text)?;
            if cell.is_selected && env.get(record.lActive())? != 0 {
                canvas.ink(
                    env,
                    &rect.into(),
                    &Ink::BLACK,
                    Mode::HIGHLIGHT,
                    &tools.colors,
                )?;
            }
        }
        bars(env, record)?
            .into_iter()
            .try_for_each(|bar| controls::draw(env, bar))
    }
}

fn bars(env: &Env, record: ListHandle) -> Result<Vec<Control>> {
    Ok([env.get(record.vScroll())?, env.get(record.hScroll())?]
        .into_iter()
        .filter(|it| !it.0.is_null())
        .collect())
}
