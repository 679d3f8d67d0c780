//! The calls that follow the mouse for a window: dragging, growing, and its two boxes.

use super::frame::inGoAway;
use super::{Window, calls, canvas_for};
use crate::call::*;
use crate::input::poll::Drag;
use crate::quickdraw::{Canvas, RgnHandle, the_port};

pub const EXPORTS: &[Export] =
    functions![async: DragWindow, GrowWindow, TrackGoAway, TrackBox, DragGrayRgn];

/// Shows the outline that `shape` gives for each place of the mouse, and gives the last place.
pub async fn drag_outline(
    guest: &Reentry,
    canvas: &Canvas,
    shape: impl Fn(Point) -> Region,
) -> Result<Point> {
    let (mut drag, mut shown) = (Drag::default(), Region::EMPTY);
    loop {
        let place = drag.next(guest).await?;
        let outline = place
            .map(|it| Shape::Region(shape(it)).frame(Point::new(1, 1), Rect::ALL))
            .unwrap_or_default();
        guest.with(|env| {
            canvas.ink(
                env,
                &(&shown ^ &outline),
                &Ink::Bits(Pattern::GRAY),
                Mode::XOR,
                &Colors::PLAIN,
            )
        })?;
        shown = outline;
        if place.is_none() {
            return Ok(drag.place);
        }
    }
}

fn optional(env: &Env, rect: Ptr<Rect>, otherwise: Rect) -> Result<Rect> {
    Ok(if rect.is_null() {
        otherwise
    } else {
        env.get(rect)?
    })
}

pub async fn DragWindow(guest: Reentry, window: Window, start: Point, limits: Ptr<Rect>) -> Result {
    let (canvas, whole, limits) = guest.with(|env| -> Result<_> {
        let whole = window.entry(env)?.frame.around(window.port().place(env)?);
        let limits = optional(env, limits, Rect::ALL)?.intersection(super::desktop(env)?.bounds());
        Ok((canvas_for(env, window)?, whole, limits))
    })?;
    let shape = |at| {
        if limits.contains(at) {
            whole.offset(at - start).into()
        } else {
            Region::EMPTY
        }
    };
    let end = drag_outline(&guest, &canvas, shape).await?;
    guest.with(|env| match limits.contains(end) {
        true => calls::MoveWindow(
            env,
            window,
            Xy(window.port().place(env)?.origin() + end - start),
            true,
        ),
        false => Ok(()),
    })
}

/// The new size, or zero if it has not changed. The limits are the least size and then the most.
pub async fn GrowWindow(
    guest: Reentry,
    window: Window,
    start: Point,
    limits: Ptr<Rect>,
) -> Result<Point> {
    let (canvas, frame, content, limits) = guest.with(|env| -> Result<_> {
        let limits = optional(env, limits, Rect::new(64, 64, 32767, 32767))?;
        Ok((
            canvas_for(env, window)?,
            window.entry(env)?.frame,
            window.port().place(env)?,
            limits,
        ))
    })?;
    let size = |at: Point| limits.pin(content.size() + at - start);
    let shape = |at| {
        frame
            .around(Rect::sized(content.origin(), size(at).x, size(at).y))
            .into()
    };
    let end = drag_outline(&guest, &canvas, shape).await?;
    Ok(if end == start || size(end) == content.size() {
        Point::ZERO
    } else {
        size(end)
    })
}

pub async fn TrackGoAway(guest: Reentry, window: Window, start: Point) -> Result<bool> {
    TrackBox(guest, window, start, inGoAway).await
}

pub async fn TrackBox(guest: Reentry, window: Window, _start: Point, part: i16) -> Result<bool> {
    let (frame, button) = guest.with(|env| -> Result<_> {
        let frame = window.entry(env)?.frame;
        Ok((frame, frame.button(env, window, part)?))
    })?;
    let mut drag = Drag::default();
    loop {
        let place = drag.next(&guest).await?;
        let pressed = place.filter(|&it| button.contains(it)).map(|_| part);
        guest.with(|env| {
            let canvas = canvas_for(env, window)?.within(&button.into());
            frame.draw(env, &canvas, window, pressed)
        })?;
        if place.is_none() {
            return Ok(button.contains(drag.place));
        }
    }
}

/// How far the region was dragged, in the current port.
async fn DragGrayRgn(
    guest: Reentry,
    region: RgnHandle,
    start: Point,
    limits: Rect,
    slop: Rect,
    axis: i16,
    action: Address,
) -> Result<Point> {
    const ONLY_ACROSS: i16 = 1;
    const ONLY_DOWN: i16 = 2;
    const GIVEN_UP: Point = Point::new(i16::MIN as i32, i16::MIN as i32);
    if !action.is_null() {
        return Err(Halt::Unimplemented(
            "DragGrayRgn with an action procedure".into(),
        ));
    }
    let (canvas, shape, offset) = guest.with(|env| -> Result<_> {
        let port = the_port(env)?;
        Ok((Canvas::of(env, port)?, region.read(env)?, port.offset(env)?))
    })?;
    let distance = |at: Point| {
        let by = limits.pin(at - offset) - start;
        let by = Point::new(
            if axis == ONLY_DOWN { 0 } else { by.x },
            if axis == ONLY_ACROSS { 0 } else { by.y },
        );
        slop.contains(at - offset).then_some(by)
    };
    let end = drag_outline(&guest, &canvas, |at| {
        distance(at).map(|by| shape.offset(by)).unwrap_or_default()
    })
    .await?;
    Ok(distance(end).unwrap_or(GIVEN_UP))
}
