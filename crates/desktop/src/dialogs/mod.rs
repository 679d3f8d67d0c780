//! The Dialog Manager.

pub mod alerts;
pub mod calls;
mod drawing;
pub mod events;
pub mod items;

use std::collections::BTreeMap;

use items::Item;

use crate::call::*;
use crate::controls::{self, Control};
use crate::quickdraw::ports::in_port;
use crate::text_edit::{self, Editor, TEHandle};
use crate::windows::making::{self, Plan};
use crate::windows::{self, Window};

records! {
    /// A `DialogRecord`, which starts with a window's.
    Dialog { items: Address = 156, textH: TEHandle = 160, editField: i16 = 164, aDefItem: i16 = 168 }
}

const DIALOG_SIZE: u32 = 170;
pub const dialogKind: i16 = 2;

#[derive(Clone, Copy, Default)]
struct Keys {
    /// Whether the default button is marked as such.
    has_ring: bool,
    cancel: i16,
}

#[derive(Default)]
pub struct Dialogs {
    open: BTreeMap<Dialog, Keys>,
    /// What `^0` to `^3` stand for.
    parameters: [Vec<u8>; 4],
    font: i16,
    standard_filter: Option<Address>,
}

impl Dialog {
    pub fn window(self) -> Window {
        Window(self.0)
    }

    fn keys<'a>(self, env: &'a mut Env) -> Result<&'a mut Keys> {
        let found = env.desk_mut().dialogs.open.get_mut(&self);
        found
            .ok_or_else(|| Halt::Misuse(format!("{self:?} is not a dialog, or was already closed")))
    }

    /// The dialog that a window is, if it is one.
    fn of(env: &Env, window: Window) -> Result<Option<Self>> {
        let is_open = env.desk().dialogs.open.contains_key(&Self(window.0));
        Ok((is_open && env.get(window.windowKind())? == dialogKind).then_some(Self(window.0)))
    }

    pub fn all_items(self, env: &Env) -> Result<Vec<Item>> {
        env.parse(
            env.get(self.items())?.cast(),
            "list of a dialog's items",
            Item::read_all,
        )
    }

    /// Item `number`, counting from 1.
    pub fn item(self, env: &Env, number: i16) -> Result<Option<Item>> {
        Ok(self
            .all_items(env)?
            .into_iter()
            .nth((number as usize).wrapping_sub(1)))
    }

    fn set_items(self, env: &mut Env, items: &[Item]) -> Result {
        if items.len() > items::MAX_ITEMS {
            return Err(Halt::Misuse(format!(
                "a dialog has at most {} items",
                items::MAX_ITEMS
            )));
        }
        env.refill(env.get(self.items())?.cast(), &Item::write_all(items))
    }

    /// The text that is being edited, if any is.
    fn edited(self, env: &Env) -> Result<Option<TEHandle>> {
        Ok((env.get(self.editField())? >= 0).then_some(env.get(self.textH())?))
    }

    /// Moves the caret to an item, or with no such field takes it away.
    pub fn edit(self, env: &mut Env, number: i16) -> Result<Option<TEHandle>> {
        let (record, item) = (
            env.get(self.textH())?,
            self.item(env, number)?
                .filter(|it| it.kind == items::EDIT_TEXT),
        );
        if env.get(self.editField())? != number.wrapping_sub(1) && self.edited(env)?.is_some() {
            text_edit::calls::set_active(env, record, false)?;
        }
        let Some(item) = item else {
            return Ok(env.set(self.editField(), -1).map(|()| None)?);
        };
        let is_one_line = item.bounds.height() < 2 * i32::from(env.get(record.lineHeight())?);
        if env.get(self.editField())? != number - 1 || env.get(record.viewRect())? != item.bounds {
            env.set(record.destRect(), item.bounds)?;
        }
        env.set(self.editField(), number - 1)?;
        env.set(record.hText(), item.handle)?;
        env.set(record.viewRect(), item.bounds)?;
        env.set(record.crOnly(), -i16::from(is_one_line))?;
        Editor::open(env, record)?.save(env)?;
        text_edit::calls::set_active(env, record, true).map(|()| Some(record))
    }

    /// The next field after item `number` that can be seen, going round.
    fn field_after(self, env: &Env, number: i16, is_backwards: bool) -> Result<i16> {
        let items = self.all_items(env)?;
        let fields = (1..)
            .zip(items)
            .filter(|(_, it)| it.kind == items::EDIT_TEXT && !calls::is_hidden(it));
        let distance = |to: i16| {
            if is_backwards {
                number.wrapping_sub(to)
            } else {
                to.wrapping_sub(number)
            }
            .wrapping_sub(1) as u16
        };
        Ok(fields
            .map(|it| it.0)
            .min_by_key(|&it| distance(it))
            .unwrap_or(0))
    }

    /// Gives each item its control, text or picture, and adds it to the list.
    fn append(self, env: &mut Env, more: Vec<Item>) -> Result {
        let (mut items, window) = (self.all_items(env)?, self.window());
        for mut item in more {
            item.handle = match item.kind {
                items::BUTTON | items::CHECK_BOX | items::RADIO_BUTTON => {
                    let definition = (item.kind - items::BUTTON).into();
                    let plan = controls::Plan {
                        bounds: item.bounds,
                        title: item.data.clone(),
                        most: 1,
                        definition,
                        ..Default::default()
                    };
                    let control = controls::make(env, window, &plan)?;
                    env.set(control.contrlVis(), u8::MAX).map(|()| control.0)?
                }
                items::CONTROL => {
                    match env.parse_resource(b"CNTL", item.resource_id(), controls::Plan::read)? {
                        Some(plan) => {
                            item.bounds = plan
                                .bounds
                                .offset(item.bounds.origin() - plan.bounds.origin());
                            controls::make(
                                env,
                                window,
                                &controls::Plan {
                                    bounds: item.bounds,
                                    ..plan
                                },
                            )?
                            .0
                        }
                        None => Address::NULL,
                    }
                }
                items::STATIC_TEXT | items::EDIT_TEXT => env.new_handle(&item.data)?,
                items::ICON => env
                    .resource(b"ICON", item.resource_id())?
                    .map_or(Address::NULL, |it| it.address()),
                items::PICTURE => env
                    .resource(b"PICT", item.resource_id())?
                    .map_or(Address::NULL, |it| it.address()),
                _ => Address::NULL,
            };
            window.invalidate(env, &item.bounds.inset(-4, -4).into())?;
            items.push(item);
        }
        self.set_items(env, &items)?;
        if self.edited(env)?.is_none() {
            self.edit(env, self.field_after(env, 0, false)?)?;
        }
        Ok(())
    }

    /// Disposes of all but the first `kept` items.
    fn shorten(self, env: &mut Env, kept: usize) -> Result {
        let mut items = self.all_items(env)?;
        if env.get(self.editField())? >= kept as i16 {
            env.set(self.editField(), -1)?;
        }
        for item in items.split_off(kept.min(items.len())) {
            drawing::erase(env, self, &item)?;
            if item.is_control() && Control(item.handle).style(env).is_ok() {
                controls::DisposeControl(env, Control(item.handle))?;
            } else if item.is_text() && handles::is_handle(env.state, item.handle.cast()) {
                env.dispose(item.handle)?;
            }
        }
        self.set_items(env, &items)
    }

    /// Marks the default button, and says which one Escape presses.
    pub fn set_keys(self, env: &mut Env, cancel: i16) -> Result {
        *self.keys(env)? = Keys {
            has_ring: true,
            cancel,
        };
        Ok(())
    }
}

/// `list` is the handle that is to hold the items, or null for a new one.
pub fn make(
    env: &mut Env,
    storage: Address,
    plan: &Plan,
    behind: Window,
    list: Address,
    items: Vec<Item>,
) -> Result<Dialog> {
    let window = making::make(env, storage, DIALOG_SIZE, plan, behind)?;
    let (dialog, list) = (
        Dialog(window.0),
        if list.is_null() {
            env.new_handle(&[])?
        } else {
            list
        },
    );
    env.set(window.windowKind(), dialogKind)?;
    env.set(window.port().txFont(), env.desk().dialogs.font)?;
    let record = in_port(env, window.port(), |env| {
        text_edit::TENew(env, Rect::EMPTY, Rect::EMPTY)
    })?;
    // It borrows the text of whichever field is being edited.
    env.dispose(env.get(record.hText())?)?;
    env.set(record.hText(), Address::NULL)?;
    env.set(record.scrollsItself(), 1)?;
    env.set(dialog.items(), list)?;
    env.set(dialog.textH(), record)?;
    env.set(dialog.editField(), -1)?;
    env.set(dialog.aDefItem(), 1)?;
    env.desk_mut().dialogs.open.insert(dialog, Keys::default());
    dialog.set_items(env, &[])?;
    dialog.append(env, items).map(|()| dialog)
}

/// One of the system's own, which is modal.
pub fn make_modal(env: &mut Env, size: Point, items: Vec<Item>) -> Result<Dialog> {
    let plan = Plan {
        bounds: Rect::between(Point::ZERO, size),
        position: making::ALERT_POSITION,
        ..modal_plan()
    };
    make_in_front(env, &plan, items)
}

/// A dialog in storage of its own, before every other window.
fn make_in_front(env: &mut Env, plan: &Plan, items: Vec<Item>) -> Result<Dialog> {
    make(
        env,
        Address::NULL,
        plan,
        Window::IN_FRONT,
        Address::NULL,
        items,
    )
}

fn modal_plan() -> Plan {
    Plan {
        is_visible: true,
        is_color: true,
        definition: windows::frame::dBoxProc,
        ..Plan::default()
    }
}

fn CloseDialog(env: &mut Env, dialog: Dialog) -> Result {
    dialog.keys(env)?;
    let items = dialog.all_items(env)?;
    dialog.shorten(env, 0)?;
    dialog.set_items(env, &items)?;
    env.desk_mut().dialogs.open.remove(&dialog);
    env.dispose(env.get(dialog.textH())?.0)?;
    making::CloseWindow(env, dialog.window())
}

pub fn DisposeDialog(env: &mut Env, dialog: Dialog) -> Result {
    if dialog.0.is_null() {
        return Ok(());
    }
    CloseDialog(env, dialog)?;
    env.dispose(env.get(dialog.items())?)?;
    DisposePtr(env, dialog.0)
}
