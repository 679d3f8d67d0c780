//! Following the mouse in a control.

use super::scroll_bar::ScrollBar;
use super::*;
use crate::input::poll::Drag;
use crate::windows::tracking::drag_outline;

pub const EXPORTS: &[Export] = functions![async: TrackControl];

pub const CARBON: &[Export] = functions![async:
    HandleControlClick = |guest: Reentry, control: Control, at: Point, _modifiers: u16, action: Address| TrackControl(guest, control, at, action),
];

/// As an action, this means the control's own.
pub const OWN_ACTION: Address = Address(u32::MAX);
/// The ticks before an action is repeated, and then between repeats.
const FIRST_REPEAT: u32 = 15;
const REPEAT: u32 = 2;

/// The part in which the button came up, if that is where it went down.
pub async fn TrackControl(
    guest: Reentry,
    control: Control,
    start: Point,
    action: Address,
) -> Result<u8> {
    let (part, offset, action) = guest.with(|env| -> Result<_> {
        let action = if action == OWN_ACTION {
            env.get(control.contrlAction())?
        } else {
            action
        };
        let offset = env.get(control.contrlOwner())?.port().offset(env)?;
        Ok((
            control.part_at(env, start)?,
            offset,
            Some(action).filter(|it| ![Address::NULL, OWN_ACTION].contains(it)),
        ))
    })?;
    match part {
        0 => return Ok(0),
        inThumb => return drag_thumb(&guest, control, start + offset, action).await,
        inMenu => return pop_up(&guest, control, offset).await,
        _ => {}
    }
    let (mut drag, mut is_inside, mut due) = (Drag::default(), false, None);
    while let Some(at) = drag.next(&guest).await? {
        let now = guest.with(|env| -> Result<_> {
            is_inside = control.part_at(env, at - offset)? == part;
            // The action may have made it inactive.
            if control.is_usable(env)? {
                control.set_hilite(env, if is_inside { part } else { 0 })?;
            }
            Ok(TickCount(env))
        })?;
        if let Some(action) = action.filter(|_| is_inside && due.is_none_or(|it| now >= it)) {
            due = Some(now + if due.is_some() { REPEAT } else { FIRST_REPEAT });
            call_back::<()>(&guest, action, (control, i16::from(part))).await?;
        }
    }
    guest.with(|env| {
        if control.is_usable(env)? {
            control.set_hilite(env, 0)
        } else {
            Ok(())
        }
    })?;
    Ok(if is_inside { part } else { 0 })
}

async fn drag_thumb(
    guest: &Reentry,
    control: Control,
    start: Point,
    action: Option<Address>,
) -> Result<u8> {
    let (bar, canvas) = guest.with(|env| -> Result<_> {
        Ok((
            ScrollBar::of(env, control)?,
            Canvas::of(env, env.get(control.contrlOwner())?.port())?,
        ))
    })?;
    let end = drag_outline(guest, &canvas, |at| {
        bar.thumb(bar.along(at - start)).inset(1, 1).into()
    })
    .await?;
    guest.with(|env| {
        control.change(
            env,
            control.contrlValue(),
            bar.value_after(bar.along(end - start)),
        )
    })?;
    // A thumb's action takes no parameters, unless it was written for live scrolling.
    if let Some(action) = action {
        call_back::<()>(guest, action, (control, i16::from(inThumb))).await?;
    }
    Ok(inThumb)
}

async fn pop_up(guest: &Reentry, control: Control, offset: Point) -> Result<u8> {
    let (menu, place, value) = guest.with(|env| -> Result<_> {
        let indent = if let Kind::Popup(title_width) = control.style(env)?.kind {
            title_width.into()
        } else {
            0
        };
        let place = env.get(control.contrlRect())?.origin() + offset + Point::new(indent + 1, 1);
        Ok((control.menu(env)?, place, env.get(control.contrlValue())?))
    })?;
    if menu.0.is_null() {
        return Ok(0);
    }
    let choice = menus::tracking::PopUpMenuSelect(
        guest.clone(),
        menu,
        place.y as i16,
        place.x as i16,
        value,
    )
    .await?;
    if choice.item == 0 {
        return Ok(0);
    }
    guest.with(|env| {
        // The program may have added items.
        env.update(control.contrlMax(), |it| it.max(choice.item))?;
        control
            .change(env, control.contrlValue(), choice.item)
            .map(|()| inMenu)
    })
}
