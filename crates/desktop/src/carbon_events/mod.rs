//! The Carbon Event Manager: handlers on windows and on the application, timers, and the loop
//! that calls them.

mod standard;

use std::collections::{BTreeMap, BTreeSet};

use crate::call::*;
use crate::windows::Window;

pub const EXPORTS: &[Export] = functions![
    GetApplicationEventTarget = |_: &mut Env| APPLICATION,
    GetWindowEventTarget = |_: &mut Env, window: Window| window,
    GetMainEventLoop = always::<1>,
    GetCurrentEventLoop = always::<1>,
    GetCurrentEventTime = |env: &mut Env| env.microseconds() as f64 / 1e6,
    InstallEventHandler,
    RemoveEventHandler = |env: &mut Env, id: u32| -> Outcome {
        Ok(env
            .desk_mut()
            .carbon_events
            .handlers
            .remove(&id)
            .map(drop)
            .ok_or(paramErr)?)
    },
    InstallStandardEventHandler = |env: &mut Env, target: Address| {
        env.desk_mut().carbon_events.standard.insert(target);
        noErr
    },
    GetEventClass = |env: &mut Env, id: u32| sending(env, id).map(|it| it.message.class),
    GetEventKind = |env: &mut Env, id: u32| sending(env, id).map(|it| it.message.kind),
    GetEventParameter,
    InstallEventLoopTimer,
    RemoveEventLoopTimer = |env: &mut Env, id: u32| -> Outcome {
        Ok(env
            .desk_mut()
            .carbon_events
            .timers
            .remove(&id)
            .map(drop)
            .ok_or(paramErr)?)
    },
    QuitApplicationEventLoop,
];

pub const CALLING_BACK: &[Export] = functions![async:
    RunApplicationEventLoop = standard::run,
    CallNextEventHandler = |guest: Reentry, _call: u32, id: u32| async move { pass_on(&guest, id).await },
];

/// The target that is no window.
const APPLICATION: Address = Address(1);
const eventNotHandledErr: i32 = -9874;
const eventParameterNotFoundErr: OSErr = -9870;

/// An event, with the name, type and value of each parameter.
#[derive(Clone)]
struct Message {
    class: OsType,
    kind: u32,
    parameters: Vec<(OsType, OsType, Vec<u8>)>,
}

impl Message {
    fn new(class: &[u8; 4], kind: u32) -> Self {
        Self {
            class: OsType(*class),
            kind,
            parameters: Vec::new(),
        }
    }

    fn with<T: Scalar>(mut self, name: &[u8; 4], kind: &[u8; 4], value: T) -> Self {
        self.parameters.push((
            OsType(*name),
            OsType(*kind),
            std::mem::take(Vec::new().put(value)),
        ));
        self
    }
}

#[derive(Clone)]
struct Handler {
    target: Address,
    kinds: Vec<(OsType, u32)>,
    routine: Address,
    data: Address,
}

/// An event on its way, and the handlers that have not seen it. The next is last.
struct Sending {
    message: Message,
    rest: Vec<Handler>,
}

#[derive(Clone, Copy)]
struct Timer {
    /// In microseconds. One that does not repeat has no interval.
    due: u64,
    interval: u64,
    routine: Address,
    data: Address,
}

/// Handlers, events and timers are known to the program by numbers.
#[derive(Default)]
pub struct CarbonEvents {
    last_id: u32,
    handlers: BTreeMap<u32, Handler>,
    sending: BTreeMap<u32, Sending>,
    timers: BTreeMap<u32, Timer>,
    /// The windows that have the standard handler.
    standard: BTreeSet<Address>,
    must_quit: bool,
}

impl CarbonEvents {
    fn new_id(&mut self) -> u32 {
        self.last_id = self.last_id.wrapping_add(1).max(1);
        self.last_id
    }

    pub fn give_standard_handler(&mut self, window: Window) {
        self.standard.insert(window.0);
    }

    /// The window has been closed.
    pub fn forget(&mut self, window: Window) {
        self.standard.remove(&window.0);
        self.handlers.retain(|_, it| it.target != window.0);
    }
}

fn sending<'a>(env: &'a mut Env, id: u32) -> Result<&'a mut Sending> {
    let found = env.desk_mut().carbon_events.sending.get_mut(&id);
    found.ok_or_else(|| Halt::Misuse(format!("{id:#x} is not an event that is being handled")))
}

fn QuitApplicationEventLoop(env: &mut Env) {
    env.desk_mut().carbon_events.must_quit = true;
}

fn InstallEventHandler(
    env: &mut Env,
    target: Address,
    routine: Address,
    count: u32,
    list: Ptr<u32>,
    data: Address,
    result: Ptr<u32>,
) -> Outcome {
    let words = env
        .memory
        .bytes(list.address(), count.checked_mul(8).ok_or(paramErr)?)?;
    let kinds = words
        .chunks_exact(8)
        .map(|it| (OsType::from_word(u32::load(&it[..4])), u32::load(&it[4..])))
        .collect();
    let events = &mut env.desk_mut().carbon_events;
    let id = events.new_id();
    events.handlers.insert(
        id,
        Handler {
            target,
            kinds,
            routine,
            data,
        },
    );
    Ok(env.write_optional(result, id)?)
}

fn GetEventParameter(
    env: &mut Env,
    id: u32,
    name: OsType,
    wanted: OsType,
    kind: Ptr<u32>,
    room: u32,
    size: Ptr<u32>,
    start: Address,
) -> Outcome {
    const errAECoercionFail: OSErr = -1700;
    let parameters = &sending(env, id)?.message.parameters;
    let (_, actual, data) = parameters
        .iter()
        .find(|it| it.0 == name)
        .ok_or(eventParameterNotFoundErr)?
        .clone();
    if wanted != actual && wanted.0 != *b"****" {
        return Err(errAECoercionFail.into());
    }
    env.write_optional(kind, actual.to_word())?;
    env.write_optional(size, data.len() as u32)?;
    Ok(if start.is_null() {
        Ok(())
    } else {
        env.memory
            .write_bytes(start, &data[..data.len().min(room as usize)])
    }?)
}

fn InstallEventLoopTimer(
    env: &mut Env,
    _loop: u32,
    delay: f64,
    interval: f64,
    routine: Address,
    data: Address,
    result: Ptr<u32>,
) -> Outcome {
    // A negative delay means never.
    let due = if delay < 0.0 {
        u64::MAX
    } else {
        env.microseconds().saturating_add((delay * 1e6) as u64)
    };
    let events = &mut env.desk_mut().carbon_events;
    let id = events.new_id();
    events.timers.insert(
        id,
        Timer {
            due,
            interval: (interval * 1e6) as u64,
            routine,
            data,
        },
    );
    Ok(env.write_optional(result, id)?)
}

/// Calls each timer that is due, once.
async fn fire_timers(guest: &Reentry) -> Result {
    for id in guest.with(|env| Vec::from_iter(env.desk().carbon_events.timers.keys().copied())) {
        let due = guest.with(|env| {
            let now = env.microseconds();
            let timer = env
                .desk_mut()
                .carbon_events
                .timers
                .get_mut(&id)
                .filter(|it| it.due <= now)?;
            timer.due = if timer.interval == 0 {
                u64::MAX
            } else {
                timer.due.saturating_add(timer.interval).max(now)
            };
            Some(*timer)
        });
        if let Some(Timer { routine, data, .. }) = due {
            call_back::<()>(guest, routine, (id, data)).await?;
        }
    }
    Ok(())
}

/// Gives an event to its remaining handlers, until one takes it.
async fn pass_on(guest: &Reentry, id: u32) -> Result<i32> {
    while let Some(Handler { routine, data, .. }) =
        guest.with(|env| sending(env, id).map(|it| it.rest.pop()))?
    {
        match call_back(guest, routine, (id, id, data)).await? {
            eventNotHandledErr => {}
            result => return Ok(result),
        }
    }
    Ok(eventNotHandledErr)
}

/// Offers an event to a window's handlers and then the application's, the newest first. Tells whether one took it.
async fn send(guest: &Reentry, window: Window, message: Message) -> Result<bool> {
    let id = guest.with(|env| {
        let events = &mut env.desk_mut().carbon_events;
        let (id, kind) = (events.new_id(), (message.class, message.kind));
        let of = |target| {
            events
                .handlers
                .values()
                .filter(move |it| it.target == target && it.kinds.contains(&kind))
        };
        let rest = of(APPLICATION).chain(of(window.0)).cloned().collect();
        events.sending.insert(id, Sending { message, rest });
        id
    });
    let result = pass_on(guest, id).await?;
    guest.with(|env| env.desk_mut().carbon_events.sending.remove(&id));
    Ok(result != eventNotHandledErr)
}
