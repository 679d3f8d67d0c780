//! The Event Manager.

use super::Input;
use super::keys::{Key, Modifiers};
use super::poll::{self, Poll};
use crate::call::*;
use crate::quickdraw::{RgnHandle, the_port};
use crate::{apple_events, windows};

pub const WAITING: &[Export] = functions![async:
    WaitNextEvent,
    GetNextEvent,
    EventAvail = |guest: Reentry, mask: u16, result: Ptr<Event>| deliver(guest, Request { keeps: true, ..Request::of(mask) }, result),
];

pub const SAMPLING: &[Export] =
    functions![async: Button, StillDown, WaitMouseUp, GetMouse, GetKeys];

pub const EXPORTS: &[Export] = functions![
    FlushEvents = |env: &mut Env, mask: u16, stop: u16| {
        let mut has_stopped = false;
        env.desk_mut().input.queue.retain(|event| {
            has_stopped |= event.is_in(stop);
            has_stopped || !event.is_in(mask)
        });
    },
    PostEvent = |env: &mut Env, what: u16, message: u32| post(env, what, message, Modifiers::NONE)
        .map(|it| i16::from(!it)),
    SetEventMask = |env: &mut Env, mask: i16| env.set(low_memory(env.state).SysEvtMask(), mask),
    GetDblTime = |env: &mut Env| env.get(low_memory(env.state).DoubleTime()),
    GetCaretTime = |env: &mut Env| env.get(low_memory(env.state).CaretTime()),
    // There is one layout, so the resource and the state of dead keys have nothing to add.
    KeyTranslate = |_: &mut Env, _layout: Address, code: u16| Key::coded(code as u8 & 0x7f)
        .character_with(Modifiers(code & 0xff00)),
];

pub const CLASSIC: &[Export] = functions![async:
    GetOSEvent = |guest: Reentry, mask: u16, result: Ptr<Event>| GetNextEvent(guest, mask & FROM_DEVICES, result),
    OSEventAvail = |guest: Reentry, mask: u16, result: Ptr<Event>| {
        deliver(guest, Request { keeps: true, ..Request::of(mask & FROM_DEVICES) }, result)
    },
];

pub const CARBON: &[Export] = functions![
    GetGlobalMouse = |env: &mut Env, result: Ptr<Point>| env.set(result, env.desk().input.mouse),
    GetCurrentKeyModifiers = |env: &mut Env| env.desk().input.held.0,
];

pub const nullEvent: u16 = 0;
pub const mouseDown: u16 = 1;
pub const mouseUp: u16 = 2;
pub const keyDown: u16 = 3;
pub const keyUp: u16 = 4;
pub const autoKey: u16 = 5;
pub const updateEvt: u16 = 6;
pub const activateEvt: u16 = 8;
pub const osEvt: u16 = 15;
pub const kHighLevelEvent: u16 = 23;
pub const highLevelEventMask: u16 = 0x400;
const FROM_DEVICES: u16 = 0x3e;
pub const activeFlag: u16 = 1;
/// Set while the button is up.
const btnState: u16 = 0x80;
const MOUSE_MOVED: u32 = 0xfa << 24;

/// The oldest event is lost from a queue that is this long.
const MAX_QUEUED: usize = 256;
/// After so many update events in a row, input comes first. Some programs never finish updating.
const MAX_UPDATES: u32 = 32;

/// An `EventRecord`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Event {
    pub what: u16,
    pub message: u32,
    pub when: u32,
    pub place: Point,
    pub modifiers: Modifiers,
}

impl Scalar for Event {
    const SIZE: u32 = 16;
    fn load(bytes: &[u8]) -> Self {
        Self {
            what: u16::load(&bytes[..2]),
            message: u32::load(&bytes[2..6]),
            when: u32::load(&bytes[6..10]),
            place: Point::load(&bytes[10..14]),
            modifiers: Modifiers(u16::load(&bytes[14..])),
        }
    }
    fn store(self, bytes: &mut [u8]) {
        bytes.copy_from_slice(
            Vec::new()
                .put(self.what)
                .put(self.message)
                .put(self.when)
                .put(self.place)
                .put(self.modifiers.0),
        );
    }
}

impl Event {
    /// One that happens now.
    fn new(env: &mut Env, what: u16, message: u32, more: Modifiers) -> Self {
        let (when, input) = (TickCount(env), &env.desk().input);
        let button = Modifiers(if input.is_pressed { 0 } else { btnState });
        Self {
            what,
            message,
            when,
            place: input.mouse,
            modifiers: input.held.with(more).with(button),
        }
    }

    fn is_in(&self, mask: u16) -> bool {
        is_in(self.what, mask)
    }

    /// What was typed, if it is a key's.
    pub fn character(&self) -> Option<u8> {
        matches!(self.what, keyDown | autoKey).then_some(self.message as u8)
    }
}

fn is_in(what: u16, mask: u16) -> bool {
    mask & if what == kHighLevelEvent {
        highLevelEventMask
    } else {
        1 << (what % 16)
    } != 0
}

/// Queues an event, unless the system's mask turns it away.
pub fn post(env: &mut Env, what: u16, message: u32, implied: Modifiers) -> Result<bool> {
    let event = Event::new(env, what, message, implied);
    let is_wanted = event.is_in(env.get(low_memory(env.state).SysEvtMask())? as u16);
    let queue = &mut env.desk_mut().input.queue;
    queue.extend(is_wanted.then_some(event));
    queue.drain(..queue.len().saturating_sub(MAX_QUEUED));
    Ok(is_wanted)
}

impl Input {
    fn first_click(&self) -> Option<usize> {
        self.queue
            .iter()
            .position(|it| matches!(it.what, mouseDown | mouseUp))
    }

    /// Whether the button has stayed down since the last press that the program was told of.
    pub fn is_still_down(&self) -> bool {
        self.is_pressed && self.first_click().is_none()
    }

    /// Where the mouse is, or was when the button came up.
    pub fn dragged_to(&self) -> Point {
        self.first_click()
            .map_or(self.mouse, |index| self.queue[index].place)
    }

    /// Whether the button has come up. The event that says so is used up.
    pub fn take_release(&mut self) -> bool {
        let is_over = !self.is_still_down();
        if let Some(index) = self
            .first_click()
            .filter(|&it| self.queue[it].what == mouseUp)
        {
            self.queue.remove(index);
        }
        is_over
    }

    /// Uses up the next press of the button or of a key.
    pub fn take_press(&mut self) -> Option<Event> {
        let index = self
            .queue
            .iter()
            .position(|it| matches!(it.what, mouseDown | keyDown))?;
        self.queue.remove(index)
    }
}

pub struct Request {
    pub mask: u16,
    /// Whether the event is left for the next request.
    pub keeps: bool,
    pub sleep: u32,
    /// Where the mouse may be without an event to say so.
    pub quiet: Option<Region>,
}

impl Request {
    pub fn of(mask: u16) -> Self {
        Self {
            mask,
            keeps: false,
            sleep: 0,
            quiet: None,
        }
    }
}

fn pending(
    env: &mut Env,
    &Request { mask, keeps, .. }: &Request,
    is_idle: bool,
) -> Result<Option<Event>> {
    if is_in(activateEvt, mask)
        && let Some((window, is_active)) = env.desk_mut().windows.next_activation(keeps)
    {
        return Ok(Some(Event::new(
            env,
            activateEvt,
            window.0.0,
            Modifiers(is_active.into()),
        )));
    }
    let queue = &mut env.desk_mut().input.queue;
    if let Some(index) = queue.iter().position(|it| it.is_in(mask)) {
        let event = queue[index];
        if !keeps {
            // A release that the program never asked for must not seem to end a later press.
            let mut place = 0..;
            queue.retain(|it| {
                place.next().is_some_and(|at| {
                    at > index || at < index && (event.what, it.what) != (mouseDown, mouseUp)
                })
            });
        }
        return Ok(Some(event));
    }
    if is_in(updateEvt, mask) {
        let window = windows::next_to_update(env)?;
        let updates = &mut env.desk_mut().input.updates;
        *updates = if window.is_some() {
            updates.saturating_add(1)
        } else {
            0
        };
        if let Some(window) = window.filter(|_| is_idle || *updates <= MAX_UPDATES) {
            return Ok(Some(Event::new(
                env,
                updateEvt,
                window.0.0,
                Modifiers::NONE,
            )));
        }
    }
    if is_in(kHighLevelEvent, mask)
        && let Some((class, id)) = apple_events::next_kind(env, keeps)?
    {
        let event = Event::new(env, kHighLevelEvent, class.to_word(), Modifiers::NONE);
        return Ok(Some(Event {
            place: Point::from_word(id.to_word()),
            ..event
        }));
    }
    Ok(None)
}

/// A null event if nothing happens in time.
pub async fn next_event(guest: &Reentry, request: Request) -> Result<Event> {
    let start = guest.with(TickCount);
    loop {
        if let Some(event) = guest.with(|env| pending(env, &request, false))? {
            return Ok(event);
        }
        if guest.with(|env| poll::step(env, Poll::Event))? {
            continue;
        }
        let late = guest.with(|env| -> Result<_> {
            let has_left = request
                .quiet
                .as_ref()
                .is_some_and(|it| !it.contains(env.desk().input.mouse));
            let moved = (has_left && is_in(osEvt, request.mask))
                .then(|| Event::new(env, osEvt, MOUSE_MOVED, Modifiers::NONE));
            let is_time = TickCount(env).wrapping_sub(start) >= request.sleep;
            let null = is_time.then(|| Event::new(env, nullEvent, 0, Modifiers::NONE));
            Ok(pending(env, &request, true)?.or(moved).or(null))
        })?;
        poll::rest(guest, late.is_none()).await;
        if let Some(event) = late {
            return Ok(event);
        }
    }
}

async fn deliver(guest: Reentry, request: Request, result: Ptr<Event>) -> Result<bool> {
    let event = next_event(&guest, request).await?;
    guest.with(|env| env.set(result, event))?;
    Ok(event.what != nullEvent)
}

async fn GetNextEvent(guest: Reentry, mask: u16, result: Ptr<Event>) -> Result<bool> {
    deliver(guest, Request::of(mask), result).await
}

async fn WaitNextEvent(
    guest: Reentry,
    mask: u16,
    result: Ptr<Event>,
    sleep: u32,
    quiet: RgnHandle,
) -> Result<bool> {
    let quiet = guest
        .with(|env| quiet.read_optional(env))?
        .filter(|it| !it.is_empty());
    deliver(
        guest,
        Request {
            sleep,
            quiet,
            ..Request::of(mask)
        },
        result,
    )
    .await
}

async fn Button(guest: Reentry) -> Result<bool> {
    poll::sample(&guest, Poll::Button).await?;
    Ok(guest.with(|env| env.desk().input.is_pressed))
}

async fn StillDown(guest: Reentry) -> Result<bool> {
    if guest.with(|env| env.desk().input.is_still_down()) {
        poll::sample(&guest, Poll::StillDown).await?;
    }
    Ok(guest.with(|env| env.desk().input.is_still_down()))
}

async fn WaitMouseUp(guest: Reentry) -> Result<bool> {
    StillDown(guest.clone()).await?;
    Ok(!guest.with(|env| env.desk_mut().input.take_release()))
}

async fn GetMouse(guest: Reentry, result: Ptr<Point>) -> Result {
    poll::sample(&guest, Poll::Mouse).await?;
    guest.with(|env| {
        let offset = the_port(env)?.offset(env)?;
        Ok(env.set(result, env.desk().input.mouse - offset)?)
    })
}

async fn GetKeys(guest: Reentry, result: Address) -> Result {
    poll::sample(&guest, Poll::Keys).await?;
    guest.with(|env| {
        let input = &env.desk().input;
        let keys = input
            .held
            .codes()
            .fold(input.keys, |keys, code| keys | 1 << code);
        Ok(env.memory.write_bytes(result, &keys.to_le_bytes())?)
    })
}
