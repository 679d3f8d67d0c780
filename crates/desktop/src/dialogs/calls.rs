//! The calls that make dialogs and change their items.

use super::drawing::{DrawDialog, draw_item, erase};
use super::*;
use crate::text_edit::calls::{TECopy, TECut, TEDelete, TEPaste, TESetSelect};
use crate::windows::making::Parameters;

pub const EXPORTS: &[Export] = functions![
    GetNewDialog,
    NewDialog = new::<false>,
    NewColorDialog = new::<true>,
    DisposeDialog,
    ParamText = |env: &mut Env, a: StringPtr, b: StringPtr, c: StringPtr, d: StringPtr| -> Result {
        // A null string leaves what was there.
        for (index, text) in [a, b, c, d]
            .into_iter()
            .enumerate()
            .filter(|it| !it.1.0.is_null())
        {
            env.desk_mut().dialogs.parameters[index] = text.read(env)?.0;
        }
        Ok(())
    },
    SetDialogFont = |env: &mut Env, font: i16| env.desk_mut().dialogs.font = font,
    GetDialogItem,
    SetDialogItem =
        |env: &mut Env, dialog: Dialog, number: i16, kind: u8, handle: Address, bounds: Rect| {
            change(env, dialog, number, |it| {
                *it = Item {
                    handle,
                    ..Item::new(kind, bounds, &it.data)
                }
            })
        },
    GetDialogItemText = |env: &mut Env, text: Handle, result: StringPtr| -> Result {
        let text = env.contents(text)?.to_vec();
        Ok(result.write(env, &text)?)
    },
    SetDialogItemText,
    SelectDialogItemText,
    HideDialogItem = show::<false>,
    ShowDialogItem = show::<true>,
    FindDialogItem = |env: &mut Env, dialog: Dialog, at: Point| {
        dialog.all_items(env).map(|all| {
            all.iter()
                .position(|it| it.bounds.contains(at))
                .map_or(-1, |it| it as i16)
        })
    },
    CountDITL = |env: &mut Env, dialog: Dialog| dialog.all_items(env).map(|it| it.len() as i16),
    AppendDITL,
    ShortenDITL = |env: &mut Env, dialog: Dialog, count: i16| {
        dialog.shorten(
            env,
            dialog
                .all_items(env)?
                .len()
                .saturating_sub(count.max(0) as usize),
        )
    },
    SetDialogDefaultItem = |env: &mut Env, dialog: Dialog, number: i16| -> Outcome {
        dialog.keys(env)?.has_ring = true;
        env.set(dialog.aDefItem(), number)?;
        succeed(dialog.window().invalidate(env, &Rect::ALL.into()))
    },
    SetDialogCancelItem = |env: &mut Env, dialog: Dialog, number: i16| succeed(
        dialog.keys(env).map(|it| it.cancel = number)
    ),
    // The cursor stays as the program left it.
    SetDialogTracksCursor = always::<0>,
    DialogCut = editing(TECut),
    DialogCopy = editing(TECopy),
    DialogPaste = editing(TEPaste),
    DialogDelete = editing(TEDelete),
];

// The port's visible region already keeps an update to what needs it.
pub const CALLING_BACK: &[Export] = functions![async: DrawDialog, UpdateDialog = DrawDialog];

pub const CLASSIC: &[Export] = functions![
    InitDialogs = nothing,
    CloseDialog,
    getdialogitemtext = |env: &mut Env, text: Handle, result: Address| -> Result {
        let text = with_length(env.contents(text)?);
        Ok(env.write_c_string(result, &text[1..])?)
    },
    setdialogitemtext =
        |env: &mut Env, handle: Handle, text: CStr255| SetDialogItemText(env, handle, text.0),
    paramtext = |env: &mut Env, a: Address, b: Address, c: Address, d: Address| -> Result {
        for (index, text) in [a, b, c, d]
            .into_iter()
            .enumerate()
            .filter(|it| !it.1.is_null())
        {
            env.desk_mut().dialogs.parameters[index] =
                env.memory.bytes_until(text, 0, u8::MAX.into())?.into();
        }
        Ok(())
    },
];

pub const CARBON: &[Export] = functions![
    GetDialogWindow = |_: &mut Env, dialog: Dialog| dialog,
    GetDialogPort = |_: &mut Env, dialog: Dialog| dialog,
    GetDialogFromWindow =
        |env: &mut Env, window: Window| Dialog::of(env, window).map(Option::unwrap_or_default),
    SetPortDialogPort = crate::quickdraw::ports::SetPort,
    GetDialogTextEditHandle = getter!(Dialog, textH),
    GetDialogDefaultItem = getter!(Dialog, aDefItem),
    GetDialogCancelItem = |env: &mut Env, dialog: Dialog| dialog.keys(env).map(|it| it.cancel),
    GetDialogKeyboardFocusItem =
        |env: &mut Env, dialog: Dialog| env.get(dialog.editField()).map(|it| it.wrapping_add(1)),
    GetDialogItemAsControl =
        |env: &mut Env, dialog: Dialog, number: i16, result: Ptr<Address>| -> Outcome {
            let item = dialog
                .item(env, number)?
                .filter(Item::is_control)
                .ok_or(paramErr)?;
            Ok(env.set(result, item.handle)?)
        },
];

/// How far to the right an item goes to hide.
const HIDING: i32 = 16384;

pub fn is_hidden(item: &Item) -> bool {
    item.bounds.left > HIDING / 2
}

fn new<const COLOR: bool>(
    env: &mut Env,
    storage: Address,
    Parameters(plan, behind): Parameters,
    list: Address,
) -> Result<Dialog> {
    let items = if list.is_null() {
        Vec::new()
    } else {
        env.parse(list.cast(), "list of a dialog's items", Item::read_all)?
    };
    make(
        env,
        storage,
        &Plan {
            is_color: COLOR,
            ..plan
        },
        behind,
        list,
        items,
    )
}

fn GetNewDialog(env: &mut Env, id: i16, storage: Address, behind: Window) -> Result<Dialog> {
    let Some((mut plan, list)) =
        env.parse_resource(b"DLOG", id, |it| Plan::read(it, |it| it.i16()))?
    else {
        return Ok(Dialog::default());
    };
    plan.color_from(env, b"dctb", id)?;
    match env.parse_resource(b"DITL", list, Item::read_all)? {
        Some(items) => make(env, storage, &plan, behind, Address::NULL, items),
        None => Ok(Dialog::default()),
    }
}

fn GetDialogItem(
    env: &mut Env,
    dialog: Dialog,
    number: i16,
    kind: Ptr<i16>,
    handle: Ptr<Address>,
    bounds: Ptr<Rect>,
) -> Result {
    let item = dialog.item(env, number)?.unwrap_or_default();
    env.write_optional(kind, item.full_kind().into())?;
    env.write_optional(handle, item.handle)?;
    Ok(env.write_optional(bounds, item.bounds)?)
}

fn change(env: &mut Env, dialog: Dialog, number: i16, change: impl FnOnce(&mut Item)) -> Result {
    let mut items = dialog.all_items(env)?;
    items.get_mut((number as usize).wrapping_sub(1)).map(change);
    dialog.set_items(env, &items)
}

pub fn SetDialogItemText(env: &mut Env, handle: Handle, text: Str255) -> Result {
    if handle.is_null() {
        return Ok(());
    }
    env.refill(handle, &text)?;
    for dialog in Vec::from_iter(env.desk().dialogs.open.keys().copied()) {
        for (number, item) in (1..)
            .zip(dialog.all_items(env)?)
            .filter(|it| it.1.handle == handle.address())
        {
            if env.get(dialog.editField())? == number - 1 {
                let record = env.get(dialog.textH())?;
                env.set(record.destRect(), item.bounds)?;
                let mut editor = Editor::open(env, record)?;
                editor.selection = editor.text.len()..editor.text.len();
                editor.save(env)?;
            }
            draw_item(env, dialog, number, &item)?;
        }
    }
    Ok(())
}

pub fn SelectDialogItemText(
    env: &mut Env,
    dialog: Dialog,
    number: i16,
    start: i16,
    end: i16,
) -> Result {
    if dialog
        .item(env, number)?
        .is_some_and(|it| it.kind == items::EDIT_TEXT)
        && let Some(record) = dialog.edit(env, number)?
    {
        TESetSelect(env, start.into(), end.into(), record)?;
    }
    Ok(())
}

fn show<const SHOWN: bool>(env: &mut Env, dialog: Dialog, number: i16) -> Result {
    let Some(old) = dialog
        .item(env, number)?
        .filter(|it| is_hidden(it) == SHOWN)
    else {
        return Ok(());
    };
    let by = Point::new(if SHOWN { -HIDING } else { HIDING }, 0);
    let new = Item {
        bounds: old.bounds.offset(by),
        ..old.clone()
    };
    change(env, dialog, number, |it| *it = new.clone())?;
    if env.get(dialog.editField())? == number - 1 || dialog.edited(env)?.is_none() {
        dialog.edit(env, dialog.field_after(env, number, false)?)?;
    }
    if old.is_control() {
        let control = Control(old.handle);
        control.set_bounds(env, env.get(control.contrlRect())?.offset(by))?;
    }
    erase(env, dialog, if SHOWN { &new } else { &old })
}

/// `method` puts the items over the old ones, to their right or below them; or if it is negative, at that item.
fn AppendDITL(env: &mut Env, dialog: Dialog, list: Handle, method: i16) -> Result {
    let (mut items, window) = (
        env.parse(list, "list of a dialog's items", Item::read_all)?,
        dialog.window(),
    );
    let old = env.get(window.port().portRect())?;
    let by = match method {
        ..=-1 => dialog
            .item(env, method.wrapping_neg())?
            .unwrap_or_default()
            .bounds
            .origin(),
        1 => Point::new(old.right, 0),
        2 => Point::new(0, old.bottom),
        _ => Point::ZERO,
    };
    items
        .iter_mut()
        .for_each(|it| it.bounds = it.bounds.offset(by));
    if method > 0 {
        let all = items.iter().fold(old, |all, it| all.union(it.bounds));
        windows::calls::SizeWindow(env, window, Xy(all.corner() - old.origin()), true)?;
    }
    dialog.append(env, items)
}

fn editing(work: fn(&mut Env, TEHandle) -> Result) -> impl Fn(&mut Env, Dialog) -> Result {
    move |env, dialog| {
        dialog
            .edited(env)?
            .map_or(Ok(()), |record| work(env, record))
    }
}
