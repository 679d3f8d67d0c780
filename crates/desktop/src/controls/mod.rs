//! The Control Manager: buttons, check boxes, radio buttons, scroll bars and pop-up menus.

pub mod calls;
mod drawing;
mod scroll_bar;
pub mod tracking;

use std::collections::BTreeMap;

pub use drawing::draw;

use crate::call::*;
use crate::menus::{self, MenuHandle};
use crate::quickdraw::Canvas;
use crate::windows::Window;

records! {
    Control in Handle {
        nextControl: Control = 0, contrlOwner: Window = 4, contrlRect: Rect = 8, contrlVis: u8 = 16,
        contrlHilite: u8 = 17, contrlValue: i16 = 18, contrlMin: i16 = 20, contrlMax: i16 = 22,
        contrlData: Address = 28, contrlAction: Address = 32, contrlRfCon: u32 = 36, contrlTitle: u8 = 40,
    }
    PopupData in Handle { mHandle: MenuHandle = 0 }
}

const CONTROL_SIZE: usize = 296;
/// The `contrlVis` of one that is shown, and the `contrlHilite` of one that cannot be used.
const SHOWN: u8 = 255;
pub const INACTIVE: u8 = 255;

/// The parts of controls.
const inMenu: u8 = 2;
pub const inButton: u8 = 10;
const inCheckBox: u8 = 11;
const inUpButton: u8 = 20;
const inDownButton: u8 = 21;
const inPageUp: u8 = 22;
const inPageDown: u8 = 23;
const inThumb: u8 = 129;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Button,
    CheckBox,
    RadioButton,
    ScrollBar,
    /// With the width of its title.
    Popup(i16),
    /// A program's own, or one of the Appearance Manager's.
    Unknown,
}

#[derive(Clone, Copy)]
pub struct Style {
    pub kind: Kind,
    /// Whether its title is in its window's font, and not the system's.
    has_own_font: bool,
}

#[derive(Default)]
pub struct Controls(BTreeMap<Control, Style>);

/// What a control is to be like.
#[derive(Debug, Default)]
pub struct Plan {
    pub bounds: Rect,
    pub title: Vec<u8>,
    pub is_visible: bool,
    pub value: i16,
    pub least: i16,
    pub most: i16,
    pub definition: i16,
    pub reference: u32,
}

impl Plan {
    /// Reads a `CNTL`.
    pub fn read(cursor: &mut Cursor) -> swift9_formats::Result<Self> {
        Ok(Self {
            bounds: Rect::read(cursor)?,
            value: cursor.i16()?,
            is_visible: cursor.array::<2>()?[0] != 0,
            most: cursor.i16()?,
            least: cursor.i16()?,
            definition: cursor.i16()?,
            reference: cursor.u32()?,
            title: cursor.pascal_string()?.into(),
        })
    }
}

impl Control {
    pub fn style(self, env: &Env) -> Result<Style> {
        let found = env.desk().controls.0.get(&self).copied();
        found.ok_or_else(|| {
            Halt::Misuse(format!(
                "{self:?} is not a control, or was already disposed of"
            ))
        })
    }

    fn title_string(self, env: &Env) -> Result<StringPtr> {
        Ok(StringPtr(self.contrlTitle().pointer(env.memory)?.address()))
    }

    fn menu(self, env: &Env) -> Result<MenuHandle> {
        Ok(env.get(PopupData(env.get(self.contrlData())?).mHandle())?)
    }

    pub fn is_usable(self, env: &Env) -> Result<bool> {
        Ok(env.get(self.contrlVis())? != 0 && env.get(self.contrlHilite())? < INACTIVE - 1)
    }

    /// The part that has a point of its window, or 0.
    pub fn part_at(self, env: &Env, at: Point) -> Result<u8> {
        if !self.is_usable(env)? || !env.get(self.contrlRect())?.contains(at) {
            return Ok(0);
        }
        Ok(match self.style(env)?.kind {
            Kind::Button | Kind::Unknown => inButton,
            Kind::CheckBox | Kind::RadioButton => inCheckBox,
            Kind::Popup(_) => inMenu,
            Kind::ScrollBar => scroll_bar::ScrollBar::of(env, self)?.part_at(at),
        })
    }

    pub fn set_hilite(self, env: &mut Env, part: u8) -> Result {
        self.change(env, self.contrlHilite(), part)
    }

    /// Sets a field, keeps the value in its range, and draws the control if that changes anything.
    pub fn change<T: Scalar + PartialEq>(
        self,
        env: &mut Env,
        field: InHandle<T>,
        value: T,
    ) -> Result {
        // As on a Mac, where programs get away with it.
        if self.0.is_null() {
            return Ok(());
        }
        let before = (env.get(field)?, env.get(self.contrlValue())?);
        env.set(field, value)?;
        let (least, most) = (env.get(self.contrlMin())?, env.get(self.contrlMax())?);
        env.update(self.contrlValue(), |it| it.min(most).max(least))?;
        if before == (env.get(field)?, env.get(self.contrlValue())?) {
            Ok(())
        } else {
            draw(env, self)
        }
    }

    /// Takes it off the screen, and has what was behind it drawn again.
    pub fn hide(self, env: &mut Env) -> Result {
        if env.get(self.contrlVis())? == 0 {
            return Ok(());
        }
        let (window, area) = (
            env.get(self.contrlOwner())?,
            env.get(self.contrlRect())?.into(),
        );
        env.set(self.contrlVis(), 0)?;
        window
            .port()
            .erase(env, &Canvas::of(env, window.port())?, &area)?;
        window.invalidate(env, &area)
    }

    pub fn show(self, env: &mut Env) -> Result {
        self.change(env, self.contrlVis(), SHOWN)
    }

    pub fn set_bounds(self, env: &mut Env, bounds: Rect) -> Result {
        let was_shown = env.get(self.contrlVis())? != 0;
        self.hide(env)?;
        env.set(self.contrlRect(), bounds)?;
        if was_shown { self.show(env) } else { Ok(()) }
    }
}

/// A window's controls, the newest first.
pub fn all(env: &Env, window: Window) -> Result<Vec<Control>> {
    let (mut all, mut next) = (Vec::new(), env.get(window.controlList())?);
    while !next.0.is_null() {
        if all.len() == env.desk().controls.0.len() {
            return Err(Halt::Misuse(
                "the window's list of controls is damaged".into(),
            ));
        }
        all.push(next);
        next = env.get(next.nextControl())?;
    }
    Ok(all)
}

pub fn make(env: &mut Env, window: Window, plan: &Plan) -> Result<Control> {
    const OWN_FONT: i16 = 8;
    const ADD_RESOURCES: i16 = 4;
    window.entry(env)?;
    let kind = match plan.definition & !OWN_FONT {
        0 | 368 => Kind::Button,
        1 | 369 => Kind::CheckBox,
        2 | 370 => Kind::RadioButton,
        16..=23 | 384..=387 => Kind::ScrollBar,
        400..=407 | 1008..=1015 => Kind::Popup(plan.most),
        _ => Kind::Unknown,
    };
    let control = Control(env.new_handle(&[0; CONTROL_SIZE])?);
    let mut numbers = [plan.value, plan.least, plan.most];
    match kind {
        Kind::Popup(_) => {
            let menu = match menus::GetMenuHandle(env, plan.least)? {
                listed if !listed.0.is_null() => listed,
                _ => menus::calls::GetMenu(env, plan.least)?,
            };
            if plan.definition & ADD_RESOURCES != 0 {
                menus::calls::InsertResMenu(
                    env,
                    menu,
                    OsType::from_word(plan.reference),
                    i16::MAX,
                )?;
            }
            let data = env.new_handle(Vec::new().put(menu).put(plan.least))?;
            env.set(control.contrlData(), data)?;
            env.set(control.contrlAction(), tracking::OWN_ACTION)?;
            numbers = [1, 1, menus::calls::CountMenuItems(env, menu)?];
        }
        Kind::Unknown => env.warn(format!(
            "the control of 'CDEF' {} cannot be run; a plain box stands in",
            plan.definition / 16
        ))?,
        _ => {}
    }
    for (field, value) in [
        control.contrlValue(),
        control.contrlMin(),
        control.contrlMax(),
    ]
    .into_iter()
    .zip(numbers)
    {
        env.set(field, value)?;
    }
    env.set(control.nextControl(), env.get(window.controlList())?)?;
    env.set(window.controlList(), control)?;
    env.set(control.contrlOwner(), window)?;
    env.set(control.contrlRect(), plan.bounds)?;
    env.set(control.contrlRfCon(), plan.reference)?;
    control.title_string(env)?.write(env, &plan.title)?;
    env.desk_mut().controls.0.insert(
        control,
        Style {
            kind,
            has_own_font: plan.definition & OWN_FONT != 0,
        },
    );
    if plan.is_visible {
        control.show(env)?;
    }
    Ok(control)
}

/// Disposes of a control without touching the screen.
fn remove(env: &mut Env, control: Control) -> Result {
    let (style, window, next) = (
        control.style(env)?,
        env.get(control.contrlOwner())?,
        env.get(control.nextControl())?,
    );
    match all(env, window)?.windows(2).find(|pair| pair[1] == control) {
        Some(pair) => env.set(pair[0].nextControl(), next)?,
        None => env.set(window.controlList(), next)?,
    }
    if let Kind::Popup(_) = style.kind {
        env.dispose(env.get(control.contrlData())?)?;
    }
    env.desk_mut().controls.0.remove(&control);
    env.dispose(control.0)
}

pub fn remove_all(env: &mut Env, window: Window) -> Result {
    all(env, window)?
        .into_iter()
        .try_for_each(|it| remove(env, it))
}

pub fn DisposeControl(env: &mut Env, control: Control) -> Result {
    control.style(env)?;
    control.hide(env).and_then(|()| remove(env, control))
}

pub fn DrawControls(env: &mut Env, window: Window) -> Result {
    all(env, window)?
        .into_iter()
        .try_for_each(|it| draw(env, it))
}

/// The control that has a point of a window, and its part.
pub fn find(env: &Env, window: Window, at: Point) -> Result<Option<(Control, u8)>> {
    for control in all(env, window)? {
        if let part @ 1.. = control.part_at(env, at)? {
            return Ok(Some((control, part)));
        }
    }
    Ok(None)
}

/// How far a click in a part of a scroll bar moves it, if a page is so long.
pub fn steps_for(part: u8, page: i32) -> i32 {
    match part {
        inUpButton => -1,
        inDownButton => 1,
        inPageUp => -page,
        inPageDown => page,
        _ => 0,
    }
}
