//! The application's loop: it turns each event into Carbon's, and does what no handler does.

use super::*;
use crate::controls::tracking::{OWN_ACTION, TrackControl};
use crate::input::events::{self, Event, Request};
use crate::input::keys::Modifiers;
use crate::input::poll::Drag;
use crate::menus::{self, Choice};
use crate::quickdraw::ports::SetPort;
use crate::windows::frame::*;
use crate::windows::{self, calls, making, tracking};
use crate::{apple_events, controls};

/// The kinds of event, for each class.
const kEventMouseDown: u32 = 1;
const kEventMouseUp: u32 = 2;
const kEventMouseDragged: u32 = 6;
const kEventRawKeyDown: u32 = 1;
const kEventRawKeyUp: u32 = 3;
const kEventWindowDrawContent: u32 = 2;
const kEventWindowActivated: u32 = 5;
const kEventWindowDeactivated: u32 = 6;
const kEventWindowBoundsChanged: u32 = 27;
const kEventWindowClose: u32 = 72;
const kEventWindowClosed: u32 = 73;
const kEventWindowHandleContentClick: u32 = 85;
const kEventControlHit: u32 = 1;
const kEventCommandProcess: u32 = 1;
const kHICommandQuit: u32 = u32::from_be_bytes(*b"quit");

fn with_mouse(message: Message, event: Event) -> Message {
    let message = message
        .with(b"mloc", b"QDpt", event.place)
        .with(b"mbtn", b"mbtn", 1u16);
    message.with(b"kmod", b"magn", u32::from(event.modifiers.0 & 0xff00))
}

fn about(window: Window, kind: u32) -> Message {
    Message::new(b"wind", kind).with(b"----", b"wind", window)
}

async fn tell(guest: &Reentry, window: Window, kind: u32) -> Result<bool> {
    send(guest, window, about(window, kind)).await
}

fn is_open(guest: &Reentry, window: Window) -> bool {
    guest.with(|env| window.entry(env).is_ok())
}

async fn obey(guest: &Reentry, choice: Choice) -> Result {
    const FROM_MENU: u32 = 1;
    if choice.item == 0 {
        return Ok(());
    }
    let (front, menu, command) = guest.with(|env| -> Result<_> {
        let menu = menus::GetMenuHandle(env, choice.menu)?;
        Ok((
            windows::FrontNonFloatingWindow(env)?,
            menu,
            menu.item(env, choice.item)?.command,
        ))
    })?;
    let record = Bytes::<14>::load(
        Vec::new()
            .put(FROM_MENU)
            .put(command)
            .put(menu)
            .put(choice.item),
    );
    let is_taken = send(
        guest,
        front,
        Message::new(b"cmds", kEventCommandProcess).with(b"----", b"hcmd", record),
    )
    .await?;
    guest.with(|env| {
        if !is_taken && command == kHICommandQuit {
            QuitApplicationEventLoop(env);
        }
        menus::bar::HiliteMenu(env, 0)
    })
}

async fn click_content(guest: &Reentry, window: Window, event: Event) -> Result {
    if guest.with(|env| Ok::<_, Halt>(env.get(window.hilited())? == 0))? {
        return guest.with(|env| calls::SelectWindow(env, window));
    }
    let at = guest.with(|env| window.port().offset(env).map(|it| event.place - it))?;
    match guest.with(|env| controls::find(env, window, at))? {
        Some((control, _)) => {
            if let part @ 1.. = TrackControl(guest.clone(), control, at, OWN_ACTION).await? {
                let hit = Message::new(b"cntl", kEventControlHit).with(b"----", b"ctrl", control);
                send(guest, window, hit.with(b"cprt", b"cprt", i16::from(part))).await?;
            }
            Ok(())
        }
        None => {
            send(
                guest,
                window,
                with_mouse(about(window, kEventWindowHandleContentClick), event),
            )
            .await?;
            report_drag(guest, window, event).await
        }
    }
}

/// Tells of each move, and then of the release, unless a handler has followed the mouse itself.
async fn report_drag(guest: &Reentry, window: Window, mut event: Event) -> Result {
    if !guest.with(|env| env.desk().input.is_still_down()) {
        return Ok(());
    }
    let mut drag = Drag::default();
    while let Some(place) = drag.next(guest).await? {
        if std::mem::replace(&mut event.place, place) != place {
            send(
                guest,
                window,
                with_mouse(Message::new(b"mous", kEventMouseDragged), event),
            )
            .await?;
        }
    }
    send(
        guest,
        window,
        with_mouse(Message::new(b"mous", kEventMouseUp), event),
    )
    .await
    .map(drop)
}

async fn press(guest: &Reentry, event: Event) -> Result {
    let ((part, window), anywhere) = (
        guest.with(|env| calls::find(env, event.place))?,
        Address::NULL.cast(),
    );
    if send(
        guest,
        window,
        with_mouse(Message::new(b"mous", kEventMouseDown), event),
    )
    .await?
    {
        return report_drag(guest, window, event).await;
    }
    if part == inMenuBar {
        return obey(
            guest,
            menus::tracking::MenuSelect(guest.clone(), event.place).await?,
        )
        .await;
    }
    if !guest.with(|env| env.desk().carbon_events.standard.contains(&window.0)) {
        return Ok(());
    }
    let before = guest.with(|env| window.port().place(env))?;
    match part {
        inContent => click_content(guest, window, event).await?,
        inDrag => tracking::DragWindow(guest.clone(), window, event.place, anywhere).await?,
        inGrow => {
            let size = tracking::GrowWindow(guest.clone(), window, event.place, anywhere).await?;
            guest.with(|env| calls::SizeWindow(env, window, Xy(size), true))?;
        }
        _ if !tracking::TrackBox(guest.clone(), window, event.place, part).await? => {}
        inGoAway => {
            if !tell(guest, window, kEventWindowClose).await? && is_open(guest, window) {
                tell(guest, window, kEventWindowClosed).await?;
                guest.with(|env| making::DisposeWindow(env, window))?;
            }
        }
        _ => guest.with(|env| calls::ZoomWindow(env, window, part, false))?,
    }
    if is_open(guest, window) && guest.with(|env| window.port().place(env))? != before {
        tell(guest, window, kEventWindowBoundsChanged).await?;
    }
    Ok(())
}

async fn handle(guest: &Reentry, event: Event) -> Result {
    let (subject, front) = (
        Window(Address(event.message)),
        guest.with(windows::FrontNonFloatingWindow)?,
    );
    let key = |kind| {
        let message = Message::new(b"keyb", kind).with(b"kchr", b"TEXT", event.message as u8);
        message
            .with(b"kcod", b"magn", event.message >> 8 & 0xff)
            .with(b"kmod", b"magn", u32::from(event.modifiers.0 & 0xff00))
    };
    match event.what {
        events::mouseDown => press(guest, event).await?,
        events::mouseUp => {
            _ = send(
                guest,
                front,
                with_mouse(Message::new(b"mous", kEventMouseUp), event),
            )
            .await?
        }
        events::keyUp => _ = send(guest, front, key(kEventRawKeyUp)).await?,
        events::keyDown => {
            let is_command = event.modifiers.has(Modifiers::COMMAND);
            match guest.with(|env| {
                if is_command {
                    menus::bar::MenuKey(env, event.message as u8)
                } else {
                    Ok(Choice::default())
                }
            })? {
                Choice { item: 0, .. } => _ = send(guest, front, key(kEventRawKeyDown)).await?,
                choice => obey(guest, choice).await?,
            }
        }
        events::updateEvt => {
            guest.with(|env| {
                SetPort(env, subject.port()).and_then(|()| windows::BeginUpdate(env, subject))
            })?;
            tell(guest, subject, kEventWindowDrawContent).await?;
            if is_open(guest, subject) {
                guest.with(|env| {
                    controls::DrawControls(env, subject)
                        .and_then(|()| windows::EndUpdate(env, subject))
                })?;
            }
        }
        events::activateEvt => {
            let is_active = event.modifiers.0 & events::activeFlag != 0;
            tell(
                guest,
                subject,
                if is_active {
                    kEventWindowActivated
                } else {
                    kEventWindowDeactivated
                },
            )
            .await?;
        }
        events::kHighLevelEvent => {
            let is_quit = event.place.to_word() == kHICommandQuit;
            let result = Failure::code_of(
                apple_events::AEProcessAppleEvent(guest.clone())
                    .await
                    .map(|()| noErr),
            )?;
            if is_quit && result == apple_events::errAEEventNotHandled {
                guest.with(QuitApplicationEventLoop);
            }
        }
        _ => {}
    }
    Ok(())
}

pub async fn run(guest: Reentry) -> Result {
    guest.with(|env| -> Result {
        env.desk_mut().apple_events.listen();
        env.desk_mut().carbon_events.must_quit = false;
        env.set(low_memory(env.state).SysEvtMask(), -1)?;
        windows::start(env).and_then(|_| menus::bar::draw(env))
    })?;
    while !guest.with(|env| std::mem::take(&mut env.desk_mut().carbon_events.must_quit)) {
        let event = events::next_event(
            &guest,
            Request {
                sleep: 1,
                ..Request::of(u16::MAX)
            },
        )
        .await?;
        handle(&guest, event).await?;
        fire_timers(&guest).await?;
    }
    Ok(())
}
