//! How a dialog's items look.

use super::*;
use crate::look;
use crate::quickdraw::icons::Icon;
use crate::quickdraw::{Canvas, pictures, ports};

/// How far a field's frame, or the default button's ring, reaches out.
const MARGIN: i32 = 4;

pub fn erase(env: &mut Env, dialog: Dialog, item: &Item) -> Result {
    let margin = if item.kind == items::EDIT_TEXT {
        MARGIN
    } else {
        0
    };
    let (port, area) = (
        dialog.window().port(),
        item.bounds.inset(-margin, -margin).into(),
    );
    port.erase(env, &Canvas::of(env, port)?, &area)?;
    dialog.window().invalidate(env, &area)
}

fn with_parameters(env: &Env, mut text: &[u8]) -> Vec<u8> {
    let mut whole = Vec::new();
    while let Some((&first, rest)) = text.split_first() {
        text = match (first, rest) {
            (b'^', [digit @ b'0'..=b'3', rest @ ..]) => {
                whole.extend(&env.desk().dialogs.parameters[usize::from(digit - b'0')]);
                rest
            }
            _ => {
                whole.push(first);
                rest
            }
        };
    }
    whole
}

/// Draws any item but a program's own.
pub fn draw_item(env: &mut Env, dialog: Dialog, number: i16, item: &Item) -> Result {
    let port = dialog.window().port();
    let (canvas, tools) = (Canvas::of(env, port)?, port.tools(env)?);
    match item.kind {
        items::BUTTON if number == env.get(dialog.aDefItem())? && dialog.keys(env)?.has_ring => {
            let ring = Shape::RoundRect(item.bounds.inset(-MARGIN, -MARGIN), Point::new(14, 14));
            canvas.fill(env, ring.frame(Point::new(2, 2), Rect::ALL), look::ACCENT)
        }
        items::STATIC_TEXT | items::EDIT_TEXT => {
            let mut text = env.contents(item.handle.cast())?.to_vec();
            if item.kind == items::EDIT_TEXT {
                canvas.fill(
                    env,
                    Shape::Rect(item.bounds.inset(-3, -3)).frame(Point::new(1, 1), Rect::ALL),
                    look::RIM,
                )?;
            } else {
                text = with_parameters(env, &text);
            }
            let canvas = canvas.within(&item.bounds.into());
            port.erase(env, &canvas, &item.bounds.into())?;
            if env.get(dialog.editField())? == number - 1 {
                return Editor::open(env, env.get(dialog.textH())?)?.draw(env, item.bounds);
            }
            (text_edit::wrapped(tools.face, &text, item.bounds, 0).iter())
                .try_for_each(|it| canvas.mark(env, &tools, it))
        }
        items::ICON => Icon::numbered(env, item.resource_id())?
            .map_or(Ok(()), |it| it.plot(env, port, item.bounds)),
        items::PICTURE => pictures::draw_picture(env, port, item.handle.cast(), item.bounds),
        _ => Ok(()),
    }
}

pub async fn DrawDialog(guest: Reentry, dialog: Dialog) -> Result {
    let (before, count) = guest.with(|env| -> Result<_> {
        let before = ports::the_port(env)?;
        dialog.keys(env)?;
        ports::SetPort(env, dialog.window().port())?;
        controls::DrawControls(env, dialog.window())?;
        Ok((before, dialog.all_items(env)?.len() as i16))
    })?;
    for number in 1..=count {
        match guest.with(|env| dialog.item(env, number))? {
            Some(item) if calls::is_hidden(&item) => {}
            Some(item) if item.kind == items::USER && !item.handle.is_null() => {
                call_back::<()>(&guest, item.handle, (dialog, number)).await?;
            }
            Some(item) => guest.with(|env| draw_item(env, dialog, number, &item))?,
            None => {}
        }
    }
    guest.with(|env| ports::SetPort(env, before))
}
