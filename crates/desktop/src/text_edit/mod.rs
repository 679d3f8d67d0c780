//! TextEdit, for text in one style. The caret does not blink, so a picture does not depend on time.

pub mod calls;
pub mod input;

use std::ops::Range;

use crate::call::*;
use crate::quickdraw::{Canvas, Port, the_port};

records! {
    TEHandle in Handle {
        destRect: Rect = 0, viewRect: Rect = 8, lineHeight: i16 = 24, fontAscent: i16 = 26,
        selStart: u16 = 32, selEnd: u16 = 34, active: i16 = 36, clickLoop: Address = 42,
        clickTime: u32 = 46, clickLoc: i16 = 50, just: i16 = 58, teLength: u16 = 60, hText: Address = 62,
        scrollsItself: i16 = 70, crOnly: i16 = 72, txFont: i16 = 74, txFace: u8 = 76, txMode: i16 = 78,
        txSize: i16 = 80, inPort: Port = 82, nLines: u16 = 94, lineStarts: u16 = 96,
    }
}

const HEADER_SIZE: usize = 96;
/// The most text that a record can hold.
const MAX_LENGTH: usize = i16::MAX as usize;

/// How far a line of `width` starts from the left of `room`.
pub fn indent(alignment: i16, room: Rect, width: i32) -> i32 {
    const CENTER: i16 = 1;
    const RIGHT: i16 = -1;
    match alignment {
        CENTER => (room.width() - width) / 2,
        RIGHT => room.width() - width - 1,
        _ => 1,
    }
}

/// Text that is wrapped to fit `room`, as a mark for each line.
pub fn wrapped(face: Face, text: &[u8], room: Rect, alignment: i16) -> Vec<Mark> {
    let (starts, metrics) = (
        face.line_starts(text, Some(room.width() - 1)),
        face.metrics(),
    );
    let baselines = (room.top..room.bottom).step_by(metrics.line_height() as usize);
    let line = |(pair, top): (&[usize], i32)| {
        let line = text[pair[0]..pair[1]].trim_ascii_end();
        Mark::Text(
            Point::new(
                room.left + indent(alignment, room, face.width(line)),
                top + metrics.ascent,
            ),
            line.into(),
        )
    };
    starts.windows(2).zip(baselines).map(line).collect()
}

pub fn TENew(env: &mut Env, destination: Rect, view: Rect) -> Result<TEHandle> {
    let port = the_port(env)?;
    let (face, record, text) = (
        port.face(env)?,
        TEHandle(env.new_handle(&[0; HEADER_SIZE + 4])?),
        env.new_handle(&[])?,
    );
    env.set(record.destRect(), destination)?;
    env.set(record.viewRect(), view)?;
    env.set(record.lineHeight(), face.metrics().line_height() as i16)?;
    env.set(record.fontAscent(), face.metrics().ascent as i16)?;
    env.set(record.hText(), text)?;
    env.set(record.txFont(), face.font)?;
    env.set(record.txFace(), face.style)?;
    env.set(record.txSize(), face.size)?;
    env.set(record.txMode(), env.get(port.txMode())?)?;
    env.set(record.clickLoc(), -1)?;
    env.set(record.inPort(), port)?;
    Ok(record)
}

/// A record while one call works on it.
pub struct Editor {
    record: TEHandle,
    pub text: Vec<u8>,
    pub selection: Range<usize>,
    /// Where each line starts, and then where the last ends. A final return starts an empty one.
    starts: Vec<usize>,
    /// The number of lines that may be on the screen.
    drawn_lines: usize,
    face: Face,
    destination: Rect,
    view: Rect,
    line_height: i32,
    alignment: i16,
    wraps: bool,
}

impl Editor {
    /// A program may have changed any field, or the text, so the lines are always found again.
    pub fn open(env: &Env, record: TEHandle) -> Result<Self> {
        let mut text = env.contents(env.get(record.hText())?.cast())?.to_vec();
        text.truncate(MAX_LENGTH);
        let end = usize::from(env.get(record.selEnd())?).min(text.len());
        let (font, size, style) = (
            env.get(record.txFont())?,
            env.get(record.txSize())?,
            env.get(record.txFace())?,
        );
        let mut editor = Self {
            record,
            selection: usize::from(env.get(record.selStart())?).min(end)..end,
            text,
            starts: Vec::new(),
            drawn_lines: usize::from(env.get(record.nLines())?) + 1,
            face: Face {
                font,
                size,
                style,
                space_extra: 0,
            },
            destination: env.get(record.destRect())?,
            view: env.get(record.viewRect())?,
            line_height: i32::from(env.get(record.lineHeight())?).max(1),
            alignment: env.get(record.just())?,
            wraps: env.get(record.crOnly())? >= 0,
        };
        editor.find_lines();
        Ok(editor)
    }

    fn find_lines(&mut self) {
        self.starts = self.face.line_starts(
            &self.text,
            self.wraps.then_some(self.destination.width() - 1),
        );
        if self.text.last().is_none_or(|&it| it == b'\r') {
            self.starts.push(self.text.len());
        }
    }

    /// Those that have some text, and then their end.
    fn real_starts(&self) -> &[usize] {
        &self.starts[..=self.starts.partition_point(|&it| it < self.text.len())]
    }

    pub fn line_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Puts `text` in place of a range. What would pass the limit is left out.
    pub fn replace(&mut self, range: Range<usize>, text: &[u8]) -> usize {
        let text = &text[..text.len().min(MAX_LENGTH + range.len() - self.text.len())];
        self.text.splice(range.clone(), text.iter().copied());
        self.find_lines();
        let end = range.start + text.len();
        self.selection = end..end;
        text.len()
    }

    pub fn save(&self, env: &mut Env) -> Result {
        let (record, starts) = (self.record, self.real_starts());
        let mut bytes = env
            .memory
            .bytes(env.get(record.handle())?, HEADER_SIZE as u32)?
            .to_vec();
        bytes.extend(
            starts
                .iter()
                .chain(&[0])
                .flat_map(|&it| (it as u16).to_be_bytes()),
        );
        env.refill(record.handle(), &bytes)?;
        env.refill(env.get(record.hText())?.cast(), &self.text)?;
        env.set(record.nLines(), starts.len() as u16 - 1)?;
        env.set(record.teLength(), self.text.len() as u16)?;
        env.set(record.selStart(), self.selection.start as u16)?;
        env.set(record.selEnd(), self.selection.end as u16)?;
        Ok(env.set(record.destRect(), self.destination)?)
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.starts[..self.line_count()].partition_point(|&it| it <= offset) - 1
    }

    fn line(&self, index: usize) -> &[u8] {
        &self.text[self.starts[index]..self.starts[index + 1]]
    }

    fn line_origin(&self, index: usize) -> Point {
        let left = indent(
            self.alignment,
            self.destination,
            self.face.width(self.line(index)),
        );
        self.destination.origin() + Point::new(left, index as i32 * self.line_height)
    }

    /// The top of the caret at an offset.
    pub fn point_of(&self, offset: usize) -> Point {
        let line = self.line_of(offset);
        self.line_origin(line)
            + Point::new(self.face.width(&self.text[self.starts[line]..offset]), 0)
    }

    pub fn offset_at(&self, at: Point) -> usize {
        let line = match usize::try_from((at.y - self.destination.top).div_euclid(self.line_height))
        {
            Ok(line) if line < self.line_count() => line,
            Ok(_) => return self.text.len(),
            Err(_) => return 0,
        };
        // The end of a line is the start of the next, so the caret stops short of it.
        let text = self.line(line);
        let text = &text[..text.len() - usize::from(line + 1 < self.line_count())];
        let x = at.x - self.line_origin(line).x;
        let nearest = self
            .face
            .offsets(text)
            .enumerate()
            .min_by_key(|it| it.1.abs_diff(x));
        self.starts[line] + nearest.map_or(0, |it| it.0)
    }

    fn selected_area(&self) -> Region {
        let (from, to) = (
            self.point_of(self.selection.start),
            self.point_of(self.selection.end),
        );
        let lines = Rect {
            top: from.y,
            bottom: to.y + self.line_height,
            ..self.destination
        };
        let before = Rect {
            right: from.x,
            bottom: from.y + self.line_height,
            ..lines
        };
        let after = Rect {
            left: to.x,
            top: to.y,
            ..lines
        };
        &(&Region::from(lines) - &before.into()) - &after.into()
    }

    /// Erases as much of `area` as has had text, and draws it again.
    pub fn draw(&self, env: &mut Env, area: Rect) -> Result {
        let port = env.get(self.record.inPort())?;
        let canvas = Canvas::of(env, port)?.within(&self.view.intersection(area).into());
        if canvas.clip.is_empty() {
            return Ok(());
        }
        let tools = Tools {
            face: self.face,
            text_mode: Mode::OR,
            ..port.tools(env)?
        };
        let bottom = self.destination.top
            + self.line_count().max(self.drawn_lines) as i32 * self.line_height;
        port.erase(
            env,
            &canvas,
            &Rect {
                top: self.destination.top,
                bottom,
                ..self.view
            }
            .into(),
        )?;
        let (seen, ascent) = (
            canvas.clip.bounds(),
            Point::new(0, env.get(self.record.fontAscent())?.into()),
        );
        let index = |y: i32| ((y - self.destination.top) / self.line_height).max(0) as usize;
        for line in index(seen.top)..self.line_count().min(index(seen.bottom) + 1) {
            canvas.mark(
                env,
                &tools,
                &Mark::Text(self.line_origin(line) + ascent, self.line(line).into()),
            )?;
        }
        match (env.get(self.record.active())?, self.selection.is_empty()) {
            (0, _) => Ok(()),
            (_, true) => {
                let caret = Rect::sized(
                    self.point_of(self.selection.start) - Point::new(1, 0),
                    1,
                    self.line_height,
                );
                canvas.fill(env, caret, tools.colors.fore)
            }
            (_, false) => canvas.ink(
                env,
                &self.selected_area(),
                &Ink::BLACK,
                Mode::HIGHLIGHT,
                &tools.colors,
            ),
        }
    }

    /// Moves the text, and leaves the view blank.
    pub fn scroll(&mut self, env: &mut Env, by: Point) -> Result {
        if by == Point::ZERO {
            return Ok(());
        }
        self.destination = self.destination.offset(by);
        let port = env.get(self.record.inPort())?;
        port.erase(env, &Canvas::of(env, port)?, &self.view.into())
    }

    /// Scrolls until an offset can be seen, if the program has asked for that.
    pub fn reveal(&mut self, env: &mut Env, offset: usize) -> Result {
        if env.get(self.record.scrollsItself())? == 0 {
            return Ok(());
        }
        let (at, view) = (self.point_of(offset), self.view);
        let room = Rect {
            left: view.left + 1,
            bottom: view.bottom - self.line_height + 1,
            ..view
        };
        let by = room.pin(at) - at;
        // It goes by whole lines.
        let lines = by.y.unsigned_abs().div_ceil(self.line_height as u32) as i32 * by.y.signum();
        self.scroll(
            env,
            Point::new(if self.wraps { 0 } else { by.x }, lines * self.line_height),
        )
    }

    /// Saves a change, and shows it.
    pub fn show(&self, env: &mut Env) -> Result {
        self.save(env).and_then(|()| self.draw(env, Rect::ALL))
    }

    /// The same after scrolling to the selection.
    pub fn finish(mut self, env: &mut Env) -> Result {
        self.reveal(env, self.selection.start)?;
        self.show(env)
    }
}
