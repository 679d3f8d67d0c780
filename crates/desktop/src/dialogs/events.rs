//! What a dialog does with events.

use super::drawing::DrawDialog;
use super::*;
use crate::controls::tracking::{OWN_ACTION, TrackControl};
use crate::input::events::{self, Event, Request};
use crate::input::keys::{self, Modifiers};
use crate::quickdraw::ports;
use crate::text_edit::calls::{TECopy, TECut, TEPaste, set_active};
use crate::text_edit::input::{TEClick, TEKey};
use crate::windows::frame::{inContent, inDrag};

pub const EXPORTS: &[Export] = functions![
    IsDialogEvent = |env: &mut Env, event: Ptr<Event>| {
        let event = env.get(event)?;
        concerned(env, event).map(|it| it.is_some())
    },
    StdFilterProc =
        |env: &mut Env, dialog: Dialog, event: Ptr<Event>, result: Ptr<i16>| -> Result<bool> {
            let item = shortcut(env, dialog, env.get(event)?)?;
            item.map_or(Ok(false), |it| Ok(env.set(result, it).map(|()| true)?))
        },
];

pub const CALLING_BACK: &[Export] = functions![async: DialogSelect, ModalDialog, GetStdFilterProc];

/// The dialog that an event is for.
fn concerned(env: &mut Env, event: Event) -> Result<Option<Dialog>> {
    let front = windows::FrontNonFloatingWindow(env)?;
    match event.what {
        events::updateEvt | events::activateEvt => Dialog::of(env, Window(Address(event.message))),
        events::mouseDown if windows::calls::find(env, event.place)? != (inContent, front) => {
            Ok(None)
        }
        _ => Dialog::of(env, front),
    }
}

/// The button that a key stands for, if that can be pressed.
fn shortcut(env: &mut Env, dialog: Dialog, event: Event) -> Result<Option<i16>> {
    let number = match event.character() {
        Some(keys::RETURN | keys::ENTER) => env.get(dialog.aDefItem())?,
        Some(keys::ESCAPE) => dialog.keys(env)?.cancel,
        Some(b'.') if event.modifiers.has(Modifiers::COMMAND) => dialog.keys(env)?.cancel,
        _ => 0,
    };
    Ok(match dialog.item(env, number)? {
        Some(item) if item.is_control() => Control(item.handle).is_usable(env)?.then_some(number),
        item => item.map(|_| number),
    })
}

fn type_in(
    env: &mut Env,
    dialog: Dialog,
    character: u8,
    modifiers: Modifiers,
) -> Result<Option<i16>> {
    let Some(record) = dialog.edited(env)? else {
        return Ok(None);
    };
    let number = env.get(dialog.editField())?.wrapping_add(1);
    match (
        character.to_ascii_lowercase(),
        modifiers.has(Modifiers::COMMAND),
    ) {
        (b'x', true) => TECut(env, record)?,
        (b'c', true) => TECopy(env, record)?,
        (b'v', true) => TEPaste(env, record)?,
        (_, true) => return Ok(None),
        (keys::TAB, _) => {
            let next = dialog.field_after(env, number, modifiers.has(Modifiers::SHIFT))?;
            return calls::SelectDialogItemText(env, dialog, next, 0, i16::MAX).map(|()| None);
        }
        _ => TEKey(env, character, record)?,
    }
    Ok(dialog
        .item(env, number)?
        .filter(|it| !it.is_disabled)
        .map(|_| number))
}

async fn click_in(guest: &Reentry, dialog: Dialog, event: Event) -> Result<Option<i16>> {
    let (at, items) = guest.with(|env| -> Result<_> {
        Ok((
            event.place - dialog.window().port().offset(env)?,
            dialog.all_items(env)?,
        ))
    })?;
    // A label or a frame that lies over an item does not hide it.
    let hits = (1..).zip(items).filter(|(_, it)| it.bounds.contains(at));
    let Some((number, item)) = hits
        .min_by_key(|(_, it)| it.is_disabled && it.kind != items::EDIT_TEXT && !it.is_control())
    else {
        return Ok(None);
    };
    if item.is_control()
        && TrackControl(guest.clone(), Control(item.handle), at, OWN_ACTION).await? == 0
    {
        return Ok(None);
    }
    if item.kind == items::EDIT_TEXT
        && let Some(record) = guest.with(|env| dialog.edit(env, number))?
    {
        TEClick(
            guest.clone(),
            at,
            event.modifiers.has(Modifiers::SHIFT),
            record,
        )
        .await?;
    }
    Ok((!item.is_disabled).then_some(number))
}

/// Does what an event asks, and gives the enabled item that it used.
async fn handle(guest: &Reentry, dialog: Dialog, event: Event) -> Result<Option<i16>> {
    match (event.what, event.character()) {
        (events::mouseDown, _) => return click_in(guest, dialog, event).await,
        (_, Some(character)) => {
            return guest.with(|env| type_in(env, dialog, character, event.modifiers));
        }
        (events::updateEvt, _) => {
            guest.with(|env| windows::BeginUpdate(env, dialog.window()))?;
            DrawDialog(guest.clone(), dialog).await?;
            guest.with(|env| windows::EndUpdate(env, dialog.window()))?;
        }
        (events::activateEvt, _) => {
            let is_active = event.modifiers.0 & events::activeFlag != 0;
            guest.with(|env| {
                dialog
                    .edited(env)?
                    .map_or(Ok(()), |it| set_active(env, it, is_active))
            })?;
        }
        _ => {}
    }
    Ok(None)
}

async fn DialogSelect(
    guest: Reentry,
    event: Ptr<Event>,
    which: Ptr<Dialog>,
    result: Ptr<i16>,
) -> Result<bool> {
    let event = guest.with(|env| env.get(event))?;
    let Some(dialog) = guest.with(|env| concerned(env, event))? else {
        return Ok(false);
    };
    guest.with(|env| env.write_optional(which, dialog))?;
    let item = handle(&guest, dialog, event).await?;
    guest.with(|env| {
        item.map_or(Ok(false), |it| {
            Ok(env.write_optional(result, it).map(|()| true)?)
        })
    })
}

/// Lets the program's filter see an event, which it may change. It gives an item if it has dealt with it.
async fn filter_event(
    guest: &Reentry,
    filter: Address,
    dialog: Dialog,
    event: &mut Event,
) -> Result<Option<i16>> {
    let (room, before) = guest.with(|env| -> Result<_> {
        let (room, before) = (env.new_block(Event::SIZE + 2)?, ports::the_port(env)?);
        env.set(room.cast(), *event)?;
        ports::SetPort(env, dialog.window().port()).map(|()| (room, before))
    })?;
    let is_done: bool = call_back(guest, filter, (dialog, room, room + Event::SIZE)).await?;
    guest.with(|env| {
        *event = env.get(room.cast())?;
        let item = env.get((room + Event::SIZE).cast())?;
        ports::SetPort(env, before)?;
        DisposePtr(env, room).map(|()| is_done.then_some(item))
    })
}

/// Handles events until an enabled item is used.
pub async fn run_modal(guest: &Reentry, dialog: Dialog, filter: Address) -> Result<i16> {
    loop {
        let request = Request {
            sleep: 1,
            ..Request::of(!events::highLevelEventMask)
        };
        let mut event = events::next_event(guest, request).await?;
        let taken = match filter {
            Address::NULL => guest.with(|env| shortcut(env, dialog, event))?,
            _ => filter_event(guest, filter, dialog, &mut event).await?,
        };
        if let Some(item) = taken {
            return Ok(item);
        }
        let is_drag = event.what == events::mouseDown
            && guest.with(|env| windows::calls::find(env, event.place))?
                == (inDrag, dialog.window());
        if is_drag {
            windows::tracking::DragWindow(
                guest.clone(),
                dialog.window(),
                event.place,
                Address::NULL.cast(),
            )
            .await?;
        } else if let Some(target) = guest.with(|env| concerned(env, event))?
            && let Some(item) = handle(guest, target, event).await?
        {
            return Ok(item);
        }
    }
}

async fn ModalDialog(guest: Reentry, filter: Address, result: Ptr<i16>) -> Result {
    let dialog = guest.with(|env| {
        let front = Dialog(windows::FrontNonFloatingWindow(env)?.0);
        front
            .keys(env)
            .map(|_| front)
            .map_err(|_| Halt::Misuse("the front window is not a dialog".into()))
    })?;
    let item = run_modal(&guest, dialog, filter).await?;
    guest.with(|env| Ok(env.set(result, item)?))
}

async fn GetStdFilterProc(guest: Reentry, result: Ptr<Address>) -> Outcome {
    let routine = guest.system_function("StdFilterProc").await?;
    guest.with(|env| {
        let pointer = env
            .desk()
            .dialogs
            .standard_filter
            .map_or_else(|| describe_native(env, routine), Ok)?;
        env.desk_mut().dialogs.standard_filter = Some(pointer);
        Ok(env.set(result, pointer)?)
    })
}
