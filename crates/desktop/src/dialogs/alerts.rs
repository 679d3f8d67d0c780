//! Alerts, from resources or from a few strings, and the Notification Manager, which shows one.

use super::events::run_modal;
use super::*;

pub const EXPORTS: &[Export] = functions![async:
    Alert = alert::<-1>,
    StopAlert = alert::<0>,
    NoteAlert = alert::<NOTE>,
    CautionAlert = alert::<2>,
    NMInstall,
];

pub const CARBON: &[Export] = functions![async: StandardAlert];

// A request is never left in the queue.
pub const IN_PLACE: &[Export] = functions![NMRemove = always::<0>];

const NOTE: i16 = 1;

records! {
    NMRec { nmStr: Address = 24, nmResp: Address = 28 }
    AlertParameters {
        filterProc: Address = 2, texts: Address = 6, defaultButton: i16 = 18, cancelButton: i16 = 20,
    }
}

/// The system has icons 0 to 2.
fn icon(id: i16) -> Option<Item> {
    let bounds = Rect::sized(Point::new(20, 10), 32, 32);
    (0..=2)
        .contains(&id)
        .then(|| Item::new(items::ICON | items::DISABLED, bounds, &id.to_be_bytes()))
}

async fn run(guest: &Reentry, dialog: Dialog, filter: Address) -> Result<i16> {
    let item = run_modal(guest, dialog, filter).await?;
    guest.with(|env| DisposeDialog(env, dialog)).map(|()| item)
}

/// Reads an `ALRT`: its plan, the number of its items, and the bits of its first stage.
pub fn read_alert(cursor: &mut Cursor) -> swift9_formats::Result<(Plan, i16, u16)> {
    let (bounds, list, stages) = (Rect::read(cursor)?, cursor.i16()?, cursor.u16()?);
    Ok((
        Plan {
            bounds,
            position: cursor.u16().unwrap_or(0),
            ..modal_plan()
        },
        list,
        stages,
    ))
}

/// It is always at its first stage.
async fn alert<const ICON: i16>(guest: Reentry, id: i16, filter: Address) -> Result<i16> {
    const IS_DRAWN: u16 = 4;
    const SECOND_IS_DEFAULT: u16 = 8;
    let dialog = guest.with(|env| -> Result<_> {
        let Some((mut plan, list, stage)) = env
            .parse_resource(b"ALRT", id, read_alert)?
            .filter(|it| it.2 & IS_DRAWN != 0)
        else {
            return Ok(None);
        };
        plan.color_from(env, b"actb", id)?;
        let Some(mut items) = env.parse_resource(b"DITL", list, Item::read_all)? else {
            return Ok(None);
        };
        items.extend(icon(ICON));
        let dialog = make_in_front(env, &plan, items)?;
        env.set(
            dialog.aDefItem(),
            1 + i16::from(stage & SECOND_IS_DEFAULT != 0),
        )?;
        dialog.set_keys(env, 0).map(|()| Some(dialog))
    })?;
    match dialog {
        Some(dialog) => run(&guest, dialog, filter).await,
        None => Ok(-1),
    }
}

/// An alert with text, and buttons from the right. One with no title is left out, but keeps its number.
fn compose(env: &mut Env, kind: i16, text: &[u8], buttons: &[Vec<u8>]) -> Result<Dialog> {
    const WIDTH: i32 = 380;
    let lines = Face::SYSTEM.line_starts(text, Some(WIDTH - 86)).len() as i32 - 1;
    let words = Rect::new(72, 10, WIDTH - 13, 10 + 16 * lines.max(2));
    let mut right = WIDTH - 13;
    let button = |title: &Vec<u8>| {
        let width = (Face::SYSTEM.width(title) + 20).max(64);
        let bounds = Rect::sized(Point::new(right - width, words.bottom + 13), width, 20);
        right -= if title.is_empty() { 0 } else { width + 13 };
        if title.is_empty() {
            Item::default()
        } else {
            Item::new(items::BUTTON, bounds, title)
        }
    };
    let mut all = Vec::from_iter(buttons.iter().map(button));
    all.push(Item::new(items::STATIC_TEXT | items::DISABLED, words, text));
    all.extend(icon(kind));
    let dialog = make_modal(env, Point::new(WIDTH, words.bottom + 46), all)?;
    dialog.set_keys(env, 0).map(|()| dialog)
}

async fn StandardAlert(
    guest: Reentry,
    kind: i16,
    error: Str255,
    more: Str255,
    parameters: AlertParameters,
    result: Ptr<i16>,
) -> Outcome {
    const USUAL: Address = Address(u32::MAX);
    let (dialog, filter) = guest.with(|env| -> Result<_> {
        let text = if more.is_empty() {
            error.0
        } else {
            [error.0, more.0].join(&b"\r\r"[..])
        };
        if parameters.0.is_null() {
            return Ok((compose(env, kind, &text, &[b"OK".into()])?, Address::NULL));
        }
        let mut buttons = Vec::new();
        for (index, usual) in (0..).zip(["OK", "Cancel", "Don't Save"]) {
            buttons.push(match env.get(parameters.texts().element(index))? {
                it if it == USUAL || it.is_null() && index == 0 => usual.into(),
                it => StringPtr(it).read(env)?.0,
            });
        }
        let dialog = compose(env, kind, &text, &buttons)?;
        env.set(dialog.aDefItem(), env.get(parameters.defaultButton())?)?;
        dialog.set_keys(env, env.get(parameters.cancelButton())?)?;
        Ok((dialog, env.get(parameters.filterProc())?))
    })?;
    let item = run(&guest, dialog, filter).await?;
    Ok(guest.with(|env| env.write_optional(result, item))?)
}

/// The program is always in front, so its request is dealt with at once.
async fn NMInstall(guest: Reentry, request: NMRec) -> Outcome {
    let text = guest.with(|env| StringPtr(env.get(request.nmStr())?).read(env))?;
    if !text.is_empty() {
        let dialog = guest.with(|env| compose(env, NOTE, &text, &[b"OK".into()]))?;
        run(&guest, dialog, Address::NULL).await?;
    }
    match guest.with(|env| env.get(request.nmResp()))? {
        Address::NULL | Address(u32::MAX) => Ok(()),
        response => succeed(call_back(&guest, response, request).await),
    }
}
